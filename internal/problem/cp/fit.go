package cp

import (
	"cmp"
	"math"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/propose/subcone"
	"copos/internal/trusted/matrix"
)

const (
	// firstSteps is the length of a descent in the first round.
	firstSteps = 250
	// descents is their number in a round. New columns come in between.
	descents = 12
	// From descent firstNewton on, each is followed by at most newtonSteps steps of second order.
	firstNewton, newtonSteps = 3, 40
	// The margin shrinks by marginStep, and counts as none below leastMargin.
	marginStep, leastMargin = 12, 1e-12
	// A fit is close once no entry is off by more than tolerance times the margin.
	tolerance = 0.3
	// A descent that leaves more than the share stalled of the value has met its floor.
	stalled = 0.9
)

// A fit minimizes ‖BᵀB − (A − δG)‖² over B ≥ 0, where G is diagonally dominant and has the
// pattern of A. Near zero, A − BᵀB is then dominant too, even after B is rounded.
// Otherwise the residual R = BᵀB − (A − δG) is nearly copositive.
type fit struct {
	*block
	// The rows of b are the vectors of the terms. allowed keeps each on a clique of the pattern.
	b, allowed, target, residual, gradient *dense.Mat
	margin                                 float64
	sparse                                 bool
}

func newFit(b *block) *fit {
	f := &fit{block: b, residual: new(dense.Mat), gradient: new(dense.Mat)}
	f.sparse = !b.onClique(matrix.All(b.n))
	return f
}

// run is one round. It returns a factorization or nil, and may set the separator.
func (f *fit) run(round int) []matrix.Term {
	// On a singular matrix, a fit is good only for a separator or a rough factorization.
	if f.stopped() || f.rank() < f.n && f.accept == nil && (f.places == nil || f.rotated) {
		return nil
	}
	steps := firstSteps << round
	if round%3 == 0 {
		f.start(round, steps)
	}
	for value, k := math.Inf(1), 0; k < descents && !f.stopped(); k++ {
		f.confine()
		before := value
		value = f.descend(steps)
		const newtonReach = 1e-4 // the misfit from which Newton's method is likely to converge
		if k >= firstNewton && value < newtonReach {
			value = f.polish(newtonSteps)
		}
		if f.close() {
			return f.finish()
		}
		low := f.lowPoints()
		if f.separate(low) {
			return nil
		}
		if value > stalled*before && f.margin > 0 && !f.promising() {
			f.aim(f.margin / marginStep)
			value = math.Inf(1)
		}
		f.extend(low)
	}
	return f.snapFit()
}

// start takes random columns, and for a first try at a full pattern the square root of A.
func (f *fit) start(round, steps int) {
	f.b = dense.New(2*f.n+round*f.n/3, f.n)
	for k := range f.b.Rows {
		for i := range f.n {
			f.b.Set(k, i, math.Pow(f.random.Float64(), 3)/math.Sqrt(float64(f.b.Rows)))
		}
	}
	spectrum, err := subcone.Spectral(f.scaled)
	if err != nil {
		spectrum = subcone.Basis{P: dense.New(f.n, 1), Lambda: []float64{0}}
	}
	values, vectors := spectrum.Lambda, new(dense.Mat).Transpose(spectrum.P)
	if round == 0 && !f.sparse {
		dense.Scale(0.1, f.b.Data)
		for k, v := range values {
			for i := range f.n {
				dense.Axpy(math.Sqrt(max(v, 0))*vectors.At(k, i), vectors.Row(k), f.b.Row(i))
			}
		}
		for i, v := range f.b.Data {
			f.b.Data[i] = max(v, 0)
		}
	}
	least := slices.Min(values) / float64(8*f.n)
	for _, v := range f.scaled.Data {
		if v > 0 {
			least = min(least, v/4)
		}
	}
	f.aim(least)
	if f.sparse {
		f.allowAll()
		f.descend(4 * steps)
	}
}

// aim sets the margin δ.
func (f *fit) aim(margin float64) {
	if margin < leastMargin || f.rank() < f.n || f.accept != nil {
		margin = 0
	}
	f.margin, f.target = margin, new(dense.Mat).Copy(f.scaled)
	for i := range f.n {
		row := f.target.Row(i)
		for j := range row {
			if f.a.Sign(i, j) > 0 {
				row[j] -= margin
				row[i] -= (1 + 2*tolerance) * margin
			}
		}
	}
}

func (f *fit) value(x, g []float64) float64 {
	b := dense.Mat{Rows: f.b.Rows, Cols: f.b.Cols, Stride: f.b.Stride, Data: x}
	dense.Axpy(-1, f.target.Data, f.residual.MulT(&b, &b).Data)
	copy(g, f.gradient.Mul(&b, f.residual).Data)
	return dense.Dot(f.residual.Data, f.residual.Data) / 4
}

