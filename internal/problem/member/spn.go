package member

import (
	"context"
	"math/big"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/propose/subcone"
	"copos/internal/search/pivot"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// firstSteps settle all but matrices near the boundary, and lastSteps end the attempt.
	firstSteps, lastSteps = 300, 30_000
	// zeroWork bounds the search for zeros, and zerosPerRow how many are kept.
	zeroWork, zerosPerRow = 2_000_000_000, 4
	// programOrder is the largest order at which the LPs of the subcones are a last resort.
	programOrder = 30
)

// inSPN solves the doubly nonnegative program. If its value is too near zero to
// tell, it looks for the zeros of a, and for a decomposition on the face they define.
// Then come an interior-point method in big floats, more steps, and the subcones.
func inSPN(ctx context.Context, a *matrix.Sym) (Result, error) {
	if c := trivialCover(a, false); c != nil {
		return decomposed(a, c, trivial), nil
	}
	var bound admm.Bound
	positive := !slices.ContainsFunc(matrix.All(a.Order()), func(i int) bool { return a.Sign(i, i) <= 0 })
	loaded := positive && bound.Load(tableau.Root(a, matrix.All(a.Order())))
	if loaded {
		if r, ok := inside(ctx, a, &bound, firstSteps); ok {
			return r, nil
		}
	}
	if c := trivialCover(a, true); c != nil {
		return decomposed(a, c, trivial), nil
	}
	if floats, _ := subcone.Float(a); subcone.MaybeSemidefinite(floats, true) && tableau.Signs(a) != tableau.Fails {
		return decomposed(a, signsCover(a), "the matrix is in H"), nil
	}
	zeros, witness, err := findZeros(ctx, a)
	if err != nil {
		return Result{}, err
	}
	if witness != nil {
		x := matrix.FromInts(a.Order(), nil, func(i, j int, z *big.Int) *big.Int { return z.Mul(witness[i], witness[j]) })
		return separated(a, x, "the matrix is not even copositive"), nil
	}
	if c := onFace(ctx, a, zeros); c != nil {
		return decomposed(a, tidied(a, c), "A = S + N is exact, on the face that the zeros of A define"), nil
	}
	if a.Order() <= preciseOrder {
		if r, ok := byInteriorPoints(ctx, a); ok {
			return r, nil
		}
	}
	if loaded {
		if r, ok := inside(ctx, a, &bound, lastSteps); ok {
			return r, nil
		}
	}
	if r, ok := bySubcones(ctx, a); ok {
		return r, nil
	}
	return undecided("the matrix is too near the boundary of S+ + N to confirm either side exactly"), nil
}

// bySubcones looks for a subcone that identifies a. One that cannot run here is passed over.
func bySubcones(ctx context.Context, a *matrix.Sym) (Result, bool) {
	cones := []Cone{G, Ghat, L}
	if a.Order() <= programOrder {
		cones = append(cones, Fpm, Fp, Fpmhat, Fphat)
	} else if floats, _ := subcone.Float(a); ctx.Err() == nil {
		if basis, err := subcone.Spectral(floats); err == nil {
			if c := split(ctx, a, basis); c != nil {
				return decomposed(a, c, "the subcone Fpm gives A = S + N, which is exact"), true
			}
		}
	}
	for _, c := range cones {
		if r, err := test(ctx, a, Options{Cone: c}); err == nil && r.Verdict == Member {
			return decomposed(a, r.Certificate.Cover, "the subcone "+string(c)+" gives A = S + N, which is exact"), true
		}
	}
	return Result{}, false
}

func separated(a, x *matrix.Sym, reason string) Result {
	return Result{Verdict: NotMember, Certificate: &record.Certificate{Matrix: a, Claim: check.OutsideSPN, Separator: x}, Reason: reason}
}

// inside runs the program up to the given step, until it has a confirmed answer.
func inside(ctx context.Context, a *matrix.Sym, bound *admm.Bound, limit int) (Result, bool) {
	// After an attempt fails to round, the next waits for a quarter more steps.
	for next := 0; ; {
		outcome := bound.Run(func(steps int) bool { return steps >= limit || ctx.Err() != nil })
		if outcome == admm.Open || outcome == admm.Failed {
			return Result{}, false
		}
		if bound.Steps() < next {
			continue
		}
		next = bound.Steps() * 5 / 4
		if outcome == admm.Positive {
			if c := bound.Cover(); c != nil {
				return decomposed(a, tidied(a, c), "the doubly nonnegative program gives A = S + N, which is exact"), true
			}
		} else if x := bound.Separator(); x != nil {
			return separated(a, x, "a doubly nonnegative X has <A, X> < 0"), true
		}
	}
}

// findZeros runs the pivot search for a while, and returns a witness or the zeros it met.
func findZeros(ctx context.Context, a *matrix.Sym) (zeros []matrix.Vector, witness matrix.Vector, err error) {
	found := make(chan matrix.Vector, zerosPerRow*a.Order())
	explorer := pivot.NewExplorer(a, 0)
	explorer.OnZero = func(z matrix.Vector) {
		select {
		case found <- z:
		default:
		}
	}
	f := pool.Start(pool.Pivot)
	f.Open[0].Free = matrix.All(a.Order())
	err = pool.Run(ctx, f, pool.Config{NewExplorer: func() pool.Explorer { return explorer }, Threads: 1, MaxWork: zeroWork})
	if f.Zero != nil {
		zeros = append(zeros, f.Zero)
	}
	for range len(found) {
		zeros = append(zeros, <-found)
	}
	return zeros, f.Witness, err
}
