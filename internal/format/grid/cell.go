package grid

import (
	"math"
	"math/big"
	"math/bits"
)

// Kind says how a cell holds its content.
type Kind uint8

// The kinds of cell.
const (
	Decimal  Kind = iota // ±mantissa·10^exp
	Binary64             // ±mantissa·2^exp, from a float64
	Binary32             // the same, from a float32 or less
	Fraction             // ±mantissa/grid.denominators[exp]
	Long                 // grid.longs[mantissa]
	Symbolic             // a formula, whose place its parser knows
	Blank                // an empty cell
	Word                 // no number; mantissa is the length of its text
)

// A Cell is an entry as it was written, in 16 bytes. The zero value is 0.
type Cell struct {
	Mantissa uint64
	Offset   uint32
	Exp      int16
	Kind     Kind
	Flags    uint8
}

// The flags of a cell.
const (
	Negative = 1 << iota
	// Inexact marks a float, or a decimal with a point or an exponent.
	Inexact
)

// IsNumber reports whether the cell is neither empty nor a word.
func (c Cell) IsNumber() bool { return c.Kind < Blank }

// Infinity returns the sign of a float that is infinite, and else 0.
func (c Cell) Infinity() int {
	if c.Kind != Word {
		return 0
	}
	return int(c.Exp)
}

// Integer returns the value of a cell that is written as a small whole number, or −1.
func (c Cell) Integer() int {
	if c.Kind != Decimal || c.Exp != 0 || c.Flags != 0 || c.Mantissa > 1<<40 {
		return -1
	}
	return int(c.Mantissa)
}

// Whole is Integer for a number that a spreadsheet may have written as 2.00 or 2E+00.
func (c Cell) Whole() int {
	for c.Kind == Decimal && c.Exp < 0 && c.Mantissa%10 == 0 {
		c.Mantissa, c.Exp = c.Mantissa/10, c.Exp+1
	}
	c.Flags &^= Inexact
	return c.Integer()
}

// Sign returns the sign of a number.
func (g *Grid) Sign(c Cell) int {
	switch {
	case c.Kind == Long:
		return g.Longs[c.Mantissa].Mantissa.Sign()
	case c.Mantissa == 0:
		return 0
	}
	return 1 - 2*int(c.Flags&Negative)
}

// Negate returns the cell of −c.
func (g *Grid) Negate(c Cell) Cell {
	if c.Kind != Long {
		c.Flags ^= Negative
		return c
	}
	n := g.Longs[c.Mantissa]
	g.Longs = append(g.Longs, LongNumber{new(big.Rat).Neg(n.Mantissa), n.Exp, n.Digits})
	c.Mantissa = uint64(len(g.Longs) - 1)
	return c
}

// Exact returns a cell for a value that was computed, or a word past the limit on memory.
func (g *Grid) Exact(v *big.Rat, offset int) Cell {
	var c Cell
	if v.IsInt() && v.Num().BitLen() < 63 {
		c = IntegerCell(v.Num().Int64())
	} else {
		c = g.keep(LongNumber{Mantissa: v}, 0)
	}
	c.Offset = uint32(offset)
	return c
}

// A LongNumber does not fit a cell. It is Mantissa·10^Exp, and is multiplied out only when it is needed.
// If it is inexact, it has that many digits.
type LongNumber struct {
	Mantissa    *big.Rat
	Exp, Digits int
}

func (n LongNumber) value() *big.Rat {
	if n.Exp == 0 {
		return n.Mantissa
	}
	return new(big.Rat).Mul(n.Mantissa, power(10, n.Exp))
}

// Full reports whether the long numbers have passed the limit on memory.
func (g *Grid) Full() bool { return g.LongBytes > maxMemory/4 }

func power(base int64, exp int) *big.Rat {
	p := new(big.Int).Exp(big.NewInt(base), big.NewInt(int64(max(exp, -exp))), nil)
	if exp < 0 {
		return new(big.Rat).SetFrac(big.NewInt(1), p)
	}
	return new(big.Rat).SetInt(p)
}

// Rat returns the value of a number. The caller must not change it.
func (g *Grid) Rat(c Cell) *big.Rat {
	v := new(big.Rat).SetUint64(c.Mantissa)
	switch c.Kind {
	case Long:
		return g.Longs[c.Mantissa].value()
	case Fraction:
		v.Quo(v, new(big.Rat).SetUint64(g.denominators[c.Exp]))
	case Decimal:
		v.Mul(v, power(10, int(c.Exp)))
	default:
		v.Mul(v, power(2, int(c.Exp)))
	}
	if c.Flags&Negative != 0 {
		v.Neg(v)
	}
	return v
}

// keep stores a number that does not fit a cell. Past the limit on memory it
// returns a word, and grid.notNumber says why.
func (g *Grid) keep(n LongNumber, flags uint8) Cell {
	g.LongBytes += 128 + (n.Mantissa.Num().BitLen()+n.Mantissa.Denom().BitLen()+max(n.Exp, -n.Exp)*10/3)/8
	if g.Full() {
		return Cell{Kind: Word}
	}
	g.Longs = append(g.Longs, n)
	return Cell{Mantissa: uint64(len(g.Longs) - 1), Kind: Long, Flags: flags & Inexact}
}

// IntegerCell returns the cell of v.
func IntegerCell(v int64) Cell {
	if v < 0 {
		return Cell{Mantissa: uint64(-v), Flags: Negative}
	}
	return Cell{Mantissa: uint64(v)}
}

// FloatCell returns the exact value of a float, or a word if it is not finite.
func FloatCell(v float64, k Kind) Cell {
	if math.IsNaN(v) {
		return Cell{Kind: Word}
	} else if math.IsInf(v, 0) {
		return Cell{Kind: Word, Exp: int16(math.Copysign(1, v))}
	}
	if v == math.Trunc(v) && math.Abs(v) < 1<<24 {
		return IntegerCell(int64(v))
	}
	mantissa, exp := math.Frexp(v)
	c := IntegerCell(int64(mantissa * (1 << 53)))
	zeros := bits.TrailingZeros64(c.Mantissa)
	return Cell{Mantissa: c.Mantissa >> zeros, Exp: int16(exp - 53 + zeros), Kind: k, Flags: c.Flags | Inexact}
}
