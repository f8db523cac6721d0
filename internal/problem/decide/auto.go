package decide

import (
	"fmt"
	"math/big"
	"slices"
	"sync"
	"sync/atomic"

	"copos/internal/propose/admm"
	"copos/internal/search/clique"
	"copos/internal/search/pivot"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
)

// auto is what the workers of the default algorithm share.
type auto struct {
	a         *matrix.Sym
	strategy  pool.Strategy
	tolerance *big.Rat
	workers   atomic.Uint64
	// inner says that a is a lowered matrix.
	inner bool
	// The root may go on from a bound that was resumed, and may leave one putOff.
	resumed, putOff *admm.Saved
	// broken says that a stop has fallen within a short cut, and mayRestart that the root may then start again.
	broken, mayRestart bool

	mu     sync.Mutex
	core   *core
	graphs map[int]*clique.Matrix // by their least index; scopes are disjoint
}

func newAuto(a *matrix.Sym, config pool.Config) *auto {
	return &auto{a: a, strategy: config.Strategy, tolerance: config.Tolerance, graphs: map[int]*clique.Matrix{}}
}

func (s *auto) newExplorer() pool.Explorer {
	return &autoExplorer{auto: s, seed: s.workers.Add(1), cliques: map[int]pool.Explorer{}}
}

// reach returns the core at the end of the route.
func (s *auto) reach(route []pool.Elimination) *core {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.core == nil {
		s.core = &core{a: s.a}
		for _, step := range route {
			s.core.eliminate(step)
		}
	}
	return s.core
}

// graph returns the graph matrix that a is on scope, or nil.
func (s *auto) graph(a *matrix.Sym, scope []int) *clique.Matrix {
	s.mu.Lock()
	defer s.mu.Unlock()
	least := slices.Min(scope)
	if s.graphs[least] == nil {
		s.graphs[least] = clique.Recognize(a, scope)
	}
	return s.graphs[least]
}

// autoExplorer passes each task to the method of its kind.
type autoExplorer struct {
	*auto
	seed    uint64
	pivots  *pivot.Explorer
	cliques map[int]pool.Explorer
}

func (e *autoExplorer) Explore(task pool.Task, turn *pool.Turn) error {
	if task.Kind == pool.Root {
		e.root(task, turn)
		return nil
	}
	c := e.reach(turn.Route)
	turn.Lift = c.lift
	if task.Kind == pool.Pivot {
		if e.pivots == nil {
			e.pivots = pivot.NewExplorer(c.a, e.seed)
			e.pivots.Strategy = e.strategy
		}
		return e.pivots.Explore(task, turn)
	}
	if task.Kind != pool.Graph || e.graph(c.a, task.Scope) == nil {
		return fmt.Errorf("the saved node %q does not fit this matrix and algorithm", task.Name)
	}
	first := task.Scope[0]
	if e.cliques[first] == nil {
		e.cliques[first] = e.graph(c.a, task.Scope).NewExplorer()
	}
	return e.cliques[first].Explore(task, turn)
}
