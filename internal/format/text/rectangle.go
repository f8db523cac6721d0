package text

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"copos/internal/format/grid"
)

// rectangle reads a table that need not be square. With no square to confirm a guess, a line
// or a column of numbers is set aside only where the header, or the width that is wanted, shows it.
func (a account) rectangle() error {
	if a.Options.Shape == grid.Vector {
		a.unwrap()
	}
	if a.doubtful != nil && a.doubtful[0].Kind != grid.Blank && !a.Options.LabelsColumns() && len(a.doubtful) >= len(a.table.body[0]) && len(a.doubtful) > 1 && !a.isPhrase(a.doubtful) {
		return a.checkNumbers(a.doubtful)
	}
	if err := a.dropSizeLine(); err != nil {
		return err
	}
	if err := a.dropLabels(); err != nil {
		return err
	}
	if err := a.settleRectangle(a.table.body); err != nil {
		return err
	}
	if c, found := a.find(slices.Concat(a.column, a.header), numeric); found && a.Options.GuessesLabels() {
		return fmt.Errorf("%w%s", a.NotNumber(c), labelsAdvice)
	}
	for _, row := range slices.Concat(a.titles, a.between, a.footers) {
		isHeader := a.headerLine != nil && &row[0] == &a.headerLine[0]
		if c, found := a.find(row, symbolic); found && !isHeader && !a.isPhrase(row) && !a.isRule(row) {
			return a.NotNumber(c)
		}
	}
	if len(a.footers) > 0 && len(a.footers[0]) == a.Width() && !a.isPhrase(a.footers[0]) && !a.isRule(a.footers[0]) {
		return a.checkNumbers(a.footers[0])
	}
	return a.statements()
}

// unwrap joins the lines on which R prints a vector, each after the index of its first entry.
func (a account) unwrap() {
	var joined []grid.Cell
	for _, row := range a.table.body {
		if !a.isWord(row[0], "["+strconv.Itoa(len(joined)+1)+"]") {
			return
		}
		joined = append(joined, row[1:]...)
	}
	a.table.body = [][]grid.Cell{joined}
}

func (a account) dropSizeLine() error {
	body, want := a.table.body, a.Options.SizeLine
	first := body[0]
	if want == "no" || len(body) < 2 || len(first) > 2 || a.header != nil && want != "yes" {
		return nil
	}
	size, count, width := first[0].Integer(), 0, len(body[1])
	for _, row := range body[1:] {
		count += len(row)
	}
	fits := size == len(body)-1 && width == first[len(first)-1].Integer() || len(first) == 1 && a.Options.Shape == grid.Vector && size == count
	switch {
	case want == "yes" && !fits:
		return a.Fail(int(first[0].Offset), "the first line is not the size of what follows")
	case !fits:
	case want == "yes" || len(first) != width || a.Options.Shape == grid.Vector && a.Options.Width == count:
		a.table.body = body[1:]
	case a.Options.Shape != grid.Vector && (a.Options.Width == 0 || a.Options.Width == width):
		a.Note("the first line was read as a row; if it is the size, delete it")
	}
	return nil
}

func (a account) dropLabels() error {
	o, body := a.Options, a.table.body
	first := body[0]
	corner := first[0].Kind == grid.Blank || a.isLabel(first[0]) && len(body) > 1 && !a.isLabel(body[1][0])
	short := len(body) > 1 && len(first) == len(body[1])-1 && counts(first)
	numbered := a.header == nil && len(body) > 1 && (corner && counts(first[1:]) || short)
	// pandas heads unnamed columns with 0, 1, 2, ….
	unnamed := a.header == nil && len(body) > 1 && first[0].Integer() == 0 && counts(first) && !slices.ContainsFunc(first, func(c grid.Cell) bool { return c.Integer() < 0 })
	switch {
	case !o.GuessesLabels():
		numbered = o.LabelsColumns() && a.header == nil
	case unnamed && o.Shape == grid.Vector:
		numbered = numbered || len(first) == 1 && len(body) == o.Width+1 || len(first) > 1 && len(body) == 2 && (len(first) > 2 || body[1][0].Integer() != 1)
	case unnamed && !numbered && !a.spaced:
		return a.Fail(int(first[0].Offset), "the first line has two readings, as a row or as the labels that pandas writes: save with header=False, or divide the cells by spaces")
	}
	if numbered {
		a.takeHeader()
	}
	body = a.table.body
	if len(body) == 0 {
		return grid.ErrEmpty
	}
	column, width := firstColumn(body), len(body[0])
	words := !slices.ContainsFunc(column, func(c grid.Cell) bool { return !a.isLabel(c) })
	headed := len(a.header) == width && a.header[0].Kind == grid.Blank || len(a.header) == width-1 && (counts(column) || numbered)
	surplus := counts(column) && len(column) > 1 && (o.Shape == grid.Vector && width == 2 || o.Shape == grid.Rectangle && width == o.Width+1 && a.header != nil)
	if o.LabelsRows() || o.GuessesLabels() && width > 1 && (words || headed || surplus) {
		a.takeColumn()
		if surplus && !headed {
			a.Note("the first column counts up, and was taken for labels")
		}
	}
	return nil
}

// settleRectangle takes rows of one length as the matrix.
func (g *reader) settleRectangle(rows [][]grid.Cell) error {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return grid.ErrEmpty
	}
	for i, row := range rows {
		if err := g.checkNumbers(row); err != nil {
			return err
		}
		if len(row) != len(rows[0]) {
			return g.Fail(int(cmp.Or(append(row, grid.Cell{})[0], rows[0][0]).Offset), fmt.Sprintf("row %d has %d entries, where %d are expected", i+1, len(row), len(rows[0])))
		}
	}
	if err := g.Options.Check(len(rows), len(rows[0])); err != nil {
		return g.Wrap(int(rows[len(rows)-1][0].Offset), err)
	}
	g.Order, g.Columns, g.Rows = len(rows), len(rows[0]), rows
	return nil
}
