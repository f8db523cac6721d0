package interior

import (
	"math/big"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// unscaled returns v, an entry (i, j) of a scaled matrix, rounded to the given
// bits after the point and times 2^(sign·(exp_i + exp_j)).
func (p *Path) unscaled(v *big.Float, i, j, bits, sign int) *big.Rat {
	scaled := new(big.Float).SetMantExp(v, bits)
	whole, _ := scaled.Add(scaled, big.NewFloat(float64(v.Sign())/2)).Int(nil)
	rounded := new(big.Float).SetInt(whole)
	r, _ := rounded.SetMantExp(rounded, sign*(p.exp[i]+p.exp[j])-bits).Rat(nil)
	return r
}

// Cover returns N in matrix.Packed order, rounded to the given bits in the scale
// of the path. Entries below 2^floor are zero. sizes holds the entries in that scale.
func (p *Path) Cover(bits, floor int) (entries []*big.Rat, sizes []float64) {
	count := matrix.Packed(len(p.z), 0)
	entries, sizes = make([]*big.Rat, count), make([]float64, count)
	for k := range entries {
		entries[k] = new(big.Rat)
	}
	for k, pair := range p.pairs {
		if v, at := p.y[k], matrix.Packed(pair[0], pair[1]); v.Sign() > 0 && v.MantExp(nil) > floor {
			entries[at] = p.unscaled(v, pair[0], pair[1], bits, -1)
			sizes[at], _ = v.Float64()
		}
	}
	return entries, sizes
}

// Separator returns X, rounded to the given bits, in the coordinates of A.
func (p *Path) Separator(bits int) *matrix.Sym {
	return rational.FromRats(len(p.z), func(i, j int) *big.Rat { return p.unscaled(p.big[i][j], i, j, bits, 1) }).Over(nil)
}

// Kernel returns short integer vectors that span the kernel of S, taking its
// pivots below 2^floor for zero. It reports false if they are not short.
func (p *Path) Kernel(floor int) (kernel []matrix.Vector, ok bool) {
	n := len(p.z)
	s, free, fixed := p.movedSquare(p.z, p.z, p.number(0)), matrix.All(n), []int{}
	for len(free) > 0 {
		i := slices.MaxFunc(free, func(i, j int) int { return s[i][i].Cmp(s[j][j]) })
		if s[i][i].Sign() <= 0 || s[i][i].MantExp(nil) <= floor {
			break
		}
		free, fixed = slices.DeleteFunc(free, func(j int) bool { return j == i }), append(fixed, i)
		for k := range s {
			if k != i {
				ratio := p.number(0).Quo(s[k][i], s[i][i])
				s[k] = p.moved(s[k], s[i], ratio.Neg(ratio))
			}
		}
	}
	for _, j := range free {
		entries, den := make([]*big.Rat, n), big.NewInt(1)
		entries[j] = big.NewRat(1, 1)
		for _, i := range fixed {
			v := p.number(0).Quo(s[i][j], s[i][i])
			value, _ := v.SetMantExp(v.Neg(v), p.exp[i]-p.exp[j]).Rat(nil)
			entries[i] = rational.Simplest(value, rational.PowerOfTwo(floor+p.exp[i]-p.exp[j]))
			matrix.LCM(den, entries[i].Denom())
		}
		// Any number is that near a fraction with about half as many bits.
		if 2*den.BitLen() > -floor+slices.Max(p.exp)-slices.Min(p.exp) {
			return nil, false
		}
		z := matrix.NewVector(n)
		for i, v := range entries {
			if v != nil {
				z[i].Mul(z[i].Quo(den, v.Denom()), v.Num())
			}
		}
		kernel = append(kernel, z)
	}
	return kernel, true
}
