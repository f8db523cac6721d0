package member

import (
	"context"
	"math"
	"math/big"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A face holds what the zeros z of A force on A = S + N. From zᵀSz + zᵀNz = 0
// follow Sz = 0 and Nz = Az, and so N_ij = 0 wherever z_j > 0 and (Az)_i = 0.
// Within those equations there is usually room to round.
type face struct {
	a     *matrix.Sym
	zeros []matrix.Vector
	// The floats are scaled by 2^exp[i] in row and column i.
	exp    []int
	floats dense.Mat
	// free is 1 where N may be positive, and projector annihilates the zeros.
	free, projector dense.Mat

	eigen         dense.Eigen
	work, vectors dense.Mat
}

// onFace looks for an exact cover of a matrix with the given zeros, or returns nil.
func onFace(ctx context.Context, a *matrix.Sym, zeros []matrix.Vector) *tableau.Cover {
	const steps = 400
	f := newFace(a, zeros)
	z := new(dense.Mat).Copy(&f.floats)
	for _, inset := range []float64{1e-2, 1e-3, 1e-4, 1e-5, 1e-7, 0} {
		// Douglas–Rachford on S, between the two cones, each shrunk by inset.
		var s, t dense.Mat
		gap := math.Inf(1)
		for step := 0; step < steps && gap > inset*inset/100 && ctx.Err() == nil; step++ {
			f.below(s.Copy(z), inset)
			dense.Scale(-1, t.Copy(z).Data)
			dense.Axpy(2, s.Data, t.Data)
			if !f.semidefinite(&t, inset) {
				return nil
			}
			dense.Axpy(-1, s.Data, t.Data)
			dense.Axpy(1, t.Data, z.Data)
			gap = dense.Dot(t.Data, t.Data)
		}
		if ctx.Err() != nil {
			return nil
		}
		// An exact attempt is cheap at small orders, and otherwise must look likely.
		if gap <= max(inset*inset, 1e-16) || a.Order() <= tidyOrder {
			if c := f.round(&s, inset); c != nil {
				return c
			}
		}
	}
	return nil
}

func newFace(a *matrix.Sym, zeros []matrix.Vector) *face {
	n := a.Order()
	f := &face{a: a, zeros: zeros, exp: dense.Diagonal(a)}
	f.floats.Load(a, f.exp)
	f.free.Reset(n, n)
	f.projector.Reset(n, n)
	for i := range n {
		f.projector.Set(i, i, 1)
		for j := range i {
			f.free.SetSym(i, j, 1)
		}
	}
	for _, z := range zeros {
		support := z.Support()
		for i, image := range rational.Apply(a, z) {
			for k := 0; k < len(support) && image.Sign() == 0; k++ {
				f.free.SetSym(i, support[k], 0)
			}
		}
		f.annihilate(z)
	}
	return f
}

// annihilate takes the direction of z out of the projector.
func (f *face) annihilate(z matrix.Vector) {
	const dependent = 1e-16
	size := math.MinInt
	for _, i := range z.Support() {
		size = max(size, z[i].BitLen()-f.exp[i])
	}
	x, y := make([]float64, len(z)), make([]float64, len(z))
	for i, v := range z {
		x[i] = dense.Float(v, -f.exp[i]-size)
	}
	for i := range y {
		y[i] = dense.Dot(f.projector.Row(i), x)
	}
	if norm := dense.Dot(y, y); norm > dependent {
		for i, v := range y {
			dense.Axpy(-v/norm, y, f.projector.Row(i))
		}
	}
}

// below projects s on the matrices with A − S ≥ inset where N is free, and zero elsewhere.
func (f *face) below(s *dense.Mat, inset float64) {
	for k, v := range f.floats.Data {
		s.Data[k] = v - f.free.Data[k]*max(v-s.Data[k], inset)
	}
}

// semidefinite projects s on the matrices that annihilate the zeros and have
// their other eigenvalues above inset.
func (f *face) semidefinite(s *dense.Mat, inset float64) bool {
	s.Mul(&f.projector, f.work.Mul(s, &f.projector))
	dense.Axpy(-inset, f.projector.Data, s.Data)
	if !f.eigen.Reduce(s) {
		return false
	}
	values, rank := f.eigen.Values(s.Rows), 0
	for rank < len(values) && values[rank] > 0 {
		rank++
	}
	f.eigen.Vectors(rank, &f.vectors)
	for k, v := range values[:rank] {
		dense.Scale(math.Sqrt(v), f.vectors.Row(k))
	}
	dense.Axpy(inset, f.projector.Data, s.MulT(&f.vectors, &f.vectors).Data)
	return true
}

// round rounds N = A − s, corrects it to meet Nz = Az exactly, and checks it.
func (f *face) round(s *dense.Mat, inset float64) *tableau.Cover {
	n := f.a.Order()

	// Fine rounding keeps the inset; coarse rounding may hit a simple point without one.
	for _, bits := range []int{min(6-math.Ilogb(inset/float64(n)+1e-12), 40), 4} {
		entries, sizes := make([]*big.Rat, matrix.Packed(n, 0)), make([]float64, matrix.Packed(n, 0))
		for i := range n {
			for j := range i + 1 {
				k := matrix.Packed(i, j)
				whole := dense.Nearest(f.floats.At(i, j)-s.At(i, j), bits)
				sizes[k], entries[k] = dense.Float(whole, 0), rational.PowerOfTwo(-bits-f.exp[i]-f.exp[j])
				entries[k].Mul(entries[k], new(big.Rat).SetInt(whole))
			}
		}
		if c := corrected(f.a, f.zeros, entries, sizes); c != nil {
			return c
		}
	}
	return nil
}
