package pivot

import (
	"math/big"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// huntSteps is the work of a round of local search, in steps of the bound.
const huntSteps = 3

// hunt runs a local search from where the bound failed, and a few from elsewhere.
func (e *Explorer) hunt(f *frame) {
	index, exp, x := e.bound.Direction()
	places := make([]int, len(index))
	for k, i := range index {
		places[k], _ = slices.BinarySearch(e.hunted, i)
	}
	e.hunter.IgnoreZeros = e.turn.HasZero()
	e.hunter.Follow(places, exp, x)
	e.roam(huntSteps * admm.StepWork(len(f.Fixed()), f.Size()))
}

// roam runs local searches from random starts, and reports all finds so far.
func (e *Explorer) roam(work int) {
	h := e.hunter
	h.IgnoreZeros = e.turn.HasZero()
	h.Hunt(work, e.turn.Stopped)
	if len(h.Valleys) > 0 {
		e.turn.NearZero()
	}
	if h.Zero != nil {
		e.turn.Zero(rational.Spread(h.Zero, e.a.Order(), e.hunted))
	}
	if h.Witness != nil {
		e.turn.Negative(rational.Spread(h.Witness, e.a.Order(), e.hunted))
	}
}

// valley looks for a known point of a node with a value near zero. The bound
// cannot close such a node, so the search should pivot on the index returned.
func (e *Explorer) valley(f *frame) (index int, found bool) {
	if e.hunter == nil {
		const firstHunt = 20_000_000
		for i := range e.a.Order() {
			if e.a.Sign(i, i) > 0 {
				e.hunted = append(e.hunted, i)
			}
		}
		e.hunter = descent.NewHunter(e.a.Sub(e.hunted), e.seed)
		e.follow(e.turn.KnownZero())
		e.roam(min(huntSteps*admm.StepWork(len(f.Fixed()), f.Size()), firstHunt))
	}
	for _, support := range slices.Backward(e.hunter.Valleys) {
		index, fixed, inside := -1, 0, true
		for k := 0; k < len(support) && inside; k++ {
			i := e.hunted[support[k]]
			if !f.has(i) {
				fixed, inside = fixed+1, slices.Contains(f.Fixed(), i)
			} else if index < 0 {
				index = i
			}
		}
		if inside && fixed == len(f.Fixed()) && index >= 0 {
			return index, true
		}
	}
	return 0, false
}

// follow makes a known zero a valley.
func (e *Explorer) follow(zero matrix.Vector) {
	if len(zero) != e.a.Order() { // There is none, or it is that of a larger matrix.
		return
	}
	x, exp := make([]float64, len(e.hunted)), make([]int, len(e.hunted))
	size := slices.MaxFunc(zero, (*big.Int).Cmp).BitLen()
	for k, i := range e.hunted {
		x[k] = dense.Float(zero[i], -size)
	}
	e.hunter.IgnoreZeros = true
	e.hunter.Follow(matrix.All(len(x)), exp, x)
}

// has reports whether i is in C.
func (f *frame) has(i int) (found bool) {
	if f.OnQuick() {
		_, found = f.Quick().Slot(i)
	} else {
		_, found = f.Exact().Slot(i)
	}
	return found
}
