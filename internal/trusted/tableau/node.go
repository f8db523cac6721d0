// Package tableau holds a node (I, C) of the pivot search, with
//
//	T = −A_II⁻¹ A_IC    S = A_CC + A_CI T    Z = [T; Identity],
//
// and decides the conditions of the proof rules on it. The solver and the
// checker share it, and it uses integers only.
//
// Every answer is that of the exact T and S. To be fast, a Node encloses them
// in 128-bit fixed-point intervals (ball.go), recomputes those at a higher
// precision when they grow wide (rebuild.go), and solves for a column exactly
// only when an interval straddles zero. rules.go and cover.go state the rules.
package tableau

import (
	"slices"

	"copos/internal/trusted/matrix"
)

// Node is a pair (I, C) with A_II positive definite. The members of C are
// addressed by slots, which stay valid when others are dropped.
type Node struct {
	a     *matrix.Sym
	fixed []int // I, in the order of the rows of T
	index []int // the index in A of each slot, increasing
	live  []int // the slots still in C, increasing

	// The balls enclose T_rp·2^(colExp_p − rowExp_r) and S_pq·2^(colExp_p + colExp_q).
	rowExp, colExp []int
	t, diag, s     []ball
	extent         extent

	// s is computed on first use, when most slots may be gone already: from A
	// if parent is nil, and else as the parent's S less column·rowᵀ.
	filled      bool
	parent      *Node
	from        []int // the parent's slot of each slot
	column, row []factor

	exact map[int]*exactColumn
	// memo is shared with its relatives, and may be nil.
	memo *Memo
}

// Root returns the node (∅, C) of the numerators of a. C must be increasing.
func Root(a *matrix.Sym, free []int) *Node {
	n := new(Node)
	n.reset(a, nil, len(free))
	copy(n.index, free)
	return n
}

// Restore returns the node (I, C), or nil if A_II is not positive definite.
func Restore(a *matrix.Sym, fixed, free []int) *Node { return (*Memo)(nil).restore(a, fixed, free) }

func (m *Memo) restore(a *matrix.Sym, fixed, free []int) *Node {
	// Where the balls have run out before, they are likely to on the way down, and one sweep is quicker.
	if m.used(a) && len(fixed) >= 2*memoStep {
		if n := m.swept(a, fixed, free, firstPrecision, 2*firstPrecision); n != nil {
			return n
		}
	}
	n := Root(a, slices.Sorted(slices.Values(slices.Concat(fixed, free))))
	n.memo = m
	return n.descend(fixed)
}

// descend pivots on members of C in turn, and uses up n. It returns nil unless each is positive.
func (n *Node) descend(pivots []int) *Node {
	spare := new(Node)
	for _, i := range pivots {
		p, ok := n.Slot(i)
		if !ok || n.SignS(p, p) <= 0 {
			return nil
		}
		n, spare = n.Pivot(p, spare), n
		n.fill()
	}
	return n
}

// resize returns s with length n and any content. Unlike growing a slice, making
// a huge one can be interrupted.
func resize[T int | int32 | int64 | uint64 | ball | factor](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+min(n/4, 1<<12))
	}
	return s[:n]
}

func (n *Node) reset(a *matrix.Sym, fixed []int, width int) {
	n.a, n.fixed = a, append(n.fixed[:0], fixed...)
	n.index, n.live, n.colExp = resize(n.index, width), resize(n.live, width), resize(n.colExp, width)
	for p := range n.live {
		n.live[p] = p
	}
	n.rowExp, n.filled, n.parent, n.exact = n.rowExp[:0], false, nil, nil
}

// Matrix returns A.
func (n *Node) Matrix() *matrix.Sym { return n.a }

// Fixed returns I, in the order of the rows of T. The caller must not change it.
func (n *Node) Fixed() []int { return n.fixed }

// Live returns the slots of C. It is valid until the next Drop.
func (n *Node) Live() []int { return n.live }

// Index returns the index in A of slot p.
func (n *Node) Index(p int) int { return n.index[p] }

// Indices returns the indices in A of the given slots.
func (n *Node) Indices(slots []int) []int {
	index := make([]int, len(slots))
	for k, p := range slots {
		index[k] = n.index[p]
	}
	return index
}

