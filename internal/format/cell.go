package format

import (
	"math"
	"math/big"
	"math/bits"
)

type kind uint8

const (
	decimal  kind = iota // ±mantissa·10^exp
	binary64             // ±mantissa·2^exp, from a float64
	binary32             // the same, from a float32 or less
	fraction             // ±mantissa/grid.denominators[exp]
	long                 // grid.longs[mantissa]
	blank                // an empty cell
	word                 // no number; mantissa is the length of its text
)

// A cell is an entry as it was written, in 16 bytes. The zero value is 0.
type cell struct {
	mantissa uint64
	offset   uint32
	exp      int16
	kind     kind
	flags    uint8
}

const (
	negative = 1 << iota
	// inexact marks a float, or a decimal with a point or an exponent.
	inexact
)

func (c cell) isNumber() bool { return c.kind < blank }

// A longNumber does not fit a cell. If it is inexact, its last digit is worth
// 10^exp, and it has that many digits.
type longNumber struct {
	value       *big.Rat
	exp, digits int
}

func power(base int64, exp int) *big.Rat {
	p := new(big.Int).Exp(big.NewInt(base), big.NewInt(int64(max(exp, -exp))), nil)
	if exp < 0 {
		return new(big.Rat).SetFrac(big.NewInt(1), p)
	}
	return new(big.Rat).SetInt(p)
}

// rat returns the value of a number. The caller must not change it.
func (g *grid) rat(c cell) *big.Rat {
	v := new(big.Rat).SetUint64(c.mantissa)
	switch c.kind {
	case long:
		return g.longs[c.mantissa].value
	case fraction:
		v.Quo(v, new(big.Rat).SetUint64(g.denominators[c.exp]))
	case decimal:
		v.Mul(v, power(10, int(c.exp)))
	default:
		v.Mul(v, power(2, int(c.exp)))
	}
	if c.flags&negative != 0 {
		v.Neg(v)
	}
	return v
}

// keep stores a number that does not fit a cell. Past the limit on memory it
// returns a word, and grid.notNumber says why.
func (g *grid) keep(n longNumber, flags uint8) cell {
	if g.longBytes += 128 + (n.value.Num().BitLen()+n.value.Denom().BitLen())/8; g.longBytes > maxMemory/4 {
		return cell{kind: word}
	}
	g.longs = append(g.longs, n)
	return cell{mantissa: uint64(len(g.longs) - 1), kind: long, flags: flags & inexact}
}

func integerCell(v int64) cell {
	if v < 0 {
		return cell{mantissa: uint64(-v), flags: negative}
	}
	return cell{mantissa: uint64(v)}
}

// floatCell returns the exact value of a float, or a word if it is not finite.
func floatCell(v float64, k kind) cell {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return cell{kind: word}
	}
	if v == math.Trunc(v) && math.Abs(v) < 1<<24 {
		return integerCell(int64(v))
	}
	mantissa, exp := math.Frexp(v)
	c := integerCell(int64(mantissa * (1 << 53)))
	zeros := bits.TrailingZeros64(c.mantissa)
	return cell{mantissa: c.mantissa >> zeros, exp: int16(exp - 53 + zeros), kind: k, flags: c.flags | inexact}
}
