package cp

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"copos/internal/dense"
	"copos/internal/descent"
	"copos/internal/exact"
	"copos/internal/matrix"
)

const (
	// rotateOrder bounds the rank that a rotation takes on, as its exact numbers grow with it.
	rotateOrder = 60
	// reached is the value at which a rotation counts as exact.
	reached = 1e-22
)

// A rotation looks for Z with ZᵀZ = I whose rows z have factor·z ≥ 0. Those are then the
// vectors of a factorization. It stays in the range of A, and does not feel A's condition.
type rotation struct {
	*block
	// walls holds the rows of the factor, at unit length, as columns, each tilted by a margin.
	walls, wallsT                   dense.Mat
	z                               *dense.Mat
	square, depth, gradient, pushed dense.Mat
}

// rotate is one round. It returns a factorization or nil.
func (b *block) rotate(round int) []matrix.Term {
	if b.rank() > rotateOrder {
		return nil
	}
	const starts = 4
	r := &rotation{block: b}
	for start := 0; start < starts && !b.stopped(); start++ {
		r.z = dense.New(b.rank()+start*(b.rank()+1)/3, b.rank())
		centre := r.tilt(0)
		for k := range r.z.Rows {
			for l := range b.rank() {
				r.z.Set(k, l, (b.random.NormFloat64()+centre[l])/math.Sqrt(float64(r.z.Rows)))
			}
		}
		if r.descend(4*firstSteps<<round) > 1e-14 {
			continue
		}
		if terms := r.leave(round); terms != nil {
			return terms
		}
	}
	return nil
}

// leave turns a solution into exact terms: from the inside of the cone if it can get there, and else from its walls.
func (r *rotation) leave(round int) []matrix.Term {
	onWalls := r.vectors()
	for margin := 1e-2; margin > 1e-6 && r.onClique(matrix.All(r.n)); margin /= 30 {
		r.tilt(margin)
		if r.descend(2*firstSteps<<round) < math.Pow(margin/100, 2) {
			if terms := r.finish(); terms != nil {
				return terms
			}
		}
	}
	return r.snap(onWalls)
}

// tilt sets the walls for a margin, and returns the unit vector that they lean to.
func (r *rotation) tilt(margin float64) []float64 {
	r.wallsT.Copy(r.factor)
	centre := make([]float64, r.rank())
	for i := range r.n {
		row := r.wallsT.Row(i)
		dense.Scale(1/math.Sqrt(dense.Dot(row, row)), row)
		dense.Axpy(1, row, centre)
	}
	dense.Scale(1/math.Sqrt(dense.Dot(centre, centre)), centre)
	for i := range r.n {
		row := r.wallsT.Row(i)
		dense.Axpy(-margin, centre, row)
		// What is left across the centre sets the scale of a wall.
		along := dense.Dot(row, centre)
		dense.Scale(1/math.Sqrt(max(dense.Dot(row, row)-along*along, 1e-4)), row)
	}
	r.walls.Transpose(&r.wallsT)
	return centre
}

func (r *rotation) value(x, g []float64) float64 {
	z := dense.Mat{Rows: r.z.Rows, Cols: r.z.Cols, Stride: r.z.Stride, Data: x}
	r.square.MulT(&z, &z)
	for k := range r.square.Rows {
		r.square.Row(k)[k]--
	}
	for i, v := range r.depth.Mul(&z, &r.walls).Data {
		r.depth.Data[i] = (v - math.Abs(v)) / 2
	}
	copy(g, r.gradient.Mul(&z, &r.square).Data)
	dense.Axpy(1, r.pushed.Mul(&r.depth, &r.wallsT).Data, g)
	return dense.Dot(r.square.Data, r.square.Data)/4 + dense.Dot(r.depth.Data, r.depth.Data)/2
}

func (r *rotation) descend(steps int) float64 {
	const patience = 100
	count, earlier := 0, math.Inf(1)
	value, _ := descent.Smooth{Value: r.value, Done: func(value float64) bool {
		count++
		if count%patience != 0 {
			return value < reached
		}
		flat := value > 0.999*earlier
		earlier = value
		return flat || r.stopped()
	}}.Minimize(r.z.Data, steps)
	return value
}

// vectors returns the scaled vectors of Z.
func (r *rotation) vectors() (rows [][]float64) {
	const dead = 1e-12
	x := new(dense.Mat).Mul(r.z, new(dense.Mat).Transpose(r.factor))
	for k := range x.Rows {
		if dense.Dot(r.z.Row(k), r.z.Row(k)) > dead {
			rows = append(rows, x.Row(k))
		}
	}
	return merged(rows)
}

// finish makes a Z with positive vectors exact. All but rank of them are rounded within the
// range, and subtracted. The others come from peeling the rest at their dual basis.
func (r *rotation) finish() []matrix.Term {
	var zs [][]float64
	for _, x := range r.vectors() {
		zs = append(zs, r.whiten(x))
	}
	core, extra := independent(zs, r.rank())
	var dual mat.Dense
	if len(core) < r.rank() || dual.Inverse(mat.NewDense(r.rank(), r.rank(), slices.Concat(core...))) != nil {
		return nil
	}
	for _, bits := range []int{6, 12, 24, 48} {
		var terms []matrix.Term
		for _, z := range extra {
			if t, ok := exact.Peel(r.a, r.functional(z, bits)); ok {
				share := new(big.Rat).SetFloat64(dense.Dot(z, z))
				t.Weight.Mul(t.Weight, share)
				t.Weight, _ = new(big.Float).SetPrec(uint(bits + 4)).SetRat(t.Weight).Rat(nil)
				terms = append(terms, t)
			}
		}
		rest, positive := exact.Less(r.a, terms...), true
		for k := 0; k < len(core) && positive && !r.stopped(); k++ {
			t, ok := exact.Peel(rest, r.functional(mat.Col(nil, k, &dual), bits))
			positive = ok && t.Values.InOrthant()
			if positive {
				terms, rest = append(terms, t), exact.Less(rest, t)
			}
		}
		if rest.Bits() == 0 && !slices.ContainsFunc(terms, func(t matrix.Term) bool { return !t.Values.InOrthant() }) {
			return terms
		}
	}
	return nil
}

// functional returns a y in integers with factorᵀ·y about proportional to z, in the units of a.
func (r *rotation) functional(z []float64, bits int) matrix.Vector {
	z, y := slices.Clone(z), make([]float64, r.n)
	for k, i := range slices.Backward(r.basis) {
		y[i] = z[k] / r.root.At(k, k)
		dense.Axpy(-y[i], r.root.Row(k)[:k], z)
	}
	return dense.Rounded(y, r.exp, bits)
}

// independent picks count vectors that are far from dependent, and returns the others too.
func independent(vectors [][]float64, count int) (picked, others [][]float64) {
	others, rests := slices.Clone(vectors), make([][]float64, len(vectors))
	for k, v := range vectors {
		rests[k] = slices.Clone(v)
	}
	for len(picked) < count && len(others) > 0 {
		k := slices.MaxFunc(matrix.All(len(rests)), func(k, l int) int { return cmp.Compare(dense.Dot(rests[k], rests[k]), dense.Dot(rests[l], rests[l])) })
		axis := rests[k]
		picked, others, rests = append(picked, others[k]), slices.Delete(others, k, k+1), slices.Delete(rests, k, k+1)
		for _, rest := range rests {
			dense.Axpy(-dense.Dot(axis, rest)/dense.Dot(axis, axis), axis, rest)
		}
	}
	return picked, others
}
