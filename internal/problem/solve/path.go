package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"copos/internal/propose/clp"
	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
)

const (
	// The box starts at firstBox, grows by boxStep, and ends at lastBox.
	firstBox, boxStep, lastBox = 64, 16, 1e15
	// muStep is the factor by which μ falls.
	muStep = 4
	// resolution is the relative gap at which floating point ends.
	resolution = 1e-13
	// setbacks is the number of failures to centre after which a path gives up.
	setbacks = 4
	// These give the number of cuts that a path keeps at first.
	cutsPerVariable, spareCuts = 8, 60
)

// A path follows the centres of the cuts towards their minimum, and adds cuts wherever
// a centre is not feasible. A box keeps it finite, and grows whenever it is in the way.
type path struct {
	*model
	ctx context.Context
	// cuts has at most capacity that are not seeds, once it is pruned.
	cuts     []*cut
	capacity int
	y        []float64
	// A lifting path minimizes the t that makes S(y) + t·E copositive. Another adds only ease·E to each block.
	lifting bool
	t       float64
	ease    []float64
	// free lists the variables that do not lean. The others are at the box.
	free []int
	box  float64
	// sides holds the slacks and weights of the box.
	sides []cut
	centring
	// anchor is a point inside all cuts, to start again from, and deep is the first feasible centre.
	anchor, deep     []float64
	rounds, failures int
	// rowStatus is that of the rows in the last LP.
	rowStatus clp.Basis
}

func newPath(ctx context.Context, m *model, cuts []*cut, start []float64, lifting bool, ease []float64) *path {
	p := &path{model: m, ctx: ctx, cuts: cuts, anchor: slices.Clone(start), lifting: lifting, ease: ease, box: firstBox}
	for k, lean := range m.lean {
		if lean == 0 {
			p.free = append(p.free, k)
		}
		for math.Abs(start[k]) > p.box*(0.5+math.Abs(lean)) {
			p.box *= 2
		}
	}
	p.capacity = cutsPerVariable*len(p.free) + spareCuts
	p.restart()
	return p
}

func (p *path) stopped() bool { return p.ctx.Err() != nil }

// restart goes back to the anchor, with a μ that suits it.
func (p *path) restart() {
	p.y, p.t = slices.Clone(p.anchor), 0
	p.pin()
	for _, c := range p.cuts {
		if p.lifting {
			p.t = max(p.t, 1-2*c.at(p.y)/c.lift)
		}
	}
	p.mu = max(1, p.t)
	for _, c := range p.cuts {
		c.slack = max(math.Abs(p.room(c)), resolution)
		c.weight = p.mu / c.slack
	}
	p.resetSides()
}

func (p *path) pin() {
	for k, lean := range p.lean {
		if lean != 0 {
			p.y[k] = lean * p.box
		}
	}
}

// coordinates returns the free variables, and t if that is one.
func (p *path) coordinates(y []float64, t float64) []float64 {
	v := make([]float64, 0, len(p.free)+1)
	for _, k := range p.free {
		v = append(v, y[k])
	}
	if p.lifting {
		v = append(v, t)
	}
	return v
}

// resetSides gives each free variable two sides, and t a floor.
func (p *path) resetSides() {
	p.sides = p.sides[:0]
	for k, v := range p.coordinates(p.y, p.t) {
		p.sides = append(p.sides, cut{slack: p.box + v, weight: p.mu / (p.box + v)})
		if k < len(p.free) {
			p.sides = append(p.sides, cut{slack: p.box - v, weight: p.mu / (p.box - v)})
		}
	}
}

// room returns the slack of a cut at the current point.
func (p *path) room(c *cut) float64 { return c.at(p.y) + c.lift*(p.t+p.ease[c.block.index]) }

// centre moves to the centre for μ, and reports whether it got there.
func (p *path) centre() bool {
	rows, pinned := slices.Clone(p.cuts), slices.Clone(p.y)
	for _, k := range p.free {
		pinned[k] = 0
	}
	c := &p.centring
	c.y, c.cost, c.b = p.coordinates(p.y, p.t), p.coordinates(p.model.cost, 1), c.b[:0]
	if p.lifting {
		clear(c.cost[:len(p.free)])
	}
	c.columns.Reset(len(c.y), len(p.cuts)+len(p.sides))
	for j, row := range p.cuts {
		for k, v := range p.coordinates(row.a, row.lift) {
			c.columns.Set(k, j, v)
		}
		c.b = append(c.b, -row.at(pinned)-row.lift*p.ease[row.block.index])
	}
	for k := range p.sides {
		c.columns.Set(k/2, len(rows), float64(1-2*(k%2)))
		rows, c.b = append(rows, &p.sides[k]), append(c.b, -p.box)
	}
	c.slack, c.weight = c.slack[:0], c.weight[:0]
	for _, row := range rows {
		c.slack, c.weight = append(c.slack, row.slack), append(c.weight, row.weight)
	}
	if !c.run(p.stopped) {
		return false
	}
	for j, row := range rows {
		row.slack, row.weight = c.slack[j], c.weight[j]
	}
	for l, k := range p.free {
		p.y[k] = c.y[l]
	}
	if p.lifting {
		p.t = c.y[len(p.free)]
	}
	return true
}

