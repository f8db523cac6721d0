package text

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// A layout says how a table's text is cut into cells.
type layout struct {
	// separators divide cells. If there are none, or they are loose, spaces do.
	separators string
	loose      bool
	// semicolons end rows, as in MATLAB.
	semicolons bool
}

var (
	separatorLine = grid.Lazy(`^"?sep=(.)"?\n`)
	octaveType    = grid.Lazy(`(?m)^# type: (.*)$`)
	spacedNumbers = grid.Lazy(`[\d.] +[-+]?[\d.]`)
)

// readTable reads rows of cells. Where the separator is in doubt it tries the
// likeliest first, and reports that one's error if none gives a matrix.
func (g *reader) readTable(format grid.Format) (first error) {
	if err := g.checkOctave(); err != nil {
		return err
	}
	for _, l := range g.layouts(format) {
		*g.Grid = grid.Grid{Options: g.Options, Text: g.Text}
		rows, err := g.cells(l)
		if err == nil {
			err = g.shape(rows, l.separators == "")
		}
		if err == nil || errors.Is(err, grid.ErrTooLong) || g.Full() {
			return err
		} else if first == nil {
			first = err
		}
	}
	return first
}

// checkOctave refuses files of Octave's whose numbers are not the rows of one matrix.
func (g *reader) checkOctave() error {
	if !strings.Contains(g.Text, "# type: ") {
		return nil
	}
	for k, m := range octaveType().FindAllStringSubmatchIndex(g.Text, 2) {
		if kind := g.Text[m[2]:m[3]]; k > 0 || !slices.Contains([]string{"matrix", "float matrix", "scalar", "float scalar"}, kind) {
			return g.Fail(m[0], "an Octave text file must hold one full real matrix: save it with save -v7 instead")
		}
	}
	return nil
}

// layouts guesses the separator from the last lines that have digits and are no captions.
func (g *reader) layouts(format grid.Format) []layout {
	const lines, width = 12, 2000
	if strings.Contains(g.Text[:min(len(g.Text), 5)], "sep=") {
		if m := separatorLine().FindStringSubmatch(g.Text); m != nil && len(m[1]) == 1 {
			return []layout{{separators: m[1]}}
		}
	}
	var sample []string
	for rest := g.Text; rest != "" && len(sample) < lines; {
		at := strings.LastIndexByte(rest, '\n')
		if line := strings.Trim(rest[at+1:], " "); strings.ContainsAny(line, "0123456789") && !IsComment(line) && !strings.HasSuffix(line, ":") {
			sample = append(sample, unquoted(line[max(len(line)-width, 0):]))
		}
		rest = rest[:max(at, 0)]
	}
	most := func(has func(line string) bool) bool {
		return len(sample) > 0 && 2*len(slices.DeleteFunc(slices.Clone(sample), has)) <= len(sample)
	}
	with := func(s string) bool { return most(func(line string) bool { return strings.Contains(line, s) }) }
	inner := most(func(line string) bool { return strings.Contains(strings.TrimRight(line, "; \t"), ";") })
	// A label may hold "&" or "|", so the other separators get their turn.
	var marked []layout
	switch {
	case with("|"):
		marked = []layout{{separators: "|"}, {separators: "|", loose: true}}
	case with("&"):
		marked = []layout{{separators: "&"}}
	}
	usual := g.usualLayouts(format, with, func() bool { return most(spacedNumbers().MatchString) })
	switch {
	case format == grid.TSV:
		return []layout{{separators: "\t"}}
	case with(";") && (!inner || len(sample) == 1):
		return []layout{{separators: ",", loose: true, semicolons: true}, {separators: ";"}}
	case with(";"):
		return []layout{{separators: ";"}}
	case marked != nil && most(withinLabel().MatchString):
		return append(usual, marked...)
	}
	return append(marked, usual...)
}

// withinLabel matches a line whose every "&" and "|" comes before its numbers, within a label.
var withinLabel = grid.Lazy(`^[^&|]*\pL\d* ?[&|][^,\t]*\pL[^&|]*$|^\d* ?[&|] ?\pL[^&|]*$`)

// usualLayouts chooses among tabs, commas and spaces. with tells whether most lines have a string.
func (g *reader) usualLayouts(format grid.Format, with func(string) bool, spaced func() bool) []layout {
	switch {
	case format == grid.CSV:
		return []layout{{separators: ","}}
	case with("\t") && !with(",\t"):
		return []layout{{separators: "\t"}, {}}
	case with(",") && (g.Options.Decimal == "comma" || spaced()):
		return []layout{{}, {separators: ","}}
	case with(","):
		return []layout{{separators: ","}}
	}
	return []layout{{}}
}

