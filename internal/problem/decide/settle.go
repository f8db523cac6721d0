package decide

import (
	"slices"

	"copos/internal/propose/subcone"
	"copos/internal/search/clique"
	"copos/internal/search/noise"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// huntWork, times the entries of the matrix, is the work of the first local search.
	// After one of the caller's, a glance will do.
	huntWork, glanceWork = 250, 10
	// floorWork is the same for following a wide valley to its floor.
	floorWork = 2000
	// mostHuntWork caps them. Later hunts start from where a bound has failed.
	mostHuntWork = 100_000_000
	// Below the order leastNoisy, the tree gets through the noise of a singular matrix by itself.
	leastNoisy = 10
	// Below the order leastNearGraph, it does as well as the clique search.
	leastNearGraph = 30
)

// A cheapCone holds the matrices of which a fixed part is semidefinite.
type cheapCone struct {
	part func() *matrix.Sym
	// clipped says that the part leaves out the positive off-diagonal entries.
	clipped bool
	log     func()
}

// inCheapCone closes a component that lies inside H or PSD, or inside S⁺+N by its tolerance.
func (c *component) inCheapCone() outcome {
	if c.turn.Stopped() {
		return passed
	}
	c.cones = slices.DeleteFunc([]cheapCone{
		{c.sub.WithoutPositive, true, c.turn.Log.Signs},
		{func() *matrix.Sym { return c.sub }, false, func() { c.turn.Log.Cover(record.NoCover()) }},
	}, func(k cheapCone) bool { return !subcone.MaybeSemidefinite(c.hunter.Scaled(), k.clipped) })
	for _, cone := range c.cones {
		if tableau.SurelyDefinite(cone.part()) {
			c.turn.Use(pool.CheapCone)
			cone.log()
			return settled
		}
	}
	return settledIf(c.tolerance != nil && c.cover(noise.Constant(c.sub, c.tolerance)))
}

// hunt runs the local search.
func (c *component) hunt() outcome {
	h, work := c.hunter, huntWork
	if c.turn.Hunted() {
		work = glanceWork
	}
	c.turn.Use(pool.LocalSearch)
	h.Hunt(min(work*len(c.scope)*len(c.scope), mostHuntWork), c.turn.Stopped)
	if c.report(h.Witness, h.Zero) {
		return settled
	}
	if len(h.Valleys) > 0 {
		c.turn.NearZero()
	}
	c.singular = h.Zero != nil
	return passed
}

// goesOn reports whether there is time for more than the tree, and no list that only the tree can make.
func (c *component) goesOn() bool { return !c.turn.Listing() && !c.turn.Stopped() }

// nearGraph closes a graph matrix with noise.
func (c *component) nearGraph() outcome {
	return settledIf(c.goesOn() && len(c.scope) >= leastNearGraph && !c.turn.Spreading() && clique.Below(c.sub, c.scope, c.hunter.Scaled(), c.turn))
}

// inNoise settles a matrix that is singular and semidefinite but for rounding errors.
func (c *component) inNoise() outcome {
	if !c.goesOn() || c.singular || len(c.scope) < leastNoisy {
		return passed
	}
	found := noise.Search(c.sub, c.turn.Stopped)
	if found.NearZero {
		c.turn.NearZero()
	}
	c.singular = found.Zero != nil
	return settledIf(c.report(found.Witness, found.Zero) || c.cover(found.Cover))
}

// deepen follows a wide valley to its floor.
func (c *component) deepen() outcome {
	if !c.goesOn() || c.singular {
		return passed
	}
	c.hunter.Deepen(min(floorWork*len(c.scope)*len(c.scope), mostHuntWork), c.turn.Stopped)
	c.singular = c.hunter.Zero != nil
	return settledIf(c.report(c.hunter.Witness, c.hunter.Zero))
}

// onCheapCone is inCheapCone for the boundary. Exact elimination is slow, and without a zero the bound has slack to work with.
func (c *component) onCheapCone() outcome {
	for _, cone := range c.cones {
		if c.singular && c.goesOn() && tableau.Definiteness(cone.part()) != tableau.Fails {
			c.turn.Use(pool.CheapCone)
			c.turn.Weaken()
			cone.log()
			return settled
		}
	}
	return passed
}
