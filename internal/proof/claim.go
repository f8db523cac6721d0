// Package proof writes and checks certificates. docs/certificates.md defines
// the format and proves each rule.
//
// To audit the checker, read Verify in verify.go, then tree.go and graph.go,
// then packages tableau and matrix. Those import only the standard library, and
// use no floating point.
package proof

import (
	"math/big"

	"copos/internal/matrix"
	"copos/internal/tableau"
)

// Version is the format version that this package writes, and the newest it reads.
const Version = 1

const magic = "copos-certificate"

// Claim is what a certificate says of its matrix.
type Claim string

// The claims, as they are spelled in a certificate.
const (
	Copositive         Claim = "copositive"
	StrictlyCopositive Claim = "strictly-copositive"
	CopositiveWithZero Claim = "copositive-with-zero"
	NotCopositive      Claim = "not-copositive"
	InSPN              Claim = "in-spn"
	OutsideSPN         Claim = "outside-spn"
	InN                Claim = "in-n"
	OutsideN           Claim = "outside-n"
	InPSD              Claim = "in-psd"
	OutsidePSD         Claim = "outside-psd"
	InH                Claim = "in-h"
	OutsideH           Claim = "outside-h"
)

var predicates = map[Claim]string{
	Copositive:         "is copositive",
	StrictlyCopositive: "is strictly copositive",
	CopositiveWithZero: "is copositive, with a zero",
	NotCopositive:      "is not copositive",
	InSPN:              "is in S+ + N, the sum of a semidefinite and a nonnegative matrix",
	OutsideSPN:         "is outside S+ + N: no sum of a semidefinite and a nonnegative matrix",
	InN:                "is nonnegative",
	OutsideN:           "is not nonnegative",
	InPSD:              "is positive semidefinite",
	OutsidePSD:         "is not positive semidefinite",
	InH:                "is in H",
	OutsideH:           "is outside H",
}

// HasTree reports whether a tree of steps proves the claim.
func (c Claim) HasTree() bool {
	return c == Copositive || c == StrictlyCopositive || c == CopositiveWithZero
}

// Origin says that the matrix of a certificate is Scale·A + Shift·E for the
// matrix A in the user's file.
type Origin struct{ Scale, Shift *big.Rat }

// String returns the formula.
func (o *Origin) String() string {
	s := "A"
	if scale := o.Scale.RatString(); scale != "1" {
		s = scale + "*A"
	}
	if o.Shift.Sign() < 0 {
		return s + " - " + new(big.Rat).Neg(o.Shift).RatString() + "*E"
	}
	return s + " + " + o.Shift.RatString() + "*E"
}

// Statement is a claim that a certificate has proved.
type Statement struct {
	Claim Claim
	// Origin is nil if the claim is about the matrix as it was given.
	Origin *Origin
}

// String returns the statement as a sentence.
func (s Statement) String() string {
	if s.Origin == nil {
		return "the matrix " + predicates[s.Claim]
	}
	return s.Origin.String() + " " + predicates[s.Claim] + " (A is the given matrix, E is all ones)"
}

// Certificate holds all of a certificate but its tree.
type Certificate struct {
	Matrix *matrix.Sym
	Origin *Origin
	Claim  Claim
	// At most one of these is set, as the claim needs.
	Vector    matrix.Vector
	Cover     *tableau.Cover
	Separator *matrix.Sym
}
