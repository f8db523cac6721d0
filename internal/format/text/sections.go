package text

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// A table is the rows of a text, sorted into numbers and words.
type table struct {
	body [][]grid.Cell
	// header is the row of words just above the body, if any.
	header []grid.Cell
	// doubtful is that row, if it has enough numbers to be a row with a slip.
	doubtful []grid.Cell
	// What was set aside: lines above, between and below the rows, and the labels of the rows.
	titles, between, footers [][]grid.Cell
	column                   []grid.Cell
	// headerLine is the header with its margin, and first and last are the outermost rows of data.
	headerLine, first, last []grid.Cell
	// sizeLine says that a size line has confirmed the order, and spaced that spaces divide the cells.
	sizeLine, spaced bool
}

var (
	factorLine  = grid.Lazy(`(?i)(?:^|=)\s*([-+\d.e/]+)\s*\.?[*×]$|^common scale factor is ([-+\d.e]+)$`)
	columnsLine = grid.Lazy(`^Columns? \d+(?: (?:through|and|to) \d+)?:?$`)
	// caption matches lines that programs print around a matrix.
	caption = grid.Lazy(`^(?:\[?\d+ rows [x×] \d+ columns\]?$|\d+ x \d+ [\w ]*[Mm]atrix\b|\d+(?:×\d+)+ \pL{3}|\d+-element \pL|\pL[\w.]* =$|(?:>>?|julia>)(?: \pL[\w.]*)?$|\x60{3}\w*$)`)
	// pageLine matches what R, MATLAB, Octave and Julia print above each matrix of a stack.
	pageLine    = grid.Lazy(`^(?:, , \S.*|[\w.]*\(:, ?:(?:, ?\d+)+\) =|\[:, :(?:, \d+)+\] =)$`)
	sparseEntry = grid.Lazy(`^\(\d+, ?\d+\)\s`)
)

// line returns the line that a row stands on.
func (g *reader) line(row []grid.Cell) string {
	offset := int(row[0].Offset)
	return strings.TrimSpace(firstLine(g.Text[strings.LastIndexByte(g.Text[:offset], '\n')+1:]))
}

// readFactor takes the common factor that MATLAB prints above a matrix, if line is one.
func (g *reader) readFactor(line string) bool {
	m := factorLine().FindStringSubmatch(line)
	if m == nil || g.Factor != nil {
		return false
	}
	factor, err := grid.ParseNumber(m[1] + m[2])
	if err == nil && factor.Sign() != 0 {
		g.Factor = factor
	}
	return g.Factor != nil
}

// isLabel reports whether a cell is a word that stands for no number, nor for
// several with the wrong separator.
func (g *reader) isLabel(c grid.Cell) bool {
	if c.Kind != grid.Word {
		return false
	}
	s := g.Source(c)
	_, _, err := grid.ParsePlain(s)
	unsplit := strings.ContainsAny(s, " \t,;") && strings.Trim(s, "0123456789+-./eE \t,;") == ""
	return errors.Is(err, grid.ErrNotNumber) && !grid.IsNonFinite(s) && !grid.IsElision(s) && !unsplit
}

// tally counts the cells of a row that are labels, and those that are meant as numbers.
func (g *reader) tally(row []grid.Cell) (labels, numbers int) {
	for k, c := range row {
		switch {
		case g.isWord(c, ".") || g.isWord(c, "⋅"): // zeros in the sparse displays of R and Julia
			if g.isWord(c, ".") && !strings.Contains(g.Text[:min(len(g.Text), 200)], " Matrix of class") {
				g.Note(`"." was read as 0, as in the display of a sparse matrix`)
			}
			row[k] = grid.Cell{Offset: c.Offset}
			numbers++
		case g.isLabel(c):
			labels++
		case c.Kind != grid.Blank:
			numbers++
		}
	}
	return labels, numbers
}

