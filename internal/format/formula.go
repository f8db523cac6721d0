package format

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"copos/internal/format/formula"
	"copos/internal/format/grid"
	"copos/internal/format/literal"
	"copos/internal/format/source"
	"copos/internal/format/text"
	"copos/internal/trusted/polynomial"
)

// readText reads a matrix of numbers, or else a formula. A matrix of order 1 may be a piece of one.
func readText(content string, options Options) (*Input, error) {
	g, err := text.Read(content, options)
	asked := options.Set != nil || options.Variables != nil
	if !asked && (err == nil && g.Order > 1 || errors.Is(err, grid.ErrTooLong) && !hasProducts(content) || !mayBeFormula(content, options)) {
		return symmetric(g, err)
	}
	f, formulaErr := text.ReadFormula(content, options)
	if formulaErr == nil {
		input, failure := evaluate(f, options)
		if errors.Is(failure, errIrrational) && err != nil && !asked {
			return nil, fmt.Errorf("%w; %w", err, errIrrational)
		}
		if errors.Is(failure, errPolynomial) {
			return nil, f.Locate(f.Start, failure)
		}
		return input, failure
	}
	if failure, _ := errors.AsType[*literal.FormulaError](formulaErr); asked && (err != nil || failure.Worked) || meantAsFormula(content, err, failure) {
		return nil, formulaErr
	}
	return symmetric(g, err)
}

// rowOfNumbers matches two cells of a table.
var rowOfNumbers = grid.Lazy(`\b\d[\d.]*[ \t,;]+[-+]?\d`)

// meantAsFormula reports whether the failure of a formula says more than what the reader of numbers has made of the text.
func meantAsFormula(content string, plain error, failure *literal.FormulaError) bool {
	place, placed := errors.AsType[*grid.Error](plain)
	switch {
	case errors.Is(failure, literal.ErrNoFormula):
		return false
	case errors.Is(plain, grid.ErrEmpty) && hasProducts(content):
		return true
	case !failure.Worked || !strings.ContainsAny(content, "[{") && rowOfNumbers().MatchString(content):
		return false
	case plain == nil:
		return failure.Reached.Line > strings.Count(strings.TrimSpace(content), "\n")
	}
	return !placed || cmp.Or(failure.Reached.Line-place.Line, failure.Reached.Column-place.Column) >= 0
}

// hasProducts reports whether a text has many products or powers for its length, as a long polynomial has and no table.
func hasProducts(content string) bool {
	const bytesPerProduct = 1000
	return bytesPerProduct*(strings.Count(content, "*")+strings.Count(content, "^")) > len(content)
}

func mayBeFormula(content string, options Options) bool {
	const longest = 64 << 20
	formats := []Format{grid.Literal, grid.Text, grid.CSV, grid.TSV}
	return len(content) < longest && (options.Detects() || slices.Contains(formats, options.Format)) && options.GuessesLabels() && options.Decimal != "comma"
}

// symmetric returns the matrix of a grid of numbers, which has no use for values.
func symmetric(g *grid.Grid, err error) (*Input, error) {
	switch {
	case err != nil:
		return nil, err
	case g.Options.Set != nil:
		return nil, formula.ErrNoParameter(g.Options.Set[0].Name)
	case g.Options.Variables != nil:
		return nil, errors.New("the file holds a matrix, and --variables is for a polynomial")
	}
	return g.Symmetric()
}

// evaluate returns the input of a formula whose parameters all have their values.
func evaluate(f *formula.Formula, options Options) (*Input, error) {
	t, err := f.Bind(nil)
	if err != nil {
		return nil, err
	}
	s, err := t.At(nil)
	if err != nil {
		return nil, err
	}
	return inputOf(s, options)
}

var (
	errIrrational = errors.New("only `copos test` encloses roots and angles, so write them as decimals")
	errPolynomial = errors.New("this is a polynomial and no matrix, and only `copos test` takes those")
)

