package matrix

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
)

func ExampleSym_Bisect() {
	a := FromPacked(2, []int64{2, -1, 3}, nil)
	fmt.Println(a.Bisect(0, 1).WriteText(os.Stdout))
	// Output:
	// 3 4
	// 4 12
	// <nil>
}

func random(r *rand.Rand, n int, shift uint) *Sym {
	return FromInts(n, big.NewInt(6), func(_, _ int, z *big.Int) *big.Int { return z.Lsh(z.SetInt64(r.Int64N(7)-3), shift) })
}

func TestSmallAndLargeStorageAgree(t *testing.T) {
	for seed := range uint64(200) {
		n := 2 + int(seed%5)
		small, large := random(rand.New(rand.NewPCG(seed, 0)), n, 0), random(rand.New(rand.NewPCG(seed, 0)), n, uint(57+seed%8))
		if small.Bisect(0, n-1).Digest() != large.Bisect(0, n-1).Digest() || small.Eliminate(1).Digest() != large.Eliminate(1).Digest() {
			t.Fatalf("seed %d: the result depends on the storage", seed)
		}
	}
}

func TestKernel(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		k := 1 + trial%12
		rows, kept := make([]Vector, k), make([]Vector, k)
		for i := range rows {
			rows[i] = NewVector(k + 1)
			for _, v := range rows[i] {
				// A multiple of the prime defeats lifting, and zeros make the matrix singular.
				v.Mul(big.NewInt(r.Int64N(3)-1), big.NewInt([]int64{1, r.Int64(), prime}[trial%3]))
			}
			for _, v := range rows[i] {
				kept[i] = append(kept[i], new(big.Int).Set(v))
			}
		}
		if z := Kernel(rows, k+1); len(z.Support()) == 0 || !annihilates(kept, z) || z[slices.Max(z.Support())].Sign() <= 0 {
			t.Fatalf("trial %d: %v is no kernel vector", trial, z)
		}
	}
}

func TestDefiniteness(t *testing.T) {
	for want, packed := range map[Definiteness][]int64{Definite: {2, -1, 2, 0, 0, 1}, Semidefinite: {1, 1, 1, 0, 0, 2}, Indefinite: {1, 1, 1, 0, 1, 9}} {
		if got, _ := FromPacked(3, packed, nil).Definiteness(); got != want {
			t.Errorf("%v: got %d, want %d", packed, got, want)
		}
	}
}

func TestSparseAndFullStorageAgree(t *testing.T) {
	for seed := range uint64(200) {
		full := random(rand.New(rand.NewPCG(seed, 0)), 2+int(seed%7), uint(seed%3*31))
		var entries []Entry
		for i := range full.Order() {
			for j := range i + 1 {
				if full.Sign(i, j) != 0 {
					entries = append(entries, Entry{i, j, full.Num(i, j, new(big.Int))})
				}
			}
		}
		sparse := FromEntries(full.Order(), full.Den(), entries)
		if sparse.Reduced().Digest() != full.Digest() || sparse.Reduced().Bits() != full.Reduced().Bits() || sparse.Bisect(0, 1).Digest() != full.Bisect(0, 1).Digest() {
			t.Fatalf("seed %d: the result depends on the storage", seed)
		}
	}
}

func TestSparseMatricesAgreeWithFullOnes(t *testing.T) {
	const n = 1000
	r, values := rand.New(rand.NewPCG(1, 1)), map[[2]int]int64{}
	var entries []Entry
	for i := range n {
		for j := r.IntN(300); j <= i; j += 1 + r.IntN(300) {
			values[[2]int{i, j}] = 2 * (r.Int64N(9) - 4)
			entries = append(entries, Entry{I: i, J: j, Value: big.NewInt(values[[2]int{i, j}])})
		}
	}
	order := r.Perm(n)
	change := func(a *Sym) *Sym {
		return a.Affine(big.NewRat(-3, 2), big.NewRat(6, 5)).Sub(order).Primitive()
	}
	sparse, full := change(FromEntries(n, big.NewInt(1), entries)), change(FromInt64(n, func(i, j int) int64 { return values[[2]int{i, j}] }))
	if sparse.Fill() == nil || sparse.Digest() != full.Digest() || sparse.Bits() != full.Bits() || sparse.Minus(full).Bits() != 0 {
		t.Error("the sparse matrix differs from the full one")
	}
}
