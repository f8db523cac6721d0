package sparse

import "math"

// A Program is to minimize ½xᵀHx + Slopeᵀx for a semidefinite H. Its items are the N variables and then the rows Ax, and each has some Sides.
type Program struct {
	N     int
	Slope []Wide
	// Diagonal is that of H. Entries holds the rest of one triangle, and then A, with its rows numbered as items.
	Diagonal []Wide
	Entries  []Entry
	Sides    []Side
	// Equal marks the rows that are equations, and Level holds their values. Both have a place for each item.
	Equal []bool
	Level []Wide
}

// A Side says Sign·(item − Value) ≥ 0.
type Side struct {
	Item  int32
	Sign  float64
	Value Wide
}

// A Barrier is Mehrotra's interior-point method, with proximal terms that let it cope with any rank. Its iterate and
// residuals have twice the digits, so that each step refines the last, and its factors get those too when doubles stop serving.
type Barrier struct {
	*Program
	// X holds the items and Y the multipliers of the rows, as items. Slack and Price are those of the sides.
	X, Y, Slack, Price []Wide
	// Trend is how each slack has lately changed against its price, as a logarithm. It is negative for a side that will hold.
	Trend []float64
	// Primal and Dual are the largest residuals, Gap the sum of slack times price, and Value the objective.
	Primal, Dual, Gap, Value float64
	Steps                    int
	// Work counts about the nanoseconds so far.
	Work float64

	factor             *LDL
	diagonal           []Wide
	weight             []float64
	dual, rows, sides  []float64
	right, rest, moved []Wide
	proximal, least    float64
}

const (
	// The proximal terms start at firstProximal, and follow the gap down to the least that the digits allow.
	firstProximal, leastProximal, leastPreciseProximal = 1e-8, 1e-11, 1e-24
	// A step goes this share of the way to the boundary.
	fraction = 0.995
	// A solution is refined until its residual has fallen by refined, and at most refinements times. One above unusable calls for more digits.
	refined, unusable, refinements = 1e-9, 1e-3, 5
)

// NewBarrier returns the method at its start, or nil after a stop or if its factors would not fit.
func NewBarrier(p *Program, stopped func() bool) *Barrier {
	items, sides := len(p.Equal), len(p.Sides)
	b := &Barrier{Program: p, factor: NewLDL(items, p.Entries, stopped), proximal: firstProximal, least: leastProximal}
	if b.factor == nil {
		return nil
	}
	for _, s := range []*[]Wide{&b.X, &b.Y, &b.diagonal, &b.right, &b.rest, &b.moved} {
		*s = make([]Wide, items)
	}
	b.weight, b.dual, b.rows = make([]float64, items), make([]float64, items), make([]float64, items)
	b.Slack, b.Price, b.Trend, b.sides = make([]Wide, sides), make([]Wide, sides), make([]float64, sides), make([]float64, sides)
	if !b.start() {
		return nil
	}
	return b
}

// start takes the point of least squares, and lifts its slacks and prices by Mehrotra's rule. Far sides count for little.
func (b *Barrier) start() bool {
	const far = 1e4
	for _, s := range b.Sides {
		if s.Sign*(b.X[s.Item].Hi-s.Value.Hi) < 0 {
			b.X[s.Item] = s.Value
		}
	}
	for k, s := range b.Sides {
		distance := max(s.Sign*b.X[s.Item].Minus(s.Value).Hi, 1)
		b.Slack[k], b.Price[k] = Wide{Hi: distance}, Wide{Hi: min(1, far/distance)}
	}
	b.measure()
	if !b.prepare() {
		return false
	}
	d := b.direction(make([]float64, len(b.Sides)))
	b.move(d, 1, 1)
	var leastSlack, leastPrice, product, slacks, prices float64
	for k := range b.Sides {
		leastSlack, leastPrice = min(leastSlack, b.Slack[k].Hi), min(leastPrice, b.Price[k].Hi)
	}
	const lift, floor = 1.5, 1e-2
	near := func(k int) bool { return b.Slack[k].Hi < far*(1-leastSlack) }
	for k := range b.Sides {
		if s, z := b.Slack[k].Hi-lift*leastSlack+floor, b.Price[k].Hi-lift*leastPrice+floor; near(k) {
			product, slacks, prices = product+s*z, slacks+s, prices+z
		}
	}
	slack, price := floor-lift*leastSlack+product/max(2*prices, floor), floor-lift*leastPrice+product/max(2*slacks, floor)
	for k := range b.Sides {
		s, z := b.Slack[k].Hi+slack, b.Price[k].Hi+price
		if !near(k) {
			z = min(z, far*slack*price/s)
		}
		b.Slack[k], b.Price[k] = Wide{Hi: s}, Wide{Hi: z}
	}
	b.measure()
	return true
}

