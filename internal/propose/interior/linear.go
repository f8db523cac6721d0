package interior

import (
	"math/big"
	"slices"
)

// A square is a matrix of big floats, by rows.
type square [][]*big.Float

// arithmetic works at one precision, and reuses its scratch number.
type arithmetic struct {
	bits uint
	t    big.Float
}

func (a *arithmetic) number(v float64) *big.Float {
	return new(big.Float).SetPrec(a.bits).SetFloat64(v)
}

func (a *arithmetic) vector(n int) []*big.Float {
	store, v := make([]big.Float, n), make([]*big.Float, n)
	for i := range v {
		v[i] = store[i].SetPrec(a.bits)
	}
	return v
}

func (a *arithmetic) square(n int) square { return slices.Collect(slices.Chunk(a.vector(n*n), n)) }

// addMul adds x·y to z.
func (a *arithmetic) addMul(z, x, y *big.Float) {
	z.Add(z, a.t.SetPrec(a.bits).Mul(x, y))
}

// subMul subtracts x·y from z.
func (a *arithmetic) subMul(z, x, y *big.Float) {
	z.Sub(z, a.t.SetPrec(a.bits).Mul(x, y))
}

func (a *arithmetic) product(x, y square) square {
	z := a.square(len(x))
	for i, row := range z {
		for j, v := range row {
			for k := range x {
				a.addMul(v, x[i][k], y[k][j])
			}
		}
	}
	return z
}

// moved returns x + step·d.
func (a *arithmetic) moved(x, d []*big.Float, step *big.Float) []*big.Float {
	z := a.vector(len(x))
	for i, v := range z {
		a.addMul(v.Set(x[i]), step, d[i])
	}
	return z
}

func (a *arithmetic) movedSquare(x, d square, step *big.Float) square {
	z := make(square, len(x))
	for i := range z {
		z[i] = a.moved(x[i], d[i], step)
	}
	return z
}

// factor overwrites the lower triangle of m with L and D of m = LDLᵀ. It reports
// false unless m is definite.
func (a *arithmetic) factor(m square) bool {
	scaled := a.vector(len(m))
	for i, row := range m {
		for j := range i + 1 {
			for k := range j {
				a.subMul(row[j], scaled[k], m[j][k])
			}
			if j < i {
				scaled[j].Set(row[j])
				row[j].Quo(row[j], m[j][j])
			}
		}
		if row[i].Sign() <= 0 {
			return false
		}
	}
	return true
}

// solve overwrites x with m⁻¹x, where m has been factored.
func (a *arithmetic) solve(m square, x []*big.Float) []*big.Float {
	for i := range x {
		for k := range i {
			a.subMul(x[i], m[i][k], x[k])
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		x[i].Quo(x[i], m[i][i])
		for k := i + 1; k < len(x); k++ {
			a.subMul(x[i], m[k][i], x[k])
		}
	}
	return x
}

// inverse returns m⁻¹, or nil unless m is definite.
func (a *arithmetic) inverse(m square) square {
	factors, inverse := a.movedSquare(m, m, a.number(0)), a.square(len(m))
	if !a.factor(factors) {
		return nil
	}
	for i, row := range inverse {
		row[i].SetInt64(1)
		a.solve(factors, row)
	}
	return inverse
}
