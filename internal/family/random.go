package family

import (
	"math"
	"math/big"
	"math/rand/v2"

	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// resolution is the number of steps in a unit of a random draw.
const resolution = 1000

func normals(r *rand.Rand, rows, columns int) [][]int64 {
	b := make([][]int64, rows)
	for i := range b {
		b[i] = make([]int64, columns)
		for j := range b[i] {
			b[i][j] = int64(math.Round(resolution * r.NormFloat64()))
		}
	}
	return b
}

func dot(x, y []int64) (sum int64) {
	for k, v := range x {
		sum += v * y[k]
	}
	return sum
}

// RandomSPN returns BBᵀ + C − min(diag C)·I as in section 4 of the paper: B is
// standard normal to three decimals, and C = F + Fᵀ with F uniform in [0, 1] to six.
func RandomSPN(n int, seed uint64) *matrix.Sym {
	const unit = resolution * resolution
	r := source(seed)
	b, diagonal, least := normals(r, n, n), make([]int64, n), int64(2*unit)
	for i := range diagonal {
		diagonal[i] = 2 * r.Int64N(unit+1)
		least = min(least, diagonal[i])
	}
	return matrix.FromInt64(n, func(i, j int) int64 {
		if i == j {
			return dot(b[i], b[i]) + diagonal[i] - least
		}
		return dot(b[i], b[j]) + r.Int64N(unit+1) + r.Int64N(unit+1)
	}).Over(big.NewInt(unit)).Reduced()
}

// RandomQP returns the matrix of a standard quadratic program that is strictly
// convex along each edge of the simplex with the given probability, and concave
// otherwise. Its minimum is not known in advance.
func RandomQP(n int, density float64, seed uint64) *matrix.Sym {
	r, diagonal := source(seed), make([]int64, n)
	return matrix.FromInt64(n, func(i, j int) int64 {
		if j == 0 {
			diagonal[i] = 2 * r.Int64N(resolution)
		}
		if i == j {
			return diagonal[i]
		}
		bend := 1 + r.Int64N(10*resolution)
		if r.Float64() < density {
			bend = -bend
		}
		return (diagonal[i]+diagonal[j])/2 + bend
	})
}

// planted returns (sI − exᵀ)R(sI − xeᵀ) with s = eᵀx, permuted, and x likewise.
// x is random and positive on the first support indices, and the form's value at
// y is that of R at sy − (eᵀy)x. So if R is semidefinite on those indices, copositive
// on the others, and zero between them, the result is copositive with the zero x.
func planted(r *rand.Rand, block *matrix.Sym, support int) (*matrix.Sym, matrix.Vector) {
	const largestWeight = 20
	n := block.Order()
	x, order := matrix.NewVector(n), r.Perm(n)
	for _, v := range x[:support] {
		v.SetInt64(1 + r.Int64N(largestWeight))
	}
	s, image, zero := rational.Sum(x), rational.Apply(block, x), make(matrix.Vector, n)
	value := x.Dot(image)
	for i := range zero {
		zero[i] = x[order[i]]
	}
	return matrix.FromInts(n, nil, func(i, j int, z *big.Int) *big.Int {
		i, j = order[i], order[j]
		z.Mul(block.Num(i, j, z), s)
		z.Sub(z.Sub(z, image[i]), image[j])
		return z.Add(z.Mul(z, s), value)
	}), zero
}

// HiddenHorn returns a boundary matrix outside S⁺+N with a zero on support ≤ n − 5
// indices, after Bomze, Peng, Qiu and Yıldırım: a small definite block beside a
// copositive block that contains the Horn matrix, mixed so that neither shows.
func HiddenHorn(n, support int, seed uint64) *matrix.Sym {
	r, horn := source(seed), Horn(5).Small()
	b, large := normals(r, n, n), int64(n)*resolution*resolution
	a, _ := planted(r, matrix.FromInt64(n, func(i, j int) int64 {
		switch {
		case i < support:
			return dot(b[i], b[j]) / 10
		case j < support:
			return 0
		case j >= n-5:
			return large * horn[matrix.Packed(i-n+5, j-n+5)]
		case i >= n-5:
			return r.Int64N(large)
		}
		return dot(b[i], b[j])
	}), support)
	return a
}

// PlantedZero returns a matrix S + N with the zero x, which has the given number
// of positive entries: S is semidefinite with Sx = 0, and N ≥ 0 is zero on the
// support of x. Its entries are about 1 to 10.
func PlantedZero(n, support int, seed uint64) (*matrix.Sym, matrix.Vector) {
	r := source(seed)
	b := normals(r, n, n)
	s, x := planted(r, matrix.FromInt64(n, func(i, j int) int64 { return dot(b[i], b[j]) }), support)
	// A power of ten as the denominator keeps the entries short decimals.
	unit := new(big.Int).Mul(rational.Sum(x), rational.Sum(x))
	unit.Mul(unit, big.NewInt(int64(n)*resolution))
	den := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(len(unit.String())+2)), nil)
	return matrix.FromInts(n, den, func(i, j int, z *big.Int) *big.Int {
		if z.SetInt64(r.Int64N(resolution)); i == j || x[i].Sign()*x[j].Sign() != 0 {
			z.SetInt64(0)
		}
		return z.Add(z.Mul(z, unit), s.Num(i, j, new(big.Int)))
	}).Reduced(), x
}

