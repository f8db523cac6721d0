package solve

import (
	"cmp"
	"math/big"
	"slices"

	"copos/internal/problem/decide"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A face is the part of the orthant in which the terms of a block must lie.
type face struct {
	// span is its subspace, and inside a vector of its relative interior.
	span   *polyhedral.Node
	inside polyhedral.Supported
	cone   *polyhedral.Polyhedron
}

// A reduction is a program whose blocks need be copositive only on their faces. It keeps variables that are independent there.
// A point that is strictly feasible for it becomes feasible for the whole, at no cost, by a long enough step along d.
type reduction struct {
	*conic.Program
	whole *model
	// faces is nil for a block that has the whole orthant.
	faces []*face
	kept  []int
	d     matrix.Vector
	// step is the length that served last.
	step *big.Rat
}

// newFace returns the orthant within the kernel, or nil if it is stopped.
func newFace(span *polyhedral.Node, stopped func() bool) *face {
	for {
		var index []int
		var rows []matrix.Vector
		for i := range span.Length {
			if row := span.Values(polyhedral.Unit(span.Length, i)); len(row.Support()) > 0 {
				index, rows = append(index, i), append(rows, row)
			}
		}
		weights, y := rational.Interior(rows, len(span.Basis), stopped)
		if y != nil {
			return &face{span: span, inside: rational.InBasis(span, y), cone: coneOf(span)}
		} else if weights == nil {
			return nil
		}
		for k, weight := range weights {
			if weight.Sign() > 0 {
				span = span.Restrict(polyhedral.Unit(span.Length, index[k]))
			}
		}
	}
}

func coneOf(span *polyhedral.Node) *polyhedral.Polyhedron {
	var basis []matrix.Vector
	for _, z := range span.Basis {
		basis = append(basis, z.X)
	}
	cone, zero := &polyhedral.Polyhedron{Variables: span.Length}, new(big.Rat)
	for _, equation := range rational.Nullspace(basis, span.Length).Basis {
		row := polyhedral.Row{Index: equation.Support, Lower: zero, Upper: zero}
		for _, i := range equation.Support {
			row.Values = append(row.Values, new(big.Rat).SetInt(equation.X[i]))
		}
		cone.Rows = append(cone.Rows, row)
	}
	for i := range span.Length {
		cone.Rows = append(cone.Rows, polyhedral.Bound(i, zero, nil))
	}
	return cone
}

// on returns the subspace of the face's vectors that are zero where x is.
func (f *face) on(x matrix.Vector) *polyhedral.Node {
	span := f.span
	for i, v := range x {
		if v.Sign() == 0 {
			span = span.Restrict(polyhedral.Unit(len(x), i))
		}
	}
	return span
}

// near returns a vector of the face with the zeros of x, and near it, or nil. Without a face it returns x.
func (f *face) near(x matrix.Vector) matrix.Vector {
	const all = 1 << 20
	if f == nil {
		return x
	}
	if y := rational.Project(f.on(x), polyhedral.NewSupported(x), all).X; y.InOrthant() {
		return y
	}
	return nil
}

// reduce returns the program on its faces, or nil if it finds none.
func (s *solver) reduce(whole *model) *reduction {
	m := whole.variables
	r := &reduction{whole: whole, faces: make([]*face, len(whole.blocks)), d: matrix.NewVector(m), step: big.NewRat(1, 1)}
	cells := 0
	for _, b := range whole.blocks {
		cells += m * b.Order * b.Order
	}
	for k := 0; k < len(r.faces) && cells <= mostCells && !s.stopped(); k++ {
		if whole.Blocks[k].Order == 1 {
			continue
		}
		if d, kernel := expose(whole.Program, k); d != nil {
			r.faces[k], r.d = newFace(kernel, s.stopped), rational.Combine(big.NewInt(1), r.d, big.NewInt(1), d)
		}
	}
	if s.stopped() || len(r.d.Support()) == 0 || !r.keep() {
		return nil
	}
	return r
}

// keep chooses the variables, the simplest first. It reports false if the others could change the cost and nothing else.
func (r *reduction) keep() bool {
	m := r.whole.variables
	columns, sizes := make([]matrix.Vector, m), make([]int, m+1)
	for k, b := range r.whole.blocks {
		span := rational.Nullspace(nil, b.Order)
		if r.faces[k] != nil {
			span = r.faces[k].span
		}
		for _, row := range products(numerators(b.Block, m), span.Basis, span.Basis) {
			for l, v := range row {
				columns[l] = append(columns[l], v)
			}
		}
		for _, e := range b.Entries {
			sizes[e.K]++
		}
	}
	order := slices.SortedStableFunc(slices.Values(matrix.All(m)), func(k, l int) int { return cmp.Compare(sizes[k+1], sizes[l+1]) })
	costs, _ := matrix.Common(r.whole.Objective)
	sorted, length := make([]matrix.Vector, m), len(columns[0])
	for place, k := range order {
		sorted[place] = append(columns[k], costs[k])
	}
	for _, place := range rational.Independent(sorted, length) {
		r.kept = append(r.kept, order[place])
	}
	slices.Sort(r.kept)
	r.Program = new(conic.Program)
	for _, k := range r.kept {
		r.Objective = append(r.Objective, r.whole.Objective[k])
	}
	for _, b := range r.whole.Blocks {
		part := conic.Block{Order: b.Order, Den: b.Den}
		for _, e := range b.Entries {
			if place, found := slices.BinarySearch(r.kept, e.K-1); found {
				e.K = place + 1
			} else if e.K > 0 {
				continue
			}
			part.Entries = append(part.Entries, e)
		}
		r.Blocks = append(r.Blocks, part)
	}
	return len(r.kept) > 0 && len(rational.Independent(sorted, length+1)) == len(r.kept)
}

// meets reports whether ⟨F_k, X⟩ is c_k, or without costs 0, for all variables. Their ranks were found modulo a prime.
func (r *reduction) meets(d *record.Dual, costs bool) bool {
	sums := make([]big.Rat, r.whole.variables+1)
	for _, t := range d.Terms {
		b := r.whole.Blocks[t.Block]
		for k, v := range b.Values(rational.Spread(t.Values, b.Order, t.Index), r.whole.variables) {
			value := new(big.Rat).SetFrac(v, b.Den)
			sums[k].Add(&sums[k], value.Mul(value, t.Weight))
		}
	}
	for k, c := range r.whole.Objective {
		if costs && sums[k+1].Cmp(c) != 0 || !costs && sums[k+1].Sign() != 0 {
			return false
		}
	}
	return true
}

// proveOnFaces is prove for a point of the reduced program. The point that it returns is one of the whole.
func (s *solver) proveOnFaces(m *model, y []*big.Rat, work int64) (*record.Point, *cut) {
	weights, _ := conic.Weights(-1, y)
	strict := true
	for _, b := range m.blocks {
		config, a := pool.Config{Threads: s.Threads, MaxWork: work, Strict: b.face != nil}, b.Combine(weights)
		var r decide.Result
		if b.face != nil {
			r, s.err = decide.OnCone(s.ctx, a, b.face.cone, config)
		} else {
			r = s.test(a, nil, work)
		}
		switch {
		case s.err != nil || r.Claim == "":
			return nil, nil
		case r.Verdict() == decide.NotCopositive:
			return nil, m.newCut(b, r.Vector)
		}
		strict = strict && (b.face == nil || r.Vector == nil)
	}
	return s.leaveFaces(m.reduction, y, strict, work), nil
}

// leaveFaces steps along d until the whole program accepts the point. Unless that is strictly feasible on the faces, no step need do.
func (s *solver) leaveFaces(r *reduction, y []*big.Rat, strict bool, work int64) *record.Point {
	const growth, few, many = 16, 6, 60
	start := slices.Repeat([]*big.Rat{new(big.Rat)}, r.whole.variables)
	for place, k := range r.kept {
		start[k] = y[place]
	}
	tries, step := many, new(big.Rat).Set(r.step)
	if !strict {
		tries, step = few, big.NewRat(1, 1)
	}
	if !strict && s.result.Lower != nil && s.result.Lower.Value.Cmp(r.Cost(y)) == 0 {
		start = project(start, r.whole.complementary(s.result.Lower))
	}
	for ; start != nil && tries > 0; tries-- {
		moved := make([]*big.Rat, len(start))
		for k, v := range start {
			moved[k] = new(big.Rat).SetInt(r.d[k])
			moved[k].Add(v, moved[k].Mul(moved[k], step))
		}
		point, violated := s.prove(r.whole, moved, work)
		if point != nil && strict {
			r.step = step
		}
		if violated == nil {
			return point
		}
		values := violated.exact()
		rise := values[1:].Dot(r.d)
		if rise.Sign() <= 0 {
			return nil
		}
		// The step grows by a factor, and far enough to outweigh the witness.
		weights, den := conic.Weights(-1, moved)
		lack := values.Dot(weights).BitLen() - den.BitLen() - rise.BitLen()
		step = slices.MaxFunc([]*big.Rat{step.Mul(step, big.NewRat(growth, 1)), rational.PowerOfTwo(lack + 4)}, (*big.Rat).Cmp)
	}
	return nil
}
