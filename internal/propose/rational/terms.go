package rational

import (
	"math/big"

	"copos/internal/trusted/matrix"
)

// NewTerm returns weight·xxᵀ for x ≠ 0, with coprime entries.
func NewTerm(weight *big.Rat, x matrix.Vector) matrix.Term {
	t := matrix.Term{Index: x.Support()}
	for _, i := range t.Index {
		t.Values = append(t.Values, new(big.Int).Set(x[i]))
	}
	common := new(big.Int).Quo(x[t.Index[0]], t.Values.Primitive()[0])
	t.Weight = new(big.Rat).Mul(weight, new(big.Rat).SetInt(common.Mul(common, common)))
	return t
}

// Less returns A less the terms.
func Less(a *matrix.Sym, terms ...matrix.Term) *matrix.Sym {
	sum := matrix.NewSum(a.Order())
	for _, t := range terms {
		sum.Add(t)
	}
	return a.Minus(sum.Matrix())
}

// Peel returns the term (Ay)(Ay)ᵀ/yᵀAy. A semidefinite A less that is semidefinite, and of
// lower rank. It reports false unless yᵀAy > 0.
func Peel(a *matrix.Sym, y matrix.Vector) (matrix.Term, bool) {
	x := Apply(a, y)
	value := x.Dot(y)
	if value.Sign() <= 0 {
		return matrix.Term{}, false
	}
	return NewTerm(new(big.Rat).SetFrac(one, value.Mul(value, a.Den())), x), true
}

// Outer returns xxᵀ.
func Outer(x matrix.Vector) *matrix.Sym {
	return matrix.FromInts(len(x), nil, func(i, j int, z *big.Int) *big.Int { return z.Mul(x[i], x[j]) })
}

// Embed returns the matrix of order n that is a at the given indices, and zero elsewhere.
func Embed(a *matrix.Sym, n int, index []int) *matrix.Sym {
	place := make([]int, n)
	for k, i := range index {
		place[i] = k + 1
	}
	return matrix.FromInts(n, a.Den(), func(i, j int, z *big.Int) *big.Int {
		if place[i] == 0 || place[j] == 0 {
			return z.SetInt64(0)
		}
		return a.Num(place[i]-1, place[j]-1, z)
	})
}
