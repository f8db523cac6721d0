package cp

import (
	"cmp"
	"math"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
)

// A bulk is a generation for thousands of terms. Gradient steps fit the weights, with no factorization to keep up.
// Either they come out whole, or they fit A less a small reserve of the words of the swaps, which then take up the error.
type bulk struct {
	*generation
	layout *layout
	swaps  []swap
	// counts is A in coprime integers. reserve is the weight of each use of a word in a swap, and goal what that leaves.
	counts  *matrix.Sym
	reserve float64
	goal    dense.Mat

	members []member
	known   map[string]bool
	// curvature bounds that of the squared error, along a step of the scaled weights.
	curvature float64
	// residual is the error in the coordinates of white, and size its square.
	residual, form, sum, half dense.Mat
	size                      float64
}

// A member is the support of a word with its weight, and the gain of raising that.
type member struct {
	support []int
	// stiffness is the squared length of its term. last is before the step, and leap where its momentum leads.
	stiffness            float64
	weight, gain         float64
	lastWeight, lastGain float64
	leapWeight, leapGain float64
}

// newBulk returns nil unless the block has swaps.
func (g *generation) newBulk() *bulk {
	const share = 0x1p-10 // of the least entry, for all the reserve
	l := g.newLayout()
	if l == nil {
		return nil
	}
	c := &bulk{generation: g, layout: l, swaps: l.swaps(), counts: g.a.Primitive(), known: map[string]bool{}, curvature: 1}
	if c.swaps == nil {
		return nil
	}
	c.goal.Load(c.counts, make([]int, g.n))
	least := slices.Min(slices.DeleteFunc(slices.Clone(c.goal.Data), func(v float64) bool { return v == 0 }))
	c.reserve = math.Ldexp(1, math.Ilogb(share*least/float64(len(c.swaps))))
	for _, s := range c.swaps {
		for _, word := range slices.Concat(s.plus, s.minus) {
			for _, i := range word {
				for _, j := range word {
					c.goal.Row(i)[j] -= c.reserve
				}
			}
		}
	}
	return c
}

// run returns a factorization or nil.
func (c *bulk) run() []matrix.Term {
	const patience, progress, leastSteps, mostSteps = 10, 0.9, 60, 600
	steps := leastSteps
	// More words than are needed would slow the fit, so they come only when a round has left more than slow of the error.
	const slow, leastStarts, startShare = 0.3, 64, 6
	c.measure()
	for best, before, idle := math.Inf(1), 0.0, 0; idle < patience && !c.stopped(); idle++ {
		if c.size > slow*before {
			c.recruit(leastStarts + min(len(c.members), len(c.swaps))/startShare)
			// With words enough, the fit is slow because they are alike, and its momentum needs longer.
			if len(c.members) > len(c.swaps) {
				steps = min(steps+steps/4, mostSteps)
			}
		}
		before = c.size
		c.fit(steps)
		c.dismiss()
		if terms := c.rounded(0).terms(c.a); terms != nil {
			return terms
		}
		if terms := c.mended(); terms != nil {
			return terms
		}
		if c.size < progress*best {
			best, idle = c.size, 0
		} else if len(c.members) > len(c.swaps) && idle > 1 {
			break
		}
	}
	return nil
}

// handOver makes the words of the bulk those of its generation. That is for an A that lies on a
// smaller face than the swaps span, where the reserve cannot be had.
func (c *bulk) handOver() {
	slices.SortFunc(c.members, func(a, b member) int { return cmp.Compare(b.weight, a.weight) })
	var places []int
	for _, m := range c.members[:min(len(c.members), mostCounted-1)] {
		word := make([]int, c.n)
		for _, i := range m.support {
			word[i] = 1
		}
		if found, ok := c.admit(word); ok && m.weight > c.reserve {
			places, c.words, c.directions = append(places, len(c.words)), append(c.words, word), append(c.directions, found.z)
		}
	}
	c.add(places...)
}

// recruit adds the gaining words that so many climbs find.
func (c *bulk) recruit(starts int) {
	for _, found := range c.search(&c.residual, starts) {
		m := member{support: slices.DeleteFunc(matrix.All(c.n), func(i int) bool { return found.word[i] == 0 })}
		m.gain, m.stiffness = valueAt(&c.form, m.support), math.Pow(valueAt(c.metric, m.support), 2)
		if key := keyOf(m.support); m.gain > 0 && !c.known[key] && c.layout.holds(found.word) {
			c.known[key], c.members = true, append(c.members, m)
		}
	}
}

