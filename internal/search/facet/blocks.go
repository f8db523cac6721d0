package facet

import (
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// blocks returns for each variable the least one that the matrix, a form or a vector of the basis ties it to.
func (e *explorer) blocks() []int {
	leader := matrix.All(e.node.Length)
	find := func(i int) int {
		for ; leader[i] != i; i = leader[i] {
			leader[i] = leader[leader[i]]
		}
		return i
	}
	join := func(i, j int) {
		i, j = find(i), find(j)
		leader[max(i, j)] = min(i, j)
	}
	for _, s := range slices.Concat(e.node.Forms, e.node.Basis) {
		for _, i := range s.Support {
			join(i, s.Support[0])
		}
	}
	for i := range leader {
		for j := range i {
			if e.q.Sign(i, j) != 0 {
				join(i, j)
			}
		}
	}
	for i := range leader {
		leader[i] = find(i)
	}
	return leader
}

// separate cuts a cone that is a product into two halves. A program has been cut before it got here, and the orthant's search cuts a simplicial cone.
func (e *explorer) separate() bool {
	if e.book != nil || e.Reduced || len(e.live()) <= len(e.node.Basis) {
		return false
	}
	leader := e.blocks()
	var live []int
	for _, z := range e.node.Basis {
		live = append(live, leader[z.Support[0]])
	}
	live = slices.Compact(slices.Sorted(slices.Values(live)))
	if len(live) < 2 {
		return false
	}
	set := make([]bool, len(leader))
	for i, k := range leader {
		set[i] = k < live[len(live)/2]
	}
	first, second := e.node.Separate(e.q, set)
	if first == nil {
		return false
	}
	e.turn.Log.SeparateCone(slices.DeleteFunc(matrix.All(len(set)), func(i int) bool { return !set[i] }))
	for _, half := range []*polyhedral.Node{first, second} {
		child := e.state
		child.node, child.inside, child.interior = half, false, polyhedral.Supported{}
		e.later(child)
	}
	e.node = nil
	return true
}
