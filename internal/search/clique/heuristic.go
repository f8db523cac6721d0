package clique

import (
	"math/rand/v2"
	"slices"

	"copos/internal/trusted/tableau"
)

// guessWork is the work of a short run of the heuristic.
const guessWork = 1_000_000

// heuristic returns a large clique within k, by a tabu search of about the given work, and
// less on a small graph. It stops early at a clique of enough vertices.
func (g *graph) heuristic(k tableau.Set, enough, work int, seed uint64) []int {
	const tenure, restart, movesPerVertex = 7, 100, 4
	vertices, random := slices.Collect(k.All), rand.New(rand.NewPCG(1, seed))
	var clique, best, moves []int
	// With all adjacent to the whole clique and most to all but one of it, a move
	// adds a vertex of all, or swaps in one of most, or forces in any.
	all, most, barred := g.set(nil), g.set(nil), make([]int, len(g.label))
	work = max(work, 1)
	steps := movesPerVertex * len(vertices) * max(work/guessWork, 1)
	for step := 1; step <= steps && (work > 0 || len(moves) > 0) && len(best) < enough; step++ {
		copy(all, k)
		clear(most)
		for _, v := range clique {
			for w, adjacent := range g.neighbours(v) {
				all[w], most[w] = all[w]&adjacent, most[w]&adjacent|all[w]&^adjacent
			}
		}
		moves = slices.AppendSeq(moves[:0], all.All)
		if len(moves) == 0 && step%restart != 0 && work > 0 {
			for _, v := range clique {
				most.Remove(v)
			}
			moves = slices.DeleteFunc(slices.AppendSeq(moves, most.All), func(v int) bool { return barred[v] > step })
		}
		work -= 50 + len(clique)*(len(k)+2) + 4*len(moves)
		v := vertices[random.IntN(len(vertices))]
		if len(moves) > 0 {
			v = moves[random.IntN(len(moves))]
		}
		clique = append(slices.DeleteFunc(clique, func(u int) bool {
			barred[u] = step + tenure
			return !g.neighbours(v).Has(u)
		}), v)
		if len(clique) > len(best) {
			best = append(best[:0], clique...)
		}
	}
	return best
}
