// Package check checks certificates. docs/certificates.md defines
// the format and proves each rule.
//
// To audit the checker, read Verify in verify.go, then tree.go, graph.go, cone.go, region.go and polynomial.go,
// then packages tableau, polyhedral, polynomial and matrix. Those import only the standard library, and
// use no floating point. memory.go keeps the checker within its limits, and can
// only make it give up.
package check

import (
	"maps"
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

const (
	// Magic starts a certificate.
	Magic = "copos-certificate"
	// Version is the newest format version.
	Version = 4
	// RootName names the node that a tree starts from.
	RootName = "root"
)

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
	InDNN              Claim = "in-dnn"
	InCP               Claim = "in-cp"
	OutsideCP          Claim = "outside-cp"
	Zeros              Claim = "zeros"

	// The claims about a program.
	Bounds     Claim = "bounds"
	LowerBound Claim = "lower-bound"
	UpperBound Claim = "upper-bound"
	Infeasible Claim = "infeasible"
	Unbounded  Claim = "unbounded"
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
	InDNN:              "is doubly nonnegative: semidefinite, with no negative entry",
	InCP:               "is completely positive",
	OutsideCP:          "is not completely positive",
	Zeros:              "is copositive, and has the listed minimal zeros and no others",
	Bounds:             "has a feasible point, and a lower bound",
	LowerBound:         "has a lower bound",
	UpperBound:         "has a feasible point",
	Infeasible:         "is infeasible",
	Unbounded:          "is unbounded",
}

// Origin says that the matrix of a certificate is Scale·(A + (ceᵀ + ecᵀ)/2) + Shift·E + Diagonal·I,
// for the matrix A in the user's file and c = Linear. A nil Diagonal or Linear is zero.
type Origin struct {
	Scale, Shift, Diagonal *big.Rat
	Linear                 []*big.Rat
}

// Apply returns the matrix of the certificate.
func (o *Origin) Apply(a *matrix.Sym) *matrix.Sym {
	if o.Linear != nil {
		a = a.PlusLinear(o.Linear)
	}
	a = a.Affine(o.Scale, o.Shift)
	if o.Diagonal != nil {
		return a.PlusIdentity(o.Diagonal)
	}
	return a
}

// Version returns the first format version that has the claim.
func (c Claim) Version() int {
	if c == Zeros {
		return 4
	} else if c == InDNN || c == InCP || c == OutsideCP || c.AboutProgram() {
		return 2
	}
	return 1
}

// AboutProgram reports whether the claim speaks of a program, and not of a matrix.
func (c Claim) AboutProgram() bool {
	return slices.Contains([]Claim{Bounds, LowerBound, UpperBound, Infeasible, Unbounded}, c)
}

// implied lists what follows at once from each claim.
var implied = map[Claim][]Claim{
	StrictlyCopositive: {Copositive},
	CopositiveWithZero: {Copositive},
	Zeros:              {Copositive},
	InSPN:              {Copositive},
	InH:                {InSPN},
	InPSD:              {InSPN},
	InN:                {InH},
	NotCopositive:      {OutsideSPN},
	OutsideSPN:         {OutsideH, OutsidePSD},
	OutsideH:           {OutsideN},
	InCP:               {InDNN},
	InDNN:              {InN, InPSD},
	OutsideN:           {OutsideCP},
	OutsidePSD:         {OutsideCP},
	Bounds:             {LowerBound, UpperBound},
}

// Claims returns all claims, sorted.
func Claims() []Claim { return slices.Sorted(maps.Keys(predicates)) }

// Predicate returns what the claim says of a matrix, in words.
func (c Claim) Predicate() string { return predicates[c] }

// Implies reports whether other holds of every matrix of which c does.
func (c Claim) Implies(other Claim) bool {
	return c == other || slices.ContainsFunc(implied[c], func(next Claim) bool { return next.Implies(other) })
}

// Statement is a claim that a certificate has proved.
type Statement struct {
	Claim Claim
	// Origin is nil if the claim is about the matrix as it was given.
	Origin *Origin
	// Neutral is an origin that leaves that matrix as it is, so that the claim is about both, or nil.
	Neutral *Origin
	// Vector is the witness or the zero of a claim of copositivity, or nil.
	Vector matrix.Vector
	// Zeros is the list of that claim, without weights.
	Zeros []matrix.Term
	// Lower and Upper bound the minimum of a program, or with Maximum its maximum, unless they are nil.
	Lower, Upper *big.Rat
	Maximum      bool
}
