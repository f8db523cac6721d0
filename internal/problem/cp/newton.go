package cp

import (
	"math"

	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
)

// newtonOrder bounds the order for steps of second order, whose cost grows with its sixth power.
const newtonOrder = 40

// polish takes steps of the Levenberg–Marquardt method, while they pay. Near the boundary of the cone
// they converge where descend crawls. It leaves the residual and the gradient, and returns the value.
func (f *fit) polish(steps int) float64 {
	const patience, gain, exact = 8, 0.7, 1e-30
	value, damping := f.value(f.b.Data, f.gradient.Data), 1.0
	var system dense.Mat
	earlier := value
	for step := 1; step <= steps && f.n <= newtonOrder && value > exact && !f.close() && !f.stopped(); step++ {
		next := f.newtonStep(&system, damping*math.Sqrt(value))
		if nextValue := f.value(next.Data, f.gradient.Data); nextValue < value {
			f.b, value, damping = next, nextValue, damping/3
		} else {
			f.value(f.b.Data, f.gradient.Data)
			damping *= 8
		}
		if step%patience == 0 && value > gain*earlier {
			break
		} else if step%patience == 0 {
			earlier = value
		}
	}
	return value
}

// newtonStep returns B + W∘(B·Y), cut off at zero, where Y solves the damped, linearized equations.
// The freedom W of an entry is small where the bound is in its way.
func (f *fit) newtonStep(system *dense.Mat, damping float64) *dense.Mat {
	freedom, scaled := new(dense.Mat).Copy(f.allowed), new(dense.Mat).Copy(f.b)
	for i, g := range f.gradient.Data {
		if g > 0 {
			freedom.Data[i] *= damping * f.b.Data[i] / (damping*f.b.Data[i] + g)
		}
	}
	// The unknowns are the entries of the pattern.
	place, y := make([]int, matrix.Packed(f.n, 0)), []float64(nil)
	for i := range f.n {
		for j := range i + 1 {
			place[matrix.Packed(i, j)] = -1
			if f.a.Sign(i, j) > 0 {
				place[matrix.Packed(i, j)], y = len(y), append(y, -f.residual.At(i, j))
			}
		}
	}
	twice := func(i, j int) float64 { return float64(2 - min(1, max(i-j, j-i))) }
	system.Reset(len(y), len(y))
	var gram dense.Mat
	for i := range f.n {
		for k := range f.b.Rows {
			copy(scaled.Row(k), f.b.Row(k))
			dense.Scale(freedom.At(k, i), scaled.Row(k))
		}
		gram.MulT(scaled, f.b)
		for j := range f.n {
			for l := 0; l < f.n && place[matrix.Packed(i, j)] >= 0; l++ {
				if column := place[matrix.Packed(i, l)]; column >= 0 {
					system.Row(place[matrix.Packed(i, j)])[column] += twice(i, j) * twice(i, l) * gram.At(j, l)
				}
			}
		}
		if p := place[matrix.Packed(i, i)]; p >= 0 {
			system.Row(p)[p] += damping
		}
	}
	next := new(dense.Mat).Copy(f.b)
	if !system.Cholesky(damping) {
		return next
	}
	system.SolveCholesky(y)
	gram.Reset(f.n, f.n)
	for i := range f.n {
		for j := range i + 1 {
			if p := place[matrix.Packed(i, j)]; p >= 0 {
				gram.SetSym(i, j, twice(i, j)*y[p])
			}
		}
	}
	for i, v := range scaled.Mul(f.b, &gram).Data {
		next.Data[i] = max(next.Data[i]+freedom.Data[i]*v, 0)
	}
	return next
}
