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

// Place returns the line and column, from 1, of an offset in the text.
func Place(text string, offset int) string {
	before := text[:min(offset, len(text))]
	column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	return fmt.Sprintf("line %d, column %d", strings.Count(before, "\n")+1, column+1)
}

// ErrorAt gives a cause its place in the text.
func ErrorAt(text string, offset int, cause error) error {
	return fmt.Errorf("%s: %w", Place(text, offset), cause)
}

// Fail returns an error at an offset of the grid's text.
func (g *Grid) Fail(offset int, cause string) error {
	return ErrorAt(g.Text, offset, errors.New(cause))
}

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

// A CellError is an error that names the cell at fault.
type CellError struct{ error }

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
