package family

import (
	"math/big"

	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// product returns the matrix of the form (uᵀx)·(vᵀx), times 2.
func product(u, v []int64) *matrix.Sym {
	return matrix.FromInt64(len(u), func(i, j int) int64 { return u[i]*v[j] + u[j]*v[i] })
}

// Burer returns Burer's form of a random quadratic program over x ≥ 0, with equations and binary variables. Its first row
// stands for the constant 1, and each binary variable has a slack in the last rows. The minimum is minus that of the quadratic program.
// It needs order > 1 + 2·binaries, or equality with no equation.
func Burer(order, equations, binaries int, seed uint64) Program {
	const spread = 9
	r := source(seed)
	p := Program{F: []*matrix.Sym{matrix.FromInt64(order, func(int, int) int64 { return r.Int64N(2*spread+1) - spread })}}
	add := func(f *matrix.Sym, cost int64) {
		p.F, p.Objective = append(p.F, f), append(p.Objective, big.NewRat(cost, 1))
	}
	unit := func(places ...int) []int64 {
		v := make([]int64, order)
		for _, i := range places {
			v[i] = 1
		}
		return v
	}
	equation := func(a []int64, b int64) {
		add(product(unit(0), a), 2*b)
		add(product(a, a), 2*b*b)
	}
	add(product(unit(0), unit(0)), 2)
	point := make([]int64, order)
	for i := 1; i < order; i++ {
		point[i] = r.Int64N(4)
	}
	for i := 1; i <= binaries; i++ {
		point[i], point[order-i] = point[i]%2, 1-point[i]%2
		equation(unit(i, order-i), 1)
		rest := unit(0)
		rest[i] = -1
		add(product(unit(i), rest), 0)
	}
	for k := range equations {
		a := make([]int64, order)
		for i := 1; i < order; i++ {
			if a[i] = r.Int64N(7) - 3; k == 0 {
				a[i] = 1 + r.Int64N(5)
			}
		}
		equation(a, dot(a, point))
	}
	return p
}

// Counts returns BᵀB for random rows of 0 and 1. With groups of at least 2 columns each row has one 1 in each group,
// and otherwise each entry is 1 with the given probability.
func Counts(order, rows, group int, density float64, seed uint64) *matrix.Sym {
	r, sum := source(seed), matrix.NewSum(order)
	for range rows {
		x := matrix.NewVector(order)
		for i := 0; i < order; i += max(group, 1) {
			if group > 1 {
				x[i+r.IntN(min(group, order-i))].SetInt64(1)
			} else if r.Float64() < density {
				x[i].SetInt64(1)
			}
		}
		if x.InOrthant() {
			sum.Add(rational.NewTerm(big.NewRat(1, 1), x))
		}
	}
	return sum.Matrix()
}
