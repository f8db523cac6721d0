package matrix

import (
	"math/big"
	"math/bits"
	"slices"
)

// prime is the modulus of the lifting, 2^62 − 57.
const prime = 1<<62 - 57

func mulMod(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	_, r := bits.Div64(hi, lo, prime)
	return r
}

// lessDot returns v − xᵀy modulo the prime. It divides once, after a sum of three words.
func lessDot(v uint64, x, y []uint64) uint64 {
	var low, high, top, carry uint64
	for k, w := range y[:len(x)] {
		hi, lo := bits.Mul64(x[k], w)
		low, carry = bits.Add64(low, lo, 0)
		high, carry = bits.Add64(high, hi, carry)
		top, _ = bits.Add64(top, 0, carry)
	}
	_, high = bits.Div64(top, high, prime)
	_, low = bits.Div64(high, low, prime)
	return (v + prime - low) % prime
}

// lift solves [B | b]·z = 0 by Dixon's p-adic lifting, so that its time follows
// the size of z and not of det B. It returns z only after multiplying it out,
// so nothing else in this file needs trust. It returns nil if B is singular
// modulo the prime, or z turns out longer than the given bits.
func lift(rows []Vector, longest int) Vector {
	k := len(rows)
	p := new(big.Int).SetUint64(prime)
	lu := factor(rows, p)
	if lu == nil {
		return nil
	}
	residual, sum, digit := NewVector(k), NewVector(k), NewVector(k)
	for i, row := range rows {
		residual[i].Neg(row[k])
	}
	modulus, x := big.NewInt(1), make([]uint64, k)
	short := shortRows(rows)
	var t big.Int
	for step, attempt := 1, 1; ; step++ {
		for i, r := range lu.order {
			x[i] = t.Mod(residual[r], p).Uint64()
		}
		lu.solve(x)
		for i, d := range x {
			sum[i].Add(sum[i], t.Mul(digit[i].SetUint64(d), modulus))
		}
		for i, r := range residual {
			if short != nil {
				r.Sub(r, shortDot(&t, short[i], x))
			} else {
				r.Sub(r, rows[i][:k].Dot(digit))
			}
			r.Quo(r, p)
		}
		modulus.Mul(modulus, p)
		if step == attempt {
			attempt += (attempt + 1) / 2
			if z := Reconstruct(sum, modulus); z != nil && annihilates(rows, z) {
				return z.Primitive()
			} else if modulus.BitLen()/2-1 > longest {
				return nil
			}
		}
	}
}

func annihilates(rows []Vector, z Vector) bool {
	for _, row := range rows {
		if row.Dot(z).Sign() != 0 {
			return false
		}
	}
	return true
}

// modularLU is an LU factorization modulo prime, with U's diagonal inverted.
type modularLU struct {
	rows  [][]uint64
	order []int
}

func factor(rows []Vector, p *big.Int) *modularLU {
	k := len(rows)
	m, order := make([][]uint64, k), All(k)
	var t big.Int
	for i := range m {
		m[i] = make([]uint64, k)
		for j := range k {
			m[i][j] = t.Mod(rows[i][j], p).Uint64()
		}
	}
	// It is Crout's order: a column of U and L comes from inner products with the rows of L. A panel of columns shares one pass.
	const panel = 16
	columns := make([]uint64, min(panel, k)*k)
	for c := range k {
		first := c - c%panel
		for i := 0; i < k && c == first; i++ {
			for j := c; j < min(c+panel, k); j++ {
				column := columns[(j-c)*k:]
				column[i] = lessDot(m[i][j], m[i][:min(i, c)], column)
				m[i][j] = column[i]
			}
		}
		for i, row := range m[first:] {
			columns[i] = lessDot(row[c], row[first:min(first+i, c)], columns)
			row[c] = columns[i]
		}
		r := c
		for r < k && m[r][c] == 0 {
			r++
		}
		if r == k {
			return nil
		}
		m[c], m[r], order[c], order[r] = m[r], m[c], order[r], order[c]
		m[c][c] = t.ModInverse(t.SetUint64(m[c][c]), p).Uint64()
		for _, row := range m[c+1:] {
			row[c] = mulMod(row[c], m[c][c])
		}
	}
	return &modularLU{m, order}
}

func (f *modularLU) solve(x []uint64) {
	for i, row := range f.rows {
		x[i] = lessDot(x[i], row[:i], x)
	}
	for i, row := range slices.Backward(f.rows) {
		x[i] = mulMod(lessDot(x[i], row[i+1:], x[i+1:]), row[i])
	}
}

// shortRows returns the first k entries of each row as words, or nil if their products with a digit might not add up in two.
func shortRows(rows []Vector) [][]int64 {
	short := make([][]int64, len(rows))
	for i, row := range rows {
		short[i] = make([]int64, len(rows))
		for j := range short[i] {
			if row[j].BitLen()+bits.Len(uint(len(rows))) > 63 {
				return nil
			}
			short[i][j] = row[j].Int64()
		}
	}
	return short
}

// shortDot sets z to xᵀy, for a row of shortRows and digits y.
func shortDot(z *big.Int, x []int64, y []uint64) *big.Int {
	var low, high, carry uint64
	for k, w := range y {
		hi, lo := bits.Mul64(uint64(x[k]), w)
		low, carry = bits.Add64(low, lo, 0)
		high += hi + carry - uint64(x[k]>>63)&w
	}
	return z.Add(z.Lsh(z.SetInt64(int64(high)), 64), new(big.Int).SetUint64(low))
}

// Reconstruct guesses the short (z, d), d > 0, with z ≡ d·x, or returns nil.
func Reconstruct(x Vector, modulus *big.Int) Vector {
	limit := (modulus.BitLen() - 2) / 2
	den, half := big.NewInt(1), new(big.Int).Rsh(modulus, 1)
	centred := func(z, v *big.Int) *big.Int {
		if z.Mod(z.Mul(v, den), modulus).Cmp(half) > 0 {
			z.Sub(z, modulus)
		}
		return z
	}
	for _, v := range x {
		r0, r1, d0, d1 := new(big.Int).Set(modulus), centred(new(big.Int), v), new(big.Int), big.NewInt(1)
		var q, t big.Int
		for r1.BitLen() > limit {
			q.QuoRem(r0, r1, r0)
			r0, r1, d0, d1 = r1, r0, d1, d0.Sub(d0, t.Mul(&q, d1))
		}
		if den.Mul(den, d1.Abs(d1)).BitLen() > limit {
			return nil
		}
	}
	z := NewVector(len(x))
	for i, v := range x {
		centred(z[i], v)
	}
	return append(z, den)
}
