package tableau

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

// LongBits is the length of the entries beyond which an exact column costs far more than a sweep.
const LongBits = 192

// Precisions returns those at which to sweep a nearly singular matrix. The last tells its least digit.
func Precisions(a *matrix.Sym) []uint {
	const spare = 2 * LongBits
	all := []uint{spare}
	for last := uint(spare); int(last) < a.Bits()+spare; all = append(all, last) {
		last += last / 2
	}
	return all
}

// NearlyStationary estimates a.Stationary at a precision. It returns nil unless A_II seems definite.
func NearlyStationary(a *matrix.Sym, index []int, j int, precision uint) matrix.Vector {
	k, s := len(index), newSweep(a, append(slices.Clip(index), j), precision)
	if !s.eliminate(k) {
		return nil
	}
	z, least := matrix.NewVector(k+1), slices.Min(s.exp)
	for r, v := range z[:k] {
		v.Neg(v.Lsh(&s.m[matrix.Packed(k, r)].mid, uint(s.exp[r]-least)))
	}
	z[k].Lsh(big.NewInt(1), precision+uint(s.exp[k]-least))
	return z
}

// definiteAt reports whether a sweep at that precision shows A definite on the indices.
func definiteAt(a *matrix.Sym, index []int, precision uint) bool {
	return newSweep(a, index, precision).eliminate(len(index))
}

// Swept returns the node (I, C), or nil unless one of the precisions shows A_II definite and gives sharp balls.
func Swept(a *matrix.Sym, fixed, free []int, precisions ...uint) *Node {
	return (*Memo)(nil).swept(a, fixed, free, precisions...)
}

func (m *Memo) swept(a *matrix.Sym, fixed, free []int, precisions ...uint) *Node {
	n := Root(a, free)
	n.fixed, n.rowExp, n.memo = slices.Clone(fixed), make([]int, len(fixed)), m
	n.t, n.diag = make([]ball, len(fixed)*len(free)), make([]ball, len(free))
	if !slices.ContainsFunc(precisions, n.rebuildAt) {
		return nil
	}
	return n
}
