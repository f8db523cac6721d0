package qp

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"copos/internal/problem/decide"
	"copos/internal/search/convex"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/search/region"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// mostBlocks bounds those that are solved apart, as the checker passes over the program for each.
const mostBlocks = 1000

// An outline is a block by its variables, which are nil for all. Dense says that its root is that of its cone,
// Ends that its variables have all been made integers, and Convex that it has integers and is shown so at its root.
type outline struct {
	Variables []int `json:"variables,omitempty"`
	Dense     bool  `json:"dense,omitempty"`
	Ends      bool  `json:"ends,omitempty"`
	Convex    bool  `json:"convex,omitempty"`
}

// A block is a part of the program that shares no row and no term with the rest.
type block struct {
	outline outline
	*region.Search
}

func (s *Search) blockName(k int) string {
	if len(s.planned()) == 1 {
		return check.RootName
	}
	return "b" + strconv.Itoa(k+1)
}

// offer passes a point of the whole program to the book.
func (b *block) offer(x matrix.Vector) {
	own := x
	if b.outline.Variables != nil {
		own = nil
		for _, i := range append(slices.Clip(b.outline.Variables), len(x)-1) {
			own = append(own, x[i])
		}
	}
	// Only the variables of Ends can be fractions, and they may be rounded.
	own = rounded(b.Polyhedron, own)
	b.Book.Improve(own, b.F.At(own))
}

// confirms reports whether saved entries are those of a point of the block.
func (b *block) confirms(e pool.Entries) bool {
	fits := func(x matrix.Vector) bool { return len(x) == b.Variables+1 && !slices.Contains(x, nil) && b.Holds(x) }
	switch {
	case e.Best == nil:
		return e.Upper == nil && e.Ray == nil
	case !fits(e.Best) || e.Best[b.Variables].Sign() == 0:
		return false
	case e.Ray != nil:
		return fits(e.Ray)
	}
	return e.Upper != nil && b.F.At(e.Best).Cmp(e.Upper) == 0
}

// fits reports whether outlines divide the variables.
func (s *Search) fits(outlines []outline) bool {
	var all []int
	for _, o := range outlines {
		if all = append(all, o.Variables...); !slices.IsSorted(o.Variables) {
			return false
		}
	}
	slices.Sort(all)
	return len(outlines) == 1 && all == nil || slices.Equal(all, matrix.All(s.p.Variables))
}

func (s *Search) build(outlines []outline) (blocks []*block) {
	room := pool.Within(s.gap)
	if len(outlines) > 1 {
		// The total can only fall, so where it is negative its size is safe to share out.
		room = func(*big.Rat) *big.Rat {
			total, _ := s.f.Offset()
			for _, b := range blocks {
				if upper := b.Book.Entries().Upper; upper != nil && total != nil {
					total.Add(total, upper)
				} else {
					total = nil
				}
			}
			if total == nil || total.Sign() > 0 {
				total = new(big.Rat)
			}
			share := pool.Within(s.gap)(total)
			return share.Quo(share, big.NewRat(int64(len(outlines)), 1))
		}
	}
	for _, o := range outlines {
		search := &region.Search{Polyhedron: &s.p.Polyhedron, F: s.f, Book: &pool.Book{Room: room}, Convex: o.Convex, Orthant: decide.Auto.On}
		if o.Variables != nil {
			search.Polyhedron = s.p.Part(o.Variables)
			search.F, _ = s.f.Part(o.Variables)
		}
		blocks = append(blocks, &block{o, search})
		if o.Ends {
			blocks[len(blocks)-1].toEnds()
		}
	}
	return blocks
}

// toEnds makes all variables integers if the program is then a binary one with the same minimum.
func (b *block) toEnds() {
	whole := polyhedral.Region{Polyhedron: b.Polyhedron}
	if len(b.Integers) == b.Variables || !region.Searchable(b.Polyhedron) || slices.ContainsFunc(matrix.All(b.Variables), func(i int) bool { return !b.IsInteger(i) && !whole.Ends(b.F, i) }) {
		return
	}
	integral := &region.Search{Polyhedron: &polyhedral.Polyhedron{Variables: b.Variables, Rows: b.Rows, Integers: matrix.All(b.Variables)}, F: b.F, Book: b.Book, Orthant: b.Orthant}
	if integral.IsBinary() {
		b.Search, b.outline.Ends = integral, true
	}
}

// mark logs the step that shows a block with integers to be convex. After a resume it has to find that again.
func (b *block) mark(l *record.Log) {
	if b.Convex && b.Curvature == nil {
		b.Curvature = convex.Exactly(polyhedral.Region{Polyhedron: b.Polyhedron}, b.F, func() bool { return false })
	}
	if b.Convex && b.Curvature != nil {
		b.Curvature.Mark(l)
	}
}

