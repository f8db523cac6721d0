package cp

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

const (
	// mostCounted is the most terms that a generation holds. From fewCounted on, a bulk is faster.
	fewCounted, mostCounted = 700, 4000
	// offRange is the squared sine of the angle with the range below which a vector lies in it.
	offRange = 1e-10
	// ridge is added to the diagonal of A for the metric.
	ridge = 0.05
)

// A generation is nonnegative least squares whose vectors come from a local search on the residual. They have
// entries 0 and 1, lie on cliques of the pattern and in the range, and so can be terms of a member on the boundary.
type generation struct {
	*block
	resolution
	// scale turns an integer into a scaled entry, and across projects onto the kernel.
	scale  []float64
	across *dense.Mat
	words  [][]int
	// apartFrom lists the zeros of each row.
	apartFrom [][]int
	// white maps a word to coordinates in which A is about the identity, and metric is whiteᵀ·white.
	white, metric *dense.Mat
	// gain is the form on words that the search maximizes, over the metric.
	gain dense.Mat
}

// looksLikeCounts reports whether a could be a sum of terms with entries 0 and 1. That is likely if its
// diagonal is a few times the order at most, or if it is singular and has zeros.
func (b *block) looksLikeCounts() (possible, likely bool) {
	const bits, few = 30, 4
	a, largest := b.a.Primitive(), int64(0)
	if b.n <= dictionaryRank || a.Bits() > bits {
		return false, false
	}
	var scratch big.Int
	for i := range b.n {
		diagonal := a.Num(i, i, &scratch).Int64()
		largest = max(largest, diagonal)
		for j := range b.n {
			if a.Num(i, j, &scratch).Int64() > diagonal {
				return false, false
			}
		}
	}
	return true, largest <= few*int64(b.n) || b.rank() < b.n && !b.onClique(matrix.All(b.n))
}

// fromCounts returns a factorization whose terms have entries 0 and 1, or nil.
func (b *block) fromCounts() []matrix.Term {
	g := b.newGeneration()
	if terms := g.run(fewCounted); terms != nil || len(g.used) < fewCounted {
		return terms
	}
	if c := b.newGeneration().newBulk(); c != nil {
		if terms := c.run(); terms != nil {
			return terms
		}
		c.handOver()
		g = c.generation
	}
	return g.run(mostCounted)
}

func (b *block) newGeneration() *generation {
	const apart = 1e-9 // vectors of counts differ by far more, or not at all
	g := &generation{block: b, resolution: resolution{apart: apart, threads: b.Threads}, across: dense.New(b.n, b.n)}
	for i, exp := range b.exp {
		g.apartFrom = append(g.apartFrom, slices.DeleteFunc(matrix.All(b.n), func(j int) bool { return b.a.Sign(i, j) > 0 }))
		g.scale = append(g.scale, math.Ldexp(1, exp-slices.Max(b.exp)))
	}
	root := new(dense.Mat).Copy(b.scaled)
	root.Cholesky(ridge)
	g.target = new(dense.Mat).Transpose(new(dense.Mat).Copy(b.scaled).SolveLower(root)).SolveLower(root)
	g.white = dense.New(b.n, b.n)
	for i, scale := range g.scale {
		g.white.Set(i, i, scale)
	}
	g.metric = new(dense.Mat).MulT(g.white.SolveLower(root), g.white)
	if b.rank() == b.n {
		return g
	}
	g.across = dense.Identity(b.n)
	axes := new(dense.Mat).Transpose(b.factor)
	for k := range axes.Rows {
		axis := unit(g.across.Times(g.across.Times(axes.Row(k))))
		for i, v := range axis {
			dense.Axpy(-v, axis, g.across.Row(i))
		}
	}
	return g
}

// A candidate is a word with its scaled unit vector and its gain.
type candidate struct {
	word []int
	z    []float64
	gain float64
}

// admit returns the candidate of a word that may be a term.
func (g *generation) admit(word []int) (c candidate, ok bool) {
	var support []int
	x, scaled := make([]float64, g.n), make([]float64, g.n)
	for i, v := range word {
		if v > 0 {
			x[i], scaled[i], support = float64(v), float64(v)*g.scale[i], append(support, i)
		}
	}
	if support == nil || !g.onClique(support) || dense.Dot(unit(scaled), g.across.Times(scaled)) > offRange {
		return c, false
	}
	return candidate{word: word, z: unit(g.white.Times(x))}, true
}

// run returns a factorization or nil. It ends at so many terms, and can go on from there.
func (g *generation) run(most int) []matrix.Term {
	const patience, progress = 40, 0.99
	// Below fine, random words fill the last dimensions. The best ones would use up the digits before that.
	const fine, solved, exhausted = 1e-8, 1e-24, 1e-29
	equations := g.equations()
	var residual dense.Mat
	for best, idle := math.Inf(1), 0; idle < patience && len(g.used) < most && !g.stopped(); idle++ {
		g.residual(&residual)
		size := dense.Dot(residual.Data, residual.Data) / dense.Dot(g.target.Data, g.target.Data)
		if missing := equations - len(g.used); missing == 0 && size < fine {
			return g.finish(0)
		} else if size < exhausted || size < solved && (100*missing > equations || idle > 1) {
			const negligible = 1e-11 // a weight that is left only by rounding
			return g.finish(negligible)
		} else if size < progress*best {
			best, idle = size, 0
		}
		starts := 8 + len(g.used)/16 + 4*idle
		if size < fine && idle == 0 {
			g.take(g.gaining(g.search(g.noise(), starts/2), &residual))
			continue
		}
		found := g.gaining(g.search(&residual, starts), &residual)
		slices.SortStableFunc(found, func(c, d candidate) int { return cmp.Compare(d.gain, c.gain) })
		g.take(found)
	}
	return nil
}

