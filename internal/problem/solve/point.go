package solve

import (
	"io"
	"math"
	"math/big"
	"slices"

	"copos/internal/format/safefile"
	"copos/internal/problem/decide"
	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

// prove tests y exactly, within the given work for each block unless that is zero.
// It returns the point with its proof, or else a cut that y violates, or neither.
func (s *solver) prove(m *model, y []*big.Rat, work int64) (point *record.Point, violated *cut) {
	if m.reduction != nil {
		return s.proveOnFaces(m, y, work)
	}
	if work == 0 && m == s.whole {
		defer s.approach(y)()
	}
	point = &record.Point{Y: y, Cost: m.Cost(y)}
	point.Trees, s.err = s.Spool()
	weights, _ := conic.Weights(-1, y)
	for _, b := range m.blocks {
		r := s.test(b.Combine(weights), point.Trees, work)
		if r.Verdict() == decide.Copositive {
			point.Version = max(point.Version, r.Version)
			continue
		}
		point.Close()
		if r.Vector == nil {
			return nil, nil
		}
		return nil, m.newCut(b, r.Found)
	}
	return point, nil
}

// test decides one block, and adds its tree to the others.
func (s *solver) test(a *matrix.Sym, trees *safefile.Spool, work int64) (r decide.Result) {
	switch {
	case s.stopped():
	case a.Order() == 1 && a.Nonnegative():
		r.Claim = check.Copositive
	default:
		r, s.err = decide.Auto.Test(s.ctx, a, pool.Config{Threads: s.Threads, Proof: trees.Writer(), MaxWork: work})
		if trees != nil && s.err == nil {
			_, s.err = io.WriteString(trees, "end\n")
		}
	}
	if s.err != nil {
		return decide.Result{}
	}
	return r
}

// decimals returns a point near the path's, in short decimals, whose objective is higher by less than the
// given amount. A centre may be barely feasible between the cuts, so it first moves towards the deep point.
func (p *path) decimals(amount float64) []*big.Rat {
	const touching = 1e-3
	inner, cuts := slices.Clone(p.y), slices.Clone(p.cuts)
	if p.deep != nil {
		rise := dense.Dot(p.model.cost, p.deep) - dense.Dot(p.model.cost, p.y)
		share := min(0.1, 0.8*amount/max(rise, math.SmallestNonzeroFloat32))
		for _, k := range p.free {
			inner[k] += share * (p.deep[k] - p.y[k])
		}
	}
	for _, h := range p.hunts {
		for _, x := range h.below(touching) {
			cuts = append(cuts, p.newCut(h.of(), x))
		}
	}
	y, share := make([]*big.Rat, len(p.y)), 0.1/math.Sqrt(float64(len(p.y)))
	tolerances := make([]float64, len(y))
	for k, v := range inner {
		tolerances[k] = min(1+math.Abs(v), share*amount/math.Abs(p.model.cost[k]))
	}
	for _, c := range cuts {
		slack := c.at(inner) + c.lift*p.ease[c.block.index]
		for k, v := range c.a {
			if v != 0 {
				tolerances[k] = min(tolerances[k], share*slack/math.Abs(v))
			}
		}
	}
	for k, v := range inner {
		y[k] = decimal(p.unscale(k, v), p.unscale(k, max(tolerances[k], noise*math.Abs(v)/100, math.SmallestNonzeroFloat32)))
	}
	return y
}

// decimal returns a multiple of a power of ten within the tolerance of v.
func decimal(v, tolerance *big.Rat) *big.Rat {
	const log2 = 0.30103
	digits := int64(math.Ceil(log2 * float64(tolerance.Denom().BitLen()-tolerance.Num().BitLen())))
	unit := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(max(digits, -digits)), nil))
	if digits > 0 {
		unit.Inv(unit)
	}
	count, _ := new(big.Rat).SetString(new(big.Rat).Quo(v, unit).FloatString(0))
	return count.Mul(count, unit)
}

// simplest returns the path's point in the simplest fractions within the given relative tolerance.
func (p *path) simplest(tolerance float64) []*big.Rat {
	y := make([]*big.Rat, len(p.y))
	for k, v := range p.y {
		y[k] = nearest(p.unscale(k, v), p.unscale(k, tolerance*max(1, math.Abs(v))))
	}
	return y
}

// nearest returns the nearest integer or else the simplest fraction within the tolerance of v.
func nearest(v, tolerance *big.Rat) *big.Rat {
	whole, _ := new(big.Rat).SetString(v.FloatString(0))
	if away := new(big.Rat).Sub(v, whole); away.Abs(away).Cmp(tolerance) <= 0 {
		return whole
	}
	return rational.Simplest(v, tolerance)
}

// project changes as few entries of y as make Σ row[k]·y_k = row[0] hold for every row, or returns nil.
func project(y []*big.Rat, rows []matrix.Vector) []*big.Rat {
	columns := make([]matrix.Vector, len(y))
	for k := range columns {
		for _, row := range rows {
			columns[k] = append(columns[k], row[k+1])
		}
	}
	moved := rational.Independent(columns, len(rows))
	if len(rational.Independent(rows, len(y)+1)) > len(moved) {
		return nil
	}
	weights, den := conic.Weights(-1, y)
	var system []matrix.Vector
	for _, row := range rows {
		var equation matrix.Vector
		for _, k := range moved {
			equation = append(equation, row[k+1])
		}
		system = append(system, append(equation, row.Dot(weights)))
	}
	steps := rational.Solve(system, len(moved))
	if steps == nil {
		return nil
	}
	y = slices.Clone(y)
	for l, k := range moved {
		y[k] = new(big.Rat).Sub(y[k], new(big.Rat).SetFrac(steps[l], new(big.Int).Mul(steps[len(moved)], den)))
	}
	return y
}

// inspect reports whether floating point finds nothing against y. If so, it returns the cuts that y seems to meet exactly.
func (p *path) inspect(y []*big.Rat) (touched []*cut, plausible bool) {
	const touching = 1e-10
	if y == nil {
		return nil, false
	}
	floats := p.rescale(y)
	blur := resolution * max(1, slices.Max(floats), -slices.Min(floats))
	for _, c := range p.cuts {
		if slack := c.at(floats); slack < -blur*max(1, c.lift) {
			return nil, false
		} else if slack < blur*max(1, c.lift) {
			touched = append(touched, c)
		}
	}
	for _, h := range p.hunts {
		if !h.load(floats, blur) {
			return nil, false
		}
		h.search(p.ctx)
		if len(h.below(-noise)) > 0 {
			return nil, false
		}
		for _, x := range h.below(touching) {
			touched = append(touched, p.newCut(h.of(), x))
		}
	}
	return touched, true
}

func (p *path) plausible(y []*big.Rat) bool {
	_, plausible := p.inspect(y)
	return plausible
}
