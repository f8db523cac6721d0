package tableau

import (
	"math/bits"
	"slices"
)

// Quick is a node (I, C) in the first tier: an entry is one word, and one radius
// serves all of S and one all of T. That is wide, so it answers only where the
// signs are plain, and leaves the rest to a Node.
//
// It holds positive multiples of the rows of T and of S, with the same positive
// factor on each slot's column of T and on its row and column of S. No rule depends on those.
type Quick struct {
	loops *Loops
	pairs *Cosines
	fixed []int
	index []int // the index in A of each slot, increasing
	live  Set
	count int // the live slots
	// s and t bound the entries and the errors of S and of T.
	s, t bound
	diag []int64
	// rowsT holds T by rows, and positive the entries of each that are not plainly negative.
	rowsT    []int64
	positive Set
	// unclear says that the sign of some entry of T is not plain.
	unclear bool

	// A row of S is computed on first use, and then starts at store[rowAt[k]]. It
	// is that of source, or else the parent's less column[k]·ratio.
	store         []int64
	rowAt         []int32
	source        func(p int, row []int64)
	parent        *Quick
	pivot         int     // the parent's slot of the last member of I
	from          []int32 // the parent's slot of each slot
	column, ratio []int64
	// slip bounds the errors of the ratios.
	slip       int64
	sieve      Sieve
	keep, gone Set
}

// A bound says that each stored entry is at most size, and within rad of the true one.
type bound struct{ size, rad int64 }

// less returns the bound of x − f·r, for x within b, |f| ≤ largest with b's
// error, and r within ratio. It reports false if that breaks the overflow invariant.
func (b bound) less(largest int64, ratio bound) (bound, bool) {
	b = bound{b.size + above(largest, ratio.size), b.rad + above(largest, ratio.rad) + above(b.rad, ratio.size+ratio.rad) + 1}
	return b, b.size < limit && b.rad < limit
}

func padded(width int) int { return (width + Lanes - 1) / Lanes * Lanes }

func (q *Quick) stride() int { return padded(len(q.index)) }

// Live returns the slots of C. The caller must not change it.
func (q *Quick) Live() Set { return q.live }

// Index returns the index in A of slot p.
func (q *Quick) Index(p int) int { return q.index[p] }

// Slots returns the number of slots, live or not.
func (q *Quick) Slots() int { return len(q.index) }

// Diagonal returns the diagonal of S, by slots, and the bound on the error of any entry of S.
func (q *Quick) Diagonal() (diag []int64, radius int64) { return q.diag, q.s.rad }

// Positive returns the slots at which row r of T is not plainly negative, and maybe some beyond the last.
func (q *Quick) Positive(r int) Set { return q.positive[r*len(q.live):][:len(q.live)] }

// Unclear reports whether the sign of some entry of T is not plain.
func (q *Quick) Unclear() bool { return q.unclear }

// Row returns row p of S, by slots. The caller must not change it.
func (q *Quick) Row(p int) []int64 {
	stride := q.stride()
	if q.rowAt[p] >= 0 {
		return q.store[q.rowAt[p]:][:stride]
	}
	start := len(q.store)
	if cap(q.store) < start+stride {
		q.store = slices.Grow(q.store, start+stride)
	}
	q.store = q.store[:start+stride]
	q.rowAt[p] = int32(start)
	row := q.store[start:]
	if q.parent == nil {
		clear(row)
		q.source(p, row)
	} else {
		q.loops.Update(row, q.parent.Row(int(q.from[p])), q.from, q.ratio, q.column[p])
	}
	return row
}

// RowPositive reports whether row p of S is plainly positive on C, which is the drop rule (b).
func (q *Quick) RowPositive(p int) bool {
	row := q.Row(p)
	for k := range q.live.All {
		if row[k] <= q.s.rad {
			return false
		}
	}
	return true
}

// sift makes c the child (I + j, C − j) at slot p, less all that the drop rule (a)
// takes, but only as far as its indices and ratios. It reports false unless S_jj is
// plainly positive, and so is the new diagonal on all that stays.
func (q *Quick) sift(p int, c *Quick) bool {
	pivot, rad := q.diag[p], q.s.rad
	shift := max(bits.Len64(uint64(q.s.size))-siftBits, 0)
	cut := rad>>shift + 2 // the error of a factor that Sift has cut
	if pivot <= 2*rad || cut >= 1<<(siftBits-1) {
		return false
	}
	column := q.Row(p)
	c.sieve = Sieve{pivot >> shift, int64(shift), 4 * cut * (1<<siftBits + cut), rad}
	c.keep, c.gone = resize(c.keep, len(q.live)), resize(c.gone, len(q.live))
	q.loops.Sift(column, q.diag, &c.sieve, c.keep, c.gone)
	c.gone.Add(p)
	c.keep.Remove(p)
	c.from, c.column = resize(c.from, q.stride()), resize(c.column, q.stride())
	width, largest := 0, int64(0)
	for w, live := range q.live {
		keep := c.keep[w] & live
		for rest := live &^ keep &^ c.gone[w]; rest != 0; rest &= rest - 1 {
			stays, plain := q.stays(p, w<<6|bits.TrailingZeros64(rest), column)
			if !plain {
				return false
			} else if stays {
				keep |= rest & -rest
			}
		}
		for ; keep != 0; keep &= keep - 1 {
			k := w<<6 | bits.TrailingZeros64(keep)
			c.from[width], c.column[width] = int32(k), column[k]
			width, largest = width+1, max(largest, column[k], -column[k])
		}
	}
	c.parent, c.pivot, c.count = q, p, width
	return c.divide(pivot, largest)
}

