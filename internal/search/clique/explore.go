package clique

import (
	"slices"

	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A goal says which cliques matter.
type goal interface {
	// limit is the size that cliques are to be shown not to exceed. It never falls.
	limit(turn *pool.Turn) int
	// exceed takes the labels of a clique above the limit. It raises the limit or ends the search.
	exceed(turn *pool.Turn, clique []int)
}

// A level is a node of the search: the candidates of the current clique.
type level struct {
	candidates tableau.Set
	// branches lists the vertices to branch on, the last first. The rest hold no clique above room.
	branches []int32
	room     int
	dropped  []int // vertices to log in one drop step
}

type explorer struct {
	*graph
	goal goal
	// matrix is the goal where that is a graph matrix, whose zeros may be listed.
	matrix    *Matrix
	turn      *pool.Turn
	clique    []int
	levels    []*level
	colouring tableau.Colouring
	cone      cone
	// trial is nil unless the search may fail, and can hand nothing back.
	trial *capacity
	// work counts all turns, and guessed is its value when the heuristic last ran.
	work, guessed int64
}

const (
	// guessEvery is the work between runs of the heuristic.
	guessEvery = 60_000_000
	// Absorbing pays where there are leastRoom classes, of at most largestClass
	// vertices on average, and until mostFailures vertices have resisted.
	leastRoom, largestClass, mostFailures = 4, 4, 2
)

// Explore implements pool.Explorer.
func (e *explorer) Explore(task pool.Task, turn *pool.Turn) error {
	e.turn, e.clique = turn, append(e.clique[:0], task.Fixed...)
	turn.Use(pool.CliqueSearch)
	l := e.level()
	copy(l.candidates, e.set(task.Free))
	e.enter(l)
	if !e.closeByCone(l) {
		e.expand(l)
	}
	// A long search gives a few percent of its work to the heuristic, since a
	// larger clique ends it or prunes all that is left.
	e.work += turn.Work()
	if e.work > e.guessed+guessEvery && !turn.Stopped() {
		limit := e.goal.limit(turn)
		if clique := e.heuristic(e.everything(), limit+1, guessWork, uint64(e.work)); len(clique) > limit {
			e.goal.exceed(turn, e.labels(clique))
		}
		e.guessed = e.work
	}
	return nil
}

// level returns the storage for the node of the current clique.
func (e *explorer) level() *level {
	for len(e.levels) <= len(e.clique) {
		e.levels = append(e.levels, &level{candidates: e.set(nil)})
	}
	return e.levels[len(e.clique)]
}

// enter takes up the candidates of the current clique.
func (e *explorer) enter(l *level) {
	if len(e.clique) > e.goal.limit(e.turn) {
		e.goal.exceed(e.turn, e.labels(e.clique))
	}
	if e.trial == nil {
		e.turn.Next()
	} else if !e.turn.Count() || e.turn.Work() > e.trial.end {
		e.trial.failed = true
	}
	e.bound(l)
}

func (e *explorer) room() int { return e.goal.limit(e.turn) - len(e.clique) }

// bound finds the branches of a node.
func (e *explorer) bound(l *level) {
	l.room = e.room()
	work, absorbed := l.plan(e.graph, &e.colouring, e.turn.Long())
	e.turn.Spend(work)
	if absorbed {
		e.turn.Log.Extend()
	}
}

// plan lists the vertices that l.room classes neither hold nor absorb, by their further
// colours. It returns its work, and whether it has absorbed any.
func (l *level) plan(g *graph, c *tableau.Colouring, absorb bool) (work int, absorbed bool) {
	c.Start(g.rows, l.candidates)
	closed := c.Extend(l.room)
	held, tries := len(c.Members), 0
	if !closed && absorb && l.room >= leastRoom && held <= largestClass*l.room {
		failures := 0
		for v := range c.Left.All {
			tries++
			if c.Absorb(v) {
				absorbed = true
			} else {
				failures++
			}
			if failures == mostFailures {
				break
			}
		}
	}
	c.Extend(len(g.label))
	l.branches = append(l.branches[:0], c.Members[held:]...)
	return 40 + (3+len(l.candidates))*len(c.Members) + tries*(40+2*held), absorbed
}

// closes reports whether nothing is left to branch on.
func (e *explorer) closes(l *level) bool {
	if len(l.branches) > 0 && e.room() > l.room {
		e.bound(l)
	}
	return len(l.branches) == 0 && l.room >= 0
}

// expand branches until the node closes, or the turn is over.
func (e *explorer) expand(l *level) {
	log := e.turn.Log
	l.dropped = l.dropped[:0]
	for !e.closes(l) {
		if e.trial != nil && e.trial.failed {
			return
		} else if e.turn.Over() {
			log.Drop(l.dropped...)
			e.turn.Later(pool.Task{Kind: pool.Graph, Scope: e.label, Fixed: slices.Clone(e.clique), Free: slices.Collect(l.candidates.All)})
			return
		}
		v := int(l.branches[len(l.branches)-1])
		l.branches = l.branches[:len(l.branches)-1]
		l.candidates.Remove(v)
		e.clique = append(e.clique, v)
		child := e.level()
		for k, w := range e.neighbours(v) {
			child.candidates[k] = l.candidates[k] & w
		}
		if e.lists(l, child, v) {
			continue
		}
		e.enter(child)
		if e.closes(child) {
			l.dropped = append(l.dropped, v)
		} else {
			log.Drop(l.dropped...)
			log.Pivot(v)
			l.dropped = l.dropped[:0]
			e.expand(child)
		}
		e.clique = e.clique[:len(e.clique)-1]
	}
	log.Drop(l.dropped...)
	log.Close()
}

// lists reports whether the current clique, which ends in v, is a zero to list. It then takes that step, and leaves the clique.
func (e *explorer) lists(l, child *level, v int) bool {
	if l.room != 0 || !e.turn.Listing() || e.matrix == nil || size(child.candidates) > 0 {
		return false
	}
	zero, ok := e.matrix.zero(e.labels(e.clique))
	if ok {
		e.turn.Log.Drop(l.dropped...)
		e.turn.List(v, zero)
		e.turn.Spend(100 + 20*len(e.clique))
		e.turn.Next()
		l.dropped, e.clique = l.dropped[:0], e.clique[:len(e.clique)-1]
	}
	return ok
}

// begin takes the graph step, and returns the task that follows it.
func (g *graph) begin(log *record.Log) pool.Task {
	log.Graph(g.label)
	return pool.Task{Kind: pool.Graph, Scope: g.label, Free: matrix.All(len(g.label))}
}
