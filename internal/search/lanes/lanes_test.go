package lanes

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"copos/internal/trusted/tableau"
)

func TestKernelsMatchTheirTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	words := func(n, length int) []int64 {
		v := make([]int64, n)
		for k := range v {
			v[k] = int64(r.Uint64()) >> (63 - length) >> (r.IntN(3) / 2 * r.IntN(64))
		}
		return v
	}
	for range 5000 {
		n, length := tableau.Lanes*r.IntN(50), 1+r.IntN(60)
		row, diag, ratio, f := words(n, length), words(n, length), words(n, min(112-length, 60)), words(1, length)[0]
		from, weight := make([]int32, n), make([]float32, n)
		for k := range from {
			from[k], weight[k] = r.Int32N(int32(n)), r.Float32()
		}
		shift := int64(max(length-30, 0))
		sieve, radius := tableau.Sieve{Pivot: r.Int64N(1 << 30), Shift: shift, Margin: r.Int64N(1 << r.IntN(60)), Radius: r.Int64N(1 << length)}, r.Int64N(1<<r.IntN(length))
		run := func(k tableau.Loops) string {
			out, keep, gone, positive := make([]int64, n), tableau.NewSet(n, nil), tableau.NewSet(n, nil), tableau.NewSet(n, nil)
			k.Update(out, row, from, ratio, f)
			k.Sift(row, diag, &sieve, keep, gone)
			unclear := k.Signs(row, radius, positive)
			return fmt.Sprint(out, keep, gone, positive, unclear)
		}
		if got, want := run(Loops), run(tableau.Portable); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
		if got, want := Negativity(row, weight), negativityGo(row, weight); math.Abs(float64(got-want)) > 1e-4*float64(want) {
			t.Fatalf("the negativity is %g, want %g", got, want)
		}
	}
}
