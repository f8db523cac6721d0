package convex

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/sparse"
	"copos/internal/trusted/polyhedral"
)

// A scaled is a model with an objective, in floats. Its items are the variables that are not fixed, and then the rows that have one.
type scaled struct {
	*model
	f polyhedral.Quadratic
	// keys are those of its terms, in order.
	keys [][2]int
	sparse.Program
	// source holds the variable or the row of each item, and item that of each variable and then each row, or −1.
	source, item []int
	// A variable is its item times 2^exp, and an item its row times 2^exp. The objective has been multiplied by 2^cost.
	exp  []int
	cost int
	// offset is the constant of the objective, as it was given.
	offset float64
}

func newScaled(m *model, f polyhedral.Quadratic) *scaled {
	s := &scaled{model: m, f: f, item: slices.Repeat([]int{-1}, m.n+len(m.rows))}
	s.keys = slices.SortedFunc(maps.Keys(f.Terms), func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	values := make([]sparse.Wide, m.n)
	for i := range m.n {
		if v := m.fixed(i); v != nil {
			values[i] = wide(v, 0)
		} else {
			s.item[i], s.source = len(s.source), append(s.source, i)
		}
	}
	s.N = len(s.source)
	s.Slope, s.Diagonal, s.Equal, s.Level = make([]sparse.Wide, s.N), make([]sparse.Wide, s.N), make([]bool, s.N), make([]sparse.Wide, s.N)
	s.exp = make([]int, s.N)
	s.loadObjective(values)
	for k, i := range s.source {
		for side, b := range m.bounds[i] {
			if b != nil {
				s.Sides = append(s.Sides, sparse.Side{Item: int32(k), Sign: float64(signs[side]), Value: wide(b.value, 0)})
			}
		}
	}
	for k := range m.rows {
		s.loadRow(k, values)
	}
	s.equilibrate()
	return s
}

func wide(v *big.Rat, exp int) sparse.Wide { return sparse.Ratio(v.Num(), v.Denom(), exp) }

func (s *scaled) loadObjective(values []sparse.Wide) {
	at := func(i int) (item int, value sparse.Wide) {
		if i == polyhedral.Constant {
			return -1, sparse.Wide{Hi: 1}
		}
		return s.item[i], values[i]
	}
	for _, key := range s.keys {
		c := sparse.Ratio(s.f.Terms[key], s.f.Den, 0)
		i, u := at(key[0])
		j, v := at(key[1])
		switch {
		case c.Hi == 0:
		case i < 0 && j < 0:
			s.offset += c.Hi * u.Hi * v.Hi
		case i < 0:
			s.Slope[j] = s.Slope[j].Plus(c.Times(u))
		case j < 0:
			s.Slope[i] = s.Slope[i].Plus(c.Times(v))
		case i == j:
			s.Diagonal[i] = c.Scaled(1)
		default:
			s.Entries = append(s.Entries, sparse.Entry{I: int32(i), J: int32(j), Value: c})
		}
	}
}

func (s *scaled) loadRow(k int, values []sparse.Wide) {
	r, item, before := &s.rows[k], int32(len(s.source)), len(s.Entries)
	exp := -slices.MaxFunc(r.Values, (*big.Int).CmpAbs).BitLen()
	var shift sparse.Wide
	for l, i := range r.Index {
		if v := sparse.FromInt(r.Values[l], exp); s.item[i] >= 0 {
			s.Entries = append(s.Entries, sparse.Entry{I: item, J: int32(s.item[i]), Value: v})
		} else {
			shift = shift.Plus(v.Times(values[i]))
		}
	}
	// A row of fixed variables stays only if it does not hold, which the method then finds out.
	if len(s.Entries) == before && s.holdsFixed(r) {
		return
	}
	s.item[s.n+k], s.source, s.exp = int(item), append(s.source, k), append(s.exp, exp)
	s.Equal, s.Level = append(s.Equal, r.equal()), append(s.Level, sparse.Wide{})
	for side, v := range r.sides {
		if v != nil && r.equal() {
			s.Level[item] = sparse.FromInt(v, exp).Minus(shift)
		} else if v != nil {
			s.Sides = append(s.Sides, sparse.Side{Item: item, Sign: float64(signs[side]), Value: sparse.FromInt(v, exp).Minus(shift)})
		}
	}
}

func (s *scaled) holdsFixed(r *row) bool {
	sum := new(big.Rat)
	for l, i := range r.Index {
		sum.Add(sum, new(big.Rat).Mul(new(big.Rat).SetInt(r.Values[l]), s.fixed(i)))
	}
	return (r.sides[0] == nil || sum.Cmp(new(big.Rat).SetInt(r.sides[0])) >= 0) && (r.sides[1] == nil || sum.Cmp(new(big.Rat).SetInt(r.sides[1])) <= 0)
}

// equilibrate scales by powers of two: the entries of A towards a geometric mean of 1 in each row and column, and
// then the typical side and cost towards 1. So the units of the program make little difference.
func (s *scaled) equilibrate() {
	const rounds = 12
	size := func(v sparse.Wide) float64 { return math.Log2(math.Abs(v.Hi)) }
	logs, sizes := make([]float64, len(s.source)), make([]float64, len(s.Entries))
	for k, e := range s.Entries {
		sizes[k] = size(e.Value)
	}
	counts := make([]float64, len(logs))
	for round := range 2 * rounds {
		sums := make([]float64, len(logs))
		clear(counts)
		for k, e := range s.Entries {
			if own := [2]int32{e.J, e.I}[round%2]; int(e.I) >= s.N && !math.IsInf(sizes[k], 0) {
				sums[own], counts[own] = sums[own]+sizes[k]+logs[e.I]+logs[e.J], counts[own]+1
			}
		}
		for i, sum := range sums {
			logs[i] -= sum / max(counts[i], 1)
		}
	}
	unit := s.typicalSide(logs)
	inRows := make([]bool, len(logs))
	for _, e := range s.Entries {
		inRows[e.J] = inRows[e.J] || int(e.I) >= s.N
	}
	var costs []float64
	for i := range logs {
		if i >= s.N {
			logs[i] -= unit
			continue
		}
		logs[i] += unit
		if cost := max(size(s.Slope[i])+logs[i], size(s.Diagonal[i])+2*logs[i]); !math.IsInf(cost, 0) {
			costs = append(costs, cost)
		}
	}
	s.cost = -int(median(costs))
	// A variable in no row takes its unit from the objective.
	for i, used := range inRows[:s.N] {
		if !used && s.Diagonal[i].Hi != 0 {
			logs[i] = -(size(s.Diagonal[i]) + float64(s.cost)) / 2
		} else if !used && s.Slope[i].Hi != 0 {
			logs[i] = -size(s.Slope[i]) - float64(s.cost)
		}
	}
	s.apply(logs)
}

// typicalSide returns the median of the logarithms of the sides that are not zero, of the rows if there are such.
func (s *scaled) typicalSide(logs []float64) float64 {
	var ofRows, ofVariables []float64
	for i, level := range s.Level {
		if level.Hi != 0 {
			ofRows = append(ofRows, math.Log2(math.Abs(level.Hi))+logs[i])
		}
	}
	for _, side := range s.Sides {
		if size := math.Log2(math.Abs(side.Value.Hi)); side.Value.Hi != 0 && int(side.Item) < s.N {
			ofVariables = append(ofVariables, size-logs[side.Item])
		} else if side.Value.Hi != 0 {
			ofRows = append(ofRows, size+logs[side.Item])
		}
	}
	if ofRows == nil {
		return median(ofVariables)
	}
	return median(ofRows)
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func (s *scaled) apply(logs []float64) {
	exp := make([]int, len(logs))
	for i, l := range logs {
		exp[i] = int(math.Round(l))
		s.exp[i] += exp[i]
		s.Level[i] = s.Level[i].Scaled(exp[i])
		if i < s.N {
			s.Slope[i], s.Diagonal[i] = s.Slope[i].Scaled(exp[i]+s.cost), s.Diagonal[i].Scaled(2*exp[i]+s.cost)
		}
	}
	for k, e := range s.Entries {
		s.Entries[k].Value = e.Value.Scaled(exp[e.I] + exp[e.J])
		if int(e.I) < s.N {
			s.Entries[k].Value = s.Entries[k].Value.Scaled(s.cost)
		}
	}
	for k, side := range s.Sides {
		if int(side.Item) < s.N {
			s.Sides[k].Value = side.Value.Scaled(-exp[side.Item])
		} else {
			s.Sides[k].Value = side.Value.Scaled(exp[side.Item])
		}
	}
}

// unscaled returns the objective that a scaled value stands for.
func (s *scaled) unscaled(value float64) float64 { return math.Ldexp(value, -s.cost) + s.offset }
