// Package stqp computes what the paper tests copositivity for: clique
// numbers (clique.go) and minima of quadratic forms on the simplex (stqp.go).
package stqp

import (
	"context"
	"math/big"
	"time"

	"copos/internal/format/safefile"
	"copos/internal/problem/decide"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
)

// firstWork is the budget of the first round of tests. It doubles with each.
const firstWork = 100_000_000

// Config says how to run.
type Config struct {
	Algorithm     decide.Algorithm
	Threads       int
	MaxIterations int64
	Strategy      pool.Strategy
	// Steps, unless nil, ends up with the tree of the result's certificate.
	Steps *safefile.Spool
	// Timeout, unless zero, is the time after which the run will be stopped. It only guides.
	Timeout time.Duration
	// Progress, if set, receives the proven bounds as they move, and an estimate of the share done.
	Progress func(lower, upper *big.Rat, done float64)
}

// prover runs tests against one limit on iterations.
type prover struct {
	Config
	ctx        context.Context
	iterations int64
	// watch, if set, is that of every search.
	watch func(func() pool.Snapshot) error
}

func (p *prover) stopped() bool {
	return p.ctx.Err() != nil || p.MaxIterations > 0 && p.iterations >= p.MaxIterations
}

func (p *prover) report(lower, upper *big.Rat, done float64) {
	if p.Progress != nil {
		p.Progress(lower, upper, done)
	}
}

// advance spends about the given work on f, a frontier of a.
func (p *prover) advance(a *matrix.Sym, f *pool.Frontier, work int64, steps *safefile.Spool) error {
	if p.stopped() {
		return nil
	}
	before := f.Iterations
	err := p.Algorithm.Run(p.ctx, a, f, pool.Config{
		Threads: p.Threads, Strategy: p.Strategy, Proof: steps.Writer(), Watch: p.watch,
		MaxWork: work, MaxIterations: max(p.MaxIterations-p.iterations, 0),
	})
	p.iterations += f.Iterations - before
	return err
}
