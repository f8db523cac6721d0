package rational

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"copos/internal/trusted/matrix"
)

// BenchmarkLifting sets the dense and the sparse exact solver side by side, on a full and on a banded system.
func BenchmarkLifting(b *testing.B) {
	for name, shape := range map[string]struct{ order, band int }{"full": {150, 150}, "banded": {600, 2}} {
		r, n := rand.New(rand.NewPCG(1, 1)), shape.order
		rows, equations := make([]matrix.Vector, n), make([]Equation, n)
		for i := range rows {
			rows[i] = matrix.NewVector(n + 1)
			rows[i][n].SetInt64(-1)
			q := Equation{Right: big.NewInt(1)}
			for j := max(i-shape.band, 0); j < min(i+shape.band+1, n); j++ {
				rows[i][j].SetInt64(1 + r.Int64N(99))
				q.Index, q.Values, q.Sizes = append(q.Index, j), append(q.Values, rows[i][j]), append(q.Sizes, 1)
			}
			equations[i] = q
		}
		b.Run(name+"/dense", func(b *testing.B) {
			for b.Loop() {
				if matrix.Kernel(rows, n+1) == nil {
					b.Fatal("no solution")
				}
			}
		})
		b.Run(name+"/sparse", func(b *testing.B) {
			for b.Loop() {
				if Correct(equations, Unit(n+1, n), 1<<20, func() bool { return false }) == nil {
					b.Fatal("no solution")
				}
			}
		})
	}
}
