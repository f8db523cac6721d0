// Package enclosure encloses real numbers between fractions (this file), and polynomials with real coefficients
// between rational ones (polynomial.go). It computes in integers.
package enclosure

import (
	"errors"
	"math/big"
)

// An Interval holds a real number. Its ends never change.
type Interval struct{ Low, High *big.Rat }

// Exact returns the interval of one number.
func Exact(v *big.Rat) Interval { return Interval{v, v} }

// IsExact reports whether it is one.
func (v Interval) IsExact() bool { return v.Low == v.High || v.Low.Cmp(v.High) == 0 }

// The errors of a function at a value where it is not defined. With ErrUnsure more digits may tell.
var (
	ErrNegative = errors.New("this is the root of a negative number")
	ErrZero     = errors.New("this divides by zero")
	ErrLarge    = errors.New("this angle is above the limit of 2^64")
	ErrUnsure   = errors.New("this is too near zero for its sign to be known")
)

// floor returns ⌊v·2^bits⌋.
func floor(v *big.Rat, bits int) *big.Int {
	z := new(big.Int).Lsh(v.Num(), uint(bits))
	return z.Div(z, v.Denom())
}

// fixed returns (z + offset)/2^bits.
func fixed(z *big.Int, offset int64, bits int) *big.Rat {
	return new(big.Rat).SetFrac(new(big.Int).Add(z, big.NewInt(offset)), new(big.Int).Lsh(big.NewInt(1), uint(bits)))
}

// RationalRoot returns the square root of v ≥ 0 if that is rational, and else nil.
func RationalRoot(v *big.Rat) *big.Rat {
	root := new(big.Rat).SetFrac(new(big.Int).Sqrt(v.Num()), new(big.Int).Sqrt(v.Denom()))
	if new(big.Rat).Mul(root, root).Cmp(v) != 0 {
		return nil
	}
	return root
}

// Sqrt encloses the root, with the given bits after the point. A rational root is exact.
func (v Interval) Sqrt(bits int) (Interval, error) {
	switch {
	case v.High.Sign() < 0:
		return v, ErrNegative
	case v.Low.Sign() < 0:
		return v, ErrUnsure
	case v.IsExact() && RationalRoot(v.Low) != nil:
		return Exact(RationalRoot(v.Low)), nil
	}
	low, high := floor(v.Low, 2*bits), floor(v.High, 2*bits)
	return Interval{fixed(low.Sqrt(low), 0, bits), fixed(high.Sqrt(high), 1, bits)}, nil
}

// Inverse encloses 1/v.
func (v Interval) Inverse(bits int) (Interval, error) {
	switch {
	case v.Low.Sign() == 0 && v.High.Sign() == 0:
		return v, ErrZero
	case v.Low.Sign()*v.High.Sign() <= 0:
		return v, ErrUnsure
	case v.IsExact():
		return Exact(new(big.Rat).Inv(v.Low)), nil
	}
	return Interval{fixed(floor(new(big.Rat).Inv(v.High), bits), 0, bits), fixed(floor(new(big.Rat).Inv(v.Low), bits), 1, bits)}, nil
}

// guard bits make room for the errors of a series.
const guard = 32

// Pi encloses π, as 16·arctan(1/5) − 4·arctan(1/239).
func Pi(bits int) Interval {
	bits += guard
	sum, slack := new(big.Int), int64(0)
	for _, part := range [][2]int64{{16, 5}, {-4, 239}} {
		// The power is 2^bits/m^k rounded down. So each term is off by less than 1, and so is the alternating tail.
		power, weight := new(big.Int).Lsh(big.NewInt(1), uint(bits)), big.NewInt(part[0])
		power.Quo(power, big.NewInt(part[1]))
		for k := int64(1); ; k += 2 {
			slack += max(part[0], -part[0])
			if power.Sign() == 0 {
				break
			}
			term := new(big.Int).Quo(power, big.NewInt(k))
			sum.Add(sum, term.Mul(term, weight))
			weight.Neg(weight)
			power.Quo(power, big.NewInt(part[1]*part[1]))
		}
	}
	return Interval{fixed(sum, -slack, bits), fixed(sum, slack, bits)}
}

// Cos encloses the cosine.
func (v Interval) Cos(bits int) (Interval, error) { return v.wave(0, bits) }

// Sin encloses the sine.
func (v Interval) Sin(bits int) (Interval, error) { return v.wave(1, bits) }

// wave sums the series whose first term is x^first, at a point x of v less some whole turns. Neither function has a slope above 1.
func (v Interval) wave(first int64, bits int) (Interval, error) {
	const mostBits = 64
	if v.Low.Sign() == 0 && v.High.Sign() == 0 {
		return Exact(big.NewRat(1-first, 1)), nil
	} else if floor(v.Low, 0).BitLen() > mostBits {
		return v, ErrLarge
	}
	pi := Pi(bits + mostBits)
	halves := new(big.Rat).SetInt(floor(new(big.Rat).Quo(v.Low, new(big.Rat).Add(pi.Low, pi.Low)), 0))
	halves.Add(halves, halves)
	width := new(big.Rat).Sub(pi.High, pi.Low)
	width.Abs(width.Mul(width, halves))
	width.Add(width, new(big.Rat).Sub(v.High, v.Low))
	bits += guard
	// Now 0 ≤ x < 7, and it is within the width and one unit of the angle.
	x := floor(new(big.Rat).Sub(v.Low, halves.Mul(halves, pi.Low)), bits)
	term, sum, square := new(big.Int).Lsh(big.NewInt(1), uint(bits)), new(big.Int), new(big.Int).Mul(x, x)
	if first == 1 {
		term.Set(x)
	}
	// An error of one unit grows by the later factors to less than e^7 in all. From k = 8 on the terms fall and alternate.
	const growth, falling = 1100, 8
	k := first
	for ; term.Sign() != 0 || k < falling; k += 2 {
		sum.Add(sum, term)
		term.Quo(term.Mul(term, square), new(big.Int).Lsh(big.NewInt(-(k+1)*(k+2)), uint(2*bits)))
	}
	slack := fixed(floor(width, bits), growth*(k+2), bits)
	return Interval{new(big.Rat).Sub(fixed(sum, 0, bits), slack), new(big.Rat).Add(fixed(sum, 0, bits), slack)}, nil
}
