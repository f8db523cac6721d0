package stqp

import (
	"context"
	"math/big"
	"slices"

	"copos/internal/family"
	"copos/internal/problem/decide"
	"copos/internal/search/clique"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// CliqueResult bounds a clique number: len(Clique) ≤ ω ≤ Upper.
type CliqueResult struct {
	Clique     []int
	Upper      int
	Iterations int64
	// Gamma is the γ for which Config.Steps proves that B_γ is copositive, or nil.
	Gamma *big.Rat
	// Version is that of the certificate which the steps need, or 0.
	Version int
}

// Certificate returns the claim that goes with the steps.
func (r CliqueResult) Certificate(graph *matrix.Sym) *record.Certificate {
	scale, shift := family.CliqueForm(r.Gamma)
	c := &record.Certificate{Matrix: graph.Affine(scale, shift), Origin: &check.Origin{Scale: scale, Shift: shift}, Claim: check.Copositive, Version: r.Version}
	if r.Gamma.IsInt() {
		c.Claim, c.Vector = check.CopositiveWithZero, matrix.NewVector(graph.Order())
		for _, v := range r.Clique {
			c.Vector[v].SetInt64(1)
		}
	}
	return c
}

// briefGraph is the order up to which a clique search is sure to end at once.
const briefGraph = 32

func whole(n int) *big.Rat { return big.NewRat(int64(n), 1) }

// Clique looks for a maximum clique of the graph with the given adjacency matrix.
func Clique(ctx context.Context, graph *matrix.Sym, config Config) (CliqueResult, error) {
	if graph.Order() == 0 {
		return CliqueResult{Gamma: whole(0)}, nil
	}
	m := clique.NewMaximum(graph)
	if config.Algorithm != decide.Auto {
		return cliqueByTests(&prover{Config: config, ctx: ctx}, graph, m.Best())
	}
	var log record.Log
	f := m.Start(&log)
	run := pool.Config{NewExplorer: m.NewExplorer, Threads: config.Threads, MaxIterations: config.MaxIterations, Proof: config.Steps.Writer()}
	run.Brief = graph.Order() <= briefGraph
	if config.Steps != nil {
		if _, err := config.Steps.Write(log.Bytes()); err != nil {
			return CliqueResult{}, err
		}
	}
	// A later frontier may colour worse than an earlier one.
	upper := m.Upper(f)
	if config.Progress != nil {
		run.Watch = func(snapshot func() pool.Snapshot) error {
			now := snapshot()
			upper = min(upper, m.Upper(now.Frontier))
			config.Progress(whole(len(m.Best())), whole(upper), now.Done())
			return nil
		}
	}
	err := pool.Run(ctx, f, run)
	r := CliqueResult{Clique: m.Best(), Upper: min(upper, m.Upper(f)), Iterations: f.Iterations, Version: f.Version()}
	if f.Decided() {
		r.Gamma = whole(r.Upper)
	}
	return r, err
}

// cliqueByTests lowers the upper bound k by testing B_γ at γ = k − 1/10, which
// is off the boundary, and raises the lower bound by the witnesses.
func cliqueByTests(p *prover, graph *matrix.Sym, best []int) (CliqueResult, error) {
	r := CliqueResult{Clique: best, Upper: graph.Order()}
	for work, k := int64(firstWork), 0; len(r.Clique) < r.Upper && !p.stopped(); {
		p.report(whole(len(r.Clique)), whole(r.Upper), 0)
		// Halve the gap, and after a test that ran out of work, ask less with more.
		if k == 0 {
			k = (len(r.Clique) + r.Upper + 1) / 2
		}
		gamma, f := big.NewRat(int64(10*k-1), 10), p.Algorithm.Start()
		p.Steps.Reset()
		if err := p.advance(family.Clique(graph, gamma), f, work, p.Steps); err != nil {
			return r, err
		}
		r.Gamma = nil
		switch {
		case f.Witness != nil:
			r.Clique, k = concentrate(graph, f.Witness), 0
		case f.Decided():
			r.Upper, r.Gamma, k = k-1, gamma, 0
		default:
			work, k = 2*work, (k+r.Upper+1)/2
		}
	}
	if len(r.Clique) == r.Upper && r.Gamma == nil && p.Steps != nil {
		gamma, f := big.NewRat(int64(10*r.Upper+9), 10), p.Algorithm.Start()
		p.Steps.Reset()
		if err := p.advance(family.Clique(graph, gamma), f, 0, p.Steps); err != nil {
			return r, err
		} else if f.Decided() {
			r.Gamma = gamma
		}
	}
	r.Iterations = p.iterations
	return r, nil
}

// concentrate turns a witness of B_γ into a clique of more than γ vertices, as
// Motzkin and Straus do: of two vertices that are not adjacent, the one with the
// heavier neighbours takes the other's weight.
func concentrate(graph *matrix.Sym, x matrix.Vector) []int {
	all := matrix.All(len(x))
	for i := range x {
		for j := 0; j < i && x[i].Sign() > 0; j++ {
			if x[j].Sign() == 0 || graph.Sign(i, j) != 0 {
				continue
			}
			pair := []int{i, j}
			if graph.RowDot(i, all, x).Cmp(graph.RowDot(j, all, x)) < 0 {
				slices.Reverse(pair)
			}
			x[pair[0]].Add(x[i], x[j])
			x[pair[1]].SetInt64(0)
		}
	}
	return x.Support()
}
