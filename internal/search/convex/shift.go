package convex

import (
	"math"
	"math/big"

	"copos/internal/propose/rational"
	"copos/internal/propose/sparse"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// shift takes σ·(x − lower)·(upper − x) from F for each variable in which it bends, with about the least σ from the
// given share of the diagonal on that makes it convex. It reports whether that has worked.
func (c *Curvature) shift(share float64) bool {
	const growth, largest, dearFactor = 2, 1e9, 1e7
	h := newHessian(c.F, curved(c.F))
	m := c.enclose(h.variables)
	if m == nil {
		return false
	}
	shifts := make([]float64, len(h.variables))
	if factor := sparse.NewLDL(len(h.variables), h.entries, c.stopped); factor != nil && factor.Work < dearFactor {
		for low, high := share/growth, largest; high > growth*low && !c.stopped(); {
			if middle := math.Sqrt(low * high); h.definite(factor, middle) {
				high, share = middle, middle
			} else {
				low = middle
			}
		}
		for i := range shifts {
			shifts[i] = share * (1 + 1.0/8)
		}
	} else {
		// The sums of the rows make the matrix diagonally dominant.
		for _, e := range h.entries {
			shifts[e.I] += math.Ldexp(math.Abs(e.Value.Hi), h.exp[e.I]-h.exp[e.J])
			shifts[e.J] += math.Ldexp(math.Abs(e.Value.Hi), h.exp[e.J]-h.exp[e.I])
		}
		for i, d := range h.diagonal {
			shifts[i] = max(shifts[i]*(1+share)-d.Hi*(1-math.Copysign(share, d.Hi)), 0)
		}
	}
	c.lessBounds(m, h, shifts)
	return c.prove()
}

// lessBounds takes the products of the bounds, with the given weights in the scale of a hessian.
func (c *Curvature) lessBounds(m *model, h *hessian, shifts []float64) {
	const bits = 24
	var weights []*big.Rat
	var products []record.Product
	for k, i := range h.variables {
		fraction, exp := math.Frexp(shifts[k])
		if b := m.bounds[i]; fraction > 0 && fraction < 1 {
			weight := new(big.Rat).SetFrac(big.NewInt(int64(math.Ceil(math.Ldexp(fraction, bits)))), new(big.Int).Mul(b[0].slope, b[1].slope))
			weights, products = append(weights, weight.Mul(weight, rational.PowerOfTwo(exp-bits-2*h.exp[k]))), append(products, record.Product{Left: b[0].row, Right: b[1].row})
		}
	}
	c.less(weights, products)
	c.loses = true
}

// enclose derives the bounds that some variables lack, and returns the model with them, or nil if there are none.
func (c *Curvature) enclose(variables []int) *model {
	m := newModel(c.Region)
	columns := make([][]int, m.n)
	for k, r := range m.rows {
		for _, i := range r.Index {
			columns[i] = append(columns[i], k)
		}
	}
	for _, i := range variables {
		for s, b := range m.bounds[i] {
			if b != nil {
				continue
			}
			found := c.extent(m, i, signs[s], columns[i])
			if found == nil {
				return nil
			}
			c.derive(m, polyhedral.Affine{Index: []int{i}, Values: matrix.Vector{big.NewInt(int64(signs[s]))}}, found)
		}
	}
	return m
}

// extent returns multipliers that bound sign·x_i from below: those of one row if that will do, and else of a linear program.
func (c *Curvature) extent(m *model, i, sign int, rows []int) (best *Multipliers) {
	f := linear(map[int]*big.Int{i: big.NewInt(int64(sign))}, big.NewInt(1))
	for _, k := range rows {
		r := m.rows[k]
		// The part of the model that the row needs, numbered afresh.
		part, y := &model{n: len(r.Index), rows: []row{r}}, matrix.Vector{big.NewInt(int64(sign)), nil}
		part.rows[0].Index = matrix.All(part.n)
		var own polyhedral.Quadratic
		for l, j := range r.Index {
			if part.bounds = append(part.bounds, m.bounds[j]); j == i {
				own, y[1] = linear(map[int]*big.Int{l: big.NewInt(int64(sign))}, f.Den), new(big.Int).Abs(r.Values[l])
				y[0].Mul(y[0], big.NewInt(int64(r.Values[l].Sign())))
			}
		}
		if found := part.multipliers(own, y, nil); found != nil && (best == nil || found.Bound.Cmp(best.Bound) > 0) {
			best = found
		}
	}
	if best != nil || c.stopped() {
		return best
	}
	r := &run{Goal: Goal{Room: func(upper *big.Rat) *big.Rat { return new(big.Rat).Add(new(big.Rat).Abs(upper), big.NewRat(1, 1)) }, Stopped: c.stopped}, region: c.Region}
	r.solve(m, f)
	return r.Dual
}

// derive adds the row a ≥ b, for a b just below the bound of the multipliers. They close the other side.
func (c *Curvature) derive(m *model, a polyhedral.Affine, found *Multipliers) {
	const spareBits = 20
	size := found.Bound.Num().BitLen() - found.Bound.Denom().BitLen()
	unit := rational.PowerOfTwo(size - spareBits)
	steps := polyhedral.Floor(new(big.Rat).Quo(found.Bound, unit))
	side := new(big.Rat).Mul(unit, new(big.Rat).SetInt(steps.Sub(steps, big.NewInt(1))))
	first, second := c.Region.Sides(a, side, side)
	_, multiple := first.Row(first.Count() - 1).Side(-1)
	// With the side b − a ≥ 0 they leave the constant bound − b of the zero function.
	farkas := &Multipliers{Bound: new(big.Rat).Sub(found.Bound, side), Den: new(big.Int).Mul(found.Den, multiple)}
	for _, p := range found.Products {
		farkas.Products = append(farkas.Products, record.Product{Weight: new(big.Int).Mul(p.Weight, multiple), Left: p.Left})
	}
	farkas.Products = append(farkas.Products, record.Product{Weight: found.Den, Left: -first.Count()})
	c.Region, c.steps = second, append(c.steps, func(l *record.Log) {
		l.Divide(a, side)
		farkas.Refute(l)
	})
	m.add(second.Count(), second.Row(second.Count()-1))
}

// Loses reports whether F may be below the objective.
func (c *Curvature) Loses() bool { return c.loses }
