package subcone

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"copos/internal/family"
	"copos/internal/propose/clp"
	"copos/internal/propose/dense"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/matrix"
)

func spectral(t *testing.T, a *matrix.Sym) Basis {
	t.Helper()
	m, _ := Float(a)
	b, err := Spectral(m)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func alpha(t *testing.T, s *Solver, p Program, b Basis) float64 {
	t.Helper()
	solution, err := s.Solve(t.Context(), p, b, nil)
	if err != nil {
		t.Fatal(err)
	}
	return solution.Alpha
}

func TestSizesOfTableOne(t *testing.T) {
	var s Solver
	defer s.Close()
	for n := 1; n <= 8; n++ {
		for p, want := range map[Program][2]int{G: {n + 1, n * (n + 3) / 2}, Fp: {n*(n+1)/2 + 1, n * (n + 1)}, Fpm: {n*n + 1, n * (3*n + 1) / 2}} {
			alpha(t, &s, p, spectral(t, family.RandomSPN(n, 1)))
			got := [2]int{len(s.problem.Objective), len(s.problem.RowLower)}
			for _, upper := range s.problem.ColumnUpper {
				if upper != clp.Infinity {
					got[1]++
				}
			}
			if got != want {
				t.Errorf("program %d at order %d has %v variables and constraints, want %v", p, n, got, want)
			}
		}
	}
}

func TestBothSDBasesSpanTheSymmetricMatrices(t *testing.T) {
	const n = 5
	p := spectral(t, family.RandomSPN(n, 2)).P
	for _, sign := range []float64{1, -1} {
		var entries []float64
		for _, e := range Fpm.Elements(n) {
			for i := 0; i < n && (e.K == e.L || e.Sign == sign); i++ {
				for j := range i + 1 {
					entries = append(entries, (p.At(i, e.K)+e.Sign*p.At(i, e.L))*(p.At(j, e.K)+e.Sign*p.At(j, e.L)))
				}
			}
		}
		if c := mat.Cond(mat.NewDense(n*(n+1)/2, n*(n+1)/2, entries), 2); c > 1e3 {
			t.Errorf("the basis with sign %v has condition %g", sign, c)
		}
	}
}

func TestOptimaAreNested(t *testing.T) {
	var s Solver
	defer s.Close()
	for seed := range uint64(60) {
		a := family.RandomSPN(2+int(seed%9), seed)
		if seed%2 == 0 {
			a = oracle.Matrix(seed, 6)
		}
		b := spectral(t, a)
		g, fp, fpm := alpha(t, &s, G, b), alpha(t, &s, Fp, b), alpha(t, &s, Fpm, b)
		if g > fp+1e-8 || fp > fpm+1e-8 {
			t.Errorf("seed %d: α* is %g, %g and %g", seed, g, fp, fpm)
		}
		if n := Splitting(b, 200, func() bool { return false }); n != nil && fpm < Least(n)-1e-8 || n == nil && fpm > 0.01 {
			t.Errorf("seed %d: splitting disagrees with α* = %g", seed, fpm)
		}
	}
}

func TestLDLRebuildsTheMatrix(t *testing.T) {
	for seed := range uint64(200) {
		a := oracle.Matrix(seed, 6)
		if seed%2 == 0 {
			a = family.RandomGraph(6, 0.5, seed) // a zero diagonal
		}
		m, _ := Float(a)
		if back := LDL(m).diagonal(func(v float64) float64 { return v }); floats.Distance(back.Data, m.Data, math.Inf(1)) > 1e-12 {
			t.Fatalf("seed %d: PΛPᵀ is not A", seed)
		}
	}
}

func TestRefusals(t *testing.T) {
	if _, ok := errors.AsType[*TooLargeError](Fpm.Check(200)); !ok {
		t.Error("(LP)± of order 200 is not refused")
	}
	m, _ := Float(family.Horn(5))
	if _, err := Given(m, dense.New(5, 5)); err == nil {
		t.Error("a singular basis is accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var s Solver
	defer s.Close()
	if _, err := s.Solve(ctx, Fpm, spectral(t, family.RandomSPN(20, 1)), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled solve returns %v", err)
	}
}
