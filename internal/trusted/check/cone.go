package check

import (
	"math/big"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

// CheckOnCone is Check for a claim about a on a polyhedral cone.
func (f *File) CheckOnCone(a *matrix.Sym, cone *polyhedral.Polyhedron) (Statement, error) {
	c := &checker{scanner: f.scanner, cone: cone}
	s := c.header(a)
	c.require(s.Origin == nil && s.Neutral == nil, "a claim on a cone has no origin")
	if c.err != nil {
		return s, c.err
	}
	root := c.admit(cone.Root(), a)
	if s.Claim == NotCopositive || s.Claim == CopositiveWithZero {
		c.endLine()
		x := polyhedral.NewSupported(c.vector(a.Order()))
		s.Vector = x.X
		c.require(len(x.Support) > 0 && root.Contains(x), "the vector is zero or outside the cone")
		c.require(a.Value(x.X).Sign() == map[Claim]int{NotCopositive: -1}[s.Claim], "x'Ax does not have the sign that the claim needs")
	}
	switch s.Claim {
	case NotCopositive:
		c.endLine()
		c.expect("end")
	case Copositive, CopositiveWithZero:
		c.coneTree(a, root, tableau.Weak)
	case StrictlyCopositive:
		c.coneTree(a, root, tableau.Strict)
	default:
		c.fail("this claim is not one about a cone")
	}
	return s, c.finish()
}

// admit widens the limits for a form on a cone, and returns its root.
func (c *checker) admit(root *polyhedral.Node, q *matrix.Sym) *polyhedral.Node {
	bits := q.Bits() + q.Den().BitLen()
	for _, g := range append(root.Basis[:len(root.Basis):len(root.Basis)], root.Forms...) {
		for _, i := range g.Support {
			bits = max(bits, g.X[i].BitLen())
		}
	}
	c.widen(2*q.Order(), bits)
	return root
}

func (c *checker) coneTree(q *matrix.Sym, root *polyhedral.Node, need tableau.Strength) {
	c.walk(obligation{cone: root, form: q, held: root.Bytes()}, need)
}

// coneStep checks a step on a node of a polyhedral cone.
func (t *treeChecker) coneStep(rule string) {
	popped := t.pop()
	n, q := popped.cone, popped.form
	var children []*polyhedral.Node
	switch rule {
	case "pivot":
		if k := t.index(len(n.Forms)); t.err == nil && t.require(n.Roles[k] == polyhedral.Free, notInC) {
			children = append(children, n.With(k, polyhedral.Zero), n.With(k, polyhedral.Positive))
		}
	case "split":
		h := t.supported(n.Length)
		children = append(children, n.Half(h.Negated()), n.Half(h))
	case "vanish":
		if weights := t.weights(n); t.err == nil {
			child, ok := n.Vanish(weights)
			t.require(ok, "the weights are not positive, or their sum of forms is not zero")
			children = append(children, child)
		}
	case "direction":
		child, strength := n.Direction(q, t.supported(n.Length))
		t.holds(strength, t.need, rule)
		children = append(children, child)
	case "flat":
		d := t.supported(n.Length)
		t.endLine()
		t.expect("weights")
		if weights := t.weights(n); t.err == nil && t.require(n.Flat(q, d, weights), "the condition of the flat rule does not hold") {
			t.holds(tableau.Weak, t.need, rule)
		}
	case "cover":
		cover := t.readCover(t.word(), len(n.Forms), func(int) bool { return true })
		if t.err == nil && t.fits(cover.Bytes(len(n.Forms)+2*n.Length)+2*n.Length*n.Bytes()/max(len(n.Basis), 1)) {
			t.holds(n.Covers(n.Gram(q), cover), t.need, rule)
		}
	case "forget":
		var forms []int
		for t.needsVersion(4) && t.more() {
			forms = append(forms, t.index(len(n.Forms)))
		}
		if t.err == nil {
			children = append(children, n.Forget(forms))
		}
	case "separate":
		set := make([]bool, n.Length)
		for t.needsVersion(4) && t.more() {
			set[t.index(n.Length)] = true
		}
		if t.err == nil && t.fits(2*n.Bytes()+16*n.Length*n.Length) {
			first, second := n.Separate(q, set)
			t.require(first != nil, "the matrix, an equation or a form joins the two sides")
			children = append(children, second, first)
		}
	case "orthant":
		t.orthant(n, q)
	default:
		t.fail("a node of a cone takes only pivot, split, vanish, direction, flat, cover, forget, separate, orthant and later")
	}
	for _, child := range children {
		if child != nil && t.err == nil {
			t.push(obligation{cone: child, form: q, held: child.Bytes()})
		}
	}
}

// orthant reads weights, and a matrix with its denominator. The child is the root of its numerators.
func (t *treeChecker) orthant(n *polyhedral.Node, q *matrix.Sym) {
	weights := t.weights(n)
	t.needsVersion(4)
	t.endLine()
	t.expect("matrix")
	den := t.positive()
	if !t.require(len(weights) > 0, "there is no form") {
		return
	}
	b := t.triangle(len(weights), 0, den)
	if t.err == nil && t.fits(2*b.Bytes()+2*n.Length*n.Bytes()/max(len(n.Basis), 1)) && t.holds(n.Orthant(q, weights, b, t.need), t.need, "orthant") {
		t.pushMatrix(b.Over(nil))
	}
}

// sparse reads integers, and divides them by their greatest common divisor.
func (c *checker) supported(length int) polyhedral.Supported {
	x, used := matrix.NewVector(length), 0
	for _, v := range x {
		c.integer(v, &used)
	}
	c.fits(used * length)
	return polyhedral.NewSupported(x)
}

// weights reads pairs of a form and a rational, to the end of the line.
func (c *checker) weights(n *polyhedral.Node) (weights []polyhedral.Weight) {
	den := big.NewInt(1)
	for c.more() {
		w := polyhedral.Weight{Form: c.index(len(n.Forms)), Value: c.rational()}
		c.require(len(weights) == 0 || w.Form > weights[len(weights)-1].Form, "the indices of the weights do not increase")
		matrix.LCM(den, w.Value.Denom())
		c.fits((den.BitLen() + w.Value.Num().BitLen()) / 8 * (len(n.Forms) + n.Length))
		weights = append(weights, w)
	}
	return weights
}