// Skewed returns vvᵀ + wwᵀ + N, a member of S⁺+N that is ill-conditioned and often on
// its boundary: v has entries up to size, w is in {−1, 0, 1}, and N has ones on 40% of the pairs.
func Skewed(n int, size int64, seed uint64) *matrix.Sym {
	const share = 0.4
	r, factors := source(seed), make([][]int64, n)
	for i := range factors {
		factors[i] = []int64{r.Int64N(2*size+1) - size, r.Int64N(3) - 1}
	}
	return matrix.FromInt64(n, func(i, j int) int64 {
		if i != j && r.Float64() < share {
			return dot(factors[i], factors[j]) + 1
		}
		return dot(factors[i], factors[j])
	})
}

// Singular returns B·Bᵀ as floating point computes it, for a random B of the given
// rank whose columns are orthogonal to a positive vector. Its verdict lies in the rounding errors.
func Singular(n, rank int, seed uint64) *matrix.Sym {
	r, x, length := source(seed), make([]float64, n), 0.0
	// Each product is rounded by itself, so that no machine fuses it with a sum.
	for i := range x {
		x[i] = r.Float64()
		length += float64(x[i] * x[i])
	}
	sums := make([]float64, matrix.Packed(n, 0))
	for range rank {
		column, along := make([]float64, n), 0.0
		for i := range column {
			column[i] = r.NormFloat64()
			along += float64(column[i] * x[i])
		}
		for i := range column {
			column[i] -= float64(along / length * x[i])
			for j := range i + 1 {
				sums[matrix.Packed(i, j)] += float64(column[i] * column[j])
			}
		}
	}
	return rational.FromRats(n, func(i, j int) *big.Rat { return new(big.Rat).SetFloat64(sums[matrix.Packed(i, j)]) })
}

// Gram returns B·Bᵀ for a random B ≥ 0 with the given columns, whose entries are positive
// with the given probability, and then whole numbers up to 9. It is completely positive.
func Gram(n, columns int, density float64, seed uint64) *matrix.Sym {
	const largest = 9
	r, b := source(seed), make([][]int64, n)
	for i := range b {
		b[i] = make([]int64, columns)
		for k := range b[i] {
			if v := 1 + r.Int64N(largest); r.Float64() < density {
				b[i][k] = v
			}
		}
	}
	return matrix.FromInt64(n, func(i, j int) int64 { return dot(b[i], b[j]) })
}

// OutsideCP returns a positive definite matrix of order n ≥ 5 with positive entries that is not
// completely positive. It is a random member, plus so much of a doubly nonnegative 5-cycle
// that its inner product with the Horn matrix on those indices is negative.
func OutsideCP(n int, seed uint64) *matrix.Sym {
	// The cycle has the least eigenvalue 17 − 20·cos(π/5) > 0, and the inner product 5·17 − 10·10.
	const diagonal, edge, gain = 17, 10, 15
	member, horn, order := Gram(n, 2*n, 1, seed).Small(), Horn(5), source(seed).Perm(n)
	times := int64(1)
	for i := range 5 {
		for j := range 5 {
			times += horn.Small()[matrix.Packed(i, j)] * member[matrix.Packed(i, j)]
		}
	}
	times = 2 * (times/gain + 1)
	return matrix.FromInt64(n, func(i, j int) int64 {
		i, j = order[i], order[j]
		switch v := member[matrix.Packed(i, j)]; {
		case i == j && i < 5:
			return v + times*diagonal
		case max(i, j) < 5 && horn.Sign(i, j) < 0:
			return v + times*edge
		default:
			return v
		}
	})
}
