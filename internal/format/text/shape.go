package text

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// shape finds the matrix among the rows of a table: below any titles, header
// and size line, and beside any row labels. It answers for what it sets aside.
func (g *reader) shape(rows [][]grid.Cell, spaced bool) error {
	a := account{g, &table{spaced: spaced}}
	err := g.sections(rows, a.table)
	if err == nil && (g.Options.Shape == grid.Rectangle || g.Options.Shape == grid.Vector) {
		return a.rectangle()
	} else if err == nil {
		err = g.body(a.table)
	}
	if err != nil {
		return a.blame(err, rows)
	}
	return cmp.Or(a.lastCell(), a.settle())
}

func (g *reader) body(t *table) error {
	if !g.Options.GuessesLabels() {
		if g.Options.LabelsColumns() && t.header == nil {
			t.takeHeader()
		}
		if g.Options.LabelsRows() {
			t.takeColumn()
		}
		return g.sized(t)
	}
	corner := t.body[0][0]
	guessed, err := g.unlabel(t)
	if err == nil {
		err = g.sized(t)
	}
	// A line with both words and numbers was taken for a title. Unless all below
	// it is a whole matrix as it stands, it is more likely a row with a slip.
	if t.doubtful != nil && (err != nil || guessed || g.Triangle != "" && t.doubtful[0].IsNumber() || len(t.doubtful) == g.Order+1 && t.doubtful[0].IsNumber()) {
		if g.isLabel(corner) && g.isLabel(t.doubtful[0]) { // The rows have labels, so the slip is further on.
			return cmp.Or(g.checkNumbers(t.doubtful[1:]), g.checkNumbers(t.doubtful))
		}
		return g.checkNumbers(t.doubtful)
	}
	return err
}

// takeHeader makes the first row the labels of the columns.
func (t *table) takeHeader() { t.header, t.headerLine, t.body = t.body[0], t.body[0], t.body[1:] }

// takeColumn makes the first column the labels of the rows.
func (t *table) takeColumn() { t.column, t.body = firstColumn(t.body), withoutFirst(t.body) }

// unlabel removes row and column labels. guessed says that they were numbers.
func (g *reader) unlabel(t *table) (guessed bool, err error) {
	body := t.body
	n, first, column := len(body), body[0], firstColumn(body)
	widths := func(rows [][]grid.Cell, width int) bool {
		return len(rows) > 0 && !slices.ContainsFunc(rows, func(row []grid.Cell) bool { return len(row) != width })
	}
	twoReadings := func(c grid.Cell, what, flag string) error {
		return g.Fail(int(c.Offset), what+"; if these numbers are labels, use --labels="+flag)
	}
	switch {
	case !slices.ContainsFunc(column, func(c grid.Cell) bool { return !g.isLabel(c) }) && (n > 1 || t.header != nil):
		if widths(body, n) && n > 1 && counts(first[1:]) && g.isCorner(first[0]) {
			t.takeHeader()
		}
		t.takeColumn()
	case n > 1 && widths(body, n) && (n > 2 || first[0].Kind == grid.Blank) && g.isCorner(first[0]) && counts(first[1:]) && (counts(column[1:]) || g.isLabel(column[1])):
		t.takeHeader()
		t.takeColumn()
	case n > 1 && widths(body, n) && first[0].Kind == grid.Blank:
		return false, twoReadings(first[0], "the first cell is empty", "both")
	case widths(body[1:], n) && len(first) == n-1 && n > 2 && (sameIntegers(first, column[1:]) || counts(first) && (counts(column[1:]) || g.isLabel(column[1]))):
		t.takeHeader()
		t.takeColumn()
		return true, nil
	case n > 2 && widths(body, n-1) && counts(first):
		t.takeHeader()
		return true, nil
	case widths(body, n+1) && t.header != nil && (counts(column) || len(t.header) == n+1 && t.header[0].Kind == grid.Blank):
		t.takeColumn()
		return true, nil
	case n > 1 && widths(body, n+1) && counts(column):
		return false, twoReadings(first[0], fmt.Sprintf("the matrix is not square: it has %d rows and %d columns, of which the first counts up", n, n+1), "rows")
	case n > 2 && widths(body, n) && first[0].Integer() == 0 && counts(first[1:]) && sameIntegers(first, column):
		g.Note("the first row and column count up, and were read as entries; if they are labels, use --labels=both")
	}
	return false, nil
}

