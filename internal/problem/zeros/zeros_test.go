package zeros

import (
	"bytes"
	"flag"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"copos/internal/family"
	"copos/internal/problem/decide"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

var count = flag.Int("matrices", 2000, "the number of seeded matrices")

func never() bool { return false }

// list returns the result of the search and its certificate, which it checks.
func list(t *testing.T, a *matrix.Sym, threads int, strategy pool.Strategy) (decide.Result, string) {
	t.Helper()
	var steps, proof bytes.Buffer
	f := decide.Auto.Start()
	if err := decide.Auto.Run(t.Context(), a, f, pool.Config{List: true, Threads: threads, Strategy: strategy, Proof: &steps}); err != nil {
		t.Fatal(err)
	}
	r, err := decide.ConcludeList(a, f)
	if Sort(r.Zeros); err == nil {
		err = r.Certificate(a).Write(&proof, &steps)
	}
	if err == nil {
		_, err = check.Verify(a, bytes.NewReader(proof.Bytes()))
	}
	if err != nil {
		t.Fatalf("%s%v", oracle.Text(a), err)
	}
	return r, proof.String()
}

// rank is that of some rows, by elimination in fractions.
func rank(rows [][]*big.Rat) (rank int) {
	for k, row := range rows {
		c := slices.IndexFunc(row, func(v *big.Rat) bool { return v.Sign() != 0 })
		if c < 0 {
			continue
		}
		rank++
		for _, other := range rows[k+1:] {
			factor := new(big.Rat).Quo(other[c], row[c])
			for l := c; l < len(row) && factor.Sign() != 0; l++ {
				other[l] = new(big.Rat).Sub(other[l], new(big.Rat).Mul(factor, row[l]))
			}
		}
	}
	return rank
}

// enumerate tries each support of a copositive matrix. It returns the minimal zeros, and the dimension of the face.
func enumerate(a *matrix.Sym) (zeros []matrix.Term, dimension int) {
	n := a.Order()
	var found []int
	var equations [][]*big.Rat
	for mask := 1; mask < 1<<n; mask++ {
		support := slices.DeleteFunc(matrix.All(n), func(i int) bool { return mask>>i&1 == 0 })
		rows := make([]matrix.Vector, len(support))
		for k, i := range support {
			for _, j := range support {
				rows[k] = append(rows[k], new(big.Int).Set(a.Num(i, j, new(big.Int))))
			}
		}
		if slices.ContainsFunc(found, func(m int) bool { return m&mask == m }) {
			continue
		}
		z := matrix.Kernel(rows, len(support))
		if z == nil || !z.InOrthant() || len(z.Support()) < len(z) {
			continue
		}
		found, zeros = append(found, mask), append(zeros, matrix.Term{Index: support, Values: z.Primitive()})
		for k := range n {
			row := slices.Repeat([]*big.Rat{new(big.Rat)}, matrix.Packed(n, 0))
			for l, i := range support {
				row[matrix.Packed(i, k)] = new(big.Rat).SetInt(z[l])
			}
			if a.RowDot(k, support, z).Sign() == 0 {
				equations = append(equations, row)
			}
		}
	}
	Sort(zeros)
	return zeros, matrix.Packed(n, 0) - rank(equations)
}

// degenerate returns a sum of few squares and a sparse nonnegative matrix, or a matrix of −1, 0 and 1.
func degenerate(seed uint64) *matrix.Sym {
	r := rand.New(rand.NewPCG(seed, 2))
	n, factors := 2+r.IntN(8), make([][3]int64, 9)
	for i := range factors {
		for k := range 1 + seed%3 {
			factors[i][k] = r.Int64N(5) - 2
		}
	}
	return matrix.FromInt64(n, func(i, j int) int64 {
		if seed%4 == 3 && i == j {
			return 1
		} else if seed%4 == 3 {
			return []int64{-1, 0, 1, 1, 1}[r.IntN(5)]
		}
		return factors[i][0]*factors[j][0] + factors[i][1]*factors[j][1] + factors[i][2]*factors[j][2] + int64(r.IntN(5)/4*min(i-j, 1))
	})
}

func sameZeros(got, want []matrix.Term) bool {
	return slices.EqualFunc(got, want, func(u, v matrix.Term) bool {
		return slices.Equal(u.Index, v.Index) && slices.Equal(rational.Strings(u.Values), rational.Strings(v.Values))
	})
}

func TestZerosAndDimensionAgreeWithAnEnumeration(t *testing.T) {
	t.Parallel()
	several := 0
	for seed := range uint64(*count) {
		a := degenerate(seed / 2)
		if seed%2 == 0 {
			a = oracle.Matrix(seed, 9)
		}
		r, proof := list(t, a, 1+int(seed%5/4), []pool.Strategy{pool.Adaptive, pool.BoundFirst, pool.PivotsAlone}[seed%3])
		if r.Claim == check.NotCopositive {
			continue
		}
		want, dimension := enumerate(a)
		if face := FaceOf(a, r.Zeros, never); !sameZeros(r.Zeros, want) || face.Dimension != dimension {
			t.Fatalf("%sgot %v and %d, want %v and %d", oracle.Text(a), r.Zeros, face.Dimension, want, dimension)
		}
		if len(want) < 2 {
			continue
		}
		several++
		var short bytes.Buffer
		r.Zeros = slices.Delete(r.Zeros, int(seed)%len(want), int(seed)%len(want)+1)
		_, tree, _ := strings.Cut(strings.TrimSuffix(proof, "end\n"), "node root\n")
		if err := r.Certificate(a).Write(&short, strings.NewReader("node root\n"+tree)); err != nil {
			t.Fatal(err)
		} else if _, err := check.Verify(a, &short); err == nil {
			t.Fatalf("%sa zero can be left out", oracle.Text(a))
		}
	}
	if several < *count/10 {
		t.Errorf("only %d matrices have several zeros", several)
	}
}

func TestScramblingKeepsTheCounts(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		a                *matrix.Sym
		zeros, dimension int
	}{{family.Horn(5), 5, 1}, {family.Horn(21), 21, 169}, {family.HoffmanPereira(21), 21, 1}, {family.Pena(5), -1, -1}, {family.Hildebrand(15, 3), 15, 1}} {
		for seed := range uint64(4) {
			a := c.a
			if seed > 0 {
				a = family.Scramble(a, seed)
			}
			r, _ := list(t, a, 2, pool.Adaptive)
			dimension := FaceOf(a, r.Zeros, never).Dimension
			if c.zeros < 0 {
				c.zeros, c.dimension = len(r.Zeros), dimension
			}
			if len(r.Zeros) != c.zeros || dimension != c.dimension {
				t.Errorf("order %d, seed %d: %d zeros and dimension %d", a.Order(), seed, len(r.Zeros), dimension)
			}
		}
	}
}

func TestWhatCanBeTakenAway(t *testing.T) {
	t.Parallel()
	a := rational.FromRows([][]int64{{1, -1, 2}, {-1, 1, 0}, {2, 0, 1}})
	r, _ := list(t, a, 1, pool.Adaptive)
	if face := FaceOf(a, r.Zeros, never); !face.ByPSD || !slices.Equal(face.Lowerable, [][2]int{{2, 0}, {2, 1}, {2, 2}}) {
		t.Errorf("got %+v", face)
	}
}

func TestARankThatThePrimeHides(t *testing.T) {
	t.Parallel()
	row := func(u, v int64) rational.Equation {
		return rational.Equation{Index: []int{0, 1}, Values: matrix.Vector{big.NewInt(u), big.NewInt(v)}}
	}
	if got := rational.Spanning([]rational.Equation{row(1, 1), row(1, 1<<61), row(2, 2)}, 2, 2, never); len(got) != 2 {
		t.Errorf("the rank is %d", len(got))
	}
}
