package optimize

import (
	"context"
	"math/big"

	"copos/internal/cert"
	"copos/internal/decide"
	"copos/internal/exact"
	"copos/internal/matrix"
	"copos/internal/proof"
	"copos/internal/search"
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
}

// Optimal reports whether the minimum is proved.
func (r QPResult) Optimal() bool { return r.Lower.Cmp(r.Upper) == 0 }

type program struct {
	prover
	QPResult
	q *matrix.Sym
	// The test of Q − Upper·E so far.
	shifted  *matrix.Sym
	frontier *search.Frontier
}

// Minimize solves the standard quadratic program of q. It tests Q − γE at the
// value γ of the best point. A witness leads to a better point, and as each is
// the stationary point of a face, that happens only finitely often. Between its
// rounds it tests lower γ, for a bound to report at a limit.
func Minimize(ctx context.Context, q *matrix.Sym, config Config) (QPResult, error) {
	p := &program{prover: prover{Config: config, ctx: ctx}, q: q}
	p.Lower = q.At(LeastEntry(q))
	p.improve(firstPoint(ctx, q, p.Lower))

	enough := new(big.Rat).Quo(p.gap(), big.NewRat(finalGap, 1))
	// The default is likely to finish, so most of its work goes there.
	share := int64(1)
	if p.Algorithm == decide.Auto {
		share = 16
	}
	for work := int64(firstWork); !p.stopped() && !p.Optimal(); {
		if err := p.advance(p.shifted, p.frontier, share*work, p.Steps); err != nil {
			return QPResult{}, err
		}
		if p.frontier.Witness != nil {
			p.improve(p.frontier.Witness)
			continue
		}
		if p.frontier.Decided() {
			p.Lower, p.Iterations = p.Upper, p.iterations
			return p.QPResult, nil
		}
		if err := p.raise(work); err != nil {
			return QPResult{}, err
		}
		if work = min(2*work, 1<<50); p.Algorithm != decide.Auto && p.gap().Cmp(enough) <= 0 {
			break
		}
	}
	p.Iterations = p.iterations
	if p.Optimal() {
		return p.QPResult, p.proveLower()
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
		return p.Algorithm.Run(context.WithoutCancel(p.ctx), p.shifted, p.Algorithm.Start(), search.Config{Threads: p.Threads, Proof: p.Steps})
	}
	var log cert.Log
	log.Node(proof.RootName)
	log.Signs()
	_, err := p.Steps.Write(log.Bytes())
	return err
}

func (p *program) gap() *big.Rat { return new(big.Rat).Sub(p.Upper, p.Lower) }

// improve takes a point below Upper, and starts the test afresh.
func (p *program) improve(x matrix.Vector) {
	p.Point = stationary(p.q, x)
	p.Upper = normalized(p.q, p.Point)
	p.shifted, p.frontier = exact.Shift(p.q, new(big.Rat).Neg(p.Upper)), p.Algorithm.Start()
	p.frontier.Zero = p.Point
	p.Steps.Reset()
	p.report(p.Lower, p.Upper)
}

// raise tests a few γ between the bounds, each with the given work.
func (p *program) raise(work int64) error {
	const probes = 6
	for k := 0; k < probes && !p.Optimal(); k++ {
		gamma, f := between(p.Lower, p.gap()), p.Algorithm.Start()
		if err := p.advance(exact.Shift(p.q, new(big.Rat).Neg(gamma)), f, work, nil); err != nil || !f.Decided() {
			return err
		}
		if f.Witness != nil {
			p.improve(f.Witness)
			return nil
		}
		p.Lower = gamma
		p.report(p.Lower, p.Upper)
	}
	return nil
}

// between returns a short decimal near the middle of [lower, lower + gap].
func between(lower, gap *big.Rat) *big.Rat {
	middle := new(big.Rat).Quo(gap, big.NewRat(2, 1))
	digits := len(gap.Denom().String()) - len(gap.Num().String()) + 2
	middle.SetString(middle.Add(middle, lower).FloatString(max(digits, 0)))
	return middle
}

// LeastEntry returns the place of the least entry of q.
func LeastEntry(q *matrix.Sym) (row, column int) {
	var scratch big.Int
	least := new(big.Int).Set(q.Num(0, 0, &scratch))
	for i := range q.Order() {
		for j := range i + 1 {
			if v := q.Num(i, j, &scratch); v.Cmp(least) < 0 {
				least.Set(v)
				row, column = i, j
			}
		}
	}
	return row, column
}
