package polynomial

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A Form is a node of a proof. It asserts that P, which has integer coefficients, is ≥ 0 at each nonzero point
// with these signs, or under the strict rules > 0. docs/certificates.md proves each rule.
type Form struct {
	Free Signs
	P    Polynomial
}

// Plain is the rule close: no term can be negative. It is Strict if each variable also has a power of its own.
func (f Form) Plain() tableau.Strength {
	alone := make([]bool, len(f.Free))
	for m, c := range f.P.Terms {
		if c.Sign() < 0 || !f.Free.Nonnegative(m) {
			return tableau.Fails
		}
		for i, exponent := range m.Powers {
			alone[i] = alone[i] || exponent == m.Degree()
		}
	}
	if slices.Contains(alone, false) {
		return tableau.Weak
	}
	return tableau.Strict
}

// Side returns the half with x_i ≥ 0. If it is flipped, x_i stands for −x_i.
func (f Form) Side(i int, flipped bool) Form {
	f.Free = slices.Clone(f.Free)
	f.Free[i] = false
	if flipped {
		f.P, _ = f.P.substituted(i, Variable(i).Negated(), len(f.P.Terms))
	}
	return f
}

// Holds reports whether v can be the centre of a star: no variable is free, v ≥ 0 and v ≠ 0.
func (f Form) Holds(v matrix.Vector) bool {
	return len(v) == len(f.Free) && v.InOrthant() && !slices.Contains(f.Free, true)
}

// Star returns the piece in which v stands in for the unit vector i. It reports false if that has more than most terms.
func (f Form) Star(v matrix.Vector, i, most int) (Form, bool) {
	along := func(k int) Polynomial { return Term(new(big.Rat).SetInt(v[k]), Power(i, 1)) }
	p, ok := f.P.substituted(i, along(i), most)
	for _, k := range v.Support() {
		if ok && k != i {
			p, ok = p.substituted(k, Sum(Variable(k), along(k)), most)
		}
	}
	return Form{f.Free, p}, ok
}

// substituted puts a linear form with integer coefficients in the place of x_i. It gives up at more than most terms.
func (p Polynomial) substituted(i int, linear Polynomial, most int) (Polynomial, bool) {
	powers, b := []Polynomial{Term(big.NewRat(1, 1), "")}, Builder{}
	for m, c := range p.Terms {
		rest, exponent := m.Without(i)
		for len(powers) <= exponent {
			powers = append(powers, powers[len(powers)-1].Times(linear))
		}
		for n, d := range powers[exponent].Terms {
			b.Add(rest.Times(n), c, d)
		}
		if len(b) > most {
			return p, false
		}
	}
	return b.Over(p.Den), true
}

// Powers returns each variable to the power k, or nil if one of those can be negative.
func (f Form) Powers(k int) (powers []Polynomial) {
	if k%2 == 1 && slices.Contains(f.Free, true) {
		return nil
	}
	for i := range f.Free {
		powers = append(powers, Term(big.NewRat(1, 1), Power(i, k)))
	}
	return powers
}

// Raised returns f times the sum of such powers.
func (f Form) Raised(powers []Polynomial) Form { return Form{f.Free, f.P.Times(Sum(powers...))} }

// A Gram is the polynomial Factor·bᵀGb, for the numerators of G and a Basis b with integer coefficients.
type Gram struct {
	Factor Monomial
	Basis  []Polynomial
	G      *matrix.Sym
}

// Holds reports whether it is nowhere negative, as the factor is not and G is semidefinite.
func (g Gram) Holds(free Signs) bool {
	return free.Nonnegative(g.Factor) && tableau.Definiteness(g.G.Over(nil)) != tableau.Fails
}

// SubtractFrom takes it from a sum.
func (g Gram) SubtractFrom(sum Builder) {
	var entry, weight big.Int
	for k, left := range g.Basis {
		for m, c := range left.Terms {
			m = m.Times(g.Factor)
			for l, right := range g.Basis[:k+1] {
				weight.Neg(weight.Mul(g.G.Num(k, l, &entry), c))
				if l < k {
					weight.Lsh(&weight, 1)
				}
				for n, d := range right.Terms {
					sum.Add(m.Times(n), &weight, d)
				}
			}
		}
	}
}

// Multiple returns d·P, for Gram terms to be taken from.
func (f Form) Multiple(d *big.Int) Builder {
	sum := make(Builder, len(f.P.Terms))
	for m, c := range f.P.Terms {
		sum.Add(m, c, d)
	}
	return sum
}

// Rest returns the node of what is left of such a sum.
func (f Form) Rest(sum Builder) Form { return Form{f.Free, sum.Over(one)} }
