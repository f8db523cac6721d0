package decide

import (
	"math/big"

	"copos/internal/propose/rational"
	"copos/internal/search/clique"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
)

const (
	// Below the order leastLowered, pivots do not mind the size of the entries.
	leastLowered = 16
	// An entry is huge from 2^hugeBits times the mean of its diagonal entries, and dust is below 2^−dustBits of a unit.
	hugeBits, dustBits = 16, 24
)

// offGrid returns the place within its cell of the first entry that is not just above a multiple of 1/parts.
// If there is none it returns nil, and reports whether some entry is no such multiple itself.
func offGrid(a *matrix.Sym, parts *big.Int) (place *big.Rat, dusty bool) {
	var rest, scratch big.Int
	for i := range a.Order() {
		for j := range i + 1 {
			rest.Mod(rest.Mul(a.Num(i, j, &scratch), parts), a.Den())
			if rest.BitLen()+dustBits >= a.Den().BitLen() {
				return new(big.Rat).SetFrac(&rest, a.Den()), false
			}
			dusty = dusty || rest.Sign() > 0
		}
	}
	return nil, dusty
}

// simplerUnit returns a unit, in numerators, of which each entry is a multiple but for some dust above it.
// It tries simple fractions, and then decimals. It returns 1 if there is none.
func simplerUnit(a *matrix.Sym) *big.Rat {
	const mostDecimals = 40
	coarse := func(parts *big.Int) bool { return parts.BitLen()+dustBits < a.Den().BitLen() }
	for parts := big.NewInt(1); coarse(parts) && parts.BitLen() <= dustBits; {
		place, dusty := offGrid(a, parts)
		if dusty {
			return new(big.Rat).SetFrac(a.Den(), parts)
		} else if place == nil {
			break
		}
		finer := rational.Simplest(place, rational.PowerOfTwo(-2*dustBits)).Denom()
		if finer.BitLen() == 1 {
			break
		}
		parts.Mul(parts, finer)
	}
	for k, parts := 0, big.NewInt(1); k < mostDecimals && coarse(parts.Mul(parts, big.NewInt(10))); k++ {
		if _, dusty := offGrid(a, parts); dusty {
			return new(big.Rat).SetFrac(a.Den(), parts)
		}
	}
	return big.NewRat(1, 1)
}

// hasHuge reports whether a positive entry dwarfs its positive diagonal entries.
func hasHuge(a *matrix.Sym) bool {
	sizes := make([]int, a.Order())
	for i := range sizes {
		sizes[i] = a.NumBits(i, i)
		for j := 0; j < i && a.Bits() > hugeBits && sizes[i] > 0; j++ {
			if sizes[j] > 0 && 2*(a.NumBits(i, j)-hugeBits) > sizes[i]+sizes[j] && a.Sign(i, j) > 0 {
				return true
			}
		}
	}
	return false
}

// caps returns w for which w_i·w_j is a little above the geometric mean of two positive diagonal entries. Lowering
// an entry to that changes no verdict. Unless they are wanted, they are too large to lower any.
func caps(a *matrix.Sym, wanted bool) matrix.Vector {
	w := matrix.NewVector(a.Order())
	for i, v := range w {
		if v.Lsh(big.NewInt(1), uint(a.Bits())); wanted && a.Sign(i, i) > 0 {
			v.Add(v.Sqrt(a.Num(i, i, v)), big.NewInt(1))
		}
	}
	return w
}

// diagonalCaps returns the diagonal, and whether it has lowered it. It does so where a is a graph matrix but for
// some rows whose diagonal entry dwarfs their negative ones. Those get the entry that their positive ones suggest.
func diagonalCaps(a *matrix.Sym) (d matrix.Vector, lowered bool) {
	d = matrix.NewVector(a.Order())
	var plain, dwarfing []int
	for i := range d {
		d[i].Set(a.Num(i, i, d[i]))
		dwarfs := a.Bits() > 2*hugeBits && d[i].Sign() > 0
		for j := 0; j < len(d) && dwarfs; j++ {
			dwarfs = a.Sign(i, j) >= 0 || 2*(a.NumBits(i, j)+hugeBits) < d[i].BitLen()+a.NumBits(j, j)
		}
		if dwarfs {
			dwarfing = append(dwarfing, i)
		} else {
			plain = append(plain, i)
		}
	}
	if dwarfing == nil || len(plain) < 3 || clique.Recognize(a, plain) == nil {
		return d, false
	}
	var v big.Int
	for _, i := range dwarfing {
		for _, j := range plain {
			if a.Sign(i, j) > 0 && v.Quo(v.Mul(a.Num(i, j, &v), a.Num(i, j, &v)), d[j]).BitLen()+hugeBits < d[i].BitLen() {
				d[i].Set(&v)
				lowered = true
			}
		}
	}
	return d, lowered
}

// lowered tries a matrix whose entries were rounded down or capped, if that makes it much simpler. It reports whether that has settled a.
func (s *auto) lowered(turn *pool.Turn) bool {
	// Lowering would fill in a sparse matrix.
	if s.inner || s.a.Order() < leastLowered || s.a.Fill() != nil || turn.Spreading() {
		return false
	}
	unit, huge := big.NewRat(1, 1), hasHuge(s.a)
	// A tolerance is slack that the user has added on purpose.
	if s.tolerance == nil {
		unit = simplerUnit(s.a)
	}
	d, deflated := diagonalCaps(s.a)
	if !huge && !deflated && unit.Cmp(big.NewRat(1, 1)) == 0 {
		return false
	}
	w := caps(s.a, huge)
	below := searchBelow("lowered", s.a.Lower(unit, w, d), turn)
	if below == nil {
		return false
	}
	if below.Witness != nil {
		turn.Use(below.Method)
		if s.a.Value(below.Witness).Sign() >= 0 {
			return false
		}
		turn.Negative(below.Witness)
		return true
	}
	if below.Zero != nil && s.a.Value(below.Zero).Sign() == 0 {
		turn.Zero(below.Zero)
	}
	return below.adopt(turn, below.Weak, func() { turn.Log.Lower(unit, w, d) })
}
