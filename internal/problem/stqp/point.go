package stqp

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"
	"sync"

	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// normalized returns the value of Q at x/eᵀx.
func normalized(q *matrix.Sym, x matrix.Vector) *big.Rat {
	sum := rational.Sum(x)
	value := q.Value(x)
	return value.Quo(value, new(big.Rat).SetInt(sum.Mul(sum, sum)))
}

// firstPoint returns the best of many local minima, where least is Q's least entry.
func firstPoint(ctx context.Context, q *matrix.Sym, least *big.Rat, threads int) matrix.Vector {
	const workPerEntry, maxWork, leastShare = 1000, 300_000_000, 5_000_000
	// It is enough when so many starts in a row end alike, at the best value.
	const enough, alike = 8, 1e-9
	n, shifted := q.Order(), rational.Shift(q, new(big.Rat).Neg(least))
	exp := dense.Uniform(shifted)
	floats, work := new(dense.Mat).Load(shifted, exp), min(workPerEntry*n*n, maxWork)
	minimizers := make([]*descent.Minimizer, max(min(threads, work/leastShare), 1))
	var running sync.WaitGroup
	for k := range minimizers {
		m := descent.NewMinimizer(floats, uint64(k))
		minimizers[k] = m
		running.Go(func() {
			m.Next()
			for same := 0; m.Work < work/len(minimizers) && same < enough && ctx.Err() == nil; same++ {
				best := m.BestValue
				if _, value := m.Next(); math.Abs(value-best) > alike*best {
					same = 0
				}
			}
		})
	}
	running.Wait()
	best := slices.MinFunc(minimizers, func(a, b *descent.Minimizer) int { return cmp.Compare(a.BestValue, b.BestValue) })
	return dense.Integers(best.Best, exp)
}

// stationary returns a point no higher than x ≥ 0 that is stationary on its face of the simplex.
func stationary(q *matrix.Sym, x matrix.Vector) matrix.Vector {
	return rational.Stationary(q, slices.Repeat(matrix.Vector{big.NewInt(1)}, len(x)), x)
}
