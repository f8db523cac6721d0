package decide

import (
	"slices"

	"copos/internal/propose/descent"
	"copos/internal/propose/rational"
	"copos/internal/propose/subcone"
	"copos/internal/search/clique"
	"copos/internal/search/noise"
	"copos/internal/search/pivot"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// Eliminations lengthen the entries, so they stop after this many entries
	// have been computed, or this many bits added.
	eliminationEntries, eliminationBits = 200_000, 64
	// huntWork, times the entries of the matrix, is the work of the first local search.
	// After one of the caller's, a glance will do.
	huntWork, glanceWork = 250, 10
	// floorWork is the same for following a wide valley to its floor.
	floorWork = 2000
	// mostHuntWork caps them. Later hunts start from where a bound has failed.
	mostHuntWork = 100_000_000
	// Below the order leastNoisy, the tree gets through the noise of a singular matrix by itself.
	leastNoisy = 10
	// Below the order leastNearGraph, it does as well as the clique search.
	leastNearGraph = 30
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
		part, rest := pivot.Component(n, nil)
		slices.Sort(part)
		scope := n.Indices(part)
		if len(rest) > 0 {
			turn.Log.Separate(scope)
		}
		if eliminated := s.component(c, scope, first && len(rest) == 0, turn); eliminated || s.broken {
			return eliminated
		}
		for _, p := range slices.Backward(part) {
			n.Drop(p)
		}
	}
	return false
}

// component is components for one of them, which may be alone.
func (s *auto) component(c *core, scope []int, alone bool, turn *pool.Turn) bool {
	if !turn.Listing() && s.graph(c.a, scope) != nil {
		s.graph(c.a, scope).Begin(turn)
		return false
	}
	a, r := c.a.Sub(scope), component{c.a.Order(), scope, turn}
	h := descent.NewHunter(a, 0)
	if alone && c.mergeTwins(scope, h.Scaled(), turn) {
		return true
	}
	settled, zero := s.settle(a, h, r)
	low := zero
	if !settled && s.cutsShort(turn) && (zero == nil || a.Value(zero).Sign() != 0) {
		low = h.Heavy(peelLevel)
	}
	switch {
	case low != nil && alone && (s.peel(r, a, low) || s.broken):
	case zero != nil && alone && inKernel(a, zero):
		c.eliminateKernel(scope, zero, turn)
		s.broken = s.mayRestart && turn.Stopped()
		return !s.broken
	case settled || s.coverByRing(r, a, zero) || s.broken:
	case !s.coverAtZero(r, a, zero, alone) && s.putOff == nil:
		turn.Later(pool.Task{Kind: pool.Pivot, Free: scope})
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

// A cheapCone holds the matrices of which a fixed part is semidefinite.
type cheapCone struct {
	part func() *matrix.Sym
	// clipped says that the part leaves out the positive off-diagonal entries.
	clipped bool
	log     func()
}

// settle tries the cheap cones, a local search and the methods for nearly singular
// matrices on one component. It reports whether that closed it or found a witness.
// If not, it returns a zero of the component, or a point near one, for the short cuts of peel.go, zero.go and ring.go, or nil.
func (s *auto) settle(a *matrix.Sym, h *descent.Hunter, r component) (settled bool, zero matrix.Vector) {
	scope, turn := r.scope, r.turn
	if turn.Stopped() {
		return false, nil
	}
	cones := []cheapCone{
		{a.WithoutPositive, true, turn.Log.Signs},
		{func() *matrix.Sym { return a }, false, func() { turn.Log.Cover(record.NoCover()) }},
	}
	cones = slices.DeleteFunc(cones, func(c cheapCone) bool { return !subcone.MaybeSemidefinite(h.Scaled(), c.clipped) })
	for _, c := range cones {
		if tableau.SurelyDefinite(c.part()) {
			turn.Use(pool.CheapCone)
			c.log()
			return true, nil
		}
	}
	if s.tolerance != nil && r.cover(noise.Constant(a, s.tolerance)) {
		return true, nil
	}
	turn.Use(pool.LocalSearch)
	work := huntWork
	if turn.Hunted() {
		work = glanceWork
	}
	h.Hunt(min(work*len(scope)*len(scope), mostHuntWork), turn.Stopped)
	if r.report(h.Witness, h.Zero) {
		return true, nil
	}
	if len(h.Valleys) > 0 {
		turn.NearZero()
	}
	if turn.Listing() {
		return false, nil
	}
	if len(scope) >= leastNearGraph && !turn.Spreading() && clique.Below(a, scope, h.Scaled(), turn) {
		return true, nil
	}
	singular := h.Zero != nil
	if !singular && len(scope) >= leastNoisy {
		found := noise.Search(a, turn.Stopped)
		if found.NearZero {
			turn.NearZero()
		}
		if r.report(found.Witness, found.Zero) || r.cover(found.Cover) {
			return true, nil
		}
		singular = found.Zero != nil
	}
	if !singular {
		h.Deepen(min(floorWork*len(scope)*len(scope), mostHuntWork), turn.Stopped)
		if r.report(h.Witness, h.Zero) {
			return true, nil
		}
		singular = h.Zero != nil
	}
	// Exact elimination is slow, and without a zero the bound has slack to work with.
	for _, c := range cones {
		if singular && !turn.Stopped() && tableau.Definiteness(c.part()) != tableau.Fails {
			turn.Use(pool.CheapCone)
			turn.Weaken()
			c.log()
			return true, nil
		}
	}
	if !s.cutsShort(turn) {
		return false, nil
	} else if h.Zero != nil {
		return false, h.Zero
	}
	if known := r.knownZero(a); known != nil {
		return false, known
	}
	return false, h.NearZero()
}

// cutsShort reports whether the short cuts around a zero may be taken.
func (s *auto) cutsShort(turn *pool.Turn) bool {
	return s.strategy != pool.PivotsAlone && !turn.Spreading() && !turn.Listing() && !turn.Stopped()
}

// A component passes on what is found of the submatrix on scope.
type component struct {
	order int
	scope []int
	turn  *pool.Turn
}

// report takes a witness and a zero, either of which may be nil, and reports whether there is a witness.
func (c component) report(witness, zero matrix.Vector) bool {
	if witness != nil {
		c.turn.Negative(rational.Spread(witness, c.order, c.scope))
	} else if zero != nil {
		c.turn.Zero(rational.Spread(zero, c.order, c.scope))
	}
	return witness != nil
}

// cover logs a confirmed cover, and reports false for nil.
func (c component) cover(n *tableau.Cover) bool {
	if n == nil {
		return false
	}
	for k, i := range n.Index {
		n.Index[k] = c.scope[i]
	}
	c.turn.Use(pool.CheapCone)
	c.turn.Log.Cover(n)
	return true
}
