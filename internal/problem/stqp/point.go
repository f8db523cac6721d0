package stqp

import (
	"cmp"
	"context"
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
			for m.Work < work/len(minimizers) && ctx.Err() == nil {
				m.Next()
			}
		})
	}
	running.Wait()
	best := slices.MinFunc(minimizers, func(a, b *descent.Minimizer) int { return cmp.Compare(a.BestValue, b.BestValue) })
	return dense.Integers(best.Best, exp)
}

// stationary returns a point no higher than x ≥ 0 that is stationary on its face
// of the simplex. Each step is exact, and either arrives or loses a coordinate.
func stationary(q *matrix.Sym, x matrix.Vector) matrix.Vector {
	for {
		// Solve Q_JJ·s = λe on the support J.
		support := x.Support()
		k := len(support)
		rows := make([]matrix.Vector, k)
		for r, i := range support {
			for _, j := range support {
				rows[r] = append(rows[r], new(big.Int).Set(q.Num(i, j, new(big.Int))))
			}
			rows[r] = append(rows[r], big.NewInt(-1))
		}
		solution := matrix.Kernel(rows, k+1)
		s := rational.Spread(solution[:k], len(x), support)
		// If eᵀs = 0 the form is linear along s, with the slope λ ≥ 0.
		direction, sign := s, -1
		if sum := rational.Sum(s); sum.Sign() != 0 {
			s = rational.Combine(big.NewInt(int64(sum.Sign())), s, new(big.Int), s)
			direction = rational.Combine(rational.Sum(x), s, sum.Neg(sum.Abs(sum)), x)
			if normalized(q, s).Cmp(normalized(q, x)) <= 0 {
				sign = 1
				if s.InOrthant() {
					return s.Primitive()
				}
			}
		}
		x = toBoundary(x, direction, sign)
	}
}

// toBoundary moves x along sign·direction, whose sum is zero, until a coordinate vanishes.
func toBoundary(x, direction matrix.Vector, sign int) matrix.Vector {
	var reach *big.Rat
	for i, d := range direction {
		if d.Sign() != -sign {
			continue
		}
		if t := new(big.Rat).SetFrac(x[i], new(big.Int).Abs(d)); reach == nil || t.Cmp(reach) < 0 {
			reach = t
		}
	}
	return rational.Combine(reach.Denom(), x, new(big.Int).Mul(reach.Num(), big.NewInt(int64(sign))), direction).Primitive()
}
