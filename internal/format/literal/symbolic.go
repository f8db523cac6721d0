package literal

import (
	"errors"
	"math/big"
	"slices"

	"copos/internal/format/formula"
	"copos/internal/format/grid"
)

// A scope is what a parser of formulas knows beside that of numbers. A cell of the kind Symbolic is a place in its expansions.
type scope struct {
	formula.Algebra
	expansions []formula.Expansion
	defined    map[string]*definition
	// called holds the offsets of names that a parenthesis follows, and plain marks those that occur without.
	called map[string]int
	plain  map[string]bool
	// exponents holds the offsets of numbers such as 2e+3, by their letter.
	exponents map[string]int
	// worked says that an operator or a function has met a name, and marked that one of them shows the text to be mathematics.
	// juxtaposed records a product without a sign, and typeset a construct of LaTeX.
	worked, marked, juxtaposed, typeset bool
}

func (v value) isSymbolic() bool { return v.isNumber() && v.cell.Kind == grid.Symbolic }

// symbolic returns the value of an expansion, or fails with its error.
func (p *parser) symbolic(offset int, e formula.Expansion, err error) value {
	if err != nil {
		return p.stop(p.Wrap(offset, err))
	}
	p.expansions = append(p.expansions, e)
	return value{cell: grid.Cell{Kind: grid.Symbolic, Mantissa: uint64(len(p.expansions) - 1), Offset: uint32(offset)}, offset: offset}
}

func (p *parser) expansion(c grid.Cell) formula.Expansion {
	if c.Kind == grid.Symbolic {
		return p.expansions[c.Mantissa]
	}
	return formula.Number(p.Grid.Rat(c))
}

// take returns the expansion of an operand, and frees its place.
func (p *parser) take(v value) formula.Expansion {
	e := p.expansion(v.cell)
	if v.isSymbolic() {
		p.expansions[v.cell.Mantissa], p.worked = formula.Expansion{}, true
	}
	return e
}

// Rat is the grid's for what must be a number, such as a size.
func (p *parser) Rat(c grid.Cell) *big.Rat {
	if c.Kind != grid.Symbolic {
		return p.Grid.Rat(c)
	} else if v := formula.Constant(p.expansion(c)); v != nil {
		return v
	}
	p.fail(int(c.Offset), "expected a rational number here")
	return new(big.Rat)
}

// Sign is the grid's, and 1 for all that has a name or a root.
func (p *parser) Sign(c grid.Cell) int {
	if c.Kind != grid.Symbolic {
		return p.Grid.Sign(c)
	} else if v := formula.Constant(p.expansion(c)); v != nil {
		return v.Sign()
	}
	return 1
}

// negated returns −v.
func (p *parser) negated(v value) value {
	if v.isSymbolic() {
		return p.symbolic(v.offset, p.take(v).Negated(), p.Spend(1))
	} else if v.array != nil {
		return p.scaled(v.array, big.NewRat(-1, 1), token{text: "-", offset: v.offset})
	}
	v.cell, v.tens = p.Negate(v.cell), 0
	return v
}

// sum adds numbers. In a formula it also adds expansions, or matrices of one shape.
func (p *parser) sum(terms []value) value {
	offset := terms[0].offset
	if terms[0].array != nil {
		return p.matrixSum(terms)
	} else if !slices.ContainsFunc(terms, value.isSymbolic) {
		total := new(big.Rat)
		for k := 0; k < len(terms) && !tooLong(total); k++ {
			total.Add(total, p.Rat(terms[k].cell))
		}
		return p.computed(total, offset)
	}
	parts := make([]formula.Expansion, len(terms))
	for k, term := range terms {
		parts[k] = p.take(term)
	}
	e, err := p.Sum(parts...)
	return p.symbolic(offset, e, err)
}

