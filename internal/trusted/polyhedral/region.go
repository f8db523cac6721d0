package polyhedral

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

// A Region is the points of a polyhedron that are integers where they must be, and meet some further rows. It never changes.
type Region struct {
	*Polyhedron
	// Added holds the rows of the branches above it, which are numbered after the others.
	Added []Row
}

// Count returns the number of rows.
func (r Region) Count() int { return len(r.Rows) + len(r.Added) }

// Row returns row k.
func (r Region) Row(k int) Row {
	if k < len(r.Rows) {
		return r.Rows[k]
	}
	return r.Added[k-len(r.Rows)]
}

// Factor returns the function that a signed number names: the lower side of row k from 1, the upper side of row −k, or 1 for 0.
func (r Region) Factor(k int) (g Affine, ok bool) {
	if k == 0 {
		return Unity, true
	}
	g, multiple := r.Row(max(k, -k) - 1).Side(k)
	return g, multiple != nil
}

// Whole returns the polyhedron with the added rows.
func (r Region) Whole() *Polyhedron {
	return &Polyhedron{Variables: r.Variables, Rows: slices.Concat(r.Rows, r.Added), Integers: r.Integers}
}

// Sides returns the parts of the region where a ≤ below and where a ≥ above. The indices of a increase.
func (r Region) Sides(a Affine, below, above *big.Rat) (Region, Region) {
	row := Row{Index: a.Index}
	for _, v := range a.Values {
		row.Values = append(row.Values, new(big.Rat).SetInt(v))
	}
	first, second := row, row
	first.Upper, second.Lower = below, above
	return Region{r.Polyhedron, append(slices.Clip(r.Added), first)}, Region{r.Polyhedron, append(slices.Clip(r.Added), second)}
}

// IsInteger reports whether variable i must be an integer.
func (p *Polyhedron) IsInteger(i int) bool {
	_, found := slices.BinarySearch(p.Integers, i)
	return found
}

// Integral reports whether all the given variables must be integers.
func (p *Polyhedron) Integral(index []int) bool {
	return !slices.ContainsFunc(index, func(i int) bool { return !p.IsInteger(i) })
}

// WithInteger returns the polyhedron in which variable i must be an integer too.
func (p *Polyhedron) WithInteger(i int) *Polyhedron {
	other := *p
	if k, found := slices.BinarySearch(p.Integers, i); !found {
		other.Integers = slices.Insert(slices.Clone(p.Integers), k, i)
	}
	return &other
}

// Ends reports whether f does not bend up along variable i, and each side that has it changes its sign only where that is an integer.
func (r Region) Ends(f Quadratic, i int) bool {
	for k := range r.Count() {
		row := r.Row(k)
		place, found := slices.BinarySearch(row.Index, i)
		for _, sign := range []int{1, -1} {
			if !found {
				break
			} else if g, multiple := row.Side(sign); multiple != nil && (g.Values[place].CmpAbs(one) != 0 || !r.Integral(row.Index[:place]) || !r.Integral(row.Index[place+1:])) {
				return false
			}
		}
	}
	square := f.Terms[[2]int{i, i}]
	return square == nil || square.Sign() <= 0
}

// Holds reports whether x/t meets the rows and is an integer where it must be, for the last entry t of x.
// With t = 0 it is about a ray, whose own entries are integers.
func (p *Polyhedron) Holds(x matrix.Vector) bool {
	t := x[len(x)-1]
	for _, i := range p.Integers {
		if t.Sign() != 0 && new(big.Int).Rem(x[i], t).Sign() != 0 {
			return false
		}
	}
	for _, row := range p.Rows {
		for _, sign := range []int{1, -1} {
			if g, multiple := row.Side(sign); multiple != nil && g.At(x).Sign() < 0 {
				return false
			}
		}
	}
	return t.Sign() >= 0
}

// Part returns the polyhedron of the rows that have no variable but the given ones, which increase and are numbered afresh.
func (p *Polyhedron) Part(variables []int) *Polyhedron {
	part := &Polyhedron{Variables: len(variables)}
	for k, i := range variables {
		if p.IsInteger(i) {
			part.Integers = append(part.Integers, k)
		}
	}
	for _, row := range p.Rows {
		var index []int
		for _, i := range row.Index {
			k, found := slices.BinarySearch(variables, i)
			if !found {
				break
			}
			index = append(index, k)
		}
		if len(index) == len(row.Index) {
			row.Index = index
			part.Rows = append(part.Rows, row)
		}
	}
	return part
}

// Part returns the terms that have no variable but the given ones, numbered afresh, and then the others with the constant.
func (f Quadratic) Part(variables []int) (part, rest Quadratic) {
	part, rest = Quadratic{map[[2]int]*big.Int{}, f.Den}, Quadratic{map[[2]int]*big.Int{}, f.Den}
	for key, c := range f.Terms {
		i, hasFirst := slices.BinarySearch(variables, key[0])
		j, hasSecond := slices.BinarySearch(variables, key[1])
		if key[1] == Constant {
			j, hasSecond = Constant, true
		}
		if hasFirst && hasSecond {
			part.Terms[[2]int{i, j}] = c
		} else {
			rest.Terms[key] = c
		}
	}
	return part, rest
}

// Spacing returns a δ for which f less its constant is a multiple of δ on the region, or nil.
func (f Quadratic) Spacing(p *Polyhedron) *big.Rat {
	divisor := new(big.Int)
	for key, c := range f.Terms {
		if key[0] == Constant || c.Sign() == 0 {
			continue
		} else if !p.IsInteger(key[0]) || key[1] != Constant && !p.IsInteger(key[1]) {
			return nil
		}
		divisor.GCD(nil, nil, divisor, c)
	}
	if divisor.Sign() == 0 {
		return nil
	}
	return new(big.Rat).SetFrac(divisor, f.Den)
}

// Floor returns the greatest integer that is not above v.
func Floor(v *big.Rat) *big.Int { return new(big.Int).Div(v.Num(), v.Denom()) }
