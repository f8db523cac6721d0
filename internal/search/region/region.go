// Package region searches the sparse nodes of a program, which docs/method.md describes. A convex node is closed by
// package convex, and any other continuous one is handed to the search of its cone, in package facet.
// integer.go branches on integers, along the directions of branch.go. Its bounds are the convex one, that of
// the cone (cone.go), and the semidefinite one for binary programs (binary.go).
package region

import (
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"slices"
	"sync"
	"sync/atomic"

	"copos/internal/propose/cube"
	"copos/internal/search/convex"
	"copos/internal/search/facet"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// MostVariables is the number up to which a nonconvex program is searched. Beyond fewVariables, it may have facet.MostForms sides.
const MostVariables, fewVariables = 1000, 20

func sides(p *polyhedral.Polyhedron) int {
	count := 1 + len(p.Rows)
	for _, r := range p.Rows {
		if r.Lower != nil && r.Upper != nil && r.Lower.Cmp(r.Upper) != 0 {
			count++
		}
	}
	return count
}

// Searchable reports whether a polyhedron is small enough for the search of its cone.
func Searchable(p *polyhedral.Polyhedron) bool {
	return p.Variables <= MostVariables && (sides(p) <= facet.MostForms || p.Variables <= fewVariables && sides(p) <= 2*facet.MostForms)
}

// A Search is for the least value of a function on a polyhedron.
type Search struct {
	*polyhedral.Polyhedron
	F    polyhedral.Quadratic
	Book *pool.Book
	// Curvature is the proof that F is convex, if that is known.
	Curvature *convex.Curvature
	// Convex says that a step above the root of a program with integers shows it.
	Convex  bool
	Orthant facet.Orthant

	once sync.Once
	cone *facet.Search
	// spacing is that of the values of an integral function, or nil.
	spacingOnce sync.Once
	spacing     *big.Rat
	// binary is nil unless the semidefinite bound serves.
	binaryOnce sync.Once
	binary     *binary
	// Quick, unless nil, closes the whole polyhedron by a convex bound, beside the tree of its cone.
	Quick atomic.Pointer[record.Closing]
}

// Cone returns the search of the homogeneous cone.
func (s *Search) Cone() *facet.Search {
	s.once.Do(func() { s.cone = facet.Minimum(s.F.Matrix(s.Variables), s.Homogeneous(), s.Book, s.Orthant) })
	return s.cone
}

// BoundQuickly sets Quick for a program whose cone will be slow to give a bound. It offers its point.
func (s *Search) BoundQuickly(stopped func() bool) {
	const many = 100
	if s.Variables < many || sides(s.Polyhedron) <= s.Variables+s.Variables/2 {
		return
	}
	c := convex.Below(polyhedral.Region{Polyhedron: s.Polyhedron}, s.F, stopped)
	if c == nil {
		return
	}
	answer := c.Solve(c.Region, convex.Goal{Room: pool.Within(big.NewRat(1, many)), Digits: 1.0 / many, Stopped: stopped})
	s.offer(answer.Point)
	s.Quick.Store(answer.Closing(c))
}

// A state is a node that waits.
type state struct {
	Branches []branch        `json:"branches,omitempty"`
	Closer   *record.Closing `json:"closing,omitempty"`
	// The rest only guides.
	Estimate float64 `json:"estimate"`
	warm     *cube.Warm
	lesson   lesson
}

// Priority implements pool.State. Among equals the shallow node goes first, since a dive need not end.
func (s *state) Priority() float64 {
	const perLevel = 1e-9
	return s.Estimate + perLevel*float64(len(s.Branches))*(1+math.Abs(s.Estimate))
}

// Closing implements pool.State.
func (s *state) Closing() *record.Closing { return s.Closer }

// Root returns the task of the whole polyhedron.
func (*Search) Root() pool.Task { return state{}.task() }

// Load gives a saved task its state.
func (s *Search) Load(task *pool.Task) error {
	if task.Kind == pool.Facet && Searchable(s.Polyhedron) {
		return s.Cone().Load(task)
	}
	in := new(state)
	if task.Kind != pool.Region || json.Unmarshal(task.State.Saved, in) != nil || slices.ContainsFunc(in.Branches, func(b branch) bool { return !s.fits(b) }) {
		return errors.New("a saved node does not fit this problem")
	}
	task.State = pool.Held{State: in}
	return nil
}

type explorer struct {
	*Search
	state
	turn  *pool.Turn
	cones pool.Explorer
	cube  cube.Bound
	guide *directions
}

// NewExplorer returns one for the tasks of this search.
func (s *Search) NewExplorer() pool.Explorer { return &explorer{Search: s} }

// Explore implements pool.Explorer.
func (e *explorer) Explore(task pool.Task, turn *pool.Turn) error {
	if task.Kind == pool.Facet {
		if e.cones == nil {
			e.cones = e.Cone().NewExplorer()
		}
		return e.cones.Explore(task, turn)
	}
	e.state, e.turn = *task.State.State.(*state), turn
	switch {
	case !turn.Next():
		turn.Later(e.task())
	case e.Integers == nil:
		e.continuous()
	default:
		e.branchAndBound()
	}
	return nil
}

func (s state) task() pool.Task { return pool.Task{Kind: pool.Region, State: pool.Held{State: &s}} }

// goal returns the bound that closes a node, or nil.
func (s *Search) goal() *big.Rat {
	if target := s.Book.Target(); target != nil {
		return s.enough(target)
	}
	return nil
}

// closes takes the steps of a closing if they reach the target, and reports whether they do.
func (e *explorer) closes(c *record.Closing) bool {
	if goal := e.goal(); c == nil || goal == nil || c.Bound.Cmp(goal) < 0 {
		return false
	}
	e.Book.Closed(c.Bound)
	if e.turn.Log != nil {
		c.Write(e.turn.Log)
	}
	return true
}

// room is that of the convex solver. It is relative also for small values, where the book's is absolute.
func (e *explorer) room(upper *big.Rat) *big.Rat {
	const share, smallest = 2, 1 << 30
	size, room := new(big.Rat).Abs(upper), e.Book.Room(upper)
	if size.Cmp(big.NewRat(1, 1)) < 0 {
		room.Mul(room, size.Add(size, big.NewRat(1, smallest)))
	}
	return room.Quo(room, big.NewRat(share, 1))
}

// continuous is the turn of a program without integers.
func (e *explorer) continuous() {
	whole, stopped := polyhedral.Region{Polyhedron: e.Polyhedron}, e.turn.Stopped
	c := e.Curvature
	if c == nil {
		c = convex.Convex(whole, e.F, !Searchable(e.Polyhedron), stopped)
	}
	var answer convex.Answer
	if c == nil && e.Book.Target() == nil {
		answer = convex.Feasible(whole, stopped)
		e.offer(answer.Point)
	}
	if answer.Farkas != nil {
		answer.Farkas.Refute(e.turn.Log)
		return
	}
	if c == nil && !Searchable(e.Polyhedron) {
		c = convex.Below(whole, e.F, stopped)
	}
	if c != nil {
		answer = c.Solve(c.Region, convex.Goal{Room: e.room, Stopped: stopped})
		e.offer(answer.Point)
		e.Closer = answer.Closing(c)
	}
	switch {
	case answer.Farkas != nil:
		c.Refute(e.turn.Log, answer.Farkas)
	case answer.Ray != nil:
		e.Book.Escape(answer.Point, answer.Ray)
		e.turn.Negative(answer.Ray)
	case e.closes(e.Closer):
	case stopped():
		e.turn.Later(e.task())
	case Searchable(e.Polyhedron):
		e.Quick.Store(e.Closer)
		e.turn.Log.Homogenize()
		e.turn.Later(e.Cone().Root())
	default:
		e.turn.Park(e.task())
	}
}

// offer takes a point of the polyhedron, or nil, if its integers are such.
func (s *Search) offer(x matrix.Vector) {
	if x != nil && (s.Integers == nil || s.Holds(x)) {
		s.Book.Improve(x, s.F.At(x))
	}
}
