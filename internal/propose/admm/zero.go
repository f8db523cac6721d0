package admm

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A ZeroBound is the program for S⁺+N at a matrix with a zero z, where the plain one has the value 0. Every
// decomposition has Nz = Az. So it keeps N in that polyhedron, and asks that A − N be definite across z.
// A point near a zero serves as well, if its value is positive.
type ZeroBound struct {
	Solver
	a *matrix.Sym
	z matrix.Vector
	// Coordinate i is A's, times scale[i]·2^−exp[i]. unit is z there, with length 1, and image is the cost times that.
	exp                []int
	scale, unit, image []float64
	support, others    []int
	// n is N/ρ.
	n dense.Mat
}

// NewZeroBound starts or resumes the program of a matrix with a positive diagonal, and a zero z with Az ≥ 0.
// It returns nil if floating point cannot hold it.
func NewZeroBound(a *matrix.Sym, z matrix.Vector, saved *Saved) *ZeroBound {
	b := &ZeroBound{a: a, z: z, exp: dense.Diagonal(a), support: z.Support()}
	cost, size := new(dense.Mat).Load(a, b.exp), math.MinInt
	for _, j := range b.support {
		size = max(size, z[j].BitLen()-b.exp[j])
	}
	for i := range z {
		b.scale = append(b.scale, math.Sqrt(cost.At(i, i)))
		b.unit = append(b.unit, dense.Float(z[i], -b.exp[i]-size)*b.scale[i])
		if z[i].Sign() == 0 {
			b.others = append(b.others, i)
		}
		for j := range i + 1 {
			cost.SetSym(i, j, cost.At(i, j)/(b.scale[i]*b.scale[j]))
		}
	}
	dense.Scale(1/math.Sqrt(dense.Dot(b.unit, b.unit)), b.unit)
	b.image = cost.Times(b.unit)
	if !(max(slices.Max(cost.Data), -slices.Min(cost.Data)) < largestEntry) || !b.Start(cost, new(dense.Mat)) {
		return nil
	}
	b.Resume(saved)
	b.confine()
	return b
}

// confine sets n to the point of the polyhedron that is nearest to −W.
func (b *ZeroBound) confine() {
	b.n.Reset(b.w.Rows, b.w.Rows)
	for _, k := range b.others {
		w, n := b.w.Row(k), b.n.Row(k)
		for _, l := range b.others {
			n[l] = max(-w[l], 0)
		}
		n[k] = 0
		// Newton's method finds the level at which the row has its sum. It rises to it, and ends there.
		level := math.Inf(-1)
		for range b.support {
			sum, weight := -max(b.image[k], 0)/b.rho, 0.0
			for _, j := range b.support {
				if u := b.unit[j]; -w[j] > level*u {
					sum, weight = sum-w[j]*u, weight+u*u
				}
			}
			if !(sum/weight > level) {
				break
			}
			level = sum / weight
		}
		for _, j := range b.support {
			b.n.SetSym(k, j, max(-w[j]-level*b.unit[j], 0))
		}
	}
}

// across replaces m by its part across z, plus along·zzᵀ.
func (b *ZeroBound) across(m *dense.Mat, along float64) *dense.Mat {
	image := m.Times(b.unit)
	dense.Axpy(-(dense.Dot(image, b.unit)+along)/2, b.unit, image)
	for i, u := range b.unit {
		dense.Axpy(-u, image, m.Row(i))
		dense.Axpy(-image[i], b.unit, m.Row(i))
	}
	return m
}

func (b *ZeroBound) step() bool {
	b.steps++
	dense.Axpy(2, b.n.Data, b.square.Copy(&b.w).Data)
	dense.Axpy(-1/b.rho, b.cost.Data, b.square.Data)
	if !b.project(b.across(&b.square, -1-math.Sqrt(dense.Dot(b.square.Data, b.square.Data)))) {
		return false
	}
	m := b.cost.Rows
	b.Work += StepWork(0, m) + b.rank*m*(m/8+60)
	dense.Scale(1-relaxation, b.w.Data)
	dense.Axpy(-relaxation, b.n.Data, b.w.Data)
	dense.Axpy(relaxation, b.x.MulTSym(&b.v, &b.v).Data, b.w.Data)
	b.confine()
	return true
}

