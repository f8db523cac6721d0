package cp

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// Up to ratioOrder, the vectors of a fit are tried as integers up to largestRatio.
const ratioOrder, largestRatio = 20, 512

// fromRatios looks for a factorization in small integers near the scaled vectors of a fit. On the boundary a fit
// spreads each term over a cluster, whose mean is far nearer to the term than its members are.
func (b *block) fromRatios(vectors [][]float64) []matrix.Term {
	const cluster = 0.05
	if b.n > ratioOrder {
		return nil
	}
	means := merged(vectors, cluster)
	var all []word
	const coarsest, finest = 0.02, 1e-6 // how far a ratio may be from a fraction
	for tolerance := coarsest; tolerance > finest && !b.stopped(); tolerance /= 2 {
		var words []word
		for _, mean := range means {
			if x := b.simplest(mean, tolerance); x.InOrthant() && b.onClique(x.Support()) && b.inRange(x) {
				words = append(words, b.newWord(x))
			}
		}
		all = append(all, words...)
		if terms := b.weigh(words); terms != nil {
			return terms
		}
	}
	return b.weigh(all)
}

func (b *block) inRange(x matrix.Vector) bool {
	if b.rank() == b.n {
		return true
	}
	return slices.EqualFunc(rational.Apply(b.a, b.preimage(x)).Primitive(), x.Primitive(), func(u, v *big.Int) bool { return u.Cmp(v) == 0 })
}

// simplest returns the smallest integers whose ratios are within the tolerance of those of a scaled vector, or nil.
func (b *block) simplest(scaled []float64, tolerance float64) matrix.Vector {
	x := make([]float64, b.n)
	for i, v := range scaled {
		x[i] = math.Ldexp(v, slices.Min(b.exp)-b.exp[i])
	}
	dense.Scale(1/slices.Max(x), x)
	for top := 1.0; top <= largestRatio; top++ {
		if slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(v*top-math.Round(v*top)) < tolerance*top) }) {
			continue
		}
		whole := matrix.NewVector(b.n)
		for i, v := range x {
			whole[i] = dense.Nearest(v*top, 0)
		}
		return whole
	}
	return nil
}
