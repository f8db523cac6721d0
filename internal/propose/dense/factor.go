package dense

import (
	"math"

	"copos/internal/propose/forkjoin"
)

// Cholesky overwrites the lower triangle of m with L, where m + shift·I = LLᵀ.
// It reports false if that is not positive definite.
func (m *Mat) Cholesky(shift float64) bool {
	// A strip of columns takes what the columns before it give as a product, and the rest entry by entry.
	var strip []float64
	if m.Rows > block {
		strip = make([]float64, m.Stride*block)
	}
	for first := 0; first < m.Rows; first += block {
		end := min(first+block, m.Rows)
		for j := range end - first {
			for p, v := range m.Row(first + j)[:first] {
				strip[p*block+j] = v
			}
		}
		if !m.factorRows(first, first, end, strip, shift) {
			return false
		}
		if work := (m.Rows - end) * block * (first/products + 4); forkjoin.Size(work) == 1 {
			m.factorRows(first, end, m.Rows, strip, shift)
		} else {
			m.shareRows(first, strip, work)
		}
	}
	return true
}

// shareRows is factorRows for all rows below the diagonal of a strip, on idle threads.
func (m *Mat) shareRows(first int, strip []float64, work int) {
	top := first + block
	forkjoin.Ranges(m.Rows-top, block, work, func(from, to int) { m.factorRows(first, top+from, top+to, strip, 0) })
}

// factorRows finishes some rows of the strip of L that starts at the column first. Those above must include the strip's diagonal, or start at it.
func (m *Mat) factorRows(first, from, to int, strip []float64, shift float64) bool {
	var sums [block * block]float64
	var inverses [block]float64
	for j := range min(from-first, block) {
		inverses[j] = 1 / m.At(first+j, first+j)
	}
	for i := from; i < to; i++ {
		if first > 0 && i%block == 0 {
			tile(block, first, m.Data[i*m.Stride:], m.Stride, 1, strip, block, sums[:], block)
		}
		row, sum := m.Data[i*m.Stride+first:][:block], sums[i%block*block:][:block]
		for j := range min(block, i-first+1) {
			v, other := row[j]-sum[j], m.Data[(first+j)*m.Stride+first:][:j]
			for p, l := range other {
				v -= l * row[p]
			}
			if first+j < i {
				row[j] = v * inverses[j]
			} else if v += shift; v > 0 {
				row[j] = math.Sqrt(v)
				inverses[j] = 1 / row[j]
			} else {
				return false
			}
		}
	}
	return true
}

// Inverse returns that of a positive definite matrix, or nil.
func (m *Mat) Inverse() *Mat {
	l := new(Mat).Copy(m)
	if !l.Cholesky(0) {
		return nil
	}
	half := Identity(m.Rows).SolveLower(l)
	return l.MulT(half, half)
}

// LowerTransposedTimes returns Lᵀx, where L is the lower triangle of m.
func (m *Mat) LowerTransposedTimes(x []float64) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		Axpy(v, m.Row(i)[:i+1], y)
	}
	return y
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
