package grid

import (
	"errors"
	"slices"
	"strings"
)

// IsNonFinite reports whether s is how some program writes infinity or a missing value.
func IsNonFinite(s string) bool {
	_, s = cutSign(strings.ToLower(s))
	return slices.Contains([]string{"nan", "inf", "infinity", "na", "n/a", "#n/a", "null", "none", "∞", "\\infty", "#div/0!"}, s)
}

// IsElision reports whether s stands for entries that were left out.
func IsElision(s string) bool {
	return slices.Contains([]string{"...", "..", "…", "⋮", "⋱", "⋯", "\\dots", "\\cdots", "\\ldots", "\\vdots", "\\ddots"}, s)
}

// errorValue matches a spreadsheet's error in any language, and its column that is too narrow.
var errorValue = Lazy(`^(?:#(?:N/[AD]|NV\b|[¡¿]?[\p{Lu}/0_.]+[!?]|#{3,}(?:[,;\t|]|(?: +(?:#+|[-+\d./]+))+ *(?:\n|$)))|Err:\d)`)

// IsErrorValue reports whether s starts with what a spreadsheet shows for a cell that it cannot compute.
func IsErrorValue(s string) bool { return errorValue().MatchString(s) }

// Source returns the text of a word.
func (g *Grid) Source(c Cell) string { return g.Text[c.Offset:][:c.Mantissa] }

// WordAt returns the cell of a text that is no number.
func WordAt(offset, length int) Cell {
	return Cell{Kind: Word, Offset: uint32(offset), Mantissa: uint64(length)}
}

// symbolic matches text with a function, a constant or a variable in it.
var symbolic = Lazy(`[\pL√]`)

// NotNumber says why a cell is no number.
func (g *Grid) NotNumber(c Cell) error {
	if c.Kind == Blank {
		return &Error{g.Place(int(c.Offset)), errors.New("a cell is empty"), true}
	}
	s := g.Source(c)
	_, _, err := ParsePlain(s)
	cause := Quote(s) + " is not a number"
	switch {
	case g.Full():
		cause = errMemory.Error()
	case IsElision(s):
		cause = Quote(s) + " stands for entries that were left out: print the whole matrix, or save it to a file (numpy.savetxt, writematrix, writedlm)"
	case IsNonFinite(s):
		cause = Quote(s) + " is not a finite number"
	case s == "*":
		cause = "\"*\" hides an entry: print the matrix with format long"
	case errors.Is(err, ErrNotNumber) && symbolic().MatchString(s) && s[0] != '#':
		cause += ": entries must be rational here"
	case err != nil:
		cause = Quote(s) + " " + err.Error()
	}
	return &Error{g.Place(int(c.Offset)), errors.New(cause), true}
}
