package descent

import (
	"slices"

	"copos/internal/propose/dense"
)

// memory is the number of steps that shape the next.
const memory = 8

// A Smooth is a function to minimize by L-BFGS.
type Smooth struct {
	// Value returns the value at x, and sets g to the gradient.
	Value func(x, g []float64) float64
	// Allowed, unless nil, keeps x ≥ 0, and x_i = 0 where it is 0 and not 1.
	Allowed []float64
	// Done is asked after each step.
	Done func(value float64) bool
}

// A secant is a step s, the change y of the gradient along it, and 1/sᵀy.
type secant struct {
	s, y       []float64
	rho, alpha float64
}

// Minimize improves x for at most the given steps, and returns its value.
func (f Smooth) Minimize(x []float64, steps int) (value float64) {
	vector := func() []float64 { return make([]float64, len(x)) }
	g, next, nextG, d, free := vector(), vector(), vector(), vector(), slices.Repeat([]float64{1}, len(x))
	var history []*secant
	spare := &secant{s: vector(), y: vector()}
	value = f.Value(x, g)
	for step := 0; step < steps && !f.Done(value); step++ {
		for i, allowed := range f.Allowed {
			free[i] = allowed
			if x[i] == 0 && g[i] >= 0 {
				free[i] = 0
			}
		}
		direction(d, g, free, history)
		nextValue, moved := f.search(x, g, d, value, next, nextG)
		if !moved && history == nil {
			return value
		} else if !moved {
			history = nil
			continue
		}
		for i, v := range next {
			spare.s[i], spare.y[i] = v-x[i], (nextG[i]-g[i])*free[i]
		}
		copy(x, next)
		g, nextG, value = nextG, g, nextValue
		if curvature := dense.Dot(spare.s, spare.y); curvature > 0 {
			spare.rho, history = 1/curvature, append(history, spare)
			if len(history) > memory {
				spare, history = history[0], history[1:]
			} else {
				spare = &secant{s: vector(), y: vector()}
			}
		}
	}
	return value
}

// direction sets d to the quasi-Newton step in the free coordinates.
func direction(d, g, free []float64, history []*secant) {
	for i, v := range g {
		d[i] = -v * free[i]
	}
	for _, h := range slices.Backward(history) {
		h.alpha = h.rho * dense.Dot(h.s, d)
		dense.Axpy(-h.alpha, h.y, d)
	}
	if len(history) > 0 {
		last := history[len(history)-1]
		dense.Scale(1/(last.rho*dense.Dot(last.y, last.y)), d)
	}
	for _, h := range history {
		dense.Axpy(h.alpha-h.rho*dense.Dot(h.y, d), h.s, d)
	}
	for i, v := range free {
		d[i] *= v
	}
}

// search shortens the step d until it lowers the value enough, and leaves that point in next.
func (f Smooth) search(x, g, d []float64, value float64, next, nextG []float64) (float64, bool) {
	const enough, shrink, shortest = 1e-4, 0.3, 1e-8
	for length := 1.0; length > shortest; length *= shrink {
		copy(next, x)
		dense.Axpy(length, d, next)
		slope := 0.0
		for i, v := range next {
			if v < 0 && f.Allowed != nil {
				next[i] = 0
			}
			slope += g[i] * (next[i] - x[i])
		}
		if nextValue := f.Value(next, nextG); nextValue < value && nextValue <= value+enough*slope {
			return nextValue, true
		}
	}
	return value, false
}
