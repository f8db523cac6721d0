// Package dense is the floating-point linear algebra of the hot loops: products,
// a partial eigensolver and factorizations that allocate nothing after warm-up.
// Its results only ever propose; exact code decides.
//
// The kernels in kernel_amd64.s use AVX2 and FMA, or AVX-512, and kernel.go holds their
// portable twins.
package dense

import "copos/internal/propose/forkjoin"

// block is the width of a kernel's strip. Both dimensions of a Mat are padded
// with zeros to a multiple of it, so that kernels need no edge cases.
const block = 8

// products is about the number that a tile forms in a nanosecond.
const products = 16

// Mat is a row-major matrix whose storage is reused from one Reset to the next.
type Mat struct {
	Rows, Cols, Stride int
	Data               []float64
}

func padded(n int) int { return (n + block - 1) / block * block }

// Zeros returns s with length n, all zero.
func Zeros(s []float64, n int) []float64 {
	if cap(s) < n {
		s = make([]float64, n, n+min(n/4, 1<<14))
		askHugePages(s)
		return s
	}
	clear(s[:n])
	return s[:n]
}

// New returns a zero matrix.
func New(rows, cols int) *Mat { return new(Mat).Reset(rows, cols) }

// Identity returns that of the given order.
func Identity(order int) *Mat {
	m := New(order, order)
	for i := range order {
		m.Set(i, i, 1)
	}
	return m
}

// Times returns m·x.
func (m *Mat) Times(x []float64) []float64 {
	y := make([]float64, m.Rows)
	for i := range y {
		y[i] = Dot(m.Row(i), x)
	}
	return y
}

// FromRows returns a copy of the rows, each of the given length.
func FromRows(rows [][]float64, cols int) *Mat {
	m := New(len(rows), cols)
	for i, row := range rows {
		copy(m.Row(i), row)
	}
	return m
}

// Reset makes m a zero matrix of the given shape.
func (m *Mat) Reset(rows, cols int) *Mat {
	m.Rows, m.Cols, m.Stride = rows, cols, padded(cols)
	m.Data = Zeros(m.Data, padded(rows)*m.Stride)
	return m
}

// shape is Reset for a matrix that is about to be overwritten.
func (m *Mat) shape(rows, cols int) {
	size := padded(rows) * padded(cols)
	if cap(m.Data) < size {
		m.Data = Zeros(nil, size)
	}
	m.Rows, m.Cols, m.Stride, m.Data = rows, cols, padded(cols), m.Data[:size]
}

// Row returns row i, which shares m's storage.
func (m *Mat) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// At returns entry (i, j).
func (m *Mat) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set sets entry (i, j).
func (m *Mat) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// SetSym sets entries (i, j) and (j, i).
func (m *Mat) SetSym(i, j int, v float64) { m.Data[i*m.Stride+j], m.Data[j*m.Stride+i] = v, v }

// Copy makes m a copy of a.
func (m *Mat) Copy(a *Mat) *Mat {
	m.shape(a.Rows, a.Cols)
	copy(m.Data, a.Data)
	return m
}

// Transpose sets m to aᵀ.
func (m *Mat) Transpose(a *Mat) *Mat {
	m.Reset(a.Cols, a.Rows)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			m.Data[j*m.Stride+i] = v
		}
	}
	return m
}

// Mul sets m to a·b. It must be neither of them.
func (m *Mat) Mul(a, b *Mat) *Mat { return m.product(a.Rows, a, a.Stride, 1, b) }

// MulT sets m to aᵀ·b. It must be neither of them.
func (m *Mat) MulT(a, b *Mat) *Mat { return m.product(a.Cols, a, 1, a.Stride, b) }

func (m *Mat) product(rows int, a *Mat, down, across int, b *Mat) *Mat {
	if b.Rows == 0 {
		return m.Reset(rows, b.Cols)
	}
	m.shape(rows, b.Cols)
	if parts := forkjoin.Size(rows * b.Rows * b.Cols / products); parts == 1 {
		m.strips(0, m.Stride, a, down, across, b)
	} else {
		forkjoin.Each(m.Stride/block, func(k int) { m.strips(k*block, (k+1)*block, a, down, across, b) })
	}
	clear(m.Data[rows*m.Stride:])
	return m
}

// strips computes some columns of a product.
func (m *Mat) strips(from, to int, a *Mat, down, across int, b *Mat) {
	for j := from; j < to; j += block {
		for i := 0; i < m.Rows; i += block {
			tile(m.Rows-i, b.Rows, a.Data[i*down:], down, across, b.Data[j:], b.Stride, m.Data[i*m.Stride+j:], m.Stride)
		}
	}
}

// Abs sets m to the sizes of the entries of a.
func (m *Mat) Abs(a *Mat) *Mat {
	m.shape(a.Rows, a.Cols)
	abs(a.Data, m.Data)
	return m
}

// Relax adds factor·(x − max(m, 0)) to m.
func (m *Mat) Relax(factor float64, x *Mat) { relax(factor, x.Data, m.Data) }

// MulSym sets m to a·b, which must be symmetric. It computes half of it.
func (m *Mat) MulSym(a, b *Mat) *Mat { return m.symmetricProduct(a, a.Stride, 1, b) }

// MulTSym is MulSym for aᵀ·b.
func (m *Mat) MulTSym(a, b *Mat) *Mat { return m.symmetricProduct(a, 1, a.Stride, b) }

func (m *Mat) symmetricProduct(a *Mat, down, across int, b *Mat) *Mat {
	// Below that depth, mirroring an entry costs as much as computing it.
	const leastDepth = 48
	if b.Rows < leastDepth {
		return m.product(b.Cols, a, down, across, b)
	}
	m.shape(b.Cols, b.Cols)
	if forkjoin.Size(b.Rows*b.Cols*b.Cols/(2*products)) > 1 {
		forkjoin.Each(m.Stride/block, func(k int) { m.mirroredStrip(k*block, a, down, across, b) })
		return m
	}
	for j := 0; j < m.Stride; j += block {
		m.mirroredStrip(j, a, down, across, b)
	}
	return m
}

// mirroredStrip computes the strip of a symmetric product from entry (j, j) down, and copies it to the right.
func (m *Mat) mirroredStrip(j int, a *Mat, down, across int, b *Mat) {
	for i := j; i < m.Stride; i += block {
		tile(block, b.Rows, a.Data[i*down:], down, across, b.Data[j:], b.Stride, m.Data[i*m.Stride+j:], m.Stride)
	}
	for i := j + block; i < m.Stride; i++ {
		for k, v := range m.Data[i*m.Stride+j:][:block] {
			m.Data[(j+k)*m.Stride+i] = v
		}
	}
}

// Scale multiplies x by s.
func Scale(s float64, x []float64) {
	for i := range x {
		x[i] *= s
	}
}