func (p *parser) matrixSum(terms []value) value {
	sum := terms[0].array
	p.multiplyOut(sum)
	for _, term := range terms[1:] {
		a := term.array
		if (a.list || sum.list) && !p.only(^(python|sage)) || a.narrow || sum.narrow || a.rank != sum.rank ||
			!slices.EqualFunc(a.rows, sum.rows, func(r, s []grid.Cell) bool { return len(r) == len(s) }) {
			return p.fail(a.offset, "only matrices of one shape can be added, and no lists of Python")
		}
		p.multiplyOut(a)
		p.change(sum, func(i, j int, e formula.Expansion) (formula.Expansion, error) {
			return p.Sum(e, p.expansion(a.rows[i][j]))
		})
	}
	return sum.value()
}

// change replaces each entry of an array by what a function makes of it.
func (p *parser) change(a *array, f func(i, j int, e formula.Expansion) (formula.Expansion, error)) {
	for i, row := range a.rows {
		for j, c := range row {
			if c.Kind == grid.Blank || p.err != nil {
				continue
			}
			e, err := f(i, j, p.expansion(c))
			row[j] = p.symbolic(int(c.Offset), e, errors.Join(err, p.Spend(1))).cell
		}
	}
}

// symbolicProduct is multiply where w is an expansion.
func (p *parser) symbolicProduct(v, w value, operator token) value {
	factor := p.take(w)
	p.marked = p.marked || slices.Contains(times, operator.text)
	if v.array == nil {
		e, err := p.Product(p.take(v), factor)
		return p.symbolic(min(v.offset, w.offset), e, err)
	} else if v.array.narrow || v.array.list && !p.only(^(python|sage)) {
		return p.beside(operator.offset)
	}
	p.change(v.array, func(_, _ int, e formula.Expansion) (formula.Expansion, error) { return p.Product(e, factor) })
	return v
}

// apply returns f(v).
func (p *parser) apply(f formula.Function, v value, offset int) value {
	if !v.isNumber() {
		return p.fail(v.offset, "this function is read of a number or a formula, and not of a matrix")
	}
	p.worked = true
	e, err := p.Apply(f, p.take(v), offset)
	return p.symbolic(offset, e, err)
}

// symbolicPower is power where the result may be no rational.
func (p *parser) symbolicPower(v, e value, operator token) value {
	exponent := formula.Constant(p.take(e))
	switch {
	case operator.text == "^" && !p.only(^python):
		return p.fail(operator.offset, `"^" is no power in Python: write "**"`)
	case p.atPower():
		return p.fail(p.tok.offset, "languages disagree on a^b^c: write parentheses")
	case exponent == nil:
		return p.stop(p.Wrap(e.offset, formula.ErrExponent))
	}
	p.worked, p.marked = true, true
	power, err := p.Power(p.take(v), exponent, operator.offset)
	return p.symbolic(v.offset, power, err)
}

// atFactor reports whether a factor follows with no sign before it. Where a space divides entries, it does not multiply.
func (p *parser) atFactor() bool {
	t := p.tok
	starts := t.text == "(" || t.text == "√" || p.atName() || t.kind == command && isTeXFactor(t.text) || t.text == "{" && p.dialects == tex
	if !starts || t.broken && (p.dialects != tex || p.target() != nil) {
		return false
	}
	allowed := wolfram | tex
	if !t.spaced {
		allowed |= julia | display
	} else if !slices.ContainsFunc(p.open, func(opener token) bool { return opener.text != "(" }) {
		allowed |= display
	}
	return p.is(allowed)
}

// factor multiplies v by what follows it without a sign.
func (p *parser) factor(v value, divisor divisorKind) value {
	t := p.tok
	if divisor == symbolicDivisor || divisor == plainDivisor && !t.spaced {
		return p.fail(t.offset, "a product without a sign after a quotient has two readings: write \"*\", or parentheses")
	}
	w := p.power()
	if !v.isSymbolic() && !w.isSymbolic() && w.array == nil {
		return p.beside(t.offset)
	}
	p.juxtaposed = true
	return p.multiply(v, w, t)
}
