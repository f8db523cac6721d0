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
	node   *polyhedral.Node
	forms  []int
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
	v := &view{node: e.node, forms: e.live()}
	rows := e.rows(v.forms)
	inherited := e.boxed && e.scales != nil
	v.equilibrate(rows, e.scales)
	v.q, v.back = dense.New(len(rows), len(v.exp)), dense.Identity(len(v.exp))
	for k, row := range rows {
		for _, c := range row.Support() {
			v.q.Set(k, c, v.scales[k].fraction*dense.Float(row[c], v.scales[k].exp+v.exp[c]))
		}
	}
	if !v.orthonormalize() {
		return nil
	}
	v.findCentre(e)
	if v.centre != nil && !v.recentre(e.hasT(), !inherited) {
		return nil
	}
	v.normal = v.sum()
	if e.hasT() {
		v.t, v.normal = v.q.Row(0), v.q.Row(0)
	}
	if !inherited {
		e.scales = make([]scale, len(e.node.Forms))
		for k, form := range v.forms {
			e.scales[form] = v.scales[k]
		}
	}
	q, target := e.goal()
	if !v.load(q, target) {
		return nil
	}
	e.turn.Spend(40 * len(rows) * len(v.exp) * (20 + len(v.exp)/8))
	return v
}

// equilibrate chooses exponents for the basis, and for the forms that have no scale, that bring the largest entries near 1.
func (v *view) equilibrate(rows []matrix.Vector, known []scale) {
	v.scales, v.exp = make([]scale, len(rows)), make([]int, len(v.node.Basis))
	for c, z := range v.node.Basis {
		v.exp[c] = -z.X[v.node.Own[c]].BitLen()
	}
	for range 2 {
		largest := slices.Repeat([]int{math.MinInt32}, len(v.exp))
		for k, row := range rows {
			support, size := row.Support(), math.MinInt32
			for _, c := range support {
				size = max(size, row[c].BitLen()+v.exp[c])
			}
			v.scales[k] = scale{1, -size}
			if form := v.forms[k]; form < len(known) && known[form].fraction != 0 {
				v.scales[k] = known[form]
			}
			for _, c := range support {
				largest[c] = max(largest[c], row[c].BitLen()+v.scales[k].exp)
			}
		}
		for c := range v.exp {
			v.exp[c] = -largest[c]
		}
	}
}

// orthonormalize changes the coordinates, and reports whether that has worked.
func (v *view) orthonormalize() bool {
	const tries, fair = 4, 1e-2
	var l, inverse dense.Mat
	for range tries {
		if !l.MulT(v.q, v.q).Cholesky(0) && !l.MulT(v.q, v.q).Cholesky(1e-14*dense.Dot(v.q.Data, v.q.Data)) {
			return false
		}
		inverse.Transpose(dense.Identity(l.Rows).SolveLower(&l))
		v.q, v.back = new(dense.Mat).Mul(v.q, &inverse), new(dense.Mat).Mul(v.back, &inverse)
		if v.centre != nil {
			v.centre = l.LowerTransposedTimes(v.centre)
		}
		if size := dense.Dot(inverse.Data, inverse.Data); size*fair < float64(l.Rows*l.Rows) && math.Abs(dense.Dot(v.q.Data, v.q.Data)-float64(l.Rows)) < 1e-9 {
			return true
		}
	}
	return false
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
	const room = 1e-10
	m, d := v.q.Rows, v.q.Cols
	normal := append(v.sum(), 0)
	size := dense.Dot(normal, normal)
	if size < room {
		return
	}
	rows, cost, y := dense.New(m, d+1), dense.New(d+1, d+1), slices.Clone(normal)
	dense.Scale(1/size, y)
	y[d] = slices.Min(v.q.Times(y[:d]))
	if y[d]*float64(m) < 0.1 {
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

// recentre moves to the analytic centre: where t is 1 if there is one, and else where the sum of
// the forms is. With rescale it gives every form the value 1 there, and t the value 2.
func (v *view) recentre(hasT, rescale bool) bool {
	if !rescale {
		v.bounded = hasT
		return true
	}
	centre := v.centre
	if hasT {
		centre, v.bounded = v.newton(v.q.Row(0))
	}
	if !v.bounded {
		centre, _ = v.newton(v.sum())
	}
	v.centre = centre
	for k, value := range v.q.Times(centre) {
		if k == 0 && hasT {
			value /= 2
		}
		dense.Scale(1/value, v.q.Row(k))
		fraction, exp := math.Frexp(v.scales[k].fraction / value)
		v.scales[k] = scale{fraction, v.scales[k].exp + exp}
	}
	return v.orthonormalize()
}

// newton maximizes the product of the forms where normal·y stays, and reports whether it has converged.
func (v *view) newton(normal []float64) ([]float64, bool) {
	const steps, near, far = 60, 1e-2, 1e7
	y := slices.Clone(v.centre)
	var scaled, hessian dense.Mat
	for range steps {
		step, along := make([]float64, len(y)), slices.Clone(normal)
		scaled.Copy(v.q)
		for k, value := range v.q.Times(y) {
			dense.Scale(1/value, scaled.Row(k))
			dense.Axpy(1, scaled.Row(k), step)
		}
		if !hessian.MulT(&scaled, &scaled).Cholesky(0) {
			break
		}
		hessian.SolveCholesky(step)
		hessian.SolveCholesky(along)
		dense.Axpy(-dense.Dot(normal, step)/dense.Dot(normal, along), along, step)
		rates := scaled.Times(step)
		if dense.Dot(rates, rates) < near*near {
			return y, true
		} else if !(dense.Dot(y, y) < far*far*dense.Dot(v.centre, v.centre)) || slices.Min(rates) > -near*near {
			break
		}
		dense.Axpy(min(1, 0.7/-slices.Min(rates)), step, y)
	}
	return v.centre, false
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
func (v *view) exact(y []float64) polyhedral.Sparse {
	factors := v.back.Times(y)
	if size := dense.Dot(factors, factors); !(size > 0 && size < math.Inf(1)) {
		return polyhedral.NewSparse(matrix.NewVector(v.node.Length))
	}
	return rational.InBasis(v.node, dense.Integers(factors, v.exp))
}
