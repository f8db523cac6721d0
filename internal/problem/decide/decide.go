// Package decide tests copositivity by any of the algorithms. It holds the
// default's strategy: root.go is what runs before the tree, with lower.go, zero.go and ring.go.
// auto.go passes the tree's tasks to the pivot and clique searches, and tiny.go is a short cut for small orders.
package decide

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"copos/internal/propose/descent"
	"copos/internal/search/bisect"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// Algorithm is "auto" or the number of one of the paper's variants.
type Algorithm string

// Auto is the default algorithm.
const Auto Algorithm = "auto"

// Algorithms lists the names that ParseAlgorithm takes.
func Algorithms() []string {
	names := []string{string(Auto)}
	for _, v := range bisect.Variants {
		names = append(names, v.Name)
	}
	return names
}

// ParseAlgorithm returns the algorithm of that name.
func ParseAlgorithm(name string) (Algorithm, error) {
	if _, ok := Algorithm(name).variant(); !ok && name != string(Auto) {
		return "", fmt.Errorf("unknown algorithm %q: choose from %s", name, strings.Join(Algorithms(), ", "))
	}
	return Algorithm(name), nil
}

func (g Algorithm) variant() (bisect.Variant, bool) {
	for _, v := range bisect.Variants {
		if v.Name == string(g) {
			return v, true
		}
	}
	return bisect.Variant{}, false
}

// Start returns the frontier of a search that has not begun.
func (g Algorithm) Start() *pool.Frontier {
	if g == Auto {
		return pool.Start(pool.Root)
	}
	return pool.Start(pool.Simplex)
}

// Check reports whether the algorithm can run here, at order n.
func (g Algorithm) Check(n int) error {
	if v, ok := g.variant(); ok {
		if err := v.Check(n); err != nil {
			return fmt.Errorf("algorithm %s: %w", g, err)
		}
	}
	return nil
}

// Run advances f, a frontier of a, as pool.Run does. It sets config.NewExplorer itself.
func (g Algorithm) Run(ctx context.Context, a *matrix.Sym, f *pool.Frontier, config pool.Config) error {
	return g.On(a).Run(ctx, f, config)
}

// Brief reports whether the default is sure to end at once on a.
func Brief(a *matrix.Sym) bool {
	const order, bits = 10, 512
	return a.Order() <= order && a.Bits() <= bits
}

// Test runs a whole search.
func (g Algorithm) Test(ctx context.Context, a *matrix.Sym, config pool.Config) (Result, error) {
	f := g.Start()
	if err := g.Run(ctx, a, f, config); err != nil {
		return Result{}, err
	}
	return Conclude(a, f)
}

// Result is what a search has shown.
type Result struct {
	// Claim is empty if the search is undecided.
	Claim check.Claim
	// Vector is the witness or the zero of the claim, and Value its xᵀAx.
	Vector matrix.Vector
	Value  *big.Rat
	// Zeros are the minimal ones that a search for all has found, without weights.
	Zeros []matrix.Term
	// Found is the witness before it was shortened.
	Found      matrix.Vector
	Iterations int64
	Method     pool.Method
	// Version is that of the certificate which the steps need, or 0.
	Version int
}

// Certificate returns the claim of a decided search of a.
func (r Result) Certificate(a *matrix.Sym) *record.Certificate {
	c := &record.Certificate{Matrix: a, Claim: r.Claim, Vector: r.Vector, Zeros: r.Zeros}
	if record.HasTree(r.Claim) {
		c.Version = r.Version
	}
	return c
}

func claimOf(f *pool.Frontier) Result {
	r := Result{Iterations: f.Iterations, Method: f.Method, Version: f.Version()}
	switch {
	case f.Witness != nil:
		r.Claim, r.Vector = check.NotCopositive, f.Witness
	case !f.Decided():
	case f.Zero != nil:
		r.Claim, r.Vector = check.CopositiveWithZero, f.Zero
	case f.Weak:
		r.Claim = check.Copositive
	default:
		r.Claim = check.StrictlyCopositive
	}
	return r
}

// Conclude reads the result off a frontier of a, and checks its vector once more.
func Conclude(a *matrix.Sym, f *pool.Frontier) (Result, error) {
	r, sign := claimOf(f), 0
	if f.Witness != nil {
		sign = -1
	}
	if r.Vector == nil {
		return r, nil
	}
	if len(r.Vector) != a.Order() || !r.Vector.InOrthant() || a.Value(r.Vector).Sign() != sign {
		return Result{}, errFinalCheck
	}
	if sign < 0 {
		r.Found, r.Vector = r.Vector, descent.Shorten(a, r.Vector)
	}
	r.Value = a.Value(r.Vector)
	return r, nil
}

// ConcludeList is Conclude for a search for all minimal zeros.
func ConcludeList(a *matrix.Sym, f *pool.Frontier) (Result, error) {
	r, err := Conclude(a, f)
	if err != nil || f.Witness != nil {
		return r, err
	}
	if r.Vector, r.Value = nil, nil; r.Claim != "" {
		r.Claim = check.Zeros
	}
	ones := slices.Repeat(matrix.Vector{big.NewInt(1)}, a.Order())
	for _, z := range f.Zeros {
		fits := len(z.Support) > 0 && len(z.Support) <= a.Order() && slices.IsSorted(z.Support) && z.Support[0] >= 0 && z.Support[len(z.Support)-1] < a.Order()
		if fits && z.Values == nil {
			z.Values = ones[:len(z.Support)]
		}
		if !fits || len(z.Values) != len(z.Support) || slices.Contains(z.Values, nil) || f.Weak {
			return Result{}, errFinalCheck
		}
		r.Zeros = append(r.Zeros, matrix.Term{Index: z.Support, Values: z.Values})
	}
	return r, nil
}

// Verdict is the answer to whether a matrix is copositive, as JSON spells it.
type Verdict string

// The verdicts.
const (
	Copositive    Verdict = "copositive"
	NotCopositive Verdict = "not_copositive"
	Undecided     Verdict = "undecided"
)

// Verdict returns the claim without what it says of strictness.
func (r Result) Verdict() Verdict {
	switch r.Claim {
	case "":
		return Undecided
	case check.NotCopositive:
		return NotCopositive
	default:
		return Copositive
	}
}
