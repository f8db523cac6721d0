package matrix

import "math/big"

// Vector is a vector of integers.
type Vector []*big.Int

// NewVector returns n zeros.
func NewVector(n int) Vector {
	store := make([]big.Int, n)
	x := make(Vector, n)
	for i := range x {
		x[i] = &store[i]
	}
	return x
}

// Support returns the indices of the nonzero entries.
func (x Vector) Support() []int {
	var support []int
	for i, v := range x {
		if v.Sign() != 0 {
			support = append(support, i)
		}
	}
	return support
}

// InOrthant reports whether x ≥ 0 and x ≠ 0.
func (x Vector) InOrthant() bool {
	positive := false
	for _, v := range x {
		if v.Sign() < 0 {
			return false
		}
		positive = positive || v.Sign() > 0
	}
	return positive
}

// Dot returns xᵀy.
func (x Vector) Dot(y Vector) *big.Int {
	var sum, t big.Int
	for i, v := range x {
		sum.Add(&sum, t.Mul(v, y[i]))
	}
	return &sum
}

// Primitive divides x by the greatest common divisor of its entries, in place.
func (x Vector) Primitive() Vector {
	var g big.Int
	for _, v := range x {
		if g.GCD(nil, nil, &g, v).Cmp(one) == 0 {
			return x
		}
	}
	for _, v := range x {
		if v.Sign() != 0 {
			v.Quo(v, &g)
		}
	}
	return x
}

// RowDot returns Σ numerator(i, index[k])·x[k].
func (a *Sym) RowDot(i int, index []int, x Vector) *big.Int {
	var sum, t, u big.Int
	for k, j := range index {
		if x[k].Sign() != 0 {
			sum.Add(&sum, t.Mul(a.Num(i, j, &u), x[k]))
		}
	}
	return &sum
}

// Value returns xᵀAx.
func (a *Sym) Value(x Vector) *big.Rat {
	support := x.Support()
	packed := make(Vector, len(support))
	for k, i := range support {
		packed[k] = x[i]
	}
	sum := new(big.Int)
	for _, i := range support {
		row := a.RowDot(i, support, packed)
		sum.Add(sum, row.Mul(row, x[i]))
	}
	return new(big.Rat).SetFrac(sum, a.den)
}

// Inner returns Σ A_ij·B_ij.
func (a *Sym) Inner(b *Sym) *big.Rat {
	var sum, t, u big.Int
	for i := range a.n {
		for j := range a.n {
			sum.Add(&sum, t.Mul(a.Num(i, j, &t), b.Num(i, j, &u)))
		}
	}
	return new(big.Rat).SetFrac(&sum, t.Mul(a.den, b.den))
}

// Common returns the numerators of the fractions over their least common denominator, and that.
func Common(fractions []*big.Rat) (Vector, *big.Int) {
	x, den := NewVector(len(fractions)), big.NewInt(1)
	for _, v := range fractions {
		LCM(den, v.Denom())
	}
	for i, v := range fractions {
		x[i].Mul(x[i].Quo(den, v.Denom()), v.Num())
	}
	return x, den
}