func (g *generation) noise() *dense.Mat {
	m := dense.New(g.n, g.n)
	for i := range g.n {
		for j := range i + 1 {
			m.SetSym(i, j, g.random.NormFloat64())
		}
	}
	return m
}

// gaining returns the candidates that would lower the residual.
func (g *generation) gaining(found []candidate, residual *dense.Mat) []candidate {
	for k, c := range found {
		found[k].gain = dense.Dot(c.z, residual.Times(c.z))
	}
	return slices.DeleteFunc(found, func(c candidate) bool { return c.gain <= 0 })
}

// take adds the first few candidates.
func (g *generation) take(found []candidate) {
	var places []int
	seen := map[string]bool{}
	for _, c := range found {
		if len(places) > len(g.used)/32 {
			break
		}
		if key := fmt.Sprint(c.word); !seen[key] {
			seen[key], places = true, append(places, len(g.words))
			g.words, g.directions = append(g.words, c.word), append(g.directions, c.z)
		}
	}
	g.add(places...)
}

// search climbs from so many starts: words in use, and random cliques.
func (g *generation) search(residual *dense.Mat, starts int) (found []candidate) {
	length := math.Sqrt(dense.Dot(residual.Data, residual.Data))
	plain := new(dense.Mat).MulT(g.white, new(dense.Mat).Mul(residual, g.white))
	for _, penalty := range []float64{0, 0.2, 10} {
		g.gain.Copy(plain)
		for i, scale := range g.scale {
			for j, v := range g.across.Row(i) {
				g.gain.Row(i)[j] -= penalty * length / ridge * v * scale * g.scale[j]
			}
		}
		for k := 0; k < starts && (k < 2 || len(found) < 2*starts) && !g.stopped(); k++ {
			if c, ok := g.admit(g.climb(g.start())); ok {
				found = append(found, c)
			}
		}
		if g.rank() == g.n {
			break
		}
	}
	return found
}

func (g *generation) start() []int {
	word := make([]int, g.n)
	switch kind := g.random.IntN(4); {
	case kind > 1 && len(g.used) > 0:
		copy(word, g.words[g.used[g.random.IntN(len(g.used))]])
	case kind == 0:
		word[g.random.IntN(g.n)] = 1
	default:
		for i, member := range g.clique(g.random.Perm(g.n)) {
			if member {
				word[i] = 1
			}
		}
	}
	return word
}

// A climber is a word with its products with the gain and the metric, and for each index the entries of the word that it must not join.
type climber struct {
	*generation
	word, conflicts []int
	image, lengths  []float64
	value, length   float64
	sum             int
}

func (c *climber) move(i, step int) {
	s := float64(step)
	c.value += 2*s*c.image[i] + c.gain.At(i, i)
	c.length += 2*s*c.lengths[i] + c.metric.At(i, i)
	dense.Axpy(s, c.gain.Row(i), c.image)
	dense.Axpy(s, c.metric.Row(i), c.lengths)
	for _, j := range c.apartFrom[i] {
		c.conflicts[j] += step
	}
	c.word[i], c.sum = c.word[i]+step, c.sum+step
}

// bestRise returns the index whose growth by 1 gives the highest ratio, or −1 if none beats staying.
func (c *climber) bestRise() (best int, ratio float64) {
	const empty = 1e-300
	best, ratio = -1, math.Inf(-1)
	if c.sum > 0 {
		ratio = c.value / max(c.length, empty)
	}
	for j, conflicts := range c.conflicts {
		if conflicts > 0 || c.word[j] > 0 {
			continue
		}
		value, length := c.value+2*c.image[j]+c.gain.At(j, j), c.length+2*c.lengths[j]+c.metric.At(j, j)
		if value > ratio*length {
			best, ratio = j, value/length
		}
	}
	return best, ratio
}

// climb raises an entry, lowers one, or both, while that gains.
func (g *generation) climb(start []int) []int {
	const sweeps, margin = 20, 1e-9
	c := climber{generation: g, word: make([]int, g.n), conflicts: make([]int, g.n), image: make([]float64, g.n), lengths: make([]float64, g.n)}
	for i, v := range start {
		if v > 0 {
			c.move(i, v)
		}
	}
	for sweep, moved := 0, true; sweep < sweeps && moved; sweep++ {
		moved = false
		for range g.n {
			j, _ := c.bestRise()
			if j < 0 {
				break
			}
			c.move(j, 1)
		}
		for _, i := range g.random.Perm(g.n) {
			if c.word[i] == 0 {
				continue
			}
			before := c.value / c.length
			c.move(i, -1)
			j, ratio := c.bestRise()
			if ratio > before+margin*math.Abs(before) {
				moved = true
			} else {
				j = i
			}
			if j >= 0 {
				c.move(j, 1)
			}
		}
	}
	return c.word
}

// finish solves for the exact weights of the words whose weight is not idle.
func (g *generation) finish(idle float64) []matrix.Term {
	var vectors []matrix.Vector
	for l, k := range g.used {
		if g.weights[l] < idle {
			continue
		}
		x := matrix.NewVector(g.n)
		for i, v := range g.words[k] {
			x[i].SetInt64(int64(v))
		}
		vectors = append(vectors, x)
	}
	terms := g.exactWeights(vectors)
	if terms == nil || g.rank() < g.n && rational.Less(g.a, terms...).Bits() != 0 {
		return nil
	}
	return terms
}

// equations counts the entries on the basis that are not zero. The face of the cone has at most so many dimensions.
func (g *generation) equations() (count int) {
	for k, i := range g.basis {
		for _, j := range g.basis[:k+1] {
			count += g.a.Sign(i, j)
		}
	}
	return count
}
