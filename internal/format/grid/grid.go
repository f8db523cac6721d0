package grid

import (
	"math/big"
	"math/bits"
	"slices"
)

// A Grid holds the entries of a matrix as they were written.
type Grid struct {
	Options Options
	Text    string // empty for a binary file
	// Order is the number of rows. Columns is 0 for a square.
	Order, Columns int
	// A nil row is all zero. If triangle is "lower" or "upper", the rows hold
	// only that triangle. If transposed, they are the columns.
	Rows       [][]Cell
	Triangle   string
	Transposed bool
	// sparse, unless it is nil, stands in for the rows. Its key is i·Width() + j.
	sparse map[int]Cell
	// Factor multiplies every entry, unless it is nil.
	Factor    *big.Rat
	Longs     []LongNumber
	LongBytes int
	// places is the inverse of denominators, but for the first few.
	denominators []uint64
	places       map[uint64]int
	Notes        []string
	// Names holds the labels of a table, if they are words.
	Names []string
}

// Note records that the reading was not the only one possible.
func (g *Grid) Note(note string) {
	if !slices.Contains(g.Notes, note) {
		g.Notes = append(g.Notes, note)
	}
}

// Width returns the number of columns.
func (g *Grid) Width() int {
	if g.Columns == 0 {
		return g.Order
	}
	return g.Columns
}

// Exactly returns the rows, with the common factor applied.
func (g *Grid) Exactly() [][]*big.Rat {
	rows, zero := make([][]*big.Rat, g.Order), new(big.Rat)
	for i := range rows {
		rows[i] = make([]*big.Rat, g.Width())
		for j := range rows[i] {
			switch c := g.At(i, j); {
			case g.Sign(c) == 0:
				rows[i][j] = zero
			case g.Factor == nil:
				rows[i][j] = g.Rat(c)
			default:
				rows[i][j] = new(big.Rat).Mul(g.Rat(c), g.Factor)
			}
		}
	}
	return rows
}

// At returns entry (i, j).
func (g *Grid) At(i, j int) Cell { return *g.at(i, j) }

var zeroCell Cell

// at is At for the loops over all entries, where a copy of each cell would take most of the time.
// The cell must not be changed.
func (g *Grid) at(i, j int) *Cell {
	switch {
	case g.sparse != nil:
		if c, found := g.sparse[i*g.Width()+j]; found {
			return new(c)
		}
		return &zeroCell
	case g.Triangle == "lower":
		i, j = max(i, j), min(i, j)
	case g.Triangle == "upper":
		i, j = min(i, j), max(i, j)-min(i, j)
	case g.Transposed:
		i, j = j, i
	}
	if g.Rows[i] == nil {
		return &zeroCell
	}
	return &g.Rows[i][j]
}

// Reshape cuts a flat list into the rows of the grid's order and triangle.
func (g *Grid) Reshape(cells []Cell) {
	g.Rows = make([][]Cell, g.Order)
	for i := range g.Rows {
		length := RowLength(g.Triangle, g.Order, i)
		g.Rows[i], cells = cells[:length], cells[length:]
	}
}

// RowLength returns the entries in row i of a triangle, or of a square for "".
func RowLength(triangle string, order, i int) int {
	switch triangle {
	case "lower":
		return i + 1
	case "upper":
		return order - i
	}
	return order
}

// Trimmed removes the blank cells that stand for the lower triangle.
func Trimmed(rows [][]Cell) [][]Cell {
	upper := make([][]Cell, len(rows))
	for i, row := range rows {
		if len(row) <= i || slices.ContainsFunc(row[:i], func(c Cell) bool { return c.Kind != Blank }) {
			return rows
		}
		upper[i] = row[i:]
	}
	return upper
}

// Fits returns the triangle that the rows form, or "" for a square. If they form
// neither, it returns the one they start as.
func Fits(rows [][]Cell) (triangle string, ok bool) {
	rows = Trimmed(rows)
	n := len(rows)
	switch {
	case n > 1 && len(rows[0]) == 1 && len(rows[1]) == 2:
		triangle = "lower"
	case n > 1 && len(rows[0]) == n && len(rows[1]) == n-1 && len(rows[n-1]) == 1:
		triangle = "upper"
	}
	for i, row := range rows {
		if len(row) != RowLength(triangle, n, i) {
			return triangle, false
		}
	}
	return triangle, n > 0
}

// precision returns the power of ten of the last digit of an inexact decimal,
// and the number of its digits.
func (g *Grid) precision(c Cell) (exp, digits int) {
	if c.Kind == Long {
		return g.Longs[c.Mantissa].Exp, g.Longs[c.Mantissa].Digits
	}
	for v := c.Mantissa; v > 0; v /= 10 {
		digits++
	}
	return int(c.Exp), digits
}

// LastPlace returns what the last digit or bit of c is worth, or 0 if c is exact.
func (g *Grid) LastPlace(c Cell) *big.Rat {
	switch size := int(c.Exp) + bits.Len64(c.Mantissa); {
	case c.Flags&Inexact == 0:
		return new(big.Rat)
	case c.Kind == Binary64:
		return power(2, size-53)
	case c.Kind == Binary32:
		return power(2, size-24)
	}
	exp, _ := g.precision(c)
	return power(10, exp)
}
