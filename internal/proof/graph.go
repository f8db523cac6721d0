package proof

import (
	"math/bits"
	"slices"

	"copos/internal/matrix"
	"copos/internal/tableau"
)

// A graphNode claims that the candidates hold no clique of more than room vertices.
type graphNode struct {
	graph      *tableau.Graph
	room       int
	candidates []uint64
}

func (t *treeChecker) enterGraph(m *matrix.Sym) {
	g := tableau.NewGraph(m)
	if !t.require(g != nil && m.Order() > 0, "C is empty, or a diagonal entry is not positive") {
		return
	}
	t.push(obligation{graph: graphNode{g, g.Capacity(t.need), newIndexSet(m.Order(), matrix.All(m.Order()))}, held: m.Order() * m.Order() / 8})
}

// choose reads a vertex, removes it from the candidates of n, and returns the node
// of the cliques that hold it.
func (t *treeChecker) choose(n graphNode) (graphNode, bool) {
	v := t.index(len(n.graph.Neighbours))
	if t.err != nil || !t.require(n.candidates[v/64]>>(v%64)&1 != 0, "a vertex is no candidate, or is repeated") {
		return n, false
	}
	n.candidates[v/64] &^= 1 << (v % 64)
	child := graphNode{n.graph, n.room - 1, slices.Clone(n.candidates)}
	for k, adjacent := range n.graph.Neighbours[v] {
		child.candidates[k] &= adjacent
	}
	return child, true
}

func (t *treeChecker) graphStep(rule string) {
	const tooMany = "the colouring has too many colours"
	n := t.top().graph
	switch rule {
	case "pivot":
		if child, ok := t.choose(n); ok {
			t.push(obligation{graph: child})
		}
	case "drop":
		for t.more() {
			child, ok := t.choose(n)
			t.require(ok && t.colourable(child), tooMany)
		}
	case "close":
		t.require(t.colourable(n), tooMany)
		t.pop()
	default:
		t.fail("a graph node takes only pivot, drop, close and later")
	}
}

// colourable reports whether n.room colours suffice when each in turn takes
// every candidate that it can, in the order of their numbers.
func (t *treeChecker) colourable(n graphNode) bool {
	t.left = append(t.left[:0], n.candidates...)
	for colours := 0; colours <= n.room; colours++ {
		if slices.Max(t.left) == 0 {
			return true
		}
		t.open = append(t.open[:0], t.left...)
		open := t.open
		for k := range open {
			for open[k] != 0 {
				bit := bits.TrailingZeros64(open[k])
				t.left[k] &^= 1 << bit
				open[k] &^= 1 << bit
				for l, adjacent := range n.graph.Neighbours[64*k+bit][k:] {
					open[k+l] &^= adjacent
				}
			}
		}
	}
	return false
}
