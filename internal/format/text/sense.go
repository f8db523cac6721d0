package text

import (
	"slices"
	"strings"
	"unicode"

	"copos/internal/format/grid"
)

// A sense is what a word could mean, apart from where it stands.
type sense int

const (
	// A name could be an entry only as a bare symbol: BRK-B, 3M, x[1].
	name sense = iota
	// A symbolic word has the form of a formula in some variable: log(x), EUR/USD, 18-25.
	symbolic
	// A numeric word stands for a number, or for a failure to compute one: sqrt(2), 5%, 0.9**, -b, #REF!.
	numeric
)

var (
	identifier = grid.Lazy(`\pL[\pL\pN_]*`)
	exponent   = grid.Lazy(`([\d.])[eEdD]([-+]?\d)`)
	// ordinal matches dates, times, and the indices that R prints.
	ordinal = grid.Lazy(`^(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d{4}-\d\d|\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2}|\d\d?:\d\d(?::\d\d)?|\[\d+,\]|\[,\d+\])(?:[T ][\d:.+Z]+)?$`)
	// span matches ranges and tuples of whole numbers.
	span = grid.Lazy(`^(?:\d+ ?[-:] ?\d+|\d+\+|[<>]=? ?\d+|[(\[]\d+(?:, ?\d+)+[)\]]|\d+(?:[._]\d+){2,}|\d+_\d+)$`)
	// marked matches a signed word, a spreadsheet's formula, a decimal with a mark, and a slip of the finger.
	marked    = grid.Lazy(`^(?:[-+±=][^-+=\s]|\d*\.\d+\pL{1,2}$|[\d.]+[eEijOol][-+\d.]*$|[Ool][\d.]+$|0[xX][\da-fA-F.p]+$)`)
	constants = strings.Fields("pi π")
	functions = strings.Fields("np numpy math sp sympy sqrt cbrt exp log log2 log10 ln sin cos tan cosd sind acos asin atan sinh cosh tanh abs pow frac dfrac tfrac " +
		"fraction rational float float64 int cdot times left right")
)

func senseOf(s string) sense {
	switch {
	case ordinal().MatchString(s):
		return name
	case span().MatchString(s):
		return symbolic
	case grid.IsErrorValue(s) || marked().MatchString(s) && s != "l1" && s != "l2" && !isIndexed(s):
		return numeric
	}
	free, known := false, false
	for _, word := range identifier().FindAllString(exponent().ReplaceAllString(s, "$1$2"), -1) {
		lower := strings.ToLower(word)
		if slices.Contains(constants, lower) && word != "PI" || word != s && slices.Contains(functions, lower) {
			known = true
		} else {
			free = true
		}
	}
	switch {
	case !free && (known || strings.ContainsFunc(s, unicode.IsNumber)):
		return numeric
	case !free || strings.ContainsAny(s, "^*/+(√\\"):
		return symbolic
	}
	return name
}

// isIndexed reports whether s is a letter with an index, such as o1.
func isIndexed(s string) bool { return unicode.IsLetter(rune(s[0])) && grid.IsDigits(s[1:]) }

// sense returns the sense of a cell. A number is numeric, and an empty cell a name.
func (g *reader) sense(c grid.Cell) sense {
	switch c.Kind {
	case grid.Word:
		return senseOf(g.Source(c))
	case grid.Blank:
		return name
	default:
		return numeric
	}
}

// find returns the first word among the cells that has at least the given sense.
func (g *reader) find(cells []grid.Cell, least sense) (grid.Cell, bool) {
	for _, c := range cells {
		if c.Kind == grid.Word && g.sense(c) >= least {
			return c, true
		}
	}
	return grid.Cell{}, false
}

// isProse reports whether a line has a word that is no number in disguise.
func (g *reader) isProse(row []grid.Cell) bool {
	return slices.ContainsFunc(row, func(c grid.Cell) bool {
		return c.Kind == grid.Word && g.sense(c) < numeric && (strings.ContainsFunc(g.Source(c), unicode.IsLetter) || ordinal().MatchString(g.Source(c)))
	})
}