func withoutFirst(rows [][]grid.Cell) [][]grid.Cell {
	rest := make([][]grid.Cell, len(rows))
	for i, row := range rows {
		rest[i] = row[min(1, len(row)):]
	}
	return rest
}

func firstColumn(rows [][]grid.Cell) (column []grid.Cell) {
	for _, row := range rows {
		column = append(column, row[0])
	}
	return column
}

// counts reports whether the cells are 0, 1, 2, … or 1, 2, 3, ….
func counts(cells []grid.Cell) bool {
	for k, c := range cells {
		if first := cells[0].Whole(); first < 0 || first > 1 || c.Whole() != first+k {
			return false
		}
	}
	return len(cells) > 0
}

func sameIntegers(a, b []grid.Cell) bool {
	return slices.EqualFunc(a, b, func(x, y grid.Cell) bool { return x.Whole() >= 0 && x.Whole() == y.Whole() })
}

// isCorner reports whether a cell can head the row labels, rather than be a mistyped entry.
func (g *reader) isCorner(c grid.Cell) bool {
	return c.Kind == grid.Blank || g.isLabel(c) && strings.Trim(g.Source(c), "0123456789+-.,/eEOol") != ""
}

// sized takes the rows as the matrix, with or without a size line.
func (g *reader) sized(t *table) error {
	rows := t.body
	if len(rows) == 0 {
		return grid.ErrEmpty
	}
	first, size := rows[0], -1
	if len(first) == 1 || len(first) == 2 && first[0].Integer() == first[1].Integer() {
		size = first[0].Integer()
	}
	want := g.Options.SizeLine
	if size < 1 && want == "yes" {
		return g.Fail(0, "the first line is no size line: expected the order, once or twice")
	} else if size < 1 || want == "no" {
		return g.settle(rows)
	}
	_, plain := grid.Fits(rows)
	body := rows[1:]
	if size <= grid.MaxOrder && (len(body) == 1 && len(body[0]) == size*size || len(body) == size*size && !slices.ContainsFunc(body, func(row []grid.Cell) bool { return len(row) != 1 })) {
		body = slices.Collect(slices.Chunk(slices.Concat(body...), size))
	}
	_, below := grid.Fits(body)
	below = below && len(body) == size
	switch {
	case plain && below && want != "yes":
		return g.Fail(int(first[0].Offset), "the first line has two readings, as the size or as a row; say which with --size-line=yes or --size-line=no")
	case plain && want != "yes":
		return g.settle(rows)
	case size > grid.MaxOrder:
		return g.Wrap(int(first[0].Offset), grid.ErrOrder)
	case len(body) != size && (len(body) == 0 || len(body[0]) > 2 || want == "yes"):
		return g.Fail(int(first[0].Offset), fmt.Sprintf("the size line says %d, but %d rows follow", size, len(body)))
	case len(body) != size:
		return g.settle(rows)
	}
	t.sizeLine = t.column == nil && size > 1
	return g.settle(body)
}

// settle takes the rows as a square matrix or a triangle.
func (g *reader) settle(rows [][]grid.Cell) error {
	if g.Options.Shape != grid.Square && g.Options.Shape != grid.Edges {
		return g.settleRectangle(rows)
	}
	rows = grid.Trimmed(rows)
	for _, row := range rows {
		if err := g.checkNumbers(row); err != nil {
			return err
		} else if len(row) == 0 {
			return grid.ErrEmpty
		}
	}
	if len(rows) == 0 {
		return grid.ErrEmpty
	}
	triangle, ok := grid.Fits(rows)
	for i, row := range rows {
		if want := grid.RowLength(triangle, len(rows[0]), i); !ok && len(row) != want {
			return g.Fail(int(row[min(len(row)-1, max(want, 0))].Offset), fmt.Sprintf("row %d has %d entries, where %d are expected", i+1, len(row), want))
		}
	}
	width := max(len(rows[0]), len(rows[len(rows)-1]))
	if err := g.Options.Check(len(rows), width); err != nil {
		return g.Wrap(int(rows[len(rows)-1][0].Offset), err)
	}
	g.Order, g.Columns, g.Rows, g.Triangle = len(rows), width, rows, triangle
	return nil
}

func (g *reader) checkNumbers(row []grid.Cell) error {
	for _, c := range row {
		if !c.IsNumber() {
			return g.NotNumber(c)
		}
	}
	return nil
}
