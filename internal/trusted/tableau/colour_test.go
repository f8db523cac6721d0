package tableau

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"copos/internal/trusted/matrix"
)

// largestClique is brute force on at most 64 vertices.
func largestClique(neighbours [][]uint64, k uint64) int {
	if k == 0 {
		return 0
	}
	v := bits.TrailingZeros64(k)
	return max(largestClique(neighbours, k&(k-1)), 1+largestClique(neighbours, k&neighbours[v][0]))
}

func TestAbsorbedVerticesAddNoClique(t *testing.T) {
	r, absorbed := rand.New(rand.NewPCG(6, 6)), 0
	var c Colouring
	for range 1500 {
		n, density := 5+r.IntN(18), 0.4+0.55*r.Float64()
		neighbours := make([][]uint64, n)
		for i := range n {
			neighbours[i] = NewSet(n, nil)
			for j := range i {
				if r.Float64() < density {
					Set(neighbours[i]).Add(j)
					Set(neighbours[j]).Add(i)
				}
			}
		}
		all := NewSet(n, matrix.All(n))
		classes := largestClique(neighbours, all[0]) - r.IntN(3)/2 - r.IntN(2)
		c.Start(neighbours, all)
		c.Extend(classes)
		for v := range c.Left.All {
			if c.Absorb(v) {
				absorbed++
			}
		}
		if largestClique(neighbours, all[0]&^c.Left[0]) > max(classes, 0) {
			t.Fatalf("%d classes hold a larger clique in %v", classes, neighbours)
		}
	}
	if absorbed < 500 {
		t.Fatalf("only %d vertices were absorbed", absorbed)
	}
}
