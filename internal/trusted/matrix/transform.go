package matrix

import (
	"math/big"
	"slices"
)

// Sub returns the principal submatrix on the given distinct indices, in their order.
func (a *Sym) Sub(index []int) *Sym {
	if len(index) == a.n && slices.IsSorted(index) {
		return a
	} else if len(index) == a.n && a.start != nil && a.n >= staysSparse {
		return a.permuted(index)
	}
	return FromInts(len(index), a.den, func(i, j int, z *big.Int) *big.Int { return a.Num(index[i], index[j], z) })
}

// Affine returns scale·A + shift·E, where E is all ones.
func (a *Sym) Affine(scale, shift *big.Rat) *Sym {
	den := new(big.Int).Mul(a.den, scale.Denom())
	add := new(big.Int).Mul(den, shift.Num())
	mul := new(big.Int).Mul(scale.Num(), shift.Denom())
	entry := func(z, v *big.Int) *big.Int { return z.Add(z.Mul(v, mul), add) }
	den.Mul(den, shift.Denom())
	if a.start != nil && a.n >= staysSparse {
		return a.mapSparse(den, entry).Reduced()
	}
	return FromInts(a.n, den, func(i, j int, z *big.Int) *big.Int { return entry(z, a.Num(i, j, z)) }).Reduced()
}

// PlusIdentity returns A + c·I.
func (a *Sym) PlusIdentity(c *big.Rat) *Sym {
	add := new(big.Int).Mul(a.den, c.Num())
	return FromInts(a.n, new(big.Int).Mul(a.den, c.Denom()), func(i, j int, z *big.Int) *big.Int {
		z.Mul(a.Num(i, j, z), c.Denom())
		if i == j {
			z.Add(z, add)
		}
		return z
	}).Reduced()
}

// Minus returns A − B.
func (a *Sym) Minus(b *Sym) *Sym {
	var t big.Int
	return FromInts(a.n, new(big.Int).Mul(a.den, b.den), func(i, j int, z *big.Int) *big.Int {
		return z.Sub(z.Mul(a.Num(i, j, z), b.den), t.Mul(b.Num(i, j, &t), a.den))
	}).Reduced()
}

// Over returns the numerators of A over den. A nil den means 1.
func (a *Sym) Over(den *big.Int) *Sym {
	if den == nil {
		den = one
	}
	return a.divide(one, den)
}

// WithoutPositive returns the paper's S(A): A with its positive off-diagonal
// entries set to zero.
func (a *Sym) WithoutPositive() *Sym {
	return FromInts(a.n, a.den, func(i, j int, z *big.Int) *big.Int {
		if i != j && a.Sign(i, j) > 0 {
			return z.SetInt64(0)
		}
		return a.Num(i, j, z)
	})
}

// Shrink returns A with its diagonal times a positive factor, scaled to coprime integers.
func (a *Sym) Shrink(factor *big.Rat) *Sym {
	return FromInts(a.n, nil, func(i, j int, z *big.Int) *big.Int {
		if i == j {
			return z.Mul(a.Num(i, j, z), factor.Num())
		}
		return z.Mul(a.Num(i, j, z), factor.Denom())
	}).Primitive()
}

// Eliminate returns the Schur complement of the positive entry (p, p), scaled
// to coprime integers. Indices above p move down by one.
func (a *Sym) Eliminate(p int) *Sym {
	var pivot, u, v, product big.Int
	pivot.Set(a.Num(p, p, &u))
	rest := slices.Delete(All(a.n), p, p+1)
	return FromInts(a.n-1, nil, func(i, j int, z *big.Int) *big.Int {
		i, j = rest[i], rest[j]
		z.Mul(a.Num(i, j, &u), &pivot)
		return z.Sub(z, product.Mul(a.Num(i, p, &u), a.Num(j, p, &v)))
	}).Primitive()
}

// Bisect returns VᵀAV, scaled to coprime integers, where V is the identity
// with column p replaced by (e_p + e_q)/2.
func (a *Sym) Bisect(p, q int) *Sym {
	if s := a.small; a.large == nil {
		v := make([]int64, len(s))
		for k, x := range s {
			v[k] = 4 * x
		}
		for k := range a.n {
			v[Packed(p, k)] = 2 * (s[Packed(p, k)] + s[Packed(q, k)])
		}
		v[Packed(p, p)] = s[Packed(p, p)] + 2*s[Packed(p, q)] + s[Packed(q, q)]
		return FromPacked(a.n, v, nil).Primitive()
	}
	return FromInts(a.n, nil, func(i, j int, z *big.Int) *big.Int {
		switch {
		case i == p && j == p:
			z.Lsh(a.long(p, q), 1)
			return z.Add(z.Add(z, a.long(p, p)), a.long(q, q))
		case i == p || j == p:
			k := i + j - p
			return z.Lsh(z.Add(a.long(p, k), a.long(q, k)), 1)
		}
		return z.Lsh(a.long(i, j), 2)
	}).Primitive()
}

// PlusLinear returns A + (ceᵀ + ecᵀ)/2, whose form on the simplex is xᵀAx + cᵀx.
func (a *Sym) PlusLinear(c []*big.Rat) *Sym {
	x, den := Common(c)
	return a.Minus(FromInts(a.n, den.Lsh(den, 1), func(i, j int, z *big.Int) *big.Int { return z.Neg(z.Add(x[i], x[j])) }))
}

// Lower caps the numerators at w_i·w_j, and those of the diagonal at d_i. It divides them
// by a positive unit, rounds them down, and scales them to coprime integers.
func (a *Sym) Lower(unit *big.Rat, w, d Vector) *Sym {
	var limit big.Int
	return FromInts(a.n, nil, func(i, j int, z *big.Int) *big.Int {
		v := a.Num(i, j, z)
		limit.Mul(w[i], w[j])
		if i == j {
			limit.Set(d[i])
		}
		if limit.Cmp(v) < 0 {
			v = &limit
		}
		return z.Div(z.Mul(v, unit.Denom()), unit.Num())
	}).Primitive()
}
