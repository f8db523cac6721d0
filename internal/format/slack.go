package format

import (
	"math"
	"math/big"

	"copos/internal/matrix"
)

// WithinRounding reports whether xᵀAx, for x ≥ 0, is so near zero that the
// rounding of the entries as they were written could explain its sign.
func (in *Input) WithinRounding(x matrix.Vector) bool {
	g := in.rounded
	if g == nil {
		return false
	}
	// Programs drop trailing zeros, so 0.5 beside 0.333333 is taken as 0.500000.
	finest, mostDigits := math.MaxInt, 0
	for _, row := range g.rows {
		for _, c := range row {
			if c.flags&inexact != 0 && (c.kind == decimal || c.kind == long) {
				exp, digits := g.precision(c)
				finest, mostDigits = min(finest, exp), max(mostDigits, digits)
			}
		}
	}
	slack, support := new(big.Float), x.Support()
	for _, i := range support {
		for _, j := range support {
			c := g.at(i, j)
			unit := g.lastPlace(c)
			if unit.Sign() != 0 && (c.kind == decimal || c.kind == long) {
				exp, digits := g.precision(c)
				unit = power(10, max(exp+digits-mostDigits, finest))
			}
			term := new(big.Float).SetPrec(53).SetRat(unit)
			slack.Add(slack, term.Mul(term, new(big.Float).SetInt(new(big.Int).Mul(x[i], x[j]))))
		}
	}
	value := in.Matrix.Value(x)
	if g.factor != nil {
		value.Quo(value, g.factor)
	}
	return new(big.Float).SetRat(value.Abs(value.Add(value, value))).Cmp(slack) <= 0
}
