package grid

import (
	"math"
	"math/big"
	"math/bits"

	"copos/internal/trusted/matrix"
)

// A computed float is taken to be off by up to eight units in its last place.
const (
	drift64 = 0x1p-49
	drift32 = 0x1p-20
	// A number with this many digits or bits was computed, not typed.
	computedDigits, computedBits = 15, 40
)

// A survey sums up how the entries were written.
type survey struct {
	// finest is the least power of ten of a last digit, and digits the most that an entry has.
	finest, digits int
	// drift is the relative error of computed floats, or 0 if there are none, and
	// largest the size of the largest entry.
	drift   float64
	largest *big.Float
}

func isPrinted(c Cell) bool { return c.Flags&Inexact != 0 && (c.Kind == Decimal || c.Kind == Long) }

// computed reports whether c has all the digits of a float.
func (g *Grid) computed(c Cell) bool {
	if isPrinted(c) {
		_, digits := g.precision(c)
		return digits >= computedDigits
	}
	return c.Kind == Binary32 || c.Kind == Binary64 && bits.Len64(c.Mantissa) >= computedBits
}

func (g *Grid) survey() survey {
	s := survey{finest: math.MaxInt, largest: new(big.Float)}
	for c := range g.cells {
		if isPrinted(c) {
			exp, digits := g.precision(c)
			s.finest, s.digits = min(s.finest, exp), max(s.digits, digits)
		}
		if c.Kind == Binary32 {
			s.drift = drift32
		} else if c.Kind == Binary64 || g.computed(c) {
			s.drift = max(s.drift, drift64)
		}
		if size := g.approximate(c); size.Abs(size).Cmp(s.largest) > 0 {
			s.largest = size
		}
	}
	return s
}

// slack returns how far entry (i, j) may lie from what it stands for.
func (g *Grid) slack(s survey, i, j int) *big.Float {
	c := g.At(i, j)
	// A computed entry may be what cancellation has left of numbers as large as any.
	size := g.approximate(c)
	if g.computed(c) {
		size.Set(s.largest)
	}
	size.Abs(size.Mul(size, big.NewFloat(s.drift)))
	if isPrinted(c) {
		// Programs drop trailing zeros, so 0.5 beside 0.333333 is taken as 0.500000.
		exp, digits := g.precision(c)
		unit := new(big.Float).SetPrec(53).SetRat(power(10, max(exp+digits-s.digits, s.finest)))
		size.Add(size, unit.SetMantExp(unit, -1))
	}
	return size
}

// WithinRounding reports whether ⟨A, X⟩ is so near zero that the rounding of the
// entries could explain its sign. X is zero outside the support, and has the
// entries weight(i, j) there.
func (in *Input) WithinRounding(support []int, weight func(i, j int) *big.Int) bool {
	g := in.rounded
	if g == nil {
		return false
	}
	s, slack := g.survey(), new(big.Float)
	var sum, t big.Int
	for _, i := range support {
		for _, j := range support {
			w, term := weight(i, j), g.slack(s, i, j)
			sum.Add(&sum, t.Mul(in.Matrix.Num(i, j, &t), w))
			slack.Add(slack, term.Abs(term.Mul(term, new(big.Float).SetInt(w))))
		}
	}
	value := new(big.Rat).SetFrac(&sum, in.Matrix.Den())
	if g.Factor != nil && g.Factor.Sign() != 0 {
		value.Quo(value, g.Factor)
	}
	return new(big.Float).SetRat(value.Abs(value)).Cmp(slack) <= 0
}

// ExplainsWitness is WithinRounding for xᵀAx, which has the given value.
func (in *Input) ExplainsWitness(x matrix.Vector, value *big.Rat) bool {
	if in.rounded == nil || in.plainly(x, value) {
		return false
	}
	return in.WithinRounding(x.Support(), func(i, j int) *big.Int { return new(big.Int).Mul(x[i], x[j]) })
}

// plainly reports, from bit lengths alone, that a value is beyond the slack of any entry times (eᵀx)².
func (in *Input) plainly(x matrix.Vector, value *big.Rat) bool {
	g, longest := in.rounded, 0
	for _, v := range x {
		longest = max(longest, v.BitLen())
	}
	finest, whole, most := math.MaxInt, math.MinInt32, 0
	for c := range g.cells {
		if isPrinted(c) {
			exp, digits := g.precision(c)
			finest, whole, most = min(finest, exp), max(whole, exp+digits), max(most, digits)
		}
	}
	slack := float64(in.Matrix.Bits()-in.Matrix.Den().BitLen()+1) + math.Log2(drift32)
	if most > 0 {
		slack = max(slack, float64(max(whole-most, finest))*math.Log2(10))
	}
	size := value.Num().BitLen() - value.Denom().BitLen() - 1 - 2*(longest+bits.Len(uint(len(x))))
	return g.Factor == nil && float64(size) > slack+1
}
