package member

import (
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// corrected returns the cover that correct makes of the entries, if it holds.
func corrected(a *matrix.Sym, zeros []matrix.Vector, entries []*big.Rat, sizes []float64) *tableau.Cover {
	if !correct(a, zeros, entries, sizes) {
		return nil
	}
	c := record.Exactly(rational.FromRats(a.Order(), func(i, j int) *big.Rat { return entries[matrix.Packed(i, j)] }))
	if tableau.Root(a, matrix.All(a.Order())).ExactlyCovers(c) == tableau.Fails {
		return nil
	}
	return c
}

// correct changes the entries of N, in matrix.Packed order, so that Nz = Az for
// each zero z. Only entries of positive size move, large ones by choice. It reports
// false if they do not suffice.
func correct(a *matrix.Sym, zeros []matrix.Vector, entries []*big.Rat, sizes []float64) bool {
	const mostBits = 1 << 24
	guess, den := matrix.Common(entries)
	var equations []rational.Equation
	for _, z := range zeros {
		longest := slices.MaxFunc(z, (*big.Int).CmpAbs).BitLen()
		for i, image := range rational.Apply(a, z) {
			q := rational.Equation{Right: image.Mul(image, den)}
			for _, j := range z.Support() {
				if k := matrix.Packed(i, j); sizes[k] > 0 {
					q.Index, q.Values, q.Sizes = append(q.Index, k), append(q.Values, z[j]), append(q.Sizes, sizes[k]*dense.Float(z[j], -longest))
				} else {
					q.Right.Sub(q.Right, new(big.Int).Mul(z[j], guess[k]))
				}
			}
			equations = append(equations, q)
		}
	}
	x := rational.Correct(equations, guess, mostBits, func() bool { return false })
	for k := 0; x != nil && k < len(entries); k++ {
		entries[k] = new(big.Rat).SetFrac(x[k], new(big.Int).Mul(den, x[len(entries)]))
	}
	return x != nil
}
