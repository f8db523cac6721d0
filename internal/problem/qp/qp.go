// Package qp finds the global optimum of a quadratic function on a polyhedron, with proved bounds. plan.go cuts
// the program into separate blocks, this file passes the tasks of each to package region, and result.go puts them together.
package qp

import (
	"context"
	"encoding/json"
	"errors"
	"math/big"
	"slices"
	"sync"

	"copos/internal/format/safefile"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A Search is a pool.Problem.
type Search struct {
	p   *polyhedral.Program
	gap *big.Rat
	// f is the function to minimize.
	f polyhedral.Quadratic
	// start is a feasible point that ends in its denominator, or nil.
	start matrix.Vector

	mu sync.Mutex
	// blocks is nil until the plan is made.
	blocks []*block
}

// New returns the search for an optimum within a relative gap.
func New(p *polyhedral.Program, gap *big.Rat) *Search {
	return &Search{p: p, gap: gap, f: p.Objective()}
}

// StartFrom offers a point, and reports whether it is feasible.
func (s *Search) StartFrom(x []*big.Rat) bool {
	point, _ := matrix.Common(append(slices.Clip(x), big.NewRat(1, 1)))
	if !s.p.Holds(point) {
		return false
	}
	s.start = point
	for _, b := range s.planned() {
		b.offer(point)
	}
	return true
}

func (s *Search) planned() []*block {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.blocks
}

// Start implements pool.Problem. Its one task stands for the plan.
func (*Search) Start() *pool.Frontier { return pool.Start(pool.Root) }

// Run implements pool.Problem.
func (s *Search) Run(ctx context.Context, f *pool.Frontier, config pool.Config) error {
	if f.Decided() {
		return nil
	}
	if f.Open[0].Kind == pool.Root {
		tasks, err := s.plan(ctx)
		if tasks == nil {
			return err
		}
		f.Open = tasks
	}
	config.NewExplorer = func() pool.Explorer { return &explorer{s.planned(), map[int]pool.Explorer{}} }
	return pool.Run(ctx, f, config)
}

// An explorer passes each task to one of its block.
type explorer struct {
	blocks []*block
	own    map[int]pool.Explorer
}

func (e *explorer) Explore(task pool.Task, turn *pool.Turn) error {
	if e.own[task.Block] == nil {
		e.own[task.Block] = e.blocks[task.Block].NewExplorer()
	}
	return e.own[task.Block].Explore(task, turn)
}

// finding is a block as it is saved.
type finding struct {
	outline
	pool.Entries
}

// Findings implements pool.Problem.
func (s *Search) Findings() (json.RawMessage, error) {
	var findings []finding
	for _, b := range s.planned() {
		findings = append(findings, finding{b.outline, b.Book.Entries()})
	}
	return json.Marshal(findings)
}

var errSaved = errors.New("the saved search does not fit this program")

// Adopt implements pool.Problem.
func (s *Search) Adopt(f *pool.Frontier, saved json.RawMessage) error {
	var findings []finding
	if json.Unmarshal(saved, &findings) != nil {
		return errSaved
	}
	if s.blocks == nil && findings != nil {
		var outlines []outline
		for _, found := range findings {
			outlines = append(outlines, found.outline)
		}
		if !s.fits(outlines) {
			return errSaved
		}
		s.blocks = s.build(outlines)
	}
	for k, found := range findings {
		if k >= len(s.blocks) || !s.blocks[k].confirms(found.Entries) {
			return errSaved
		}
		s.blocks[k].Book.Adopt(found.Entries)
	}
	for k := range f.Open {
		if task := &f.Open[k]; task.Kind == pool.Root && len(f.Open) == 1 {
			continue
		} else if task.Block < 0 || task.Block >= len(s.blocks) {
			return errSaved
		} else if err := s.blocks[task.Block].Load(task); err != nil {
			return err
		}
	}
	return nil
}

// Refutes implements pool.Problem. A ray needs its point, which is among the findings.
func (*Search) Refutes(matrix.Vector) bool { return false }

// Config says how Solve is to run.
type Config struct {
	// Gap is the relative gap at which the bounds are close enough.
	Gap           *big.Rat
	Threads       int
	MaxIterations int64
	// Steps, unless nil, receives those of the proof.
	Steps *safefile.Spool
}

// Solve searches until the gap is closed, or a limit is met.
func Solve(ctx context.Context, p *polyhedral.Program, config Config) (Result, error) {
	s := New(p, config.Gap)
	f := s.Start()
	err := s.Run(ctx, f, pool.Config{Threads: config.Threads, MaxIterations: config.MaxIterations, Proof: config.Steps.Writer()})
	return s.Result(f), err
}
