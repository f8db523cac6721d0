package container

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"copos/internal/format/grid"
	"copos/internal/format/source"
	"copos/internal/format/text"
)

// maxWorkbook limits the bytes of a workbook's parts, unpacked. The library holds several times that.
const maxWorkbook = 256 << 20

var errWorkbook = errors.New("the workbook is damaged or cut short")

// IsWorkbook reports whether a zip archive is a .xlsx file.
func IsWorkbook(r io.ReaderAt, size int64) bool {
	archive, err := zip.NewReader(r, size)
	return err == nil && slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, "workbook.xml") })
}

// A Sheet is a table with tabs between its cells, and a line for each row.
type Sheet struct {
	Name string
	text string
	err  error
}

// Sheets returns the sheets of a workbook that are not empty, or the one that is named.
func Sheets(data []byte, name string) ([]Sheet, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errWorkbook
	}
	var size uint64
	for _, f := range archive.File { // Package zip holds each part to the size that it claims.
		size += min(f.UncompressedSize64, maxWorkbook+1)
	}
	if size > maxWorkbook {
		return nil, fmt.Errorf("the workbook is above the limit of %d MiB, unpacked: export the sheet with File > Save As > CSV", maxWorkbook>>20)
	}
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: maxWorkbook, UnzipXMLSizeLimit: maxWorkbook})
	if err != nil {
		return nil, errWorkbook
	}
	defer func() { _ = book.Close() }() // It was only read.
	var sheets []Sheet
	var names []string
	for _, title := range book.GetSheetList() {
		names = append(names, grid.Quote(title))
		if name != "" && !strings.EqualFold(name, title) {
			continue
		}
		table, filled, err := sheetText(book, title)
		if filled || err != nil || name != "" {
			sheets = append(sheets, Sheet{title, table, err})
		}
	}
	switch {
	case sheets == nil && name != "":
		return nil, fmt.Errorf("no sheet is named %s; --variable can be %s", grid.Quote(name), strings.Join(names, ", "))
	case sheets == nil:
		return nil, errors.New("no sheet of the workbook holds anything")
	}
	return sheets, nil
}

// sheetText returns the table of a sheet, and whether any cell is filled.
func sheetText(book *excelize.File, sheet string) (table string, filled bool, err error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return "", false, nil //nolint:nilerr // A chart has no rows.
	}
	defer func() { _ = rows.Close() }() // It was only read.
	var b strings.Builder
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns()
		if err != nil || line > excelize.TotalRows {
			return "", false, errWorkbook
		}
		for k, cell := range cells {
			if cell == "" && (k == len(cells)-1 || k < line && cells[k+1] != "") && hasFormula(book, sheet, k+1, line) {
				return "", false, fmt.Errorf("cell %s has a formula and no saved value: open the workbook in a spreadsheet, and save it", cellName(k+1, line))
			}
			filled = filled || cell != ""
			b.WriteString(cellText(cell))
			b.WriteByte('\t')
			if b.Len() > maxWorkbook {
				return "", false, fmt.Errorf("the cells are above the limit of %d MiB", maxWorkbook>>20)
			}
		}
		b.WriteByte('\n')
	}
	if rows.Error() != nil {
		return "", false, errWorkbook
	}
	return source.Plain(b.String()), filled, nil
}

func cellName(column, row int) string {
	name, _ := excelize.CoordinatesToCellName(column, row) // Past the edge of a sheet the name is empty.
	return name
}

func hasFormula(book *excelize.File, sheet string, column, row int) bool {
	formula, err := book.GetCellFormula(sheet, cellName(column, row))
	return err != nil || formula != ""
}

// cellText writes a double with the fewest digits that tell it from the others, as it was typed.
// It quotes what a table would take for something else.
func cellText(cell string) string {
	const doubleDigits = 16
	if len(cell) > doubleDigits && len(cell) < 2*doubleDigits && strings.ContainsAny(cell, ".E") && strings.Trim(cell, "0123456789+-.eE") == "" {
		if v, err := strconv.ParseFloat(cell, 64); err == nil {
			return strconv.FormatFloat(v, 'g', -1, 64)
		}
	}
	if strings.Trim(cell, "0123456789+-.eE") == "" {
		return cell
	}
	cell = strings.Join(strings.Fields(source.Plain(cell)), " ")
	return `"` + strings.ReplaceAll(cell, `"`, "'") + `"`
}

var textPlace = grid.Lazy(`line (\d+), column (\d+)`)

var numberCell = grid.Lazy(`(?m)(?:^|\t)"?[-+]?[\d.]+(?:[eE/][-+]?\d+)?"?\t`)

// HasNumbers reports whether some cell is a number, or could not be read.
func (s Sheet) HasNumbers() bool { return s.err != nil || numberCell().MatchString(s.text) }

// Text returns the table.
func (s Sheet) Text() (string, error) { return s.text, s.Blame(s.err) }

// Blame makes an error about the table name the sheet and its cells.
func (s Sheet) Blame(err error) error {
	if err == nil {
		return nil
	}
	lines := strings.Split(s.text, "\n")
	message := textPlace().ReplaceAllStringFunc(err.Error(), func(place string) string {
		m := textPlace().FindStringSubmatch(place)
		row, _ := strconv.Atoi(m[1]) // Both are digits.
		column, _ := strconv.Atoi(m[2])
		if row < 1 || row > len(lines) || column < 1 {
			return place
		}
		before := []rune(lines[row-1])
		return "cell " + cellName(strings.Count(string(before[:min(column-1, len(before))]), "\t")+1, row)
	})
	return fmt.Errorf("sheet %s: %s", grid.Quote(s.Name), message)
}

// Read reads the matrix of the sheet.
func (s Sheet) Read(options grid.Options) (*grid.Grid, error) {
	table, err := s.Text()
	if err != nil {
		return nil, err
	}
	options.Format = grid.TSV
	g, err := text.Read(table, options)
	g.Blame = s.Blame
	return g, s.Blame(err)
}
