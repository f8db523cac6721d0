package format

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

const marketBanner = "%%matrixmarket"

func isMarket(text string) bool {
	return strings.HasPrefix(strings.ToLower(text[:min(len(text), len(marketBanner))]), marketBanner)
}

// marketReader reads the numbers of a Matrix Market file.
type marketReader struct {
	*grid
	lexer                   *lexer
	layout, field, symmetry string
}

func (g *grid) readMarket() error {
	start := len(g.text) - len(strings.TrimLeft(g.text, " \t\n"))
	banner := strings.Fields(strings.ToLower(firstLine(g.text[start:])))
	if len(banner) != 5 || banner[0] != marketBanner || banner[1] != "matrix" ||
		!slices.Contains([]string{"array", "coordinate"}, banner[2]) ||
		!slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "rational", "complex", "pattern"}, banner[3]) ||
		!slices.Contains([]string{"general", "symmetric", "skew-symmetric", "hermitian"}, banner[4]) {
		return g.fail(start, "expected a banner such as \"%%MatrixMarket matrix coordinate real symmetric\"")
	}
	r := &marketReader{g, newLexer(g.text, start, "", false), banner[2], banner[3], banner[4]}
	size, offset, err := r.integers(map[string]int{"array": 2, "coordinate": 3}[r.layout], "the size line")
	if err != nil {
		return err
	}
	if err := checkShape(size[0], size[1]); err != nil {
		return errorAt(g.text, offset, err)
	}
	if g.order = size[0]; r.layout == "array" {
		err = r.array()
	} else {
		err = r.coordinate(size[2])
	}
	if t := r.word(); err == nil && t.kind == atom {
		return g.fail(t.offset, "there are more entries than the size line announces")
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
			return values, 0, r.fail(t.offset, cutShort)
		}
		if values[k] = r.parse(t.text, t.offset).integer(); values[k] < 0 {
			return values, 0, r.fail(t.offset, fmt.Sprintf("%s needs %d whole numbers, and has %s", what, count, quote(t.text)))
		}
	}
	return values, offset, nil
}

// value reads an entry that starts with t.
func (r *marketReader) value(t token) (cell, error) {
	c := r.parse(t.text, t.offset)
	switch {
	case t.kind == endOfText:
		return c, r.fail(t.offset, cutShort)
	case t.kind != atom:
		return c, r.fail(t.offset, "the entry has no value")
	case !c.isNumber():
		return c, r.notNumber(c)
	case r.field == "complex":
		t = r.lexer.next()
		if imaginary := r.parse(t.text, t.offset); !imaginary.isNumber() || r.rat(imaginary).Sign() != 0 {
			return c, r.fail(t.offset, "the entry is complex, and the matrix must be real")
		}
	}
	return c, nil
}

func (r *marketReader) array() error {
	n, skew := r.order, r.symmetry == "skew-symmetric"
	if r.transposed = true; r.symmetry != "general" && !skew {
		r.triangle = "upper" // the lower triangle by columns
	}
	for j := range n {
		length := rowLength(r.triangle, n, j)
		column := make([]cell, 0, length)
		for i := 0; skew && i <= j; i++ {
			if column = append(column, cell{}); i < j {
				column[i] = r.negate(r.rows[i][j])
			}
		}
		for len(column) < length {
			c, err := r.value(r.word())
			if err != nil {
				return err
			}
			column = append(column, c)
		}
		r.rows = append(r.rows, column)
	}
	return nil
}

func (g *grid) negate(c cell) cell {
	if c.kind == long {
		n := g.longs[c.mantissa]
		g.longs = append(g.longs, longNumber{new(big.Rat).Neg(n.value), n.exp, n.digits})
		c.mantissa = uint64(len(g.longs) - 1)
	} else {
		c.flags ^= negative
	}
	return c
}

func (r *marketReader) coordinate(count int) error {
	r.rows = make([][]cell, r.order)
	for range count {
		index, offset, err := r.integers(2, "an entry's place")
		if err != nil {
			return err
		}
		i, j := index[0]-1, index[1]-1
		if min(i, j) < 0 || max(i, j) >= r.order {
			return r.fail(offset, fmt.Sprintf("the index (%d, %d) is out of range for order %d", i+1, j+1, r.order))
		}
		c := cell{mantissa: 1, offset: uint32(offset)}
		if r.field != "pattern" {
			if c, err = r.value(r.lexer.next()); err != nil {
				return err
			}
		}
		// Programs disagree on whether a repeated entry adds or replaces.
		if earlier := r.slot(i, j); earlier.offset != 0 {
			return r.fail(offset, fmt.Sprintf("entry (%d, %d) is given twice, first at %s", i+1, j+1, place(r.text, int(earlier.offset))))
		}
		if r.symmetry == "skew-symmetric" {
			*r.slot(j, i) = r.negate(c)
		} else if r.symmetry != "general" {
			*r.slot(j, i) = c
		}
		*r.slot(i, j) = c
	}
	return nil
}
