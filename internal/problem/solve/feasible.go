package solve

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

// flat is the least t above which, in scaled units, a program counts as having no interior.
const flat = 1e-9

// mostZeros, and a few for each variable, are looked at for the equations that they force.
const mostZeros = 200

// A footing is the outcome of the search for a feasible point.
type footing struct {
	*path
	point  *record.Point
	farkas *record.Dual
	// inside says that the path's point is strictly feasible.
	inside bool
	// equations are linear inequalities that leave no room.
	equations []matrix.Vector
}

// findFooting minimizes the t that makes S(y) + t·E copositive, until t is negative or the LP shows that it cannot be zero.
func (s *solver) findFooting(m *model) footing {
	p := newPath(s.ctx, m, m.seeds(), make([]float64, m.variables), true, make([]float64, len(m.blocks)))
	f := footing{path: p}
	defer func() { s.result.Rounds += p.rounds }()
	for going := true; going && p.settle() && !s.stopped(); {
		switch {
		case p.t < -flat*p.size():
			var violated *cut
			f.point, violated = s.prove(m, p.decimals(math.Inf(1)), 0)
			if violated == nil {
				f.inside = true
				return f
			}
			going = p.refute(violated)
		case p.boxed():
			going = p.widen()
		default:
			f.farkas = s.refuteAll(p)
			if f.farkas != nil {
				return f
			}
			going = p.tighten()
		}
	}
	s.onBoundary(&f)
	return f
}

// refuteAll returns weights on the cuts that show them to have no common point, or nil.
func (s *solver) refuteAll(p *path) *record.Dual {
	if p.t <= 0 {
		return nil
	}
	lp := s.master(p)
	if lp == nil || p.t-lp.distance < p.t/100 {
		return nil
	}
	if d := lp.dual(); d != nil && d.Value.Sign() > 0 {
		return d
	}
	return nil
}

// onBoundary looks for a simple feasible point, where there seems to be no interior.
func (s *solver) onBoundary(f *footing) {
	for _, c := range f.cuts {
		if len(c.x.Support()) == 1 && f.tight(c) {
			f.equations = append(f.equations, c.exact())
		}
	}
	for _, equations := range [][]matrix.Vector{f.equations, f.forcedZeros()} {
		for tolerance := 0.1; tolerance > flat && f.point == nil && !s.stopped(); tolerance /= 10 {
			if y := project(f.simplest(tolerance), equations); f.plausible(y) {
				f.point, _ = s.prove(f.model, y, 0)
			}
		}
	}
}

// forcedZeros returns more equations that every feasible point seems to meet. At a simple zero x, an entry of
// S(y)x that is near zero is taken for zero. A diagonal entry that is always zero counts as such an x.
func (f *footing) forcedZeros() (rows []matrix.Vector) {
	y := f.simplest(resolution)
	weights, _ := conic.Weights(-1, y)
	zeros := slices.Concat(f.simpleCuts(), f.cuts)
	zeros = slices.DeleteFunc(zeros, func(c *cut) bool {
		return c.block.face != nil || !f.tight(c) || slices.MaxFunc(c.x, (*big.Int).Cmp).BitLen() > cutBits/2
	})
	for _, b := range f.blocks {
		for i := 0; i < b.Order && b.face == nil; i++ {
			if !slices.Contains(b.live, i) {
				zeros = append(zeros, f.newCut(b, rational.Unit(b.Order, i)))
			}
		}
	}
	for _, c := range zeros[:min(len(zeros), 4*f.variables+mostZeros)] {
		_, shift := c.block.floats(c.x)
		for i, row := range c.block.gradient(c.x, f.variables) {
			slope := scaled(row.Dot(weights), new(big.Int).Neg(new(big.Int).Mul(weights[0], c.block.Den)), f.exp[0]+c.block.exp[i]-shift)
			if math.Abs(slope) < math.Sqrt(flat)*f.size() && len(row.Support()) > 0 {
				rows = append(rows, row)
			}
		}
	}
	return rows
}

// tight reports whether a cut leaves no room at the end of a lifting path.
func (p *path) tight(c *cut) bool { return c.at(p.y) < 100*flat*p.size()*c.lift }

// eased returns what must be added to each block for the footing to be strictly feasible.
func (f footing) eased() []float64 {
	ease := make([]float64, len(f.blocks))
	for _, c := range f.cuts {
		if !f.inside && f.tight(c) {
			ease[c.block.index] = 2*max(f.t, 0) + flat*f.size()/10
		}
	}
	return ease
}
