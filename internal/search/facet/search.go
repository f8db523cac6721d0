package facet

import (
	"context"
	"errors"
	"io"
	"math"
	"math/big"
	"slices"
	"sync"

	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

// A Search is one question: whether a form is nonnegative on a cone, or how low it gets where t is 1.
type Search struct {
	q    *matrix.Sym
	root *polyhedral.Node
	// gap is nil unless the first form is t. boxed says that every form has one variable beside t.
	gap   *big.Rat
	boxed bool

	mu sync.Mutex
	// best is the lowest point and upper its value. A node closes once lowered, which is q − target·t², is nonnegative on it.
	best          polyhedral.Sparse
	upper, target *big.Rat
	lowered       *matrix.Sym
	// proved is the least bound of a closed node, or nil.
	proved *big.Rat
	// ray falls without end from the point start.
	start, ray polyhedral.Sparse
	infeasible bool
	// work counts all that of the bounds, and spare the part that went into lower targets.
	work, spare int
}

// A state is a node that waits, with what it has from its ancestors.
type state struct {
	node *polyhedral.Node
	// scales are those of the forms, and warm is the latest iterate of ADMM, or nil.
	scales []scale
	warm   *iterate
	// cover closes the node for a target of at most bound. Both may be nil.
	cover *tableau.Cover
	bound *big.Rat
	// estimate is about the node's bound, and splits counts those above it.
	estimate float64
	splits   int
	// inside says that the node is known to have an interior.
	inside bool
}

// Priority implements pool.State.
func (s *state) Priority() float64 { return s.estimate }

// OnCone returns the search for a vector of the cone at which q is negative.
func OnCone(q *matrix.Sym, root *polyhedral.Node) *Search {
	return &Search{q: q, lowered: q, root: root}
}

// Minimum returns the search for the least q where t is 1, within a relative gap.
func Minimum(q *matrix.Sym, root *polyhedral.Node, gap *big.Rat) *Search {
	wide := func(g polyhedral.Sparse) bool {
		return len(g.Support) > 2 || len(g.Support) == 2 && g.Support[1] != root.Length-1
	}
	return &Search{q: q, lowered: q, root: root, gap: gap, boxed: !slices.ContainsFunc(root.Forms, wide) && !slices.ContainsFunc(root.Basis, wide)}
}

// Run searches as pool.Run does, and returns the frontier that is left. It sets config.NewExplorer itself.
func (s *Search) Run(ctx context.Context, config pool.Config) (*pool.Frontier, error) {
	f := &pool.Frontier{Open: []pool.Task{{Name: check.RootName, Kind: pool.Facet, State: &state{node: s.root, estimate: math.Inf(-1)}}}}
	config.NewExplorer = func() pool.Explorer { return &explorer{Search: s} }
	err := pool.Run(ctx, f, config)
	for sign, x := range map[int]matrix.Vector{-1: f.Witness, 0: f.Zero} {
		if x != nil && s.gap == nil && (len(x.Support()) == 0 || !s.root.Contains(polyhedral.NewSparse(x)) || s.q.Value(x).Sign() != sign) {
			return f, errors.New("internal error, please report it with the input: a witness failed its final check")
		}
	}
	return f, err
}

// goal returns the form that must be nonnegative on a node, and its target if it has one.
func (s *Search) goal() (*matrix.Sym, *big.Rat) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.lowered, s.target
}

// value returns q(x)/t².
func (s *Search) value(x polyhedral.Sparse) *big.Rat {
	t := new(big.Rat).SetInt(x.X[len(x.X)-1])
	return t.Quo(s.q.Value(x.X), t.Mul(t, t))
}

// improve takes a feasible point, if it is the lowest so far.
func (s *Search) improve(x polyhedral.Sparse) {
	v := s.value(x)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.upper != nil && v.Cmp(s.upper) >= 0 {
		return
	}
	room := new(big.Rat).Abs(v)
	if room.Cmp(big.NewRat(1, 1)) < 0 {
		room.SetInt64(1)
	}
	target := rational.DecimalAbove(new(big.Rat).Sub(v, room.Mul(room, s.gap)), room.Quo(room, big.NewRat(100, 1)))
	if s.target == nil || target.Cmp(s.target) < 0 {
		s.target, s.lowered = target, polyhedral.Lowered(s.q, target)
	}
	s.best, s.upper = x, v
}

// closed records that a node is closed for every target up to bound.
func (s *Search) closed(bound *big.Rat) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if bound != nil && (s.proved == nil || bound.Cmp(s.proved) < 0) {
		s.proved = bound
	}
}

// An Outcome is what a search for a minimum has shown. Its vectors end in t, and may be nil, as may its bounds.
type Outcome struct {
	Infeasible   bool
	Point, Ray   matrix.Vector
	Lower, Upper *big.Rat
}

// Outcome returns what is proved, given the frontier.
func (s *Search) Outcome(f *pool.Frontier) Outcome {
	s.mu.Lock()
	defer s.mu.Unlock()
	o := Outcome{Infeasible: s.infeasible && f.Decided(), Point: s.best.X, Upper: s.upper}
	if s.ray.X != nil {
		return Outcome{Point: s.start.X, Ray: s.ray.X}
	}
	bounds := []*big.Rat{s.upper}
	if s.proved != nil {
		bounds = append(bounds, s.proved)
	}
	for _, task := range f.Open {
		bounds = append(bounds, task.State.(*state).bound)
	}
	if !slices.Contains(bounds, nil) {
		o.Lower = slices.MinFunc(bounds, (*big.Rat).Cmp)
	}
	return o
}

// CloseOpen writes the steps that close the open nodes of a frontier for its lower bound.
func CloseOpen(f *pool.Frontier, w io.Writer) error {
	var log record.Log
	for _, task := range f.Open {
		log.Truncate(0)
		log.Node(task.Name)
		log.Cover(task.State.(*state).cover)
		if _, err := w.Write(log.Bytes()); err != nil {
			return err
		}
	}
	return nil
}
