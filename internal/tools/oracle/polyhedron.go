package oracle

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// unique returns the one solution of the equations, whose last column is the right side, or nil.
func unique(equations [][]*big.Rat, unknowns int) []*big.Rat {
	rows := make([]matrix.Vector, len(equations))
	for i, equation := range equations {
		rows[i], _ = matrix.Common(equation)
	}
	last, product := big.NewInt(1), new(big.Int)
	for c := range unknowns {
		p := slices.IndexFunc(rows[c:], func(row matrix.Vector) bool { return row[c].Sign() != 0 })
		if p < 0 {
			return nil
		}
		rows[c], rows[c+p] = rows[c+p], rows[c]
		for i, row := range rows {
			for l := c + 1; l <= unknowns && i != c; l++ {
				row[l].Mul(row[l], rows[c][c])
				row[l].Sub(row[l], product.Mul(row[c], rows[c][l]))
				row[l].Quo(row[l], last)
			}
		}
		last = rows[c][c]
	}
	x := make([]*big.Rat, unknowns)
	for c := range x {
		x[c] = new(big.Rat).SetFrac(rows[c][unknowns], last)
	}
	return x
}

func meets(p *polyhedral.Program, x []*big.Rat) bool {
	return !slices.ContainsFunc(p.Rows, func(r polyhedral.Row) bool {
		v := new(big.Rat)
		for k, i := range r.Index {
			v.Add(v, new(big.Rat).Mul(r.Values[k], x[i]))
		}
		return r.Lower != nil && v.Cmp(r.Lower) < 0 || r.Upper != nil && v.Cmp(r.Upper) > 0
	})
}

// Objective returns ½xᵀHx + fᵀx + the constant, or nil if x is not feasible.
func Objective(p *polyhedral.Program, x []*big.Rat) *big.Rat {
	if !meets(p, x) {
		return nil
	}
	v := new(big.Rat).Set(p.Constant)
	for i := range p.Variables {
		slope := new(big.Rat).Add(p.F[i], p.F[i])
		for j := range p.Variables {
			slope.Add(slope, new(big.Rat).Mul(p.H.At(i, j), x[j]))
		}
		v.Add(v, slope.Mul(slope.Mul(slope, x[i]), big.NewRat(1, 2)))
	}
	return v
}

// LeastOnFaces returns the least value at an isolated stationary point of a face, or nil if there is none.
// On a bounded polyhedron that is the minimum.
func LeastOnFaces(p *polyhedral.Program) (least *big.Rat) {
	n, zero := p.Variables, new(big.Rat)
	var visit func(first int, active []polyhedral.Row)
	visit = func(first int, active []polyhedral.Row) {
		size := n + len(active)
		equations := make([][]*big.Rat, size)
		for i := range equations {
			equations[i] = slices.Repeat([]*big.Rat{zero}, size+1)
		}
		for i := range n {
			for j := range n {
				equations[i][j] = p.H.At(i, j)
			}
			equations[i][size] = new(big.Rat).Neg(p.F[i])
		}
		for a, r := range active {
			for k, i := range r.Index {
				equations[i][n+a], equations[n+a][i] = r.Values[k], r.Values[k]
			}
			equations[n+a][size] = r.Lower
		}
		if x := unique(equations, size); x != nil {
			if v := Objective(p, x[:n]); v != nil && (least == nil || v.Cmp(least) < 0) {
				least = v
			}
		}
		for k := first; k < len(p.Rows) && len(active) < n; k++ {
			for _, side := range []*big.Rat{p.Rows[k].Lower, p.Rows[k].Upper} {
				if side != nil {
					visit(k+1, append(slices.Clip(active), polyhedral.Row{Index: p.Rows[k].Index, Values: p.Rows[k].Values, Lower: side}))
				}
			}
		}
	}
	visit(0, nil)
	return least
}

// Boxed returns the program within the cube of the given radius.
func Boxed(p *polyhedral.Program, radius int64) *polyhedral.Program {
	boxed := *p
	boxed.Rows = slices.Clone(p.Rows)
	for i := range p.Variables {
		boxed.Rows = append(boxed.Rows, polyhedral.Bound(i, big.NewRat(-radius, 1), big.NewRat(radius, 1)))
	}
	return &boxed
}

