package qpfile

import (
	"math/big"
	"slices"

	"copos/internal/format/grid"
)

// foldObjective refuses a quadratic constraint, unless it only states the objective, as in SCIP's
// files: a free variable t has a cost, and no other row holds it back. Then t is replaced by what it equals at an optimum.
func (m *model) foldObjective() error {
	k := slices.IndexFunc(m.rows, func(r *row) bool { return r.squares != nil })
	if k < 0 {
		return nil
	}
	r := m.rows[k]
	m.rows = slices.Delete(m.rows, k, k+1)
	t, side := m.boundedBy(r)
	if t < 0 {
		return r.refusal
	}
	// The objective loses weight·(row − side), which is zero at an optimum.
	weight := new(big.Rat).Quo(m.objective[t], r.terms[t])
	m.constant.Add(m.constant, new(big.Rat).Mul(weight, side))
	weight.Neg(weight)
	for i, v := range r.terms {
		m.objective.add(i, new(big.Rat).Mul(weight, v))
	}
	for key, v := range r.squares {
		m.hessian.add(key[0], key[1], new(big.Rat).Mul(weight, v))
	}
	m.Note(grid.Quote(m.names[t]) + " only stands for the objective, and was replaced by its quadratic constraint")
	m.replaced = m.names[t]
	m.remove(t)
	return m.foldObjective()
}

// boundedBy returns the variable that the objective presses against a side of r, and nothing else constrains, or −1.
func (m *model) boundedBy(r *row) (t int, side *big.Rat) {
	taken := map[int]bool{}
	for _, other := range append(m.rows[:len(m.rows):len(m.rows)], &row{squares: m.hessian}, &row{squares: r.squares}) {
		for i, v := range other.terms {
			taken[i] = taken[i] || v.Sign() != 0
		}
		for key := range other.squares {
			taken[key[0]], taken[key[1]] = true, true
		}
	}
	for t := range m.names {
		if taken[t] || m.integer[t] || m.lower[t] != nil || m.upper[t] != nil || m.objective[t] == nil || r.terms[t] == nil {
			continue
		}
		slope := m.objective[t].Sign() * r.terms[t].Sign()
		side = r.upper
		if slope > 0 != m.maximize {
			side = r.lower
		}
		if slope != 0 && side != nil && (r.lower == nil || r.upper == nil || r.lower.Cmp(r.upper) <= 0) {
			return t, side
		}
	}
	return -1, nil
}

// remove deletes a variable that nothing depends on.
func (m *model) remove(t int) {
	place := func(i int) int {
		if i > t {
			return i - 1
		}
		return i
	}
	objective := &row{terms: m.objective, squares: m.hessian}
	for _, r := range append(m.rows[:len(m.rows):len(m.rows)], objective) {
		terms, squares := linear{}, products{}
		for i, v := range r.terms {
			if i != t {
				terms[place(i)] = v
			}
		}
		for key, v := range r.squares {
			squares.add(place(key[0]), place(key[1]), v)
		}
		r.terms = terms
		if r.squares != nil {
			r.squares = squares
		}
	}
	integer := map[int]bool{}
	for i, is := range m.integer {
		integer[place(i)] = integer[place(i)] || is
	}
	m.objective, m.hessian, m.integer = objective.terms, objective.squares, integer
	m.names, m.lower, m.upper = slices.Delete(m.names, t, t+1), slices.Delete(m.lower, t, t+1), slices.Delete(m.upper, t, t+1)
}
