package format

import (
	"fmt"
	"slices"
	"strings"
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
	separatorLine = lazy(`^"?sep=(.)"?\n`)
	octaveType    = lazy(`(?m)^# type: (.*)$`)
	spacedNumbers = lazy(`[\d.] +[-+]?[\d.]`)
)

// readTable reads rows of cells. Where the separator is in doubt it tries the
// likeliest first, and reports that one's error if none gives a matrix.
func (g *grid) readTable(format Format) (first error) {
	if err := g.checkOctave(); err != nil {
		return err
	}
	for _, l := range g.layouts(format) {
		*g = grid{options: g.options, text: g.text}
		rows, err := g.cells(l)
		if err == nil {
			err = g.shape(rows)
		}
		if err == nil {
			return nil
		} else if first == nil {
			first = err
		}
	}
	return first
}

// checkOctave refuses files of Octave's whose numbers are not the rows of one matrix.
func (g *grid) checkOctave() error {
	if !strings.Contains(g.text, "# type: ") {
		return nil
	}
	for k, m := range octaveType().FindAllStringSubmatchIndex(g.text, 2) {
		if kind := g.text[m[2]:m[3]]; k > 0 || !slices.Contains([]string{"matrix", "float matrix", "scalar", "float scalar"}, kind) {
			return g.fail(m[0], "an Octave text file must hold one full real matrix: save it with save -v7 instead")
		}
	}
	return nil
}

// layouts guesses the separator from the last lines that have digits.
func (g *grid) layouts(format Format) []layout {
	const lines, width = 12, 2000
	if strings.Contains(g.text[:min(len(g.text), 5)], "sep=") {
		if m := separatorLine().FindStringSubmatch(g.text); m != nil && len(m[1]) == 1 {
			return []layout{{separators: m[1]}}
		}
	}
	var sample []string
	for rest := g.text; rest != "" && len(sample) < lines; {
		at := strings.LastIndexByte(rest, '\n')
		if line := strings.Trim(rest[at+1:], " "); strings.ContainsAny(line, "0123456789") && !isComment(line) {
			sample = append(sample, unquoted(line[max(len(line)-width, 0):]))
		}
		rest = rest[:max(at, 0)]
	}
	most := func(has func(line string) bool) bool {
		return len(sample) > 0 && 2*len(slices.DeleteFunc(slices.Clone(sample), has)) <= len(sample)
	}
	with := func(s string) bool { return most(func(line string) bool { return strings.Contains(line, s) }) }
	inner := most(func(line string) bool { return strings.Contains(strings.TrimRight(line, "; \t"), ";") })
	switch spaced := func() bool { return most(spacedNumbers().MatchString) }; {
	case format == TSV:
		return []layout{{separators: "\t"}}
	case with(";") && (!inner || len(sample) == 1):
		return []layout{{separators: ",", loose: true, semicolons: true}, {separators: ";"}}
	case with(";"):
		return []layout{{separators: ";"}}
	case with("|"):
		return []layout{{separators: "|"}, {separators: "|", loose: true}}
	case with("&"):
		return []layout{{separators: "&"}}
	case format == CSV:
		return []layout{{separators: ","}}
	case with("\t") && !with(",\t"):
		return []layout{{separators: "\t"}, {}}
	case with(",") && (g.options.Decimal == "comma" || spaced()):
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
func (g *grid) cells(l layout) ([][]cell, error) {
	local := l.separators == ";" || g.options.Decimal == "comma"
	rows, err := g.split(l, func(s string, offset int) cell {
		c := g.parse(s, offset)
		local = local || c.kind == word && isLocal(s)
		return c
	})
	if err != nil || !local {
		return rows, err
	}
	point, err := g.decimalMark(l)
	if err != nil {
		return nil, err
	}
	g.longs, g.longBytes = nil, 0
	return g.split(l, func(s string, offset int) cell {
		c := g.parse(standard(s, point), offset)
		if c.kind == word {
			c.mantissa = uint64(len(s))
		}
		return c
	})
}

// split cuts the text into rows, and reads each cell with parse.
func (g *grid) split(l layout, parse func(s string, offset int) cell) (rows [][]cell, err error) {
	separators := l.separators
	if l.semicolons {
		separators += ";"
	}
	lex := newLexer(g.text, 0, separators, false)
	var row []cell
	var current token // the cell so far, which may be several atoms
	for {
		t := lex.next()
		if t.kind == atom && current.kind == atom && l.separators != "" && !l.loose {
			current.text = g.text[current.offset : t.offset+len(t.text)]
			continue
		}
		if current.kind == atom && current.text != "" {
			row = append(row, parse(current.text, current.offset))
		} else if current.kind == atom || t.kind == separator && !l.loose {
			row = append(row, cell{kind: blank, offset: uint32(t.offset)})
		}
		if current = t; t.kind == atom || t.kind == separator && (t.text != ";" || !l.semicolons) {
			continue
		}
		for len(row) > 0 && (row[len(row)-1].kind == blank || g.isWord(row[len(row)-1], `\`)) {
			row = row[:len(row)-1]
		}
		if len(row) > 0 {
			rows, row = append(rows, row), make([]cell, 0, len(row))
		}
		if t.kind == endOfText {
			return rows, nil
		} else if len(rows) > maxLines {
			return nil, g.fail(t.offset, fmt.Sprintf("there are more than %d lines: %v", maxLines, errOrder))
		}
	}
}

// maxLines leaves room for displays in blocks of columns, and for an entry a line.
const maxLines = 10_000_000

func (g *grid) isWord(c cell, s string) bool { return c.kind == word && g.source(c) == s }
