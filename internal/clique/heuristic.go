package clique

import (
	"math/rand/v2"
	"slices"
)

// heuristic returns a large clique, by a tabu search of a few moves per vertex.
// It stops early at a clique of enough vertices.
func (g *graph) heuristic(enough int, seed uint64) []int {
	const tenure, restart, maxWork = 7, 100, 1 << 20
	n, random := len(g.label), rand.New(rand.NewPCG(1, seed))
	var clique, best, moves []int
	// With all adjacent to the whole clique and most to all but one of it, a move
	// adds a vertex of all, or swaps in one of most, or forces in any.
	all, most, barred := newBitset(n), newBitset(n), make([]int, n)
	for step := 1; step <= 4*n && step*len(best)*g.words < maxWork && len(best) < enough; step++ {
		for k := range all {
			all[k], most[k] = ^uint64(0), 0
		}
		all[g.words-1] >>= -n & 63
		for _, v := range clique {
			for k, w := range g.neighbours(v) {
				all[k], most[k] = all[k]&w, most[k]&w|all[k]&^w
			}
		}
		if moves = slices.AppendSeq(moves[:0], all.all()); len(moves) == 0 && step%restart != 0 {
			moves = slices.DeleteFunc(slices.AppendSeq(moves, most.all()), func(v int) bool { return barred[v] > step || slices.Contains(clique, v) })
		}
		v := random.IntN(n)
		if len(moves) > 0 {
			v = moves[random.IntN(len(moves))]
		}
		clique = append(slices.DeleteFunc(clique, func(u int) bool {
			barred[u] = step + tenure
			return !g.neighbours(v).has(u)
		}), v)
		if len(clique) > len(best) {
			best = slices.Clone(clique)
		}
	}
	return g.labels(best)
}
