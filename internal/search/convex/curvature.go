package convex

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/rational"
	"copos/internal/propose/sparse"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A Curvature is a convex function that is nowhere above an objective on a region, with the proof of both.
type Curvature struct {
	F polyhedral.Quadratic
	// Region has the bounds that it has derived.
	Region polyhedral.Region
	loses  bool
	// steps lead from the objective to F, and the squares over den leave that diagonally dominant.
	steps   []func(*record.Log)
	squares []record.Square
	den     *big.Int
	// springs holds for some variables an e for which F stays so without 2^e times their squares.
	springs map[int]int
	stopped func() bool
}

func (c *Curvature) lower(l *record.Log) {
	for k := 0; c != nil && k < len(c.steps); k++ {
		c.steps[k](l)
	}
}

// Refute is Multipliers.Refute for multipliers of the derived region.
func (c *Curvature) Refute(l *record.Log, farkas *Multipliers) {
	c.lower(l)
	farkas.Refute(l)
}

const (
	// nearly is how far below zero the least eigenvalue, at a unit diagonal, may lie for a function that seems convex.
	nearly = 1e-9
	// Down to almost, a convex function below it is worth a try before any search.
	almost = 1e-3
	// leastShift is the least that is added to its diagonal then.
	leastShift = 1e-13
	// mostPenalty bounds the weight of the squares of the equations, beside the largest term, and penaltyFill their terms.
	mostPenalty, penaltyFill = 1 << 24, 1 << 21
)

// Convex returns f with the proof that it is convex, with onEquations if only on their solutions, or nil.
// Where f is only convex up to rounding, it is lowered a little by products of bounds.
func Convex(region polyhedral.Region, f polyhedral.Quadratic, onEquations bool, stopped func() bool) *Curvature {
	c := &Curvature{F: f, Region: region, den: big.NewInt(1), stopped: stopped}
	if c.leaves(f) {
		return c
	}
	seems := c.seems(0) || onEquations && c.penalize()
	if seems && c.prove() || (seems || c.seems(-almost)) && c.shift(leastShift) {
		return c
	}
	return nil
}

// Exactly is Convex for a function that is convex as it is.
func Exactly(region polyhedral.Region, f polyhedral.Quadratic, stopped func() bool) *Curvature {
	c := &Curvature{F: f, Region: region, den: big.NewInt(1), stopped: stopped}
	if c.leaves(f) || c.seems(0) && c.prove() {
		return c
	}
	return nil
}

// Mark logs the step that shows the function to be convex, where one is needed.
func (c *Curvature) Mark(l *record.Log) { l.Convex(c.den, c.squares) }

// Marked returns the curvature of a function below that step.
func Marked(f polyhedral.Quadratic) *Curvature { return &Curvature{F: f} }

// Below returns a convex function below any f, by products of the bounds of its variables, or nil if some have none.
func Below(region polyhedral.Region, f polyhedral.Quadratic, stopped func() bool) *Curvature {
	const firstShare = 1e-6
	c := &Curvature{F: f, Region: region, den: big.NewInt(1), stopped: stopped}
	if !c.shift(firstShare) {
		return nil
	}
	return c
}

// A hessian is the part of degree 2 in floats, on the variables that it has. Entry (i, j) is scaled by 2^(exp[i] + exp[j]).
type hessian struct {
	variables []int
	exp       []int
	diagonal  []sparse.Wide
	entries   []sparse.Entry
}

