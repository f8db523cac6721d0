package format

import (
	"fmt"
	"math"
	"math/big"

	"copos/internal/matrix"
)

// Two entries that mirror each other differ by rounding if their difference,
// relative to them or to the geometric mean of their diagonal entries, is below
// the noise of their floating-point type, or is one in their last printed digit
// and below printNoise.
const (
	noise64    = 1e-13
	noise32    = 1e-5
	printNoise = 1.001e-4
)

func (g *grid) symmetric() (*Input, error) {
	upper := func(i, j int) cell { return g.at(j, i) }
	entry, averaged := g.at, false
	if g.options.Triangle == "upper" {
		entry = upper
	} else if g.options.Triangle != "lower" && g.triangle == "" {
		var err error
		if averaged, err = g.checkSymmetry(g.options.Symmetrize); err != nil {
			return nil, err
		}
	}
	a, err := g.matrix(entry)
	if err != nil {
		return nil, err
	}
	if averaged {
		other, err := g.matrix(upper)
		if err != nil {
			return nil, err
		}
		a = a.Minus(a.Minus(other).Affine(big.NewRat(1, 2), new(big.Rat)))
	}
	if g.factor != nil {
		if (g.factor.Num().BitLen()+g.factor.Denom().BitLen())/8*matrix.Packed(g.order, 0) > maxMemory {
			return nil, errMemory
		}
		a = a.Affine(g.factor, new(big.Rat))
	}
	input := &Input{Matrix: a, Notes: g.notes}
	if g.hasInexact() {
		input.rounded, g.text = g, ""
	}
	return input, nil
}

func (g *grid) hasInexact() bool {
	for _, row := range g.rows {
		for _, c := range row {
			if c.flags&inexact != 0 {
				return true
			}
		}
	}
	return false
}

// A mismatch is a pair of mirrored entries, with their difference.
type mismatch struct {
	i, j int
	size *big.Float
}

// checkSymmetry reports whether the two triangles differ, and are to be averaged.
func (g *grid) checkSymmetry(always bool) (differ bool, err error) {
	var worst, worstRounding mismatch
	for i := range g.order {
		for j := range i {
			lower, upper := g.at(i, j), g.at(j, i)
			if lower.offset = upper.offset; lower == upper {
				continue
			}
			size, rounding := g.compare(i, j)
			if size.Sign() == 0 {
				continue
			} else if always {
				return true, nil
			}
			record := &worst
			if rounding {
				record = &worstRounding
			}
			if record.size == nil || size.Cmp(record.size) > 0 {
				*record = mismatch{i, j, size}
			}
		}
	}
	if worst.size != nil {
		return false, fmt.Errorf("the matrix is not symmetric: the worst pair is %s and %s. "+
			"Use --symmetrize for (A + A')/2, which has the same quadratic form, or --triangle=lower or --triangle=upper to read one triangle",
			g.describe(worst.j, worst.i), g.describe(worst.i, worst.j))
	}
	if m := worstRounding; m.size != nil {
		g.notes = append(g.notes, fmt.Sprintf("the matrix is symmetric only up to rounding (entries (%d, %d) and (%d, %d) differ by %s), so it was averaged with its transpose",
			m.j+1, m.i+1, m.i+1, m.j+1, m.size.Text('g', 2)))
	}
	return worstRounding.size != nil, nil
}

// approximate returns the value of c to the precision of a float64, at any exponent.
func (g *grid) approximate(c cell) *big.Float {
	if c.kind == long || c.kind == fraction || c.kind == decimal && max(c.exp, -c.exp) > 280 {
		return new(big.Float).SetPrec(53).SetRat(g.rat(c))
	}
	v := float64(c.mantissa) * float64(1-2*int(c.flags&negative))
	if c.kind == decimal {
		return big.NewFloat(v * math.Pow10(int(c.exp)))
	}
	return big.NewFloat(math.Ldexp(v, int(c.exp)))
}

// compare returns |A_ij − A_ji|, and whether rounding explains it.
func (g *grid) compare(i, j int) (size *big.Float, rounding bool) {
	a, b := g.at(i, j), g.at(j, i)
	if size = g.difference(a, b); (a.flags|b.flags)&inexact == 0 || size.Sign() == 0 {
		return size, false
	}
	scale, mean := g.approximate(a), g.approximate(g.at(i, i))
	scale.Mul(scale, scale)
	if mean.Abs(mean.Mul(mean, g.approximate(g.at(j, j)))).Cmp(scale) > 0 {
		scale = mean
	}
	square, _ := scale.Quo(new(big.Float).Mul(size, size), scale).Float64()
	switch relative := math.Sqrt(square); {
	case relative <= noise64, relative <= noise32 && (a.kind == binary32 || b.kind == binary32):
		return size, true
	case relative > printNoise:
		return size, false
	}
	unit, other := g.lastPlace(a), g.lastPlace(b)
	if unit.Sign() == 0 || other.Sign() != 0 && other.Cmp(unit) < 0 {
		unit = other
	}
	return size, size.Cmp(new(big.Float).SetRat(unit.Mul(unit, big.NewRat(101, 100)))) <= 0
}

// difference returns about |a − b|, and zero only if they are equal.
func (g *grid) difference(a, b cell) *big.Float {
	var d *big.Float
	switch {
	case a.kind == b.kind && (a.kind == binary64 || a.kind == binary32):
		d = g.approximate(a)
		d.Sub(d, g.approximate(b))
	case a.kind == decimal && b.kind == decimal && a.exp == b.exp && a.flags == b.flags:
		d = g.approximate(cell{mantissa: max(a.mantissa, b.mantissa) - min(a.mantissa, b.mantissa), exp: a.exp})
	case g.rat(a).Cmp(g.rat(b)) == 0:
		d = new(big.Float)
	default:
		d = new(big.Float).SetPrec(53).SetRat(new(big.Rat).Sub(g.rat(a), g.rat(b)))
	}
	return d.Abs(d)
}

func (g *grid) describe(i, j int) string {
	const longest = 20
	c := g.at(i, j)
	value := g.rat(c).RatString()
	if c.flags&inexact != 0 || len(value) > longest {
		value = g.approximate(c).Text('g', 15)
	}
	s := fmt.Sprintf("entry (%d, %d) = %s", i+1, j+1, value)
	if c.offset > 0 {
		s += " at " + place(g.text, int(c.offset))
	}
	return s
}
