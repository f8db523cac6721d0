package cp

import (
	"math/big"
	"slices"

	"copos/internal/dense"
	"copos/internal/exact"
	"copos/internal/matrix"
	"copos/internal/tableau"
)

const (
	// An entry below faint times the largest is taken for zero.
	faint = 1e-5
	// A ratio snaps to a fraction within snapTolerance whose denominator has at most snapBits.
	snapTolerance, snapBits = 3e-7, 10
)

// snap takes the scaled vectors of a factorization on the boundary. Such a vector cannot move, so
// it is often fixed by its zeros, or is simple. snap subtracts all that it recognizes, and factors the rest.
func (b *block) snap(vectors [][]float64) []matrix.Term {
	var terms []matrix.Term
	var hints []matrix.Vector
	rest := b.a
	for _, x := range vectors {
		t, ok := b.recognize(x)
		if !ok || b.stopped() {
			continue
		}
		hints = append(hints, exact.Spread(t.Values, b.n, t.Index))
		if t.Weight == nil {
			continue
		}
		if next := exact.Less(rest, t); next.Nonnegative() {
			terms, rest = append(terms, t), next
		}
	}
	if len(terms) > 0 && tableau.Definiteness(rest) != tableau.Fails {
		if more, ok := b.solver.factor(rest, nil, 2); ok {
			return append(terms, more...)
		}
	}
	return b.fromDictionary(append(hints, b.roundings(vectors)...))
}

// recognize returns the exact term that x stands for. Its weight is nil if only the direction is plain.
func (b *block) recognize(x []float64) (matrix.Term, bool) {
	for _, y := range []matrix.Vector{b.byZeros(x), b.byRatios(x)} {
		if y == nil {
			continue
		}
		t, ok := exact.Peel(b.a, y)
		if ok && t.Values[0].Sign() < 0 {
			t.Values = exact.Combine(big.NewInt(-1), t.Values, new(big.Int), t.Values)
		}
		if !ok || !t.Values.InOrthant() || !b.onClique(t.Index) {
			continue
		}
		// x is about √share times the most that A holds in that direction.
		full := b.floats(t)
		along := dense.Dot(full, x) / dense.Dot(full, full)
		dense.Scale(along, full)
		dense.Axpy(-1, x, full)
		if dense.Dot(full, full) > faint*faint*dense.Dot(x, x) {
			continue
		}
		if share := along * along; share < 1-faint {
			t.Weight = simple(t.Weight.Mul(t.Weight, new(big.Rat).SetFloat64(share)), true)
		}
		return t, true
	}
	return matrix.Term{}, false
}

// simple returns a fraction near v with a short denominator, or nil. Where relative, so is the tolerance.
func simple(v *big.Rat, relative bool) *big.Rat {
	tolerance := new(big.Rat).SetFloat64(snapTolerance)
	if relative {
		tolerance.Mul(tolerance, v)
	}
	near := exact.Simplest(v, tolerance)
	if near.Denom().BitLen() > snapBits || relative && near.Num().BitLen()+near.Denom().BitLen() > 2*snapBits-4 {
		return nil
	}
	return near
}

// byZeros returns a y for which a·y vanishes where x does, or nil.
func (b *block) byZeros(x []float64) matrix.Vector {
	var rows []matrix.Vector
	for i, v := range x {
		if v < faint*slices.Max(x) {
			rows = append(rows, b.row(i))
		}
	}
	if len(rows) < b.rank()-1 || b.rank() == b.n && len(rows) > 0 {
		return nil
	}
	y := matrix.Kernel(rows, b.rank())
	if y == nil {
		return nil
	}
	return exact.Spread(y, b.n, b.basis)
}

// byRatios returns the y for which a·y is the simple vector near x on the basis, or nil.
func (b *block) byRatios(x []float64) matrix.Vector {
	top := slices.Index(x, slices.Max(x))
	ratios := make([]*big.Rat, b.n)
	for i, v := range x {
		ratios[i] = new(big.Rat)
		if v >= faint*x[top] {
			ratios[i].Mul(ratios[i].SetFloat64(v/x[top]), exact.PowerOfTwo(b.exp[top]-b.exp[i]))
			ratios[i] = simple(ratios[i], false)
		}
		if ratios[i] == nil {
			return nil
		}
	}
	v, den := exact.Common(ratios)
	if den.BitLen() > snapBits {
		return nil
	}
	return b.preimage(v)
}
