package solve

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

// huge caps a scaled number, so that no product overflows.
const huge = 1e100

// A model is a program in floating point, scaled by powers of two: F_k by 2^exp[k], row
// and column i of a block by 2^exp[i] of that block, and the objective by 2^costExp.
type model struct {
	*conic.Program
	variables int
	exp       []int
	costExp   int
	cost      []float64
	blocks    []*block
	// hunts holds one for each block with two live rows or more.
	hunts []hunter
	// reduction is nil unless the program is one on faces.
	reduction *reduction
	// lean is 1 for a variable that costs nothing and only adds to entries, −1 for one that only takes, and else 0.
	lean []float64
}

type block struct {
	*conic.Block
	index  int
	exp    []int
	values []float64
	// live lists the rows whose diagonal entry is not zero in every F_k.
	live []int
	// face is nil for the whole orthant, and corners holds some of its vertices.
	face    *face
	corners []matrix.Vector
}

func newModel(p *conic.Program, r *reduction, config Config) *model {
	m := &model{Program: p, reduction: r, variables: len(p.Objective), exp: make([]int, len(p.Objective)+1)}
	for k := range p.Blocks {
		m.blocks = append(m.blocks, &block{Block: &p.Blocks[k], index: k, exp: make([]int, p.Blocks[k].Order)})
	}
	keep := min(2*m.variables+20, 200)
	for k := 0; r != nil && k < len(m.blocks); k++ {
		b := m.blocks[k]
		if b.face = r.faces[k]; b.face != nil && len(b.face.span.Basis) > 0 {
			h := newFaceHunt(b, keep)
			m.hunts, b.corners = append(m.hunts, h), h.exact(lowest(h.vertices, len(h.vertices)))
		}
	}
	m.equilibrate()
	m.scaleConstant()
	m.scaleCost()
	for _, b := range m.blocks {
		for _, e := range b.Entries {
			b.values = append(b.values, scaled(e.Value, b.Den, m.exp[e.K]+b.exp[e.I]+b.exp[e.J]))
			if e.I == e.J {
				b.live = append(b.live, e.I)
			}
		}
		slices.Sort(b.live)
		b.live = slices.Compact(b.live)
		if len(b.live) > 1 && b.face == nil {
			m.hunts = append(m.hunts, &hunt{block: b, scale: slices.Repeat([]float64{1}, len(b.live)), threads: config.Threads, oracle: config.Oracle, keep: keep})
		}
	}
	m.findLeans()
	return m
}

// scaled returns about 2^exp·p/q.
func scaled(p, q *big.Int, exp int) float64 {
	v := dense.Float(p, exp-q.BitLen()) / dense.Float(q, -q.BitLen())
	return max(-huge, min(huge, v))
}

// size returns about the binary logarithm of an entry, as it is scaled so far.
func (m *model) size(b *block, e conic.Entry) int {
	return e.Value.BitLen() - b.Den.BitLen() + m.exp[e.K] + b.exp[e.I] + b.exp[e.J]
}

// equilibrate brings the largest entry of each row, and of each F_k but F_0, near 1.
func (m *model) equilibrate() {
	const passes, none = 8, math.MinInt32
	lower := func(exp, largest []int, share int) {
		for i, size := range largest {
			if size != none {
				exp[i] -= size / share
			}
		}
	}
	for pass := range passes {
		ofVariable := slices.Repeat([]int{none}, len(m.exp))
		for _, b := range m.blocks {
			ofRow := slices.Repeat([]int{none}, b.Order)
			for _, e := range b.Entries {
				if size := m.size(b, e); e.K > 0 {
					ofRow[e.I], ofRow[e.J], ofVariable[e.K] = max(ofRow[e.I], size), max(ofRow[e.J], size), max(ofVariable[e.K], size)
				}
			}
			if pass%2 == 1 && b.face == nil {
				lower(b.exp, ofRow, 2)
			}
		}
		if pass%2 == 0 {
			lower(m.exp, ofVariable, 1)
		}
	}
}

// scaleConstant brings the median entry of F_0 near 1. A loose bound does not move that.
func (m *model) scaleConstant() {
	var sizes []int
	for _, b := range m.blocks {
		for _, e := range b.Entries {
			if e.K == 0 {
				sizes = append(sizes, m.size(b, e))
			}
		}
	}
	if len(sizes) > 0 {
		slices.Sort(sizes)
		m.exp[0] = -sizes[(len(sizes)-1)/2]
	}
}

func (m *model) scaleCost() {
	var sizes []int
	for k, c := range m.Objective {
		if c.Sign() != 0 {
			sizes = append(sizes, c.Num().BitLen()-c.Denom().BitLen()+m.exp[k+1])
		}
	}
	if len(sizes) > 0 {
		m.costExp = -slices.Max(sizes)
	}
	for k, c := range m.Objective {
		m.cost = append(m.cost, scaled(c.Num(), c.Denom(), m.exp[k+1]+m.costExp))
	}
}

func (m *model) findLeans() {
	adds, takes := make([]bool, len(m.exp)), make([]bool, len(m.exp))
	for _, b := range m.blocks {
		for _, e := range b.Entries {
			adds[e.K], takes[e.K] = adds[e.K] || e.Value.Sign() > 0, takes[e.K] || e.Value.Sign() < 0
		}
	}
	m.lean = make([]float64, m.variables)
	for k, c := range m.Objective {
		if c.Sign() == 0 && adds[k+1] && !takes[k+1] {
			m.lean[k] = 1
		} else if c.Sign() == 0 && takes[k+1] && !adds[k+1] {
			m.lean[k] = -1
		}
	}
}

// floats returns x in the units of the block, divided by 2^shift.
func (b *block) floats(x matrix.Vector) (floats []float64, shift int) {
	floats, shift = make([]float64, b.Order), math.MinInt32
	for _, i := range x.Support() {
		shift = max(shift, x[i].BitLen()-b.exp[i])
	}
	for _, i := range x.Support() {
		floats[i] = dense.Float(x[i], -b.exp[i]-shift)
	}
	return floats, shift
}

// load sets s to the block of S(y).
func (b *block) load(s *dense.Mat, y []float64) {
	s.Reset(b.Order, b.Order)
	for l, e := range b.Entries {
		factor := -1.0
		if e.K > 0 {
			factor = y[e.K-1]
		}
		s.Row(e.I)[e.J] += factor * b.values[l]
	}
}

// unscale returns the user's value of variable k for a scaled one.
func (m *model) unscale(k int, v float64) *big.Rat {
	return times(new(big.Rat).SetFloat64(v), m.exp[k+1]-m.exp[0])
}

// rescale returns the scaled point for the user's y.
func (m *model) rescale(y []*big.Rat) []float64 {
	floats := make([]float64, len(y))
	for k, v := range y {
		floats[k] = scaled(v.Num(), v.Denom(), m.exp[0]-m.exp[k+1])
	}
	return floats
}

// scaledCost returns a value of the user's objective in the model's units.
func (m *model) scaledCost(v *big.Rat) float64 { return scaled(v.Num(), v.Denom(), m.costExp+m.exp[0]) }

// times returns v·2^exp.
func times(v *big.Rat, exp int) *big.Rat { return new(big.Rat).Mul(v, rational.PowerOfTwo(exp)) }
