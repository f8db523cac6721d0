package literal

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"copos/internal/format/formula"
	"copos/internal/format/grid"
)

var (
	// assignment matches a name, any variables after it, and the sign that gives it a value.
	assignment = grid.Lazy(`^(?:const +)?(` + plainPattern + `|` + texPattern + `)(?:\(([^()=\n]*)\)|\[([^\[\]=\n]*)\])?[ \t]*&?[ \t]*(:=|<-|=)(?:[^=]|$)`)
	// anonymous matches the variables of a function without a name.
	anonymous = grid.Lazy(`^(?:@ ?\(([^()\n]*)\)|lambda ([\w, ]+):)`)
	// declaration matches a statement that only makes names or functions known.
	preamble = grid.Lazy(`^(?:from [\w.]+ import [\w*, ]+|import [\w., ]+|using [\w., ]+|pkg load \w+|(?:syms|@variables|@polyvar|@syms)(?: +[\pL\pN_\[\]:,]+)+|` +
		`(?:[\pL\pN_, ]+= *)?(?:\w+\.)?(?:symbols|Symbol|var|sym)\(['"][\pL_][\pL\pN_ ,:]*['"]\))[ \t]*(?:[;#\n]|$)`)
	assumption = grid.Lazy(`\b(?:real|positive|integer|rational|clear)\b`)
	texMark    = grid.Lazy(`\\[a-zA-Z(]|[\^_]\{|\$|\\\[\s`)
	relations  = map[string]bool{">=": false, "≥": false, `\geqslant`: false, `\geq`: false, `\ge`: false, "<=": true, "≤": true, `\leqslant`: true, `\leq`: true, `\le`: true}
)

// A definition is what a statement or the user has given a name.
type definition struct {
	value
	expansion formula.Expansion
	// given says that the user has, and continued that a line with a sign follows the statement.
	given, used, continued bool
}

func (p *parser) define(name string, v value) *definition {
	d := &definition{value: v}
	if v.array == nil {
		d.expansion = p.expansion(v.cell)
	}
	p.defined[name] = d
	return d
}

// use returns a copy of what a name stands for.
func (p *parser) use(d *definition, offset int) value {
	d.used, p.worked, p.marked = true, true, true
	if d.array == nil {
		return p.symbolic(offset, d.expansion, p.Spend(1))
	}
	a := *d.array
	a.offset, a.rows = offset, nil
	for _, row := range d.array.rows {
		if err := p.Spend(len(row)); err != nil {
			return p.stop(p.Wrap(offset, err))
		}
		a.rows = append(a.rows, slices.Clone(row))
	}
	return a.value()
}

func newScope() *scope {
	return &scope{defined: map[string]*definition{}, called: map[string]int{}, plain: map[string]bool{}, exponents: map[string]int{}}
}

// constant reads a text that has no names, in the scope of p.
func (p *parser) constant(text string) (value, error) {
	inner := &parser{Grid: &grid.Grid{Text: text}, text: text, dialects: display, scope: p.scope}
	if strings.Contains(text, "[") {
		inner.dialects = wolfram
	}
	defined, names := p.defined, len(p.plain)+len(p.called)
	p.defined = nil
	inner.next()
	v := inner.expression()
	p.defined = defined
	if cause, placed := errors.AsType[*grid.Error](inner.err); placed && !cause.InCell && inner.reached == len(text) && len(p.plain)+len(p.called) == names {
		return v, cause.Cause
	} else if inner.err != nil || inner.tok.kind != end || !v.isNumber() || len(p.plain)+len(p.called) > names {
		return v, errors.New("expected a number, such as 1/4, -0.3 or sqrt(2)/2")
	}
	return p.symbolic(0, inner.expansion(v.cell), nil), nil
}

// CheckValue refuses a text that is no value of a parameter.
func CheckValue(text string) error {
	_, err := (&parser{scope: newScope()}).constant(text)
	return err
}

// give defines the names that the user has given values.
func (p *parser) give() {
	for _, given := range p.Options.Set {
		own, err := p.constant(given.Text)
		if err != nil {
			p.stop(fmt.Errorf("the value of %s: %w", given.Name, err))
		}
		p.define(given.Name, own).given = true
	}
	p.worked, p.marked = false, false
}

// target returns the parts of the assignment that starts at the token ahead, or nil.
func (p *parser) target() []string {
	return assignment().FindStringSubmatch(p.text[p.tok.offset:min(p.tok.offset+window, len(p.text))])
}

