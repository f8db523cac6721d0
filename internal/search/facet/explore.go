package facet

import (
	"cmp"
	"math/big"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/propose/dense"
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
	e.state, e.turn = *task.State.State.(*state), turn
	e.state.given, e.walk.Stopped = e.Search.given(), turn.Stopped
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

func (e *explorer) later(s state) {
	e.turn.Later(pool.Task{Kind: pool.Facet, State: pool.Held{State: &s}})
}

// hasT reports whether t is a form of the node that may be positive.
func (e *explorer) hasT() bool { return e.book != nil && e.node.Roles[0] != polyhedral.Zero }

// A reduction looks for its case at the current node. If that is there, it logs its steps, changes the node or makes it nil, and
// reports true. The vectors of a node are those of the root, so nothing needs to be mapped back.
type reduction func(*explorer) bool

// reductions run until none applies. They need no floating point.
var reductions = []reduction{
	(*explorer).closeByParent, (*explorer).resumeCorner, (*explorer).dropVanishing, (*explorer).forgetParallel,
	(*explorer).needsPoint, (*explorer).closeEmpty, (*explorer).followDirection, (*explorer).separate,
}

func (e *explorer) closeByParent() bool {
	if _, target := e.goal(); e.Closer == nil || target == nil || e.Closer.Bound.Cmp(target) < 0 {
		return false
	}
	e.closeBy(e.Closer, tableau.Weak)
	return true
}

func (e *explorer) resumeCorner() bool {
	if e.Corner == nil {
		return false
	}
	e.searchCorner()
	return true
}

func (e *explorer) needsPoint() bool {
	if _, target := e.goal(); e.book == nil || target != nil {
		return false
	}
	e.findPoint()
	return true
}

func (e *explorer) closeEmpty() bool {
	if len(e.node.Basis) > 0 {
		return false
	}
	e.close(record.NoCover(), nil, tableau.Strict)
	return true
}

// step reduces the node, frames it, and then tries to close it before it branches.
func (e *explorer) step() {
	for _, reduce := range reductions {
		if e.turn.Stopped() || reduce(e) {
			return
		}
	}
	v := e.newView()
	if !e.inside && !e.enter(v) || e.toSimplex(v) || e.forgetImplied(v) {
		return
	}
	e.Reduced = true
	if len(e.node.Basis) == 1 {
		e.offer(e.node.Basis[0])
		e.offer(e.node.Basis[0].Negated())
	}
	if e.Closer == nil && v != nil && v.bounded {
		e.roughBound(v)
	}
	low := e.hunt(v)
	if e.turn.Stopped() || e.closeSemidefinite(v) || e.closeConvex(v, low) {
		return
	}
	// No bound closes a node with a valley, but a run that stops needs one to show.
	valley := e.valley()
	passes := valley.X != nil && !e.hasSlack()
	if (!passes || e.Estimate == unknown && v != nil && v.bounded) && e.tryBound(v) || e.turn.Stopped() || e.relax(v) {
		return
	}
	e.Relaxed = true
	if passes {
		e.pivots(e.support(v, valley))
	} else {
		e.branch(v)
	}
}

// hasSlack reports whether the target lies so far below the best point that a bound can close a node which holds it.
func (e *explorer) hasSlack() bool {
	_, target := e.goal()
	if target == nil {
		return false
	}
	upper := e.book.Entries().Upper
	return new(big.Rat).Sub(upper, target).Cmp(pool.Within(big.NewRat(1, leastSlack))(upper)) > 0
}

// leastSlack is the inverse of the least relative gap that floating point can make use of.
const leastSlack = 1e10

// close logs a cover that holds for every target up to bound.
func (e *explorer) close(c *tableau.Cover, bound *big.Rat, strength tableau.Strength) {
	e.closeBy(covering(c, bound), strength)
}

func covering(c *tableau.Cover, bound *big.Rat) *record.Closing {
	return &record.Closing{Bound: bound, Write: func(l *record.Log) { l.Cover(c) }}
}

func (e *explorer) closeBy(c *record.Closing, strength tableau.Strength) {
	if strength == tableau.Weak {
		e.turn.Weaken()
	}
	if e.hasT() {
		e.book.Closed(c.Bound)
	}
	if e.turn.Log != nil {
		c.Write(e.turn.Log)
	}
	e.node = nil
}

// offer takes note of a vector, if it lies in the cone. It reports whether it does.
func (e *explorer) offer(x polyhedral.Supported) bool {
	if len(x.Support) == 0 || !e.root.Contains(x) {
		return false
	}
	switch sign := e.q.Value(x.X).Sign(); {
	case e.book != nil && x.X[len(x.X)-1].Sign() > 0:
		e.book.Improve(x.X, e.value(x))
	case e.book != nil && sign < 0:
		e.escape(polyhedral.Supported{X: e.book.Entries().Best}, x)
	case sign < 0:
		e.turn.Negative(x.X)
	case sign == 0 && e.book == nil:
		e.turn.Zero(x.X)
	}
	return true
}

// escape ends the search with a point, and a ray along which the objective falls without end.
func (e *explorer) escape(start, ray polyhedral.Supported) {
	e.book.Escape(start.X, ray.X)
	e.turn.Negative(ray.X)
}

// valley returns the best point or a known zero, if the node has it.
func (e *explorer) valley() polyhedral.Supported {
	var x polyhedral.Supported
	if e.book != nil && e.book.Entries().Best != nil {
		x = polyhedral.NewSupported(e.book.Entries().Best)
	}
	if zero := e.turn.KnownZero(); zero != nil {
		x = polyhedral.NewSupported(zero)
	}
	if x.X == nil || !e.node.Contains(x) {
		return polyhedral.Supported{}
	}
	return x
}

// live returns the forms that are in I or C.
func (e *explorer) live() []int {
	return slices.DeleteFunc(matrix.All(len(e.node.Forms)), func(k int) bool { return e.node.Roles[k] == polyhedral.Zero })
}

// support returns the forms, with those first that are positive on x. Among them those lead along which
// the cost bends upwards most, as it does towards a far bound: without them, the node has a smaller scale.
func (e *explorer) support(v *view, x polyhedral.Supported) []int {
	order, bend := e.live(), map[int]float64{}
	for k := 0; v != nil && k < len(v.forms); k++ {
		bend[v.forms[k]] = dense.Dot(v.q.Row(k), v.cost.Times(v.q.Row(k)))
	}
	slices.SortStableFunc(order, func(k, l int) int {
		return cmp.Or(e.node.Forms[l].Dot(x).Sign()-e.node.Forms[k].Dot(x).Sign(), cmp.Compare(bend[l], bend[k]))
	})
	return order
}

// pivots takes the forms of C into I, in the given order, until there is a direction. The face
// on which each is zero becomes a task. t stays in C, so that no step depends on the target.
func (e *explorer) pivots(order []int) {
	var faces []state
	for _, k := range order {
		if e.node.Roles[k] != polyhedral.Free || k == 0 && e.book != nil {
			continue
		}
		face := e.state
		face.node, face.inside = e.node.With(k, polyhedral.Zero), false
		faces, e.node = append(faces, face), e.node.With(k, polyhedral.Positive)
		e.turn.Log.Pivot(k)
		if e.turn.Stopped() || e.direction().X != nil {
			break
		}
	}
	if faces == nil {
		panic("a node of a cone has no step")
	}
	if !e.turn.Stopped() {
		e.followDirection()
	}
	if e.node != nil {
		e.later(e.state)
	}
	for _, face := range slices.Backward(faces) {
		e.later(face)
	}
	e.node = nil
}
