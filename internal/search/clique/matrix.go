package clique

import (
	"math/big"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// Matrix is a graph matrix: scaled to a unit diagonal, its entries are one
// negative number on the edges of a graph, and at least 1 elsewhere. It is
// copositive exactly if the graph has no clique above its capacity.
type Matrix struct {
	*graph
	a            *matrix.Sym
	strict, weak int
}

// Recognize returns the graph matrix that a is on the indices of scope, or nil.
func Recognize(a *matrix.Sym, scope []int) *Matrix {
	sub := a.Sub(scope)
	if !uniform(sub) {
		return nil
	}
	g := tableau.NewGraph(sub)
	return &Matrix{&graph{g.Neighbours, scope}, a, g.Capacity(tableau.Strict), g.Capacity(tableau.Weak)}
}

// uniform reports whether a has a positive diagonal, and scaled to a unit one has
// no entry below 1 but a single negative number.
func uniform(a *matrix.Sym) bool {
	ratios, p, q := tableau.Cosines{A: a}, -1, -1
	for i := range a.Order() {
		if a.Sign(i, i) <= 0 {
			return false
		}
		for j := range i {
			switch sign := a.Sign(i, j); {
			case sign < 0 && p < 0:
				p, q = i, j
			case sign == 0, sign < 0 && ratios.Compare(i, j, p, q) != 0, sign > 0 && ratios.Compare(i, j, i, i) < 0:
				return false
			}
		}
	}
	return true
}

// Begin orders the vertices, tries for a quick witness or zero, takes the graph
// step at the node (∅, scope), and leaves the search as a task.
func (m *Matrix) Begin(turn *pool.Turn) {
	turn.Use(pool.CliqueSearch)
	var clique []int
	m.graph, clique = m.prepare(m.weak+1, func(int) int { return m.weak })
	if len(clique) > m.strict {
		m.exceed(turn, clique)
	}
	turn.Later(m.begin(turn.Log))
}

// NewExplorer returns an explorer for the tasks of m.
func (m *Matrix) NewExplorer() pool.Explorer { return &explorer{graph: m.graph, goal: m, matrix: m} }

func (m *Matrix) limit(turn *pool.Turn) int {
	if m.strict == m.weak || turn.NeedStrict() {
		return m.strict
	}
	turn.Weaken()
	return m.weak
}

// evenly returns the vector on a clique that weighs it evenly in the unit scaling.
func (m *Matrix) evenly(index []int) matrix.Vector {
	x := matrix.NewVector(len(index))
	if len(index) == 2 {
		x = m.a.Stationary(index[:1], index[1])
	} else {
		// A_il = −c·d_i·d_l, so a third member l gives x_i/x_0 = d_0/d_i = A_0l/A_il.
		ratios, den := []*big.Rat{big.NewRat(1, 1)}, big.NewInt(1)
		for k, i := range index[1:] {
			l := index[2-min(k, 1)]
			ratio := new(big.Rat).Quo(m.a.At(index[0], l), m.a.At(i, l))
			ratios = append(ratios, ratio)
			matrix.LCM(den, ratio.Denom())
		}
		for k, ratio := range ratios {
			x[k].Mul(x[k].Quo(den, ratio.Denom()), ratio.Num())
		}
	}
	return x.Primitive()
}

// zero returns that of a clique above the strict capacity, and reports whether it is one.
func (m *Matrix) zero(index []int) (pool.Zero, bool) {
	slices.Sort(index)
	z := pool.Zero{Support: index}
	var first, other big.Int
	if slices.ContainsFunc(index, func(i int) bool { return m.a.Num(i, i, &other).Cmp(m.a.Num(index[0], index[0], &first)) != 0 }) {
		z.Values = m.evenly(index)
	}
	return z, len(index) <= m.weak
}

// exceed reports that vector.
func (m *Matrix) exceed(turn *pool.Turn, index []int) {
	x := rational.Spread(m.evenly(index), m.a.Order(), index)
	if len(index) > m.weak {
		turn.Negative(x)
	} else {
		turn.Zero(x)
	}
}
