package cp

import (
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/propose/rational"
	"copos/internal/propose/subcone"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// greedyOrder is the order up to which pivots are tried to the end. Above it, two are.
const greedyOrder = 12

// direct tries the methods that need no search.
func (b *block) direct() []matrix.Term {
	if terms := dominant(b.a, slices.Repeat(matrix.Vector{big.NewInt(1)}, b.n)); terms != nil {
		return terms
	}
	if terms := b.byPivots(); terms != nil {
		return terms
	}
	return b.byComparison()
}

// byPivots is Cholesky's method, with pivots that leave no negative entry.
func (b *block) byPivots() (terms []matrix.Term) {
	for rest := b.a; rest.Bits() > 0; {
		p := slices.IndexFunc(matrix.All(b.n), func(p int) bool { return staysNonnegative(rest, p) })
		if p < 0 || b.n > greedyOrder && len(terms) == 2 {
			return nil
		}
		t, _ := rational.Peel(rest, rational.Unit(b.n, p))
		terms, rest = append(terms, t), rational.Less(rest, t)
	}
	return terms
}

// staysNonnegative reports whether a_pp > 0, and its Schur complement has no negative entry.
func staysNonnegative(a *matrix.Sym, p int) bool {
	var u, v, x, y big.Int
	for i := range a.Order() {
		for j := 0; j < i && a.Sign(i, p) > 0; j++ {
			if x.Mul(a.Num(i, j, &u), a.Num(p, p, &v)).Cmp(y.Mul(a.Num(i, p, &u), a.Num(j, p, &v))) < 0 {
				return false
			}
		}
	}
	return a.Sign(p, p) > 0
}

// comparison returns a with the opposite signs off the diagonal.
func comparison(a *matrix.Sym) *matrix.Sym {
	return matrix.FromInts(a.Order(), a.Den(), func(i, j int, z *big.Int) *big.Int {
		if i == j {
			return a.Num(i, j, z)
		}
		return z.Neg(a.Num(i, j, z))
	})
}

// dominant factors a nonnegative matrix that is diagonally dominant once it is scaled by
// d > 0, into a term for each pair and one for each index. It returns nil for other a or d.
func dominant(a *matrix.Sym, d matrix.Vector) (terms []matrix.Term) {
	slack := rational.Apply(comparison(a), d)
	if !a.Nonnegative() || len(d.Support()) < len(d) || !d.InOrthant() || slices.ContainsFunc(slack, func(v *big.Int) bool { return v.Sign() < 0 }) {
		return nil
	}
	for i := range d {
		for j := range i {
			if a.Sign(i, j) > 0 {
				weight := new(big.Rat).SetInt(new(big.Int).Mul(d[i], d[j]))
				t := rational.NewTerm(weight.Quo(a.At(i, j), weight), matrix.Vector{d[i], d[j]})
				t.Index = []int{j, i}
				terms = append(terms, t)
			}
		}
	}
	for i, v := range slack {
		if v.Sign() > 0 {
			terms = append(terms, matrix.Term{Weight: new(big.Rat).SetFrac(v, new(big.Int).Mul(d[i], a.Den())), Index: []int{i}, Values: matrix.Vector{big.NewInt(1)}})
		}
	}
	return terms
}

// byComparison factors a if its comparison matrix is semidefinite. Where the pattern
// has no triangle, that is also necessary, and then it gives a separator.
func (b *block) byComparison() []matrix.Term {
	m := comparison(b.a)
	floats := new(dense.Mat).Load(m, b.exp)
	if subcone.MaybeSemidefinite(floats, false) {
		if floats.Cholesky(0) {
			d := slices.Repeat([]float64{1}, b.n)
			floats.SolveCholesky(d)
			for _, bits := range []int{2, 4, 8, 16, 40} {
				if terms := dominant(b.a, dense.Rounded(d, b.exp, bits)); terms != nil {
					return terms
				}
			}
		}
		if d := m.Stationary(matrix.All(b.n-1), b.n-1); d != nil {
			if terms := dominant(b.a, d); terms != nil {
				return terms
			}
		}
	}
	if b.places != nil && b.triangleFree() {
		b.separateBySigns(m)
	}
	return nil
}

func (b *block) triangleFree() bool {
	neighbours := make([]tableau.Set, b.n)
	for i := range neighbours {
		neighbours[i] = tableau.NewSet(b.n, nil)
		for j := range i {
			if b.a.Sign(i, j) == 0 {
				continue
			} else if neighbours[i].Common(neighbours[j]) > 0 {
				return false
			}
			neighbours[i].Add(j)
			neighbours[j].Add(i)
		}
	}
	return true
}

// separateBySigns takes xxᵀ with a minus on the edges, for an x ≥ 0 at which the comparison matrix is negative.
func (b *block) separateBySigns(m *matrix.Sym) {
	x := subcone.LeastVector(m)
	if x == nil || m.Value(x).Sign() >= 0 {
		x = rational.NegativeVector(m)
	}
	for _, v := range x {
		v.Abs(v)
	}
	x = descent.Shorten(m, x)
	b.confirm(matrix.FromInts(b.n, nil, func(i, j int, z *big.Int) *big.Int {
		z.Mul(x[i], x[j])
		if i != j && b.a.Sign(i, j) > 0 {
			z.Neg(z)
		}
		return z
	}))
}
