package qp

import (
	"context"
	"math/big"
	"time"

	"copos/internal/search/convex"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A Judgement is the value of a point, and the most by which it misses a Row, or a Variable misses an integer. The other of the two is −1.
type Judgement struct {
	Value, Violation *big.Rat
	Row, Variable    int
}

// Judge looks at a point, exactly.
func Judge(p *polyhedral.Program, x []*big.Rat) Judgement {
	point, _ := matrix.Common(append(x[:len(x):len(x)], big.NewRat(1, 1)))
	j := Judgement{p.Objective().At(point), new(big.Rat), -1, -1}
	if p.Maximize {
		j.Value.Neg(j.Value)
	}
	for k, r := range p.Rows {
		for _, sign := range []int{1, -1} {
			g, multiple := r.Side(sign)
			if multiple == nil || g.At(point).Sign() >= 0 {
				continue
			}
			if miss := new(big.Rat).SetFrac(g.At(point), multiple.Neg(multiple.Mul(multiple, point[len(x)]))); miss.Cmp(j.Violation) > 0 {
				j.Violation, j.Row = miss, k
			}
		}
	}
	for _, i := range p.Integers {
		miss := new(big.Rat).SetInt(polyhedral.Floor(new(big.Rat).Add(x[i], big.NewRat(1, 2))))
		if miss.Abs(miss.Sub(miss, x[i])).Cmp(j.Violation) > 0 {
			j.Violation, j.Row, j.Variable = miss, -1, i
		}
	}
	return j
}

// A Conflict is rows that cannot hold together within the bounds. They are nil if only the integers are at fault, or time has run out.
type Conflict struct {
	Rows []int
	// Minimal says that each is needed, and Slight that they would hold if their last digits gave way.
	Minimal, Slight bool
}

// FindConflict narrows down the first so many rows of an empty polyhedron. It takes at most half of the time that is left.
func FindConflict(ctx context.Context, p *polyhedral.Polyhedron, constraints int) (c Conflict) {
	const digits = 1e6
	if deadline, limited := ctx.Deadline(); limited {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/2)
		defer cancel()
	}
	stopped := func() bool { return ctx.Err() != nil }
	c.Rows, c.Minimal = convex.Conflict(p, constraints, stopped)
	if len(c.Rows) == 0 {
		return c
	}
	wider := &polyhedral.Polyhedron{Variables: p.Variables, Rows: p.Rows[constraints:len(p.Rows):len(p.Rows)]}
	for _, k := range c.Rows {
		r := p.Rows[k]
		size := new(big.Rat)
		for _, v := range append(r.Values[:len(r.Values):len(r.Values)], r.Lower, r.Upper) {
			if v != nil && new(big.Rat).Abs(v).Cmp(size) > 0 {
				size.Abs(v)
			}
		}
		if size.Cmp(big.NewRat(1, 1)) < 0 && len(r.Index) == 0 {
			size.SetInt64(1)
		}
		wider.Rows = append(wider.Rows, r.Widened(size.Quo(size, big.NewRat(digits, 1))))
	}
	c.Slight = convex.Feasible(polyhedral.Region{Polyhedron: wider}, stopped).Point != nil
	return c
}
