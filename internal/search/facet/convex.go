package facet

import (
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

// closeConvex closes a node on which the objective is convex, by the multipliers λ of its minimizer:
// q − minimum·t² − 2t·Σ λ_k·g_k is then semidefinite. It reports whether it did.
func (e *explorer) closeConvex(v *view, l low) bool {
	if v == nil || v.t == nil || l.y == nil || !v.seemsConvex() {
		return false
	}
	if tableau.Definiteness(e.node.Restrict(e.node.Forms[0]).Gram(e.q)) == tableau.Fails {
		return false
	}
	x := e.stationary(face(e.node, l.held), v.exact(l.y))
	if x.X == nil || !e.node.Contains(x) || !e.offer(x) || x.X[len(x.X)-1].Sign() == 0 {
		return false
	}
	minimum := e.value(x)
	q := polyhedral.Lowered(e.q, minimum)
	gradient, den := e.node.Values(x.Image(q)), new(big.Int).Mul(q.Den(), x.X[len(x.X)-1])
	weights, ok := e.multipliers(l.held, gradient, den)
	if !ok {
		active := slices.DeleteFunc(e.live(), func(k int) bool { return e.node.Forms[k].Dot(x).Sign() != 0 })
		weights, _, ok = e.farkas(active, gradient, den)
	}
	if !ok {
		return false
	}
	cover, values := &tableau.Cover{Index: []int{0}, Exp: make([]int, len(weights)+1)}, []*big.Rat{new(big.Rat)}
	for _, w := range weights {
		cover.Index, values = append(cover.Index, w.Form), append(values, w.Value)
	}
	numerators, common := matrix.Common(values)
	cover.Values = matrix.FromInts(len(values), common, func(k, l int, z *big.Int) *big.Int {
		if l > 0 {
			return z.SetInt64(0)
		}
		return numerators[k]
	})
	// The remainder is singular. Just below the minimum it may not be, and is then far cheaper to confirm.
	if _, target := e.goal(); len(e.node.Basis) > 12 && target.Cmp(minimum) < 0 {
		minimum, q = target, polyhedral.Lowered(e.q, target)
	}
	if e.node.Covers(e.node.Gram(q), cover) == tableau.Fails {
		return false
	}
	e.close(cover, minimum, tableau.Weak)
	return true
}

// seemsConvex reports whether the cost is about semidefinite where t is zero.
func (v *view) seemsConvex() bool {
	const doubt = 1e-11
	d, size := len(v.t), dense.Dot(v.t, v.t)
	across := dense.Identity(d)
	for a, t := range v.t {
		dense.Axpy(-t/size, v.t, across.Row(a))
	}
	return new(dense.Mat).Mul(across, new(dense.Mat).Mul(v.cost, across)).Cholesky(doubt)
}

// multipliers is farkas for independent forms, which takes one linear system.
func (e *explorer) multipliers(forms []int, h matrix.Vector, den *big.Int) (weights []polyhedral.Weight, ok bool) {
	columns, rows := e.rows(forms), make([]matrix.Vector, len(h))
	for c := range rows {
		for _, column := range columns {
			rows[c] = append(rows[c], column[c])
		}
		rows[c] = append(rows[c], h[c])
	}
	solution := rational.Solve(rows, len(forms))
	if solution == nil {
		return nil, false
	}
	for k, form := range forms {
		if solution[k].Sign() < 0 {
			return nil, false
		} else if solution[k].Sign() > 0 {
			weights = append(weights, polyhedral.Weight{Form: form, Value: new(big.Rat).SetFrac(solution[k], new(big.Int).Mul(solution[len(forms)], den))})
		}
	}
	return weights, true
}
