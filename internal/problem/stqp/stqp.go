package stqp

import (
	"context"
	"math/big"

	"copos/internal/problem/decide"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// The paper's algorithms seldom end at γ = p*, so they stop when the bounds are
// this fraction of their first distance apart.
const finalGap = 1_000_000

// QPResult bounds the minimum of xᵀQx on the standard simplex. Point, divided by
// its sum, attains Upper. If the bounds meet, Config.Steps proves that
// Q − Upper·E is copositive.
type QPResult struct {
	Point        matrix.Vector
	Lower, Upper *big.Rat
	Iterations   int64
	// Version is that of the certificate which the steps need, or 0.
	Version int
}

// Optimal reports whether the minimum is proved.
func (r QPResult) Optimal() bool { return r.Lower.Cmp(r.Upper) == 0 }

// Attained returns the result for a point that is known to be optimal.
func Attained(q *matrix.Sym, x matrix.Vector) QPResult {
	value := normalized(q, x)
	return QPResult{Point: x, Lower: value, Upper: value}
}

type program struct {
	prover
	QPResult
	q *matrix.Sym
	// The test of Q − Upper·E so far.
	shifted  *matrix.Sym
	frontier *pool.Frontier
	// probe is the test of a lower γ that is under way, or nil.
	probe *probe
}

// A probe is a test of Q − γE.
type probe struct {
	gamma    *big.Rat
	shifted  *matrix.Sym
	frontier *pool.Frontier
}

// Minimize solves the standard quadratic program of q. It tests Q − γE at the
// value γ of the best point. A witness leads to a better point, and as each is
// the stationary point of a face, that happens only finitely often. Between its
// rounds it tests lower γ, for a bound to report at a limit.
func Minimize(ctx context.Context, q *matrix.Sym, config Config) (QPResult, error) {
	p := &program{prover: prover{Config: config, ctx: ctx}, q: q}
	p.Lower = q.At(rational.LeastEntry(q))
	p.improve(firstPoint(ctx, q, p.Lower, p.Threads))

	enough := new(big.Rat).Quo(p.gap(), big.NewRat(finalGap, 1))
	work, share := p.firstRound()
	for !p.stopped() && !p.Optimal() {
		if err := p.advanceMain(share * work); err != nil {
			return QPResult{}, err
		}
		if p.frontier.Witness != nil {
			p.improve(p.frontier.Witness)
			continue
		}
		if p.frontier.Decided() {
			p.Lower, p.Iterations, p.Version = p.Upper, p.iterations, p.frontier.Version()
			return p.QPResult, nil
		}
		if !p.nearlyDone(share * work) {
			if err := p.raise(p.probeWork(work)); err != nil {
				return QPResult{}, err
			}
		}
		work = min(2*work, 1<<50)
		if p.Algorithm != decide.Auto && p.gap().Cmp(enough) <= 0 {
			break
		}
	}
	p.Iterations = p.iterations
	if p.Optimal() {
		err := p.proveLower()
		return p.QPResult, err
	}
	return p.QPResult, nil
}

// proveLower writes the tree for a minimum that has met the lower bound. That is
// the least entry, or a γ whose test has ended once before.
func (p *program) proveLower() error {
	if p.Steps == nil {
		return nil
	}
	p.Steps.Reset()
	if !p.shifted.Nonnegative() {
		r, err := p.Algorithm.Test(context.WithoutCancel(p.ctx), p.shifted, pool.Config{Threads: p.Threads, Proof: p.Steps})
		p.Version = r.Version
		return err
	}
	var log record.Log
	log.Node(check.RootName)
	log.Signs()
	_, err := p.Steps.Write(log.Bytes())
	return err
}

func (p *program) gap() *big.Rat { return new(big.Rat).Sub(p.Upper, p.Lower) }

// improve takes a point below Upper, and starts the test afresh.
func (p *program) improve(x matrix.Vector) {
	p.Point = stationary(p.q, x)
	p.Upper = normalized(p.q, p.Point)
	p.shifted, p.frontier = rational.Shift(p.q, new(big.Rat).Neg(p.Upper)), p.Algorithm.Start()
	p.frontier.Zero, p.frontier.Hunted = p.Point, true
	p.Steps.Reset()
	if p.probe != nil && p.probe.gamma.Cmp(p.Upper) >= 0 {
		p.probe = nil
	}
	p.report(p.Lower, p.Upper, 0)
}

// raise spends about the given work on tests of γ between the bounds. Their cost
// grows fast towards the minimum, so each goes half of the way, and resumes if it must.
func (p *program) raise(work int64) error {
	const probes, workPerEntry = 8, 100
	setup := int64(workPerEntry * p.q.Order() * p.q.Order())
	for k := 0; k < probes && work > 0 && !p.Optimal() && !p.stopped(); k++ {
		if p.probe == nil {
			gamma := between(p.Lower, p.gap())
			p.probe = &probe{gamma, rational.Shift(p.q, new(big.Rat).Neg(gamma)), p.Algorithm.Start()}
			p.probe.frontier.Hunted = true
		}
		f := p.probe.frontier
		before := f.Work
		if err := p.advance(p.probe.shifted, f, work, nil); err != nil || !f.Decided() {
			return err
		}
		work -= f.Work - before + setup
		gamma := p.probe.gamma
		p.probe = nil
		if f.Witness != nil {
			p.improve(f.Witness)
			return nil
		}
		p.Lower = gamma
		p.report(p.Lower, p.Upper, p.frontier.Done())
	}
	return nil
}

// firstRound returns the work of the first tests for a lower bound, and the multiple of it that goes before them.
func (p *program) firstRound() (work, share int64) {
	// The default is likely to finish, so most of its work goes to the minimum itself.
	const usual, autoShare, timeShare = 1_500_000_000, 3, 36
	switch {
	case p.Algorithm != decide.Auto:
		return firstWork, 1
	case p.Timeout > 0:
		return min(usual, max(int64(p.Timeout)*int64(p.Threads)/timeShare, 1)), autoShare
	}
	return usual, autoShare
}

// nearlyDone reports whether the default is likely to end within its next round, after one of the given work.
func (p *program) nearlyDone(work int64) bool {
	return p.Algorithm == decide.Auto && p.frontier.Done()*float64(p.frontier.Work+3*work) > float64(p.frontier.Work)
}

// probeWork returns the work for the lower bound. That is all that a run can show if it is far from done at its timeout.
func (p *program) probeWork(work int64) int64 {
	const far, more = 0.03, 12
	if p.Algorithm == decide.Auto && p.Timeout > 0 && p.frontier.Done() < far {
		return more * work
	}
	return work
}

// advanceMain spends about the given work on the test at the upper bound.
func (p *program) advanceMain(work int64) error {
	if p.Progress != nil {
		p.watch = func(snapshot func() pool.Snapshot) error {
			p.Progress(p.Lower, p.Upper, snapshot().Done())
			return nil
		}
	}
	err := p.advance(p.shifted, p.frontier, work, p.Steps)
	p.watch = nil
	return err
}

// between returns a short decimal near the middle of [lower, lower + gap].
func between(lower, gap *big.Rat) *big.Rat {
	middle := new(big.Rat).Quo(gap, big.NewRat(2, 1))
	digits := len(gap.Denom().String()) - len(gap.Num().String()) + 2
	middle.SetString(middle.Add(middle, lower).FloatString(max(digits, 0)))
	return middle
}
