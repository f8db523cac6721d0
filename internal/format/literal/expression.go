package literal

import (
	"math/big"
	"slices"
	"strings"

	"copos/internal/format/formula"
	"copos/internal/format/grid"
)

// goesOn reports whether the operator ahead belongs to the expression before it.
// In some dialects the end of a line, or a sign that is set off from the left alone, starts the next entry.
func (p *parser) goesOn() bool {
	t := p.tok
	sign := t.text == "-" || t.text == "+"
	tight := sign && t.spaced && p.pos < len(p.text) && !strings.Contains(" \t\n", p.text[p.pos:p.pos+1])
	if len(p.open) == 0 {
		return !t.broken || p.is(tex) || p.scope != nil && p.is(display)
	}
	dividing := spacing
	if p.open[len(p.open)-1].text == "(" {
		dividing = display
	}
	if (tight || t.broken) && p.is(dividing) {
		return false
	}
	p.tight = p.tight || tight
	p.joined = p.joined || sign && t.spaced && dividing == spacing && p.dialects&tex == 0
	return true
}

// expression = product {("+" | "-") product}
func (p *parser) expression() value {
	v := p.product()
	var terms []value
	for (p.tok.text == "+" || p.tok.text == "-") && p.goesOn() {
		operator := p.tok
		p.next()
		term := p.product()
		if (!v.isNumber() || !term.isNumber()) && (p.scope == nil || v.array == nil || term.array == nil) {
			return p.beside(operator.offset)
		}
		if operator.text == "-" {
			term = p.negated(term)
		}
		terms = append(terms, term)
	}
	if terms == nil || p.err != nil {
		return v
	}
	return p.sum(append([]value{v}, terms...))
}

var (
	times     = []string{"*", ".*", "×", "·", `\cdot`, `\times`}
	dividedBy = []string{"/", "./", "//"}
)

// product = signed {("*" | "/" | "//") signed | matrix | factor}
func (p *parser) product() value {
	v, divisor := p.signed(), noDivisor
	for {
		operator := p.tok
		switch {
		case slices.Contains(times, operator.text) && p.goesOn():
			p.next()
			v = p.multiply(v, p.signed(), operator)
			if p.scope != nil {
				divisor = noDivisor
			}
		case slices.Contains(dividedBy, operator.text) && !p.atPostfixForm() && p.goesOn():
			p.next()
			w := p.signed()
			if divisor = plainDivisor; w.isSymbolic() {
				divisor = symbolicDivisor
			}
			v = p.divide(v, w, operator)
		case p.scope != nil && v.isNumber() && p.atFactor():
			v = p.factor(v, divisor)
		case v.isNumber() && divisor == noDivisor && p.atJuxtaposed():
			m := p.power()
			if m.array == nil {
				return p.beside(v.offset)
			}
			v = p.multiply(v, m, operator)
		default:
			return v
		}
	}
}

// A divisorKind says what a product has last been divided by.
type divisorKind int

const (
	noDivisor divisorKind = iota
	plainDivisor
	symbolicDivisor
)

// atJuxtaposed reports whether a matrix may follow its factor with no sign between them.
func (p *parser) atJuxtaposed() bool {
	if len(p.open) > 0 {
		return false
	}
	if p.tok.kind == command && p.scope == nil || p.tok.text == "(" || p.tok.text == "[" || p.tok.text == "{" {
		return p.is(tex) || !p.tok.broken && p.tok.text != "(" && p.only(display|julia|wolfram)
	}
	return false
}

func (p *parser) multiply(v, w value, operator token) value {
	switch {
	case w.isSymbolic() && v.word == "":
		return p.symbolicProduct(v, w, operator)
	case v.isSymbolic() && w.word == "":
		return p.symbolicProduct(w, v, operator)
	case v.array != nil && w.isNumber():
		return p.scaled(v.array, p.Rat(w.cell), operator)
	case v.isNumber() && w.array != nil:
		return p.scaled(w.array, p.Rat(v.cell), operator)
	case !v.isNumber() || !w.isNumber():
		return p.beside(operator.offset)
	case w.tens != 0 && v.cell.Kind == grid.Decimal && max(v.cell.Exp, -v.cell.Exp) < maxTens:
		// Scientific notation keeps the place of its last digit.
		v.cell.Exp, v.cell.Flags = v.cell.Exp+w.tens, v.cell.Flags|grid.Inexact
		return value{cell: v.cell, offset: v.offset}
	}
	return p.computed(new(big.Rat).Mul(p.Rat(v.cell), p.Rat(w.cell)), v.offset)
}

