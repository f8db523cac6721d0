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

// isPacked reports whether the text is n rows of n zeros and ones without spaces,
// perhaps below a line with n.
func (b *builder) isPacked() bool { return packedRows(b.Text) != nil }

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
	if options.Format == Adjacency {
		options.Format = grid.Auto
	}
	if rows := packedRows(content); rows != nil {
		g := &grid.Grid{Options: options}
		g.StartSparse(len(rows))
		for i, row := range rows {
			for j := range len(row) {
				if row[j] == '1' {
					g.Set(i, j, grid.IntegerCell(1))
				}
			}
		}
		return FromGrid(g)
	}
	g, err := text.Read(content, options)
	if err != nil {
		return nil, err
	}
	return FromGrid(g)
}

// FromGrid returns the graph whose edges are the positive entries of a matrix.
// One triangle may be all zero.
func FromGrid(g *grid.Grid) (*grid.Input, error) {
	if g.Factor != nil || g.Options.Symmetrize {
		return nil, errors.New("an adjacency matrix takes no common factor, and is not averaged")
	}
	b := &builder{Grid: g}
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
