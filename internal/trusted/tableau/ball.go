package tableau

import (
	"encoding/binary"
	"math/big"
	"math/bits"
)

// FractionBits is the number of bits after the point in a ball.
const FractionBits = 96

// A ball is the interval (mid ± rad)·2^−96, with mid = hi·2^64 + lo. Its
// magnitude is (|mid| + rad)/2^64, in the units of hi.
//
// The overflow invariant: each set of balls has an extent that bounds their
// magnitudes and radii, and both bounds are below limit. Before a set takes
// products, extent.absorb widens its extent, and the work is done another way if
// that breaks the invariant. All the constants below follow from it.
type ball struct {
	hi  int64
	lo  uint64
	rad uint64
}

const (
	// limit leaves two spare bits in a signed word, so that up to four magnitudes
	// or radii can be added before they are compared with it.
	limitBits = 61
	limit     = 1 << limitBits
	// unitBits is the place of the number 1 in hi, and wholeBits what fits above it.
	unitBits  = FractionBits - 64
	wholeBits = limitBits - unitBits
	// headroom is the bit length, before the point, of the entries of a freshly
	// scaled S: the product of two of them still fits.
	headroom = wholeBits / 2
	// reciprocalBits is that of an inverse, with a bit to spare for its correction.
	reciprocalBits = wholeBits - 1
	// weightBits is that of the N of a cover, which is added to S before any check.
	weightBits = wholeBits - 2

	// wordSlack turns |hi| into a magnitude: lo and rad each add less than 1.
	wordSlack = 2
	// radiusSlack covers the truncations in subMul: 2 for the midpoint and 1 for
	// each of the two terms of the radius.
	radiusSlack = 2 + 1 + 1
	// magnitudeSlack covers what a product adds beyond that of the magnitudes: 1
	// for truncating that, 1 for the radius, which is below limit, and the
	// wordSlack of measuring the result again.
	magnitudeSlack = 1 + 1 + wordSlack
)

// fresh returns the extent of entries below 2^headroom with radii up to rad.
func fresh(rad uint64) extent { return extent{1<<(unitBits+headroom) + wordSlack, rad} }

// sign returns the sign of every point of b, if they agree.
func (b ball) sign() (sign int, known bool) {
	switch {
	case b.hi > 0 || b.hi == 0 && b.lo > b.rad:
		return 1, true
	case b.hi < -1 || b.hi == -1 && b.lo <= ^b.rad:
		return -1, true
	}
	return 0, b == ball{}
}

func (b ball) neg() ball {
	lo, borrow := bits.Sub64(0, b.lo, 0)
	return ball{-b.hi - int64(borrow), lo, b.rad}
}

func (b ball) add(c ball) ball {
	lo, carry := bits.Add64(b.lo, c.lo, 0)
	return ball{b.hi + c.hi + int64(carry), lo, b.rad + c.rad}
}

// A factor is a ball prepared for multiplication.
type factor struct {
	hi, lo uint64 // |mid|
	rad    uint64
	mag    uint64 // at least (|mid| + rad)/2^64; zero only for an exact zero
	minus  uint64 // all ones if mid < 0
}

func (b ball) factor() factor {
	if b == (ball{}) {
		return factor{}
	}
	minus := uint64(b.hi >> 63)
	if minus != 0 {
		b = b.neg()
	}
	return factor{uint64(b.hi), b.lo, b.rad, uint64(b.hi) + wordSlack, minus}
}

// subMul subtracts x·y from z. The caller has made room with extent.absorb.
func (z *ball) subMul(x, y *factor) {
	if x.mag == 0 || y.mag == 0 {
		return
	}
	// Bits 96 to 223 of |x|·|y|, short by less than 2.
	w1, _ := bits.Mul64(x.lo, y.lo)
	w3, w2 := bits.Mul64(x.hi, y.hi)
	a2, a1 := bits.Mul64(x.hi, y.lo)
	b2, b1 := bits.Mul64(x.lo, y.hi)
	w1, carry := bits.Add64(w1, a1, 0)
	w2, carry = bits.Add64(w2, a2, carry)
	w3, _ = bits.Add64(w3, 0, carry)
	w1, carry = bits.Add64(w1, b1, 0)
	w2, carry = bits.Add64(w2, b2, carry)
	w3, _ = bits.Add64(w3, 0, carry)
	// Add the two's complement, unless the product is negative.
	flip := ^(x.minus ^ y.minus)
	lo, carry := bits.Add64(z.lo, (w2<<32|w1>>32)^flip, flip&1)
	hi, _ := bits.Add64(uint64(z.hi), (w3<<32|w2>>32)^flip, carry)
	z.hi, z.lo = int64(hi), lo
	if x.lo|y.lo|x.rad|y.rad != 0 {
		p1, p0 := bits.Mul64(x.mag, y.rad)
		q1, q0 := bits.Mul64(y.mag, x.rad)
		z.rad += (p1+q1)<<32 + p0>>32 + q0>>32 + radiusSlack
	}
}

