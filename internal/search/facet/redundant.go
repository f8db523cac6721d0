package facet

import (
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/trusted/polyhedral"
)

// redundancyWork bounds the linear programs that look for redundant forms.
const redundancyWork = 2e9

// forget takes the step that leaves out forms, and reports whether there are any.
func (e *explorer) forget(forms []int) bool {
	if forms == nil {
		return false
	}
	slices.Sort(forms)
	e.turn.Log.Forget(forms)
	e.node, e.scales, e.warm = e.node.Forget(forms), nil, nil
	return true
}

// forgetParallel leaves out each form that another one implies with the help of t alone. That needs no floating point.
func (e *explorer) forgetParallel() bool {
	if e.Reduced {
		return false
	}
	var forms []int
	tightest, last := map[string]int{}, e.node.Length
	if e.book != nil {
		last--
	}
	// offset is the share of t in a form, per unit of its first variable.
	offset := func(k int) *big.Rat {
		g := e.node.Forms[k]
		return new(big.Rat).SetFrac(g.X[len(g.X)-1], new(big.Int).Abs(g.X[g.Support[0]]))
	}
	for _, k := range e.live() {
		g := e.node.Forms[k]
		if k == 0 && e.book != nil || len(g.Support) == 0 || g.Support[0] == last {
			continue
		}
		var key []byte
		direction := polyhedral.NewSupported(g.X[:last])
		for _, i := range direction.Support {
			key = direction.X[i].Append(append(big.NewInt(int64(i)).Append(append(key, ' '), 16), ':'), 16)
		}
		other, found := tightest[string(key)]
		if found && offset(other).Cmp(offset(k)) <= 0 {
			forms = append(forms, k)
			continue
		} else if found {
			forms = append(forms, other)
		}
		tightest[string(key)] = k
	}
	return e.forget(forms)
}

// forgetImplied leaves out, once, the forms that are sums of others. Floating point proposes the others, and exact weights confirm them.
func (e *explorer) forgetImplied(v *view) bool {
	if e.Reduced || v == nil || v.centre == nil {
		return false
	}
	e.Reduced = true
	m, d := v.q.Rows, v.q.Cols
	if e.boxed || m <= d || float64(m)*float64(m+d)*float64(d*d) > redundancyWork {
		return false
	}
	var forms []int
	rows := new(dense.Mat).Copy(v.q)
	for k, form := range v.forms {
		if k == 0 && v.t != nil || e.turn.Stopped() {
			continue
		}
		clear(rows.Row(k))
		if e.isImplied(v, rows, k, forms) {
			forms = append(forms, form)
		} else {
			copy(rows.Row(k), v.q.Row(k))
		}
	}
	return e.forget(forms)
}

// isImplied minimizes form k on the cone of the rows, which lack it and those that are gone.
func (e *explorer) isImplied(v *view, rows *dense.Mat, k int, gone []int) bool {
	const touching, smallCone = -1e-9, 24
	d, normal := rows.Cols, make([]float64, rows.Cols)
	for l := range rows.Rows {
		dense.Axpy(1, rows.Row(l), normal)
	}
	if v.bounded {
		normal = v.t
	}
	cost := dense.New(d, d)
	for a := range d {
		dense.Axpy(normal[a]/2, v.q.Row(k), cost.Row(a))
		dense.Axpy(v.q.At(k, a)/2, normal, cost.Row(a))
	}
	e.walk.From(rows, cost, normal, v.centre, false)
	if e.walk.Ray || !(dense.Dot(v.q.Row(k), e.walk.Y()) > touching) {
		return false
	}
	var held []int
	for _, l := range e.walk.Held() {
		held = append(held, v.forms[l])
	}
	if v.bounded && !slices.Contains(held, 0) {
		held = append(held, 0)
	}
	values := e.node.Values(e.node.Forms[v.forms[k]])
	if _, ok := e.multipliers(held, values, big.NewInt(1)); ok || d > smallCone {
		return ok
	}
	others := slices.DeleteFunc(slices.Clone(v.forms), func(form int) bool { return form == v.forms[k] || slices.Contains(gone, form) })
	_, _, ok := e.farkas(others, values, big.NewInt(1))
	return ok
}
