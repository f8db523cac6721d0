package member

import (
	"math/big"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// An equation asks that Σ terms[k]·δ_k equal rest, and is solved for δ_pivot.
type equation struct {
	terms map[int]*big.Rat
	rest  *big.Rat
	pivot int
}

// corrected returns the cover that correct makes of the entries, if it holds.
func corrected(a *matrix.Sym, zeros []matrix.Vector, entries []*big.Rat, sizes []float64) *tableau.Cover {
	if !correct(a, zeros, entries, sizes) {
		return nil
	}
	c := record.Exactly(rational.FromRats(a.Order(), func(i, j int) *big.Rat { return entries[matrix.Packed(i, j)] }))
	if tableau.Root(a, matrix.All(a.Order())).ExactlyCovers(c) == tableau.Fails {
		return nil
	}
	return c
}

// correct changes the entries of N, in matrix.Packed order, so that Nz = Az for
// each zero z. Only entries of positive size move, the largest first. It reports
// false if they do not suffice.
func correct(a *matrix.Sym, zeros []matrix.Vector, entries []*big.Rat, sizes []float64) bool {
	var solved []equation
	for _, z := range zeros {
		for i, image := range rational.Apply(a, z) {
			e := equation{map[int]*big.Rat{}, new(big.Rat).SetInt(image), -1}
			for _, j := range z.Support() {
				k, weight := matrix.Packed(i, j), new(big.Rat).SetInt(z[j])
				if e.rest.Sub(e.rest, new(big.Rat).Mul(weight, entries[k])); sizes[k] > 0 {
					e.terms[k] = weight
				}
			}
			for _, earlier := range solved {
				e.eliminate(earlier)
			}
			for k := range e.terms {
				if e.pivot < 0 || sizes[k] > sizes[e.pivot] || sizes[k] == sizes[e.pivot] && k < e.pivot {
					e.pivot = k
				}
			}
			if e.pivot >= 0 {
				solved = append(solved, e)
			} else if e.rest.Sign() != 0 {
				return false
			}
		}
	}
	changes := map[int]*big.Rat{}
	for _, e := range slices.Backward(solved) {
		for k, weight := range e.terms {
			if change := changes[k]; change != nil {
				e.rest.Sub(e.rest, new(big.Rat).Mul(weight, change))
			}
		}
		changes[e.pivot] = e.rest.Quo(e.rest, e.terms[e.pivot])
		entries[e.pivot].Add(entries[e.pivot], e.rest)
	}
	return true
}

// eliminate removes the pivot of other from e.
func (e *equation) eliminate(other equation) {
	if e.terms[other.pivot] == nil {
		return
	}
	ratio := new(big.Rat).Quo(e.terms[other.pivot], other.terms[other.pivot])
	e.rest.Sub(e.rest, new(big.Rat).Mul(ratio, other.rest))
	for k, weight := range other.terms {
		term := new(big.Rat).Mul(ratio, weight)
		if term.Neg(term); e.terms[k] != nil {
			term.Add(term, e.terms[k])
		}
		e.terms[k] = term
		if term.Sign() == 0 {
			delete(e.terms, k)
		}
	}
}
