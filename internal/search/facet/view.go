package facet

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A scale is the factor fraction·2^exp. The zero value stands for one that is not chosen yet.
type scale struct {
	fraction float64
	exp      int
}

// A view is a node in floats. Its coordinates y make the scaled forms, which are the rows of q, orthonormal columns.
type view struct {
	// node has the basis of the view, and rows holds the forms on that.
	node   *polyhedral.Node
	forms  []int
	rows   []matrix.Vector
	scales []scale
	q      *dense.Mat
	// Basis vector c has the factor (back·y)_c·2^exp[c].
	back *dense.Mat
	exp  []int
	// gram is the exact form, and cost that times 4^−costExp at the given target, in y.
	gram    *matrix.Sym
	cost    *dense.Mat
	costExp int
	target  *big.Rat
	// t is the scaled form t, or nil. The points of the node have normal·y = 1.
	t, normal []float64
	// centre is an interior point, or nil. Then tight lists the forms that seem to leave no room.
	centre []float64
	tight  []int
	// bounded says that t is positive on the whole node.
	bounded bool
	// primal is the R of the latest bound, or nil, and value about its ⟨cost, R⟩.
	primal *dense.Mat
	value  float64
}

// newView returns the view of a node whose cone holds no line, or nil if floats cannot hold it.
func (e *explorer) newView() *view {
	v := &view{node: e.node, forms: e.live(), q: new(dense.Mat)}
	v.rows = e.rows(v.forms)
	inherited, first := e.boxed && e.scales != nil, e.scales == nil
	v.guessScales(e.scales)
	if !v.frame(e) {
		return nil
	}
	v.findCentre(e)
	if v.centre == nil && (first || e.inside) {
		v.widen(e)
	}
	if v.centre == nil && e.interior.X != nil && e.node.Spans(e.interior) && e.isInterior(e.interior) && !v.anchor(e, e.interior) {
		return nil
	}
	v.bounded = inherited && v.centre != nil && e.hasT() && e.wasBounded
	if v.centre != nil && !v.bounded {
		if !v.recentre(e, centreTries) {
			return nil
		}
		e.scales, e.wasBounded = make([]scale, len(e.node.Forms)), v.bounded
		for k, form := range v.forms {
			e.scales[form] = v.scales[k]
		}
	}
	v.normal = v.sum()
	if e.hasT() {
		v.t, v.normal = v.q.Row(0), v.q.Row(0)
	}
	q, target := e.goal()
	if e.turn.Stopped() || !v.load(q, target) {
		return nil
	}
	e.turn.Spend(40 * len(v.forms) * len(v.exp) * (20 + len(v.exp)/8))
	return v
}

// sum returns the sum of the scaled forms.
func (v *view) sum() []float64 {
	sum := make([]float64, v.q.Cols)
	for k := range v.q.Rows {
		dense.Axpy(1, v.q.Row(k), sum)
	}
	return sum
}

// findCentre maximizes the least form τ, among the y on which their sum is 1.
func (v *view) findCentre(e *explorer) {
	const room, central = 1e-10, 0.1
	m, d := v.q.Rows, v.q.Cols
	normal := append(v.sum(), 0)
	size := dense.Dot(normal, normal)
	if size < room {
		return
	}
	rows, cost, y := dense.New(m, d+1), dense.New(d+1, d+1), slices.Clone(normal)
	dense.Scale(1/size, y)
	y[d] = slices.Min(v.q.Times(y[:d]))
	if y[d]*float64(m) < central {
		for k := range m {
			copy(rows.Row(k), v.q.Row(k))
			rows.Set(k, d, -1)
		}
		for c, a := range normal[:d] {
			cost.SetSym(d, c, -a)
		}
		e.walk.From(rows, cost, normal, y, false)
		y = slices.Clone(e.walk.Y())
		for _, k := range e.walk.Held() {
			v.tight = append(v.tight, v.forms[k])
		}
	}
	if slices.Min(v.q.Times(y[:d])) > room {
		v.centre = y[:d]
	}
}

