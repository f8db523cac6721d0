package solve

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

// heaviest returns the cuts of the largest weights, a few for each variable.
func (p *path) heaviest() []*cut {
	cuts := slices.SortedStableFunc(slices.Values(p.cuts), func(c, d *cut) int { return cmp.Compare(d.weight, c.weight) })
	return cuts[:min(len(cuts), 4*len(p.free)+20)]
}

// simpleCuts returns the cuts on vectors of small integers that lie near the heaviest.
func (p *path) simpleCuts() (cuts []*cut) {
	seen := map[string]bool{}
	for _, c := range p.heaviest() {
		top := slices.Index(c.floats, slices.Max(c.floats))
		for _, inverse := range []int64{30, 1000, 30_000} {
			var ratios []*big.Rat
			for i, v := range c.x {
				ratios = append(ratios, nearest(new(big.Rat).SetFrac(v, c.x[top]), times(big.NewRat(1, inverse), c.block.exp[i]-c.block.exp[top])))
			}
			x, den := matrix.Common(ratios)
			key := fmt.Sprint(c.block.index, x)
			if seen[key] || den.Cmp(big.NewInt(max(inverse/30, 30))) > 0 {
				continue
			}
			seen[key] = true
			if x = c.block.face.near(x); x != nil {
				cuts = append(cuts, p.newCut(c.block, x))
			}
		}
	}
	return cuts
}

// zeros returns the cuts that y meets exactly, on the supports of those that it touches.
func (p *path) zeros(y []*big.Rat, touched []*cut) (cuts []*cut) {
	weights, _ := conic.Weights(-1, y)
	seen, slacks := map[string]bool{}, map[*block]*matrix.Sym{}
	for _, c := range touched {
		support := c.x.Support()
		key := fmt.Sprint(c.block.index, support)
		if seen[key] || p.stopped() {
			continue
		}
		seen[key] = true
		if slacks[c.block] == nil {
			slacks[c.block] = c.block.Combine(weights)
		}
		if x := c.block.stationary(slacks[c.block], c.x); x.InOrthant() && slacks[c.block].Value(x).Sign() == 0 {
			cuts = append(cuts, p.newCut(c.block, x))
		}
	}
	return cuts
}

// stationary returns the vector with the zeros of x that a has as its zero there, if it has one.
func (b *block) stationary(a *matrix.Sym, x matrix.Vector) matrix.Vector {
	support := x.Support()
	if last := len(support) - 1; b.face == nil {
		if z := a.Stationary(support[:last], support[last]); z != nil {
			return rational.Spread(z, a.Order(), support)
		}
		return nil
	}
	span := b.face.on(x)
	last := len(span.Basis) - 1
	z := span.Gram(a).Stationary(matrix.All(last), last)
	if z == nil {
		return nil
	}
	found := rational.InBasis(span, z)
	if !found.X.InOrthant() {
		found = found.Negated()
	}
	return found.X
}

// complementary returns the equations that every y of the dual's value must meet: S(y)x is zero on the support of each term.
func (m *model) complementary(d *record.Dual) (rows []matrix.Vector) {
	for _, t := range d.Terms {
		b := m.blocks[t.Block]
		gradient := b.gradient(rational.Spread(t.Values, b.Order, t.Index), m.variables)
		for _, i := range t.Index {
			rows = append(rows, gradient[i])
		}
	}
	return rows
}

// gradient returns for each entry of F_k·x its numerators, for k from 0.
func (b *block) gradient(x matrix.Vector, variables int) []matrix.Vector {
	rows := make([]matrix.Vector, b.Order)
	for i := range rows {
		rows[i] = matrix.NewVector(variables + 1)
	}
	var product big.Int
	for _, e := range b.Entries {
		if x[e.J].Sign() != 0 {
			rows[e.I][e.K].Add(rows[e.I][e.K], product.Mul(e.Value, x[e.J]))
		}
		if e.I != e.J && x[e.I].Sign() != 0 {
			rows[e.J][e.K].Add(rows[e.J][e.K], product.Mul(e.Value, x[e.I]))
		}
	}
	return rows
}

// simplify tries to make the bounds meet, from a simple X or from a simple y. work limits each exact test.
func (s *solver) simplify(p *path, work int64) {
	if lp := p.master(s.lp, slices.Concat(p.simpleCuts(), slices.DeleteFunc(slices.Clone(p.cuts), func(c *cut) bool { return !c.kept }))); lp != nil && lp.distance < 2*p.gap() {
		s.offerLower(lp.dual())
	}
	var rows []matrix.Vector
	if s.result.Lower != nil && p.reduction == nil {
		rows = p.complementary(s.result.Lower)
	} else if s.result.Lower != nil {
		costs, _ := matrix.Common(append([]*big.Rat{s.result.Lower.Value}, p.Objective...))
		rows = []matrix.Vector{costs}
	}
	met := s.result.Lower != nil && project(p.simplest(1), rows) != nil
	tried := map[string]bool{}
	try := func(y []*big.Rat) {
		key := fmt.Sprint(y)
		if y == nil || tried[key] || s.result.Exact() || s.result.Point != nil && p.Cost(y).Cmp(s.result.Point.Cost) > 0 {
			return
		}
		tried[key] = true
		touched, plausible := p.inspect(y)
		if !plausible {
			return
		}
		if lp := p.master(s.lp, p.zeros(y, touched)); lp != nil {
			s.offerLower(lp.dual())
		}
		if s.result.Lower != nil && s.result.Lower.Value.Cmp(p.Cost(y)) == 0 || slices.Max(p.ease) > 0 && !s.close() {
			point, _ := s.prove(p.model, y, work)
			s.offerUpper(point)
		}
	}
	for tolerance := 0.1; tolerance > resolution && !s.result.Exact() && !s.stopped(); tolerance /= 10 {
		y := p.simplest(tolerance)
		try(y)
		if met {
			try(project(y, rows))
		} else if s.equations != nil {
			try(project(y, s.equations))
		}
	}
}
