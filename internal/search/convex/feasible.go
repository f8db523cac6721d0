package convex

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/propose/sparse"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

func exactly(*big.Rat) *big.Rat { return new(big.Rat) }

// linear returns the function Σ slopes[i]·x_i/den.
func linear(slopes map[int]*big.Int, den *big.Int) polyhedral.Quadratic {
	f := polyhedral.Quadratic{Terms: map[[2]int]*big.Int{}, Den: den}
	for i, c := range slopes {
		f.Terms[[2]int{i, polyhedral.Constant}] = c
	}
	return f
}

// Feasible returns a point of a region, with its integers relaxed, or the multipliers that show there is none.
func Feasible(region polyhedral.Region, stopped func() bool) Answer {
	zero := polyhedral.Number(new(big.Rat))
	r := &run{Goal: Goal{Room: func(*big.Rat) *big.Rat { return big.NewRat(1, 1) }, Stopped: stopped}, region: region}
	r.Dual = &Multipliers{Bound: new(big.Rat), Den: big.NewInt(1)}
	r.solve(newModel(region), zero)
	return r.Answer
}

// examine looks for the reason why the method does not converge, and reports whether it has found one.
func (r *run) examine(b *sparse.Barrier) bool {
	const plainlyFeasible = 1e-12
	if r.Point == nil && b.Primal > plainlyFeasible {
		r.stretch()
	}
	if r.Farkas != nil || r.done() {
		return true
	} else if r.Dual != nil {
		return false
	}
	ray := r.descent()
	if ray != nil && r.Point == nil {
		found := Feasible(r.region, r.Stopped)
		r.Point, r.Farkas = found.Point, found.Farkas
	}
	if r.Point != nil {
		r.Ray = ray
	}
	return r.Ray != nil || r.Farkas != nil
}

// stretch minimizes the τ by which all rows must give way, each at a random rate. If that is positive,
// its multipliers are a vertex of those that show infeasibility, and so use few rows.
func (r *run) stretch() {
	const rateBits = 10
	random, one := rand.New(rand.NewPCG(1, 1)), big.NewInt(1)
	elastic := &model{n: r.n + 1, bounds: append(r.bounds[:r.n:r.n], [2]*bound{{value: new(big.Rat), slope: one}})}
	var origin []int
	least := 0
	for item := r.N; item < len(r.source); item++ {
		least = min(least, -r.exp[item]-rateBits)
	}
	for k, given := range r.rows {
		for s, side := range given.sides {
			if item := r.item[r.n+k]; side != nil && item >= 0 {
				rate := big.NewInt(int64(signs[s]) * (1<<rateBits + random.Int64N(1<<rateBits)))
				rate.Lsh(rate, uint(-r.exp[item]-rateBits-least))
				own := row{Affine: polyhedral.Affine{Index: append(slices.Clip(given.Index), r.n), Values: append(slices.Clip(given.Values), rate)}, number: len(origin) + 1}
				own.sides[s], own.factors[s] = side, one
				elastic.rows, origin = append(elastic.rows, own), append(origin, k)
			}
		}
	}
	// Any positive bound is enough.
	tiny := new(big.Rat).SetFrac(one, new(big.Int).Lsh(one, 1<<12))
	helper := &run{Goal: Goal{Room: exactly, Stopped: r.Stopped, Cutoff: tiny}, helper: true, vertex: true}
	helper.solve(elastic, linear(map[int]*big.Int{r.n: one}, one))
	r.Work += helper.Work
	if x := helper.Point; x != nil {
		r.offerPoint(append(x[:r.n:r.n], x[r.n+1]))
	}
	if helper.Dual == nil || helper.Dual.Bound.Sign() <= 0 {
		return
	}
	y := append(matrix.NewVector(len(r.rows)), big.NewInt(1))
	for k, own := range origin {
		y[own].Add(y[own], helper.Dual.y[k])
	}
	if found := r.multipliers(polyhedral.Number(new(big.Rat)), y.Primitive(), nil); found != nil && found.Bound.Sign() > 0 {
		r.Farkas = found
	}
}

// descent returns a ray on which the objective does not bend, and falls, or nil.
func (r *run) descent() matrix.Vector {
	one, zero := big.NewInt(1), new(big.Int)
	cone := &model{n: r.n, bounds: make([][2]*bound, r.n)}
	for i, both := range r.bounds {
		for s, b := range both {
			cone.bounds[i][s] = &bound{value: new(big.Rat), slope: one}
			if b == nil {
				cone.bounds[i][s].value.Mul(big.NewRat(int64(-signs[s]), 1), rational.PowerOfTwo(r.exp[r.item[i]]))
			}
		}
	}
	add := func(a polyhedral.Affine, sides [2]*big.Int) {
		own := row{Affine: a, factors: [2]*big.Int{one, one}}
		for s, side := range sides {
			if side != nil {
				own.sides[s] = zero
			}
		}
		cone.rows = append(cone.rows, own)
	}
	for _, given := range r.rows {
		add(given.Affine, given.sides)
	}
	slopes, bends := map[int]*big.Int{}, make([]polyhedral.Affine, r.n)
	for _, key := range r.keys {
		switch i, j, c := key[0], key[1], r.f.Terms[key]; {
		case i == polyhedral.Constant || c.Sign() == 0:
		case j == polyhedral.Constant:
			slopes[i] = c
		case i == j:
			bends[i] = polyhedral.Affine{Index: append(bends[i].Index, i), Values: append(bends[i].Values, new(big.Int).Lsh(c, 1))}
		default:
			bends[i] = polyhedral.Affine{Index: append(bends[i].Index, j), Values: append(bends[i].Values, c)}
			bends[j] = polyhedral.Affine{Index: append(bends[j].Index, i), Values: append(bends[j].Values, c)}
		}
	}
	for _, a := range bends {
		if a.Index != nil {
			add(a, [2]*big.Int{zero, zero})
		}
	}
	helper := &run{Goal: Goal{Room: func(upper *big.Rat) *big.Rat { return new(big.Rat).Abs(upper) }, Stopped: r.Stopped}, helper: true, vertex: true}
	helper.solve(cone, linear(slopes, r.f.Den))
	r.Work += helper.Work
	if helper.Point == nil || helper.upper.Sign() >= 0 {
		return nil
	}
	return append(helper.Point[:r.n:r.n], zero).Primitive()
}
