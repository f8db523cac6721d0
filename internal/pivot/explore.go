// Package pivot is the finite search over nodes (I, C) that docs/method.md
// describes. This file walks the tree; simplify.go applies the cheap rules, and
// branch.go chooses between pivots and the semidefinite bound.
package pivot

import (
	"errors"
	"slices"

	"copos/internal/descent"
	"copos/internal/matrix"
	"copos/internal/sdp"
	"copos/internal/search"
	"copos/internal/tableau"
)

// Explorer explores the Pivot tasks of one matrix.
type Explorer struct {
	// OnZero, if set, receives each zero that the rules meet. Unless a witness
	// ends the search, those include all zeros of minimal support.
	OnZero func(matrix.Vector)

	a      *matrix.Sym
	seed   uint64
	turn   *search.Turn
	nodes  []*tableau.Node // storage for the node at each |I|
	bound  sdp.Bound
	hunter *descent.Hunter
	hunted []int // the indices of the hunter's matrix
	payoff payoff
	// trialEnd is the work at which the current trial is given up, or 0 outside one.
	trialEnd int64
	scratch  []int
	roots    []float64
}

// NewExplorer returns an explorer whose local searches start from the seed.
func NewExplorer(a *matrix.Sym, seed uint64) *Explorer {
	return &Explorer{a: a, seed: seed, payoff: newPayoff()}
}

// Explore implements search.Explorer.
func (e *Explorer) Explore(task search.Task, turn *search.Turn) error {
	n := tableau.Restore(e.a, task.Fixed, task.Free)
	if n == nil {
		return errors.New("a saved node has a pivot that is not positive")
	}
	e.turn = turn
	turn.Use(search.PivotSearch)
	e.solve(n)
	return nil
}

// solve explores n, and reports whether it closed it. Outside a trial it hands
// back what it leaves open.
func (e *Explorer) solve(n *tableau.Node) bool {
	closed := true
	for e.proceed() {
		if e.simplify(n) {
			return closed && !e.turn.Stopped()
		}
		if part := e.component(n); part != nil {
			e.turn.Log.Separate(n.Indices(part))
			closed = e.solve(n.Fork(part)) && closed
			for _, p := range part {
				n.Drop(p)
			}
			continue
		}
		p, fan := e.choose(n)
		slots := []int{p}
		if e.trialEnd == 0 && fan > 1 {
			var covered bool
			if q, ok := e.valley(n); ok {
				slots[0] = q
			} else if !e.turn.Spreading() && e.trial(n, p, fan) {
				continue
			} else if slots, covered = e.cover(n, slots); covered {
				return closed
			}
		}
		for _, p := range slots {
			closed = e.branch(n, p) && closed
			n.Drop(p)
		}
	}
	if e.trialEnd == 0 {
		e.turn.Later(search.Task{Kind: search.Pivot, Fixed: slices.Clone(n.Fixed()), Free: n.Free()})
	}
	return false
}

func (e *Explorer) proceed() bool {
	if e.trialEnd == 0 {
		return e.turn.Next()
	}
	return e.turn.Work() < e.trialEnd && e.turn.Count()
}

// branch explores the child (I + j, C − j).
func (e *Explorer) branch(n *tableau.Node, p int) bool {
	depth := len(n.Fixed())
	for len(e.nodes) <= depth {
		e.nodes = append(e.nodes, new(tableau.Node))
	}
	e.turn.Log.Pivot(n.Index(p))
	e.turn.Spend(200 + entryWork*(depth+3)*len(n.Live()))
	return e.solve(n.Pivot(p, e.nodes[depth]))
}

// entryWork is the work of one interval product.
const entryWork = 5
