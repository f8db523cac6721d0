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
	ErrEmpty = errors.New("there is no matrix: the input is empty, or holds no numbers")
)

// A CellError is an error that names the cell at fault.
type CellError struct{ error }

// Lazy compiles a pattern on first use, which keeps it out of start-up time.
func Lazy(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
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
