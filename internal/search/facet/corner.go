package facet

import (
	"bytes"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

const (
	// Below leastCorner dimensions, pivots end a node as soon as the orthant's search would.
	leastCorner = 4
	// A turn gives that search a slice of work, which doubles from the first to the last.
	firstSlice, lastSlice = 1 << 29, 1 << 33
	// A penalty grows by penaltyBits each time, up to mostPenalties times. An unbounded program may start again mostRestarts times.
	penaltyBits, mostPenalties, mostRestarts = 2, 24, 30
	// The tries also end when the matrix has longFactor times the bits of the form, and longBits.
	longFactor, longBits = 16, 256
	// innerName starts the names of its nodes.
	innerName = "o"
)

// A corner is a node as a problem on the orthant: its coordinates are independent forms, and it may have more.
// It never changes.
type corner struct {
	// Forms are the independent ones, and Others those that a penalty ties to them. Ambient says
	// that they are independent without the node's equations, which the penalty then keeps too.
	Forms   []int `json:"forms"`
	Others  []int `json:"others,omitempty"`
	Ambient bool  `json:"ambient,omitempty"`
	// Exact says that the forms give just the cone, and Tries counts the searches that a witness has ended.
	Exact bool `json:"exact,omitempty"`
	Tries int  `json:"tries,omitempty"`
	// The search is for Target, and has come to Frontier by Steps, with slices of Work.
	Target   *big.Rat       `json:"target,omitempty"`
	Frontier *pool.Frontier `json:"frontier,omitempty"`
	Steps    []byte         `json:"steps,omitempty"`
	Work     int64          `json:"work,omitempty"`

	rays    []polyhedral.Supported
	weights []polyhedral.Weight
	b       *matrix.Sym
}

// facets returns as many forms as there are dimensions, each as far from those before it as can be.
// If the cone is simplicial, they are its facets, and it reports that the others seem to follow from them.
func (v *view) facets() (forms []int, simplicial bool) {
	const implied = -1e-7
	d := v.q.Cols
	rest, parts, chosen := new(dense.Mat).Copy(v.q), dense.New(v.q.Rows, d), make([]int, d)
	for k, value := range v.q.Times(v.centre) {
		dense.Scale(1/value, rest.Row(k))
	}
	for c := range d {
		size := 0.0
		for k := range rest.Rows {
			if own := dense.Dot(rest.Row(k), rest.Row(k)); own > size {
				chosen[c], size = k, own
			}
		}
		axis := slices.Clone(rest.Row(chosen[c]))
		for k := range rest.Rows {
			parts.Set(k, c, dense.Dot(rest.Row(k), axis)/size)
			dense.Axpy(-parts.At(k, c), axis, rest.Row(k))
		}
		forms = append(forms, v.forms[chosen[c]])
	}
	slices.Sort(forms)
	for k := range parts.Rows {
		own := slices.Clone(parts.Row(k))
		for c := d - 1; c >= 0; c-- {
			if !(own[c] > implied) {
				return forms, false
			}
			dense.Axpy(-own[c], parts.Row(chosen[c])[:c], own)
		}
	}
	return forms, true
}

// toSimplex hands a simplicial node to the orthant, and reports whether it has.
func (e *explorer) toSimplex(v *view) bool {
	if v == nil || v.centre == nil || v.q.Cols < leastCorner || e.Relaxed && (len(v.forms) > v.q.Cols+1 || e.book != nil && !v.bounded) {
		return false
	}
	forms, simplicial := v.facets()
	if !simplicial {
		return false
	}
	c := corner{Forms: forms, Exact: true, rays: e.raysOf(e.node.Basis, forms)}
	if c.rays == nil || slices.ContainsFunc(c.rays, func(z polyhedral.Supported) bool { return !e.node.Contains(z) }) {
		return false
	}
	if e.book != nil && !v.bounded {
		e.hunt(v)
	}
	e.Corner = &c
	return true
}

// relax hands a cone to the orthant of some of its forms, once, and reports whether it has. The signs of the variables are the first choice.
func (e *explorer) relax(v *view) bool {
	if e.Relaxed || e.book != nil || v == nil || v.centre == nil || v.q.Cols < leastCorner || len(v.forms) > 2*e.node.Length {
		return false
	}
	c, signs := corner{Ambient: true}, map[int]int{}
	for _, k := range v.forms {
		if support := e.node.Forms[k].Support; len(support) == 1 {
			signs[support[0]] = k
		}
	}
	for _, k := range signs {
		c.Forms = append(c.Forms, k)
	}
	slices.Sort(c.Forms)
	unsigned := func(i int) bool {
		_, signed := signs[i]
		return !signed
	}
	if slices.ContainsFunc(e.node.Basis, func(z polyhedral.Supported) bool { return slices.ContainsFunc(z.Support, unsigned) }) {
		c.Forms, _ = v.facets()
		c.Ambient = false
	}
	c.Others = slices.DeleteFunc(slices.Clone(v.forms), func(k int) bool { return slices.Contains(c.Forms, k) })
	e.Corner = &c
	return true
}

// build gives a corner its matrix, and reports whether it has one.
func (e *explorer) build(c *corner) bool {
	span := e.node.Basis
	if c.Ambient {
		span = nil
		for _, k := range c.Forms {
			span = append(span, polyhedral.Unit(e.node.Length, e.node.Forms[k].Support[0]))
		}
	}
	if c.rays == nil {
		c.rays = e.raysOf(span, c.Forms)
	}
	if c.rays == nil || slices.ContainsFunc(c.Others, func(k int) bool { return k < 0 || k >= len(e.node.Forms) }) {
		return false
	}
	q, frame := e.q, &polyhedral.Node{Basis: c.rays}
	if c.Target != nil {
		q = polyhedral.Lowered(q, c.Target)
	}
	c.b, c.weights = frame.Gram(q).Reduced(), nil
	unit := big.NewInt(1)
	if c.Exact {
		unit = e.node.Forms[c.Forms[0]].Dot(c.rays[0])
		c.b = c.b.Over(new(big.Int).Mul(c.b.Den(), new(big.Int).Mul(unit, unit))).Reduced()
	}
	for k, form := range c.Forms {
		c.weights = append(c.weights, polyhedral.Weight{Form: form, Value: new(big.Rat).SetFrac(unit, e.node.Forms[form].Dot(c.rays[k]))})
	}
	if !c.Exact && c.Tries > 0 {
		e.penalize(c, frame)
	}
	order := slices.SortedFunc(slices.Values(matrix.All(len(c.weights))), func(k, l int) int { return c.weights[k].Form - c.weights[l].Form })
	rays, weights := make([]polyhedral.Supported, len(order)), slices.Clone(c.weights)
	for place, k := range order {
		weights[place] = c.weights[k]
		if k < len(c.rays) {
			rays[place] = c.rays[k]
		}
	}
	c.b, c.weights, c.rays = c.b.Sub(order), weights, rays
	return true
}

// penalize adds the other forms as coordinates, and a multiple of the square of each relation that holds on the node.
func (e *explorer) penalize(c *corner, frame *polyhedral.Node) {
	d := len(c.Forms)
	order, size := d+len(c.Others), c.b.Bits()
	var relations []matrix.Vector
	for k, form := range c.Others {
		relation := append(frame.Values(e.node.Forms[form]), matrix.NewVector(order-d)...)
		relation[d+k].SetInt64(-1)
		relations, c.weights = append(relations, relation), append(c.weights, polyhedral.Weight{Form: form, Value: big.NewRat(1, 1)})
	}
	for k := 0; c.Ambient && k < len(e.node.Equations()); k++ {
		relations = append(relations, append(frame.Values(e.node.Equations()[k]), matrix.NewVector(order-d)...))
	}
	terms := matrix.NewSum(order)
	for _, r := range relations {
		if len(r.Support()) > 0 {
			weight := rational.PowerOfTwo(size - 2*slices.MaxFunc(r, (*big.Int).CmpAbs).BitLen() + penaltyBits*(c.Tries-2))
			terms.Add(rational.NewTerm(weight.Quo(weight, new(big.Rat).SetInt(c.b.Den())).Neg(weight), r))
		}
	}
	c.b = rational.Embed(c.b, order, matrix.All(d)).Minus(terms.Matrix()).Reduced()
}

// lift returns the vector with the coordinates u.
func (e *explorer) lift(c *corner, u matrix.Vector) polyhedral.Supported {
	return rational.InBasis(&polyhedral.Node{Basis: c.rays, Length: e.node.Length}, u)
}

// aim returns the target of a search on a simplex, after a local search from the given point or from many. It is the
// least value itself if that is stationary here, so that the search has a zero. It also gives the node a first bound.
func (e *explorer) aim(c *corner, from matrix.Vector) (target *big.Rat, zero matrix.Vector) {
	const workPerEntry, mostWork = 150, 300_000_000
	_, target = e.goal()
	heights := (&polyhedral.Node{Basis: c.rays}).Values(e.node.Forms[0])
	if len(heights.Support()) < len(heights) {
		return target, nil
	}
	b, n := (&polyhedral.Node{Basis: c.rays}).Gram(polyhedral.Lowered(e.q, target)), len(heights)
	exp, fractions, shift := make([]int, n), make([]float64, n), -1<<30
	for i, h := range heights {
		exp[i] = -h.BitLen()
		fractions[i] = dense.Float(h, exp[i])
		for j := range i + 1 {
			shift = max(shift, b.NumBits(i, j)+exp[i]+exp[j])
		}
	}
	floats, start := dense.New(n, n), make([]float64, n)
	var entry big.Int
	for i := range n {
		for j := range i + 1 {
			floats.SetSym(i, j, dense.Float(b.Num(i, j, &entry), exp[i]+exp[j]-shift)/(fractions[i]*fractions[j]))
		}
	}
	m := descent.NewMinimizer(floats, uint64(c.Tries))
	if from != nil {
		total := from.Dot(heights)
		for i, u := range from {
			start[i], _ = new(big.Rat).SetFrac(entry.Mul(u, heights[i]), total).Float64()
		}
		m.From(start)
	}
	for m.Next(); m.Work < min(workPerEntry*n*n, mostWork)/(1+c.Tries) && !e.turn.Stopped(); {
		m.Next()
	}
	for i, x := range m.Best {
		start[i] = x / fractions[i]
	}
	zero = rational.Stationary(b, heights, dense.Integers(start, exp))
	x := e.lift(c, zero)
	e.offer(x)
	if upper := e.book.Entries().Upper; e.value(x).Cmp(upper) == 0 {
		return upper, zero
	}
	_, target = e.goal()
	return target, nil
}

// searchCorner gives the orthant's search one slice of work. Then the node is closed, or handed back, or has no corner any more.
func (e *explorer) searchCorner() {
	c := *e.Corner
	e.Corner, e.Relaxed = nil, true
	var witness matrix.Vector
	for ; c.Tries < mostPenalties || c.Exact && c.Tries < mostRestarts; c.Tries++ {
		if !e.prepare(&c, witness) {
			if e.turn.Stopped() {
				e.Corner, e.Relaxed = nil, false
			}
			return
		}
		f, config, steps := *c.Frontier, e.turn.Inner(c.Work), bytes.NewBuffer(slices.Clip(c.Steps))
		if e.turn.Log != nil {
			config.Proof = steps
		}
		f.Iterations, f.Work = 0, 0
		if err := e.turn.Run(e.orthant(c.b.Over(nil)), &f, config); err != nil {
			return
		}
		c.Frontier, c.Steps, c.Work, witness = &f, steps.Bytes(), min(2*c.Work, lastSlice), f.Witness
		if f.Zero != nil && e.book == nil {
			e.offer(e.lift(&c, f.Zero))
		}
		switch {
		case witness != nil:
			e.offer(e.lift(&c, witness))
		case (f.Weak || f.Zero != nil) && e.turn.NeedStrict():
		case f.Decided():
			e.closeCorner(&c)
			return
		default:
			e.Corner = &c
			e.boundCorner()
			return
		}
		if !c.Exact {
			c.rays = nil
		}
		// Where the minimum is not attained, each witness has twice the digits of the last.
		long := c.b.Bits() > longFactor*(e.q.Bits()+longBits)
		if c.Frontier, c.b = nil, nil; long || e.turn.Stopped() {
			return
		}
	}
}

// prepare builds the matrix of a corner, and starts its search unless that is under way.
func (e *explorer) prepare(c *corner, witness matrix.Vector) bool {
	var zero matrix.Vector
	if c.Frontier == nil && e.hasT() && c.rays == nil {
		c.rays = e.raysOf(e.node.Basis, c.Forms)
	}
	if c.Frontier == nil && e.hasT() && c.rays != nil {
		c.Target, zero = e.aim(c, witness)
	}
	if c.b == nil && !e.build(c) {
		return false
	}
	if c.Frontier == nil {
		c.Frontier, c.Steps, c.Work = e.orthant(c.b).Start(), nil, firstSlice
		c.Frontier.Open[0].Name, c.Frontier.Prefix, c.Frontier.Zero, c.Frontier.Hunted = innerName, innerName, zero, zero != nil
	}
	return true
}

func (e *explorer) closeCorner(c *corner) {
	strength := tableau.Strict
	if c.Frontier.Weak || c.Frontier.Zero != nil {
		strength = tableau.Weak
	}
	e.closeBy(&record.Closing{Bound: c.Target, Write: func(l *record.Log) {
		l.Orthant(c.weights, c.b)
		l.Later(innerName)
		l.Steps(c.Steps, c.Frontier.Version())
	}}, strength)
}

// boundCorner hands the node back, with a bound to show at a limit.
func (e *explorer) boundCorner() {
	if e.Closer == nil && e.hasT() {
		if v := e.newView(); v != nil && v.bounded && e.tryBound(v) {
			return
		}
	}
	e.later(e.state)
	e.node = nil
}
