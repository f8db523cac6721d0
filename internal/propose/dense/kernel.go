package dense

import "math"

// shifts is the number of Sturm sequences that one call of sturm runs.
const shifts = 16

func dotGo(x, y []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func axpyGo(a float64, x, y []float64) {
	for i, v := range x {
		y[i] += a * v
	}
}

// tileGo sets the 4×8 tile c to Σ a[i·down + p·across]·b[p·ldb + j] over p < depth.
func tileGo(depth int, a []float64, down, across int, b []float64, ldb int, c []float64, ldc int) {
	for i := range 4 {
		var sum [block]float64
		for p := range depth {
			s, row := a[i*down+p*across], b[p*ldb:][:block]
			for j := range sum {
				sum[j] += s * row[j]
			}
		}
		copy(c[i*ldc:], sum[:])
	}
}

// reflectGo subtracts v·wᵀ + w·vᵀ from the leading block of order n of a, padded
// to whole strips, and sets y to uᵀ times the result.
func reflectGo(n int, a []float64, lda int, v, w, u, y []float64) {
	y = y[:padded(n)]
	clear(y)
	for i := range n {
		row := a[i*lda:][:len(y)]
		for j := range row {
			row[j] -= v[i]*w[j] + w[i]*v[j]
			y[j] += u[i] * row[j]
		}
	}
}

// sturmGo counts, for each shift, the eigenvalues below it of the tridiagonal
// matrix with diagonal d and squared subdiagonal e2, where e2[0] is unused and
// no entry is zero.
func sturmGo(d, e2 []float64, shift *[shifts]float64, count *[shifts]int64) {
	for k, s := range shift {
		q, below := math.Inf(1), int64(0)
		for i, v := range d {
			q = v - s - e2[i]/q
			below += int64(math.Float64bits(q) >> 63)
		}
		count[k] = below
	}
}
