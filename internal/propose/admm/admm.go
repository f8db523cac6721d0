// Package admm proposes the N of the cover rule, by ADMM on the doubly
// nonnegative program
//
//	minimize ⟨S, R⟩ over R ⪰ 0 with ZRZᵀ ≥ 0 and trace ZRZᵀ = 1,  Z = [T; Identity].
//
// Its multiplier N ≥ 0 makes S − ZᵀNZ definite once the value is seen to be
// positive. With no T, this is the paper's program for S⁺+N.
package admm

import (
	"math"

	"copos/internal/propose/dense"
)

// The first five were chosen by timing the benchmark's families.
const (
	relaxation = 1.8
	// penalty, times the root of the order, is ρ.
	penalty = 0.7
	// checkEvery is the number of steps between looks at the outcome.
	checkEvery = 4
	// minSteps come before the primal value means anything.
	minSteps = 12
	// extraValues are computed beyond the last step's rank.
	extraValues = 2
	// leastMargin is the least eigenvalue of S − ZᵀNZ that survives rounding N.
	leastMargin = 1e-12
)

// Outcome is what floating point makes of the program's value.
type Outcome int

// The value is not known, is positive, or seems not to be, or the iterate overflowed.
const (
	Open Outcome = iota
	Positive
	NotPositive
	Failed
)

// Solver holds the iterate and the workspaces. The zero value is ready for Start.
type Solver struct {
	// Q is an orthonormal basis of the range of Z, with its rows ordered as T's
	// and then S's, and cost is S in that basis. Without T, Q is left empty.
	q, qt, cost dense.Mat
	plain       bool
	rho         float64
	// The iterate W holds the primal Y = max(W, 0) and the multiplier N = ρ·max(−W, 0).
	w, x                dense.Mat
	v, vq, a, b, square dense.Mat
	eigen               dense.Eigen
	rank, steps         int
	// Work counts the nanoseconds of all steps so far, roughly.
	Work int
}

// Start sets up the program. S should have a unit diagonal, and T rows of unit length.
func (s *Solver) Start(cost, t *dense.Mat) bool {
	k, m := t.Rows, cost.Rows
	s.plain, s.rank, s.steps = k == 0, 1, 0
	s.cost.Copy(cost)
	if !s.plain {
		if !s.square.MulT(t, t).Cholesky(1) {
			return false
		}
		s.qt.Reset(m, k+m)
		for p := range m {
			for r := range k {
				s.qt.Set(p, r, t.At(r, p))
			}
			s.qt.Set(p, k+p, 1)
		}
		s.q.Transpose(s.qt.SolveLower(&s.square))
		s.cost.Transpose(s.a.Copy(cost).SolveLower(&s.square)).SolveLower(&s.square)
	}
	s.rho = penalty * math.Sqrt(float64(m))
	// N starts as the positive entries of S, the guess of the cone H.
	s.w.Reset(k+m, k+m)
	for p := range m {
		for q, v := range cost.Row(p)[:p] {
			s.w.SetSym(k+p, k+q, -max(v, 0)/s.rho)
		}
	}
	return true
}

// StartOn sets up the program for a Q and a cost that are given, with the penalty rho.
func (s *Solver) StartOn(q, cost *dense.Mat, rho float64) {
	s.plain, s.rank, s.steps, s.rho = false, 1, 0, rho
	s.qt.Transpose(s.q.Copy(q))
	s.cost.Copy(cost)
	s.w.Reset(q.Rows, q.Rows)
}

// Iterate returns W, which the caller may set before the first step.
func (s *Solver) Iterate() *dense.Mat { return &s.w }

// Reduced returns a copy of R.
func (s *Solver) Reduced() *dense.Mat { return new(dense.Mat).MulT(&s.v, &s.v) }

// reduce sets out to QᵀmQ.
func (s *Solver) reduce(out, m *dense.Mat) *dense.Mat {
	if s.plain {
		return out.Copy(m)
	}
	return out.MulSym(&s.qt, s.b.Mul(m, &s.q))
}

// StepWork estimates the nanoseconds of one step at a low rank, for k rows of T and S of order m.
func StepWork(k, m int) int { return 3000 + 100*m + 6*(k+m)*(k+m) + m*m*m/20 + k*(k+m)*m/8 }

