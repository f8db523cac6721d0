package admm

import "copos/internal/propose/dense"

const (
	// The basis has at least leastGuards vectors beyond the rank, and is a multiple of the kernels' height.
	leastGuards, height = 4, 8
	// It is tracked while it has at most this share of all dimensions.
	trackedShare = 0.5
	// The eigensolver runs at each power of two of the steps, and then after every refresh steps.
	refresh = 32
	// It also takes a step that would move R by more than the root of mostMoved, relatively.
	mostMoved = 1e-3
)

// A tracker follows the leading eigenvectors by subspace iteration. The matrix
// changes so little between two steps of ADMM that one iteration keeps up with it.
type tracker struct {
	// centre is the middle of the other eigenvalues, which is the best shift.
	centre float64
	// guards is added to leastGuards. It grows whenever the basis has missed some of R.
	guards int

	product, columns, lifted, wide, small, rotation dense.Mat
}

// tracked returns the number of vectors that the basis should have.
func (s *Solver) tracked() int {
	count := (s.rank + leastGuards + s.tracker.guards + height - 1) / height * height
	if float64(count) > trackedShare*float64(s.cost.Rows) {
		return s.rank
	}
	return count
}

// trackWork estimates the nanoseconds of a tracked step, for Q with n rows and m columns.
func trackWork(n, m, vectors int) int {
	return 3000 + 2*n*n + vectors*(2*n*n+3*n*m+m*m)/20 + vectors*vectors*(60+m/2)
}

// apply sets out to the basis times Qᵀ·a·Q − cost/ρ. That matrix is never formed.
func (s *Solver) apply(out, a *dense.Mat) *dense.Mat {
	t := &s.tracker
	if s.plain {
		out.Mul(&s.basis, a)
	} else {
		out.Mul(t.wide.Mul(t.lifted.Mul(&s.basis, &s.qt), a), &s.q)
	}
	dense.Axpy(-1/s.rho, t.wide.Mul(&s.basis, &s.cost).Data, out.Data)
	return out
}

// track is project from the basis of the last step. It reports false if that will not do.
func (s *Solver) track() bool {
	t, count := &s.tracker, s.basis.Rows
	if count <= s.rank || s.steps&(s.steps-1) == 0 || s.steps%refresh == 0 {
		return false
	}
	s.Work += trackWork(s.w.Rows, s.cost.Rows, count)
	s.apply(&t.product, &s.a)
	if !s.eigen.Reduce(t.small.MulSym(&t.product, t.columns.Transpose(&s.basis))) {
		return false
	}
	values := s.eigen.Values(count)
	s.weigh()
	if s.rank == count || !(values[count-1] > t.centre) {
		t.guards += height
		return false
	}
	s.eigen.Vectors(count, &t.rotation)
	dense.Axpy(-t.centre, s.basis.Data, t.product.Data)
	s.basis.Mul(&t.rotation, &t.product)
	t.small.MulSym(&s.basis, t.columns.Transpose(&s.basis))
	moved := 0.0
	for k, weight := range s.weights {
		along := values[k] - t.centre
		moved += weight * weight * (t.small.At(k, k)/(along*along) - 1)
	}
	if moved > mostMoved*dense.Dot(s.weights, s.weights) || !t.small.Cholesky(0) {
		return false
	}
	s.basis.SolveLower(&t.small)
	s.factor()
	return true
}

// promising reports whether S − ZᵀNZ is definite on the span of the basis, where it is least. That spares most calls of Margin.
func (s *Solver) promising() bool {
	t := &s.tracker
	if float64(s.basis.Rows) > trackedShare*float64(s.cost.Rows) {
		return true
	}
	dense.Axpy(-1, s.w.Data, s.a.Abs(&s.w).Data) // 2N/ρ
	for i := range s.a.Rows {
		s.a.Set(i, i, 0)
	}
	s.lift(&t.lifted, &s.basis)
	t.small.Mul(t.wide.Mul(&s.basis, &s.cost), t.columns.Transpose(&s.basis))
	t.rotation.Mul(t.wide.Mul(&t.lifted, &s.a), t.columns.Transpose(&t.lifted))
	dense.Axpy(-s.rho/2, t.rotation.Data, t.small.Data)
	return t.small.Cholesky(0)
}
