package qp

import (
	"context"
	"fmt"
	"math/big"
	"testing"

	"copos/internal/family"
	"copos/internal/problem/decide"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/polyhedral"
)

// mostNodes is what a small problem may take in any form.
const mostNodes = 1000

func TestRewrittenProgramsHaveTheSameOptimum(t *testing.T) {
	t.Parallel()
	s := newSecond(t)
	for seed := *firstSeed; seed < *firstSeed+*seeds/2; seed++ {
		p, config := oracle.Program(seed, *largest+2, false), Config{Gap: new(big.Rat), MaxIterations: mostNodes, Threads: 1}
		if seed%8 == 0 {
			p = family.Quadratic(7, 0.9, 3, 1, seed)
		}
		want := must(Solve(context.Background(), p, config))
		rewritten := oracle.Rewritten(p, seed, false, want.Verdict != record.Unbounded)
		if got := solve(t, fmt.Sprint(seed), rewritten, config, s); got.Verdict == record.Undecided || fmt.Sprint(got.Verdict, got.Lower, got.Upper) != fmt.Sprint(want.Verdict, want.Lower, want.Upper) {
			t.Fatalf("seed %d: got %v, want %v\n%s", seed, got, want, rewritten.Text())
		}
	}
}

func TestRewrittenConesHaveTheSameVerdict(t *testing.T) {
	t.Parallel()
	claim := func(p *polyhedral.Program) string {
		r := must(decide.OnCone(context.Background(), p.H, &p.Polyhedron, pool.Config{Threads: 1, Strict: true, MaxIterations: mostNodes}))
		return string(r.Claim)
	}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		p := oracle.Program(seed, *largest+3, true)
		rewritten := oracle.Rewritten(p, seed, true, false)
		if got, want := claim(rewritten), claim(p); got != want || got == "" {
			t.Fatalf("seed %d: got %q, want %q\n%s", seed, got, want, rewritten.Text())
		}
	}
}

func TestSeparateBlocksAddUp(t *testing.T) {
	t.Parallel()
	const blocks = 12
	config, sum := Config{Gap: new(big.Rat), MaxIterations: blocks * 50, Threads: 2}, new(big.Rat)
	var parts []*polyhedral.Program
	for seed := range uint64(blocks) {
		part := family.Quadratic(5, 1, 2*int(seed%2), 0, seed)
		if seed%3 == 0 {
			part.Integers = []int{0, 1, 2, 3, 4}
			part.Rows = part.Rows[len(part.Rows)-5:]
		}
		parts = append(parts, part)
		sum.Add(sum, must(Solve(context.Background(), part, config)).Upper)
	}
	if r := solve(t, "blocks", family.Shuffled(parts, 1), config, newSecond(t)); r.Verdict != record.Optimal || r.Lower.Cmp(sum) != 0 {
		t.Errorf("got %v, want %v", r, sum)
	}
}

func TestIntegerProgramsAgreeWithAnEnumeration(t *testing.T) {
	t.Parallel()
	s, counts := newSecond(t), map[record.Verdict]uint64{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		p := oracle.Program(seed, *largest+1, false)
		oracle.WithIntegers(p, seed)
		r := solve(t, fmt.Sprint(seed), p, Config{Gap: new(big.Rat), Threads: 1 + int(seed%3/2), MaxIterations: 20 * mostNodes}, s)
		least := oracle.LeastOnIntegers(p, -oracle.Reach, oracle.Reach)
		if counts[r.Verdict]++; r.Verdict == record.Undecided || fmt.Sprint(r.Lower, r.Upper) != fmt.Sprint(least, least) {
			t.Fatalf("seed %d: got %v, want %v\n%s", seed, r, least, p.Text())
		}
	}
	if min(counts[record.Optimal], counts[record.Infeasible]) < *seeds/20 {
		t.Errorf("a verdict is too rare: %v", counts)
	}
}

func TestBinaryProgramsAgreeWithAnEnumeration(t *testing.T) {
	t.Parallel()
	s := newSecond(t)
	for seed := *firstSeed; seed < *firstSeed+*seeds/15; seed++ {
		p := family.Quadratic(9, 0.9, int(seed%3), int(seed%4/3), seed)
		p.Integers = []int{0, 1, 2, 3, 4, 5, 6, 7, 8}
		r := solve(t, fmt.Sprint(seed), p, Config{Gap: new(big.Rat), Threads: 1}, s)
		if least := oracle.LeastOnIntegers(p, 0, 1); r.Verdict == record.Undecided || fmt.Sprint(r.Lower, r.Upper) != fmt.Sprint(least, least) {
			t.Fatalf("seed %d: got %v, want %v\n%s", seed, r, least, p.Text())
		}
	}
}

// Integers without bounds may leave a program open, but what is said of it holds: solve has the checker confirm it.
func TestFreeIntegersEndMostly(t *testing.T) {
	t.Parallel()
	s, open := newSecond(t), uint64(0)
	for seed := *firstSeed; seed < *firstSeed+*seeds/2; seed++ {
		p := oracle.Program(seed, *largest, false)
		p.Integers = []int{0, 1, 2, 3, 4, 5, 6, 7, 8}[:p.Variables-int(seed%2)*min(p.Variables-1, 1)]
		config := Config{Gap: new(big.Rat), Threads: 1, MaxIterations: mostNodes}
		if must(Solve(context.Background(), p, config)).Verdict == record.Undecided {
			t.Logf("seed %d is open:\n%s", seed, p.Text())
			open++
		} else {
			solve(t, fmt.Sprint(seed), p, config, s)
		}
	}
	if open > *seeds/50 {
		t.Errorf("%d programs are open", open)
	}
}

// A tripwire cancels a search when its first steps are written.
type tripwire context.CancelFunc

func (cancel tripwire) Write(steps []byte) (int, error) {
	cancel()
	return len(steps), nil
}

func TestACancelledSearchEndsOpen(t *testing.T) {
	t.Parallel()
	for name, p := range map[string]*polyhedral.Program{
		"box": family.Quadratic(200, 0.9, 0, 0, 1), "rows": family.Quadratic(200, 0.9, 100, 20, 1), "control": family.Control(2000, 1), "squares": family.LeastSquares(70, 1),
	} {
		ctx, cancel := context.WithCancel(context.Background())
		if name != "squares" {
			cancel()
		}
		s := New(p, new(big.Rat))
		f := s.Start()
		err := s.Run(ctx, f, pool.Config{Threads: 2, Proof: tripwire(cancel)})
		if r := s.Result(f); err != nil || r.Verdict != record.Undecided || r.Point != nil && oracle.Objective(p, r.Point) == nil {
			t.Errorf("%s: got %s and %v", name, r.Verdict, err)
		}
	}
}
