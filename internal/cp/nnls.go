package cp

import (
	"slices"

	"copos/internal/dense"
)

// resolveIdentity returns independent unit vectors among the given for which Σ w·zzᵀ = I
// with w > 0, or nil. It is the method of Lawson and Hanson for nonnegative least squares.
func resolveIdentity(directions [][]float64, order int) (used []int) {
	const solved, leastGain = 1e-16, 1e-11
	all := dense.FromRows(directions, order)
	var weights []float64
	var residual, images dense.Mat
	for range 6 * order * (order + 1) {
		residual.Reset(order, order)
		for i := range order {
			residual.Set(i, i, 1)
			for l, k := range used {
				dense.Axpy(-weights[l]*directions[k][i], directions[k], residual.Row(i))
			}
		}
		if dense.Dot(residual.Data, residual.Data) < solved {
			return used
		}
		images.Mul(all, &residual)
		best, gain := -1, leastGain
		for k, z := range directions {
			if g := dense.Dot(z, images.Row(k)); g > gain && !slices.Contains(used, k) {
				best, gain = k, g
			}
		}
		if best < 0 {
			return nil
		}
		used, weights = reweigh(directions, append(used, best), append(weights, 0))
		if used == nil {
			return nil
		}
	}
	return nil
}

// reweigh moves the weights to the least-squares solution, and leaves out those that reach zero on the way.
func reweigh(directions [][]float64, used []int, weights []float64) ([]int, []float64) {
	for len(used) > 0 {
		gram, goal := dense.New(len(used), len(used)), slices.Repeat([]float64{1}, len(used))
		for l, k := range used {
			for m, other := range used[:l+1] {
				cosine := dense.Dot(directions[k], directions[other])
				gram.Set(l, m, cosine*cosine)
			}
		}
		if !gram.Cholesky(0) {
			break
		}
		gram.SolveCholesky(goal)
		reach, blocking := 1.0, -1
		for l, v := range goal {
			if v <= 0 && weights[l] <= reach*(weights[l]-v) {
				reach, blocking = weights[l]/(weights[l]-v), l
			}
		}
		if blocking < 0 {
			return used, goal
		}
		for l, v := range goal {
			weights[l] += reach * (v - weights[l])
		}
		used, weights = slices.Delete(used, blocking, blocking+1), slices.Delete(weights, blocking, blocking+1)
	}
	return nil, nil
}
