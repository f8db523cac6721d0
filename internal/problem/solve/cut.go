package solve

import (
	"cmp"
	"math"
	"slices"

	"copos/internal/propose/clp"
	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// A cut is xᵀS(y)x ≥ 0 for an exact x ≥ 0 in one block. It reads aᵀy ≥ b, scaled by 2^exp beyond the model.
type cut struct {
	block *block
	x     matrix.Vector
	// floats is the scaled x.
	floats []float64
	a      []float64
	b      float64
	exp    int
	// lift is what the cut gains when 1 is added to every scaled entry of the block.
	lift float64
	// kept says that the cut is never dropped.
	kept bool
	// slack and weight are its values on the central path, and status is that in the last LP.
	slack, weight float64
	status        byte
	values        matrix.Vector
}

func (m *model) newCut(b *block, x matrix.Vector) *cut {
	floats, shift := b.floats(x)
	c, sum := &cut{block: b, x: x, floats: floats, status: clp.AtLower}, 0.0
	for _, v := range floats {
		sum += v
	}
	row, size := make([]float64, len(m.exp)), 0.0
	for l, e := range b.Entries {
		v := b.values[l] * c.floats[e.I] * c.floats[e.J]
		if e.I != e.J {
			v *= 2
		}
		row[e.K] += v
		if e.K > 0 {
			size = max(size, math.Abs(v))
		}
	}
	_, exp := math.Frexp(cmp.Or(size, math.Abs(row[0])))
	dense.Scale(math.Ldexp(1, -exp), row)
	c.a, c.b, c.exp, c.lift = row[1:], row[0], -2*shift-exp, math.Ldexp(sum*sum, -exp)
	return c
}

// at returns aᵀy − b.
func (c *cut) at(y []float64) float64 { return dense.Dot(c.a, y) - c.b }

// exact returns the numerators of xᵀF_k·x.
func (c *cut) exact() matrix.Vector {
	if c.values == nil {
		c.values = c.block.Values(c.x, len(c.a))
	}
	return c.values
}

// seeds returns the cuts that are never dropped: one for each diagonal entry, and one for each
// entry in the row of a diagonal entry that is always zero. Such an entry must not be negative. A face gives its corners instead.
func (m *model) seeds() (cuts []*cut) {
	// With x = 2^far·e_i + e_j, the cut is S_ij ≥ 0 as nearly as a cut can be.
	const far = 40
	for _, b := range m.blocks {
		for _, x := range b.corners {
			cuts = append(cuts, m.newCut(b, x))
		}
		if b.face != nil {
			continue
		}
		for _, i := range b.live {
			cuts = append(cuts, m.newCut(b, rational.Unit(b.Order, i)))
		}
		seen := map[[2]int]bool{}
		for _, e := range b.Entries {
			_, liveI := slices.BinarySearch(b.live, e.I)
			_, liveJ := slices.BinarySearch(b.live, e.J)
			if liveI && liveJ || seen[[2]int{e.I, e.J}] {
				continue
			}
			seen[[2]int{e.I, e.J}] = true
			x := make([]float64, b.Order)
			x[e.I], x[e.J] = 1, 1
			if liveI {
				x[e.I] = math.Ldexp(1, -far)
			} else if liveJ {
				x[e.J] = math.Ldexp(1, -far)
			}
			c := m.newCut(b, dense.Rounded(x, b.exp, far))
			c.lift = 1
			cuts = append(cuts, c)
		}
	}
	for _, c := range cuts {
		c.kept = true
	}
	return cuts
}
