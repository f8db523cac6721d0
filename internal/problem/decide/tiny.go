package decide

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"copos/internal/search/lanes"
	"copos/internal/search/pool"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// tinyOrder is the largest order for Tiny.
	tinyOrder = 9
	// Tiny takes a witness only if its value on the simplex, beside the largest entry, is below −deep.
	deep = 1e-4
)

// Tiny is the default without a proof, for the small matrices that come by the
// million. It walks the pivot tree in floating point for a witness, and then in the
// first tier alone, which is exact. All that counts as one iteration. It reports false if it leaves any doubt.
func Tiny(a *matrix.Sym) (Result, bool) {
	if a.Order() > tinyOrder || !Brief(a) {
		return Result{}, false
	}
	t, _ := tinies.Get().(*tiny)
	if t == nil {
		t = &tiny{space: tableau.Workspace{Loops: lanes.Loops}}
	}
	defer tinies.Put(t)
	t.load(a)
	if t.hunt(0, 1<<a.Order()-1, 0) {
		x := t.witness()
		if x == nil {
			return Result{}, false
		}
		value := a.Value(x)
		return Result{Claim: check.NotCopositive, Vector: x, Found: x, Value: value, Iterations: 1, Method: pool.PivotSearch}, x.InOrthant() && value.Sign() < 0
	}
	root := t.space.Node(a, nil, allTiny[:a.Order()])
	defer root.Release()
	closed := t.prove(root)
	return Result{Claim: check.StrictlyCopositive, Iterations: 1, Method: pool.PivotSearch}, closed
}

var (
	tinies  sync.Pool
	allTiny = matrix.All(tinyOrder)
)

type tiny struct {
	space tableau.Workspace
	order int
	// levels[d] holds T in the rows of I and S in those of C, after d pivots.
	levels [tinyOrder + 1][tinyOrder][tinyOrder]float64
	x      [tinyOrder]float64
}

func (t *tiny) load(a *matrix.Sym) {
	t.order = a.Order()
	scale, entries := math.Ldexp(1, -a.Bits()), a.Small()
	for i := range t.order {
		for j := range i + 1 {
			var v float64
			if entries != nil {
				v = float64(entries[matrix.Packed(i, j)])
			} else {
				v, _ = a.Num(i, j, nil).Float64()
			}
			t.levels[0][i][j], t.levels[0][j][i] = scale*v, scale*v
		}
	}
}

// hunt reports whether the node (fixed, free), at the given depth, has a deep witness, and leaves it in x.
func (t *tiny) hunt(fixed, free uint, depth int) bool {
	m := &t.levels[depth]
	for rest := free; rest != 0; rest &= rest - 1 {
		if k := bits.TrailingZeros(rest); m[k][k] <= 0 {
			if t.column(m, fixed, k) {
				return true
			}
			free &^= 1 << k
		}
	}
	for free != 0 && !closes(m, fixed, free) {
		j := bits.TrailingZeros(free)
		free &^= 1 << j
		child := &t.levels[depth+1]
		for rest := free; rest != 0; rest &= rest - 1 {
			k := bits.TrailingZeros(rest)
			ratio := m[j][k] / m[j][j]
			for i := range t.order {
				child[i][k] = m[i][k] - m[i][j]*ratio
			}
			child[j][k] = -ratio
		}
		if t.hunt(fixed|1<<j, free, depth+1) {
			return true
		}
	}
	return false
}

// closes reports whether a row of T has no positive entry.
func closes(m *[tinyOrder][tinyOrder]float64, fixed, free uint) bool {
	for ; fixed != 0; fixed &= fixed - 1 {
		row, rest := &m[bits.TrailingZeros(fixed)], free
		for rest != 0 && row[bits.TrailingZeros(rest)] <= 0 {
			rest &= rest - 1
		}
		if rest == 0 {
			return true
		}
	}
	return false
}

// column sets x to column k of Z, and reports whether that is a deep witness.
func (t *tiny) column(m *[tinyOrder][tinyOrder]float64, fixed uint, k int) bool {
	clear(t.x[:])
	t.x[k] = 1
	sum := 1.0
	for ; fixed != 0; fixed &= fixed - 1 {
		i := bits.TrailingZeros(fixed)
		if !(m[i][k] > 0) {
			return false
		}
		t.x[i] = m[i][k]
		sum += m[i][k]
	}
	return m[k][k] < -deep*sum*sum
}

// witness returns the coarsest rounding of x that stays deep, or nil.
func (t *tiny) witness() matrix.Vector {
	const everySize, largest = 32, 1 << 12
	var y [tinyOrder]float64
	top := slices.Max(t.x[:])
	for size := 1.0; size <= largest; size += max(1, math.Floor(size/everySize)*everySize) {
		sum, value := 0.0, 0.0
		for i := range t.order {
			y[i] = math.Floor(t.x[i]/top*size + 0.5)
			sum += y[i]
			value += y[i] * y[i] * t.levels[0][i][i]
			for j := range i {
				value += 2 * y[i] * y[j] * t.levels[0][i][j]
			}
		}
		if value < -deep/2*sum*sum {
			x := matrix.NewVector(t.order)
			for i, v := range x {
				v.SetInt64(int64(y[i]))
			}
			return x
		}
	}
	return nil
}

// prove reports whether the strict rules plainly close n.
func (t *tiny) prove(n *tableau.Tiered) bool {
	q := n.Quick()
	for p := range q.Slots() {
		for r := range n.Fixed() {
			if q.Positive(r).Common(q.Live()) == 0 {
				return true
			}
		}
		if !q.RowPositive(p) && !t.proveChild(n, p) {
			return false
		}
		q.Drop(p)
	}
	return true
}

func (t *tiny) proveChild(n *tableau.Tiered, p int) bool {
	child := n.Sift(p)
	if child == nil {
		return false
	}
	defer child.Release()
	if child.ClosingRow() >= 0 {
		return true
	}
	child.Complete()
	return t.prove(child)
}
