// Package qp finds the global optimum of a quadratic function on a polyhedron, with proved bounds.
// It makes the program homogeneous, and leaves the search to package facet.
package qp

import (
	"context"
	"io"
	"math/big"

	"copos/internal/format/safefile"
	"copos/internal/search/facet"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// Verdict is the answer, as JSON spells it.
type Verdict string

// The verdicts.
const (
	Optimal    Verdict = "optimal"
	Infeasible Verdict = "infeasible"
	Unbounded  Verdict = "unbounded"
	Undecided  Verdict = "undecided"
)

// Config says how to run.
type Config struct {
	// Gap is the relative gap at which the bounds are close enough.
	Gap           *big.Rat
	Threads       int
	MaxIterations int64
	// Steps, unless nil, ends up with the tree of the proof.
	Steps *safefile.Spool
	// Progress, if set, receives the result so far and the number of open nodes.
	Progress func(r Result, open int)
}

// Result is what is proved of the optimum, in the program's own sense. The bounds may be nil.
type Result struct {
	record.QuadraticProof
	Verdict      Verdict
	Lower, Upper *big.Rat
	Nodes        int64
}

// Solve searches until the gap is closed, or a limit is met.
func Solve(ctx context.Context, p *polyhedral.Program, config Config) (Result, error) {
	s := facet.Minimum(p.Form(), p.Homogeneous(), config.Gap)
	run := pool.Config{Threads: config.Threads, MaxIterations: config.MaxIterations, Proof: config.Steps.Writer()}
	if config.Progress != nil {
		run.Watch = func(snapshot func() pool.Snapshot) error {
			f := snapshot().Frontier
			config.Progress(conclude(p, s, f, config.Gap), len(f.Open))
			return nil
		}
	}
	f, err := s.Run(ctx, run)
	r := conclude(p, s, f, config.Gap)
	if err == nil && r.Bound != nil && config.Steps != nil {
		err = facet.CloseOpen(f, config.Steps)
	}
	return r, err
}

// dehomogenized returns x/t, or x for a ray.
func dehomogenized(x matrix.Vector) (point []*big.Rat) {
	if x == nil {
		return nil
	}
	t := x[len(x)-1]
	if t.Sign() == 0 {
		t = big.NewInt(1)
	}
	for _, v := range x[:len(x)-1] {
		point = append(point, new(big.Rat).SetFrac(v, t))
	}
	return point
}

func negated(v *big.Rat) *big.Rat {
	if v == nil {
		return nil
	}
	return new(big.Rat).Neg(v)
}

func conclude(p *polyhedral.Program, s *facet.Search, f *pool.Frontier, gap *big.Rat) Result {
	o := s.Outcome(f)
	r := Result{Verdict: Undecided, Lower: o.Lower, Upper: o.Upper, Nodes: f.Iterations}
	r.QuadraticProof = record.QuadraticProof{Infeasible: o.Infeasible, Point: dehomogenized(o.Point), Ray: dehomogenized(o.Ray), Bound: o.Lower}
	if p.Maximize {
		r.Lower, r.Upper, r.Bound = negated(o.Upper), negated(o.Lower), negated(o.Lower)
	}
	switch {
	case o.Infeasible:
		r.Verdict = Infeasible
	case o.Ray != nil:
		r.Verdict = Unbounded
	case o.Lower != nil && within(o.Lower, o.Upper, gap):
		r.Verdict = Optimal
	}
	return r
}

// within reports whether upper − lower ≤ gap·max(1, |lower|, |upper|).
func within(lower, upper, gap *big.Rat) bool {
	width := new(big.Rat).Sub(upper, lower)
	for _, size := range []*big.Rat{big.NewRat(1, 1), lower, upper} {
		if room := new(big.Rat).Mul(gap, size); width.Cmp(room.Abs(room)) <= 0 {
			return true
		}
	}
	return false
}

// WriteCertificate writes the proof of a result that has a claim.
func WriteCertificate(path string, p *polyhedral.Program, r Result, steps *safefile.Spool) error {
	return safefile.WritePacked(path, func(w io.Writer) error { return r.Write(w, p, steps.Head(steps.Size())) })
}
