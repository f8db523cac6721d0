package region

import (
	"bytes"
	"math/big"

	"copos/internal/search/facet"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/polyhedral"
)

// byCone is relax by the search of the node's cone. That ends at the first point that is low enough to branch at, and after
// some work while a branch is left. It returns the given solution if it has no better one.
func (e *explorer) byCone(r polyhedral.Region, near []float64) (_ []float64, closed bool) {
	const name, firstSlice, mostWork = "c", 1 << 21, 1 << 28
	whole, goal := r.Whole(), e.goal()
	if !Searchable(whole) {
		return near, false
	}
	book := &pool.Book{Room: func(upper *big.Rat) *big.Rat {
		if upper == goal {
			return new(big.Rat)
		}
		return e.room(upper)
	}}
	if goal != nil {
		book.Improve(nil, goal)
	}
	search := facet.Minimum(e.F.Matrix(e.Variables), whole.Homogeneous(), book, e.Orthant)
	f, steps, last := search.Start(), new(bytes.Buffer), e.unfixed(r, nil) == nil
	f.Open[0].Name, f.Prefix = name, name
	for work := int64(firstSlice); !f.Decided(); work += min(work, mostWork) {
		config := e.turn.Inner(work)
		if config.Threads = 1; e.turn.Log != nil {
			config.Proof = steps
		}
		f.Iterations, f.Work = 0, 0
		if err := e.turn.Run(search, f, config); err != nil {
			panic(err)
		}
		found := book.Entries()
		if found.Best != nil {
			near = floats(found.Best)
		}
		if e.offer(found.Best); e.escapes(found.Ray) {
			return nil, true
		} else if found.Best != nil && !e.Holds(found.Best) || found.Ray != nil || !f.Decided() && (f.Iterations == 0 || work > mostWork && !last) {
			return near, false
		}
	}
	write := func(l *record.Log) {
		l.Homogenize()
		l.Later(name)
		l.Steps(steps.Bytes(), f.Version())
	}
	if book.Target() == nil {
		e.turn.Log.Empty()
		write(e.turn.Log)
		return nil, true
	}
	bound := book.Entries().Proved
	if bound == nil {
		bound = book.Target()
	}
	return near, e.closes(&record.Closing{Bound: bound, Write: write})
}
