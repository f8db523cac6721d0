package facet

import (
	"math/big"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

func (e *explorer) vanish(weights []polyhedral.Weight) {
	child, ok := e.node.Vanish(weights)
	if !ok {
		panic("the weights of a cone's forms failed their check")
	}
	e.turn.Log.Vanish(weights)
	e.node = child
}

// dropVanishing removes the forms that are zero on L, and reports whether there were any.
func (e *explorer) dropVanishing() bool {
	var weights []polyhedral.Weight
	for _, k := range e.live() {
		if e.node.Vanishes(e.node.Forms[k]) {
			weights = append(weights, polyhedral.Weight{Form: k, Value: big.NewRat(1, 1)})
		}
	}
	if weights != nil {
		e.vanish(weights)
	}
	return weights != nil
}

// rows returns the given forms on the basis.
func (e *explorer) rows(forms []int) []matrix.Vector {
	rows := make([]matrix.Vector, len(forms))
	for k, form := range forms {
		rows[k] = e.node.Values(e.node.Forms[form])
	}
	return rows
}

// farkas writes h/den as a weighted sum of the given forms on L. Or it returns a vector of L on which they
// are not negative, and h is. After a stop it returns neither, and reports false as for a vector.
func (e *explorer) farkas(forms []int, h matrix.Vector, den *big.Int) (weights []polyhedral.Weight, x polyhedral.Supported, ok bool) {
	values, y := rational.Farkas(e.rows(forms), h, e.turn.Stopped)
	if y != nil {
		return nil, rational.InBasis(e.node, y), false
	}
	for k, v := range values {
		if v.Sign() > 0 {
			weights = append(weights, polyhedral.Weight{Form: forms[k], Value: v.Quo(v, new(big.Rat).SetInt(den))})
		}
	}
	return weights, x, values != nil
}

// enterExactly returns a vector of L on which the given forms are positive.
// Or it finds forms among those that must be zero, and takes that step.
func (e *explorer) enterExactly(forms []int) (x polyhedral.Supported) {
	values, y := rational.Interior(e.rows(forms), len(e.node.Basis), e.turn.Stopped)
	if y != nil {
		return rational.InBasis(e.node, y)
	}
	var weights []polyhedral.Weight
	for k, v := range values {
		if v.Sign() > 0 {
			weights = append(weights, polyhedral.Weight{Form: forms[k], Value: v})
		}
	}
	if weights != nil {
		e.vanish(weights)
	}
	return x
}

// enter looks for an interior point, in floats if there is a view. It reports true if the view has one, and false if the node needs another view.
func (e *explorer) enter(v *view) bool {
	before := e.node
	if v != nil && v.centre != nil && e.isInterior(v.exact(v.centre)) {
		e.inside = true
		return true
	}
	if v != nil && len(v.tight) > 0 && len(v.tight) < len(v.forms) && !e.emptyOut(v) {
		e.enterExactly(v.tight)
	}
	if e.node == before {
		x := e.enterExactly(e.live())
		e.offer(x)
		e.inside, e.interior = e.node == before && !e.turn.Stopped(), x
	}
	return false
}

// emptyOut shows that all forms are zero, if the tight ones can make up for the sum of the others. It reports whether they can.
func (e *explorer) emptyOut(v *view) bool {
	const bits = 1 << 20
	var weights []polyhedral.Weight
	var factors []*big.Rat
	var others []int
	for k, form := range v.forms {
		if !slices.Contains(v.tight, form) {
			factor := big.NewRat(int64(v.scales[k].fraction*bits), bits)
			factor.Mul(factor, rational.PowerOfTwo(v.scales[k].exp))
			weights, factors, others = append(weights, polyhedral.Weight{Form: form, Value: factor}), append(factors, factor), append(others, form)
		}
	}
	numerators, den := matrix.Common(factors)
	sum := matrix.NewVector(len(e.node.Basis))
	for k, row := range e.rows(others) {
		sum = rational.Combine(big.NewInt(1), sum, new(big.Int).Neg(numerators[k]), row)
	}
	rest, ok := e.multipliers(v.tight, sum, den)
	if ok {
		e.vanish(slices.SortedFunc(slices.Values(append(weights, rest...)), func(a, b polyhedral.Weight) int { return a.Form - b.Form }))
	}
	return ok
}

func (e *explorer) isInterior(x polyhedral.Supported) bool {
	return !slices.ContainsFunc(e.live(), func(k int) bool { return e.node.Forms[k].Dot(x).Sign() <= 0 })
}

// findPoint is the step of a program of which no point is known. If t must be zero, −t² is nonnegative.
func (e *explorer) findPoint() {
	if !e.hasT() {
		e.close(record.NoCover(), nil, tableau.Weak)
		return
	}
	// A view needs a cone without lines, and any complement of them has a point if the cone has.
	whole := e.node
	for d := e.direction(); d.X != nil; d = e.direction() {
		e.node = e.node.Restrict(polyhedral.Unit(whole.Length, d.Support[0]))
	}
	v, narrow := e.newView(), len(e.node.Basis) < len(whole.Basis)
	e.scales = nil
	if v != nil && v.centre != nil && e.isInterior(v.exact(v.centre)) {
		e.offer(v.exact(v.centre))
	} else if narrow {
		v = nil
	}
	e.node = whole
	if _, target := e.goal(); target == nil {
		e.enter(v)
	}
}

// direction returns a nonzero vector of L on which the forms of C are zero, if there is one.
func (e *explorer) direction() (d polyhedral.Supported) {
	free := slices.DeleteFunc(e.live(), func(k int) bool { return e.node.Roles[k] != polyhedral.Free })
	// Short forms come first, since they keep the numbers short.
	slices.SortStableFunc(free, func(k, l int) int { return len(e.node.Forms[k].Support) - len(e.node.Forms[l].Support) })
	size := len(e.node.Basis)
	if len(free) >= size && len(rational.Independent(e.rows(free), size)) == size {
		return d
	}
	n := e.node
	for _, k := range free {
		n = n.Restrict(n.Forms[k])
	}
	if len(n.Basis) == 0 {
		return d
	}
	return n.Basis[0]
}

// followDirection takes the step for a direction, and reports whether there is one.
func (e *explorer) followDirection() bool {
	d := e.direction()
	if d.X == nil {
		return false
	}
	negative, positive, _ := e.node.Signs(d)
	if negative && !positive {
		d, negative, positive = d.Negated(), false, true
	}
	if !negative {
		e.offer(d)
	}
	if child, strength := e.node.Direction(e.q, d); strength != tableau.Fails {
		e.turn.Log.Direction(d.X)
		e.node, e.inside = child, e.inside && !positive
		if strength == tableau.Weak {
			e.turn.Weaken()
		}
	} else if !e.turn.Stopped() {
		e.followFlat(d, positive)
	}
	return true
}

// followFlat is the step for a zero d of the cone that is a direction. If it lies on a line, so does −d.
func (e *explorer) followFlat(d polyhedral.Supported, positive bool) {
	for {
		weights, x, ok := e.farkas(e.live(), e.node.Values(d.Image(e.q)), e.q.Den())
		switch {
		case x.X != nil:
			e.fall(x, d)
		case ok && positive:
			e.turn.Weaken()
			e.turn.Log.Flat(d.X, weights)
			e.node = nil
		case ok && e.inside:
			d, positive = d.Negated(), false
			continue
		case ok:
			e.enter(nil)
		}
		return
	}
}

// fall ends the search with a zero d and a vector x of the cone with xᵀq·d < 0.
func (e *explorer) fall(x, d polyhedral.Supported) {
	if e.book != nil && x.X[len(x.X)-1].Sign() > 0 {
		e.escape(x, d)
		return
	}
	// q(x + s·d) = q(x) + 2s·xᵀq·d
	slope, s := x.Dot(d.Image(e.q)), new(big.Int).Abs(x.Dot(x.Image(e.q)))
	s.Add(s.Quo(s, slope.Abs(slope)), big.NewInt(1))
	e.offer(polyhedral.NewSupported(rational.Combine(big.NewInt(1), x.X, s, d.X)))
}

// closeSemidefinite closes a node on whose L the form is semidefinite, and reports whether it did.
func (e *explorer) closeSemidefinite(v *view) bool {
	const doubt = 1e-9
	if v != nil && len(e.node.Basis) > 1 && !v.shifted(v.target).Cholesky(doubt) {
		return false
	}
	q, target := e.goal()
	if len(e.node.Basis) == 1 && e.hasT() {
		e.close(record.NoCover(), e.value(e.node.Basis[0]), tableau.Weak)
		return true
	}
	gram := e.node.Gram(q)
	strength := e.node.Covers(gram, record.NoCover())
	if strength == tableau.Weak && e.book == nil && !e.turn.HasZero() {
		e.offerKernel(gram)
	}
	if strength == tableau.Fails || strength == tableau.Weak && e.turn.NeedStrict() {
		return false
	}
	e.close(record.NoCover(), target, strength)
	return true
}

// offerKernel looks for a vector of the cone in the kernel of a semidefinite form.
func (e *explorer) offerKernel(gram *matrix.Sym) {
	whole := e.node
	defer func() { e.node = whole }()
	for _, z := range whole.Basis {
		e.node = e.node.Restrict(polyhedral.NewSupported(z.Image(e.q).X))
	}
	sum := matrix.NewVector(len(e.node.Basis))
	for _, row := range e.rows(e.live()) {
		sum = rational.Combine(big.NewInt(1), sum, big.NewInt(-1), row)
	}
	if _, x, _ := e.farkas(e.live(), sum, gram.Den()); x.X != nil {
		e.offer(x)
	}
}
