package text

import (
	"fmt"
	"strings"

	"copos/internal/format/grid"
)

var errNesting = fmt.Errorf("brackets are nested deeper than the limit of %d", grid.MaxNesting)

// literalParser collects the rows of a matrix in brackets.
type literalParser struct {
	*reader
	lexer *lexer
	open  []token
	row   []grid.Cell
	// wrapped says that line ends do not end rows; pending that a separator awaits its entry.
	wrapped, pending bool
	// flat says that one list may hold all the entries, and joined that "1 - 2" was read as one.
	flat, joined bool
	leafDepth    int
	// planes counts the lists of rows that have ended.
	planes int
}

// readLiteral reads the brackets that start at an offset. With surroundings, it
// also checks that the text around them leaves the matrix as it is.
func (g *reader) readLiteral(start, end int, surroundings bool) error {
	p := &literalParser{reader: g, lexer: newLexer(g.Text[:end], start, ",;&", true)}
	before := g.Text[strings.LastIndexByte(g.Text[:start], '\n')+1 : start]
	p.wrapped = strings.HasSuffix(before, "c") || strings.Contains(before, "(") && strings.HasSuffix(strings.TrimSpace(before), ",")
	p.flat = strings.Contains(before, "(")
	for more := true; more; {
		if err := p.brackets(); err != nil {
			return err
		}
		// Sage and SymPy print each row in brackets of its own.
		rest := g.Text[p.lexer.pos:end]
		next := strings.TrimLeft(rest, " \t\n")
		more = p.leafDepth <= 1 && next != "" && next[0] == g.Text[start] && next[0] != '\\' && strings.Contains(rest[:len(rest)-len(next)], "\n")
	}
	var sizes []int
	if surroundings {
		var err error
		if sizes, err = g.surroundings(start, p.lexer.pos); err != nil {
			return err
		}
	}
	if len(g.Rows) == 1 && len(sizes) > 0 && len(g.Rows[0]) == sizes[0]*sizes[0] && sizes[0] <= grid.MaxOrder {
		g.Order = sizes[0]
		g.Reshape(g.Rows[0])
	}
	if err := g.settle(g.Rows); err != nil {
		return err
	}
	if p.joined && g.Triangle != "" {
		return g.Fail(start, "the rows differ in length, since a sign between spaces joins two numbers: write \"1 -2\" or \"1, - 2\" for two entries")
	}
	for _, size := range sizes {
		if size != g.Order {
			return g.Fail(start, fmt.Sprintf("the text around the matrix gives the size %d, but the matrix has order %d", size, g.Order))
		}
	}
	return nil
}

// brackets reads up to the bracket that closes the first one.
func (p *literalParser) brackets() error {
	for {
		t := p.lexer.next()
		if len(p.open) == 0 && t.kind != opening {
			if t.kind == newline {
				continue
			}
			return p.Fail(t.offset, "expected a bracket that opens the matrix")
		}
		if err := p.step(t); err != nil || len(p.open) == 0 {
			return err
		}
	}
}

func (p *literalParser) step(t token) error {
	switch t.kind {
	case endOfText:
		return p.Fail(p.open[len(p.open)-1].offset, "this bracket is never closed: the input may be cut short")
	case opening:
		return p.enter(t)
	case closing:
		last := p.open[len(p.open)-1].text
		if strings.IndexByte("([{\\", last[0]) != strings.IndexByte(")]}\\", t.text[0]) {
			return p.Fail(t.offset, grid.Quote(t.text)+" does not match "+grid.Quote(last))
		}
		if len(p.open) == p.leafDepth-1 {
			p.planes++
		}
		p.open = p.open[:len(p.open)-1]
		return p.endRow(t)
	case newline:
		if len(p.open) == 1 && !p.wrapped && p.open[0].text[0] != '\\' {
			return p.endRow(t)
		}
	case rowEnd:
		return p.endRow(t)
	case separator:
		if t.text == ";" {
			return p.endRow(t)
		}
		// LaTeX may leave the lower triangle blank.
		if p.pending && (t.text == "," || len(p.row) > 0) {
			return p.Fail(t.offset, "a cell is empty")
		}
		p.pending = true
	case atom:
		return p.entry(t)
	}
	return nil
}

