// Package formula is what a text with names, roots and angles stands for. This file expands it, into a polynomial in
// atoms. formula.go sorts the names into variables and parameters, and subject.go encloses it at values of the parameters.
package formula

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"copos/internal/trusted/enclosure"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
)

// The limits on a formula. Work counts the products of two short terms.
const (
	MaxDegree  = 100
	MaxTerms   = 200_000
	MaxAtoms   = 10_000
	MaxNesting = 64
	maxBits    = 1 << 19
	maxWork    = 10_000_000
)

// A LimitError says that a formula is too large, in any language.
type LimitError struct{ what string }

func (e *LimitError) Error() string { return "the formula is above the limit " + e.what }

var (
	errDegree = &LimitError{fmt.Sprintf("of %d on the degree", MaxDegree)}
	errTerms  = &LimitError{fmt.Sprintf("of %d terms", MaxTerms)}
	errAtoms  = &LimitError{fmt.Sprintf("of %d names and roots", MaxAtoms)}
	errBits   = &LimitError{fmt.Sprintf("of %d bits in a coefficient", maxBits)}
	// ErrNesting is that of too many brackets within each other.
	ErrNesting = &LimitError{fmt.Sprintf("of %d brackets within each other", MaxNesting)}
	errWork    = &LimitError{fmt.Sprintf("of %d products of terms in its expansion", maxWork)}
)

// An Expansion is a polynomial whose variables are the atoms of an Algebra.
type Expansion = polynomial.Polynomial

// A Function makes an atom of an expansion.
type Function string

// The functions. A name and Pi take no argument.
const (
	name    Function = ""
	Pi      Function = "pi"
	Sqrt    Function = "sqrt"
	Cos     Function = "cos"
	Sin     Function = "sin"
	Inverse Function = "1/"
)

// An atom is what cannot be expanded. Its argument has only earlier ones.
type atom struct {
	Function
	name     string
	argument Expansion
	// offset is where the text first has it.
	offset int
}

// An Algebra expands the parts of one text.
type Algebra struct {
	atoms   []atom
	numbers map[string]int
	work    int
	// rooted says that some atom is a root.
	rooted bool
}

// Number returns the expansion of v.
func Number(v *big.Rat) Expansion { return polynomial.Term(v, "") }

// Constant returns the number that p is, or nil.
func Constant(p Expansion) *big.Rat {
	if len(p.Terms) > 1 || len(p.Terms) == 1 && p.Terms[""] == nil {
		return nil
	}
	return p.At("")
}

func (a *Algebra) intern(key string, t atom) (Expansion, error) {
	if a.numbers == nil {
		a.numbers = map[string]int{}
	}
	k, known := a.numbers[key]
	if !known {
		k = len(a.atoms)
		a.numbers[key], a.atoms, a.rooted = k, append(a.atoms, t), a.rooted || t.Function == Sqrt
	}
	if k >= MaxAtoms {
		return Expansion{}, errAtoms
	}
	return polynomial.Variable(k), nil
}

// Name returns a variable or a parameter.
func (a *Algebra) Name(text string, offset int) (Expansion, error) {
	return a.intern(text, atom{name: text, offset: offset})
}

// Has reports whether a name has been used.
func (a *Algebra) Has(text string) bool {
	_, known := a.numbers[text]
	return known
}

func (a *Algebra) opaque(f Function, p Expansion, offset int) (Expansion, error) {
	if err := a.Spend(len(p.Terms)); err != nil {
		return p, err
	}
	return a.intern(string(f)+" "+p.Text(func(i int) string { return "#" + strconv.Itoa(i) }), atom{Function: f, argument: p, offset: offset})
}

// Spend counts work against the limit.
func (a *Algebra) Spend(work int) error {
	if a.work += work; a.work > maxWork {
		return errWork
	}
	return nil
}

func words(p Expansion) int { return (p.Bits() + p.Den.BitLen()) / 64 }

func within(p Expansion) (Expansion, error) {
	switch {
	case len(p.Terms) > MaxTerms:
		return p, errTerms
	case 64*words(p) > maxBits:
		return p, errBits
	}
	return p, nil
}

// Sum returns that of the parts.
func (a *Algebra) Sum(parts ...Expansion) (Expansion, error) {
	terms, den := 0, big.NewInt(1)
	for _, p := range parts {
		terms += len(p.Terms)
		if matrix.LCM(den, p.Den); den.BitLen() > maxBits {
			return p, errBits
		}
	}
	if err := a.Spend(terms * (1 + den.BitLen()/256)); err != nil {
		return Expansion{}, err
	}
	return within(polynomial.Sum(parts...))
}

