package decide

import (
	"bytes"
	"context"
	"math/big"
	"math/rand/v2"
	"os"
	"testing"

	"pgregory.net/rapid"

	"copos/internal/family"
	"copos/internal/format"
	"copos/internal/propose/rational"
	"copos/internal/search/pivot"
	"copos/internal/search/pool"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// certified runs a search, and fails unless the checker accepts what it claims.
func certified(t rapid.TB, a *matrix.Sym, f *pool.Frontier, config pool.Config, run func(pool.Config) error) Result {
	t.Helper()
	var steps, text bytes.Buffer
	config.Proof = &steps
	if err := run(config); err != nil {
		t.Fatal(err)
	}
	r, err := Conclude(a, f)
	if err != nil {
		t.Fatal(err)
	}
	if r.Claim == "" {
		return r
	}
	if err := r.Certificate(a).Write(&text, &steps); err != nil {
		t.Fatal(err)
	}
	if statement, err := check.Verify(a, &text); err != nil || statement.Claim != r.Claim {
		t.Fatalf("the certificate for %s is refused: %v\n%s", r.Claim, err, oracle.Text(a))
	}
	return r
}

func solve(t rapid.TB, g Algorithm, a *matrix.Sym, config pool.Config) Result {
	t.Helper()
	f := g.Start()
	return certified(t, a, f, config, func(c pool.Config) error { return g.Run(context.Background(), a, f, c) })
}

func TestEveryAlgorithmAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	for _, name := range Algorithms() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g, largest, limit, decided, runs := Algorithm(name), 5, int64(60), 0, 0
			if g == Auto {
				largest, limit = 7, 0
			}
			oracle.Check(t, func(t *rapid.T, seed uint64) {
				a := oracle.Matrix(seed, largest)
				want := oracle.Claim(a)
				for k, b := range []*matrix.Sym{a, family.Scramble(a, seed), a} {
					strict := k < 2
					got := solve(t, g, b, pool.Config{Threads: 1 + k, Strict: strict, MaxIterations: limit}).Claim
					runs++
					if got != "" {
						decided++
					}
					if got != want && (got != "" || g == Auto) && (got != check.Copositive || strict || want == check.NotCopositive) {
						t.Fatalf("got %q, want %q for\n%s", got, want, oracle.Text(b))
					}
				}
			})
			if 2*decided < runs {
				t.Errorf("only %d of %d runs were decided", decided, runs)
			}
		})
	}
}

// The default settles most small matrices before its tree, so the tree is tested alone too.
func TestPivotSearchAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	oracle.Check(t, func(t *rapid.T, seed uint64) {
		a, f := oracle.Matrix(seed, 8), pool.Start(pool.Pivot)
		f.Open[0].Free = matrix.All(a.Order())
		config := pool.Config{Strict: true, Spread: int(seed % 2 * 1000), NewExplorer: func() pool.Explorer { return pivot.NewExplorer(a, seed) }}
		got := certified(t, a, f, config, func(c pool.Config) error { return pool.Run(context.Background(), f, c) }).Claim
		if want := oracle.Claim(a); got != want {
			t.Fatalf("got %q, want %q for\n%s", got, want, oracle.Text(a))
		}
	})
}

func number(s string) *big.Rat {
	v, _ := new(big.Rat).SetString(s)
	return v
}

func TestHornWithinTenToTheMinusFifty(t *testing.T) {
	for shift, want := range map[string]check.Claim{"1e-50": check.StrictlyCopositive, "0": check.CopositiveWithZero, "-1e-50": check.NotCopositive} {
		for _, scale := range []string{"1", "1e400", "1e-400"} {
			a := rational.Shift(family.Horn(5), number(shift)).Affine(number(scale), new(big.Rat))
			for _, name := range Algorithms() {
				got := solve(t, Algorithm(name), a, pool.Config{Strict: true, MaxIterations: 100}).Claim
				if got != want && (got != "" || Algorithm(name) == Auto) {
					t.Errorf("algorithm %s on %s*(Horn + %s*E): got %q, want %q", name, scale, shift, got, want)
				}
			}
		}
	}
}

func TestFamiliesOnAndBesideTheBoundary(t *testing.T) {
	planted, _ := family.PlantedZero(24, 9, 1)
	for name, a := range map[string]*matrix.Sym{
		"horn": family.Horn(71), "hoffman-pereira": family.HoffmanPereira(31), "pena": family.Pena(9),
		"circulant": family.Hildebrand(13, 1), "hidden-horn": family.HiddenHorn(20, 10, 1), "planted-zero": planted,
	} {
		// Rows whose scales differ beyond the range of float64.
		wide := matrix.FromInts(a.Order(), nil, func(i, j int, z *big.Int) *big.Int { return z.Lsh(a.Num(i, j, z), uint(700*(i%3+j%3))) })
		for k, c := range []struct {
			a    *matrix.Sym
			want check.Claim
		}{
			{family.Scramble(a, 1), check.CopositiveWithZero},
			{wide, check.CopositiveWithZero},
			{rational.Shift(a, number("1e-40")), check.StrictlyCopositive},
			{rational.Shift(a, number("-1e-40")), check.NotCopositive},
		} {
			if got := solve(t, Auto, c.a, pool.Config{Threads: 2, Strict: true}).Claim; got != c.want {
				t.Errorf("%s, case %d: got %q, want %q", name, k, got, c.want)
			}
		}
	}
}

func TestCoversFitAMatrixThatIsNotInLowestTerms(t *testing.T) {
	a := family.RandomSPN(12, 1).Affine(number("6000000"), new(big.Rat)).Over(big.NewInt(6))
	if r := solve(t, "1.4", a, pool.Config{}); r.Verdict() != Copositive {
		t.Errorf("got %s", r.Verdict())
	}
}