// inputOf returns a rational matrix where the subject is one, and else what the options allow.
func inputOf(s *formula.Subject, options Options) (*Input, error) {
	switch {
	case s.Exact != nil && s.Names == nil:
		return &Input{Matrix: s.Exact.Matrix(s.Order)}, nil
	case options.Reals:
		return &Input{Real: s}, nil
	case s.Exact != nil && s.Exact.Homogeneous() && s.Exact.Degree() == 2:
		return &Input{Matrix: s.Exact.Matrix(s.Order)}, nil
	case s.Exact != nil && s.Exact.Degree() == 2 && options.Homogenize:
		root := (&polynomial.Problem{Free: make(polynomial.Signs, s.Order), P: *s.Exact}).Root()
		root.P.Den = s.Exact.Den
		return &Input{Matrix: root.P.Matrix(s.Order + 1)}, nil
	case s.Exact == nil:
		return nil, errIrrational
	}
	return nil, errPolynomial
}

// ReadFormula reads one whose parameters may have no values yet.
func ReadFormula(data []byte, options Options) (*formula.Formula, error) {
	data, err := source.Gunzip(data, nil)
	if err != nil {
		return nil, err
	}
	content, err := source.Decode(data)
	if err != nil {
		return nil, err
	}
	if options.Parameters == nil {
		options.Parameters = []string{}
	}
	return text.ReadFormula(content, options)
}

// ReadLinear returns the coefficients of a linear expression in the names, and its constant.
func ReadLinear(expression string, names []string) (coefficients []*big.Rat, constant *big.Rat, err error) {
	input, err := Read([]byte(expression), Options{Variables: names, Reals: true})
	if cause, placed := errors.AsType[*grid.Error](err); placed {
		err = cause.Cause
	}
	if err != nil || input.Real == nil || input.Real.Exact == nil || input.Real.Exact.Degree() > 1 {
		message, _, _ := strings.Cut(fmt.Sprint(cmp.Or(err, errors.New("it is not"))), ";")
		return nil, nil, fmt.Errorf("the objective must be linear in %s, with rational coefficients: %s", strings.Join(names, ", "), message)
	}
	for k := range names {
		coefficients = append(coefficients, input.Real.Exact.At(polynomial.Power(k, 1)))
	}
	return coefficients, input.Real.Exact.At(""), nil
}

// Fields splits a list at the commas outside its brackets.
func Fields(list string) (fields []string) {
	depth, start := 0, 0
	for k, c := range list + "," {
		switch {
		case strings.ContainsRune("([{", c):
			depth++
		case strings.ContainsRune(")]}", c):
			depth--
		case c == ',' && (depth <= 0 || k == len(list)):
			fields, start = append(fields, strings.TrimSpace(list[start:k])), k+1
		}
	}
	return fields
}

// ParseNames reads a list of distinct names.
func ParseNames(list string) (names []string, err error) {
	for _, field := range Fields(list) {
		name := formula.Key(field)
		if !literal.IsName(name) || slices.Contains(names, name) {
			return nil, fmt.Errorf("%s is no name, or is repeated", grid.Quote(field))
		}
		names = append(names, name)
	}
	return names, nil
}

// ParseValues reads a list such as a=1/4,b=-0.3, and adds it to the values.
func ParseValues(values []formula.Value, list string) ([]formula.Value, error) {
	for _, field := range Fields(source.Plain(list)) {
		name, text, found := strings.Cut(field, "=")
		v := formula.Value{Name: formula.Key(name), Text: text}
		switch err := literal.CheckValue(text); {
		case !found || !literal.IsName(v.Name):
			return nil, fmt.Errorf("expected NAME=VALUE, and found %s", grid.Quote(field))
		case slices.ContainsFunc(values, func(w formula.Value) bool { return w.Name == v.Name }):
			return nil, fmt.Errorf("%s has two values", grid.Quote(v.Name))
		case err != nil:
			return nil, fmt.Errorf("the value of %s: %w", v.Name, err)
		}
		values = append(values, v)
	}
	return values, nil
}

// ReadRational reads a rational polynomial in the names, or without names the form of a matrix of the given order.
func ReadRational(text string, names []string, order int) (polynomial.Polynomial, error) {
	input, err := Read([]byte(text), Options{Variables: names, Reals: true})
	switch {
	case err != nil:
		return polynomial.Polynomial{}, err
	case input.Order() != order || input.Real != nil && (names == nil || input.Real.Exact == nil):
		return polynomial.Polynomial{}, errors.New("it has another order, or is not rational")
	case input.Real == nil:
		return polynomial.OfMatrix(input.Matrix), nil
	}
	return *input.Real.Exact, nil
}
