// Package cp decides whether a doubly nonnegative matrix is completely positive: a
// sum of terms w·xxᵀ with w, x ≥ 0. docs/method.md describes the methods.
//
// This file cuts a matrix into blocks, and tries the methods on each. direct.go has the
// exact ones, and dictionary.go, counts.go and ratios.go look for small integers. bulk.go does so for thousands of
// terms, with swaps.go and tally.go to make them exact. fit.go projects onto the cone,
// which gives a factorization or, in separate.go, a copositive X with ⟨A, X⟩ < 0.
// rotate.go works within the range of a singular matrix, snap.go and bundle.go on the boundary,
// and rough.go on the matrix that a thin tolerance hides. fewer.go trades short numbers for few terms.
package cp

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"

	"copos/internal/format/safefile"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// rounds is the number of times that the numerical methods are tried, each with twice the steps.
const rounds = 6

// Config says how to run.
type Config struct {
	Threads int
	// Given, unless nil, is the user's matrix, and the one to test is within Tolerance of it, as member.Cone.Origin says.
	Given     *matrix.Sym
	Tolerance *big.Rat
	// Steps, unless nil, ends up with the tree that proves a separator copositive.
	Steps *safefile.Spool
	// Progress, if set, receives the distance reached.
	Progress func(distance float64)
}

// Result holds a factorization or a separator, both exact, or neither.
type Result struct {
	Member bool
	Terms  []matrix.Term
	// Separator is copositive, and Version is that of the certificate which its steps need.
	Separator *matrix.Sym
	Version   int
	// Distance is that of the nearest completely positive matrix found, relative to A, with
	// rows and columns scaled. It is set only if nothing is proved.
	Distance float64
}

type solver struct {
	Config
	ctx    context.Context
	whole  *matrix.Sym
	random *rand.Rand
	result Result
	err    error
}

func (s *solver) stopped() bool {
	return s.ctx.Err() != nil || s.err != nil || s.result.Separator != nil
}

// Test decides a doubly nonnegative matrix.
func Test(ctx context.Context, a *matrix.Sym, config Config) (Result, error) {
	s := &solver{Config: config, ctx: ctx, whole: a, random: rand.New(rand.NewPCG(1, 1))}
	terms, ok := s.factor(a, matrix.All(a.Order()), rounds)
	if !ok {
		return s.result, s.err
	}
	if slices.ContainsFunc(terms, func(t matrix.Term) bool { return t.Weight.Sign() < 0 || !t.Values.InOrthant() }) || rational.Less(a, terms...).Bits() != 0 {
		return Result{}, errors.New("internal error, please report it with the input: a factorization failed its final check")
	}
	return Result{Member: true, Terms: terms}, nil
}

// factor factors a semidefinite matrix. If that is a submatrix of the whole, at the given
// places, then a separator of one of its blocks settles the question.
func (s *solver) factor(a *matrix.Sym, places []int, rounds int) (terms []matrix.Term, ok bool) {
	if !a.Nonnegative() {
		return nil, false
	}
	ok = true
	all := parts(a)
	for place, part := range all {
		b := newBlock(s, a.Sub(part.rows).Over(nil))
		for k := 0; places != nil && k < len(part.rows); k++ {
			b.places = append(b.places, places[part.rows[k]])
		}
		found := b.solve(rounds)
		switch {
		case found != nil:
		case places == nil:
			return nil, false
		case s.stopped() && place+1 < len(all):
			s.result.Distance = 1 // That is the distance of zero.
			return nil, false
		default:
			ok, s.result.Distance = false, max(s.result.Distance, b.distance)
		}
		for _, t := range found {
			terms = append(terms, part.expand(a, t))
		}
	}
	return terms, ok
}

// A part is a connected set of rows. It lists one row of each direction, and for each the others that are multiples of it.
type part struct {
	rows  []int
	twins [][]int
}

// parts returns the parts of a semidefinite matrix, which leave out its rows of zeros.
func parts(a *matrix.Sym) (list []part) {
	seen, cosines := make([]bool, a.Order()), tableau.Cosines{A: a}
	for first := range seen {
		if seen[first] || a.Sign(first, first) == 0 {
			continue
		}
		seen[first] = true
		members := []int{first}
		for k := 0; k < len(members); k++ {
			for j := range seen {
				if !seen[j] && a.Sign(members[k], j) != 0 {
					seen[j], members = true, append(members, j)
				}
			}
		}
		slices.Sort(members)
		var p part
		for _, j := range members {
			if k := slices.IndexFunc(p.rows, func(i int) bool { return a.Sign(i, j) != 0 && cosines.Compare(i, j, i, i) == 0 }); k >= 0 {
				p.twins[k] = append(p.twins[k], j)
			} else {
				p.rows, p.twins = append(p.rows, j), append(p.twins, nil)
			}
		}
		list = append(list, p)
	}
	return list
}

// expand turns a term of the part's numerators into one of a.
func (p part) expand(a *matrix.Sym, t matrix.Term) matrix.Term {
	entries := map[int]*big.Rat{}
	for k, row := range t.Index {
		i, v := p.rows[row], new(big.Rat).SetInt(t.Values[k])
		entries[i] = v
		for _, j := range p.twins[row] {
			entries[j] = new(big.Rat).Mul(v, new(big.Rat).Quo(a.At(i, j), a.At(i, i)))
		}
	}
	index := slices.Sorted(maps.Keys(entries))
	var fractions []*big.Rat
	for _, i := range index {
		fractions = append(fractions, entries[i])
	}
	x, den := matrix.Common(fractions)
	weight := new(big.Rat).SetInt(den.Mul(den.Mul(den, den), a.Den()))
	t = rational.NewTerm(weight.Quo(t.Weight, weight), x)
	t.Index = index
	return t
}
