// Package descent looks for low points of xᵀQx on the standard simplex, by
// local search from many starts in floating point. witness.go turns the low
// points of a matrix into exact witnesses and zeros.
package descent

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/dense"
)

const (
	// settled is the spread of the gradient at which a point counts as stationary.
	settled = 1e-13
	// negligible is the weight below which a coordinate is taken for rounding.
	negligible = 1e-10
	// rounds bounds the alternations of pair steps and Newton steps in a descent.
	rounds = 12
)

// A Minimizer runs descents on a matrix whose entries that matter are about 1.
type Minimizer struct {
	q       *dense.Mat
	random  *rand.Rand
	starts  int
	x, g    []float64 // the point, and Qx
	support []int
	face    dense.Mat
	target  []float64

	// Best is the lowest point so far, and BestValue its value.
	Best      []float64
	BestValue float64
	// Work counts the nanoseconds spent, roughly.
	Work int
}

// NewMinimizer returns a minimizer whose starts depend only on the seed.
func NewMinimizer(q *dense.Mat, seed uint64) *Minimizer {
	return &Minimizer{q: q, random: rand.New(rand.NewPCG(seed, 0)), x: make([]float64, q.Rows), g: make([]float64, q.Rows), BestValue: math.Inf(1)}
}

// Next descends from a new start: a vertex, or the best point shaken.
func (m *Minimizer) Next() (x []float64, value float64) {
	n := len(m.x)
	clear(m.x)
	m.starts++
	if m.starts%3 == 0 && m.Best != nil {
		for i, v := range m.Best {
			m.x[i] = v * float64(m.random.IntN(2))
		}
	}
	for range 1 + min(m.starts/n, 1) {
		m.x[m.random.IntN(n)]++
	}
	return m.From(m.x)
}

// From descends from the positive part of start. The point that it returns is
// valid until the next descent.
func (m *Minimizer) From(start []float64) (x []float64, value float64) {
	return m.descend(start, false)
}

// Near is From for a start that is likely to have the support of the minimum.
func (m *Minimizer) Near(start []float64) (x []float64, value float64) { return m.descend(start, true) }

func (m *Minimizer) descend(start []float64, near bool) (x []float64, value float64) {
	copy(m.x, start)
	if !m.refresh() {
		return m.x, math.Inf(1)
	}
	if near {
		m.newton()
	}
	for round := range rounds {
		done := m.pairSteps(near && round < rounds/2)
		if !done || !near {
			m.newton()
		}
		if done {
			break
		}
	}
	value = dense.Dot(m.x, m.g)
	if value < m.BestValue {
		m.Best, m.BestValue = append(m.Best[:0], m.x...), value
	}
	return m.x, value
}

// refresh puts x on the simplex, and recomputes its support and gradient.
func (m *Minimizer) refresh() bool {
	sum := 0.0
	for _, v := range m.x {
		sum += max(v, 0)
	}
	m.support = m.support[:0]
	clear(m.g)
	for i, v := range m.x {
		m.x[i] = 0
		if v > negligible*sum {
			m.x[i], m.support = v/sum, append(m.support, i)
			dense.Axpy(m.x[i], m.q.Row(i), m.g)
		}
	}
	m.Work += len(m.x) * (12 + len(m.support)) / 6
	return len(m.support) > 0
}

// pairSteps moves weight to the coordinate of least gradient from the one that
// gains most, only a few times if x is near. It reports whether x is stationary.
func (m *Minimizer) pairSteps(near bool) bool {
	const nearSteps = 6
	for step := 0; step < 2*len(m.support)+8 && (!near || step < nearSteps); step++ {
		to, least := 0, m.g[0]
		for i, v := range m.g {
			if v < least {
				to, least = i, v
			}
		}
		from, amount, gain, row := -1, 0.0, 0.0, m.q.Row(to)
		for _, j := range m.support {
			slope, curvature, t := m.g[j]-least, row[to]+m.q.At(j, j)-2*row[j], m.x[j]
			if slope < t*curvature {
				t = slope / curvature
			}
			if fall := t * (2*slope - t*curvature); fall > gain && (slope > settled || curvature < -settled) {
				from, amount, gain = j, t, fall
			}
		}
		m.Work += 30 + 2*len(m.x) + 3*len(m.support)
		if from < 0 {
			return true
		}
		if m.x[to] == 0 {
			m.support = append(m.support, to)
		}
		m.x[to] += amount
		m.x[from] -= amount
		if m.x[from] == 0 {
			m.support = slices.DeleteFunc(m.support, func(j int) bool { return j == from })
		}
		dense.Axpy(amount, row, m.g)
		dense.Axpy(-amount, m.q.Row(from), m.g)
	}
	return false
}

// newton moves towards the minimizer on the face of x, where Q is convex, and
// goes on in a smaller face if the boundary is in the way. It reports false if it meets a face that is not convex.
func (m *Minimizer) newton() bool {
	// Adding lift·E changes no minimizer, and makes a convex face definite.
	const lift, faces = 4, 4
	for range faces {
		k := len(m.support)
		m.face.Reset(k, k)
		m.target = dense.Zeros(m.target, k)
		for a, i := range m.support {
			m.target[a] = 1
			for b, j := range m.support[:a+1] {
				m.face.Set(a, b, m.q.At(i, j)+lift)
			}
		}
		m.Work += 100 + 6*k*k + k*k*k/40
		if !m.face.Cholesky(0) {
			return false
		}
		m.face.SolveCholesky(m.target)
		sum, reach := 0.0, 1.0
		for _, v := range m.target {
			sum += v
		}
		for a, i := range m.support {
			m.target[a] /= sum
			if m.target[a] < 0 {
				reach = min(reach, m.x[i]/(m.x[i]-m.target[a]))
			}
		}
		for a, i := range m.support {
			m.x[i] += reach * (m.target[a] - m.x[i])
		}
		if m.refresh(); reach == 1 {
			break
		}
	}
	return true
}

// floor follows the valley of the best point, where that is too flat for pair steps. It adds the
// coordinate of least gradient, and leaves a face that is not convex by its lightest coordinate.
func (m *Minimizer) floor(work int, stopped func() bool) (x []float64, value float64) {
	end := m.Work + work
	copy(m.x, m.Best)
	m.refresh()
	for len(m.support) > 1 && m.Work < end && !stopped() {
		if !m.newton() {
			m.x[slices.MinFunc(m.support, func(i, j int) int { return cmp.Compare(m.x[i], m.x[j]) })] = 0
			m.refresh()
			continue
		}
		to := slices.Index(m.g, slices.Min(m.g))
		if m.x[to] > 0 {
			break
		}
		m.support = append(m.support, to)
	}
	m.refresh()
	return m.x, dense.Dot(m.x, m.g)
}