// Run takes steps until the outcome is clear, or stop says so. It can be called again.
func (s *Solver) Run(stop func(steps int) bool) Outcome {
	for !stop(s.steps) {
		if !s.step() {
			return Failed
		}
		if s.steps%checkEvery != 0 {
			continue
		}
		if s.Margin(leastMargin) {
			return Positive
		}
		if s.steps >= minSteps && s.Value() < 0 {
			return NotPositive
		}
	}
	return Open
}

// A Saved is a run that has been put off.
type Saved struct {
	w           dense.Mat
	rank, steps int
}

// Save returns the run so far.
func (s *Solver) Save() *Saved {
	saved := &Saved{rank: s.rank, steps: s.steps}
	saved.w.Copy(&s.w)
	return saved
}

// Resume goes on from a run of the program that has just been started. It ignores nil, and one of another size.
func (s *Solver) Resume(saved *Saved) {
	if saved != nil && saved.w.Rows == s.w.Rows {
		s.w.Copy(&saved.w)
		s.rank, s.steps = saved.rank, saved.steps
	}
}

// Steps returns the number of steps since Start.
func (s *Solver) Steps() int { return s.steps }

func (s *Solver) step() bool {
	s.steps++
	s.a.Copy(&s.w)
	for i, v := range s.a.Data {
		s.a.Data[i] = math.Abs(v)
	}
	dense.Axpy(-1/s.rho, s.cost.Data, s.reduce(&s.square, &s.a).Data)
	if !s.project(&s.square) {
		return false
	}
	m := s.cost.Rows
	s.Work += StepWork(s.w.Rows-m, m) + s.rank*m*(m/2+60)
	if s.plain {
		s.vq.Copy(&s.v)
	} else {
		s.vq.Mul(&s.v, &s.qt)
	}
	s.w.Relax(relaxation, s.x.MulTSym(&s.vq, &s.vq))
	return true
}

// project sets v to a factor, R = vᵀv, of the nearest R ⪰ 0 with trace 1 to m.
func (s *Solver) project(m *dense.Mat) bool {
	if !s.eigen.Reduce(m) {
		return false
	}
	values, level, sum, rank := s.eigen.Values(s.rank+extraValues), 0.0, 0.0, 0
	for ; rank < m.Rows; rank++ {
		if rank == len(values) {
			values = s.eigen.Values(rank + 8)
		}
		if rank > 0 && values[rank] <= level {
			break
		}
		sum += values[rank]
		level = (sum - 1) / float64(rank+1)
	}
	s.rank = rank
	s.eigen.Vectors(rank, &s.v)
	for k, value := range values[:rank] {
		dense.Scale(math.Sqrt(max(value-level, 0)), s.v.Row(k))
	}
	return true
}

// Margin reports whether the least eigenvalue of S − ZᵀNZ, in the basis Q, is above margin.
func (s *Solver) Margin(margin float64) bool {
	s.reduce(&s.square, s.Multiplier(&s.a))
	for i, v := range s.cost.Data {
		s.square.Data[i] = v - s.square.Data[i]
	}
	return s.square.Cholesky(-margin)
}

// Value returns the primal value after paying, at the multiplier's prices, for the negative entries of X.
func (s *Solver) Value() float64 {
	toll := 0.0
	for i, v := range s.x.Data {
		toll += (v - math.Abs(v)) * (s.w.Data[i] - math.Abs(s.w.Data[i]))
	}
	return dense.Dot(s.a.Mul(&s.v, &s.cost).Data, s.v.Data) + s.rho*toll/4
}

// Multiplier sets n to N, with a zero diagonal.
func (s *Solver) Multiplier(n *dense.Mat) *dense.Mat {
	n.Copy(&s.w)
	for i, v := range n.Data {
		n.Data[i] = s.rho * (math.Abs(v) - v) / 2
	}
	for i := range n.Rows {
		n.Set(i, i, 0)
	}
	return n
}

// Primal returns X = ZRZᵀ, which is semidefinite and nearly nonnegative.
func (s *Solver) Primal() *dense.Mat { return &s.x }
