package tableau

import (
	"slices"

	"copos/internal/matrix"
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

// Column returns a positive multiple of the column of Z at slot p, as a vector
// of A's order.
func (n *Node) Column(p int) matrix.Vector {
	c := n.exactColumn(p)
	return c.z.Spread(n.a.Order(), c.index)
}

// SignT returns the sign of T in row r at slot p.
func (n *Node) SignT(r, p int) int {
	b := &n.t[r*len(n.index)+p]
	sign, known := b.sign()
	if !known {
		if sign = n.exactColumn(p).z[r].Sign(); sign == 0 {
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
		if sign = n.a.RowDot(n.index[q], c.index, c.z).Sign(); sign == 0 {
			*b = ball{}
		}
	}
	return sign
}

// An Estimate is the number (Hi·2^64 + Lo)·2^−FractionBits. Estimates guide a
// search, and prove nothing.
type Estimate struct {
	Hi int64
	Lo uint64
}

// EstimateS returns about S_pq·2^(Exp(p) + Exp(q)).
func (n *Node) EstimateS(p, q int) Estimate {
	if !n.filled {
		n.fill()
	}
	b := &n.s[matrix.Packed(p, q)]
	return Estimate{b.hi, b.lo}
}

// EstimateT returns about T_rp·2^(Exp(p) − RowExp(r)).
func (n *Node) EstimateT(r, p int) Estimate {
	b := &n.t[r*len(n.index)+p]
	return Estimate{b.hi, b.lo}
}

// Exp returns the scale of slot p in estimates.
func (n *Node) Exp(p int) int {
	n.fill()
	return n.colExp[p]
}

// RowExp returns the scale of row r of T in estimates.
func (n *Node) RowExp(r int) int { return n.rowExp[r] }
