// Package clique finds cliques, and proves that there are no larger ones, by
// branch and bound on bit sets with greedy colourings.
//
// explore.go is the search, order.go numbers the vertices for it, and cone.go closes its
// slow nodes. matrix.go applies it to graph matrices, and maximum.go to graphs.
package clique

import (
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// graph is a graph whose vertices are numbered in the order of colouring.
type graph struct {
	rows [][]uint64
	// label holds the index in the matrix of each vertex.
	label []int
}

func (g *graph) neighbours(v int) tableau.Set { return g.rows[v] }

func (g *graph) set(members []int) tableau.Set { return tableau.NewSet(len(g.label), members) }

func (g *graph) everything() tableau.Set { return g.set(matrix.All(len(g.label))) }

func size(s tableau.Set) int { return s.Common(s) }

// newGraph returns the graph without edges on vertices with the given labels.
func newGraph(label []int) *graph {
	g := &graph{label: label}
	words := len(g.set(nil))
	g.rows = slices.Collect(slices.Chunk(make([]uint64, len(label)*words), max(words, 1)))
	return g
}

// colours returns the number of classes of the greedy colouring of k.
func (g *graph) colours(k tableau.Set) int {
	var c tableau.Colouring
	c.Start(g.rows, k)
	c.Extend(len(g.label))
	return c.Classes()
}

func (g *graph) labels(vertices []int) []int {
	labels := make([]int, len(vertices))
	for k, v := range vertices {
		labels[k] = g.label[v]
	}
	return labels
}
