// Package cube proposes bounds and points for the least yᵀCy over y in {−1, 1}ⁿ with y_0 = 1, under linear rows.
//
// The bound is the semidefinite one with cuts (cuts.go). bound.go solves it on a factor of low rank, by the
// method of multipliers, and tabu.go looks for points.
package cube

import (
	"math"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/dense"
)

// The factor has a multiple of so many columns.
const lanes = 8

// A Row says Σ Values[k]·y[Index[k]] ≥ 0. It has about unit length.
type Row struct {
	Index  []int
	Values []float64
}

// A Problem has a symmetric cost whose rows have about unit length.
type Problem struct {
	Cost *dense.Mat
	Rows []Row
}

// A Warm is what a node leaves to its children. It never changes.
type Warm struct {
	free    []int
	factor  []float32
	cuts    []Cut
	weights []float32
	penalty float64
}

// A Bound is the relaxation of one node. The zero value is ready for Start.
type Bound struct {
	*Problem
	// Free lists index 0 and those that are not fixed. The matrices are on these.
	Free []int
	// Cuts have the multipliers Weights.
	Cuts    []Cut
	Weights []float64
	// Work counts about the nanoseconds.
	Work int

	// signs holds the value of each fixed index, or 0, and place where each index is in Free, with 0 for a fixed one.
	signs []int8
	place []int
	// v is the factor, with rows of unit length, and x its Gram matrix. g is the cost less the cuts, gv that times v, and diagonal the products of their rows.
	cost, v, x, g, gv, scratch dense.Mat
	diagonal                   []float64
	table                      table
	// next holds the multipliers that the factor suggests, and slacks the values of the cuts.
	next, slacks    []float64
	penalty, breach float64
	random          *rand.Rand
}

// Start sets up the node where the indices with a sign have it. Warm may be nil.
func (b *Bound) Start(p *Problem, signs []int8, warm *Warm) {
	b.Problem, b.signs, b.Free, b.place = p, signs, []int{0}, make([]int, len(signs))
	seed := uint64(1)
	for i := 1; i < len(signs); i++ {
		if seed = seed*3 + uint64(signs[i]+1); signs[i] == 0 {
			b.place[i], b.Free = len(b.Free), append(b.Free, i)
		}
	}
	b.random = rand.New(rand.NewPCG(seed, 1))
	m := len(b.Free)
	b.cost.Reset(m, m)
	for i, p := range b.place {
		row := b.cost.Row(p)
		for j, c := range b.Cost.Row(i) {
			row[b.place[j]] += c * b.sign(i) * b.sign(j)
		}
	}
	if warm == nil {
		b.v.Reset(m, (int(math.Sqrt(2*float64(m)))/lanes+1)*lanes)
	} else {
		b.v.Reset(m, len(warm.factor)/len(warm.free))
	}
	b.Cuts, b.Weights, b.diagonal = nil, nil, make([]float64, m)
	if warm == nil {
		b.shake(1)
		b.penalty = firstPenalty
		for r := range b.Rows {
			b.Cuts, b.Weights = append(b.Cuts, Cut{Row: int32(r + 1)}), append(b.Weights, 0)
		}
	} else {
		b.resume(warm)
	}
	b.compile()
}

// sign returns the factor by which an index is its place.
func (b *Bound) sign(i int) float64 {
	if b.signs[i] < 0 {
		return -1
	}
	return 1
}

func (b *Bound) resume(warm *Warm) {
	for k, i := range warm.free {
		if i == 0 || b.signs[i] == 0 {
			for c := range b.v.Cols {
				b.v.Set(b.place[i], c, float64(warm.factor[k*b.v.Cols+c]))
			}
		}
	}
	b.penalty = warm.penalty
	known := map[Cut]int{}
	for k, given := range warm.cuts {
		cut, useful := given.fixed(b.signs)
		if place, found := known[cut]; found {
			b.Weights[place] += float64(warm.weights[k])
		} else if useful {
			known[cut] = len(b.Cuts)
			b.Cuts, b.Weights = append(b.Cuts, cut), append(b.Weights, float64(warm.weights[k]))
		}
	}
}

// shake adds noise to the factor, so that it can gain rank.
func (b *Bound) shake(size float64) {
	size /= math.Sqrt(float64(b.v.Cols))
	for i := range b.v.Rows {
		row := b.v.Row(i)
		for c := range row {
			row[c] += size * (2*b.random.Float64() - 1)
		}
		dense.Scale(1/math.Sqrt(dense.Dot(row, row)), row)
	}
}

// Save returns the start for the node's children.
func (b *Bound) Save() *Warm {
	warm := &Warm{free: slices.Clone(b.Free), penalty: b.penalty}
	for i := range b.Free {
		for _, v := range b.v.Row(i) {
			warm.factor = append(warm.factor, float32(v))
		}
	}
	for k, w := range b.Weights {
		if w > 0 {
			warm.cuts, warm.weights = append(warm.cuts, b.Cuts[k]), append(warm.weights, float32(w))
		}
	}
	return warm
}

// Branch returns the free index that is least decided for its weight, and the sign that it leans to.
func (b *Bound) Branch() (index int, sign int8) {
	best := math.Inf(-1)
	for k := 1; k < len(b.Free); k++ {
		lean, row := b.x.At(k, 0), b.cost.Row(k)
		score := (1 - math.Abs(lean)) * math.Sqrt(max(dense.Dot(row, row)-row[k]*row[k], 0))
		if index == 0 || score > best {
			best, index, sign = score, b.Free[k], int8(math.Copysign(1, lean))
		}
	}
	return index, sign
}
