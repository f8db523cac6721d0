package check

import (
	"math"
	"math/big"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

// A regionNode asserts that a polynomial is not negative on a region.
type regionNode struct {
	polyhedral.Region
	f polyhedral.Quadratic
	// convex says that a step has shown f to be so.
	convex bool
}

func (t *treeChecker) pushRegion(r polyhedral.Region, f polyhedral.Quadratic, held int) {
	t.pushNode(regionNode{Region: r, f: f}, held)
}

func (t *treeChecker) pushNode(n regionNode, held int) {
	const rowBytes = 64
	if t.err == nil {
		t.push(obligation{region: &n, held: held + rowBytes*len(n.Added)})
	}
}

// regionStep checks a step on a node of a program.
func (t *treeChecker) regionStep(rule string) {
	n := t.pop().region
	switch rule {
	case "close":
		v, alone := n.f.Offset()
		t.require(alone && v.Sign() >= 0, "the function is not a constant that is at least zero")
	case "empty":
		t.pushRegion(n.Region, polyhedral.Number(big.NewRat(-1, 1)), 0)
	case "less":
		f := t.products(n.f, func() (g, h polyhedral.Affine) { return t.factor(n), t.factor(n) })
		t.pushRegion(n.Region, f, f.Bytes())
	case "products", "squares":
		f := t.products(n.f, func() (g, h polyhedral.Affine) { return t.shifted(n, rule == "products") })
		t.pushRegion(n.Region, f, f.Bytes())
	case "convex":
		t.convex(n)
	case "tangent":
		t.tangent(n)
	case "either", "split":
		below := t.rational()
		a, above := t.affine(n.Variables), new(big.Rat).Set(below)
		if rule == "either" && t.require(below.IsInt() && n.Integral(a.Index), notIntegral) {
			above.Add(above, big.NewRat(1, 1))
		}
		first, second := n.Sides(a, below, above)
		t.pushNode(regionNode{second, n.f, n.convex}, integerBytes*len(a.Index))
		t.pushNode(regionNode{first, n.f, n.convex}, 0)
	case "ends":
		if i := t.index(n.Variables); t.err == nil && t.require(n.Ends(n.f, i), "the variable need not be an integer at a minimum") {
			t.pushNode(regionNode{polyhedral.Region{Polyhedron: n.WithInteger(i), Added: n.Added}, n.f, n.convex}, integerBytes*len(n.Integers))
		}
	case "round":
		t.round(n)
	case "part":
		t.part(n)
	case "cone":
		if t.fits(integerBytes * (n.Variables + 1) * (2*n.Variables + n.Count())) {
			q := n.f.Matrix(n.Variables)
			root := t.admit(n.Whole().Homogeneous(), q)
			t.push(obligation{cone: root, form: q, held: root.Bytes() + q.Bytes()})
		}
	default:
		t.fail("a node of a program takes only close, empty, less, products, squares, convex, tangent, either, split, ends, round, part, cone and later")
	}
}

const notIntegral = "the function need not be an integer"

// affine reads pairs of an increasing index and a nonzero integer, to the end of the line.
func (c *checker) affine(variables int) (a polyhedral.Affine) {
	for used := 0; c.more(); {
		i, v := c.index(variables), c.integer(new(big.Int), &used)
		c.require(v.Sign() != 0 && (len(a.Index) == 0 || i > a.Index[len(a.Index)-1]), "the indices do not increase, or a value is zero")
		a.Index, a.Values = append(a.Index, i), append(a.Values, v)
	}
	return a
}

// factor reads the signed number of a row, or 0.
func (c *checker) factor(n *regionNode) polyhedral.Affine {
	k := c.bounded(c.word(), -n.Count(), n.Count(), "a row")
	if c.err != nil {
		return polyhedral.Unity
	}
	g, ok := n.Factor(k)
	c.require(ok, "the row has no such side")
	return g
}

// shifted reads k and a, and returns a − k twice, or for integers a − k and a − k − 1.
func (c *checker) shifted(n *regionNode, integers bool) (g, h polyhedral.Affine) {
	k := c.parse(c.word(), new(big.Int))
	a := c.affine(n.Variables)
	if g = a.Minus(k); !integers {
		return g, g
	}
	c.require(n.Integral(a.Index), notIntegral)
	return g, a.Minus(k.Add(k, big.NewInt(1)))
}

// products reads a denominator, a count, and that many lines with a weight and two factors. It returns f less their products.
func (c *checker) products(f polyhedral.Quadratic, factors func() (g, h polyhedral.Affine)) polyhedral.Quadratic {
	den := c.parse(c.word(), new(big.Int))
	count := c.bounded(c.word(), 0, math.MaxInt32, "the number of terms")
	if !c.require(den.Sign() > 0, "the denominator is not positive") || !c.fits(f.Bytes()+len(f.Terms)*den.BitLen()/8) {
		return f
	}
	rest, longest := f.Less(den), 0
	for k := 0; k < count && c.err == nil; k++ {
		c.endLine()
		weight := c.parse(c.word(), new(big.Int))
		g, h := factors()
		longest = max(longest, weight.BitLen()+mostBits(g.Values)+mostBits(h.Values))
		if c.require(weight.Sign() >= 0, "a weight is negative") && c.fits((len(rest.Terms)+len(g.Index)*len(h.Index))*(integerBytes+longest/16)) {
			rest.Take(weight, g, h)
		}
	}
	return rest.Quadratic
}

func mostBits(x matrix.Vector) (bits int) {
	for _, v := range x {
		bits = max(bits, v.BitLen())
	}
	return bits
}

// convex reads squares that show the function to be so.
func (t *treeChecker) convex(n *regionNode) {
	rest := t.products(n.f, func() (g, h polyhedral.Affine) {
		g = t.affine(n.Variables)
		return g, g
	})
	t.require(t.err != nil || rest.Dominant(), "what the squares leave is not diagonally dominant")
	t.pushNode(regionNode{n.Region, n.f, true}, n.f.Bytes())
}

// tangent reads a point, with its denominator.
func (t *treeChecker) tangent(n *regionNode) {
	t.require(n.convex || n.f.Dominant(), "no step has shown the function to be convex")
	z, used := matrix.NewVector(n.Variables+1), 0
	for _, v := range z {
		t.integer(v, &used)
	}
	if t.err == nil && t.require(z[n.Variables].Sign() > 0, "the denominator is not positive") && t.fits(len(z)*mostBits(z)/4) {
		f := n.f.Tangent(z)
		t.pushRegion(n.Region, f, f.Bytes())
	}
}

// round reads a new constant, for which the function is negative wherever it was.
func (t *treeChecker) round(n *regionNode) {
	constant, spacing := t.rational(), n.f.Spacing(n.Polyhedron)
	if !t.require(spacing != nil, notIntegral) {
		return
	}
	old, _ := n.f.Offset()
	steps := func(v *big.Rat) *big.Int { return polyhedral.Floor(new(big.Rat).Quo(v, spacing)) }
	t.require(steps(constant).Cmp(steps(old)) <= 0, "the constant passes a value of the function")
	t.pushRegion(n.Region, n.f.Minus(old.Sub(old, constant)), n.f.Bytes())
}

// part reads a share and increasing variables.
func (t *treeChecker) part(n *regionNode) {
	share := t.rational()
	var variables []int
	for t.more() {
		i := t.index(n.Variables)
		t.require(len(variables) == 0 || i > variables[len(variables)-1], "the indices do not increase")
		variables = append(variables, i)
	}
	if !t.fits(2*n.f.Bytes() + len(n.f.Terms)*share.Denom().BitLen()/8) {
		return
	}
	own, rest := n.f.Part(variables)
	part := n.Whole().Part(variables)
	t.pushRegion(n.Region, rest.Minus(new(big.Rat).Neg(share)), rest.Bytes())
	t.pushRegion(polyhedral.Region{Polyhedron: part}, own.Minus(share), own.Bytes()+nodeBytes*len(part.Rows))
}

// regionTree checks that f is not negative on a polyhedron. In version 3, the root is that of its cone.
func (c *checker) regionTree(p *polyhedral.Polyhedron, f polyhedral.Quadratic) {
	t := c.newTree(tableau.Weak)
	t.pushRegion(polyhedral.Region{Polyhedron: p}, f, 0)
	if c.version < 4 && c.err == nil {
		t.regionStep("cone")
	}
	if c.err == nil {
		t.walk(t.pop())
	}
}
