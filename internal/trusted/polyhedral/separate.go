package polyhedral

import (
	"slices"

	"copos/internal/trusted/matrix"
)

// on returns s without the entries outside a set of variables, or without those in it.
func (s Supported) on(set []bool, inside bool) Supported {
	part := Supported{X: slices.Repeat(matrix.Vector{zero}, len(s.X))}
	for _, i := range s.Support {
		if set[i] == inside {
			part.X[i], part.Support = s.X[i], append(part.Support, i)
		}
	}
	return part
}

// Separate is the rule for a set of variables that neither q, nor L, nor a form ties to the others.
// It returns the node on those and the node on the others, or nil.
func (n *Node) Separate(q *matrix.Sym, set []bool) (first, second *Node) {
	for i := range n.Length {
		for j := range i {
			if set[i] != set[j] && q.Sign(i, j) != 0 {
				return nil, nil
			}
		}
	}
	if slices.ContainsFunc(n.equations, func(h Supported) bool { return !n.Vanishes(h.on(set, true)) }) ||
		slices.ContainsFunc(n.Forms, func(g Supported) bool { return !n.Vanishes(g.on(set, true)) && !n.Vanishes(g.on(set, false)) }) {
		return nil, nil
	}
	first, second = n.Forget(nil), n.Forget(nil)
	for i, inside := range set {
		if inside {
			second = second.Restrict(Unit(n.Length, i))
		} else {
			first = first.Restrict(Unit(n.Length, i))
		}
	}
	return first, second
}
