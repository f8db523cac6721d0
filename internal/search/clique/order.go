package clique

import (
	"slices"
)

// slowSearch is the estimated work from which a search gets a longer preparation.
const slowSearch = 100_000_000

// prepare numbers the vertices for the search, and returns the labels of a large clique.
// The search is for cliques above limit(the size of that one), and a clique of enough vertices ends it.
func (g *graph) prepare(enough int, limit func(found int) int) (*graph, []int) {
	// Each of the two longer preparations takes about this share of the search, up to most.
	const share, most = 50, 100_000_000
	g = g.renumbered(g.byDegree())
	all := g.everything()
	clique := g.heuristic(all, enough, guessWork, 1)
	// The estimate itself is not worth its time on a tiny graph.
	if len(clique) >= enough || len(g.label) <= 64 {
		return g, g.labels(clique)
	}
	estimate, _ := g.estimate(all, limit(len(clique)), 1)
	if estimate < slowSearch {
		return g, g.labels(clique)
	}
	work := int(min(estimate/share, most))
	if longer := g.heuristic(all, enough, work, 2); len(longer) > len(clique) {
		clique = longer
	}
	labels, room := g.labels(clique), limit(len(clique))
	if len(clique) >= enough {
		return g, labels
	}
	// Estimates are rough, and the order by degree is seldom much worse.
	const margin = 4
	other := g.renumbered(g.byClasses(work))
	estimate, _ = g.estimate(all, room, 2)
	otherEstimate, _ := other.estimate(all, room, 2)
	if margin*otherEstimate < estimate {
		return other, labels
	}
	return g, labels
}

// renumbered returns g with vertex order[k] as its vertex k.
func (g *graph) renumbered(order []int) *graph {
	s, place := newGraph(g.labels(order)), make([]int, len(order))
	for k, v := range order {
		place[v] = k
	}
	for k, v := range order {
		for u := range g.neighbours(v).All {
			s.neighbours(k).Add(place[u])
		}
	}
	return s
}

// byDegree orders the vertices so that one of least degree comes last, and so on
// among the rest. On most graphs, greedy colourings in that order are tight.
func (g *graph) byDegree() []int {
	n := len(g.label)
	degree, order := make([]int, n), make([]int, n)
	for v := range degree {
		degree[v] = size(g.neighbours(v))
	}
	for k := n - 1; k >= 0; k-- {
		v := slices.Index(degree, slices.Min(degree))
		order[k], degree[v] = v, 3*n
		for u := range g.neighbours(v).All {
			degree[u]--
		}
	}
	return order
}

// byClasses orders the vertices by large independent sets, each from what the earlier
// ones have left. That finds the classes of a graph that has few.
func (g *graph) byClasses(work int) (order []int) {
	complement, left := newGraph(g.label), g.everything()
	for v, row := range complement.rows {
		for k, adjacent := range g.rows[v] {
			row[k] = left[k] &^ adjacent
		}
		complement.neighbours(v).Remove(v)
	}
	work /= g.colours(left)
	for len(order) < len(g.label) {
		class := complement.heuristic(left, size(left), work, uint64(len(order)))
		for _, v := range class {
			left.Remove(v)
		}
		order = append(order, class...)
	}
	return order
}
