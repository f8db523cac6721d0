package pivot

import (
	"math/big"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// simplify drops what it can from n, and reports whether that closed it or
// found a witness. Otherwise S is left with a positive diagonal.
func (e *Explorer) simplify(n *tableau.Node) bool {
	// The diagonal comes first: it may spare most of the rest of S.
	e.scratch = e.scratch[:0]
	for k := len(n.Live()) - 1; k >= 0; k-- {
		if p := n.Live()[k]; n.SignS(p, p) <= 0 && !e.drop(n, p) {
			e.refute(n, p)
			return true
		}
	}
	for dropped := true; dropped; {
		e.turn.Log.Drop(e.scratch...)
		if e.close(n) {
			return true
		}
		e.turn.Spend(100 + (entryWork*len(n.Live())/2+2*len(n.Fixed())+20)*len(n.Live()))
		e.scratch, dropped = e.scratch[:0], false
		for k := len(n.Live()) - 1; k >= 0; k-- {
			dropped = e.drop(n, n.Live()[k]) || dropped
		}
	}
	return false
}

// drop applies the drop rule to slot p if it can, and notes the index in scratch.
func (e *Explorer) drop(n *tableau.Node, p int) bool {
	switch n.Droppable(p) {
	case tableau.Fails:
		return false
	case tableau.Weak:
		if e.turn.Listing() {
			e.turn.Log.Drop(e.scratch...)
			e.scratch = e.scratch[:0]
			List(e.a, n, p, e.turn)
			return true
		}
		e.turn.Weaken()
		e.turn.Zero(rational.Column(n, p))
		if e.OnZero != nil {
			e.OnZero(rational.Column(n, p))
		}
	case tableau.Strict:
	}
	e.scratch = append(e.scratch, n.Index(p))
	n.Drop(p)
	return true
}

// List drops slot p, whose column is a zero, by the step that lists it. If the matrix falls away from it, that gives a witness.
func List(a *matrix.Sym, n *tableau.Node, p int, turn *pool.Turn) {
	z := rational.Column(n, p)
	if k := slices.IndexFunc(rational.Apply(a, z), func(v *big.Int) bool { return v.Sign() < 0 }); k >= 0 {
		turn.Negative(rational.Escape(a, z, k))
	}
	zero := pool.Zero{Support: z.Support()}
	for _, i := range zero.Support {
		zero.Values = append(zero.Values, new(big.Int).Set(z[i]))
	}
	zero.Values.Primitive()
	turn.Spend(50 * a.Order() * len(zero.Support))
	turn.Zero(z)
	turn.List(n.Index(p), zero)
	n.Drop(p)
}

// refute reports the witness of a slot with S_pp ≤ 0 that cannot be dropped.
func (e *Explorer) refute(n *tableau.Node, p int) {
	z := rational.Column(n, p)
	if n.SignS(p, p) == 0 {
		// The column is a zero with (Az)_k = S_pk < 0 for some k.
		k := slices.IndexFunc(n.Live(), func(q int) bool { return n.SignS(p, q) < 0 })
		z = rational.Escape(e.a, z, n.Index(n.Live()[k]))
	}
	e.turn.Negative(z)
}

func (e *Explorer) close(n *tableau.Node) bool {
	if len(n.Live()) == 0 {
		e.turn.Log.Close()
		return true
	}
	for r, i := range slices.Backward(n.Fixed()) {
		if n.RowCloses(r) {
			e.turn.Log.Row(i)
			return true
		}
	}
	return false
}

// Component splits the slots of n, in the storage of scratch, into those that
// negative entries of S connect to the first, and the rest.
func Component(n *tableau.Node, scratch []int) (part, rest []int) {
	slots, reached := append(scratch[:0], n.Live()...), 1
	for k := 0; k < reached && reached < len(slots); k++ {
		for l := reached; l < len(slots); l++ {
			if n.SignS(slots[k], slots[l]) < 0 {
				slots[reached], slots[l] = slots[l], slots[reached]
				reached++
			}
		}
	}
	return slots[:reached], slots[reached:]
}

// choose picks a pivot without the bound: in the row of T with the fewest
// positive entries, the slot whose row of S is most negative. fan estimates how
// many children it takes to close the node that way.
func (e *Explorer) choose(n *tableau.Node) (slot, fan int) {
	live := n.Live()
	row, fan := -1, len(live)/2+1
	for r := range n.Fixed() {
		count := 0
		for _, p := range live {
			if admm.EstimateT(n, r, p) > admm.Noise {
				count++
			}
		}
		if count > 0 && (count < fan || row < 0) {
			row, fan = r, count
		}
	}
	e.roots = e.roots[:0]
	for _, p := range live {
		e.roots = append(e.roots, 1/admm.EstimateS(n, p, p))
	}
	slot, best := live[0], 0.0
	for k, p := range live {
		if row >= 0 && admm.EstimateT(n, row, p) <= admm.Noise {
			continue
		}
		sum := 0.0
		for l, q := range live {
			s := min(admm.EstimateS(n, p, q), 0)
			sum += s * s * e.roots[l]
		}
		sum *= e.roots[k]
		if sum > best {
			slot, best = p, sum
		}
	}
	e.turn.Spend(len(live) * (len(n.Fixed()) + 4*fan))
	return slot, fan
}
