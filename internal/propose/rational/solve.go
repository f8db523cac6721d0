package rational

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"copos/internal/trusted/matrix"
)

// From largeOrder on, up to one equation too many in spareShare is mixed into the others, which is quicker than to
// find those that are not needed. Each equation takes in mixed of them.
const largeOrder, spareShare, mixed = 1000, 16, 8

// squareOf returns copies of as many equations as there are unknowns, which say as much as all unless it is unlucky.
func squareOf(rows []matrix.Vector, unknowns int) (square []matrix.Vector) {
	places, spare := matrix.All(unknowns), rows[min(unknowns, len(rows)):]
	if unknowns < largeOrder || len(rows) < unknowns || len(spare)*spareShare > unknowns {
		places, spare = Independent(rows, unknowns), nil
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, k := range places {
		row := Combine(one, rows[k], new(big.Int), rows[k])
		for range min(mixed, mixed*len(spare)) {
			other, factor := spare[random.IntN(len(spare))], big.NewInt(random.Int64N(7)-3)
			for _, c := range other.Support() {
				row[c].Add(row[c], new(big.Int).Mul(factor, other[c]))
			}
		}
		square = append(square, row)
	}
	return square
}

// Solve returns the w with rows·(w, −1) = 0, as numerators followed by their positive denominator.
// It returns nil unless it finds that there is just one.
func Solve(rows []matrix.Vector, unknowns int) matrix.Vector {
	square := squareOf(rows, unknowns)
	if len(square) < unknowns {
		return nil
	}
	for _, row := range square {
		row[unknowns].Neg(row[unknowns])
	}
	w := matrix.Kernel(square, unknowns+1)
	if w[unknowns].Sign() == 0 {
		return nil
	}
	signed := append(slices.Clone(w[:unknowns]), new(big.Int).Neg(w[unknowns]))
	if slices.ContainsFunc(rows, func(row matrix.Vector) bool { return row.Dot(signed).Sign() != 0 }) {
		return nil
	}
	return w
}

// Independent returns the places of rows whose first columns are independent, the earliest first.
// It works modulo a prime, and so may, very rarely, return fewer than there are.
func Independent(rows []matrix.Vector, columns int) (places []int) {
	equations := make([]Equation, len(rows))
	for k, row := range rows {
		q := &equations[k]
		for _, c := range row[:columns].Support() {
			q.Index, q.Values, q.Sizes = append(q.Index, c), append(q.Values, row[c]), append(q.Sizes, 0)
		}
	}
	e := newElimination(equations, columns)
	for k := 0; k < len(rows) && len(places) < columns; k++ {
		if len(e.rows[k]) > 0 {
			e.eliminate(k)
			places = append(places, k)
		}
	}
	return places
}
