package family

import (
	"cmp"
	"maps"
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A builder puts a sparse program together.
type builder struct {
	polyhedral.Program
	hessian map[[2]int]int64
	bounds  []polyhedral.Row
}

// A sum holds the coefficient of each variable.
type sum map[int]*big.Rat

func whole(v int64) *big.Rat { return big.NewRat(v, 1) }

func hundredths(v int64) *big.Rat { return big.NewRat(v, 100) }

// variable adds one with its cost. Either bound may be nil.
func (b *builder) variable(cost, lower, upper *big.Rat) int {
	if b.F = append(b.F, cost); lower != nil || upper != nil {
		b.bounds = append(b.bounds, polyhedral.Bound(b.Variables, lower, upper))
	}
	b.Variables++
	return b.Variables - 1
}

func (b *builder) integer(cost, lower, upper *big.Rat) int {
	b.Integers = append(b.Integers, b.Variables)
	return b.variable(cost, lower, upper)
}

// product adds c·x_i·x_j to the objective.
func (b *builder) product(i, j int, c int64) {
	if b.hessian == nil {
		b.hessian = map[[2]int]int64{}
	}
	if i == j {
		c *= 2
	}
	b.hessian[[2]int{max(i, j), min(i, j)}] += c
}

func (b *builder) row(lower *big.Rat, terms sum, upper *big.Rat) {
	r := polyhedral.Row{Lower: lower, Upper: upper}
	for _, i := range slices.Sorted(maps.Keys(terms)) {
		if terms[i].Sign() != 0 {
			r.Index, r.Values = append(r.Index, i), append(r.Values, terms[i])
		}
	}
	b.Rows = append(b.Rows, r)
}

func (b *builder) program() *polyhedral.Program {
	var entries []matrix.Entry
	for _, key := range slices.SortedFunc(maps.Keys(b.hessian), func(u, v [2]int) int { return cmp.Or(u[0]-v[0], u[1]-v[1]) }) {
		entries = append(entries, matrix.Entry{I: key[0], J: key[1], Value: big.NewInt(b.hessian[key])})
	}
	b.H, b.Rows, b.Constant = matrix.FromEntries(b.Variables, big.NewInt(1), entries), append(b.Rows, b.bounds...), cmp.Or(b.Constant, new(big.Rat))
	return &b.Program
}
