// Package subcone holds the paper's LP-based subcones of S⁺+N. Given A = PΛPᵀ, each
// proposes in floating point a nonnegative N with A − N semidefinite.
//
// basis.go finds P and Λ, lp.go solves (LP), (LP)⁺ and (LP)^± over the SD bases,
// splitting.go reaches (LP)^± without a simplex method, and bomze.go is the cone L.
package subcone

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
)

// rounding is the relative size below which a computed entry may be zero.
const rounding = 1e-9

// A Basis writes a matrix as P·Diag(Lambda)·Pᵀ.
type Basis struct {
	P      *dense.Mat
	Lambda []float64
}

// Float returns 2^(2·exp[0]) times the numerators of a, with entries below 4.
func Float(a *matrix.Sym) (m *dense.Mat, exp []int) {
	exp = dense.Uniform(a)
	return new(dense.Mat).Load(a, exp), exp
}

func general(a *dense.Mat) *mat.Dense {
	g := mat.NewDense(a.Rows, a.Cols, nil)
	for i := range a.Rows {
		g.SetRow(i, a.Row(i))
	}
	return g
}

// Spectral returns the orthogonal basis of eigenvectors, by increasing eigenvalue.
// (LP)⁺ depends on their signs, so the first entries that are not zero are made
// positive and negative in turn. Equal signs would identify fewer large matrices.
func Spectral(a *dense.Mat) (Basis, error) {
	n := a.Rows
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, general(a).RawMatrix().Data), true) {
		return Basis{}, errors.New("the eigendecomposition did not converge")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	b := Basis{dense.New(n, n), eigen.Values(nil)}
	for k := range n {
		sign := 0.0
		for i := range n {
			v := vectors.At(i, k)
			if sign == 0 && math.Abs(v) > rounding {
				sign = math.Copysign(1, v) * float64(1-k%2*2)
			}
			b.P.Set(i, k, sign*v)
		}
	}
	return b, nil
}

// Distinct reports whether the eigenvalues of a Spectral basis lie clearly apart.
func (b Basis) Distinct() bool {
	const gap = 1e-7
	norm := max(-b.Lambda[0], b.Lambda[len(b.Lambda)-1])
	for k, v := range b.Lambda[1:] {
		if v-b.Lambda[k] <= gap*norm {
			return false
		}
	}
	return true
}

// LDL returns a basis from symmetric elimination. Each step takes the largest
// diagonal entry as its pivot, or e_i ± e_j where an entry A_ij is far larger.
func LDL(a *dense.Mat) Basis {
	const dominance = 2
	n, rest := a.Rows, new(dense.Mat).Copy(a)
	b := Basis{dense.New(n, n), make([]float64, n)}
	unused := matrix.All(n)
	for k := range n {
		i, j, best := unused[0], -1, 0.0
		for p := range n {
			for q, v := range rest.Row(p)[:p+1] {
				if size := math.Abs(v); p == q && size > best {
					i, j, best = p, -1, size
				} else if size/dominance > best {
					i, j, best = p, q, size/dominance
				}
			}
		}
		column := slices.Clone(rest.Row(i))
		switch {
		case best < rounding*rounding:
			b.P.Set(unused[0], k, 1)
			unused = unused[1:]
			continue
		case j < 0:
			b.Lambda[k] = column[i]
		default:
			sign := math.Copysign(1, column[j]*(column[i]+rest.At(j, j)))
			dense.Axpy(sign, rest.Row(j), column)
			b.Lambda[k] = column[i] + sign*column[j]
		}
		unused = slices.Delete(unused, max(slices.Index(unused, i), 0), max(slices.Index(unused, i), 0)+1)
		for p, v := range column {
			b.P.Set(p, k, v/b.Lambda[k])
			dense.Axpy(-v/b.Lambda[k], column, rest.Row(p))
		}
	}
	return b
}

// Given returns the basis with the user's P, after checking that it diagonalizes a.
func Given(a, p *dense.Mat) (Basis, error) {
	const slack = 1e-3 // admits a P that was printed to four decimals
	if p.Rows != a.Rows {
		return Basis{}, fmt.Errorf("the basis has order %d, and the matrix %d", p.Rows, a.Rows)
	}
	// The lengths of the columns matter to (LP)⁺ and (LP)^±, so they stay.
	var inverse, lambda mat.Dense
	if err := inverse.Inverse(general(p)); err != nil {
		return Basis{}, errors.New("the basis is singular")
	}
	lambda.Product(&inverse, general(a), inverse.T())
	b, norm := Basis{P: p}, mat.Norm(&lambda, math.Inf(1))
	for i := range a.Rows {
		b.Lambda = append(b.Lambda, lambda.At(i, i))
		for j := range i {
			if !(math.Abs(lambda.At(i, j)) <= slack*norm) {
				return Basis{}, fmt.Errorf("the basis does not diagonalize the matrix: A = P*D*P' needs a D that is not zero at (%d, %d)", i+1, j+1)
			}
		}
	}
	return b, nil
}

// Congruent returns P·W·Pᵀ.
func (b Basis) Congruent(w *dense.Mat) *dense.Mat {
	return new(dense.Mat).Mul(new(dense.Mat).Mul(b.P, w), new(dense.Mat).Transpose(b.P))
}

// diagonal returns P·Diag(f(Λ))·Pᵀ.
func (b Basis) diagonal(f func(float64) float64) *dense.Mat {
	w := dense.New(len(b.Lambda), len(b.Lambda))
	for k, v := range b.Lambda {
		w.Set(k, k, f(v))
	}
	return b.Congruent(w)
}

// Trace returns the trace of PΛPᵀ.
func (b Basis) Trace() (trace float64) {
	for i := range b.P.Rows {
		for k, v := range b.P.Row(i) {
			trace += b.Lambda[k] * v * v
		}
	}
	return trace
}
