package graph

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/text"
)

// packedRows returns n rows of n zeros and ones without spaces, perhaps below a line with n, or nil.
func packedRows(content string) (rows []string) {
	for line := range strings.Lines(content) {
		line = strings.Trim(line, " \t\n\"")
		if line == "" || line[0] == '#' || line[0] == '%' {
			continue
		}
		if !grid.IsDigits(line) || len(rows) > grid.MaxOrder || len(rows) > 0 && strings.Trim(line, "01") != "" {
			return nil
		}
		rows = append(rows, line)
	}
	if len(rows) > 1 && rows[0] == strconv.Itoa(len(rows)-1) {
		rows = rows[1:]
	}
	if len(rows) < 2 || slices.ContainsFunc(rows, func(row string) bool { return len(row) != len(rows) || strings.Trim(row, "01") != "" }) {
		return nil
	}
	return rows
}

func readAdjacency(content string, options grid.Options) (*grid.Input, error) {
	detects := options.Detects()
	if options.Format == Adjacency {
		options.Format = grid.Auto
	}
	if rows := packedRows(content); rows != nil {
		g := &grid.Grid{Options: options}
		g.StartSparse(len(rows), len(rows))
		for i, row := range rows {
			for j := range len(row) {
				if row[j] == '1' {
					g.Set(i, j, grid.IntegerCell(1))
				}
			}
		}
		return FromGrid(g)
	}
	// Only brackets or a header show that rows of two or three are edges, where no format is named.
	if start := strings.TrimLeft(content, " \t\n"); detects && (text.IsLiteral(content) || text.IsObject(start)) {
		options.Shape = grid.Edges
	}
	g, err := text.Read(content, options)
	if err != nil {
		return nil, err
	}
	return FromGrid(g)
}

// FromGrid returns the graph whose edges are the positive entries of a matrix.
// One triangle may be all zero. An array that is no square holds an edge in each row.
func FromGrid(g *grid.Grid) (*grid.Input, error) {
	if g.Factor != nil || g.Options.Symmetrize {
		return nil, errors.New("an adjacency matrix takes no common factor, and is not averaged")
	}
	b := &builder{Grid: g}
	if g.Order != g.Width() || g.Options.Format == EdgeList || b.isTwoEdges() {
		return b.fromRows()
	}
	b.start(g.Order)
	var lower, upper bool
	var unequal error
	for i, j := range g.Pairs {
		for k, place := range [][2]int{{i, j}, {j, i}} {
			c := g.At(place[0], place[1])
			if g.Sign(c) == 0 || g.Options.Triangle == []string{"upper", "lower"}[k] {
				continue
			}
			if g.Sign(c) < 0 {
				return nil, fmt.Errorf("%s: an adjacency matrix has no negative entry", g.Describe(place[0], place[1]))
			}
			if c.Whole() != 1 && g.Rat(c).RatString() != "1" {
				g.Note(weightNote)
			}
			b.join(i, j)
			lower, upper = lower || k == 0 && i != j, upper || k == 1 && i != j
			if unequal == nil && g.Sign(g.At(place[1], place[0])) == 0 {
				unequal = fmt.Errorf("the adjacency matrix is not symmetric: %s, and %s; --triangle=lower or --triangle=upper reads one triangle", g.Describe(j, i), g.Describe(i, j))
			}
		}
	}
	if lower && upper && unequal != nil {
		return nil, unequal
	}
	if lower != upper && g.Options.Triangle != "lower" && g.Options.Triangle != "upper" {
		g.Note("one triangle of the adjacency matrix is zero, so the edges were taken from the other")
	}
	return b.input(), nil
}

// isTwoEdges reports whether an array of order 2 has an entry above 1, and is no matrix of weights.
func (b *builder) isTwoEdges() bool {
	if b.Options.Shape != grid.Edges || b.Order != 2 || b.Triangle != "" {
		return false
	}
	entries := []int{b.At(0, 0).Whole(), b.At(1, 1).Whole(), b.At(0, 1).Whole(), b.At(1, 0).Whole()}
	return slices.Min(entries) >= 0 && slices.Max(entries) > 1 && (entries[0]+entries[1] > 0 || entries[2] != entries[3])
}

// fromRows reads an array with a row for each edge.
func (b *builder) fromRows() (*grid.Input, error) {
	g, ends := b.Grid, [2]int{0, 1}
	if len(g.Options.Columns) > 0 {
		var err error
		if ends, err = chosenEnds(g.Options.Columns, nil, 0, g.Width()); err != nil {
			return nil, err
		}
	} else if g.Width() < 2 || g.Width() > edgeFields {
		return nil, errors.New("a list of edges has two columns, and perhaps a third with weights")
	}
	list := &builder{Grid: &grid.Grid{Text: g.Text, Notes: g.Notes}}
	l := newRoster(list)
	if g.Width() > 2 {
		l.Note("the rows were read as edges, and " + weightNote)
	}
	for i := range g.Order {
		var edge [2]field
		for k, j := range ends {
			v := g.Rat(g.At(i, j))
			if !v.IsInt() || v.Sign() < 0 {
				return nil, fmt.Errorf("%s: the rows are edges, and a vertex is a whole number that is not negative", g.Describe(i, j))
			}
			edge[k] = field{text: v.RatString(), offset: int(g.At(i, j).Offset)}
		}
		if err := l.addEdge(edge[0], edge[1]); err != nil {
			return nil, err
		}
	}
	if err := l.number(-1, 0); err != nil {
		return nil, err
	}
	return list.input(), nil
}
