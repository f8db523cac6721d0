package matrix

import "math/big"

// Definiteness orders symmetric matrices by the sign of their least eigenvalue.
type Definiteness int

// The least eigenvalue is negative, zero or positive.
const (
	Indefinite Definiteness = iota
	Semidefinite
	Definite
)

// Columns yields each index p in turn, with the column of the numerators' Schur complement from its diagonal down.
// That is scaled by the latest positive pivot before it, which keeps it in integers. Only those pivots are eliminated.
func (a *Sym) Columns(yield func(p int, column Vector) bool) {
	columns, last := make([]Vector, a.n), one
	for j := range columns {
		columns[j] = NewVector(a.n - j)
		for k, v := range columns[j] {
			v.Set(a.Num(j+k, j, v))
		}
	}
	var t, u big.Int
	for p, column := range columns {
		if !yield(p, column) {
			return
		} else if column[0].Sign() <= 0 {
			continue
		}
		for j, later := range columns[p+1:] {
			for k, v := range later {
				t.Sub(t.Mul(v, column[0]), u.Mul(column[1+j], column[1+j+k]))
				v.QuoRem(&t, last, &u)
			}
		}
		last = column[0]
	}
}

// Definiteness classifies A by its Columns. For an indefinite A it also returns the positive pivots, and last the index that failed.
func (a *Sym) Definiteness() (Definiteness, []int) {
	class := Definite
	var pivots []int
	for p, column := range a.Columns {
		switch {
		case column[0].Sign() > 0:
			pivots = append(pivots, p)
		case len(column.Support()) > 0:
			return Indefinite, append(pivots, p)
		default:
			class = Semidefinite
		}
	}
	return class, nil
}
