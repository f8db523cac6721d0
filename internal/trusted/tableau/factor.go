package tableau

import (
	"math/big"

	"copos/internal/trusted/matrix"
)

const (
	// leastWords is the order from which definiteInWords pays.
	leastWords = 12
	// factorBits is the bit length of an entry of its factor. The diagonal is scaled to below the square of that.
	factorBits = 30
)

// dot returns xᵀy, which must fit in each partial sum.
func dot(x, y []int32) int64 {
	var a, b, c, d int64
	y = y[:len(x)]
	for len(x) >= 4 && len(y) >= 4 {
		a += int64(x[0]) * int64(y[0])
		b += int64(x[1]) * int64(y[1])
		c += int64(x[2]) * int64(y[2])
		d += int64(x[3]) * int64(y[3])
		x, y = x[4:], y[4:]
	}
	for k, v := range x {
		a += int64(v) * int64(y[k])
	}
	return a + b + c + d
}

// definiteInWords is a quick and coarse form of definite. It scales m, and finds a triangle L of short integers.
// Each entry of m − LLᵀ off the diagonal is a remainder of a division by an entry of L, plus an error of m.
// The diagonal keeps more than those add up to. No row of L is longer than 2^factorBits, so no product overflows.
func definiteInWords(m []ball, order int) bool {
	const widest = 1 << factorBits
	exp, factor := make([]int, order), make([]int32, len(m))
	for i := range exp {
		exp[i] = (2*factorBits - m[matrix.Packed(i, i)].length()) >> 1
	}
	entry := func(i, j int) (int64, bool) {
		b, shift := m[matrix.Packed(i, j)], exp[i]+exp[j]
		if b.length()+shift > 2*factorBits {
			return 0, false
		}
		mid, rad := b.cut(shift)
		return mid, rad <= widest
	}
	var root big.Int
	for i := range order {
		row := factor[matrix.Packed(i, 0):][:i+1]
		left, ok := entry(i, i)
		left -= 2 * widest * int64(order)
		for j := 0; j < i && ok && left > 0; j++ {
			above := factor[matrix.Packed(j, 0):][:j+1]
			v, plain := entry(i, j)
			v = (v - dot(row[:j], above)) / int64(above[j])
			ok = plain && max(v, -v) < widest
			row[j], left = int32(v), left-v*v
		}
		if !ok || left <= 0 {
			return false
		}
		row[i] = int32(root.Sqrt(root.SetInt64(left)).Int64())
	}
	return true
}