// script = {statement (";" | newline)} statement terminator
//
// It returns the value of the last statement, and the variables that its head lists.
func (p *parser) script() (v value, variables []string) {
	p.pos += len(prompt().FindString(p.text[p.pos:]))
	p.next()
	var last *definition
	for delayed := false; p.err == nil; {
		if m := preamble().FindString(p.text[p.tok.offset:]); m != "" && (!assumption().MatchString(m) || strings.Contains(m, "import")) {
			p.pass(len(strings.TrimRight(m, "#\n")))
			continue
		}
		offset, head := p.tok.offset, p.target()
		if head != nil {
			p.pass(strings.LastIndex(head[0], head[4]) + len(head[4]))
			p.marked, delayed, variables = true, delayed || head[4] == ":=", listed(head[2]+head[3])
		}
		if m := anonymous().FindStringSubmatch(p.text[p.tok.offset:]); m != nil {
			p.pass(len(m[0]))
			variables = listed(m[1] + m[2])
		}
		v = p.relation()
		goesOn := p.nextStatement()
		if head != nil && p.err == nil {
			last = p.assign(formula.Key(head[1]), v, offset, delayed, goesOn)
		}
		if !goesOn {
			break
		} else if head == nil || variables != nil {
			p.fail(offset, "only the last statement is the subject, and this one defines no name for it: delete it, or write NAME = before it")
		} else if last != nil {
			last.continued = p.tok.text == "-" || p.tok.text == "+"
		}
	}
	return v, variables
}

// listed returns the names in the head of a function, or nil.
func listed(text string) (names []string) {
	for _, field := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' }) {
		names = append(names, formula.Key(strings.TrimSuffix(field, "_")))
	}
	return names
}

// assign defines a name for the statements that follow, if there are any.
func (p *parser) assign(name string, v value, offset int, delayed, followed bool) *definition {
	switch d := p.defined[name]; {
	case d != nil && d.given:
		p.fail(offset, grid.Quote(name)+" has a value here, and another from --set: delete one")
	case p.Has(name) || d != nil && delayed:
		p.fail(offset, grid.Quote(name)+" is defined after it has been used, and languages disagree on what that means: define it first")
	case d != nil && d.continued && !d.used:
		p.fail(offset, continuedLine)
	case followed:
		return p.define(name, v)
	}
	return nil
}

const continuedLine = "a line that starts with a sign has two readings: put the sign at the end of the line before"

// relation = expression [(">=" | "<=") expression]
func (p *parser) relation() value {
	v := p.expression()
	sign := p.tok.text
	if sign == ">" || sign == "<" {
		sign = p.text[p.tok.offset:min(p.pos+1, len(p.text))]
	}
	flipped, found := relations[sign]
	if !found || !v.isNumber() {
		return v
	}
	p.pass(len(sign))
	w := p.expression()
	if p.marked = true; !w.isNumber() {
		return p.beside(w.offset)
	} else if flipped {
		v, w = w, v
	}
	return p.sum([]value{v, p.negated(w)})
}

// nextStatement passes the end of a statement, and reports whether another follows.
func (p *parser) nextStatement() bool {
	if p.atPostfixForm() {
		p.next()
		p.next()
	}
	ended := false
	for p.tok.text == ";" || p.tok.text == "," || p.tok.text == "." || p.tok.text == `\\` {
		ended = true
		p.next()
	}
	if p.tok.kind == end || p.tok.broken && ending().MatchString(p.text[p.tok.offset:]) {
		return false
	} else if !ended && !p.tok.broken {
		p.beside(p.tok.offset)
	} else if m := prompt().FindString(p.text[p.tok.offset:]); m != "" && p.tok.broken {
		p.pass(len(m))
	}
	return p.err == nil
}

// table = {cell {(space | "," | ";") cell} newline}
//
// Without brackets, a cell has no space outside its parentheses.
func (p *parser) table() value {
	a, whole := &array{rank: 2}, p.text
	for offset := 0; offset < len(whole) && p.err == nil; {
		line := firstLine(whole[offset:])
		var row []grid.Cell
		for k := 0; k < len(line) && line[k] != '#' && p.err == nil; k++ {
			if line[k] == ' ' || line[k] == '\t' {
				continue
			}
			length := entryLength(line[k:])
			p.text, p.pos = whole[:offset+k+length], offset+k
			p.next()
			v := p.expression()
			if !v.isNumber() || p.tok.kind != end {
				p.unexpected(offset + k)
			}
			row, k = append(row, v.cell), k+length
			if k < len(line) && !strings.Contains(" \t,;", line[k:k+1]) {
				p.fail(offset+k, "this bracket was never opened")
			}
		}
		if offset += len(line) + 1; row != nil {
			a.rows = append(a.rows, row)
		}
		p.limit(len(a.rows))
	}
	if p.text = whole; len(a.rows) < 2 || !a.triangular() {
		return p.fail(0, "expected the rows of a square")
	}
	return a.value()
}

// ErrNoFormula is the error of a text that shows no sign of being one.
var ErrNoFormula = errors.New("the text is no formula")