// Program returns a small program in small integers, so that many are degenerate, unbounded or infeasible.
// With cone, its sides and its linear part are zero.
func Program(seed uint64, largest int, cone bool) *polyhedral.Program {
	r := rand.New(rand.NewPCG(seed, 7))
	n, reach := 1+r.IntN(largest), 1+r.Int64N(3)
	small := func() int64 { return (r.Int64N(2*reach+1) - reach) * int64(min(r.IntN(4), 1)) }
	side := func(shift int64) *big.Rat {
		if cone {
			return new(big.Rat)
		}
		return big.NewRat(small()+shift, 1+int64(r.IntN(5)/4))
	}
	p := &polyhedral.Program{Polyhedron: polyhedral.Polyhedron{Variables: n}, Constant: side(0)}
	// A sum of squares and of products of rows lies on or near the boundary.
	entries := make([]int64, matrix.Packed(n, 0))
	add := func(a, b []int64, factor int64) {
		for i := range n {
			for j := range i + 1 {
				entries[matrix.Packed(i, j)] += factor * (a[i]*b[j] + a[j]*b[i])
			}
		}
	}
	vector := func() (a []int64) {
		for range n {
			a = append(a, small())
		}
		return a
	}
	var forms [][]int64
	for k := range r.IntN(n+2) + n {
		a := vector()
		if k < n {
			a = slices.Insert(make([]int64, n-1), k, 1)
		} else if len(forms) > 0 && r.IntN(6) == 0 {
			a = slices.Clone(forms[r.IntN(len(forms))])
		}
		row := make([]*big.Rat, n)
		for i, v := range a {
			row[i] = big.NewRat(v, 1)
		}
		switch lower, kind := side(-1), r.IntN(10); {
		case kind < 6:
			p.Rows, forms = append(p.Rows, polyhedral.NewRow(row, lower, nil)), append(forms, a)
		case kind == 6 && k >= n:
			p.Rows = append(p.Rows, polyhedral.NewRow(row, lower, lower))
		case kind == 7 && k >= n:
			p.Rows = append(p.Rows, polyhedral.NewRow(row, nil, side(1)))
		case kind < 9 && !cone:
			p.Rows = append(p.Rows, polyhedral.NewRow(row, lower, side(2)))
		}
	}
	for range r.IntN(n + 2) {
		a := vector()
		add(a, a, 1)
	}
	for k := r.IntN(4); k > 0 && len(forms) > 0; k-- {
		add(forms[r.IntN(len(forms))], forms[r.IntN(len(forms))], 1)
	}
	for range r.IntN(3) * r.IntN(2) {
		add(vector(), vector(), 1)
	}
	p.H = matrix.FromPacked(n, entries, nil)
	for range n {
		p.F = append(p.F, side(0))
	}
	return p
}

// WithIntegers makes some variables of a program integers, all of them for an even seed, and gives those few values.
func WithIntegers(p *polyhedral.Program, seed uint64) {
	r := rand.New(rand.NewPCG(seed, 8))
	binary := r.IntN(3) == 0
	for i := range p.Variables {
		if seed%2 == 1 && i > 0 && r.IntN(2) == 0 {
			p.Rows = append(p.Rows, polyhedral.Bound(i, big.NewRat(-4, 1), big.NewRat(9, 2)))
			continue
		}
		least, most := big.NewRat(-r.Int64N(2*Reach+1), 2), big.NewRat(r.Int64N(2*Reach+1), 2)
		if binary {
			least.SetInt64(-r.Int64N(2))
			most.Add(least, big.NewRat(1, 1))
		}
		p.Integers, p.Rows = append(p.Integers, i), append(p.Rows, polyhedral.Bound(i, least, most))
	}
}

// Reach bounds the integers of WithIntegers.
const Reach = 2

// LeastOnIntegers returns the minimum of a bounded program by trying all integers from least to most, or nil if it is infeasible.
func LeastOnIntegers(p *polyhedral.Program, least, most int64) (lowest *big.Rat) {
	x := slices.Repeat([]*big.Rat{new(big.Rat)}, p.Variables)
	var visit func(k int)
	visit = func(k int) {
		for v := least; k < len(p.Integers) && v <= most; v++ {
			x[p.Integers[k]] = big.NewRat(v, 1)
			visit(k + 1)
		}
		var value *big.Rat
		if k == p.Variables {
			value = Objective(p, x)
		} else if k == len(p.Integers) {
			value = LeastOnFaces(restricted(p, x))
		}
		if value != nil && (lowest == nil || value.Cmp(lowest) < 0) {
			lowest = value
		}
	}
	visit(0)
	return lowest
}

// restricted returns the program in the variables that are no integers, which are zero in x.
func restricted(p *polyhedral.Program, x []*big.Rat) *polyhedral.Program {
	var columns [][]*big.Rat
	for i := range p.Variables {
		if !p.IsInteger(i) {
			columns = append(columns, slices.Insert(slices.Repeat([]*big.Rat{new(big.Rat)}, p.Variables-1), i, big.NewRat(1, 1)))
		}
	}
	return substituted(p, x, columns)
}
