package facet

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

const (
	// The interior-point method serves up to these dimensions, in general and on a box, and ADMM beyond.
	interiorSize, boxInterior = 64, 12
	// ADMM's penalty is rho times the root of the number of forms. Its value is looked at every settle steps.
	rho, settle = 3, 28
	// It gives up after most steps below zero, or when hope times its last gain would not reach zero.
	most, hope = 400, 2
	// spareShare is the part of the bounds' work that may go into lower targets, for a bound to show at a limit.
	spareShare = 0.1
	// MostForms is the number beyond which no bound fits in memory.
	MostForms = 2500
	// leastWeight keeps the weight of t in the bound's solution from zero.
	leastWeight = 1e-9
)

// An iterate is that of ADMM on the given forms, for the children to start from.
type iterate struct {
	forms   []int
	w       []float32
	costExp int
}

// tryBound looks for a cover, and for lower points near the bound's solution. It reports whether the node is closed.
func (e *explorer) tryBound(v *view) bool {
	if v == nil || len(v.forms) > MostForms || len(v.forms) < 2 {
		return false
	}
	for {
		_, target := e.goal()
		if cover := e.prove(v, target, false); cover != nil {
			e.close(cover, target, tableau.Strict)
			return true
		}
		if v.primal != nil && v.centre != nil {
			e.descend(v, v.starts())
		}
		_, next := e.goal()
		if e.turn.Stopped() || v.primal == nil {
			return false
		}
		if v.t == nil {
			e.Estimate = -float64(e.Splits)
			return false
		}
		// The bound's value says about how far the target would have to fall.
		fall := v.value / max(dense.Dot(v.t, v.primal.Times(v.t)), leastWeight)
		if v.offset(next)-v.offset(target) < fall && next.Cmp(target) < 0 {
			continue
		}
		e.lowerTarget(v, target, min(fall, 0))
		return false
	}
}

// lowerTarget records the node's estimate, and proves a bound near it if there is work to spare.
func (e *explorer) lowerTarget(v *view, target *big.Rat, fall float64) {
	step := new(big.Rat).SetFloat64(fall)
	if step == nil {
		return
	}
	step.Mul(step, v.unit())
	first := e.Estimate == unknown
	e.Estimate, _ = new(big.Rat).Add(target, step).Float64()
	e.Estimate = min(max(e.Estimate, unknown/2), -unknown)
	e.mu.Lock()
	affords := float64(e.spare) < spareShare*float64(e.work)
	e.mu.Unlock()
	if !v.bounded || !affords && !first {
		return
	}
	primal, value, warm := v.primal, v.value, e.warm
	step.Sub(step.Mul(step, big.NewRat(9, 8)), new(big.Rat).Mul(v.unit(), big.NewRat(1, 1e5)))
	for tries := 0; tries < 2 || first && tries < 6; tries++ {
		lower := rational.DecimalAbove(new(big.Rat).Add(target, step), new(big.Rat).Quo(step, big.NewRat(-100, 1)))
		if e.Closer != nil && lower.Cmp(e.Closer.Bound) <= 0 || e.turn.Stopped() {
			break
		}
		if cover := e.prove(v, lower, true); cover != nil {
			e.Closer = covering(cover, lower)
			break
		}
		step.Add(step, step)
	}
	v.primal, v.value, e.warm = primal, value, warm
}

// prove returns a cover for the given target, or nil.
func (e *explorer) prove(v *view, target *big.Rat, spare bool) *tableau.Cover {
	cost, before := v.shifted(target), e.turn.Work()
	var n *dense.Mat
	if size := v.q.Cols; size <= interiorSize && (!e.boxed || size <= boxInterior) {
		n = e.byInteriorPoints(v, cost)
	} else {
		n = e.byADMM(v, cost)
	}
	e.mu.Lock()
	e.work += int(e.turn.Work() - before)
	if spare {
		e.spare += int(e.turn.Work() - before)
	}
	e.mu.Unlock()
	if n == nil {
		return nil
	}
	cover := e.confirm(v, n, cost, target)
	if cover == nil {
		v.value = 0
	}
	return cover
}

// confirm returns the cover of a multiplier for the cost at a target, or nil unless it holds exactly.
func (e *explorer) confirm(v *view, n, cost *dense.Mat, target *big.Rat) *tableau.Cover {
	gram := v.gram
	if v.t != nil && target.Cmp(v.target) != 0 {
		gram = v.node.Gram(polyhedral.Lowered(e.q, target))
	}
	if cover := v.round(n, cost); cover != nil && !e.turn.Stopped() && tableau.SurelyDefinite(v.node.Remainder(gram, cover)) {
		return cover
	}
	return nil
}

