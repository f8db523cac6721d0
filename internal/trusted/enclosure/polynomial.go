package enclosure

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
)

// A Polynomial has real coefficients, each between those of Low and High.
type Polynomial struct{ Low, High polynomial.Polynomial }

// IsExact reports whether the two are one.
func (p Polynomial) IsExact() bool {
	if p.Low.Den.Cmp(p.High.Den) != 0 || len(p.Low.Terms) != len(p.High.Terms) {
		return false
	}
	for m, c := range p.Low.Terms {
		if other := p.High.Terms[m]; other == nil || other.Cmp(c) != 0 {
			return false
		}
	}
	return true
}

// Plus returns p + q.
func (p Polynomial) Plus(q polynomial.Polynomial) Polynomial {
	return Polynomial{polynomial.Sum(p.Low, q), polynomial.Sum(p.High, q)}
}

// Negated returns −p.
func (p Polynomial) Negated() Polynomial { return Polynomial{p.High.Negated(), p.Low.Negated()} }

// A Term is Num times some real numbers, which Factors lists as its variables, times a monomial.
type Term struct {
	Num               *big.Int
	Factors, Monomial polynomial.Monomial
}

// Sum encloses that of the terms over den. It leaves out values that are not set, which no term may have.
func Sum(terms []Term, den *big.Int, values []Interval) Polynomial {
	used, degree := make([]bool, len(values)), 0
	for _, t := range terms {
		degree = max(degree, t.Factors.Degree())
		for _, k := range t.Factors {
			used[k] = true
		}
	}
	common, exact := big.NewInt(1), true
	for k, v := range values {
		if used[k] {
			matrix.LCM(common, v.Low.Denom())
			matrix.LCM(common, v.High.Denom())
			exact = exact && v.IsExact()
		}
	}
	ends, powers := make([][2]*big.Int, len(values)), matrix.Vector{big.NewInt(1)}
	for k, v := range values {
		for side := 0; side < 2 && used[k]; side++ {
			end := []*big.Rat{v.Low, v.High}[side]
			ends[k][side] = new(big.Int).Mul(end.Num(), new(big.Int).Quo(common, end.Denom()))
		}
	}
	for k := range degree {
		powers = append(powers, new(big.Int).Mul(powers[k], common))
	}
	lows, highs := polynomial.Builder{}, polynomial.Builder{}
	for _, t := range terms {
		low, high := t.Num, t.Num
		for _, k := range t.Factors {
			corners := matrix.Vector{new(big.Int).Mul(low, ends[k][0])}
			if !exact {
				corners = append(corners, new(big.Int).Mul(low, ends[k][1]), new(big.Int).Mul(high, ends[k][0]), new(big.Int).Mul(high, ends[k][1]))
			}
			low, high = slices.MinFunc(corners, (*big.Int).Cmp), slices.MaxFunc(corners, (*big.Int).Cmp)
		}
		lows.Add(t.Monomial, low, powers[degree-t.Factors.Degree()])
		if !exact {
			highs.Add(t.Monomial, high, powers[degree-t.Factors.Degree()])
		}
	}
	den = new(big.Int).Mul(den, powers[degree])
	if exact {
		p := lows.Over(den)
		return Polynomial{p, p}
	}
	return Polynomial{lows.Over(den), highs.Over(den)}
}

// monomials returns those that may have a term.
func (p Polynomial) monomials() []polynomial.Monomial {
	all := append(p.Low.Monomials(), p.High.Monomials()...)
	slices.Sort(all)
	return slices.Compact(all)
}

// Value encloses p(x).
func (p Polynomial) Value(x []*big.Rat) Interval {
	sum := Interval{new(big.Rat), new(big.Rat)}
	for _, m := range p.monomials() {
		product, low, high := big.NewRat(1, 1), p.Low.At(m), p.High.At(m)
		for _, i := range m {
			product.Mul(product, x[i])
		}
		if product.Sign() < 0 {
			low, high = high, low
		}
		sum.Low.Add(sum.Low, low.Mul(low, product))
		sum.High.Add(sum.High, high.Mul(high, product))
	}
	return sum
}

// Widened returns p with each end that is in doubt moved out to a multiple of 2^−bits, by at least one of those.
func (p Polynomial) Widened(bits int) Polynomial {
	var lows, highs []polynomial.Polynomial
	for _, m := range p.monomials() {
		v := Interval{p.Low.At(m), p.High.At(m)}
		if !v.IsExact() {
			v = Interval{fixed(floor(v.Low, bits), -1, bits), fixed(floor(v.High, bits), 2, bits)}
		}
		lows, highs = append(lows, polynomial.Term(v.Low, m)), append(highs, polynomial.Term(v.High, m))
	}
	return Polynomial{polynomial.Sum(lows...), polynomial.Sum(highs...)}
}

// Below returns a rational polynomial that is nowhere above p, where the variables have their signs.
func (p Polynomial) Below(free polynomial.Signs) polynomial.Polynomial {
	var parts []polynomial.Polynomial
	for _, m := range p.monomials() {
		if free.Nonnegative(m) {
			parts = append(parts, polynomial.Term(p.Low.At(m), m))
			continue
		}
		middle := new(big.Rat).Add(p.Low.At(m), p.High.At(m))
		middle.Quo(middle, big.NewRat(2, 1))
		loss := new(big.Rat).Sub(p.Low.At(m), middle)
		parts = append(parts, polynomial.Term(middle, m), above(m, free).Scaled(loss))
	}
	return polynomial.Sum(parts...)
}

// NowhereBelow reports whether p ≥ b is plain from the coefficients.
func (p Polynomial) NowhereBelow(b polynomial.Polynomial, free polynomial.Signs) bool {
	rest := p.Plus(b.Negated())
	var parts []polynomial.Polynomial
	for _, m := range rest.monomials() {
		low, high := rest.Low.At(m), rest.High.At(m)
		if free.Nonnegative(m) {
			parts = append(parts, polynomial.Term(low, m))
		} else {
			parts = append(parts, above(m, free).Scaled(slices.MinFunc([]*big.Rat{low, high.Neg(high)}, (*big.Rat).Cmp)))
		}
	}
	for _, c := range polynomial.Sum(parts...).Terms {
		if c.Sign() < 0 {
			return false
		}
	}
	return true
}

// above returns w·(u² + v²)/2 ≥ |m|, where m = w·u·v and w ≥ 0. The free variables with an odd exponent go to u and v in turn.
// If they are odd in number, a variable with a sign joins them, so that the degree stays.
func above(m polynomial.Monomial, free polynomial.Signs) polynomial.Polynomial {
	var halves [2]polynomial.Monomial
	w, odd := m, 0
	move := func(i int) {
		rest, exponent := w.Without(i)
		w = rest.Times(polynomial.Power(i, exponent-1))
		halves[odd%2] = halves[odd%2].Times(polynomial.Power(i, 2))
		odd++
	}
	for i, exponent := range m.Powers {
		if free[i] && exponent%2 == 1 {
			move(i)
		}
	}
	for i := range m.Powers {
		if !free[i] && odd%2 == 1 {
			move(i)
		}
	}
	half := big.NewRat(1, 2)
	return polynomial.Sum(polynomial.Term(half, w.Times(halves[0])), polynomial.Term(half, w.Times(halves[1])))
}
