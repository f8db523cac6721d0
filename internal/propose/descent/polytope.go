package descent

import (
	"math"
	"slices"

	"copos/internal/propose/dense"
)

// flat is the slope or curvature that counts as none, and blocking the least rate at which a row can block a step.
const flat, blocking = 1e-11, 1e-9

// A Walk is a local search for the least yᵀSy with rows·y ≥ 0 and a·y = 1. It is the simplex
// method with free coordinates: a row that reaches zero becomes a coordinate.
type Walk struct {
	// Line c of lines has the rates of the rows and then of y along coordinate c, and s is S in the coordinates.
	lines, s, face dense.Mat
	// values holds the rows and then y, and gradient is half that of the coordinates.
	values, gradient, move, rates []float64
	// row is the one that each coordinate is, or −1. held marks those that stay at zero.
	row  []int
	held []bool
	m    int
	// Ray says that the search has found no end to a fall.
	Ray bool
	// Stopped, if set, ends a search early.
	Stopped func() bool
}

// Y returns the point.
func (w *Walk) Y() []float64 { return w.values[w.m+1:] }

// Direction returns that of the Ray.
func (w *Walk) Direction() []float64 { return w.rates[w.m+1:] }

// Held returns the rows that are held at zero. They are independent.
func (w *Walk) Held() (rows []int) {
	for c, k := range w.row {
		if w.held[c] && k < w.m {
			rows = append(rows, k)
		}
	}
	slices.Sort(rows)
	return rows
}

// From descends from a feasible y with a·y > 0. With leaps it also crosses a rise along an edge.
func (w *Walk) From(rows, s *dense.Mat, a, y []float64, leaps bool) {
	d := len(y)
	w.m, w.Ray = rows.Rows, false
	w.lines.Reset(d, w.m+1+d)
	w.s.Copy(s)
	w.values, w.rates = dense.Zeros(w.values, w.lines.Cols), dense.Zeros(w.rates, w.lines.Cols)
	w.gradient, w.move = dense.Zeros(w.gradient, d), dense.Zeros(w.move, d)
	w.row, w.held = slices.Repeat([]int{-1}, d), make([]bool, d)
	first, scale := 0, 1/dense.Dot(a, y)
	for c := range d {
		line := w.lines.Row(c)
		for k := range w.m {
			line[k] = rows.At(k, c)
		}
		line[w.m], line[w.m+1+c] = a[c], 1
		dense.Axpy(y[c]*scale, line, w.values)
		w.gradient[c] = dense.Dot(s.Row(c), y) * scale
		if math.Abs(a[c]) > math.Abs(a[first]) {
			first = c
		}
	}
	w.exchange(first, w.m)
	for range 20*d + 2*w.m {
		if w.Ray || w.Stopped != nil && w.Stopped() || !w.step() && !w.release(leaps) {
			return
		}
	}
}

// exchange makes row k the coordinate c, and holds it.
func (w *Walk) exchange(c, k int) {
	pivot, own := w.lines.Row(c), w.s.Row(c)
	inverse := 1 / pivot[k]
	dense.Scale(inverse, pivot)
	dense.Scale(inverse, own)
	own[c] *= inverse
	w.gradient[c] *= inverse
	ratio := w.move
	for b := range ratio {
		ratio[b] = w.lines.At(b, k)
	}
	ratio[c] = 0
	before := slices.Clone(own)
	dense.Axpy(-own[c], ratio, own)
	for b, r := range ratio {
		if b == c || r == 0 && before[b] == 0 {
			continue
		}
		dense.Axpy(-r, pivot, w.lines.Row(b))
		dense.Axpy(-before[b], ratio, w.s.Row(b))
		dense.Axpy(-r, own, w.s.Row(b))
		w.s.Set(b, c, own[b])
		w.gradient[b] -= r * w.gradient[c]
	}
	w.row[c], w.held[c] = k, true
}

// reach returns how far the rates may go, and the row that then blocks, or −1.
func (w *Walk) reach(rates []float64, sign float64) (length float64, row int) {
	// Of rows that block at nearly the same place, the steepest is the best pivot.
	const give = 1e-13
	length, row = math.Inf(1), -1
	for k, rate := range rates[:w.m] {
		if rate *= -sign; rate > blocking && max(w.values[k], 0)+give < length*rate {
			length, row = (max(w.values[k], 0)+give)/rate, k
		}
	}
	if row >= 0 {
		length = max(w.values[row], 0) / math.Abs(rates[row])
	}
	return length, row
}

// step moves within the face: by Newton's method where that is convex, and else down the gradient.
// It reports whether there may be more to gain there.
func (w *Walk) step() bool {
	var free []int
	steepest := 0.0
	for c, held := range w.held {
		if !held {
			free, steepest = append(free, c), max(steepest, math.Abs(w.gradient[c]))
		}
	}
	if steepest < flat {
		return false
	}
	target := make([]float64, len(free))
	w.face.Reset(len(free), len(free))
	for k, c := range free {
		target[k] = -w.gradient[c] / steepest
		for l, b := range free[:k+1] {
			w.face.Set(k, l, w.s.At(c, b))
		}
	}
	if w.face.Cholesky(flat) {
		w.face.SolveCholesky(target)
		dense.Scale(1/math.Sqrt(dense.Dot(target, target)), target)
	}
	clear(w.move)
	for k, c := range free {
		w.move[c] = target[k]
	}
	w.advance(false)
	return true
}

// advance goes along move to the least value, or with leap to the end.
func (w *Walk) advance(leap bool) {
	clear(w.rates)
	change := make([]float64, len(w.move))
	for c, v := range w.move {
		if v != 0 {
			dense.Axpy(v, w.lines.Row(c), w.rates)
			dense.Axpy(v, w.s.Row(c), change)
		}
	}
	slope, curvature := dense.Dot(w.move, w.gradient), dense.Dot(w.move, change)
	length, row := w.reach(w.rates, 1)
	if !leap && curvature > flat*flat && -slope < length*curvature && (row >= 0 || curvature > flat) {
		length, row = -slope/curvature, -1
	} else if row < 0 {
		w.Ray = true
		return
	}
	dense.Axpy(length, w.rates, w.values)
	dense.Axpy(length, change, w.gradient)
	best := -1
	for c, held := range w.held {
		if row >= 0 && !held && (best < 0 || math.Abs(w.lines.At(c, row)) > math.Abs(w.lines.At(best, row))) {
			best = c
		}
	}
	if best >= 0 {
		w.values[row] = 0
		w.exchange(best, row)
	}
}

// release goes along the coordinate that gains most, and reports whether there is one.
func (w *Walk) release(leaps bool) bool {
	best, gain, direction, leap := -1, flat, 1.0, false
	for c, slope := range w.gradient {
		if w.row[c] != w.m && w.held[c] && -slope > gain {
			best, gain = c, -slope
		}
	}
	for c := 0; c < len(w.gradient) && (best < 0 || leap) && leaps; c++ {
		if curvature := w.s.At(c, c); w.row[c] != w.m && curvature < -flat {
			sign := 1.0
			if !w.held[c] && w.gradient[c] > 0 {
				sign = -1
			}
			length, _ := w.reach(w.lines.Row(c), sign)
			if fall := -length * (2*sign*w.gradient[c] + length*curvature); fall > gain {
				best, gain, direction, leap = c, fall, sign, true
			}
		}
	}
	if best < 0 {
		return false
	}
	clear(w.move)
	w.move[best], w.held[best] = direction, false
	w.advance(leap)
	return true
}
