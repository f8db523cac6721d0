package check

import (
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A graphNode claims that the candidates hold no clique of more than room vertices.
type graphNode struct {
	graph      *tableau.Graph
	room       int
	candidates tableau.Set
	// Where zeros may be listed, labels holds the index of each vertex, and chosen those of the pivots so far.
	labels, chosen []int
}

func (t *treeChecker) enterGraph(m *matrix.Sym, labels []int) {
	g := tableau.NewGraph(m)
	if !t.require(g != nil && m.Order() > 0, "C is empty, or a diagonal entry is not positive") {
		return
	}
	root := graphNode{graph: g, room: g.Capacity(t.need), candidates: tableau.NewSet(m.Order(), matrix.All(m.Order())), labels: labels}
	t.push(obligation{graph: root, held: m.Order() * m.Order() / 8})
}

// choose reads a vertex, removes it from the candidates of n, and returns the node
// of the cliques that hold it.
func (t *treeChecker) choose(n graphNode) (graphNode, bool) {
	v := t.index(len(n.graph.Neighbours))
	if t.err != nil || !t.require(n.candidates.Has(v), "a vertex is no candidate, or is repeated") {
		return n, false
	}
	n.candidates.Remove(v)
	child := graphNode{graph: n.graph, room: n.room - 1, candidates: slices.Clone(n.candidates), labels: n.labels}
	if n.labels != nil {
		child.chosen = append(slices.Clip(n.chosen), n.labels[v])
	}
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
	case "zero":
		if child, ok := t.choose(n); ok && t.reach(n.labels != nil, child.chosen) {
			t.require(n.room == 0, "the clique is not just above the capacity, so its zero may not be minimal")
		}
	case "drop":
		for t.more() {
			child, ok := t.choose(n)
			t.require(ok && t.colourable(child), tooMany)
		}
	case "close":
		t.require(t.colourable(n), tooMany)
		t.pop()
	case "cone":
		k := t.bounded(t.word(), 0, n.room, "the bound on the cliques")
		if t.needsVersion(2) {
			m := tableau.CliqueMatrix(n.graph.Neighbours, slices.Collect(n.candidates.All), k)
			t.endLine()
			t.expect("cover")
			t.cover(tableau.Root(m, matrix.All(m.Order())), tableau.Strict)
		}
		t.pop()
	default:
		t.fail("a graph node takes only pivot, drop, zero, close, cone and later")
	}
}

// colourable reports whether n.room classes hold the candidates. From version 2 on, it
// is enough that those classes, or fewer, absorb all that is left in increasing order.
func (t *treeChecker) colourable(n graphNode) bool {
	c := &t.colouring
	for classes := n.room; classes >= 0; classes-- {
		c.Start(n.graph.Neighbours, n.candidates)
		closed := c.Extend(classes)
		if closed || t.version < 2 {
			return closed
		}
		for v := range c.Left.All {
			closed = c.Absorb(v)
			if !closed {
				break
			}
		}
		if closed {
			return true
		}
	}
	return false
}
