package cp_test

import (
	"context"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"copos/internal/family"
	"copos/internal/problem/cp"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

func addsUp(t *testing.T, name string, a *matrix.Sym, terms []matrix.Term, most int) {
	t.Helper()
	if len(terms) > most || rational.Less(a, terms...).Bits() != 0 || slices.ContainsFunc(terms, func(t matrix.Term) bool { return t.Weight.Sign() < 0 || !t.Values.InOrthant() }) {
		t.Errorf("%s: %d terms, where at most %d should give the matrix", name, len(terms), most)
	}
}

func termsOf(t *testing.T, a *matrix.Sym) []matrix.Term {
	t.Helper()
	r, err := cp.Test(context.Background(), a, cp.Config{Threads: 2})
	if err != nil {
		t.Fatal(err)
	}
	return r.Terms
}

func TestCountsOfZerosAndOnes(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		for name, a := range map[string]*matrix.Sym{
			"one-hot": family.Counts(24, 150, 3, 0, seed), "few rows": family.Counts(32, 20, 4, 0, seed),
			"many categories": family.Counts(30, 60, 10, 0, seed), "sparse": family.Counts(50, 60, 0, 0.06, seed),
		} {
			addsUp(t, name, a, termsOf(t, a), matrix.Packed(a.Order(), 0))
		}
	}
}

func TestCountsWithThousandsOfTerms(t *testing.T) {
	t.Parallel()
	for seed := range uint64(2) {
		// The last 20 columns are sparse, and the others one-hot.
		const n, grouped, levels = 56, 36, 6
		r, mixed := rand.New(rand.NewPCG(seed, 0)), matrix.NewSum(n)
		for range 200 {
			x := matrix.NewVector(n)
			for i := 0; i < grouped; i += levels {
				x[i+r.IntN(levels)].SetInt64(1)
			}
			for _, v := range x[grouped:] {
				v.SetInt64(int64(r.IntN(8) / 7))
			}
			mixed.Add(rational.NewTerm(big.NewRat(2, 3), x))
		}
		for name, a := range map[string]*matrix.Sym{
			"one-hot with zeros": family.Counts(56, 150, 7, 0, seed), "sparse": family.Counts(50, 200, 0, 0.1, seed), "mixed": mixed.Matrix(),
		} {
			terms := termsOf(t, a)
			addsUp(t, name, a, terms, 4*matrix.Packed(a.Order(), 0))
			// An exact solve would give weights with hundreds of digits.
			if slices.ContainsFunc(terms, func(t matrix.Term) bool { return t.Weight.Denom().BitLen() > 64 }) {
				t.Errorf("%s, seed %d: the weights are long", name, seed)
			}
		}
	}
}

// The five zeros of a matrix of Hildebrand's give a member with no room around it.
func TestSumsOverTheZerosOfACopositiveMatrix(t *testing.T) {
	t.Parallel()
	for _, middle := range []int64{17, 53} {
		const n, side = 5, 37
		sum := matrix.NewSum(n)
		for shift := range n {
			x := matrix.NewVector(n)
			x[shift].SetInt64(side)
			x[(shift+1)%n].SetInt64(middle)
			x[(shift+2)%n].SetInt64(side)
			sum.Add(rational.NewTerm(big.NewRat(int64(1+shift), 3), x))
		}
		addsUp(t, "five zeros", sum.Matrix(), termsOf(t, sum.Matrix()), matrix.Packed(n, 0))
	}
}

func TestFewerTerms(t *testing.T) {
	t.Parallel()
	const n = 30
	for seed := range uint64(3) {
		a := family.Gram(n, 2*n, 1, seed)
		addsUp(t, "dense", a, cp.Fewer(context.Background(), n, termsOf(t, a)), 4*n)
	}
	arrow := matrix.FromInt64(n, func(i, j int) int64 {
		if i != j {
			return 1
		}
		return max(2, int64((n-1)*(1-i)))
	})
	addsUp(t, "Salce and Zanardo", arrow, termsOf(t, arrow), 2*n)
}
