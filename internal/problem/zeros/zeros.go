// Package zeros says what the minimal zeros of a copositive matrix imply: how large its face of the cone is, and what can be taken from it.
package zeros

import (
	"cmp"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// A Face is the smallest one of the cone that holds a matrix.
type Face struct {
	Dimension int
	// Lowerable lists the entries (i, j) with j ≤ i that can be lowered, from 0.
	Lowerable [][2]int
	// ByPSD says that a nonzero semidefinite matrix can be taken away.
	ByPSD bool
}

// Sort puts zeros in the order of their supports, the short ones first.
func Sort(zeros []matrix.Term) {
	slices.SortFunc(zeros, func(u, v matrix.Term) int { return cmp.Or(len(u.Index)-len(v.Index), slices.Compare(u.Index, v.Index)) })
}

// FaceOf returns that of a copositive matrix with the given minimal zeros, or nil if it is stopped.
//
// The face spans the symmetric B with (Bu)_k = 0 for each zero u and each k with (Au)_k = 0 (Dickinson and Hildebrand). The
// entry (i, j) cannot be lowered if some u has u_i + u_j > 0 and (Au)_i = (Au)_j = 0, and nothing semidefinite if the zeros span all (Hildebrand).
func FaceOf(a *matrix.Sym, zeros []matrix.Term, stopped func() bool) *Face {
	n := a.Order()
	vectors, flat, held := make([]rational.Equation, len(zeros)), make([][]rational.Equation, n), make([]bool, matrix.Packed(n, 0))
	for z, u := range zeros {
		vectors[z] = rational.Equation{Index: u.Index, Values: u.Values}
		for k := range n {
			if _, inside := slices.BinarySearch(u.Index, k); !inside && a.RowDot(k, u.Index, u.Values).Sign() != 0 {
				continue
			}
			flat[k] = append(flat[k], vectors[z])
			for _, i := range u.Index {
				held[matrix.Packed(i, k)] = true
			}
		}
		if stopped() {
			return nil
		}
	}
	var equations []rational.Equation
	for k, own := range flat {
		if len(own) > n {
			own = rational.Spanning(own, n, n, stopped)
		}
		for _, u := range own {
			q := rational.Equation{Values: u.Values}
			for _, i := range u.Index {
				q.Index = append(q.Index, matrix.Packed(i, k))
			}
			equations = append(equations, q)
		}
	}
	// A itself meets the equations.
	rank := len(rational.Spanning(equations, len(held), len(held)-min(a.Bits(), 1), stopped))
	f := &Face{Dimension: len(held) - rank, ByPSD: len(rational.Spanning(vectors, n, n, stopped)) < n, Lowerable: [][2]int{}}
	for i := range n {
		for j := range i + 1 {
			if !held[matrix.Packed(i, j)] {
				f.Lowerable = append(f.Lowerable, [2]int{i, j})
			}
		}
	}
	if stopped() {
		return nil
	}
	return f
}
