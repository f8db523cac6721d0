package facet

import (
	"math/big"
	"slices"

	"copos/internal/propose/forkjoin"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// raysOf returns for each form a vector of the span on which it alone is positive and the others are zero, or nil.
// It is the elimination of Gauss and Jordan, with those forms first that few vectors have.
func (e *explorer) raysOf(span []polyhedral.Supported, forms []int) []polyhedral.Supported {
	if len(forms) != len(span) || slices.ContainsFunc(forms, func(k int) bool { return k < 0 || k >= len(e.node.Forms) }) {
		return nil
	}
	rays, order, counts := slices.Clone(span), matrix.All(len(forms)), make([]int, len(forms))
	for c, form := range forms {
		counts[c] = len((&polyhedral.Node{Basis: span}).Values(e.node.Forms[form]).Support())
	}
	slices.SortStableFunc(order, func(c, d int) int { return counts[c] - counts[d] })
	last := big.NewInt(1)
	for step, c := range order {
		g := e.node.Forms[forms[c]]
		place := slices.IndexFunc(order[step:], func(k int) bool { return g.Dot(rays[k]).Sign() != 0 })
		if place < 0 || e.turn.Stopped() {
			return nil
		}
		rays[c], rays[order[step+place]] = rays[order[step+place]], rays[c]
		if g.Dot(rays[c]).Sign() < 0 {
			rays[c] = rays[c].Negated()
		}
		pivot := g.Dot(rays[c])
		forkjoin.Each(len(rays), func(k int) {
			if value := g.Dot(rays[k]); k != c && value.Sign() != 0 {
				rays[k] = shortened(rational.Combine(pivot, rays[k].X, value.Neg(value), rays[c].X), last)
			}
		})
		last = pivot
	}
	return e.level(rays, forms)
}

// shortened divides a vector by the last pivot, which mostly works and costs less than the greatest common divisor.
func shortened(x matrix.Vector, last *big.Int) polyhedral.Supported {
	quotients, rest := matrix.NewVector(len(x)), new(big.Int)
	for i, v := range x {
		if quotients[i].QuoRem(v, last, rest); rest.Sign() != 0 {
			return polyhedral.NewSupported(x)
		}
	}
	return polyhedral.Supported{X: quotients, Support: quotients.Support()}
}

// level gives all forms the same value on their rays, unless that makes the numbers far longer.
// The forms are then the coordinates, and the orthant's search sees the pattern that the matrix has in those.
func (e *explorer) level(rays []polyhedral.Supported, forms []int) []polyhedral.Supported {
	const spareBits = 64
	common, longest := big.NewInt(1), 0
	for c, form := range forms {
		rays[c] = polyhedral.NewSupported(rays[c].X)
		matrix.LCM(common, e.node.Forms[form].Dot(rays[c]))
		longest = max(longest, e.node.Forms[form].Dot(rays[c]).BitLen())
	}
	for c := 0; c < len(forms) && common.BitLen() <= longest+spareBits; c++ {
		factor := e.node.Forms[forms[c]].Dot(rays[c])
		rays[c].X = rational.Combine(factor.Quo(common, factor), rays[c].X, new(big.Int), rays[c].X)
	}
	return rays
}
