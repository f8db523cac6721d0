package family

import (
	"math/big"
	"math/rand/v2"

	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// A Program is to minimize Objective·y subject to Σ y_k·F[k] − F[0] being copositive.
type Program struct {
	Objective []*big.Rat
	F         []*matrix.Sym
}

// randomVectors returns nonzero vectors with entries up to 3, which are positive with the given probability.
func randomVectors(r *rand.Rand, n, count int, density float64) (vectors []matrix.Vector) {
	const largest = 3
	for range count {
		x := rational.Unit(n, r.IntN(n))
		for _, v := range x {
			if r.Float64() < density {
				v.SetInt64(1 + r.Int64N(largest))
			}
		}
		vectors = append(vectors, x)
	}
	return vectors
}

// RandomProgram returns a dense program with interior points on both sides, whose optimum is not
// known in advance: F_0 is −I, and the others are standard normal to three decimals.
func RandomProgram(n, variables int, seed uint64) Program {
	r := source(seed)
	f := []*matrix.Sym{matrix.FromPacked(n, make([]int64, matrix.Packed(n, 0)), nil).PlusIdentity(big.NewRat(-1, 1))}
	for range variables {
		entries := normals(r, 1, matrix.Packed(n, 0))[0]
		f = append(f, matrix.FromPacked(n, entries, big.NewInt(resolution)))
	}
	return withCosts(f, randomVectors(r, n, 2*n, 0.5))
}

// PlantedProgram returns a dense program and its minimum. At a y of small integers, the slack is
// semidefinite plus nonnegative, with a few zeros whose xxᵀ add up to a feasible X.
func PlantedProgram(n, variables int, seed uint64) (Program, *big.Rat) {
	const size = 9
	r := source(seed)
	// The zeros have disjoint supports, so the projection along each keeps the others.
	zeros, group := make([]matrix.Vector, 1+r.IntN(min(n, variables, 3))), make([]int, n)
	for k := range zeros {
		zeros[k] = matrix.NewVector(n)
	}
	for place, i := range r.Perm(n) {
		group[i] = -1
		if place < len(zeros) || r.IntN(2) == 0 {
			group[i] = place % len(zeros)
			zeros[group[i]][i].SetInt64(1 + r.Int64N(3))
		}
	}
	slack := matrix.FromInt64(n, func(i, j int) int64 {
		if group[i] >= 0 && group[i] == group[j] {
			return 0
		}
		return r.Int64N(size)
	})
	for _, v := range randomVectors(r, n, 2*n, 1) {
		for _, entry := range v {
			entry.SetInt64(r.Int64N(5) - 2)
		}
		for _, x := range zeros {
			// One entry of each support makes v orthogonal to that zero.
			first, along := x.Support()[0], v.Dot(x)
			v = rational.Combine(x[first], v, along.Neg(along), rational.Unit(n, first))
		}
		slack = slack.Minus(rational.Outer(v.Primitive()).Affine(big.NewRat(-1, 1), new(big.Rat)))
	}
	// F_1 is positive, so that there is an interior.
	f := []*matrix.Sym{slack.Affine(big.NewRat(-1, 1), new(big.Rat)), matrix.FromInt64(n, func(int, int) int64 { return 1 + r.Int64N(size) })}
	for len(f) <= variables {
		f = append(f, matrix.FromInt64(n, func(int, int) int64 { return r.Int64N(2*size+1) - size }))
	}
	p, minimum := withCosts(f, zeros), new(big.Rat)
	for k, cost := range p.Objective {
		y := big.NewRat(r.Int64N(2*size+1)-size, 1)
		minimum.Add(minimum, new(big.Rat).Mul(y, cost))
		p.F[0] = p.F[0].Minus(p.F[k+1].Affine(y.Neg(y), new(big.Rat)))
	}
	return p, minimum
}

// StabilityProgram returns min λ subject to λ(I + A) − E being copositive. By de Klerk and Pasechnik,
// that is the stability number of the graph with the adjacency matrix A.
func StabilityProgram(adjacency *matrix.Sym) Program {
	ones := matrix.FromInt64(adjacency.Order(), func(int, int) int64 { return 1 })
	return Program{[]*big.Rat{big.NewRat(1, 1)}, []*matrix.Sym{ones, adjacency.PlusIdentity(big.NewRat(1, 1))}}
}

// withCosts returns the program on F_0, F_1, … whose objective makes the sum of the xxᵀ a feasible X.
func withCosts(f []*matrix.Sym, vectors []matrix.Vector) Program {
	p := Program{F: f}
	for _, a := range f[1:] {
		cost := new(big.Rat)
		for _, x := range vectors {
			cost.Add(cost, a.Value(x))
		}
		p.Objective = append(p.Objective, cost)
	}
	return p
}
