package dense

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

// Float returns about v·2^exp.
func Float(v *big.Int, exp int) float64 {
	if v.IsInt64() {
		return math.Ldexp(float64(v.Int64()), exp)
	}
	drop := max(v.BitLen()-62, 0)
	return math.Ldexp(float64(new(big.Int).Rsh(v, uint(drop)).Int64()), exp+drop)
}

// Nearest returns the integer next to v·2^exp, or 0 if v is not finite.
func Nearest(v float64, exp int) *big.Int {
	const mantissa = 53
	fraction, own := math.Frexp(v)
	if own += exp; math.IsNaN(v) || math.IsInf(v, 0) {
		return new(big.Int)
	}
	z := big.NewInt(int64(math.Round(math.Ldexp(fraction, min(own, mantissa)))))
	return z.Lsh(z, uint(max(own-mantissa, 0)))
}

// Load sets m to the numerators of a, entry (i, j) times 2^(exp[i] + exp[j]).
func (m *Mat) Load(a *matrix.Sym, exp []int) *Mat {
	m.Reset(a.Order(), a.Order())
	small := a.Small()
	scale := make([]float64, len(exp))
	for i, e := range exp {
		scale[i] = math.Ldexp(1, e)
		for j := range i + 1 {
			if small != nil {
				m.SetSym(i, j, float64(small[matrix.Packed(i, j)])*scale[i]*scale[j])
			} else if a.Sign(i, j) != 0 {
				m.SetSym(i, j, Float(a.Num(i, j, nil), e+exp[j]))
			}
		}
	}
	return m
}

// Uniform returns exponents for Load, all equal, that bring the largest entry near 1.
func Uniform(a *matrix.Sym) []int { return slices.Repeat([]int{-(a.Bits() >> 1)}, a.Order()) }

// Diagonal returns exponents for Load that bring each nonzero diagonal entry near 1.
func Diagonal(a *matrix.Sym) []int {
	exp := Uniform(a)
	for i := range exp {
		if size := a.NumBits(i, i); size > 0 {
			exp[i] = -(size >> 1)
		}
	}
	return exp
}

// Integers returns a vector of integers about proportional to x_i·2^exp[i].
// Each x_i must be finite.
func Integers(x []float64, exp []int) matrix.Vector { return Rounded(x, exp, 52) }

// Rounded is Integers with the given bits for the largest entry of x.
func Rounded(x []float64, exp []int, bits int) matrix.Vector {
	largest, least := 0.0, slices.Min(exp)
	for _, v := range x {
		largest = max(largest, math.Abs(v))
	}
	z := matrix.NewVector(len(x))
	for i, v := range x {
		if v != 0 {
			z[i].Lsh(Nearest(v/largest, bits), uint(exp[i]-least))
		}
	}
	return z.Primitive()
}
