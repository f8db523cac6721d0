package facet

import (
	"context"
	"encoding/json"
	"errors"
	"math/big"
	"slices"
	"sync"

	"copos/internal/search/pool"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// An Orthant returns the search of a matrix on the orthant.
type Orthant func(*matrix.Sym) pool.Problem

// A Search is one question: whether a form is nonnegative on a cone, or how low it gets where t is 1.
type Search struct {
	q       *matrix.Sym
	root    *polyhedral.Node
	orthant Orthant
	// book is nil unless the first form is t. boxed says that every form has one variable beside t.
	book  *pool.Book
	boxed bool

	mu sync.Mutex
	// A node closes once lowered, which is q − target·t², is nonnegative on it.
	target  *big.Rat
	lowered *matrix.Sym
	// work counts all that of the bounds, and spare the part that went into lower targets.
	work, spare int
}

// OnCone returns the search for a vector of the cone at which q is negative.
func OnCone(q *matrix.Sym, root *polyhedral.Node, orthant Orthant) *Search {
	return &Search{q: q, lowered: q, root: root, orthant: orthant}
}

// Minimum returns the search for the least q where t is 1. The book gets what it finds.
func Minimum(q *matrix.Sym, root *polyhedral.Node, book *pool.Book, orthant Orthant) *Search {
	wide := func(g polyhedral.Supported) bool {
		return len(g.Support) > 2 || len(g.Support) == 2 && g.Support[1] != root.Length-1
	}
	s := OnCone(q, root, orthant)
	s.book, s.boxed = book, !slices.ContainsFunc(root.Forms, wide) && !slices.ContainsFunc(root.Basis, wide)
	return s
}

// Root returns the task of the whole cone.
func (s *Search) Root() pool.Task {
	return pool.Task{Name: check.RootName, Kind: pool.Facet, State: pool.Held{State: &state{node: s.root, known: known{Estimate: unknown}}}}
}

// Start implements pool.Problem.
func (s *Search) Start() *pool.Frontier { return &pool.Frontier{Open: []pool.Task{s.Root()}} }

// NewExplorer returns one for the tasks of this search.
func (s *Search) NewExplorer() pool.Explorer { return &explorer{Search: s} }

// Run implements pool.Problem.
func (s *Search) Run(ctx context.Context, f *pool.Frontier, config pool.Config) error {
	config.NewExplorer = s.NewExplorer
	return pool.Run(ctx, f, config)
}

// Findings implements pool.Problem. Those of a minimum are in its book.
func (*Search) Findings() (json.RawMessage, error) { return nil, nil }

// Adopt implements pool.Problem.
func (s *Search) Adopt(f *pool.Frontier, _ json.RawMessage) error {
	for k := range f.Open {
		if err := s.Load(&f.Open[k]); err != nil {
			return err
		}
	}
	if f.Witness != nil && !s.Refutes(f.Witness) || f.Zero != nil && s.sign(f.Zero) != 0 {
		return errors.New("a saved vector is not what it should be")
	}
	return nil
}

// Refutes implements pool.Problem.
func (s *Search) Refutes(x matrix.Vector) bool { return s.sign(x) < 0 }

// sign returns that of q at a nonzero vector of the cone, and 1 for any other.
func (s *Search) sign(x matrix.Vector) int {
	if len(x) != s.root.Length || len(x.Support()) == 0 || !s.root.Contains(polyhedral.NewSupported(x)) {
		return 1
	}
	return s.q.Value(x).Sign()
}

// goal returns the form that must be nonnegative on a node, and its target if it has one.
func (s *Search) goal() (*matrix.Sym, *big.Rat) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.book != nil && s.book.Target() != s.target {
		s.target = s.book.Target()
		s.lowered = polyhedral.Lowered(s.q, s.target)
	}
	return s.lowered, s.target
}

// value returns q(x)/t².
func (s *Search) value(x polyhedral.Supported) *big.Rat {
	t := new(big.Rat).SetInt(x.X[len(x.X)-1])
	return t.Quo(s.q.Value(x.X), t.Mul(t, t))
}