// newton maximizes the product of the forms where normal·y stays, and reports whether it has converged.
func (v *view) newton(normal []float64, stopped func() bool) ([]float64, bool) {
	const steps, near, far, stride, damping = 60, 1e-2, 1e7, 100, 0.7
	y := slices.Clone(v.centre)
	var scaled, hessian dense.Mat
	for range steps {
		step, along := make([]float64, len(y)), slices.Clone(normal)
		scaled.Copy(v.q)
		for k, value := range v.q.Times(y) {
			dense.Scale(1/value, scaled.Row(k))
			dense.Axpy(1, scaled.Row(k), step)
		}
		if stopped() || !hessian.MulT(&scaled, &scaled).Cholesky(0) {
			break
		}
		hessian.SolveCholesky(step)
		hessian.SolveCholesky(along)
		dense.Axpy(-dense.Dot(normal, step)/dense.Dot(normal, along), along, step)
		rates := scaled.Times(step)
		if dense.Dot(rates, rates) < near*near {
			return y, true
		} else if !(dense.Dot(y, y) < far*far*dense.Dot(v.centre, v.centre)) {
			break
		}
		length := 1.0
		if slices.Min(rates) > -near*near { // No form falls by much, so any end is far.
			length = stride
		}
		dense.Axpy(min(length, damping/max(-slices.Min(rates), 0)), step, y)
	}
	return y, false
}

// load sets the cost, and reports whether it is finite.
func (v *view) load(q *matrix.Sym, target *big.Rat) bool {
	v.gram, v.target, v.costExp = v.node.Gram(q), target, math.MinInt32
	d, den := v.gram.Order(), v.gram.Den()
	for a := range d {
		for b := range a + 1 {
			if bits := v.gram.NumBits(a, b); bits > 0 {
				v.costExp = max(v.costExp, (bits+v.exp[a]+v.exp[b]-den.BitLen())>>1)
			}
		}
	}
	if v.costExp == math.MinInt32 {
		v.costExp = 0
	}
	s, divisor := dense.New(d, d), dense.Float(den, -den.BitLen())
	var entry big.Int
	for a := range d {
		for b := range a + 1 {
			s.SetSym(a, b, dense.Float(v.gram.Num(a, b, &entry), v.exp[a]+v.exp[b]-den.BitLen()-2*v.costExp)/divisor)
		}
	}
	v.cost = new(dense.Mat).MulT(v.back, new(dense.Mat).Mul(s, v.back))
	size := math.Sqrt(dense.Dot(v.cost.Data, v.cost.Data) / float64(d))
	if size > 0 && !math.IsInf(size, 0) {
		half := (math.Ilogb(size) + 1) >> 1
		dense.Scale(math.Ldexp(1, -2*half), v.cost.Data)
		v.costExp += half
	}
	return size < math.Inf(1)
}

// unit returns what a step of 1 in the target is worth, times the square of the scaled t.
func (v *view) unit() *big.Rat {
	u := new(big.Float).SetMantExp(big.NewFloat(v.scales[0].fraction*v.scales[0].fraction), 2*(v.scales[0].exp+v.costExp))
	r, _ := u.Rat(nil)
	return r
}

// offset returns how far a target lies above the view's, in units of the cost.
func (v *view) offset(target *big.Rat) float64 {
	if v.t == nil {
		return 0
	}
	change := new(big.Rat).Sub(target, v.target)
	f, _ := change.Quo(change, v.unit()).Float64()
	return f
}

// shifted returns a copy of the cost for another target.
func (v *view) shifted(target *big.Rat) *dense.Mat {
	s, offset := new(dense.Mat).Copy(v.cost), v.offset(target)
	for a, t := range v.t {
		dense.Axpy(-offset*t, v.t, s.Row(a))
	}
	return s
}

// exact returns a vector of L near y.
func (v *view) exact(y []float64) polyhedral.Supported {
	factors := v.back.Times(y)
	if size := dense.Dot(factors, factors); !(size > 0 && size < math.Inf(1)) {
		return polyhedral.NewSupported(matrix.NewVector(v.node.Length))
	}
	return rational.InBasis(v.node, dense.Integers(factors, v.exp))
}
