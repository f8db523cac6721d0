// Package noise settles matrices that are semidefinite and singular but for tiny
// errors, such as B·Bᵀ in floating point. Their verdict lies in those errors,
// which floating point cannot see in A. After as many pivots as A has rank, S holds
// nothing else, so this package searches there: cone.go for a witness, and this
// file for a cover. All that it returns is confirmed exactly.
package noise

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/propose/subcone"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// A pivot below lastPivot, of a diagonal near 1, ends the rank, and
	// all that is then left must be below leftOver.
	lastPivot, leftOver = 1e-4, 4e-4
	// An S below vanished is taken for zero, since the balls cannot see it either.
	vanished = 0x1p-80
	// mostSteps bounds the steps of the semidefinite bound.
	mostSteps = 1500
)

// Found is what Search has shown. Any of it may be missing.
type Found struct {
	Witness, Zero matrix.Vector
	// Cover closes the root strictly.
	Cover *tableau.Cover
	// NearZero says that the matrix has a positive vector with a tiny value.
	NearZero bool
}

// Constant returns the cover N = c(E − I), with c just below the tolerance, if it closes the
// root of a. For a = A + tolerance·E it leaves about A + c·I, so it suits a nearly semidefinite A.
func Constant(a *matrix.Sym, tolerance *big.Rat) *tableau.Cover {
	const bits = 12
	if tolerance.Sign() == 0 {
		return nil
	}
	c := new(big.Float).SetRat(new(big.Rat).Mul(tolerance, new(big.Rat).SetInt(a.Den())))
	half := (c.MantExp(nil) - bits) >> 1
	value, _ := c.SetMantExp(c, -2*half).Int64()
	all := matrix.All(a.Order())
	cover := &tableau.Cover{Index: all, Exp: slices.Repeat([]int{half}, len(all)), Values: matrix.FromInt64(len(all), func(i, j int) int64 {
		return value * int64(min(i-j, 1))
	})}
	exp := dense.Diagonal(a)
	rest := new(dense.Mat).Load(a, exp)
	for i := range rest.Rows {
		for j := range i {
			rest.Set(i, j, rest.At(i, j)-math.Ldexp(float64(value), 2*half+exp[i]+exp[j]))
		}
	}
	if !subcone.MaybeSemidefinite(rest, false) || !tableau.Root(a, slices.Clone(all)).SurelyCovers(cover) {
		return nil
	}
	return cover
}

// A kernel is the node (I, C) at which I has the rank of A. Its T and S are those of
// A with entry (i, j) times 2^(exp[i] + exp[j]), and S is divided by size.
type kernel struct {
	a          *matrix.Sym
	index, exp []int // I and then C
	t, s       dense.Mat
	size       float64
}

// Search looks at a matrix with a positive diagonal.
func Search(a *matrix.Sym, stopped func() bool) Found {
	exp := dense.Diagonal(a)
	fixed, free := rank(new(dense.Mat).Load(a, exp))
	if len(free) == 0 || stopped() {
		return Found{}
	}
	node := tableau.Restore(a, fixed, free)
	if node == nil {
		return Found{}
	}
	k := newKernel(node, exp)
	c := newCone(&k.t)
	if !c.enter() {
		return Found{}
	}
	found := Found{NearZero: true}
	if k.size < vanished {
		found.Zero = k.zero(c.y)
		return found
	}
	for start := 0; start < starts && !stopped(); start++ {
		if c.descend(&k.s, start) {
			if x := k.integers(c.x); x.InOrthant() && a.Value(x).Sign() < 0 {
				found.Witness = x
				return found
			}
		}
	}
	found.Cover = k.cover(stopped)
	return found
}

