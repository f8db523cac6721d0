package region

import (
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/search/convex"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A branch says a ≥ Level if it is Up, and else a ≤ Level.
type branch struct {
	A     polyhedral.Affine `json:"a"`
	Level *big.Int          `json:"level"`
	Up    bool              `json:"up,omitempty"`
}

func (b branch) row() polyhedral.Row {
	level := new(big.Rat).SetInt(b.Level)
	below, above := polyhedral.Region{}.Sides(b.A, level, level)
	if b.Up {
		return above.Added[0]
	}
	return below.Added[0]
}

// fits reports whether a saved branch is one of this search.
func (s *Search) fits(b branch) bool {
	return b.Level != nil && len(b.A.Index) > 0 && len(b.A.Index) == len(b.A.Values) && !slices.Contains(b.A.Values, nil) && s.Integral(b.A.Index)
}

// A choice is to branch on whether a ≤ level. The search goes on at once with the side that it leans to.
type choice struct {
	a     polyhedral.Affine
	level *big.Int
	up    bool
	// lessons are those of the two sides.
	lessons [2]lesson
}

// branchAndBound is the turn of a program with integers. It dives, and leaves the other side of each branch to the pool.
func (e *explorer) branchAndBound() {
	const diveName = "d"
	for {
		c, closed := e.bound()
		switch {
		case closed:
			return
		case e.turn.Stopped():
			e.turn.Later(e.task())
			return
		case c == nil:
			e.turn.Park(e.task())
			return
		}
		sides := [2]state{e.state, e.state}
		for k := range sides {
			sides[k].Branches = append(slices.Clip(e.Branches), branch{c.a, new(big.Int).Add(c.level, big.NewInt(int64(k))), k == 1})
			sides[k].lesson = c.lessons[k]
		}
		e.turn.Log.Either(c.a, c.level)
		if c.up {
			e.turn.Later(sides[0].task())
			e.state = sides[1]
		} else {
			e.turn.Log.Later(diveName)
			e.turn.Later(sides[1].task())
			e.turn.Log.Node(diveName)
			e.state = sides[0]
		}
		if !e.turn.Next() {
			e.turn.Later(e.task())
			return
		}
	}
}

func (e *explorer) region() polyhedral.Region {
	r := polyhedral.Region{Polyhedron: e.Polyhedron}
	for _, b := range e.Branches {
		r.Added = append(r.Added, b.row())
	}
	return r
}

// bound closes the node, or returns where to branch. It returns neither after a stop, or if it can do nothing.
func (e *explorer) bound() (c *choice, closed bool) {
	if e.closes(e.Closer) {
		return nil, true
	}
	r := e.region()
	if e.IsBinary() {
		if c, closed = e.bySemidefinite(r); closed || c != nil || e.turn.Stopped() {
			return c, closed
		}
	}
	for {
		before := e.Book.Target()
		near, closed := e.relax(r, true)
		if closed || e.turn.Stopped() {
			return nil, closed
		}
		if c = e.fractional(near); c == nil || len(e.Branches)%roundingDepth == 0 || len(e.Integers) == e.Variables {
			e.complete(r, near)
		}
		if c != nil {
			return c, false
		} else if e.Book.Target() == before {
			if near, closed = e.relax(r, false); closed {
				return nil, true
			}
			return e.unfixed(r, near), false
		}
	}
}

// Beside continuous variables, a solution is rounded at every so many levels.
const roundingDepth = 64

// relax tries to close the node without its integers, and else returns about the optimum of that, or nil.
// If it is rough, it takes no pains where the node seems to stay open.
func (e *explorer) relax(r polyhedral.Region, rough bool) (near []float64, closed bool) {
	c, own, exact, stopped := convex.Marked(e.F), r, e.Convex, e.turn.Stopped
	if !exact {
		c = convex.Below(r, e.F, stopped)
	}
	var answer convex.Answer
	if c == nil {
		answer = convex.Feasible(r, stopped)
	} else {
		if !exact {
			own = c.Region
		}
		// The root is worth a bound in any case, to show at a limit.
		answer = c.Solve(own, convex.Goal{Room: e.room, Stopped: stopped, Cutoff: e.goal(), Rough: rough && len(e.Branches) > 0})
		if answer.Near != nil {
			e.learn(answer.Value)
		}
	}
	e.turn.Spend(answer.Work)
	e.offer(answer.Point)
	closing := answer.Closing(c)
	switch {
	case answer.Farkas != nil:
		c.Refute(e.turn.Log, answer.Farkas)
		return nil, true
	case e.closes(closing) || e.escapes(answer.Ray):
		return nil, true
	case own.Count() == r.Count():
		e.keep(closing)
	}
	if near = answer.Near; near == nil {
		near = floats(answer.Point)
	}
	if (!exact || !rough) && answer.Ray == nil && !stopped() {
		return e.byCone(r, near)
	}
	return near, false
}

// keep takes a closing that is better than the node's. Its steps must hold below the node too.
func (e *explorer) keep(c *record.Closing) {
	if c != nil && (e.Closer == nil || c.Bound.Cmp(e.Closer.Bound) > 0) {
		e.Closer = c
	}
}

// escapes ends the search if the objective falls without end from the best point along a ray.
func (e *explorer) escapes(ray matrix.Vector) bool {
	best := e.Book.Entries().Best
	if ray == nil || best == nil || !e.F.Falls(best, ray) {
		return false
	}
	e.Book.Escape(best, ray)
	e.turn.Negative(ray)
	return true
}

// floats returns about x/t, or nil.
func floats(x matrix.Vector) (near []float64) {
	for k := range max(len(x)-1, 0) {
		t := x[len(x)-1]
		near = append(near, dense.Float(x[k], -t.BitLen())/dense.Float(t, -t.BitLen()))
	}
	return near
}

// complete rounds the integers of a solution, and offers the best point with those.
func (e *explorer) complete(r polyhedral.Region, near []float64) {
	if near == nil {
		return
	}
	x := append(matrix.NewVector(e.Variables), big.NewInt(1))
	r.Added = nil
	for _, i := range e.Integers {
		x[i] = dense.Nearest(near[i], 0)
		level := new(big.Rat).SetInt(x[i])
		r.Added = append(r.Added, polyhedral.Row{Lower: level, Upper: level, Index: []int{i}, Values: []*big.Rat{big.NewRat(1, 1)}})
	}
	if len(e.Integers) < e.Variables {
		var answer convex.Answer
		if e.Convex {
			answer = convex.Marked(e.F).Solve(r, convex.Goal{Room: e.room, Stopped: e.turn.Stopped, Cutoff: e.goal()})
		} else {
			answer = convex.Feasible(r, e.turn.Stopped)
		}
		x = answer.Point
		e.turn.Spend(answer.Work)
	}
	e.offer(x)
}