func (p *parser) scaled(a *array, by *big.Rat, operator token) value {
	if a.list && p.is(python|sage) {
		if operator.text != "*" || !by.IsInt() {
			return p.beside(operator.offset)
		}
		// A square that is repeated is no square, so outside a call only the product is left.
		if p.calls > 0 || p.Options.Shape != grid.Square || len(a.rows) < 2 || len(a.rows) != len(a.rows[0]) {
			p.distrust(operator.offset, "a whole number times a list has two readings, since Python repeats the list: write np.array(…), or multiply the entries")
		}
	}
	if a.narrow && by.IsInt() && operator.text != "/" {
		return p.fail(operator.offset, "arithmetic in this type may overflow: leave out the type")
	}
	a.factor = new(big.Rat).Mul(a.scale(), by)
	if tooLong(a.factor) {
		return p.fail(operator.offset, "the factor is too long: round it")
	}
	return a.value()
}

func (p *parser) divide(v, w value, operator token) value {
	if v.word != "" || !w.isNumber() {
		return p.beside(operator.offset)
	} else if p.Sign(w.cell) == 0 {
		return p.fail(operator.offset, "this divides by zero")
	}
	// Nobody takes the floor of a quotient for the coefficient of a polynomial.
	floors := operator.text == "//" && (p.scope == nil || p.inList()) && p.is(python|sage)
	if operator.text == "//" && !floors && !p.only(julia|display) || floors && (v.array != nil || v.isSymbolic() || w.isSymbolic()) {
		return p.unexpected(operator.offset)
	} else if v.isSymbolic() || w.isSymbolic() {
		return p.symbolicProduct(v, p.apply(formula.Inverse, w, operator.offset), operator)
	}
	inverse := new(big.Rat).Inv(p.Rat(w.cell))
	if v.array != nil {
		return p.scaled(v.array, inverse, operator)
	}
	q := inverse.Mul(inverse, p.Rat(v.cell))
	switch {
	case floors && (v.cell.Flags|w.cell.Flags)&grid.Inexact != 0:
		p.distrust(operator.offset, "Python's \"//\" of decimals depends on their rounding: write the entry as a number")
	case floors:
		q.SetInt(new(big.Int).Div(q.Num(), q.Denom()))
	case p.truncates && !q.IsInt() && !strings.Contains(p.text[v.offset:p.tok.offset], "."):
		return p.fail(operator.offset, "this language drops the remainder of a quotient of integers: write the entry as a decimal")
	}
	return p.computed(q, v.offset)
}

// signed = {"+" | "-"} power
func (p *parser) signed() value { return p.withSigns(p.power) }

func (p *parser) withSigns(operand func() value) value {
	first, negative := p.tok, false
	for p.tok.text == "-" || p.tok.text == "+" {
		if strings.HasPrefix(p.text[p.tok.offset:], "--") && p.dialects == tex {
			return p.fail(p.tok.offset, `"--" has two readings, since LaTeX sets it as one dash: write "-" for a minus`)
		}
		negative = negative != (p.tok.text == "-")
		p.next()
	}
	v := operand()
	switch {
	case first.text != "-" && first.text != "+":
		return v
	case v.word != "":
		return p.unexpected(first.offset)
	case v.array != nil && negative:
		return p.scaled(v.array, big.NewRat(-1, 1), first)
	case negative:
		v = p.negated(v)
	}
	v.offset, v.cell.Offset = first.offset, uint32(first.offset)
	return v
}

func (p *parser) atPower() bool { return p.tok.text == "^" || p.tok.text == ".^" || p.tok.text == "**" }

// maxTens bounds the powers of ten that are kept as exponents.
const maxTens = 10_000