// Product returns p·q, in which the square of a root is its argument.
func (a *Algebra) Product(p, q Expansion) (Expansion, error) {
	// So many products of words, or factors, take as long as the rest of a term.
	const wordsPerTerm, factorsPerTerm = 64, 8
	degree := p.Degree() + q.Degree()
	if degree > MaxDegree {
		return p, errDegree
	} else if err := a.Spend(len(p.Terms) * len(q.Terms) * (1 + degree/factorsPerTerm + (1+words(p))*(1+words(q))/wordsPerTerm)); err != nil {
		return p, err
	}
	product := p.Times(q)
	if !a.rooted {
		return within(product)
	}
	var parts []Expansion
	for m := range product.Terms {
		part := polynomial.Term(product.At(m), m)
		for k, exponent := range m.Powers {
			if a.atoms[k].Function != Sqrt || exponent < 2 {
				continue
			}
			rest, _ := m.Without(k)
			var err error
			if part, err = a.Product(polynomial.Term(product.At(m), rest.Times(polynomial.Power(k, exponent-2))), a.atoms[k].argument); err != nil {
				return p, err
			}
			break
		}
		parts = append(parts, part)
	}
	return a.Sum(parts...)
}

// ErrExponent is the error of an exponent that gives no polynomial, root or inverse.
var ErrExponent = errors.New("an exponent must be a whole number, or half of one")

// Power returns p to a whole exponent, or to half of one.
func (a *Algebra) Power(p Expansion, exponent *big.Rat, offset int) (power Expansion, err error) {
	const mostBits = 20
	switch {
	case !exponent.IsInt() && exponent.Denom().Cmp(big.NewInt(2)) != 0:
		return p, ErrExponent
	case exponent.Num().BitLen() > mostBits:
		return p, errDegree
	case len(p.Terms) == 0 && exponent.Sign() <= 0:
		return p, enclosure.ErrZero
	case !exponent.IsInt():
		p, err = a.Apply(Sqrt, p, offset)
	}
	if err == nil && exponent.Sign() < 0 {
		p, err = a.Apply(Inverse, p, offset)
	}
	k := int(new(big.Int).Abs(exponent.Num()).Int64())
	switch {
	case err != nil:
		return p, err
	case !a.rooted && p.Degree()*k > MaxDegree:
		return p, errDegree
	case (p.Bits()+p.Den.BitLen()-2)*k > maxBits:
		return p, errBits
	case !a.rooted && termsOfPower(p, k) > MaxTerms:
		return p, errTerms
	}
	power = Number(big.NewRat(1, 1))
	// Squaring a sum of many terms costs more than it saves.
	for ; k > 0 && err == nil; k-- {
		for ; k%2 == 0 && len(p.Terms) == 1 && err == nil; k /= 2 {
			p, err = a.Product(p, p)
		}
		if err == nil {
			power, err = a.Product(power, p)
		}
	}
	return power, err
}

// termsOfPower bounds the terms of p^k, by the choices of k terms and by the monomials of that degree.
func termsOfPower(p Expansion, k int) float64 {
	choices := func(kinds, count int) float64 {
		product := 1.0
		for c := 1; c <= count && !math.IsInf(product, 1); c++ {
			product *= float64(kinds+c-1) / float64(c)
		}
		return product
	}
	atoms := map[rune]bool{}
	for m := range p.Terms {
		for _, i := range m {
			atoms[i] = true
		}
	}
	if !p.Homogeneous() {
		atoms[-1] = true
	}
	return min(choices(len(p.Terms), k), choices(len(atoms), k*p.Degree()))
}

// Apply returns f(p). What is rational, or a root of a rational, is known as such.
func (a *Algebra) Apply(f Function, p Expansion, offset int) (Expansion, error) {
	c := Constant(p)
	switch {
	case f == Pi:
		return a.intern(" pi", atom{Function: Pi, offset: offset})
	case f == Sqrt && c != nil:
		return a.root(c, offset)
	case f == Inverse && c != nil && c.Sign() == 0:
		return p, enclosure.ErrZero
	case f == Inverse && c != nil:
		return Number(c.Inv(c)), nil
	case f == Inverse && len(p.Terms) == 1:
		if square, err := a.Product(p, p); err == nil && Constant(square) != nil {
			return p.Scaled(new(big.Rat).Inv(Constant(square))), nil
		}
	case f == Cos || f == Sin:
		if steps, ok := a.twelfths(p); ok {
			return a.tabled(steps+map[Function]int{Sin: -6}[f], offset)
		}
	}
	return a.opaque(f, p, offset)
}

