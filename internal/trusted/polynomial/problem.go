package polynomial

import (
	"crypto/sha256"
	"fmt"
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

// Signs marks the variables that are free. The others are ≥ 0.
type Signs []bool

// Nonnegative reports whether m is, as each free variable has an even exponent in it.
func (s Signs) Nonnegative(m Monomial) bool {
	for i, exponent := range m.Powers {
		if s[i] && exponent%2 == 1 {
			return false
		}
	}
	return true
}

// Allow reports whether x is a point with these signs.
func (s Signs) Allow(x matrix.Vector) bool {
	for i := 0; i < len(s) && len(x) == len(s); i++ {
		if !s[i] && x[i].Sign() < 0 {
			return false
		}
	}
	return len(x) == len(s)
}

// A Problem asks whether a polynomial is ≥ 0 wherever its variables are.
type Problem struct {
	Names []string   `json:"names"`
	Free  Signs      `json:"free"`
	P     Polynomial `json:"p"`
}

// Text returns the polynomial as `copos convert` prints it.
func (p *Problem) Text() string { return p.P.Text(func(i int) string { return p.Names[i] }) }

// Digest tells the problem from all others, whatever the names of its variables.
func (p *Problem) Digest() string {
	hash := sha256.New()
	line := fmt.Appendf(nil, "variables %d", len(p.Free))
	for i, free := range p.Free {
		if free {
			line = fmt.Appendf(line, " %d", i+1)
		}
	}
	hash.Write(append(line, '\n'))
	for _, m := range p.P.Monomials() {
		line = append(line[:0], p.P.At(m).RatString()...)
		for _, i := range m {
			line = fmt.Appendf(line, " %d", i+1)
		}
		hash.Write(append(line, '\n'))
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// Root returns the numerators as a form. Unless they are one already, a last variable t ≥ 0 makes them so.
func (p *Problem) Root() Form {
	if p.P.Homogeneous() {
		return Form{p.Free, Polynomial{p.P.Terms, one}}
	}
	degree, terms := p.P.Degree(), map[Monomial]*big.Int{}
	for m, c := range p.P.Terms {
		terms[m+Power(len(p.Free), degree-m.Degree())] = c
	}
	return Form{append(slices.Clip(p.Free), false), Polynomial{terms, one}}
}

// Value returns that of the polynomial at the point which a vector of the root stands for, or nil if it stands for none.
func (p *Problem) Value(x matrix.Vector) *big.Rat {
	root, den := p.Root(), new(big.Int).Set(p.P.Den)
	if !root.Free.Allow(x) {
		return nil
	}
	if t := x[len(x)-1]; len(x) > len(p.Free) {
		if t.Sign() == 0 {
			return nil
		}
		den.Mul(den, new(big.Int).Exp(t, big.NewInt(int64(p.P.Degree())), nil))
	}
	return new(big.Rat).SetFrac(root.P.Value(x).Num(), den)
}
