package pool

import (
	"context"
	"errors"
	"strings"
	"testing"

	"copos/internal/trusted/matrix"
)

type explorerFunc func(Task, *Turn) error

func (f explorerFunc) Explore(task Task, turn *Turn) error { return f(task, turn) }

func with(f explorerFunc) func() Explorer { return func() Explorer { return f } }

// binary explores a full binary tree of depth 9, which has 1023 nodes.
func binary(task Task, turn *Turn) error {
	if !turn.Next() {
		turn.Later(task)
		return nil
	}
	turn.Spend(turnWork / 50)
	for side := 0; side < 2 && len(task.Path) < 9; side++ {
		_ = binary(Task{Kind: Simplex, Path: append([]int{side}, task.Path...)}, turn) // It never fails.
	}
	return nil
}

func TestEveryNodeIsVisitedOnceAcrossThreadsAndLimits(t *testing.T) {
	for threads := 1; threads <= 8; threads++ {
		f := Start(Simplex)
		for run := int64(1); !f.Decided(); run++ {
			if err := Run(t.Context(), f, Config{NewExplorer: with(binary), Threads: threads, MaxIterations: 100}); err != nil {
				t.Fatal(err)
			}
			if f.Iterations != min(100*run, 1023) {
				t.Fatalf("%d threads: %d iterations after run %d", threads, f.Iterations, run)
			}
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("the disk is full") }

func TestALostTurnLeavesItsTaskOpen(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		want   string
		config Config
	}{
		{"internal error", Config{NewExplorer: with(func(Task, *Turn) error { panic("bug") })}},
		{"the disk is full", Config{NewExplorer: with(binary), Proof: fullDisk{}}},
		{"", Config{NewExplorer: with(func(Task, *Turn) error { cancel(); <-t.Context().Done(); return nil })}},
	} {
		f := Start(Simplex)
		if err := Run(ctx, f, c.config); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) || len(f.Open) != 1 {
			t.Errorf("got %v with %d open, want %q", err, len(f.Open), c.want)
		}
	}
}

func TestSharesNeverGrow(t *testing.T) {
	parent := Task{Kind: Pivot, Free: matrix.All(100), share: 0.5}
	heirs := []Task{{Kind: Pivot, Fixed: []int{1, 2}, Free: matrix.All(20)}, {Kind: Pivot, Fixed: []int{1}, Free: matrix.All(40)}, {Kind: Pivot, Free: matrix.All(90)}}
	parent.bequeath(heirs)
	if done := (&Frontier{Open: heirs}).Done(); done <= 0.5 || done > 0.8 {
		t.Errorf("a tenth of C is gone, and %g of all is done", done)
	}
}
