package family

import (
	"math/big"
	"math/rand/v2"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// Quadratic returns a nonconvex program on the unit box, with whole coefficients up to 50 and the given share of
// nonzero entries in H. It has dense inequalities and equations that a point inside the box meets.
func Quadratic(n int, density float64, inequalities, equations int, seed uint64) *polyhedral.Program {
	const largest, steps = 50, 10
	r := rand.New(rand.NewPCG(seed, 0))
	coefficient := func() int64 { return r.Int64N(2*largest+1) - largest }
	p := &polyhedral.Program{Polyhedron: polyhedral.Polyhedron{Variables: n}, Constant: new(big.Rat)}
	p.H = matrix.FromInt64(n, func(_, _ int) int64 {
		if r.Float64() >= density {
			return 0
		}
		return coefficient()
	})
	inside := make([]int64, n)
	for i := range inside {
		inside[i], p.F = 1+r.Int64N(steps-1), append(p.F, big.NewRat(2*coefficient(), 1))
	}
	for k := range inequalities + equations {
		entries, value := make([]*big.Rat, n), int64(0)
		for i := range entries {
			c := coefficient()
			entries[i], value = big.NewRat(c, 1), value+c*inside[i]
		}
		row := polyhedral.NewRow(entries, big.NewRat(value, steps), big.NewRat(value, steps))
		if k < inequalities {
			row.Lower, row.Upper = nil, big.NewRat(value+r.Int64N(steps*largest), steps)
		}
		p.Rows = append(p.Rows, row)
	}
	for i := range n {
		p.Rows = append(p.Rows, polyhedral.Bound(i, new(big.Rat), big.NewRat(1, 1)))
	}
	return p
}
