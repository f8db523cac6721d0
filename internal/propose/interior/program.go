// Package interior proposes a decomposition A = S + N of a small matrix that is too
// ill-conditioned for float64. It follows the central path of
//
//	maximize t subject to Z = A − N − t·I ⪰ 0 and N_ij ≥ t for i ≠ j
//
// in big floats, by the predictor and corrector of Mehrotra in the HKM direction.
// The dual is a doubly nonnegative X that minimizes ⟨A, X⟩. Where the value is zero,
// the path ends at an S of the largest rank and an N of the largest support, from
// which face.go reads the face of S⁺+N that holds A.
//
// products.go has a method of the same kind in doubles, for the bound on a polyhedral cone.
package interior

import (
	"math/big"

	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
)

// A Path is a point on the central path of a matrix, scaled to a diagonal near 1.
type Path struct {
	arithmetic
	// exp scales row and column i by 2^exp[i].
	exp   []int
	pairs [][2]int
	// The primal point is N on the pairs and then t, with the slacks z and s = N − t.
	y []*big.Float
	z square
	s []*big.Float
	// The dual point is X, and x for the bounds on N.
	big square
	x   []*big.Float
	a   square
}

// NewPath starts at the numerators of a, with floats of the given bits.
func NewPath(a *matrix.Sym, bits uint) *Path {
	n := a.Order()
	p := &Path{arithmetic: arithmetic{bits: bits}, exp: dense.Diagonal(a)}
	p.a, p.big = p.square(n), p.square(n)
	depth := p.number(1)
	for i := range n {
		for j := range n {
			v := p.a[i][j].SetInt(a.Num(i, j, new(big.Int)))
			v.SetMantExp(v, p.exp[i]+p.exp[j])
			depth.Add(depth, new(big.Float).Abs(v))
			if j < i {
				p.pairs = append(p.pairs, [2]int{i, j})
			}
		}
	}
	// N = 0 with a low t, and a multiple of I + E, are both strictly feasible.
	m := len(p.pairs)
	unit := p.number(1)
	unit.Quo(unit, p.number(float64(2*n+2*m)))
	p.y, p.s, p.x = p.vector(m+1), p.vector(m), p.vector(m)
	p.y[m].Neg(depth)
	p.z = p.movedSquare(p.a, p.a, p.number(0))
	for i, row := range p.big {
		for _, v := range row {
			v.Set(unit)
		}
		row[i].Add(unit, unit)
		p.z[i][i].Add(p.z[i][i], depth)
	}
	for k := range m {
		p.s[k].Set(depth)
		p.x[k].Add(unit, unit)
	}
	return p
}

// Gap returns e where the duality gap is about 2^e.
func (p *Path) Gap() int { return p.gap(p.big, p.x, p.z, p.s).MantExp(nil) }

func (p *Path) gap(big square, x []*big.Float, z square, s []*big.Float) *big.Float {
	sum := p.inner(big, z)
	for k := range x {
		p.addMul(sum, x[k], s[k])
	}
	return sum
}

func (p *Path) inner(x, y square) *big.Float {
	sum := p.number(0)
	for i, row := range x {
		for j, v := range row {
			p.addMul(sum, v, y[i][j])
		}
	}
	return sum
}

// Inside reports whether t > 0, and Outside whether ⟨A, X⟩ < 0, each by more than the gap.
func (p *Path) Inside() bool {
	t := p.y[len(p.pairs)]
	return t.Sign() > 0 && t.MantExp(nil) >= p.Gap()
}

// Outside is described at Inside.
func (p *Path) Outside() bool {
	value := p.inner(p.a, p.big)
	return value.Sign() < 0 && value.MantExp(nil) >= p.Gap()
}

// A direction is a change of all the variables.
type direction struct {
	y, s, x []*big.Float
	z, big  square
}

