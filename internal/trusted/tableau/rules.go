package tableau

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

// Strength says which claim a step of a proof supports. docs/certificates.md
// proves each rule.
type Strength int

// A Weak step serves to prove copositivity; a Strict step also strict copositivity.
const (
	Fails Strength = iota
	Weak
	Strict
)

// Droppable is the drop rule for slot p.
func (n *Node) Droppable(p int) Strength {
	switch diagonal := n.SignS(p, p); {
	case n.Blocked(p):
		return Strict
	case diagonal < 0 || !n.rowNonnegative(p):
		return Fails
	case diagonal == 0:
		return Weak
	}
	return Strict
}

// Blocked is case (a) of the drop rule: S_pp ≤ 0, and the column of T has an entry ≤ 0.
func (n *Node) Blocked(p int) bool {
	if n.SignS(p, p) > 0 {
		return false
	}
	for r := range n.fixed {
		if n.SignT(r, p) <= 0 {
			return true
		}
	}
	return false
}

func (n *Node) rowNonnegative(p int) bool {
	if len(n.fixed) > 0 {
		// An entry that is plainly negative spares the exact signs of the others.
		n.fill()
		for _, q := range n.live {
			if sign, _ := n.s[matrix.Packed(p, q)].sign(); sign < 0 {
				return false
			}
		}
	}
	return !slices.ContainsFunc(n.live, func(q int) bool { return n.SignS(p, q) < 0 })
}

// RowCloses is the row rule: row r of T has no positive entry on C.
func (n *Node) RowCloses(r int) bool {
	row := n.t[r*len(n.index):]
	for _, p := range n.live {
		if sign, _ := row[p].sign(); sign > 0 {
			return false
		}
	}
	return !slices.ContainsFunc(n.live, func(p int) bool { return n.SignT(r, p) > 0 })
}

// Separates is the separate rule: no negative entry of S joins the given
// increasing slots to the rest of C.
func (n *Node) Separates(slots []int) bool {
	for _, q := range n.live {
		if _, inside := slices.BinarySearch(slots, q); inside {
			continue
		}
		if slices.ContainsFunc(slots, func(p int) bool { return n.SignS(p, q) < 0 }) {
			return false
		}
	}
	return true
}

// Outweighs is the rule merge: on the given indices, row i is at least A_ij/A_jj times row j, and both of those are positive.
func Outweighs(a *matrix.Sym, index []int, i, j int) bool {
	var left, right, u, v big.Int
	return a.Sign(i, j) > 0 && a.Sign(j, j) > 0 && !slices.ContainsFunc(index, func(k int) bool {
		left.Mul(a.Num(j, j, &u), a.Num(i, k, &v))
		right.Mul(a.Num(i, j, &u), a.Num(j, k, &v))
		return left.Cmp(&right) < 0
	})
}
