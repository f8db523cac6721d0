package pivot

import (
	"math/bits"
	"slices"

	"copos/internal/search/lanes"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// leastQuick is the least |C| at which a node enters the first tier.
	leastQuick = 10

	// A ranking is renewed when C has lost one part in staleShare.
	staleShare = 4
)

// A backoff keeps a search in balls while the first tier leaves doubts, as it
// does where T and S have many zeros or ties.
type backoff struct{ wait, length int }

func (b *backoff) allows(size int) bool {
	if b.wait > 0 && size >= leastQuick {
		b.wait--
		return false
	}
	return size >= leastQuick
}

func (b *backoff) fail() {
	b.length = min(2*b.length+1, longestWait)
	b.wait = b.length - 1
}

func (b *backoff) succeed() { b.length -= (b.length + 15) / 16 }

// A ranking scores the slots of a node in the first tier, as they are asked for.
type ranking struct {
	// ranked is |C| when the ranking was made, or 0 if there is none.
	ranked int
	// weight is 1/S_ll on C, and score is negative until it is known.
	weight, score []float32
}

func (r *ranking) forget() { r.ranked = 0 }

func (r *ranking) renew(q *tableau.Quick, size int) {
	diag, _ := q.Diagonal()
	r.ranked, r.weight, r.score = size, append(r.weight[:0], make([]float32, len(diag))...), slices.Grow(r.score[:0], len(diag))[:len(diag)]
	for p := range q.Live().All {
		r.weight[p], r.score[p] = 1/float32(diag[p]), -1
	}
}

// prepareQuickly is prepare in the first tier. It reports false if the node needs the balls.
// It does not look for separations: the rows of T keep the pivots on one side of them anyway.
func (e *Explorer) prepareQuickly(f *frame) (c choice, s state, ok bool) {
	for {
		if f.ranked == 0 && !e.admit(f) {
			return c, open, false
		}
		q, size := f.Quick(), f.Size()
		if size == 0 {
			e.turn.Log.Close()
			return c, over, true
		}
		candidates, fan := q.Live(), size+1
		for r, i := range slices.Backward(f.Fixed()) {
			count := q.Positive(r).Common(q.Live())
			if count == 0 {
				e.turn.Log.Row(i)
				return c, over, true
			} else if count < fan {
				candidates, fan = q.Positive(r), count
			}
		}
		if fan > size {
			fan = size/2 + 1
		}
		if (f.ranked-size)*staleShare > f.ranked+2*staleShare {
			f.renew(q, size)
		}
		p := e.best(f, candidates)
		e.turn.Spend(20 + 3*len(f.Fixed())*len(candidates) + fan)
		if f.score[p] > 0 || !q.RowPositive(p) {
			return choice{q.Index(p), p, fan}, open, true
		}
		e.turn.Log.Drop(q.Index(p))
		q.Drop(p)
	}
}

// admit reports whether a new node is plain enough for the first tier, and starts its ranking.
func (e *Explorer) admit(f *frame) bool {
	for !plain(f.Quick()) {
		if !f.Sharpen() {
			return false
		}
		e.spendOnSharpening(f)
	}
	e.tier.succeed()
	f.renew(f.Quick(), max(f.Size(), 1))
	return true
}

func (e *Explorer) spendOnSharpening(f *frame) {
	order := len(f.Fixed()) + f.Size()
	e.turn.Spend(1000 + entryWork*(len(f.Fixed())+4)*order*order/2)
}

// plain reports whether the signs of T are plain, and the diagonal of S is plainly positive.
func plain(q *tableau.Quick) bool {
	diag, radius := q.Diagonal()
	for p := range q.Live().All {
		if diag[p] <= 2*radius {
			return false
		}
	}
	return !q.Unclear()
}

// best returns the live candidate whose row of S is most negative, or one whose row is not at all.
func (e *Explorer) best(f *frame, candidates tableau.Set) int {
	q := f.Quick()
	best, highest := -1, float32(-1)
	for w, live := range q.Live() {
		for word := live & candidates[w]; word != 0; word &= word - 1 {
			p := w<<6 | bits.TrailingZeros64(word)
			if f.score[p] < 0 {
				f.score[p] = lanes.Negativity(q.Row(p), f.weight) * f.weight[p]
				e.turn.Spend(15 + q.Slots()/4)
			}
			if f.score[p] == 0 {
				return p
			} else if f.score[p] > highest || best < 0 {
				best, highest = p, f.score[p]
			}
		}
	}
	return best
}

// quickChild is child in the first tier. It reports false if that leaves a doubt.
func (e *Explorer) quickChild(f *frame, c choice) (child *tableau.Tiered, ok bool) {
	q := f.Quick()
	child = f.Sift(c.in(q))
	if child == nil && f.Sharpen() {
		e.spendOnSharpening(f)
		f.forget()
		q = f.Quick()
		child = f.Sift(c.in(q))
	}
	if child == nil {
		return nil, false
	}
	e.turn.Spend(60 + q.Slots()/2)
	log, row := e.turn.Log, child.ClosingRow()
	spelled := log != nil && !e.turn.Long()
	if row < 0 || spelled {
		child.Complete()
	}
	switch {
	case spelled:
		spell(log, f, c.index, child, row)
	case row < 0:
		log.Branch(c.index)
	default:
		log.Cut(c.index)
	}
	if row >= 0 {
		child.Release()
		return nil, true
	}
	e.turn.Spend(100 + (12+len(f.Fixed())/2)*child.Size())
	return child, true
}

// spell logs a step of the first tier in the rules of version 1, which serve a short search.
func spell(log *record.Log, f *frame, j int, child *tableau.Tiered, row int) {
	log.Pivot(j)
	log.Drop(slices.DeleteFunc(f.Free(), func(i int) bool { _, stays := child.Quick().Slot(i); return stays || i == j })...)
	if row >= 0 {
		log.Row(child.Fixed()[row])
	}
}

// longestWait is the most nodes that stay in balls in a row.
const longestWait = 512

// newBackoff starts with the longest wait if a is sparse, as a sample of its entries tells.
func newBackoff(a *matrix.Sym) backoff {
	const samples, rowStep, columnStep = 64, 7919, 104729
	zeros := 0
	for k := range samples {
		if a.Sign(k*rowStep%a.Order(), (k*k*columnStep+1)%a.Order()) == 0 {
			zeros++
		}
	}
	if 2*zeros > samples {
		return backoff{longestWait, longestWait}
	}
	return backoff{}
}