// valueAt returns the value of a symmetric form at a word.
func valueAt(form *dense.Mat, support []int) (value float64) {
	for k, i := range support {
		row := form.Row(i)
		sum := row[i] / 2
		for _, j := range support[:k] {
			sum += row[j]
		}
		value += sum
	}
	return 2 * value
}

// dismiss leaves out the words that have no weight and want none.
func (c *bulk) dismiss() {
	c.members = slices.DeleteFunc(c.members, func(m member) bool {
		idle := m.weight == 0 && m.gain <= 0
		if idle {
			delete(c.known, keyOf(m.support))
		}
		return idle
	})
}

// fit takes accelerated steps of projected gradient descent.
func (c *bulk) fit(steps int) {
	for k := range c.members {
		m := &c.members[k]
		m.lastWeight, m.lastGain = m.weight, m.gain
	}
	// The curvature is guessed a little lower for each step, and raised where that fails.
	const ease, raise, mostTries = 0.9, 1.6, 40
	for step := 0; step < steps && !c.stopped(); step++ {
		momentum := float64(step) / float64(step+3)
		for k := range c.members {
			m := &c.members[k]
			m.leapWeight, m.leapGain = m.weight+momentum*(m.weight-m.lastWeight), m.gain+momentum*(m.gain-m.lastGain)
			m.lastWeight, m.lastGain = m.weight, m.gain
		}
		c.curvature *= ease
		for tries := 0; tries < mostTries && !c.step(); tries++ {
			c.curvature *= raise
		}
	}
}

// step goes down from the leap, and reports whether the curvature was high enough.
func (c *bulk) step() bool {
	for k := range c.members {
		m := &c.members[k]
		m.weight = max(m.leapWeight+m.leapGain/(c.curvature*m.stiffness), 0)
	}
	c.measure()
	bend, length := 0.0, 0.0
	for k := range c.members {
		m := &c.members[k]
		d := m.weight - m.leapWeight
		bend, length = bend+d*(m.leapGain-m.gain), length+d*d*m.stiffness
	}
	return bend <= c.curvature*length
}

// measure finds the error and the gains. All terms have a large trace in common, so the error counts little of that.
func (c *bulk) measure() {
	c.sum.Copy(&c.goal)
	for _, m := range c.members {
		for k := 0; k < len(m.support) && m.weight > 0; k++ {
			row := c.sum.Row(m.support[k])
			for _, j := range m.support[:k+1] {
				row[j] -= m.weight
			}
		}
	}
	for i := range c.n {
		for j, v := range c.sum.Row(i)[:i] {
			c.sum.Set(j, i, v)
		}
	}
	c.residual.MulSym(c.white, c.form.Transpose(c.half.Mul(c.white, &c.sum)))
	trace := 0.0
	for i := range c.n {
		trace += c.residual.At(i, i)
	}
	shift := trace / float64(c.rank()+1)
	c.size = dense.Dot(c.residual.Data, c.residual.Data) - shift*trace
	for i := range c.n {
		c.residual.Row(i)[i] -= shift
	}
	c.form.MulTSym(c.white, c.half.Mul(&c.residual, c.white))
	for k := range c.members {
		c.members[k].gain = valueAt(&c.form, c.members[k].support)
	}
}

// rounded returns the tally of the members.
func (c *bulk) rounded(bits int) *tally {
	t := newTally(c.counts, bits)
	for _, m := range c.members {
		t.add(m.support, int64(math.Round(math.Ldexp(m.weight, bits))))
	}
	return t
}

// mended returns the factorization in which the swaps have taken up the error, or nil.
func (c *bulk) mended() []matrix.Term {
	if max(slices.Max(c.sum.Data), -slices.Min(c.sum.Data)) > c.reserve {
		return nil
	}
	const finer = 16 // bits, than the reserve
	t := c.rounded(max(min(finer-math.Ilogb(c.reserve), 60-c.counts.Bits()), 0))
	reserve := int64(math.Ldexp(c.reserve, t.bits))
	for _, s := range c.swaps {
		for _, word := range slices.Concat(s.plus, s.minus) {
			t.add(word, reserve)
		}
	}
	t.mend(c.swaps)
	return t.terms(c.a)
}
