package interior

import (
	"cmp"
	"math"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
)

// Products solves, in doubles, the program of package admm for a few dozen dimensions, to many more digits:
//
//	minimize ⟨S, R⟩ over R ⪰ 0 with trace 1 and QRQᵀ ≥ 0,
//
// where Q has orthonormal columns. It is a primal-dual method whose unknowns are the entries of R.
// Its dual has S − QᵀNQ ⪰ Lower·I, up to rounding.
type Products struct {
	q, qt, s *dense.Mat
	// turned holds the coordinates of q, s and R in those that were given.
	turned *dense.Mat
	// R and N are the iterate, with the slack Z = S − QᵀNQ − Lower·I. slack stands for QRQᵀ.
	R, N     dense.Mat
	Lower    float64
	z, slack dense.Mat
	// pairs has the products Q_ka·Q_kb in row k.
	pairs, weighted, gram, schur, scratch dense.Mat
	// weight is that of the semidefinite barrier, and Missed the share of the start's infeasibility that is left.
	weight, Missed float64
}

// A change is a direction of all the unknowns.
type change struct {
	r, z, slack, n dense.Mat
	lower          float64
}

// Start sets up the program. S should have a norm near 1.
func (p *Products) Start(q, s *dense.Mat) {
	m, d := q.Rows, q.Cols
	p.q, p.s, p.turned, p.Missed = q, s, dense.Identity(d), 1
	p.qt = new(dense.Mat).Transpose(q)
	p.weight = max(1, float64(m*m)/float64(10*d))
	p.R.Reset(d, d)
	p.N.Reset(m, m)
	p.slack.Reset(m, m)
	for k := range m {
		for l := range m {
			p.slack.Set(k, l, 1/float64(m))
			if k != l {
				p.N.Set(k, l, 1/float64(m))
			}
		}
	}
	p.z.Copy(p.rest())
	p.Lower = -2*math.Sqrt(dense.Dot(p.z.Data, p.z.Data)) - 1
	for a := range d {
		p.R.Set(a, a, 1/float64(d))
		p.z.Set(a, a, p.z.At(a, a)-p.Lower)
	}
}

func pair(a, b int) int { return max(a, b)*(max(a, b)+1)/2 + min(a, b) }

// push sets out to QrQᵀ, and pull to QᵀnQ.
func (p *Products) push(out, r *dense.Mat) { out.Mul(p.q, p.scratch.Mul(r, p.qt)) }
func (p *Products) pull(out, n *dense.Mat) { out.Mul(p.qt, p.scratch.Mul(n, p.q)) }

// turn takes the rows of Q that are nearest to zero for the first coordinates. Their huge
// weights then stay out of the last rows of the Schur matrix, whose digits they would drown.
func (p *Products) turn() {
	const independent = 1e-6
	m, d := p.q.Rows, p.q.Cols
	sizes := make([]float64, m)
	for k := range sizes {
		sizes[k] = dense.Dot(p.q.Row(k), p.R.Times(p.q.Row(k))) / dense.Dot(p.q.Row(k), p.q.Row(k))
	}
	u, count := dense.New(d, d), 0
	for _, k := range slices.SortedFunc(slices.Values(matrix.All(m)), func(k, l int) int { return cmp.Compare(sizes[k], sizes[l]) }) {
		if count == d {
			break
		}
		row := u.Row(count)
		copy(row, p.q.Row(k))
		for a := range 2 * count { // Twice is enough for orthogonality.
			dense.Axpy(-dense.Dot(row, u.Row(a%count)), u.Row(a%count), row)
		}
		if size := dense.Dot(row, row); size > independent*independent*dense.Dot(p.q.Row(k), p.q.Row(k)) {
			dense.Scale(1/math.Sqrt(size), row)
			count++
		}
	}
	if count == d {
		ut := new(dense.Mat).Transpose(u)
		both := func(a *dense.Mat) *dense.Mat { return new(dense.Mat).Mul(u, p.scratch.Mul(a, ut)) }
		p.q, p.turned, p.s = new(dense.Mat).Mul(p.q, ut), new(dense.Mat).Mul(u, p.turned), both(p.s)
		p.qt.Transpose(p.q)
		p.R.Copy(both(&p.R))
		p.z.Copy(both(&p.z))
	}
	p.pairs.Reset(m, d*(d+1)/2)
	for k := range m {
		for a, v := range p.q.Row(k) {
			dense.Axpy(v, p.q.Row(k)[:a+1], p.pairs.Row(k)[pair(a, 0):])
		}
	}
}

