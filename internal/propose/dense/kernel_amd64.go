//go:build !purego

package dense

import "golang.org/x/sys/cpu"

var (
	useAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = useAVX2 && cpu.X86.HasAVX512F
)

//go:noescape
func tileAVX512(depth int, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)

//go:noescape
func absAVX2(x, y []float64)

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func axpyAVX2(a float64, x, y []float64)

//go:noescape
func tileAVX2(depth int, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)

//go:noescape
func reflectAVX2(i, width int, a *float64, lda int, v, w, u, y *float64) (first, second float64)

//go:noescape
func sweepAVX2(rows int, x, before, after *float64, t *[block]float64)

//go:noescape
func relaxAVX2(factor float64, x, w []float64)

//go:noescape
func sturmAVX2(d, e2 []float64, shift *[shifts]float64, count *[shifts]int64)

// Dot returns xᵀy. y must be at least as long as x.
func Dot(x, y []float64) float64 {
	if useAVX2 {
		return dotAVX2(x, y[:len(x)])
	}
	return dotGo(x, y)
}

// Axpy adds a·x to y, which must be at least as long.
func Axpy(a float64, x, y []float64) {
	if useAVX2 {
		axpyAVX2(a, x, y[:len(x)])
		return
	}
	axpyGo(a, x, y)
}

func tile(rows, depth int, a []float64, down, across int, b []float64, ldb int, c []float64, ldc int) {
	const half = block / 2
	switch {
	case useAVX512:
		tileAVX512(depth, &a[0], down, across, &b[0], ldb, &c[0], ldc)
	case useAVX2:
		for i := 0; i < min(rows, block); i += half {
			tileAVX2(depth, &a[i*down], down, across, &b[0], ldb, &c[i*ldc], ldc)
		}
	default:
		tileGo(rows, depth, a, down, across, b, ldb, c, ldc)
	}
}

func abs(x, y []float64) {
	if useAVX2 {
		absAVX2(x, y[:len(x)])
		return
	}
	absGo(x, y)
}

func reflect(i, width int, a []float64, lda int, v, w, u, y []float64) (first, second float64) {
	if useAVX2 {
		return reflectAVX2(i, width, &a[0], lda, &v[0], &w[0], &u[0], &y[0])
	}
	return reflectGo(i, width, a, lda, v, w, u, y)
}

func sweep(rows int, x, before, after []float64, t *[block]float64) {
	if useAVX2 {
		sweepAVX2(rows, &x[0], &before[0], &after[0], t)
		return
	}
	sweepGo(rows, x, before, after, t)
}

func relax(factor float64, x, w []float64) {
	if useAVX2 {
		relaxAVX2(factor, x, w[:len(x)])
		return
	}
	relaxGo(factor, x, w)
}

func sturm(d, e2 []float64, shift *[shifts]float64, count *[shifts]int64) {
	if useAVX2 {
		sturmAVX2(d, e2, shift, count)
		return
	}
	sturmGo(d, e2, shift, count)
}