// An extent bounds the magnitudes and radii of a set of balls.
type extent struct{ mag, rad uint64 }

func (e *extent) include(f *factor) { e.mag, e.rad = max(e.mag, f.mag), max(e.rad, f.rad) }

// absorb widens e by one product of balls within x and y. It reports false if
// that breaks the overflow invariant.
func (e *extent) absorb(x, y extent) bool {
	scaled := func(a, b uint64) uint64 {
		hi, lo := bits.Mul64(a, b)
		if hi >= limit>>(64-unitBits) {
			return limit
		}
		return hi<<(64-unitBits) | lo>>unitBits
	}
	e.mag += scaled(x.mag, y.mag) + magnitudeSlack
	e.rad += scaled(x.mag, y.rad) + scaled(y.mag, x.rad) + radiusSlack
	return e.mag < limit && e.rad < limit
}

// reciprocal encloses 1/b. It reports false unless b is positive and far
// enough from zero for the result to fit.
func (b ball) reciprocal() (factor, bool) {
	if b.hi < 1<<(unitBits-reciprocalBits) {
		return factor{}, false
	}
	// Any r near 1/b will do: take 2^126 over the leading word of b.
	shift := uint(bits.LeadingZeros64(uint64(b.hi)))
	q, _ := bits.Div64(1<<62, 0, uint64(b.hi)<<shift|b.lo>>(64-shift))
	r := ball{hi: int64(q >> (62 - shift)), lo: q << (shift + 2)}
	// With e = 1 − b·r and |e| < 1/2, 1/b lies within 2|r|e² of r + r·e.
	bf, rf, e := b.factor(), r.factor(), ball{hi: 1 << unitBits}
	if room := (extent{}); !room.absorb(extent{bf.mag, bf.rad}, extent{rf.mag, 0}) {
		return factor{}, false
	}
	e.subMul(&bf, &rf)
	ef := e.neg().factor()
	if room := (extent{mag: rf.mag}); ef.hi != 0 || ef.lo >= limit || !room.absorb(extent{ef.mag, ef.rad}, extent{rf.mag, 0}) {
		return factor{}, false
	}
	r.subMul(&rf, &ef)
	if size := ef.lo + ef.rad; size != 0 {
		square, _ := bits.Mul64(size, size)     // e² < (square + 1)·2^−128
		tail, _ := bits.Mul64(square+1, rf.mag) // |r|e² < (tail + 1)·2^−96
		r.rad += 2 * (tail + 1)
	}
	return r.factor(), r.rad < limit
}

// ballOfInt64 encloses v·2^shift units, which must be less than 2^125.
func ballOfInt64(v int64, shift int) ball {
	switch {
	case v == 0:
		return ball{}
	case shift >= 64:
		return ball{hi: v << (shift - 64)}
	case shift >= 0:
		return ball{hi: v >> (64 - shift), lo: uint64(v) << shift}
	}
	return ball{hi: v >> 63, lo: uint64(v >> -shift), rad: 1}
}

// ballOfInt encloses v·2^shift units, which must be less than 2^125.
func ballOfInt(v *big.Int, shift int, scratch *big.Int) ball {
	var b ball
	if v.Sign() == 0 {
		return b
	}
	if shift >= 0 {
		scratch.Lsh(v, uint(shift))
	} else if scratch.Rsh(v, uint(-shift)); v.TrailingZeroBits() < uint(-shift) {
		b.rad = 1
	}
	var buf [16]byte
	scratch.FillBytes(buf[:])
	b.hi, b.lo = int64(binary.BigEndian.Uint64(buf[:8])), binary.BigEndian.Uint64(buf[8:])
	if scratch.Sign() < 0 {
		return b.neg()
	}
	return b
}
