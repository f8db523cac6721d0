package rational

import (
	"math/rand/v2"
	"testing"

	"copos/internal/trusted/matrix"
)

func TestNegativeVector(t *testing.T) {
	r, found := rand.New(rand.NewPCG(2, 2)), 0
	for range 500 {
		a := matrix.FromInt64(1+r.IntN(4), func(_, _ int) int64 { return r.Int64N(5) - 1 })
		class, _ := a.Definiteness()
		x := NegativeVector(a)
		if (x != nil) != (class == matrix.Indefinite) || x != nil && a.Value(x).Sign() >= 0 {
			t.Fatalf("%v is not negative", x)
		} else if x != nil {
			found++
		}
	}
	if found < 100 {
		t.Errorf("only %d matrices were indefinite", found)
	}
}
