package facet

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/propose/descent"
	"copos/internal/propose/interior"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

// An explorer takes one node a turn: it closes it, or hands back its children.
type explorer struct {
	*Search
	state
	turn     *pool.Turn
	random   *rand.Rand
	walk     descent.Walk
	admm     admm.Solver
	products interior.Products
}

// Explore implements pool.Explorer.
func (e *explorer) Explore(task pool.Task, turn *pool.Turn) error {
	e.state, e.turn = *task.State.(*state), turn
	if e.random == nil {
		e.random = rand.New(rand.NewPCG(1, 1))
	}
	turn.Use(pool.PivotSearch)
	if !turn.Next() {
		e.later(e.state)
		return nil
	}
	// Each step leaves the node nil once it is closed or handed back.
	for e.node != nil && !turn.Stopped() {
		e.step()
	}
	if e.node != nil {
		e.later(e.state)
	}
	return nil
}

func (e *explorer) later(s state) { e.turn.Later(pool.Task{Kind: pool.Facet, State: &s}) }

// hasT reports whether t is a form of the node that may be positive.
func (e *explorer) hasT() bool { return e.gap != nil && e.node.Roles[0] != polyhedral.Zero }

func (e *explorer) step() {
	if _, target := e.goal(); e.bound != nil && e.bound.Cmp(target) >= 0 {
		e.close(e.cover, e.bound, tableau.Weak)
		return
	}
	if e.dropVanishing() {
		return
	}
	if _, target := e.goal(); e.gap != nil && target == nil {
		e.findPoint()
		return
	}
	if len(e.node.Basis) == 0 {
		e.close(record.NoCover(), nil, tableau.Strict)
		return
	}
	if e.followDirection() {
		return
	}
	v := e.newView()
	if !e.inside && !e.enter(v) {
		return
	}
	if len(e.node.Basis) == 1 {
		e.offer(e.node.Basis[0])
		e.offer(e.node.Basis[0].Negated())
	}
	low := e.hunt(v)
	if e.turn.Stopped() || e.closeSemidefinite(v) || e.closeConvex(v, low) {
		return
	}
	if valley := e.valley(); valley.X != nil && !e.hasSlack() {
		// No bound closes this node, but a run that stops needs one to show.
		if e.bound != nil || v == nil || !v.bounded || !e.hasT() || !e.tryBound(v) {
			e.pivots(e.support(valley))
		}
	} else if !e.tryBound(v) && !e.turn.Stopped() {
		e.branch(v)
	}
}

// hasSlack reports whether the target lies so far below the best point that a bound can close a node which holds it.
func (e *explorer) hasSlack() bool { return e.gap != nil && e.gap.Cmp(big.NewRat(1, 1e10)) > 0 }

// close logs a cover that holds for every target up to bound.
func (e *explorer) close(c *tableau.Cover, bound *big.Rat, strength tableau.Strength) {
	if strength == tableau.Weak {
		e.turn.Weaken()
	}
	if e.hasT() {
		e.closed(bound)
	}
	e.turn.Log.Cover(c)
	e.node = nil
}

// offer takes note of a vector, if it lies in the cone. It reports whether it does.
func (e *explorer) offer(x polyhedral.Sparse) bool {
	if len(x.Support) == 0 || !e.root.Contains(x) {
		return false
	}
	switch sign := e.q.Value(x.X).Sign(); {
	case e.gap != nil && x.X[len(x.X)-1].Sign() > 0:
		e.improve(x)
	case e.gap != nil && sign < 0:
		e.mu.Lock()
		start := e.best
		e.mu.Unlock()
		e.escape(start, x)
	case sign < 0:
		e.turn.Negative(x.X)
	case sign == 0 && e.gap == nil:
		e.turn.Zero(x.X)
	}
	return true
}

// escape ends the search with a point, and a ray along which the objective falls without end.
func (e *explorer) escape(start, ray polyhedral.Sparse) {
	e.mu.Lock()
	e.start, e.ray = start, ray
	e.mu.Unlock()
	e.turn.Negative(ray.X)
}

// valley returns the best point or a known zero, if the node has it.
func (e *explorer) valley() polyhedral.Sparse {
	e.mu.Lock()
	x := e.best
	e.mu.Unlock()
	if zero := e.turn.KnownZero(); zero != nil {
		x = polyhedral.NewSparse(zero)
	}
	if x.X == nil || !e.node.Contains(x) {
		return polyhedral.Sparse{}
	}
	return x
}

// live returns the forms that are in I or C.
func (e *explorer) live() []int {
	return slices.DeleteFunc(matrix.All(len(e.node.Forms)), func(k int) bool { return e.node.Roles[k] == polyhedral.Zero })
}

// support returns the forms, with those first that are positive on x.
func (e *explorer) support(x polyhedral.Sparse) []int {
	order := e.live()
	slices.SortStableFunc(order, func(k, l int) int { return e.node.Forms[l].Dot(x).Sign() - e.node.Forms[k].Dot(x).Sign() })
	return order
}

// pivots takes the forms of C into I, in the given order, until there is a direction. The face
// on which each is zero becomes a task. t stays in C, so that no step depends on the target.
func (e *explorer) pivots(order []int) {
	var faces []state
	for _, k := range order {
		if e.node.Roles[k] != polyhedral.Free || k == 0 && e.gap != nil {
			continue
		}
		face := e.state
		face.node, face.inside = e.node.With(k, polyhedral.Zero), false
		faces, e.node = append(faces, face), e.node.With(k, polyhedral.Positive)
		e.turn.Log.Pivot(k)
		if e.direction().X != nil {
			break
		}
	}
	if faces == nil {
		panic("a node of a cone has no step")
	}
	if e.followDirection(); e.node != nil {
		e.later(e.state)
	}
	for _, face := range slices.Backward(faces) {
		e.later(face)
	}
	e.node = nil
}
