package clique

import (
	"slices"

	"copos/internal/cert"
	"copos/internal/matrix"
	"copos/internal/search"
)

// A goal says which cliques matter.
type goal interface {
	// limit is the size that cliques are to be shown not to exceed. It never falls.
	limit(turn *search.Turn) int
	// exceed takes the labels of a clique above the limit. It raises the limit or ends the search.
	exceed(turn *search.Turn, clique []int)
}

type level struct {
	candidates bitset
	colouring
	dropped []int // vertices to log in one drop step
}

type explorer struct {
	*graph
	goal   goal
	turn   *search.Turn
	clique []int
	levels []*level
	// work counts all turns, and guessed is its value when the heuristic last ran.
	work, guessed int64
}

// guessEvery is the work between runs of the heuristic.
const guessEvery = 30_000_000

// Explore implements search.Explorer.
func (e *explorer) Explore(task search.Task, turn *search.Turn) error {
	e.turn, e.clique = turn, append(e.clique[:0], task.Fixed...)
	turn.Use(search.CliqueSearch)
	l := e.level()
	clear(l.candidates)
	for _, v := range task.Free {
		l.candidates.add(v)
	}
	e.enter(l)
	e.expand(l)
	// A long search gives a few percent of its work to the heuristic, since a
	// larger clique ends it or prunes all that is left.
	if e.work += turn.Work(); e.work > e.guessed+guessEvery && !turn.Stopped() {
		limit := e.goal.limit(turn)
		if clique := e.heuristic(limit+1, uint64(e.work)); len(clique) > limit {
			e.goal.exceed(turn, clique)
		}
		e.guessed = e.work
	}
	return nil
}

// level returns the storage for the node of the current clique.
func (e *explorer) level() *level {
	for len(e.levels) <= len(e.clique) {
		e.levels = append(e.levels, &level{candidates: newBitset(len(e.label))})
	}
	return e.levels[len(e.clique)]
}

// enter colours the candidates of the current clique.
func (e *explorer) enter(l *level) {
	if len(e.clique) > e.goal.limit(e.turn) {
		e.goal.exceed(e.turn, e.labels(e.clique))
	}
	e.turn.Next()
	l.colour(e.graph, l.candidates)
	e.turn.Spend(40 + (3+e.words)*len(l.vertices))
}

func (e *explorer) closes(l *level) bool { return len(e.clique)+len(l.ends) <= e.goal.limit(e.turn) }

// expand branches on the vertices of the last colours, until the rest have few enough.
func (e *explorer) expand(l *level) {
	log := e.turn.Log
	for l.dropped = l.dropped[:0]; !e.closes(l); e.clique = e.clique[:len(e.clique)-1] {
		if e.turn.Over() {
			log.Drop(l.dropped...)
			e.turn.Later(search.Task{Kind: search.Graph, Scope: e.label, Fixed: slices.Clone(e.clique), Free: slices.Collect(l.candidates.all())})
			return
		}
		v := l.pop()
		l.candidates.remove(v)
		e.clique = append(e.clique, v)
		child := e.level()
		for k, w := range e.neighbours(v) {
			child.candidates[k] = l.candidates[k] & w
		}
		if e.enter(child); e.closes(child) {
			l.dropped = append(l.dropped, v)
			continue
		}
		log.Drop(l.dropped...)
		log.Pivot(v)
		l.dropped = l.dropped[:0]
		e.expand(child)
	}
	log.Drop(l.dropped...)
	log.Close()
}

// begin takes the graph step, and returns the task that follows it.
func (g *graph) begin(log *cert.Log) search.Task {
	log.Graph(g.label)
	return search.Task{Kind: search.Graph, Scope: g.label, Free: matrix.All(len(g.label))}
}
