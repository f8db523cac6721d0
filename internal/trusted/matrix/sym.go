// Package matrix holds exact symmetric matrices and the exact linear algebra
// on them. Nothing in it rounds.
//
// A Sym is an integer matrix over one positive denominator. Copositivity does
// not depend on that denominator, so solvers and proofs work on the integers.
package matrix

import (
	"math/big"
	"math/bits"
	"slices"
)

// SmallBits bounds the entries that are kept as int64: |v| < 2^SmallBits.
// The spare bits let Bisect add four entries without overflow.
const SmallBits = 60

// Sym is an immutable symmetric matrix of rationals.
type Sym struct {
	n    int
	den  *big.Int
	bits int
	// Exactly one of these holds the lower triangle, row by row.
	small []int64
	large []big.Int
	// Unless start is nil, large holds only the entries other than fill: those of row i
	// are at start[i] ≤ k < start[i+1], in the increasing columns column[k].
	start, column []int
	fill          *big.Int
}

var zero, one = big.NewInt(0), big.NewInt(1)

// Packed returns the place of entry (i, j) in a lower triangle stored by rows.
func Packed(i, j int) int {
	if i < j {
		i, j = j, i
	}
	return i*(i+1)/2 + j
}

// Order returns the number of rows.
func (a *Sym) Order() int { return a.n }

// Den returns the common denominator. The caller must not change it.
func (a *Sym) Den() *big.Int { return a.den }

// Bits returns the bit length of the largest numerator.
func (a *Sym) Bits() int { return a.bits }

// Bytes estimates the memory that the entries take.
func (a *Sym) Bytes() int { return 8*len(a.small) + len(a.large)*(32+a.bits/8) }

// Small returns the numerators in Packed order, or nil if the matrix is sparse or
// one needs more than SmallBits. The caller must not change them.
func (a *Sym) Small() []int64 { return a.small }

// Sign returns the sign of entry (i, j).
func (a *Sym) Sign(i, j int) int {
	if a.large != nil {
		return a.long(i, j).Sign()
	}
	v := a.small[Packed(i, j)]
	return int(v>>63) | int(uint64(-v)>>63)
}

// Num returns the numerator of entry (i, j), in scratch or in the matrix's own
// storage. The caller must not change it.
func (a *Sym) Num(i, j int, scratch *big.Int) *big.Int {
	if a.large != nil {
		return a.long(i, j)
	}
	return scratch.SetInt64(a.small[Packed(i, j)])
}

// long returns a numerator of a matrix that is not small.
func (a *Sym) long(i, j int) *big.Int {
	if a.start == nil {
		return &a.large[Packed(i, j)]
	}
	first, end := a.start[max(i, j)], a.start[max(i, j)+1]
	if first == end || a.column[first] > min(i, j) {
		return a.fill
	}
	if k, found := slices.BinarySearch(a.column[first:end], min(i, j)); found {
		return &a.large[first+k]
	}
	return a.fill
}

// NumBits returns the bit length of the numerator of entry (i, j).
func (a *Sym) NumBits(i, j int) int {
	if a.large != nil {
		return a.long(i, j).BitLen()
	}
	return bits.Len64(abs(a.small[Packed(i, j)]))
}

// At returns entry (i, j).
func (a *Sym) At(i, j int) *big.Rat {
	return new(big.Rat).SetFrac(a.Num(i, j, new(big.Int)), a.den)
}

// Nonnegative reports whether no entry is negative.
func (a *Sym) Nonnegative() bool {
	for i := range a.n {
		for j := range i + 1 {
			if a.Sign(i, j) < 0 {
				return false
			}
		}
	}
	return true
}

// All returns the indices 0, …, n−1.
func All(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

func abs(v int64) uint64 {
	if v < 0 {
		return uint64(-v)
	}
	return uint64(v)
}
