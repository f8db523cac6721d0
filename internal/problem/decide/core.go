package decide

import (
	"math/big"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
)

// A core is what eliminations leave of a matrix, with the way back.
type core struct {
	a     *matrix.Sym
	route []pool.Elimination
	undo  []func(matrix.Vector) matrix.Vector
}

// allBut returns the indices below the order that are not listed.
func allBut(order int, listed []int) []int {
	return slices.DeleteFunc(matrix.All(order), func(i int) bool { return slices.Contains(listed, i) })
}

// eliminate takes one more step. The pivot's row must have no positive entry off the diagonal, or the
// pivot must lie in the support of an earlier Kernel, so that vectors x ≥ 0 lift to such vectors.
func (c *core) eliminate(step pool.Elimination) {
	order := c.a.Order()
	kept := allBut(order, step.Dropped)
	place := slices.Index(kept, step.Pivot)
	if step.Merged {
		kept = slices.Delete(kept, place, place+1)
		c.a, c.route = c.a.Sub(kept).Primitive(), append(c.route, step)
		c.undo = append(c.undo, func(y matrix.Vector) matrix.Vector { return rational.Spread(y, order, kept) })
		return
	}
	next := c.a.Sub(kept).Eliminate(place)
	kept = slices.Delete(kept, place, place+1)
	pivot, row := new(big.Int).Set(c.a.Num(step.Pivot, step.Pivot, new(big.Int))), matrix.NewVector(len(kept))
	for k, i := range kept {
		row[k].Neg(c.a.Num(step.Pivot, i, row[k]))
	}
	c.a, c.route = next, append(c.route, step)
	if step.Kernel != nil {
		c.undo = append(c.undo, func(x matrix.Vector) matrix.Vector {
			lack := new(big.Int).Abs(slices.MinFunc(x, (*big.Int).Cmp))
			return rational.Combine(big.NewInt(1), x, lack, step.Kernel).Primitive()
		})
	}
	c.undo = append(c.undo, func(y matrix.Vector) matrix.Vector {
		return rational.Combine(pivot, rational.Spread(y, order, kept), row.Dot(y), rational.Unit(order, step.Pivot)).Primitive()
	})
}

// lift maps a vector of the core to one of the matrix with a value of the same sign.
func (c *core) lift(x matrix.Vector) matrix.Vector {
	for _, undo := range slices.Backward(c.undo) {
		x = undo(x)
	}
	return x
}
