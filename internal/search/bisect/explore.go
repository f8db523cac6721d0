package bisect

import (
	"errors"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/propose/dense"
	"copos/internal/propose/subcone"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
)

// A run gives up on a branch after this many levels for each vertex, plus one
// for each bit of an entry. By then it is closing in on a zero.
const levelsPerVertex = 128

// Explorer explores Simplex tasks.
type Explorer struct {
	Variant
	a      *matrix.Sym
	basis  subcone.Basis // of A, in Algorithm 2
	turn   *pool.Turn
	path   []int
	floats dense.Mat // the current VᵀAV, in the scale of subcone.Float
	lp     subcone.Solver
	bound  admm.Bound
	err    error
}

// NewExplorer returns an explorer that must be closed.
func (v Variant) NewExplorer(a *matrix.Sym) *Explorer { return &Explorer{Variant: v, a: a} }

// Close frees the CLP model.
func (e *Explorer) Close() { e.lp.Close() }

// Explore implements pool.Explorer.
func (e *Explorer) Explore(task pool.Task, turn *pool.Turn) error {
	if task.Kind != pool.Simplex {
		return errors.New("a saved node does not fit this algorithm")
	}
	e.turn, e.path = turn, append(e.path[:0], task.Path...)
	turn.Use(pool.Bisection)
	if e.hatted && e.basis.P == nil {
		floats, _ := subcone.Float(e.a)
		e.basis, e.err = subcone.Spectral(floats)
		if e.err != nil {
			return e.err
		}
	}
	s := &simplex{m: e.a, p: e.basis.P}
	for k := 0; k < len(e.path); k += 2 {
		s = s.half(e.path[k], e.path[k+1])
	}
	e.visit(s)
	return e.err
}

func (e *Explorer) task() pool.Task {
	return pool.Task{Kind: pool.Simplex, Path: slices.Clone(e.path)}
}

// visit is one iteration of the paper's loop, and then those below it.
func (e *Explorer) visit(s *simplex) {
	n := s.m.Order()
	if len(e.path)/2 > n*(levelsPerVertex+e.a.Bits()) {
		e.turn.Park(e.task())
		return
	}
	if e.err != nil || !e.turn.Next() {
		e.turn.Later(e.task())
		return
	}
	e.turn.Spend(500 + n*n*(10+s.m.Bytes()/(n*n)))
	for k := range n {
		if e.refutes(s, k) {
			return
		}
	}
	closed, hatN := e.identify(s)
	if closed {
		return
	}
	i, j := edge(&e.floats, e.path)
	e.turn.Log.Bisect(i, j)
	for range 2 {
		half := s.half(i, j)
		e.path = append(e.path, i, j)
		if !e.refutes(half, i) && !e.inherits(half, hatN, i, j) {
			e.visit(half)
		}
		e.path, i, j = e.path[:len(e.path)-2], j, i
	}
}

// refutes tests vertex k, and reports whether it is a witness.
func (e *Explorer) refutes(s *simplex, k int) bool {
	sign := s.m.Sign(k, k)
	if sign < 0 {
		e.turn.Negative(vertex(s.m.Order(), e.path, k))
	} else if sign == 0 && !e.turn.HasZero() {
		e.turn.Zero(vertex(s.m.Order(), e.path, k))
	}
	return sign < 0
}
