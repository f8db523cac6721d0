package member

import (
	"math"
	"math/big"

	"copos/internal/propose/dense"
	"copos/internal/propose/subcone"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// tidyOrder is the largest order at which simple fractions are tried.
const tidyOrder = 12

// confirm turns a proposed n, in the scale of subcone.Float(a), into an exact cover, or nil.
func confirm(a *matrix.Sym, n *dense.Mat) *tableau.Cover {
	if n == nil {
		return nil
	}
	if c := tidy(a, n); c != nil {
		return c
	}
	return subcone.Confirm(a, n)
}

// tidy rounds n to simple fractions of the unit of A's numerators. Those make a
// decomposition readable, and often hit one that lies on the boundary.
func tidy(a *matrix.Sym, n *dense.Mat) *tableau.Cover {
	if a.Order() > tidyOrder || a.Bits() > 32 {
		return nil
	}
	root, exp := tableau.Root(a, matrix.All(a.Order())), -2*dense.Uniform(a)[0]
	for _, den := range []int64{1, 2, 3, 4, 5, 6, 8, 10, 12, 100, 2520} {
		c := record.Exactly(matrix.FromInt64(a.Order(), func(i, j int) int64 {
			if v := math.Ldexp(n.At(i, j), exp) * float64(den); i != j && v > 0 && v < 1<<53 {
				return int64(v + 0.5)
			}
			return 0
		}).Over(big.NewInt(den)).Reduced())
		if root.ExactlyCovers(c) != tableau.Fails {
			return c
		}
	}
	return nil
}

// tidied returns a cover in simple fractions near c, or else c.
func tidied(a *matrix.Sym, c *tableau.Cover) *tableau.Cover {
	if a.Order() > tidyOrder {
		return c
	}
	if simple := tidy(a, floatsOf(a, c)); simple != nil {
		return simple
	}
	return c
}

// floatsOf returns the N of c in the scale of subcone.Float(a).
func floatsOf(a *matrix.Sym, c *tableau.Cover) *dense.Mat {
	whole, n := c.Matrix(a.Order()), dense.New(a.Order(), a.Order())
	exp := 2 * dense.Uniform(a)[0]
	for i := range n.Rows {
		for j := range i {
			v := new(big.Float).SetRat(whole.At(i, j))
			f, _ := v.SetMantExp(v, exp).Float64()
			n.SetSym(i, j, f)
		}
	}
	return n
}
