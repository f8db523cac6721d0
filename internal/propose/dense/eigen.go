package dense

import (
	"math"

	"copos/internal/propose/forkjoin"
)

const (
	// eigenWidth is the relative width to which eigenvalues are bisected.
	eigenWidth = 0x1p-34
	// clusterGap is the relative gap below which eigenvectors are orthogonalized.
	clusterGap = 1e-4
	// tinyPivot, relative to the norm, replaces smaller pivots and couplings.
	tinyPivot = 0x1p-60
)

// Eigen finds the largest eigenpairs of a symmetric matrix, to about ten digits.
// Call Reduce, then Values, then Vectors.
type Eigen struct {
	h        *Mat // row k holds the Householder vector that cleared it
	d, e, e2 []float64
	v, w, y  []float64
	// shares holds what each round of the threads works on.
	shares Mat
	// strip holds a few vectors as its columns, and pivot and ratio their factors.
	strip, pivot, ratio []float64
	values              []float64
	low, high           float64 // bounds on the spectrum
}

// Reduce brings a to tridiagonal form. It keeps a as its storage. It reports
// false if a is not finite.
func (g *Eigen) Reduce(a *Mat) bool {
	n := a.Rows
	g.h, g.values = a, g.values[:0]
	g.d, g.e, g.e2 = Zeros(g.d, n), Zeros(g.e, n+1), Zeros(g.e2, n)
	g.v, g.w, g.y = Zeros(g.v, a.Stride), Zeros(g.w, a.Stride), Zeros(g.y, a.Stride)
	// The update v·wᵀ + w·vᵀ of one step is applied while the next step forms A·u.
	v, w, y := g.v, g.w, g.y
	for k := n - 1; k >= 0; k-- {
		u := a.Data[k*a.Stride:][:padded(k+1)]
		Axpy(-v[k], w[:len(u)], u)
		Axpy(-w[k], v[:len(u)], u)
		g.d[k] = u[k]
		if clear(u[k:]); k == 0 {
			break
		}
		g.e[k] = householder(u, k-1)
		g.reflectAll(k, v, w, u, y)
		clear(y[k:])
		Axpy(-Dot(u, y)/2, u, y)
		v, w, y = u, y, w
	}
	g.low, g.high = math.Inf(1), math.Inf(-1)
	for i, d := range g.d {
		radius := math.Abs(g.e[i]) + math.Abs(g.e[i+1])
		g.low, g.high = min(g.low, d-radius), max(g.high, d+radius)
	}
	for i := range g.e2 {
		g.e2[i] = max(g.e[i]*g.e[i], g.norm()*g.norm()*tinyPivot*tinyPivot)
	}
	return g.norm() < 1e150
}

// reflectAll subtracts v·wᵀ + w·vᵀ from the lower triangle of order n, and sets y to the result times u.
func (g *Eigen) reflectAll(n int, v, w, u, y []float64) {
	const entries = 8 // of the square, in a nanosecond
	parts := forkjoin.Size(n * n / entries)
	if parts == 1 {
		reflectRows(0, n, g.h, v, w, u, y)
		return
	}
	g.shares.shape(parts, g.h.Stride)
	// Each thread keeps nearly the same rows from one call to the next, and so keeps them in its cache.
	edge := func(k int) int { return min(padded(int(float64(n)*math.Sqrt(1-float64(k)/float64(parts)))), n) }
	forkjoin.Each(parts, func(k int) {
		share := g.shares.Row(k)
		if k == 0 {
			share = y
		}
		reflectRows(edge(k+1), edge(k), g.h, v, w, u, share)
	})
	for k := 1; k < parts; k++ {
		Axpy(1, g.shares.Row(k)[:edge(k)], y)
	}
}

// reflectRows is reflectAll for some rows. The kernel takes whole squares
// of order 4 on the diagonal, so those are kept symmetric, and counted once.
func reflectRows(from, n int, a *Mat, v, w, u, y []float64) {
	const square = 4
	clear(y[:padded(n)])
	for i := from; i < n; i += 2 {
		left := i / square * square
		if i+1 < n {
			first, second := reflect(i, left, a.Data, a.Stride, v, w, u, y)
			y[i], y[i+1] = y[i]+first, y[i+1]+second
			reflect(i-left, square, a.Data[left*a.Stride+left:], a.Stride, v[left:], w[left:], u[left:], y[left:])
			continue
		}
		// The row after the last is u itself.
		row := a.Data[i*a.Stride:][:left+square]
		Axpy(-v[i], w[:len(row)], row)
		Axpy(-w[i], v[:len(row)], row)
		Axpy(u[i], row, y)
		y[i] += Dot(row[:left], u)
	}
}

func (g *Eigen) norm() float64 { return max(math.Abs(g.low), math.Abs(g.high), 1e-100) }

// householder overwrites x with the u for which I − u·uᵀ maps x to β·e_last, and returns β.
func householder(x []float64, last int) float64 {
	norm := math.Sqrt(Dot(x, x))
	if norm < 1e-140 {
		clear(x)
		return 0
	}
	beta := -math.Copysign(norm, x[last])
	x[last] -= beta
	Scale(1/math.Sqrt(norm*math.Abs(x[last])), x[:last+1])
	return beta
}

