package subcone

import (
	"math"

	"copos/internal/propose/dense"
)

// inset, relative to the mean eigenvalue, is how far inside both sets Splitting aims.
const inset = 1e-3

// Splitting looks for a point of (LP)^± with α ≥ 0 on a Spectral basis, that is,
// for an N ≥ 0 that makes Λ − PᵀNP diagonally dominant with a nonnegative
// diagonal. It runs Douglas–Rachford between those two sets, at O(n³) a step, and
// returns nil if the steps run out or stop says so.
func Splitting(b Basis, steps int, stop func() bool) *dense.Mat {
	n, scale := len(b.Lambda), 0.0
	z := dense.New(n, n) // the iterate, in the coordinates of the basis
	for k, v := range b.Lambda {
		z.Set(k, k, min(v, 0))
		scale += math.Abs(v) / float64(n)
	}
	var pt, half, nonnegative, w dense.Mat
	pt.Transpose(b.P)
	margin, row := inset*scale, make([]float64, n)
	for step := 0; step < steps && !stop(); step++ {
		nonnegative.Mul(half.Mul(b.P, z), &pt)
		for i := range n {
			for j := range i + 1 {
				nonnegative.SetSym(i, j, max((nonnegative.At(i, j)+nonnegative.At(j, i))/2, margin/float64(n)))
			}
		}
		w.Mul(half.Mul(&pt, &nonnegative), b.P)
		dominant := true
		for k, lambda := range b.Lambda {
			// Project the row of Λ − (2W − Z) on the cone of dominant rows.
			slack := lambda - w.At(k, k) + math.Abs(w.At(k, k))
			for l, v := range w.Row(k) {
				slack -= math.Abs(v)
				row[l] = 2*v - z.At(k, l)
			}
			dominant = dominant && slack >= 0
			projectRow(row, k, lambda-margin)
			dense.Axpy(1, row, z.Row(k))
			dense.Axpy(-1, w.Row(k), z.Row(k))
		}
		if dominant {
			return &nonnegative
		}
	}
	return nil
}

// projectRow moves row to the nearest point with row[k] + Σ_{l≠k} |row[l]| ≤ bound.
func projectRow(row []float64, k int, bound float64) {
	// The point lowers row[k] by t and shrinks the others by t. The excess is
	// convex and piecewise linear in t, so Newton's method ends at its zero.
	diagonal, t := row[k], 0.0
	row[k] = 0
	for last := -1.0; t > last; {
		sum, count := diagonal-bound, 1.0
		for _, v := range row {
			if size := math.Abs(v); size > t {
				sum, count = sum+size, count+1
			}
		}
		last, t = t, max(t, sum/count)
	}
	for l, v := range row {
		row[l] = math.Copysign(max(math.Abs(v)-t, 0), v)
	}
	row[k] = diagonal - t
}
