package decide

import (
	"slices"

	"copos/internal/cert"
	"copos/internal/cone"
	"copos/internal/descent"
	"copos/internal/exact"
	"copos/internal/matrix"
	"copos/internal/pivot"
	"copos/internal/search"
	"copos/internal/tableau"
)

const (
	// Eliminations lengthen the entries, so they stop after this many entries
	// have been computed, or this many bits added.
	eliminationEntries, eliminationBits = 200_000, 64
	// huntWork, times the entries of the matrix, is the work of the first local search.
	huntWork = 150
)

// root is the first turn of the default: reductions, then on each component the
// graph test, the cheap cones and local search. It leaves the rest as tasks.
func (s *auto) root(turn *search.Turn) {
	if !turn.Next() {
		turn.Later(search.Task{Kind: search.Root})
		return
	}
	c := &core{a: s.a}
	turn.Lift = c.lift
	n := reduce(c, turn)
	if turn.Route = c.route; n == nil {
		return
	}
	if len(n.Live()) == 0 {
		turn.Log.Close()
	}
	for len(n.Live()) > 0 {
		part, rest := pivot.Component(n, nil)
		slices.Sort(part)
		scope := n.Indices(part)
		if len(rest) > 0 {
			turn.Log.Separate(scope)
		}
		if g := s.graph(c.a, scope); g != nil {
			g.Begin(turn)
		} else if turn.Stopped() || !settle(c.a, scope, turn) {
			turn.Later(search.Task{Kind: search.Pivot, Free: scope})
		}
		for _, p := range slices.Backward(part) {
			n.Drop(p)
		}
	}
}

// reduce drops nonnegative rows and eliminates nonpositive ones. It returns
// what is left, which has a positive diagonal, or nil after a witness.
func reduce(c *core, turn *search.Turn) *tableau.Node {
	maxBits, entries := 2*c.a.Bits()+eliminationBits, 0
	for {
		order := c.a.Order()
		n := tableau.Root(c.a, matrix.All(order))
		var dropped []int
		for i := range order {
			switch strength := n.Droppable(i); {
			case strength != tableau.Fails:
				if n.Drop(i); strength == tableau.Weak {
					turn.Weaken()
					turn.Zero(exact.Unit(order, i))
				}
				dropped = append(dropped, i)
			case c.a.Sign(i, i) < 0:
				turn.Negative(exact.Unit(order, i))
				return nil
			case c.a.Sign(i, i) == 0:
				k := slices.IndexFunc(n.Live(), func(k int) bool { return c.a.Sign(i, k) < 0 })
				turn.Negative(exact.Escape(c.a, exact.Unit(order, i), n.Live()[k]))
				return nil
			}
		}
		turn.Log.Drop(dropped...)
		live := n.Live()
		if entries += len(live) * len(live); entries > eliminationEntries || c.a.Bits() > maxBits {
			return n
		}
		k := slices.IndexFunc(live, func(j int) bool {
			return !slices.ContainsFunc(live, func(i int) bool { return i != j && c.a.Sign(i, j) > 0 })
		})
		if k < 0 {
			return n
		}
		turn.Log.Eliminate(live[k])
		c.eliminate(search.Elimination{Dropped: dropped, Pivot: live[k]})
	}
}

// settle tries the cones H and PSD and a local search on one component. It
// reports whether that closed it or found a witness.
func settle(whole *matrix.Sym, scope []int, turn *search.Turn) bool {
	a := whole.Sub(scope)
	h := descent.NewHunter(a, 0)
	cones := []cheapCone{
		{a.WithoutPositive, true, turn.Log.Signs},
		{func() *matrix.Sym { return a }, false, func() { turn.Log.Cover(cert.NoCover()) }},
	}
	cones = slices.DeleteFunc(cones, func(c cheapCone) bool { return !cone.MaybeSemidefinite(h.Scaled(), c.clipped) })
	for _, c := range cones {
		if tableau.SurelyDefinite(c.part()) {
			turn.Use(search.CheapCone)
			c.log()
			return true
		}
	}
	turn.Use(search.LocalSearch)
	h.Hunt(huntWork*len(scope)*len(scope), turn.Stopped)
	if h.Witness != nil {
		turn.Negative(exact.Spread(h.Witness, whole.Order(), scope))
		return true
	}
	if h.Zero != nil {
		turn.Zero(exact.Spread(h.Zero, whole.Order(), scope))
	}
	// Exact elimination is slow, and without a zero the bound has slack to work with.
	for _, c := range cones {
		if h.Zero != nil && !turn.Stopped() && tableau.Definiteness(c.part()) != tableau.Fails {
			turn.Use(search.CheapCone)
			turn.Weaken()
			c.log()
			return true
		}
	}
	return false
}

// A cheapCone holds the matrices of which a fixed part is semidefinite.
type cheapCone struct {
	part func() *matrix.Sym
	// clipped says that the part leaves out the positive off-diagonal entries.
	clipped bool
	log     func()
}
