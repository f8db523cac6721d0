package graph

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"copos/internal/format/grid"
)

// maxXMLDepth leaves room for the drawings that editors keep with a vertex.
const maxXMLDepth = 64

// A graphMLReader follows the elements of a GraphML file. It expands no entities but XML's own.
type graphMLReader struct {
	*declared
	// path holds the open elements, and key is that of the open "data".
	path []string
	key  string
	// nameKey is the key of the data that holds a vertex's name.
	nameKey string
	graphs  int
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name && a.Name.Space == "" {
			return a.Value
		}
	}
	return ""
}

func (b *builder) readGraphML() error {
	r := &graphMLReader{declared: newDeclared(b)}
	decoder := xml.NewDecoder(strings.NewReader(b.Text))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil } // The text is decoded.
	for {
		offset := int(decoder.InputOffset())
		token, err := decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && r.graphs == 0:
			return b.Fail(0, "expected GraphML, with an element \"graph\" within \"graphml\"")
		case errors.Is(err, io.EOF):
			return r.finish()
		case err != nil:
			return b.Fail(int(decoder.InputOffset()), "the XML is malformed or cut short, or has entities of its own: "+grid.Quote(strings.TrimPrefix(err.Error(), "XML syntax error ")))
		}
		switch t := token.(type) {
		case xml.StartElement:
			err = r.open(t, offset)
		case xml.EndElement:
			r.path, r.key = r.path[:len(r.path)-1], ""
		case xml.CharData:
			if r.key != "" && r.key == r.nameKey {
				r.labels[len(r.labels)-1] = cmp.Or(strings.TrimSpace(string(t)), r.ids[len(r.ids)-1])
			}
		}
		if err != nil {
			return err
		}
	}
}

func (r *graphMLReader) open(e xml.StartElement, offset int) error {
	r.path = append(r.path, e.Name.Local)
	if len(r.path) > maxXMLDepth {
		return r.Fail(offset, "the elements are nested too deep")
	}
	switch strings.Join(r.path[:min(len(r.path), 5)], "/") {
	case "graphml/key":
		if attribute(e, "attr.name") == "name" && attribute(e, "for") == "node" {
			r.nameKey = attribute(e, "id")
		} else if attribute(e, "attr.name") == "weight" {
			r.Note(weightNote)
		}
	case "graphml/graph":
		r.graphs++
		r.directed = attribute(e, "edgedefault") == "directed"
		if r.graphs > 1 {
			return r.Fail(offset, "a second graph starts here: the file must hold one")
		}
	case "graphml/graph/node":
		return r.node(offset, attribute(e, "id"), "")
	case "graphml/graph/node/data":
		r.key = attribute(e, "key")
	case "graphml/graph/edge":
		r.directed = r.directed || attribute(e, "directed") == "true"
		r.edge(offset, attribute(e, "source"), attribute(e, "target"))
	case "graphml/graph/hyperedge", "graphml/graph/locator", "graphml/graph/node/graph", "graphml/graph/edge/graph", "graphml/graph/node/locator":
		return r.Fail(offset, "a "+e.Name.Local+" is not read here: the file must hold one plain graph")
	}
	return nil
}