// root writes √v as a product of the roots of small primes and of what is left, so that equal roots cancel.
func (a *Algebra) root(v *big.Rat, offset int) (Expansion, error) {
	const primesBelow, longest = 1000, 1 << 12
	if v.Sign() < 0 {
		return Expansion{}, enclosure.ErrNegative
	} else if exact := enclosure.RationalRoot(v); exact != nil {
		return Number(exact), nil
	}
	rest, factor := new(big.Int).Mul(v.Num(), v.Denom()), new(big.Rat).SetFrac(big.NewInt(1), v.Denom())
	var radicands []*big.Rat
	var quotient, remainder, d big.Int
	for k := int64(2); k < primesBelow && rest.BitLen() < longest && rest.BitLen() > 1; k++ {
		odd := false
		for quotient.QuoRem(rest, d.SetInt64(k), &remainder); remainder.Sign() == 0; quotient.QuoRem(rest, &d, &remainder) {
			rest.Set(&quotient)
			if odd = !odd; !odd {
				factor.Mul(factor, big.NewRat(k, 1))
			}
		}
		if odd {
			radicands = append(radicands, big.NewRat(k, 1))
		}
	}
	if exact := enclosure.RationalRoot(new(big.Rat).SetInt(rest)); exact != nil {
		factor.Mul(factor, exact)
	} else {
		radicands = append(radicands, new(big.Rat).SetInt(rest))
	}
	product := Number(factor)
	for _, radicand := range radicands {
		root, err := a.opaque(Sqrt, Number(radicand), offset)
		if err != nil {
			return root, err
		}
		product = product.Times(root)
	}
	return product, nil
}

// twelfths returns the k from 0 to 23 for which p is kπ/12 and some whole turns, if there is one.
func (a *Algebra) twelfths(p Expansion) (int, bool) {
	steps := new(big.Rat)
	for m := range p.Terms {
		if m.Degree() != 1 || a.atoms[[]rune(m)[0]].Function != Pi {
			return 0, false
		}
		steps.Mul(p.At(m), big.NewRat(12, 1))
	}
	return int(new(big.Int).Mod(steps.Num(), big.NewInt(24)).Int64()), steps.IsInt()
}

// tabled returns cos(kπ/12).
func (a *Algebra) tabled(k, offset int) (Expansion, error) {
	// Each is (√u + sign·√v)/4.
	table := [][3]int64{{16, 0, 0}, {6, 1, 2}, {12, 0, 0}, {8, 0, 0}, {4, 0, 0}, {6, -1, 2}, {0, 0, 0}}
	k, quarter := (k+24)%24, big.NewRat(1, 4)
	if k = min(k, 24-k); k > 6 {
		k = 12 - k
		quarter.Neg(quarter)
	}
	u, uErr := a.root(big.NewRat(table[k][0], 1), offset)
	v, vErr := a.root(big.NewRat(table[k][2], 1), offset)
	if err := cmp.Or(uErr, vErr); err != nil {
		return u, err
	}
	return polynomial.Sum(u, v.Scaled(big.NewRat(table[k][1], 1))).Scaled(quarter), nil
}

// Text writes an expansion so that it reads back. It gives up with "…" where nested atoms would make that very long.
func (a *Algebra) Text(p Expansion) string {
	const longest = 1 << 16
	texts := map[int]string{}
	var text func(k int) string
	text = func(k int) string {
		switch t := a.atoms[k]; {
		case t.Function == name:
			return t.name
		case t.Function == Pi:
			return string(Pi)
		case texts[k] != "":
		case t.Function == Inverse:
			texts[k] = "(1/(" + t.argument.Text(text) + "))"
		default:
			texts[k] = string(t.Function) + "(" + t.argument.Text(text) + ")"
		}
		if len(texts[k]) > longest {
			texts[k] = "…"
		}
		return texts[k]
	}
	return p.Text(text)
}

// Offset returns where the text first has a name.
func (a *Algebra) Offset(text string) int { return a.atoms[a.numbers[text]].offset }
