package tableau

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

func exactStrength(m *matrix.Sym) Strength {
	switch class, _ := m.Definiteness(); class {
	case matrix.Definite:
		return Strict
	case matrix.Semidefinite:
		return Weak
	default:
		return Fails
	}
}

// Definiteness returns Strict for a definite matrix and Weak for a semidefinite one.
func Definiteness(m *matrix.Sym) Strength {
	// If intervals show that it is definite but for a few indices, their exact Schur complement decides.
	const mostDoubtful = 2
	var doubtful []int
	rest := matrix.All(m.Order())
	for p := doubt(m); p < len(rest); p = doubt(m.Sub(rest)) {
		if p < leastWords || len(doubtful) == mostDoubtful {
			return exactStrength(m)
		}
		doubtful = append(doubtful, rest[p])
		rest = slices.Delete(rest, p, p+1)
	}
	columns := make([]matrix.Vector, len(doubtful))
	if len(doubtful) > 0 && m.Bits() > LongBits {
		for k, precision := range Precisions(m) {
			if definiteAt(m, slices.Concat(rest, doubtful), precision) {
				return Strict
			}
			// A short column is likely to be a zero, which no sweep can show.
			if k == 0 {
				columns[0] = m.ShortStationary(rest, doubtful[0], m.Bits())
			}
			if columns[0] != nil {
				break
			}
		}
	}
	for k, j := range doubtful {
		if columns[k] == nil {
			columns[k] = m.Stationary(rest, j)
		}
	}
	return exactStrength(matrix.FromInts(len(doubtful), nil, func(k, l int, z *big.Int) *big.Int {
		return z.Mul(columns[k][len(rest)], m.RowDot(doubtful[k], append(rest, doubtful[l]), columns[l]))
	}))
}

// SurelyDefinite reports whether intervals alone show that m is definite.
func SurelyDefinite(m *matrix.Sym) bool { return doubt(m) == m.Order() }

// doubt returns the order if intervals show that m is definite, and otherwise the pivot at which they fail, or −1.
func doubt(m *matrix.Sym) int {
	n := Root(m, matrix.All(m.Order()))
	n.fill()
	return definite(n.s, m.Order(), n.extent)
}

// subOuter subtracts x·yᵀ from the lower triangle m, in the rows and columns
// from start on.
func subOuter(m []ball, x, y []factor, start int) {
	for k := start; k < len(x); k++ {
		if x[k].mag == 0 {
			continue
		}
		row := m[matrix.Packed(k, 0):]
		for l := start; l <= k; l++ {
			row[l].subMul(&x[k], &y[l])
		}
	}
}

// definite returns the order if it can show that every matrix within the balls m is
// positive definite, and else the pivot that fails or −1. It overwrites m. It subtracts terms w·llᵀ with w > 0 and l
// exact, and asks that the rest be strictly diagonally dominant. The terms come
// from an elimination on the midpoints, but any would be sound.
func definite(m []ball, order int, room extent) int {
	if order >= leastWords && definiteInWords(m, order) {
		return order
	}
	// The rest keeps a diagonal of margin, to dominate the radii and the rounding.
	const rounding = 1 << 24
	var widest uint64
	for _, b := range m {
		widest = max(widest, b.rad)
	}
	margin := ball{}
	for range order {
		margin = margin.add(ball{lo: 2 * (widest + rounding)})
	}
	l, wl := make([]factor, order), make([]factor, order)
	for p := range order {
		w := m[matrix.Packed(p, p)].add(margin.neg())
		w.rad = 0
		// A small pivot and its column are lifted alike, which leaves their ratios.
		lift := FractionBits - w.length()
		for k := p + 1; k < order; k++ {
			lift = min(lift, FractionBits+headroom-m[matrix.Packed(k, p)].length())
		}
		inverse, ok := w.lifted(lift).reciprocal()
		if !ok {
			return p
		}
		var columns, ls, wls extent
		for k := p + 1; k < order; k++ {
			l[k] = m[matrix.Packed(k, p)].lifted(lift).factor()
			columns.include(&l[k])
		}
		weight := w.neg().factor()
		if !ls.absorb(columns, extent{inverse.mag, inverse.rad}) {
			return p
		}
		ls = extent{max(ls.mag, 1<<unitBits+wordSlack), 0}
		if !wls.absorb(ls, extent{weight.mag, 0}) {
			return p
		}
		wls = extent{}
		for k := p; k < order; k++ {
			entry, weighted := ball{hi: 1 << unitBits}, ball{}
			if k > p {
				entry = ball{}
				entry.subMul(&l[k], &inverse)
				entry = ball{hi: entry.hi, lo: entry.lo}.neg()
			}
			l[k] = entry.factor()
			weighted.subMul(&weight, &l[k])
			wl[k] = weighted.factor()
			wls.include(&wl[k])
		}
		if !room.absorb(ls, wls) {
			return p
		}
		subOuter(m, l, wl, p)
	}
	if !dominant(m, order) {
		return -1
	}
	return order
}

// lifted returns the midpoint of b, times 2^shift if that is more. The result must fit.
func (b ball) lifted(shift int) ball {
	shift = min(max(shift, 0), 63)
	return ball{hi: b.hi<<shift | int64(b.lo>>1>>(63-shift)), lo: b.lo << shift}
}

// dominant reports whether every matrix within m is strictly diagonally
// dominant with a positive diagonal.
func dominant(m []ball, order int) bool {
	for p := range order {
		rest := m[matrix.Packed(p, p)]
		for q := range order {
			if f := m[matrix.Packed(p, q)].factor(); q != p {
				rest = rest.add(ball{hi: int64(f.hi), lo: f.lo}.add(ball{lo: f.rad}).neg())
			}
			if sign, _ := rest.sign(); sign <= 0 {
				return false
			}
		}
	}
	return true
}
