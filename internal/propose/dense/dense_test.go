package dense

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"copos/internal/propose/forkjoin"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func random(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

func symmetric(n int, entry func(i, j int) float64) (*Mat, *mat.SymDense) {
	a, s := New(n, n), mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			a.SetSym(i, j, entry(i, j))
			s.SetSym(i, j, a.At(i, j))
		}
	}
	return a, s
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 40; n++ {
		same := func(kernel string, got, want []float64) {
			if !floats.EqualApprox(got, want, 1e-12) {
				t.Fatalf("%s differs from its twin at n = %d", kernel, n)
			}
		}
		const lda = 48
		x, y, u, a := random(r, lda), random(r, lda), random(r, lda), random(r, lda*lda)
		same("dot", []float64{Dot(x[:n], y)}, []float64{dotGo(x[:n], y)})
		got, want := append([]float64(nil), a...), append([]float64(nil), a...)
		Axpy(0.3, x[:n], got)
		axpyGo(0.3, x[:n], want)
		same("axpy", got, want)
		abs(x[:n&^3], got)
		absGo(x[:n&^3], want)
		same("abs", got, want)
		tile(block, n, a, lda, 1, a[8:], lda, got, lda)
		tileGo(block, n, a, lda, 1, a[8:], lda, want, lda)
		same("tile", got, want)
		gotY, wantY := make([]float64, lda), make([]float64, lda)
		gotY[46], gotY[47] = reflect(n, n&^3, got, lda, x, y, u, gotY)
		wantY[46], wantY[47] = reflectGo(n, n&^3, want, lda, x, y, u, wantY)
		same("reflect", append(got, gotY...), append(want, wantY...))
		sweep(n&^1+2, got, x, u, (*[block]float64)(gotY))
		sweepGo(n&^1+2, want, x, u, (*[block]float64)(wantY))
		same("sweep", append(got, gotY...), append(want, wantY...))
		relax(1.7, x[:n&^3], got)
		relaxGo(1.7, x[:n&^3], want)
		same("relax", got, want)
		var gotCount, wantCount [shifts]int64
		floats.Mul(y, y)
		sturm(x[:n], y, (*[shifts]float64)(u), &gotCount)
		if sturmGo(x[:n], y, (*[shifts]float64)(u), &wantCount); gotCount != wantCount {
			t.Fatalf("sturm differs from its twin at n = %d", n)
		}
	}
}

func TestEigenRebuildsTheMatrix(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	var g Eigen
	for n := 1; n < 45; n++ {
		for kind, entry := range []func(i, j int) float64{
			func(int, int) float64 { return r.NormFloat64() },
			func(int, int) float64 { return 1 },
			func(i, j int) float64 { return math.Abs(float64((i-j)%3)) - 1 },
			func(i, j int) float64 { return float64(max(1-(i-j), 0) * (i % 3)) },
		} {
			a, _ := symmetric(n, entry)
			var v, scaled, back Mat
			g.Reduce(new(Mat).Copy(a))
			g.Values(3)
			values := g.Values(n)
			g.Vectors(n, &v)
			scaled.Copy(&v)
			for k, value := range values {
				Scale(value, scaled.Row(k))
			}
			if back.MulT(&v, &scaled); !floats.EqualApprox(back.Data, a.Data, 1e-5) {
				t.Fatalf("order %d, kind %d: error %g", n, kind, floats.Distance(back.Data, a.Data, math.Inf(1)))
			}
		}
	}
}

func TestTheCrewChangesNoResult(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, n := range []int{203, 701} {
		a, _ := symmetric(n, func(int, int) float64 { return r.NormFloat64() / float64(n) })
		results := func() (all []float64) {
			var g Eigen
			var v, m Mat
			g.Reduce(new(Mat).Copy(a))
			g.Values(20)
			g.Vectors(20, &v)
			all = append(all, m.MulTSym(&v, &v).Data...)
			all = append(all, m.MulTSym(a, a).Data...)
			all = append(all, m.Mul(a, a).Data...)
			if !m.Copy(a).Cholesky(1) {
				t.Fatalf("order %d: no factor", n)
			}
			return append(all, m.Data...)
		}
		alone := results()
		forkjoin.Offer(2)
		helped := results()
		forkjoin.Offer(-2)
		if !floats.EqualApprox(alone, helped, 1e-7) {
			t.Fatalf("order %d: they differ by %g", n, floats.Distance(alone, helped, math.Inf(1)))
		}
	}
}

// BenchmarkEigen sets the eight largest eigenpairs against gonum's full decomposition.
func BenchmarkEigen(b *testing.B) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, n := range []int{20, 50, 100, 200} {
		a, s := symmetric(n, func(int, int) float64 { return r.NormFloat64() })
		b.Run(fmt.Sprint("partial/", n), func(b *testing.B) {
			var g Eigen
			var work, v Mat
			for b.Loop() {
				g.Reduce(work.Copy(a))
				g.Values(8)
				g.Vectors(8, &v)
			}
		})
		b.Run(fmt.Sprint("EigenSym/", n), func(b *testing.B) {
			for b.Loop() {
				new(mat.EigenSym).Factorize(s, true)
			}
		})
	}
}
