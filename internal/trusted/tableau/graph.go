package tableau

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"copos/internal/trusted/matrix"
)

// A Graph is what the graph rule sees in a matrix with a positive diagonal.
// With c_ij = A_ij/√(A_ii·A_jj), i and j are adjacent if c_ij < 1.
type Graph struct {
	// Neighbours holds a bit set for each vertex.
	Neighbours [][]uint64

	// steepest is c_ij² for the most negative c_ij, or nil if none is negative.
	steepest *big.Rat
}

// NewGraph returns the graph of a, or nil if a diagonal entry is not positive.
func NewGraph(a *matrix.Sym) *Graph {
	n := a.Order()
	words := (n + 63) / 64
	g, store := new(Graph), make([]uint64, n*words)
	for i := range n {
		if a.Sign(i, i) <= 0 {
			return nil
		}
		g.Neighbours = append(g.Neighbours, store[i*words:][:words])
	}
	// The fill of a sparse matrix makes no edge if it is as large as each diagonal entry.
	below := func(i int) bool { return a.Fill().Cmp(a.Num(i, i, nil)) < 0 }
	if a.Fill() != nil && slices.ContainsFunc(matrix.All(n), below) {
		a = matrix.FromInts(n, a.Den(), a.Num)
	}
	ratios, p, q := Cosines{A: a}, -1, -1
	for i, j := range a.Stored {
		sign := a.Sign(i, j)
		if sign > 0 && ratios.Compare(i, j, i, i) >= 0 {
			continue
		}
		g.Neighbours[i][j/64] |= 1 << (j % 64)
		g.Neighbours[j][i/64] |= 1 << (i % 64)
		if sign < 0 && (p < 0 || ratios.Compare(i, j, p, q) > 0) {
			p, q = i, j
		}
	}
	if p >= 0 {
		c := a.At(p, q)
		g.steepest = c.Quo(c.Quo(c.Mul(c, c), a.At(p, p)), a.At(q, q))
	}
	return g
}

// Capacity returns the largest k such that the matrix is copositive, or
// strictly so, on every clique of k vertices by the bound (k − 1)·|c_ij| ≤ 1
// for negative c_ij. It is at most the number of vertices.
func (g *Graph) Capacity(need Strength) int {
	if g.steepest == nil {
		return len(g.Neighbours)
	}
	limit := new(big.Int).Set(g.steepest.Denom())
	if need == Strict {
		limit.Sub(limit, big.NewInt(1))
	}
	if limit.Sqrt(limit.Quo(limit, g.steepest.Num())).Cmp(big.NewInt(math.MaxInt32)) > 0 {
		return len(g.Neighbours)
	}
	return min(int(limit.Int64())+1, len(g.Neighbours))
}

// Cosines compares the c_ij² of a matrix.
type Cosines struct {
	A          *matrix.Sym
	x, y, t, u big.Int
}

// Compare returns the sign of c_ij² − c_pq².
func (c *Cosines) Compare(i, j, p, q int) int {
	if s := c.A.Small(); s != nil && c.A.Bits() < 32 {
		at := func(i, j int) int64 { return s[matrix.Packed(i, j)] }
		x1, x0 := bits.Mul64(uint64(at(i, j)*at(i, j)), uint64(at(p, p)*at(q, q)))
		y1, y0 := bits.Mul64(uint64(at(p, q)*at(p, q)), uint64(at(i, i)*at(j, j)))
		switch {
		case x1 == y1 && x0 == y0:
			return 0
		case x1 > y1 || x1 == y1 && x0 > y0:
			return 1
		}
		return -1
	}
	return c.product(&c.x, i, j, p, q).Cmp(c.product(&c.y, p, q, i, j))
}

// product sets z to A_ij²·A_pp·A_qq.
func (c *Cosines) product(z *big.Int, i, j, p, q int) *big.Int {
	v := c.A.Num(i, j, &c.t)
	c.u.Mul(z.Mul(v, v), c.A.Num(p, p, &c.t))
	return z.Mul(&c.u, c.A.Num(q, q, &c.t))
}

// CliqueMatrix returns (k + 1)(E − A) − E, for the adjacency matrix A of the given
// vertices. It is strictly copositive exactly if they hold no clique of more than k.
func CliqueMatrix(neighbours [][]uint64, vertices []int, k int) *matrix.Sym {
	return matrix.FromInt64(len(vertices), func(i, j int) int64 {
		if Set(neighbours[vertices[i]]).Has(vertices[j]) {
			return -1
		}
		return int64(k)
	})
}
