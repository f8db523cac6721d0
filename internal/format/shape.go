package format

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// shape finds the matrix among the rows of a table: below any titles, header
// and size line, and beside any row labels.
func (g *grid) shape(rows [][]cell) error {
	t, err := g.sections(rows)
	if err != nil {
		return err
	}
	labels := g.options.Labels
	if labels != "" && labels != "auto" {
		if (labels == "columns" || labels == "both") && t.header == nil {
			t.body = t.body[1:]
		}
		if labels == "rows" || labels == "both" {
			t.body = withoutFirst(t.body)
		}
		return g.sized(t.body)
	}
	body, guessed, err := g.unlabelled(t)
	if err == nil {
		err = g.sized(body)
	}
	// A line with both words and numbers was taken for a title. Unless all below
	// it is a whole matrix as it stands, it is more likely a row with a slip.
	if t.doubtful != nil && (err != nil || guessed || g.triangle != "" && t.doubtful[0].isNumber() || len(t.doubtful) == g.order+1 && t.doubtful[0].isNumber()) {
		if g.isLabel(t.body[0][0]) && g.isLabel(t.doubtful[0]) { // The rows have labels, so the slip is further on.
			return cmp.Or(g.checkNumbers(t.doubtful[1:]), g.checkNumbers(t.doubtful))
		}
		return g.checkNumbers(t.doubtful)
	}
	return err
}

func withoutFirst(rows [][]cell) [][]cell {
	rest := make([][]cell, len(rows))
	for i, row := range rows {
		rest[i] = row[min(1, len(row)):]
	}
	return rest
}

func firstColumn(rows [][]cell) (column []cell) {
	for _, row := range rows {
		column = append(column, row[0])
	}
	return column
}

// integer returns the value of a cell that is written as a small whole number, or −1.
func (c cell) integer() int {
	if c.kind != decimal || c.exp != 0 || c.flags != 0 || c.mantissa > 1<<40 {
		return -1
	}
	return int(c.mantissa)
}

// label is integer for a label, which a spreadsheet may have written as 2.00 or 2E+00.
func (c cell) label() int {
	for c.kind == decimal && c.exp < 0 && c.mantissa%10 == 0 {
		c.mantissa, c.exp = c.mantissa/10, c.exp+1
	}
	c.flags &^= inexact
	return c.integer()
}

// counts reports whether the cells are 0, 1, 2, … or 1, 2, 3, ….
func counts(cells []cell) bool {
	for k, c := range cells {
		if first := cells[0].label(); first < 0 || first > 1 || c.label() != first+k {
			return false
		}
	}
	return len(cells) > 0
}

func sameIntegers(a, b []cell) bool {
	return slices.EqualFunc(a, b, func(x, y cell) bool { return x.label() >= 0 && x.label() == y.label() })
}

// isCorner reports whether a cell can head the row labels, rather than be a mistyped entry.
func (g *grid) isCorner(c cell) bool {
	return c.kind == blank || g.isLabel(c) && strings.Trim(g.source(c), "0123456789+-.,/eEOol") != ""
}

// unlabelled removes row and column labels. guessed says that they were numbers.
func (g *grid) unlabelled(t table) (body [][]cell, guessed bool, err error) {
	body = t.body
	n, first, column := len(body), body[0], firstColumn(body)
	widths := func(rows [][]cell, width int) bool {
		return len(rows) > 0 && !slices.ContainsFunc(rows, func(row []cell) bool { return len(row) != width })
	}
	twoReadings := func(c cell, what, flag string) error {
		return g.fail(int(c.offset), what+": if these numbers are labels, use --labels="+flag)
	}
	switch {
	case !slices.ContainsFunc(column, func(c cell) bool { return !g.isLabel(c) }) && (n > 1 || t.header != nil):
		if widths(body, n) && n > 1 && counts(first[1:]) && g.isCorner(first[0]) {
			body = body[1:]
		}
		return withoutFirst(body), false, nil
	case n > 1 && widths(body, n) && (n > 2 || first[0].kind == blank) && g.isCorner(first[0]) && counts(first[1:]) && (counts(column[1:]) || g.isLabel(column[1])):
		return withoutFirst(body[1:]), false, nil
	case n > 1 && widths(body, n) && first[0].kind == blank:
		return nil, false, twoReadings(first[0], "the first cell is empty", "both")
	case widths(body[1:], n) && len(first) == n-1 && n > 2 && (sameIntegers(first, column[1:]) || counts(first) && (counts(column[1:]) || g.isLabel(column[1]))):
		return withoutFirst(body[1:]), true, nil
	case n > 2 && widths(body, n-1) && counts(first):
		return body[1:], true, nil
	case widths(body, n+1) && t.header != nil && (counts(column) || len(t.header) == n+1 && t.header[0].kind == blank):
		return withoutFirst(body), true, nil
	case n > 1 && widths(body, n+1) && counts(column):
		return nil, false, twoReadings(first[0], fmt.Sprintf("the matrix is not square: it has %d rows and %d columns, of which the first counts up", n, n+1), "rows")
	case n > 2 && widths(body, n) && first[0].integer() == 0 && counts(first[1:]) && sameIntegers(first, column):
		g.notes = append(g.notes, "the first row and column count up, and were read as entries: if they are labels, use --labels=both")
	}
	return body, false, nil
}

