package solve

import (
	"cmp"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

const (
	// A face is looked for while the entries of a block, times the variables, stay below mostCells.
	mostCells = 3_000_000
	// mostFactors is the number of matrices of rank one that are tried as the w of linear equations.
	mostFactors = 3
)

// An exposure looks for weights d with cᵀd = 0 for which D = Σ d_k·F_k is semidefinite in one block, and zero
// in the others. Then ⟨D, X⟩ = 0 for every feasible X, so each of its terms lies in the kernel of D.
type exposure struct {
	block *conic.Block
	// f holds the numerators of F_1, F_2, … in the block, and outside the rows that d must meet beside it.
	f       []*matrix.Sym
	outside []matrix.Vector
}

// numerators returns those of F_1, F_2, … in a block.
func numerators(b *conic.Block, variables int) []*matrix.Sym {
	entries, f := make([][]matrix.Entry, variables+1), make([]*matrix.Sym, variables)
	for _, e := range b.Entries {
		entries[e.K] = append(entries[e.K], matrix.Entry{I: e.I, J: e.J, Value: e.Value})
	}
	for k := range f {
		f[k] = matrix.FromEntries(b.Order, big.NewInt(1), entries[k+1])
	}
	return f
}

// entryRows returns for each place of a block the numerators of F_0, F_1, … there, unless they are all zero.
func entryRows(b *conic.Block, variables int) (rows []matrix.Vector) {
	found := map[[2]int]matrix.Vector{}
	for _, e := range b.Entries {
		place := [2]int{e.I, e.J}
		if found[place] == nil {
			found[place] = matrix.NewVector(variables + 1)
			rows = append(rows, found[place])
		}
		found[place][e.K].Set(e.Value)
	}
	return rows
}

// products returns for each pair of a left and a right vector the row of the leftᵀF_k·right.
func products(f []*matrix.Sym, left, right []polyhedral.Supported) (rows []matrix.Vector) {
	for _, z := range right {
		images := make([]polyhedral.Supported, len(f))
		for k := range f {
			images[k] = z.Image(f[k])
		}
		for _, x := range left {
			row := make(matrix.Vector, len(f))
			for k, image := range images {
				row[k] = x.Dot(image)
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func rowsOf(a *matrix.Sym) (rows []matrix.Vector) {
	for i := range a.Order() {
		rows = append(rows, polyhedral.Unit(a.Order(), i).Image(a).X)
	}
	return rows
}

// diagonalSign returns the one sign of the diagonal of a, or 0 if its zeros or signs show that ±a is not semidefinite.
func diagonalSign(entries []conic.Entry) (sign int) {
	diagonal := map[int]bool{}
	for _, e := range entries {
		if e.I == e.J && sign*e.Value.Sign() < 0 {
			return 0
		} else if e.I == e.J {
			sign, diagonal[e.I] = e.Value.Sign(), true
		}
	}
	if slices.ContainsFunc(entries, func(e conic.Entry) bool { return !diagonal[e.I] || !diagonal[e.J] }) {
		return 0
	}
	return sign
}

// expose returns such weights and the kernel of D, or nil. The range of D is spanned by that of each
// semidefinite F_k without a cost, and by the v of the linear equations ⟨vwᵀ, X⟩ = 0, where wwᵀ is some F_k.
func expose(p *conic.Program, index int) (d matrix.Vector, kernel *polyhedral.Node) {
	b, m := &p.Blocks[index], len(p.Objective)
	signs := make([]int, m+1)
	for rest := b.Entries; len(rest) > 0; {
		count, _ := slices.BinarySearchFunc(rest, rest[0].K+1, func(e conic.Entry, k int) int { return e.K - k })
		signs[rest[0].K], rest = diagonalSign(rest[:count]), rest[count:]
	}
	if !slices.ContainsFunc(signs[1:], func(sign int) bool { return sign != 0 }) {
		return nil, nil
	}
	e := &exposure{block: b, f: numerators(b, m)}
	var known, factors []matrix.Vector
	for k, f := range e.f {
		if signs[k+1] == 0 {
			continue
		}
		rows := rowsOf(f)
		if first := rational.Independent(rows, b.Order); len(first) == 1 && p.Objective[k].Sign() != 0 {
			factors = append(factors, rows[first[0]])
		} else if p.Objective[k].Sign() == 0 && isSemidefinite(f.Affine(big.NewRat(int64(signs[k+1]), 1), new(big.Rat))) {
			known = append(known, rows...)
		}
	}
	if known == nil && factors == nil {
		return nil, nil
	}
	e.confine(p, index)
	slices.SortStableFunc(factors, func(v, w matrix.Vector) int { return cmp.Compare(len(v.Support()), len(w.Support())) })
	for _, w := range append(factors[:min(len(factors), mostFactors)], nil) {
		if d, kernel = e.definiteOn(append(e.equations(w), known...)); d != nil {
			break
		}
	}
	return d, kernel
}

func isSemidefinite(a *matrix.Sym) bool {
	kind, _ := a.Definiteness()
	return kind != matrix.Indefinite
}

func (e *exposure) confine(p *conic.Program, index int) {
	costs, _ := matrix.Common(p.Objective)
	e.outside = []matrix.Vector{costs}
	for k := range p.Blocks {
		if k == index {
			continue
		}
		rows := entryRows(&p.Blocks[k], len(costs))
		for _, row := range rows {
			e.outside = append(e.outside, row[1:])
		}
	}
}

// weights returns the d for which leftᵀD·right is zero.
func (e *exposure) weights(left, right *polyhedral.Node) *polyhedral.Node {
	return rational.Nullspace(append(products(e.f, left.Basis, right.Basis), e.outside...), len(e.f))
}

// sum returns the numerators of D.
func (e *exposure) sum(d matrix.Vector) *matrix.Sym {
	sums := matrix.NewVector(matrix.Packed(e.block.Order, 0))
	for _, entry := range e.block.Entries {
		if sum := sums[matrix.Packed(entry.I, entry.J)]; entry.K > 0 {
			sum.Add(sum, new(big.Int).Mul(d[entry.K-1], entry.Value))
		}
	}
	return matrix.FromInts(e.block.Order, nil, func(i, j int, _ *big.Int) *big.Int { return sums[matrix.Packed(i, j)] })
}

// equations returns the v for which some D is vwᵀ + wvᵀ.
func (e *exposure) equations(w matrix.Vector) (vs []matrix.Vector) {
	if w == nil {
		return nil
	}
	across, i := rational.Nullspace([]matrix.Vector{w}, len(w)), w.Support()[0]
	for _, d := range e.weights(across, across).Basis {
		// Row i of D is v_i·w + w_i·v.
		row := polyhedral.Unit(len(w), i).Image(e.sum(d.X)).X
		vs = append(vs, rational.Combine(new(big.Int).Lsh(w[i], 1), row, new(big.Int).Neg(row[i]), w))
	}
	return vs
}

// definiteOn returns a semidefinite D whose range is as much of the given span as any D reaches.
func (e *exposure) definiteOn(span []matrix.Vector) (matrix.Vector, *polyhedral.Node) {
	n := e.block.Order
	if len(rational.Independent(span, n)) == 0 {
		return nil, nil
	}
	weights := e.weights(rational.Nullspace(nil, n), rational.Nullspace(span, n))
	var sums []*matrix.Sym
	var reached []matrix.Vector
	for _, d := range weights.Basis {
		sums = append(sums, e.sum(d.X))
		reached = append(reached, rowsOf(sums[len(sums)-1])...)
	}
	kernel := rational.Nullspace(reached, n)
	across := slices.DeleteFunc(matrix.All(n), func(i int) bool { return slices.Contains(kernel.Own, i) })
	if len(across) == 0 {
		return nil, nil
	}
	floats, exp := make([]*dense.Mat, len(sums)), make([]int, len(sums))
	for k, sum := range sums {
		uniform := dense.Uniform(sum.Sub(across))
		floats[k], exp[k] = new(dense.Mat).Load(sum.Sub(across), uniform), 2*uniform[0]
	}
	factors := definiteSum(floats)
	for bits := 2; factors != nil && bits <= 50; bits += 4 {
		d := rational.InBasis(weights, dense.Rounded(factors, exp, bits)).X
		if kind, _ := e.sum(d).Sub(across).Definiteness(); kind == matrix.Definite {
			return d, kernel
		}
	}
	return nil, nil
}

// definiteSum returns factors that make the sum of the matrices definite, or nil. Each step projects the
// identity onto their span, and changes the coordinates so that a point on the way there is the identity.
func definiteSum(span []*dense.Mat) []float64 {
	const steps, ridge, room = 60, 1e-13, 0.05
	order := span[0].Rows
	for range steps {
		gram, factors, sizes := dense.New(len(span), len(span)), make([]float64, len(span)), make([]float64, len(span))
		for k, a := range span {
			sizes[k] = max(dense.Dot(a.Data, a.Data), ridge*ridge)
			for l, b := range span[:k+1] {
				gram.SetSym(k, l, dense.Dot(a.Data, b.Data))
			}
			gram.Set(k, k, sizes[k]*(1+ridge))
			factors[k] = dense.Dot(a.Data, dense.Identity(order).Data)
		}
		if !gram.Cholesky(0) {
			return nil
		}
		gram.SolveCholesky(factors)
		sum := dense.New(order, order)
		for k, a := range span {
			dense.Axpy(factors[k], a.Data, sum.Data)
		}
		if new(dense.Mat).Copy(sum).Cholesky(-room) {
			return factors
		}
		root := new(dense.Mat)
		for shift := 2 * room; !root.Copy(sum).Cholesky(shift/2) || !root.Copy(sum).Cholesky(shift); shift *= 2 {
			if shift > 1/ridge {
				return nil
			}
		}
		for k, a := range span {
			span[k] = new(dense.Mat).Transpose(a.SolveLower(root)).SolveLower(root)
		}
	}
	return nil
}
