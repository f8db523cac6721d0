// Package polyhedral holds polyhedral cones and quadratic programs exactly (problem.go), and
// the nodes of a proof that a quadratic form is nonnegative on a cone, with the conditions of
// its rules (node.go, rules.go). quadratic.go and region.go do the same for the sparse nodes of a program.
// The solver and the checker share it, and it uses integers only.
package polyhedral

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/big"
	"strconv"

	"copos/internal/trusted/matrix"
)

// A Row says Lower ≤ Σ Values[k]·x[Index[k]] ≤ Upper. A nil side does not constrain.
// The indices increase, and no value is zero.
type Row struct {
	Index        []int
	Values       []*big.Rat
	Lower, Upper *big.Rat
}

// NewRow returns the row with the given coefficients.
func NewRow(coefficients []*big.Rat, lower, upper *big.Rat) Row {
	r := Row{Lower: lower, Upper: upper}
	for i, v := range coefficients {
		if v != nil && v.Sign() != 0 {
			r.Index, r.Values = append(r.Index, i), append(r.Values, v)
		}
	}
	return r
}

// Bound returns the row of one variable.
func Bound(i int, lower, upper *big.Rat) Row {
	return Row{[]int{i}, []*big.Rat{big.NewRat(1, 1)}, lower, upper}
}

// A Polyhedron is the x that meet its rows. It is a cone if all their sides are zero.
type Polyhedron struct {
	Variables int
	Rows      []Row
	// Integers lists the variables of a program that must be integers, in increasing order.
	Integers []int
}

func side(v *big.Rat) string {
	if v == nil {
		return "none"
	}
	return v.RatString()
}

// Text returns the canonical text.
func (p *Polyhedron) Text() []byte {
	text := fmt.Appendln(nil, "variables", p.Variables)
	for _, r := range p.Rows {
		text = fmt.Append(text, "row ", side(r.Lower), " ", side(r.Upper))
		for k, i := range r.Index {
			text = strconv.AppendInt(append(text, ' '), int64(i+1), 10)
			text = append(append(text, ' '), r.Values[k].RatString()...)
		}
		text = append(text, '\n')
	}
	for _, i := range p.Integers {
		text = fmt.Appendln(text, "integer", i+1)
	}
	return text
}

// Digest returns the SHA-256 of a canonical text, in hexadecimal.
func Digest(text []byte) string {
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}

// form returns sign·(row·x − side·t) in coprime integers. t is the coordinate after x, if there is one.
func (r Row) form(length int, side *big.Rat, sign int64) Supported {
	entries, index := append(r.Values[:len(r.Values):len(r.Values)], new(big.Rat).Neg(side)), append(r.Index[:len(r.Index):len(r.Index)], length-1)
	values, _ := matrix.Common(entries)
	x := matrix.NewVector(length)
	for k, i := range index {
		x[i].Add(x[i], values[k].Mul(values[k], big.NewInt(sign)))
	}
	return NewSupported(x)
}

func (p *Polyhedron) root(length int, forms []Supported) *Node {
	n := whole(length)
	for _, r := range p.Rows {
		if r.Lower != nil && r.Upper != nil && r.Lower.Cmp(r.Upper) == 0 {
			n = n.Restrict(r.form(length, r.Lower, 1))
			continue
		}
		if r.Lower != nil {
			forms = append(forms, r.form(length, r.Lower, 1))
		}
		if r.Upper != nil {
			forms = append(forms, r.form(length, r.Upper, -1))
		}
	}
	n.Forms, n.Roles = forms, make([]Role, len(forms))
	return n
}

// Root returns the root of a polyhedron that is a cone.
func (p *Polyhedron) Root() *Node { return p.root(p.Variables, nil) }

// Homogeneous returns the root of the cone of the (x, t) with t ≥ 0 that meet the rows, with their sides times t.
// Its first form is t.
func (p *Polyhedron) Homogeneous() *Node {
	return p.root(p.Variables+1, []Supported{Unit(p.Variables+1, p.Variables)})
}

// A Program is to find the least, or the greatest, of ½xᵀHx + fᵀx + Constant on a polyhedron.
type Program struct {
	Polyhedron
	// H has no fill: what it does not store is zero.
	H        *matrix.Sym `json:"-"`
	F        []*big.Rat
	Constant *big.Rat
	Maximize bool
}

// Text returns the canonical text, without the sense.
func (p *Program) Text() []byte {
	text := fmt.Appendln(p.Polyhedron.Text(), "constant", p.Constant.RatString())
	for i, f := range p.F {
		if f.Sign() != 0 {
			text = fmt.Appendln(text, "f", i+1, f.RatString())
		}
	}
	for i, j := range p.H.Stored {
		if p.H.Sign(i, j) != 0 {
			text = fmt.Appendln(text, "H", i+1, j+1, p.H.At(i, j).RatString())
		}
	}
	return text
}

// Sense returns "minimize" or "maximize".
func (p *Program) Sense() string {
	if p.Maximize {
		return "maximize"
	}
	return "minimize"
}

// Lowered returns the matrix of q − γ·t², where t is the last coordinate.
func Lowered(q *matrix.Sym, gamma *big.Rat) *matrix.Sym {
	last := q.Order() - 1
	return matrix.FromInts(last+1, new(big.Int).Mul(q.Den(), gamma.Denom()), func(i, j int, z *big.Int) *big.Int {
		z.Mul(q.Num(i, j, z), gamma.Denom())
		if j == last {
			z.Sub(z, new(big.Int).Mul(gamma.Num(), q.Den()))
		}
		return z
	})
}

// Widened returns the row with each side moved outwards.
func (r Row) Widened(by *big.Rat) Row {
	if r.Lower != nil {
		r.Lower = new(big.Rat).Sub(r.Lower, by)
	}
	if r.Upper != nil {
		r.Upper = new(big.Rat).Add(r.Upper, by)
	}
	return r
}
