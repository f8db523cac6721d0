package format

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// place returns the line and column, from 1, of an offset in the text.
func place(text string, offset int) string {
	before := text[:min(offset, len(text))]
	column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	return fmt.Sprintf("line %d, column %d", strings.Count(before, "\n")+1, column+1)
}

// errorAt gives a cause its place in the text.
func errorAt(text string, offset int, cause error) error {
	return fmt.Errorf("%s: %w", place(text, offset), cause)
}

func (g *grid) fail(offset int, cause string) error {
	return errorAt(g.text, offset, errors.New(cause))
}

// quote shortens input for a message, and escapes its control characters.
func quote(s string) string {
	const longest = 40
	if len(s) > longest {
		return strconv.Quote(strings.ToValidUTF8(s[:longest], "")) + "..."
	}
	return strconv.Quote(s)
}

var errOrder = fmt.Errorf("the order is above the limit of %d", MaxOrder)

func checkShape(rows, columns int) error {
	switch {
	case max(rows, columns) > MaxOrder:
		return fmt.Errorf("the matrix is %d by %d: %w", rows, columns, errOrder)
	case rows != columns:
		return fmt.Errorf("the matrix is not square: it has %d rows and %d columns", rows, columns)
	case rows < 1:
		return errEmpty
	}
	return nil
}
