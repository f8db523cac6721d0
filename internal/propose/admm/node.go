package admm

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// largestEntry bounds the scaled S that is worth an attempt.
const largestEntry = 1e8

// Bound is the program of a node.
type Bound struct {
	Solver
	node    *tableau.Node
	s, t, n dense.Mat
	// Coordinate k of the program is x at index[k], times scale[k]·2^−exp[k].
	index, exp []int
	scale      []float64
}

// Load starts the program of n, whose S must have a positive diagonal. It
// reports false if floating point cannot hold it.
func (b *Bound) Load(n *tableau.Node) bool {
	live := n.Live()
	b.node, b.index, b.exp, b.scale = n, b.index[:0], b.exp[:0], b.scale[:0]
	root := make([]float64, len(live))
	b.s.Reset(len(live), len(live))
	for k, p := range live {
		root[k] = math.Sqrt(EstimateS(n, p, p))
		for l, q := range live[:k+1] {
			v := EstimateS(n, p, q) / (root[k] * root[l])
			if !(math.Abs(v) < largestEntry) {
				return false
			}
			b.s.SetSym(k, l, v)
		}
	}
	b.temper(root)
	// A row of T with no negative entry says nothing that y ≥ 0 does not.
	var rows []int
	for r := range n.Fixed() {
		for _, p := range live {
			if EstimateT(n, r, p) < 0 {
				rows = append(rows, r)
				break
			}
		}
	}
	b.t.Reset(len(rows), len(live))
	for k, r := range rows {
		row := b.t.Row(k)
		for l, p := range live {
			row[l] = EstimateT(n, r, p) / root[l]
		}
		scale := 1 / math.Sqrt(dense.Dot(row, row))
		dense.Scale(scale, row)
		b.index, b.exp, b.scale = append(b.index, n.Fixed()[r]), append(b.exp, n.RowExp(r)), append(b.scale, scale)
	}
	for k, p := range live {
		b.index, b.exp, b.scale = append(b.index, n.Index(p)), append(b.exp, n.Exp(p)), append(b.scale, root[k])
	}
	return b.Start(&b.s, &b.t)
}

// temper shrinks the rows of S whose small diagonal has blown up their negative
// entries, which would dominate the first hundreds of steps.
func (b *Bound) temper(root []float64) {
	const usual = 1.0 / 3 // the root mean square of the negative entries of a row
	shrink := make([]float64, len(root))
	for k := range root {
		sum := 0.0
		for _, v := range b.s.Row(k) {
			sum += v * (v - math.Abs(v)) / 2
		}
		shrink[k] = max(1, math.Sqrt(sum/float64(len(root)))/usual)
		root[k] *= shrink[k]
	}
	for k := range root {
		row := b.s.Row(k)
		for l := range row {
			row[l] /= shrink[k] * shrink[l]
		}
	}
}

// Cover rounds the multiplier after a Positive outcome, and returns it if it is
// confirmed to close the node strictly.
func (b *Bound) Cover() *tableau.Cover {
	// Few bits make short certificates, where the margin allows.
	const coarse, fine, wideMargin = 16, 48, 0x1p-12
	bits := fine
	if b.Margin(wideMargin) {
		bits = coarse
	}
	k, m := len(b.node.Fixed()), len(b.node.Live())
	b.Work += m*m*(m/2+8*k) + 60*(k+m)*(k+m)
	if c := Round(b.Multiplier(&b.n), b.index, b.exp, b.scale, bits); c != nil && b.node.SurelyCovers(c) {
		return c
	}
	return nil
}

// Round returns the cover whose entry at (index[k], index[l]) is about
// n_kl·scale[k]·scale[l]·2^−(exp[k] + exp[l]), with the given bits of n after the
// point. It zeroes the diagonal and negative entries. A nil scale means ones.
// It returns nil if n is not finite.
func Round(n *dense.Mat, index, exp []int, scale []float64, bits int) *tableau.Cover {
	largest := 1.0
	for _, v := range n.Data {
		largest = max(largest, v)
	}
	if !(largest < largestEntry) {
		return nil
	}
	half := min(bits, matrix.SmallBits-2-math.Ilogb(largest)) / 2
	c, factor := &tableau.Cover{Index: append([]int(nil), index...)}, make([]float64, len(index))
	for k := range index {
		fraction, e := 1.0, 0
		if scale != nil {
			fraction, e = math.Frexp(scale[k])
		}
		factor[k], c.Exp = math.Ldexp(fraction, half), append(c.Exp, e-half-exp[k])
	}
	c.Values = matrix.FromInt64(len(index), func(k, l int) int64 {
		if k == l {
			return 0
		}
		return int64(max(n.At(k, l), 0)*factor[k]*factor[l] + 0.5)
	})
	return c
}

// Separator rounds the primal matrix of a node with I = ∅, and returns it if it
// is confirmed to be doubly nonnegative with ⟨A, X⟩ < 0.
func (b *Bound) Separator() *matrix.Sym {
	x, least := b.Primal(), slices.Min(b.exp)
	lift, largest := max(-slices.Min(x.Data), 0), slices.Max(b.scale)
	for _, bits := range []int{8, 16, 32, 48} {
		// X + lift·E is doubly nonnegative, and the added diagonal outweighs the rounding.
		rounded := matrix.FromInts(x.Rows, nil, func(k, l int, _ *big.Int) *big.Int {
			z := dense.Nearest((x.At(k, l)+lift)*(largest/b.scale[k])*(largest/b.scale[l]), bits)
			if k == l {
				z.Add(z, big.NewInt(int64(x.Rows)))
			}
			return z.Lsh(z, uint(b.exp[k]+b.exp[l]-2*least))
		})
		if b.node.Matrix().Inner(rounded).Sign() < 0 && rounded.Nonnegative() && tableau.SurelyDefinite(rounded) {
			return rounded
		}
	}
	return nil
}

// Heaviest returns the slots of C, by falling weight in the primal matrix.
func (b *Bound) Heaviest() []int {
	x, live := b.Primal(), b.node.Live()
	weight := func(p int) float64 {
		k, _ := slices.BinarySearch(live, p)
		return x.At(b.t.Rows+k, b.t.Rows+k)
	}
	return slices.SortedStableFunc(slices.Values(live), func(p, q int) int { return cmp.Compare(weight(q), weight(p)) })
}

// Direction returns the column of the primal matrix at its heaviest slot, as a
// point x: its entry at index[k] is x[k]·2^exp[k].
func (b *Bound) Direction() (index, exp []int, x []float64) {
	heaviest := b.node.Index(b.Heaviest()[0])
	for k, i := range b.index {
		if i == heaviest {
			for l, v := range b.Primal().Row(k) {
				x = append(x, v/b.scale[l])
			}
		}
	}
	return b.index, b.exp, x
}
