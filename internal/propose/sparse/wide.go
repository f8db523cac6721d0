// Package sparse is the floating point of large convex programs: an interior-point method (barrier.go) on
// a sparse LDLᵀ (ldl.go) in an order of least degree (order.go), with twice the digits where it needs them (wide.go).
package sparse

import (
	"math"
	"math/big"

	"copos/internal/propose/dense"
)

// A Wide is the number Hi + Lo, which has about 32 digits.
type Wide struct{ Hi, Lo float64 }

func renormalized(hi, lo float64) Wide {
	sum := hi + lo
	return Wide{sum, lo - (sum - hi)}
}

// Plus returns a + b.
func (a Wide) Plus(b Wide) Wide {
	sum := a.Hi + b.Hi
	part := sum - a.Hi
	return renormalized(sum, (a.Hi-(sum-part))+(b.Hi-part)+(a.Lo+b.Lo))
}

// Minus returns a − b.
func (a Wide) Minus(b Wide) Wide { return a.Plus(Wide{-b.Hi, -b.Lo}) }

// Times returns a·b.
func (a Wide) Times(b Wide) Wide {
	product := float64(a.Hi * b.Hi)
	return Wide{product, math.FMA(a.Hi, b.Hi, -product) + (a.Hi*b.Lo + a.Lo*b.Hi)}
}

// Over returns a/b.
func (a Wide) Over(b Wide) Wide {
	first := a.Hi / b.Hi
	return renormalized(first, a.Minus(b.Times(Wide{Hi: first})).Hi/b.Hi)
}

// Scaled returns a·2^exp.
func (a Wide) Scaled(exp int) Wide { return Wide{math.Ldexp(a.Hi, exp), math.Ldexp(a.Lo, exp)} }

// FromInt returns about v·2^exp.
func FromInt(v *big.Int, exp int) Wide {
	const half = 53
	if v.BitLen() <= half {
		return Wide{Hi: math.Ldexp(float64(v.Int64()), exp)}
	}
	drop := v.BitLen() - half
	top := new(big.Int).Rsh(v, uint(drop))
	rest := new(big.Int).Sub(v, new(big.Int).Lsh(top, uint(drop)))
	lower := max(drop-half, 0)
	return renormalized(math.Ldexp(float64(top.Int64()), exp+drop), math.Ldexp(float64(rest.Rsh(rest, uint(lower)).Int64()), exp+lower))
}

// Ratio returns about num/den·2^exp.
func Ratio(num, den *big.Int, exp int) Wide {
	return FromInt(num, exp-den.BitLen()).Over(FromInt(den, -den.BitLen()))
}

// Round returns about a·2^exp, or 0 if a is not finite.
func (a Wide) Round(exp int) *big.Int {
	sum := dense.Nearest(a.Hi, exp)
	return sum.Add(sum, dense.Nearest(a.Lo, exp))
}
