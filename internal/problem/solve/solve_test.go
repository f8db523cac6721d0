package solve_test

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"copos/internal/family"
	"copos/internal/format/safefile"
	"copos/internal/format/sdpa"
	"copos/internal/problem/solve"
	"copos/internal/search/record"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func text(p *conic.Program) string {
	var b strings.Builder
	must(0, sdpa.Write(&b, p, "a test"))
	return b.String()
}

func build(p family.Program) *conic.Program { return must(sdpa.FromMatrices(p.Objective, p.F)) }

func parse(text string) *conic.Program {
	p, _, err := sdpa.Read([]byte(strings.ReplaceAll(text, ";", "\n")))
	return must(p, err)
}

// run solves p, and returns the verdict and what the checker makes of the certificate.
func run(t rapid.TB, p *conic.Program) (record.Verdict, check.Statement) {
	t.Helper()
	spool := func() (*safefile.Spool, error) { return safefile.NewSpool(filepath.Join(os.TempDir(), "trees")) }
	r := must(solve.Solve(context.Background(), p, solve.Config{Gap: big.NewRat(1, 1e6), Threads: 1, Spool: spool}))
	defer r.Close()
	if r.Claim() == "" {
		return r.Verdict, check.Statement{}
	}
	var certificate strings.Builder
	must(0, r.Write(&certificate, p))
	s, err := must(check.Open(strings.NewReader(certificate.String()))).CheckProgram(p)
	lower, upper := r.Bounds()
	if err != nil || s.Claim != r.Claim() || s.Lower != nil && s.Lower.Cmp(lower) != 0 || s.Upper != nil && s.Upper.Cmp(upper) != 0 {
		t.Fatalf("the checker says %v, %v of\n%s\n%s", s, err, text(p), &certificate)
	}
	return r.Verdict, s
}

func TestPlantedOptimaLieWithinTheBounds(t *testing.T) {
	t.Parallel()
	all, met := 0, 0
	oracle.Check(t, func(t *rapid.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 0))
		planted, minimum := family.PlantedProgram(1+r.IntN(9), 1+r.IntN(8), seed)
		verdict, s := run(t, build(planted))
		if verdict != record.Optimal || s.Lower.Cmp(minimum) > 0 || s.Upper.Cmp(minimum) < 0 {
			t.Fatalf("%s, %v for the minimum %v of\n%s", verdict, s, minimum, text(build(planted)))
		}
		all++
		if s.Lower.Cmp(s.Upper) == 0 {
			met++
		}
	})
	t.Logf("the bounds meet in %d of %d", met, all)
	if 10*met < 9*all {
		t.Error("that is too few")
	}
}

// overSPN returns the program in which the one block, less a nonnegative matrix of new variables, is to be semidefinite.
func overSPN(p *conic.Program) *conic.Program {
	b := p.Blocks[0]
	q := &conic.Program{Objective: slices.Clone(p.Objective), Blocks: []conic.Block{b}}
	q.Blocks[0].Entries = slices.Clone(b.Entries)
	for i := range b.Order {
		for j := range i {
			q.Objective = append(q.Objective, new(big.Rat))
			q.Blocks[0].Entries = append(q.Blocks[0].Entries, conic.Entry{K: len(q.Objective), I: i, J: j, Value: new(big.Int).Neg(b.Den)})
			q.Blocks = append(q.Blocks, conic.Block{Order: 1, Den: b.Den, Entries: []conic.Entry{{K: len(q.Objective), Value: b.Den}}})
		}
	}
	return q
}

// Up to order 4, the copositive cone is S⁺+N.
func TestAgreesWithCSDP(t *testing.T) {
	t.Parallel()
	value, file := regexp.MustCompile(`Dual objective value: (\S+)`), filepath.Join(t.TempDir(), "p.dat-s")
	oracle.Check(t, func(t *rapid.T, seed uint64) {
		n := 2 + int(seed%3)
		p := build(family.RandomProgram(n, 1+int(seed/3%uint64(matrix.Packed(n, 0)-1)), seed))
		must(0, os.WriteFile(file, []byte(text(overSPN(p))), 0o600))
		out, err := exec.Command("csdp", file).Output()
		found := value.FindSubmatch(out)
		if found == nil {
			t.Fatalf("csdp: %v\n%s", err, out)
		}
		want := must(strconv.ParseFloat(string(found[1]), 64))
		verdict, s := run(t, p)
		if verdict != record.Optimal {
			t.Fatalf("%s:\n%s", verdict, text(p))
		}
		if got, _ := s.Upper.Float64(); math.Abs(got-want) > 3e-6*max(1, math.Abs(want)) {
			t.Fatalf("got %v, and CSDP %v, for\n%s", got, want, text(p))
		}
	})
}

