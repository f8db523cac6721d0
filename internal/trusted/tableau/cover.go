package tableau

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

// A Cover is the matrix N of the cover rule. It is zero outside Index, and
// N at (Index[k], Index[l]) is Values_kl·2^(Exp[k] + Exp[l]).
type Cover struct {
	Index  []int
	Exp    []int
	Values *matrix.Sym
}

// Matrix returns N, of the given order.
func (c *Cover) Matrix(order int) *matrix.Sym {
	place, least := make([]int, order), 0
	for k, i := range c.Index {
		place[i], least = k+1, min(least, c.Exp[k])
	}
	den := new(big.Int).Lsh(c.Values.Den(), uint(-2*least))
	return matrix.FromInts(order, den, func(i, j int, z *big.Int) *big.Int {
		k, l := place[i]-1, place[j]-1
		if k < 0 || l < 0 {
			return z.SetInt64(0)
		}
		return z.Lsh(c.Values.Num(k, l, z), uint(c.Exp[k]+c.Exp[l]-2*least))
	})
}

// Bytes estimates the memory that Matrix takes.
func (c *Cover) Bytes(order int) int {
	spread := 0
	for _, e := range c.Exp {
		spread = max(spread, e, -e)
	}
	return matrix.Packed(order, 0) * (4*spread + c.Values.Bits() + c.Values.Den().BitLen()) / 8
}

// Signs is the cover rule at I = ∅ for N = N(A), the positive off-diagonal
// entries. It is also the test for the cone H.
func Signs(a *matrix.Sym) Strength {
	if !a.Nonnegative() {
		return Definiteness(a.WithoutPositive())
	}
	for i := range a.Order() {
		if a.Sign(i, i) == 0 {
			return Weak
		}
	}
	return Strict
}

// ExactlyCovers is the cover rule: N ≥ 0, and S − ZᵀNZ is definite (Strict) or
// semidefinite (Weak). The indices of c must be distinct members of I ∪ C.
// SurelyCovers is far faster, where there is slack.
func (n *Node) ExactlyCovers(c *Cover) Strength {
	if !c.Values.Nonnegative() {
		return Fails
	}
	rest := n.a.Over(nil).Minus(c.Matrix(n.a.Order()))
	all := slices.Concat(n.fixed, n.Free())
	if len(n.fixed) == 0 {
		return Definiteness(rest.Sub(all))
	}
	images := make([]matrix.Vector, len(n.live))
	for k, p := range n.live {
		index, z := n.Column(p)
		for _, i := range all {
			images[k] = append(images[k], rest.RowDot(i, index, z))
		}
	}
	return exactStrength(matrix.FromInts(len(n.live), nil, func(k, l int, z *big.Int) *big.Int {
		column, last := n.exactColumn(n.live[l]).z, len(n.fixed)
		return z.Add(z.Mul(column[last], images[k][last+l]), column[:last].Dot(images[k]))
	}))
}

// Leaves tells whether A − N is definite or semidefinite on all of I ∪ C, for an N of any signs. That is the rule peel.
// For N ≥ 0, ExactlyCovers is then at least as strong, and this needs no exact Z.
func (n *Node) Leaves(c *Cover) Strength {
	// Doubt falls on the last indices, and exact columns are likely to be shortest for those of N.
	others := slices.DeleteFunc(slices.Concat(n.fixed, n.Free()), func(i int) bool { return slices.Contains(c.Index, i) })
	rest := n.a.Over(nil).Minus(c.Matrix(n.a.Order()))
	return Definiteness(rest.Sub(slices.Concat(others, c.Index)))
}

// CoversWithZeros is a quicker test that N ≥ 0 and Leaves holds, for an N whose exponents are zero. It takes for each
// index of N a vector that has no other of those, and that A − N maps to zero on I ∪ C. A must be definite without them.
func (n *Node) CoversWithZeros(c *Cover, zeros []matrix.Vector) bool {
	all := slices.Concat(n.fixed, n.Free())
	others := slices.DeleteFunc(slices.Clone(all), func(i int) bool { return slices.Contains(c.Index, i) })
	for k, own := range c.Index {
		index := append(slices.Clip(others), own)
		z := make(matrix.Vector, len(index))
		for l, i := range index {
			z[l] = zeros[k][i]
		}
		for _, i := range all {
			want, got := new(big.Int), n.a.RowDot(i, index, z)
			if l := slices.Index(c.Index, i); l >= 0 {
				want.Mul(c.Values.Num(k, l, want), zeros[k][own])
			}
			if c.Exp[k] != 0 || zeros[k][own].Sign() == 0 || got.Mul(got, c.Values.Den()).Cmp(want) != 0 {
				return false
			}
		}
	}
	return c.Values.Nonnegative() && SurelyDefinite(n.a.Sub(others))
}

