package noise

import (
	"math"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/dense"
)

const (
	// starts is the number of descents, and moves the length of each.
	starts, moves = 24, 60
	// reach is the share of the way to the boundary that a move may go.
	reach = 0.8
	// plainly is the size from which a value keeps its sign when the point is rounded.
	plainly = 1e-9
)

// A kernelCone is the set of the y with x = Zy > 0, for Z = [T; Identity], and a point of it.
type kernelCone struct {
	z, scaled, metric dense.Mat
	x, y, centre      []float64
	random            *rand.Rand
}

func newCone(t *dense.Mat) *kernelCone {
	c := &kernelCone{x: make([]float64, t.Rows+t.Cols), y: make([]float64, t.Cols), random: rand.New(rand.NewPCG(1, 1))}
	c.z.Reset(len(c.x), t.Cols)
	for r := range t.Rows {
		copy(c.z.Row(r), t.Row(r))
	}
	for p := range t.Cols {
		c.z.Set(t.Rows+p, p, 1)
	}
	return c
}

// newton turns g into (ZᵀW²Z)⁻¹g, for the diagonal W of weight(x).
func (c *kernelCone) newton(g []float64, weight func(x float64) float64) bool {
	c.scaled.Copy(&c.z)
	for i, x := range c.x {
		dense.Scale(weight(x), c.scaled.Row(i))
	}
	if !c.metric.MulT(&c.scaled, &c.scaled).Cholesky(0) {
		return false
	}
	c.metric.SolveCholesky(g)
	return true
}

// move adds step·d to y.
func (c *kernelCone) move(step float64, d []float64) {
	dense.Axpy(step, d, c.y)
	for i := range c.x {
		c.x[i] = dense.Dot(c.z.Row(i), c.y)
	}
}

// enter looks for a point, by Newton steps on Σ f(x_i) with f(x) = √(1 + x²) − x.
// That has no minimum if there is one, and its iterates then run into the cone.
func (c *kernelCone) enter() bool {
	total := func() (sum float64) {
		for _, x := range c.x {
			sum += math.Hypot(1, x) - x
		}
		return sum
	}
	for range moves {
		d := make([]float64, len(c.y))
		for i, x := range c.x {
			dense.Axpy(1-x/math.Hypot(1, x), c.z.Row(i), d)
		}
		if !c.newton(d, func(x float64) float64 { return math.Pow(1+x*x, -0.75) }) {
			return false
		}
		before := total()
		c.move(1, d)
		for step := 0.5; total() > before && step > 0x1p-20; step /= 2 {
			c.move(-step, d)
		}
		if slices.Min(c.x) > 0 {
			c.centre = slices.Clone(c.y)
			return true
		}
	}
	return false
}

// descend lowers yᵀSy/(eᵀx)² within the cone, after some random moves, and reports
// whether it has become negative. Its steps are short in the coordinates that are small.
func (c *kernelCone) descend(s *dense.Mat, start int) bool {
	sums, d := make([]float64, len(c.y)), make([]float64, len(c.y))
	for i := range c.x {
		dense.Axpy(1, c.z.Row(i), sums)
	}
	clear(c.y)
	c.move(1/dense.Dot(sums, c.centre), c.centre)
	for move := range moves {
		for p := range d {
			d[p] = -dense.Dot(s.Row(p), c.y)
		}
		value, shaking := -dense.Dot(d, c.y), move < min(start, 6)
		if value < -plainly {
			return true
		}
		dense.Axpy(value, sums, d)
		for p := 0; shaking && p < len(d); p++ {
			d[p] = c.random.NormFloat64()
		}
		if !c.newton(d, func(x float64) float64 { return 1 / x }) {
			return false
		}
		dense.Axpy(-dense.Dot(sums, d), c.y, d)
		step, slope, curvature := math.Inf(1), 0.0, 0.0
		for i, x := range c.x {
			if fall := -dense.Dot(c.z.Row(i), d); fall > 0 {
				step = min(step, reach*x/fall)
			}
		}
		for p, v := range d {
			slope, curvature = slope+v*dense.Dot(s.Row(p), c.y), curvature+v*dense.Dot(s.Row(p), d)
		}
		if curvature > 0 && !shaking {
			step = min(step, -slope/curvature)
		}
		if !(step > 0) || math.IsInf(step, 1) {
			return false
		}
		c.move(step, d)
	}
	return false
}
