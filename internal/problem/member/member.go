// Package member decides membership in the paper's cones, where every "member" comes with
// an exact decomposition into a semidefinite and a nonnegative matrix, and in the dual cones CP and DNN.
package member

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"copos/internal/problem/cp"
	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/propose/subcone"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// Cone names a cone.
type Cone string

// The cones.
const (
	N      Cone = "N"
	PSD    Cone = "PSD"
	H      Cone = "H"
	G      Cone = "G"
	Fp     Cone = "Fp"
	Fpm    Cone = "Fpm"
	Ghat   Cone = "Ghat"
	Fphat  Cone = "Fphat"
	Fpmhat Cone = "Fpmhat"
	L      Cone = "L"
	SPN    Cone = "SPN"
	CP     Cone = "CP"
	DNN    Cone = "DNN"
)

// Cones lists the names of the cones.
func Cones() []string {
	var names []string
	for _, c := range []Cone{N, PSD, H, G, Fp, Fpm, Ghat, Fphat, Fpmhat, L, SPN, CP, DNN} {
		names = append(names, string(c))
	}
	return names
}

// ParseCone returns the cone of that name, in any letter case, with + for p and - for m.
func ParseCone(name string) (Cone, error) {
	plain, names := strings.NewReplacer("+", "p", "-", "m").Replace(name), Cones()
	if k := slices.IndexFunc(names, func(c string) bool { return strings.EqualFold(c, plain) }); k >= 0 {
		return Cone(names[k]), nil
	}
	return "", fmt.Errorf("unknown cone %q: choose from %s", name, strings.Join(names, ", "))
}

// Hatted reports whether the cone takes a basis that need not be orthogonal.
func (c Cone) Hatted() bool { return strings.HasSuffix(string(c), "hat") }

// Verdict is the answer, as JSON spells it.
type Verdict string

// The verdicts.
const (
	Member        Verdict = "member"
	NotMember     Verdict = "not_member"
	NotIdentified Verdict = "not_identified"
)

// Options says which question to ask.
type Options struct {
	Cone Cone
	// ForceLP solves the LP of Fpm even where splitting would do.
	ForceLP bool
	// Basis is the P of a hatted cone, or nil for that of LDLᵀ.
	Basis *dense.Mat
	// Tolerance, unless nil, makes the test one of the matrix of Cone.Origin.
	Tolerance *big.Rat
	// CP says how to run for that cone.
	CP cp.Config
}

// Result is an answer with its grounds.
type Result struct {
	Verdict Verdict
	// Certificate is nil if the answer rests on floating point.
	Certificate *record.Certificate
	// Alpha is α*, where one of the paper's LPs was solved.
	Alpha  *big.Float
	Reason string
	// Separator is a copositive X with ⟨A, X⟩ < 0, for a matrix outside CP or DNN.
	Separator *matrix.Sym
	// Distance is the one reached, where CP is not identified.
	Distance *float64
}

func undecided(reason string) Result { return Result{Verdict: NotIdentified, Reason: reason} }

// Stopped is the result of a test that was interrupted.
func Stopped() Result { return undecided("stopped before the end") }

func decomposed(a *matrix.Sym, c *tableau.Cover, reason string) Result {
	return Result{Verdict: Member, Certificate: &record.Certificate{Matrix: a, Claim: check.InSPN, Cover: c}, Reason: reason}
}

// Test decides whether a is in the cone. It returns soon after ctx is done,
// unless it is inside an exact elimination.
func Test(ctx context.Context, a *matrix.Sym, options Options) (Result, error) {
	if options.Tolerance == nil {
		return test(ctx, a, options)
	}
	origin := options.Cone.Origin(options.Tolerance, a.Order())
	options.CP.Given, options.CP.Tolerance = a, options.Tolerance
	r, err := test(ctx, origin.Apply(a), options)
	if r.Certificate != nil {
		r.Certificate.Origin = origin
	}
	return r, err
}

func test(ctx context.Context, a *matrix.Sym, options Options) (r Result, err error) {
	a = a.Reduced() // Proofs speak of the numerators over the least denominator.
	switch options.Cone {
	case N:
		return nonnegative(a), nil
	case PSD:
		return semidefinite(a, a, check.InPSD, check.OutsidePSD, "A"), nil
	case H:
		return semidefinite(a, a.WithoutPositive(), check.InH, check.OutsideH, "S(A), which is A without its positive off-diagonal entries,"), nil
	case DNN:
		return inDNN(a), nil
	case CP:
		return inCP(ctx, a, options.CP)
	case SPN:
		r, err = inSPN(ctx, a)
	case L:
		r, err = inL(ctx, a)
	default:
		r, err = byProgram(ctx, a, options)
	}
	if ctx.Err() != nil && r.Certificate == nil {
		return Stopped(), nil
	}
	return r, err
}

func nonnegative(a *matrix.Sym) Result {
	for i := range a.Order() {
		for j := range i + 1 {
			if a.Sign(i, j) < 0 {
				return Result{Verdict: NotMember, Certificate: &record.Certificate{Matrix: a, Claim: check.OutsideN}, Reason: fmt.Sprintf("entry (%d, %d) is negative", j+1, i+1)}
			}
		}
	}
	return Result{Verdict: Member, Certificate: &record.Certificate{Matrix: a, Claim: check.InN}, Reason: "no entry is negative"}
}

// semidefinite decides a cone that asks for one part of a to be semidefinite.
func semidefinite(a, part *matrix.Sym, in, outside check.Claim, name string) Result {
	if !tableau.SurelyDefinite(part) {
		x := subcone.LeastVector(part)
		if x == nil || part.Value(x).Sign() >= 0 {
			x = rational.NegativeVector(part)
		}
		if x != nil {
			return Result{Verdict: NotMember, Certificate: &record.Certificate{Matrix: a, Claim: outside, Vector: x}, Reason: name + " is not semidefinite"}
		}
	}
	return Result{Verdict: Member, Certificate: &record.Certificate{Matrix: a, Claim: in}, Reason: name + " is semidefinite"}
}

// Decomposition returns the semidefinite S and nonnegative N with A = S + N of a member.
func (r Result) Decomposition() (s, n *matrix.Sym) {
	a := r.Certificate.Matrix
	switch r.Certificate.Claim {
	case check.InN:
		s = a.Minus(a)
	case check.InPSD, check.InDNN:
		s = a
	case check.InH:
		s = a.WithoutPositive()
	default:
		// A cover is in the units of A's numerators.
		n = r.Certificate.Cover.Matrix(a.Order())
		s = a.Minus(n.Over(new(big.Int).Mul(n.Den(), a.Den())))
	}
	return s, a.Minus(s)
}
