package tableau

import (
	"math/bits"
	"slices"
)

// The first tier keeps each number in one word, with wordPoint bits after the
// point. The overflow invariant of the balls holds for it too: every magnitude
// and radius stays below limit.
const (
	wordPoint = 52
	// ratioBits is the bit length of a quotient before the point.
	ratioBits = limitBits - wordPoint
	// Lanes is the number of words that Loops may take at a time. Rows are padded to a multiple of it.
	Lanes = 4
	// siftBits is the length to which Sift cuts its factors, so that two products fit a word.
	siftBits = 30
)

// product returns the two words of x·y.
func product(x, y int64) (hi int64, lo uint64) {
	high, lo := bits.Mul64(uint64(x), uint64(y))
	return int64(high) - x>>63&y - y>>63&x, lo
}

// times returns x·y in fixed point, rounded down.
func times(x, y int64) int64 {
	hi, lo := product(x, y)
	return hi<<(64-wordPoint) | int64(lo>>wordPoint)
}

// above returns a bound above x·y in fixed point for x, y ≥ 0, or limit if that is less.
func above(x, y int64) int64 {
	hi, lo := bits.Mul64(uint64(x), uint64(y))
	if hi >= limit>>(64-wordPoint) {
		return limit
	}
	return int64(hi<<(64-wordPoint)|lo>>wordPoint) + 1
}

// high returns x·y/2^64, rounded down.
func high(x, y int64) int64 {
	hi, _ := product(x, y)
	return hi
}

// A divisor divides by one positive word.
type divisor struct {
	inverse     uint64
	left, right uint8
}

// divisorSlack bounds the error of a quotient: 1/2 each from the shift and the inverse, and 1 from rounding.
const divisorSlack = 2

func newDivisor(p int64) divisor {
	shift := bits.LeadingZeros64(uint64(p)) - 1
	inverse, _ := bits.Div64(1<<61-1, ^uint64(0), uint64(p)<<shift) // about 2^125 over p·2^shift
	return divisor{inverse, uint8(max(shift-ratioBits, 0)), uint8(max(ratioBits-shift, 0))}
}

// divide returns x/p in fixed point, for 0 ≤ x < p·2^ratioBits.
func (d divisor) divide(x int64) int64 {
	hi, _ := bits.Mul64(uint64(x)<<(d.left&63)>>(d.right&63), d.inverse)
	return int64(hi)
}

// Loops holds the inner loops of the first tier. The checker runs those of
// Portable. A solver may bring others, which must give the same bits.
type Loops struct {
	// Update sets out[k] to row[from[k]] − f·ratio[k], in fixed point and with the product rounded down.
	Update func(out, row []int64, from []int32, ratio []int64, f int64)
	// Sift cuts diag[k] and column[k] by a shift to the right, and forms
	// diag[k]·s.Pivot − column[k]². It sets bit k of keep if that is above s.Margin,
	// and of gone if it is below −s.Margin and the whole column[k] is above s.Radius.
	Sift func(column, diag []int64, s *Sieve, keep, gone Set)
	// Signs sets bit k of positive if row[k] ≥ −radius, and counts the entries within the radius of zero.
	Signs func(row []int64, radius int64, positive Set) int
}

// A Sieve holds the constants of a call of Sift.
type Sieve struct{ Pivot, Shift, Margin, Radius int64 }

// Portable has them in plain Go.
var Portable = Loops{
	Update: func(out, row []int64, from []int32, ratio []int64, f int64) {
		from, ratio = from[:len(out)], ratio[:len(out)]
		for k := range out {
			out[k] = row[from[k]] - times(f, ratio[k])
		}
	},
	Sift: func(column, diag []int64, s *Sieve, keep, gone Set) {
		pivot, shift, margin, radius := s.Pivot, s.Shift&63, s.Margin, s.Radius
		for w := range keep {
			var kept, lost uint64
			columns := column[64*w : min(64*w+64, len(column))]
			diags := diag[64*w:][:len(columns)]
			for k := len(columns) - 1; k >= 0; k-- {
				c := columns[k]
				minor := (diags[k]>>shift)*pivot - (c>>shift)*(c>>shift)
				kept = kept<<1 | uint64(margin-minor)>>63
				lost = lost<<1 | uint64((minor+margin)&(radius-c))>>63
			}
			keep[w], gone[w] = kept, lost
		}
	},
	Signs: func(row []int64, radius int64, positive Set) int {
		var unclear uint64
		for w := range positive {
			var word uint64
			for _, v := range slices.Backward(row[64*w : min(64*w+64, len(row))]) {
				word = word<<1 | uint64(-radius-1-v)>>63
				unclear += word & (uint64(v-radius-1) >> 63)
			}
			positive[w] = word
		}
		return int(unclear)
	},
}

// A Set holds small numbers in a bit each.
type Set []uint64

// Has reports whether k is in the set.
func (s Set) Has(k int) bool { return s[k>>6]>>(k&63)&1 != 0 }

// Add puts k in the set.
func (s Set) Add(k int) { s[k>>6] |= 1 << (k & 63) }

// Remove takes k out of the set.
func (s Set) Remove(k int) { s[k>>6] &^= 1 << (k & 63) }

// Common counts the members that are also in other.
func (s Set) Common(other Set) int {
	count := 0
	for w, word := range s {
		count += bits.OnesCount64(word & other[w])
	}
	return count
}

// All yields the members in increasing order.
func (s Set) All(yield func(int) bool) {
	for w, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(w<<6 | bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// NewSet returns the set of the given members, which are below size.
func NewSet(size int, members []int) Set {
	s := make(Set, setWords(size))
	for _, k := range members {
		s.Add(k)
	}
	return s
}

func setWords(size int) int { return (size + 63) / 64 }

// full makes s hold all numbers below size.
func (s Set) full(size int) Set {
	s = resize(s, setWords(size))
	for w := range s {
		s[w] = ^uint64(0) >> max(64*(w+1)-size, 0)
	}
	return s
}
