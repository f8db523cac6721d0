// Package convex solves sparse convex programs, linear ones included, with the steps that prove it.
//
// curvature.go shows that an objective is convex, or lowers it to one that is. model.go and scaled.go pass a program
// to the interior-point method of package sparse, exact.go makes its iterates exact, and solve.go drives that.
// feasible.go has the programs that show infeasibility and unboundedness, and conflict.go narrows the first down.
package convex

import (
	"math/big"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A bound is the tightest side of a variable. Its row has the given signed number, and its function the given slope.
type bound struct {
	value *big.Rat
	row   int
	slope *big.Int
}

// A row has several variables. It is in integers, as are its sides, of which the lower comes first and either may be nil.
type row struct {
	polyhedral.Affine
	number int
	sides  [2]*big.Int
	// factors are what it is larger by than the function of each side.
	factors [2]*big.Int
}

func (r *row) equal() bool {
	return r.sides[0] != nil && r.sides[1] != nil && r.sides[0].Cmp(r.sides[1]) == 0
}

// signs are those of a lower and an upper side.
var signs = [2]int{1, -1}

// A model is a polyhedron, sorted into bounds and rows.
type model struct {
	n      int
	bounds [][2]*bound
	rows   []row
	// broken is the signed number of a row without variables that does not hold, or 0.
	broken int
	// springs are those of the objective's Curvature.
	springs map[int]int
}

func newModel(region polyhedral.Region) *model {
	m := &model{n: region.Variables, bounds: make([][2]*bound, region.Variables)}
	for k := range region.Count() {
		m.add(k+1, region.Row(k))
	}
	return m
}

func (m *model) add(number int, given polyhedral.Row) {
	var functions [2]polyhedral.Affine
	r, common, size := row{number: number}, big.NewInt(1), len(given.Index)
	for s, sign := range signs {
		functions[s], r.factors[s] = given.Side(sign)
		g := functions[s]
		switch {
		case r.factors[s] == nil:
		case size == 0 && g.Values[0].Sign() < 0:
			m.broken = sign * number
		case size == 1:
			b := &bound{new(big.Rat).SetFrac(new(big.Int).Neg(g.Values[1]), g.Values[0]), sign * number, new(big.Int).Abs(g.Values[0])}
			if place := &m.bounds[g.Index[0]][(1-g.Values[0].Sign())/2]; *place == nil || b.value.Cmp((*place).value) == g.Values[0].Sign() {
				*place = b
			}
		default:
			matrix.LCM(common, r.factors[s])
		}
	}
	if size < 2 || given.Lower == nil && given.Upper == nil {
		return
	}
	for s, g := range functions {
		if r.factors[s] == nil {
			continue
		}
		r.factors[s] = new(big.Int).Quo(common, r.factors[s])
		factor := new(big.Int).Mul(r.factors[s], big.NewInt(int64(signs[s])))
		for _, v := range g.Values {
			v.Mul(v, factor)
		}
		r.Affine, r.sides[s] = polyhedral.Affine{Index: given.Index, Values: g.Values[:size]}, g.Values[size].Neg(g.Values[size])
	}
	m.rows = append(m.rows, r)
}

// fixed returns the value of a variable whose bounds meet, or nil.
func (m *model) fixed(i int) *big.Rat {
	if b := m.bounds[i]; b[0] != nil && b[1] != nil && b[0].value.Cmp(b[1].value) == 0 {
		return b[0].value
	}
	return nil
}

// holds reports whether x, which ends in its denominator, is feasible.
func (m *model) holds(x matrix.Vector) bool {
	var left, right big.Int
	for i, both := range m.bounds {
		for s, b := range both {
			if b != nil && left.Mul(x[i], b.value.Denom()).Cmp(right.Mul(b.value.Num(), x[m.n])) == -signs[s] {
				return false
			}
		}
	}
	for _, r := range m.rows {
		value := r.At(x)
		for s, side := range r.sides {
			if side != nil && value.Cmp(right.Mul(side, x[m.n])) == -signs[s] {
				return false
			}
		}
	}
	return m.broken == 0
}
