package rational

import (
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
)

// levels returns the equations by their distance from the first of their connected part, along the unknowns that few of them have.
func levels(equations []Equation, users [][]int) (all [][]int) {
	const few = 100
	seen := make([]bool, len(equations))
	for first := range equations {
		var level []int
		if !seen[first] {
			level, seen[first] = []int{first}, true
		}
		for level != nil {
			all = append(all, level)
			level = nil
			for _, r := range all[len(all)-1] {
				for _, i := range equations[r].Index {
					for k := 0; k < len(users[i]) && len(users[i]) <= few; k++ {
						if other := users[i][k]; !seen[other] {
							level, seen[other] = append(level, other), true
						}
					}
				}
			}
		}
	}
	return all
}

// CorrectChain is Correct for equations that form a long chain, as in control, where the numbers would grow with each link.
// It cuts the chain into windows, and leaves the unknowns between those as they are. Where the links are alike, so are the
// denominators. It returns nil for other equations.
func CorrectChain(equations []Equation, guess matrix.Vector, stopped func() bool) matrix.Vector {
	const leastLevels, firstWidth, lastWidth = 32, 8, 64
	users := make([][]int, len(guess))
	for r, q := range equations {
		for _, i := range q.Index {
			users[i] = append(users[i], r)
		}
	}
	chain := levels(equations, users)
	for width := firstWidth; len(chain) >= leastLevels && width <= min(lastWidth, len(chain)/2); width *= 2 {
		var windows [][]int
		for first := 0; first+width <= len(chain); first += width {
			end := first + width
			if end+width > len(chain) {
				end = len(chain)
			}
			windows = append(windows, slices.Sorted(slices.Values(slices.Concat(chain[first:end]...))))
		}
		if x := correctWindows(equations, users, windows, guess, stopped); x != nil {
			return x
		}
	}
	return nil
}

func correctWindows(equations []Equation, users, windows [][]int, guess matrix.Vector, stopped func() bool) matrix.Vector {
	const mostBits = 1 << 13
	x, den := append(slices.Clone(guess), one), big.NewInt(1)
	dens := slices.Repeat(matrix.Vector{one}, len(x))
	for _, window := range windows {
		own, unknowns := within(equations, users, window, guess)
		start := make(matrix.Vector, len(unknowns))
		for k, i := range unknowns {
			start[k] = guess[i]
		}
		z := Correct(own, start, mostBits, stopped)
		if z == nil {
			return nil
		} else if matrix.LCM(den, z[len(start)]); den.BitLen() > mostBits {
			return nil
		}
		for k, i := range unknowns {
			x[i], dens[i] = z[k], z[len(start)]
		}
	}
	for i, v := range x {
		x[i] = new(big.Int).Quo(den, dens[i])
		x[i].Mul(x[i], v)
	}
	return x
}

// within returns the equations of a window in the unknowns that no other has, and lists those.
func within(equations []Equation, users [][]int, window []int, guess matrix.Vector) (own []Equation, unknowns []int) {
	places := map[int]int{}
	outside := func(r int) bool {
		_, found := slices.BinarySearch(window, r)
		return !found
	}
	for _, r := range window {
		q := Equation{Right: new(big.Int).Set(equations[r].Right)}
		for k, i := range equations[r].Index {
			v := equations[r].Values[k]
			if slices.ContainsFunc(users[i], outside) {
				q.Right.Sub(q.Right, new(big.Int).Mul(v, guess[i]))
				continue
			} else if _, known := places[i]; !known {
				places[i], unknowns = len(unknowns), append(unknowns, i)
			}
			// The sizes follow the values alone, so that like windows get like pivots.
			size := dense.Float(v, -slices.MaxFunc(equations[r].Values, (*big.Int).CmpAbs).BitLen())
			q.Index, q.Values, q.Sizes = append(q.Index, places[i]), append(q.Values, v), append(q.Sizes, size)
		}
		own = append(own, q)
	}
	return own, unknowns
}
