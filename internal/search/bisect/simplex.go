package bisect

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/clp"
	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// A simplex is a piece of the standard simplex, with its vertices in V.
type simplex struct {
	// m is a positive multiple of VᵀAV.
	m *matrix.Sym
	// p is VᵀP for the eigenvectors P of A, in Algorithm 2.
	p *dense.Mat
	// warm is the optimal basis of the parent's hatted LP, which differs from
	// this one's in the rows of a single vertex.
	warm clp.Basis
}

// half returns the simplex with vertex i moved to the midpoint of i and j.
func (s *simplex) half(i, j int) *simplex {
	h := &simplex{m: s.m.Bisect(i, j), warm: s.warm}
	if s.p != nil {
		h.p = averageRows(new(dense.Mat).Copy(s.p), i, j)
	}
	return h
}

// averageRows replaces row i of m by the mean of rows i and j.
func averageRows(m *dense.Mat, i, j int) *dense.Mat {
	dense.Axpy(1, m.Row(j), m.Row(i))
	dense.Scale(0.5, m.Row(i))
	return m
}

// vertex returns a positive multiple of vertex k of the simplex at the end of path.
func vertex(order int, path []int, k int) matrix.Vector {
	x := rational.Unit(order, k)
	var moved big.Int
	for step := len(path) - 2; step >= 0; step -= 2 {
		i, j := path[step], path[step+1]
		moved.Set(x[i])
		for _, v := range x {
			v.Lsh(v, 1)
		}
		x[i].Set(&moved)
		x[j].Add(x[j], &moved)
	}
	return x.Primitive()
}

// freeLevels, times the order, is the number of unconstrained levels in a round.
const freeLevels = 8

// edge chooses the edge to bisect at the end of path, from the entries m of VᵀAV.
//
// Among the negative edges it takes the one whose two rows of m lie farthest
// apart, which alone need not shrink the simplex. So the levels come in rounds,
// and in the last n − 1 levels of each round only vertices that have not yet
// moved in those levels may take part. That makes diameters go to zero, as
// docs/method.md shows.
func edge(m *dense.Mat, path []int) (i, j int) {
	n := m.Rows
	free := freeLevels * n
	candidates := matrix.All(n)
	for back := len(path)/2%(free+n-1) - free; back > 0; back-- {
		moved := path[len(path)-2*back]
		candidates = slices.DeleteFunc(candidates, func(v int) bool { return v == moved })
	}
	i, j, best := candidates[0], candidates[1], math.Inf(1)
	for k, p := range candidates {
		for _, q := range candidates[:k] {
			score := m.At(p, q)
			if score < 0 {
				score = 0
				for l, v := range m.Row(p) {
					score -= (v - m.At(q, l)) * (v - m.At(q, l))
				}
			}
			if score < best {
				i, j, best = p, q, score
			}
		}
	}
	// The half that keeps the lower vertex comes first.
	if m.At(i, i) < m.At(j, j) {
		return j, i
	}
	return i, j
}
