package format

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"

	"copos/internal/matrix"
)

var errMemory = fmt.Errorf("over a common denominator the entries need more than the limit of %d GiB: round them, or scale rows and columns to integers", maxMemory>>30)

// A grid holds the entries of a square matrix as they were written.
type grid struct {
	options Options
	text    string // empty for a binary file
	order   int
	// A nil row is all zero. If triangle is "lower" or "upper", the rows hold
	// only that triangle. If transposed, they are the columns.
	rows       [][]cell
	triangle   string
	transposed bool
	// factor multiplies every entry, unless it is nil.
	factor    *big.Rat
	longs     []longNumber
	longBytes int
	// places is the inverse of denominators.
	denominators []uint64
	places       map[uint64]int
	notes        []string
}

func (g *grid) at(i, j int) cell {
	switch {
	case g.triangle == "lower":
		i, j = max(i, j), min(i, j)
	case g.triangle == "upper":
		i, j = min(i, j), max(i, j)-min(i, j)
	case g.transposed:
		i, j = j, i
	}
	if g.rows[i] == nil {
		return cell{}
	}
	return g.rows[i][j]
}

// slot returns the place of entry (i, j) of a sparse matrix.
func (g *grid) slot(i, j int) *cell {
	if g.rows[i] == nil {
		g.rows[i] = make([]cell, g.order)
	}
	return &g.rows[i][j]
}

// reshape cuts a flat list into the rows of the grid's order and triangle.
func (g *grid) reshape(cells []cell) {
	g.rows = make([][]cell, g.order)
	for i := range g.rows {
		length := rowLength(g.triangle, g.order, i)
		g.rows[i], cells = cells[:length], cells[length:]
	}
}

func rowLength(triangle string, order, i int) int {
	switch triangle {
	case "lower":
		return i + 1
	case "upper":
		return order - i
	}
	return order
}

// A scaling is what one kind of cell is multiplied by, over the common denominator.
type scaling struct {
	kind kind
	exp  int16
}

// matrix returns the symmetric matrix with entries entry(i, j), j ≤ i.
func (g *grid) matrix(entry func(i, j int) cell) (*matrix.Sym, error) {
	if a := g.integers(entry); a != nil {
		return a, nil
	}
	// Find the common denominator, and the size of the numerators over it.
	den, units, size, count := big.NewInt(1), map[scaling]*big.Rat{}, 0, 0
	for i := range g.order {
		for j := range i + 1 {
			c := entry(i, j)
			v := units[scaling{c.kind, c.exp}]
			if c.kind == long {
				v = g.rat(c)
				matrix.LCM(den, v.Denom())
			} else if c.mantissa == 0 {
				continue
			} else if v == nil {
				v = g.rat(cell{mantissa: 1, exp: c.exp, kind: c.kind})
				units[scaling{c.kind, c.exp}] = v
				matrix.LCM(den, v.Denom())
			}
			size, count = size+v.Num().BitLen()/8, count+1
			if size+count*(den.BitLen()/8) > maxMemory {
				return nil, errMemory
			}
		}
	}
	factors := map[scaling]*big.Int{}
	for key, unit := range units {
		factors[key] = new(big.Int).Mul(unit.Num(), new(big.Int).Quo(den, unit.Denom()))
	}
	var t big.Int
	return matrix.FromInts(g.order, den, func(i, j int, z *big.Int) *big.Int {
		switch c := entry(i, j); {
		case c.kind == long:
			return z.Mul(t.Quo(den, g.rat(c).Denom()), g.rat(c).Num())
		case c.mantissa == 0:
			return z.SetInt64(0)
		case c.flags&negative != 0:
			return z.Neg(z.Mul(t.SetUint64(c.mantissa), factors[scaling{c.kind, c.exp}]))
		default:
			return z.Mul(t.SetUint64(c.mantissa), factors[scaling{c.kind, c.exp}])
		}
	}).Reduced(), nil
}

// integers is matrix for entries that are all short integers, and else returns nil.
func (g *grid) integers(entry func(i, j int) cell) *matrix.Sym {
	values := make([]int64, 0, matrix.Packed(g.order, 0))
	for i := range g.order {
		for j := range i + 1 {
			c := entry(i, j)
			if c.kind != decimal || c.exp != 0 || c.mantissa > math.MaxInt64 {
				return nil
			}
			values = append(values, int64(c.mantissa)*(1-2*int64(c.flags&negative)))
		}
	}
	return matrix.FromPacked(g.order, values, nil)
}

// precision returns the power of ten of the last digit of an inexact decimal,
// and the number of its digits.
func (g *grid) precision(c cell) (exp, digits int) {
	if c.kind == long {
		return g.longs[c.mantissa].exp, g.longs[c.mantissa].digits
	}
	for v := c.mantissa; v > 0; v /= 10 {
		digits++
	}
	return int(c.exp), digits
}

// lastPlace returns what the last digit or bit of c is worth, or 0 if c is exact.
func (g *grid) lastPlace(c cell) *big.Rat {
	switch size := int(c.exp) + bits.Len64(c.mantissa); {
	case c.flags&inexact == 0:
		return new(big.Rat)
	case c.kind == binary64:
		return power(2, size-53)
	case c.kind == binary32:
		return power(2, size-24)
	}
	exp, _ := g.precision(c)
	return power(10, exp)
}
