package cp

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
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
	// walls holds the rows of the factor, scaled, as columns.
	walls, wallsT dense.Mat
	z             *dense.Mat
	// Each vector keeps the distance margin from the walls of its clique, and lies on the others.
	// Without cliques, it may leave any wall.
	cliques                         [][]bool
	margin                          float64
	square, depth, gradient, pushed dense.Mat
}

// rotate is one round. It returns a factorization or nil.
func (b *block) rotate(round int) []matrix.Term {
	// A rotation below near is given cliques and more steps. Below likely, its vectors begin to show.
	const starts, near, likely, solved = 4, 1e-4, 1e-6, 1e-14
	if b.rank() > rotateOrder {
		return nil
	}
	r, steps := &rotation{block: b}, 4*firstSteps<<round
	centre := r.setWalls()
	for start := 0; start < starts && !b.stopped(); start++ {
		r.z, r.cliques, r.margin = dense.New(b.rank()+start*(b.rank()+1)/2, b.rank()), nil, 0
		for k := range r.z.Rows {
			for l := range b.rank() {
				r.z.Set(k, l, (b.random.NormFloat64()+centre[l])/math.Sqrt(float64(r.z.Rows)))
			}
		}
		if r.descend(steps) > near {
			continue
		}
		r.confine()
		var terms []matrix.Term
		value := r.descend(4 * steps)
		b.rotated = b.rotated || value < likely && round%3 != 2
		if value < solved {
			terms = r.leave(steps)
		} else if value < likely && b.accept == nil {
			terms, _ = b.peel(r.vectors(), blurred)
		}
		if terms != nil {
			return terms
		}
	}
	return nil
}

// leave turns a solution into exact terms: from the inside of its face if it can get there, and else from its walls.
func (r *rotation) leave(steps int) []matrix.Term {
	onWalls, finish := r.vectors(), r.bundle
	if r.onClique(matrix.All(r.n)) {
		finish = r.finish
	}
	// The margin to the walls of the cone falls until a rotation keeps it.
	const firstMargin, leastMargin, fall = 1e-2, 1e-6, 20
	for r.margin = firstMargin; r.margin > leastMargin && r.accept == nil; r.margin /= fall {
		if math.Sqrt(r.descend(steps)) < r.margin/100 && math.Sqrt(r.descend(steps)) < r.margin/300 {
			if terms := finish(r.vectors()); terms != nil {
				return terms
			}
		}
	}
	return r.snap(onWalls)
}

// confine gives each vector the maximal clique of its largest entries.
func (r *rotation) confine() {
	r.depth.Mul(r.z, &r.walls)
	for k := range r.z.Rows {
		x, order := r.depth.Row(k), matrix.All(r.n)
		slices.SortFunc(order, func(i, j int) int { return cmp.Compare(x[j], x[i]) })
		r.cliques = append(r.cliques, r.clique(order))
	}
}

// setWalls returns the unit vector in their middle.
func (r *rotation) setWalls() []float64 {
	r.wallsT.Copy(r.factor)
	centre := make([]float64, r.rank())
	for i := range r.n {
		dense.Axpy(1, unit(r.wallsT.Row(i)), centre)
	}
	unit(centre)
	for i := range r.n {
		// What is left across the centre sets the scale of a wall.
		along := dense.Dot(r.wallsT.Row(i), centre)
		const leastAcross = 1e-4 // keeps a wall that lies along the axis from being magnified
		dense.Scale(1/math.Sqrt(max(1-along*along, leastAcross)), r.wallsT.Row(i))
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
	r.depth.Mul(&z, &r.walls)
	for k := range z.Rows {
		row := r.depth.Row(k)
		for i, v := range row {
			if r.cliques == nil || r.cliques[k][i] {
				row[i] = (v - r.margin - math.Abs(v-r.margin)) / 2
			}
		}
	}
	copy(g, r.gradient.Mul(&z, &r.square).Data)
	dense.Axpy(1, r.pushed.Mul(&r.depth, &r.wallsT).Data, g)
	return dense.Dot(r.square.Data, r.square.Data)/4 + dense.Dot(r.depth.Data, r.depth.Data)/2
}

func (r *rotation) descend(steps int) float64 {
	const patience = 100
	count, earlier := 0, math.Inf(1)
	return descent.Smooth{Value: r.value, Done: func(value float64) bool {
		count++
		if count%patience != 0 {
			return value < reached
		}
		flat := value > 0.999*earlier
		earlier = value
		return flat || r.stopped()
	}}.Minimize(r.z.Data, steps)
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
	return merged(rows, faint)
}

// finish makes a Z with positive vectors exact. All but rank of them are rounded within the
// range, and subtracted. The others come from peeling the rest at their dual basis.
func (r *rotation) finish(vectors [][]float64) []matrix.Term {
	var zs [][]float64
	for _, x := range vectors {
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
			if t, ok := rational.Peel(r.a, r.functional(z, bits)); ok {
				share := new(big.Rat).SetFloat64(dense.Dot(z, z))
				t.Weight.Mul(t.Weight, share)
				t.Weight, _ = new(big.Float).SetPrec(uint(bits + 4)).SetRat(t.Weight).Rat(nil)
				terms = append(terms, t)
			}
		}
		rest, positive := rational.Less(r.a, terms...), true
		for k := 0; k < len(core) && positive && !r.stopped(); k++ {
			t, ok := rational.Peel(rest, r.functional(mat.Col(nil, k, &dual), bits))
			positive = ok && t.Values.InOrthant()
			if positive {
				terms, rest = append(terms, t), rational.Less(rest, t)
			}
		}
		if rest.Bits() == 0 && !slices.ContainsFunc(terms, func(t matrix.Term) bool { return !t.Values.InOrthant() }) {
			return terms
		}
	}
	return nil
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