// Primal returns R, in the coordinates that were given.
func (p *Products) Primal() *dense.Mat {
	return new(dense.Mat).MulT(p.turned, p.scratch.Mul(&p.R, p.turned))
}

// Upper returns ⟨S, R⟩.
func (p *Products) Upper() float64 { return dense.Dot(p.s.Data, p.R.Data) }

// StepWork estimates the nanoseconds of a step.
func (p *Products) StepWork() int {
	size := p.pairs.Cols
	return 20_000 + size*size*(size/60+p.q.Rows/12+8)
}

// mean returns the mean of the complementary products after the given steps along c.
func (p *Products) mean(c *change, primal, dual float64) float64 {
	sum := 0.0
	for _, parts := range [][4]*dense.Mat{{&p.R, &c.r, &p.z, &c.z}, {&p.slack, &c.slack, &p.N, &c.n}} {
		sum += dense.Dot(parts[0].Data, parts[2].Data)
		if primal > 0 {
			sum += primal*dense.Dot(parts[1].Data, parts[2].Data) + dual*dense.Dot(parts[0].Data, parts[3].Data) + primal*dual*dense.Dot(parts[1].Data, parts[3].Data)
		}
	}
	return sum / (p.weight*float64(p.R.Rows) + float64(p.N.Rows*(p.N.Rows-1)))
}

// Step takes a step of Mehrotra's method. It reports false once the digits have run out.
func (p *Products) Step() bool {
	const toBoundary, least = 0.95, 1e-3
	p.turn()
	inverse := p.R.Inverse()
	if inverse == nil || !p.factor(inverse) {
		return false
	}
	var first, second change
	mu := p.mean(&first, 0, 0)
	p.solve(&first, inverse, 0, nil)
	primal, dual := p.lengths(&first)
	ratio := max(p.mean(&first, primal, dual), 0) / mu
	p.solve(&second, inverse, mu*min(max(ratio*ratio, 0.01), 0.9), &first)
	primal, dual = p.lengths(&second)
	if !(max(primal, dual) > least) {
		return false
	}
	primal, dual = toBoundary*primal, toBoundary*dual
	dense.Axpy(primal, second.r.Data, p.R.Data)
	dense.Axpy(primal, second.slack.Data, p.slack.Data)
	dense.Axpy(dual, second.n.Data, p.N.Data)
	dense.Axpy(dual, second.z.Data, p.z.Data)
	p.Lower, p.Missed = p.Lower+dual*second.lower, p.Missed*(1-primal)
	return true
}

// factor forms the Schur matrix on the basis e_a·e_bᵀ + e_b·e_aᵀ, with the row of the trace as a penalty, and factors it.
func (p *Products) factor(x *dense.Mat) bool {
	ratios := new(dense.Mat).Reset(p.N.Rows, p.N.Rows)
	for k, n := range p.N.Data {
		if n != 0 {
			ratios.Data[k] = 2 * n / p.slack.Data[k]
		}
	}
	p.gram.MulT(&p.pairs, p.weighted.Mul(ratios, &p.pairs))
	for shift := 1e-15; shift < 1e-9; shift *= 1000 {
		p.fill(x, shift)
		if p.schur.Cholesky(0) {
			return true
		}
	}
	return false
}

func (p *Products) fill(x *dense.Mat, shift float64) {
	d, z := p.R.Rows, &p.z
	p.schur.Reset(p.pairs.Cols, p.pairs.Cols)
	penalty := math.Inf(1)
	for a := range d {
		xa, za := x.Row(a), z.Row(a)
		for c := range a + 1 {
			ac := p.gram.Row(pair(a, c))
			for b := range a + 1 {
				row, xb, zb, bc := p.schur.Row(pair(a, b))[pair(c, 0):], x.Row(b), z.Row(b), p.gram.Row(pair(b, c))
				ae := bc[pair(a, 0):]
				for e := range c + 1 {
					row[e] = ac[pair(b, e)] + ae[e] + xb[c]*za[e] + xb[e]*za[c] + xa[c]*zb[e] + xa[e]*zb[c]
				}
			}
		}
		penalty = min(penalty, p.schur.At(pair(a, a), pair(a, a)))
	}
	for a := range d {
		for c := range a + 1 {
			p.schur.Data[pair(a, a)*p.schur.Stride+pair(c, c)] += penalty
		}
	}
	for k := range p.schur.Rows {
		p.schur.Data[k*p.schur.Stride+k] *= 1 + shift
	}
}

