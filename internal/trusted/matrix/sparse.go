package matrix

import (
	"bytes"
	"cmp"
	"io"
	"math/big"
	"slices"
)

// staysSparse is the order from which what is made of a sparse matrix is sparse too.
const staysSparse = 1000

// An Entry is the numerator at (I, J), with J ≤ I.
type Entry struct {
	I, J  int
	Value *big.Int
}

// FromEntries returns the sparse matrix over den with the given entries, which are sorted by rows.
func FromEntries(n int, den *big.Int, entries []Entry) *Sym {
	a := &Sym{n: n, den: den, large: make([]big.Int, len(entries)), start: make([]int, n+1), fill: zero}
	for k, e := range entries {
		a.large[k].Set(e.Value)
		a.bits = max(a.bits, e.Value.BitLen())
		a.column = append(a.column, e.J)
		a.start[e.I+1]++
	}
	for i := range n {
		a.start[i+1] += a.start[i]
	}
	return a
}

// Fill returns the numerator of all the entries that Stored leaves out, or nil unless a is sparse.
func (a *Sym) Fill() *big.Int { return a.fill }

// Stored yields the places (i, j), j ≤ i, that are stored. Unless a is sparse, those are all.
func (a *Sym) Stored(yield func(i, j int) bool) {
	for i := range a.n {
		for j := 0; a.start == nil && j <= i; j++ {
			if !yield(i, j) {
				return
			}
		}
		for k := 0; a.start != nil && k < a.start[i+1]-a.start[i]; k++ {
			if !yield(i, a.column[a.start[i]+k]) {
				return
			}
		}
	}
}

// mapSparse returns the sparse matrix over den with each numerator v replaced by what f sets z to.
func (a *Sym) mapSparse(den *big.Int, f func(z, v *big.Int) *big.Int) *Sym {
	b := &Sym{n: a.n, den: den, large: make([]big.Int, len(a.large)), start: a.start, column: a.column, fill: zero}
	if len(a.large) < Packed(a.n, 0) {
		b.fill = f(new(big.Int), a.fill)
	}
	b.bits = b.fill.BitLen()
	for k := range b.large {
		b.bits = max(b.bits, f(&b.large[k], &a.large[k]).BitLen())
	}
	return b
}

// permuted is Sub for a sparse matrix and all its indices.
func (a *Sym) permuted(index []int) *Sym {
	place, entries := make([]int, a.n), make([]Entry, 0, len(a.large))
	for k, i := range index {
		place[i] = k
	}
	for i, j := range a.Stored {
		entries = append(entries, Entry{max(place[i], place[j]), min(place[i], place[j]), a.long(i, j)})
	}
	slices.SortFunc(entries, func(e, f Entry) int { return cmp.Or(e.I-f.I, e.J-f.J) })
	b := FromEntries(a.n, a.den, entries)
	b.fill, b.bits = a.fill, a.bits
	return b
}

// writeSparse is WriteText for a sparse matrix. It copies the runs of the fill.
func (a *Sym) writeSparse(w io.Writer) error {
	columns := make([][]int32, a.n)
	for i, j := range a.Stored {
		columns[i] = append(columns[i], int32(j))
		if i != j {
			columns[j] = append(columns[j], int32(i))
		}
	}
	word := new(big.Rat).SetFrac(a.fill, a.den).RatString() + " "
	run := bytes.Repeat([]byte(word), a.n)
	var line []byte
	for i, row := range columns {
		next := 0
		line = line[:0]
		for _, j := range row {
			line = append(line, run[:(int(j)-next)*len(word)]...)
			line, next = append(a.AppendEntry(line, i, int(j)), ' '), int(j)+1
		}
		line = append(line, run[next*len(word):]...)
		line[len(line)-1] = '\n'
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}
