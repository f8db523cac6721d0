package bisect

import (
	"errors"

	"copos/internal/propose/admm"
	"copos/internal/propose/clp"
	"copos/internal/propose/dense"
	"copos/internal/propose/subcone"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// nearZero is how far below zero an entry of N may be and still get an exact try.
	nearZero = 1e-9
	// sdpSteps bounds the solver of the doubly nonnegative program.
	sdpSteps = 3000
	// splittingSteps bounds the attempt that precedes (LP)^±.
	splittingSteps = 100
)

// identify tries to close s by the variant's cones, the cheap tests first. If
// it cannot, it leaves the entries of s in e.floats, and returns the N = Σ ω·Π of
// the hatted LP, if any.
func (e *Explorer) identify(s *simplex) (closed bool, hatN *dense.Mat) {
	// N is part of every cone, and needs no floating point.
	if s.m.Nonnegative() && e.accept(tableau.Signs(s.m)) {
		e.turn.Log.Signs()
		return true, nil
	}
	e.floats.Load(s.m, dense.Uniform(s.m))
	switch e.test {
	case testN:
		return false, nil
	case testH:
		return e.inH(s.m), nil
	case testSPN:
		return e.inH(s.m) || e.semidefinite(s.m) || e.inSPN(s.m), nil
	case testLP:
	}
	if e.semidefinite(s.m) {
		return true, nil
	}
	own, err := subcone.Spectral(&e.floats)
	if err != nil {
		return false, nil
	}
	if e.program == subcone.Fpm && e.cover(s.m, subcone.Splitting(own, splittingSteps, e.turn.Stopped)) {
		return true, nil
	}
	if e.hatted {
		hat := e.solve(subcone.Basis{P: s.p, Lambda: e.basis.Lambda}, s.warm)
		hatN, s.warm = hat.N, hat.Warm
		if e.cover(s.m, e.rescale(hatN, s)) {
			return true, nil
		}
	}
	return e.cover(s.m, e.solve(own, nil).N), hatN
}

// accept reports whether a step of this strength may close a simplex now.
func (e *Explorer) accept(strength tableau.Strength) bool {
	if strength == tableau.Weak && !e.turn.NeedStrict() {
		e.turn.Weaken()
		return true
	}
	return strength == tableau.Strict
}

func (e *Explorer) inH(m *matrix.Sym) bool {
	closed := subcone.MaybeSemidefinite(&e.floats, true) && e.accept(tableau.Signs(m))
	if closed {
		e.turn.Log.Signs()
	}
	return closed
}

func (e *Explorer) semidefinite(m *matrix.Sym) bool {
	closed := subcone.MaybeSemidefinite(&e.floats, false) && e.accept(tableau.Definiteness(m))
	if closed {
		e.turn.Log.Cover(record.NoCover())
	}
	return closed
}

func (e *Explorer) inSPN(m *matrix.Sym) bool {
	if !e.bound.Load(tableau.Root(m, matrix.All(m.Order()))) {
		return false
	}
	outcome := e.bound.Run(func(steps int) bool { return steps >= sdpSteps || e.turn.Stopped() })
	e.turn.Spend(e.bound.Steps() * admm.StepWork(0, m.Order()))
	return outcome == admm.Positive && e.log(e.bound.Cover())
}

// solve solves the variant's LP. The solution is empty if CLP gives none.
func (e *Explorer) solve(b subcone.Basis, warm clp.Basis) subcone.Solution {
	n := len(b.Lambda)
	e.turn.Spend(50_000 + (1+int(e.program)*n/2)*n*n*n*50)
	solution, err := e.lp.Solve(e.turn.Context(), e.program, b, warm)
	if err != nil && e.turn.Context().Err() == nil && !errors.Is(err, clp.ErrNoOptimum) {
		e.err = err
	}
	return solution
}

// cover closes the simplex of m by the proposed n, if that can be confirmed.
func (e *Explorer) cover(m *matrix.Sym, n *dense.Mat) bool {
	return n != nil && subcone.Least(n) > -nearZero && e.log(subcone.Confirm(m, n))
}

func (e *Explorer) log(c *tableau.Cover) bool {
	if c != nil {
		e.turn.Log.Cover(c)
	}
	return c != nil
}

// rescale returns n, which has the scale of VᵀPΛPᵀV, in the scale of subcone.Float(s.m).
func (e *Explorer) rescale(n *dense.Mat, s *simplex) *dense.Mat {
	if n == nil || subcone.Least(n) <= -nearZero {
		return nil
	}
	floats, _ := subcone.Float(s.m)
	trace := 0.0
	for i := range floats.Rows {
		trace += floats.At(i, i)
	}
	n = floats.Copy(n)
	dense.Scale(trace/subcone.Basis{P: s.p, Lambda: e.basis.Lambda}.Trace(), n.Data)
	return n
}

// inherits is Algorithm 2's test of a half: the parent's Σ ω·Π may be
// nonnegative there.
func (e *Explorer) inherits(half *simplex, hatN *dense.Mat, i, j int) bool {
	if hatN == nil {
		return false
	}
	n := new(dense.Mat).Transpose(averageRows(new(dense.Mat).Copy(hatN), i, j))
	return e.cover(half.m, e.rescale(averageRows(n, i, j), half))
}
