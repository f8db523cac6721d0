package format

import (
	"fmt"
	"strconv"
	"strings"
)

// isCompact recognizes coposit's form: the order, "#", and the upper triangle by rows.
func isCompact(text string) bool {
	order, rest, found := strings.Cut(text[:min(len(text), 32)], "#")
	return found && isDigits(order) && rest != "" && strings.Contains("+-.0123456789", rest[:1])
}

func (g *grid) readCompact() error {
	head, _, found := strings.Cut(g.text, "#")
	order, err := strconv.Atoi(strings.TrimSpace(head))
	if !found || err != nil {
		return g.fail(0, "expected the order, \"#\" and the upper triangle")
	}
	if err := checkShape(order, order); err != nil {
		return errorAt(g.text, 0, err)
	}
	var cells []cell
	lex, pending := newLexer(g.text, len(head)+1, ",", false), true
	for t := lex.next(); t.kind != endOfText; t = lex.next() {
		if t.kind == atom {
			cells, pending = append(cells, g.parse(t.text, t.offset)), false
		} else if t.kind == separator && pending {
			return g.fail(t.offset, "a cell is empty")
		} else if t.kind == separator {
			pending = true
		}
	}
	if err := g.checkNumbers(cells); err != nil {
		return err
	}
	if want := order * (order + 1) / 2; len(cells) != want {
		return g.fail(len(g.text), fmt.Sprintf("the upper triangle of order %d has %d entries, and there are %d", order, want, len(cells)))
	}
	g.order, g.triangle = order, "upper"
	g.reshape(cells)
	return nil
}
