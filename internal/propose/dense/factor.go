package dense

import "math"

// Cholesky overwrites the lower triangle of m with L, where m + shift·I = LLᵀ.
// It reports false if that is not positive definite.
func (m *Mat) Cholesky(shift float64) bool {
	for i := range m.Rows {
		row := m.Row(i)
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], m.Row(j))) / m.At(j, j)
		}
		d := row[i] + shift - Dot(row[:i], row)
		if !(d > 0) {
			return false
		}
		row[i] = math.Sqrt(d)
	}
	return true
}

// SolveLower sets m to L⁻¹·m, where L is the lower triangle of l.
func (m *Mat) SolveLower(l *Mat) *Mat {
	for i := range m.Rows {
		for j, v := range l.Row(i)[:i] {
			Axpy(-v, m.Row(j), m.Row(i))
		}
		Scale(1/l.At(i, i), m.Row(i))
	}
	return m
}

// SolveCholesky sets x to (LLᵀ)⁻¹x, where L is the lower triangle of m.
func (m *Mat) SolveCholesky(x []float64) {
	m.SolveForward(x)
	for i := len(x) - 1; i >= 0; i-- {
		x[i] /= m.At(i, i)
		Axpy(-x[i], m.Row(i)[:i], x)
	}
}

// SolveForward sets x to L⁻¹x, where L is the lower triangle of m.
func (m *Mat) SolveForward(x []float64) {
	for i := range x {
		x[i] = (x[i] - Dot(x[:i], m.Row(i))) / m.At(i, i)
	}
}