// Free returns C.
func (n *Node) Free() []int { return n.Indices(n.live) }

// Slot returns the slot of index i, if i is in C.
func (n *Node) Slot(i int) (int, bool) {
	p, ok := slices.BinarySearch(n.index, i)
	if ok {
		_, ok = slices.BinarySearch(n.live, p)
	}
	return p, ok
}

// Drop removes the live slot p from C.
func (n *Node) Drop(p int) {
	k, _ := slices.BinarySearch(n.live, p)
	n.live = slices.Delete(n.live, k, k+1)
}

// Fork returns the node (I, C') for the given increasing slots.
func (n *Node) Fork(slots []int) *Node {
	c := &Node{memo: n.memo}
	c.reset(n.a, n.fixed, len(slots))
	copy(c.index, n.Indices(slots))
	if len(n.fixed) == 0 {
		return c
	}
	n.fill()
	c.rowExp, c.extent, c.filled = slices.Clone(n.rowExp), n.extent, true
	for r := range n.fixed {
		for _, p := range slots {
			c.t = append(c.t, n.t[r*len(n.index)+p])
		}
	}
	for k, p := range slots {
		c.colExp[k], c.diag = n.colExp[p], append(c.diag, n.diag[p])
		for _, q := range slots[:k+1] {
			c.s = append(c.s, n.s[matrix.Packed(p, q)])
		}
	}
	return c
}

// Pivot returns the node (I + j, C − j) for the slot p of j, where S_jj > 0.
// It reuses the storage of c. Of n, only Drop may be used while c is in use.
func (n *Node) Pivot(p int, c *Node) *Node {
	n.fill()
	width, stride := len(n.live)-1, len(n.index)
	c.reset(n.a, n.fixed, width)
	c.memo = n.memo
	c.fixed, c.rowExp = append(c.fixed, n.index[p]), append(append(c.rowExp, n.rowExp...), n.colExp[p])
	c.from, c.column, c.row = c.from[:0], resize(c.column, width), resize(c.row, width)
	c.t, c.diag = resize(c.t, len(c.fixed)*width), resize(c.diag, width)
	var columns, rows extent
	for _, q := range n.live {
		if k := len(c.from); q != p {
			c.from, c.index[k], c.colExp[k] = append(c.from, q), n.index[q], n.colExp[q]
			c.column[k] = n.s[matrix.Packed(p, q)].factor()
			columns.include(&c.column[k])
		}
	}
	inverse, ok := n.diag[p].reciprocal()
	if !ok || !rows.absorb(columns, extent{inverse.mag, inverse.rad}) {
		return c.rebuild()
	}
	last := c.t[len(n.fixed)*width:]
	for k := range last {
		last[k] = ball{}
		last[k].subMul(&c.column[k], &inverse)
		c.row[k] = last[k].neg().factor()
	}
	for r := range n.fixed {
		f := n.t[r*stride+p].factor()
		columns.include(&f)
	}
	c.extent = extent{max(n.extent.mag, rows.mag), max(n.extent.rad, rows.rad)}
	if !c.extent.absorb(columns, rows) {
		return c.rebuild()
	}
	for r := range n.fixed {
		old, t, f := n.t[r*stride:], c.t[r*width:], n.t[r*stride+p].factor()
		for k, q := range c.from {
			t[k] = old[q]
			t[k].subMul(&f, &c.row[k])
		}
	}
	for k, q := range c.from {
		c.diag[k] = n.diag[q]
		c.diag[k].subMul(&c.column[k], &c.row[k])
	}
	c.parent = n
	return c
}

// fill computes the balls of S on the live slots.
func (n *Node) fill() {
	if n.filled {
		return
	}
	n.s, n.filled = resize(n.s, matrix.Packed(len(n.index), 0)), true
	if n.parent == nil {
		n.load()
		return
	}
	for k, p := range n.live {
		old, s, f := n.parent.s[matrix.Packed(n.from[p], 0):], n.s[matrix.Packed(p, 0):], &n.column[p]
		for _, q := range n.live[:k] {
			s[q] = old[n.from[q]]
			s[q].subMul(f, &n.row[q])
		}
		s[p] = n.diag[p]
	}
	n.parent = nil
}
