package rational

import (
	"math/big"

	"copos/internal/trusted/matrix"
)

// Farkas returns weights λ ≥ 0 with Σ λ_k·rows[k] = h, or else a y with rows·y ≥ 0 and h·y < 0.
// It returns neither if it is stopped. It is the first phase of the simplex method, without fractions.
func Farkas(rows []matrix.Vector, h matrix.Vector, stopped func() bool) (weights []*big.Rat, y matrix.Vector) {
	// The table has a line for each equation and one for the costs, and a column
	// for each unknown outside the basis and one for the right side.
	m, d := len(rows), len(h)
	table, basic, outside := make([]matrix.Vector, d+1), make([]int, d), matrix.All(m)
	table[d] = matrix.NewVector(m + 1)
	for i := range d {
		table[i], basic[i] = matrix.NewVector(m+1), m+i
		for k, v := range table[i] {
			v.Set(h[i])
			if k < m {
				v.Set(rows[k][i])
			}
			if h[i].Sign() < 0 {
				v.Neg(v)
			}
			table[d][k].Sub(table[d][k], v)
		}
	}
	det, stalled := big.NewInt(1), 0
	for table[d][m].Sign() != 0 {
		// Bland's rule ends a stall.
		enter := -1
		for k, cost := range table[d][:m] {
			if cost.Sign() < 0 && outside[k] < m && (enter < 0 || stalled > d && outside[k] < outside[enter] || stalled <= d && cost.Cmp(table[d][enter]) < 0) {
				enter = k
			}
		}
		if stopped() {
			return nil, nil
		} else if enter < 0 {
			return nil, prices(table[d], outside, h, det)
		}
		leave := blocking(table[:d], basic, enter)
		stalled++
		if table[leave][m].Sign() != 0 {
			stalled = 0
		}
		det = exchange(table, leave, enter, det)
		basic[leave], outside[enter] = outside[enter], basic[leave]
	}
	weights = make([]*big.Rat, m)
	for k := range weights {
		weights[k] = new(big.Rat)
	}
	for i, k := range basic {
		if k < m {
			weights[k].SetFrac(table[i][m], det)
		}
	}
	return weights, nil
}

// blocking returns the line of the least ratio, and among equals that of the first unknown.
func blocking(lines []matrix.Vector, basic []int, enter int) int {
	leave, last := -1, len(lines[0])-1
	var left, right big.Int
	for i, line := range lines {
		if line[enter].Sign() <= 0 {
			continue
		}
		order := -1
		if leave >= 0 {
			order = left.Mul(line[last], lines[leave][enter]).Cmp(right.Mul(lines[leave][last], line[enter]))
		}
		if order < 0 || order == 0 && basic[i] < basic[leave] {
			leave = i
		}
	}
	return leave
}

// exchange pivots a table whose entries are over det, and returns its new denominator.
func exchange(table []matrix.Vector, leave, enter int, det *big.Int) *big.Int {
	pivot := new(big.Int).Set(table[leave][enter])
	var t, u big.Int
	for i, line := range table {
		if i == leave {
			continue
		}
		for k, v := range line {
			if k != enter {
				v.QuoRem(t.Sub(t.Mul(v, pivot), u.Mul(line[enter], table[leave][k])), det, &u)
			}
		}
		line[enter].Neg(line[enter])
	}
	table[leave][enter].Set(det)
	return pivot
}

// prices reads y off the costs of the artificial unknowns, which are zero within the basis.
func prices(costs matrix.Vector, outside []int, h matrix.Vector, det *big.Int) matrix.Vector {
	y := matrix.NewVector(len(h))
	for k, unknown := range outside {
		if unknown >= len(outside) {
			y[unknown-len(outside)].Set(costs[k])
		}
	}
	for i, v := range y {
		v.Sub(v, det)
		if h[i].Sign() < 0 {
			v.Neg(v)
		}
	}
	return y.Primitive()
}