// finish checks what only the whole text shows, and returns the formula of its subject.
func (p *parser) finish(s Source, v value, variables []string) *formula.Formula {
	f := &formula.Formula{Algebra: &p.Algebra, Variables: p.Options.Variables, Given: p.Options.Set != nil, Symmetrize: p.Options.Symmetrize, Start: v.offset, Locate: p.Wrap}
	if f.Variables == nil && v.array == nil {
		f.Variables = variables
	}
	for _, given := range p.Options.Set {
		if p.err == nil && (!p.defined[given.Name].used || slices.Contains(f.Variables, given.Name)) {
			p.stop(formula.ErrNoParameter(given.Name))
		}
	}
	for _, d := range p.defined {
		if d.continued && !d.used {
			p.fail(d.offset, continuedLine)
		}
	}
	names := f.Names()
	asked := p.Options.Set != nil || p.Options.Variables != nil || p.Options.Parameters != nil
	short := !slices.ContainsFunc(names, func(name string) bool { return indexedLetter().FindString(name) != name })
	isPolynomial := func() bool { return p.worked && (p.marked || short && len(p.expansion(v.cell).Terms) > 1) }
	switch {
	case p.err != nil:
		return nil
	case v.word != "" || p.dialects == tex && !p.typeset && !strings.ContainsAny(p.text, `$\`):
		p.beside(v.offset)
	case !asked && (v.array == nil && !isPolynomial() || !p.worked && names == nil):
		p.stop(ErrNoFormula)
	case v.array == nil:
		f.Polynomial = p.expansion(v.cell)
		p.checkNames(names, true)
	default:
		f.Entries = p.entries(s, v.array)
		p.checkNames(names, false)
	}
	return f
}

// entries returns the square that an array stands for.
func (p *parser) entries(s Source, a *array) (entries [][]formula.Expansion) {
	p.multiplyOut(a)
	g, err := s.grid(reading{p, a}, a.rows)
	switch {
	case p.err != nil:
		return nil
	case err != nil:
		p.stop(err)
		return nil
	case a.rank > 2:
		p.fail(a.offset, "an array with three axes is read only if its entries are numbers")
	case g.Order*g.Order > 2*formula.MaxTerms:
		p.fail(a.offset, fmt.Sprintf("a matrix with names or roots is above the limit of %d entries", 2*formula.MaxTerms))
		return nil
	}
	for i := range g.Order {
		entries = append(entries, make([]formula.Expansion, g.Order))
		for j := range g.Order {
			c := g.At(i, j)
			if g.Options.Triangle == "lower" && j > i || g.Options.Triangle == "upper" && j < i {
				c = g.At(j, i)
			}
			entries[i][j] = p.expansion(c)
		}
	}
	return entries
}

// A FormulaError is that of the reading which came farthest. Worked says that it had met arithmetic on names by then.
type FormulaError struct {
	Err     error
	Reached grid.Place
	Worked  bool
}

func (e *FormulaError) Error() string { return e.Err.Error() }
func (e *FormulaError) Unwrap() error { return e.Err }

// ReadFormula reads statements with names, roots and angles, or a table of such cells. All dialects that can read it must agree.
func (s Source) ReadFormula() (*formula.Formula, error) {
	const table dialect = 0
	pending := []dialect{(wrapped - 1) &^ tex, table}
	if texMark().MatchString(s.Text) {
		pending = append(pending, tex)
	}
	var found *formula.Formula
	var finder, farthest *parser
	for k := 0; k < len(pending); k++ {
		p := newParser(s, pending[k])
		p.scope = newScope()
		p.give()
		var v value
		var variables []string
		if pending[k] == table {
			p.dialects = display
			v = p.table()
		} else {
			v, variables = p.script()
		}
		f := p.finish(s, v, variables)
		pending = append(pending, p.others...)
		_, tooLarge := errors.AsType[*formula.LimitError](p.err)
		switch {
		case tooLarge && p.worked:
			return nil, &FormulaError{p.err, p.Place(len(s.Text)), true}
		case p.err != nil && pending[k] == table:
		case p.err != nil && (farthest == nil || p.reached > farthest.reached):
			farthest = p
		case p.err != nil:
		case pending[k] == table && f.Names() != nil && s.Options.Parameters == nil && s.Options.Set == nil:
			// Its names may be labels, and the reader of tables says more of those.
			return nil, &FormulaError{Err: ErrNoFormula}
		case p.doubt != nil:
			return nil, &FormulaError{p.doubt, p.Place(len(s.Text)), true}
		case found != nil && !found.Same(f) && (found.Entries == nil) != (f.Entries == nil):
			return nil, &FormulaError{p.Fail(v.offset, "this has two readings, as a polynomial and as a matrix: put a matrix in brackets, with commas"), p.Place(len(s.Text)), true}
		case found != nil && !found.Same(f):
			cause := fmt.Sprintf("this has two readings, in %v and in %v: put commas between the entries, and write each product with \"*\"", finder.dialects, p.dialects)
			return nil, &FormulaError{p.Fail(v.offset, cause), p.Place(len(s.Text)), true}
		case found == nil:
			found, finder = f, p
		}
	}
	if found == nil {
		return nil, &FormulaError{farthest.err, farthest.Place(farthest.reached), farthest.worked && farthest.marked}
	}
	return found, nil
}
