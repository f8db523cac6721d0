package tableau

import (
	"math/bits"
	"slices"
)

// A Colouring bounds the cliques of a set K of vertices: a clique has at most one
// vertex of each class, and no more if the vertices left over can be absorbed.
// The zero value is ready for Start.
type Colouring struct {
	neighbours [][]uint64
	// Left holds the vertices of K that are in no class.
	Left Set
	// Members lists the classes one after the other. Class k starts at starts[k].
	Members []int32
	starts  []int32

	// unspent holds the members of the classes that have absorbed nothing, once ready is set.
	ready         bool
	unspent, open Set
	// class is that of each member, and killer the class whose choice ruled it out, or −1.
	class, killer []int32
	// size counts the unspent members of each class, and count those not ruled out.
	size, count []int32
	// single lists the classes of one vertex, and queue those with one member not ruled out.
	single, queue []int32
}

// Start takes up K, with no classes yet.
func (c *Colouring) Start(neighbours [][]uint64, k Set) {
	c.neighbours, c.Left, c.open = neighbours, append(c.Left[:0], k...), resize(c.open, len(k))
	c.Members, c.starts, c.ready = c.Members[:0], append(c.starts[:0], 0), false
}

// Classes returns the number of classes.
func (c *Colouring) Classes() int { return len(c.starts) - 1 }

// Extend adds classes until there are that many, and reports whether Left is empty. A
// class takes each vertex, in increasing order, that is adjacent to none it has.
func (c *Colouring) Extend(classes int) bool {
	left, open, members, neighbours := c.Left, c.open[:len(c.Left)], c.Members, c.neighbours
	for {
		var rest uint64
		for k, word := range left {
			open[k], rest = word, rest|word
		}
		if rest == 0 || c.Classes() >= classes {
			c.Members = members
			return rest == 0
		}
		for k := range open {
			for word := open[k]; word != 0; {
				v := k<<6 | bits.TrailingZeros64(word)
				members = append(members, int32(v))
				left[k] &^= word & -word
				row := neighbours[v][:len(open)]
				word &= (word - 1) &^ row[k]
				for l := k + 1; l < len(open); l++ {
					open[l] &^= row[l]
				}
			}
		}
		c.starts = append(c.starts, int32(len(members)))
	}
}

func (c *Colouring) members(class int32) []int32 { return c.Members[c.starts[class]:c.starts[class+1]] }

func (c *Colouring) prepare() {
	c.class, c.killer = resize(c.class, len(c.neighbours)), resize(c.killer, len(c.neighbours))
	c.unspent, c.size, c.single, c.ready = resize(c.unspent, len(c.Left)), resize(c.size, c.Classes()), c.single[:0], true
	clear(c.unspent)
	for k := range int32(len(c.size)) {
		members := c.members(k)
		c.size[k] = int32(len(members))
		if len(members) == 1 {
			c.single = append(c.single, k)
		}
		for _, v := range members {
			c.class[v] = k
			c.unspent.Add(int(v))
		}
	}
}

// Absorb looks for unspent classes such that no clique holds v and a vertex of each.
// It chooses v, and then the last member of any class that has only one left; each choice
// rules out what is not adjacent to it. If that empties a class, it spends the classes
// that led there, takes v out of Left and reports true.
func (c *Colouring) Absorb(v int) bool {
	if !c.ready {
		c.prepare()
	}
	open := c.open[:len(c.unspent)]
	copy(open, c.unspent)
	c.count, c.queue = append(c.count[:0], c.size...), append(c.queue[:0], c.single...)
	class, killer, count := c.class, c.killer, c.count
	for chosen, by, next := v, int32(-1), 0; ; next++ {
		for k, adjacent := range c.neighbours[chosen][:len(open)] {
			for out := open[k] &^ adjacent; out != 0; out &= out - 1 {
				w := k<<6 | bits.TrailingZeros64(out)
				of := class[w]
				killer[w] = by
				count[of]--
				if count[of] == 0 {
					c.spend(of)
					c.single = slices.DeleteFunc(c.single, func(k int32) bool { return c.size[k] == 0 })
					c.Left.Remove(v)
					return true
				}
				if count[of] == 1 {
					c.queue = append(c.queue, of)
				}
			}
			open[k] &= adjacent
		}
		if next == len(c.queue) {
			return false
		}
		by = c.queue[next]
		for _, w := range c.members(by) {
			if open.Has(int(w)) {
				chosen = int(w)
			}
		}
		open.Remove(chosen)
		killer[chosen] = -1
	}
}

// spend spends a class, and those whose choices ruled out its members.
func (c *Colouring) spend(class int32) {
	c.size[class] = 0
	for _, w := range c.members(class) {
		c.unspent.Remove(int(w))
		if by := c.killer[w]; by >= 0 && c.size[by] > 0 {
			c.spend(by)
		}
	}
}
