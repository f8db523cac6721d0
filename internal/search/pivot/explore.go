// Package pivot is the finite search over nodes (I, C) that docs/method.md
// describes. This file walks the tree. quick.go takes a step in the first tier, and
// simplify.go in balls. bound.go chooses between pivots and the semidefinite
// bound, and hunt.go looks for witnesses and zeros.
package pivot

import (
	"errors"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/propose/descent"
	"copos/internal/search/lanes"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// Explorer explores the Pivot tasks of one matrix.
type Explorer struct {
	// OnZero, if set, receives each zero that the rules meet. Unless a witness
	// ends the search, those include all zeros of minimal support.
	OnZero func(matrix.Vector)
	// Strategy says when to try the bound.
	Strategy pool.Strategy

	a      *matrix.Sym
	seed   uint64
	turn   *pool.Turn
	space  tableau.Workspace
	frames []*frame // storage for each level of the recursion
	depth  int
	tier   backoff
	bound  admm.Bound
	// resumed is the bound that the task has come with, and putOff the one that goes with the next task that is handed back.
	resumed, putOff *admm.Saved
	hunter          *descent.Hunter
	hunted          []int // the indices of the hunter's matrix
	payoff          payoff
	// The current trial has begun at the work trialStart, and is given up at trialEnd, which is 0 outside one.
	trialStart, trialEnd int64
	// sinceBound is the work of trials since the bound last ran.
	sinceBound int64
	scratch    []int
	roots      []float64
}

// A frame is a node that is being explored.
type frame struct {
	*tableau.Tiered
	ranking
	// slow says that the node takes its steps in balls, and tried that it has had its chance in the first tier.
	slow, tried bool
	// fromBalls says that the first tier has come after the rules in balls.
	fromBalls bool
	// allowance is the price of a trial here, in steps of the bound, or 0 before the first.
	allowance int
	// trusted says that the latest trial here closed its child.
	trusted bool
	// breadth estimates how many nodes of the current trial are as large as this one's children.
	breadth int64
}

// A choice is a pivot, and about how many children it takes to close its node that way.
type choice struct{ index, slot, fan int }

// NewExplorer returns an explorer whose local searches start from the seed.
func NewExplorer(a *matrix.Sym, seed uint64) *Explorer {
	e := &Explorer{a: a, seed: seed, tier: newBackoff(a), payoff: newPayoff(), space: tableau.Workspace{Loops: lanes.Loops}}
	// One row of S may need that of every ancestor, so the kernel counts its own work.
	update := lanes.Loops.Update
	e.space.Loops.Update = func(out, row []int64, from []int32, ratio []int64, f int64) {
		e.turn.Spend(12 + len(out))
		update(out, row, from, ratio, f)
	}
	return e
}

// Explore implements pool.Explorer.
func (e *Explorer) Explore(task pool.Task, turn *pool.Turn) error {
	e.turn = turn
	turn.Use(pool.PivotSearch)
	n := e.space.Node(e.a, task.Fixed, task.Free)
	defer n.Release()
	if e.tier.allows(n.Size()) && n.Quick() == nil || !n.OnQuick() && n.Exact() == nil {
		return errors.New("a saved node has a pivot that is not positive")
	}
	e.resumed = task.Bound
	e.solve(n, task.Allowance)
	return nil
}

// solve explores n, and reports whether it closed it. Outside a trial it hands
// back what it leaves open.
func (e *Explorer) solve(n *tableau.Tiered, allowance int) bool {
	if e.depth == len(e.frames) {
		e.frames = append(e.frames, new(frame))
	}
	f := e.frames[e.depth]
	f.Tiered, f.allowance, f.trusted = n, allowance, false
	f.forget()
	f.slow, f.tried, f.fromBalls = !n.OnQuick(), false, false
	e.depth++
	closed := e.loop(f)
	e.depth--
	return closed
}

func (e *Explorer) loop(f *frame) bool {
	closed := true
	for e.proceed() {
		before := e.turn.Work()
		c, state := e.prepare(f)
		switch {
		case state == open && e.trialEnd != 0 && e.hopeless(f, c, e.turn.Work()-before):
			return false
		case state == over:
			return closed && !e.turn.Stopped()
		case state == apart:
			closed = e.separate(f) && closed
		case e.trialEnd != 0 || c.fan <= 1:
			closed = e.branch(f, c) && closed
			f.drop(c)
		default:
			pivots, state := e.decide(f, c)
			if state == over {
				return closed && !e.turn.Stopped()
			}
			if state == apart {
				closed = e.separate(f) && closed
			}
			for _, i := range pivots {
				closed = e.branch(f, choice{index: i, slot: -1}) && closed
				f.drop(choice{index: i, slot: -1})
			}
		}
	}
	if e.trialEnd == 0 {
		e.handBack(f)
	}
	return false
}

// A state is what the cheap rules have made of a node.
type state int

const (
	open  state = iota
	over        // It is closed, or has given a witness.
	apart       // It falls into the slots in Explorer.scratch and the rest.
)

// prepare applies the cheap rules, and chooses a pivot if the node stays open.
func (e *Explorer) prepare(f *frame) (choice, state) {
	if !f.slow {
		if c, state, ok := e.prepareQuickly(f); ok {
			return c, state
		}
		f.slow, f.tried = true, f.tried || f.fromBalls
		e.tier.fail()
	}
	n := f.Exact()
	if state := e.reduce(n); state != open {
		return choice{}, state
	}
	if !f.tried && e.tier.allows(f.Size()) {
		f.slow, f.fromBalls = false, true
		f.forget()
		return e.prepare(f)
	}
	f.tried = true
	p, fan := e.choose(n)
	return choice{n.Index(p), -1, fan}, open
}

// reduce applies all the cheap rules, in balls.
func (e *Explorer) reduce(n *tableau.Node) state {
	if e.simplify(n) {
		return over
	}
	part, rest := Component(n, e.scratch)
	e.scratch = part
	if len(rest) > 0 {
		return apart
	}
	return open
}

func (e *Explorer) separate(f *frame) bool {
	n, part := f.Exact(), slices.Sorted(slices.Values(e.scratch))
	e.turn.Log.Separate(n.Indices(part))
	side := f.Fork(part)
	closed := e.solve(side, 0)
	side.Release()
	for _, p := range part {
		n.Drop(p)
	}
	return closed
}

func (e *Explorer) proceed() bool {
	const longProduct = 150
	e.turn.Spend(longProduct * e.space.Memo.Products)
	e.space.Memo.Products = 0
	if e.trialEnd == 0 {
		return e.turn.Next()
	}
	return e.turn.Work() < e.trialEnd && e.turn.Count()
}

// branch explores the child (I + j, C − j), and reports whether it closed it.
func (e *Explorer) branch(f *frame, c choice) bool {
	child, closed := e.child(f, c)
	if child != nil {
		closed = e.solve(child, 0)
		child.Release()
	}
	return closed
}

// child takes the step to the child (I + j, C − j). It returns nil if that closes at once.
func (e *Explorer) child(f *frame, c choice) (child *tableau.Tiered, closed bool) {
	if !f.slow {
		if child, ok := e.quickChild(f, c); ok {
			return child, child == nil
		}
	}
	n := f.Exact()
	p, _ := n.Slot(c.index)
	e.turn.Log.Pivot(c.index)
	e.turn.Spend(200 + entryWork*(len(n.Fixed())+3)*len(n.Live()))
	return f.Pivot(p), false
}

// entryWork is the work of one interval product.
const entryWork = 5

// drop removes a pivot whose child is done.
func (f *frame) drop(c choice) {
	if !f.OnQuick() {
		p, _ := f.Exact().Slot(c.index)
		f.Exact().Drop(p)
		return
	}
	f.Quick().Drop(c.in(f.Quick()))
}

// in returns the slot of the pivot in the first tier, which may have been made afresh.
func (c choice) in(q *tableau.Quick) int {
	if c.slot < 0 || c.slot >= q.Slots() || q.Index(c.slot) != c.index {
		c.slot, _ = q.Slot(c.index)
	}
	return c.slot
}

// handBack leaves f as a task. Where pivots do well and tasks are scarce, it
// first makes tasks of a few children, since one node feeds only one worker.
func (e *Explorer) handBack(f *frame) {
	const children = 12
	for k := 0; k < children && e.putOff == nil && f.trusted && !f.slow && e.turn.Scarce(); k++ {
		c, state, ok := e.prepareQuickly(f)
		if state == over {
			return
		} else if !ok {
			break
		}
		if child, _ := e.child(f, c); child != nil {
			e.later(child, 0)
			child.Release()
		}
		f.drop(c)
	}
	e.later(f.Tiered, f.allowance)
}

func (e *Explorer) later(n *tableau.Tiered, allowance int) {
	e.turn.Later(pool.Task{Kind: pool.Pivot, Fixed: slices.Clone(n.Fixed()), Free: n.Free(), Allowance: allowance, Bound: e.putOff})
	e.putOff = nil
}