// Whatever a program of small integers is, all that is said of it verifies, and few stay undecided.
func TestEveryVerdictVerifies(t *testing.T) {
	t.Parallel()
	counts, all := map[record.Verdict]int{}, 0
	oracle.Check(t, func(t *rapid.T, seed uint64) {
		r, p := rand.New(rand.NewPCG(seed, 0)), new(conic.Program)
		for range 1 + r.IntN(4) {
			p.Objective = append(p.Objective, big.NewRat(r.Int64N(5)-2, 1))
		}
		for range 1 + r.IntN(3) {
			var f []*matrix.Sym
			for n := 1 + r.IntN(3); len(f) <= len(p.Objective); {
				f = append(f, matrix.FromInt64(n, func(int, int) int64 { return r.Int64N(7) - 3 }))
			}
			p.Blocks = append(p.Blocks, build(family.Program{Objective: p.Objective, F: f}).Blocks...)
		}
		verdict, _ := run(t, p)
		counts[verdict]++
		all++
	})
	t.Log(counts)
	if min(counts[record.Optimal], counts[record.Infeasible], counts[record.Unbounded]) < 5 || 20*counts[record.Undecided] > all {
		t.Error("some verdict is too rare, or too many are undecided")
	}
}

func TestSpecialPrograms(t *testing.T) {
	for name, c := range map[string]struct {
		text    string
		verdict record.Verdict
		minimum string
	}{
		"an optimum far outside the first box": {"2;1;-3;-1 0; 1 1 1 1 -1; 2 1 1 1 1e6; 2 1 2 2 -1; 0 1 2 2 -1e6; 1 1 3 3 1; 2 1 3 3 1; 0 1 3 3 1", record.Optimal, "-1000000000000"},
		"an equation":                          {"2;2;2 -2;1 1; 0 1 1 2 1; 1 1 1 1 1; 2 1 2 2 1; 1 2 1 1 1; 2 2 1 1 -4; 1 2 2 2 -1; 2 2 2 2 4", record.Optimal, "5/2"},
		"one feasible point":                   {"1;1;-2;1; 1 1 1 1 3; 0 1 1 1 1; 1 1 2 2 -3; 0 1 2 2 -1", record.Optimal, "1/3"},
		"no objective":                         {"1;1;2;0; 1 1 1 1 1; 1 1 2 2 1; 0 1 1 2 5", record.Optimal, "0"},
		"a zero on the diagonal":               {"1;1;2;1; 1 1 1 2 1; 0 1 1 2 2; 0 1 2 2 -1", record.Optimal, ""},
		"a minimum that is not attained":       {"2;1;2;1 0; 1 1 1 1 1; 2 1 2 2 1; 0 1 1 2 1", record.Optimal, ""},
		"a variable in no matrix":              {"2;1;1;1 1; 1 1 1 1 1", record.Unbounded, ""},
		"two variables with one matrix":        {"2;1;2;1 2; 1 1 1 1 1; 2 1 1 1 1; 1 1 2 2 -1; 2 1 2 2 -1; 0 1 2 2 -1", record.Unbounded, ""},
		"a constant that is not copositive":    {"1;2;2 1;1; 0 1 1 1 -1; 0 1 2 2 -1; 0 1 1 2 2; 1 2 1 1 1", record.Infeasible, ""},
		"infeasible only in the limit":         {"1;1;2;1; 1 1 1 1 1; 0 1 1 2 1", record.Undecided, ""},
		"unbounded along a parabola":           {"2;1;2;-1 0; 1 1 1 2 -1; 2 1 1 1 1; 0 1 2 2 -1", record.Undecided, ""},
	} {
		verdict, s := run(t, parse(c.text))
		if verdict != c.verdict || c.minimum != "" && (s.Lower.RatString() != c.minimum || s.Upper.RatString() != c.minimum) {
			t.Errorf("%s: %s, %v", name, verdict, s)
		}
	}
}
