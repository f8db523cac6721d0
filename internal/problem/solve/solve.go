// Package solve minimizes cᵀy subject to S(y) = Σ y_k·F_k − F_0 being copositive, with exact bounds.
// docs/method.md describes the method.
//
// model.go scales the program, and hunt.go finds the cuts xᵀS(y)x ≥ 0 of cut.go by local search. path.go
// follows their central path, with the Newton steps of centre.go. master.go gets the lower bound from the
// LP over the cuts, and point.go the upper one from the exact test. feasible.go finds the first point,
// ray.go shows that there is no minimum, and simple.go makes the bounds meet. approach.go proves upper bounds while
// a test takes long. expose.go finds the faces on which X must lie, and face.go and facehunt.go work within them.
package solve

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"
	"time"

	"copos/internal/format/safefile"
	"copos/internal/propose/clp"
	"copos/internal/propose/dense"
	"copos/internal/search/record"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

const (
	// leastWork, in about nanoseconds, passes between two proofs of the bounds, and is the least budget of a test that can wait.
	leastWork = 400_000_000
	// A program with at most fewVariables is followed to the end of floating point, in case its optimum is simple.
	fewVariables = 8
)

// Config says how to run.
type Config struct {
	// Gap is the relative gap at which the bounds are close enough.
	Gap     *big.Rat
	Threads int
	// Spool returns a place for the trees of a point, or nil if none are wanted.
	Spool func() (*safefile.Spool, error)
	// Oracle, if set, stands in for the local search: it returns an x ≥ 0 with xᵀQx < 0, if it finds one.
	// The benchmark puts a rival there.
	Oracle func(q *dense.Mat) []float64
	// Progress, if set, receives the bounds as they are proved. Either may be nil.
	Progress func(lower, upper *big.Rat)
}

// Result holds what is proved. It must be closed.
type Result struct {
	record.ProgramProof
	Verdict record.Verdict
	// Reason says why a run that was not stopped is undecided.
	Reason string
	Rounds int
}

// Close discards the trees.
func (r *Result) Close() {
	r.Point.Close()
	r.Ray.Close()
}

// Bounds returns the proved bounds, or nil for each that is missing.
func (r *Result) Bounds() (lower, upper *big.Rat) {
	if r.Lower != nil {
		lower = r.Lower.Value
	}
	if r.Point != nil {
		upper = r.Point.Cost
	}
	return lower, upper
}

// Exact reports whether the bounds meet.
func (r *Result) Exact() bool {
	return r.Lower != nil && r.Point != nil && r.Lower.Value.Cmp(r.Point.Cost) == 0
}

type solver struct {
	Config
	ctx   context.Context
	lp    *clp.Model
	whole *model
	// equations hold at every feasible point, where there is no interior.
	equations []matrix.Vector
	// due is the work of the path at which to prove the bounds again.
	due int64
	// timeLeft is what was left of the time limit when it last called for a proof.
	timeLeft time.Duration
	result   Result
	err      error
}

func (s *solver) stopped() bool { return s.ctx.Err() != nil || s.err != nil }

// Solve returns what it can prove of p before ctx is done.
func Solve(ctx context.Context, p *conic.Program, config Config) (Result, error) {
	lp, err := clp.NewModel()
	if err != nil {
		return Result{}, err
	}
	defer lp.Close()
	s := &solver{Config: config, ctx: ctx, lp: lp}
	if deadline, limited := ctx.Deadline(); limited {
		s.timeLeft = time.Until(deadline)
	}
	if !slices.ContainsFunc(p.Objective, func(c *big.Rat) bool { return c.Sign() != 0 }) {
		s.offerLower(&record.Dual{Value: new(big.Rat)})
	}
	s.whole = newModel(p, nil, config)
	var f footing
	if r := s.reduce(s.whole); r != nil {
		f = s.follow(newModel(r.Program, r, config))
	}
	if s.result.Farkas == nil && !s.close() && !s.stopped() {
		f = s.follow(s.whole)
	}
	r := &s.result
	switch {
	case r.Farkas != nil:
		r.Verdict, r.Lower = record.Infeasible, nil
	case r.Ray != nil && r.Point != nil:
		r.Verdict = record.Unbounded
	case s.close():
		r.Verdict = record.Optimal
	case !f.inside:
		r.Verdict, r.Reason = record.Undecided, "the program seems to have no strictly feasible point"
	default:
		r.Verdict, r.Reason = record.Undecided, cmp.Or(r.Reason, "floating point can bring the bounds no closer")
	}
	return *r, s.err
}

// follow finds a first point of a model, and goes on from there to its minimum.
func (s *solver) follow(m *model) footing {
	f := s.findFooting(m)
	s.result.Farkas, s.equations, s.due = f.farkas, f.equations, 0
	s.offerUpper(f.point)
	if f.farkas == nil && !s.result.Exact() && !s.stopped() {
		s.minimize(newPath(s.ctx, m, f.cuts, f.y, false, f.eased()))
	}
	return f
}

