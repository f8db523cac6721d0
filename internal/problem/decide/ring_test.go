package decide_test

import (
	"context"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"copos/internal/family"
	"copos/internal/problem/decide"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

func TestARingOfZerosGetsOneCoverForEachIndex(t *testing.T) {
	t.Parallel()
	for seed := range uint64(2) {
		n := 15 + 2*int(seed)
		a := family.Scramble(family.Hildebrand(n, seed+200), seed)
		r, text := proved(t, a, 0)
		if r.Claim != check.CopositiveWithZero || r.Iterations > int64(n) || strings.Count(text, "\ncover") != n-2 {
			t.Errorf("order %d: %s after %d iterations", n, r.Claim, r.Iterations)
		}
	}
}

func TestARingMayBeOneComponent(t *testing.T) {
	t.Parallel()
	const n = 15
	ring, horn := family.Hildebrand(n, 7), family.Horn(5)
	a := rational.FromRats(n+5, func(i, j int) *big.Rat {
		if i < 5 && j < 5 {
			return horn.At(i, j)
		} else if i >= 5 && j >= 5 {
			return ring.At(i-5, j-5)
		}
		return big.NewRat(int64((i+j)%2), 1)
	})
	if r, _ := proved(t, family.Scramble(a, 1), 0); r.Claim != check.CopositiveWithZero || r.Iterations > 2*n {
		t.Errorf("%s after %d iterations", r.Claim, r.Iterations)
	}
}

// Each entry lies in the support of some zero, so less of any one leaves the cone.
func TestARingWithOneEntryMoved(t *testing.T) {
	t.Parallel()
	const n = 15
	for seed := range uint64(12) {
		r, a := rand.New(rand.NewPCG(seed, 0)), family.Hildebrand(n, seed)
		first := r.IntN(n)
		place := matrix.Packed(first, (first+1+r.IntN(n-1))%n)
		by, want := rational.PowerOfTwo(-r.IntN(80)), decide.Copositive
		if seed > 0 {
			by, want = by.Neg(by), decide.NotCopositive
		}
		b := moved(a, func(i, j int) *big.Rat {
			if matrix.Packed(i, j) == place {
				return by
			}
			return new(big.Rat)
		})
		if got, _ := proved(t, b, 0); got.Verdict() != want {
			t.Errorf("seed %d: %s", seed, got.Claim)
		}
	}
}

func TestShortRunsGetPastAShortCut(t *testing.T) {
	t.Parallel()
	a, f := family.Hildebrand(15, 3), decide.Auto.Start()
	for runs := 0; !f.Decided(); runs++ {
		if err := decide.Auto.Run(context.Background(), a, f, pool.Config{MaxIterations: 3}); err != nil || runs > 2000 {
			t.Fatalf("after %d runs: %v", runs, err)
		}
	}
	if r, err := decide.Conclude(a, f); err != nil || r.Verdict() != decide.Copositive {
		t.Errorf("got %s, %v", r.Claim, err)
	}
}
