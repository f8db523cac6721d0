package text

import (
	"math/big"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// maxFormulaBits limits the size of a number within a formula.
const maxFormulaBits = 1 << 19

var (
	numeral = grid.Lazy(`^(?:\d+//\d+\b|(?:\d+\.?\d*|\.\d+)(?:(?:[eEdDf]|\*\^)[-+]?\d+)?L?)`)
	// date matches what nobody means as a difference or a quotient.
	date       = grid.Lazy(`^(?:\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/]\d\d?[-/]\d{4})\b`)
	times      = []string{".*", "*", "×", "·", `\cdot`, `\times`}
	dividedBy  = []string{"./", "/"}
	toThePower = []string{".^", "^", "**"}
)

// A formula evaluates rational arithmetic: + − × ÷, whole powers and parentheses.
// Its methods return nil where the text is something else.
type formula struct {
	*reader
	pos, end int
	// Below this depth of parentheses, "1 -2" is two things, as in MATLAB.
	spacedBelow, depth int
	// joined records that a sign between spaces has joined two terms at depth 0.
	joined bool
}

func (f *formula) rest() string { return f.Text[f.pos:f.end] }

// space passes spaces. After an operator, it also passes the ends of lines.
func (f *formula) space(lines bool) {
	for {
		rest := strings.TrimLeft(f.rest(), " \t")
		f.pos = f.end - len(rest)
		line, _, more := strings.Cut(strings.TrimPrefix(rest[:min(len(rest), 4)], "..."), "\n")
		if !lines || !more || line != "" {
			return
		}
		f.pos += strings.IndexByte(rest, '\n') + 1
	}
}

// accept passes one of the operators, with the space around it, if one comes next.
func (f *formula) accept(operators ...string) bool {
	rest := strings.TrimLeft(f.rest(), " \t")
	for _, operator := range operators {
		if strings.HasPrefix(rest, operator) {
			f.pos = f.end - len(rest) + len(operator)
			f.space(true)
			return true
		}
	}
	return false
}

func bounded(v *big.Rat) *big.Rat {
	if v.Num().BitLen()+v.Denom().BitLen() > maxFormulaBits {
		return nil
	}
	return v
}

func (f *formula) sum() *big.Rat {
	v := f.product()
	for v != nil {
		rest := strings.TrimLeft(f.rest(), " \t")
		spaced := len(rest) < len(f.rest())
		if len(rest) < 2 || spaced && f.depth < f.spacedBelow && !strings.Contains(" \t\n", rest[1:2]) || !f.accept("+", "-") {
			return v
		}
		f.joined = f.joined || spaced && f.depth == 0
		term := f.product()
		if term == nil {
			return nil
		}
		if rest[0] == '-' {
			term.Neg(term)
		}
		v = bounded(v.Add(v, term))
	}
	return nil
}

func (f *formula) product() *big.Rat {
	v := f.signed(f.power)
	if v == nil {
		return nil
	}
	return f.factors(v)
}

// factors multiplies and divides v by what follows. It stops before an operator that has no operand.
func (f *formula) factors(v *big.Rat) *big.Rat {
	for v != nil {
		start := f.pos
		divides := f.accept(dividedBy...)
		if !divides && !f.accept(times...) {
			return v
		}
		operand := f.signed(f.power)
		if operand == nil || divides && operand.Sign() == 0 {
			f.pos = start
			return v
		}
		if divides {
			operand.Inv(operand)
		}
		v = bounded(v.Mul(v, operand))
	}
	return nil
}

func (f *formula) signed(operand func() *big.Rat) *big.Rat {
	negative := false
	for range 2 {
		if f.accept("-") {
			negative = !negative
		} else {
			f.accept("+")
		}
	}
	v := operand()
	if v != nil && negative {
		v.Neg(v)
	}
	return v
}

// power takes one exponent at most, since languages disagree on a^b^c.
func (f *formula) power() *big.Rat {
	v := f.primary()
	if v == nil || !f.accept(toThePower...) {
		return v
	}
	e := f.signed(f.primary)
	if e == nil || !e.IsInt() || e.Num().BitLen() > 20 || v.Sign() == 0 && e.Sign() <= 0 {
		return nil
	}
	size := new(big.Int).Abs(e.Num())
	if (v.Num().BitLen()+v.Denom().BitLen()-2)*int(size.Int64()) > maxFormulaBits {
		return nil
	}
	if e.Sign() < 0 {
		v.Inv(v)
	}
	return v.SetFrac(new(big.Int).Exp(v.Num(), size, nil), new(big.Int).Exp(v.Denom(), size, nil))
}

func (f *formula) primary() *big.Rat {
	for _, pair := range [][2]string{{"(", ")"}, {`\left(`, `\right)`}, {"{", "}"}} {
		// Braces group only the exponents of LaTeX.
		if (pair[0] != "{" || strings.HasSuffix(f.Text[:f.pos], "^")) && f.accept(pair[0]) {
			return f.group(pair[1])
		}
	}
	f.space(false)
	s := numeral().FindString(f.rest())
	if s == "" && !strings.HasPrefix(f.rest(), "-") && !strings.HasPrefix(f.rest(), "+") {
		s = compound().FindString(f.rest())
	}
	c := f.Parse(s, f.pos)
	if !c.IsNumber() || date().MatchString(f.rest()) {
		return nil
	}
	f.pos += len(s)
	return new(big.Rat).Set(f.Rat(c))
}

func (f *formula) group(closer string) *big.Rat {
	if f.depth == grid.MaxNesting {
		return nil
	}
	f.depth++
	v := f.sum()
	f.depth--
	f.space(false)
	if v == nil || !strings.HasPrefix(f.rest(), closer) {
		return nil
	}
	f.pos += len(closer)
	return v
}

// startsWithOperator reports whether s, which follows a number, would go on with a formula.
func startsWithOperator(s string, spaced bool) bool {
	rest := strings.TrimLeft(s, " \t")
	if len(rest) < 2 {
		return false
	}
	switch rest[0] {
	case '+', '-':
		return !spaced || strings.Contains(" \t\n", rest[1:2])
	case '/':
		return rest[1] != '/'
	case '*', '^', '(':
		return rest[0] != '(' || len(rest) == len(s)
	case '.':
		return strings.Contains("*/^", rest[1:2])
	case '\\', "×"[0], "·"[0]:
		return slices.ContainsFunc(times, func(operator string) bool { return strings.HasPrefix(rest, operator) })
	}
	return false
}

// entryEnd returns where an entry ends that goes on at least to pos, for a message.
func entryEnd(text string, pos int, spaced bool) int {
	for depth := 0; pos < len(text) && text[pos] != '\n'; pos++ {
		switch c := text[pos]; {
		case strings.IndexByte("([{", c) >= 0:
			depth++
		case depth > 0 && strings.IndexByte(")]}", c) >= 0:
			depth--
		case depth > 0:
		case strings.IndexByte(")]},;&", c) >= 0, strings.HasPrefix(text[pos:], `\\`), strings.HasPrefix(text[pos:], `\end`):
			return pos
		case c == ' ' && spaced && !startsWithOperator(text[pos:], true) && strings.IndexByte("+-*/^ ", text[pos-1]) < 0:
			return pos
		}
	}
	return pos
}
