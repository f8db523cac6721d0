package tableau

import (
	"math/big"

	"copos/internal/trusted/matrix"
)

// firstPrecision is where rebuild starts. It doubles until it suffices.
const firstPrecision = 256

// balance sets colExp so that S has a diagonal near 1, as far as entries below
// 2^headroom allow. size gives e with |S_pq| < 2^e, or false for a zero.
func (n *Node) balance(size func(p, q int) (int, bool)) {
	for _, p := range n.live {
		e, _ := size(p, p)
		n.colExp[p] = -(e >> 1)
	}
	excess := make([]int, len(n.index))
	for k, p := range n.live {
		for _, q := range n.live[:k] {
			if e, ok := size(p, q); ok {
				e += n.colExp[p] + n.colExp[q] - headroom
				excess[p], excess[q] = max(excess[p], e), max(excess[q], e)
			}
		}
	}
	for _, p := range n.live {
		n.colExp[p] -= (excess[p] + 1) / 2
	}
}

// load encloses S = A_CC at a node with I = ∅.
func (n *Node) load() {
	n.balance(func(p, q int) (int, bool) {
		e := n.a.NumBits(n.index[p], n.index[q])
		return e, e > 0
	})
	n.diag, n.extent = resize(n.diag, len(n.index)), fresh(1)
	var scratch big.Int
	for k, p := range n.live {
		for _, q := range n.live[:k+1] {
			n.s[matrix.Packed(p, q)] = entryBall(n.a, n.index[p], n.index[q], FractionBits+n.colExp[p]+n.colExp[q], &scratch)
		}
		n.diag[p] = n.s[matrix.Packed(p, p)]
	}
}

// entryBall encloses the numerator (i, j) of a, times 2^shift units.
func entryBall(a *matrix.Sym, i, j, shift int, scratch *big.Int) ball {
	if small := a.Small(); small != nil {
		return ballOfInt64(small[matrix.Packed(i, j)], shift)
	}
	return ballOfInt(a.Num(i, j, nil), shift, scratch)
}

// A wide is the interval mid ± rad, in fixed point of any precision.
type wide struct{ mid, rad big.Int }

// size returns e with |w| < 2^e units, and whether w is surely not zero.
func (w *wide) size() (int, bool) {
	return max(w.mid.BitLen(), w.rad.BitLen()) + 1, w.mid.CmpAbs(&w.rad) > 0
}

// A sweep is Gauss–Jordan elimination on wides. Rows and columns are I and then
// C, each scaled by 2^exp. Entry (p, r), for r in I, ends as −T_rp.
type sweep struct {
	precision  uint
	index, exp []int
	// done is the number of pivots so far.
	done int
	m    []wide
	t, u big.Int
}

// rebuild computes the balls of n from A, at whatever precision they need.
func (n *Node) rebuild() *Node {
	for precision := uint(firstPrecision); !n.rebuildAt(precision); {
		precision *= 2
	}
	return n
}

// rebuildAt reports false if the precision does not suffice. Otherwise it has also shown that A_II is definite.
func (n *Node) rebuildAt(precision uint) bool {
	s := n.memo.start(n.a, n.fixed, n.index, precision)
	if s != nil && n.memo != nil {
		n.memo.Products += (len(n.fixed) - s.done + 2) * (len(n.index) + 4) * len(s.index)
	}
	return s != nil && s.eliminate(len(n.fixed)) && n.narrow(s)
}

func newSweep(a *matrix.Sym, index []int, precision uint) *sweep {
	s := &sweep{precision: precision, index: index, exp: make([]int, len(index)), m: make([]wide, matrix.Packed(len(index), 0))}
	for k, i := range index {
		s.exp[k] = -(a.NumBits(i, i) >> 1)
		for l, j := range index[:k+1] {
			w, v := &s.m[matrix.Packed(k, l)], a.Num(i, j, &s.t)
			if shift := int(precision) + s.exp[k] + s.exp[l]; shift >= 0 {
				w.mid.Lsh(v, uint(shift))
			} else if v.Sign() != 0 {
				w.mid.Rsh(v, uint(-shift))
				w.rad.SetInt64(1)
			}
		}
	}
	return s
}

