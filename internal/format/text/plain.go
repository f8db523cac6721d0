package text

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// plainOrder bounds the order that ReadPlain takes.
const plainOrder = 64

// ReadPlain is a fast way to the grid that Read gives, for what streams mostly hold: a small
// square of plain numbers, as a JSON array, alone or in an object with its id, as MATLAB's literal
// or as lines of words. It returns nil for all else, and with onlyJSON for the last two.
func ReadPlain(text string, options grid.Options, onlyJSON bool) (g *grid.Grid, id string) {
	if !options.Detects() || !options.GuessesLabels() || options.Variable != "" || options.Decimal == "comma" || options.SizeLine == "yes" {
		return nil, ""
	}
	p := plain{Grid: &grid.Grid{Text: text, Options: options}, text: text}
	var ok bool
	switch {
	case p.take('{'):
		id, ok = p.object()
	case strings.HasPrefix(text, "[["):
		ok = p.array()
	case !onlyJSON && p.take('['):
		ok = !strings.Contains(text, `"`) && p.matlab()
	case !onlyJSON:
		ok = p.table()
	}
	if !ok || strings.Trim(text[p.pos:], " \r\n") != "" || len(p.cells) != p.Order*p.Order {
		return nil, ""
	}
	p.Reshape(p.cells)
	return p.Grid, id
}

// plain is the state of ReadPlain. The first row sets the order.
type plain struct {
	*grid.Grid
	text  string
	pos   int
	cells []grid.Cell
}

// take passes spaces, and then c if it comes next.
func (p *plain) take(c byte) bool {
	for p.pos < len(p.text) && (p.text[p.pos] == ' ' || p.text[p.pos] == '\r') {
		p.pos++
	}
	if p.pos < len(p.text) && p.text[p.pos] == c {
		p.pos++
		return true
	}
	return false
}

func (p *plain) number() bool {
	quoted := p.take('"')
	start := p.pos
	for p.pos < len(p.text) && (p.text[p.pos]-'-' <= '9'-'-' || p.text[p.pos] == 'e' || p.text[p.pos] == '+') {
		p.pos++
	}
	c, ok := p.ParseShort(p.text[start:p.pos])
	c.Offset = uint32(start)
	if p.cells == nil {
		p.cells = make([]grid.Cell, 0, min(len(p.text)/2, 32))
	}
	p.cells = append(p.cells, c)
	return ok && (!quoted || p.take('"'))
}

func (p *plain) endRow(rows int) bool {
	p.Order = cmp.Or(p.Order, len(p.cells))
	return p.Order <= plainOrder && len(p.cells) == rows*p.Order
}

func (p *plain) array() bool {
	for rows := 1; p.take("[,"[min(rows-1, 1)]); rows++ {
		ok := p.take('[') && p.number()
		for ok && p.take(',') {
			ok = p.number()
		}
		if !ok || !p.take(']') || !p.endRow(rows) {
			return false
		}
	}
	return p.Order > 1 && p.take(']')
}

// word returns a JSON string without escapes, or a whole number.
func (p *plain) word() string {
	quoted := p.take('"')
	start := p.pos
	if !quoted {
		p.pos = len(p.text) - len(strings.TrimLeft(p.text[start:], "0123456789"))
		return p.text[start:p.pos]
	}
	length := strings.IndexFunc(p.text[start:], func(r rune) bool { return r == '"' || r == '\\' || r < ' ' || r > '~' })
	if length < 0 || p.text[start+length] != '"' {
		return ""
	}
	p.pos += length + 1
	return p.text[start-1 : p.pos]
}

func (p *plain) object() (id string, ok bool) {
	for more := true; more; more = p.take(',') {
		key := p.word()
		if !strings.HasPrefix(key, `"`) || strings.ContainsAny(key, ".({[") || !p.take(':') {
			return "", false
		}
		if key == `"id"` {
			id = p.word()
			ok = id != ""
		} else {
			ok = p.Order == 0 && p.array()
		}
		if !ok {
			return "", false
		}
	}
	return id, p.Order > 0 && p.take('}') && json.Valid([]byte(p.text))
}

// matlab reads the rest of a literal whose entries are divided by spaces, and its rows by semicolons.
func (p *plain) matlab() bool {
	for rows := 1; ; rows++ {
		ok := p.number()
		for ok && strings.HasPrefix(p.text[p.pos:], " ") {
			ok = p.number()
		}
		if !ok || !p.endRow(rows) {
			return false
		} else if !p.take(';') {
			return p.Order > 1 && p.take(']')
		}
	}
}

func (p *plain) table() bool {
	for rows := 1; p.pos < len(p.text); rows++ {
		for !p.take('\n') {
			if p.pos < len(p.text) && p.text[p.pos] == '"' || !p.number() {
				return false
			}
		}
		if !p.endRow(rows) {
			return false
		}
	}
	// A first row of whole numbers may be labels or a size, which is for Read to say.
	return p.Order > 2 && slices.ContainsFunc(p.cells[1:p.Order], func(c grid.Cell) bool { return c.Whole() < 0 })
}
