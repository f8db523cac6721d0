package solve

import (
	"math"
	"slices"

	"copos/internal/propose/dense"
)

// A centring finds the point of the central path of min costᵀy subject to Ay − b = slack > 0, where
// Aᵀ·weight = cost and each weight·slack = μ. It takes Newton steps, and needs no feasible start.
type centring struct {
	// columns is Aᵀ.
	columns                   dense.Mat
	cost, y, b, slack, weight []float64
	mu                        float64
	// q·root is √(weight/slack)·A, transposed, with orthonormal rows of q and a lower triangle root.
	q, root dense.Mat
}

// factor is the modified method of Gram and Schmidt. A Cholesky factor would square the condition.
func (c *centring) factor() {
	scale := make([]float64, len(c.b))
	for j, s := range c.slack {
		scale[j] = math.Sqrt(c.weight[j] / s)
	}
	c.q.Copy(&c.columns)
	c.root.Reset(len(c.y), len(c.y))
	for k := range c.y {
		column, row := c.q.Row(k), c.root.Row(k)
		for j, v := range scale {
			column[j] *= v
		}
		for l := range k {
			row[l] = dense.Dot(c.q.Row(l), column)
			dense.Axpy(-row[l], c.q.Row(l), column)
		}
		row[k] = math.Sqrt(dense.Dot(column, column))
		dense.Scale(1/row[k], column)
	}
}

// apply returns A·y.
func (c *centring) apply(y []float64) []float64 {
	image := make([]float64, len(c.b))
	for k, v := range y {
		dense.Axpy(v, c.columns.Row(k), image)
	}
	return image
}

// reach returns the longest step up to 1 that keeps x well away from zero.
func reach(x, step []float64) float64 {
	const share = 0.9
	length := 1.0
	for j, v := range step {
		if v*length < -share*x[j] {
			length = -share * x[j] / v
		}
	}
	return length
}

// run reports whether it has come near the centre.
func (c *centring) run(stopped func() bool) bool {
	// A point counts as centred once a full step leaves each product within the factor wide of μ.
	const steps, wide = 80, 3
	pull, dy, dWeight := make([]float64, len(c.b)), make([]float64, len(c.y)), make([]float64, len(c.b))
	for step := 0; step < steps && !stopped(); step++ {
		c.factor()
		missing := c.apply(c.y)
		for j, s := range c.slack {
			missing[j] -= c.b[j] + s
			pull[j] = (c.mu - c.weight[j]*missing[j]) / s
		}
		for k := range dy {
			dy[k] = dense.Dot(c.columns.Row(k), pull) - c.cost[k]
		}
		c.root.SolveCholesky(dy)
		if size := dense.Dot(dy, dy); math.IsNaN(size) || math.IsInf(size, 0) {
			return false
		}
		dSlack := c.apply(dy)
		dense.Axpy(1, missing, dSlack)
		for j, s := range c.slack {
			dWeight[j] = (c.mu-c.weight[j]*dSlack[j])/s - c.weight[j]
		}
		primal, dual := reach(c.slack, dSlack), reach(c.weight, dWeight)
		dense.Axpy(primal, dy, c.y)
		dense.Axpy(primal, dSlack, c.slack)
		dense.Axpy(dual, dWeight, c.weight)
		centred := primal == 1 && dual == 1
		for j, s := range c.slack {
			centred = centred && s*c.weight[j] < wide*c.mu && wide*s*c.weight[j] > c.mu
		}
		if centred {
			return true
		}
	}
	return false
}

// leverage returns the share of each row in the shape of the centre. The shares add up to the dimension.
func (c *centring) leverage() []float64 {
	shares := make([]float64, len(c.b))
	for k := range c.y {
		for j, v := range c.q.Row(k) {
			shares[j] += v * v
		}
	}
	return shares
}

// width returns how far aᵀy varies near the centre.
func (c *centring) width(a []float64) float64 {
	z := slices.Clone(a)
	c.root.SolveForward(z)
	return math.Sqrt(c.mu * dense.Dot(z, z))
}
