package oracle

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

func dot(x, y []*big.Rat) *big.Rat {
	sum := new(big.Rat)
	for i, v := range x {
		sum.Add(sum, new(big.Rat).Mul(v, y[i]))
	}
	return sum
}

func zeros(n int) []*big.Rat { return slices.Repeat([]*big.Rat{new(big.Rat)}, n) }

func entries(r polyhedral.Row, n int) []*big.Rat {
	all := zeros(n)
	for k, i := range r.Index {
		all[i] = r.Values[k]
	}
	return all
}

// moved returns (side + shift)·factor, or nil.
func moved(side, shift, factor *big.Rat) *big.Rat {
	if side == nil {
		return nil
	}
	sum := new(big.Rat).Add(side, shift)
	return sum.Mul(sum, factor)
}

// substituted returns the program in y, where x is the origin plus y_k times column k.
func substituted(p *polyhedral.Program, origin []*big.Rat, columns [][]*big.Rat) *polyhedral.Program {
	image := func(x []*big.Rat) (y []*big.Rat) {
		for i := range x {
			row := zeros(len(x))
			for j := range x {
				row[j] = p.H.At(i, j)
			}
			y = append(y, dot(row, x))
		}
		return y
	}
	q, one := &polyhedral.Program{Polyhedron: polyhedral.Polyhedron{Variables: len(columns)}, Maximize: p.Maximize}, big.NewRat(1, 1)
	q.Constant = moved(p.Constant, dot(p.F, origin), one)
	q.Constant.Add(q.Constant, moved(dot(origin, image(origin)), new(big.Rat), big.NewRat(1, 2)))
	var packed []*big.Rat
	for k, column := range columns {
		own := image(column)
		q.F = append(q.F, moved(dot(p.F, column), dot(origin, own), one))
		for _, other := range columns[:k+1] {
			packed = append(packed, dot(other, own))
		}
	}
	numerators, den := matrix.Common(packed)
	q.H = matrix.FromInts(len(columns), den, func(i, j int, z *big.Int) *big.Int { return z.Set(numerators[matrix.Packed(i, j)]) })
	for _, r := range p.Rows {
		given, row := entries(r, p.Variables), zeros(len(columns))
		for k, column := range columns {
			row[k] = dot(given, column)
		}
		shift := dot(given, origin)
		shift.Neg(shift)
		q.Rows = append(q.Rows, polyhedral.NewRow(row, moved(r.Lower, shift, one), moved(r.Upper, shift, one)))
	}
	return q
}

// Rewritten returns a program with the same minimum: with slack variables, repeated and implied rows, other units and
// another order. Unless it is a cone, it also gets another origin, and with bounded some far bounds.
func Rewritten(p *polyhedral.Program, seed uint64, cone, bounded bool) *polyhedral.Program {
	r, zero, one := rand.New(rand.NewPCG(seed, 9)), new(big.Rat), big.NewRat(1, 1)
	power := func(most int64) *big.Rat {
		return new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(r.Int64N(most+1)*r.Int64N(2)), nil))
	}
	unit := func() *big.Rat { return new(big.Rat).Quo(power(9), power(9)) }
	n, rows := p.Variables, slices.Clone(p.Rows)
	for range r.IntN(3) * min(len(rows), 1) {
		a, b := p.Rows[r.IntN(len(p.Rows))], p.Rows[r.IntN(len(p.Rows))]
		if rows = append(rows, a); a.Lower != nil && b.Lower != nil {
			sum := entries(a, n)
			for i, v := range entries(b, n) {
				sum[i] = moved(sum[i], v, one)
			}
			rows = append(rows, polyhedral.NewRow(sum, moved(a.Lower, b.Lower, one), nil))
		}
	}
	for i := range n {
		if far := new(big.Rat).Mul(power(6), big.NewRat(1e6, 1)); bounded && r.IntN(2) == 0 {
			rows = append(rows, polyhedral.Bound(i, new(big.Rat).Neg(far), far))
		}
	}
	total := n
	for k, row := range rows {
		if row.Lower != nil && row.Upper == nil && r.IntN(4) == 0 {
			rows[k] = polyhedral.Row{Lower: row.Lower, Upper: row.Lower, Index: append(slices.Clip(row.Index), total), Values: append(slices.Clip(row.Values), big.NewRat(-1, 1))}
			rows = append(rows, polyhedral.Bound(total, zero, nil))
			total++
		}
	}
	wide := &polyhedral.Program{Polyhedron: polyhedral.Polyhedron{Variables: total}, F: slices.Concat(p.F, zeros(total-n)), Constant: p.Constant}
	wide.H = matrix.FromInts(total, p.H.Den(), func(i, j int, z *big.Int) *big.Int {
		if i < n {
			return p.H.Num(i, j, z)
		}
		return z.SetInt64(0)
	})
	for _, k := range r.Perm(len(rows)) {
		factor, row := unit(), entries(rows[k], total)
		for i, v := range row {
			row[i] = moved(v, zero, factor)
		}
		wide.Rows = append(wide.Rows, polyhedral.NewRow(row, moved(rows[k].Lower, zero, factor), moved(rows[k].Upper, zero, factor)))
	}
	origin, columns := zeros(total), make([][]*big.Rat, total)
	for k, i := range r.Perm(total) {
		if columns[k] = slices.Insert(zeros(total-1), i, unit()); !cone {
			origin[i] = moved(power(9), zero, big.NewRat(r.Int64N(3)-1, 1))
		}
	}
	return substituted(wide, origin, columns)
}
