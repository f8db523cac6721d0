package cp_test

import (
	"context"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"copos/internal/family"
	"copos/internal/format/safefile"
	"copos/internal/problem/cp"
	"copos/internal/problem/member"
	"copos/internal/propose/rational"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// decide returns the verdict on a, after the checker has accepted its certificate.
func decide(t rapid.TB, a *matrix.Sym, tolerance *big.Rat) member.Verdict {
	t.Helper()
	require := func(err error) {
		if err != nil {
			t.Fatalf("%v on\n%s", err, oracle.Text(a))
		}
	}
	steps, err := safefile.NewSpool(filepath.Join(os.TempDir(), "steps"))
	require(err)
	defer steps.Close()
	r, err := member.Test(context.Background(), a, member.Options{Cone: member.CP, Tolerance: tolerance, CP: cp.Config{Steps: steps}})
	require(err)
	if r.Verdict == member.NotIdentified {
		return r.Verdict
	}

	var text strings.Builder
	require(r.Certificate.Write(&text, steps.Head(steps.Size())))
	statement, err := check.Verify(a, strings.NewReader(text.String()))
	require(err)
	if (statement.Claim == check.InCP) != (r.Verdict == member.Member) {
		t.Fatalf("the verdict %s has the claim %s", r.Verdict, statement.Claim)
	}
	return r.Verdict
}

// agrees checks the verdict on each case against the truth, and that at most one in fifty is not identified.
func agrees(t *testing.T, draw func(r *rand.Rand) (a *matrix.Sym, isMember bool)) {
	t.Parallel()
	counts := map[member.Verdict]int{}
	oracle.Check(t, func(t *rapid.T, seed uint64) {
		a, isMember := draw(rand.New(rand.NewPCG(seed, 0)))
		verdict := decide(t, a, nil)
		counts[verdict]++
		if verdict != member.NotIdentified && (verdict == member.Member) != isMember {
			t.Fatalf("%s:\n%s", verdict, oracle.Text(a))
		}
	})
	t.Log(counts)
	if 49*counts[member.NotIdentified] > counts[member.Member]+counts[member.NotMember] {
		t.Errorf("too few are identified: %v", counts)
	}
}

func semidefinite(a *matrix.Sym) bool {
	class, _ := a.Definiteness()
	return class != matrix.Indefinite
}

func TestNoGramMatrixIsRefused(t *testing.T) {
	agrees(t, func(r *rand.Rand) (*matrix.Sym, bool) {
		n := 1 + r.IntN(10)
		return family.Gram(n, 1+r.IntN(2*n), min(1, 0.2+r.Float64()), r.Uint64()), true
	})
}

func TestAgreesWithDNNUpToOrder4(t *testing.T) {
	agrees(t, func(r *rand.Rand) (*matrix.Sym, bool) {
		n, size := 2+r.IntN(3), []int64{4, 12, 1000}[r.IntN(3)]
		a := matrix.FromInt64(n, func(int, int) int64 { return 0 })
		for range 1 + r.IntN(n+1) {
			x := matrix.NewVector(n)
			for _, v := range x {
				v.SetInt64(r.Int64N(size) - size/4)
			}
			a = a.Minus(rational.Outer(x).Affine(big.NewRat(-1, 1), new(big.Rat)))
		}
		a = rational.Shift(a, big.NewRat(-r.Int64N(4)/3, 1))
		return a, a.Nonnegative() && semidefinite(a)
	})
}

func TestAgreesWithTheComparisonMatrixWithoutTriangles(t *testing.T) {
	agrees(t, func(r *rand.Rand) (*matrix.Sym, bool) {
		// The edges join neighbouring classes of a 5-cycle.
		n := 5 + r.IntN(6)
		edges := matrix.FromInt64(n, func(i, j int) int64 {
			if d := (i - j) % 5; (d == 1 || d == 4) && (i < 5 || r.IntN(3) == 0) {
				return 6 + r.Int64N(4)
			}
			return 0
		})
		a := matrix.FromInt64(n, func(i, j int) int64 {
			if i != j {
				return edges.Small()[matrix.Packed(i, j)]
			}
			return max(1, edges.RowDot(i, matrix.All(n), slices.Repeat(matrix.Vector{big.NewInt(1)}, n)).Int64()-2+r.Int64N(4))
		})
		return a, semidefinite(a.Minus(edges).Minus(edges))
	})
}

func TestGeneratedNonMembers(t *testing.T) {
	for n := 5; n <= 20; n += 3 {
		a := family.OutsideCP(n, uint64(n))
		if !a.Nonnegative() || !semidefinite(a) || decide(t, a, nil) != member.NotMember {
			t.Errorf("order %d:\n%s", n, oracle.Text(a))
		}
	}
}

func TestBoundaryMembers(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		for _, a := range []*matrix.Sym{family.Gram(20, 10, 0.5, seed), family.Gram(30, 5, 1, seed), family.Gram(24, 48, 0.15, seed)} {
			if got := decide(t, a, nil); got != member.Member {
				t.Errorf("%s:\n%s", got, oracle.Text(a))
			}
		}
	}
}

func TestToleranceReachesTheInterior(t *testing.T) {
	t.Parallel()
	for seed := range uint64(6) {
		// A member of low rank with zeros, rounded to nine decimals.
		exactly := family.Gram(9, 4, 0.6, seed).Small()
		a := matrix.FromInt64(9, func(i, j int) int64 { return exactly[matrix.Packed(i, j)] * 1e9 / 7 }).Over(big.NewInt(1e9))
		if got := decide(t, a, big.NewRat(1, 1e8)); got != member.Member {
			t.Errorf("%s:\n%s", got, oracle.Text(a))
		}
	}
}

func TestAStoppedRunClaimsNoDistance(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	r, err := cp.Test(ctx, family.Gram(20, 10, 1, 1), cp.Config{})
	if err != nil || r.Member || r.Distance != 1 {
		t.Errorf("got %+v, %v", r, err)
	}
}
