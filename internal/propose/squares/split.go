package squares

import (
	"math"

	"copos/internal/propose/dense"
	"copos/internal/trusted/polynomial"
)

const (
	relaxation = 1.6
	// The cone is moved in by firstFloor/(1 + step)^floorPower, so that an iterate is soon strictly inside.
	firstFloor, floorPower = 0.02, 1.5
	// keptShare of the floor is left for the rounding.
	keptShare = 1.0 / 8
	// Within a face the two projections must agree to faceShare of the floor.
	faceShare = 0.05
)

func (p *Program) floor() float64 { return firstFloor / math.Pow(float64(1+p.steps), floorPower) }

// Run takes up to so many steps. It returns squares with the denominator of their matrices once they hold exactly, and else nil.
func (p *Program) Run(steps int, stopped func() bool) *Squares {
	for ; steps > 0 && !stopped() && !p.Hopeless(); steps-- {
		floor := p.floor()
		p.steps++
		p.meet()
		if !p.narrowed() && p.inside(keptShare*floor) {
			if s := p.round(keptShare*floor, stopped); s != nil {
				return s
			}
		}
		gap := 0.0
		for _, b := range p.blocks {
			if stopped() || !p.project(b, floor) {
				return nil
			}
			dense.Axpy(-1, b.y.Data, b.x.Data)
			dense.Axpy(-relaxation, b.x.Data, b.z.Data)
			gap += dense.Dot(b.x.Data, b.x.Data)
		}
		p.gap, p.lastGap = math.Sqrt(gap), p.gap
		// Each try that fails costs an exact elimination, so they grow rare.
		if p.narrowed() && p.gap < faceShare*floor && p.steps >= p.nextTry {
			p.nextTry = 2 * p.steps
			if s := p.round(keptShare*floor, stopped); s != nil {
				return s
			}
		}
	}
	return nil
}

// Hopeless reports whether the two sets seem to lie apart, since the gap between them is wide and has stopped changing.
func (p *Program) Hopeless() bool {
	const wide, still = 1000, 1e-6
	return p.gap > wide*p.floor() && math.Abs(p.gap-p.lastGap) < still*p.gap
}

// meet sets each x. No two monomials share an entry, so each is put right alone.
func (p *Program) meet() {
	copy(p.rest, p.target)
	for _, b := range p.blocks {
		places := b.places
		for i, left := range b.members {
			for j, v := range b.z.Row(i)[:i] {
				p.rest[places[j]] -= 2 * left.weight * b.members[j].weight * v
			}
			p.rest[places[i]] -= left.weight * left.weight * b.z.At(i, i)
			places = places[i+1:]
		}
	}
	for number, norm := range p.norm {
		p.rest[number] /= norm
	}
	for _, b := range p.blocks {
		places := b.places
		b.x.Copy(&b.z)
		for i, left := range b.members {
			for j, v := range b.z.Row(i)[:i+1] {
				b.x.SetSym(i, j, v+p.rest[places[j]]*left.weight*b.members[j].weight)
			}
			places = places[i+1:]
		}
		p.Work += 50 + 6*len(b.places)
	}
}

// inside reports whether each x is definite by the margin.
func (p *Program) inside(margin float64) bool {
	for _, b := range p.blocks {
		if !p.a.Copy(&b.x).Cholesky(-margin) {
			return false
		}
	}
	return true
}

// project sets y to the nearest matrix to 2x − z whose eigenvalues on the face are at least the floor.
func (p *Program) project(b *block, floor float64) bool {
	dense.Axpy(-1, b.z.Data, b.y.Copy(&b.x).Data)
	dense.Axpy(1, b.x.Data, b.y.Data)
	if b.narrow == nil {
		return p.raise(b, &b.y, floor)
	}
	if len(b.narrow.rows) == 0 {
		clear(b.y.Data)
		return true
	}
	q := &b.narrow.frame
	inner := new(dense.Mat).Mul(q, new(dense.Mat).Mul(&b.y, new(dense.Mat).Transpose(q)))
	ok := p.raise(b, inner, floor)
	b.y.MulT(q, new(dense.Mat).Mul(inner, q))
	return ok
}

// raise lifts the eigenvalues of m that are below the floor.
func (p *Program) raise(b *block, m *dense.Mat, floor float64) bool {
	const more = 4
	n := m.Rows
	if n == 1 {
		m.Set(0, 0, max(m.At(0, 0), floor))
		return true
	}
	dense.Scale(-1, p.a.Copy(m).Data)
	if !p.eigen.Reduce(&p.a) {
		return false
	}
	values, rank := p.eigen.Values(b.rank+1), 0
	for ; rank < n && values[rank] > -floor; rank++ {
		if rank+1 == len(values) {
			values = p.eigen.Values(rank + 1 + more + rank/2)
		}
	}
	b.rank = rank
	p.Work += 2000 + 300*n + n*n*(n/20+6) + rank*n*(n/2+60)
	if rank == 0 {
		return true
	}
	p.eigen.Vectors(rank, &p.v)
	for k, value := range values[:rank] {
		dense.Scale(math.Sqrt(value+floor), p.v.Row(k))
	}
	dense.Axpy(1, p.a.MulTSym(&p.v, &p.v).Data, m.Data)
	return true
}

// size returns the logarithm of what turns a weighted member into that of the exact form, beside its mirror.
func (p *Program) size(m member) float64 {
	return math.Log2(m.weight) + (p.land.Level-math.Log2(p.scale)-m.size)/2
}

func (p *Program) narrowed() bool { return p.blocks[0].narrow != nil }

// basis returns that of a block, as polynomials.
func (b *block) basis() (basis []polynomial.Polynomial) {
	for _, row := range b.rows() {
		sum := polynomial.Builder{}
		for k, i := range row.Index {
			sum.Add(b.members[i].half, row.Values[k], one)
		}
		basis = append(basis, sum.Over(one))
	}
	return basis
}
