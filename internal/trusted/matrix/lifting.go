package matrix

import (
	"math/big"
	"math/bits"
)

// prime is the modulus of the lifting, 2^62 − 57.
const prime = 1<<62 - 57

func mulMod(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	_, r := bits.Div64(hi, lo, prime)
	return r
}

func subMod(a, b uint64) uint64 { return (a + prime - b) % prime }

// lift solves [B | b]·z = 0 by Dixon's p-adic lifting, so that its time follows
// the size of z and not of det B. It returns z only after multiplying it out,
// so nothing else in this file needs trust. It returns nil if B is singular
// modulo the prime.
func lift(rows []Vector) Vector {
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
			for j, d := range digit {
				r.Sub(r, t.Mul(rows[i][j], d))
			}
			r.Quo(r, p)
		}
		modulus.Mul(modulus, p)
		if step == attempt {
			attempt += (attempt + 1) / 2
			if z := reconstruct(sum, modulus); z != nil && annihilates(rows, z) {
				return z.Primitive()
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
	for c := range k {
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
			for j := c + 1; j < k && row[c] != 0; j++ {
				row[j] = subMod(row[j], mulMod(row[c], m[c][j]))
			}
		}
	}
	return &modularLU{m, order}
}

func (f *modularLU) solve(x []uint64) {
	for i, row := range f.rows {
		for j := range i {
			x[i] = subMod(x[i], mulMod(row[j], x[j]))
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		for j := i + 1; j < len(x); j++ {
			x[i] = subMod(x[i], mulMod(f.rows[i][j], x[j]))
		}
		x[i] = mulMod(x[i], f.rows[i][i])
	}
}

// reconstruct guesses the short (z, d), d > 0, with z ≡ d·x, or returns nil.
func reconstruct(x Vector, modulus *big.Int) Vector {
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