// Values returns at least the count largest eigenvalues, or all, in decreasing
// order. A later call with a larger count extends the list.
func (g *Eigen) Values(count int) []float64 {
	n := len(g.d)
	for count = min(count, n); len(g.values) < count; {
		// The lanes that no eigenvalue needs cut each interval into more pieces.
		first := len(g.values)
		wanted := min(count-first, shifts)
		lanes := shifts / wanted
		var low, shift [shifts]float64
		var below [shifts]int64
		width := g.high - g.low
		for k := range low {
			low[k] = g.low
		}
		for width > eigenWidth*g.norm() {
			width /= float64(lanes + 1)
			for k := range wanted {
				for l := range lanes {
					shift[k*lanes+l] = low[k] + float64(l+1)*width
				}
			}
			sturm(g.d, g.e2, &shift, &below)
			for k := range wanted {
				passed := int64(0)
				for _, b := range below[k*lanes:][:lanes] {
					passed -= (b - int64(n-first-k)) >> 63
				}
				low[k] += float64(passed) * width
			}
		}
		for k := range wanted {
			g.values = append(g.values, low[k]+width/2)
		}
	}
	return g.values
}

// Least returns about the least eigenvalue, and not more.
func (g *Eigen) Least() float64 {
	const rounds = 3
	var shift [shifts]float64
	var below [shifts]int64
	low, width := g.low, g.high-g.low
	for range rounds {
		width /= shifts + 1
		for l := range shift {
			shift[l] = low + float64(l+1)*width
		}
		sturm(g.d, g.e2, &shift, &below)
		for l := 0; l < shifts && below[l] == 0; l++ {
			low = shift[l]
		}
	}
	return low
}

// Vectors sets the rows of out to the eigenvectors of the first count Values.
func (g *Eigen) Vectors(count int, out *Mat) {
	n := len(g.d)
	out.Reset(count, n)
	seed := uint64(1)
	for first := 0; first < count; first += block {
		lanes := min(block, count-first)
		g.strip = Zeros(g.strip, padded(n)*block)
		for i := range n * block {
			seed = seed*6364136223846793005 + 1442695040888963407
			g.strip[i] = float64(int64(seed)) * 0x1p-63
		}
		g.factor(g.values[first:][:lanes])
		g.solve(lanes)
		if g.clustered(first, lanes) {
			store(first, lanes, g.strip, out)
			g.orthonormalize(first, lanes, out)
			fetch(first, lanes, g.strip, out)
		}
		g.solve(lanes)
		store(first, lanes, g.strip, out)
		g.orthonormalize(first, lanes, out)
	}
	strips := padded(count) / block
	if forkjoin.Size(n*n*strips/2) > 1 {
		g.shares.shape(strips, len(g.strip))
		forkjoin.Each(strips, func(k int) { g.restore(k*block, g.shares.Row(k), out) })
		return
	}
	for k := range strips {
		g.restore(k*block, g.strip, out)
	}
}

// restore turns a few rows of out from eigenvectors of the tridiagonal matrix into those of the given one.
func (g *Eigen) restore(first int, strip []float64, out *Mat) {
	n, lanes := len(g.d), min(block, out.Rows-first)
	fetch(first, lanes, strip, out)
	// A reflector is applied in the pass that forms the product with the next. Row 0 is zero.
	var t [block]float64
	for i := range n {
		sweep((i+2)&^1, strip, g.h.Data[i*g.h.Stride:], g.h.Data[min(i+1, n-1)*g.h.Stride:], &t)
	}
	store(first, lanes, strip, out)
}

func (g *Eigen) near(k, l int) bool { return g.values[k]-g.values[l] <= clusterGap*g.norm() }

func (g *Eigen) clustered(first, lanes int) bool {
	for k := max(first, 1); k < first+lanes; k++ {
		if g.near(k-1, k) {
			return true
		}
	}
	return false
}

// orthonormalize treats some rows of out, each against those of its cluster before it.
func (g *Eigen) orthonormalize(first, lanes int, out *Mat) {
	for k := first; k < first+lanes; k++ {
		x := out.Row(k)
		for l := k - 1; l >= 0 && g.near(l, k); l-- {
			Axpy(-Dot(x, out.Row(l)), out.Row(l), x)
		}
		Scale(1/math.Sqrt(Dot(x, x)), x)
	}
}

// store copies columns of the strip to rows of out, and fetch copies them back.
func store(first, lanes int, strip []float64, out *Mat) {
	for k := range lanes {
		row := out.Row(first + k)
		for i := range row {
			row[i] = strip[i*block+k]
		}
	}
}

func fetch(first, lanes int, strip []float64, out *Mat) {
	clear(strip)
	for k := range lanes {
		for i, v := range out.Row(first + k) {
			strip[i*block+k] = v
		}
	}
}

// factor computes T − value·I = L·D·Lᵀ, with D inverted, for a few values side by side.
func (g *Eigen) factor(values []float64) {
	g.pivot, g.ratio = Zeros(g.pivot, len(g.strip)), Zeros(g.ratio, len(g.strip))
	inverses, least := make([]float64, len(values), block), eigenWidth*g.norm()/4
	for i, d := range g.d {
		e, ratios := g.e[i], g.ratio[i*block:][:len(values)]
		pivots := g.pivot[i*block:][:len(values)]
		for k, value := range values {
			ratios[k] = e * inverses[k]
			pivot := d - value - ratios[k]*e
			if math.Abs(pivot) < least {
				pivot = least
			}
			pivots[k] = 1 / pivot
		}
		inverses = pivots
	}
}

func (g *Eigen) solve(lanes int) {
	x, ratio, pivot, end := g.strip, g.ratio[:len(g.strip)], g.pivot[:len(g.strip)], len(g.d)*block
	for i := block; i < end; i += block {
		for k := i; k < i+lanes; k++ {
			x[k] -= ratio[k] * x[k-block]
		}
	}
	for k := end - block; k < end; k++ {
		x[k] *= pivot[k]
	}
	for i := end - 2*block; i >= 0; i -= block {
		for k := i; k < i+lanes; k++ {
			x[k] = x[k]*pivot[k] - ratio[k+block]*x[k+block]
		}
	}
}