// settle adds cuts until local search finds the centre feasible. It reports false if it cannot go on.
func (p *path) settle() bool {
	// After patience rounds, the same cuts may be coming and going, so more are kept.
	const patience, growth = 12, 20
	for round := 0; !p.stopped() && p.failures < setbacks; round++ {
		p.rounds++
		if round > patience && p.capacity < len(p.cuts) {
			p.capacity += p.capacity / growth
		}
		if !p.centre() {
			p.failures++
			p.restart()
			continue
		}
		p.prune()
		found := p.separate()
		if len(found) == 0 && p.deep == nil && !p.lifting {
			p.deep = slices.Clone(p.y)
		}
		if len(found) == 0 {
			return !p.stopped()
		}
		p.add(found...)
	}
	return false
}

// prune drops the cuts that shape the centre least, if there are too many.
func (p *path) prune() {
	shares, order := p.leverage(), matrix.All(len(p.cuts))
	slices.SortStableFunc(order, func(j, l int) int { return cmp.Compare(shares[l], shares[j]) })
	var kept []*cut
	room := p.capacity
	for _, j := range order {
		if c := p.cuts[j]; c.kept {
			kept = append(kept, c)
		} else if room > 0 {
			kept, room = append(kept, c), room-1
		}
	}
	p.cuts = kept
}

// separate returns the cuts that local search finds violated.
func (p *path) separate() (found []*cut) {
	for _, h := range p.hunts {
		if !h.load(p.y, p.t+p.ease[h.of().index]) {
			continue
		}
		h.search(p.ctx)
		for _, x := range h.below(-noise) {
			if c := p.newCut(h.of(), x); p.room(c) < 0 {
				found = append(found, c)
			}
		}
	}
	return found
}

// work returns about the nanoseconds that the path has taken.
func (p *path) work() int64 {
	const stepsPerRound = 4
	work := int64(p.rounds) * stepsPerRound * int64(len(p.cuts)+len(p.sides)) * int64(len(p.free)*len(p.free)/4+len(p.y))
	for _, h := range p.hunts {
		work += int64(h.spent())
	}
	return work
}

// add takes in cuts, as if they left room enough to start from.
func (p *path) add(cuts ...*cut) {
	for _, c := range cuts {
		c.slack = max(math.Abs(p.room(c)), p.width(p.coordinates(c.a, c.lift)), math.SmallestNonzeroFloat32)
		c.weight = p.mu / c.slack
		p.cuts = append(p.cuts, c)
	}
}

// gap returns a bound on how far the centre is from the minimum over the cuts and the box.
func (p *path) gap() float64 { return p.mu * float64(len(p.cuts)+len(p.sides)) }

// tighten lowers μ. It reports false if floating point could not follow.
func (p *path) tighten() bool {
	size := p.size()
	if !p.lifting {
		size = 1e-3
		for k, v := range p.y {
			size += math.Abs(v * p.model.cost[k])
		}
	}
	p.mu /= muStep
	return p.mu*float64(len(p.free)+1) > resolution*size
}

// size returns the scale of the point.
func (p *path) size() float64 { return p.box / firstBox }

// refute takes in a cut that the exact test has found, and reports false if that keeps happening in vain.
func (p *path) refute(c *cut) bool {
	if p.room(c) > 0 {
		p.failures++
	}
	p.add(c)
	for _, h := range p.hunts {
		if h.of() == c.block {
			h.remember(c)
		}
	}
	return p.failures < setbacks
}

// boxed reports whether the box holds the centre back by more than the gap explains.
func (p *path) boxed() bool {
	force := make([]float64, len(p.y))
	for _, c := range p.cuts {
		dense.Axpy(c.weight, c.a, force)
	}
	for l, k := range p.free {
		force[k] = p.sides[2*l].weight - p.sides[2*l+1].weight
	}
	return max(slices.Max(force), -slices.Min(force))*p.box > 10*p.gap()
}

// widen grows the box, and reports false if it is at its limit.
func (p *path) widen() bool {
	p.box *= boxStep
	p.mu *= boxStep
	p.pin()
	for _, c := range p.cuts {
		c.slack = max(c.slack, p.room(c))
		c.weight = p.mu / c.slack
	}
	p.resetSides()
	return p.box < lastBox
}

// value returns the size of the objective.
func (p *path) value() float64 { return math.Abs(dense.Dot(p.model.cost, p.y)) }
