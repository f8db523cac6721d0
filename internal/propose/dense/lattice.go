package dense

import "math"

// ReduceLattice returns a basis of the integer vectors that is reduced for a definite Gram matrix, in the sense of
// Lenstra, Lenstra and Lovász. The short vectors come first. Whatever the rounding, it is a basis.
func ReduceLattice(gram *Mat, stopped func() bool) *Mat {
	const lovasz, largest, swapsPerEntry = 0.99, 1 << 30, 50
	n := gram.Rows
	// Row k of r is vector k in orthonormal coordinates, and r is lower triangular.
	basis, r := Identity(n), new(Mat).Copy(gram)
	if !r.Cholesky(0) {
		return basis
	}
	for i := range n {
		clear(r.Row(i)[i+1:])
	}
	for k, swaps := 1, 0; k < n && swaps < swapsPerEntry*n*n && !stopped(); {
		for j := k - 1; j >= 0; j-- {
			factor := math.Round(r.At(k, j) / r.At(j, j))
			if !(math.Abs(factor)*math.Sqrt(Dot(basis.Row(j), basis.Row(j)))+math.Sqrt(Dot(basis.Row(k), basis.Row(k))) < largest) {
				return basis
			}
			Axpy(-factor, r.Row(j), r.Row(k))
			Axpy(-factor, basis.Row(j), basis.Row(k))
		}
		length := math.Hypot(r.At(k, k-1), r.At(k, k))
		if length*length >= lovasz*r.At(k-1, k-1)*r.At(k-1, k-1) {
			k++
			continue
		}
		cos, sin := r.At(k, k-1)/length, r.At(k, k)/length
		for _, m := range []*Mat{r, basis} {
			for c, v := range m.Row(k) {
				m.Row(k)[c], m.Row(k - 1)[c] = m.At(k-1, c), v
			}
		}
		for i := k - 1; i < n; i++ {
			row := r.Row(i)
			row[k-1], row[k] = cos*row[k-1]+sin*row[k], cos*row[k]-sin*row[k-1]
		}
		k, swaps = max(k-1, 1), swaps+1
	}
	return basis
}
