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

// tileGo sets the 8×8 tile c to Σ a[i·down + p·across]·b[p·ldb + j] over p < depth. Only so many rows are needed.
func tileGo(rows, depth int, a []float64, down, across int, b []float64, ldb int, c []float64, ldc int) {
	for i := range min(rows, block) {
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

// reflectGo subtracts v·wᵀ + w·vᵀ from two rows of a, from row i on, in their first width
// entries. It adds uᵀ times those to y, and returns their products with u. The width is a multiple of 4.
func reflectGo(i, width int, a []float64, lda int, v, w, u, y []float64) (first, second float64) {
	for _, k := range [2]int{i, i + 1} {
		first, second = second, 0
		row := a[k*lda:][:width]
		for j := range row {
			row[j] -= v[k]*w[j] + w[k]*v[j]
			y[j] += u[k] * row[j]
			second += row[j] * u[j]
		}
	}
	return first, second
}

// sweepGo subtracts before·tᵀ from the first rows of x, a strip, and then sets t to their product with after. The rows are even.
func sweepGo(rows int, x, before, after []float64, t *[block]float64) {
	var next [block]float64
	for i := range rows {
		for k := range next {
			x[i*block+k] -= before[i] * t[k]
			next[k] += after[i] * x[i*block+k]
		}
	}
	*t = next
}

// absGo sets y to |x|. The length is a multiple of 4.
func absGo(x, y []float64) {
	for i, v := range x {
		y[i] = math.Abs(v)
	}
}

// relaxGo is the end of a step of ADMM: it adds factor·(x − max(w, 0)) to w. The length is a multiple of 4.
func relaxGo(factor float64, x, w []float64) {
	for i, v := range x {
		w[i] += factor * (v - max(w[i], 0))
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
