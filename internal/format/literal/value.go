package literal

import (
	"math/big"
	"slices"

	"copos/internal/format/formula"
	"copos/internal/format/grid"
)

// A value is what an expression stands for: a number, an array, or a word.
type value struct {
	cell  grid.Cell
	array *array
	// word is a string with its quotes, or a name that is an argument.
	word   string
	offset int
	// tens is k where the number was written as 10^k.
	tens int16
}

func (v value) isNumber() bool { return v.array == nil && v.word == "" }

// An array is factor times its rows. It has one row at rank 1, and matrices of the given height at rank 3.
type array struct {
	rows         [][]grid.Cell
	rank, height int
	factor       *big.Rat
	offset       int
	// list says that no constructor has made it more than a list, which Python repeats where others multiply.
	list bool
	// narrow says that arithmetic in its type overflows early.
	narrow bool
}

func (a *array) value() value { return value{array: a, offset: a.offset} }

func (a *array) scale() *big.Rat {
	if a.factor == nil {
		return big.NewRat(1, 1)
	}
	return a.factor
}

func (a *array) rectangular() bool {
	return !slices.ContainsFunc(a.rows, func(row []grid.Cell) bool { return len(row) != len(a.rows[0]) })
}

func (a *array) triangular() bool {
	_, fits := grid.Fits(a.rows)
	return fits
}

func transposed(rows [][]grid.Cell) [][]grid.Cell {
	columns := make([][]grid.Cell, len(rows[0]))
	for j := range columns {
		columns[j] = make([]grid.Cell, len(rows))
		for i, row := range rows {
			columns[j][i] = row[j]
		}
	}
	return columns
}

// transpose leaves a triangle as it is, since that stands for a symmetric matrix.
func (p *parser) transpose(a *array, offset int) value {
	if a.rank > 2 {
		return p.beside(offset)
	}
	if a.rectangular() && (a.rank == 2 || !p.is(python|sage)) {
		a.rows, a.rank = transposed(a.rows), 2
	}
	return a.value()
}

// maxBits limits the size of a number that is computed.
const maxBits = 1 << 19

func tooLong(v *big.Rat) bool { return v.Num().BitLen()+v.Denom().BitLen() > maxBits }

// computed returns the value of a number that was worked out.
func (p *parser) computed(v *big.Rat, offset int) value {
	if tooLong(v) {
		return p.fail(offset, "this number is too long: round it")
	}
	c := p.Exact(v, offset)
	if !c.IsNumber() {
		return p.stop(p.NotNumber(c))
	}
	return value{cell: c, offset: offset}
}

// multiplyOut moves the factor of an array into its entries.
func (p *parser) multiplyOut(a *array) {
	for i := 0; a.factor != nil && i < len(a.rows) && p.err == nil; i++ {
		for j, c := range a.rows[i] {
			if c.Kind == grid.Symbolic {
				e, err := p.Product(p.expansion(c), formula.Number(a.factor))
				a.rows[i][j] = p.symbolic(int(c.Offset), e, err).cell
			} else if c.Kind != grid.Blank {
				a.rows[i][j] = p.computed(new(big.Rat).Mul(p.Rat(c), a.factor), int(c.Offset)).cell
			}
		}
	}
	a.factor = nil
}

// reshape lays the entries out anew. A size of −1 follows from the other.
func (p *parser) reshape(a *array, height, width int, byColumn bool, offset int) value {
	if !a.rectangular() || a.rank > 2 {
		return p.beside(offset)
	}
	rows := a.rows
	if byColumn && a.rank == 2 {
		rows = transposed(rows)
	}
	cells := rows[0]
	if len(rows) > 1 {
		cells = slices.Concat(rows...)
	}
	if height == -1 && width > 0 {
		height = len(cells) / width
	} else if width == -1 && height > 0 {
		width = len(cells) / height
	}
	if height < 1 || width < 1 || height*width != len(cells) {
		return p.fail(offset, "the size that is given here does not fit the number of entries: write them all, and no more")
	}
	a.rank, a.list = 2, false
	if byColumn {
		a.rows = transposed(slices.Collect(slices.Chunk(cells, height)))
	} else {
		a.rows = slices.Collect(slices.Chunk(cells, width))
	}
	return a.value()
}