// stays decides slot k of the child at slot p in full precision, by the signs of
// S_kk·S_pp − S_pk², and of −S_pk and T_rk·S_pp − T_rp·S_pk, the child's column of T.
func (q *Quick) stays(p, k int, column []int64) (stays, plain bool) {
	pivot, c, reach := q.diag[p], column[k], q.s.size+q.s.rad
	minor, margin := high(q.diag[k], pivot)-high(c, c), 4*(high(q.s.rad, reach)+1)+1
	if minor >= -margin {
		// Ties are common in graph matrices. If A is not definite on the pair, neither is it on more.
		if i := q.index[p]; minor <= margin && c > q.s.rad && q.pairs.Compare(i, q.index[k], i, i) >= 0 {
			return false, true
		}
		return true, minor > margin
	} else if c > q.s.rad {
		return false, true
	}
	margin = 2*(high(q.t.rad, reach)+high(q.s.rad, q.t.size)+2) + 1
	for t := q.rowsT; len(t) > 0; t = t[q.stride():] {
		if high(t[k], pivot)-high(t[p], c) < -margin {
			return false, true
		}
	}
	return false, false
}

// divide sets the ratios S_pk/S_pp of a sifted child, and its bounds. largest bounds the S_pk.
func (c *Quick) divide(pivot, largest int64) bool {
	q := c.parent
	if largest>>(ratioBits-1) >= pivot {
		return false
	}
	d, stride := newDivisor(pivot), padded(c.count)
	c.from, c.column, c.ratio = c.from[:stride], c.column[:stride], resize(c.ratio, stride)
	for k := c.count; k < stride; k++ {
		c.from[k], c.column[k] = 0, 0
	}
	for k, v := range c.column {
		sign := v >> 63
		c.ratio[k] = d.divide(v^sign-sign) ^ sign - sign
	}
	// A true ratio is within rad·(1 + |ratio|)/(pivot − rad) of the stored one's
	// quotient, and pivot − rad is over half the pivot.
	size := d.divide(largest) + divisorSlack
	ratio := bound{size, above(2*(d.divide(q.s.rad)+divisorSlack), 1<<wordPoint+size) + divisorSlack}
	var largestT int64
	for t := q.rowsT; len(t) > 0; t = t[q.stride():] {
		largestT = max(largestT, t[c.pivot], -t[c.pivot])
	}
	s, fitsS := q.s.less(largest, ratio)
	t, fitsT := q.t.less(largestT, ratio)
	c.s, c.t, c.slip = s, bound{max(t.size, ratio.size), max(t.rad, ratio.rad)}, ratio.rad
	return ratio.rad < limit && fitsS && fitsT
}

// closingRow returns a row of T of a sifted child that is plainly negative, or −1.
func (c *Quick) closingRow() int {
	q, ratios := c.parent, c.ratio[:c.count]
	if !slices.ContainsFunc(ratios, func(v int64) bool { return v <= c.slip }) {
		return len(q.fixed)
	}
	stride := q.stride()
rows:
	for r := len(q.fixed) - 1; r >= 0; r-- {
		t := q.rowsT[r*stride:][:stride]
		f := t[c.pivot]
		for k, v := range ratios {
			if t[c.from[k]]-times(f, v) >= -c.t.rad {
				continue rows
			}
		}
		return r
	}
	return -1
}

// complete gives a sifted child its I, C, diagonal and T.
func (c *Quick) complete() {
	q := c.parent
	c.loops, c.pairs = q.loops, q.pairs
	c.fixed = append(append(c.fixed[:0], q.fixed...), q.index[c.pivot])
	c.shape(c.count)
	for k := range c.index {
		c.index[k] = q.index[c.from[k]]
		c.diag[k] = q.diag[c.from[k]] - times(c.column[k], c.ratio[k])
	}
	stride := c.stride()
	for r := range q.fixed {
		t := q.rowsT[r*q.stride():][:q.stride()]
		c.loops.Update(c.rowsT[r*stride:][:stride], t, c.from, c.ratio, t[c.pivot])
	}
	for k, v := range c.ratio {
		c.rowsT[len(q.fixed)*stride+k] = -v
	}
	c.readSigns()
}

// shape makes room for the given number of slots, all live and with no row of S yet.
func (q *Quick) shape(width int) {
	q.index, q.live, q.count = resize(q.index, width), q.live.full(width), width
	q.diag, q.rowsT = resize(q.diag, padded(width)), resize(q.rowsT, len(q.fixed)*padded(width))
	clear(q.diag[width:])
	q.store, q.rowAt = q.store[:0], resize(q.rowAt, width)
	for k := range q.rowAt {
		q.rowAt[k] = -1
	}
}

func (q *Quick) readSigns() {
	q.positive, q.unclear = resize(q.positive, len(q.fixed)*len(q.live)), false
	width, stride := len(q.index), q.stride()
	for r := range q.fixed {
		t := q.rowsT[r*stride:][:stride]
		clear(t[width:])
		if q.loops.Signs(t, q.t.rad, q.Positive(r)) > stride-width {
			q.unclear = true
		}
	}
}