// sized takes the rows as the matrix, with or without a size line.
func (g *grid) sized(rows [][]cell) error {
	if len(rows) == 0 {
		return errEmpty
	}
	first, size := rows[0], -1
	if len(first) == 1 || len(first) == 2 && first[0].integer() == first[1].integer() {
		size = first[0].integer()
	}
	want := g.options.SizeLine
	if size < 1 && want == "yes" {
		return g.fail(0, "the first line is no size line: expected the order, once or twice")
	} else if size < 1 || want == "no" {
		return g.settle(rows)
	}
	_, plain := fits(trimmed(rows))
	body := rows[1:]
	if size <= MaxOrder && (len(body) == 1 && len(body[0]) == size*size || len(body) == size*size && !slices.ContainsFunc(body, func(row []cell) bool { return len(row) != 1 })) {
		body = slices.Collect(slices.Chunk(slices.Concat(body...), size))
	}
	_, below := fits(trimmed(body))
	switch below = below && len(body) == size; {
	case plain && below && want != "yes":
		return g.fail(int(first[0].offset), "the first line has two readings, as the size or as a row: say which with --size-line=yes or --size-line=no")
	case plain && want != "yes":
		return g.settle(rows)
	case size > MaxOrder:
		return errorAt(g.text, int(first[0].offset), errOrder)
	case len(body) != size && (len(body) == 0 || len(body[0]) > 2 || want == "yes"):
		return g.fail(int(first[0].offset), fmt.Sprintf("the size line says %d, but %d rows follow", size, len(body)))
	case len(body) != size:
		return g.settle(rows)
	}
	return g.settle(body)
}

// trimmed removes the blank cells that stand for the lower triangle.
func trimmed(rows [][]cell) [][]cell {
	upper := make([][]cell, len(rows))
	for i, row := range rows {
		if len(row) <= i || slices.ContainsFunc(row[:i], func(c cell) bool { return c.kind != blank }) {
			return rows
		}
		upper[i] = row[i:]
	}
	return upper
}

// fits returns the triangle that the rows form, or "" for a square. If they form
// neither, it returns the one they start as.
func fits(rows [][]cell) (triangle string, ok bool) {
	n := len(rows)
	switch {
	case n > 1 && len(rows[0]) == 1 && len(rows[1]) == 2:
		triangle = "lower"
	case n > 1 && len(rows[0]) == n && len(rows[1]) == n-1 && len(rows[n-1]) == 1:
		triangle = "upper"
	}
	for i, row := range rows {
		if len(row) != rowLength(triangle, n, i) {
			return triangle, false
		}
	}
	return triangle, n > 0
}

// settle takes the rows as a square matrix or a triangle.
func (g *grid) settle(rows [][]cell) error {
	rows = trimmed(rows)
	for _, row := range rows {
		if err := g.checkNumbers(row); err != nil {
			return err
		} else if len(row) == 0 {
			return errEmpty
		}
	}
	if len(rows) == 0 {
		return errEmpty
	}
	triangle, ok := fits(rows)
	for i, row := range rows {
		if want := rowLength(triangle, len(rows[0]), i); !ok && len(row) != want {
			return g.fail(int(row[min(len(row)-1, max(want, 0))].offset), fmt.Sprintf("row %d has %d entries, where %d are expected", i+1, len(row), want))
		}
	}
	if err := checkShape(len(rows), max(len(rows[0]), len(rows[len(rows)-1]))); err != nil {
		return errorAt(g.text, int(rows[len(rows)-1][0].offset), err)
	}
	g.order, g.rows, g.triangle = len(rows), rows, triangle
	return nil
}

func (g *grid) checkNumbers(row []cell) error {
	for _, c := range row {
		if !c.isNumber() {
			return g.notNumber(c)
		}
	}
	return nil
}
