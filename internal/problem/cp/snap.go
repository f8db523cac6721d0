package cp

import (
	"cmp"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// snap takes the scaled vectors of a factorization on the boundary, and makes it exact.
func (b *block) snap(vectors [][]float64) []matrix.Term {
	if b.accept != nil {
		return b.accept(vectors)
	}
	terms, hints := b.peel(vectors, sharp)
	if terms == nil {
		terms = b.fromDictionary(append(hints, b.roundings(vectors)...))
	}
	if terms == nil {
		terms = b.bundle(vectors)
	}
	return terms
}

// peel subtracts the vectors that it recognizes, and factors the rest. A vector that cannot move
// is often fixed by its zeros, or is simple. It also returns the directions that it recognized.
func (b *block) peel(vectors [][]float64, f focus) (terms []matrix.Term, hints []matrix.Vector) {
	rest := b.a
	for _, x := range merged(vectors, f.blur) {
		t, ok := b.recognize(x, f)
		if !ok || b.stopped() {
			continue
		}
		hints = append(hints, rational.Spread(t.Values, b.n, t.Index))
		if t.Weight == nil {
			continue
		}
		if next := rational.Less(rest, t); next.Nonnegative() && tableau.Definiteness(next) != tableau.Fails {
			terms, rest = append(terms, t), next
		}
	}
	if len(terms) > 0 {
		if more, ok := b.solver.factor(rest, nil, 1); ok {
			return append(terms, more...), hints
		}
	}
	return nil, hints
}

// simple returns a fraction near v with a short denominator, or nil. Where relative, so is the tolerance.
func (f focus) simple(v *big.Rat, relative bool) *big.Rat {
	tolerance := new(big.Rat).SetFloat64(f.tolerance)
	if relative {
		tolerance.Mul(tolerance, v)
	}
	near := rational.Simplest(v, tolerance)
	if near.Denom().BitLen() > f.bits || relative && near.Num().BitLen()+near.Denom().BitLen() > 2*f.bits-4 {
		return nil
	}
	return near
}

// recognize returns the exact term that x stands for. Its weight is nil if only the direction is plain.
func (b *block) recognize(x []float64, f focus) (matrix.Term, bool) {
	for _, y := range []matrix.Vector{b.byZeros(x, f), b.byRatios(x, f)} {
		if y == nil {
			continue
		}
		t, ok := rational.Peel(b.a, y)
		if ok && t.Values[0].Sign() < 0 {
			t.Values = rational.Combine(big.NewInt(-1), t.Values, new(big.Int), t.Values)
		}
		if !ok || !t.Values.InOrthant() || !b.onClique(t.Index) {
			continue
		}
		// x is about √share times the most that A holds in that direction.
		full := b.floats(t)
		along := dense.Dot(full, x) / dense.Dot(full, full)
		dense.Scale(along, full)
		dense.Axpy(-1, x, full)
		if dense.Dot(full, full) > f.blur*f.blur*dense.Dot(x, x) {
			continue
		}
		if share := along * along; share < 1-f.blur {
			t.Weight = f.simple(t.Weight.Mul(t.Weight, new(big.Rat).SetFloat64(share)), true)
		}
		return t, true
	}
	return matrix.Term{}, false
}

// byZeros returns the y for which a·y vanishes at the least entries of x, if those are small enough, or nil.
func (b *block) byZeros(x []float64, f focus) matrix.Vector {
	small := slices.DeleteFunc(matrix.All(b.n), func(i int) bool { return x[i] >= f.blur*slices.Max(x) })
	if len(small) < b.rank()-1 || b.rank() == b.n && len(small) > 0 {
		return nil
	}
	slices.SortFunc(small, func(i, j int) int { return cmp.Compare(x[i], x[j]) })
	var rows, chosen []matrix.Vector
	for _, i := range small {
		rows = append(rows, b.row(i))
	}
	for _, k := range rational.Independent(rows, b.rank()) {
		chosen = append(chosen, rows[k])
	}
	if len(chosen) < b.rank()-1 {
		return nil
	}
	return rational.Spread(matrix.Kernel(chosen[:b.rank()-1], b.rank()), b.n, b.basis)
}

// byRatios returns the y for which a·y is the simple vector near x on the basis, or nil.
func (b *block) byRatios(x []float64, f focus) matrix.Vector {
	top := slices.Index(x, slices.Max(x))
	ratios := make([]*big.Rat, b.n)
	for i, v := range x {
		ratios[i] = new(big.Rat)
		if v >= f.blur*x[top] {
			ratios[i].Mul(ratios[i].SetFloat64(v/x[top]), rational.PowerOfTwo(b.exp[top]-b.exp[i]))
			ratios[i] = f.simple(ratios[i], false)
		}
		if ratios[i] == nil {
			return nil
		}
	}
	v, den := matrix.Common(ratios)
	if den.BitLen() > f.bits {
		return nil
	}
	return b.preimage(v)
}

// faint is the share of the largest entry of a converged vector below which an entry is taken for zero.
const faint = 1e-5

// A focus says how well the vectors of a factorization are known.
type focus struct {
	// A vector may be off by the share blur, and two whose angle is below that count as one.
	blur float64
	// A ratio snaps to a fraction within tolerance whose denominator has at most the given bits.
	tolerance float64
	bits      int
}

var sharp, blurred = focus{faint, 3e-7, 10}, focus{3e-2, 5e-3, 3}
