package literal

import (
	"cmp"
	"strings"

	"copos/internal/format/grid"
)

// rowsInBrackets = brackets {newline brackets}
//
// Sage and SymPy print each row in brackets of its own.
func (p *parser) rowsInBrackets() value {
	opener := p.tok.text
	v := p.brackets()
	for len(p.open) == 0 && p.tok.text == opener && p.tok.broken && (v.array == nil || len(v.array.rows) == 1 || v.array.height == 1) && p.is(display) {
		if v.array == nil {
			v = (&array{rows: [][]grid.Cell{{v.cell}}, offset: v.offset}).value()
		}
		if v.array.rank == 2 && v.array.height != 1 {
			return p.beside(p.tok.offset)
		}
		v.array.rank, v.array.height = 2, 1
		if strings.HasPrefix(strings.TrimLeft(p.text[p.pos:], " "), closers[opener]) {
			p.enter()
			p.leave()
			continue
		}
		switch row := p.brackets(); {
		case row.isNumber():
			v.array.rows = append(v.array.rows, []grid.Cell{row.cell})
		case row.array != nil && row.array.rank == 1:
			v.array.rows = append(v.array.rows, row.array.rows[0])
		default:
			return p.beside(row.offset)
		}
		p.limit(len(v.array.rows))
	}
	return v
}

func (p *parser) limit(length int) {
	if length > p.Options.Longest() {
		p.stop(p.Wrap(p.tok.offset, grid.ErrTooLong))
	}
}

// A collection is the content of a pair of brackets so far: numbers, or arrays of one rank.
type collection struct {
	array
	row []grid.Cell
	// inner is the rank of the items, once there is one.
	items, inner int
	// pages counts the matrices that Julia's ";;;" has ended, or with byColumns the columns that ";;" has.
	pages     int
	byColumns bool
	// The kinds of divider that were met. stacked is for one that ends a row of numbers, or ";".
	commas, spaces, stacked bool
}

// brackets = "(" expression ")" | opener item {divider item} [divider] closer
func (p *parser) brackets() value {
	opener := p.tok
	c := collection{array: array{offset: opener.offset, list: true}}
	p.enter()
	p.tight = false
	for p.tok.text == ";" && p.only(matlab|display) {
		p.next()
	}
	for !p.atCloser() {
		if !p.plainEntry(&c) {
			v := p.expression()
			if c.items == 0 && opener.text == "(" && p.tok.text == ")" && !p.parenthesizedRow(v) {
				p.leave()
				return v
			}
			p.add(&c, v)
		}
		p.divider(&c, opener.text)
	}
	if c.items == 0 && p.tok.kind != end {
		p.fail(opener.offset, "these brackets are empty")
	}
	// No one writes [1 -2] for the list of −1.
	if c.items == 1 && c.inner == 0 && p.tight && len(p.open) == 1 {
		p.unexpected(opener.offset)
	}
	p.leave()
	if p.err != nil {
		return value{}
	}
	return c.finish(p).value()
}

// parenthesizedRow reports whether v, alone in parentheses, is a row of a triangle rather than a number.
func (p *parser) parenthesizedRow(v value) bool {
	return v.isNumber() && !v.isSymbolic() && len(p.open) == 2 && p.open[0].text == "(" && p.calls == 0 && p.is(display)
}

func (c *collection) finish(p *parser) *array {
	c.rank = c.inner + 1
	if c.inner == 0 {
		c.endRow(p)
	}
	if c.inner == 0 && c.stacked && (len(c.rows) > 1 || len(p.open) == 0) {
		c.rank = 2
	}
	if c.pages > 0 {
		c.endPage(p)
		c.rank = 3
	}
	if c.byColumns && p.err == nil {
		c.rank = 2
		return cmp.Or(p.reshape(&c.array, c.height, c.pages, true, c.offset).array, &c.array)
	}
	return &c.array
}

// endPage ends a matrix of a stack.
func (c *collection) endPage(p *parser) {
	if c.pages == 0 {
		c.height = len(c.rows)
	}
	c.pages++
	if len(c.rows) != c.pages*c.height {
		p.fail(int(c.rows[len(c.rows)-1][0].Offset), "the matrices of this stack differ in size")
	}
}

func (c *collection) endRow(p *parser) {
	if len(c.row) > 0 {
		c.rows, c.row, p.width = append(c.rows, c.row), nil, min(len(c.row), grid.MaxOrder)
	}
	p.limit(len(c.rows))
}

// plainEntry is a short way to add an entry that is one number, with any sign, before a divider.
func (p *parser) plainEntry(c *collection) bool {
	start, stop := p.tok.offset, p.pos
	if p.tok.text == "-" && stop < len(p.text) && isDigit(p.text[stop]) {
		stop += numberLength(p.text[stop:])
	} else if p.tok.kind != number {
		return false
	}
	if stop+1 >= len(p.text) || c.inner != 0 || p.scope != nil {
		return false
	}
	if after := p.text[stop]; after != ',' && after != ']' && after != ';' && (after != ' ' || !isDigit(p.text[stop+1]) && !p.atNegative(stop+1)) {
		return false
	}
	cell, ok := p.ParseShort(p.text[start:stop])
	if !ok {
		return false
	}
	cell.Offset, p.pos = uint32(start), stop
	p.next()
	p.addCell(c, cell)
	return true
}

// atNegative reports whether a negative number starts at an offset, and surely starts an entry.
func (p *parser) atNegative(offset int) bool {
	return p.dialects&^spacing == 0 && p.text[offset] == '-' && offset+1 < len(p.text) && isDigit(p.text[offset+1]) && p.open[len(p.open)-1].text == "["
}

