package decide

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/forkjoin"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A walker stands on a zero z whose support U lacks only the indices out and in. If A is copositive, it is semidefinite
// on U, so min xᵀAx with x_out = 0 and x_in = 1 is a convex program. Where its minimizer is another such zero, the
// multiplier is a cover of A without out, and the walker moves on. Zeros that form a ring give a cover for each index.
type walker struct {
	z       matrix.Vector
	out, in int
}

// bits returns the length of the largest entry of z.
func (w walker) bits() int { return slices.MaxFunc(w.z, (*big.Int).Cmp).BitLen() }

// A ring is a matrix with what walkers have found of it.
type ring struct {
	a *matrix.Sym
	// Entry (i, j) of scaled is that of a, times 2^(exp[i] + exp[j]).
	scaled *dense.Mat
	exp    []int
	// covers holds for an index j an N for which A − N is semidefinite without j, or nil.
	covers []*tableau.Cover
	// precision is that to which the walkers know their points, if those are only near zeros, and else 0.
	precision uint
	// broken says that a stop or a limit has ended the walk.
	broken bool
}

// rooted reports whether z ≥ 0 has all but two indices, and Az is zero on those and not negative elsewhere.
func rooted(z, image matrix.Vector) bool {
	support := z.Support()
	return z.InOrthant() && len(support) == len(z)-2 && image.InOrthant() &&
		!slices.ContainsFunc(support, func(i int) bool { return image[i].Sign() != 0 })
}

// leaving proposes the index of U that is zero at the minimizer, or returns −1. The points that are stationary on U but
// for its heaviest index form a line along z, on which the value falls towards −z.
func (r *ring) leaving(w walker) int {
	support, size := w.z.Support(), w.bits()
	weights := make([]float64, len(support))
	for k, i := range support {
		weights[k] = dense.Float(w.z[i], r.exp[w.in]-r.exp[i]-size)
	}
	heaviest := slices.Index(weights, slices.Max(weights))
	face, x := dense.New(len(support), len(support)), make([]float64, len(support))
	for k, i := range support {
		for l, j := range support[:k+1] {
			face.Set(k, l, r.scaled.At(i, j))
		}
		x[k] = -r.scaled.At(i, w.in)
	}
	// Raising a diagonal entry picks one point of that line.
	face.Set(heaviest, heaviest, 2*face.At(heaviest, heaviest))
	if !face.Cholesky(0) {
		return -1
	}
	face.SolveCholesky(x)
	index, least := -1, math.Inf(1)
	for k, i := range support {
		if ratio := x[k] / weights[k]; ratio < least {
			index, least = i, ratio
		}
	}
	return index
}

// step returns the walker on the next zero v and the cover of A without w.out, or a nil cover.
// N has one entry, at the index that leaves and the one that enters. A − N maps z and v to zero.
func (r *ring) step(w walker) (walker, *tableau.Cover) {
	const spareBits = 256
	leaving := r.leaving(w)
	if leaving < 0 {
		return w, nil
	}
	kept := slices.DeleteFunc(w.z.Support(), func(i int) bool { return i == leaving })
	var v matrix.Vector
	if r.precision > 0 {
		v = tableau.NearlyStationary(r.a, kept, w.in, r.precision)
	} else {
		v = r.a.ShortStationary(kept, w.in, 2*w.bits()+spareBits)
	}
	if v == nil || !v.InOrthant() || len(v.Support()) < len(v) {
		return w, nil
	}
	v = rational.Spread(v, len(w.z), append(kept, w.in))
	// That makes zᵀ(A − N)v zero.
	image := rational.Apply(r.a, v)
	entry := new(big.Rat).SetFrac(image.Dot(w.z), new(big.Int).Mul(w.z[leaving], v[w.in]))
	values := matrix.FromInts(2, entry.Denom(), func(i, j int, z *big.Int) *big.Int { return z.Mul(entry.Num(), big.NewInt(int64(i-j))) })
	cover := &tableau.Cover{Index: []int{leaving, w.in}, Exp: make([]int, 2), Values: values}
	n, ends := tableau.Root(r.a, slices.Sorted(slices.Values(append(w.z.Support(), w.in)))), []matrix.Vector{w.z, v}
	if r.precision > 0 && !n.CoversNearZeros(cover, ends) || r.precision == 0 && !n.CoversWithZeros(cover, ends) {
		return w, nil
	}
	return walker{v, leaving, w.out}, cover
}

