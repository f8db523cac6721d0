package container

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/source"
	"copos/internal/format/text"
)

// A Sheet is a table with a tab after each cell and a line for each row, or the reason why it cannot be read.
type Sheet struct {
	Origin grid.Origin
	Text   string
	Err    error
}

var numberCell = grid.Lazy(`(?m)(?:^|\t)"?[-+]?[\d.]+(?:[eE/][-+]?\d+)?"?\t`)

// HasNumbers reports whether some cell is a number, or could not be read.
func (s Sheet) HasNumbers() bool { return s.Err != nil || numberCell().MatchString(s.Text) }

// Read reads the matrix of the sheet.
func (s Sheet) Read(options grid.Options) (*grid.Grid, error) {
	if s.Err != nil {
		return nil, s.Err
	}
	options.Format, options.Origin = grid.TSV, s.Origin
	g, err := text.Read(s.Text, options)
	return g, s.Origin.Locate(err)
}

type cellKind uint8

const (
	wordCell cellKind = iota
	numericCell
	dateCell
)

// A cell is one that holds something. Rows and columns count from 1.
type cell struct {
	row, column int
	kind        cellKind
	text        string
}

// A sheetReader collects the cells of a sheet.
type sheetReader struct {
	*workbook
	name string
	// graphs says that a column may be of any length, and commas that a comma may be a decimal mark.
	graphs, commas bool
	cells          []cell
	left, right    int
}

// The size of a sheet, and the room that a table may take with its labels and titles.
const sheetRows, sheetColumns, tableRoom = 1 << 20, 1 << 14, grid.MaxOrder + 100

func (r *sheetReader) fail(c cell, cause error) error {
	return &grid.Error{Place: grid.Place{Line: c.row, Column: c.column, Sheet: r.name}, Cause: cause}
}

func (r *sheetReader) read(part string) Sheet {
	r.left = sheetColumns
	s := Sheet{Err: cmp.Or(r.open(part, r.collect), r.checkDates())}
	s.Origin = grid.Origin{Sheet: r.name, Columns: r.left - 1}
	if s.Err == nil {
		s.Text, s.Err = r.table()
	}
	s.Err = s.Origin.Locate(s.Err)
	return s
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// collect walks over the rows. A row or a cell that does not say its place follows the one before it.
func (r *sheetReader) collect(d *xml.Decoder) error {
	var at cell
	var current xml.StartElement
	var value, formula string
	within, hasFormula := "", false
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		switch t := token.(type) {
		case xml.StartElement:
			within = t.Name.Local
			switch within {
			case "row":
				at.column = 0
				at.row, err = strconv.Atoi(cmp.Or(attribute(t, "r"), strconv.Itoa(at.row+1)))
			case "c":
				current, value, formula, hasFormula = t, "", "", false
				at.column = cmp.Or(columnOf(attribute(t, "r")), at.column+1)
			case "f":
				hasFormula = true
			case "rPh": // It tells how to pronounce the text.
				err = d.Skip()
			}
		case xml.CharData:
			switch within {
			case "v", "t":
				value += string(t)
			case "f":
				formula += string(t)
			}
		case xml.EndElement:
			within = ""
			if t.Name.Local != "c" {
				break
			}
			if hasFormula && (value == "" && attribute(current, "t") != "str" || value == "0" && formula != "0" && r.Calculation.Stale) {
				return r.fail(at, errors.New("it has a formula and no saved value: open the workbook in a spreadsheet, and save it"))
			} else if err := r.add(at, current, value); err != nil {
				return err
			}
		}
		if err != nil || at.row > sheetRows || at.column > sheetColumns {
			return errWorkbook
		}
	}
}

// columnOf returns the column of a name such as AB12, or 0.
func columnOf(name string) (column int) {
	for _, letter := range strings.TrimRight(strings.ToUpper(name), "0123456789") {
		column = min(26*column+int(letter-'A'+1), sheetColumns+1)
	}
	return max(column, 0)
}

