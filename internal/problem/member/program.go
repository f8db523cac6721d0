package member

import (
	"context"
	"math/big"
	"strings"

	"copos/internal/propose/dense"
	"copos/internal/propose/subcone"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// clearlyNegative is the α*, for entries of about 1, that rounding cannot explain.
	clearlyNegative = -1e-8
	// splittingSteps bounds the attempt that precedes (LP)^±.
	splittingSteps = 500
)

var programs = map[Cone]subcone.Program{G: subcone.G, Fp: subcone.Fp, Fpm: subcone.Fpm}

// byProgram decides G, Fp, Fpm or one of their hatted forms.
func byProgram(ctx context.Context, a *matrix.Sym, options Options) (Result, error) {
	program := programs[Cone(strings.TrimSuffix(string(options.Cone), "hat"))]
	splitting := options.Cone == Fpm && !options.ForceLP
	if !splitting {
		if err := program.Check(a.Order()); err != nil {
			return Result{}, err
		}
	} else if c := trivialCover(a, false); c != nil {
		return decomposed(a, c, trivial), nil
	}
	floats, exp := subcone.Float(a)
	basis, err := chooseBasis(floats, options)
	if err != nil {
		return Result{}, err
	}
	if splitting {
		if c := split(ctx, a, basis); c != nil {
			return decomposed(a, c, "splitting found a point of the LP with alpha >= 0, and its A = S + N is exact"), nil
		}
		if c := trivialCover(a, true); c != nil {
			return decomposed(a, c, trivial), nil
		}
		if err := program.Check(a.Order()); err != nil {
			return Result{}, err
		}
	}
	var solver subcone.Solver
	defer solver.Close()
	solution, err := solver.Solve(ctx, program, basis, nil)
	if err != nil {
		return Result{}, err
	}
	r := judge(a, solution, (options.Cone == G || options.Cone == Fpm) && basis.Distinct())
	r.Alpha = big.NewFloat(solution.Alpha + 0)
	r.Alpha.Quo(r.Alpha.SetMantExp(r.Alpha, -2*exp[0]), new(big.Float).SetInt(a.Den()))
	return r, nil
}

// split returns the cover that the splitting method finds for Fpm, or nil.
func split(ctx context.Context, a *matrix.Sym, basis subcone.Basis) *tableau.Cover {
	return confirm(a, subcone.Splitting(basis, splittingSteps, func() bool { return ctx.Err() != nil }))
}

func chooseBasis(floats *dense.Mat, options Options) (subcone.Basis, error) {
	switch {
	case options.Basis != nil:
		return subcone.Given(floats, options.Basis)
	case options.Cone.Hatted():
		return subcone.LDL(floats), nil
	}
	return subcone.Spectral(floats)
}

// judge reads the optimum of an LP. unique says that every basis gives the same LP.
func judge(a *matrix.Sym, solution subcone.Solution, unique bool) Result {
	switch {
	case solution.Alpha < clearlyNegative && unique:
		return Result{Verdict: NotMember, Reason: "alpha* < 0 and the eigenvalues are distinct, both in floating point"}
	case solution.Alpha < clearlyNegative:
		return undecided("alpha* < 0 for this basis, but another might do")
	}
	c := confirm(a, solution.N)
	if c == nil {
		c = trivialCover(a, true)
	}
	if c == nil {
		return undecided("alpha* is about 0, and no decomposition could be confirmed exactly")
	}
	return decomposed(a, c, "the LP gives A = S + N, which is exact")
}

func inL(ctx context.Context, a *matrix.Sym) (Result, error) {
	floats, _ := subcone.Float(a)
	basis, err := subcone.Spectral(floats)
	if err != nil {
		return Result{}, err
	}
	var solver subcone.Solver
	defer solver.Close()
	n, err := solver.Bomze(ctx, basis)
	if err != nil {
		return Result{}, err
	}
	if c := confirm(a, n); c != nil {
		return decomposed(a, c, "the test of Bomze and Eichfelder gives A = S + N, which is exact"), nil
	}
	return undecided("the LP of Bomze and Eichfelder gave no point that passes their test"), nil
}

const trivial = "the matrix is nonnegative or semidefinite"

// trivialCover returns the cover of a nonnegative or definite matrix, or nil.
// With singular it takes the time to recognize a semidefinite one too.
func trivialCover(a *matrix.Sym, singular bool) *tableau.Cover {
	if a.Nonnegative() {
		return signsCover(a)
	}
	if floats, _ := subcone.Float(a); !subcone.MaybeSemidefinite(floats, false) {
		return nil
	}
	if singular && tableau.Definiteness(a) != tableau.Fails || !singular && tableau.SurelyDefinite(a) {
		return record.NoCover()
	}
	return nil
}

// signsCover returns the cover N(A).
func signsCover(a *matrix.Sym) *tableau.Cover {
	whole := a.Over(nil)
	return record.Exactly(whole.Minus(whole.WithoutPositive()))
}
