package pivot

import (
	"slices"

	"copos/internal/descent"
	"copos/internal/exact"
	"copos/internal/sdp"
	"copos/internal/tableau"
)

// huntSteps is the work of a round of local search, in steps of the bound.
const huntSteps = 3

// hunt runs a local search from where the bound failed, and a few from elsewhere.
func (e *Explorer) hunt(n *tableau.Node) {
	index, exp, x := e.bound.Direction()
	places := make([]int, len(index))
	for k, i := range index {
		places[k], _ = slices.BinarySearch(e.hunted, i)
	}
	e.hunter.IgnoreZeros = e.turn.HasZero()
	e.hunter.Follow(places, exp, x)
	e.roam(n)
}

// roam runs local searches from random starts, and reports all finds so far.
func (e *Explorer) roam(n *tableau.Node) {
	h := e.hunter
	h.IgnoreZeros = e.turn.HasZero()
	h.Hunt(huntSteps*sdp.StepWork(len(n.Fixed()), len(n.Live())), e.turn.Stopped)
	if h.Zero != nil {
		e.turn.Zero(exact.Spread(h.Zero, e.a.Order(), e.hunted))
	}
	if h.Witness != nil {
		e.turn.Negative(exact.Spread(h.Witness, e.a.Order(), e.hunted))
	}
}

// valley looks for a known point of n with a value near zero. The bound cannot
// close such a node, so the search should pivot on the slot returned.
func (e *Explorer) valley(n *tableau.Node) (slot int, found bool) {
	if e.hunter == nil {
		for i := range e.a.Order() {
			if e.a.Sign(i, i) > 0 {
				e.hunted = append(e.hunted, i)
			}
		}
		e.hunter = descent.NewHunter(e.a.Sub(e.hunted), e.seed)
		e.roam(n)
	}
	for _, support := range slices.Backward(e.hunter.Valleys) {
		slot, fixed, inside := -1, 0, true
		for k := 0; k < len(support) && inside; k++ {
			i := e.hunted[support[k]]
			if p, free := n.Slot(i); !free {
				fixed, inside = fixed+1, slices.Contains(n.Fixed(), i)
			} else if slot < 0 {
				slot = p
			}
		}
		if inside && fixed == len(n.Fixed()) && slot >= 0 {
			return slot, true
		}
	}
	return 0, false
}
