package text

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/literal"
)

// An account answers for what a reading of a table has set aside. Each such thing
// cannot be data, or gets a note, or has the table refused.
//
// Words alone never show that something is no data, since any word may be a
// symbol. The shape does: a line is safe where no longer square or triangle has
// a place for it, and so are n labels above n columns.
type account struct {
	*reader
	*table
}

const labelsAdvice = "; if it is a label, say so with --labels"

// operatorLine matches a line below the rows that could go on with an expression: "/ 2", "+ eye(3)".
var operatorLine = grid.Lazy(`^\.?[-+*/^×] *(?:[-+*/^()., \d]|\b\pL{1,3}\b)*(?:[\d)]|\b\pL)$|^[)\]]`)

// statements refuses a table whose next line above or below could be part of an expression.
func (a account) statements() error {
	for k, rows := range [][][]grid.Cell{a.titles, a.footers} {
		for _, row := range rows {
			line := a.line(row)
			isHeader := a.headerLine != nil && &row[0] == &a.headerLine[0] && (len(row) == a.Width() || a.column != nil) && a.Width() > 1 && !strings.Contains(line, "=")
			if k == 0 && !isHeader && literal.RunsOn(line) && !isRule(line) || k == 1 && operatorLine().MatchString(line) {
				return a.Fail(int(row[0].Offset), grid.Quote(line)+" stands beside the matrix and may change it: apply it to the entries, or make it a comment with \"#\"")
			}
		}
	}
	return nil
}

// lastCell refuses a square of order 2 that passes for a triangle because its last cell is empty.
func (a account) lastCell() error {
	if a.Order != 2 || a.Triangle != "upper" || a.spaced || len(a.table.body[len(a.table.body)-1]) > 1 {
		return nil
	}
	last := int(a.Rows[1][0].Offset)
	ends := func(row []grid.Cell) bool {
		return strings.ContainsAny(strings.TrimLeft(firstLine(a.Text[row[len(row)-1].Offset:]), "0123456789+-./eE\" "), ",;\t|&")
	}
	if a.pinned() || a.Options.Origin.Sheet != "" || ends(a.Rows[1]) && !ends(a.Rows[0]) {
		return a.Fail(last, "the cell after this one is empty")
	}
	return nil
}

func (a account) settle() error {
	return cmp.Or(a.setAside(), a.statements())
}

func (a account) setAside() error {
	if a.pinned() {
		a.titles = nil // They stand above the labels.
	}
	if err := a.labels(); err != nil {
		return err
	}
	for _, row := range slices.Concat(a.titles, a.between, a.footers) {
		if a.isProse(row) {
			continue
		}
		if c, found := a.find(row, numeric); found {
			return a.NotNumber(c)
		} else if slices.ContainsFunc(row, grid.Cell.IsNumber) {
			return a.checkNumbers(row)
		}
	}
	if a.sizeLine {
		return nil
	}
	// The ends at which the rows could go on, and the cells that a row there would have.
	n, labelled := a.Order, a.column != nil
	triangle := a.Triangle != "" || n == 1
	var top, bottom edge
	switch {
	case labelled && triangle:
		top, bottom = edge{open: true}, edge{open: true}
	case labelled:
		top, bottom = edge{open: true, least: n + 1}, edge{open: true, least: n + 1}
	case triangle:
		top, bottom = edge{open: a.Triangle != "lower", bare: true}, edge{open: a.Triangle != "upper", bare: true}
	}
	top.open = top.open && !a.pinned() && !a.Options.LabelsColumns()
	above := slices.Clone(a.titles)
	slices.Reverse(above)
	if err := cmp.Or(a.lines(top, above, "a title"), a.lines(bottom, a.footers, "a footer")); err != nil {
		return err
	}
	a.comments(top, bottom)
	if a.Factor != nil && top.open {
		a.Note("the line above the rows was read as their common factor, " + a.Factor.RatString())
	}
	return nil
}

// An edge is the top or the bottom of the rows.
type edge struct {
	// open says that a line there could be a row, if it has the least cells.
	open  bool
	least int
	// bare says that the rows have no labels.
	bare bool
}

// pinned reports whether the header has exactly one label for each column.
func (a account) pinned() bool {
	return a.Order > 1 && len(filled(a.header)) == a.Order && a.header[len(a.header)-a.Order].Kind != grid.Blank
}

func filled(row []grid.Cell) []grid.Cell {
	return slices.DeleteFunc(slices.Clone(row), func(c grid.Cell) bool { return c.Kind == grid.Blank })
}

// labels answers for the labels of the rows and the columns, unless the user has declared them.
func (a account) labels() error {
	var guessed []grid.Cell
	if !a.Options.LabelsRows() {
		guessed = a.column
	}
	cornered := a.column != nil && len(a.header) == a.Order+1 && a.header[0].Kind != grid.Blank
	if a.pinned() || cornered || a.Options.LabelsColumns() {
		if a.header != nil && len(a.titles) > 0 && &a.titles[len(a.titles)-1][0] == &a.headerLine[0] {
			a.titles = a.titles[:len(a.titles)-1]
		}
		if !a.Options.LabelsColumns() && (a.column != nil || !a.isSentence(a.header)) {
			guessed = slices.Concat(a.header, guessed)
		}
	}
	if c, found := a.find(guessed, numeric); found {
		return fmt.Errorf("%w%s", a.NotNumber(c), labelsAdvice)
	}
	c, isFormula := a.find(guessed, symbolic)
	switch {
	case cornered && a.Options.GuessesLabels() && isFormula && !isWord().MatchString(a.text(a.header[0])):
		return fmt.Errorf("%w%s", a.NotNumber(c), labelsAdvice)
	case cornered && a.Options.GuessesLabels():
		a.Note(fmt.Sprintf("the first row and column, from %s on, were taken for labels, and the matrix has order %d; --labels=both says so", grid.Quote(a.text(a.header[0])), a.Order))
	case isFormula:
		a.Note(grid.Quote(a.Source(c)) + " was taken for a label")
	}
	for _, labels := range [][]grid.Cell{a.column, filled(a.header)} {
		if a.Names == nil && len(labels) == a.Order && (a.column != nil || a.pinned()) && !slices.ContainsFunc(labels, grid.Cell.IsNumber) {
			for _, c := range labels {
				a.Names = append(a.Names, a.text(c))
			}
		}
	}
	return nil
}

