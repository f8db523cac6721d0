package convex

import (
	"cmp"
	"math"
	"math/big"

	"copos/internal/propose/rational"
	"copos/internal/propose/sparse"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

const (
	// The method is made exact when its gap and residuals first fall below firstDigits, and again after each further moreDigits, down to lastDigits.
	firstDigits, moreDigits, lastDigits = 1e-9, 1e-3, 1e-28
	// It has stalled after patience steps that have not brought it down by progress, and ends after mostSteps.
	patience, progress, mostSteps = 10, 0.7, 300
	// Up to smallSystem items the exact optimum is the first choice, and up to tinySystem one in short numbers.
	smallSystem, tinySystem, shortBits = 1500, 200, 6
	// mostBits bounds all the numbers of a solution together, and fewBits those of one that is not needed.
	mostBits, fewBits = 1 << 31, 1 << 19
)

// An Answer is what is proved of a program. Its vectors end in their denominator, and all may be nil.
type Answer struct {
	// Point is feasible, and Ray falls without end from there.
	Point, Ray matrix.Vector
	// Farkas shows that there is no point.
	Farkas *Multipliers
	// Dual bounds the tangent at Touch.
	Dual  *Multipliers
	Touch matrix.Vector
	// Near is about the optimum, and Value its objective. Work counts about the nanoseconds.
	Near  []float64
	Value float64
	Work  int
}

// A Goal says when to stop.
type Goal struct {
	// Room returns how far the bound may stay below the value of the point.
	Room    func(upper *big.Rat) *big.Rat
	Stopped func() bool
	// Cutoff, unless nil, is a bound that is enough.
	Cutoff *big.Rat
	// Rough says that floats will do, unless they suggest that the Cutoff can be reached.
	Rough bool
	// Digits, unless zero, is the residual at which to begin with exact numbers.
	Digits float64
}

// A run is the solution of one program.
type run struct {
	Goal
	Answer
	*scaled
	region polyhedral.Region
	upper  *big.Rat
	// helper says that the program is known to have an optimum, and vertex that only multipliers on a face will do.
	helper, vertex bool
}

// Solve minimizes the function on a region, with its integers relaxed. That is the curvature's own, or has more rows.
func (c *Curvature) Solve(region polyhedral.Region, goal Goal) Answer {
	r, m := &run{Goal: goal, region: region}, newModel(region)
	m.springs = c.springs
	r.solve(m, c.F)
	return r.Answer
}

func (r *run) solve(m *model, f polyhedral.Quadratic) {
	if r.Farkas = m.contradiction(r.region); r.Farkas != nil {
		return
	}
	r.scaled = newScaled(m, f)
	b := sparse.NewBarrier(&r.Program, r.Stopped)
	if b == nil {
		return
	}
	defer func() { r.Work += int(b.Work) }()
	digits, best, since, examined := cmp.Or(r.Digits, firstDigits), math.Inf(1), 0, r.helper
	if r.Rough {
		digits = roughDigits
	}
	for b.Steps < mostSteps && digits > lastDigits && !r.Stopped() {
		moved, left := b.Step(), r.left(b)
		if merit := max(b.Primal, b.Dual, b.Gap/float64(1+len(r.Sides))); moved && merit < progress*best {
			best, since = merit, b.Steps
		}
		stalled := !moved || b.Steps-since >= patience
		if left < digits || stalled && left < math.Sqrt(digits) {
			if r.settle(b, digits) {
				return
			}
			digits = min(digits, max(left, digits*moreDigits)) * moreDigits
		}
		if !stalled {
			continue
		} else if !examined && r.examine(b) {
			return
		} else if !b.Sharpen() && (!moved || b.Steps-since >= 3*patience) {
			break
		} else if !examined {
			since = b.Steps
		}
		examined = true
	}
	if !examined && !r.Stopped() {
		r.examine(b)
	}
}

// roughDigits serve a search that only wants to know where to branch.
const roughDigits = 1e-7

// left returns the largest of the residuals and the gap, as the user measures that or more finely.
func (r *run) left(b *sparse.Barrier) float64 {
	size := max(math.Abs(b.Value+math.Ldexp(r.offset, r.cost)), min(math.Ldexp(1, r.cost), 1))
	return max(b.Primal, b.Dual, b.Gap/min(size, 1+math.Abs(b.Value)))
}

// done reports whether the goal is met.
func (r *run) done() bool {
	switch {
	case r.Dual != nil && r.Cutoff != nil && r.Dual.Bound.Cmp(r.Cutoff) >= 0:
		return true
	case r.Point == nil || r.Dual == nil:
		return false
	}
	return new(big.Rat).Sub(r.upper, r.Dual.Bound).Cmp(r.Room(r.upper)) <= 0
}

// settle makes an iterate exact, inside the polyhedron or on the face that it tends to. It reports whether the goal is met.
func (r *run) settle(b *sparse.Barrier, digits float64) bool {
	r.Near, r.Value = make([]float64, r.n), r.unscaled(b.Value)
	for i := range r.Near {
		if item := r.item[i]; item >= 0 {
			r.Near[i] = math.Ldexp(b.X[item].Hi, r.exp[item])
		} else {
			r.Near[i], _ = r.fixed(i).Float64()
		}
	}
	if r.Rough && (r.Cutoff == nil || r.Value < approximately(r.Cutoff)) {
		return true
	}
	if !r.Rough {
		b.Project()
	}
	const spareBits, wideBits = 24, 100
	bits, items := spareBits-math.Ilogb(digits), len(r.source)
	type way struct {
		onFace         bool
		bits, mostBits int
	}
	var ways []way
	if items <= tinySystem && digits == firstDigits {
		ways = append(ways, way{true, shortBits, fewBits})
	}
	if items <= smallSystem && !r.Rough && digits == firstDigits {
		ways = append(ways, way{true, bits, fewBits})
	}
	// A long chain of equations magnifies the rounding.
	if items > smallSystem {
		bits = max(bits, wideBits)
	}
	if !r.vertex && (r.Rough || r.Room(big.NewRat(1, 1)).Sign() > 0) {
		ways = append(ways, way{false, bits, mostBits})
	}
	for _, w := range append(ways, way{true, bits, mostBits}) {
		g := r.newGuess(b, w.onFace, w.bits, r.Stopped)
		g.mostBits = w.mostBits / max(items, 1)
		if r.attempt(g, w.onFace); r.done() || r.Stopped() {
			return true
		}
	}
	return false
}

func approximately(v *big.Rat) float64 {
	f, _ := v.Float64()
	return f
}

func (r *run) attempt(g *guess, onFace bool) {
	const perEntry = 1500
	r.Work += perEntry * (len(r.Entries) + len(r.item))
	all := func(int) bool { return true }
	if onFace && g.coupled() {
		x, y := g.solve(append(g.feasibility(), g.stationarity(all)...))
		r.offerPoint(x)
		r.offerDual(x, y)
		return
	}
	// Inside, the prices of a variable's bounds can make up for its residual, and so can its curvature.
	r.offerDual(g.solve(g.stationarity(func(i int) bool {
		_, bends := r.springs[i]
		return onFace || !bends && r.bounds[i] == [2]*bound{}
	})))
	if r.done() || r.Rough {
		return
	}
	equations := g.feasibility()
	if x, _ := g.over(rational.CorrectChain(equations, g.values, r.Stopped)); !r.offerPoint(x) {
		x, _ = g.solve(equations)
		r.offerPoint(x)
	}
}

// offerPoint reports whether x is feasible.
func (r *run) offerPoint(x matrix.Vector) bool {
	if x == nil || r.Stopped() || !r.holds(x) {
		return false
	}
	if value := r.f.At(x); r.upper == nil || value.Cmp(r.upper) < 0 {
		r.Point, r.upper = x, value
	}
	return true
}

func (r *run) offerDual(z, y matrix.Vector) {
	if z == nil || r.Stopped() {
		return
	}
	linear := r.f
	if IsLinear(r.f) {
		z = nil
	} else {
		linear = r.f.Tangent(z)
	}
	if found := r.multipliers(linear, y, z); found != nil && (r.Dual == nil || found.Bound.Cmp(r.Dual.Bound) > 0) {
		r.Dual, r.Touch = found, z
	}
}

// IsLinear reports whether f has no term of degree 2.
func IsLinear(f polyhedral.Quadratic) bool {
	for key, c := range f.Terms {
		if key[1] != polyhedral.Constant && c.Sign() != 0 {
			return false
		}
	}
	return true
}

// Closing returns the steps for the bound of an answer, or nil. They start from a function that c has lowered and shown convex.
func (a Answer) Closing(c *Curvature) *record.Closing {
	if a.Dual == nil || c == nil {
		return nil
	}
	return &record.Closing{Bound: a.Dual.Bound, Write: func(l *record.Log) {
		c.lower(l)
		l.Squares(a.Dual.squaresDen, a.Dual.squares)
		if a.Touch != nil {
			c.Mark(l)
			l.Tangent(a.Touch)
		}
		l.Less(a.Dual.Den, a.Dual.Products)
		l.Close()
	}}
}