// Step moves along the path, and reports false if the precision is used up.
func (p *Path) Step() bool {
	// Each step aims at no less than leastShrink of the gap, which keeps it near the path.
	const leastShrink, reach = 1.0 / 64, 0.9
	w := p.inverse(p.z)
	if w == nil {
		return false
	}
	schur := p.schur(w)
	if !p.factor(schur) {
		return false
	}
	gap := p.gap(p.big, p.x, p.z, p.s)
	predictor := p.direction(schur, w, p.number(0), nil)
	primal, dual := p.number(p.longest(p.z, p.s, predictor.z, predictor.s)), p.number(p.longest(p.big, p.x, predictor.big, predictor.x))
	reached := p.gap(p.movedSquare(p.big, predictor.big, dual), p.moved(p.x, predictor.x, dual), p.movedSquare(p.z, predictor.z, primal), p.moved(p.s, predictor.s, primal))
	shrink, _ := reached.Quo(reached, gap).Float64()
	target := p.number(min(max(shrink*shrink, leastShrink), 1) / float64(len(p.z)+len(p.s)))
	d := p.direction(schur, w, target.Mul(target, gap), &predictor)
	primal, dual = p.number(reach*p.longest(p.z, p.s, d.z, d.s)), p.number(reach*p.longest(p.big, p.x, d.big, d.x))
	p.y, p.z, p.s = p.moved(p.y, d.y, primal), p.movedSquare(p.z, d.z, primal), p.moved(p.s, d.s, primal)
	p.big, p.x = p.movedSquare(p.big, d.big, dual), p.moved(p.x, d.x, dual)
	return primal.Sign() > 0 || dual.Sign() > 0
}

// schur returns the lower triangle of the Newton system in y, for W = Z⁻¹.
func (p *Path) schur(w square) square {
	m, x, xw := len(p.pairs), p.big, p.product(p.big, w)
	schur := p.square(m + 1)
	for i := range xw {
		schur[m][m].Add(schur[m][m], xw[i][i])
	}
	for k, pair := range p.pairs {
		i, j := pair[0], pair[1]
		for l, other := range p.pairs[:k+1] {
			u, v, entry := other[0], other[1], schur[k][l]
			p.addMul(entry, x[j][u], w[v][i])
			p.addMul(entry, x[j][v], w[u][i])
			p.addMul(entry, x[i][u], w[v][j])
			p.addMul(entry, x[i][v], w[u][j])
		}
		ratio := p.number(0).Quo(p.x[k], p.s[k])
		schur[k][k].Add(schur[k][k], ratio)
		schur[m][m].Add(schur[m][m], ratio)
		schur[m][k].Sub(schur[m][k].Add(xw[i][j], xw[j][i]), ratio)
	}
	return schur
}

// direction solves for XZ = μ·I and x·s = μ, less the second-order term of the predictor, if there is one.
func (p *Path) direction(schur, w square, mu *big.Float, predictor *direction) direction {
	n, m, minus := len(w), len(p.pairs), p.number(-1)
	// aim is what X and x would become if Z and s stayed.
	aim, aims := p.movedSquare(p.square(n), w, mu), p.vector(m)
	if predictor != nil {
		aim = p.movedSquare(aim, p.product(p.product(predictor.big, predictor.z), w), minus)
	}
	y := p.vector(m + 1)
	y[m].SetInt64(1)
	for k, pair := range p.pairs {
		aims[k].Set(mu)
		if predictor != nil {
			p.subMul(aims[k], predictor.x[k], predictor.s[k])
		}
		aims[k].Quo(aims[k], p.s[k])
		y[k].Sub(y[k].Sub(aims[k], aim[pair[0]][pair[1]]), aim[pair[1]][pair[0]])
		y[m].Sub(y[m], aims[k])
	}
	for i := range n {
		y[m].Sub(y[m], aim[i][i])
	}
	d := direction{y: p.solve(schur, y), z: p.square(n), big: p.square(n), s: p.vector(m), x: p.vector(m)}
	for k, pair := range p.pairs {
		d.z[pair[0]][pair[1]].Neg(y[k])
		d.z[pair[1]][pair[0]].Neg(y[k])
		d.s[k].Sub(y[k], y[m])
		d.x[k].Quo(d.x[k].Mul(p.x[k], d.s[k]), p.s[k])
		d.x[k].Sub(d.x[k].Sub(aims[k], d.x[k]), p.x[k])
	}
	for i := range n {
		d.z[i][i].Neg(y[m])
	}
	aim = p.movedSquare(aim, p.product(p.product(p.big, d.z), w), minus)
	for i, row := range d.big {
		for j, v := range row {
			v.SetMantExp(v.Add(aim[i][j], aim[j][i]), -1)
			v.Sub(v, p.big[i][j])
		}
	}
	return d
}

// longest returns about the longest step, up to a little over 1, that keeps m definite and v positive.
func (p *Path) longest(m square, v []*big.Float, dm square, dv []*big.Float) float64 {
	const most, backOff, least = 1.1, 0.85, 1e-3
	step := most
	for k, d := range dv {
		if d.Sign() < 0 {
			ratio, _ := p.t.Quo(v[k], d).Float64()
			step = min(step, -ratio)
		}
	}
	for ; step > least; step *= backOff {
		if p.factor(p.movedSquare(m, dm, p.number(step))) {
			return step
		}
	}
	return 0
}
