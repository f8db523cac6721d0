package solve

import (
	"context"
	"math/big"
	"testing"

	"copos/internal/family"
	"copos/internal/format/safefile"
	"copos/internal/format/sdpa"
	"copos/internal/search/record"
)

func TestBisectionApproachesAPointWithProofs(t *testing.T) {
	made := family.StabilityProgram(family.RandomGraph(6, 0, 1))
	p, err := sdpa.FromMatrices(made.Objective, made.F)
	if err != nil {
		t.Fatal(err)
	}
	config := Config{Threads: 1, Spool: func() (*safefile.Spool, error) { return nil, nil }}
	for least, near := range map[int64]float64{6: 1e-9, 0: 10} {
		owner, helper := &solver{Config: config, whole: newModel(p, nil, config)}, &solver{Config: config, ctx: context.Background()}
		owner.result.Point = &record.Point{Y: []*big.Rat{big.NewRat(100, 1)}, Cost: big.NewRat(100, 1)}
		helper.bisect(owner, []*big.Rat{big.NewRat(least, 1)})
		if got, _ := owner.result.Point.Cost.Float64(); got < 6 || got > 6+near {
			t.Errorf("towards %d: got %v for the minimum 6", least, got)
		}
	}
}
