package qp

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"copos/internal/family"
	"copos/internal/format/safefile"
	"copos/internal/problem/decide"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

var (
	firstSeed = flag.Uint64("first", 0, "the first seed of the small programs and cones")
	seeds     = flag.Uint64("seeds", 300, "their number")
	largest   = flag.Int("largest", 3, "their most variables")
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A second collects proofs for check.py, which one process checks at the end of the test.
type second struct {
	folder string
	calls  []string
}

func newSecond(t *testing.T) *second {
	s := &second{folder: t.TempDir()}
	t.Cleanup(func() {
		cmd := exec.Command("python3", "-B", "-c", "import check, sys\nfor line in sys.stdin:\n if check.main(*line.split()): sys.exit(line)")
		cmd.Env, cmd.Stdin = append(os.Environ(), "PYTHONPATH=../../../testdata"), strings.NewReader(strings.Join(s.calls, "\n"))
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("check.py: %v: %s", err, out[max(len(out)-400, 0):])
		}
	})
	return s
}

func (s *second) file(name string, data []byte) string {
	path := filepath.Join(s.folder, name)
	return must(path, os.WriteFile(path, data, 0o600))
}

// solve returns the result, after the checker has accepted just its claims.
func solve(t *testing.T, name string, p *polyhedral.Program, config Config, s *second) Result {
	t.Helper()
	config.Steps = must(safefile.NewSpool(filepath.Join(s.folder, "steps")))
	defer config.Steps.Close()
	r, err := Solve(context.Background(), p, config)
	var proof bytes.Buffer
	if err != nil || r.Write(&proof, p, config.Steps.Head(config.Steps.Size())) != nil {
		t.Fatalf("%s: %v\n%s", name, err, p.Text())
	}
	s.calls = append(s.calls, s.file(name+".txt", p.Text())+" "+s.file(name+".cert", proof.Bytes()))
	statement, err := must(check.Open(&proof)).CheckQuadratic(p)
	if err != nil || statement.Claim != r.Claim(p.Maximize) || fmt.Sprint(statement.Lower, statement.Upper) != fmt.Sprint(r.Lower, r.Upper) {
		t.Fatalf("%s: the checker gives %v and %v for %v\n%s", name, statement, err, r, p.Text())
	}
	return r
}

// far is beyond every stationary point of the small programs.
const far = 1e9

func TestSmallProgramsAgreeWithTheirFaces(t *testing.T) {
	t.Parallel()
	s, counts := newSecond(t), map[record.Verdict]uint64{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		p := oracle.Program(seed, *largest, false)
		gap := big.NewRat(int64(seed%2), 1e6)
		r := solve(t, fmt.Sprint(seed), p, Config{Gap: gap, Threads: 1 + int(seed%3/2)}, s)
		least, want := oracle.LeastOnFaces(oracle.Boxed(p, far)), record.Optimal
		if least == nil {
			want = record.Infeasible
		} else if r.Verdict != record.Optimal && oracle.LeastOnFaces(oracle.Boxed(p, 2*far)).Cmp(least) < 0 {
			want = record.Unbounded
		}
		counts[want]++
		if r.Verdict != want || want == record.Optimal && (r.Lower.Cmp(least) > 0 || r.Upper.Cmp(oracle.Objective(p, r.Point)) != 0 || !within(r.Lower, r.Upper, gap) || r.Upper.Cmp(least) < 0) {
			t.Fatalf("seed %d: got %v, want %s and %v\n%s", seed, r, want, least, p.Text())
		}
	}
	if min(counts[record.Optimal], counts[record.Infeasible], counts[record.Unbounded]) < *seeds/20 {
		t.Errorf("a verdict is too rare: %v", counts)
	}
}

// claimOnCone decides by the minima on the facets of a cube.
func claimOnCone(p *polyhedral.Program) check.Claim {
	claim := check.StrictlyCopositive
	for k := range 2 * p.Variables {
		facet, side := oracle.Boxed(p, 1), big.NewRat(int64(1-2*(k%2)), 1)
		facet.Rows[len(p.Rows)+k/2] = polyhedral.Bound(k/2, side, side)
		if least := oracle.LeastOnFaces(facet); least != nil && least.Sign() < 0 {
			return check.NotCopositive
		} else if least != nil && least.Sign() == 0 {
			claim = check.CopositiveWithZero
		}
	}
	return claim
}

