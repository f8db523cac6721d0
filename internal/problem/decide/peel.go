package decide

import (
	"fmt"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// A diagonal near 1 gets peelRaise on the support, so that floats can eliminate that. The complement gives up peelMargin.
	peelRaise, peelMargin = 0x1p-40, 0x1p-18
	// A point is low enough for an attempt below peelLevel. Above that, the bound closes the chain early.
	peelLevel = 0x1p-6
	// peelBits are kept of its entries.
	peelBits = 36
)

// complement returns a little less than the Schur complement of the support in a, on the others. It returns nil unless its diagonal is positive.
func complement(a *matrix.Sym, support, others []int) *matrix.Sym {
	ordered := a.Sub(slices.Concat(support, others))
	exp := dense.Diagonal(ordered)
	whole, k := new(dense.Mat).Load(ordered, exp), len(support)
	face, cross := dense.New(k, k), dense.New(k, len(others))
	for i := range k {
		copy(face.Row(i), whole.Row(i))
		copy(cross.Row(i), whole.Row(i)[k:])
	}
	if !face.Cholesky(peelRaise) {
		return nil
	}
	taken := new(dense.Mat).MulTSym(cross.SolveLower(face), cross)
	for i := range others {
		taken.Set(i, i, taken.At(i, i)+peelMargin)
		if !(taken.At(i, i) < whole.At(k+i, k+i)) {
			return nil
		}
	}
	exp = exp[k:]
	shift := max(peelBits+2*slices.Max(exp), 0)
	return matrix.FromInts(len(others), new(big.Int).Lsh(big.NewInt(1), uint(shift)), func(i, j int, z *big.Int) *big.Int {
		v := dense.Nearest(whole.At(k+i, k+j)-taken.At(i, j), peelBits)
		return z.Lsh(v, uint(shift-peelBits-exp[i]-exp[j]))
	})
}

// peel closes the only component if a wide z is near its kernel. Adding a multiple of z then
// changes little, so the indices of its support are nearly free. What is left once they are is searched in short numbers.
func (c *component) peel() outcome {
	if !c.alone || !c.cutsShort() {
		return passed
	}
	a, z := c.sub, c.zero
	if z == nil || a.Value(z).Sign() != 0 {
		z = c.hunter.Heavy(peelLevel)
	}
	support := z.Support()
	if !isWide(z) || len(support) == len(z) {
		return passed
	}
	others := allBut(len(z), support)
	b := complement(a, support, others)
	if b == nil {
		return passed
	}
	below := searchBelow(fmt.Sprintf("peeled%d.", len(others)), b.Primitive(), c.turn)
	c.broken = c.mayRestart && c.turn.Stopped()
	if below == nil || below.Witness != nil || c.broken {
		return passed
	}
	strength := tableau.Root(a, matrix.All(len(z))).Leaves(&tableau.Cover{Index: others, Exp: make([]int, len(others)), Values: b})
	if strength == tableau.Fails {
		return passed
	}
	if last := len(support) - 1; strength == tableau.Weak && c.turn.NeedStrict() {
		if x := a.Stationary(support[:last], support[last]); x != nil && x.InOrthant() && a.Sub(support).Value(x).Sign() == 0 {
			c.report(nil, rational.Spread(x, len(z), support))
		}
	}
	for k, i := range others {
		others[k] = c.scope[i]
	}
	return settledIf(below.adopt(c.turn, below.Weak || strength == tableau.Weak, func() { c.turn.Log.Peel(others, b) }))
}
