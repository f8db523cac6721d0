package cube

import (
	"cmp"
	"math"
	"slices"

	"copos/internal/propose/dense"
)

// mostTerms is the size of the largest odd cut.
const mostTerms = 7

// A Cut says (Σ terms)² ≥ 1 for an odd number of terms. If it has a Row, counted from 1, it says that the row times
// 1 + Σ terms is not negative, for at most one term. The term ±(i + 1) stands for ±y_i, and 0 for none.
type Cut struct {
	Row   int32
	Terms [mostTerms]int16
}

// Size returns the number of terms.
func (c *Cut) Size() int {
	if k := slices.Index(c.Terms[:], 0); k >= 0 {
		return k
	}
	return mostTerms
}

// Term returns the index and the sign of a term.
func (c *Cut) Term(k int) (index, sign int) {
	if c.Terms[k] < 0 {
		return int(-c.Terms[k]) - 1, -1
	}
	return int(c.Terms[k]) - 1, 1
}

// Scale is the factor that the cut has in the bound, to be of about unit length.
func (c *Cut) Scale() float64 {
	if size := float64(c.Size()); c.Row == 0 {
		return 1 / math.Sqrt(2*size*(size-1))
	}
	return 1
}

// odd returns the cut of some terms, in its one spelling.
func odd(terms []int16) (c Cut) {
	slices.SortFunc(terms, func(a, b int16) int { return cmp.Compare(max(a, -a), max(b, -b)) })
	for k, t := range terms {
		if c.Terms[k] = t; terms[0] < 0 {
			c.Terms[k] = -t
		}
	}
	return c
}

// fixed returns the cut in the free indices, and reports whether it may still say something.
func (c Cut) fixed(signs []int8) (Cut, bool) {
	var terms []int16
	constant := 0
	for k := range c.Size() {
		if i, sign := c.Term(k); i == 0 || signs[i] != 0 {
			constant += sign * int(signs[i])
		} else {
			terms = append(terms, c.Terms[k])
		}
	}
	if c.Row > 0 && terms == nil {
		return Cut{Row: c.Row}, constant >= 0
	} else if c.Row > 0 {
		return c, true
	}
	useful := len(terms) >= 2
	for range max(constant, -constant) {
		terms = append(terms, int16(cmp.Compare(constant, 0)))
	}
	return odd(terms), useful
}

// A table holds the cuts as functions of the entries of X below its diagonal.
type table struct {
	ends      []int
	places    []int32
	values    []float64
	constants []float64
}

// compile fills the table.
func (b *Bound) compile() {
	t := &b.table
	t.ends, t.places, t.values, t.constants = t.ends[:0], t.places[:0], t.values[:0], dense.Zeros(t.constants, len(b.Cuts))
	for k := range b.Cuts {
		c := &b.Cuts[k]
		add := func(i, j int, v float64) {
			if p, q := b.place[i], b.place[j]; p == q {
				t.constants[k] += v * b.sign(i) * b.sign(j)
			} else {
				t.places, t.values = append(t.places, int32(max(p, q)*b.cost.Stride+min(p, q))), append(t.values, v*b.sign(i)*b.sign(j))
			}
		}
		size, scale := c.Size(), c.Scale()
		for l := range size {
			i, s := c.Term(l)
			for m := 0; m < l; m++ {
				j, u := c.Term(m)
				add(i, j, 2*scale*float64(s*u))
			}
		}
		if c.Row == 0 {
			t.constants[k] += scale * float64(size-1)
		} else {
			for l, i := range b.Rows[c.Row-1].Index {
				v := b.Rows[c.Row-1].Values[l]
				if add(i, 0, v); size > 0 {
					j, u := c.Term(0)
					add(i, j, v*float64(u))
				}
			}
		}
		t.ends = append(t.ends, len(t.places))
	}
	b.next, b.slacks = dense.Zeros(b.next, len(b.Cuts)), dense.Zeros(b.slacks, len(b.Cuts))
	const perEntry = 12
	b.Work += perEntry * len(t.places)
}

// A find is a cut with its value at X.
type find struct {
	cut   Cut
	value float64
}

func (b *Bound) term(place int, sign float64) int16 {
	return int16(math.Copysign(float64(b.Free[place]+1), sign))
}

// triangles returns those that X breaks by more than least, as the sum of their three products falls below −1 − least.
func (b *Bound) triangles(least float64) (found []find) {
	limit := -1 - least
	for i := range b.Free {
		first := b.x.Row(i)
		for j, a := range first[:i] {
			second := b.x.Row(j)[:j]
			for k, u := range first[:j] {
				v := second[k]
				if a-math.Abs(u+v) >= limit && -a-math.Abs(u-v) >= limit {
					continue
				}
				sign := 1.0
				if a-math.Abs(u+v) >= limit {
					sign = -1
				}
				terms := [3]int16{b.term(k, -(u + sign*v)), b.term(j, sign), b.term(i, 1)}
				found = append(found, find{odd(terms[:]), (sign*a - math.Abs(u+sign*v) + 1) / math.Sqrt(3)})
			}
		}
	}
	m := len(b.Free)
	b.Work += m*m*m/4 + 100*len(found)
	return found
}

