package rational

import (
	"math"
	"math/big"
)

// PowerOfTwo returns 2^e.
func PowerOfTwo(e int) *big.Rat {
	p := new(big.Rat).SetInt(new(big.Int).Lsh(one, uint(max(e, -e))))
	if e < 0 {
		p.Inv(p)
	}
	return p
}

// Simplest returns the first convergent of v's continued fraction that lies within the tolerance of v.
func Simplest(v, tolerance *big.Rat) *big.Rat {
	p, q, lastP, lastQ := big.NewInt(1), new(big.Int), new(big.Int), big.NewInt(1)
	num, den := new(big.Int).Set(v.Num()), new(big.Int).Set(v.Denom())
	// After each step, den is |q·Num − p·Denom|.
	allowed := new(big.Int).Mul(tolerance.Num(), v.Denom())
	var term, left, right big.Int
	for {
		term.DivMod(num, den, &left)
		num, den = den, num.Set(&left)
		p, lastP = lastP.Add(lastP, left.Mul(&term, p)), p
		q, lastQ = lastQ.Add(lastQ, left.Mul(&term, q)), q
		if left.Mul(den, tolerance.Denom()).Cmp(right.Mul(allowed, q)) <= 0 {
			return new(big.Rat).SetFrac(p, q)
		}
	}
}

// RatStrings returns each number as an integer or as p/q.
func RatStrings(values []*big.Rat) []string {
	s := make([]string, len(values))
	for i, v := range values {
		s[i] = v.RatString()
	}
	return s
}

// DecimalAbove returns a short decimal from v to v + room. Without room it returns v.
func DecimalAbove(v, room *big.Rat) *big.Rat {
	if room.Sign() <= 0 {
		return v
	}
	const digitsPerBit = 0.30103
	digits := int64(math.Ceil(digitsPerBit * float64(room.Denom().BitLen()-room.Num().BitLen()+1)))
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(max(digits, 0)), nil)
	count := new(big.Int).Mul(v.Num(), unit)
	count.Neg(count.Div(count.Neg(count), v.Denom()))
	return new(big.Rat).SetFrac(count, unit)
}

// Root returns ⌊v^(1/k)⌋ for v ≥ 0, by Newton's method from above.
func Root(v *big.Int, k int) *big.Int {
	if v.Sign() == 0 {
		return new(big.Int)
	}
	lower, whole := big.NewInt(int64(k-1)), big.NewInt(int64(k))
	for x := new(big.Int).Lsh(one, uint(v.BitLen()/k+1)); ; {
		next := new(big.Int).Exp(x, lower, nil)
		next.Add(next.Quo(v, next), new(big.Int).Mul(x, lower))
		if next.Quo(next, whole).Cmp(x) >= 0 {
			return x
		}
		x = next
	}
}
