package graph

import (
	"cmp"
	"strconv"
	"strings"

	"copos/internal/format/grid"
)

var pajekStart = grid.Lazy(`(?i)^(?:\s*%.*\n)*\s*\*(?:vertices|network)\b`)

// A pajekReader reads the sections of a Pajek network.
type pajekReader struct {
	*declared
	section string
	// row counts the lines of a matrix.
	row int
}

func (b *builder) readPajek() error {
	r := &pajekReader{declared: newDeclared(b)}
	offset := 0
	for line := range strings.Lines(b.Text) {
		fields := pajekFields(strings.TrimRight(line, " \t\n"), offset)
		offset += len(line)
		var err error
		switch {
		case len(fields) == 0 || strings.HasPrefix(fields[0].text, "%"):
		case strings.HasPrefix(fields[0].text, "*"):
			err = cmp.Or(r.endSection(fields[0].offset), r.startSection(fields))
		default:
			err = r.line(fields)
		}
		if err != nil {
			return err
		}
	}
	if r.section == "" || r.section == "*network" {
		return b.Fail(0, "expected \"*Vertices N\"")
	}
	return cmp.Or(r.endSection(len(b.Text)), r.finish())
}

func pajekFields(line string, offset int) (fields []field) {
	for start := 0; start < len(line); start++ {
		length := strings.IndexAny(line[start:]+" ", " \t")
		if line[start] == '"' && quotedLength(line[start:]) > 1 {
			length = quotedLength(line[start:])
			fields = append(fields, field{line[start+1 : start+length-1], offset + start + 1, true})
		} else if length > 0 {
			fields = append(fields, field{text: line[start:][:length], offset: offset + start})
		}
		start += length
	}
	return fields
}

func (r *pajekReader) endSection(offset int) error {
	if r.section == "*matrix" && r.row != len(r.ids) {
		return r.Fail(offset, "the matrix has not a row for each vertex")
	}
	return nil
}

func (r *pajekReader) startSection(fields []field) error {
	first := r.section == "" || r.section == "*network"
	r.section, r.row = strings.ToLower(fields[0].text), 0
	switch r.section {
	case "*network", "*vertices":
		if !first {
			return r.Fail(fields[0].offset, "a second network starts here: the file must hold one")
		} else if r.section == "*network" {
			return nil
		}
		if len(fields) < 2 || r.id(fields[1]) < 0 {
			return r.Fail(fields[0].offset, "expected \"*Vertices N\"")
		}
		for v := range r.id(fields[1]) {
			if err := r.node(fields[1].offset, strconv.Itoa(v+1), ""); err != nil {
				return err
			}
		}
		return nil
	case "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix":
		if !first {
			return nil
		}
	}
	return r.Fail(fields[0].offset, grid.Quote(fields[0].text)+" is not read here: expected *Vertices, and then *Edges, *Arcs, their lists or *Matrix")
}

func (r *pajekReader) line(fields []field) error {
	offset, first := fields[0].offset, fields[0].text
	r.directed = r.directed || strings.HasPrefix(r.section, "*arcs")
	switch r.section {
	case "*vertices":
		v, known := r.places[first]
		if !known {
			return r.Fail(offset, grid.Quote(first)+" is not the number of a vertex")
		} else if len(fields) > 1 {
			r.labels[v] = cmp.Or(fields[1].text, first)
		}
	case "*edges", "*arcs":
		if len(fields) < 2 {
			return r.Fail(offset, "expected an edge, as the numbers of two vertices")
		} else if len(fields) > 2 && r.id(fields[2]) != 1 {
			r.Note(weightNote)
		}
		r.edge(offset, first, fields[1].text)
	case "*edgeslist", "*arcslist":
		for _, f := range fields[1:] {
			r.edge(f.offset, first, f.text)
		}
	case "*matrix":
		return r.matrixRow(fields)
	default:
		return r.Fail(offset, "expected \"*Vertices N\"")
	}
	return nil
}

func (r *pajekReader) matrixRow(fields []field) error {
	r.row++
	if len(fields) != len(r.ids) || r.row > len(r.ids) {
		return r.Fail(fields[0].offset, "expected a row and a column for each vertex")
	}
	for k, f := range fields {
		c := r.Parse(f.text, f.offset)
		if !c.IsNumber() {
			return r.NotNumber(c)
		} else if r.Sign(c) != 0 {
			r.edge(f.offset, r.ids[r.row-1], r.ids[k])
		}
	}
	return nil
}
