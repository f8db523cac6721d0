package check

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

// AboutProgram reports whether the certificate speaks of a program, and not of a matrix.
func (f *File) AboutProgram() bool { return f.startsWith("program ") }

func (f *File) startsWith(word string) bool {
	start, _ := f.r.Peek(len(word)) // The check meets the error again.
	return string(start) == word
}

// CheckProgram is Check for a certificate about a program.
func (f *File) CheckProgram(p *conic.Program) (Statement, error) {
	c := &programChecker{checker{scanner: f.scanner}, p}
	c.fit(0, 0, 0)
	for _, b := range p.Blocks {
		for _, e := range b.Entries {
			c.room += roomPerByte * (integerBytes + e.Value.BitLen()/8)
			c.longest = max(c.longest, baseWord+scaleLimit(len(p.Objective), 2*(e.Value.BitLen()+b.Den.BitLen()+minEntryBits)))
		}
	}
	c.needsVersion(2)
	c.expect("program")
	c.require(string(c.word()) == p.Digest(), "the certificate is for another program")
	c.endLine()
	c.expect("claim")
	s := Statement{Claim: Claim(c.word())}
	c.require(s.Claim.AboutProgram(), "unknown claim")
	c.endLine()
	switch s.Claim {
	case Infeasible:
		c.require(c.dual(new(big.Rat)).Sign() > 0, "<F_0, X> is not positive")
	case Unbounded:
		c.point("point", -1)
		c.require(c.point("ray", 0).Sign() < 0, "the objective does not fall along the ray")
	}
	if s.Claim == Bounds || s.Claim == LowerBound {
		s.Lower = c.dual(big.NewRat(1, 1))
	}
	if s.Claim == Bounds || s.Claim == UpperBound {
		s.Upper = c.point("point", -1)
	}
	c.expect("end")
	return s, c.finish()
}

type programChecker struct {
	checker
	p *conic.Program
}

// dual reads a completely positive X, checks that ⟨F_k, X⟩ = share·c_k for k ≥ 1, and returns ⟨F_0, X⟩.
func (c *programChecker) dual(share *big.Rat) *big.Rat {
	// The inner products are sums over den.
	variables, den := len(c.p.Objective), big.NewInt(1)
	sums := matrix.NewVector(variables + 1)
	c.expect("terms")
	count := c.bounded(c.word(), 0, math.MaxInt32, "the number of terms")
	for k := 0; k < count && c.err == nil; k++ {
		c.endLine()
		b := &c.p.Blocks[c.index(len(c.p.Blocks))]
		t, longest := c.term(b.Order)
		if !c.fits((den.BitLen() + t.Weight.Num().BitLen() + t.Weight.Denom().BitLen() + 2*longest) / 8 * len(sums)) {
			break
		}
		x := matrix.NewVector(b.Order)
		for l, i := range t.Index {
			x[i] = t.Values[l]
		}
		own, before := new(big.Int).Mul(t.Weight.Denom(), b.Den), new(big.Int).Set(den)
		matrix.LCM(den, own)
		before.Quo(den, before)
		own.Mul(own.Quo(den, own), t.Weight.Num())
		for l, v := range b.Values(x, variables) {
			sums[l].Add(sums[l].Mul(sums[l], before), v.Mul(v, own))
		}
	}
	for k, cost := range c.p.Objective {
		c.require(new(big.Rat).SetFrac(sums[k+1], den).Cmp(new(big.Rat).Mul(share, cost)) == 0, "the terms do not meet the equation of every variable")
	}
	c.endLine()
	return new(big.Rat).SetFrac(sums[0], den)
}

// point reads a y after the given word, checks that Σ y_k·F_k + constant·F_0 is copositive, and returns cᵀy.
func (c *programChecker) point(word string, constant int64) *big.Rat {
	c.expect(word)
	y, bits := make([]*big.Rat, len(c.p.Objective)), 0
	for k := range y {
		y[k] = c.rational()
		bits += y[k].Num().BitLen() + y[k].Denom().BitLen()
		c.fits(bits / 8 * (len(y) + 1))
	}
	if c.err != nil {
		return new(big.Rat)
	}
	weights, _ := conic.Weights(constant, y)
	longest := slices.MaxFunc(weights, (*big.Int).CmpAbs).BitLen()
	for _, b := range c.p.Blocks {
		switch {
		case !c.fits((integerBytes + longest/8) * matrix.Packed(b.Order, 0)):
		case b.Order == 1:
			c.require(b.Combine(weights).Nonnegative(), "a linear inequality does not hold")
		default:
			c.copositive(b.Combine(weights))
		}
	}
	c.endLine()
	return c.p.Cost(y)
}
