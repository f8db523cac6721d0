package tableau

import (
	"slices"

	"copos/internal/trusted/matrix"
)

// exactColumn is a positive multiple of Z e_j, on the indices (I, j).
type exactColumn struct {
	index []int
	z     matrix.Vector
}

func (n *Node) exactColumn(p int) *exactColumn {
	c := n.exact[p]
	if c == nil {
		c = &exactColumn{append(slices.Clone(n.fixed), n.index[p]), n.a.Stationary(n.fixed, n.index[p])}
		if n.exact == nil {
			n.exact = map[int]*exactColumn{}
		}
		n.exact[p] = c
	}
	return c
}

// SignT returns the sign of T in row r at slot p.
func (n *Node) SignT(r, p int) int {
	b := &n.t[r*len(n.index)+p]
	sign, known := b.sign()
	if !known {
		sign = n.exactColumn(p).z[r].Sign()
		if sign == 0 {
			*b = ball{}
		}
	}
	return sign
}

// SignS returns the sign of S at slots p and q.
func (n *Node) SignS(p, q int) int {
	if len(n.fixed) == 0 {
		return n.a.Sign(n.index[p], n.index[q])
	}
	b := &n.diag[p]
	if p != q {
		n.fill()
		b = &n.s[matrix.Packed(p, q)]
	}
	sign, known := b.sign()
	if !known {
		if n.exact[q] != nil {
			p, q = q, p
		}
		c := n.exactColumn(p)
		sign = n.a.RowDot(n.index[q], c.index, c.z).Sign()
		if sign == 0 {
			*b = ball{}
		}
	}
	return sign
}

// Column returns the indices (I, j), and on them a positive multiple of the column of Z at slot p.
func (n *Node) Column(p int) (index []int, z matrix.Vector) {
	c := n.exactColumn(p)
	return c.index, c.z
}

// MidS returns the two words of the midpoint of S_pq·2^(Exp(p) + Exp(q)).
func (n *Node) MidS(p, q int) (hi int64, lo uint64) {
	if !n.filled {
		n.fill()
	}
	b := &n.s[matrix.Packed(p, q)]
	return b.hi, b.lo
}

// MidT returns the two words of the midpoint of T_rp·2^(Exp(p) − RowExp(r)).
func (n *Node) MidT(r, p int) (hi int64, lo uint64) {
	b := &n.t[r*len(n.index)+p]
	return b.hi, b.lo
}

// Exp returns the scale of slot p.
func (n *Node) Exp(p int) int {
	n.fill()
	return n.colExp[p]
}

// RowExp returns the scale of row r of T.
func (n *Node) RowExp(r int) int { return n.rowExp[r] }
