package solve

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/clp"
	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
)

// A master is the dual of the LP over some cuts, without the box: weights w ≥ 0 with Σ w·a = cost,
// and the largest Σ w·b. On a lifting path the cost is zero, and Σ w·lift = 1.
type master struct {
	*path
	lp      *clp.Model
	cuts    []*cut
	problem clp.Problem
	basis   clp.Basis
	weights []float64
	// distance is by how much its value lies below that of the path's point.
	distance float64
}

// master solves the LP from the basis of the last. It returns nil if there are no such weights.
func (p *path) master(lp *clp.Model, cuts []*cut) *master {
	if len(cuts) == 0 {
		return nil
	}
	m := &master{path: p, lp: lp, cuts: cuts}
	q := &m.problem
	q.RowLower = slices.Clone(p.model.cost)
	if p.lifting {
		q.RowLower = append(make([]float64, p.variables), 1)
	}
	q.RowUpper, q.Start = q.RowLower, []int32{0}
	// The cost of a weight is its slack, in units of the gap: that differs from −b by a constant, and is well scaled.
	const dearest = 1e9
	for _, c := range cuts {
		for k, v := range append(c.a[:p.variables:p.variables], c.lift)[:len(q.RowLower)] {
			if v != 0 {
				q.Index, q.Value = append(q.Index, int32(k)), append(q.Value, v)
			}
		}
		q.Start, q.Objective = append(q.Start, int32(len(q.Index))), append(q.Objective, max(-dearest, min(dearest, (c.at(p.y)+c.lift*p.t)/p.gap())))
		m.basis = append(m.basis, c.status)
	}
	q.ColumnLower, q.ColumnUpper = make([]float64, len(cuts)), slices.Repeat([]float64{clp.Infinity}, len(cuts))
	m.basis = append(m.basis, p.rowStatus...)
	if !m.run() {
		return nil
	}
	for j, c := range cuts {
		c.status = m.basis[j]
		m.distance += m.weights[j] * q.Objective[j] * p.gap()
	}
	p.rowStatus = m.basis[len(cuts):]
	return m
}

func (m *master) run() bool {
	var err error
	m.weights, m.basis, err = m.lp.Solve(m.ctx, &m.problem, m.basis)
	return err == nil
}

// An equation is its coefficients and then its right side, as integers over den.
type equation struct {
	integers matrix.Vector
	den      *big.Int
}

// equations returns the exact rows of the LP on the given cuts, each with its right side.
// An unknown is a weight in the user's units, over the denominator of its block.
func (m *master) equations(cuts []*cut) (rows []equation) {
	add := func(row []*big.Rat) {
		integers, den := matrix.Common(row)
		rows = append(rows, equation{integers, den})
	}
	for k, cost := range m.Objective {
		var row []*big.Rat
		for _, c := range cuts {
			row = append(row, new(big.Rat).SetInt(c.exact()[k+1]))
		}
		if m.lifting {
			cost = new(big.Rat)
		}
		add(append(row, cost))
	}
	if m.lifting {
		var row []*big.Rat
		for _, c := range cuts {
			row = append(row, new(big.Rat).Mul(new(big.Rat).SetFloat64(c.lift), m.toScaled(c)))
		}
		add(append(row, big.NewRat(1, 1)))
	}
	return rows
}

// toScaled returns the factor from the unknown of a cut to its weight in the LP.
func (m *master) toScaled(c *cut) *big.Rat {
	return times(new(big.Rat).SetInt(c.block.Den), m.costExp-c.exp)
}

// dual returns exact weights, or nil. It solves the basis exactly. If that leaves a weight
// below zero or a row unmet, it magnifies the error, and lets CLP find a better basis.
func (m *master) dual() *record.Dual {
	const refinements = 4
	for range refinements {
		var places []int
		var basic []*cut
		for j, c := range m.cuts {
			if m.basis.Basic(j) {
				places, basic = append(places, j), append(basic, c)
			}
		}
		rows := m.equations(basic)
		var tight []matrix.Vector
		for k, row := range rows {
			if !m.basis.Basic(len(m.cuts) + k) {
				tight = append(tight, row.integers)
			}
		}
		solution := rational.Solve(tight, len(basic))
		if solution == nil || m.stopped() {
			return nil
		}
		if !m.magnify(rows, places, solution) {
			return m.confirmed(collect(basic, solution))
		}
		if !m.run() {
			return nil
		}
	}
	return nil
}

// confirmed returns d, unless it belongs to a reduced program and misses an equation of the whole.
func (m *master) confirmed(d *record.Dual) *record.Dual {
	if m.reduction != nil && !m.reduction.meets(d, !m.lifting) {
		return nil
	}
	return d
}

// magnify reports whether an exact solution on the given places is in error. If so, it makes the LP one for the correction.
func (m *master) magnify(rows []equation, places []int, solution matrix.Vector) bool {
	// Bounds further away than far are as good as none.
	const far = 1e7
	den, q, worst := solution[len(places)], &m.problem, 0.0
	missing, weights := make([]float64, len(rows)), make([]float64, len(m.cuts))
	wrong := slices.ContainsFunc(solution, func(v *big.Int) bool { return v.Sign() < 0 })
	signed := append(slices.Clone(solution[:len(places)]), new(big.Int).Neg(den))
	for k, row := range rows {
		excess, exp := row.integers.Dot(signed), 0
		if k < m.variables {
			exp = m.exp[k+1] + m.costExp
		}
		missing[k], wrong = -scaled(excess, new(big.Int).Mul(row.den, den), exp), wrong || excess.Sign() != 0
		worst = max(worst, math.Abs(missing[k]))
	}
	for l, j := range places {
		factor := m.toScaled(m.cuts[j])
		weights[j] = scaled(new(big.Int).Mul(solution[l], factor.Num()), new(big.Int).Mul(den, factor.Denom()), 0)
		worst = max(worst, -weights[j])
	}
	if wrong && worst > 0 {
		for j, w := range weights {
			q.ColumnLower[j] = max(-w/worst, -far)
		}
		dense.Scale(1/worst, missing)
		q.RowLower, q.RowUpper = missing, missing
	}
	return wrong
}

// collect returns the dual of a solution.
func collect(cuts []*cut, solution matrix.Vector) *record.Dual {
	d, sum, den := new(record.Dual), new(big.Int), solution[len(cuts)]
	for j, c := range cuts {
		if solution[j].Sign() > 0 {
			sum.Add(sum, new(big.Int).Mul(solution[j], c.exact()[0]))
			weight := new(big.Rat).SetFrac(new(big.Int).Mul(solution[j], c.block.Den), den)
			d.Terms = append(d.Terms, record.BlockTerm{Block: c.block.index, Term: rational.NewTerm(weight, c.x)})
		}
	}
	d.Value = new(big.Rat).SetFrac(sum, den)
	return d
}
