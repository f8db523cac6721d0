package descent

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// nearZero is the value below which floating point cannot tell the sign.
	nearZero = 1e-11
	// shallow is the value below which a minimum is a Valley.
	shallow = 1e-6
	// maxValleys is the number of valleys that a Hunter keeps.
	maxValleys = 64
	// steep caps the scaled entries, whose size beyond it changes no descent.
	steep = 1e6
)

// A Hunter looks for witnesses and zeros of a matrix with a positive diagonal.
type Hunter struct {
	*Minimizer
	a *matrix.Sym
	// A's coordinate i is the minimizer's, times scale[i]·2^exp[i].
	exp   []int
	scale []float64
	tried map[string]bool

	// Witness has xᵀAx < 0 and Zero has xᵀAx = 0, both exactly, or they are nil.
	Witness, Zero matrix.Vector
	// Valleys holds the latest supports of points with a value near zero, each
	// with its heaviest index first.
	Valleys [][]int
	// IgnoreZeros spares the exact work on values near zero, once a zero is known.
	IgnoreZeros bool
}

// UnitDiagonal scales the rows and columns of q, whose diagonal is positive, for a Minimizer. It returns the scales.
func UnitDiagonal(q *dense.Mat) []float64 {
	scale := make([]float64, q.Rows)
	for i := range scale {
		scale[i] = 1 / math.Sqrt(q.At(i, i))
		for j, v := range q.Row(i)[:i+1] {
			q.SetSym(i, j, max(-steep, min(steep, v*scale[i]*scale[j])))
		}
	}
	return scale
}

// NewHunter scales a to a unit diagonal.
func NewHunter(a *matrix.Sym, seed uint64) *Hunter {
	h := &Hunter{a: a, exp: dense.Diagonal(a), tried: map[string]bool{}}
	q := new(dense.Mat).Load(a, h.exp)
	h.scale = UnitDiagonal(q)
	h.Minimizer = NewMinimizer(q, seed)
	return h
}

// Scaled returns the matrix with a unit diagonal. The caller must not change it.
func (h *Hunter) Scaled() *dense.Mat { return h.q }

// Hunt descends from new starts until it has a witness, has spent the work, or
// keeps finding the same minimum.
func (h *Hunter) Hunt(work int, stopped func() bool) {
	const enough = 6
	end := h.Work + work
	for same := 0; h.Witness == nil && h.Work < end && same < enough && !stopped(); same++ {
		best := h.BestValue
		x, value := h.Next()
		if h.examine(x, value); math.Abs(value-best) > nearZero {
			same = 0
		}
	}
}

// Deepen looks for a witness or a short zero on the floor of the lowest valley, if that has most indices and none is known.
func (h *Hunter) Deepen(work int, stopped func() bool) {
	const bitsPerIndex = 16
	if h.Witness != nil || h.Zero != nil || 2*len(h.NearZero().Support()) <= h.a.Order() {
		return
	}
	x, value := h.floor(work, stopped)
	if value < h.BestValue+nearZero {
		h.Best, h.BestValue = slices.Clone(x), min(value, h.BestValue)
	}
	if value < -nearZero {
		h.record(h.integers(x))
	} else if last := len(h.support) - 1; value < nearZero && !h.tried[fmt.Sprint(h.support)] {
		z := h.a.ShortStationary(h.support[:last], h.support[last], h.a.Bits()+bitsPerIndex*last)
		if z != nil {
			h.record(rational.Spread(z, h.a.Order(), h.support))
		}
	}
}

// Follow descends from the point with x[k]·2^exp[k] at index[k].
func (h *Hunter) Follow(index, exp []int, x []float64) {
	start := make([]float64, h.a.Order())
	for k, i := range index {
		start[i] = math.Ldexp(x[k]/h.scale[i], exp[k]-h.exp[i])
	}
	h.examine(h.From(start))
}

func (h *Hunter) examine(x []float64, value float64) {
	if value < shallow {
		h.remember(x)
	}
	if !(value < nearZero) {
		return
	}
	if value < -nearZero {
		h.record(h.integers(x))
		return
	}
	// Only the stationary point of the support can tell the sign.
	slices.Sort(h.support)
	key := fmt.Sprint(h.support)
	if h.IgnoreZeros || h.tried[key] {
		return
	}
	h.tried[key] = true
	k := len(h.support)
	h.Work += 2000 * k * k
	var z matrix.Vector
	if h.a.Bits() > tableau.LongBits {
		z = h.a.ShortStationary(h.support[:k-1], h.support[k-1], h.a.Bits())
		if z == nil && slices.ContainsFunc(tableau.Precisions(h.a), h.settlesNearly) {
			return
		}
	}
	if z == nil {
		z = h.a.Stationary(h.support[:k-1], h.support[k-1])
	}
	if z != nil {
		h.record(rational.Spread(z, h.a.Order(), h.support))
	}
}

// settlesNearly reports whether an estimate of the stationary point shows its value not to be zero. A negative one is recorded.
func (h *Hunter) settlesNearly(precision uint) bool {
	last := len(h.support) - 1
	z := tableau.NearlyStationary(h.a, h.support[:last], h.support[last], precision)
	if z == nil {
		return false
	}
	size := 0
	for k, i := range h.support {
		size = max(size, 2*z[k].BitLen()+h.a.NumBits(i, i))
	}
	x := rational.Spread(z, h.a.Order(), h.support)
	value := new(big.Rat).Mul(h.a.Value(x), new(big.Rat).SetInt(h.a.Den())).Num()
	if value.Sign() < 0 {
		h.record(x)
	}
	// The error of the value is the square of that of the point.
	return value.BitLen()+int(precision) > size
}

func (h *Hunter) integers(x []float64) matrix.Vector {
	y := slices.Clone(x)
	for i := range y {
		y[i] *= h.scale[i]
	}
	return dense.Integers(y, h.exp)
}

// NearZero returns the lowest point in integers if it lies in a valley, or nil.
func (h *Hunter) NearZero() matrix.Vector {
	if !(h.BestValue < shallow) {
		return nil
	}
	return h.integers(h.Best)
}

// Heavy returns the lowest point if its value, at a unit diagonal, is below the level, and else nil. It leaves out the
// entries that are about as small as the value, since a zero nearby would not have them.
func (h *Hunter) Heavy(level float64) matrix.Vector {
	if !(h.BestValue < level) {
		return nil
	}
	x := slices.Clone(h.Best)
	least := slices.Max(x) * math.Sqrt(max(h.BestValue, nearZero))
	for i, v := range x {
		if v < least {
			x[i] = 0
		}
	}
	return h.integers(x)
}

func (h *Hunter) remember(x []float64) {
	support := slices.SortedFunc(slices.Values(h.support), func(i, j int) int { return cmp.Compare(x[j], x[i]) })
	if !slices.ContainsFunc(h.Valleys, func(known []int) bool { return slices.Equal(known, support) }) {
		h.Valleys = append(h.Valleys[max(len(h.Valleys)+1-maxValleys, 0):], support)
	}
}

func (h *Hunter) record(x matrix.Vector) {
	if !x.InOrthant() {
		return
	}
	switch h.a.Value(x).Sign() {
	case -1:
		h.Witness = x
	case 0:
		h.Zero, h.IgnoreZeros = x, true
		if k := slices.IndexFunc(rational.Apply(h.a, x), isNegative); k >= 0 {
			h.Witness = rational.Escape(h.a, x, k)
		}
	}
}
