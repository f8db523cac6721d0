package decide

import (
	"math/big"
	"slices"

	"copos/internal/search/pool"
	"copos/internal/search/star"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
)

// Polynomial returns the test of whether a polynomial is nonnegative.
func Polynomial(p *polynomial.Problem) pool.Problem { return star.New(p, Auto.On) }

// ConcludeOnPolynomial is Conclude for that test. The vector of a result that is undecided is the lowest point that was found.
func ConcludeOnPolynomial(p *polynomial.Problem, search pool.Problem, f *pool.Frontier) (Result, error) {
	r := claimOf(f)
	if search.Adopt(&pool.Frontier{Witness: f.Witness, Zero: f.Zero}, nil) != nil {
		return Result{}, errFinalCheck
	}
	if r.Claim == "" {
		r.Vector = search.(*star.Search).Lowest()
	}
	return r, nil
}

// AtPoint turns a result for the root of p into one for p. If that is not homogeneous, it has no claim of strictness,
// and the last entry of a witness is its denominator.
func (r Result) AtPoint(p *polynomial.Problem) Result {
	if !p.P.Homogeneous() && r.Verdict() == Copositive {
		r.Claim, r.Vector = check.Copositive, nil
	}
	if r.Vector == nil {
		return r
	}
	if r.Value = p.Value(r.Vector); r.Value != nil {
		return r
	}
	// The highest terms are negative along the vector, and far out they outweigh the others.
	direction := r.Vector
	for bits := 0; r.Value == nil || r.Value.Sign() >= 0; bits += 1 + bits/2 {
		r.Vector = make(matrix.Vector, len(direction))
		for i, v := range direction {
			r.Vector[i] = new(big.Int).Lsh(v, uint(bits))
		}
		r.Vector = append(slices.Clip(r.Vector[:len(p.Free)]), big.NewInt(1))
		r.Value = p.Value(r.Vector)
	}
	return r
}
