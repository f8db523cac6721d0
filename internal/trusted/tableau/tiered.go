package tableau

import (
	"slices"

	"copos/internal/trusted/matrix"
)

// A Workspace holds the storage that the nodes of one search share, on one goroutine.
type Workspace struct {
	// Loops are those of the first tier.
	Loops Loops
	Memo  Memo
	spare []*Tiered
	// root is the first tier of all of rootOf, from which nodes are restored.
	root   Quick
	rootOf *matrix.Sym
	// rootUser is the one node that rests on the root, if any.
	rootUser *Tiered
}

// A Tiered is a node (I, C) that takes whichever tier is asked for. Both tiers
// have the same C, which the latest one asked for defines. A child must be
// released before its parent is used again, for anything but Drop.
type Tiered struct {
	space *Workspace
	a     *matrix.Sym
	// fixed and free are I and C until there is a tier.
	fixed, free []int
	exact       *Node
	quick       *Quick
	// onQuick says that the first tier defines C, and sharp that it is as narrow as it can be.
	onQuick, sharp bool

	ownNode  Node
	ownQuick Quick
	// above is the node that a restored first tier has come from, and parent that of a sifted child.
	above, parent *Tiered
}

func (w *Workspace) take(a *matrix.Sym) *Tiered {
	last := len(w.spare) - 1
	if last < 0 {
		return &Tiered{space: w, a: a}
	}
	t := w.spare[last]
	w.spare = w.spare[:last]
	t.a = a
	return t
}

// Release gives the storage of t back.
func (t *Tiered) Release() {
	const mostSpare = 256
	if t.above != nil {
		t.above.Release()
	}
	if t.space.rootUser == t {
		t.space.rootUser = nil
	}
	t.a, t.fixed, t.free, t.exact, t.quick, t.above, t.onQuick, t.sharp = nil, nil, nil, nil, nil, nil, false, false
	t.ownNode.a, t.parent = nil, nil
	if len(t.space.spare) < mostSpare {
		t.space.spare = append(t.space.spare, t)
	}
}

// Node returns the node (I, C) of a, with C increasing. It keeps both lists.
func (w *Workspace) Node(a *matrix.Sym, fixed, free []int) *Tiered {
	t := w.take(a)
	t.fixed, t.free = fixed, free
	return t
}

// Matrix returns A.
func (t *Tiered) Matrix() *matrix.Sym { return t.a }

// Fixed returns I. The caller must not change it.
func (t *Tiered) Fixed() []int {
	switch {
	case t.onQuick:
		return t.quick.fixed
	case t.exact != nil:
		return t.exact.fixed
	}
	return t.fixed
}

// Free returns C.
func (t *Tiered) Free() []int {
	switch {
	case t.onQuick:
		free := make([]int, 0, t.quick.count)
		for p := range t.quick.live.All {
			free = append(free, t.quick.index[p])
		}
		return free
	case t.exact != nil:
		return t.exact.Free()
	}
	return slices.Clone(t.free)
}

// Size returns |C|.
func (t *Tiered) Size() int {
	switch {
	case t.onQuick:
		return t.quick.count
	case t.exact != nil:
		return len(t.exact.live)
	}
	return len(t.free)
}

// OnQuick reports whether the first tier was the latest to be asked for.
func (t *Tiered) OnQuick() bool { return t.onQuick }

// Exact returns the node in balls, or nil if A_II is not positive definite.
func (t *Tiered) Exact() *Node {
	if t.exact == nil {
		t.exact = t.balls()
	} else if t.onQuick && t.quick.count < len(t.exact.live) {
		t.exact.live = slices.DeleteFunc(t.exact.live, func(p int) bool { _, live := t.quick.Slot(t.exact.index[p]); return !live })
	}
	t.onQuick = false
	return t.exact
}

