package solve

import (
	"context"
	"math"
	"math/big"
	"time"
)

// patience is how long an exact test may run before points short of its own are tried beside it.
const patience = time.Second

// approach starts to prove points between the best one and y, in case the run is stopped before y is proved.
// The solver must leave its result alone until it has called the function that approach returns.
func (s *solver) approach(y []*big.Rat) (end func()) {
	if s.result.Point == nil || s.whole.Cost(y).Cmp(s.result.Point.Cost) >= 0 {
		return func() {}
	}
	ctx, cancel := context.WithCancel(s.ctx)
	helper, done := &solver{Config: s.Config, ctx: ctx}, make(chan struct{})
	helper.Threads = 1
	timer := time.AfterFunc(patience, func() {
		defer close(done)
		helper.bisect(s, y)
	})
	return func() {
		cancel()
		if !timer.Stop() {
			<-done
		}
	}
}

// bisect seeks the least share of the way from y to the best point at which a test ends within its budget.
// The budget doubles whenever that share is known within a few per cent, after a rest that leaves most time to y.
func (s *solver) bisect(owner *solver, y []*big.Rat) {
	const leap, known, rest, least = 8, 1.15, 2, 1e-12
	far, budget := owner.result.Point.Y, int64(leastWork)
	start := time.Now()
	for easy, hard := 1.0, 0.0; easy > least && !s.stopped(); {
		share := max(easy/leap, math.Sqrt(easy*hard))
		point, violated := s.prove(owner.whole, between(y, far, share), budget)
		switch {
		case violated != nil:
			return
		case point != nil:
			owner.offerUpper(point)
			easy = share
		default:
			hard = share
		}
		if easy < known*hard {
			select {
			case <-time.After(rest * time.Since(start)):
			case <-s.ctx.Done():
			}
			budget, hard, start = 2*budget, hard/2, time.Now()
		}
	}
}

// between returns y + share·(far − y), with the share rounded to a few digits.
func between(y, far []*big.Rat, share float64) []*big.Rat {
	factor := decimal(new(big.Rat).SetFloat64(share), new(big.Rat).SetFloat64(share/100))
	point := make([]*big.Rat, len(y))
	for k, v := range y {
		point[k] = new(big.Rat).Sub(far[k], v)
		point[k].Add(v, point[k].Mul(point[k], factor))
	}
	return point
}
