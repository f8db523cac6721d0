package facet

import (
	"math"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// The rules for cones do not mention coordinates. So a view may have any basis of L, and takes one that floats can hold:
// it rounds the change of coordinates that floating point proposes, applies that exactly, and looks again.
const (
	// mostLoss is the factor by which a change of coordinates may magnify the rounding of the floats.
	mostLoss = 1e3
	// Each of mostFrames passes gains about a dozen digits.
	mostFrames = 12
	// A cone that shows no interior is widened by thinFactor across its tight forms, up to thinTries times.
	thinFactor, thinTries = 1 << 24, 3
	// The way to the analytic centre is taken up again at most centreTries times.
	centreTries = 4
)

// frame loads the scaled forms with orthonormal columns, and reports whether floats can hold them.
func (v *view) frame(e *explorer) bool {
	for range mostFrames {
		var values []float64
		if v.centre != nil {
			values = v.q.Times(v.centre)
		}
		v.fill(e)
		settled := v.orthonormalize()
		if v.centre != nil {
			v.centre = new(dense.Mat).Transpose(v.q).Times(values)
		}
		if loss := v.loss(); settled && loss < mostLoss {
			return true
		} else if !(loss < math.Inf(1)) || e.turn.Stopped() || !v.rebase() {
			return false
		}
	}
	return false
}

func (v *view) loss() float64 { return max(slices.Max(v.back.Data), -slices.Min(v.back.Data)) }

// fill rounds the scaled forms on the basis, with columns of about unit size.
func (v *view) fill(e *explorer) {
	if v.rows == nil {
		for _, form := range v.forms {
			v.rows = append(v.rows, v.node.Values(e.node.Forms[form]))
		}
	}
	v.exp = slices.Repeat([]int{math.MaxInt32}, len(v.node.Basis))
	for k, row := range v.rows {
		for _, c := range row.Support() {
			v.exp[c] = min(v.exp[c], -row[c].BitLen()-v.scales[k].exp)
		}
	}
	v.q, v.back = dense.New(len(v.rows), len(v.exp)), dense.Identity(len(v.exp))
	for k, row := range v.rows {
		for _, c := range row.Support() {
			v.q.Set(k, c, v.scales[k].fraction*dense.Float(row[c], v.scales[k].exp+v.exp[c]))
		}
	}
}

// rebase makes the columns of back, rounded, the basis. They are triangular, so they are a basis if their diagonal survives.
func (v *view) rebase() bool {
	framed, columns := *v.node, new(dense.Mat).Transpose(v.back)
	framed.Basis = nil
	for c := range v.exp {
		factors := dense.Integers(columns.Row(c)[:c+1], v.exp[:c+1])
		if factors[c].Sign() == 0 {
			return false
		}
		framed.Basis = append(framed.Basis, rational.InBasis(v.node, append(factors, matrix.NewVector(len(v.exp)-c-1)...)))
	}
	v.node, v.rows = &framed, nil
	return true
}

// guessScales gives each form that has no scale one that brings its largest entry near 1, after the same for the basis.
func (v *view) guessScales(known []scale) {
	v.scales, v.exp = make([]scale, len(v.rows)), make([]int, len(v.node.Basis))
	for c, z := range v.node.Basis {
		v.exp[c] = -z.X[v.node.Own[c]].BitLen()
	}
	for range 2 {
		largest := slices.Repeat([]int{math.MinInt32}, len(v.exp))
		for k, row := range v.rows {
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

// orthonormalize changes the coordinates, and reports whether the columns are orthonormal then.
func (v *view) orthonormalize() bool {
	const tries, fair, doubt, lift = 3, 1e-2, 1e-9, 1e-14
	var l, inverse dense.Mat
	for range tries {
		if !l.MulT(v.q, v.q).Cholesky(0) && !l.MulT(v.q, v.q).Cholesky(lift*dense.Dot(v.q.Data, v.q.Data)) {
			return false
		}
		inverse.Transpose(dense.Identity(l.Rows).SolveLower(&l))
		v.q, v.back = new(dense.Mat).Mul(v.q, &inverse), new(dense.Mat).Mul(v.back, &inverse)
		if size := dense.Dot(inverse.Data, inverse.Data); size*fair < float64(l.Rows*l.Rows) && math.Abs(dense.Dot(v.q.Data, v.q.Data)-float64(l.Rows)) < doubt {
			return true
		} else if v.loss() > 1/lift/mostLoss {
			return false
		}
	}
	return false
}

// rescale multiplies form k by a factor.
func (v *view) rescale(k int, factor float64) {
	dense.Scale(factor, v.q.Row(k))
	fraction, exp := math.Frexp(v.scales[k].fraction * factor)
	v.scales[k] = scale{fraction, v.scales[k].exp + exp}
}

// widen looks for the interior of a thin cone, by making its tight forms count for more. It leaves the view as it was if it finds none.
func (v *view) widen(e *explorer) {
	wide := *v
	wide.scales, wide.q = slices.Clone(v.scales), new(dense.Mat).Copy(v.q)
	for range thinTries {
		if len(wide.tight) == 0 {
			return
		}
		for _, form := range wide.tight {
			wide.rescale(slices.Index(wide.forms, form), thinFactor)
		}
		wide.tight = nil
		if !wide.frame(e) {
			return
		}
		wide.findCentre(e)
		if wide.centre != nil {
			*v = wide
			return
		}
	}
}

// centreAt gives every form the value 1 at a point, and t the value 2.
func (v *view) centreAt(e *explorer, centre []float64) bool {
	v.centre = centre
	for k, value := range v.q.Times(centre) {
		if k == 0 && e.hasT() {
			value /= 2
		}
		v.rescale(k, 1/value)
	}
	return v.frame(e) && slices.Min(v.q.Times(v.centre)) > 0
}

// anchor scales the forms by their values at an exact point of the interior, and makes that the centre.
func (v *view) anchor(e *explorer, x polyhedral.Supported) bool {
	for k, form := range v.forms {
		value := e.node.Forms[form].Dot(x)
		v.scales[k] = scale{1 / dense.Float(value, -value.BitLen()), -value.BitLen()}
	}
	if !v.frame(e) {
		return false
	}
	v.centre, v.tight = v.sum(), nil
	return slices.Min(v.q.Times(v.centre)) > 0
}

// recentre moves to the analytic centre: where t is 1 if there is one, and else where the sum of the forms is.
func (v *view) recentre(e *explorer, tries int) bool {
	far := *v
	far.scales, far.q = slices.Clone(v.scales), new(dense.Mat).Copy(v.q)
	for k := 0; k < tries && e.hasT(); k++ {
		centre, converged := far.newton(far.q.Row(0), e.turn.Stopped)
		if !converged && k == tries-1 || !far.centreAt(e, centre) {
			break
		} else if converged {
			*v = far
			v.bounded = true
			return true
		}
	}
	centre, _ := v.newton(v.sum(), e.turn.Stopped)
	return v.centreAt(e, centre)
}
