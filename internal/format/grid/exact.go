package grid

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"

	"copos/internal/matrix"
)

var errMemory = fmt.Errorf("over a common denominator the entries need more than the limit of %d GiB: round them, or scale rows and columns to integers", maxMemory>>30)

// A scaling is what one kind of cell is multiplied by, over the common denominator.
type scaling struct {
	kind Kind
	exp  int16
}

// matrix returns the symmetric matrix with entries entry(i, j), j ≤ i.
func (g *Grid) matrix(entry func(i, j int) Cell) (*matrix.Sym, error) {
	// Even a word for each entry is too much for a large matrix that is nearly all zeros.
	const largeOrder, fewPerRow = 4000, 8
	sparse := g.sparse != nil && g.Order >= largeOrder
	if !sparse || len(g.sparse) > fewPerRow*g.Order {
		if a := g.shortDecimals(entry); a != nil {
			return a, nil
		}
	}
	// Find the common denominator, and the size of the numerators over it.
	den, units, size, count := big.NewInt(1), map[scaling]*big.Rat{}, 0, 0
	for i, j := range g.Pairs {
		c := entry(i, j)
		v := units[scaling{c.Kind, c.Exp}]
		if c.Kind == Long {
			v = g.Rat(c)
			matrix.LCM(den, v.Denom())
		} else if c.Mantissa == 0 {
			continue
		} else if v == nil {
			v = g.Rat(Cell{Mantissa: 1, Exp: c.Exp, Kind: c.Kind})
			units[scaling{c.Kind, c.Exp}] = v
			matrix.LCM(den, v.Denom())
		}
		size, count = size+v.Num().BitLen()/8, count+1
		if size+count*(den.BitLen()/8) > maxMemory {
			return nil, errMemory
		}
	}
	factors := map[scaling]*big.Int{}
	for key, unit := range units {
		factors[key] = new(big.Int).Mul(unit.Num(), new(big.Int).Quo(den, unit.Denom()))
	}
	var t big.Int
	numerator := func(i, j int, z *big.Int) *big.Int {
		switch c := entry(i, j); {
		case c.Kind == Long:
			return z.Mul(t.Quo(den, g.Rat(c).Denom()), g.Rat(c).Num())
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

// shortDecimals is matrix for decimals whose numerators all fit a word, and else returns nil.
func (g *Grid) shortDecimals(entry func(i, j int) Cell) *matrix.Sym {
	places, whole := 0, math.MinInt // the most digits after the point, and bits before it
	for i, j := range g.Pairs {
		c := entry(i, j)
		if c.Kind != Decimal || c.Exp > 0 || int(-c.Exp) >= len(powersOfTen) || c.Exp == math.MinInt16 {
			return nil
		}
		places = max(places, int(-c.Exp))
		whole = max(whole, bits.Len64(c.Mantissa)-bits.Len64(powersOfTen[-c.Exp])+1)
	}
	if whole+bits.Len64(powersOfTen[places]) > matrix.SmallBits {
		return nil
	}
	values := make([]int64, matrix.Packed(g.Order, 0))
	for i, j := range g.Pairs {
		c := entry(i, j)
		values[matrix.Packed(i, j)] = int64(c.Mantissa*powersOfTen[places+int(c.Exp)]) * (1 - 2*int64(c.Flags&Negative))
	}
	return matrix.FromPacked(g.Order, values, big.NewInt(int64(powersOfTen[places]))).Reduced()
}
