// Package graph reads a simple undirected graph as its adjacency matrix. This file
// tells the formats apart; dimacs.go, nauty.go, gml.go, graphml.go, pajek.go and adjacency.go read
// one each. A list of edges is cut into records (record.go), gets one shape (edges.go, roles.go),
// and has its vertices numbered (roster.go).
package graph

import (
	"errors"
	"math/big"
	"slices"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/text"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// The formats of graphs, besides adjacency matrices in any format of a matrix.
const (
	DIMACS    grid.Format = "dimacs"
	Graph6    grid.Format = "graph6"
	EdgeList  grid.Format = "edges"
	GML       grid.Format = "gml"
	GraphML   grid.Format = "graphml"
	Pajek     grid.Format = "pajek"
	Adjacency grid.Format = "adjacency"
)

// A builder collects a graph. Its grid holds the text, the order and the notes.
type builder struct {
	*grid.Grid
	// edges holds a bit for each place of the lower triangle.
	edges []uint64
	// fromZero says that the file numbers its vertices from 0.
	fromZero bool
	// broken is the error that ended a walk over the records.
	broken error
}

func (b *builder) start(order int) {
	b.Order, b.edges = order, make([]uint64, matrix.Packed(order, 0)/64+1)
}

// join adds the edge between two vertices, numbered from 0.
func (b *builder) join(u, v int) {
	if u == v {
		b.Note("loops, which are the diagonal of an adjacency matrix, were ignored")
		return
	}
	place := matrix.Packed(u, v)
	b.edges[place/64] |= 1 << (place % 64)
}

// adjacency returns the matrix of the graph, which is sparse if that takes much less room.
func (b *builder) adjacency() *matrix.Sym {
	const leastSparse, share = 1000, 16
	edges, places := tableau.Set(b.edges), matrix.Packed(b.Order, 0)
	if b.Order < leastSparse || edges.Common(edges)*share > places {
		entries := make([]int64, places)
		for place := range edges.All {
			entries[place] = 1
		}
		return matrix.FromPacked(b.Order, entries, nil)
	}
	one, row := big.NewInt(1), 0
	entries := make([]matrix.Entry, 0, edges.Common(edges))
	for place := range edges.All {
		for matrix.Packed(row+1, 0) <= place {
			row++
		}
		entries = append(entries, matrix.Entry{I: row, J: place - matrix.Packed(row, 0), Value: one})
	}
	return matrix.FromEntries(b.Order, one, entries)
}

const weightNote = "weights were ignored: every edge and every vertex counts once"

func (b *builder) input() *grid.Input {
	return &grid.Input{Matrix: b.adjacency(), Notes: b.Notes, Names: b.Names, FromZero: b.fromZero}
}

// ReadText reads a graph from decoded text.
func ReadText(content string, options grid.Options) (*grid.Input, error) {
	b := &builder{Grid: &grid.Grid{Text: content, Options: options}}
	format := options.Format
	if options.Detects() {
		format = Recognize(content)
	}
	if len(options.Columns) > 0 && format == "" {
		format = EdgeList
	} else if len(options.Columns) > 0 && format != EdgeList {
		return nil, errors.New("--columns is for a list of edges, and the format here is " + string(format))
	}
	var err error
	switch format {
	case GML:
		err = b.readGML()
	case GraphML:
		err = b.readGraphML()
	case Pajek:
		err = b.readPajek()
	case DIMACS:
		err = b.readDIMACS()
	case Graph6:
		err = b.readNauty()
	case EdgeList:
		err = b.readEdges()
	case "":
		if !b.isNeighbourLists() {
			return b.readEither()
		}
		err = b.readNeighbourLists()
	default:
		return readAdjacency(content, options)
	}
	if err != nil {
		return nil, err
	}
	return b.input(), nil
}

var (
	problemLine = grid.Lazy(`(?m)^[ \t]*p[ \t]+\w+[ \t]+\d+[ \t]+\d+`)
	dimacsEdge  = grid.Lazy(`^e\s+\d+\s+\d+\s*$`)
	xmlStart    = grid.Lazy(`^\s*<(?:\?xml|graphml|!--|!DOCTYPE)`)
)

// Recognize returns the format of a text that says what it is, and else "".
func Recognize(content string) grid.Format {
	switch head := content[:min(len(content), window)]; {
	case strings.Contains(head, "graph") && gmlStart().MatchString(head):
		return GML
	case strings.Contains(head, "<") && xmlStart().MatchString(head):
		return GraphML
	case strings.Contains(head, "*") && pajekStart().MatchString(head):
		return Pajek
	}
	for line := range strings.Lines(content) {
		line = strings.TrimSpace(line)
		switch {
		case line == "" || line[0] == '#' || line[0] == '%':
		case IsNauty(line) && (nautyLength(line) || line[0] == '>' || !strings.ContainsAny(content, " ,;\t0123456789")):
			return Graph6
		case (line[0] == 'c' || line[0] == 'p') && problemLine().MatchString(content), lacksProblemLine(content):
			return DIMACS
		default:
			return ""
		}
	}
	return ""
}

// lacksProblemLine reports whether a text has edges as in DIMACS, and else only lines that DIMACS might have.
func lacksProblemLine(content string) (edges bool) {
	for line := range strings.Lines(content) {
		line = strings.TrimSpace(line)
		if line != "" && (!strings.Contains("cpe#%", line[:1]) || line[0] == 'e' && !dimacsEdge().MatchString(line)) {
			return false
		}
		edges = edges || strings.HasPrefix(line, "e")
	}
	return edges
}

// A glance is what the first lines show of a text that may be a matrix or a list of edges.
type glance struct {
	lines int
	// narrow says that no line is too long for an edge, pairs that none has a weight, and binary that all are rows of 0 and 1.
	narrow, pairs, binary bool
	// words says that some line below the first has a name after its first field.
	words bool
}

// smallMatrix is the most lines of a matrix whose rows could be edges, with a title, a size line and labels.
const smallMatrix = 6

func (b *builder) glance() glance {
	g := glance{narrow: true, pairs: true, binary: true}
	for r := range b.records() {
		g.lines++
		g.narrow = g.narrow && (g.lines == 1 || len(r.fields) <= edgeFields+1)
		g.pairs = g.pairs && len(r.fields) <= 2
		g.binary = g.binary && len(r.fields) > 2 && !slices.ContainsFunc(r.fields, func(f field) bool { return f.text != "0" && f.text != "1" })
		g.words = g.words || g.lines > 1 && len(r.fields) > 1 && slices.ContainsFunc(r.fields[1:], func(f field) bool { return !isEmpty(f) && b.isWord(f) })
		if g.lines > 4*smallMatrix || !g.narrow {
			break
		}
	}
	return g
}

// readEither reads an adjacency matrix or a list of edges. An edge has few fields, so
// only a small matrix could be either. That is a matrix if it is one without any reservation.
func (b *builder) readEither() (*grid.Input, error) {
	start := strings.TrimLeft(b.Text, " \t\n")
	if text.IsMarket(start) || text.IsCompact(start) || text.IsObject(start) || !b.isInPairs() && text.IsLiteral(b.Text) && opensArray().MatchString(b.Text) {
		return readAdjacency(b.Text, b.Options)
	}
	g := b.glance()
	listFirst := b.hasHeader() || g.narrow && (g.lines > smallMatrix || g.words)
	var listErr error
	if listFirst {
		if listErr = b.readEdges(); listErr == nil {
			return b.input(), nil
		}
	}
	input, err := readAdjacency(b.Text, b.Options)
	switch {
	case listFirst && (err != nil || b.hasHeader()):
		return nil, listErr
	case listFirst, err == nil && (!g.narrow || !slices.Contains(input.Notes, weightNote) && !g.doubts(input)):
		return input, nil
	case err == nil && len(input.Notes) == 1 && input.Matrix.Order() > 2 && !g.pairs:
		input.Notes = append(input.Notes, "the rows were read as an adjacency matrix; if they are edges, use --format=edges")
		return input, nil
	case err != nil && (g.binary && g.lines > 1 || !g.narrow && !b.isTable()):
		return nil, err
	}
	listErr = b.readEdges()
	switch {
	case listErr == nil:
		return b.input(), nil
	case err == nil && !g.pairs:
		return input, nil
	case err == nil || g.pairs || g.lines == 1 || g.lines > edgeFields+1 || errors.Is(listErr, errEnds) || !g.narrow || errors.Is(err, grid.ErrEmpty):
		return nil, listErr
	}
	return nil, err
}

// opensArray matches a line on which brackets open and are not closed, or hold several rows.
var opensArray = grid.Lazy(`(?m)[\[{][^\]}\n]*(?:[;\[{]|$)|\bc\(|\\begin|^ *\[[-\d .]+ [-\d .]+ [-\d .]+\]`)

// doubts reports whether a small table that reads as a matrix is more likely edges, since it has lost a line.
func (g glance) doubts(input *grid.Input) bool {
	return g.pairs && input.Matrix.Order() == 1 && g.lines > 1
}

// isTable reports whether the first line has words and the others have numbers that no adjacency matrix of their number has.
func (b *builder) isTable() bool {
	lines, width := 0, 0
	for r := range b.records() {
		if lines == 0 && slices.ContainsFunc(r.fields, func(f field) bool { return !b.isWord(f) }) {
			return false
		}
		lines, width = lines+1, len(r.fields)
	}
	return lines > width+1
}
