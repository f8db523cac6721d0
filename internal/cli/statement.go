package cli

import (
	"math/big"

	"copos/internal/trusted/check"
)

// inTermsOfA writes the subject of a claim in terms of the user's matrix A.
func inTermsOfA(o *check.Origin, complement bool) string {
	s := "A"
	if complement {
		s = "(E - I - A)"
	}
	if o == nil {
		return s
	}
	if o.Linear != nil {
		s = "(" + s + " + (c*e' + e*c')/2)"
	}
	if scale := o.Scale.RatString(); scale != "1" {
		s = scale + "*" + s
	}
	s += signed(o.Shift) + "*E"
	if o.Diagonal != nil {
		s += signed(o.Diagonal) + "*I"
	}
	return s
}

// signed writes a number as a summand.
func signed(v *big.Rat) string {
	if v.Sign() < 0 {
		return " - " + new(big.Rat).Neg(v).RatString()
	}
	return " + " + v.RatString()
}

// sentence says what a certificate has proved.
func sentence(s check.Statement, complement bool) string {
	claim := inTermsOfA(s.Origin, complement) + " " + s.Claim.Predicate()
	switch {
	case s.Lower != nil || s.Upper != nil:
		return boundsWords(s.Lower, s.Upper)
	case s.Claim.AboutProgram():
		return "the program " + s.Claim.Predicate()
	case s.Origin != nil && s.Origin.Linear != nil:
		return claim + " (A is the given matrix, E and e are all ones, c = " + list(s.Origin.Linear) + ")"
	case complement:
		return claim + " (A is the adjacency matrix of the given graph, E - I - A that of its complement, E is all ones)"
	case s.Origin != nil:
		return claim + " (A is the given matrix, E is all ones)"
	}
	if s.Neutral != nil && s.Neutral.Linear != nil {
		return "the matrix " + s.Claim.Predicate() + " (it equals " + inTermsOfA(s.Neutral, false) + " for c = " + list(s.Neutral.Linear) + ")"
	}
	return "the matrix " + s.Claim.Predicate()
}