// measure computes the residuals: of stationarity for each item, of Ax for each row, and of each side.
func (b *Barrier) measure() {
	dual, rows := b.right, b.rest
	var value Wide
	for i := range b.X {
		switch {
		case i < b.N:
			curved := b.Diagonal[i].Times(b.X[i])
			dual[i], value = b.Slope[i].Plus(curved), value.Plus(b.Slope[i].Plus(curved.Scaled(-1)).Times(b.X[i]))
		case b.Equal[i]:
			dual[i], rows[i] = Wide{}, Wide{}.Minus(b.Level[i])
		default:
			dual[i], rows[i] = b.Y[i], Wide{}.Minus(b.X[i])
		}
	}
	for _, e := range b.Entries {
		term := e.Value.Times(b.X[e.J])
		if int(e.I) < b.N {
			dual[e.I], dual[e.J], value = dual[e.I].Plus(term), dual[e.J].Plus(e.Value.Times(b.X[e.I])), value.Plus(term.Times(b.X[e.I]))
		} else {
			rows[e.I], dual[e.J] = rows[e.I].Plus(term), dual[e.J].Minus(e.Value.Times(b.Y[e.I]))
		}
	}
	b.Primal, b.Dual, b.Gap, b.Value = 0, 0, 0, value.Hi
	for k, s := range b.Sides {
		sign := Wide{Hi: s.Sign}
		dual[s.Item] = dual[s.Item].Minus(sign.Times(b.Price[k]))
		b.sides[k] = sign.Times(b.X[s.Item].Minus(s.Value)).Minus(b.Slack[k]).Hi
		b.Primal, b.Gap = max(b.Primal, math.Abs(b.sides[k])/(1+b.Slack[k].Hi)), b.Gap+b.Slack[k].Hi*b.Price[k].Hi
	}
	for i := range b.X {
		b.dual[i], b.Dual = dual[i].Hi, max(b.Dual, math.Abs(dual[i].Hi))
		if i >= b.N {
			b.rows[i], b.Primal = rows[i].Hi, max(b.Primal, math.Abs(rows[i].Hi))
		}
	}
}

// prepare factors [H + W, Aᵀ; A, −1/W], where W sums price over slack, with the proximal terms.
func (b *Barrier) prepare() bool {
	clear(b.weight)
	for k, s := range b.Sides {
		b.weight[s.Item] += b.Price[k].Hi / b.Slack[k].Hi
	}
	for i, w := range b.weight {
		switch {
		case i < b.N:
			b.diagonal[i] = b.Diagonal[i].Plus(Wide{Hi: w + b.proximal})
		case b.Equal[i]:
			b.diagonal[i] = Wide{Hi: -b.proximal}
		default:
			b.diagonal[i] = Wide{Hi: -1/w - b.proximal}
		}
	}
	const perEntry, preciseFactor = 150, 6
	b.Work += b.factor.Work + perEntry*float64(len(b.Entries)+len(b.X))
	if b.factor.Precise {
		b.Work += preciseFactor * b.factor.Work
	}
	return b.factor.Factor(b.diagonal) >= 0
}

// A direction changes the items, the multipliers, the slacks and the prices. Its error is that of its linear system.
type direction struct {
	x, y         []Wide
	slack, price []float64
	error        float64
}

// solve sets moved to the solution for right, and returns its relative residual.
func (b *Barrier) solve() float64 {
	clear(b.moved)
	copy(b.rest, b.right)
	// Each equation counts in the scale of its pivot.
	size := func(v []Wide) (largest float64) {
		for i, r := range v {
			largest = max(largest, math.Abs(r.Hi)/(1+math.Abs(b.diagonal[i].Hi)))
		}
		return largest
	}
	first := size(b.right)
	last := first
	for k := 0; k < refinements && last > refined*first; k++ {
		b.factor.Solve(b.rest, b.moved)
		for i, d := range b.diagonal {
			b.rest[i] = b.right[i].Minus(d.Times(b.moved[i]))
		}
		for _, e := range b.Entries {
			b.rest[e.I], b.rest[e.J] = b.rest[e.I].Minus(e.Value.Times(b.moved[e.J])), b.rest[e.J].Minus(e.Value.Times(b.moved[e.I]))
		}
		before := last
		if last = size(b.rest); k > 0 && !(last < before/2) {
			break
		}
	}
	return last / max(first, math.SmallestNonzeroFloat64)
}

// direction returns Newton's step towards the given products of slack and price.
func (b *Barrier) direction(products []float64) direction {
	pull := make([]float64, len(b.X))
	for i, r := range b.dual {
		pull[i] = -r
	}
	for k, s := range b.Sides {
		pull[s.Item] += s.Sign * ((products[k]-b.Price[k].Hi*b.sides[k])/b.Slack[k].Hi - b.Price[k].Hi)
	}
	for i, p := range pull {
		switch {
		case i < b.N:
			b.right[i] = Wide{Hi: p}
		case b.Equal[i]:
			b.right[i] = Wide{Hi: -b.rows[i]}
		default:
			b.right[i] = Wide{Hi: p/b.weight[i] - b.rows[i]}
		}
	}
	d := direction{make([]Wide, len(b.X)), make([]Wide, len(b.X)), make([]float64, len(b.Sides)), make([]float64, len(b.Sides)), b.solve()}
	for i, v := range b.moved {
		if i < b.N {
			d.x[i] = v
		} else if d.y[i] = (Wide{}).Minus(v); !b.Equal[i] {
			d.x[i] = v.Plus(Wide{Hi: pull[i]}).Over(Wide{Hi: b.weight[i]})
		}
	}
	for k, s := range b.Sides {
		d.slack[k] = s.Sign*d.x[s.Item].Hi + b.sides[k]
		d.price[k] = (products[k]-b.Price[k].Hi*d.slack[k])/b.Slack[k].Hi - b.Price[k].Hi
	}
	return d
}

