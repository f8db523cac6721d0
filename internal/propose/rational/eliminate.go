package rational

import (
	"math/big"
	"sync/atomic"

	"copos/internal/propose/forkjoin"
	"copos/internal/trusted/matrix"
)

// An Eliminator is matrix.Sym.Eliminate for a series of large matrices, with the help of idle threads.
type Eliminator struct{ entries []big.Int }

// Eliminate guesses the common divisor from the diagonal, so that one pass forms and divides the entries.
func (e *Eliminator) Eliminate(a *matrix.Sym, p int) *matrix.Sym {
	const leastOrder, entryWork = 24, 100
	n := a.Order() - 1
	if n < leastOrder {
		return a.Eliminate(p)
	}
	divisor, w := new(big.Int), minors{a: a, p: p}
	for i := range n {
		if v := w.at(i, i); divisor.Sign() == 0 || w.right.Rem(v, divisor).Sign() != 0 {
			divisor.GCD(nil, nil, divisor, v)
		}
	}
	if len(e.entries) < matrix.Packed(n, 0) {
		e.entries = make([]big.Int, matrix.Packed(n, 0))
	}
	for divisor.Sign() > 0 {
		var rows atomic.Int64
		rows.Store(int64(n))
		rests := make([]*big.Int, forkjoin.Size(entryWork*n*n))
		forkjoin.Each(len(rests), func(k int) { rests[k] = e.divide(minors{a: a, p: p}, divisor, &rows) })
		if len(matrix.Vector(rests).Support()) == 0 {
			return matrix.FromInts(n, nil, func(i, j int, _ *big.Int) *big.Int { return &e.entries[matrix.Packed(i, j)] })
		}
		for _, rest := range rests {
			divisor.GCD(nil, nil, divisor, rest)
		}
	}
	return a.Eliminate(p)
}

// divide takes rows from those that are left, and fills them. It returns the first remainder that is not zero, or zero.
func (e *Eliminator) divide(w minors, divisor *big.Int, left *atomic.Int64) *big.Int {
	rest := new(big.Int)
	for i := int(left.Add(-1)); i >= 0; i = int(left.Add(-1)) {
		for j := range i + 1 {
			e.entries[matrix.Packed(i, j)].QuoRem(w.at(i, j), divisor, rest)
			if rest.Sign() != 0 {
				return rest
			}
		}
	}
	return rest
}

// minors gives the entries of the Schur complement times its pivot.
type minors struct {
	a                 *matrix.Sym
	p                 int
	left, right, u, v big.Int
}

// at returns a number that is valid until the next call.
func (w *minors) at(i, j int) *big.Int {
	if i >= w.p {
		i++
	}
	if j >= w.p {
		j++
	}
	w.left.Mul(w.a.Num(i, j, &w.u), w.a.Num(w.p, w.p, &w.v))
	return w.left.Sub(&w.left, w.right.Mul(w.a.Num(i, w.p, &w.u), w.a.Num(j, w.p, &w.v)))
}
