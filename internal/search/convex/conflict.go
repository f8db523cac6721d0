package convex

import (
	"slices"

	"copos/internal/trusted/polyhedral"
)

// Conflict returns rows among the first so many that cannot hold together with the rest, which are the bounds, or nil
// if it finds none. It reports whether it has shown that each is needed, which takes a program for each.
func Conflict(p *polyhedral.Polyhedron, constraints int, stopped func() bool) (rows []int, minimal bool) {
	// narrowed returns those of some rows that a proof of their conflict uses, and whether it knows if there is one.
	narrowed := func(rows []int) (used []int, conflicts, known bool) {
		chosen := &polyhedral.Polyhedron{Variables: p.Variables}
		var variables []int
		for _, k := range rows {
			chosen.Rows, variables = append(chosen.Rows, p.Rows[k]), append(variables, p.Rows[k].Index...)
		}
		slices.Sort(variables)
		chosen.Rows = append(chosen.Rows, p.Rows[constraints:]...)
		if len(rows) < constraints {
			chosen = chosen.Part(slices.Compact(variables))
		}
		answer := Feasible(polyhedral.Region{Polyhedron: chosen}, stopped)
		if answer.Farkas == nil {
			return nil, false, answer.Point != nil
		}
		used = []int{}
		for _, product := range answer.Farkas.Products {
			if k := max(product.Left, -product.Left) - 1; k < len(rows) {
				used = append(used, rows[k])
			}
		}
		slices.Sort(used)
		return slices.Compact(used), true, true
	}
	all := make([]int, constraints)
	for k := range all {
		all[k] = k
	}
	rows, minimal, _ = narrowed(all)
	for k := 0; k < len(rows); k++ {
		if stopped() {
			return rows, false
		}
		// Those before k are needed, and so stay.
		fewer, conflicts, known := narrowed(slices.Delete(slices.Clone(rows), k, k+1))
		if minimal = minimal && known; conflicts {
			k, _ = slices.BinarySearch(fewer, rows[k])
			rows = fewer
			k--
		}
	}
	return rows, minimal
}
