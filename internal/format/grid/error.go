package grid

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

// An Origin says where a text stands in its input: below so many lines, or in a sheet to the right of so many columns.
// The text of a sheet has a tab after each cell.
type Origin struct {
	Lines, Columns int
	Sheet          string
}

// A Place is a line and a column from 1, or a cell if it has a sheet.
type Place struct {
	Line, Column int
	Sheet        string
}

func (p Place) String() string {
	if p.Sheet == "" {
		return fmt.Sprintf("line %d, column %d", p.Line, p.Column)
	}
	letters := ""
	for k := p.Column; k > 0; k = (k - 1) / 26 {
		letters = string(rune('A'+(k-1)%26)) + letters
	}
	return fmt.Sprintf("cell %s%d of sheet %s", letters, p.Line, Quote(p.Sheet))
}

// Place returns that of an offset in the text.
func (o Origin) Place(text string, offset int) Place {
	before := text[:min(offset, len(text))]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	column := utf8.RuneCountInString(line)
	if o.Sheet != "" {
		column = strings.Count(line, "\t")
	}
	return Place{o.Lines + strings.Count(before, "\n") + 1, o.Columns + column + 1, o.Sheet}
}

// An Error is a cause with its place.
type Error struct {
	Place
	Cause error
	// InCell says that the cell there is no number.
	InCell bool
}

func (e *Error) Error() string { return e.String() + ": " + e.Cause.Error() }
func (e *Error) Unwrap() error { return e.Cause }

// Locate names the line at which the text starts, or its sheet, in an error that has no place of its own.
func (o Origin) Locate(err error) error {
	_, placed := errors.AsType[*Error](err)
	switch {
	case err == nil || placed:
		return err
	case o.Sheet != "":
		return fmt.Errorf("sheet %s: %w", Quote(o.Sheet), err)
	}
	return fmt.Errorf("line %d: %w", o.Lines+1, err)
}

// Place returns that of an offset in the grid's text.
func (g *Grid) Place(offset int) Place { return g.Options.Origin.Place(g.Text, offset) }

// Wrap gives a cause its place in the grid's text.
func (g *Grid) Wrap(offset int, cause error) error {
	return &Error{Place: g.Place(offset), Cause: cause}
}

// Fail is Wrap for a cause in words.
func (g *Grid) Fail(offset int, cause string) error { return g.Wrap(offset, errors.New(cause)) }

// Quote shortens input for a message, and escapes its control characters.
func Quote(s string) string {
	const longest = 40
	if len(s) > longest {
		return strconv.Quote(strings.ToValidUTF8(s[:longest], "")) + "..."
	}
	return strconv.Quote(s)
}

// The errors of a matrix that is too large, and of none.
var (
	ErrOrder = fmt.Errorf("the order is above the limit of %d", MaxOrder)
	// ErrTooLong refuses a row or a column while it is being read.
	ErrTooLong = fmt.Errorf("a row or a column is too long: %w", ErrOrder)
	ErrNesting = fmt.Errorf("brackets are nested deeper than the limit of %d", MaxNesting)
	ErrEmpty   = errors.New("there is no matrix: the input is empty, or holds no numbers")
)

// ErrSeveral is the advice in the error of an input that holds more than one matrix.
var ErrSeveral = errors.New("--each reads them all")

// Lazy compiles a pattern on first use, which keeps it out of start-up time.
func Lazy(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// Check refuses all but the wanted shape, within the limit.
func (o *Options) Check(rows, columns int) error {
	const edgeFields = 3
	switch {
	case o.Shape == Edges && rows > 0 && rows <= o.Longest() && columns >= 2 && columns <= edgeFields:
		return nil
	case o.Shape == Square || o.Shape == Edges || min(rows, columns) < 1 || max(rows, columns) > MaxOrder:
		return CheckShape(rows, columns)
	case o.Shape == Vector && min(rows, columns) > 1:
		return fmt.Errorf("expected one row or one column, and found %d rows of %d numbers", rows, columns)
	}
	return nil
}

// CheckShape refuses all but a square within the limit.
func CheckShape(rows, columns int) error {
	switch {
	case max(rows, columns) > MaxOrder:
		return fmt.Errorf("the matrix is %d by %d: %w", rows, columns, ErrOrder)
	case rows != columns:
		return fmt.Errorf("the matrix is not square: it has %d rows and %d columns", rows, columns)
	case rows < 1:
		return ErrEmpty
	}
	return nil
}
