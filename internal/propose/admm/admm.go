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
	// penalty, times the root of the order, is ρ where R has rank 1. It grows as the norm of R to the power −adaption.
	penalty, adaption = 0.7, 0.5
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
	// ρ adapts from leastRho upwards, unless that is zero.
	rho, leastRho float64
	// The iterate W holds the primal Y = max(W, 0) and the multiplier N = ρ·max(−W, 0).
	w, x                dense.Mat
	v, vq, a, b, square dense.Mat
	eigen               dense.Eigen
	rank, steps         int
	// The rows of basis are the leading eigenvectors of the last step, and weights their eigenvalues in R.
	basis   dense.Mat
	weights []float64
	tracker tracker
	// Work counts the nanoseconds of all steps so far, roughly.
	Work int
}

// Start sets up the program. S should have a unit diagonal, and T rows of unit length.
func (s *Solver) Start(cost, t *dense.Mat) bool {
	k, m := t.Rows, cost.Rows
	s.plain, s.rank, s.steps = k == 0, 1, 0
	s.cost.Copy(cost)
	s.forget()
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
	s.leastRho = s.rho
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
	s.plain, s.rank, s.steps = false, 1, 0
	s.rho, s.leastRho = rho, 0
	s.qt.Transpose(s.q.Copy(q))
	s.cost.Copy(cost)
	s.forget()
	s.w.Reset(q.Rows, q.Rows)
}

// forget drops what has been tracked.
func (s *Solver) forget() {
	s.basis.Reset(0, 0)
	s.tracker.guards = 0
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
func (s *Solver) Run(stop func(steps int) bool) Outcome { return s.run(stop, true) }

// Seek is Run that never says NotPositive.
func (s *Solver) Seek(stop func(steps int) bool) Outcome { return s.run(stop, false) }

func (s *Solver) run(stop func(steps int) bool, mayGiveUp bool) Outcome {
	for !stop(s.steps) {
		switch {
		case !s.step():
			return Failed
		case s.steps%checkEvery != 0:
		case s.promising() && s.Margin(leastMargin):
			return Positive
		case mayGiveUp && s.steps >= minSteps && s.Value() < 0:
			return NotPositive
		}
	}
	return Open
}

// A Saved is a run that has been put off.
type Saved struct {
	w           dense.Mat
	rho         float64
	rank, steps int
}

// Save returns the run so far.
func (s *Solver) Save() *Saved {
	saved := &Saved{rho: s.rho, rank: s.rank, steps: s.steps}
	saved.w.Copy(&s.w)
	return saved
}

// Resume goes on from a run of the program that has just been started. It ignores nil, and one of another size.
func (s *Solver) Resume(saved *Saved) {
	if saved != nil && saved.w.Rows == s.w.Rows {
		s.w.Copy(&saved.w)
		s.rho, s.rank, s.steps = saved.rho, saved.rank, saved.steps
	}
}

// Steps returns the number of steps since Start.
func (s *Solver) Steps() int { return s.steps }

func (s *Solver) step() bool {
	s.steps++
	s.a.Abs(&s.w)
	if !s.track() {
		dense.Axpy(-1/s.rho, s.cost.Data, s.reduce(&s.square, &s.a).Data)
		if !s.project(&s.square) {
			return false
		}
		m := s.cost.Rows
		s.Work += StepWork(s.w.Rows-m, m) + s.rank*m*(m/2+60)
	}
	s.lift(&s.vq, &s.v)
	s.w.Relax(relaxation, s.x.MulTSym(&s.vq, &s.vq))
	if s.leastRho > 0 && s.steps&(s.steps-1) == 0 {
		s.adapt()
	}
	return true
}

// adapt sets ρ against the size of R, which is the smaller the higher its rank. N stays as it is.
func (s *Solver) adapt() {
	rho := s.leastRho * math.Pow(dense.Dot(s.weights, s.weights), -adaption/2)
	if rho == s.rho {
		return
	}
	for i, v := range s.w.Data {
		s.w.Data[i] = v + (v-math.Abs(v))/2*(s.rho/rho-1)
	}
	s.rho = rho
}

// lift sets out to the rows of v, times Qᵀ.
func (s *Solver) lift(out, v *dense.Mat) {
	if s.plain {
		out.Copy(v)
	} else {
		out.Mul(v, &s.qt)
	}
}

// project sets v to a factor, R = vᵀv, of the nearest R ⪰ 0 with trace 1 to m.
func (s *Solver) project(m *dense.Mat) bool {
	if !s.eigen.Reduce(m) {
		return false
	}
	before := s.rank
	s.weigh()
	if s.steps >= refresh && s.rank > before+1 {
		s.tracker.guards += height
	}
	count := s.tracked()
	values := s.eigen.Values(count)
	s.eigen.Vectors(count, &s.basis)
	if count > s.rank {
		s.tracker.centre = (s.eigen.Least() + values[count-1]) / 2
	}
	s.factor()
	return true
}

// weigh sets the rank and the weights from the matrix that the eigensolver has reduced.
func (s *Solver) weigh() {
	values, level, sum, rank := s.eigen.Values(s.rank+extraValues), 0.0, 0.0, 0
	for ; ; rank++ {
		if rank == len(values) {
			values = s.eigen.Values(rank + 8)
		}
		if rank == len(values) || rank > 0 && values[rank] <= level {
			break
		}
		sum += values[rank]
		level = (sum - 1) / float64(rank+1)
	}
	s.rank, s.weights = rank, s.weights[:0]
	for _, value := range values[:rank] {
		s.weights = append(s.weights, max(value-level, 0))
	}
}

// factor sets v from the basis and the weights.
func (s *Solver) factor() {
	s.v.Reset(s.rank, s.basis.Cols)
	for k, weight := range s.weights {
		dense.Axpy(math.Sqrt(weight), s.basis.Row(k), s.v.Row(k))
	}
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
