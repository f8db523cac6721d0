package grid

import (
	"fmt"
	"math/big"
	"math/bits"

	"copos/internal/trusted/matrix"
)

var errMemory = fmt.Errorf("over a common denominator the entries need more than the limit of %d GiB: round them, or scale rows and columns to integers", maxMemory>>30)

var errDenominator = fmt.Errorf("the common denominator of the entries is longer than the limit of %d bits: round them, or scale rows and columns to integers", maxDenominator)

// A scaling is what one kind of cell is multiplied by, over the common denominator.
type scaling struct {
	kind Kind
	exp  int16
}

// matrix returns the symmetric matrix with entries entry(i, j), j ≤ i.
func (g *Grid) matrix(entry func(i, j int) *Cell) (*matrix.Sym, error) {
	// Even a word for each entry is too much for a large matrix that is nearly all zeros.
	const largeOrder, fewPerRow = 4000, 8
	sparse := g.sparse != nil && g.Order >= largeOrder
	if !sparse || len(g.sparse) > fewPerRow*g.Order {
		if a := g.short(entry); a != nil {
			return a, nil
		}
	}
	if a := g.binary(entry); a != nil {
		return a, nil
	}
	// Find the common denominator, and the size of the numerators over it.
	// Denominators are gathered in parts, since each division of the whole is slow.
	const partBits = 1 << 16
	den, part, units, size, count := big.NewInt(1), big.NewInt(1), map[scaling]*big.Rat{}, 0, 0
	for i, j := range g.Pairs {
		count += g.Sign(*entry(i, j)) & 1
	}
	for i, j := range g.Pairs {
		c := entry(i, j)
		v := units[scaling{c.Kind, c.Exp}]
		if c.Kind == Long {
			v = g.Rat(*c)
			matrix.LCM(part, v.Denom())
		} else if c.Mantissa == 0 {
			continue
		} else if v == nil {
			v = g.Rat(Cell{Mantissa: 1, Exp: c.Exp, Kind: c.Kind})
			units[scaling{c.Kind, c.Exp}] = v
			matrix.LCM(part, v.Denom())
		}
		if part.BitLen() > partBits {
			matrix.LCM(den, part)
			part.SetInt64(1)
		}
		size += v.Num().BitLen() / 8
		if size+count*(max(den.BitLen(), part.BitLen())/8) > maxMemory {
			return nil, errMemory
		} else if den.BitLen() > maxDenominator {
			return nil, errDenominator
		}
	}
	matrix.LCM(den, part)
	factors := map[scaling]*big.Int{}
	for key, unit := range units {
		factors[key] = new(big.Int).Mul(unit.Num(), new(big.Int).Quo(den, unit.Denom()))
	}
	var t big.Int
	numerator := func(i, j int, z *big.Int) *big.Int {
		switch c := entry(i, j); {
		case c.Kind == Long:
			return z.Mul(t.Quo(den, g.Rat(*c).Denom()), g.Rat(*c).Num())
		case c.Mantissa == 0:
			return z.SetInt64(0)
		case c.Flags&Negative != 0:
			return z.Neg(z.Mul(t.SetUint64(c.Mantissa), factors[scaling{c.Kind, c.Exp}]))
		default:
			return z.Mul(t.SetUint64(c.Mantissa), factors[scaling{c.Kind, c.Exp}])
		}
	}
	if !sparse {
		return matrix.FromInts(g.Order, den, numerator).Reduced(), nil
	}
	var entries []matrix.Entry
	for i, j := range g.Pairs {
		entries = append(entries, matrix.Entry{I: i, J: j, Value: numerator(i, j, new(big.Int))})
	}
	return matrix.FromEntries(g.Order, den, entries).Reduced(), nil
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// denominatorOf returns that of a decimal or a fraction, or 0 if it is neither or does not fit a word.
func (g *Grid) denominatorOf(c *Cell) uint64 {
	switch {
	case c.Kind == Fraction:
		return g.denominators[c.Exp]
	case c.Kind == Decimal && c.Exp <= 0 && -int(c.Exp) < len(powersOfTen):
		return powersOfTen[-c.Exp]
	}
	return 0
}

// short is matrix where the common denominator and all numerators fit a word, and else returns nil.
func (g *Grid) short(entry func(i, j int) *Cell) *matrix.Sym {
	den := uint64(1)
	for i, j := range g.Pairs {
		d := g.denominatorOf(entry(i, j))
		if d == 0 {
			return nil
		} else if d == den || d == 1 {
			continue
		}
		common := d
		for rest := den % d; rest != 0; {
			common, rest = rest, common%rest
		}
		over, lcm := bits.Mul64(den, d/common)
		if over != 0 {
			return nil
		}
		den = lcm
	}
	values := make([]int64, matrix.Packed(g.Order, 0))
	for i, j := range g.Pairs {
		c := entry(i, j)
		over, v := bits.Mul64(c.Mantissa, den/g.denominatorOf(c))
		if over != 0 || v >= 1<<matrix.SmallBits {
			return nil
		}
		values[matrix.Packed(i, j)] = int64(v) * (1 - 2*int64(c.Flags&Negative))
	}
	return matrix.FromPacked(g.Order, values, new(big.Int).SetUint64(den)).Reduced()
}

// binary is matrix for a full square of floats that is not too large, and else returns nil.
func (g *Grid) binary(entry func(i, j int) *Cell) *matrix.Sym {
	const largest = 1000 // whose floats are within maxMemory at any exponents
	if g.sparse != nil || g.Order > largest {
		return nil
	}
	least := 0
	for i, j := range g.Pairs {
		switch c := entry(i, j); {
		case c.Kind == Binary64 || c.Kind == Binary32:
			least = min(least, int(c.Exp))
		case c.Kind != Decimal || c.Exp != 0:
			return nil
		}
	}
	return matrix.FromInts(g.Order, new(big.Int).Lsh(big.NewInt(1), uint(-least)), func(i, j int, z *big.Int) *big.Int {
		c := entry(i, j)
		z.Lsh(z.SetUint64(c.Mantissa), uint(int(c.Exp)-least))
		if c.Flags&Negative != 0 {
			z.Neg(z)
		}
		return z
	}).Reduced()
}