// sections sets titles and footers aside, and joins blocks of columns.
func (g *reader) sections(rows [][]grid.Cell, t *table) (err error) {
	var blocks [][][]grid.Cell
	var between []grid.Cell // the first row of words since the last row of numbers
	wrapped := false
	for k, row := range rows {
		labels, numbers := g.tally(row)
		first := slices.IndexFunc(row, func(c grid.Cell) bool { return c.Kind != grid.Blank })
		if (labels > 0 || first == 2) && len(row) < 20 && strings.HasPrefix(g.line(row), ", , ") && pageLine().MatchString(g.line(row)) && k+1 < len(rows) && !rows[k+1][len(rows[k+1])-1].IsNumber() {
			return g.Wrap(int(row[0].Offset), fmt.Errorf("this starts a page of a stack; %w", grid.ErrSeveral))
		}
		isData := labels == 0 || labels == 1 && numbers > 0 && g.isLabel(row[first])
		if labels > 0 {
			switch line := g.line(row); {
			case len(line) > 200 && !isRule(line):
			case sparseEntry().MatchString(line) && len(row) <= 3:
				return g.Fail(int(row[0].Offset), "a sparse display does not say the order: print the full matrix, or save it as .mat or .mtx")
			case columnsLine().MatchString(line):
				between, wrapped = row, true
				continue
			case len(blocks) == 0 && g.readFactor(line):
				continue
			case caption().MatchString(line):
				if len(blocks) > 0 && between == nil && strings.HasSuffix(line, "=") {
					between = row
				}
				continue
			case isRule(line) && len(blocks) == 0:
				t.titles = slices.Insert(t.titles, max(len(t.titles)-1, 0), row)
				continue
			case isRule(line):
				t.footers = append(t.footers, row)
				continue
			}
			// "Table 1" is a title, and "x1 4" a row, if the next row has a label too.
			if isData && len(blocks) == 0 && k+1 < len(rows) && g.isTitle(row, rows[k+1]) {
				isData = false
			}
		}
		switch {
		case !isData && len(blocks) == 0:
			t.titles, t.header, t.headerLine, t.doubtful = append(t.titles, row), row, row, nil
			if numbers >= labels {
				t.doubtful = row
			}
		case !isData && numbers >= labels:
			if labels > 1 && g.isLabel(row[first]) {
				first++
			}
			return g.checkNumbers(row[first:])
		case !isData:
			t.footers = append(t.footers, row)
			if between == nil {
				between = row
			}
		case len(blocks) > 0 && between != nil && !wrapped && (t.header == nil || len(row) > len(between)+1):
			return g.Fail(int(between[0].Offset), grid.Quote(g.line(between))+" interrupts the rows: the input must hold one matrix")
		case len(blocks) == 0 || between != nil:
			blocks, between = append(blocks, [][]grid.Cell{row}), nil
		default:
			blocks[len(blocks)-1] = append(blocks[len(blocks)-1], row)
		}
		if isData {
			t.last, t.between, t.footers = row, append(t.between, t.footers...), nil
		}
	}
	if len(blocks) == 0 {
		if t.doubtful != nil {
			return g.checkNumbers(t.doubtful)
		}
		return grid.ErrEmpty
	}
	t.first = blocks[0][0]
	t.body, err = g.join(blocks, !wrapped)
	t.removeMargin()
	return err
}

// removeMargin removes the columns on the left that are empty in every row.
func (t *table) removeMargin() {
	for len(t.body) > 0 && !slices.ContainsFunc(t.body, func(row []grid.Cell) bool { return row[0].Kind != grid.Blank }) {
		t.body = withoutFirst(t.body)
		if len(t.header) > 0 && t.header[0].Kind == grid.Blank {
			t.header = t.header[1:]
		}
	}
}

// isTitle reports whether a row of one word and some numbers is no part of the
// table that next starts.
func (g *reader) isTitle(row, next []grid.Cell) bool {
	if len(row) == len(next) && len(row) > 2 || len(row) == len(next) && counts(row[1:]) && counts(next[:1]) {
		return false
	}
	labels, numbers := g.tally(next)
	return labels != 1 || numbers == 0
}

// join sets blocks of columns side by side. If labelled, each repeats the row labels.
func (g *reader) join(blocks [][][]grid.Cell, labelled bool) ([][]grid.Cell, error) {
	body := blocks[0]
	for _, block := range blocks[1:] {
		if len(block) != len(body) {
			return nil, g.Fail(int(block[0][0].Offset), "this block of columns has not as many rows as the first: the input must hold one matrix")
		}
		for i, row := range block {
			if labelled {
				if a, b := row[0], body[i][0]; !sameIntegers(row[:1], body[i][:1]) && (a.Kind != grid.Word || !g.isWord(b, g.Source(a))) {
					return nil, g.Fail(int(a.Offset), "a second table starts here: the input must hold one matrix")
				}
				row = row[1:]
			}
			body[i] = append(body[i], row...)
		}
	}
	return body, nil
}

// isRule reports whether a line is drawn across a table.
func isRule(line string) bool {
	return strings.Trim(line, "-+=|:_ \t") == "" && (strings.Contains(line, "---") || strings.Contains(line, "==") || strings.Contains(line, "|-") || strings.Contains(line, ":-"))
}
