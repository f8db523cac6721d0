// Package graph reads a simple undirected graph as its adjacency matrix. This file
// tells the formats apart; dimacs.go, nauty.go, edges.go and adjacency.go read them.
package graph

import (
	"errors"
	"slices"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/text"
	"copos/internal/matrix"
)

// The formats of graphs, besides adjacency matrices in any format of a matrix.
const (
	DIMACS    grid.Format = "dimacs"
	Graph6    grid.Format = "graph6"
	EdgeList  grid.Format = "edges"
	Adjacency grid.Format = "adjacency"
)

// A builder collects a graph. Its grid holds the text, the order and the notes.
type builder struct {
	*grid.Grid
	entries []int64
}

func (b *builder) start(order int) {
	b.Order, b.entries = order, make([]int64, matrix.Packed(order, 0))
}

// join adds the edge between two vertices, numbered from 0.
func (b *builder) join(u, v int) {
	if u == v {
		b.Note("loops, which are the diagonal of an adjacency matrix, were ignored")
		return
	}
	b.entries[matrix.Packed(u, v)] = 1
}

const weightNote = "weights were ignored: every edge and every vertex counts once"

func (b *builder) input() *grid.Input {
	return &grid.Input{Matrix: matrix.FromPacked(b.Order, b.entries, nil), Notes: b.Notes, Names: b.Names}
}

// ReadText reads a graph from decoded text.
func ReadText(content string, options grid.Options) (*grid.Input, error) {
	b := &builder{Grid: &grid.Grid{Text: content, Options: options}}
	format := options.Format
	if options.Detects() {
		format = Recognize(content)
	}
	var err error
	switch format {
	case DIMACS:
		err = b.readDIMACS()
	case Graph6:
		err = b.readNauty()
	case EdgeList:
		err = b.readEdges()
	case "":
		return b.readEither()
	default:
		return readAdjacency(content, options)
	}
	if err != nil {
		return nil, err
	}
	return b.input(), nil
}

var (
	problemLine = grid.Lazy(`(?m)^[ \t]*p\s+\w+\s+\d+\s+\d+`)
	dimacsLine  = grid.Lazy(`^(?:e\s+\d+\s+\d+|p\s+(?:edges?|col)\b|c(?:$|\s+\S+\s+\S+\s+\pL))`)
)

// Recognize returns DIMACS or Graph6 if the text starts as one, and else "".
func Recognize(content string) grid.Format {
	for line := range strings.Lines(content) {
		line = strings.TrimSpace(line)
		switch {
		case line == "" || line[0] == '#' || line[0] == '%':
		case IsNauty(line) && (nautyLength(line) || line[0] == '>' || !strings.ContainsAny(content, " ,\t0123456789")):
			return Graph6
		case (line[0] == 'c' || line[0] == 'p') && problemLine().MatchString(content), dimacsLine().MatchString(line) && !isLabelled(content):
			return DIMACS
		default:
			return ""
		}
	}
	return ""
}

// isLabelled reports whether a text that starts as DIMACS has lines of another kind.
func isLabelled(content string) bool {
	for line := range strings.Lines(content) {
		line = strings.TrimSpace(line)
		if line != "" && !strings.Contains("cpen#%", line[:1]) {
			return true
		}
	}
	return false
}

// readEither reads an adjacency matrix or a list of edges. An edge has few fields,
// so only a small matrix could be either; that is a matrix if it reads as one.
func (b *builder) readEither() (*grid.Input, error) {
	const smallMatrix = 6 // lines, with a title, a size line and labels
	start := strings.TrimLeft(b.Text, " \t\n")
	if text.IsMarket(start) || text.IsCompact(start) || text.IsObject(start) {
		return readAdjacency(b.Text, b.Options)
	}
	lines, narrow, binary := 0, true, true
	for line := range b.records() {
		lines++
		if lines > 1 && len(line) > edgeFields+1 {
			narrow = false
			break
		}
		binary = binary && len(line) > 2 && !slices.ContainsFunc(line, func(f field) bool { return f.text != "0" && f.text != "1" })
		if lines > 4*smallMatrix {
			break
		}
	}
	if narrow && lines > smallMatrix {
		if err := b.readEdges(); err == nil {
			return b.input(), nil
		} else if _, other := text.Read(b.Text, b.Options); other != nil && !b.isPacked() {
			return nil, err
		}
	}
	input, err := readAdjacency(b.Text, b.Options)
	weighted := err == nil && slices.Contains(input.Notes, weightNote)
	switch {
	case err == nil && (!weighted || lines > smallMatrix || !narrow):
		return input, nil
	case err == nil && len(input.Notes) == 1 && input.Matrix.Order() > 2 && !b.isPairs():
		input.Notes = append(input.Notes, "the rows were read as an adjacency matrix; if they are edges, use --format=edges")
		return input, nil
	case err != nil && (binary || !narrow && !b.hasHeader()):
		return nil, err
	}
	if edgeErr := b.readEdges(); edgeErr == nil {
		return b.input(), nil
	} else if err == nil || lines <= smallMatrix && b.mostlyPairs() || errors.Is(err, grid.ErrEmpty) {
		err = edgeErr
	}
	if weighted && !b.isPairs() {
		return input, nil
	}
	return nil, err
}

// mostlyPairs reports whether the first two lines have two fields each.
func (b *builder) mostlyPairs() bool {
	seen := 0
	for line := range b.records() {
		seen++
		if len(line) != 2 || seen == 2 {
			return len(line) == 2
		}
	}
	return false
}

// isPairs reports whether no line has more than two fields.
func (b *builder) isPairs() bool {
	for line := range b.records() {
		if len(line) > 2 {
			return false
		}
	}
	return true
}