func (p *literalParser) entry(t token) error {
	rest := p.lexer.text[p.lexer.pos:]
	switch {
	case strings.HasSuffix(t.text, "...") && len(p.open) == 1 && (len(p.row) > 0 || len(t.text) > 3 || p.continues(t)) && endsLine(rest):
		// MATLAB continues the line.
		p.lexer.pos += min(len(firstLine(rest))+1, len(rest))
		if t.text == "..." {
			return nil
		}
		return p.add(p.Parse(strings.TrimSuffix(t.text, "..."), t.offset))
	case t.text == "c" && strings.HasPrefix(rest, "("):
		return nil
	}
	c := p.Parse(t.text, t.offset)
	if quoted := p.lexer.pos != t.offset+len(t.text); quoted && !c.IsNumber() {
		f := formula{reader: p.reader, pos: t.offset, end: t.offset + len(t.text)}
		if v := f.sum(); v != nil && f.pos == f.end {
			c = p.Exact(v, t.offset)
		}
	} else if !quoted && (!c.IsNumber() || startsWithOperator(rest, !p.isTeX())) {
		c = p.evaluate(t)
	}
	return p.add(c)
}

// evaluate reads the formula that starts with t, and moves the lexer past it.
// If that is no number, it returns a word and leaves the lexer alone.
func (p *literalParser) evaluate(t token) grid.Cell {
	f := formula{reader: p.reader, pos: t.offset, end: len(p.lexer.text), spacedBelow: 1}
	if p.isTeX() {
		f.spacedBelow = 0
	} else if p.open[0].text == "(" && !p.wrapped {
		f.spacedBelow = 2 // The parentheses may be those of a row.
	}
	// A lone sign that follows an entry on another line would continue it.
	continues := len(p.row) > 0 && !p.pending && (t.text == "-" || t.text == "+")
	v := f.sum()
	if rest := f.rest(); v == nil || continues || rest != "" && !strings.Contains(" \t\n,;&)]}\\", rest[:1]) || startsWithOperator(rest, !p.isTeX()) {
		end := entryEnd(p.lexer.text, t.offset, !p.isTeX())
		return grid.WordAt(t.offset, max(len(strings.TrimRight(p.Text[t.offset:end], " \t")), len(t.text)))
	}
	p.lexer.pos, p.joined = f.pos, p.joined || f.joined
	return p.Exact(v, t.offset)
}

func (p *literalParser) add(c grid.Cell) error {
	switch offset := int(c.Offset); {
	case !c.IsNumber():
		return p.NotNumber(c)
	case p.leafDepth != 0 && p.leafDepth != len(p.open):
		return p.Fail(offset, "this number is at another depth of brackets than the first")
	case len(p.row) > 0 && !p.pending && p.isTeX():
		return p.Fail(offset, "two numbers share a cell")
	case len(p.row) >= grid.MaxOrder && (!p.flat || len(p.open) > 1 || len(p.row) >= grid.MaxOrder*grid.MaxOrder):
		return grid.ErrorAt(p.Text, offset, ErrTooLong)
	}
	p.row, p.pending, p.leafDepth = append(p.row, c), false, len(p.open)
	return nil
}

func endsLine(rest string) bool {
	rest = strings.TrimLeft(rest, " \t")
	return rest == "" || rest[0] == '\n' || rest[0] == '%'
}

// continues reports whether "..." follows something on its line, and so leaves nothing out.
func (p *literalParser) continues(t token) bool {
	return !strings.HasSuffix(strings.TrimRight(p.Text[:t.offset], " \t"), "\n")
}

func (p *literalParser) endRow(t token) error {
	if len(p.row) > 0 {
		p.Rows, p.row = append(p.Rows, p.row), make([]grid.Cell, 0, min(len(p.row), grid.MaxOrder))
	}
	p.pending = false
	if len(p.Rows) > grid.MaxOrder {
		return grid.ErrorAt(p.Text, t.offset, ErrTooLong)
	}
	return nil
}

// enter takes an opening bracket, which starts a list or an entry in parentheses.
func (p *literalParser) enter(t token) error {
	if t.text == "(" && len(p.open) > 0 && !strings.HasSuffix(p.Text[:t.offset], "c") {
		if c := p.evaluate(t); c.IsNumber() || len(p.row) > 0 {
			return p.add(c)
		}
	}
	p.open, p.pending = append(p.open, t), false
	switch {
	case len(p.open) > grid.MaxNesting:
		return grid.ErrorAt(p.Text, t.offset, errNesting)
	case len(p.row) > 0:
		return p.Fail(t.offset, "a bracket opens within a row: entries must be numbers")
	case p.planes > 0:
		return p.Fail(t.offset, "a second matrix starts here; --each reads them all")
	}
	return nil
}

func (p *literalParser) isTeX() bool { return p.open[0].text[0] == '\\' }