func (f *fit) close() bool {
	return max(slices.Max(f.residual.Data), -slices.Min(f.residual.Data)) < max(tolerance*f.margin, f.enough)
}

// descend leaves the residual and the gradient of the new B, and returns its value.
func (f *fit) descend(steps int) float64 {
	near := math.Pow(float64(f.n)*tolerance*f.margin, 2)
	done := func(value float64) bool { return value < near && f.close() || f.stopped() }
	descent.Smooth{Value: f.value, Allowed: f.allowed.Data, Done: done}.Minimize(f.b.Data, steps)
	value := f.value(f.b.Data, f.gradient.Data)
	away := new(dense.Mat).MulT(f.b, f.b)
	dense.Axpy(-1, f.scaled.Data, away.Data)
	f.distance = min(f.distance, math.Sqrt(dense.Dot(away.Data, away.Data)/dense.Dot(f.scaled.Data, f.scaled.Data)))
	if f.Progress != nil && f.places != nil {
		f.Progress(f.distance)
	}
	return value
}

// confine gives each vector a maximal clique: its largest entries, and then those that would grow.
func (f *fit) confine() {
	if !f.sparse {
		f.allowAll()
		return
	}
	f.gradient.Mul(f.b, f.residual.MulT(f.b, f.b))
	dense.Axpy(-1, new(dense.Mat).Mul(f.b, f.target).Data, f.gradient.Data)
	f.allowed = dense.New(f.b.Rows, f.n)
	for k := range f.b.Rows {
		x, g, order := f.b.Row(k), f.gradient.Row(k), matrix.All(f.n)
		slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(x[j], x[i]), cmp.Compare(g[i], g[j])) })
		for i, allowed := range f.clique(order) {
			if allowed {
				f.allowed.Set(k, i, 1)
			} else {
				x[i] = 0
			}
		}
	}
}

func (f *fit) allowAll() {
	f.allowed = dense.FromRows(slices.Repeat([][]float64{slices.Repeat([]float64{1}, f.n)}, f.b.Rows), f.n)
}

// extend adds the points at which the residual is negative, and gives up vectors that have died.
func (f *fit) extend(low []point) {
	const dead = 1e-14
	var rows [][]float64
	for k := range f.b.Rows {
		if x := f.b.Row(k); dense.Dot(x, x) > dead {
			rows = append(rows, x)
		}
	}
	rows = merged(rows, faint)
	slices.SortFunc(rows, func(x, y []float64) int { return cmp.Compare(dense.Dot(y, y), dense.Dot(x, x)) })
	rows = rows[:min(len(rows), 7*f.n)]
	for _, p := range low {
		dense.Scale(math.Sqrt(-p.value/float64(len(low)))/dense.Dot(p.x, p.x), p.x)
		rows = append(rows, p.x)
	}
	f.b = dense.FromRows(rows, f.n)
}

// merged replaces vectors within the given angle by one with about the same xxᵀ in all.
func merged(rows [][]float64, angle float64) (kept [][]float64) {
	parallel := math.Cos(angle)
	for _, x := range rows {
		size := dense.Dot(x, x)
		k := slices.IndexFunc(kept, func(y []float64) bool { return dense.Dot(x, y) > parallel*math.Sqrt(size*dense.Dot(y, y)) })
		if k < 0 {
			kept = append(kept, slices.Clone(x))
			continue
		}
		other := dense.Dot(kept[k], kept[k])
		dense.Scale(math.Sqrt(other/(size+other)), kept[k])
		dense.Axpy(math.Sqrt(size/(size+other)), x, kept[k])
	}
	return kept
}

// finish rounds B, as coarsely as leaves a dominant rest.
func (f *fit) finish() []matrix.Term {
	if f.accept != nil {
		return f.accept(f.vectors())
	}
	return f.roundOff(f.vectors(), -math.Ilogb(f.margin), dense.Rounded(slices.Repeat([]float64{1}, f.n), f.exp, 0))
}

func (f *fit) vectors() (rows [][]float64) {
	for k := range f.b.Rows {
		rows = append(rows, f.b.Row(k))
	}
	return rows
}

// snapFit looks for exact terms among the vectors of a fit without a margin, since A may lie on the boundary.
func (f *fit) snapFit() []matrix.Term {
	const near = 1e-7
	if f.stopped() || f.n > rotateOrder || f.accept != nil {
		return nil
	}
	bare := *f
	bare.b = new(dense.Mat).Copy(f.b)
	bare.aim(0)
	bare.confine()
	bare.descend(4 * firstSteps)
	value := bare.polish(2 * newtonSteps)
	bare.extend(nil)
	if value <= near*near {
		if terms := f.snap(bare.vectors()); terms != nil {
			return terms
		}
	}
	if value > near {
		return nil
	}
	return f.fromRatios(bare.vectors())
}
