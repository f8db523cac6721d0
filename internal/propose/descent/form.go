package descent

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/trusted/polynomial"
)

// A Landscape is a homogeneous polynomial in floats, in units that make its largest terms alike.
// Its height is the polynomial over the sum of its terms that cannot be negative, which no unit changes.
type Landscape struct {
	Free   polynomial.Signs
	Degree int
	// Variable i has the unit 2^Units[i], and the values 2^Level.
	Units []float64
	Level float64
	// Term k has Monomials[k], with Degree variables in factors, and its coefficient in those units.
	Monomials    []polynomial.Monomial
	Coefficients []float64
	// Work counts the nanoseconds so far, roughly.
	Work int

	factors []int32
	// positive marks the terms that cannot be negative.
	positive       []bool
	before, toward []float64
}

// NewLandscape returns that of a form with a term.
func NewLandscape(f polynomial.Form) *Landscape {
	l := &Landscape{Free: f.Free, Monomials: f.P.Monomials(), Units: make([]float64, len(f.Free)), toward: make([]float64, len(f.Free))}
	l.Degree = l.Monomials[0].Degree()
	l.before = make([]float64, l.Degree)
	sizes := make([]float64, len(l.Monomials))
	for k, m := range l.Monomials {
		c := f.P.Terms[m]
		l.positive = append(l.positive, c.Sign() > 0 && f.Free.Nonnegative(m))
		sizes[k] = math.Log2(math.Abs(dense.Float(c, -c.BitLen()))) + float64(c.BitLen())
		for _, i := range m {
			l.factors = append(l.factors, i)
		}
	}
	l.balance(sizes)
	for k, m := range l.Monomials {
		l.Coefficients = append(l.Coefficients, float64(f.P.Terms[m].Sign())*math.Exp2(l.size(k, sizes)-l.Level))
	}
	return l
}

func (l *Landscape) term(k int) []int32 { return l.factors[k*l.Degree:][:l.Degree] }

// size returns the logarithm of a coefficient in the units.
func (l *Landscape) size(k int, sizes []float64) float64 {
	size := sizes[k]
	for _, i := range l.term(k) {
		size += l.Units[i]
	}
	return size
}

// balance starts from the units that make the powers of single variables alike. Then it brings each variable's largest
// coefficient, over the number of orders of its factors, towards 1.
func (l *Landscape) balance(sizes []float64) {
	const sweeps, settled = 40, 0.1
	orders := make([]float64, len(sizes))
	for k := range sizes {
		term, run := l.term(k), 0
		for place, i := range term {
			if run++; place > 0 && i != term[place-1] {
				run = 1
			}
			orders[k] += math.Log2(float64(place+1) / float64(run))
		}
		if run == l.Degree && run > 0 {
			l.Units[term[0]] = -sizes[k] / float64(l.Degree)
		}
	}
	largest := make([]float64, len(l.Units))
	for sweep, moved := 0, true; sweep < sweeps && moved; sweep++ {
		for i := range largest {
			largest[i] = math.Inf(-1)
		}
		for k := range sizes {
			size := l.size(k, sizes) - orders[k]
			for _, i := range l.term(k) {
				largest[i] = max(largest[i], size)
			}
		}
		moved = false
		for i, size := range largest {
			if !math.IsInf(size, -1) {
				l.Units[i] -= size / float64(l.Degree)
				moved = moved || math.Abs(size) > settled
			}
		}
	}
	top := slices.Max(l.Units)
	for i := range l.Units {
		l.Units[i] -= top
	}
	l.Level = -top * float64(l.Degree)
}

// Height returns that at x, and sets g to its gradient.
func (l *Landscape) Height(x, g []float64) float64 {
	clear(g)
	clear(l.toward)
	var rest, positive float64
	for k, c := range l.Coefficients {
		term, value, gradient := l.term(k), c, g
		for place, i := range term {
			l.before[place] = value
			value *= x[i]
		}
		if l.positive[k] {
			positive, gradient = positive+value, l.toward
		} else {
			rest += value
		}
		after := 1.0
		for place, i := range slices.Backward(term) {
			gradient[i] += l.before[place] * after
			after *= x[i]
		}
	}
	l.Work += 2*len(l.factors) + 100
	ratio := rest / positive
	for i := range g {
		g[i] = (g[i] - ratio*l.toward[i]) / positive
	}
	return 1 + ratio
}

