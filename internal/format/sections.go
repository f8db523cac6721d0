package format

import (
	"errors"
	"slices"
	"strings"
)

// A table is the rows of a text, sorted into numbers and words.
type table struct {
	body [][]cell
	// header is the row of words just above the body, if any.
	header []cell
	// doubtful is that row, if it has enough numbers to be a row with a slip.
	doubtful []cell
}

var (
	factorLine  = lazy(`(?i)(?:^|=)\s*([-+\d.e]+)\s*\.?[*×]$|^common scale factor is ([-+\d.e]+)$`)
	columnsLine = lazy(`^Columns? \d+(?: (?:through|and|to) \d+)?:?$`)
	// caption matches lines that programs print around a matrix, and that have numbers.
	caption     = lazy(`^\[?\d+ (?:x \d+ |rows )`)
	sparseEntry = lazy(`^\(\d+, ?\d+\)\s`)
)

// line returns the line that a row stands on.
func (g *grid) line(row []cell) string {
	offset := int(row[0].offset)
	return strings.TrimSpace(firstLine(g.text[strings.LastIndexByte(g.text[:offset], '\n')+1:]))
}

// readFactor takes the common factor that MATLAB prints above a matrix, if line is one.
func (g *grid) readFactor(line string) bool {
	m := factorLine().FindStringSubmatch(line)
	if m == nil || g.factor != nil {
		return false
	}
	factor, err := ParseNumber(m[1] + m[2])
	if err == nil && factor.Sign() != 0 {
		g.factor = factor
	}
	return g.factor != nil
}

// isLabel reports whether a cell is a word that stands for no number, nor for
// several with the wrong separator.
func (g *grid) isLabel(c cell) bool {
	if c.kind != word {
		return false
	}
	s := g.source(c)
	_, _, err := parsePlain(s)
	unsplit := strings.ContainsAny(s, " \t,;") && strings.Trim(s, "0123456789+-./eE \t,;") == ""
	return errors.Is(err, errNotNumber) && !isNonFinite(s) && !isElision(s) && !unsplit
}

// tally counts the cells of a row that are labels, and those that are meant as numbers.
func (g *grid) tally(row []cell) (labels, numbers int) {
	for k, c := range row {
		switch {
		case g.isWord(c, ".") || g.isWord(c, "⋅"): // zeros in the sparse displays of R and Julia
			row[k] = cell{offset: c.offset}
			numbers++
		case g.isLabel(c):
			labels++
		case c.kind != blank:
			numbers++
		}
	}
	return labels, numbers
}

// sections sets titles and footers aside, and joins blocks of columns.
func (g *grid) sections(rows [][]cell) (t table, err error) {
	var blocks [][][]cell
	var between []cell // the first row of words since the last row of numbers
	wrapped := false
	for k, row := range rows {
		labels, numbers := g.tally(row)
		first := slices.IndexFunc(row, func(c cell) bool { return c.kind != blank })
		isData := labels == 0 || labels == 1 && numbers > 0 && g.isLabel(row[first])
		if labels > 0 {
			switch line := g.line(row); {
			case len(line) > 200:
			case sparseEntry().MatchString(line):
				return t, g.fail(int(row[0].offset), "a sparse display does not say the order: print the full matrix, or save it as .mat or .mtx")
			case columnsLine().MatchString(line):
				between, wrapped = row, true
				continue
			case len(blocks) == 0 && g.readFactor(line), caption().MatchString(line), strings.Trim(line, "-+=|: ") == "":
				continue
			}
			// "Table 1" is a title, and "x1 4" a row, if the next row has a label too.
			if isData && len(blocks) == 0 && k+1 < len(rows) && g.isTitle(row, rows[k+1]) {
				isData = false
			}
		}
		switch {
		case !isData && len(blocks) == 0:
			if t.header, t.doubtful = row, nil; numbers >= labels {
				t.doubtful = row
			}
		case !isData && numbers >= labels:
			if labels > 1 && g.isLabel(row[first]) {
				first++
			}
			return t, g.checkNumbers(row[first:])
		case !isData:
			if between == nil {
				between = row
			}
		case len(blocks) > 0 && between != nil && !wrapped && (t.header == nil || len(row) > len(between)+1):
			return t, g.fail(int(between[0].offset), quote(g.line(between))+" interrupts the rows: the input must hold one matrix")
		case len(blocks) == 0 || between != nil:
			blocks, between = append(blocks, [][]cell{row}), nil
		default:
			blocks[len(blocks)-1] = append(blocks[len(blocks)-1], row)
		}
	}
	if len(blocks) == 0 {
		if t.doubtful != nil {
			return t, g.checkNumbers(t.doubtful)
		}
		return t, errEmpty
	}
	t.body, err = g.join(blocks, !wrapped)
	return withoutMargin(t), err
}

// isTitle reports whether a row of one word and some numbers is no part of the
// table that next starts.
func (g *grid) isTitle(row, next []cell) bool {
	if len(row) == len(next) && len(row) > 2 || len(row) == len(next) && counts(row[1:]) && counts(next[:1]) {
		return false
	}
	labels, numbers := g.tally(next)
	return labels != 1 || numbers == 0
}

// join sets blocks of columns side by side. If labelled, each repeats the row labels.
func (g *grid) join(blocks [][][]cell, labelled bool) ([][]cell, error) {
	body := blocks[0]
	for _, block := range blocks[1:] {
		if len(block) != len(body) {
			return nil, g.fail(int(block[0][0].offset), "this block of columns has not as many rows as the first: the input must hold one matrix")
		}
		for i, row := range block {
			if labelled {
				if a, b := row[0], body[i][0]; !sameIntegers(row[:1], body[i][:1]) && (a.kind != word || !g.isWord(b, g.source(a))) {
					return nil, g.fail(int(a.offset), "a second table starts here: the input must hold one matrix")
				}
				row = row[1:]
			}
			body[i] = append(body[i], row...)
		}
	}
	return body, nil
}

// withoutMargin removes the columns on the left that are empty in every row.
func withoutMargin(t table) table {
	for len(t.body) > 0 && !slices.ContainsFunc(t.body, func(row []cell) bool { return row[0].kind != blank }) {
		if t.body = withoutFirst(t.body); len(t.header) > 0 {
			t.header = t.header[1:]
		}
	}
	return t
}
