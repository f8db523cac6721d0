package grid

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// denseShare is the share of the entries, as its inverse, beyond which rows
// take less memory than a map.
const denseShare = 8

// StartSparse makes g a zero matrix, to be filled by Set and Add.
func (g *Grid) StartSparse(rows, columns int) {
	g.Order, g.Columns, g.sparse = rows, columns, map[int]Cell{}
}

// Set sets entry (i, j) of a grid that began sparse.
func (g *Grid) Set(i, j int, c Cell) {
	if g.sparse == nil {
		if g.Rows[i] == nil {
			g.Rows[i] = make([]Cell, g.Width())
		}
		g.Rows[i][j] = c
		return
	}
	g.sparse[i*g.Width()+j] = c
	if entries := g.sparse; len(entries)*denseShare > g.Order*g.Width() {
		g.sparse, g.Rows = nil, make([][]Cell, g.Order)
		for key, c := range entries {
			g.Set(key/g.Width(), key%g.Width(), c)
		}
	}
}

// Add adds c to entry (i, j), as MATLAB and SciPy do with an entry that is given twice.
func (g *Grid) Add(i, j int, c Cell) error {
	if earlier := g.At(i, j); g.Sign(earlier) != 0 {
		if len(g.Notes) == 0 || !strings.HasSuffix(g.Notes[len(g.Notes)-1], summed) {
			g.Note(fmt.Sprintf("entry (%d, %d) %s", i+1, j+1, summed))
		}
		c = g.Exact(new(big.Rat).Add(g.Rat(earlier), g.Rat(c)), int(c.Offset))
	}
	if !c.IsNumber() {
		return errMemory
	}
	g.Set(i, j, c)
	return nil
}

const summed = "is given twice, and such duplicates were added up"

// Pairs yields, by rows, each (i, j) with j ≤ i where (i, j) or (j, i) may be nonzero.
func (g *Grid) Pairs(yield func(i, j int) bool) {
	if g.sparse == nil {
		for i := range g.Order {
			for j := range i + 1 {
				if !yield(i, j) {
					return
				}
			}
		}
		return
	}
	keys := make([]int, 0, len(g.sparse))
	for key := range g.sparse {
		i, j := key/g.Order, key%g.Order
		keys = append(keys, max(i, j)*g.Order+min(i, j))
	}
	slices.Sort(keys)
	for _, key := range slices.Compact(keys) {
		if !yield(key/g.Order, key%g.Order) {
			return
		}
	}
}

// cells yields what the grid holds, in any order.
func (g *Grid) cells(yield func(Cell) bool) {
	for _, c := range g.sparse {
		if !yield(c) {
			return
		}
	}
	for _, row := range g.Rows {
		for _, c := range row {
			if !yield(c) {
				return
			}
		}
	}
}

// Entries yields the places of a rectangle that may hold something other than zero, in any order.
func (g *Grid) Entries(yield func(i, j int) bool) {
	for key := range g.sparse {
		if !yield(key/g.Width(), key%g.Width()) {
			return
		}
	}
	for line, cells := range g.Rows {
		for k := range cells {
			i, j := line, k
			if g.Transposed {
				i, j = j, i
			}
			if !yield(i, j) {
				return
			}
		}
	}
}
