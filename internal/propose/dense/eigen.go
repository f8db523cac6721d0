package dense

import "math"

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
	h            *Mat // row k holds the Householder vector that cleared it
	d, e, e2     []float64
	v, w, y      []float64
	pivot, ratio []float64
	values       []float64
	low, high    float64 // bounds on the spectrum
}

// Reduce brings a to tridiagonal form, and keeps a as its storage. It reports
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
		reflect(k, a.Data, a.Stride, v, w, u, y)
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

// Vectors sets the rows of out to the eigenvectors of the first count Values.
func (g *Eigen) Vectors(count int, out *Mat) {
	n := len(g.d)
	out.Reset(count, n)
	seed, cluster := uint64(1), 0
	for k, value := range g.values[:count] {
		for g.values[cluster]-value > clusterGap*g.norm() {
			cluster++
		}
		x := out.Row(k)
		for i := range x {
			seed = seed*6364136223846793005 + 1442695040888963407
			x[i] = float64(int64(seed)) * 0x1p-63
		}
		g.factor(value)
		for range 2 {
			g.solve(x)
			for l := cluster; l < k; l++ {
				Axpy(-Dot(x, out.Row(l)), out.Row(l), x)
			}
			Scale(1/math.Sqrt(Dot(x, x)), x)
		}
	}
	// A few vectors at a time stay in the fastest cache while the reflectors pass.
	for first := 0; first < count; first += block {
		for i := 1; i < n; i++ {
			u := g.h.Data[i*g.h.Stride:][:padded(i)]
			for k := first; k < min(first+block, count); k++ {
				x := out.Data[k*out.Stride:]
				Axpy(-Dot(u, x), u, x)
			}
		}
	}
}

// factor computes T − value·I = L·D·Lᵀ, with D inverted.
func (g *Eigen) factor(value float64) {
	g.pivot, g.ratio = Zeros(g.pivot, len(g.d)), Zeros(g.ratio, len(g.d))
	inverse, least := 0.0, eigenWidth*g.norm()/4
	for i, d := range g.d {
		g.ratio[i] = g.e[i] * inverse
		pivot := d - value - g.ratio[i]*g.e[i]
		if math.Abs(pivot) < least {
			pivot = least
		}
		inverse = 1 / pivot
		g.pivot[i] = inverse
	}
}

func (g *Eigen) solve(x []float64) {
	last := 0.0
	for i, v := range x {
		last = v - g.ratio[i]*last
		x[i] = last * g.pivot[i]
	}
	last = x[len(x)-1]
	for i := len(x) - 1; i > 0; i-- {
		last = x[i-1] - g.ratio[i]*last
		x[i-1] = last
	}
}
