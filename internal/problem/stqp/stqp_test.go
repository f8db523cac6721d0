package stqp

import (
	"bytes"
	"context"
	"math/big"
	"path/filepath"
	"testing"
	"time"

	"pgregory.net/rapid"

	"copos/internal/family"
	"copos/internal/format/safefile"
	"copos/internal/problem/decide"
	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

func spool(t *testing.T) *safefile.Spool {
	s, err := safefile.NewSpool(filepath.Join(t.TempDir(), "proof"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func verify(t rapid.TB, a *matrix.Sym, c *record.Certificate, steps *safefile.Spool) {
	t.Helper()
	var text bytes.Buffer
	if err := c.Write(&text, steps.Head(steps.Size())); err != nil {
		t.Fatal(err)
	}
	if _, err := check.Verify(a, &text); err != nil {
		t.Fatalf("%v\n%s", err, oracle.Text(a))
	}
}

func TestMinimizeAgreesWithEnumeration(t *testing.T) {
	steps := spool(t)
	oracle.Check(t, func(t *rapid.T, seed uint64) {
		q := family.Scramble(oracle.Matrix(seed, 7), seed).Affine(big.NewRat(1-int64(seed%3/2*2), 1), big.NewRat(int64(seed%5), 3))
		want := oracle.Minimum(q)
		for algorithm, limit := range map[decide.Algorithm]int64{decide.Auto: 0, "1.2": 100} {
			r, err := Minimize(context.Background(), q, Config{Algorithm: algorithm, Threads: 2, MaxIterations: limit, Steps: steps})
			if err != nil || r.Lower.Cmp(want) > 0 || r.Upper.Cmp(want) < 0 || algorithm == decide.Auto && !r.Optimal() || normalized(q, r.Point).Cmp(r.Upper) != 0 {
				t.Fatalf("algorithm %s: got %v to %v (%v), want %v for\n%s", algorithm, r.Lower, r.Upper, err, want, oracle.Text(q))
			}
			if r.Optimal() {
				shifted := rational.Shift(q, new(big.Rat).Neg(want))
				verify(t, shifted, &record.Certificate{Matrix: shifted, Claim: check.CopositiveWithZero, Vector: r.Point}, steps)
			}
		}
	})
}

func TestStationaryNeverRises(t *testing.T) {
	oracle.Check(t, func(t *rapid.T, seed uint64) {
		q := oracle.Matrix(seed, 6)
		x := matrix.NewVector(q.Order())
		for i, v := range x {
			v.SetUint64(1 + seed>>(3*i)%5)
		}
		s := stationary(q, x)
		image, support := rational.Apply(q, s), s.Support()
		for _, i := range support {
			if !s.InOrthant() || normalized(q, s).Cmp(normalized(q, x)) > 0 || image[i].Cmp(image[support[0]]) != 0 {
				t.Fatalf("%v is no stationary point below %v for\n%s", s, x, oracle.Text(q))
			}
		}
	})
}

func TestPlantedMinimum(t *testing.T) {
	a, _ := family.PlantedZero(20, 10, 3)
	r, err := Minimize(t.Context(), rational.Shift(a, whole(-10)), Config{Algorithm: decide.Auto})
	if err != nil || !r.Optimal() || r.Upper.Cmp(whole(-10)) != 0 {
		t.Errorf("got %v to %v (%v), want -10", r.Lower, r.Upper, err)
	}
}

func cliqueNumber(graph *matrix.Sym, candidates []int) (best int) {
	for k, v := range candidates {
		var next []int
		for _, u := range candidates[:k] {
			if graph.Sign(u, v) != 0 {
				next = append(next, u)
			}
		}
		best = max(best, 1+cliqueNumber(graph, next))
	}
	return best
}

func TestCliqueAgreesWithEnumeration(t *testing.T) {
	steps := spool(t)
	oracle.Check(t, func(t *rapid.T, seed uint64) {
		for _, c := range []struct {
			algorithm decide.Algorithm
			order     uint64
			limit     int64
		}{{decide.Auto, 70, 0}, {decide.Auto, 70, 3}, {"1.4", 8, 0}} {
			graph := family.RandomGraph(1+int(seed%c.order), float64(seed>>8%7)/10, seed)
			steps.Reset()
			r, err := Clique(context.Background(), graph, Config{Algorithm: c.algorithm, Threads: 2, MaxIterations: c.limit, Steps: steps})
			want := cliqueNumber(graph, matrix.All(graph.Order()))
			if err != nil || cliqueNumber(graph, r.Clique) != len(r.Clique) || r.Upper < want || c.limit == 0 && r.Upper != len(r.Clique) {
				t.Fatalf("algorithm %s: got %v and at most %d (%v), want %d", c.algorithm, r.Clique, r.Upper, err, want)
			}
			if c.limit == 0 {
				verify(t, graph, r.Certificate(graph), steps)
			}
		}
	})
}

func TestConcentrateFindsAClique(t *testing.T) {
	for seed := range uint64(50) {
		graph, x := family.RandomGraph(12, 0.7, seed), matrix.NewVector(12)
		for _, v := range x {
			v.SetInt64(1)
		}
		density := normalized(graph, x)
		clique := concentrate(graph, x)
		if k := int64(len(clique)); cliqueNumber(graph, clique) != len(clique) || big.NewRat(k-1, k).Cmp(density) < 0 {
			t.Fatalf("seed %d: %v is no clique, or too small for the density %v", seed, clique, density)
		}
	}
}

// With a timeout that has long passed as a guide, the lookout runs beside the search from its start.
func TestLookoutKeepsTheMinimum(t *testing.T) {
	for seed := range uint64(5) {
		q := family.RandomQP(70, 0.7, seed)
		want, err := Minimize(context.Background(), q, Config{Algorithm: decide.Auto, Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		for _, iterations := range []int64{0, 300} {
			got, err := Minimize(context.Background(), q, Config{Algorithm: decide.Auto, Threads: 2, Timeout: time.Millisecond, MaxIterations: iterations})
			if err != nil || got.Lower.Cmp(want.Lower) > 0 || got.Upper.Cmp(want.Upper) < 0 || iterations == 0 && !got.Optimal() {
				t.Errorf("seed %d: %v to %v for the minimum %v: %v", seed, got.Lower, got.Upper, want.Lower, err)
			}
		}
	}
}
