// Package polynomial is exact arithmetic on polynomials (monomial.go and this file), the question of their
// sign (problem.go), and the rules of its proofs (form.go).
package polynomial

import (
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"copos/internal/trusted/matrix"
)

// A Polynomial is its nonzero terms over a positive denominator. It never changes.
type Polynomial struct {
	Terms map[Monomial]*big.Int `json:"terms"`
	Den   *big.Int              `json:"denominator"`
}

var one = big.NewInt(1)

// Term returns c·m.
func Term(c *big.Rat, m Monomial) Polynomial {
	b := Builder{}
	b.Add(m, c.Num(), one)
	return b.Over(c.Denom())
}

// Variable returns x_i.
func Variable(i int) Polynomial { return Term(big.NewRat(1, 1), Power(i, 1)) }

// A Builder adds up terms.
type Builder map[Monomial]*big.Int

// Add adds c·d·m.
func (b Builder) Add(m Monomial, c, d *big.Int) {
	product := new(big.Int).Mul(c, d)
	if sum := b[m]; sum != nil {
		sum.Add(sum, product)
	} else {
		b[m] = product
	}
}

// Over returns the sum over a denominator, in lowest terms. It uses up b.
func (b Builder) Over(den *big.Int) Polynomial {
	common := new(big.Int).Set(den)
	for m, c := range b {
		if c.Sign() == 0 {
			delete(b, m)
		} else if common.BitLen() > 1 {
			common.GCD(nil, nil, common, c)
		}
	}
	if common.BitLen() == 1 {
		return Polynomial{b, den}
	}
	for _, c := range b {
		c.Quo(c, common)
	}
	return Polynomial{b, common.Quo(den, common)}
}

// Sum returns that of the polynomials.
func Sum(parts ...Polynomial) Polynomial {
	den, b := big.NewInt(1), Builder{}
	for _, p := range parts {
		matrix.LCM(den, p.Den)
	}
	var factor big.Int
	for _, p := range parts {
		factor.Quo(den, p.Den)
		for m, c := range p.Terms {
			b.Add(m, c, &factor)
		}
	}
	return b.Over(den)
}

// Times returns the product.
func (p Polynomial) Times(q Polynomial) Polynomial {
	b := Builder{}
	for m, c := range p.Terms {
		for n, d := range q.Terms {
			b.Add(m.Times(n), c, d)
		}
	}
	return b.Over(new(big.Int).Mul(p.Den, q.Den))
}

// Scaled returns c·p.
func (p Polynomial) Scaled(c *big.Rat) Polynomial { return p.Times(Term(c, "")) }

// Negated returns −p.
func (p Polynomial) Negated() Polynomial { return p.Scaled(big.NewRat(-1, 1)) }

// At returns the coefficient of m.
func (p Polynomial) At(m Monomial) *big.Rat {
	if p.Terms[m] == nil {
		return new(big.Rat)
	}
	return new(big.Rat).SetFrac(p.Terms[m], p.Den)
}

// Monomials returns those of the terms, in the order of Compare.
func (p Polynomial) Monomials() []Monomial { return slices.SortedFunc(maps.Keys(p.Terms), Compare) }

// Degree returns the highest of a term, or 0.
func (p Polynomial) Degree() (degree int) {
	for m := range p.Terms {
		degree = max(degree, m.Degree())
	}
	return degree
}

// Homogeneous reports whether all terms have one positive degree.
func (p Polynomial) Homogeneous() bool {
	degree := max(p.Degree(), 1)
	for m := range p.Terms {
		if m.Degree() != degree {
			return false
		}
	}
	return true
}

// Bits returns the length of the longest numerator.
func (p Polynomial) Bits() (bits int) {
	for _, c := range p.Terms {
		bits = max(bits, c.BitLen())
	}
	return bits
}

// Value returns p(x).
func (p Polynomial) Value(x matrix.Vector) *big.Rat {
	var sum, term, spare big.Int
	for m, c := range p.Terms {
		term.Set(c)
		for _, i := range m {
			term.Set(spare.Mul(&term, x[i]))
		}
		sum.Add(&sum, &term)
	}
	return new(big.Rat).SetFrac(&sum, p.Den)
}

// Text writes p as a sum of products, with the names that a function gives. That reads back.
func (p Polynomial) Text(name func(int) string) string {
	var text strings.Builder
	for k, m := range p.Monomials() {
		c := p.At(m)
		switch {
		case k > 0 && c.Sign() > 0:
			text.WriteString(" + ")
		case k > 0:
			text.WriteString(" - ")
		case c.Sign() < 0:
			text.WriteString("-")
		}
		var factors []string
		if size := c.Abs(c).RatString(); size != "1" || m == "" {
			factors = append(factors, size)
		}
		for i, exponent := range m.Powers {
			factors = append(factors, name(i))
			if exponent > 1 {
				factors[len(factors)-1] += "^" + strconv.Itoa(exponent)
			}
		}
		text.WriteString(strings.Join(factors, "*"))
	}
	if text.Len() == 0 {
		return "0"
	}
	return text.String()
}

// OfMatrix returns xᵀAx.
func OfMatrix(a *matrix.Sym) Polynomial {
	b := Builder{}
	for i := range a.Order() {
		for j := range a.Order() {
			b.Add(Power(i, 1).Times(Power(j, 1)), a.Num(i, j, new(big.Int)), one)
		}
	}
	return b.Over(a.Den())
}

// Matrix returns the A of the given order with p = xᵀAx, where p is a form of degree 2.
func (p Polynomial) Matrix(order int) *matrix.Sym {
	return matrix.FromInts(order, new(big.Int).Lsh(p.Den, 1), func(i, j int, z *big.Int) *big.Int {
		switch c := p.Terms[Power(j, 1).Times(Power(i, 1))]; {
		case c == nil:
			return z.SetInt64(0)
		case i == j:
			return z.Lsh(c, 1)
		default:
			return z.Set(c)
		}
	}).Reduced()
}
