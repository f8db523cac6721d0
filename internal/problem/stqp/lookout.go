package stqp

import (
	"context"
	"math/big"
	"sync/atomic"
	"time"

	"copos/internal/problem/decide"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
)

// lookOut sees to it that a run has a lower bound to show at its timeout. One turn of a large
// search can outlast that, so late in the run one more thread tests γ upwards from the least entry.
// The function that it returns ends this, and gives the best γ that has passed.
func (p *program) lookOut() func() *big.Rat {
	// It starts after one part in late of the timeout, and goes one part in stride of the way at a time.
	const late, stride = 2, 4
	lower, upper := p.Lower, p.Upper
	if p.Timeout == 0 || p.Threads < 2 || p.Algorithm != decide.Auto {
		return func() *big.Rat { return lower }
	}
	ctx, cancel := context.WithCancel(p.ctx)
	var best atomic.Pointer[big.Rat]
	best.Store(lower)
	timer := time.AfterFunc(p.Timeout/late, func() {
		for ctx.Err() == nil {
			gap := new(big.Rat).Sub(upper, lower)
			gamma := between(lower, gap.Mul(gap, big.NewRat(2, stride)))
			f := decide.Auto.Start()
			f.Hunted = true
			err := decide.Auto.Run(ctx, rational.Shift(p.q, new(big.Rat).Neg(gamma)), f, pool.Config{Threads: 1})
			if err != nil || !f.Decided() || f.Witness != nil || gamma.Cmp(lower) <= 0 {
				return
			}
			lower = gamma
			best.Store(gamma)
		}
	})
	return func() *big.Rat {
		cancel()
		timer.Stop()
		return best.Load()
	}
}
