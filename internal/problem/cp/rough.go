package cp

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// thin is the scaled tolerance below which a matrix is too near the boundary for a fit with a margin.
const thin = 1e-5

// rough returns a block for the user's matrix, if this one is that plus a thin tolerance ε, or nil.
// Any B whose BBᵀ is within ε of the user's matrix leaves a dominant rest. The rough block has the
// zeros and the rank that the matrix has up to ε, which the tolerance hides.
func (b *block) rough() *block {
	if b.Tolerance == nil || len(b.places) != b.whole.Order() {
		return nil
	}
	epsilon := new(big.Rat).Mul(b.Tolerance, new(big.Rat).SetInt(b.whole.Den()))
	size, _ := new(big.Rat).Mul(epsilon, rational.PowerOfTwo(2*slices.Min(b.exp))).Float64()
	if size > thin || size == 0 {
		return nil
	}
	user := b.Given.Affine(new(big.Rat).SetInt(b.whole.Den()), new(big.Rat))
	r := &block{solver: b.solver, n: b.n, exp: b.exp, scaled: dense.New(b.n, b.n), distance: 1}
	// Only the signs of its a are used.
	r.a = matrix.FromInt64(b.n, func(i, j int) int64 {
		v := user.At(i, j)
		if new(big.Rat).Add(v, v).Cmp(epsilon) <= 0 {
			return 0
		}
		scaled, _ := new(big.Rat).Mul(v, rational.PowerOfTwo(b.exp[i]+b.exp[j])).Float64()
		r.scaled.SetSym(i, j, scaled)
		return 1
	})
	r.decomposeUpTo(size)
	r.accept = func(vectors [][]float64) []matrix.Term {
		for _, x := range vectors {
			for i, v := range x {
				x[i] = max(v, 0)
			}
		}
		return b.roundOff(vectors, -math.Ilogb(size), slices.Repeat(matrix.Vector{big.NewInt(1)}, b.n))
	}
	r.enough = size / 4
	return r
}

// decomposeUpTo is decompose in floating point. It stops at a pivot below the given size.
func (b *block) decomposeUpTo(size float64) {
	const noise = 1e-13
	rest := new(dense.Mat).Copy(b.scaled)
	var columns [][]float64
	for len(columns) < b.n {
		p := slices.MaxFunc(matrix.All(b.n), func(i, j int) int { return cmp.Compare(rest.At(i, i), rest.At(j, j)) })
		if rest.At(p, p) < max(size, noise) {
			break
		}
		column := slices.Clone(rest.Row(p))
		dense.Scale(1/math.Sqrt(column[p]), column)
		for i, v := range column {
			dense.Axpy(-v, column, rest.Row(i))
		}
		b.basis, columns = append(b.basis, p), append(columns, column)
	}
	b.setFactor(columns)
}
