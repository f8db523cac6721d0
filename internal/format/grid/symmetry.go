package grid

import (
	"fmt"
	"math"
	"math/big"

	"copos/internal/trusted/matrix"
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

// Symmetric returns the exact matrix, with asymmetry settled as the options say.
func (g *Grid) Symmetric() (*Input, error) {
	if err := CheckShape(g.Order, g.Width()); err != nil {
		return nil, err
	}
	upper := func(i, j int) *Cell { return g.at(j, i) }
	entry, averaged := g.at, false
	if g.Options.Triangle == "upper" {
		entry = upper
	} else if g.Options.Triangle != "lower" && g.Triangle == "" {
		var err error
		if averaged, err = g.checkSymmetry(g.Options.Symmetrize); err != nil {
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
	if g.Factor != nil {
		if (g.Factor.Num().BitLen()+g.Factor.Denom().BitLen())/8*matrix.Packed(g.Order, 0) > maxMemory {
			return nil, errMemory
		}
		a = a.Affine(g.Factor, new(big.Rat))
	}
	input := &Input{Matrix: a, Notes: g.Notes}
	if g.hasInexact() {
		input.rounded, g.Text = g, ""
	}
	return input, nil
}

func (g *Grid) hasInexact() bool {
	for c := range g.cells {
		if c.Flags&Inexact != 0 {
			return true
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
func (g *Grid) checkSymmetry(always bool) (differ bool, err error) {
	var worst, worstRounding mismatch
	for i, j := range g.Pairs {
		a, b := g.at(i, j), g.at(j, i)
		if a.Mantissa == b.Mantissa && a.Exp == b.Exp && a.Kind == b.Kind && a.Flags == b.Flags {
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
	if worst.size != nil {
		return false, fmt.Errorf("the matrix is not symmetric: the worst pair is %s and %s; "+
			"--symmetrize reads (A + A')/2, which has the same quadratic form; --triangle=lower or --triangle=upper reads one triangle",
			g.Describe(worst.j, worst.i), g.Describe(worst.i, worst.j))
	}
	if m := worstRounding; m.size != nil {
		g.Notes = append(g.Notes, fmt.Sprintf("the matrix is symmetric only up to rounding (entries (%d, %d) and (%d, %d) differ by %s), so it was averaged with its transpose",
			m.j+1, m.i+1, m.i+1, m.j+1, m.size.Text('g', 2)))
	}
	return worstRounding.size != nil, nil
}

// approximate returns the value of c to the precision of a float64, at any exponent.
func (g *Grid) approximate(c Cell) *big.Float {
	if c.Kind == Long || c.Kind == Fraction || c.Kind == Decimal && max(c.Exp, -c.Exp) > 280 {
		return new(big.Float).SetPrec(53).SetRat(g.Rat(c))
	}
	v := float64(c.Mantissa) * float64(1-2*int(c.Flags&Negative))
	if c.Kind == Decimal {
		return big.NewFloat(v * math.Pow10(int(c.Exp)))
	}
	return big.NewFloat(math.Ldexp(v, int(c.Exp)))
}

// compare returns |A_ij − A_ji|, and whether rounding explains it.
func (g *Grid) compare(i, j int) (size *big.Float, rounding bool) {
	a, b := g.At(i, j), g.At(j, i)
	size = g.difference(a, b)
	if (a.Flags|b.Flags)&Inexact == 0 || size.Sign() == 0 {
		return size, false
	}
	scale, mean := g.approximate(a), g.approximate(g.At(i, i))
	scale.Mul(scale, scale)
	if mean.Abs(mean.Mul(mean, g.approximate(g.At(j, j)))).Cmp(scale) > 0 {
		scale = mean
	}
	square, _ := scale.Quo(new(big.Float).Mul(size, size), scale).Float64()
	switch relative := math.Sqrt(square); {
	case relative <= noise64, relative <= noise32 && (a.Kind == Binary32 || b.Kind == Binary32):
		return size, true
	case relative > printNoise:
		return size, false
	}
	if g.roundsTo(i, j, size, square) || g.roundsTo(j, i, size, square) {
		return size, true
	}
	unit, other := g.LastPlace(a), g.LastPlace(b)
	if unit.Sign() == 0 || other.Sign() != 0 && other.Cmp(unit) < 0 {
		unit = other
	}
	return size, size.Cmp(new(big.Float).SetRat(unit.Mul(unit, big.NewRat(101, 100)))) <= 0
}

// roundsTo reports whether entry (i, j) is its mirror image printed with fewer digits, as R
// gives each column its own. Either the whole column has those digits, or they are at least R's seven.
func (g *Grid) roundsTo(i, j int, size *big.Float, relativeSquared float64) bool {
	const sevenDigits = 1e-6
	coarse, fine, diagonal := g.At(i, j), g.At(j, i), g.At(j, j)
	if coarse.Kind != Decimal || fine.Kind != Decimal || coarse.Exp <= fine.Exp {
		return false
	}
	reach := new(big.Rat).Add(power(10, int(coarse.Exp)), power(10, int(fine.Exp)))
	uniform := diagonal.Kind == Decimal && diagonal.Exp == coarse.Exp && g.At(i, i).Exp == fine.Exp
	return (uniform || relativeSquared <= sevenDigits*sevenDigits) && size.Cmp(new(big.Float).SetRat(reach.Mul(reach, big.NewRat(101, 200)))) <= 0
}

// difference returns about |a − b|, and zero only if they are equal.
func (g *Grid) difference(a, b Cell) *big.Float {
	var d *big.Float
	switch {
	case a.Kind == b.Kind && (a.Kind == Binary64 || a.Kind == Binary32):
		d = g.approximate(a)
		d.Sub(d, g.approximate(b))
	case a.Kind == Decimal && b.Kind == Decimal && a.Exp == b.Exp && a.Flags == b.Flags:
		d = g.approximate(Cell{Mantissa: max(a.Mantissa, b.Mantissa) - min(a.Mantissa, b.Mantissa), Exp: a.Exp})
	case g.Rat(a).Cmp(g.Rat(b)) == 0:
		d = new(big.Float)
	default:
		d = new(big.Float).SetPrec(53).SetRat(new(big.Rat).Sub(g.Rat(a), g.Rat(b)))
	}
	return d.Abs(d)
}

// Describe names entry (i, j), its value and its place, for a message.
func (g *Grid) Describe(i, j int) string {
	const longest = 20
	c := g.At(i, j)
	value := g.Rat(c).RatString()
	if c.Flags&Inexact != 0 || len(value) > longest {
		value = g.approximate(c).Text('g', 15)
	}
	s := fmt.Sprintf("entry (%d, %d) = %s", i+1, j+1, value)
	if c.Offset > 0 {
		s += " at " + g.Place(int(c.Offset)).String()
	}
	return s
}