// reach returns how far the slacks and the prices can follow a direction, up to a little over 1.
func (b *Barrier) reach(d direction) (primal, dual float64) {
	primal, dual = 1/fraction, 1/fraction
	for k := range b.Sides {
		if d.slack[k] < 0 {
			primal = min(primal, -b.Slack[k].Hi/d.slack[k])
		}
		if d.price[k] < 0 {
			dual = min(dual, -b.Price[k].Hi/d.price[k])
		}
	}
	return primal, dual
}

func (b *Barrier) move(d direction, primal, dual float64) {
	for i := range b.X {
		b.X[i], b.Y[i] = b.X[i].Plus(d.x[i].Times(Wide{Hi: primal})), b.Y[i].Plus(d.y[i].Times(Wide{Hi: dual}))
	}
	for k := range b.Sides {
		b.Slack[k], b.Price[k] = b.Slack[k].Plus(Wide{Hi: primal * d.slack[k]}), b.Price[k].Plus(Wide{Hi: dual * d.price[k]})
	}
}

// Project takes the residuals down without closing the gap, so that they are far below the slacks.
func (b *Barrier) Project() {
	const passes, enough = 4, 1e-6
	products := make([]float64, len(b.Sides))
	for range passes {
		least := 1.0
		for k := range products {
			products[k], least = b.Slack[k].Hi*b.Price[k].Hi, min(least, b.Slack[k].Hi)
		}
		if b.Primal < enough*least || !b.prepare() {
			return
		}
		d := b.direction(products)
		if !(d.error < unusable) {
			return
		}
		primal, dual := b.reach(d)
		b.move(d, fraction*primal, fraction*dual)
		b.measure()
	}
}

// Sharpen gives the factors twice the digits, and reports false if they have them already.
func (b *Barrier) Sharpen() bool {
	if b.factor.Precise {
		return false
	}
	b.factor.Precise, b.least = true, leastPreciseProximal
	return true
}

// steady answers a linear system that was not solved: with more digits, or else with larger proximal terms. It reports false if nothing is left.
func (b *Barrier) steady() bool {
	const growth = 30
	if !b.Sharpen() {
		b.proximal *= growth
		b.least = b.proximal
	}
	return b.proximal < growth*firstProximal
}

// Step takes one, and reports false after a stop or where floating point has failed.
func (b *Barrier) Step() bool {
	const shrink, relief, memory, leastCentring = 10, 3, 0.5, 1e-4
	if b.factor.stopped() || !b.prepare() {
		return false
	}
	products := make([]float64, len(b.Sides))
	d := b.direction(products)
	if !(d.error < unusable) {
		return b.steady() && b.Step()
	}
	primal, dual := b.reach(d)
	primal, dual = min(primal, 1), min(dual, 1)
	gap := 0.0
	for k := range b.Sides {
		gap += (b.Slack[k].Hi + primal*d.slack[k]) * (b.Price[k].Hi + dual*d.price[k])
	}
	mean := b.Gap / float64(max(len(b.Sides), 1))
	left := gap / b.Gap
	centre := mean * min(max(left*left*left, leastCentring), 1)
	// After a short prediction, its second-order term says little.
	trust := min(1, shrink*min(primal, dual))
	for k := range products {
		products[k] = centre - trust*d.slack[k]*d.price[k]
	}
	if len(products) > 0 {
		d = b.direction(products)
	}
	primal, dual = b.reach(d)
	primal, dual = fraction*primal, fraction*dual
	if b.curved() {
		primal = min(primal, dual)
		dual = primal
	}
	for k := range b.Sides {
		b.Trend[k] = memory*b.Trend[k] + math.Log((1+primal*d.slack[k]/b.Slack[k].Hi)/(1+dual*d.price[k]/b.Price[k].Hi))
	}
	b.move(d, primal, dual)
	b.measure()
	if b.factor.Precise {
		b.least = max(b.least/relief, leastPreciseProximal)
	}
	b.proximal = max(b.proximal/shrink, b.least)
	b.Steps++
	return b.Primal+b.Dual+b.Gap < math.Inf(1)
}

// curved reports whether H is not zero. A semidefinite one then has a diagonal.
func (b *Barrier) curved() bool {
	for _, d := range b.Diagonal {
		if d.Hi != 0 {
			return true
		}
	}
	return false
}