func TestOneThreadRepeatsExactly(t *testing.T) {
	var runs [2]bytes.Buffer
	for k := range runs {
		if _, err := Auto.Test(t.Context(), family.HiddenHorn(30, 15, 2), pool.Config{Threads: 1, Proof: &runs[k]}); err != nil {
			t.Fatal(err)
		}
	}
	if runs[0].Len() == 0 || !bytes.Equal(runs[0].Bytes(), runs[1].Bytes()) {
		t.Error("two runs took different steps")
	}
}

func TestVariantsOnG8(t *testing.T) {
	data, err := os.ReadFile("../../../testdata/G8.clq")
	if err != nil {
		t.Fatal(err)
	}
	g8, err := format.ReadGraph(data, format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	// The iterations of the paper's Table 3 at γ = 3.4.
	for g, paper := range map[Algorithm]int64{"1.1": 70814, "1.2": 395, "2.1": 1603, "1.3": 291, "2.2": 167, "2.3": 53, "1.4": 3} {
		if r := solve(t, g, family.Clique(g8.Matrix, number("2.9")), pool.Config{Threads: 2}); r.Verdict() != NotCopositive {
			t.Errorf("algorithm %s on B_2.9: %s", g, r.Verdict())
		}
		if r := solve(t, g, family.Clique(g8.Matrix, number("3.4")), pool.Config{Threads: 2}); r.Verdict() != Copositive || r.Iterations > 2*paper+4 {
			t.Errorf("algorithm %s on B_3.4: %s in %d iterations, and the paper has %d", g, r.Verdict(), r.Iterations, paper)
		}
	}
}

func TestBisectionGivesUpOnAZeroThatIsNoVertex(t *testing.T) {
	a := rational.FromRows([][]int64{{4}, {-2, 1}}) // zero at (1/3, 2/3)
	if r := solve(t, "1.1", a, pool.Config{}); r.Verdict() != Undecided {
		t.Errorf("got %s", r.Verdict())
	}
}

func TestStrategiesAgree(t *testing.T) {
	t.Parallel()
	for seed := range uint64(30) {
		a := rational.Shift(family.RandomQP(20+int(seed), 0.3+0.02*float64(seed), seed), big.NewRat(5500+20*int64(seed), 1))
		want := solve(t, Auto, a, pool.Config{Strict: true, Strategy: pool.BoundFirst}).Claim
		for _, strategy := range []pool.Strategy{pool.Adaptive, pool.PivotsAlone} {
			f := Auto.Start()
			f.Extended = seed%2 == 0
			run := func(c pool.Config) error { return Auto.Run(t.Context(), a, f, c) }
			if got := certified(t, a, f, pool.Config{Threads: 2, Strict: true, Strategy: strategy}, run).Claim; got != want {
				t.Errorf("seed %d, %s: got %s, want %s", seed, strategy, got, want)
			}
		}
	}
}

// One iteration is the root alone.
func TestSingularFloatsNeedNoTree(t *testing.T) {
	t.Parallel()
	tolerance := number("1e-9")
	for seed := range uint64(8) {
		a := family.Singular(40, 8+3*int(seed), seed)
		if r := solve(t, Auto, a, pool.Config{MaxIterations: 1}); r.Claim != check.NotCopositive {
			t.Errorf("seed %d: got %q", seed, r.Claim)
		}
		if r := solve(t, Auto, rational.Shift(a, tolerance), pool.Config{MaxIterations: 1, Tolerance: tolerance}); r.Claim != check.StrictlyCopositive {
			t.Errorf("seed %d, with a tolerance: got %q", seed, r.Claim)
		}
		// With no word of the tolerance, the bound finds its cover in what the pivots leave.
		if r := solve(t, Auto, rational.Shift(a, tolerance), pool.Config{MaxIterations: 1}); r.Claim != check.StrictlyCopositive {
			t.Errorf("seed %d, shifted: got %q", seed, r.Claim)
		}
	}
}

func TestExactlySingularMatrixGetsItsZero(t *testing.T) {
	r, b := rand.New(rand.NewPCG(1, 1)), make([]matrix.Vector, 40)
	for i := range b {
		b[i] = matrix.NewVector(20)
		for k := 0; k < len(b[i]) && i > 0; k++ {
			b[0][k].Sub(b[0][k], b[i][k].SetInt64(r.Int64N(19)-9))
		}
	}
	a := matrix.FromInts(len(b), nil, func(i, j int, _ *big.Int) *big.Int { return b[i].Dot(b[j]) })
	if got := solve(t, Auto, a, pool.Config{Strict: true, MaxIterations: 1}).Claim; got != check.CopositiveWithZero {
		t.Errorf("got %q", got)
	}
}

func TestTinyAgreesWithEnumeration(t *testing.T) {
	t.Parallel()
	decided := map[check.Claim]int{}
	for seed := range uint64(1500) {
		a := rational.Shift(oracle.Matrix(seed, 6), number([]string{"0", "1/1000", "-1e-13", "1e-13", "1e-30"}[seed%5]))
		r, ok := Tiny(a)
		if !ok {
			continue
		}
		decided[r.Claim]++
		if want := oracle.Claim(a); r.Claim != want {
			t.Fatalf("got %q, want %q for\n%s", r.Claim, want, oracle.Text(a))
		}
	}
	if decided[check.NotCopositive] < 100 || decided[check.StrictlyCopositive] < 100 {
		t.Errorf("too few were decided: %v", decided)
	}
}
