package literal

import (
	"strings"

	"copos/internal/format/grid"
)

var (
	environment = grid.Lazy(`^\\begin\{(?:[pbBvV]?(?:small)?matrix\*?|array|tabular)\}$`)
	columnSpec  = grid.Lazy(`^\s*(?:\[[tbc]\])?\s*\{(?:[^{}]|\{[^{}]*\})*\}`)
	alignment   = grid.Lazy(`^\[[lcr]\]`)
)

// window bounds what a look ahead may see.
const window = 4096

// texAhead reports whether the text is LaTeX, which then has a matrix environment.
func (p *parser) texAhead() bool {
	return p.dialects == tex || strings.Contains(p.text[p.pos:min(p.pos+window, len(p.text))], `\begin{`)
}

// texGroup = opener expression closer
func (p *parser) texGroup() value {
	opener := p.tok
	if p.scope != nil && opener.text == "{" {
		p.typeset = true
	}
	p.enter()
	v := p.expression()
	if opener.text == "|" && v.array == nil {
		p.unexpected(opener.offset)
	}
	p.leave()
	return v
}

// texPrimary = fraction | environment | "\{" expression "\}"
func (p *parser) texPrimary() value {
	switch t := p.tok; {
	case t.text == `\frac` || t.text == `\dfrac` || t.text == `\tfrac`:
		p.next()
		numerator := p.texArgument()
		v := p.divide(numerator, p.texArgument(), t)
		v.offset = t.offset
		return v
	case p.scope != nil && functions[t.text[1:]] != "":
		return p.texFunction()
	case environment().MatchString(t.text) && !p.inEnvironment():
		return p.environment()
	case t.text == `\{` && len(p.open) == 0:
		p.enter()
		v := p.expression()
		p.open = nil
		if !p.accept(`\}`) {
			return p.unexpected(p.tok.offset)
		}
		return v
	}
	return p.unexpected(p.tok.offset)
}

func (p *parser) inEnvironment() bool {
	for _, t := range p.open {
		if strings.HasPrefix(t.text, `\begin`) {
			return true
		}
	}
	return false
}

// texArgument = digit | "{" expression "}"
func (p *parser) texArgument() value {
	if p.tok.text == "{" {
		return p.texGroup()
	}
	t := p.tok
	if p.scope != nil && (p.atName() || t.text == `\pi`) {
		return p.primary()
	} else if t.kind != number || !isDigit(t.text[0]) {
		return p.unexpected(t.offset)
	}
	p.pos = t.offset + 1
	p.next()
	return value{cell: p.Parse(t.text[:1], t.offset), offset: t.offset}
}

// environment = "\begin{…}" [columns] row {"\\" row} "\end{…}"
func (p *parser) environment() value {
	begin := p.tok
	if strings.Contains(begin.text, "matrix") {
		p.pos += len(alignment().FindString(p.text[p.pos:]))
	} else {
		p.pos += len(columnSpec().FindString(p.text[p.pos:]))
	}
	p.enter()
	a := &array{rank: 2, offset: begin.offset}
	for p.tok.kind != end && !strings.HasPrefix(p.tok.text, `\end`) {
		row := p.texRow()
		if len(a.rows) == 1 && len(a.rows[0]) == 2 && len(row) == 1 && strings.Contains(p.text[row[0].Offset:p.tok.offset], "&") {
			p.fail(int(row[0].Offset), "the cell after this one is empty")
		}
		if len(row) > 0 {
			a.rows = append(a.rows, row)
		}
		p.limit(len(a.rows))
	}
	switch {
	case p.tok.kind == end:
		p.unexpected(p.tok.offset)
	case p.tok.text != `\end`+strings.TrimPrefix(begin.text, `\begin`):
		p.fail(p.tok.offset, grid.Quote(p.tok.text)+" does not match "+grid.Quote(begin.text))
	case len(a.rows) == 0:
		p.fail(begin.offset, "the matrix is empty")
	}
	p.open = p.open[:len(p.open)-1]
	p.next()
	if p.err != nil {
		return value{}
	}
	return a.value()
}

func (p *parser) atRowEnd() bool {
	t := p.tok.text
	return p.tok.kind == end || strings.HasPrefix(t, `\\`) || t == `\cr` || strings.HasPrefix(t, `\end`)
}

// texRow = [expression] {"&" [expression]}
//
// Empty cells may stand for a triangle, at either end of the row.
func (p *parser) texRow() (row []grid.Cell) {
	for !p.atRowEnd() {
		if p.tok.text == "&" {
			row = append(row, grid.Cell{Kind: grid.Blank, Offset: uint32(p.tok.offset)})
		} else if v := p.expression(); v.isNumber() {
			row = append(row, v.cell)
		} else {
			p.unexpected(v.offset)
		}
		p.limit(len(row))
		if p.tok.kind == number || strings.HasSuffix(p.tok.text, "frac") {
			p.fail(p.tok.offset, "two numbers share a cell")
		} else if !p.atRowEnd() && !p.accept("&") {
			p.unexpected(p.tok.offset)
		}
	}
	if !strings.HasPrefix(p.tok.text, `\end`) {
		p.next()
	}
	for len(row) > 0 && row[len(row)-1].Kind == grid.Blank {
		row = row[:len(row)-1]
	}
	return row
}
