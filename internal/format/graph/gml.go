package graph

import (
	"html"
	"strings"

	"copos/internal/format/grid"
)

var gmlStart = grid.Lazy(`^(?:\s*(?:#.*\n|[A-Za-z_]\w*\s+(?:"[^"]*"|[-+\d.eE]+)))*\s*graph\s*\[`)

// A gmlParser reads GML: pairs of a key and a value, which is a number, a string or a list of such pairs.
type gmlParser struct {
	*declared
	pos    int
	graphs int
}

// next returns the next token. At the end its text is empty.
func (p *gmlParser) next() field {
	for {
		rest := strings.TrimLeft(p.Text[p.pos:], " \t\n")
		p.pos = len(p.Text) - len(rest)
		length := strings.IndexAny(rest, " \t\n[]")
		switch {
		case rest == "":
			return field{offset: p.pos}
		case rest[0] == '#':
			p.pos += len(firstLine(rest))
			continue
		case rest[0] == '"' && strings.Contains(rest[1:], `"`):
			inner := rest[1:][:strings.IndexByte(rest[1:], '"')]
			p.pos += len(inner) + 2
			return field{html.UnescapeString(inner), p.pos - len(inner) - 1, true}
		case length < 0:
			length = len(rest)
		}
		length = max(length, 1)
		p.pos += length
		return field{text: rest[:length], offset: p.pos - length}
	}
}

var gmlKey = grid.Lazy(`^[A-Za-z_][\w.]*$`)

// list = {key (number | string | "[" list "]")}
//
// path holds the keys of the lists around it.
func (p *gmlParser) list(path string, depth int) (map[string]field, error) {
	values := map[string]field{}
	for {
		key := p.next()
		if !key.quoted && (key.text == "]" && depth > 0 || key.text == "" && depth == 0) {
			return values, nil
		}
		value := p.next()
		switch _, repeated := values[key.text]; {
		case key.text == "" || value.text == "" && !value.quoted:
			return nil, p.Fail(key.offset, "the GML file is cut short")
		case key.quoted || !gmlKey().MatchString(key.text) || value.text == "]" && !value.quoted:
			return nil, p.Fail(key.offset, "expected a key of GML and its value")
		case repeated && (key.text == "source" || key.text == "target" || key.text == "id"):
			return nil, p.Fail(key.offset, grid.Quote(key.text)+" is given twice")
		case value.text != "[" || value.quoted:
			values[key.text] = value
		case depth == grid.MaxNesting:
			return nil, p.Wrap(value.offset, grid.ErrNesting)
		default:
			if err := p.inner(key, path+"/"+key.text, depth+1); err != nil {
				return nil, err
			}
		}
	}
}

func (p *gmlParser) inner(key field, path string, depth int) error {
	values, err := p.list(path, depth)
	if err != nil {
		return err
	}
	switch path {
	case "/graph":
		p.graphs++
		p.directed = values["directed"].text == "1"
		if p.graphs > 1 {
			return p.Fail(key.offset, "a second graph starts here: the file must hold one")
		}
	case "/graph/node":
		name := values["label"]
		if name.text == "" {
			name = values["name"]
		}
		return p.node(key.offset, values["id"].text, name.text)
	case "/graph/edge":
		p.edge(key.offset, values["source"].text, values["target"].text)
		if values["weight"].text+values["value"].text != "" {
			p.Note(weightNote)
		}
	}
	return nil
}

func (b *builder) readGML() error {
	p := &gmlParser{declared: newDeclared(b)}
	if _, err := p.list("", 0); err != nil {
		return err
	} else if p.graphs == 0 {
		return b.Fail(0, "expected \"graph [\"")
	}
	return p.finish()
}
