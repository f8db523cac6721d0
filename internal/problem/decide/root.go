package decide

import (
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/search/clique"
	"copos/internal/search/pivot"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// Eliminations lengthen the entries, so they stop after this many entries
	// have been computed, or this many bits added.
	eliminationEntries, eliminationBits = 200_000, 64
	// A root that stops have broken off so often goes on without its short cut, so that short runs make progress.
	restarts = 2
)

// root is the first turn of the default: reductions, then on each component the
// graph test, the cheap cones and local search. It leaves the rest as tasks.
func (s *auto) root(task pool.Task, turn *pool.Turn) {
	if !turn.Next() {
		turn.Later(pool.Task{Kind: pool.Root})
		return
	}
	if s.lowered(turn) {
		return
	}
	c, mark := &core{a: s.a}, turn.Mark()
	if g := s.wholeGraph(turn); g != nil {
		g.Begin(turn)
		return
	}
	turn.Lift = c.lift
	s.resumed, s.putOff = task.Bound, nil
	s.broken, s.mayRestart = false, task.Allowance < restarts
	for again := true; again; {
		n := reduce(c, turn)
		again = n != nil && s.components(c, n, turn)
	}
	// A short cut that a stop has broken off would leave a far longer search behind, so it starts again.
	if s.putOff != nil || s.broken {
		if s.broken || turn.Stopped() {
			task.Allowance++
		}
		turn.Rewind(mark)
		turn.Later(pool.Task{Kind: pool.Root, Bound: s.putOff, Allowance: task.Allowance})
		return
	}
	turn.Route = c.route
	s.mu.Lock()
	defer s.mu.Unlock()
	s.core = c
}

// wholeGraph returns the graph of the whole matrix where zeros are listed, since no smaller one can list them.
func (s *auto) wholeGraph(turn *pool.Turn) *clique.Matrix {
	if !turn.Listing() {
		return nil
	}
	return s.graph(s.a, matrix.All(s.a.Order()))
}

// components settles those of n, or hands them back. It reports whether it has eliminated more instead.
func (s *auto) components(c *core, n *tableau.Node, turn *pool.Turn) bool {
	if len(n.Live()) == 0 {
		turn.Log.Close()
	}
	for first := true; len(n.Live()) > 0; first = false {
		slots, rest := pivot.Component(n, nil)
		slices.Sort(slots)
		scope := n.Indices(slots)
		if len(rest) > 0 {
			turn.Log.Separate(scope)
		}
		part := component{auto: s, core: c, scope: scope, alone: first && len(rest) == 0, turn: turn}
		if result := part.run(); result == reduced || s.broken {
			return !s.broken
		}
		for _, p := range slices.Backward(slots) {
			n.Drop(p)
		}
	}
	return false
}

// reduce drops nonnegative rows and eliminates nonpositive ones. It returns
// what is left, which has a positive diagonal, or nil after a witness.
func reduce(c *core, turn *pool.Turn) *tableau.Node {
	maxBits, entries := 2*c.a.Bits()+eliminationBits, 0
	for {
		order := c.a.Order()
		n := tableau.Root(c.a, matrix.All(order))
		var dropped []int
		for i := range order {
			switch strength := n.Droppable(i); {
			case strength == tableau.Weak && turn.Listing():
				turn.Log.Drop(dropped...)
				dropped = nil
				pivot.List(c.a, n, i, turn)
			case strength != tableau.Fails:
				if n.Drop(i); strength == tableau.Weak {
					turn.Weaken()
					turn.Zero(rational.Unit(order, i))
				}
				dropped = append(dropped, i)
			case c.a.Sign(i, i) < 0:
				turn.Negative(rational.Unit(order, i))
				return nil
			case c.a.Sign(i, i) == 0:
				k := slices.IndexFunc(n.Live(), func(k int) bool { return c.a.Sign(i, k) < 0 })
				turn.Negative(rational.Escape(c.a, rational.Unit(order, i), n.Live()[k]))
				return nil
			}
		}
		turn.Log.Drop(dropped...)
		live := n.Live()
		entries += len(live) * len(live)
		if turn.Listing() || entries > eliminationEntries || c.a.Bits() > maxBits {
			return n
		}
		k := slices.IndexFunc(live, func(j int) bool {
			return !slices.ContainsFunc(live, func(i int) bool { return i != j && c.a.Sign(i, j) > 0 })
		})
		if k < 0 {
			return n
		}
		turn.Log.Eliminate(live[k])
		c.eliminate(pool.Elimination{Dropped: dropped, Pivot: live[k]})
	}
}
