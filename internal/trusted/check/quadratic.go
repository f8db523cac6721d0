package check

import (
	"math/big"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

// AboutQuadratic reports whether the certificate speaks of a quadratic program.
func (f *File) AboutQuadratic() bool { return f.startsWith("quadratic ") }

// CheckQuadratic is Check for a certificate about a quadratic program. The certificate says which sense it is for.
func (f *File) CheckQuadratic(given *polyhedral.Program) (Statement, error) {
	c, p := &checker{scanner: f.scanner}, *given
	c.needsVersion(3)
	c.expect("quadratic")
	c.require(string(c.word()) == polyhedral.Digest(p.Text()), "the certificate is for another program")
	sense := string(c.word())
	p.Maximize = sense == "maximize"
	c.require(p.Maximize || sense == "minimize", "expected \"minimize\" or \"maximize\"")
	c.endLine()
	c.expect("claim")
	s := Statement{Claim: Claim(c.word()), Maximum: p.Maximize}
	if !c.require(s.Claim.AboutProgram(), "unknown claim") {
		return s, c.err
	}
	q := p.Form()
	root := c.enterCone(p.Homogeneous(), q)
	// A point bounds a minimum from above, and a tree from below.
	byPoint, byTree, pointClaim, treeClaim := &s.Upper, &s.Lower, UpperBound, LowerBound
	sign := big.NewRat(1, 1)
	if p.Maximize {
		byPoint, byTree, pointClaim, treeClaim, sign = byTree, byPoint, treeClaim, pointClaim, sign.Neg(sign)
	}
	var x polyhedral.Sparse
	if s.Claim == Bounds || s.Claim == pointClaim || s.Claim == Unbounded {
		x = c.member(root, "point", 1)
	}
	if c.err == nil && s.Claim == Unbounded {
		d := c.member(root, "ray", 0)
		curvature := q.Value(d.X).Sign()
		c.require(curvature < 0 || curvature == 0 && x.Dot(d.Image(q)).Sign() < 0, "the objective does not fall along the ray")
	} else if c.err == nil && x.X != nil {
		t := new(big.Rat).SetInt(x.X[p.Variables])
		*byPoint = t.Mul(t.Quo(q.Value(x.X), t.Mul(t, t)), sign)
	}
	switch s.Claim {
	case Bounds, treeClaim:
		c.endLine()
		c.expect("bound")
		*byTree = c.rational()
		if c.fits(((*byTree).Denom().BitLen() + (*byTree).Num().BitLen()) / 8 * matrix.Packed(q.Order(), 0)) {
			c.coneTree(polyhedral.Lowered(q, new(big.Rat).Mul(*byTree, sign)), root, tableau.Weak)
		}
	case Infeasible:
		c.coneTree(polyhedral.Lowered(matrix.FromPacked(q.Order(), make([]int64, matrix.Packed(q.Order(), 0)), nil), big.NewRat(1, 1)), root, tableau.Weak)
	default:
		c.endLine()
		c.expect("end")
	}
	return s, c.finish()
}

// member reads the rationals x after a word, and checks that (x, t) lies in the cone.
func (c *checker) member(root *polyhedral.Node, word string, t int64) polyhedral.Sparse {
	c.endLine()
	c.expect(word)
	den, entries := big.NewInt(1), make([]*big.Rat, root.Length)
	for k := range entries {
		entries[k] = big.NewRat(t, 1)
		if k < root.Length-1 && c.err == nil {
			entries[k] = c.rational()
			matrix.LCM(den, entries[k].Denom())
			c.fits((den.BitLen() + entries[k].Num().BitLen()) / 8 * root.Length)
		}
	}
	numerators, _ := matrix.Common(entries)
	x := polyhedral.NewSparse(numerators)
	c.require(root.Contains(x), "the "+word+" breaks a constraint")
	return x
}
