package graph

import (
	"strconv"
	"strings"

	"copos/internal/format/grid"
)

// networkXHeader matches the three comments above NetworkX's lists of neighbours.
var networkXHeader = grid.Lazy(`^#.*\n# GMT .*\n#.*\n`)

// isMultiline reports whether the text has a vertex with its degree on a line, and then a line for each neighbour and its dictionary.
func (b *builder) isMultiline() bool {
	pending, neighbours := 0, 0
	for r := range b.records() {
		if pending > 0 && len(r.fields) == 1 {
			pending, neighbours = pending-1, neighbours+1
			continue
		} else if pending > 0 || len(r.fields) != 2 || !grid.IsDigits(r.fields[1].text) {
			return false
		}
		pending, _ = strconv.Atoi(r.fields[1].text) // One that overflows is never met.
	}
	return pending == 0 && neighbours > 0 && (networkXHeader().MatchString(b.Text) && strings.Contains(b.Text, "{") || dictionary().MatchString(b.Text))
}

var dictionary = grid.Lazy(`\s\{`)

func (b *builder) isNeighbourLists() bool {
	return networkXHeader().MatchString(b.Text[:min(len(b.Text), window)]) || b.isMultiline()
}

// readNeighbourLists reads each vertex with its neighbours, on one line or on several.
func (b *builder) readNeighbourLists() error {
	multiline, d := b.isMultiline(), newDeclared(b)
	var from field
	for r := range b.records() {
		neighbours := r.fields
		if !multiline || len(r.fields) == 2 {
			from, neighbours = r.fields[0], r.fields[1:]
			if err := d.node(from.offset, from.text, ""); err != nil {
				return err
			} else if multiline {
				continue
			}
		}
		for _, to := range neighbours {
			d.edge(to.offset, from.text, to.text)
		}
		if r.attributes {
			b.Note(weightNote)
		}
	}
	return d.finish()
}
