package tableau

import (
	"cmp"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"copos/internal/trusted/matrix"
)

// tied returns a matrix of few values, so that signs tie, plus noise at the given bit.
func tied(r *rand.Rand, n int, gap uint) *matrix.Sym {
	return matrix.FromInts(n, nil, func(i, j int, z *big.Int) *big.Int {
		z.SetInt64([]int64{-1, -1, 0, 1, 4, 5}[r.IntN(6)])
		if i == j {
			z.SetInt64(4 + r.Int64N(2))
		}
		return z.Add(z.Lsh(z, gap), big.NewInt(r.Int64N(3)-1))
	})
}

// Whatever the first tier calls plain must be what the exact tableau says.
func TestFirstTierAgreesWithTheExactTableau(t *testing.T) {
	r, plain, doubtful := rand.New(rand.NewPCG(5, 5)), 0, 0
	for trial := range 1500 {
		order := 3 + r.IntN(14)
		a := tied(r, order, uint(r.IntN(70)))
		switch trial % 4 {
		case 0:
			a = gram(r, order, 1+r.IntN(order), uint(r.IntN(60)), r.Int64N(3)-1)
		case 1:
			a = extreme(r, min(order, 6))
		}
		space := Workspace{Loops: Portable}
		for n := space.Node(a, nil, matrix.All(a.Order())); n.Size() > 0; {
			j := n.Free()[r.IntN(n.Size())]
			p, _ := n.Quick().Slot(j)
			child := n.Sift(p)
			if child == nil {
				doubtful++
				n.Quick().Drop(p)
				continue
			}
			plain++
			row := child.ClosingRow()
			child.Complete()
			compareTiers(t, child, Restore(a, child.Fixed(), slices.DeleteFunc(n.Free(), func(i int) bool { return i == j })), row)
			n = child
		}
	}
	if plain < 2000 || doubtful < 500 {
		t.Fatalf("%d steps were plain and %d doubtful", plain, doubtful)
	}
}

func compareTiers(t *testing.T, child *Tiered, want *Node, closing int) {
	t.Helper()
	if want == nil {
		t.Fatal("the pivot is not positive")
	}
	want.live = slices.DeleteFunc(want.live, want.Blocked)
	if !slices.Equal(child.Free(), want.Free()) || closing >= 0 && !want.RowCloses(closing) {
		t.Fatal("the sieve or the closing row is wrong")
	}
	q := child.Quick()
	for k, p := range want.live {
		for r := range want.fixed {
			if v := q.rowsT[r*q.stride()+k]; max(v, -v) > q.t.size || max(v, -v) > q.t.rad && cmp.Compare(v, 0) != want.SignT(r, p) || !q.Positive(r).Has(k) && want.SignT(r, p) >= 0 {
				t.Fatal("an entry of T escapes its bound")
			}
		}
		for l, v := range q.Row(k)[:len(want.live)] {
			if max(v, -v) > q.s.size || max(v, -v) > q.s.rad && cmp.Compare(v, 0) != want.SignS(p, want.live[l]) {
				t.Fatal("an entry of S escapes its bound")
			}
		}
	}
}
