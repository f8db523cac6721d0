package graph

import (
	"fmt"
	"math/bits"
	"strings"

	"copos/internal/format/grid"
)

// cutNauty returns a line of graph6 or sparse6 without its header, and whether it is sparse6.
func cutNauty(line string) (body string, sparse bool) {
	return strings.CutPrefix(strings.TrimPrefix(strings.TrimPrefix(line, ">>graph6<<"), ">>sparse6<<"), ":")
}

func outsideNauty(r rune) bool { return r < '?' || r > '~' }

// IsNauty reports whether a line has only the characters of graph6, sparse6 or digraph6.
func IsNauty(line string) bool {
	body, _ := cutNauty(strings.TrimPrefix(line, "&"))
	return body != "" && !strings.ContainsFunc(body, outsideNauty)
}

// IsWhole reports whether a line is a whole graph in graph6 or sparse6.
func IsWhole(line string) bool { return IsNauty(line) && (nautyLength(line) || line[0] == '>') }

// nautyOrder cuts the number of vertices off a body.
func nautyOrder(body string) (order int, rest string) {
	switch {
	case body[0] != '~':
		return int(body[0] - '?'), body[1:]
	case len(body) < 4:
		return -1, ""
	}
	return int(body[1]-'?')<<12 | int(body[2]-'?')<<6 | int(body[3]-'?'), body[4:]
}

func graph6Length(order int) int { return (order*(order-1)/2 + 5) / 6 }

// nautyLength reports whether a line of nauty's characters has the length that its order asks for.
func nautyLength(line string) bool {
	body, sparse := cutNauty(strings.TrimPrefix(line, "&"))
	order, rest := nautyOrder(body)
	return sparse || len(rest) == graph6Length(order)
}

// readNauty reads one graph in graph6 or sparse6: the order, and then six bits a character.
func (b *builder) readNauty() error {
	line := strings.TrimSpace(b.Text)
	start := strings.Index(b.Text, line)
	body, sparse := cutNauty(line)
	if k := strings.IndexFunc(body, outsideNauty); k >= 0 || body == "" {
		return b.Fail(start+len(line)-len(body)+max(k, 0), "expected one graph in graph6 or sparse6, whose characters are \"?\" to \"~\" (digraph6 is not read)")
	}
	order, rest := nautyOrder(body)
	if order < 0 || order > grid.MaxOrder {
		return b.Fail(start, fmt.Sprintf("the number of vertices is cut short, or above the limit of %d", grid.MaxOrder))
	}
	if want := graph6Length(order); !sparse && len(rest) != want {
		return b.Fail(start, fmt.Sprintf("graph6 needs %d characters for the edges of %d vertices, and there are %d", want, order, len(rest)))
	}
	b.start(order)
	bit := func(k int) int { return int(rest[k/6]-'?') >> (5 - k%6) & 1 }
	if sparse {
		b.sparse6(bit, 6*len(rest))
		return nil
	}
	k := 0
	for j := range order {
		for i := range j {
			if bit(k) != 0 {
				b.join(i, j)
			}
			k++
		}
	}
	return nil
}

// sparse6 reads pairs of a bit, which moves on to the next vertex v, and a vertex x,
// which becomes v if it is larger and else is joined to it.
func (b *builder) sparse6(bit func(int) int, count int) {
	width := max(bits.Len(uint(max(b.Order-1, 0))), 1)
	v := 0
	for k := 0; k+width < count; k += width + 1 {
		v += bit(k)
		x := 0
		for l := range width {
			x = x<<1 | bit(k+1+l)
		}
		switch {
		case max(x, v) >= b.Order: // padding
			return
		case x > v:
			v = x
		default:
			b.join(x, v)
		}
	}
}
