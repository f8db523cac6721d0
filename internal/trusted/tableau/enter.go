package tableau

import (
	"math"
	"math/big"
	"math/bits"

	"copos/internal/trusted/matrix"
)

// A node enters the first tier with a diagonal near 1, unless its largest entry would then pass 2^entryBits.
const entryBits = wordPoint + 5

// cut returns the ball times 2^shift as a word and a radius. The result must be below limit.
func (b ball) cut(shift int) (mid, rad int64) {
	switch {
	case shift >= 0:
		return int64(b.lo) << shift, int64(b.rad) << shift
	case shift > -64:
		return b.hi<<(64+shift) | int64(b.lo>>-shift), int64(b.rad>>-shift) + 2
	}
	return b.hi >> (-shift - 64), 2
}

// length returns e with |mid| + rad < 2^e.
func (b ball) length() int {
	f := b.factor()
	if f.hi != 0 {
		return 64 + bits.Len64(f.hi) + 1
	}
	return max(bits.Len64(f.lo), bits.Len64(f.rad)) + 1
}

// scales returns for each of the slots an exponent that brings the diagonal
// near 1, and a shift for all of S. length bounds the bits of an entry.
func scales(width int, length func(k, l int) int) (exp []int, shift int) {
	exp = make([]int, width)
	largest := 0
	for k := range exp {
		exp[k] = -(length(k, k) >> 1)
		for l := range k + 1 {
			largest = max(largest, length(k, l)+exp[k]+exp[l])
		}
	}
	return exp, min(wordPoint+1, entryBits-largest)
}

// enter makes q the node n, in the first tier.
func (q *Quick) enter(n *Node, loops *Loops) {
	n.fill()
	live := n.live
	q.loops, q.pairs, q.fixed, q.parent = loops, &Cosines{A: n.a}, append(q.fixed[:0], n.fixed...), nil
	q.shape(len(live))
	exp, shift := scales(len(live), func(k, l int) int { return n.s[matrix.Packed(live[k], live[l])].length() })
	stride := q.stride()
	q.store, q.s, q.t = resize(q.store, len(live)*stride), bound{}, bound{}
	clear(q.store)
	clear(q.rowsT)
	for k, p := range live {
		q.index[k], q.rowAt[k] = n.index[p], int32(k*stride)
		for l := range k + 1 {
			v := q.s.include(n.s[matrix.Packed(p, live[l])].cut(shift + exp[k] + exp[l]))
			q.store[k*stride+l], q.store[l*stride+k] = v, v
		}
		q.diag[k] = q.store[k*stride+k]
	}
	for r := range n.fixed {
		t, largest := n.t[r*len(n.index):], math.MinInt32
		for k, p := range live {
			largest = max(largest, t[p].length()+exp[k])
		}
		for k, p := range live {
			q.rowsT[r*stride+k] = q.t.include(t[p].cut(wordPoint + 2 - largest + exp[k]))
		}
	}
	q.readSigns()
}

// include widens b for an entry, and returns that.
func (b *bound) include(mid, rad int64) int64 {
	b.size, b.rad = max(b.size, mid, -mid), max(b.rad, rad)
	return mid
}

// enterRoot makes q the node (∅, all) of a. It reads a row only when that is needed.
func (q *Quick) enterRoot(a *matrix.Sym, loops *Loops) {
	q.loops, q.pairs, q.fixed, q.parent = loops, &Cosines{A: a}, nil, nil
	q.shape(a.Order())
	largest := 0
	exp, shift := scales(a.Order(), a.NumBits)
	var scratch, num big.Int
	entry := func(i, j int) int64 {
		e := shift + exp[i] + exp[j]
		if small := a.Small(); small != nil {
			return small[matrix.Packed(i, j)] << max(e, 0) >> max(-e, 0)
		} else if e >= 0 {
			return scratch.Lsh(a.Num(i, j, &num), uint(e)).Int64()
		}
		return scratch.Rsh(a.Num(i, j, &num), uint(-e)).Int64()
	}
	for i := range q.index {
		q.index[i], q.diag[i] = i, entry(i, i)
		for j := range i + 1 {
			largest = max(largest, a.NumBits(i, j)+shift+exp[i]+exp[j])
		}
	}
	q.s, q.t = bound{1 << largest, 1}, bound{}
	q.source = func(i int, row []int64) {
		for j := range q.index {
			row[j] = entry(i, j)
		}
	}
	q.readSigns()
}
