package solve

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/trusted/matrix"
)

// A faceHunt is the local search for cuts within the face of a block. Its points are coordinates in the columns of rows.
type faceHunt struct {
	*block
	// rows has orthonormal columns that span the scaled face, and normal sums the entries of a vector.
	rows             *dense.Mat
	normal, centre   []float64
	s, cost          dense.Mat
	vertices, minima []minimum
	keep, work       int
	random           *rand.Rand
	walk             descent.Walk
}

// newFaceHunt also scales the rows of the block, so that the vertices of its face have entries of one size.
func newFaceHunt(b *block, keep int) *faceHunt {
	h := &faceHunt{block: b, keep: keep, random: rand.New(rand.NewPCG(1, 1))}
	h.span()
	mean := make([]float64, b.Order)
	for _, v := range h.vertices {
		dense.Axpy(1, h.rows.Times(v.x), mean)
	}
	for _, i := range b.face.inside.Support {
		b.exp[i] = math.Ilogb(max(mean[i]/slices.Max(mean), noise))
	}
	h.span()
	return h
}

// scaledUnit returns x in the units of the block, with length 1.
func (h *faceHunt) scaledUnit(x matrix.Vector) []float64 {
	floats, _ := h.floats(x)
	dense.Scale(1/math.Sqrt(dense.Dot(floats, floats)), floats)
	return floats
}

func (h *faceHunt) coordinates(x []float64) []float64 {
	return new(dense.Mat).Transpose(h.rows).Times(x)
}

// span sets the coordinates, and finds some vertices.
func (h *faceHunt) span() {
	var columns [][]float64
	for _, z := range h.face.span.Basis {
		column := h.scaledUnit(z.X)
		for _, other := range slices.Concat(columns, columns) {
			dense.Axpy(-dense.Dot(other, column), other, column)
		}
		dense.Scale(1/math.Sqrt(dense.Dot(column, column)), column)
		columns = append(columns, column)
	}
	h.rows = new(dense.Mat).Transpose(dense.FromRows(columns, h.Order))
	h.normal = h.coordinates(slices.Repeat([]float64{1}, h.Order))
	h.centre, h.vertices = h.coordinates(h.scaledUnit(h.face.inside.X)), nil
	for i := range 2 * h.Order {
		h.vertices = append(h.vertices, minimum{x: h.vertex(i)})
	}
}

// vertex returns a random one, which for an i below the order is large there.
func (h *faceHunt) vertex(i int) []float64 {
	const favour = 30
	slope, d := make([]float64, h.Order), h.rows.Cols
	for k := range slope {
		slope[k] = h.random.NormFloat64()
	}
	if i < h.Order {
		slope[i] -= favour
	}
	slope = h.coordinates(slope)
	linear := dense.New(d, d)
	for a := range d {
		dense.Axpy(slope[a], h.normal, linear.Row(a))
		dense.Axpy(h.normal[a], slope, linear.Row(a))
	}
	return h.from(linear, h.centre).x
}

func (h *faceHunt) from(cost *dense.Mat, start []float64) minimum {
	h.walk.From(h.rows, cost, h.normal, start, true)
	h.work += 4 * h.rows.Rows * h.rows.Cols * h.rows.Cols
	x := slices.Clone(h.walk.Y())
	return minimum{x, dense.Dot(x, cost.Times(x))}
}

func (h *faceHunt) of() *block { return h.block }
func (h *faceHunt) spent() int { return h.work }

func (h *faceHunt) load(y []float64, lift float64) bool {
	h.block.load(&h.s, y)
	for i := range h.Order {
		for j := range i + 1 {
			h.s.SetSym(i, j, h.s.At(i, j)+lift)
		}
	}
	h.cost.MulT(h.rows, new(dense.Mat).Mul(&h.s, h.rows))
	dense.Scale(1/max(1, slices.Max(h.cost.Data), -slices.Min(h.cost.Data)), h.cost.Data)
	return true
}

func (h *faceHunt) remember(c *cut) {
	h.minima = append(h.minima, minimum{x: h.coordinates(c.floats)})
}

func (h *faceHunt) search(ctx context.Context) {
	const few, thorough = 4, 4
	for k, m := range h.minima {
		h.minima[k] = h.from(&h.cost, m.x)
	}
	for _, count := range []int{few, thorough * h.Order} {
		for ; count > 0 && ctx.Err() == nil; count-- {
			h.minima = append(h.minima, h.from(&h.cost, h.vertex(h.random.IntN(2*h.Order))))
		}
		h.minima = lowest(h.minima, h.keep)
		if len(h.minima) > 0 && h.minima[0].value < -noise {
			return
		}
	}
}

func (h *faceHunt) below(value float64) []matrix.Vector {
	count, _ := slices.BinarySearchFunc(h.minima, value, func(m minimum, value float64) int { return cmp.Compare(m.value, value) })
	return h.exact(h.minima[:count])
}

// exact returns vectors of the face with the zeros of the points.
func (h *faceHunt) exact(points []minimum) (vectors []matrix.Vector) {
	const zero, bits = 1e-10, 36
	for _, p := range points {
		x := h.rows.Times(p.x)
		for i, v := range x {
			if !(v > zero) {
				x[i] = 0
			}
		}
		if v := h.face.near(dense.Rounded(x, h.exp, bits)); v != nil {
			vectors = append(vectors, v)
		}
	}
	return vectors
}
