package star

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
)

const (
	// A height within nearZero of zero is polished, and within noise of it floats cannot tell its sign.
	nearZero, noise = 1e-7, 1e-13
	// A point is rounded to at most finestBits.
	finestBits = 46
	// A coordinate is remote below that share of the largest.
	remote = 1e-3
	// mostZeros limits those that a node keeps of each kind.
	mostZeros = 200
)

// finds are what the local searches of a node have met.
type finds struct {
	// low is the lowest point, exact the rational zeros, and near the others.
	low   descent.Low
	exact []matrix.Vector
	near  [][]float64
}

func (f *finds) zeros() int { return len(f.exact) + len(f.near) }

// judge reports a vector of the node if it is a witness or a zero, and returns the sign of its value.
func (e *explorer) judge(x matrix.Vector) int {
	if len(x.Support()) == 0 {
		return 1
	}
	e.turn.Spend(40 * e.land.Degree * len(e.form.P.Terms))
	sign := e.form.P.Value(x).Sign()
	if sign < 0 {
		e.turn.Negative(x)
	} else if sign == 0 {
		e.turn.Zero(x)
	}
	return sign
}

// corners judges the unit vectors.
func (e *explorer) corners() {
	for i, free := range e.form.Free {
		x := rational.Unit(len(e.form.Free), i)
		if c := e.form.P.Terms[polynomial.Power(i, e.land.Degree)]; c == nil || c.Sign() < 0 {
			e.judge(x)
		} else if free && e.land.Degree%2 == 1 {
			x[i].SetInt64(-1)
			e.judge(x)
		}
		if e.turn.Stopped() {
			return
		}
	}
}

// hunt runs so many local searches.
func (e *explorer) hunt(starts int) {
	for k := 0; k < starts && !e.turn.Stopped(); k++ {
		e.starts++
		low := e.land.Descend(e.random, e.starts%3 == 0)
		if math.Abs(low.Height) < nearZero {
			low = e.land.Polish(low)
			e.settle(low)
		} else if low.Height < 0 {
			e.refute(low)
		}
		if e.low.X == nil || low.Height < e.low.Height {
			e.low = low
		}
	}
	e.turn.Spend(e.land.Work)
	e.land.Work = 0
}

// refute reports the coarsest rounding of a negative point that stays so.
func (e *explorer) refute(low descent.Low) {
	x, exp, g := slices.Clone(low.X), make([]int, len(low.X)), make([]float64, len(low.X))
	for i, unit := range e.land.Units {
		exp[i] = int(math.Round(unit))
		x[i] *= math.Exp2(unit - float64(exp[i]))
	}
	largest := max(slices.Max(x), -slices.Min(x))
	for bits := 0; bits <= 52; bits++ {
		rounded := make([]float64, len(x))
		for i, v := range x {
			rounded[i] = math.Round(math.Ldexp(v/largest, bits)) * math.Exp2(float64(exp[i])-e.land.Units[i])
		}
		if e.land.Height(rounded, g) < 0 && e.judge(dense.Rounded(x, exp, bits)) < 0 {
			return
		}
	}
	// The point may have coordinates of very different sizes.
	for bits := 2; bits <= finestBits && e.judge(e.simplest(low.X, bits, true)) >= 0; bits += 4 {
	}
}

// simplest returns a vector whose ratios are the simplest within 2^−bits of those of x. That is relative
// to each coordinate if own is set, and else to the largest.
func (e *explorer) simplest(x []float64, bits int, own bool) matrix.Vector {
	top := 0
	for i, v := range x {
		if math.Abs(v) > math.Abs(x[top]) {
			top = i
		}
	}
	ratios := make([]*big.Rat, len(x))
	for i := range x {
		ratio, room := e.land.Ratio(x, i, top)
		if own {
			room.Abs(ratio)
		}
		room.Mul(room, rational.PowerOfTwo(-bits))
		if ratios[i] = new(big.Rat).Abs(ratio); ratios[i].Cmp(room) <= 0 {
			ratios[i].SetInt64(0)
		} else if ratios[i] = rational.Simplest(ratios[i], room); x[i] < 0 {
			ratios[i].Neg(ratios[i])
		}
	}
	e.turn.Spend(4000 * len(x))
	v, _ := matrix.Common(ratios)
	return v
}

// settle looks for a witness or a rational zero at a point whose height is about zero. If it is none of those, it may be an irrational one.
func (e *explorer) settle(low descent.Low) {
	var last matrix.Vector
	for bits := 3; bits <= finestBits && !e.turn.Stopped(); bits += 1 + bits/2 {
		x := e.simplest(low.X, bits, bits > finestBits/2)
		if same(x, last) {
			continue
		}
		if last = x; e.judge(x) != 0 {
			continue
		}
		if len(e.exact) < mostZeros && !slices.ContainsFunc(e.exact, func(z matrix.Vector) bool { return same(x, z) }) {
			e.exact = append(e.exact, x)
		}
		if e.joins(low.X, x) {
			return
		}
	}
	if low.Height < -noise && !e.turn.Stopped() {
		e.refute(low)
	}
	alike := func(y []float64) bool {
		product := dense.Dot(low.X, y)
		return product*product > (1-noise)*dense.Dot(y, y)*dense.Dot(low.X, low.X)
	}
	// Towards a corner the height may fall to zero where the polynomial has none.
	fleeing := slices.ContainsFunc(low.X, func(v float64) bool { return v != 0 && math.Abs(v) < remote })
	if math.Abs(low.Height) < noise && !fleeing && len(e.near) < mostZeros && !slices.ContainsFunc(e.near, alike) {
		e.near = append(e.near, low.X)
	}
}

func same(x, y matrix.Vector) bool {
	return slices.EqualFunc(x, y, func(u, v *big.Int) bool { return u.Cmp(v) == 0 })
}

// joins reports whether the height stays about zero half-way from x to z.
func (e *explorer) joins(x []float64, z matrix.Vector) bool {
	middle, size := make([]float64, len(x)), math.Inf(-1)
	for _, i := range z.Support() {
		size = max(size, float64(z[i].BitLen())-e.land.Units[i])
	}
	for i, v := range z {
		middle[i] = dense.Float(v, -v.BitLen()) * math.Exp2(float64(v.BitLen())-e.land.Units[i]-size)
	}
	dense.Scale(math.Sqrt(dense.Dot(x, x)/dense.Dot(middle, middle)), middle)
	dense.Axpy(1, x, middle)
	return !(math.Abs(e.land.Height(middle, make([]float64, len(x)))) > noise)
}
