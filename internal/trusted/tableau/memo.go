package tableau

import (
	"slices"

	"copos/internal/trusted/matrix"
)

// A memo keeps a sweep after every memoStep pivots, for a matrix of at most memoOrder rows.
const memoStep, memoOrder = 4, 100

// A Memo keeps the sweeps on the way to the latest node that was rebuilt, since the next is likely to share most of its I.
type Memo struct {
	a *matrix.Sym
	// levels holds, for each precision, sweeps of all of a with more and more pivots.
	levels map[uint][]*sweep
	// Products counts those of long numbers, roughly.
	Products int
}

// used reports whether a node of a has been rebuilt.
func (m *Memo) used(a *matrix.Sym) bool { return m != nil && m.a == a }

// start returns a sweep on I and then C that may have taken some of its pivots, or nil if the precision cannot tell one from zero.
func (m *Memo) start(a *matrix.Sym, fixed, free []int, precision uint) *sweep {
	if m == nil || a.Order() > memoOrder || len(fixed) < 2*memoStep {
		return newSweep(a, slices.Concat(fixed, free), precision)
	}
	if m.a != a {
		m.a, m.levels = a, map[uint][]*sweep{}
	}
	levels := slices.DeleteFunc(m.levels[precision], func(s *sweep) bool {
		return s.done > len(fixed) || !slices.Equal(s.index[:s.done], fixed[:s.done])
	})
	if len(levels) == 0 {
		levels = append(levels, newSweep(a, matrix.All(a.Order()), precision))
	}
	defer func() { m.levels[precision] = levels }()
	for {
		last := levels[len(levels)-1]
		if last.done+memoStep > len(fixed) {
			return last.on(slices.Concat(fixed, free))
		}
		pivots := fixed[:last.done+memoStep]
		next := last.on(slices.Concat(pivots, slices.DeleteFunc(matrix.All(a.Order()), func(i int) bool { return slices.Contains(pivots, i) })))
		if !next.eliminate(len(pivots)) {
			return nil
		}
		m.Products += memoStep * (a.Order() - last.done) * a.Order()
		levels = append(levels, next)
	}
}

// on returns a copy of s on the given indices, which start with its pivots.
func (s *sweep) on(index []int) *sweep {
	c := &sweep{precision: s.precision, index: index, done: s.done, m: make([]wide, matrix.Packed(len(index), 0))}
	places := make([]int, len(index))
	for k, i := range index {
		places[k] = slices.Index(s.index, i)
		c.exp = append(c.exp, s.exp[places[k]])
		for l := 0; l <= k && k >= s.done; l++ {
			from, to := &s.m[matrix.Packed(places[k], places[l])], &c.m[matrix.Packed(k, l)]
			to.mid.Set(&from.mid)
			to.rad.Set(&from.rad)
		}
	}
	return c
}
