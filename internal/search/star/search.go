// Package star decides whether a homogeneous polynomial is nonnegative. At each node it looks for a witness and for
// zeros (hunt.go), then for weighted squares, and else cuts the node into the pieces around a point (explore.go).
// This file is the search as the pool sees it.
package star

import (
	"context"
	"encoding/json"
	"errors"
	"math/big"
	"slices"
	"sync"
	"sync/atomic"

	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
)

// mostTerms limits those of a node.
const mostTerms = 400_000

// A Search is the question of one polynomial.
type Search struct {
	problem *polynomial.Problem
	root    polynomial.Form
	orthant func(*matrix.Sym) pool.Problem
	// budget is the work of this run beyond which nodes stay open, or 0 for none.
	budget int64
	// work counts that of this run, and wasted the part that went into squares below the root in vain.
	work, wasted atomic.Int64

	mu sync.Mutex
	// lowest is the vector of the root with the least height so far, or nil.
	lowest matrix.Vector
	height float64
}

// New returns the search of a problem. It hands a quadratic form in powers of the variables to the orthant.
func New(p *polynomial.Problem, orthant func(*matrix.Sym) pool.Problem) *Search {
	return &Search{problem: p, root: p.Root(), orthant: orthant}
}

// A move leads to a child: to a side of variable Index, or to the piece in which Centre stands in for it.
type move struct {
	Index   int           `json:"index"`
	Flipped bool          `json:"flipped,omitempty"`
	Centre  matrix.Vector `json:"centre,omitempty"`
}

// apply returns the child, and reports false if that is too large.
func (m move) apply(f polynomial.Form) (polynomial.Form, bool) {
	if m.Centre == nil {
		return f.Side(m.Index, m.Flipped), true
	}
	return f.Star(m.Centre, m.Index, mostTerms)
}

// fits reports whether a saved move is one of f.
func (m move) fits(f polynomial.Form) bool {
	if m.Centre == nil {
		return m.Index >= 0 && m.Index < len(f.Free) && f.Free[m.Index]
	}
	return !slices.Contains(m.Centre, nil) && f.Holds(m.Centre) && slices.Contains(m.Centre.Support(), m.Index)
}

// A state is a node that waits. It shares the form of its parent, to which all moves but the last lead.
type state struct {
	Moves []move `json:"moves,omitempty"`
	// Fresh lists the corners that the current round of cuts has made.
	Fresh []int `json:"fresh,omitempty"`
	// Tries counts the searches on the orthant that have run out of work.
	Tries  int `json:"tries,omitempty"`
	parent polynomial.Form
}

// Priority implements pool.State. The shallow nodes go first, so that an endless branch hides no witness.
func (s *state) Priority() float64 { return float64(len(s.Moves)) }

// Closing implements pool.State.
func (*state) Closing() *record.Closing { return nil }

// lift returns the vector of the root for one of the node.
func (s *state) lift(y matrix.Vector) matrix.Vector {
	x := make(matrix.Vector, len(y))
	for i, v := range y {
		x[i] = new(big.Int).Set(v)
	}
	for _, m := range slices.Backward(s.Moves) {
		own := x[m.Index]
		if m.Flipped {
			own.Neg(own)
		} else if m.Centre != nil {
			x[m.Index] = new(big.Int)
			x = rational.Combine(big.NewInt(1), x, own, m.Centre)
		}
	}
	return x.Primitive()
}

func (s *state) task() pool.Task { return pool.Task{Kind: pool.Form, State: pool.Held{State: s}} }

// Start implements pool.Problem.
func (s *Search) Start() *pool.Frontier {
	task := (&state{parent: s.root}).task()
	task.Name = check.RootName
	return &pool.Frontier{Open: []pool.Task{task}}
}

// Run implements pool.Problem. Subdivision need not end, so without a limit of the caller's it has one of its own.
func (s *Search) Run(ctx context.Context, f *pool.Frontier, config pool.Config) error {
	const ownBudget = 30_000_000_000
	s.budget = ownBudget
	if _, limited := ctx.Deadline(); limited || config.MaxIterations > 0 {
		s.budget = 0
	}
	s.work.Store(0)
	s.wasted.Store(0)
	config.NewExplorer = func() pool.Explorer { return &explorer{Search: s} }
	return pool.Run(ctx, f, config)
}

// Lowest returns the lowest point that the local searches have met, as a vector of the root, or nil.
func (s *Search) Lowest() matrix.Vector {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.lowest
}

// offer takes note of a vector of the root, if it is the lowest so far.
func (s *Search) offer(x matrix.Vector, height float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if (s.lowest == nil || height < s.height) && s.problem.Value(x) != nil {
		s.lowest, s.height = x, height
	}
}

// Findings implements pool.Problem.
func (*Search) Findings() (json.RawMessage, error) { return nil, nil }

var errSaved = errors.New("a saved node or vector does not fit this polynomial")

// Adopt implements pool.Problem.
func (s *Search) Adopt(f *pool.Frontier, _ json.RawMessage) error {
	for k, task := range f.Open {
		n := &state{parent: s.root}
		if task.Kind != pool.Form || json.Unmarshal(task.State.Saved, n) != nil {
			return errSaved
		}
		for step, m := range n.Moves {
			ok := m.fits(n.parent)
			if ok && step+1 < len(n.Moves) {
				n.parent, ok = m.apply(n.parent)
			}
			if !ok {
				return errSaved
			}
		}
		f.Open[k].State = pool.Held{State: n}
	}
	if f.Witness != nil && !s.Refutes(f.Witness) || f.Zero != nil && (!s.root.Free.Allow(f.Zero) || len(f.Zero.Support()) == 0 || s.root.P.Value(f.Zero).Sign() != 0) {
		return errSaved
	}
	return nil
}

// Refutes implements pool.Problem.
func (s *Search) Refutes(x matrix.Vector) bool {
	return s.root.Free.Allow(x) && s.root.P.Value(x).Sign() < 0
}
