package text

import (
	"fmt"
	"strconv"
	"strings"

	"copos/internal/format/grid"
)

// IsCompact recognizes coposit's forms: the order, "#", and then the upper triangle
// by rows, or the diagonal and the entries at each distance round a circle.
func IsCompact(text string) bool {
	order, rest, found := strings.Cut(text[:min(len(text), 32)], "#")
	return found && grid.IsDigits(order) && rest != "" && strings.Contains("+-.0123456789", rest[:1])
}

func (g *reader) readCompact() error {
	head, _, found := strings.Cut(g.Text, "#")
	order, err := strconv.Atoi(strings.TrimSpace(head))
	if !found || err != nil {
		return g.Fail(0, "expected the order, \"#\" and the upper triangle")
	}
	if err := grid.CheckShape(order, order); err != nil {
		return g.Wrap(0, err)
	}
	var cells []grid.Cell
	want := order * (order + 1) / 2
	lex, pending := newLexer(g.Text, len(head)+1, ","), true
	for t := lex.next(); t.kind != endOfText; t = lex.next() {
		if t.kind == atom && len(cells) == want {
			return g.Fail(t.offset, fmt.Sprintf("the upper triangle of order %d has %d entries, and there are more", order, want))
		} else if t.kind == atom {
			cells, pending = append(cells, g.Parse(t.text, t.offset)), false
		} else if t.kind == separator && pending {
			return g.Fail(t.offset, "a cell is empty")
		} else if t.kind == separator {
			pending = true
		}
	}
	if err := g.checkNumbers(cells); err != nil {
		return err
	}
	g.Order = order
	switch len(cells) {
	case want:
		g.Triangle = "upper"
		g.Reshape(cells)
	case order/2 + 1:
		g.circulate(cells)
	default:
		return g.Fail(len(g.Text), fmt.Sprintf("the upper triangle of order %d has %d entries and the circular form %d, and there are %d", order, want, order/2+1, len(cells)))
	}
	return nil
}

// circulate makes the rows of a circulant matrix, which share their cells.
func (g *reader) circulate(byDistance []grid.Cell) {
	n := g.Order
	twice := make([]grid.Cell, 2*n)
	for k := range twice {
		twice[k] = byDistance[min(k%n, n-k%n)]
	}
	for i := range n {
		g.Rows = append(g.Rows, twice[n-i:][:n])
	}
}
