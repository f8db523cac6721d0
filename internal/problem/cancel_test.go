package problem_test

import (
	"context"
	"math/big"
	"testing"

	"copos/internal/family"
	"copos/internal/format/sdpa"
	"copos/internal/problem/decide"
	"copos/internal/problem/solve"
	"copos/internal/problem/stqp"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/polyhedral"
)

// None of these is decided at once, so a search that missed the cancellation would have a verdict, or not return.
func TestACancelledContextEndsEachSearch(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	graph, config := family.RandomGraph(400, 0.9, 1), pool.Config{Threads: 2}
	hard := family.Clique(graph, big.NewRat(60, 1))
	for _, algorithm := range []decide.Algorithm{decide.Auto, "1.2"} {
		if r, err := algorithm.Test(ctx, hard, config); err != nil || r.Verdict() != decide.Undecided {
			t.Errorf("test by %s: got %s and %v", algorithm, r.Claim, err)
		}
	}
	cone := &polyhedral.Polyhedron{Variables: hard.Order()}
	for i := range hard.Order() {
		cone.Rows = append(cone.Rows, polyhedral.Bound(i, new(big.Rat), nil))
	}
	if r, err := decide.OnCone(ctx, hard, cone, config); err != nil || r.Verdict() != decide.Undecided {
		t.Errorf("a cone: got %s and %v", r.Claim, err)
	}
	if r, err := stqp.Clique(ctx, graph, stqp.Config{Algorithm: decide.Auto}); err != nil || r.Upper == len(r.Clique) {
		t.Errorf("clique: got %v", err)
	}
	if r, err := stqp.Minimize(ctx, hard, stqp.Config{Algorithm: decide.Auto}); err != nil || r.Optimal() {
		t.Errorf("stqp: got %v", err)
	}
	drawn := family.RandomProgram(40, 60, 1)
	program, err := sdpa.FromMatrices(drawn.Objective, drawn.F)
	if err != nil {
		t.Fatal(err)
	}
	r, err := solve.Solve(ctx, program, solve.Config{Gap: new(big.Rat)})
	if err != nil || r.Verdict != record.Undecided {
		t.Errorf("solve: got %s and %v", r.Verdict, err)
	}
	r.Close()
}
