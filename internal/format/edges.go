package format

import (
	"fmt"
	"iter"
	"strings"
)

// graphReader collects edges between vertices numbered from 0.
type graphReader struct {
	grid
	edges [][2]int32
}

// lines yields the atoms of each line that has any.
func (g *graphReader) lines(separators string) iter.Seq[[]token] {
	return func(yield func([]token) bool) {
		lex := newLexer(g.text, 0, separators, false)
		var line []token
		for t := lex.next(); t.kind != endOfText || len(line) > 0; t = lex.next() {
			switch {
			case t.kind == atom && len(line) == 0 && t.text == "c":
				lex.pos += len(firstLine(g.text[lex.pos:]))
			case t.kind == atom:
				line = append(line, t)
			case t.kind != separator && len(line) > 0:
				if !yield(line) {
					return
				}
				line = line[:0]
			}
		}
	}
}

// edge adds the edge between two vertices, each from least to most.
func (g *graphReader) edge(ends []token, least, most int) error {
	var e [2]int32
	for k, t := range ends {
		v := g.parse(t.text, t.offset).integer()
		if v < least || v > most {
			return g.fail(t.offset, fmt.Sprintf("%s is no vertex: expected a whole number from %d to %d", quote(t.text), least, most))
		}
		e[k] = int32(v - least)
	}
	if e[0] == e[1] {
		return g.fail(ends[0].offset, "the edge is a loop, and the graph must be simple")
	}
	g.edges = append(g.edges, e)
	return nil
}

func (g *graphReader) readDIMACS() error {
	announced, problem := 0, 0
	for line := range g.lines("") {
		var err error
		switch kind := line[0].text; {
		case kind == "p" && g.order == 0 && len(line) == 4:
			g.order, announced, problem = g.parse(line[2].text, 0).integer(), g.parse(line[3].text, 0).integer(), line[0].offset
			if g.order < 1 || g.order > MaxOrder || announced < 0 {
				err = g.fail(problem, fmt.Sprintf("expected \"p edge VERTICES EDGES\", with 1 to %d vertices", MaxOrder))
			}
		case g.order == 0:
			err = g.fail(line[0].offset, "expected \"p edge VERTICES EDGES\" before anything but comments")
		case kind == "e" && len(line) == 3:
			err = g.edge(line[1:], 1, g.order)
		default:
			err = g.fail(line[0].offset, "expected an edge, as \"e U V\"")
		}
		if err != nil {
			return err
		}
	}
	// Some published files list each edge in both directions, and count it once.
	switch count := len(g.edges); {
	case g.order == 0:
		return g.fail(len(g.text), "there is no line \"p edge VERTICES EDGES\"")
	case count == announced, count == 2*announced:
	default:
		return g.fail(problem, fmt.Sprintf("%d edges are announced, but %d are listed: the file may be cut short", announced, count))
	}
	return nil
}

// readEdges reads two vertices a line, below an optional header of words or a
// size line: the number of vertices, and perhaps of edges.
func (g *graphReader) readEdges() error {
	var first []token
	least, most := 1, 0
	for line := range g.lines(",;") {
		if len(line) > 1 && line[len(line)-1].text == "{}" { // NetworkX's empty attributes
			line = line[:len(line)-1]
		}
		if first == nil && len(line) <= 2 {
			if isDigits(line[0].text) || isDigits(line[len(line)-1].text) {
				first = append(first, line...)
			}
			continue
		}
		if len(line) != 2 {
			return g.fail(line[0].offset, "expected an edge, as two vertices")
		}
		if err := g.edge(line, 0, MaxOrder); err != nil {
			return err
		}
		e := g.edges[len(g.edges)-1]
		least, most = min(least, int(min(e[0], e[1]))), max(most, int(max(e[0], e[1])))
	}
	if first == nil {
		return errEmpty
	}
	size, want := g.parse(first[0].text, 0).integer(), g.options.SizeLine
	isSize := len(first) == 1 || want == "yes"
	if !isSize && want != "no" && len(g.edges) > 1 && g.parse(first[1].text, 0).integer() == len(g.edges) && size > most-least {
		if isSize = size == len(g.edges); !isSize {
			return g.fail(first[0].offset, "the first line has two readings, as the numbers of vertices and edges or as an edge: say which with --size-line=yes or --size-line=no")
		}
	}
	if !isSize {
		if err := g.edge(first, 0, MaxOrder); err != nil {
			return err
		}
		e := g.edges[len(g.edges)-1]
		least = min(least, int(min(e[0], e[1])))
		size = max(most, int(max(e[0], e[1]))) + 1 - least
	}
	if size < 0 {
		return g.fail(first[0].offset, "expected an edge, as two vertices")
	}
	if size <= most-least || size < 1 || size > MaxOrder {
		return g.fail(first[0].offset, fmt.Sprintf("there are to be %d vertices, but edges reach vertex %d, and the limit is %d", size, most, MaxOrder))
	}
	if g.order = size; least == 0 {
		g.notes = append(g.notes, "the file numbers its vertices from 0; the output numbers them from 1")
	}
	for k := range g.edges {
		g.edges[k][0] -= int32(least)
		g.edges[k][1] -= int32(least)
	}
	return nil
}

// readGraph6 reads the order and then the upper triangle by columns, six bits a character.
func (g *graphReader) readGraph6() error {
	s := strings.TrimPrefix(strings.TrimLeft(g.text, " \t\n"), ">>graph6<<")
	start := len(g.text) - len(s)
	s = strings.TrimRight(s, " \t\n")
	if k := strings.IndexFunc(s, func(r rune) bool { return r < '?' || r > '~' }); k >= 0 || s == "" {
		return g.fail(start+max(k, 0), "expected one graph in graph6, whose characters are \"?\" to \"~\" (sparse6 and digraph6 are not read)")
	}
	if g.order, s = int(s[0]-'?'), s[1:]; g.order == 63 && len(s) >= 3 {
		g.order, s = int(s[0]-'?')<<12|int(s[1]-'?')<<6|int(s[2]-'?'), s[3:]
	}
	if err := checkShape(g.order, g.order); err != nil {
		return errorAt(g.text, start, err)
	}
	if want := (g.order*(g.order-1)/2 + 5) / 6; len(s) != want {
		return g.fail(start, fmt.Sprintf("graph6 needs %d characters for the edges of %d vertices, and there are %d", want, g.order, len(s)))
	}
	for j, k := 1, 0; j < g.order; j++ {
		for i := 0; i < j; i, k = i+1, k+1 {
			if (s[k/6]-'?')>>(5-k%6)&1 != 0 {
				g.edges = append(g.edges, [2]int32{int32(i), int32(j)})
			}
		}
	}
	return nil
}
