package decide

import (
	"copos/internal/propose/descent"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A component is the submatrix of the core on a scope, with what has been found of it.
type component struct {
	*auto
	core  *core
	scope []int
	// alone says that the core has no other.
	alone bool
	turn  *pool.Turn

	sub    *matrix.Sym
	hunter *descent.Hunter
	// cones are the cheap ones that may hold it, and singular says that it has a zero.
	cones    []cheapCone
	singular bool
	// zero is one, or a point near one, for the short cuts. It may be nil.
	zero matrix.Vector
}

// An outcome is what a reduction has made of a component.
type outcome int

// It has left it to the next, has closed it, refuted it or handed it back, or has made the core smaller.
const (
	passed outcome = iota
	settled
	reduced
)

func settledIf(done bool) outcome {
	if done {
		return settled
	}
	return passed
}

// A reduction looks for its case, and logs its steps if that is there. The core maps vectors back.
type reduction func(*component) outcome

// reductions run in turn until one applies. Those from choose on are the short cuts around a wide zero.
var reductions = []reduction{
	(*component).asGraph, (*component).mergeTwins, (*component).inCheapCone, (*component).hunt, (*component).nearGraph,
	(*component).inNoise, (*component).deepen, (*component).onCheapCone,
	(*component).choose, (*component).peel, (*component).eliminateKernel, (*component).coverByRing, (*component).coverAtZero,
}

// run tries the reductions, and else hands the component to the pivot search.
func (c *component) run() outcome {
	for _, reduce := range reductions {
		if result := reduce(c); result != passed || c.broken {
			return result
		}
	}
	if c.putOff == nil {
		c.turn.Later(pool.Task{Kind: pool.Pivot, Free: c.scope})
	}
	return settled
}

// asGraph hands a graph matrix to the clique search. Any other it takes out of the core, for the reductions that follow.
func (c *component) asGraph() outcome {
	if !c.turn.Listing() && c.graph(c.core.a, c.scope) != nil {
		c.graph(c.core.a, c.scope).Begin(c.turn)
		return settled
	}
	c.sub = c.core.a.Sub(c.scope)
	c.hunter = descent.NewHunter(c.sub, 0)
	return passed
}

// report takes a witness and a zero, either of which may be nil, and reports whether there is a witness.
func (c *component) report(witness, zero matrix.Vector) bool {
	if witness != nil {
		c.turn.Negative(rational.Spread(witness, c.core.a.Order(), c.scope))
	} else if zero != nil {
		c.turn.Zero(rational.Spread(zero, c.core.a.Order(), c.scope))
	}
	return witness != nil
}

// cover logs a confirmed cover, and reports false for nil.
func (c *component) cover(n *tableau.Cover) bool {
	if n == nil {
		return false
	}
	for k, i := range n.Index {
		n.Index[k] = c.scope[i]
	}
	c.turn.Use(pool.CheapCone)
	c.turn.Log.Cover(n)
	return true
}