// allowance returns the gap that is close enough beside values of the given sizes.
func (s *solver) allowance(values ...*big.Rat) *big.Rat {
	size := big.NewRat(1, 1)
	for _, v := range values {
		if v := new(big.Rat).Abs(v); v.Cmp(size) > 0 {
			size = v
		}
	}
	return size.Mul(size, s.Gap)
}

func (s *solver) close() bool {
	lower, upper := s.result.Bounds()
	return lower != nil && upper != nil && new(big.Rat).Sub(upper, lower).Cmp(s.allowance(lower, upper)) <= 0
}

func (s *solver) offerLower(d *record.Dual) {
	if d != nil && (s.result.Lower == nil || d.Value.Cmp(s.result.Lower.Value) > 0) {
		s.result.Lower = d
		s.report()
	}
}

func (s *solver) offerUpper(p *record.Point) {
	if p != nil && (s.result.Point == nil || p.Cost.Cmp(s.result.Point.Cost) <= 0) {
		p, s.result.Point = s.result.Point, p
		s.report()
	}
	p.Close()
}

func (s *solver) report() {
	if s.Progress != nil {
		s.Progress(s.result.Bounds())
	}
}

// goal returns the scaled gap to reach at the path's point.
func (s *solver) goal(p *path) float64 {
	gap, _ := s.Gap.Float64()
	return gap * max(p.scaledCost(big.NewRat(1, 1)), p.value())
}

// timely reports whether to prove the bounds on the way: after some work, or because the time limit is near.
func (s *solver) timely(p *path) bool {
	deadline, limited := s.ctx.Deadline()
	if limited && time.Until(deadline) < s.timeLeft/4 {
		s.timeLeft = time.Until(deadline)
		return true
	}
	return p.work() >= s.due
}

// minimize follows the path, and proves the bounds now and then on the way.
func (s *solver) minimize(p *path) {
	startBox := p.box
	for going := true; going && !s.enough(p) && p.settle(); {
		switch {
		case !p.boxed():
			going = s.advance(p)
		case p.box == startBox*boxStep && s.findRay(p.model):
			going = false
		case !p.widen():
			going, s.result.Reason = false, "the objective keeps falling as y grows, and no ray shows that it is unbounded"
		}
	}
	s.result.Rounds += p.rounds
	if s.result.Exact() || s.result.Ray != nil || s.stopped() {
		return
	}
	if !s.close() {
		s.proveBounds(p, s.master(p), true)
	}
	s.simplify(p, s.work(p, !s.close()))
	if s.result.Lower == nil {
		s.findRay(p.model)
	}
}

func (s *solver) enough(p *path) bool {
	return s.result.Exact() || s.close() && len(p.free) > fewVariables || s.stopped()
}

// advance proves the bounds at a feasible centre if it is time to, and lowers μ. It reports whether the path can go on.
func (s *solver) advance(p *path) bool {
	// The share of the goal leaves room for the way to an exact point. A relative gap below the least may be out of reach.
	const share, least = 0.7, 1e-10
	if s.close() {
		return p.tighten()
	}
	lp, distance := s.master(p), p.gap()
	if lp != nil {
		distance = lp.distance
	}
	final := distance < max(share*s.goal(p), least*p.value())
	if !final && !s.timely(p) {
		return p.tighten()
	}
	if violated := s.proveBounds(p, lp, final); violated != nil {
		return p.refute(violated)
	}
	// Exact weights take time in the fourth power of their number.
	s.due = p.work()*3/2 + leastWork + int64(20*math.Pow(float64(len(p.free)), 4))
	if final && !s.enough(p) {
		s.simplify(p, s.work(p, !s.close()))
	}
	return p.tighten()
}

// master solves the LP over the path's cuts. Where those allow no X, simple ones may.
func (s *solver) master(p *path) *master {
	if lp := p.master(s.lp, p.cuts); lp != nil {
		return lp
	}
	return p.master(s.lp, slices.Concat(p.cuts, p.simpleCuts()))
}

// work returns the budget of an exact test, which is none if the verdict depends on it.
func (s *solver) work(p *path, needed bool) int64 {
	if needed {
		return 0
	}
	return leastWork + p.work()/2
}

// proveBounds proves the value of the LP, if there is one, and of the path's point. It returns a cut that the point violates, if any.
func (s *solver) proveBounds(p *path, lp *master, needed bool) *cut {
	if lp != nil {
		s.offerLower(lp.dual())
	}
	amount := max(s.goal(p)/4, p.mu)
	if !needed {
		amount = p.gap() // A deeper point is quicker to prove.
	}
	y := p.decimals(amount)
	if slices.Max(p.ease) > 0 {
		y = project(y, s.equations)
		if !p.plausible(y) {
			return nil
		}
	}
	point, violated := s.prove(p.model, y, s.work(p, needed))
	s.offerUpper(point)
	return violated
}