// balls computes the node from its nearest ancestor that has balls, or else from A.
func (t *Tiered) balls() *Node {
	up := t.parent
	for up != nil && up.exact == nil {
		up = up.parent
	}
	if up == nil {
		return t.space.Memo.restore(t.a, t.Fixed(), t.Free())
	}
	pivots := t.Fixed()[len(up.exact.fixed):]
	slots := append(t.Free(), pivots...)
	for k, i := range slots {
		slots[k], _ = up.exact.Slot(i)
	}
	slices.Sort(slots)
	return up.exact.Fork(slots).descend(pivots)
}

// Quick returns the node in the first tier, or nil if A_II is not positive definite.
func (t *Tiered) Quick() *Quick {
	switch {
	case t.onQuick:
	case t.quick != nil:
		for p := range t.quick.live.All {
			if _, live := t.exact.Slot(t.quick.index[p]); !live {
				t.quick.Drop(p)
			}
		}
	case t.exact != nil || !t.restore():
		t.Sharpen()
	}
	t.onQuick = t.quick != nil
	return t.quick
}

// Sharpen makes the first tier afresh from the balls, which gives it new slots.
// It reports false if that would gain nothing.
func (t *Tiered) Sharpen() bool {
	if t.sharp || t.Exact() == nil {
		return false
	}
	t.ownQuick.enter(t.exact, &t.space.Loops)
	t.quick, t.onQuick, t.sharp = &t.ownQuick, true, true
	return true
}

// restore reaches the node from the root in the first tier alone, if it can.
func (t *Tiered) restore() bool {
	// A root is not worth making for a small part of it.
	const smallPart = 16
	w, all := t.space, slices.Concat(t.fixed, t.free)
	if w.rootUser != nil {
		return false
	}
	if w.rootOf != t.a {
		if len(all)*smallPart < t.a.Order() {
			return false
		}
		w.root.enterRoot(t.a, &w.Loops)
		w.rootOf = t.a
	}
	w.root.live, w.root.count = NewSet(t.a.Order(), all), len(all)
	w.rootUser = t
	q := &w.root
	for _, i := range t.fixed {
		child := w.take(t.a)
		child.above, t.above = t.above, child
		p, live := q.Slot(i)
		if !live || !q.sift(p, &child.ownQuick) || child.ownQuick.count != q.count-1 {
			return false
		}
		q = &child.ownQuick
		q.complete()
	}
	t.quick = q
	return true
}

// Slot returns the slot of index i, if i is in C.
func (q *Quick) Slot(i int) (int, bool) {
	p, ok := slices.BinarySearch(q.index, i)
	return p, ok && q.live.Has(p)
}

// Drop removes the live slot p from C.
func (q *Quick) Drop(p int) {
	q.live.Remove(p)
	q.count--
}

// Pivot returns the child (I + j, C − j) for the slot p in balls of j, where S_jj > 0.
func (t *Tiered) Pivot(p int) *Tiered {
	c := t.space.take(t.a)
	c.exact = t.Exact().Pivot(p, &c.ownNode)
	return c
}

// Fork returns the node (I, C') for the given increasing slots in balls.
func (t *Tiered) Fork(slots []int) *Tiered {
	c := t.space.take(t.a)
	c.exact = t.Exact().Fork(slots)
	return c
}

// Sift begins the child of the branch rule at the slot p of the first tier. It
// returns nil if that tier leaves a doubt. The child is of use only after Complete.
func (t *Tiered) Sift(p int) *Tiered {
	c := t.space.take(t.a)
	if !t.quick.sift(p, &c.ownQuick) {
		c.Release()
		return nil
	}
	c.parent = t
	return c
}

// ClosingRow returns a row of T that plainly closes a sifted child, or −1. Any row closes an empty one.
func (t *Tiered) ClosingRow() int { return t.ownQuick.closingRow() }

// Complete finishes a sifted child.
func (t *Tiered) Complete() {
	t.ownQuick.complete()
	t.quick, t.onQuick = &t.ownQuick, true
}
