package region

import (
	"math/big"

	"copos/internal/search/record"
	"copos/internal/trusted/polyhedral"
)

// hair is the part of the spacing by which a bound must pass a value of an integral function, to count for the next.
const hair = 1 << 10

// above returns the least value that an integral function may have from v on, and their spacing. That is nil for another function.
func (s *Search) above(v *big.Rat) (value, spacing *big.Rat) {
	s.spacingOnce.Do(func() { s.spacing = s.F.Spacing(s.Polyhedron) })
	if s.spacing == nil {
		return v, nil
	}
	constant, _ := s.F.Offset()
	steps := new(big.Rat).Sub(constant, v)
	steps.SetInt(polyhedral.Floor(steps.Quo(steps, s.spacing)))
	return constant.Sub(constant, steps.Mul(steps, s.spacing)), s.spacing
}

// enough returns the bound that shows the function to be at least v.
func (s *Search) enough(v *big.Rat) *big.Rat {
	value, spacing := s.above(v)
	if spacing == nil {
		return v
	}
	return value.Sub(value, new(big.Rat).Mul(spacing, big.NewRat(hair-1, hair)))
}

// Rounded returns the best lower bound that follows from a proved one.
func (s *Search) Rounded(bound *big.Rat) *big.Rat {
	value, spacing := s.above(bound)
	if spacing != nil && s.enough(value).Cmp(bound) > 0 {
		value.Sub(value, spacing)
	}
	return value
}

// Round logs the step from a bound that Rounded has returned to the one that is enough, if there is one.
func (s *Search) Round(l *record.Log, bound *big.Rat) {
	if _, spacing := s.above(bound); spacing != nil {
		constant, _ := s.F.Offset()
		l.Round(constant.Sub(constant, s.enough(bound)))
	}
}