func (p *parser) addCell(c *collection, cell grid.Cell) {
	if c.row == nil {
		c.row = make([]grid.Cell, 0, p.width)
	}
	c.row = append(c.row, cell)
	c.items++
	// Only a constructor can give one list a shape.
	if len(c.row) > grid.MaxOrder && (p.calls == 0 || len(c.row) > grid.MaxOrder*grid.MaxOrder) {
		p.stop(p.Wrap(p.tok.offset, grid.ErrTooLong))
	}
}

func (p *parser) add(c *collection, v value) {
	if v.word != "" {
		v = p.unquote(v)
	}
	rank := 0
	if v.array != nil {
		rank = v.array.rank
	}
	switch {
	case p.err != nil:
	case c.items > 0 && rank != c.inner:
		p.fail(v.offset, "this is at another depth of brackets than what came before it")
	case rank == 0:
		p.addCell(c, v.cell)
	case rank > 1 && (c.items > 0 && v.array.matrixHeight() != c.height || !p.only(python|sage|wolfram|display) || !v.array.list && p.calls == 0):
		p.fail(v.offset, "matrices within a matrix are not read: write out its rows")
	default:
		p.multiplyOut(v.array)
		c.inner, c.height, c.rows = rank, v.array.matrixHeight(), append(c.rows, v.array.rows...)
		c.items++
		if rank == 1 {
			c.height = 0
			p.limit(len(c.rows))
		}
	}
}

// matrixHeight returns the number of rows of each matrix in the array.
func (a *array) matrixHeight() int {
	if a.rank > 2 {
		return a.height
	}
	return len(a.rows)
}

// unquote returns the number that a string spells, as in JSON.
func (p *parser) unquote(v value) value {
	if v.word[0] != '"' && v.word[0] != '\'' {
		return p.unexpected(v.offset)
	}
	readers := python | sage
	if len(p.open) > 1 {
		readers |= display
	}
	start, stop := v.offset+1, v.offset+len(v.word)-1
	c := p.Parse(p.text[start:stop], start)
	if !p.only(readers) {
		return p.unexpected(v.offset)
	} else if c.IsNumber() {
		return value{cell: c, offset: start}
	}
	inner := &parser{Grid: p.Grid, scope: p.scope, text: p.text[:stop], pos: start, dialects: sage}
	inner.next()
	if inner.tok.text != "[" && !strings.ContainsAny(v.word, "#") {
		if w := inner.expression(); inner.err == nil && inner.doubt == nil && inner.tok.kind == end && w.isNumber() && !strings.Contains(v.word, "//") {
			return w
		}
	}
	return p.stop(p.NotNumber(c))
}

// divider = "," | ";" | space | newline
func (p *parser) divider(c *collection, opener string) {
	if p.atCloser() {
		return
	}
	// MATLAB and Julia have rows in square brackets alone.
	rows := matlab | julia | display
	if opener != "[" {
		rows = display
	}
	t := p.tok
	comma := p.accept(",")
	switch {
	case p.tok.text == ",":
		p.fail(p.tok.offset, "a cell is empty")
	case p.tok.text == ";":
		if !p.only(rows) || c.inner > 0 && (c.commas || c.spaces) || c.inner > 1 || len(p.open) > 1+p.calls && c.inner == 0 && !p.only(matlab) {
			p.unexpected(p.tok.offset)
		}
		p.semicolons(c)
	case p.atCloser():
	case c.inner > 0:
		p.betweenArrays(c, comma, t)
	case p.tok.broken && p.outermost() && p.is(rows):
		c.stacked = true
		c.endRow(p)
	case p.tok.broken && p.is(matlab|julia), !comma && (!t.spaced || !p.only(rows|wrapped)):
		p.unexpected(t.offset)
	}
}

// semicolons = ";" {";"}
//
// They end a row. But in Julia two end a column, and three a matrix of a stack.
func (p *parser) semicolons(c *collection) {
	first, count := p.tok, 0
	for p.accept(";") {
		count++
	}
	c.stacked = true
	c.endRow(p)
	if count == 1 || p.atCloser() || c.inner > 0 || len(c.rows) == 0 {
		return
	}
	switch width := len(c.rows[0]); {
	case count == 3 && len(c.rows)%width == 0 && p.only(julia):
		c.endPage(p)
	case count == 2 && width == 1 && len(c.rows) > 1 && p.Options.Shape == grid.Square && p.calls == 0 && p.only(julia):
		c.byColumns = true
		c.endPage(p)
	case count == 2 && width == 1 && len(c.rows[len(c.rows)-1]) == 1 && p.is(julia):
		p.distrust(first.offset, `";;" has two readings, since it ends a column in Julia: write the matrix by rows`)
	}
}

// outermost reports whether the innermost bracket lies within no other list.
func (p *parser) outermost() bool {
	for _, t := range p.open[p.calls : len(p.open)-1] {
		if t.text != "(" || p.open[len(p.open)-1].text == "(" {
			return false
		}
	}
	return true
}

// betweenArrays checks a divider between rows in brackets. MATLAB would set them side by side, unless a line ends.
func (p *parser) betweenArrays(c *collection, comma bool, t token) {
	allowed := display
	if p.tok.broken && c.inner == 1 && !c.commas && !c.spaces {
		allowed |= matlab | julia
	}
	if comma {
		allowed |= python | sage | wolfram
	}
	if !p.only(allowed) || c.stacked && !p.tok.broken {
		p.unexpected(t.offset)
	}
	c.commas, c.spaces = c.commas || comma && !p.tok.broken, c.spaces || !comma && !p.tok.broken
}