// grown returns the cut of the given size that a local search finds from a smaller or an equal one.
func (b *Bound) grown(from *Cut, size int, sum []float64) find {
	var places []int
	var signs []float64
	value := 0.0
	clear(sum)
	join := func(place int, sign float64) {
		value += 1 + 2*sign*sum[place]
		dense.Axpy(sign, b.x.Row(place), sum)
		places, signs = append(places, place), append(signs, sign)
	}
	// best returns the place outside the cut that goes most against it.
	best := func() (place int, sign float64) {
		largest := -1.0
		for p, v := range sum {
			if math.Abs(v) > largest && !slices.Contains(places, p) {
				place, largest = p, math.Abs(v)
			}
		}
		return place, math.Copysign(1, -sum[place])
	}
	for k := range from.Size() {
		if i, sign := from.Term(k); !slices.Contains(places, b.place[i]) {
			join(b.place[i], float64(sign))
		}
	}
	if p := b.random.IntN(len(sum)); len(places) < size && !slices.Contains(places, p) {
		join(p, math.Copysign(1, -sum[p]))
	}
	for len(places) < size {
		join(best())
	}
	for still := 0; still < size; b.Work += 3 * len(sum) {
		const gain = 1e-9
		before := value
		dense.Axpy(-signs[0], b.x.Row(places[0]), sum)
		value -= 1 + 2*signs[0]*sum[places[0]]
		places, signs = places[1:], signs[1:]
		join(best())
		if still++; value < before-gain {
			still = 0
		}
	}
	terms := make([]int16, size)
	for k, p := range places {
		terms[k] = b.term(p, signs[k])
	}
	cut := odd(terms)
	return find{cut, (value - 1) * cut.Scale()}
}

// products returns those of a row and a variable's bound that X breaks.
func (b *Bound) products(least float64, sum []float64) (found []find) {
	for r, row := range b.Rows {
		clear(sum)
		for l, i := range row.Index {
			dense.Axpy(row.Values[l]*b.sign(i), b.x.Row(b.place[i]), sum)
		}
		if b.Work += len(sum) * (2 + len(row.Index)); sum[0] < -least {
			found = append(found, find{Cut{Row: int32(r + 1)}, sum[0]})
		}
		for p, v := range sum {
			if value := sum[0] - math.Abs(v); p > 0 && value < -least {
				found = append(found, find{Cut{int32(r + 1), [mostTerms]int16{b.term(p, -v)}}, value})
			}
		}
	}
	return found
}

// renew drops the cuts that have gone slack, and adds those that X breaks most. It returns the largest breach.
func (b *Bound) renew() (breach float64) {
	known, kept, m := map[Cut]bool{}, 0, len(b.Free)
	// A cut counts as broken or as slack from least on. The larger ones are sought once no other is broken by more than mild.
	const least, mild, triangles, tries, larger = 0.01, 0.15, 4, 4, 2
	for k, c := range b.Cuts {
		if b.Weights[k] > 0 || b.slacks[k] < least {
			b.Cuts[kept], b.Weights[kept], known[c] = c, b.Weights[k], true
			kept++
		}
	}
	b.Cuts, b.Weights = b.Cuts[:kept], b.Weights[:kept]
	take := func(found []find, most int) (largest float64) {
		slices.SortFunc(found, func(a, b find) int { return cmp.Compare(a.value, b.value) })
		for _, f := range found {
			if most > 0 && f.value < -least && !known[f.cut] {
				b.Cuts, b.Weights, known[f.cut], largest = append(b.Cuts, f.cut), append(b.Weights, 0), true, max(largest, -f.value)
				most--
			}
		}
		return largest
	}
	sum := make([]float64, m)
	breach = take(b.products(least, sum), 2*m)
	// Far from the bound, most triangles are broken, and only the worst are listed.
	found := b.triangles(max(least, b.breach/2))
	b.breach = take(found, triangles*m)
	if breach = max(breach, b.breach); breach < mild && kept > 0 {
		found = found[:0]
		for range tries * m {
			from := &b.Cuts[b.random.IntN(kept)]
			if size := min(from.Size()+2*b.random.IntN(2), mostTerms); from.Row == 0 && max(size, 5) < m {
				found = append(found, b.grown(from, max(size, 5), sum))
			}
		}
		breach = max(breach, take(found, larger*m))
	}
	b.compile()
	return breach
}
