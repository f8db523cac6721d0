// Package text reads a matrix from text. It is a table, Matrix Market, JSON, or
// a literal in brackets, which find.go passes on to package literal.
//
// A table is cut into cells (table.go, locale.go), sorted into rows of data and
// other lines (sections.go), and freed of its labels and size line (shape.go).
// Then account.go answers for all that was set aside, by what a word could mean
// (sense.go). rectangle.go does the same for a table that need not be square.
// console.go finds the matrix among the prompts and echoes of a session.
package text

import (
	"errors"
	"strings"

	"copos/internal/format/grid"
)

// A reader fills a grid from its text.
type reader struct{ *grid.Grid }

// Read reads the one matrix of a decoded text.
func Read(text string, options grid.Options) (*grid.Grid, error) {
	g := &reader{&grid.Grid{Text: text, Options: options}}
	err := g.read()
	if err != nil && !g.Full() && !errors.Is(err, grid.ErrTooLong) {
		if s := parseSession(text); s != nil {
			return s.subject(options)
		}
	}
	return g.Grid, err
}

func (g *reader) read() error {
	format, auto := g.Options.Format, g.Options.Detects()
	start := strings.TrimLeft(g.Text, " \t\n")
	switch {
	case format == grid.Market || auto && IsMarket(start):
		return g.readMarket()
	case format == grid.Compact || auto && IsCompact(start):
		return g.readCompact()
	case (format == grid.JSON || auto) && IsObject(start):
		return g.readObject()
	}
	opener, found := g.findLiteral()
	if format == grid.JSON || format == grid.Literal || auto && found {
		return g.readLiteral(opener)
	}
	return g.readTable(format)
}