// flags writes a cone as check.py takes it, and returns it with its rows in that order.
func (s *second) flags(name string, given *polyhedral.Polyhedron) (string, *polyhedral.Polyhedron) {
	var rows [2][]polyhedral.Row
	var texts [2][]byte
	for _, r := range given.Rows {
		entries, k := make([]*big.Rat, given.Variables), 0
		for i := range entries {
			entries[i] = new(big.Rat)
		}
		for l, i := range r.Index {
			if entries[i].Set(r.Values[l]); r.Lower == nil {
				entries[i].Neg(entries[i])
			}
		}
		row := polyhedral.NewRow(entries, new(big.Rat), nil)
		if r.Lower != nil && r.Upper != nil {
			k, row.Upper = 1, row.Lower
		}
		rows[k], texts[k] = append(rows[k], row), fmt.Appendln(texts[k], strings.Trim(fmt.Sprint(entries), "[]"))
	}
	cone := &polyhedral.Polyhedron{Variables: given.Variables, Rows: append(rows[0], rows[1]...)}
	return " --free all --inequalities " + s.file(name+".G", texts[0]) + " --equations " + s.file(name+".E", texts[1]), cone
}

func TestSmallConesAgreeWithTheirFaces(t *testing.T) {
	t.Parallel()
	s, counts := newSecond(t), map[check.Claim]uint64{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		p, name := oracle.Program(seed, *largest, true), fmt.Sprint(seed)
		flags, cone := s.flags(name, &p.Polyhedron)
		var steps, proof bytes.Buffer
		r, err := decide.OnCone(context.Background(), p.H, cone, pool.Config{Threads: 1 + int(seed%3/2), Strict: true, Proof: &steps})
		certificate, want := r.Certificate(p.H), claimOnCone(p)
		certificate.Cone = cone
		if err != nil || r.Claim != want || certificate.Write(&proof, &steps) != nil {
			t.Fatalf("seed %d: got %q and %v, want %q\n%s", seed, r.Claim, err, want, p.Text())
		}
		counts[want]++
		s.calls = append(s.calls, s.file(name+".txt", []byte(oracle.Text(p.H)))+" "+s.file(name+".cert", proof.Bytes())+flags)
		if _, err := check.Verify(p.H, bytes.NewReader(proof.Bytes())); err == nil {
			t.Fatalf("seed %d: the proof passes for the orthant", seed)
		}
		if _, err := must(check.Open(&proof)).CheckOnCone(p.H, cone); err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, p.Text())
		}
	}
	if min(counts[check.NotCopositive], counts[check.CopositiveWithZero], counts[check.StrictlyCopositive]) < *seeds/20 {
		t.Errorf("a claim is too rare: %v", counts)
	}
}

func TestLargerProgramsAndLimits(t *testing.T) {
	t.Parallel()
	s := newSecond(t)
	for seed := range uint64(8) {
		p := family.Quadratic(14, 0.9, 8*int(seed%2), int(seed%2), seed)
		p.Maximize = seed%4 > 1
		exact := solve(t, fmt.Sprint(seed, "a"), p, Config{Gap: new(big.Rat), Threads: 2}, s)
		if exact.Verdict != record.Optimal || exact.Lower.Cmp(exact.Upper) != 0 {
			t.Fatalf("seed %d: %v", seed, exact)
		}
		for k, config := range []Config{{Gap: big.NewRat(1, 1e6)}, {Gap: new(big.Rat), MaxIterations: 2}} {
			r := solve(t, fmt.Sprint(seed, "b", k), p, config, s)
			if r.Lower != nil && r.Lower.Cmp(exact.Lower) > 0 || r.Upper != nil && r.Upper.Cmp(exact.Upper) < 0 || k == 0 && r.Verdict != record.Optimal || r.Bound == nil {
				t.Errorf("seed %d: %v beside %v", seed, r, exact.Lower)
			}
		}
	}
}

func TestConvexProgramsCloseAtTheRoot(t *testing.T) {
	t.Parallel()
	s := newSecond(t)
	for seed := range uint64(12) {
		p := family.Quadratic(12, 1, 6, 2, seed)
		b, rank := p.H.Small(), []int{0, 3, 12}[seed%3]
		p.H = matrix.FromInt64(p.Variables, func(i, j int) (sum int64) {
			for k := range rank {
				sum += b[matrix.Packed(i, k)] * b[matrix.Packed(j, k)]
			}
			return sum
		})
		if r := solve(t, fmt.Sprint(seed), p, Config{Gap: new(big.Rat)}, s); r.Verdict != record.Optimal || r.Nodes != 1 {
			t.Errorf("seed %d: %s after %d nodes", seed, r.Verdict, r.Nodes)
		}
	}
}
