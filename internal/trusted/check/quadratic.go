package check

import (
	"math/big"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// AboutQuadratic reports whether the certificate speaks of a quadratic program.
func (f *File) AboutQuadratic() bool { return f.startsWith("quadratic ") }

// CheckQuadratic is Check for a certificate about a quadratic program. The certificate says which sense it is for.
func (f *File) CheckQuadratic(given *polyhedral.Program) (Statement, error) {
	c, p := &checker{scanner: f.scanner}, *given
	c.needsVersion(3)
	c.expect("quadratic")
	text := p.Text()
	c.require(string(c.word()) == polyhedral.Digest(text), "the certificate is for another program")
	sense := string(c.word())
	p.Maximize = sense == "maximize"
	c.require(p.Maximize || sense == "minimize", "expected \"minimize\" or \"maximize\"")
	c.endLine()
	c.expect("claim")
	s := Statement{Claim: Claim(c.word()), Maximum: p.Maximize}
	if !c.require(s.Claim.AboutProgram(), "unknown claim") {
		return s, c.err
	}
	c.needsVersion(3 + min(len(p.Integers), 1))
	objective := p.Objective()
	c.fit(0, 0, len(text)+objective.Bytes())
	c.longest = baseWord + len(text)
	// A point bounds a minimum from above, and a tree from below.
	byPoint, byTree, pointClaim, treeClaim := &s.Upper, &s.Lower, UpperBound, LowerBound
	sign := big.NewRat(1, 1)
	if p.Maximize {
		byPoint, byTree, pointClaim, treeClaim, sign = byTree, byPoint, treeClaim, pointClaim, sign.Neg(sign)
	}
	var x matrix.Vector
	if s.Claim == Bounds || s.Claim == pointClaim || s.Claim == Unbounded {
		x = c.member(&p.Polyhedron, "point", 1)
	}
	if c.err == nil && s.Claim == Unbounded {
		d := c.member(&p.Polyhedron, "ray", 0)
		c.require(objective.Falls(x, d), "the objective does not fall along the ray")
	} else if c.err == nil && x != nil {
		*byPoint = new(big.Rat).Mul(objective.At(x), sign)
	}
	switch s.Claim {
	case Bounds, treeClaim:
		c.endLine()
		c.expect("bound")
		*byTree = c.rational()
		if c.fits((*byTree).Denom().BitLen() / 8 * len(objective.Terms)) {
			c.regionTree(&p.Polyhedron, objective.Minus(new(big.Rat).Mul(*byTree, sign)))
		}
	case Infeasible:
		c.regionTree(&p.Polyhedron, polyhedral.Number(big.NewRat(-1, 1)))
	default:
		c.endLine()
		c.expect("end")
	}
	return s, c.finish()
}

// member reads the rationals x after a word, and checks that (x, t) is a point or a ray of the polyhedron. It returns a multiple in integers.
func (c *checker) member(p *polyhedral.Polyhedron, word string, t int64) matrix.Vector {
	c.endLine()
	c.expect(word)
	// The fractions are left as they are written, since to reduce them takes longer than all the rest.
	den, x, own := big.NewInt(1), matrix.NewVector(p.Variables+1), make(matrix.Vector, p.Variables)
	for k := 0; k < p.Variables && c.err == nil; k++ {
		x[k], own[k] = c.fraction()
		matrix.LCM(den, own[k])
		c.fits((den.BitLen() + x[k].BitLen()) / 8 * len(x))
	}
	if c.err != nil {
		return x
	}
	for k, d := range own {
		x[k].Mul(x[k], d.Quo(den, d))
	}
	x[p.Variables].Mul(den, big.NewInt(t))
	c.require(p.Holds(x), "the "+word+" breaks a constraint")
	return x
}
