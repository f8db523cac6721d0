package subcone

import (
	"math"

	"copos/internal/propose/admm"
	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// Confirm rounds a proposed n, in the scale of Float(a), and returns it if a − N
// is confirmed to be definite. The diagonal of n goes to the semidefinite part,
// which gives the slack that rounding needs.
func Confirm(a *matrix.Sym, n *dense.Mat) *tableau.Cover {
	const coarse, fine = 20, 50 // bits
	all := matrix.All(a.Order())
	root := tableau.Root(a, all)
	for _, bits := range []int{coarse, fine} {
		if c := admm.Round(n, all, dense.Uniform(a), nil, bits); c != nil && root.SurelyCovers(c) {
			return c
		}
	}
	return nil
}

// MaybeSemidefinite reports whether m, with entries of about 1, is semidefinite
// up to rounding. With clipped it asks this of S(m), which is the test for H.
func MaybeSemidefinite(m *dense.Mat, clipped bool) bool {
	const singular = 1e-10
	part := new(dense.Mat).Copy(m)
	for i := 0; clipped && i < part.Rows; i++ {
		for j, v := range part.Row(i)[:i] {
			part.Set(i, j, min(v, 0))
		}
	}
	return part.Cholesky(singular)
}

// LeastVector returns a rounded eigenvector for the least eigenvalue of a with
// its diagonal scaled to about 1, or nil.
func LeastVector(a *matrix.Sym) matrix.Vector {
	const steps = 1 << 20 // of the rounding, in a unit vector
	var m, v dense.Mat
	var eigen dense.Eigen
	exp := dense.Diagonal(a)
	if dense.Scale(-1, m.Load(a, exp).Data); !eigen.Reduce(&m) {
		return nil
	}
	eigen.Values(1)
	eigen.Vectors(1, &v)
	if math.IsNaN(dense.Dot(v.Data, v.Data)) {
		return nil
	}
	for i, x := range v.Row(0) {
		v.Set(0, i, math.Round(x*steps))
	}
	return dense.Integers(v.Row(0), exp)
}
