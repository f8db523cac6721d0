package decide_test

import (
	"bytes"
	"context"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"copos/internal/family"
	"copos/internal/problem/decide"
	"copos/internal/problem/stqp"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// proved searches in runs of the given work, and returns the result and its certificate once both checkers accept that.
func proved(t *testing.T, a *matrix.Sym, work int64) (decide.Result, string) {
	t.Helper()
	var steps, text bytes.Buffer
	f := decide.Auto.Start()
	for !f.Decided() {
		if err := decide.Auto.Run(context.Background(), a, f, pool.Config{Proof: &steps, MaxWork: work}); err != nil {
			t.Fatal(err)
		}
	}
	r, err := decide.Conclude(a, f)
	if err != nil || r.Certificate(a).Write(&text, &steps) != nil {
		t.Fatal(err)
	}
	if _, err := check.Verify(a, bytes.NewReader(text.Bytes())); err != nil {
		t.Fatal(err)
	}
	source, proof := filepath.Join(t.TempDir(), "a"), filepath.Join(t.TempDir(), "proof")
	if os.WriteFile(source, []byte(oracle.Text(a)), 0o600) != nil || os.WriteFile(proof, text.Bytes(), 0o600) != nil {
		t.Fatal("the files were not written")
	}
	if text.Len() < 50_000 {
		if out, err := exec.Command("python3", "-B", "../../../testdata/check.py", source, proof).Output(); err != nil {
			t.Fatalf("check.py: %s", out)
		}
	}
	return r, text.String()
}

// moved returns a with some entries changed.
func moved(a *matrix.Sym, by func(i, j int) *big.Rat) *matrix.Sym {
	return rational.FromRats(a.Order(), func(i, j int) *big.Rat { return new(big.Rat).Add(a.At(i, j), by(i, j)) })
}

func TestOneCoverClosesAWideZero(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		a, _ := family.PlantedZero(40, 14+4*int(seed), seed)
		r, text := proved(t, family.Scramble(a, seed), int64(seed%2))
		if r.Claim != check.CopositiveWithZero || strings.Count(text, "\ncover") != 1 || strings.Contains(text, "\npivot") {
			t.Errorf("seed %d: %s after %d iterations", seed, r.Claim, r.Iterations)
		}
		for sign, want := range map[int64]check.Claim{1: check.StrictlyCopositive, -1: check.NotCopositive} {
			if r, text := proved(t, rational.Shift(a, big.NewRat(sign, 3e17)), 0); r.Claim != want || strings.Contains(text, "\npivot") {
				t.Errorf("seed %d: got %s, want %s", seed, r.Claim, want)
			}
		}
	}
}

func TestAKernelIsEliminatedAndWitnessesLift(t *testing.T) {
	t.Parallel()
	lifted := 0
	for seed := range uint64(6) {
		a := family.HiddenHorn(30, 15, seed)
		r, text := proved(t, a, 0)
		if r.Claim != check.CopositiveWithZero || !strings.Contains(text, "\npeel ") {
			t.Fatalf("seed %d: %s", seed, r.Claim)
		}
		// Less of the entries off the zero's support leaves the zero in the kernel, and in the end makes a witness.
		for shift := 12; shift > 0; shift -= 2 {
			less := moved(a, func(i, j int) *big.Rat {
				if i == j && r.Vector[i].Sign() == 0 {
					return new(big.Rat).Mul(a.At(i, i), new(big.Rat).Neg(rational.PowerOfTwo(-shift)))
				}
				return new(big.Rat)
			})
			if got, _ := proved(t, less, 0); got.Claim == check.NotCopositive {
				lifted++
				break
			}
		}
	}
	if lifted < 6 {
		t.Errorf("only %d witnesses", lifted)
	}
}

func TestRaisedEntriesAreLoweredAgain(t *testing.T) {
	t.Parallel()
	for seed := range uint64(6) {
		r, a := rand.New(rand.NewPCG(seed, 0)), family.Scramble(family.Pena(7), seed).Affine(big.NewRat(1, 3), new(big.Rat))
		raised := moved(a, func(i, j int) *big.Rat {
			if seed%2 == 0 {
				return big.NewRat(r.Int64N(9), 1e18)
			} else if (i == j) == (seed == 5) && a.Sign(i, j) > 0 && r.IntN(4) == 0 {
				return new(big.Rat).Mul(a.At(i, j), big.NewRat(1e12, 1))
			}
			return new(big.Rat)
		})
		if got, text := proved(t, raised, 0); got.Verdict() != decide.Copositive || !strings.Contains(text, "\nlower ") || got.Version != 3 {
			t.Errorf("seed %d: %s in version %d", seed, got.Claim, got.Version)
		}
	}
	// Here the dust alone makes the matrix copositive.
	const n = 17
	dusty := moved(matrix.FromInt64(n, func(i, j int) int64 { return map[[2]int]int64{{1, 0}: -1}[[2]int{i, j}] }), func(i, j int) *big.Rat {
		if i == j && i > 0 {
			return big.NewRat(1e18, 1)
		}
		return big.NewRat(1, 1e17)
	})
	if got, text := proved(t, dusty, 0); got.Verdict() != decide.Copositive || strings.Contains(text, "\nlower ") {
		t.Errorf("got %s", got.Claim)
	}
}

