// Package rational is the exact arithmetic that only solvers need: it makes and
// repairs vectors. The checker runs none of it, and tests every vector afresh.
package rational

import (
	"math/big"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

var one = big.NewInt(1)

// Unit returns the i-th unit vector of length n.
func Unit(n, i int) matrix.Vector {
	x := matrix.NewVector(n)
	x[i].SetInt64(1)
	return x
}

// Spread returns the vector of length n that has x at the given indices.
func Spread(x matrix.Vector, n int, index []int) matrix.Vector {
	y := matrix.NewVector(n)
	for k, i := range index {
		y[i].Set(x[k])
	}
	return y
}

// Sum returns eᵀx.
func Sum(x matrix.Vector) *big.Int {
	sum := new(big.Int)
	for _, v := range x {
		sum.Add(sum, v)
	}
	return sum
}

// Combine returns s·x + t·y.
func Combine(s *big.Int, x matrix.Vector, t *big.Int, y matrix.Vector) matrix.Vector {
	z := matrix.NewVector(len(x))
	var u big.Int
	for i := range z {
		z[i].Add(z[i].Mul(s, x[i]), u.Mul(t, y[i]))
	}
	return z
}

// Strings returns the entries in decimal.
func Strings(x matrix.Vector) []string {
	s := make([]string, len(x))
	for i, v := range x {
		s[i] = v.String()
	}
	return s
}

// Apply returns the product of the numerators of a with x.
func Apply(a *matrix.Sym, x matrix.Vector) matrix.Vector {
	y, support := make(matrix.Vector, a.Order()), x.Support()
	packed := make(matrix.Vector, len(support))
	for k, i := range support {
		packed[k] = x[i]
	}
	for i := range y {
		y[i] = a.RowDot(i, support, packed)
	}
	return y
}

// Shift returns A + shift·E.
func Shift(a *matrix.Sym, shift *big.Rat) *matrix.Sym { return a.Affine(big.NewRat(1, 1), shift) }

// FromRats returns the matrix with entries entry(i, j), j ≤ i.
func FromRats(n int, entry func(i, j int) *big.Rat) *matrix.Sym {
	values := make([]*big.Rat, 0, matrix.Packed(n, 0))
	for i := range n {
		for j := range i + 1 {
			values = append(values, entry(i, j))
		}
	}
	numerators, den := matrix.Common(values)
	return matrix.FromInts(n, den, func(i, j int, _ *big.Int) *big.Int { return numerators[matrix.Packed(i, j)] })
}

// FromRows returns the integer matrix with the lower triangle of rows.
func FromRows(rows [][]int64) *matrix.Sym {
	return matrix.FromInt64(len(rows), func(i, j int) int64 { return rows[i][j] })
}

// Column returns a positive multiple of the column of Z at slot p of a node, as a vector of A's order.
func Column(n *tableau.Node, p int) matrix.Vector {
	index, z := n.Column(p)
	return Spread(z, n.Matrix().Order(), index)
}

// Escape turns a zero z of A with (Az)_k < 0 into a negative vector t·z + e_k.
func Escape(a *matrix.Sym, z matrix.Vector, k int) matrix.Vector {
	// The value is 2t(Az)_k + A_kk.
	t := a.RowDot(k, matrix.All(a.Order()), z)
	t.Quo(a.Num(k, k, new(big.Int)), t)
	return Combine(t.Add(t.Abs(t), one), z, one, Unit(a.Order(), k))
}

// NegativeVector returns an x of any signs with xᵀAx < 0, or nil if A is semidefinite.
func NegativeVector(a *matrix.Sym) matrix.Vector {
	class, pivots := a.Definiteness()
	if class != matrix.Indefinite {
		return nil
	}
	last := len(pivots) - 1
	z := Spread(a.Stationary(pivots[:last], pivots[last]), a.Order(), pivots)
	if a.Value(z).Sign() < 0 {
		return z
	}
	image := Apply(a, z)
	k := image.Support()[0]
	return Escape(a, Combine(big.NewInt(int64(-image[k].Sign())), z, new(big.Int), z), k)
}

// LeastEntry returns the place of the least entry of q, in its lower triangle.
func LeastEntry(q *matrix.Sym) (row, column int) {
	var scratch big.Int
	least := new(big.Int).Set(q.Num(0, 0, &scratch))
	for i := range q.Order() {
		for j := range i + 1 {
			if v := q.Num(i, j, &scratch); v.Cmp(least) < 0 {
				least.Set(v)
				row, column = i, j
			}
		}
	}
	return row, column
}