// plan makes the blocks, and returns their tasks. It returns none after a stop, and then leaves its work to run out.
func (s *Search) plan(ctx context.Context) ([]pool.Task, error) {
	var blocks []*block
	var tasks []pool.Task
	done := make(chan error, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- fmt.Errorf("internal error, please report it with the input: %v", cause)
			}
		}()
		blocks = s.reduce(func() bool { return ctx.Err() != nil })
		for k, b := range blocks {
			task := b.Root()
			if b.outline.Dense && ctx.Err() == nil {
				task = b.Cone().Root()
			}
			task.Block = k
			tasks = append(tasks, task)
		}
		done <- nil
	}()
	select {
	case <-ctx.Done():
		return nil, nil
	case err := <-done:
		if err != nil || ctx.Err() != nil {
			return nil, err
		}
	}
	s.mu.Lock()
	s.blocks = blocks
	s.mu.Unlock()
	for k := range tasks {
		tasks[k].Name = s.blockName(k)
	}
	return tasks, nil
}

// reduce keeps a convex program whole. Another falls into its blocks once it has a point, and those that are convex stay together.
func (s *Search) reduce(stopped func() bool) []*block {
	whole, searchable := polyhedral.Region{Polyhedron: &s.p.Polyhedron}, region.Searchable(&s.p.Polyhedron)
	outlines, point := []outline{{}}, s.start
	var curvature *convex.Curvature
	if s.p.Integers == nil {
		curvature = convex.Convex(whole, s.f, !searchable, stopped)
	}
	searches := curvature == nil || curvature.Loses()
	feasible := searches
	if point == nil && feasible {
		answer := convex.Feasible(whole, stopped)
		feasible, point = answer.Farkas == nil, rounded(&s.p.Polyhedron, answer.Point)
	}
	if searches && point != nil {
		outlines = s.separate()
	}
	blocks := s.build(outlines)
	for _, b := range blocks {
		if b.toEnds(); point != nil {
			b.offer(point)
		}
		if b.Curvature = curvature; len(blocks) > 1 && b.Integers == nil {
			b.Curvature = convex.Convex(polyhedral.Region{Polyhedron: b.Polyhedron}, b.F, !region.Searchable(b.Polyhedron), stopped)
		}
		if b.Integers != nil && !b.IsBinary() {
			b.Curvature = convex.Exactly(polyhedral.Region{Polyhedron: b.Polyhedron}, b.F, stopped)
			b.Convex, b.outline.Convex = b.Curvature != nil, b.Curvature != nil
		}
		b.outline.Dense = feasible && b.Curvature == nil && b.Integers == nil && region.Searchable(b.Polyhedron)
		if b.outline.Dense && len(blocks) == 1 {
			b.BoundQuickly(stopped)
		}
	}
	return blocks
}

// rounded returns a point with its integers rounded down, or nil unless that is feasible.
func rounded(p *polyhedral.Polyhedron, x matrix.Vector) matrix.Vector {
	if x == nil {
		return nil
	}
	x = slices.Clone(x)
	for _, i := range p.Integers {
		x[i] = new(big.Int).Sub(x[i], new(big.Int).Mod(x[i], x[len(x)-1]))
	}
	if p.Integers != nil && !p.Holds(x) {
		return nil
	}
	return x
}

// separate returns the connected parts of the variables. Those that are continuous and plainly convex make one.
func (s *Search) separate() []outline {
	sets := convex.Sets{}
	for _, r := range s.p.Rows {
		for _, i := range r.Index {
			sets.Join(r.Index[0], i)
		}
	}
	for key, c := range s.f.Terms {
		if key[1] != polyhedral.Constant && c.Sign() != 0 {
			sets.Join(key[0], key[1])
		}
	}
	terms, hard := map[int]polyhedral.Quadratic{}, map[int]bool{}
	for key, c := range s.f.Terms {
		if key[1] == polyhedral.Constant {
			continue
		}
		first := sets.Find(key[0])
		if terms[first].Terms == nil {
			terms[first] = polyhedral.Quadratic{Terms: map[[2]int]*big.Int{}}
		}
		terms[first].Terms[key] = c
	}
	for first, part := range terms {
		hard[first] = !part.Dominant()
	}
	for _, i := range s.p.Integers {
		hard[sets.Find(i)] = true
	}
	var outlines []outline
	places := map[int]int{}
	for i := range s.p.Variables {
		first := sets.Find(i)
		if !hard[first] {
			first = -1
		}
		if _, known := places[first]; !known {
			places[first], outlines = len(outlines), append(outlines, outline{})
		}
		outlines[places[first]].Variables = append(outlines[places[first]].Variables, i)
	}
	if len(outlines) == 1 || len(outlines) > mostBlocks {
		return []outline{{}}
	}
	return outlines
}
