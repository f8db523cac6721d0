package cp

import (
	"context"
	"math"
	"slices"
	"sync"

	"copos/internal/propose/dense"
)

// A resolution is a sum of terms w·zzᵀ with w > 0 that approaches a target. The z are unit vectors.
type resolution struct {
	target     *dense.Mat
	directions [][]float64
	used       []int
	weights    []float64
	// root is the Cholesky factor of the inner products of the first terms.
	root [][]float64
	// reduced is root⁻¹ times their inner products with the target.
	reduced []float64
	// apart is the least squared distance of a new term from the span of the others.
	apart   float64
	threads int
}

// resolveIdentity returns independent unit vectors among the given for which Σ w·zzᵀ = I
// with w > 0, or nil. It is the method of Lawson and Hanson for nonnegative least squares.
func resolveIdentity(ctx context.Context, directions [][]float64, order int) []int {
	// The squared residual is solved below the first, and may be below the second once no step helps.
	const solved, nearly = 1e-24, 1e-17
	r, all := resolution{target: dense.Identity(order), directions: directions}, dense.FromRows(directions, order)
	var residual, images dense.Mat
	before := math.Inf(1)
	for step := 0; step < 6*order*(order+1) && ctx.Err() == nil; step++ {
		r.residual(&residual)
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
	m.Copy(r.target)
	for l, k := range r.used {
		for i, v := range r.directions[k] {
			if v != 0 {
				dense.Axpy(-r.weights[l]*v, r.directions[k], m.Row(i))
			}
		}
	}
}

// add takes in terms, moves the weights to the least-squares solution, and leaves out those
// that reach zero on the way. It reports false if each depends on those that it has.
func (r *resolution) add(terms ...int) bool {
	before := len(r.used)
	// The root is read once for a few terms, which stay in the cache.
	const together = 8
	var group sync.WaitGroup
	rows, slots := make([][]float64, len(terms)), make(chan struct{}, max(r.threads, 1))
	for first := 0; first < len(terms); first += together {
		some := func() { r.reduce(terms[first:min(first+together, len(terms))], rows[first:]) }
		if first+together >= len(terms) {
			some()
			continue
		}
		slots <- struct{}{}
		group.Go(func() {
			some()
			<-slots
		})
	}
	group.Wait()
	for l, k := range terms {
		r.reduce(terms[l:l+1], rows[l:])
		r.extend(k, rows[l])
	}
	if len(r.used) == before {
		return false
	}
	for {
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
		r.weights[blocking] = 0
		for l, v := range slices.Backward(goal) {
			if v <= 0 && r.weights[l] <= 0 {
				r.remove(l)
			}
		}
	}
}

// remove leaves out term l, and makes the root triangular again by rotations.
func (r *resolution) remove(l int) {
	r.used, r.weights, r.root = slices.Delete(r.used, l, l+1), slices.Delete(r.weights, l, l+1), slices.Delete(r.root, l, l+1)
	// Each row takes the rotations of those above it in one pass, and then gives its own.
	cosines, sines := make([]float64, 0, len(r.root)-l), make([]float64, 0, len(r.root)-l)
	rotate := func(row []float64) {
		carried := row[0]
		for k, cos := range cosines {
			next := row[k+1]
			row[k], carried = cos*carried+sines[k]*next, cos*next-sines[k]*carried
		}
		row[len(cosines)] = carried
	}
	for m := l; m < len(r.root); m++ {
		row := r.root[m]
		rotate(row[l:])
		length := math.Hypot(row[m], row[m+1])
		cosines, sines = append(cosines, row[m]/length), append(sines, row[m+1]/length)
		row[m], r.root[m] = length, row[:m+1]
	}
	rotate(r.reduced[l:])
	r.reduced = r.reduced[:len(r.root)]
}

// reduce extends the rows that the terms would have in the root, from the length of the first.
func (r *resolution) reduce(terms []int, rows [][]float64) {
	for m := len(rows[0]); m < len(r.root); m++ {
		for l, k := range terms {
			cosine := dense.Dot(r.directions[k], r.directions[r.used[m]])
			rows[l] = append(rows[l], (cosine*cosine-dense.Dot(rows[l], r.root[m]))/r.root[m][m])
		}
	}
}

// extend takes in a term with its row and the weight 0, unless it depends on the others.
func (r *resolution) extend(k int, row []float64) {
	const dependent = 1e-15
	z, l := r.directions[k], len(r.root)
	if left := 1 - dense.Dot(row, row); left > max(dependent, r.apart) {
		row = append(row, math.Sqrt(left))
		r.reduced = append(r.reduced, (dense.Dot(z, r.target.Times(z))-dense.Dot(r.reduced, row))/row[l])
		r.used, r.weights, r.root = append(r.used, k), append(r.weights, 0), append(r.root, row)
	}
}

func (r *resolution) leastSquares() []float64 {
	x := slices.Clone(r.reduced)
	for l, row := range slices.Backward(r.root) {
		x[l] /= row[l]
		dense.Axpy(-x[l], row[:l], x)
	}
	return x
}
