package rational_test

import (
	"math/rand/v2"
	"testing"

	"copos/internal/propose/forkjoin"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

func TestEliminatorAgreesWithTheChecker(t *testing.T) {
	for seed := range uint64(12) {
		r, e := rand.New(rand.NewPCG(seed, 0)), rational.Eliminator{}
		forkjoin.Offer(int(seed % 4))
		// The diagonal has a factor that the other entries lack.
		a := matrix.FromInt64(32, func(i, j int) int64 {
			if i == j {
				return 36 * (500 + r.Int64N(99))
			} else if j == 0 {
				return 6 * (r.Int64N(21) - 10)
			}
			return r.Int64N(21) - 10
		})
		for step := range 10 {
			p := r.IntN(min(a.Order(), 1+9*step))
			want := a.Eliminate(p)
			if a = e.Eliminate(a, p); a.Digest() != want.Digest() {
				t.Fatalf("seed %d, step %d: the matrices differ", seed, step)
			}
		}
		forkjoin.Offer(-int(seed % 4))
	}
}
