package subcone

import (
	"context"
	"errors"
	"math"

	"copos/internal/propose/clp"
	"copos/internal/propose/dense"
)

// Bomze is the test of Bomze and Eichfelder for the cone L, on a Spectral basis.
// It minimizes eᵀx subject to A₊x ≥ e and x ≥ 0. If l = A₊x/√(xᵀA₊x) has
// l_i² ≥ (A₋)_ii for all i, it returns N = llᵀ − A₋, and else nil.
func (s *Solver) Bomze(ctx context.Context, b Basis) (*dense.Mat, error) {
	n := len(b.Lambda)
	plus, part := b.diagonal(func(v float64) float64 { return max(v, 0) }), b.diagonal(func(v float64) float64 { return min(v, 0) })
	s.begin(n, 1)
	for j := range n {
		for i, v := range plus.Row(j) {
			s.add(i, v)
		}
		s.endColumn(1, 0, clp.Infinity)
	}
	x, _, err := s.solve(ctx, nil)
	if errors.Is(err, clp.ErrNoOptimum) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	l := make([]float64, n)
	for i := range l {
		l[i] = dense.Dot(plus.Row(i), x)
	}
	dense.Scale(1/math.Sqrt(dense.Dot(l, x)), l)
	for i, v := range l {
		if dense.Axpy(v, l, part.Row(i)); !(part.At(i, i) >= -rounding*v*v) {
			return nil, nil
		}
	}
	return part, nil
}
