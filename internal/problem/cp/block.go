package cp

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A block is a connected, doubly nonnegative matrix of integers, with no two rows parallel.
type block struct {
	*solver
	a *matrix.Sym
	n int
	// places is nil unless a is a submatrix of the whole.
	places []int
	// scaled is a with entry (i, j) times 2^(exp[i] + exp[j]), and has a diagonal near 1.
	exp    []int
	scaled *dense.Mat
	// The rows basis are independent, and factor·factorᵀ = scaled with one column for each.
	// Its rows at basis, in that order, are the triangle root.
	basis        []int
	factor, root *dense.Mat
	// distance is the least relative distance to the cone that a fit has reached.
	distance float64
	// rotated says that a is so likely a member that this round needs no fit. Every third has one anyway.
	rotated bool
	// accept is set where a is only a rough copy of the matrix to factor. It finishes scaled
	// vectors, and can if they miss no entry by more than enough.
	accept func(vectors [][]float64) []matrix.Term
	enough float64
}

func newBlock(s *solver, a *matrix.Sym) *block {
	b := &block{solver: s, a: a, n: a.Order(), exp: dense.Diagonal(a), distance: 1}
	b.scaled = new(dense.Mat).Load(a, b.exp)
	return b
}

func (b *block) rank() int { return len(b.basis) }

// solve returns a factorization, or nil.
func (b *block) solve(rounds int) []matrix.Term {
	if terms := b.direct(); terms != nil || b.stopped() {
		return terms
	}
	b.decompose()
	if b.stopped() {
		return nil
	}
	if terms := b.fromDictionary(nil); terms != nil {
		return terms
	}
	possible, likely := b.looksLikeCounts()
	if likely {
		if terms := b.fromCounts(); terms != nil {
			return terms
		}
	}
	methods := b.methods()
	if rough := b.rough(); rough != nil {
		methods = append(rough.methods(), methods[0])
	}
	for round := 0; round < rounds && !b.stopped(); round++ {
		b.rotated = false
		for _, method := range methods {
			if terms := method(round); terms != nil {
				return b.shorten(terms)
			}
		}
	}
	if possible && !likely && !b.onClique(matrix.All(b.n)) {
		return b.fromCounts()
	}
	return nil
}

// decompose finds the rank exactly, and the factor.
func (b *block) decompose() {
	root := new(dense.Mat).Copy(b.scaled)
	if root.Cholesky(0) && tableau.SurelyDefinite(b.a) {
		for i := range b.n {
			clear(root.Row(i)[i+1:])
		}
		b.basis, b.factor, b.root = matrix.All(b.n), root, root
		return
	}
	var columns [][]float64
	for rest := b.a; rest.Bits() > 0 && !b.stopped(); {
		left := slices.DeleteFunc(matrix.All(b.n), func(i int) bool { return rest.Sign(i, i) == 0 })
		p := slices.MaxFunc(left, func(i, j int) int { return cmp.Compare(rest.NumBits(i, i)+2*b.exp[i], rest.NumBits(j, j)+2*b.exp[j]) })
		t, _ := rational.Peel(rest, rational.Unit(b.n, p))
		b.basis, columns, rest = append(b.basis, p), append(columns, b.floats(t)), rational.Less(rest, t)
	}
	b.setFactor(columns)
}

func (b *block) setFactor(columns [][]float64) {
	b.factor, b.root = new(dense.Mat).Transpose(dense.FromRows(columns, b.n)), dense.New(b.rank(), b.rank())
	for k, i := range b.basis {
		copy(b.root.Row(k), b.factor.Row(i))
	}
}

// floats returns √w·x of a term, scaled.
func (b *block) floats(t matrix.Term) []float64 {
	root, x := new(big.Float).SetPrec(64).SetRat(t.Weight), make([]float64, b.n)
	root.Sqrt(root)
	for k, i := range t.Index {
		v := new(big.Float).SetPrec(64).SetInt(t.Values[k])
		x[i], _ = v.SetMantExp(v.Mul(v, root), b.exp[i]).Float64()
	}
	return x
}

// rounded returns the integers nearest to scale·x, for a scaled x, in the units of a.
func (b *block) rounded(x []float64, scale float64) matrix.Vector {
	v := matrix.NewVector(b.n)
	for i := range v {
		v[i].Lsh(dense.Nearest(x[i]*scale, 0), uint(-b.exp[i]))
	}
	return v
}

// whiten returns the z with factor·z = x, for a scaled x in the range.
func (b *block) whiten(x []float64) []float64 {
	z := make([]float64, b.rank())
	for k, i := range b.basis {
		z[k] = x[i]
	}
	b.root.SolveForward(z)
	return z
}

// onClique reports whether a has no zero between the given indices.
func (b *block) onClique(index []int) bool {
	for k, i := range index {
		if slices.ContainsFunc(index[:k], func(j int) bool { return b.a.Sign(i, j) == 0 }) {
			return false
		}
	}
	return true
}

// preimage returns y, zero off the basis, for which a·y is a positive multiple of x there.
func (b *block) preimage(x matrix.Vector) matrix.Vector {
	rows := make([]matrix.Vector, b.rank())
	for k, i := range b.basis {
		rows[k] = append(b.row(i), new(big.Int).Neg(x[i]))
	}
	return rational.Spread(matrix.Kernel(rows, b.rank()+1)[:b.rank()], b.n, b.basis)
}

// row returns a copy of row i of a on the basis.
func (b *block) row(i int) matrix.Vector {
	row := matrix.NewVector(b.rank())
	for k, j := range b.basis {
		row[k].Set(b.a.Num(i, j, row[k]))
	}
	return row
}

// methods returns the numerical methods, the likelier first. Each takes a round, and returns a factorization or nil.
func (b *block) methods() []func(round int) []matrix.Term {
	if b.rank() < b.n {
		return []func(int) []matrix.Term{b.rotate, newFit(b).run}
	}
	return []func(int) []matrix.Term{newFit(b).run, b.rotate}
}

// clique marks a maximal clique of the pattern, taking the indices in the given order.
func (b *block) clique(order []int) []bool {
	marks, members := make([]bool, b.n), []int(nil)
	for _, i := range order {
		if !slices.ContainsFunc(members, func(j int) bool { return b.a.Sign(i, j) == 0 }) {
			marks[i], members = true, append(members, i)
		}
	}
	return marks
}

// functional returns a y in integers with factorᵀ·y about proportional to z, in the units of a.
func (b *block) functional(z []float64, bits int) matrix.Vector {
	z, y := slices.Clone(z), make([]float64, b.n)
	for k, i := range slices.Backward(b.basis) {
		y[i] = z[k] / b.root.At(k, k)
		dense.Axpy(-y[i], b.root.Row(k)[:k], z)
	}
	return dense.Rounded(y, b.exp, bits)
}

// roundOff rounds scaled vectors, from the given bits on, until what they leave of a is dominant with the scaling d.
func (b *block) roundOff(vectors [][]float64, bits int, d matrix.Vector) []matrix.Term {
	for ; bits <= 56; bits += 4 {
		var terms []matrix.Term
		for _, v := range vectors {
			if x := b.rounded(v, math.Ldexp(1, bits)); x.InOrthant() {
				terms = append(terms, rational.NewTerm(rational.PowerOfTwo(-2*bits), x))
			}
		}
		if rest := dominant(rational.Less(b.a, terms...), d); rest != nil {
			return append(terms, rest...)
		}
	}
	return nil
}