// eliminate pivots on the first count indices. It reports false if the
// precision cannot tell a pivot from zero.
func (s *sweep) eliminate(count int) bool {
	order := len(s.exp)
	row := make([]wide, order)
	for ; s.done < count; s.done++ {
		p := s.done
		pivot := &s.m[matrix.Packed(p, p)]
		if pivot.mid.Cmp(&pivot.rad) <= 0 {
			return false
		}
		// With d = mid − rad, 1/pivot lies within rad/d² of 1/mid.
		var minusInverse wide
		unit := new(big.Int).Lsh(big.NewInt(1), 2*s.precision)
		minusInverse.mid.Neg(s.t.Quo(unit, &pivot.mid))
		s.t.Sub(&pivot.mid, &pivot.rad)
		minusInverse.rad.Add(s.u.Quo(s.u.Mul(unit, &pivot.rad), s.t.Mul(&s.t, &s.t)), two)
		for k := p + 1; k < order; k++ {
			row[k] = wide{}
			s.subMul(&row[k], &s.m[matrix.Packed(k, p)], &minusInverse)
			for l := 0; l <= k; l++ {
				if l != p {
					s.subMul(&s.m[matrix.Packed(k, l)], &row[k], &s.m[matrix.Packed(l, p)])
				}
			}
		}
		for k := p + 1; k < order; k++ {
			s.m[matrix.Packed(k, p)] = row[k]
		}
	}
	return true
}

var two = big.NewInt(2)

// subMul subtracts x·y from z.
func (s *sweep) subMul(z, x, y *wide) {
	ex, _ := x.size()
	ey, _ := y.size()
	if ex == 1 || ey == 1 { // an exact zero
		return
	}
	z.mid.Sub(&z.mid, s.t.Rsh(s.t.Mul(&x.mid, &y.mid), s.precision))
	s.t.Add(s.t.Lsh(&x.rad, uint(ey)), s.u.Lsh(&y.rad, uint(ex)))
	z.rad.Add(z.rad.Add(&z.rad, s.t.Rsh(&s.t, s.precision)), two)
}

// narrow scales the result of s afresh and rounds it to balls. It reports false
// if an interval is wider than the last bit of a ball.
func (n *Node) narrow(s *sweep) bool {
	k, precision, sharp := len(n.fixed), int(s.precision), true
	round := func(w *wide, exp int) ball {
		shift := FractionBits - precision + exp
		if w.rad.Sign() == 0 {
			return ballOfInt(&w.mid, shift, &s.t)
		}
		sharp = sharp && w.rad.BitLen()+shift <= 0
		if !sharp {
			return ball{}
		}
		return ballOfInt(&w.mid, shift, &s.t).add(ball{rad: 1})
	}
	n.balance(func(p, q int) (int, bool) {
		if e, nonzero := s.m[matrix.Packed(k+p, k+q)].size(); nonzero {
			return e - precision, true
		}
		return 0, false
	})
	width := len(n.index)
	n.s = resize(n.s, matrix.Packed(width, 0))
	for p := range width {
		for q := range p + 1 {
			n.s[matrix.Packed(p, q)] = round(&s.m[matrix.Packed(k+p, k+q)], n.colExp[p]+n.colExp[q])
		}
		n.diag[p] = n.s[matrix.Packed(p, p)]
	}
	for r := range k {
		largest, found := 0, false
		for p := range width {
			if e, nonzero := s.m[matrix.Packed(k+p, r)].size(); nonzero && (!found || e-precision+n.colExp[p] > largest) {
				largest, found = e-precision+n.colExp[p], true
			}
		}
		for p := range width {
			n.t[r*width+p] = round(&s.m[matrix.Packed(k+p, r)], n.colExp[p]-largest).neg()
		}
		n.rowExp[r] = s.exp[r] + largest
	}
	for p := range width {
		n.colExp[p] += s.exp[k+p]
	}
	n.extent, n.filled = fresh(2), true // 1 from the sweep, and 1 from rounding
	return sharp
}