// unquoted removes a line's quoted text, its trailing comment and R's row label.
func unquoted(line string) string {
	line, _, _ = strings.Cut(line, " #")
	if strings.HasPrefix(line, "[") {
		line = line[strings.IndexByte(line, ']')+1:]
	}
	parts := strings.Split(line, `"`)
	for k := len(parts) - 2; k >= 0; k -= 2 {
		parts[k] = "q"
	}
	return strings.Join(parts, "")
}

// cells returns the rows that are not empty, with their numbers read in the
// notation that the table uses.
func (g *reader) cells(l layout) ([][]grid.Cell, error) {
	local := l.separators == ";" || g.Options.Decimal == "comma"
	rows, err := g.split(l, func(s string, offset int) grid.Cell {
		c := g.Parse(s, offset)
		local = local || c.Kind == grid.Word && isLocal(s)
		return c
	})
	if err != nil || !local {
		return rows, err
	}
	point, err := g.decimalMark(l)
	if err != nil {
		return nil, err
	}
	g.Longs, g.LongBytes = nil, 0
	return g.split(l, func(s string, offset int) grid.Cell {
		c := g.Parse(standard(s, point), offset)
		if c.Kind == grid.Word {
			c.Mantissa = uint64(len(s))
		}
		return c
	})
}

// split cuts the text into rows, and reads each cell with parse.
func (g *reader) split(l layout, parse func(s string, offset int) grid.Cell) (rows [][]grid.Cell, err error) {
	separators := l.separators
	if l.semicolons {
		separators += ";"
	}
	lex := newLexer(g.Text, 0, separators)
	var row []grid.Cell
	room := lengths{row: longest, column: longest}
	var current token // the cell so far, which may be several atoms
	for {
		t := lex.next()
		if t.kind == atom && current.kind == atom && l.separators != "" && !l.loose {
			current.text = g.Text[current.offset : t.offset+len(t.text)]
			continue
		}
		if current.kind == atom && current.text != "" {
			row = append(row, parse(current.text, current.offset))
		} else if current.kind == atom || t.kind == separator && !l.loose {
			row = append(row, grid.Cell{Kind: grid.Blank, Offset: uint32(t.offset)})
		}
		if len(row) > room.row && row[len(row)-1].IsNumber() || len(row) > room.row+sheetColumns {
			return nil, g.Wrap(t.offset, grid.ErrTooLong)
		}
		if g.Full() {
			return nil, g.NotNumber(row[len(row)-1])
		}
		current = t
		if t.kind == atom || t.kind == separator && (t.text != ";" || !l.semicolons) {
			continue
		}
		for len(row) > 0 && (row[len(row)-1].Kind == grid.Blank || g.isWord(row[len(row)-1], `\`)) {
			row = row[:len(row)-1]
		}
		if !room.admits(row) {
			return nil, g.Wrap(t.offset, grid.ErrTooLong)
		}
		if len(row) > 0 {
			rows, row = append(rows, row), make([]grid.Cell, 0, min(len(row), longest))
		}
		if t.kind == endOfText {
			return rows, nil
		} else if len(rows) > maxLines {
			return nil, g.Fail(t.offset, fmt.Sprintf("there are more than %d lines: %v", maxLines, grid.ErrOrder))
		}
	}
}

const (
	// longest leaves room for labels and margins beside the entries of a row or a column.
	longest = grid.MaxOrder + 100
	// sheetColumns is the width of a spreadsheet, whose empty cells may all be written.
	sheetColumns = 1 << 14
)

// lengths holds how long a row, and a run of rows that end in numbers, may get.
type lengths struct {
	row, column, run int
	started          bool
}

// admits counts a finished row. After a size line, all entries may follow in one row or one column.
func (l *lengths) admits(row []grid.Cell) bool {
	if len(row) == 0 || !row[len(row)-1].IsNumber() {
		l.run = 0
		return true
	}
	if size := row[0].Integer(); !l.started && len(row) <= 2 && size > 0 && size <= grid.MaxOrder {
		l.row, l.column = max(longest, size*size), max(longest, size*size+1)
	}
	l.started = l.started || row[0].IsNumber()
	l.run++
	return l.run <= l.column
}

// maxLines leaves room for displays in blocks of columns, and for an entry a line.
const maxLines = 10_000_000

func (g *reader) isWord(c grid.Cell, s string) bool { return c.Kind == grid.Word && g.Source(c) == s }
