package format

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"copos/internal/matrix"
)

// The formats of graphs, besides adjacency matrices in any format of a matrix.
const (
	DIMACS    Format = "dimacs"
	Graph6    Format = "graph6"
	EdgeList  Format = "edges"
	Adjacency Format = "adjacency"
)

// ReadGraph reads a simple undirected graph, as its adjacency matrix.
func ReadGraph(data []byte, options Options) (*Input, error) {
	data, err := gunzip(data)
	if err != nil {
		return nil, err
	}
	format := options.Format
	if format == "" || format == Auto {
		format = Adjacency
		if text, err := decode(data); err == nil && !isMarket(text) {
			format = graphFormat(text)
		}
	}
	if !slices.Contains([]Format{DIMACS, Graph6, EdgeList}, format) {
		if format == Adjacency {
			options.Format = Auto
		}
		return readAdjacency(data, options)
	}
	g := &graphReader{grid: grid{options: options}}
	if g.text, err = decode(data); err != nil {
		return nil, err
	}
	switch format {
	case DIMACS:
		err = g.readDIMACS()
	case Graph6:
		err = g.readGraph6()
	default:
		err = g.readEdges()
	}
	if err != nil {
		return nil, err
	}
	entries := make([]int64, matrix.Packed(g.order, 0))
	for _, e := range g.edges {
		entries[matrix.Packed(int(e[0]), int(e[1]))] = 1
	}
	return &Input{Matrix: matrix.FromPacked(g.order, entries, nil), Notes: g.notes}, nil
}

// IsGraph reports whether data is in DIMACS or graph6, and so no matrix.
func IsGraph(data []byte) bool {
	data, err := gunzip(data)
	if err != nil {
		return false
	}
	const enough = 1 << 16
	text, _ := decode(data[:min(len(data), enough)]) // What is no text is no such graph.
	switch graphFormat(text) {
	case DIMACS:
		return problemLine().MatchString(text)
	case Graph6:
		return !strings.Contains(strings.TrimSpace(text), "\n")
	default:
		return false
	}
}

var problemLine = lazy(`(?m)^p\s+\w+\s+\d+\s+\d+`)

var graph6Line = lazy(`^(?:>>graph6<<|>>sparse6<<|[:&])?[?-~]+$`)

// graphFormat tells the formats apart by their first lines.
func graphFormat(text string) Format {
	var widths []int
	binary := true
	for line := range strings.Lines(text) {
		fields := strings.FieldsFunc(strings.TrimSuffix(strings.TrimSpace(line), "{}"), func(r rune) bool { return strings.ContainsRune(" \t,;", r) })
		switch {
		case len(fields) == 0 || isComment(fields[0]):
			continue
		case len(widths) == 0 && (fields[0] == "c" || len(fields) > 1 && (fields[0] == "p" || fields[0] == "e")):
			return DIMACS
		case len(widths) == 0 && len(fields) == 1 && graph6Line().MatchString(fields[0]) && (len(fields[0]) > 1 || fields[0] == "@"):
			return Graph6
		case !isDigits(fields[0]) && len(widths) == 0:
			continue
		}
		binary = binary && !slices.ContainsFunc(fields, func(f string) bool { return f != "0" && f != "1" })
		if widths = append(widths, len(fields)); len(widths) == 3 {
			break
		}
	}
	// Two rows of zeros and ones are a matrix, and so is a triangle.
	if slices.Contains(widths, 2) && widths[0] <= 2 && (!binary || len(widths) == 1) && (widths[0] == 2 || len(widths) == 3 && widths[2] == 2 && !strings.HasPrefix(text, "2\n")) {
		return EdgeList
	}
	return Adjacency
}

func readAdjacency(data []byte, options Options) (*Input, error) {
	g, err := readGrid(data, options)
	if err != nil {
		return nil, err
	}
	for i := range g.order {
		for j := range g.order {
			c := g.at(i, j)
			if v := c.integer(); v == 0 || v == 1 && i != j {
				continue
			}
			if v := g.rat(c); v.Sign() != 0 && (i == j || v.RatString() != "1") {
				return nil, fmt.Errorf("%s: an adjacency matrix has 0 on its diagonal, and 0 or 1 elsewhere", g.describe(i, j))
			}
		}
	}
	if g.factor != nil || options.Symmetrize {
		return nil, errors.New("an adjacency matrix takes neither a common factor nor --symmetrize")
	}
	return g.symmetric()
}
