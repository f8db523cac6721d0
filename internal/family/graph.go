package family

import (
	"math/big"
	"math/rand/v2"

	"copos/internal/trusted/matrix"
)

func source(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func adjacency(n int, edge func(i, j int) bool) *matrix.Sym {
	return matrix.FromInt64(n, func(i, j int) int64 {
		if i != j && edge(i, j) {
			return 1
		}
		return 0
	})
}

// CliqueForm returns the scale and shift with B_γ = scale·A_G + shift·E.
func CliqueForm(gamma *big.Rat) (scale, shift *big.Rat) {
	return new(big.Rat).Neg(gamma), new(big.Rat).Sub(gamma, big.NewRat(1, 1))
}

// Clique returns B_γ = γ(E − A_G) − E, which is copositive exactly if γ ≥ ω(G).
func Clique(graph *matrix.Sym, gamma *big.Rat) *matrix.Sym { return graph.Affine(CliqueForm(gamma)) }

// Complement returns the graph with the edges that the given one lacks.
func Complement(graph *matrix.Sym) *matrix.Sym {
	return adjacency(graph.Order(), func(i, j int) bool { return graph.Sign(i, j) == 0 })
}

// RandomGraph returns a graph that has each edge with the given probability.
func RandomGraph(n int, density float64, seed uint64) *matrix.Sym {
	r := source(seed)
	return adjacency(n, func(int, int) bool { return r.Float64() < density })
}

// Pena returns the boundary matrix (k+1)(I + A_G) − E of order 3k + 2, after
// Peña, Vera and Zuluaga. G is K_{k+1,k+1} with k disjoint edges subdivided, and
// has stability number k + 1.
func Pena(k int) *matrix.Sym {
	side := k + 1
	graph := adjacency(3*k+2, func(i, j int) bool {
		if i >= 2*side {
			return j < 2*side && j%side == i-2*side
		}
		return i >= side && j < side && (i-side != j || j == k)
	})
	return Clique(Complement(graph), big.NewRat(int64(side), 1))
}