// roughBound gives a polytope a bound at once. At its analytic centre the scaled forms add up to s·t. So s²t² less
// their products is the sum of their squares, which is the identity, and a multiple of that outweighs any cost.
func (e *explorer) roughBound(v *view) {
	const margin, tries = 2, 3
	m, sum := len(v.forms), v.sum()
	if m > 2*MostForms || e.Estimate != unknown {
		return
	}
	// Where the centre is not quite met, the sum is s·t + rest, and its square is at most 2s²t² + 2rest².
	s := dense.Dot(sum, v.centre) / dense.Dot(v.t, v.centre)
	weight := margin * (1 + math.Sqrt(dense.Dot(v.cost.Data, v.cost.Data)))
	for range tries {
		n := dense.New(m, m)
		for k := range m {
			for l := range k {
				n.SetSym(k, l, weight)
			}
		}
		step := new(big.Rat).SetFloat64(2 * weight * s * s)
		if step == nil {
			return
		}
		step.Mul(step, v.unit())
		lower := rational.DecimalAbove(new(big.Rat).Sub(v.target, step), new(big.Rat).Quo(step, big.NewRat(100, 1)))
		if cover := e.confirm(v, n, v.shifted(lower), lower); cover != nil {
			e.Closer = covering(cover, lower)
			return
		}
		weight *= margin
	}
}

// round returns the cover of a multiplier, with as few bits as its margin allows.
func (v *view) round(n, cost *dense.Mat) *tableau.Cover {
	rest := new(dense.Mat).MulT(v.q, new(dense.Mat).Mul(n, v.q))
	dense.Scale(-1, rest.Data)
	dense.Axpy(1, cost.Data, rest.Data)
	bits := 12
	for bits < 54 && !new(dense.Mat).Copy(rest).Cholesky(-math.Ldexp(8*math.Sqrt(float64(n.Rows)), -bits)) {
		bits += 6
	}
	exp, fractions := make([]int, n.Rows), make([]float64, n.Rows)
	for k, s := range v.scales {
		exp[k], fractions[k] = -s.exp-v.costExp, s.fraction
	}
	return admm.Round(n, v.forms, exp, fractions, bits)
}

// byInteriorPoints returns a multiplier that leaves the cost definite, or nil.
func (e *explorer) byInteriorPoints(v *view, cost *dense.Mat) *dense.Mat {
	// A branch needs a solution within this share of the value.
	// The iterate is feasible enough for that below rough, and for its own value below fine.
	const steps, leastMargin, fair, rough, fine = 60, 1e-13, 0.1, 1e-3, 1e-6
	p := &e.products
	p.Start(v.q, cost)
	for step := 0; step < steps && !e.turn.Stopped() && p.Step(); step++ {
		e.turn.Spend(p.StepWork())
		if p.Margin(leastMargin) {
			return &p.N
		}
		if upper := p.Upper(); p.Missed < rough && upper < 0 && math.Abs(upper-p.Lower) < -fair*upper {
			break
		}
	}
	v.primal, v.value = p.Primal(), p.Lower
	if p.Missed < fine {
		v.value = p.Upper()
	}
	return nil
}

// byADMM is byInteriorPoints for larger nodes. It starts from the iterate of the node's parent.
func (e *explorer) byADMM(v *view, cost *dense.Mat) *dense.Mat {
	s, m := &e.admm, len(v.forms)
	s.StartOn(v.q, cost, rho*math.Sqrt(float64(m)))
	if e.warm != nil {
		e.warm.restore(s.Iterate(), v)
	}
	var outcome admm.Outcome
	limit := most
	for last := math.Inf(-1); ; {
		stop := s.Steps() + settle
		outcome = s.Seek(func(steps int) bool { return steps >= stop || e.turn.Stopped() })
		if outcome == admm.Positive || outcome == admm.Failed || e.turn.Stopped() {
			break
		}
		// The value of the iterate rises as it becomes feasible. While it may reach zero, there is hope.
		value := s.Value()
		if value > 0 {
			limit = 8 * most
		}
		if s.Steps() >= limit || value < 0 && hope*math.Abs(value-last) < -value {
			break
		}
		last = value
	}
	e.turn.Spend(s.Work)
	s.Work = 0
	if outcome == admm.Positive {
		return s.Multiplier(new(dense.Mat))
	} else if outcome == admm.Failed || s.Steps() == 0 {
		return nil
	}
	v.primal, v.value = s.Reduced(), s.Value()
	e.warm = &iterate{forms: v.forms, costExp: v.costExp}
	for k := range m {
		for _, w := range s.Iterate().Row(k)[:k+1] {
			e.warm.w = append(e.warm.w, float32(w))
		}
	}
	return nil
}

func (it *iterate) restore(w *dense.Mat, v *view) {
	places := make([]int, len(v.forms))
	for k, form := range v.forms {
		places[k] = slices.Index(it.forms, form)
		for l, place := range places[:k+1] {
			if place < 0 || places[k] < 0 {
				continue
			}
			value := float64(it.w[places[k]*(places[k]+1)/2+place])
			if value < 0 { // It holds the multiplier, which scales with the cost.
				value = math.Ldexp(value, 2*(it.costExp-v.costExp))
			}
			w.SetSym(k, l, value)
		}
	}
}

// starts returns the mean of the bound's solution, and where it lies given that a form is large.
func (v *view) starts() [][]float64 {
	starts := [][]float64{v.primal.Times(v.normal)}
	scores, _, _ := v.scores()
	for _, k := range byFallingScore(scores)[:min(len(scores), 4)] {
		starts = append(starts, v.primal.Times(v.q.Row(k)))
	}
	return starts
}
