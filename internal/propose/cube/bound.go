package cube

import (
	"math"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
)

// weigh sets x, and then g to the cost less the cuts at the multipliers that x suggests. It returns what the cuts add to the augmented Lagrangian.
func (b *Bound) weigh() (value float64) {
	b.scratch.Transpose(&b.v)
	b.x.Mul(&b.v, &b.scratch)
	b.g.Copy(&b.cost)
	t, x, g, start := &b.table, b.x.Data, b.g.Data, 0
	for k, end := range t.ends {
		places, values, slack := t.places[start:end], t.values[start:end], t.constants[k]
		for l, p := range places {
			slack += values[l] * x[p]
		}
		weight := max(b.Weights[k]-b.penalty*slack, 0)
		b.slacks[k], b.next[k], start = slack, weight, end
		if value += weight*weight - b.Weights[k]*b.Weights[k]; weight > 0 {
			for l, p := range places {
				g[p] -= weight / 2 * values[l]
			}
		}
	}
	for i := range b.Free {
		for j, v := range b.g.Row(i)[:i] {
			g[j*b.g.Stride+i] = v
		}
	}
	b.Work += 2*len(t.places) + len(x)*(b.v.Cols/8+1)
	return value/(2*b.penalty) + dense.Dot(b.cost.Data, x)
}

// descend improves the factor, for the augmented Lagrangian or else for g as it is. The unknowns are its rows, each at a length that evens out the curvature.
func (b *Bound) descend(steps int, augmented bool, done func(value float64) bool) {
	const leastCurvature = 0.5
	m, width := len(b.Free), b.v.Stride
	u, lengths := slices.Clone(b.v.Data[:m*width]), make([]float64, m)
	for i, d := range b.diagonal {
		dense.Scale(math.Sqrt(math.Abs(d-b.g.At(i, i))+leastCurvature), u[i*width:][:width])
	}
	value := func(u, gradient []float64) (value float64) {
		copy(b.v.Data, u)
		for i := range lengths {
			row := b.v.Row(i)
			lengths[i] = math.Sqrt(dense.Dot(row, row))
			dense.Scale(1/lengths[i], row)
		}
		if augmented {
			value = b.weigh()
		}
		b.gv.Mul(&b.g, &b.v)
		copy(gradient, b.gv.Data)
		for i, length := range lengths {
			row := gradient[i*width:][:width]
			b.diagonal[i] = dense.Dot(row, b.v.Row(i))
			dense.Axpy(-b.diagonal[i], b.v.Row(i), row)
			if dense.Scale(2/length, row); !augmented {
				value += b.diagonal[i]
			}
		}
		b.Work += m * width * (m/16 + 12)
		return value
	}
	descent.Smooth{Value: value, Done: done}.Minimize(u, steps)
}

// Value returns that of the Lagrangian, which is near the bound once the factor is optimal for the multipliers.
func (b *Bound) Value() (value float64) {
	for _, d := range b.diagonal {
		value += d
	}
	return value - dense.Dot(b.Weights, b.table.constants)
}

// Diagonal returns the multipliers of y_i² = 1 that prove the value less a loss, or nil if the loss is too small for that.
func (b *Bound) Diagonal(loss float64) []float64 {
	const spare = 0.95 // The rest of the loss pays for rounding.
	m, diagonal := len(b.Free), slices.Clone(b.diagonal)
	b.scratch.Copy(&b.g)
	for i, d := range b.diagonal {
		b.scratch.Set(i, i, b.g.At(i, i)-d)
		diagonal[i] -= loss / float64(m)
	}
	if b.Work += m * m * m / 16; !(loss > 0) || !b.scratch.Cholesky(spare*loss/float64(m)) {
		return nil
	}
	return diagonal
}