// CoversNearZeros is CoversWithZeros for vectors that A − N maps only near zero, and implies that Leaves is Strict.
// In a basis that has them in place of the indices of N, intervals can see what is left.
func (n *Node) CoversNearZeros(c *Cover, points []matrix.Vector) bool {
	all := slices.Concat(n.fixed, n.Free())
	others := slices.DeleteFunc(slices.Clone(all), func(i int) bool { return slices.Contains(c.Index, i) })
	// The denominator of N is long, and is kept out of the entries that do not need it.
	part, k := c.Matrix(n.a.Order()), len(others)
	images, parts := make([]matrix.Vector, len(points)), make([]matrix.Vector, len(points))
	for p, point := range points {
		images[p], parts[p] = matrix.NewVector(len(point)), matrix.NewVector(len(point))
		for _, i := range all {
			images[p][i], parts[p][i] = n.a.RowDot(i, matrix.All(len(point)), point), part.RowDot(i, matrix.All(len(point)), point)
		}
		if slices.ContainsFunc(point.Support(), func(i int) bool { return !slices.Contains(all, i) }) {
			return false
		}
	}
	return len(points) == len(c.Index) && c.Values.Nonnegative() && SurelyDefinite(matrix.FromInts(len(all), nil, func(i, j int, z *big.Int) *big.Int {
		switch {
		case i < k:
			return n.a.Num(others[i], others[j], z)
		case j < k:
			return z.Mul(images[i-k][others[j]], part.Den())
		}
		z.Mul(points[j-k].Dot(images[i-k]), part.Den())
		return z.Mul(z.Sub(z, points[j-k].Dot(parts[i-k])), part.Den())
	}))
}

// SurelyCovers reports whether intervals alone show that ExactlyCovers is Strict.
func (n *Node) SurelyCovers(c *Cover) bool {
	if c.Values.Den().BitLen() != 1 || !c.Values.Nonnegative() {
		return false
	}
	n.fill()
	rows, width := len(n.fixed), len(n.live)
	weights, room, ok := n.weights(c)
	if !ok {
		return false
	}
	// With the blocks of N: S − ZᵀNZ = S − N_CC − N_CI T − Tᵀ(N_II T + N_IC).
	m, total := make([]ball, 0, matrix.Packed(width, 0)), extent{n.extent.mag + room.mag, n.extent.rad + room.rad}
	for k, p := range n.live {
		for l, q := range n.live[:k+1] {
			m = append(m, n.s[matrix.Packed(p, q)].add(weights[matrix.Packed(rows+k, rows+l)].neg()))
		}
	}
	t, span := make([]factor, 0, rows*width), extent{}
	for r := range rows {
		for _, p := range n.live {
			t = append(t, n.t[r*len(n.index)+p].factor())
			span.include(&t[len(t)-1])
		}
	}
	sums := room
	for range rows {
		ok = ok && sums.absorb(room, span)
	}
	sum, left, right := make([]ball, width), make([]factor, width), make([]factor, width)
	for r := range rows {
		if !ok || !total.absorb(room, span) || !total.absorb(sums, span) {
			return false
		}
		for k := range sum {
			sum[k] = weights[matrix.Packed(rows+k, r)]
			left[k] = sum[k].factor()
		}
		for s := range rows {
			f := weights[matrix.Packed(r, s)].neg().factor()
			for k := 0; k < width && f.mag != 0; k++ {
				sum[k].subMul(&f, &t[s*width+k])
			}
		}
		for k := range sum {
			right[k] = sum[k].factor()
		}
		subOuter(m, left, t[r*width:][:width], 0)
		subOuter(m, t[r*width:][:width], right, 0)
	}
	return definite(m, width, total) == width
}

// weights encloses N on I and then C, in the scales of n.
func (n *Node) weights(c *Cover) (weights []ball, room extent, ok bool) {
	place, exp := make([]int, len(c.Index)), make([]int, len(c.Index))
	for k, i := range c.Index {
		if p, free := slices.BinarySearch(n.index, i); free {
			place[k], _ = slices.BinarySearch(n.live, p)
			place[k], exp[k] = place[k]+len(n.fixed), c.Exp[k]+n.colExp[p]
		} else {
			place[k] = slices.Index(n.fixed, i)
			exp[k] = c.Exp[k] + n.rowExp[place[k]]
		}
	}

	weights = make([]ball, matrix.Packed(len(n.fixed)+len(n.live), 0))
	var scratch big.Int
	for k := range c.Index {
		for l := range k + 1 {
			if size := c.Values.NumBits(k, l); size > 0 && size+exp[k]+exp[l] > weightBits {
				return nil, room, false
			}
			b := entryBall(c.Values, k, l, FractionBits+exp[k]+exp[l], &scratch)
			f := b.factor()
			room.include(&f)
			weights[matrix.Packed(place[k], place[l])] = b
		}
	}
	return weights, room, true
}
