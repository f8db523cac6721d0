package member

import (
	"context"

	"copos/internal/propose/interior"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// preciseOrder is the largest order for the interior-point method, whose steps cost O(n⁶).
const preciseOrder = 16

// byInteriorPoints follows the central path in big floats, and tries to make its
// points exact: inside the cone, outside it, or on the face that they close in on.
func byInteriorPoints(ctx context.Context, a *matrix.Sym) (Result, bool) {
	// The gap must fall to a few times the length of the entries, and the Newton
	// system has the square of its inverse as a condition number.
	const maxSteps, attemptEvery, longestEntry = 600, 12, 256
	depth := 100 + 6*min(a.Bits(), longestEntry)
	path, next := interior.NewPath(a, uint(2*depth+64)), -2*attemptEvery
	for step := 0; step < maxSteps && path.Gap() > -depth && ctx.Err() == nil && path.Step(); step++ {
		gap := path.Gap()
		bits := max(-gap, 0) + 16
		switch {
		case path.Inside():
			if c := coverOn(a, path, nil, bits, gap-bits); c != nil {
				return decomposed(a, tidied(a, c), "an interior-point method gives A = S + N, which is exact"), true
			}
		case path.Outside():
			if x := path.Separator(bits); x.Nonnegative() && a.Inner(x).Sign() < 0 && tableau.Definiteness(x) != tableau.Fails {
				return separated(a, x, "a doubly nonnegative X has <A, X> < 0"), true
			}
		case gap <= next:
			next = gap - attemptEvery
			// What tends to zero does so as the gap, or as a root of it.
			for _, floor := range []int{gap * 3 / 4, gap * 2 / 5, gap / 5} {
				kernel, ok := path.Kernel(floor)
				if !ok {
					continue
				}
				if c := coverOn(a, path, kernel, 16-floor, floor); c != nil {
					return decomposed(a, tidied(a, c), "A = S + N is exact, on the face that an interior-point method found"), true
				}
			}
		}
	}
	return Result{}, false
}

// coverOn rounds the N of the path, corrects it so that S has the given kernel, and checks it.
func coverOn(a *matrix.Sym, path *interior.Path, kernel []matrix.Vector, bits, floor int) *tableau.Cover {
	entries, sizes := path.Cover(bits, floor)
	return corrected(a, kernel, entries, sizes)
}
