package text

import (
	"fmt"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

const marketBanner = "matrixmarket"

// IsMarket recognizes the banner, which printf often leaves with one "%".
func IsMarket(text string) bool {
	rest := strings.TrimLeft(text, "% ")
	return strings.HasPrefix(text, "%") && strings.EqualFold(rest[:min(len(rest), len(marketBanner))], marketBanner) &&
		(strings.HasPrefix(text, "%%M") || len(strings.Fields(firstLine(rest))) == 5 && marketLayout().MatchString(firstLine(rest)))
}

var marketLayout = grid.Lazy(`(?i)\smatrix\s+(?:array|coordinate)\s`)

// marketReader reads the numbers of a Matrix Market file.
type marketReader struct {
	*reader
	lexer                   *lexer
	layout, field, symmetry string
}

func (g *reader) readMarket() error {
	start := len(g.Text) - len(strings.TrimLeft(g.Text, " \t\n"))
	banner := strings.Fields(strings.ToLower(strings.TrimLeft(firstLine(g.Text[start:]), "%")))
	if len(banner) != 5 || banner[0] != marketBanner || banner[1] != "matrix" ||
		!slices.Contains([]string{"array", "coordinate"}, banner[2]) ||
		!slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "rational", "complex", "pattern"}, banner[3]) ||
		!slices.Contains([]string{"general", "symmetric", "skew-symmetric", "hermitian"}, banner[4]) {
		return g.Fail(start, "expected a banner such as \"%%MatrixMarket matrix coordinate real symmetric\"")
	}
	r := &marketReader{g, newLexer(g.Text, start, ""), banner[2], banner[3], banner[4]}
	size, offset, err := r.integers(map[string]int{"array": 2, "coordinate": 3}[r.layout], "the size line")
	if err != nil {
		return err
	}
	if err := g.Options.Check(size[0], size[1]); err != nil {
		return g.Wrap(offset, err)
	}
	if r.symmetry != "general" && size[0] != size[1] {
		return g.Wrap(offset, grid.CheckShape(size[0], size[1]))
	}
	g.Order, g.Columns = size[0], size[1]
	if r.layout == "array" {
		err = r.array()
	} else {
		err = r.coordinate(size[2])
	}
	if t := r.word(); err == nil && t.kind == atom {
		return g.Fail(t.offset, "there are more entries than the size line announces")
	}
	return err
}

// word returns the next atom, on whatever line.
func (r *marketReader) word() token {
	for {
		if t := r.lexer.next(); t.kind != newline {
			return t
		}
	}
}

const cutShort = "the file ends before all the entries that its size line announces: it is cut short"

// integers reads whole numbers from one line.
func (r *marketReader) integers(count int, what string) (values [3]int, offset int, err error) {
	for k := range count {
		var t token
		if k == 0 {
			t = r.word()
			offset = t.offset
		} else {
			t = r.lexer.next()
		}
		if t.kind == endOfText {
			return values, 0, r.Fail(t.offset, cutShort)
		}
		values[k] = r.Parse(t.text, t.offset).Integer()
		if values[k] < 0 {
			return values, 0, r.Fail(t.offset, fmt.Sprintf("%s needs %d whole numbers, and has %s", what, count, grid.Quote(t.text)))
		}
	}
	return values, offset, nil
}

// value reads an entry that starts with t.
func (r *marketReader) value(t token) (grid.Cell, error) {
	c := r.Parse(t.text, t.offset)
	switch {
	case t.kind == endOfText:
		return c, r.Fail(t.offset, cutShort)
	case t.kind != atom:
		return c, r.Fail(t.offset, "the entry has no value")
	case !c.IsNumber():
		return c, r.NotNumber(c)
	case r.field == "complex":
		t = r.lexer.next()
		if imaginary := r.Parse(t.text, t.offset); !imaginary.IsNumber() || r.Rat(imaginary).Sign() != 0 {
			return c, r.Fail(t.offset, "the entry is complex, and the matrix must be real")
		}
	}
	return c, nil
}

func (r *marketReader) array() error {
	n, skew := r.Order, r.symmetry == "skew-symmetric"
	r.Transposed = true
	if r.symmetry != "general" && !skew {
		r.Triangle = "upper" // the lower triangle by columns
	}
	for j := range r.Columns {
		length := grid.RowLength(r.Triangle, n, j)
		column := make([]grid.Cell, 0, length)
		for i := 0; skew && i <= j; i++ {
			column = append(column, grid.Cell{})
			if i < j {
				column[i] = r.Negate(r.Rows[i][j])
			}
		}
		for len(column) < length {
			c, err := r.value(r.word())
			if err != nil {
				return err
			}
			column = append(column, c)
		}
		r.Rows = append(r.Rows, column)
	}
	return nil
}

func (r *marketReader) coordinate(count int) error {
	r.StartSparse(r.Order, r.Columns)
	listed := map[[2]int32]bool{} // the entries above the diagonal, of a matrix with a symmetry
	for range count {
		index, offset, err := r.integers(2, "an entry's place")
		if err != nil {
			return err
		}
		i, j := index[0]-1, index[1]-1
		if min(i, j) < 0 || i >= r.Order || j >= r.Columns {
			return r.Fail(offset, fmt.Sprintf("the index (%d, %d) is out of range for %d rows and %d columns", i+1, j+1, r.Order, r.Columns))
		}
		c := grid.Cell{Mantissa: 1, Offset: uint32(offset)}
		if r.field != "pattern" {
			if c, err = r.value(r.lexer.next()); err != nil {
				return err
			}
		}
		if r.symmetry != "general" && i != j {
			// Whether the mirror image of an entry adds to it or repeats it is anyone's guess.
			pair := [2]int32{int32(min(i, j)), int32(max(i, j))}
			if earlier := r.At(i, j); earlier.Offset != 0 && listed[pair] != (i < j) && r.field != "pattern" {
				return r.Fail(offset, fmt.Sprintf("entry (%d, %d) is given twice, first as its mirror image at %s", i+1, j+1, r.Place(int(earlier.Offset))))
			}
			if i < j {
				listed[pair] = true
			}
		}
		if r.field == "pattern" {
			r.Set(i, j, c)
		} else if err := r.Add(i, j, c); err != nil {
			return r.Wrap(offset, err)
		}
		if r.symmetry == "skew-symmetric" && i != j {
			r.Set(j, i, r.Negate(r.At(i, j)))
		} else if r.symmetry != "general" {
			r.Set(j, i, r.At(i, j))
		}
	}
	return nil
}
