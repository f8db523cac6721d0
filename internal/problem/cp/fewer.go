package cp

import (
	"context"
	"math/big"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// fewerOrder bounds the order for Fewer, whose numbers take bytes in its third power.
const fewerOrder = 200

// Fewer returns a factorization with the same sum. It replaces the terms on one or two indices, which make up for
// the rounding of the others, by the Cholesky factor of their sum if that has no negative entry. Their numbers are longer.
func Fewer(ctx context.Context, n int, terms []matrix.Term) []matrix.Term {
	isPair := func(t matrix.Term) bool { return len(t.Index) <= 2 }
	kept, pairs := slices.DeleteFunc(slices.Clone(terms), isPair), matrix.NewSum(n)
	if len(terms)-len(kept) <= 2*n || n > fewerOrder {
		return terms
	}
	for _, t := range terms {
		if isPair(t) {
			pairs.Add(t)
		}
	}
	sum, last := pairs.Matrix(), big.NewInt(1)
	for p, column := range sum.Columns {
		if len(column.Support()) == 0 {
			continue
		} else if !column.InOrthant() || ctx.Err() != nil {
			return terms
		}
		den := new(big.Int).Mul(column[0], last)
		last = column[0]
		kept = append(kept, rational.NewTerm(new(big.Rat).SetFrac(big.NewInt(1), den.Mul(den, sum.Den())), slices.Concat(matrix.NewVector(p), column)))
	}
	return kept
}
