package facet

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// nearZero is the value of the scaled cost whose sign floating point cannot tell.
const nearZero = 1e-10

const (
	// rootStarts is the number of random starts at the root.
	rootStarts = 24
	// A start is lifted into the cone by liftFactor times what it lacks, and by inset of its length.
	liftFactor, inset = 1.001, 1e-6
	// A form whose rate along a ray is below level counts as zero on it. A point is moved inwards from leastInset on until it is feasible.
	level, leastInset = 1e-8, 1e-12
)

// A low is the end of a descent: a point, and the forms that are held at zero there.
type low struct {
	y     []float64
	held  []int
	value float64
}

// hunt descends from the centre, and at the root from random points too. It returns the lowest end.
func (e *explorer) hunt(v *view) low {
	if v == nil || v.centre == nil {
		return low{}
	}
	starts := [][]float64{v.centre}
	for k := 0; e.Estimate == unknown && k < min(v.q.Cols, rootStarts); k++ {
		y := slices.Clone(v.centre)
		for c := range y {
			y[c] += e.random.NormFloat64() * math.Sqrt(dense.Dot(v.centre, v.centre))
		}
		starts = append(starts, y)
	}
	return e.descend(v, starts)
}

// descend starts as near to each point as is feasible, and offers the lowest end if it may matter.
func (e *explorer) descend(v *view, starts [][]float64) low {
	best, inner := low{value: math.Inf(1)}, v.q.Times(v.centre)
	for _, start := range starts {
		if e.turn.Stopped() {
			return low{}
		}
		lift := 0.0
		for k, value := range v.q.Times(start) {
			lift = max(lift, -value/inner[k])
		}
		y := slices.Clone(start)
		dense.Axpy(liftFactor*lift+inset*math.Sqrt(dense.Dot(y, y)/dense.Dot(v.centre, v.centre)), v.centre, y)
		e.walk.From(v.q, v.cost, v.normal, y, true)
		e.turn.Spend(v.q.Rows * v.q.Cols * v.q.Cols)
		y = slices.Clone(e.walk.Y())
		if e.walk.Ray {
			e.offerRay(v, y, e.walk.Direction())
		} else if value := dense.Dot(y, v.cost.Times(y)); value < best.value {
			best = low{y, nil, value}
			for _, k := range e.walk.Held() {
				best.held = append(best.held, v.forms[k])
			}
		}
	}
	if best.y == nil {
		return best
	}
	threshold := 0.0
	if v.t != nil {
		threshold = v.offset(e.book.Entries().Upper)
	}
	doubt := nearZero * dense.Dot(best.y, best.y)
	if best.value < threshold-doubt || best.value < threshold+doubt && !e.hasSlack() && e.valley().X == nil {
		e.settle(v, best, best.value < threshold-doubt)
	}
	return best
}

// face returns the node with the given forms zero.
func face(n *polyhedral.Node, forms []int) *polyhedral.Node {
	for _, k := range slices.SortedStableFunc(slices.Values(forms), func(k, l int) int { return len(n.Forms[k].Support) - len(n.Forms[l].Support) }) {
		n = n.Restrict(n.Forms[k])
	}
	return n
}

// settle offers exact points near a low: for a clear witness short ones, and else the stationary point of its face.
func (e *explorer) settle(v *view, l low, clear bool) {
	near, sub := v.exact(l.y), face(e.node, l.held)
	for bits := 2; v.t == nil && clear && bits < 100 && !e.turn.Stopped(); bits *= 2 {
		e.offer(rational.Project(sub, near, bits))
	}
	if e.turn.Stopped() || e.offer(e.stationary(sub, near)) || e.offer(rational.Project(sub, near, 60)) {
		return
	}
	for share := leastInset; share < 1; share *= 1000 {
		y := slices.Clone(l.y)
		dense.Axpy(share/dense.Dot(v.normal, v.centre), v.centre, y)
		if e.offer(v.exact(y)) {
			return
		}
	}
}

// stationary returns a stationary point of q in L, where t is 1 or else a coordinate is.
// Along a flat direction it keeps a coordinate of the given point.
func (e *explorer) stationary(n *polyhedral.Node, near polyhedral.Supported) polyhedral.Supported {
	anchor := n.Length - 1
	if !e.hasT() && len(near.Support) > 0 {
		anchor = slices.MaxFunc(near.Support, func(i, j int) int { return near.X[i].CmpAbs(near.X[j]) })
	}
	for len(n.Basis) > 0 && !e.turn.Stopped() && near.X[anchor].Sign() != 0 {
		gram, size := n.Gram(e.q), len(n.Basis)
		rows := make([]matrix.Vector, size)
		for a, z := range n.Basis {
			rows[a] = matrix.NewVector(size + 1)
			for b := range size {
				rows[a][b].Set(gram.Num(a, b, rows[a][b]))
			}
			rows[a][size].Set(z.X[anchor])
		}
		x := rational.InBasis(n, matrix.Kernel(rows, size+1))
		if x.X[anchor].Sign()*near.X[anchor].Sign() < 0 {
			x = x.Negated()
		}
		if x.X[anchor].Sign() != 0 || len(x.Support) == 0 {
			return x
		}
		ratio := rational.Simplest(new(big.Rat).SetFrac(near.X[x.Support[0]], near.X[anchor]), big.NewRat(1, 1e9))
		h := matrix.NewVector(n.Length)
		h[x.Support[0]], h[anchor] = ratio.Denom(), new(big.Int).Neg(ratio.Num())
		n = n.Restrict(polyhedral.NewSupported(h))
	}
	return polyhedral.Supported{}
}

// offerRay makes exact a direction along which a descent has found no end.
func (e *explorer) offerRay(v *view, y, direction []float64) {
	var zero []int
	for k, rate := range v.q.Times(direction) {
		if rate < level*math.Sqrt(dense.Dot(direction, direction)) {
			zero = append(zero, v.forms[k])
		}
	}
	near, sub := v.exact(direction), face(e.node, zero)
	y = slices.Clone(y)
	dense.Axpy(level*math.Sqrt(dense.Dot(y, y)/dense.Dot(v.centre, v.centre)), v.centre, y)
	x := v.exact(y)
	for bits := 2; bits < 100 && !e.turn.Stopped(); bits *= 2 {
		d := rational.Project(sub, near, bits)
		if e.offer(d) && !e.turn.Stopped() && e.q.Value(d.X).Sign() == 0 && e.hasT() && d.X[len(d.X)-1].Sign() == 0 && e.root.Contains(x) && x.Dot(d.Image(e.q)).Sign() < 0 {
			e.fall(x, d)
		}
	}
}