// isWord matches what can head the labels, and is no bare symbol.
var isWord = grid.Lazy(`\pL\pL|^[-\\/#*]$`)

// isSentence reports whether a line that has as many cells as the rows is more
// likely a title that happens to: "Share (in %) 5%".
func (a account) isSentence(row []grid.Cell) bool {
	return a.Triangle == "" && a.spaced && a.isProse(row)
}

// text returns a word, and nothing for another cell.
func (g *reader) text(c grid.Cell) string {
	if c.Kind != grid.Word {
		return ""
	}
	return g.Source(c)
}

// lines answers for the lines beyond an edge, which are listed from the nearest on.
func (a account) lines(e edge, rows [][]grid.Cell, role string) error {
	for k, row := range rows {
		cells := filled(row)
		if !e.open || len(row) < e.least && !a.hasComment(row) {
			continue
		}
		// A line that has the length of the next row, and looks like one, is one.
		if length := a.Order + 1 + k; len(cells) == length && e.bare && !a.isRule(row) {
			if c, found := a.find(cells, symbolic); found {
				return a.NotNumber(c)
			} else if slices.ContainsFunc(cells, grid.Cell.IsNumber) && length > 2 && !a.isPhrase(cells) {
				return a.checkNumbers(cells)
			}
		}
		if c, found := a.find(cells, numeric); found && len(cells) >= a.Order+1 && len(cells) <= a.Order+2 && !a.isPhrase(cells[1:]) {
			return a.NotNumber(c)
		}
		if a.isRule(row) && len(cells) <= a.Order && a.Order > 1 {
			continue
		}
		a.Note(fmt.Sprintf("%s was taken for %s, and the matrix has order %d", grid.Quote(a.line(row)), role, a.Order))
		return nil
	}
	return nil
}

// isPhrase reports whether some cell is a word of a language rather than a symbol.
func (a account) isPhrase(cells []grid.Cell) bool {
	return slices.ContainsFunc(cells, func(c grid.Cell) bool { return a.sense(c) == name && phrase().MatchString(a.text(c)) })
}

var phrase = grid.Lazy(`\pL{3}`)

func (g *reader) isRule(row []grid.Cell) bool { return isRule(g.line(row)) }

// hasComment reports whether a comment may have cut a row short.
func (a account) hasComment(row []grid.Cell) bool { return gluedComment().MatchString(a.line(row)) }

// gluedComment matches a comment that could be a cell, as no space sets its mark off.
var gluedComment = grid.Lazy(`(?:^|[\s,;|&])(?:[#%]+[^\s#%]|[#%]{3}|//\S)`)

// comments answers for the comments next to the rows, whose mark could be that of a cell.
func (a account) comments(top, bottom edge) {
	cut := a.hasComment(a.first) || a.hasComment(a.last)
	if cut && (top.open || bottom.open) {
		a.Note(fmt.Sprintf("the end of a row was set aside as a comment, and the matrix has order %d", a.Order))
	}
	start := strings.LastIndexByte(a.Text[:a.first[0].Offset], '\n') + 1
	before := strings.TrimRight(a.Text[:start], " \t\n")
	_, after, _ := strings.Cut(a.Text[a.last[0].Offset:], "\n")
	for k, line := range []string{before[strings.LastIndexByte(before, '\n')+1:], firstLine(strings.TrimLeft(after, " \t\n"))} {
		line = strings.TrimLeft(line, " \t,;|")
		cells := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t,;|&", r) })
		if ([]edge{top, bottom}[k].open || cut) && len(cells) > 0 && (len(cells) > a.Order || a.column != nil) && gluedComment().MatchString(line) {
			a.Note(fmt.Sprintf("%s was set aside as a comment, and the matrix has order %d", grid.Quote(line), a.Order))
		}
	}
}

// blame makes the error of a table name a cell: the first that stands for a number
// and is none, or else one that was set aside, which may be why the shape does not fit.
func (a account) blame(err error, rows [][]grid.Cell) error {
	for _, row := range rows {
		rest := row
		if len(row) > 2 {
			rest = row[1:] // A label may be any word.
		}
		if c, found := a.find(row, numeric); found && !a.isPhrase(rest) && !sparseEntry().MatchString(a.line(row)) {
			return a.NotNumber(c)
		}
	}
	if e, placed := errors.AsType[*grid.Error](err); placed && e.InCell {
		return err
	}
	for _, row := range rows {
		if c, found := a.find(row, name); found && !caption().MatchString(a.line(row)) {
			return fmt.Errorf("%w; %s at %s is not a number, and was set aside", err, grid.Quote(a.Source(c)), a.Place(int(c.Offset)))
		}
	}
	return err
}