func curved(f polyhedral.Quadratic) (keys [][2]int) {
	for key, v := range f.Terms {
		if key[1] != polyhedral.Constant && v.Sign() != 0 {
			keys = append(keys, key)
		}
	}
	slices.SortFunc(keys, func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	return keys
}

// newHessian scales each variable by its diagonal entry, or by its largest where that is not positive.
func newHessian(f polyhedral.Quadratic, keys [][2]int) *hessian {
	largest, h := map[int]int{}, new(hessian)
	for _, key := range keys {
		for _, i := range key {
			largest[i] = max(largest[i], f.Terms[key].BitLen())
		}
	}
	h.variables = slices.Sorted(maps.Keys(largest))
	h.diagonal = make([]sparse.Wide, len(h.variables))
	for _, i := range h.variables {
		if d := f.Terms[[2]int{i, i}]; d != nil && d.Sign() > 0 {
			largest[i] = d.BitLen()
		}
		h.exp = append(h.exp, (f.Den.BitLen()-largest[i])>>1)
	}
	for _, key := range keys {
		i, _ := slices.BinarySearch(h.variables, key[0])
		j, _ := slices.BinarySearch(h.variables, key[1])
		if v := sparse.Ratio(f.Terms[key], f.Den, h.exp[i]+h.exp[j]); i == j {
			h.diagonal[i] = v
		} else {
			h.entries = append(h.entries, sparse.Entry{I: int32(i), J: int32(j), Value: v.Scaled(-1)})
		}
	}
	return h
}

// definite factors the matrix plus a multiple of the identity, and reports whether that is definite.
func (h *hessian) definite(factor *sparse.LDL, shift float64) bool {
	diagonal := make([]sparse.Wide, len(h.diagonal))
	for i, d := range h.diagonal {
		if diagonal[i] = d.Plus(sparse.Wide{Hi: shift}); !(diagonal[i].Hi > 0) {
			return false
		}
	}
	return factor != nil && factor.Factor(diagonal) == 0
}

// seems reports whether F is convex in floats, with so much to spare.
func (c *Curvature) seems(spare float64) bool {
	h := newHessian(c.F, curved(c.F))
	if slices.ContainsFunc(h.diagonal, func(d sparse.Wide) bool { return d.Hi <= 0 }) {
		return false
	}
	return h.definite(sparse.NewLDL(len(h.variables), h.entries, c.stopped), nearly-spare)
}

// less takes products of sides from F. Their weights are rational.
func (c *Curvature) less(weights []*big.Rat, products []record.Product) {
	numerators, den := matrix.Common(weights)
	rest := c.F.Less(den)
	for k := range products {
		products[k].Weight = numerators[k]
		g, _ := c.Region.Factor(products[k].Left)
		h, _ := c.Region.Factor(products[k].Right)
		rest.Take(numerators[k], g, h)
	}
	c.F, c.steps = rest.Quadratic, append(c.steps, func(l *record.Log) { l.Less(den, products) })
}

// penalize adds squares of the equations, which change no value, until F seems convex. It reports whether it does.
func (c *Curvature) penalize() bool {
	const growth = 6 // bits
	var products []record.Product
	var sizes []int
	fill, largest := 0, 0
	for k, r := range c.Region.Rows {
		if g, _ := r.Side(1); r.Lower != nil && r.Upper != nil && r.Lower.Cmp(r.Upper) == 0 && len(r.Index) > 0 {
			products, sizes = append(products, record.Product{Left: k + 1, Right: -k - 1}), append(sizes, slices.MaxFunc(g.Values[:len(r.Index)], (*big.Int).CmpAbs).BitLen())
			fill += len(r.Index) * len(r.Index)
		}
	}
	for _, key := range curved(c.F) {
		largest = max(largest, c.F.Terms[key].BitLen())
	}
	given := *c
	for bits := growth; products != nil && fill < penaltyFill && 1<<bits <= mostPenalty && !c.stopped(); bits += growth * 3 {
		var weights []*big.Rat
		for _, size := range sizes {
			weights = append(weights, rational.PowerOfTwo(bits+largest-given.F.Den.BitLen()-2*size))
		}
		// A penalty that is large enough would hide any fault in the rounding.
		if c.less(weights, slices.Clone(products)); c.seems(nearly) {
			return true
		}
		*c = given
	}
	return false
}

// prove finds the squares, for each connected part of the variables: none, or those of a Cholesky factor in floats, or exact ones.
func (c *Curvature) prove() bool {
	var weights []*big.Rat
	c.squares = nil
	for _, keys := range parts(curved(c.F)) {
		part := polyhedral.Quadratic{Terms: map[[2]int]*big.Int{}, Den: c.F.Den}
		for _, key := range keys {
			part.Terms[key] = c.F.Terms[key]
		}
		if part.Dominant() {
			continue
		}
		own, squares := c.rounded(newHessian(part, keys))
		if squares == nil {
			own, squares = c.eliminated(part, keys)
		}
		if squares == nil {
			return false
		}
		weights, c.squares = append(weights, own...), append(c.squares, squares...)
	}
	numerators, den := matrix.Common(weights)
	rest := c.F.Less(den)
	for k := 0; k < len(c.squares) && !c.stopped(); k++ {
		c.squares[k].Weight = numerators[k]
		rest.Take(numerators[k], c.squares[k].Affine, c.squares[k].Affine)
	}
	c.den = den
	return !c.stopped() && c.leaves(rest.Quadratic)
}

// leaves reports whether what the squares leave is diagonally dominant, and notes by how much.
func (c *Curvature) leaves(rest polyhedral.Quadratic) bool {
	c.springs = map[int]int{}
	for i, excess := range rest.Excess() {
		if excess.Sign() < 0 {
			return false
		} else if excess.Sign() > 0 {
			c.springs[i] = excess.BitLen() - rest.Den.BitLen() - 2
		}
	}
	return true
}

// parts groups the terms whose variables are connected.
func parts(keys [][2]int) (groups [][][2]int) {
	sets, places := Sets{}, map[int]int{}
	for _, key := range keys {
		sets.Join(key[0], key[1])
	}
	for _, key := range keys {
		place, known := places[sets.Find(key[0])]
		if !known {
			place, groups = len(groups), append(groups, nil)
			places[sets.Find(key[0])] = place
		}
		groups[place] = append(groups[place], key)
	}
	return groups
}

// Sets are disjoint sets of indices. Each maps to another of its set, but for the least.
type Sets map[int]int

// Find returns the least index of a set.
func (s Sets) Find(i int) int {
	for next, found := s[i]; found; next, found = s[i] {
		if far, again := s[next]; again {
			s[i] = far
		}
		i = next
	}
	return i
}

// Join unites two sets.
func (s Sets) Join(i, j int) {
	if i, j = s.Find(i), s.Find(j); i != j {
		s[max(i, j)] = min(i, j)
	}
}

// rounded returns the columns of a Cholesky factor of the matrix less a margin, which outweighs their rounding, or nil.
func (c *Curvature) rounded(h *hessian) (weights []*big.Rat, squares []record.Square) {
	factor := sparse.NewLDL(len(h.variables), h.entries, c.stopped)
	top := slices.Max(h.exp)
	spread := top - slices.Min(h.exp)
	for _, marginBits := range []int{12, 24, 36, 60} {
		const doubleBits, spareBits = 48, 6
		bits := marginBits + spread + spareBits + int(math.Log2(float64(len(h.variables))))
		if factor == nil {
			break
		}
		if factor.Precise = bits > doubleBits; !h.definite(factor, -math.Ldexp(1, -marginBits)) {
			continue
		}
		for k, own := range factor.Order {
			index, first := factor.Column(k)
			entries := map[int]*big.Int{h.variables[own]: sparse.Wide{Hi: 1}.Round(bits + top - h.exp[own])}
			for p, row := range index {
				i := factor.Order[row]
				if v := factor.At(first + p).Round(bits); v.Sign() != 0 {
					entries[h.variables[i]] = v.Lsh(v, uint(top-h.exp[i]))
				}
			}
			weight := new(big.Rat).SetInt(factor.D[k].Round(bits + marginBits))
			weights, squares = append(weights, weight.Mul(weight, rational.PowerOfTwo(-3*bits-marginBits-2*top))), append(squares, square(entries))
		}
		break
	}
	return weights, squares
}

func square(entries map[int]*big.Int) (s record.Square) {
	s.Index = slices.Sorted(maps.Keys(entries))
	for _, i := range s.Index {
		s.Values = append(s.Values, entries[i])
	}
	return s
}

// eliminated returns the terms of an exact LDLᵀ, or nil if the part is not convex or their numbers grow too long.
func (c *Curvature) eliminated(part polyhedral.Quadratic, keys [][2]int) (weights []*big.Rat, squares []record.Square) {
	const mostWork, mostDenominator, wordBits = 3e6, 1 << 15, 64
	rows := map[int]map[int]*big.Rat{}
	for _, key := range keys {
		for k, i := range key {
			if rows[i] == nil {
				rows[i] = map[int]*big.Rat{}
			}
			rows[i][key[1-k]] = new(big.Rat).SetFrac(part.Terms[key], new(big.Int).Lsh(part.Den, uint(min(key[0]-key[1], 1))))
		}
	}
	den, work := big.NewInt(1), 0
	h := newHessian(part, keys)
	factor := sparse.NewLDL(len(h.variables), h.entries, c.stopped)
	if factor == nil {
		return nil, nil
	}
	for _, place := range factor.Order {
		p := h.variables[place]
		row := rows[p]
		maps.DeleteFunc(row, func(_ int, v *big.Rat) bool { return v.Sign() == 0 })
		if len(row) == 0 {
			continue
		} else if row[p] == nil || row[p].Sign() < 0 || work > mostWork || den.BitLen() > mostDenominator || c.stopped() {
			return nil, nil
		}
		index := slices.Sorted(maps.Keys(row))
		values := make([]*big.Rat, len(index))
		for k, i := range index {
			values[k] = row[i]
		}
		numerators, common := matrix.Common(values)
		weight := new(big.Rat).SetInt(common.Mul(common, common))
		weight.Inv(weight.Mul(weight, row[p]))
		matrix.LCM(den, weight.Denom())
		weights, squares = append(weights, weight), append(squares, record.Square{Affine: polyhedral.Affine{Index: index, Values: numerators}})
		work += len(index) * len(index) * (1 + common.BitLen()/wordBits)
		for k, i := range index {
			ratio := new(big.Rat).Quo(values[k], row[p])
			for l := 0; l <= k && i != p; l++ {
				if j := index[l]; j != p {
					v := new(big.Rat).Mul(ratio, values[l])
					rows[i][j] = v.Sub(cmp.Or(rows[i][j], new(big.Rat)), v)
					rows[j][i] = rows[i][j]
				}
			}
			if i != p {
				delete(rows[i], p)
			}
		}
	}
	return weights, squares
}
