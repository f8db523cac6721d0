package formula

import (
	"errors"
	"math/big"
	"strings"

	"copos/internal/trusted/enclosure"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
)

// A Subject is a template at values of its parameters: a matrix or a polynomial with real coefficients.
type Subject struct {
	*Template
	// Exact is the polynomial, or xᵀAx, if it is rational, and else nil.
	Exact  *polynomial.Polynomial
	values []*big.Rat
}

// Rational returns the subject of a polynomial.
func Rational(names []string, p polynomial.Polynomial) *Subject {
	return &Subject{Template: &Template{Names: names, Order: len(names)}, Exact: &p}
}

// OfMatrix returns the subject of a rational matrix.
func OfMatrix(a *matrix.Sym) *Subject {
	return &Subject{Template: &Template{Order: a.Order()}, Exact: new(polynomial.OfMatrix(a))}
}

// At returns the subject for a row of values. It refuses one where the formula has no value, or the matrix is not symmetric.
func (t *Template) At(values []*big.Rat) (*Subject, error) {
	const bits = 128
	s := &Subject{Template: t, values: values}
	atoms, err := s.atoms(bits)
	if err != nil {
		return nil, err
	}
	if len(t.skews.terms) > 0 {
		skews := enclosure.Sum(t.skews.terms, t.skews.den, atoms)
		for _, term := range t.skews.terms {
			if skews.Low.At(term.Monomial).Sign() > 0 || skews.High.At(term.Monomial).Sign() < 0 {
				return nil, errSkew(term.Monomial)
			}
		}
	}
	if p := enclosure.Sum(t.form.terms, t.form.den, atoms); p.IsExact() {
		s.Exact = &p.Low
	}
	return s, nil
}

// Enclose returns the subject with about so many bits after the point, or more.
func (s *Subject) Enclose(bits int) (enclosure.Polynomial, error) {
	const spare = 64
	if s.Exact != nil {
		return enclosure.Polynomial{Low: *s.Exact, High: *s.Exact}, nil
	}
	atoms, err := s.atoms(bits + spare)
	if err != nil {
		return enclosure.Polynomial{}, err
	}
	return enclosure.Sum(s.form.terms, s.form.den, atoms), nil
}

// atoms encloses all but the variables. It doubles the bits while a function's argument is too near the edge of its domain.
func (s *Subject) atoms(bits int) ([]enclosure.Interval, error) {
	const mostBits = 1 << 13
	values := make([]enclosure.Interval, len(s.formula.atoms))
	for k, a := range s.formula.atoms {
		var err error
		if values[k], err = s.atom(k, values, bits); errors.Is(err, enclosure.ErrUnsure) && bits < mostBits {
			return s.atoms(2 * bits)
		} else if err != nil {
			return nil, s.formula.Locate(a.offset, err)
		}
	}
	return values, nil
}

func (s *Subject) atom(k int, values []enclosure.Interval, bits int) (enclosure.Interval, error) {
	f := s.formula.atoms[k].Function
	switch {
	case s.columns[k] >= 0:
		return enclosure.Exact(s.values[s.columns[k]]), nil
	case f == name:
		return enclosure.Interval{}, nil
	case f == Pi:
		return enclosure.Pi(bits), nil
	}
	p := enclosure.Sum(s.arguments[k].terms, s.arguments[k].den, values)
	v := enclosure.Interval{Low: p.Low.At(""), High: p.High.At("")}
	if p.Low.Bits()+p.Low.Den.BitLen() > maxBits+MaxDegree*bits {
		return v, errBits
	}
	switch f {
	case Sqrt:
		return v.Sqrt(bits)
	case Cos:
		return v.Cos(bits)
	case Sin:
		return v.Sin(bits)
	default:
		return v.Inverse(bits)
	}
}

// Text writes the expansion on one line.
func (s *Subject) Text() string {
	switch {
	case s.Exact != nil && s.Names != nil:
		return s.Exact.Text(func(i int) string { return s.Names[i] })
	case s.formula.Entries == nil:
		return s.formula.Text(s.formula.Polynomial)
	}
	var rows []string
	for _, row := range s.formula.Entries {
		var entries []string
		for _, entry := range row {
			entries = append(entries, s.formula.Text(entry))
		}
		rows = append(rows, "["+strings.Join(entries, ", ")+"]")
	}
	return "[" + strings.Join(rows, ", ") + "]"
}

// Slack returns what a tolerance adds: that times (Σ x_i)^d, with 1 in the sum unless the subject is homogeneous.
func (s *Subject) Slack(tolerance *big.Rat) (*polynomial.Polynomial, error) {
	p, err := s.Enclose(0)
	if err != nil {
		return nil, err
	}
	degree, terms := max(p.Low.Degree(), p.High.Degree()), []polynomial.Polynomial{}
	for i := range s.Order {
		terms = append(terms, polynomial.Variable(i))
	}
	if s.Names == nil {
		degree = 2
	} else if !p.Low.Homogeneous() || !p.High.Homogeneous() {
		terms = append(terms, Number(big.NewRat(1, 1)))
	}
	power, err := new(Algebra).Power(polynomial.Sum(terms...), big.NewRat(int64(degree), 1), 0)
	if err != nil {
		return nil, err
	}
	return new(power.Scaled(tolerance)), nil
}
