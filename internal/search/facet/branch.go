package facet

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

const (
	// mostSplits above a node make the search finite, since pivots are.
	mostSplits = 60
	// Up to fewForms forms, pivots end a node sooner than more than fewSplits splits would.
	fewForms, fewSplits = 20, 4
	// Up to pivotSize dimensions, pivots end a node at little cost.
	pivotSize = 3
	// shallow is the value of the bound above which its digits may have run out.
	shallow = -1e-9
)

// scores says how much of the bound's error is due to each form: Σ_l |S_kl·(X_kl − x_k·x_l)|, in the space
// of the forms. It also returns the mean and the deviation of each, where the normal is 1.
func (v *view) scores() (scores, mean, deviation []float64) {
	centre := v.primal.Times(v.normal)
	total := dense.Dot(v.normal, centre)
	dense.Scale(1/total, centre)
	spread := new(dense.Mat).Copy(v.primal)
	dense.Scale(1/total, spread.Data)
	for a, y := range centre {
		dense.Axpy(-y, centre, spread.Row(a))
	}
	// The part of the cost that is linear has no error.
	across, size := dense.Identity(len(centre)), dense.Dot(v.normal, v.normal)
	for a, n := range v.normal {
		dense.Axpy(-n/size, v.normal, across.Row(a))
	}
	q := new(dense.Mat).Mul(v.q, across)
	qt := new(dense.Mat).Transpose(q)
	s, x := new(dense.Mat).Mul(q, new(dense.Mat).Mul(v.cost, qt)), new(dense.Mat).Mul(q, new(dense.Mat).Mul(spread, qt))
	scores, deviation = make([]float64, s.Rows), make([]float64, s.Rows)
	for k := range scores {
		for l, entry := range s.Row(k) {
			scores[k] += math.Abs(entry * x.At(k, l))
		}
		deviation[k] = math.Sqrt(max(x.At(k, k), 0))
	}
	return scores, v.q.Times(centre), deviation
}

func byFallingScore(scores []float64) []int {
	return slices.SortedStableFunc(slices.Values(matrix.All(len(scores))), func(k, l int) int { return cmp.Compare(scores[l], scores[k]) })
}

// branch takes a step at a node that the bound has not closed.
func (e *explorer) branch(v *view) {
	if v == nil || v.primal == nil {
		e.pivots(e.live())
		return
	}
	scores, mean, deviation := v.scores()
	order := byFallingScore(scores)
	switch valley := e.valley(); {
	case e.boxed && v.bounded && (v.value < shallow || valley.X == nil):
		e.pivots(e.withTwins(v, order))
	case v.value > shallow && valley.X != nil:
		e.pivots(e.support(v, valley))
	case v.value > shallow || e.Splits >= mostSplits || e.Splits >= fewSplits && len(v.forms) <= fewForms+e.Splits || v.q.Cols <= pivotSize || v.t != nil && !v.bounded && v.recedes() || !(deviation[order[0]] > 0):
		weights := make([]float64, len(v.forms))
		for k := range weights {
			weights[k] = dense.Dot(v.q.Row(k), v.primal.Times(v.q.Row(k)))
		}
		order = byFallingScore(weights)
		for k := range order {
			order[k] = v.forms[order[k]]
		}
		e.pivots(order)
	default:
		e.split(v, order[0], mean[order[0]])
	}
}

// recedes reports whether the bound's solution lies nearly all where t is zero.
func (v *view) recedes() bool {
	const share = 1e-3
	return dense.Dot(v.t, v.primal.Times(v.t)) < share*dense.Dot(v.t, v.t)/float64(len(v.t))
}

// withTwins returns the forms in the given order, each followed by the others of its variable.
func (e *explorer) withTwins(v *view, order []int) (forms []int) {
	for _, k := range order {
		for _, form := range v.forms {
			if e.node.Forms[form].Support[0] == e.node.Forms[v.forms[k]].Support[0] {
				forms = append(forms, form)
			}
		}
	}
	return forms
}

// split divides the node where scaled form k is the given multiple of the normal.
func (e *explorer) split(v *view, k int, at float64) {
	// The factors of the forms are rounded, which only moves the cut.
	const bits = 14
	factors := make([]float64, len(v.forms))
	for l := range factors {
		if l == 0 || v.t == nil {
			factors[l] = -at
		}
	}
	factors[k]++
	h := matrix.NewVector(e.node.Length)
	least := math.MaxInt
	for l, factor := range factors {
		if factor != 0 {
			least = min(least, v.scales[l].exp+math.Ilogb(factor))
		}
	}
	for l, factor := range factors {
		if factor == 0 || math.IsNaN(factor) || math.IsInf(factor, 0) {
			continue
		}
		size := math.Ilogb(factor)
		whole := dense.Nearest(factor*v.scales[l].fraction, bits-size)
		whole.Lsh(whole, uint(v.scales[l].exp+size-least))
		g := e.node.Forms[v.forms[l]]
		for _, i := range g.Support {
			h[i].Add(h[i], new(big.Int).Mul(whole, g.X[i]))
		}
	}
	form := polyhedral.NewSupported(h)
	e.turn.Log.Split(form.X)
	for _, side := range []polyhedral.Supported{form, form.Negated()} {
		half := e.state
		half.node, half.Splits, half.inside = e.node.Half(side), e.Splits+1, false
		e.later(half)
	}
	e.node = nil
}
