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

// Definiteness classifies A by fraction-free symmetric elimination. For an
// indefinite A it also returns the positive pivots, and last the index that failed.
func (a *Sym) Definiteness() (Definiteness, []int) {
	s := make([]big.Int, Packed(a.n, 0))
	var t, u big.Int
	for i := range a.n {
		for j := range i + 1 {
			s[Packed(i, j)].Set(a.Num(i, j, &t))
		}
	}
	class, last := Definite, one
	var pivots []int
	for p := range a.n {
		pivot := &s[Packed(p, p)]
		if pivot.Sign() < 0 {
			return Indefinite, append(pivots, p)
		}
		if pivot.Sign() == 0 {
			for k := p + 1; k < a.n; k++ {
				if s[Packed(k, p)].Sign() != 0 {
					return Indefinite, append(pivots, p)
				}
			}
			class = Semidefinite
			continue
		}
		for i := p + 1; i < a.n; i++ {
			for j := p + 1; j <= i; j++ {
				e := &s[Packed(i, j)]
				t.Sub(t.Mul(e, pivot), u.Mul(&s[Packed(i, p)], &s[Packed(j, p)]))
				e.QuoRem(&t, last, &u)
			}
		}
		pivots, last = append(pivots, p), pivot
	}
	return class, nil
}
