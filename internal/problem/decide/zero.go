package decide

import (
	"math/big"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// The tree passes a zero by a chain of pivots along its support, with a bound beside each. This file has two short cuts, and peel.go and ring.go have one each.
const (
	// They serve from a support of leastSupport indices, and one in supportShare of all.
	leastSupport, supportShare = 12, 8
	// Eliminations beat the chain while the square of the bits that they add is below eliminationRoom times the order.
	eliminationRoom = 600_000
	// The bound at a zero gets zeroSteps, and stepsPerIndex for each index of the support.
	zeroSteps, stepsPerIndex = 40, 2
)

func isWide(z matrix.Vector) bool {
	size := len(z.Support())
	return size >= leastSupport && size*supportShare >= len(z)
}

// cutsShort reports whether they may be taken.
func (c *component) cutsShort() bool {
	return c.goesOn() && c.strategy != pool.PivotsAlone && !c.turn.Spreading()
}

// choose sets the zero that they start from.
func (c *component) choose() outcome {
	if !c.cutsShort() {
		return passed
	}
	c.zero = c.hunter.Zero
	if c.zero == nil {
		c.zero = c.knownZero()
	}
	if c.zero == nil {
		c.zero = c.hunter.NearZero()
	}
	return passed
}

// inKernel reports whether Az = 0, and it pays to eliminate the support of z. Adding a multiple of z then
// changes no value, so those indices are as good as free, and eliminating them loses nothing.
func inKernel(a *matrix.Sym, z matrix.Vector) bool {
	added := len(z.Support()) * a.Bits()
	return isWide(z) && added*added < eliminationRoom*len(z) && len(rational.Apply(a, z).Support()) == 0
}

// eliminateKernel drops all but the scope, and eliminates all but one index of such a z on it. Unlike peel, that keeps the other zeros.
func (c *component) eliminateKernel() outcome {
	scope, z, turn := c.scope, c.zero, c.turn
	if !c.alone || z == nil || !inKernel(c.sub, z) {
		return passed
	}
	support, order := z.Support(), c.core.a.Order()
	step := pool.Elimination{Pivot: scope[support[0]], Kernel: rational.Spread(z, order, scope)}
	step.Dropped = allBut(order, scope)
	for k := 1; k < len(support) && c.core.a.Sign(step.Pivot, step.Pivot) > 0 && (k == 1 || !turn.Stopped()); k++ {
		turn.Spend(c.core.a.Order() * c.core.a.Order() * (100 + c.core.a.Bits()*c.core.a.Bits()/4000))
		turn.Log.Eliminate(step.Pivot)
		c.core.eliminate(step)
		step = pool.Elimination{Pivot: support[k] - k}
	}
	c.broken = c.mayRestart && turn.Stopped()
	return reduced
}

// coverAtZero looks for one cover that leaves z in the kernel, or nearly so.
// The only component may wait: at a stop or the limit on work it leaves its run in putOff.
func (c *component) coverAtZero() outcome {
	a, z := c.sub, c.zero
	// The numbers of the cover are longer by those of z, where the chain has a cover for each index.
	const bitsPerIndex = 4
	size := len(z.Support())
	if z == nil || !isWide(z) || slices.ContainsFunc(z, func(v *big.Int) bool { return v.BitLen() > bitsPerIndex*size }) {
		return passed
	}
	b := admm.NewZeroBound(a, z, c.resumed)
	if b == nil {
		return passed
	}
	first := b.Steps()
	result := b.Run(func(steps int) bool {
		c.turn.Spend(b.Work)
		b.Work = 0
		if c.alone && (steps > first && c.turn.Exhausted() || c.mayRestart && c.turn.Stopped()) {
			c.putOff = b.Save()
		}
		return c.putOff != nil || steps >= zeroSteps+stepsPerIndex*size || c.turn.Stopped()
	})
	if result != admm.Positive {
		return passed
	}
	cover, strength := b.Cover()
	if strength == tableau.Fails || strength == tableau.Weak && c.turn.NeedStrict() {
		return passed
	} else if strength == tableau.Weak {
		c.turn.Weaken()
	}
	return settledIf(c.cover(cover))
}

// knownZero returns the zero that the search has come with, if it is one of the component.
func (c *component) knownZero() matrix.Vector {
	a, known := c.sub, c.turn.KnownZero()
	if len(known) != c.core.a.Order() {
		return nil
	}
	z := make(matrix.Vector, len(c.scope))
	for k, i := range c.scope {
		z[k] = known[i]
	}
	if !z.InOrthant() || a.Value(z).Sign() != 0 || slices.ContainsFunc(rational.Apply(a, z), func(v *big.Int) bool { return v.Sign() < 0 }) {
		return nil
	}
	return z
}
