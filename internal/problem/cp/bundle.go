package cp

import (
	"math"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// bundleRank bounds the rank for bundles, which solve for one exact weight for each entry of a triangle.
const bundleRank = 30

// bundle takes the scaled vectors of a factorization that keeps some room within its face of the cone.
// It puts exact vectors around each, with the same zeros and in the range of A, and weighs those.
func (b *block) bundle(vectors [][]float64) []matrix.Term {
	for _, bits := range []int{5, 9} {
		if b.rank() > bundleRank || b.stopped() {
			return nil
		}
		var words []word
		for _, x := range vectors {
			words = append(words, b.surround(x, bits)...)
		}
		if terms := b.weigh(words); terms != nil {
			return terms
		}
	}
	return nil
}

// surround returns x, and its neighbours at a relative distance of at most 2^−bits along each axis of its face.
func (b *block) surround(x []float64, bits int) (words []word) {
	const finer = 5
	zeros := slices.DeleteFunc(matrix.All(b.n), func(i int) bool { return x[i] >= faint*slices.Max(x) })
	nearest, z := b.projector(zeros), unit(b.whiten(x))
	add := func(z []float64, bits int) {
		if v := nearest(z, bits); v.InOrthant() && b.onClique(v.Support()) {
			words = append(words, b.newWord(v))
		}
	}
	add(z, bits+2*finer)
	for _, axis := range b.axes(zeros, z) {
		for _, step := range []float64{-math.Ldexp(1, -bits), math.Ldexp(1, -bits)} {
			for i := range b.n {
				if fall := -step * dense.Dot(axis, b.factor.Row(i)); fall > 0 && !slices.Contains(zeros, i) {
					step *= min(1, 0.8*dense.Dot(z, b.factor.Row(i))/fall)
				}
			}
			if math.Abs(step) > faint {
				moved := slices.Clone(z)
				dense.Axpy(step, axis, moved)
				add(moved, finer-math.Ilogb(step))
			}
		}
	}
	return words
}

// axes returns an orthonormal basis of the whitened vectors that are zero at the given places, and orthogonal to z.
func (b *block) axes(zeros []int, z []float64) [][]float64 {
	const dependent = 1e-12
	var basis [][]float64
	add := func(v []float64) {
		for _, axis := range slices.Concat(basis, basis) {
			dense.Axpy(-dense.Dot(axis, v), axis, v)
		}
		if dense.Dot(v, v) > dependent {
			basis = append(basis, unit(v))
		}
	}
	for _, i := range zeros {
		add(slices.Clone(b.factor.Row(i)))
	}
	add(slices.Clone(z))
	fixed := len(basis)
	for k := range b.rank() {
		v := make([]float64, b.rank())
		v[k] = 1
		add(v)
	}
	return basis[fixed:]
}

// projector returns a map from a whitened vector to an exact one near it, in the range and with the given zeros.
func (b *block) projector(zeros []int) func(z []float64, bits int) matrix.Vector {
	// A whitened error is larger than the scaled one by up to the inverse of the least pivot.
	lost := 0
	for k := range b.rank() {
		lost = max(lost, -math.Ilogb(b.root.At(k, k)))
	}
	if b.rank() == b.n {
		return func(z []float64, bits int) matrix.Vector {
			x := make([]float64, b.n)
			for i := range x {
				if !slices.Contains(zeros, i) {
					x[i] = dense.Dot(z, b.factor.Row(i))
				}
			}
			return b.rounded(x, math.Ldexp(1/slices.Max(x), min(bits+lost, 52)))
		}
	}
	schur := b.a
	for _, i := range zeros {
		if t, ok := rational.Peel(schur, rational.Unit(b.n, i)); ok {
			schur = rational.Less(schur, t)
		}
	}
	return func(z []float64, bits int) matrix.Vector {
		return rational.Apply(schur, b.functional(z, min(bits+lost, 52)))
	}
}
