package matrix

import (
	"math"
	"math/big"
)

// liftingOrder is the order from which p-adic lifting beats elimination.
const liftingOrder = 7

// Stationary returns the z on the indices (I, j) with (Az)_I = 0 and z_j > 0.
// It returns nil if it finds none, which needs a singular A_II.
func (a *Sym) Stationary(index []int, j int) Vector {
	return lastPositive(Kernel(a.rows(index, j), len(index)+1))
}

// ShortStationary is Stationary that may give up on a z of more than so many bits.
func (a *Sym) ShortStationary(index []int, j, bits int) Vector {
	return lastPositive(lift(a.rows(index, j), bits))
}

func lastPositive(z Vector) Vector {
	if z == nil || z[len(z)-1].Sign() <= 0 {
		return nil
	}
	return z
}

// rows returns the numerators in the rows I and the columns (I, j).
func (a *Sym) rows(index []int, j int) []Vector {
	k := len(index)
	rows := make([]Vector, k)
	for r, i := range index {
		rows[r] = NewVector(k + 1)
		for c, l := range index {
			rows[r][c].Set(a.Num(i, l, rows[r][c]))
		}
		rows[r][k].Set(a.Num(i, j, rows[r][k]))
	}
	return rows
}

// Kernel returns a nonzero z with rows·z = 0, whose last nonzero entry is
// positive and as early as can be, or nil if the columns are independent.
// It may overwrite rows.
func Kernel(rows []Vector, columns int) Vector {
	if len(rows) >= liftingOrder && columns == len(rows)+1 {
		if z := lift(rows, math.MaxInt); z != nil {
			return z
		}
	}
	var t, u big.Int
	last := one
	for c := range columns {
		p := c
		for p < len(rows) && rows[p][c].Sign() == 0 {
			p++
		}
		if p >= len(rows) {
			return backSubstitute(rows, c, columns, last)
		}
		rows[c], rows[p] = rows[p], rows[c]
		for _, row := range rows[c+1:] {
			for l := c + 1; l < columns; l++ {
				t.Sub(t.Mul(row[l], rows[c][c]), u.Mul(row[c], rows[c][l]))
				row[l].QuoRem(&t, last, &u)
			}
		}
		last = rows[c][c]
	}
	return nil
}

// backSubstitute expresses column c by the triangular columns before it, whose
// determinant is det. By Cramer's rule every division is exact.
func backSubstitute(rows []Vector, c, columns int, det *big.Int) Vector {
	z := NewVector(columns)
	z[c].Abs(det)
	for r := c - 1; r >= 0; r-- {
		z[r].Neg(z[r].Quo(rows[r][r+1:c+1].Dot(z[r+1:]), rows[r][r]))
	}
	return z.Primitive()
}