// walk goes both ways from z, and reports whether it has a cover for each index of the support.
func (r *ring) walk(z matrix.Vector, turn *pool.Turn) bool {
	n := len(z)
	outside := allBut(len(z), z.Support())
	walkers := []walker{{z, outside[0], outside[1]}, {z, outside[1], outside[0]}}
	for len(walkers) > 0 {
		if r.broken = !turn.Count(); r.broken {
			return false
		}
		next, covers := make([]walker, len(walkers)), make([]*tableau.Cover, len(walkers))
		forkjoin.Each(len(walkers), func(k int) { next[k], covers[k] = r.step(walkers[k]) })
		turn.Spend(len(walkers) * n * n * (10*n + r.a.Bits()/2))
		if slices.Contains(covers, nil) {
			return false
		}
		for k, w := range walkers {
			r.covers[w.out] = covers[k]
		}
		walkers = slices.DeleteFunc(next, func(w walker) bool { return r.covers[w.out] != nil })
	}
	return !slices.ContainsFunc(z.Support(), func(j int) bool { return r.covers[j] == nil })
}

// coverByRing closes the component if its zero is one of a ring of zeros, or of points near zeros.
func (c *component) coverByRing() outcome {
	a, z := c.sub, c.zero
	support := z.Support()
	if len(support) != len(z)-2 || !isWide(z) {
		return passed
	}
	r := ring{a: a, exp: dense.Diagonal(a), covers: make([]*tableau.Cover, len(z))}
	r.scaled = new(dense.Mat).Load(a, r.exp)
	if !rooted(z, rational.Apply(a, z)) {
		z = r.approach(z)
	}
	if z == nil {
		return passed
	}
	if !r.walk(z, c.turn) {
		c.broken = r.broken && c.mayRestart
		return passed
	}
	c.turn.Use(pool.PivotSearch)
	// The chain of pivots ends at z, and each node beside it lacks one index of the support.
	last := c.scope[support[len(support)-1]]
	for _, j := range support[:len(support)-1] {
		c.turn.Log.Pivot(c.scope[j])
	}
	if r.precision > 0 {
		c.turn.Log.Pivot(last)
		c.turn.Log.Row(last)
	} else {
		c.report(nil, z)
		c.turn.Log.Drop(last)
		c.turn.Weaken()
	}
	for _, j := range slices.Backward(support) {
		c.cover(r.covers[j])
	}
	return settled
}

// approach sets the precision for a point near a zero, and returns the point to that precision.
// It returns nil unless the node that has pivoted on the whole support closes by its last row.
func (r *ring) approach(z matrix.Vector) matrix.Vector {
	support := z.Support()
	last, outside := len(support)-1, allBut(len(z), support)
	for _, precision := range tableau.Precisions(r.a) {
		n := tableau.Swept(r.a, support, outside, precision)
		if n == nil {
			continue
		}
		// S is about the inverse of the value there, and the errors of the points are squared in their values.
		r.precision = uint(max(r.exp[outside[0]]-n.Exp(0), 0) + 2*tableau.LongBits)
		x := tableau.NearlyStationary(r.a, support[:last], support[last], r.precision)
		if x == nil || !x.InOrthant() || len(x.Support()) < len(x) || !n.RowCloses(last) {
			return nil
		}
		return rational.Spread(x, len(z), support)
	}
	return nil
}
