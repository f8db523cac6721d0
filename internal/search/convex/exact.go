package convex

import (
	"math"
	"math/big"

	"copos/internal/propose/rational"
	"copos/internal/propose/sparse"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A guess is an iterate on its way to exact numbers. Its unknowns are the variables, and then the multipliers of the rows.
// Some are pinned, and linear equations settle as many of the others as they must. The rest keep their rounded values.
type guess struct {
	*scaled
	stopped func() bool
	// held is the side that holds of each variable and row, from 1, or 0.
	held []int
	// values are over den, and weights say how far each can move, in its own scale.
	values  matrix.Vector
	den     *big.Int
	pinned  []bool
	weights []float64
	// mostBits bounds the numbers of a solution.
	mostBits int
}

// newGuess rounds an iterate to so many bits after the point. On the face, the sides that seem to hold are made to.
func (s *scaled) newGuess(b *sparse.Barrier, onFace bool, bits int, stopped func() bool) *guess {
	size := len(s.item)
	g := &guess{scaled: s, stopped: stopped, held: make([]int, size), values: matrix.NewVector(size), pinned: make([]bool, size), weights: make([]float64, size)}
	slack, price := make([]float64, len(s.source)), make([]float64, len(s.source))
	for i := range slack {
		slack[i] = 1
	}
	for k, side := range s.Sides {
		unknown := s.unknown(int(side.Item))
		if onFace && b.Trend[k] < 0 && (g.held[unknown] == 0 || b.Slack[k].Hi < slack[side.Item]) {
			g.held[unknown] = 1 + int(1-side.Sign)/2
		}
		slack[side.Item], price[side.Item] = min(slack[side.Item], b.Slack[k].Hi), max(price[side.Item], b.Price[k].Hi)
	}
	shift, own := 0, big.NewInt(1)
	for item := range s.source {
		shift = max(shift, bits-s.scale(item))
	}
	for i := range s.n {
		if v := g.pin(i); v != nil {
			matrix.LCM(own, v.Denom())
		}
	}
	g.den = new(big.Int).Lsh(own, uint(shift))
	for u, item := range s.item {
		var value sparse.Wide
		weight := 1.0
		switch {
		case u < s.n && g.pin(u) != nil:
			g.pinned[u] = true
			g.values[u].Mul(g.values[u].Quo(g.den, g.pin(u).Denom()), g.pin(u).Num())
			continue
		case u < s.n:
			value, weight = b.X[item], slack[item]
		case item < 0 || onFace && g.held[u] == 0 && !s.Equal[item]:
			g.pinned[u] = true
			continue
		case s.Equal[item]:
			value = b.Y[item]
		default:
			value, weight = b.Y[item], min(price[item], 1)
		}
		rounded := value.Round(bits)
		g.values[u], g.weights[u] = rounded.Mul(rounded.Lsh(rounded, uint(shift-bits+s.scale(item))), own), weight
	}
	return g
}

// unknown returns that of an item, and scale the exponent that takes the item's variable or multiplier to it.
func (s *scaled) unknown(item int) int {
	if item < s.N {
		return s.source[item]
	}
	return s.n + s.source[item]
}

func (s *scaled) scale(item int) int {
	if item < s.N {
		return s.exp[item]
	}
	return s.exp[item] - s.cost
}

// pin returns the value that a variable must have, or nil.
func (g *guess) pin(i int) *big.Rat {
	if g.held[i] > 0 {
		return g.bounds[i][g.held[i]-1].value
	} else if g.item[i] < 0 {
		return g.bounds[i][0].value
	}
	return nil
}

// An equation is being put together. Its terms in pinned unknowns go to the right side, which is over den.
type equation struct {
	rational.Equation
	exps []int
}

func (g *guess) newEquation(right *big.Int) *equation {
	return &equation{Equation: rational.Equation{Right: new(big.Int).Mul(right, g.den)}}
}

func (g *guess) add(q *equation, u int, v *big.Int) {
	if g.pinned[u] {
		q.Right.Sub(q.Right, new(big.Int).Mul(v, g.values[u]))
		return
	}
	size := sparse.FromInt(v, -v.BitLen()).Hi * g.weights[u]
	q.Index, q.Values, q.Sizes, q.exps = append(q.Index, u), append(q.Values, v), append(q.Sizes, size), append(q.exps, v.BitLen()+g.scale(g.item[u]))
}

func (q *equation) finished() rational.Equation {
	top := math.MinInt32
	for _, e := range q.exps {
		top = max(top, e)
	}
	for k, e := range q.exps {
		q.Sizes[k] = math.Ldexp(q.Sizes[k], e-top)
	}
	return q.Equation
}

// feasibility returns the equations of the rows that hold.
func (g *guess) feasibility() (equations []rational.Equation) {
	for k, r := range g.rows {
		if side := g.held[g.n+k]; side > 0 || r.equal() {
			q := g.newEquation(r.sides[max(side-1, 0)])
			for l, i := range r.Index {
				g.add(q, i, r.Values[l])
			}
			equations = append(equations, q.finished())
		}
	}
	return equations
}

// stationarity returns the equation of each wanted variable: the slope of the objective is that of the multiples of the rows.
func (g *guess) stationarity(wanted func(i int) bool) (equations []rational.Equation) {
	all, zero := make([]*equation, g.n), new(big.Int)
	for i := range all {
		if c := g.f.Terms[[2]int{i, polyhedral.Constant}]; !g.pinned[i] && wanted(i) && c != nil {
			all[i] = g.newEquation(new(big.Int).Neg(c))
		} else if !g.pinned[i] && wanted(i) {
			all[i] = g.newEquation(zero)
		}
	}
	for _, key := range g.keys {
		switch i, j, c := key[0], key[1], g.f.Terms[key]; {
		case j == polyhedral.Constant || c.Sign() == 0:
		case i == j && all[i] != nil:
			g.add(all[i], i, new(big.Int).Lsh(c, 1))
		default:
			for _, pair := range [2][2]int{{i, j}, {j, i}} {
				if all[pair[0]] != nil {
					g.add(all[pair[0]], pair[1], c)
				}
			}
		}
	}
	minus := new(big.Int).Neg(g.f.Den)
	for k, r := range g.rows {
		for l := 0; l < len(r.Index) && !g.pinned[g.n+k]; l++ {
			if q := all[r.Index[l]]; q != nil {
				g.add(q, g.n+k, new(big.Int).Mul(r.Values[l], minus))
			}
		}
	}
	for _, q := range all {
		if q != nil {
			equations = append(equations, q.finished())
		}
	}
	return equations
}

// solve returns the variables and the multipliers that meet the equations, each followed by their denominator, or nil.
func (g *guess) solve(equations []rational.Equation) (x, y matrix.Vector) {
	return g.over(rational.Correct(equations, g.values, g.mostBits, g.stopped))
}

// over takes a solution apart in that way.
func (g *guess) over(z matrix.Vector) (x, y matrix.Vector) {
	if z == nil {
		return nil, nil
	}
	den := z[len(z)-1].Mul(z[len(z)-1], g.den)
	return append(z[:g.n:g.n], den), z[g.n:]
}

// coupled reports whether the objective bends in a variable that is not pinned, so that the point and the multipliers depend on each other.
func (g *guess) coupled() bool {
	for item, d := range g.Diagonal {
		if d.Hi != 0 && !g.pinned[g.source[item]] {
			return true
		}
	}
	return false
}
