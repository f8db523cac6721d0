package format

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"copos/internal/format/formula"
	"copos/internal/format/grid"
	"copos/internal/format/literal"
	"copos/internal/format/source"
)

// A scan is a table with a column for each parameter of a formula. Its rows are the items of a stream.
type scan struct {
	template *formula.Template
	// columns are the names in the header, of which that at id names the row, unless id is −1.
	columns []string
	id      int
	// divider is 0 for runs of spaces.
	divider rune
}

// cells returns those of a line.
func (s *scan) cells(line string) ([]string, error) {
	switch {
	case s.divider == 0:
		return strings.Fields(line), nil
	case !strings.Contains(line, `"`):
		return strings.Split(strings.TrimSuffix(line, "\n"), string(s.divider)), nil
	}
	r := csv.NewReader(strings.NewReader(line))
	r.Comma, r.TrimLeadingSpace = s.divider, s.divider != '\t'
	cells, err := r.Read()
	if err != nil {
		return nil, errors.New("a quotation mark is out of place")
	}
	return cells, nil
}

// newScan reads the header, and binds the formula to it. A first column without a name is an index, as pandas and R write it.
func (s *Stream) newScan(header string) (*scan, error) {
	t := &scan{id: -1}
	if k := strings.IndexAny(header, ",;\t"); k >= 0 {
		t.divider = rune(header[k])
	}
	cells, err := t.cells(header)
	if err != nil {
		return nil, err
	}
	var parameters []string
	for k, cell := range cells {
		name := formula.Key(strings.Trim(cell, ` "`))
		t.columns = append(t.columns, name)
		switch {
		case t.id < 0 && (name == "id" || name == "" && k == 0):
			t.id = k
		case !literal.IsName(name) || slices.Contains(parameters, name):
			return nil, fmt.Errorf("the header must name each parameter once, and has %s", grid.Quote(cell))
		default:
			parameters = append(parameters, name)
		}
	}
	t.template, err = s.Bind(parameters)
	return t, err
}

// rows emits those of a scan. NumPy writes the header as a comment, so the last comment serves if numbers come first.
func (s *Stream) rows(r *bufio.Reader) error {
	const longest = 1 << 20
	var table *scan
	comment := ""
	for number, line := 1, ""; !s.over; {
		part, whole, err := readLine(r)
		if line += part; err != nil && !errors.Is(err, io.EOF) {
			return err
		} else if len(line) > longest {
			return fmt.Errorf("line %d: it is longer than the limit of 1 MiB", number)
		} else if !whole {
			continue
		}
		line = source.Plain(line)
		trimmed := strings.TrimSpace(line)
		isData := trimmed != "" && trimmed[0] != '#'
		if table == nil && isData {
			header := line
			if isData = comment != "" && strings.ContainsAny(trimmed[:1], "0123456789+-."); isData {
				header = comment
			}
			var headerErr error
			if table, headerErr = s.newScan(header); headerErr != nil {
				return fmt.Errorf("line %d: %w", number, headerErr)
			}
		} else if !isData && trimmed != "" {
			comment = strings.TrimLeft(trimmed, "# ")
		}
		if isData {
			s.emit(Item{text: line, line: number, scan: table})
		}
		number, line = number+1, ""
		if errors.Is(err, io.EOF) {
			break
		}
	}
	return nil
}

// read returns the formula at the values of a row.
func (s *scan) read(it *Item, options Options) (*Input, error) {
	cells, err := s.cells(it.text)
	if err != nil {
		return nil, err
	} else if len(cells) != len(s.columns) {
		return nil, fmt.Errorf("the row has %d cells, and the header %d", len(cells), len(s.columns))
	}
	if s.id >= 0 {
		id, _ := json.Marshal(strings.TrimSpace(cells[s.id])) // A string always renders.
		it.ID = string(id)
	}
	values, g := make([]*big.Rat, 0, len(cells)), new(grid.Grid)
	for k, cell := range cells {
		if k == s.id {
			continue
		}
		if cell = strings.TrimSpace(cell); options.Decimal == "comma" {
			cell = strings.Replace(cell, ",", ".", 1)
		}
		c := g.Parse(cell, 0)
		if !c.IsNumber() {
			return nil, fmt.Errorf("the value %s of %s is not a finite number", grid.Quote(cell), s.columns[k])
		}
		values = append(values, g.Rat(c))
	}
	subject, err := s.template.At(values)
	if cause, placed := errors.AsType[*grid.Error](err); placed {
		return nil, fmt.Errorf("at %v of the formula, %w", cause.Place, cause.Cause)
	} else if err != nil {
		return nil, err
	}
	return inputOf(subject, options)
}
