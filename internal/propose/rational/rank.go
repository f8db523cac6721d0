package rational

import (
	"math"
	"math/big"
	"slices"
	"sync/atomic"

	"copos/internal/propose/forkjoin"
	"copos/internal/trusted/polyhedral"
)

// Spanning returns independent rows that span all the given ones, whose rank is known to be at most most. Their right sides are ignored.
// Unless it is stopped, that is exact: rows that are independent modulo a prime are independent, and a kernel that
// is multiplied out shows that there are no more.
func Spanning(rows []Equation, columns, most int, stopped func() bool) (spanning []Equation) {
	rows = homogeneous(rows)
	pivots, _ := eliminateAll(rows, columns, stopped)
	for _, p := range pivots {
		spanning = append(spanning, rows[p.equation])
	}
	if len(pivots) == min(len(rows), most) {
		return spanning
	}
	turned := homogeneous(transposed(rows, columns))
	used := len(slices.DeleteFunc(slices.Clone(turned), func(q Equation) bool { return q.Index == nil }))
	if len(rows) < used {
		others, _ := eliminateAll(turned, len(rows), stopped)
		if len(others) == len(pivots) && kernelLifts(turned, len(rows), others, stopped) {
			return spanning
		}
	} else if kernelLifts(rows, columns, pivots, stopped) {
		return spanning
	}
	// The prime divides a minor.
	spanning = nil
	kernel := Nullspace(nil, columns)
	for k := 0; k < len(rows) && !stopped(); k++ {
		row := polyhedral.Supported{X: Spread(rows[k].Values, columns, rows[k].Index), Support: slices.Sorted(slices.Values(rows[k].Index))}
		if !kernel.Vanishes(row) {
			kernel, spanning = kernel.Restrict(row), append(spanning, rows[k])
		}
	}
	return spanning
}

// homogeneous returns the rows with zero on the right, and no preference among their pivots.
func homogeneous(rows []Equation) []Equation {
	rows, zero := slices.Clone(rows), new(big.Int)
	for k := range rows {
		rows[k].Right, rows[k].Sizes = zero, make([]float64, len(rows[k].Index))
	}
	return rows
}

func transposed(rows []Equation, columns int) []Equation {
	turned := make([]Equation, columns)
	for r, q := range rows {
		for k, c := range q.Index {
			turned[c].Index, turned[c].Values = append(turned[c].Index, r), append(turned[c].Values, q.Values[k])
		}
	}
	return turned
}

// kernelLifts reports whether each column that has no pivot is a combination of those that have.
func kernelLifts(rows []Equation, columns int, pivots []pivot, stopped func() bool) bool {
	open := make([]bool, columns)
	for _, q := range rows {
		for _, c := range q.Index {
			open[c] = true
		}
	}
	for _, p := range pivots {
		open[p.unknown] = false
	}
	var failed atomic.Bool
	forkjoin.Each(columns, func(c int) {
		if !open[c] || failed.Load() {
			return
		}
		x := correctBy(rows, pivots, Unit(columns, c), math.MaxInt32, stopped)
		misses := func(q Equation) bool {
			var sum, product big.Int
			for k, i := range q.Index {
				sum.Add(&sum, product.Mul(q.Values[k], x[i]))
			}
			return sum.Sign() != 0
		}
		if x == nil || x[c].Sign() == 0 || slices.ContainsFunc(rows, misses) {
			failed.Store(true)
		}
	})
	return !failed.Load()
}
