package subcone

import (
	"context"
	"fmt"
	"math"
	"slices"

	"copos/internal/propose/clp"
	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
)

// Program is one of the paper's three LPs:
//
//	maximize α subject to [Σ ω·Π]_ij ≥ α for i ≤ j, ω_kk ≤ λ_k, and ω_kl ≤ 0 for k < l.
type Program int

// G sums over the p_k·p_kᵀ, Fp over the SD basis of type I, and Fpm over types I and II.
const (
	G Program = iota
	Fp
	Fpm
)

// An Element of an SD basis is Π = (p_K + Sign·p_L)(p_K + Sign·p_L)ᵀ/4.
type Element struct {
	K, L int
	Sign float64
}

// Elements returns the terms of the program at order n, with Π₊(p_k, p_k) first.
func (p Program) Elements(n int) []Element {
	var elements []Element
	for k := range n {
		elements = append(elements, Element{k, k, 1})
	}
	for _, sign := range []float64{1, -1}[:p] {
		for l := range n {
			for k := range l {
				elements = append(elements, Element{k, l, sign})
			}
		}
	}
	return elements
}

// maxBytes is the memory beyond which an LP is refused.
const maxBytes = 4 << 30

// TooLargeError refuses an LP that would not fit in memory.
type TooLargeError struct {
	Order int
	Bytes float64
}

func (e *TooLargeError) Error() string {
	return fmt.Sprintf("at order %d this LP needs about %.0f GiB, and the limit is %d GiB. "+
		"Use `copos test --algorithm=auto` or `copos member --cone=SPN`, which need no LP, or --cone=Fpm --solver=auto, which seldom does",
		e.Order, math.Ceil(e.Bytes/(1<<30)), maxBytes>>30)
}

// Check reports whether the program can be solved here, at order n.
func (p Program) Check(n int) error {
	// A coefficient takes 12 bytes, in our copy, CLP's two and its factors.
	const perCoefficient = 4 * 12
	order := float64(n)
	columns := order + float64(p)*order*(order-1)/2
	if bytes := perCoefficient * columns * order * (order + 1) / 2; bytes > maxBytes {
		return &TooLargeError{n, bytes}
	}
	return clp.Available()
}

// A Solution is an optimum of a program.
type Solution struct {
	// Alpha is the least entry of N = Σ ω·Π, computed from ω afresh.
	Alpha float64
	N     *dense.Mat
	// Warm can start the program of a nearby basis.
	Warm clp.Basis
}

// A Solver keeps a CLP model and its buffers from one LP to the next. The zero
// value is ready, and must be closed.
type Solver struct {
	model   *clp.Model
	problem clp.Problem
}

// Close frees the model.
func (s *Solver) Close() {
	if s.model != nil {
		s.model.Close()
	}
}

func (s *Solver) solve(ctx context.Context, warm clp.Basis) (x []float64, basis clp.Basis, err error) {
	if s.model == nil {
		if s.model, err = clp.NewModel(); err != nil {
			return nil, nil, err
		}
	}
	return s.model.Solve(ctx, &s.problem, warm)
}

// Solve solves the program on the basis b.
func (s *Solver) Solve(ctx context.Context, p Program, b Basis, warm clp.Basis) (Solution, error) {
	n := len(b.Lambda)
	elements := p.Elements(n)
	s.begin(matrix.Packed(n, 0), 0)
	// The columns are ω, each in units that make its vector's largest entry 1, and then α.
	v, unit := make([]float64, n), make([]float64, len(elements))
	for c, e := range elements {
		for i := range v {
			v[i] = (b.P.At(i, e.K) + e.Sign*b.P.At(i, e.L)) / 2
			unit[c] = max(unit[c], v[i]*v[i], rounding)
		}
		for i := range v {
			for j := range i + 1 {
				s.add(matrix.Packed(i, j), v[i]*v[j]/unit[c])
			}
		}
		upper := 0.0
		if e.K == e.L {
			upper = b.Lambda[e.K] * unit[c]
		}
		s.endColumn(0, -clp.Infinity, upper)
	}
	for row := range s.problem.RowLower {
		s.add(row, -1)
	}
	s.endColumn(-1, -clp.Infinity, clp.Infinity)
	x, basis, err := s.solve(ctx, warm)
	if err != nil {
		return Solution{}, err
	}
	w := dense.New(n, n)
	for c, e := range elements {
		quarter := min(x[c], s.problem.ColumnUpper[c]) / unit[c] / 4
		w.Set(e.K, e.K, w.At(e.K, e.K)+quarter)
		w.Set(e.L, e.L, w.At(e.L, e.L)+quarter)
		w.Set(e.K, e.L, w.At(e.K, e.L)+e.Sign*quarter)
		w.Set(e.L, e.K, w.At(e.L, e.K)+e.Sign*quarter)
	}
	solution := Solution{N: b.Congruent(w), Warm: basis}
	solution.Alpha = Least(solution.N)
	return solution, nil
}

// Least returns the least entry of m.
func Least(m *dense.Mat) float64 {
	least := math.Inf(1)
	for i := range m.Rows {
		least = min(least, slices.Min(m.Row(i)))
	}
	return least
}

// begin starts a problem whose rows are all at least lower.
func (s *Solver) begin(rows int, lower float64) {
	p := &s.problem
	p.Start, p.Index, p.Value = append(p.Start[:0], 0), p.Index[:0], p.Value[:0]
	p.Objective, p.ColumnLower, p.ColumnUpper = p.Objective[:0], p.ColumnLower[:0], p.ColumnUpper[:0]
	p.RowLower, p.RowUpper = slices.Repeat([]float64{lower}, rows), slices.Repeat([]float64{clp.Infinity}, rows)
}

func (s *Solver) add(row int, value float64) {
	const noise = 1e-14
	if math.Abs(value) > noise {
		s.problem.Index, s.problem.Value = append(s.problem.Index, int32(row)), append(s.problem.Value, value)
	}
}

func (s *Solver) endColumn(objective, lower, upper float64) {
	p := &s.problem
	p.Start, p.Objective = append(p.Start, int32(len(p.Index))), append(p.Objective, objective)
	p.ColumnLower, p.ColumnUpper = append(p.ColumnLower, lower), append(p.ColumnUpper, upper)
}