func (r *sheetReader) add(c cell, element xml.StartElement, value string) error {
	style, _ := strconv.Atoi(attribute(element, "s")) // The first is the default.
	switch kind := cmp.Or(attribute(element, "t"), "n"); {
	case value == "":
	case kind == "s":
		k, err := strconv.Atoi(value)
		if err != nil || k < 0 || k >= len(r.Strings) {
			return errWorkbook
		}
		c.text = r.Strings[k].String()
	case kind == "d" || kind == "n" && r.dates[style]:
		c.kind, c.text = dateCell, "date:"+value
	case kind == "n" || kind == "b":
		c.kind, c.text = numericCell, value
	default:
		c.text = value
	}
	c.text = strings.Join(strings.Fields(source.Plain(c.text)), " ")
	if c.text == "" {
		return nil
	}
	if last := len(r.cells) - 1; c.row < 1 || last >= 0 && cmp.Or(c.row-r.cells[last].row, c.column-r.cells[last].column) <= 0 {
		return errWorkbook
	}
	r.cells, r.commas = append(r.cells, c), r.commas || strings.Contains(c.text, ",")
	r.left, r.right = min(r.left, c.column), max(r.right, c.column)
	if c.kind == numericCell && (c.column-r.left > tableRoom || !r.graphs && len(r.cells) > tableRoom && c.row-r.cells[0].row > 2*tableRoom && r.right > r.left) {
		return r.fail(c, grid.ErrTooLong)
	}
	return nil
}

// checkDates refuses a date among the entries, which a spreadsheet makes of a typed 1/2. Dates may be labels.
func (r *sheetReader) checkDates() error {
	type line struct {
		row, column int
		kind        cellKind
	}
	var dates []cell
	for _, c := range r.cells {
		if c.kind == dateCell {
			dates = append(dates, c)
		}
	}
	count := map[line]int{}
	for k := 0; dates != nil && k < len(r.cells); k++ {
		c := r.cells[k]
		count[line{c.row, 0, c.kind}]++
		count[line{0, c.column, c.kind}]++
	}
	for _, c := range dates {
		if min(count[line{c.row, 0, numericCell}], count[line{0, c.column, numericCell}]) > 0 || min(count[line{c.row, 0, dateCell}], count[line{0, c.column, dateCell}]) > 1 {
			return r.fail(c, errors.New("it holds a date, and no number: a spreadsheet makes one of a fraction, unless that is typed as =1/2"))
		}
	}
	return nil
}

// table writes out the cells, without the empty columns on their left.
func (r *sheetReader) table() (string, error) {
	const spareBlanks = 1 << 22
	var b strings.Builder
	row, column, blanks := 1, r.left, 0
	for _, c := range r.cells {
		if c.row > row {
			b.WriteString(strings.Repeat("\n", c.row-row))
			row, column = c.row, r.left
		}
		blanks += c.column - column
		b.WriteString(strings.Repeat("\t", c.column-column) + r.spell(c) + "\t")
		column = c.column + 1
		if blanks > spareBlanks+len(r.cells) || b.Len() > maxWorkbook {
			return "", r.fail(c, fmt.Errorf("the sheet is too wide: up to here it is over the limit of %d empty cells, or of %d MiB", spareBlanks, maxWorkbook>>20))
		}
	}
	if b.Len() > 0 {
		b.WriteByte('\n')
	}
	return b.String(), (&grid.Grid{Text: b.String(), Options: grid.Options{Origin: grid.Origin{Sheet: r.name, Columns: r.left - 1}}}).CheckDigits()
}

// spell writes a double with the fewest digits that tell it from the others, as it was typed. Where a point could
// be taken for a mark of thousands, it writes none. It quotes what a table would take for something else.
func (r *sheetReader) spell(c cell) string {
	const doubleDigits = 16
	if strings.Trim(c.text, "0123456789+-.eE") != "" {
		return `"` + strings.ReplaceAll(c.text, `"`, "'") + `"`
	}
	if v, err := strconv.ParseFloat(c.text, 64); err == nil && len(c.text) > doubleDigits && len(c.text) < 2*doubleDigits && strings.ContainsAny(c.text, ".E") {
		c.text = strconv.FormatFloat(v, 'g', -1, 64)
	}
	mantissa, exponent, _ := strings.Cut(strings.ToLower(c.text), "e")
	whole, part, found := strings.Cut(mantissa, ".")
	if shift, err := strconv.Atoi(cmp.Or(exponent, "0")); found && err == nil && r.commas && c.kind == numericCell {
		return whole + part + "e" + strconv.Itoa(shift-len(part))
	}
	return c.text
}