// A Low is a point in the units of a landscape, and its height.
type Low struct {
	X      []float64
	Height float64
}

// Descend returns a local minimum from a random start. A variable with a sign is the square of an unknown,
// or in a wide search its exponential, which also reaches the far corners.
func (l *Landscape) Descend(random *rand.Rand, wide bool) Low {
	const steps, deep, stalled, spread = 200, -1e-2, 1e-5, 4
	u, x := make([]float64, len(l.Free)), make([]float64, len(l.Free))
	scale := math.Exp(spread * random.Float64() / 2)
	for i, free := range l.Free {
		if u[i] = random.NormFloat64(); wide && !free {
			u[i] *= scale
		}
	}
	height := func(u, g []float64) float64 {
		for i, free := range l.Free {
			switch {
			case free:
				x[i] = u[i]
			case wide:
				x[i] = math.Exp(u[i])
			default:
				x[i] = u[i] * u[i]
			}
		}
		value := l.Height(x, g)
		for i, free := range l.Free {
			if wide && !free {
				g[i] *= x[i]
			} else if !free {
				g[i] *= 2 * u[i]
			}
		}
		return value
	}
	last := math.Inf(1)
	done := func(value float64) bool {
		gain := last - value
		last = value
		return value < deep || gain < stalled*math.Abs(value)
	}
	Smooth{Value: height, Done: done}.Minimize(u, steps)
	low := Low{x, height(u, make([]float64, len(u)))}
	dense.Scale(1/max(slices.Max(x), -slices.Min(x)), x)
	if math.IsNaN(low.Height) || math.IsNaN(dense.Dot(x, x)) {
		return Low{slices.Repeat([]float64{1}, len(x)), math.Inf(1)}
	}
	return low
}

// Polish takes a point near a minimum to the last digit, by Newton's method in the logarithms of its coordinates.
// First it puts those to zero that make no difference.
func (l *Landscape) Polish(low Low) Low {
	const steps, small, harmless, width, damping = 8, 0.1, 1e-12, 1e-6, 1e-7
	x, g := slices.Clone(low.X), make([]float64, len(low.X))
	var moving []int
	for i, v := range low.X {
		x[i] = 0
		if math.Abs(v) > small || !(l.Height(x, g) < low.Height+harmless) {
			x[i] = v
			moving = append(moving, i)
		}
	}
	slope := func(x []float64) []float64 {
		l.Height(x, g)
		own := make([]float64, len(moving))
		for k, i := range moving {
			own[k] = g[i] * x[i]
		}
		return own
	}
	for range steps {
		step, curvature := slope(x), dense.New(len(moving), len(moving))
		before := dense.Dot(step, step)
		for k, i := range moving {
			for _, sign := range []float64{-1, 1} {
				near := slices.Clone(x)
				near[i] *= 1 + sign*width
				dense.Axpy(sign/(2*width), slope(near), curvature.Row(k))
			}
		}
		if !curvature.Cholesky(damping * math.Sqrt(dense.Dot(curvature.Data, curvature.Data))) {
			break
		}
		curvature.SolveCholesky(step)
		next := slices.Clone(x)
		for k, i := range moving {
			next[i] *= math.Exp(-step[k])
		}
		if after := slope(next); !(dense.Dot(after, after) < before) {
			break
		}
		x = next
	}
	if height := l.Height(x, g); height < low.Height+harmless {
		return Low{x, height}
	}
	return low
}

// Ratio returns x_i/x_j in the polynomial's own units, and that of the two units.
func (l *Landscape) Ratio(x []float64, i, j int) (ratio, unit *big.Rat) {
	whole, part := math.Modf(l.Units[i] - l.Units[j])
	unit, _ = new(big.Float).SetMantExp(big.NewFloat(math.Exp2(part)), int(whole)).Rat(nil)
	ratio = new(big.Rat).SetFloat64(x[i] / x[j])
	return ratio.Mul(ratio, unit), unit
}
