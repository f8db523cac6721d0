package clique

import (
	"math"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// A node gets the bound if its search is likely to take as long as worthSteps steps,
	// and then for at most one part in coneShare of that time.
	worthSteps, coneShare = 400, 8
	// After a look that closes nothing, the search goes on for rest times the work of that look.
	rest = 30
	// probes is the number of random paths in an estimate.
	probes = 24
)

// cone holds the state of the semidefinite bound on graph nodes.
type cone struct {
	bound admm.Bound
	// next is the explorer's work at which it may look again.
	next int64
}

// closeByCone reports whether it has closed a slow node by a cover of its clique matrix.
func (e *explorer) closeByCone(l *level) bool {
	if e.work < e.cone.next || len(l.branches) == 0 || e.turn.Over() || e.turn.Spreading() || l.room < 2 {
		return false
	}
	vertices, b := slices.Collect(l.candidates.All), &e.cone.bound
	estimate, spent := e.estimate(l.candidates, l.room, uint64(e.work))
	stepWork := admm.StepWork(0, len(vertices))
	b.Work = spent + stepWork
	if estimate > float64(worthSteps*stepWork) {
		m := tableau.CliqueMatrix(e.rows, vertices, l.room)
		stop := func(steps int) bool {
			return float64(b.Work)*coneShare > estimate || steps > 60+len(vertices) || e.turn.Stopped()
		}
		if b.Load(tableau.Root(m, matrix.All(len(vertices)))) && b.Run(stop) == admm.Positive {
			if c := b.Cover(); c != nil {
				e.turn.Log.Cone(l.room, c)
				e.turn.Spend(b.Work)
				return true
			}
		}
	}
	e.cone.next = e.work + rest*int64(b.Work)
	return false
}

// estimate returns the likely work of showing that k holds no clique above room, by
// Knuth's random paths, and the work that it took itself.
func (g *graph) estimate(k tableau.Set, room int, seed uint64) (estimate float64, spent int) {
	random := rand.New(rand.NewPCG(2, seed))
	var c tableau.Colouring
	var l level
	for range probes {
		l.candidates, l.room = append(l.candidates[:0], k...), room
		for weight := 1.0 / probes; l.room >= 0; l.room-- {
			work, _ := l.plan(g, &c, true)
			estimate, spent = estimate+weight*float64(work), spent+work
			if len(l.branches) == 0 {
				break
			}
			// The first branches are the largest by far, so a path favours them.
			count, u := float64(len(l.branches)), random.Float64()
			place := int(count * math.Sqrt(u))
			weight *= count * count / float64(2*place+1)
			for _, v := range l.branches[place:] {
				l.candidates.Remove(int(v))
			}
			for w, adjacent := range g.neighbours(int(l.branches[place])) {
				l.candidates[w] &= adjacent
			}
		}
	}
	return estimate, spent
}