func TestABoundResumesAtTheLimitOnWork(t *testing.T) {
	t.Parallel()
	a := family.RandomSPN(80, 1)
	whole, _ := proved(t, a, 0)
	if pieces, text := proved(t, a, 1); pieces.Claim != whole.Claim || !strings.Contains(text, "\nlater") {
		t.Errorf("got %s, want %s", pieces.Claim, whole.Claim)
	}
}

func TestAGraphMatrixWithNoiseOnTheBoundary(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		r, graph := rand.New(rand.NewPCG(seed, 0)), family.RandomGraph(50, 0.4, seed)
		noisy := moved(graph.Affine(big.NewRat(-1, 1), big.NewRat(1, 1)), func(int, int) *big.Rat { return big.NewRat(r.Int64N(2001)-1000, 1e8) })
		least, err := stqp.Minimize(context.Background(), noisy, stqp.Config{Algorithm: decide.Auto})
		if err != nil {
			t.Fatal(err)
		}
		if got, text := proved(t, rational.Shift(noisy, new(big.Rat).Neg(least.Upper)), 0); got.Claim != check.CopositiveWithZero || !strings.Contains(text, "\nshrink ") {
			t.Errorf("seed %d: %s", seed, got.Claim)
		}
	}
}

// kin returns matrices that differ from a only in form, or by a trace, and whether each is strictly copositive where a has a zero.
func kin(a *matrix.Sym, seed uint64) map[*matrix.Sym]bool {
	r, n := rand.New(rand.NewPCG(seed, 1)), a.Order()
	index := append(matrix.All(n), r.IntN(n), r.IntN(n))
	trace := func(bits int, where func(i, j int) bool) *matrix.Sym {
		return moved(a, func(i, j int) *big.Rat {
			if !where(i, j) {
				return new(big.Rat)
			}
			size := new(big.Rat).Mul(new(big.Rat).Abs(a.At(i, j)), rational.PowerOfTwo(-bits))
			return size.Mul(size, big.NewRat(1+r.Int64N(9), 7))
		})
	}
	return map[*matrix.Sym]bool{
		family.Scramble(rational.FromRats(len(index), func(i, j int) *big.Rat { return a.At(index[i], index[j]) }), seed): false,
		trace(100, func(i, j int) bool { return i == j }):                                                                 true,
		rational.Shift(a, big.NewRat(1, 1000)):                                                                            true,
		trace(44, func(int, int) bool { return true }):                                                                    true,
	}
}

func TestTheKinOfAWideZeroKeepItsShortCut(t *testing.T) {
	t.Parallel()
	const seed = 1
	for _, a := range []*matrix.Sym{family.HiddenHorn(28, 14, seed), family.Hildebrand(15, seed)} {
		for b, strict := range kin(a, seed) {
			r, text := proved(t, b, 0)
			if r.Verdict() != decide.Copositive || (r.Claim == check.CopositiveWithZero) == strict || r.Iterations > 40 || strings.Contains(text, "\nmerge ") == strict {
				t.Errorf("seed %d, order %d: %s after %d iterations", seed, b.Order(), r.Claim, r.Iterations)
			}
			if r, _ := proved(t, moved(b, func(i, j int) *big.Rat { return new(big.Rat).Mul(new(big.Rat).Abs(b.At(i, j)), big.NewRat(-1, 1e9)) }), 0); r.Claim != check.NotCopositive {
				t.Errorf("seed %d, order %d, lowered: %s", seed, b.Order(), r.Claim)
			}
		}
	}
}

// Horn's matrix beside a wide kernel leaves a complement on the boundary, which only exact eliminations keep.
func TestAKernelBesideOtherZerosIsEliminated(t *testing.T) {
	t.Parallel()
	const support, n = 14, 19
	horn := family.Horn(5)
	// The form is Horn's in the last variables, plus the squares of x_k − x_(k+1) + x_last/8 and of their differences.
	a := rational.FromRats(n, func(i, j int) *big.Rat {
		weight := func(k, i int) int64 { return map[int]int64{k: 8, k + 1: -8, n - 1: 1}[i] }
		sum := new(big.Rat)
		for k := range support - 1 {
			change := func(i int) int64 { return weight(k, i) - weight((k+1)%(support-1), i) }
			sum.Add(sum, big.NewRat(weight(k, i)*weight(k, j)+change(i)*change(j), 64))
		}
		if j >= support {
			sum.Add(sum, horn.At(i-support, j-support))
		}
		return sum
	})
	if r, text := proved(t, a, 0); r.Claim != check.CopositiveWithZero || strings.Contains(text, "\npeel ") {
		t.Errorf("got %s", r.Claim)
	}
}
