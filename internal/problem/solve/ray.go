package solve

import (
	"math/big"
	"slices"

	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

// findRay reports whether there is a direction that stays feasible, and along which the objective falls.
func (s *solver) findRay(m *model) bool {
	if m.reduction != nil {
		return false
	}
	rays := newModel(recession(m.Program), nil, s.Config)
	if d := rays.idle(); d != nil {
		s.result.Ray, _ = s.prove(rays, d, 0)
	} else {
		s.result.Ray = s.findFooting(rays).point
	}
	return s.result.Ray != nil
}

// recession returns the program whose feasible points are the rays along which the objective falls by at least 1.
func recession(p *conic.Program) *conic.Program {
	rays := &conic.Program{Objective: p.Objective}
	for _, b := range p.Blocks {
		b.Entries = slices.DeleteFunc(slices.Clone(b.Entries), func(e conic.Entry) bool { return e.K == 0 })
		rays.Blocks = append(rays.Blocks, b)
	}
	weights, den := conic.Weights(-1, p.Objective)
	falls := conic.Block{Order: 1, Den: den}
	for k, v := range weights {
		if v.Sign() != 0 {
			falls.Entries = append(falls.Entries, conic.Entry{K: k, Value: new(big.Int).Neg(v)})
		}
	}
	rays.Blocks = append(rays.Blocks, falls)
	return rays
}

// idle returns a y with S(y) = 0, or nil. Such a ray has no interior around it, and so no path finds it.
func (m *model) idle() []*big.Rat {
	const mostEntries = 2_000_000
	var rows []matrix.Vector
	for _, b := range m.blocks {
		if (len(rows)+min(len(b.Entries), matrix.Packed(b.Order, 0)))*len(m.exp) > mostEntries {
			return nil
		}
		own := entryRows(b.Block, m.variables)
		rows = append(rows, own...)
	}
	return project(slices.Repeat([]*big.Rat{new(big.Rat)}, m.variables), rows)
}
