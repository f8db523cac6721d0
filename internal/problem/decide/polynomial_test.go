package decide_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"copos/internal/format"
	"copos/internal/problem/decide"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/polynomial"
)

// provePolynomial decides a text within some nodes, and checks the certificate of a verdict.
func provePolynomial(t *testing.T, text string, free bool, nodes int64) decide.Verdict {
	t.Helper()
	input, err := format.Read([]byte(text), format.Options{Reals: true})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	p := &polynomial.Problem{Names: input.Real.Names, Free: make(polynomial.Signs, input.Order()), P: *input.Real.Exact}
	for i := range p.Free {
		p.Free[i] = free
	}
	var steps, proof bytes.Buffer
	search := decide.Polynomial(p)
	f := search.Start()
	if err := search.Run(t.Context(), f, pool.Config{Threads: 1, Proof: &steps, MaxIterations: nodes}); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	r, err := decide.ConcludeOnPolynomial(p, search, f)
	if r = r.AtPoint(p); err != nil {
		t.Fatalf("%s: %v", text, err)
	} else if r.Claim == "" {
		return decide.Undecided
	}
	if err := (&record.Certificate{Polynomial: p, Claim: r.Claim, Vector: r.Vector}).Write(&proof, &steps); err != nil {
		t.Fatal(err)
	}
	opened, err := check.Open(&proof)
	if err == nil {
		_, err = opened.CheckPolynomial(p)
	}
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return r.Verdict()
}

func TestClassicalInequalities(t *testing.T) {
	t.Parallel()
	for text, free := range map[string]bool{
		"a^5 + b^5 + c^5 + d^5 + e^5 - 5*a*b*c*d*e":                                     false,
		"x^3*(x-y)*(x-z) + y^3*(y-x)*(y-z) + z^3*(z-x)*(z-y)":                           false,
		"4*(a+b+c)^3 - 27*(a^2*b + b^2*c + c^2*a + a*b*c)":                              false,
		"a^2 + b^2 + c^2 + 2*a*b*c + 1 - 2*(a*b + b*c + c*a)":                           false,
		"(x^2 - 3*y^2)^2*(x + y)":                                                       false,
		"(x^2 - 2)^2*(x + 1) + 1e-30":                                                   false,
		"(1000*a)^3 + (b/1000)^3 + c^3 - 3*a*b*c":                                       false,
		"(a^2 + b^2 + c^2)^2 - 3*(a^3*b + b^3*c + c^3*a)":                               true,
		"x^4*y^2 + x^2*y^4 + 1 - 3*x^2*y^2":                                             true,
		"w^4 + x^2*y^2 + y^2*z^2 + z^2*x^2 - 4*x*y*z*w":                                 true,
		"(1 - x)^2 + 100*(y - x^2)^2":                                                   true,
		"(x*y - 1)^2 + x^2":                                                             true,
		"(a^2+b^2+c^2+d^2+e^2)^2 - 4*(a^2*b^2 + b^2*c^2 + c^2*d^2 + d^2*e^2 + e^2*a^2)": true,
	} {
		if got := provePolynomial(t, text, free, 2000); got != decide.Copositive {
			t.Errorf("%s: %s", text, got)
		}
		if below := text + " - 1/100000"; provePolynomial(t, below, free, 2000) != decide.NotCopositive {
			t.Errorf("%s: no witness", below)
		}
	}
}

// randomPolynomial returns a few short terms in x, y and z.
func randomPolynomial(r *rand.Rand, degree int) string {
	terms := []string{"x"}
	for range 1 + r.IntN(3) {
		term := fmt.Sprint(r.IntN(7) - 3)
		for range r.IntN(degree + 1) {
			term += "*" + string("xyz"[r.IntN(3)])
		}
		terms = append(terms, term)
	}
	return "(" + strings.Join(terms, " + ") + ")"
}

// Weighted squares lie on the boundary. They must never be refuted, and are mostly proved.
func TestSumsOfSquares(t *testing.T) {
	t.Parallel()
	count, open := *polynomials, 0
	for seed := range count {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		free, terms := r.IntN(2) == 0, []string{}
		for range 1 + r.IntN(3) {
			terms = append(terms, randomPolynomial(r, 2)+"^2")
			if !free && r.IntN(2) == 0 {
				terms[len(terms)-1] += "*" + string("xyz"[r.IntN(3)])
			}
		}
		switch text := strings.Join(terms, " + "); provePolynomial(t, text, free, 200) {
		case decide.NotCopositive:
			t.Errorf("%s is refuted", text)
		case decide.Undecided:
			open++
			t.Log(text, free)
		case decide.Copositive:
		}
	}
	if 10*open > count {
		t.Errorf("%d of %d stay open", open, count)
	}
}

var polynomials = flag.Int("polynomials", 60, "the number of random sums of squares")

func TestFormsOnBothSidesOfTheBoundary(t *testing.T) {
	t.Parallel()
	for seed := range uint64(8) {
		for sign, want := range map[int64]decide.Verdict{1: decide.Copositive, -1: decide.NotCopositive} {
			text := oracle.NearBoundary(3+int(seed%4), 3+int(seed%3), big.NewRat(sign, 1000), seed)
			if got := provePolynomial(t, text, false, 1000); got != want {
				t.Errorf("%s: %s", text, got)
			}
		}
	}
}
