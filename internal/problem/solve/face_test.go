package solve_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"copos/internal/family"
	"copos/internal/search/record"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// leastOfBurer enumerates the binary values and the faces of the program that family.Burer has made.
func leastOfBurer(b family.Program, order, binaries int) (least *big.Rat) {
	one := big.NewRat(1, 1)
	for values := range 1 << binaries {
		p := &polyhedral.Program{Polyhedron: polyhedral.Polyhedron{Variables: order}, H: b.F[0].Affine(big.NewRat(-2, 1), new(big.Rat)), Constant: new(big.Rat)}
		for i := range order {
			lower, upper := new(big.Rat), (*big.Rat)(nil)
			if i == 0 || i <= binaries && values>>(i-1)&1 == 1 {
				lower, upper = one, one
			} else if i <= binaries {
				upper = lower
			}
			p.F, p.Rows = append(p.F, new(big.Rat)), append(p.Rows, polyhedral.Bound(i, lower, upper))
		}
		for k, f := range b.F[1:] {
			row, side := make([]*big.Rat, order), new(big.Rat).Quo(b.Objective[k], big.NewRat(2, 1))
			for i := range row {
				row[i] = f.At(0, i)
			}
			if f.Sign(0, 0) == 0 && f.Sub(matrix.All(order)[1:]).Bits() == 0 {
				p.Rows = append(p.Rows, polyhedral.NewRow(row, side, side))
			}
		}
		if v := oracle.LeastOnFaces(p); v != nil && (least == nil || v.Cmp(least) < 0) {
			least = v
		}
	}
	return least
}

func TestBurersFormCloses(t *testing.T) {
	t.Parallel()
	for seed := range uint64(60) {
		order := 4 + int(seed%6)
		binaries := int(seed/6) % (order / 2)
		made := family.Burer(order, 1+int(seed/3%2), binaries, seed)
		verdict, s := run(t, build(made))
		if verdict != record.Optimal {
			t.Fatalf("seed %d: %s, %v", seed, verdict, s)
		}
		if order > 5 {
			continue
		}
		if want := leastOfBurer(made, order, binaries); s.Lower.Cmp(want.Neg(want)) > 0 || s.Upper.Cmp(want) < 0 {
			t.Errorf("seed %d: %v misses %v", seed, s, want)
		}
	}
}

// Each block [1, u; u, y1] needs u ≥ 0 along a ray. The u add up to zero, so the one ray has no room around it.
func TestRaysOnTheBoundary(t *testing.T) {
	t.Parallel()
	for seed := range uint64(40) {
		r, m := rand.New(rand.NewPCG(seed, 0)), 2+int(seed%3)
		ray, costs, sum := []int64{1}, "", int64(0)
		for range m - 1 {
			cost := r.Int64N(19) - 9
			ray = append(ray, r.Int64N(2000)-1000)
			costs, sum = fmt.Sprint(costs, " ", cost), sum+cost*ray[len(ray)-1]
		}
		file, total := fmt.Sprintf("%d;%d;%s;%d%s", m, m, "2 2 2 2"[:2*m-1], -1-sum, costs), make([]int64, m)
		for block := 1; block <= m; block++ {
			first := int64(0)
			for k := 1; k < m; k++ {
				v := r.Int64N(9) + 1
				if block == m {
					v = -total[k]
				} else if k == block {
					v += 30
				}
				total[k], first = total[k]+v, first-v*ray[k]
				file += fmt.Sprintf(";%d %d 1 2 %d", k+1, block, v)
			}
			file += fmt.Sprintf(";1 %d 1 2 %d;1 %[1]d 2 2 1;0 %[1]d 1 1 -1", block, first)
		}
		if verdict, _ := run(t, parse(file)); verdict != record.Unbounded {
			t.Errorf("%s for %s", verdict, file)
		}
	}
}

// The tree of this block lowers an entry, which needs a later version than the program's claim.
func TestAHugeEntryInABlock(t *testing.T) {
	t.Parallel()
	made := family.StabilityProgram(family.RandomGraph(16, 0.5, 1))
	f := made.F[0]
	made.F[0] = matrix.FromInt64(16, func(i, j int) int64 {
		if i == 1 && j == 0 {
			return -1e12
		}
		return f.At(i, j).Num().Int64()
	})
	if verdict, s := run(t, build(made)); verdict != record.Optimal {
		t.Errorf("%s, %v", verdict, s)
	}
}