const (
	// The penalty of the augmented Lagrangian stays between two limits. The multipliers of a proof take a share of it.
	leastPenalty, firstPenalty, mostPenalty, proofShare = 0.1, 2, 8, 0.3
	// The first try for a proof takes firstSteps of descent, and later ones up to lastSteps.
	firstSteps, lastSteps, mostRounds = 100, 400, 100
	// A node stays open when hope times the gain of the last window rounds would not close it.
	window, hope, rootHope = 3, 3, 10
	// A proof is tried when the value passes the target by settled times its last change, or by ample for each index.
	settled, ample = 2, 0.005
	// The noise of a round follows the breach of the cuts, between these.
	leastNoise, mostNoise = 0.003, 0.1
)

// Run takes rounds of cuts and multipliers. It returns true once the bound reaches the target, and false once that seems out of reach.
// After each round it calls aim, which may look for points, and returns the target.
func (b *Bound) Run(root bool, aim func() float64, stopped func() bool) bool {
	steps, patience, noise := firstSteps, float64(hope), mostNoise/2
	if b.breach = 0; root {
		b.breach, patience = 1, rootHope
	}
	b.weigh()
	var values []float64
	for round := 0; round < mostRounds && !stopped(); round++ {
		b.shake(noise)
		b.update(stopped)
		value, target := b.Value(), aim()
		if round > 0 && value-target > settled*math.Abs(value-values[round-1]) || value-target > ample*float64(len(b.Free)) {
			if b.finish(steps, target, stopped) {
				return true
			}
			value, steps = b.Value(), min(steps*3/2, lastSteps)
		}
		values = append(values, value)
		if round > window && value < target && patience*(value-values[round-window]) < min(target-value, math.Abs(value)) {
			break
		}
		if noise = min(max(b.renew(), leastNoise), mostNoise); round > 1 {
			b.widen()
		}
	}
	return false
}

// update descends until little is left to gain beside what the new multipliers will, and takes those.
// The penalty falls if that takes too long, and else rises.
func (b *Bound) update(stopped func() bool) {
	const span, least, most, share, fall, rise = 4, 8, 40, 0.25, 0.7, 1.15
	var values []float64
	b.descend(most, true, func(value float64) bool {
		if values = append(values, value); len(values) <= least {
			return stopped()
		}
		change := 0.0
		for k, w := range b.Weights {
			change += (b.next[k] - w) * (b.next[k] - w)
		}
		return values[len(values)-1-span]-value < share*change/(2*b.penalty) || stopped()
	})
	if len(values) >= most && len(b.Cuts) > 0 {
		b.penalty = max(b.penalty*fall, leastPenalty)
	} else {
		b.penalty = min(b.penalty*rise, mostPenalty)
	}
	copy(b.Weights, b.next)
}

// widen gives the factor more columns if it uses all that it has.
func (b *Bound) widen() {
	const thin = 0.02
	if b.v.Cols >= b.v.Rows || !b.scratch.MulT(&b.v, &b.v).Cholesky(-thin) {
		return
	}
	b.scratch.Copy(&b.v)
	b.v.Reset(b.v.Rows, b.v.Cols+lanes)
	for i := range b.Free {
		copy(b.v.Row(i), b.scratch.Row(i))
	}
}

// finish solves for the multipliers more closely, and reports whether they then prove the target.
func (b *Bound) finish(steps int, target float64, stopped func() bool) (proved bool) {
	const between = 10
	step, centre := 0, b.Weights
	before := b.penalty
	b.penalty *= proofShare
	b.descend(steps, true, func(float64) bool {
		if step++; step%between != 1 {
			return false
		}
		b.Weights = b.next
		value := b.Value()
		proved = b.Diagonal(value-target) != nil
		b.Weights = centre
		return proved || value < target || stopped()
	})
	copy(b.Weights, b.next)
	b.penalty = before
	return proved
}

// Loss returns about the least loss that Diagonal takes, or 0 if there is none.
func (b *Bound) Loss(stopped func() bool) float64 {
	const steps, least, most = 60, 1e-6, 1e9
	b.descend(steps, false, func(float64) bool { return stopped() })
	for loss := least * float64(len(b.Free)); loss < most; loss *= 4 {
		if b.Diagonal(loss) != nil {
			return loss
		}
	}
	return 0
}
