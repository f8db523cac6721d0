package check_test

import (
	"bytes"
	"context"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"copos/internal/family"
	"copos/internal/problem/decide"
	"copos/internal/problem/stqp"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// extended returns the certificate of a search that takes the steps of version 2 from its start.
func extended(a *matrix.Sym, strategy pool.Strategy) (sample, decide.Result) {
	var steps bytes.Buffer
	var text strings.Builder
	f := decide.Auto.Start()
	f.Extended = true
	must(0, decide.Auto.Run(context.Background(), a, f, pool.Config{Proof: &steps, Strict: true, Strategy: strategy}))
	r := must(decide.Conclude(a, f))
	must(0, r.Certificate(a).Write(&text, &steps))
	return sample{a, text.String()}, r
}

// boundary returns Q − γE at the minimum γ of Q, and the minimizer.
func boundary(q *matrix.Sym) (*matrix.Sym, matrix.Vector) {
	r := must(stqp.Minimize(context.Background(), q, stqp.Config{Algorithm: decide.Auto, Strategy: pool.BoundFirst}))
	return rational.Shift(q, new(big.Rat).Neg(r.Upper)), r.Point
}

func cliqueNumber(g *matrix.Sym) int64 {
	return int64(must(stqp.Clique(context.Background(), g, stqp.Config{Algorithm: decide.Auto})).Upper)
}

// disturbed returns 1000·B_γ with up to 0.1% of noise off the diagonal.
func disturbed(g *matrix.Sym, twiceGamma int64, seed uint64) *matrix.Sym {
	r := rand.New(rand.NewPCG(seed, 1))
	return matrix.FromInt64(g.Order(), func(i, j int) int64 {
		return (twiceGamma*int64(1-g.Sign(i, j)) - 2) * (10_000 + int64(min(i-j, 1))*(r.Int64N(21)-10))
	})
}

// Each proof is offered for its own matrix, and for one just outside the cone.
func TestStepsOfVersionTwo(t *testing.T) {
	t.Parallel()
	var files, want []string
	all, dir := "", t.TempDir()
	try := func(a, outside *matrix.Sym) {
		s, r := extended(a, pool.PivotsAlone)
		if r.Verdict() != decide.Copositive {
			t.Fatalf("got %s for\n%s", r.Claim, oracle.Text(a))
		}
		lie := regexp.MustCompile(`claim .*\n(vector .*\n)?`).ReplaceAllString(forged(s.text, outside), "claim copositive\n")
		for k, s := range []sample{s, {outside, lie}} {
			if _, err := check.Verify(s.a, strings.NewReader(s.text)); (err == nil) != (k == 0) {
				t.Fatalf("case %d: %v for\n%s", k, err, oracle.Text(s.a))
			}
			files, want = append(files, store(dir, len(want), s)...), append(want, strconv.Itoa(k))
		}
		all += s.text
	}
	for seed := range uint64(12) {
		a, _ := boundary(family.RandomQP(12+int(seed), 0.4+0.05*float64(seed), seed))
		try(a, rational.Shift(a, big.NewRat(-1, 1<<60)))
		g := family.RandomGraph(30+int(seed), 0.85, seed)
		omega := cliqueNumber(g)
		try(family.Clique(g, big.NewRat(omega, 1)), family.Clique(g, big.NewRat(10*omega-1, 10)))
		try(disturbed(g, 2*omega+1, seed), disturbed(g, 2*omega-1, seed))
	}
	for _, rule := range []string{"branch", "cut", "shrink"} {
		if !strings.Contains(all, "\n"+rule) {
			t.Errorf("no sample has %q", rule)
		}
	}
	if got := python(t, files); !slices.Equal(got, want) {
		t.Errorf("the second checker says %v, want %v", got, want)
	}
}

// Disjoint pairs of m things have cliques of m/2, where colourings need m − 2 classes.
func TestConeClosesWhatColouringsCannot(t *testing.T) {
	t.Parallel()
	const things = 20
	var pairs []uint
	for i := range things {
		for j := range i {
			pairs = append(pairs, 1<<i|1<<j)
		}
	}
	g := matrix.FromInt64(len(pairs), func(i, j int) int64 { return int64(1 - min(pairs[i]&pairs[j], 1)) })
	s, _ := extended(family.Clique(g, big.NewRat(things/2, 1)), pool.Adaptive)
	if _, err := check.Verify(s.a, strings.NewReader(s.text)); err != nil || !strings.Contains(s.text, "\ncone") {
		t.Fatalf("%v, or no cone step", err)
	}
	// The second checker gets a smaller one: the 5-cycle has no triangle.
	cycle := family.Horn(5)
	text := forged("copos-certificate 2\norder 5\nsha256 x\nclaim copositive\nnode root\ngraph 1 2 3 4 5\ncone 2\n"+
		"cover 2 1 0 2 0 3 0 4 0 5 0\n0\n3 0\n3 3 0\n0 3 3 0\nend\n", cycle)
	if got := python(t, store(t.TempDir(), 0, sample{cycle, text})); got[0] != "0" || !sound(t, sample{cycle, text}) {
		t.Errorf("the 5-cycle is refused")
	}
}
