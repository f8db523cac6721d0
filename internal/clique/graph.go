// Package clique finds cliques, and proves that there are no larger ones, by
// branch and bound on bit sets with greedy colourings.
//
// explore.go is the search. matrix.go applies it to graph matrices, and
// maximum.go to graphs.
package clique

import (
	"iter"
	"math/bits"
	"slices"
)

type bitset []uint64

func newBitset(n int) bitset { return make(bitset, (n+63)/64) }

func (s bitset) has(v int) bool { return s[v>>6]>>(v&63)&1 != 0 }
func (s bitset) add(v int)      { s[v>>6] |= 1 << (v & 63) }
func (s bitset) remove(v int)   { s[v>>6] &^= 1 << (v & 63) }

func (s bitset) count() int {
	count := 0
	for _, w := range s {
		count += bits.OnesCount64(w)
	}
	return count
}

func (s bitset) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for k, w := range s {
			for ; w != 0; w &= w - 1 {
				if !yield(k<<6 | bits.TrailingZeros64(w)) {
					return
				}
			}
		}
	}
}

// graph is a graph whose vertices are numbered in the order of colouring.
type graph struct {
	words    int
	adjacent []uint64
	// label holds the index in the matrix of each vertex.
	label []int
}

func (g *graph) neighbours(v int) bitset { return g.adjacent[v*g.words:][:g.words] }

// newGraph returns the graph whose vertex k has the given neighbours and label.
func newGraph(neighbours [][]uint64, label []int) *graph {
	return &graph{len(newBitset(len(label))), slices.Concat(neighbours...), label}
}

// sorted renumbers g so that a vertex of least degree comes last, and so on
// among the rest. Greedy colourings in that order are tight.
func (g *graph) sorted() *graph {
	n := len(g.label)
	degree, place, label := make([]int, n), make([]int, n), make([]int, n)
	for v := range degree {
		degree[v] = g.neighbours(v).count()
	}
	for k := n - 1; k >= 0; k-- {
		v := slices.Index(degree, slices.Min(degree))
		place[v], label[k], degree[v] = k, g.label[v], 3*n
		for u := range g.neighbours(v).all() {
			degree[u]--
		}
	}
	s := &graph{g.words, make([]uint64, len(g.adjacent)), label}
	for v := range n {
		for u := range g.neighbours(v).all() {
			s.neighbours(place[v]).add(place[u])
		}
	}
	return s
}

func (g *graph) labels(vertices []int) []int {
	labels := make([]int, len(vertices))
	for k, v := range vertices {
		labels[k] = g.label[v]
	}
	return labels
}

// A colouring lists vertices class by class. Class k ends before vertices[ends[k]].
type colouring struct {
	vertices, ends []int
	left, open     bitset
}

// pop removes the last vertex, and returns it.
func (c *colouring) pop() int {
	last, k := len(c.vertices)-1, len(c.ends)-1
	v := c.vertices[last]
	if c.vertices, c.ends[k] = c.vertices[:last], last; last == 0 || k > 0 && c.ends[k-1] == last {
		c.ends = c.ends[:k]
	}
	return v
}

// colour colours the candidates greedily, in the order of their numbers, just
// as the checker will.
func (c *colouring) colour(g *graph, candidates bitset) {
	c.left, c.open = append(c.left[:0], candidates...), append(c.open[:0], candidates...)
	left, open, vertices, ends := c.left, c.open[:len(c.left)], c.vertices[:0], c.ends[:0]
	for count := candidates.count(); len(vertices) < count; ends = append(ends, len(vertices)) {
		copy(open, left)
		for k := range open {
			for w := open[k]; w != 0; {
				v := k<<6 | bits.TrailingZeros64(w)
				vertices = append(vertices, v)
				left[k] &^= w & -w
				row := g.adjacent[v*len(open):][:len(open)]
				w &= (w - 1) &^ row[k]
				for l := k + 1; l < len(open); l++ {
					open[l] &^= row[l]
				}
			}
		}
	}
	c.vertices, c.ends = vertices, ends
}
