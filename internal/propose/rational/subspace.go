package rational

import (
	"math/big"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// Nullspace returns a node without forms, whose subspace is where the rows vanish.
func Nullspace(rows []matrix.Vector, length int) *polyhedral.Node {
	n := (&polyhedral.Polyhedron{Variables: length}).Root()
	for _, k := range Independent(rows, length) {
		n = n.Restrict(polyhedral.NewSupported(Combine(one, rows[k], new(big.Int), rows[k])))
	}
	return n
}

// InBasis returns the vector with the coordinates y in the basis of a node.
func InBasis(n *polyhedral.Node, y matrix.Vector) polyhedral.Supported {
	x, product := matrix.NewVector(n.Length), new(big.Int)
	for c, z := range n.Basis {
		for _, i := range z.Support {
			x[i].Add(x[i], product.Mul(y[c], z.X[i]))
		}
	}
	return polyhedral.NewSupported(x)
}

// Project returns the vector of a node's subspace whose own coordinates are those of x, to about the given bits.
func Project(n *polyhedral.Node, x polyhedral.Supported, bits int) polyhedral.Supported {
	largest := 0
	for _, i := range n.Own {
		largest = max(largest, x.X[i].BitLen())
	}
	factors, drop := make([]*big.Rat, len(n.Own)), uint(max(largest-bits, 0))
	for c, i := range n.Own {
		rounded := new(big.Int).Add(x.X[i], new(big.Int).Rsh(new(big.Int).Lsh(one, drop), 1))
		factors[c] = new(big.Rat).SetFrac(rounded.Rsh(rounded, drop), n.Basis[c].X[i])
	}
	y, _ := matrix.Common(factors)
	return InBasis(n, y)
}

// Interior returns coordinates y with rows·y > 0, or else weights ≥ 0 with a sum of 1 that add the rows up to zero.
// It returns neither if it is stopped.
func Interior(rows []matrix.Vector, length int, stopped func() bool) (weights []*big.Rat, y matrix.Vector) {
	extended := make([]matrix.Vector, len(rows))
	for k, row := range rows {
		extended[k] = append(row[:length:length], big.NewInt(1))
	}
	return Farkas(extended, Unit(length+1, length), stopped)
}
