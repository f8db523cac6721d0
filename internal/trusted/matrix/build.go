package matrix

import (
	"math/big"
	"math/bits"
)

// FromPacked returns the matrix whose numerators, in Packed order, are v. It
// keeps v. A nil den means 1.
func FromPacked(n int, v []int64, den *big.Int) *Sym {
	if den == nil {
		den = one
	}
	var union uint64
	for _, x := range v {
		union |= abs(x)
	}
	a := &Sym{n: n, den: den, bits: bits.Len64(union), small: v}
	if a.bits > SmallBits {
		a.widen(len(v))
	}
	return a
}

// widen moves the first count entries to big integers.
func (a *Sym) widen(count int) {
	a.large = make([]big.Int, len(a.small))
	for k, v := range a.small[:count] {
		a.large[k].SetInt64(v)
	}
	a.small = nil
}

// FromInt64 returns the integer matrix with entries entry(i, j), j ≤ i.
func FromInt64(n int, entry func(i, j int) int64) *Sym {
	v := make([]int64, 0, Packed(n, 0))
	for i := range n {
		for j := range i + 1 {
			v = append(v, entry(i, j))
		}
	}
	return FromPacked(n, v, nil)
}

// FromInts returns the matrix with entries entry(i, j, scratch)/den, j ≤ i.
// It copies each result. A nil den means 1.
func FromInts(n int, den *big.Int, entry func(i, j int, scratch *big.Int) *big.Int) *Sym {
	a := FromPacked(n, make([]int64, Packed(n, 0)), den)
	const slabEntries = 64
	var scratch big.Int
	var slab []big.Word
	for i, k := 0, 0; i < n; i++ {
		for j := 0; j <= i; j, k = j+1, k+1 {
			v := entry(i, j, &scratch)
			a.bits = max(a.bits, v.BitLen())
			if a.bits <= SmallBits {
				a.small[k] = v.Int64()
				continue
			}
			if a.large == nil {
				a.widen(k)
			}
			// Entries share slabs of words, which spares an allocation each.
			words := v.Bits()
			if len(slab) < len(words) {
				slab = make([]big.Word, len(words)*min(len(a.large)-k, slabEntries))
			}
			a.large[k].SetBits(slab[:0:len(words)]).Set(v)
			slab = slab[len(words):]
		}
	}
	return a
}

// LCM sets z to the least common multiple of z and x, both positive.
func LCM(z, x *big.Int) {
	var g big.Int
	if g.Rem(z, x).Sign() != 0 {
		z.Mul(z, g.Quo(x, g.GCD(nil, nil, &g, x)))
	}
}

// Reduced returns the same matrix over its least denominator.
func (a *Sym) Reduced() *Sym {
	g := a.content(a.den)
	return a.divide(g, new(big.Int).Quo(a.den, g))
}

// Primitive returns the integer matrix with coprime entries that is a positive
// multiple of a.
func (a *Sym) Primitive() *Sym {
	g := a.content(new(big.Int))
	if g.Sign() == 0 {
		g = one
	}
	return a.divide(g, one)
}

// content returns the greatest common divisor of start and all numerators.
func (a *Sym) content(start *big.Int) *big.Int {
	if a.large == nil && start.IsUint64() {
		g := start.Uint64()
		for k := 0; k < len(a.small) && g != 1; k++ {
			for v := abs(a.small[k]); v != 0; {
				g, v = v, g%v
			}
		}
		return new(big.Int).SetUint64(g)
	}
	g := new(big.Int).Set(start)
	if a.start != nil && len(a.large) < Packed(a.n, 0) {
		g.GCD(nil, nil, g, a.fill)
	}
	var scratch, rest big.Int
	for k := 0; k < len(a.large) && g.Cmp(one) != 0; k++ {
		if g.Sign() == 0 {
			g.Abs(&a.large[k])
		} else if scratch.QuoRem(&a.large[k], g, &rest); rest.Sign() != 0 {
			g.GCD(nil, nil, g, &rest)
		}
	}
	for k := 0; k < len(a.small) && g.Cmp(one) != 0; k++ {
		g.GCD(nil, nil, g, scratch.SetInt64(a.small[k]))
	}
	return g
}

// divide divides the numerators by g and puts them over den.
func (a *Sym) divide(g, den *big.Int) *Sym {
	switch {
	case g.Cmp(one) == 0:
		b := *a
		b.den = den
		return &b
	case a.large == nil && g.IsInt64():
		v, d := make([]int64, len(a.small)), g.Int64()
		for k, x := range a.small {
			v[k] = x / d
		}
		return FromPacked(a.n, v, den)
	case a.start != nil:
		return a.mapSparse(den, func(z, v *big.Int) *big.Int { return z.Quo(v, g) })
	}
	var scratch, rest big.Int
	return FromInts(a.n, den, func(i, j int, z *big.Int) *big.Int {
		z.QuoRem(a.Num(i, j, &scratch), g, &rest)
		return z
	})
}