func (b *ZeroBound) margin(margin float64) bool {
	dense.Axpy(-b.rho, b.n.Data, b.square.Copy(&b.cost).Data)
	return b.across(&b.square, 1).Cholesky(-margin)
}

// value is Solver.Value for this program. It takes the N that is best against X, so it errs upwards.
func (b *ZeroBound) value() float64 {
	value := dense.Dot(b.cost.Data, b.x.Data)
	for _, k := range b.others {
		x, least := b.x.Row(k), math.Inf(1)
		for _, j := range b.support {
			least = min(least, x[j]/b.unit[j])
		}
		value -= 2 * least * b.image[k]
		for _, l := range b.others {
			value -= b.rho * b.n.At(k, l) * min(x[l], 0)
		}
	}
	return value
}

// Run is Solver.Run for this program.
func (b *ZeroBound) Run(stop func(steps int) bool) Outcome {
	// The rounding of N needs this margin.
	const margin = 0x1p-20
	for !stop(b.steps) {
		switch {
		case !b.step():
			return Failed
		case b.steps%2 != 0:
		case b.margin(margin):
			return Positive
		case b.steps >= minSteps && b.value() < 0:
			return NotPositive
		}
	}
	return Open
}

// Cover rounds N after a Positive outcome, and returns it with how it closes the root.
// The column of one index of the support makes up for the rounding, so that Nz = Az holds exactly.
func (b *ZeroBound) Cover() (*tableau.Cover, tableau.Strength) {
	const bits, share = 44, 0x1p-22
	last := slices.MaxFunc(b.support, func(i, j int) int { return int(math.Copysign(1, b.unit[i]-b.unit[j])) })
	n := new(dense.Mat).Copy(&b.n)
	dense.Scale(b.rho*(1-share), n.Data)
	image := rational.Apply(b.a, b.z)
	for _, k := range b.others {
		for _, j := range b.support {
			if j == last || image[k].Sign() == 0 {
				n.SetSym(k, j, 0)
			}
		}
	}
	c := Round(n, matrix.All(len(b.z)), b.exp, b.scale, bits)
	if c == nil {
		return nil, tableau.Fails
	}
	fine := min(slices.Min(c.Exp), -slices.Max(c.Exp))
	column, weights := matrix.NewVector(len(b.z)), matrix.NewVector(len(b.z))
	for _, j := range b.support {
		weights[j].Lsh(b.z[j], uint(c.Exp[j]-fine))
	}
	for _, k := range b.others {
		column[k].Sub(column[k].Lsh(image[k], uint(-fine-c.Exp[k])), c.Values.RowDot(k, c.Index, weights))
	}
	rounded := c.Values
	c.Exp[last], c.Values = fine, matrix.FromInts(len(b.z), b.z[last], func(i, j int, v *big.Int) *big.Int {
		if i == last || j == last {
			return column[i+j-last]
		}
		return v.Mul(rounded.Num(i, j, v), b.z[last])
	})
	if b.keepsKernel(c, last) {
		return c, tableau.Weak
	}
	return c, tableau.Root(b.a, matrix.All(len(b.z))).ExactlyCovers(c)
}

// keepsKernel reports whether N ≥ 0, and A − N maps z to zero and is definite without one index of its support. It is then semidefinite.
func (b *ZeroBound) keepsKernel(c *tableau.Cover, index int) bool {
	if b.a.Value(b.z).Sign() != 0 || !c.Values.Nonnegative() {
		return false
	}
	rest := b.a.Over(nil).Minus(c.Matrix(len(b.z)))
	return len(rational.Apply(rest, b.z).Support()) == 0 && tableau.SurelyDefinite(rest.Sub(slices.Delete(matrix.All(len(b.z)), index, index+1)))
}
