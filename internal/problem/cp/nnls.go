package cp

import (
	"context"
	"math"
	"slices"

	"copos/internal/propose/dense"
)

// A resolution is a sum of terms w·zzᵀ with w > 0 that approaches I.
type resolution struct {
	directions [][]float64
	used       []int
	weights    []float64
	// root is the Cholesky factor of the inner products of the first terms.
	root [][]float64
}

// resolveIdentity returns independent unit vectors among the given for which Σ w·zzᵀ = I
// with w > 0, or nil. It is the method of Lawson and Hanson for nonnegative least squares.
func resolveIdentity(ctx context.Context, directions [][]float64, order int) []int {
	// The squared residual is solved below the first, and may be below the second once no step helps.
	const solved, nearly = 1e-24, 1e-17
	r, all := resolution{directions: directions}, dense.FromRows(directions, order)
	var residual, images dense.Mat
	before := math.Inf(1)
	for step := 0; step < 6*order*(order+1) && ctx.Err() == nil; step++ {
		r.residual(residual.Reset(order, order))
		size := dense.Dot(residual.Data, residual.Data)
		if size < solved {
			return r.used
		}
		images.Mul(all, &residual)
		best, gain := -1, 0.0
		for k, z := range directions {
			if g := dense.Dot(z, images.Row(k)); g > gain && !slices.Contains(r.used, k) {
				best, gain = k, g
			}
		}
		used := slices.Clone(r.used)
		if best < 0 || size >= before || !r.add(best) {
			if size < nearly {
				return used
			}
			return nil
		}
		before = size
	}
	return nil
}

func (r *resolution) residual(m *dense.Mat) {
	for i := range m.Rows {
		m.Set(i, i, 1)
		for l, k := range r.used {
			dense.Axpy(-r.weights[l]*r.directions[k][i], r.directions[k], m.Row(i))
		}
	}
}

// add takes in a term, moves the weights to the least-squares solution, and leaves out those
// that reach zero on the way. It reports false if the terms are dependent.
func (r *resolution) add(k int) bool {
	r.used, r.weights = append(r.used, k), append(r.weights, 0)
	for r.extendRoot() {
		goal := r.leastSquares()
		reach, blocking := 1.0, -1
		for l, v := range goal {
			if v <= 0 && r.weights[l] <= reach*(r.weights[l]-v) {
				reach, blocking = r.weights[l]/(r.weights[l]-v), l
			}
		}
		if blocking < 0 {
			r.weights = goal
			return true
		}
		for l, v := range goal {
			r.weights[l] += reach * (v - r.weights[l])
		}
		r.remove(blocking)
	}
	return false
}

// remove leaves out term l, and makes the root triangular again by rotations.
func (r *resolution) remove(l int) {
	r.used, r.weights, r.root = slices.Delete(r.used, l, l+1), slices.Delete(r.weights, l, l+1), slices.Delete(r.root, l, l+1)
	for ; l < len(r.root); l++ {
		length := math.Hypot(r.root[l][l], r.root[l][l+1])
		cos, sin := r.root[l][l]/length, r.root[l][l+1]/length
		for _, row := range r.root[l:] {
			row[l], row[l+1] = cos*row[l]+sin*row[l+1], cos*row[l+1]-sin*row[l]
		}
		r.root[l] = r.root[l][:l+1]
	}
}

func (r *resolution) extendRoot() bool {
	const dependent = 1e-15
	for l := len(r.root); l < len(r.used); l++ {
		row := make([]float64, l+1)
		for m, above := range r.root {
			cosine := dense.Dot(r.directions[r.used[l]], r.directions[r.used[m]])
			row[m] = (cosine*cosine - dense.Dot(row[:m], above)) / above[m]
		}
		left := 1 - dense.Dot(row, row)
		if !(left > dependent) {
			return false
		}
		row[l] = math.Sqrt(left)
		r.root = append(r.root, row)
	}
	return true
}

func (r *resolution) leastSquares() []float64 {
	x := make([]float64, len(r.root))
	for l, row := range r.root {
		x[l] = (1 - dense.Dot(x[:l], row)) / row[l]
	}
	for l, row := range slices.Backward(r.root) {
		x[l] /= row[l]
		dense.Axpy(-x[l], row[:l], x)
	}
	return x
}