// power = postfix [("^" | "**") {"+" | "-"} postfix]
//
// It takes one exponent at most, since languages disagree on a^b^c.
func (p *parser) power() value {
	v := p.postfix()
	if p.scope != nil && v.isNumber() {
		if e, found := p.superscript(); found {
			return p.symbolicPower(v, e, token{offset: e.offset})
		}
	}
	if !p.atPower() || !p.goesOn() {
		return v
	}
	operator := p.tok
	p.next()
	e := p.withSigns(p.postfix)
	if !v.isNumber() || !e.isNumber() {
		return p.beside(operator.offset)
	}
	if v.isSymbolic() || e.isSymbolic() || p.scope != nil && !p.Rat(e.cell).IsInt() {
		return p.symbolicPower(v, e, operator)
	}
	base, exponent := p.Rat(v.cell), p.Rat(e.cell)
	if operator.text == "^" && p.is(python) {
		if !base.IsInt() {
			return p.unexpected(v.offset)
		}
		p.distrust(operator.offset, "\"^\" is no power in Python: write \"**\", or the number itself")
	}
	const mostBits = 20
	size := new(big.Int).Abs(exponent.Num())
	if p.atPower() || !exponent.IsInt() || size.BitLen() > mostBits || base.Sign() == 0 && exponent.Sign() <= 0 ||
		(base.Num().BitLen()+base.Denom().BitLen()-2)*int(size.Int64()) > maxBits {
		return p.unexpected(v.offset)
	}
	result := new(big.Rat).SetFrac(new(big.Int).Exp(base.Num(), size, nil), new(big.Int).Exp(base.Denom(), size, nil))
	if exponent.Sign() < 0 {
		result.Inv(result)
	}
	w := p.computed(result, v.offset)
	if v.cell.Integer() == 10 && size.Int64() < maxTens {
		w.tens = int16(exponent.Num().Int64())
	}
	return w
}

// postfix = primary {"'" | ".T" | method}
func (p *parser) postfix() value {
	v := p.primary()
	for v.array != nil {
		switch t := p.tok; {
		case (t.text == "'" || t.text == ".'") && !t.spaced && p.only(matlab|julia|display), t.text == ".T" && !v.array.list && p.only(python|sage):
			p.next()
			v = p.transpose(v.array, t.offset)
		case t.kind == name && t.text[0] == '.' && !v.array.list && (!t.broken || len(p.open) > 0):
			v = p.call(&v)
		default:
			return v
		}
	}
	return v
}

// date matches what nobody means as a difference or a quotient.
var date = grid.Lazy(`^(?:\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/]\d\d?[-/]\d{4})\b`)

// primary = number | string | brackets | call | fraction | environment
func (p *parser) primary() value {
	switch t := p.tok; {
	case t.kind == number:
		return p.number()
	case t.kind == quoted:
		p.next()
		return value{word: t.text, offset: t.offset}
	case p.scope != nil && p.atName():
		return p.named()
	case p.scope != nil && t.text == "√":
		return p.radical()
	case t.kind == name:
		return p.call(nil)
	case t.kind == command && p.only(tex):
		return p.texPrimary()
	case (t.text == "(" || t.text == "[" || t.text == "{" || t.text == "|") && p.dialects&tex != 0 && p.texAhead() && p.is(tex):
		return p.texGroup()
	case t.text == "(", t.text == "[" && p.only(^(rLanguage | wolfram | tex)), t.text == "{" && p.only(wolfram|display):
		return p.rowsInBrackets()
	}
	return p.unexpected(p.tok.offset)
}

func (p *parser) number() value {
	t := p.tok
	c := p.Parse(t.text, t.offset)
	rest := p.text[p.pos:]
	glued := rest != "" && (isLetter(rest[0]) && p.scope == nil || rest[0] == '.' && len(rest) > 1 && isDigit(rest[1])) || p.scope != nil && !p.stands(t, rest)
	if !c.IsNumber() || glued || rest != "" && (rest[0] == '-' || rest[0] == '/') && len(t.text) <= 4 && date().MatchString(p.text[t.offset:]) {
		return p.unexpected(t.offset)
	}
	p.next()
	return value{cell: c, offset: t.offset}
}
