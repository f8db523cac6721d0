package family

import (
	"math"
	"math/big"

	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// circulant returns the matrix whose entries depend on the distance round a cycle.
func circulant(n int, entry func(distance int) *big.Int) *matrix.Sym {
	return matrix.FromInts(n, nil, func(i, j int, _ *big.Int) *big.Int { return entry(min(i-j, n-i+j)) })
}

// Horn returns the matrix of order n ≥ 5 with −1 between neighbours on a cycle
// and 1 elsewhere. It is copositive with zeros, and for odd n outside S⁺+N.
func Horn(n int) *matrix.Sym {
	return circulant(n, func(distance int) *big.Int {
		if distance == 1 {
			return big.NewInt(-1)
		}
		return big.NewInt(1)
	})
}

// HoffmanPereira returns the matrix of order n ≥ 5 with 1, −1 and 1 at distances
// 0, 1 and 2 on a cycle, and 0 elsewhere. It is copositive with zeros.
func HoffmanPereira(n int) *matrix.Sym {
	return circulant(n, func(distance int) *big.Int { return big.NewInt([]int64{1, -1, 1, 0}[min(distance, 3)]) })
}

// Hildebrand returns a copositive circulant matrix of odd order n ≥ 5 whose zeros
// are the cyclic shifts of a vector u with n − 2 positive entries, after Hildebrand.
// u holds the coefficients of Π (x² − 2x·cos ζ_j + 1), with one angle drawn from
// each gap between the multiples 4, 6, …, n − 1 and n of π/n.
func Hildebrand(n int, seed uint64) *matrix.Sym {
	r, unit := source(seed), int64(100*n*n)
	u := rational.Unit(n, 0)
	for low := 4; low < n; low += 2 {
		angle := (float64(low) + float64(min(2, n-low))*(0.3+0.4*r.Float64())) * math.Pi / float64(n)
		factor := []int64{unit, int64(math.Round(-2 * float64(unit) * math.Cos(angle))), unit}
		product := matrix.NewVector(n + 2)
		for i, v := range u {
			for k, f := range factor {
				product[i+k].Add(product[i+k], new(big.Int).Mul(v, big.NewInt(f)))
			}
		}
		u = product[:n]
	}
	// By symmetry, half of the equations (Au)_i = 0 on the support suffice.
	rows := make([]matrix.Vector, n/2)
	for i := range rows {
		rows[i] = matrix.NewVector(n/2 + 1)
		for j, v := range u {
			distance := max(i-j, j-i)
			entry := rows[i][min(distance, n-distance)]
			entry.Add(entry, v)
		}
	}
	first := matrix.Kernel(rows, n/2+1)
	sign := big.NewInt(int64(first[0].Sign()))
	return circulant(n, func(distance int) *big.Int { return new(big.Int).Mul(sign, first[distance]) })
}

// Scramble permutes a and scales it by a positive diagonal matrix on both sides,
// which changes no verdict.
func Scramble(a *matrix.Sym, seed uint64) *matrix.Sym {
	const largestScale = 20
	r := source(seed)
	order, scale := r.Perm(a.Order()), make([]int64, a.Order())
	for i := range scale {
		scale[i] = 1 + r.Int64N(largestScale)
	}
	return matrix.FromInts(a.Order(), a.Den(), func(i, j int, z *big.Int) *big.Int {
		return z.Mul(a.Num(order[i], order[j], z), big.NewInt(scale[i]*scale[j]))
	})
}
