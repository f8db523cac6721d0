// Package oracle gives tests an answer that shares no arithmetic with the
// solvers, and small matrices that are rich in zeros and ties.
package oracle

import (
	"math/big"
	"math/rand/v2"

	"copos/internal/propose/rational"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// Minimum returns the minimum of xᵀAx on the standard simplex. It tries every
// support: on the least one of a minimizer, Ax = λe and eᵀx = 1 have one solution.
func Minimum(a *matrix.Sym) *big.Rat {
	var best *big.Rat
	for set := 1; set < 1<<a.Order(); set++ {
		var support []int
		for i := range a.Order() {
			if set>>i&1 != 0 {
				support = append(support, i)
			}
		}
		if value := stationaryValue(a, support); value != nil && (best == nil || value.Cmp(best) < 0) {
			best = value
		}
	}
	return best
}

// stationaryValue returns λ, or nil unless the solution is unique and x ≥ 0.
func stationaryValue(a *matrix.Sym, support []int) *big.Rat {
	k := len(support)
	rows := make([][]*big.Rat, k+1)
	for r, i := range support {
		for _, j := range support {
			rows[r] = append(rows[r], a.At(i, j))
		}
		rows[r], rows[k] = append(rows[r], big.NewRat(-1, 1), new(big.Rat)), append(rows[k], big.NewRat(1, 1))
	}
	rows[k] = append(rows[k], new(big.Rat), big.NewRat(1, 1))
	for c := range rows {
		p := c
		for rows[p][c].Sign() == 0 {
			p++
			if p > k {
				return nil
			}
		}
		rows[c], rows[p] = rows[p], rows[c]
		for r, row := range rows {
			ratio := new(big.Rat).Quo(row[c], rows[c][c])
			for l := c; r != c && ratio.Sign() != 0 && l < len(row); l++ {
				row[l].Sub(row[l], new(big.Rat).Mul(ratio, rows[c][l]))
			}
		}
	}
	for r := range k {
		if rows[r][k+1].Sign()*rows[r][r].Sign() < 0 {
			return nil
		}
	}
	return new(big.Rat).Quo(rows[k][k+1], rows[k][k])
}

// Claim returns the strongest true claim on the copositivity of a.
func Claim(a *matrix.Sym) check.Claim {
	return []check.Claim{check.NotCopositive, check.CopositiveWithZero, check.StrictlyCopositive}[Minimum(a).Sign()+1]
}

// Matrix returns a matrix of order at most largest, chosen by the seed. About a
// third each are strictly copositive, on the boundary, and not copositive.
func Matrix(seed uint64, largest int) *matrix.Sym {
	r := rand.New(rand.NewPCG(seed, 1))
	n, kind := 1+max(r.IntN(largest), r.IntN(largest)), r.IntN(4)
	b := make([][3]int64, n)
	for i := range b {
		b[i] = [3]int64{r.Int64N(5) - 2, r.Int64N(3) - 1, r.Int64N(3) - 1}
	}
	gamma := 1 + r.Int64N(3)
	a := matrix.FromInt64(n, func(i, j int) int64 {
		switch {
		case kind == 0 && i == j:
			return r.Int64N(8) / 2
		case kind == 0:
			return r.Int64N(4) - 1
		case kind == 1 && (i == j || r.IntN(2) == 0): // a graph matrix
			return gamma
		case kind == 1:
			return -1
		case kind == 2: // of low rank, plus a sparse nonnegative matrix
			return b[i][0]*b[j][0] + b[i][1]*b[j][1] + b[i][2]*b[j][2] + r.Int64N(5)/4
		case i == j:
			return 6 + r.Int64N(5)
		}
		return r.Int64N(15) - 6
	})
	if move := r.IntN(4); move > 0 {
		// Go to the boundary, or a hair to either side of it.
		hair := new(big.Rat).SetFrac(big.NewInt(int64(move-2)), new(big.Int).Lsh(big.NewInt(1), uint(3+r.IntN(3)*r.IntN(60))))
		return rational.Shift(a, hair.Sub(hair, Minimum(a)))
	}
	return a
}