// solve sets c to Newton's step towards the products mu, with the second-order term of first if there is one.
func (p *Products) solve(c *change, inverse *dense.Mat, mu float64, first *change) {
	d := p.R.Rows
	var missed, right dense.Mat
	p.push(&missed, &p.R)
	dense.Axpy(-1, p.slack.Data, missed.Data)
	c.n.Reset(p.N.Rows, p.N.Rows)
	for k, n := range p.N.Data {
		target := mu
		if first != nil {
			target -= first.slack.Data[k] * first.n.Data[k]
		}
		if n != 0 {
			c.n.Data[k] = (target-n*missed.Data[k])/p.slack.Data[k] - n
		}
	}
	p.pull(&right, &c.n)
	// The step of Z comes from its product with R. What that misses of the dual's equation is left for the next step.
	c.z.Reset(d, d)
	dense.Axpy(p.weight*mu, inverse.Data, c.z.Data)
	if first != nil {
		dense.Axpy(-1, new(dense.Mat).Mul(inverse, p.scratch.Mul(&first.r, &first.z)).Data, c.z.Data)
	}
	dense.Axpy(1, c.z.Data, right.Data)
	dense.Axpy(-1, p.z.Data, c.z.Data)
	dense.Axpy(-1, p.rest().Data, right.Data)
	for a := range d {
		right.Set(a, a, right.At(a, a)+p.Lower)
	}
	step, trace := make([]float64, p.schur.Rows), make([]float64, p.schur.Rows)
	for a := range d {
		for b := range a + 1 {
			step[pair(a, b)] = right.At(a, b) + right.At(b, a)
		}
		trace[pair(a, a)] = 2
	}
	lift := append([]float64(nil), trace...)
	p.schur.SolveCholesky(step)
	p.schur.SolveCholesky(lift)
	c.lower = -dense.Dot(trace, step) / dense.Dot(trace, lift)
	dense.Axpy(c.lower, lift, step)
	c.r.Reset(d, d)
	for a := range d {
		for b := range a + 1 {
			c.r.SetSym(a, b, step[pair(a, b)])
		}
		c.r.Set(a, a, 2*c.r.At(a, a))
	}
	p.push(&c.slack, &c.r)
	for k, n := range p.N.Data {
		if n != 0 {
			c.n.Data[k] -= n * c.slack.Data[k] / p.slack.Data[k]
		}
	}
	dense.Axpy(1, missed.Data, c.slack.Data)
	for k := range c.n.Rows {
		for l := range k {
			c.n.Set(l, k, c.n.At(k, l))
		}
	}
	dense.Axpy(-1, new(dense.Mat).Mul(inverse, p.scratch.Mul(&c.r, &p.z)).Data, c.z.Data)
	for a := range d {
		for b := range a {
			c.z.SetSym(a, b, (c.z.At(a, b)+c.z.At(b, a))/2)
		}
	}
}

// rest returns S − QᵀNQ.
func (p *Products) rest() *dense.Mat {
	rest := new(dense.Mat)
	p.pull(rest, &p.N)
	dense.Scale(-1, rest.Data)
	dense.Axpy(1, p.s.Data, rest.Data)
	return rest
}

// Margin reports whether the least eigenvalue of S − QᵀNQ is above margin.
func (p *Products) Margin(margin float64) bool { return p.rest().Cholesky(-margin) }

// lengths returns the longest steps up to 1 that keep the primal and the dual in their cones.
func (p *Products) lengths(c *change) (primal, dual float64) {
	const shrink, tries = 0.9, 80
	primal, dual = 1, 1
	for k, n := range p.N.Data {
		if n != 0 && c.slack.Data[k] < 0 {
			primal = min(primal, -p.slack.Data[k]/c.slack.Data[k])
		}
		if c.n.Data[k] < 0 {
			dual = min(dual, -n/c.n.Data[k])
		}
	}
	longest := func(m, by *dense.Mat, length float64) float64 {
		for range tries {
			dense.Axpy(length, by.Data, p.scratch.Copy(m).Data)
			if p.scratch.Cholesky(0) {
				return length
			}
			length *= shrink
		}
		return 0
	}
	return longest(&p.R, &c.r, primal), longest(&p.z, &c.z, dual)
}