// rank eliminates in m with the largest pivots first. It returns those and the other
// indices, or none of the others unless all that is left of m is tiny.
func rank(m *dense.Mat) (fixed, free []int) {
	free = matrix.All(m.Rows)
	diag := make([]float64, m.Rows)
	for i := range diag {
		diag[i] = m.At(i, i)
	}
	for len(free) > 0 {
		byPivot := func(i, j int) int { return cmp.Compare(diag[i], diag[j]) }
		p := slices.MaxFunc(free, byPivot)
		if !(diag[slices.MinFunc(free, byPivot)] > -leftOver) {
			return nil, nil
		} else if diag[p] < lastPivot {
			break
		}
		// The row of a pivot becomes its column of the Cholesky factor.
		subtractPivots(m, fixed, p)
		dense.Scale(1/math.Sqrt(diag[p]), m.Row(p))
		for i, v := range m.Row(p) {
			diag[i] -= v * v
		}
		fixed, free = append(fixed, p), slices.DeleteFunc(free, func(i int) bool { return i == p })
	}
	for _, i := range free {
		subtractPivots(m, fixed, i)
		if slices.ContainsFunc(free, func(j int) bool { return !(math.Abs(m.At(i, j)) < leftOver) }) {
			return nil, nil
		}
	}
	return fixed, free
}

func subtractPivots(m *dense.Mat, fixed []int, i int) {
	for _, p := range fixed {
		dense.Axpy(-m.At(p, i), m.Row(p), m.Row(i))
	}
}

func newKernel(n *tableau.Node, exp []int) *kernel {
	live := n.Live()
	k := &kernel{a: n.Matrix(), index: slices.Concat(n.Fixed(), n.Free())}
	for _, i := range k.index {
		k.exp = append(k.exp, exp[i])
	}
	k.t.Reset(len(n.Fixed()), len(live))
	k.s.Reset(len(live), len(live))
	for c, p := range live {
		shift := exp[n.Index(p)] - n.Exp(p)
		for r, i := range n.Fixed() {
			k.t.Set(r, c, math.Ldexp(admm.EstimateT(n, r, p), shift+n.RowExp(r)-exp[i]))
		}
		for d, q := range live[:c+1] {
			k.s.SetSym(c, d, math.Ldexp(admm.EstimateS(n, p, q), shift+exp[n.Index(q)]-n.Exp(q)))
			k.size = max(k.size, math.Abs(k.s.At(c, d)))
		}
	}
	if k.size > 0 {
		dense.Scale(1/k.size, k.s.Data)
	}
	return k
}

// integers rounds a point on I and C.
func (k *kernel) integers(x []float64) matrix.Vector {
	return rational.Spread(dense.Integers(x, k.exp), len(x), k.index)
}

// zero returns the exact Zy for a rounded y, if that is a zero.
func (k *kernel) zero(y []float64) matrix.Vector {
	fixed, free := k.index[:k.t.Rows], k.index[k.t.Rows:]
	weights, rows := dense.Integers(y, k.exp[len(fixed):]), make([]matrix.Vector, len(fixed))
	for r, i := range fixed {
		for _, j := range fixed {
			rows[r] = append(rows[r], new(big.Int).Set(k.a.Num(i, j, new(big.Int))))
		}
		rows[r] = append(rows[r], k.a.RowDot(i, free, weights))
	}
	z := matrix.Kernel(rows, len(fixed)+1)
	for _, w := range weights {
		w.Mul(w, z[len(fixed)])
	}
	x := rational.Spread(slices.Concat(z[:len(fixed)], weights), len(k.index), k.index).Primitive()
	if !x.InOrthant() || k.a.Value(x).Sign() != 0 {
		return nil
	}
	return x
}

// cover runs the bound at the node. Its N is as small as S, so it leaves A_II definite, and serves the root.
func (k *kernel) cover(stopped func() bool) *tableau.Cover {
	const bits = 48
	var solver admm.Solver
	if !solver.Start(&k.s, &k.t) || solver.Run(func(steps int) bool { return steps >= mostSteps || stopped() }) != admm.Positive {
		return nil
	}
	scale := slices.Repeat([]float64{math.Sqrt(k.size)}, len(k.index))
	c := admm.Round(solver.Multiplier(new(dense.Mat)), k.index, k.exp, scale, bits)
	if c == nil || !tableau.Root(k.a, matrix.All(len(k.index))).SurelyCovers(c) {
		return nil
	}
	return c
}
