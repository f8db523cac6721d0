package decide

import (
	"math"
	"slices"

	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// Below the order leastTwins, the tree does not mind a row twice.
	leastTwins = 12
	// Two rows seem alike if their entries, at a unit diagonal, differ by less than twinGap.
	twinGap = 1e-9
	// Merging stops after this many entries have been copied.
	twinEntries = 200_000_000
)

// mergeTwins drops all but the scope, and each row that is a multiple of another or a trace above it. Such a pair would
// double each zero, and hide it from the short cuts.
func (c *component) mergeTwins() outcome {
	scope, scaled, turn := c.scope, c.hunter.Scaled(), c.turn
	if !c.alone || len(scope) < leastTwins || turn.Listing() {
		return passed
	}
	a, order, left := c.core.a, c.core.a.Order(), slices.Clone(scope)
	// current lists the indices of a that the core has.
	current := matrix.All(order)
	for k := len(scope) - 1; k >= 0 && (len(scope)-len(left))*order*order < twinEntries && !turn.Stopped(); k-- {
		for l, v := range scaled.Row(k) {
			i, j := scope[k], scope[l]
			if l == k || !(math.Abs(v-1) < twinGap) || !alike(scaled.Row(k), scaled.Row(l)) || !slices.Contains(left, j) || !tableau.Outweighs(a, left, i, j) {
				continue
			}
			step := pool.Elimination{Pivot: slices.Index(current, i), Merged: true}
			if len(left) == len(scope) {
				step.Dropped = allBut(order, scope)
			}
			turn.Log.Merge(step.Pivot, slices.Index(current, j))
			c.core.eliminate(step)
			left = slices.Delete(left, k, k+1)
			current = left
			break
		}
	}
	if len(left) == len(scope) {
		return passed
	}
	return reduced
}

func alike(x, y []float64) bool {
	return slices.EqualFunc(x, y, func(u, v float64) bool { return math.Abs(u-v) < twinGap*(1+math.Abs(u)) })
}
