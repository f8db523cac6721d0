package squares

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
	"copos/internal/trusted/tableau"
)

// Squares are the step gram, and Strength that of the step close after it.
type Squares struct {
	Den      *big.Int
	Grams    []polynomial.Gram
	Strength tableau.Strength
}

// A rounding holds the entries of all matrices as integers over one denominator, and the equations that they must meet.
type rounding struct {
	*Program
	bits, least int
	guess       matrix.Vector
	equations   []rational.Equation
}

// solution returns the matrix of a block in its basis, and the logarithms of the scales of its rows.
func (p *Program) solution(b *block) (*dense.Mat, []float64) {
	if f := b.narrow; f != nil && len(f.rows) == 0 {
		return nil, nil
	} else if f != nil {
		return new(dense.Mat).Mul(&f.dual, new(dense.Mat).Mul(&b.y, new(dense.Mat).Transpose(&f.dual))), f.sizes
	}
	sizes := make([]float64, len(b.members))
	for k, m := range b.members {
		sizes[k] = p.size(m)
	}
	return &b.x, sizes
}

// round makes exact the matrices, whose eigenvalues are above the margin. It returns nil unless they then hold.
func (p *Program) round(margin float64, stopped func() bool) *Squares {
	const spareBits, mostBits, longestCorrection = 14, 52, 1 << 16
	r := rounding{Program: p, bits: min(spareBits-math.Ilogb(margin), mostBits), equations: make([]rational.Equation, len(p.target))}
	solutions, sizes := make([]*dense.Mat, len(p.blocks)), make([][]float64, len(p.blocks))
	for k, b := range p.blocks {
		solutions[k], sizes[k] = p.solution(b)
		for _, size := range sizes[k] {
			r.least = min(r.least, int(math.Floor(size)))
		}
	}
	den := new(big.Int).Lsh(one, uint(r.bits-2*r.least))
	for k, b := range p.blocks {
		r.add(b, solutions[k], sizes[k])
	}
	r.complete(den)
	p.Work += 3000 * len(r.guess)
	x := rational.Correct(r.equations, r.guess, longestCorrection+den.BitLen()+p.form.P.Bits(), stopped)
	if x == nil {
		return nil
	}
	s := &Squares{Den: den.Mul(den, x[len(r.guess)])}
	rest := p.form.Multiple(s.Den)
	for k, b := range p.blocks {
		order := len(sizes[k])
		g := polynomial.Gram{Factor: b.factor, Basis: b.basis(), G: matrix.FromInts(order, nil, func(i, j int, _ *big.Int) *big.Int { return x[matrix.Packed(i, j)] })}
		x = x[matrix.Packed(order, 0):]
		// A single monomial is left to the step close.
		if order == 0 || len(b.members) == 1 {
			continue
		} else if stopped() || !g.Holds(p.form.Free) {
			return nil
		}
		g.SubtractFrom(rest)
		s.Grams = append(s.Grams, g)
	}
	if s.Strength = p.form.Rest(rest).Plain(); s.Strength == tableau.Fails {
		return nil
	}
	return s
}

// add rounds the entries of a block, and gives each to the equations of its monomials.
func (r *rounding) add(b *block, solution *dense.Mat, sizes []float64) {
	rows, exp, fractions := b.rows(), make([]int, len(sizes)), make([]float64, len(sizes))
	for k, size := range sizes {
		exp[k] = int(math.Floor(size))
		fractions[k] = math.Exp2(size - float64(exp[k]))
	}
	for k, left := range rows {
		for l, right := range rows[:k+1] {
			entry := dense.Nearest(solution.At(k, l)*fractions[k]*fractions[l], r.bits)
			for c, i := range left.Index {
				for d, j := range right.Index {
					value := new(big.Int).Mul(left.Values[c], right.Values[d])
					r.use(b.places[matrix.Packed(i, j)], value.Lsh(value, uint(min(k-l, 1))), sizes[k]+sizes[l])
				}
			}
			r.guess = append(r.guess, entry.Lsh(entry, uint(exp[k]+exp[l]-2*r.least)))
		}
	}
}

// use adds a multiple of the next entry to an equation. Its size is still a logarithm.
func (r *rounding) use(number int32, value *big.Int, size float64) {
	q := &r.equations[number]
	if last := len(q.Index) - 1; last >= 0 && q.Index[last] == len(r.guess) {
		if q.Values[last].Add(q.Values[last], value).Sign() == 0 {
			q.Index, q.Values, q.Sizes = q.Index[:last], q.Values[:last], q.Sizes[:last]
		}
		return
	}
	q.Index, q.Values, q.Sizes = append(q.Index, len(r.guess)), append(q.Values, value), append(q.Sizes, size)
}

// complete gives the equations their sizes and right sides. Without zeros, each power of one variable keeps a unit, for a strict proof.
func (r *rounding) complete(den *big.Int) {
	for number := range r.equations {
		q := &r.equations[number]
		q.Right = new(big.Int)
		for k, v := range q.Values {
			q.Sizes[k] += math.Log2(math.Abs(dense.Float(v, -v.BitLen()))) + float64(v.BitLen())
		}
		largest := slices.Max(append(q.Sizes, math.Inf(-1)))
		for k, v := range q.Values {
			q.Sizes[k] = float64(v.Sign()) * math.Exp2(q.Sizes[k]-largest)
		}
	}
	for k, m := range r.land.Monomials {
		right := r.equations[r.numbers[k]].Right
		right.Mul(r.form.P.Terms[m], den)
		if first := []rune(m)[0]; !r.narrowed() && m == polynomial.Power(int(first), r.land.Degree) {
			right.Sub(right, one)
		}
	}
}
