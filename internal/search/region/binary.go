package region

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/cube"
	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/search/convex"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

// mostBinaries is the number up to which the semidefinite bound serves.
const mostBinaries = 1000

// A binary is a program whose variables have two values, or one. Variable i is least[i] + (1 + y)/2 for the y at index i + 1.
type binary struct {
	cube.Problem
	least matrix.Vector
	// bounds holds the signed numbers of the rows that say so, and signs the values of the y that they fix.
	bounds [][2]int
	signs  []int8
	// The objective is offset + unit·yᵀCy.
	offset, unit *big.Rat
	// Row k of the cube is the function of the signed number sides[k] times 2^exp[k].
	sides, exp []int
	// forms holds the number of the first form of each row in the cone, and then that of the first branch.
	forms []int
}

// IsBinary reports whether the semidefinite bound serves.
func (s *Search) IsBinary() bool {
	s.binaryOnce.Do(func() { s.binary = newBinary(s) })
	return s.binary != nil
}

// newBinary returns nil for another program, and for one with a linear objective.
func newBinary(s *Search) *binary {
	n := s.Variables
	if len(s.Integers) < n || n > mostBinaries || convex.IsLinear(s.F) {
		return nil
	}
	b := &binary{least: make(matrix.Vector, n), bounds: make([][2]int, n), signs: make([]int8, n+1), forms: []int{1}}
	whole := polyhedral.Region{Polyhedron: s.Polyhedron}
	b.signs[0] = 1
	for i := range n {
		least, most := ranges(whole, unit(i))
		if least == nil || most == nil || most.Cmp(least) < 0 || new(big.Int).Sub(most, least).BitLen() > 1 {
			return nil
		} else if b.least[i] = least; most.Cmp(least) == 0 {
			b.signs[i+1] = -1
		}
	}
	for k, r := range s.Rows {
		b.addRow(k+1, r)
	}
	b.loadCost(s.F)
	return b
}

// inCube returns 2g as a function of y.
func (b *binary) inCube(g polyhedral.Affine) (index []int, values matrix.Vector) {
	constant := new(big.Int)
	for k, i := range g.Index {
		twice := new(big.Int).Lsh(g.Values[k], 1)
		if i != polyhedral.Constant {
			twice.Add(twice.Mul(twice, b.least[i]), g.Values[k])
			index, values = append(index, i+1), append(values, g.Values[k])
		}
		constant.Add(constant, twice)
	}
	return append(index, 0), append(values, constant)
}

func (b *binary) addRow(number int, r polyhedral.Row) {
	forms := 0
	for side, sign := range [2]int{1, -1} {
		g, multiple := r.Side(sign)
		if multiple == nil {
			continue
		}
		forms++
		index, values := b.inCube(g)
		if i := index[0] - 1; len(index) == 2 && values[0].Cmp(big.NewInt(int64(sign))) == 0 && b.bounds[i][side] == 0 {
			if tight := int64(1 + 2*side*int(b.signs[i+1])); values[1].Cmp(big.NewInt(tight)) == 0 {
				b.bounds[i][side] = sign * number
				continue
			}
		}
		exp := -values.Dot(values).BitLen() / 2
		row := cube.Row{Index: index}
		for _, v := range values {
			row.Values = append(row.Values, dense.Float(v, exp))
		}
		b.Rows, b.sides, b.exp = append(b.Rows, row), append(b.sides, sign*number), append(b.exp, exp+1)
	}
	if forms == 2 && r.Lower.Cmp(r.Upper) == 0 {
		forms = 0
	}
	b.forms = append(b.forms, b.forms[number-1]+forms)
}

func (b *binary) loadCost(f polyhedral.Quadratic) {
	factor := func(i int) polyhedral.Affine {
		index, values := b.inCube(unit(i))
		return polyhedral.Affine{Index: index, Values: values}
	}
	// Four times the objective, negated, with index 0 for the constant.
	rest, bits := polyhedral.Number(new(big.Rat)).Less(big.NewInt(1)), 0
	for key, c := range f.Terms {
		rest.Take(c, factor(key[0]), factor(key[1]))
	}
	constant := new(big.Int)
	for key, c := range rest.Terms {
		if key[0] == key[1] {
			constant.Sub(constant, c)
		} else {
			bits = max(bits, c.BitLen())
		}
	}
	b.Cost = dense.New(len(b.signs), len(b.signs))
	for key, c := range rest.Terms {
		if key[0] != key[1] {
			b.Cost.SetSym(key[0], key[1], -dense.Float(c, -1-bits))
		}
	}
	// The typical row counts, and not that of the linear terms.
	var lengths []float64
	for i := range b.Cost.Rows {
		if length := math.Sqrt(dense.Dot(b.Cost.Row(i), b.Cost.Row(i))); length > 0 {
			lengths = append(lengths, length)
		}
	}
	typical := 1.0
	if slices.Sort(lengths); lengths != nil {
		typical = float64(float32(max(lengths[len(lengths)/2], 1e-6)))
	}
	dense.Scale(1/typical, b.Cost.Data)
	den := new(big.Int).Lsh(f.Den, 2)
	b.offset, b.unit = new(big.Rat).SetFrac(constant, den), new(big.Rat).SetFloat64(typical)
	b.unit.Mul(b.unit, new(big.Rat).SetFrac(new(big.Int).Lsh(big.NewInt(1), uint(bits)), den))
}

// scaled returns yᵀCy for a value of the objective, and infinity for nil.
func (b *binary) scaled(v *big.Rat) float64 {
	if v == nil {
		return math.Inf(1)
	}
	difference := new(big.Rat).Sub(v, b.offset)
	value, _ := difference.Quo(difference, b.unit).Float64()
	return value
}

func (b *binary) unscaled(value float64) *big.Rat {
	v := new(big.Rat).SetFloat64(value)
	return v.Add(v.Mul(v, b.unit), b.offset)
}

// fixings returns the signs at a node, and the forms of its cone that vanish there. It reports false for branches of another kind.
func (b *binary) fixings(branches []branch) (signs []int8, vanishing []polyhedral.Weight, ok bool) {
	signs = slices.Clone(b.signs)
	var forms []int
	hold := func(number int) {
		// An upper side is the last form of its row. An equation has none.
		if k := max(number, -number); b.forms[k] > b.forms[k-1] && number > 0 {
			forms = append(forms, b.forms[k-1])
		} else if b.forms[k] > b.forms[k-1] {
			forms = append(forms, b.forms[k]-1)
		}
	}
	for i, both := range b.bounds {
		if signs[i+1] != 0 && both[0] != -both[1] {
			return nil, nil, false
		}
	}
	for k, own := range branches {
		i, side := own.A.Index[0], 0
		if own.Up {
			side = 1
		}
		if len(own.A.Index) > 1 || signs[i+1] != 0 || own.A.Values[0].Cmp(big.NewInt(1)) != 0 || new(big.Int).Sub(own.Level, b.least[i]).Cmp(big.NewInt(int64(side))) != 0 {
			return nil, nil, false
		}
		hold(b.bounds[i][side])
		signs[i+1], forms = int8(2*side-1), append(forms, b.forms[len(b.forms)-1]+k)
	}
	for _, form := range slices.Sorted(slices.Values(forms)) {
		vanishing = append(vanishing, polyhedral.Weight{Form: form, Value: big.NewRat(1, 1)})
	}
	return signs, vanishing, true
}

// bySemidefinite is bound for a binary program. It leaves a node with few free variables to the others.
func (e *explorer) bySemidefinite(r polyhedral.Region) (c *choice, closed bool) {
	const rootWalks, rootSteps, steps, large = 20, 20, 2, 150
	b, s, stopped, root := e.binary, &e.cube, e.turn.Stopped, len(e.Branches) == 0
	signs, vanishing, ok := b.fixings(e.Branches)
	if !ok || !slices.Contains(signs, 0) {
		return nil, false
	}
	if len(b.Rows) > 0 {
		answer := convex.Feasible(r, stopped)
		if e.turn.Spend(answer.Work); answer.Farkas != nil {
			answer.Farkas.Refute(e.turn.Log)
			return nil, true
		}
	}
	s.Start(&b.Problem, signs, e.warm)
	defer func() {
		e.turn.Spend(s.Work)
		s.Work = 0
	}()
	round := 0
	aim := func() float64 {
		// A large root takes long, so it gets a first bound to show at a limit.
		if root && round == 2 && len(s.Free) > large {
			e.keep(e.certify(r, vanishing, s.Loss(stopped), nil))
		}
		for k := 0; root && round == 1 && k < rootWalks && !stopped(); k++ {
			e.offerCorner(s.Point(rootSteps * len(s.Free)))
		}
		if round++; root || round%3 == 1 {
			e.offerCorner(s.Point(steps * len(s.Free)))
		}
		return b.scaled(e.goal())
	}
	if s.Run(root, aim, stopped) && e.closes(e.certify(r, vanishing, s.Value()-b.scaled(e.goal()), e.goal())) {
		return nil, true
	}
	if value := s.Value(); math.Abs(value) < math.MaxFloat32 {
		e.Estimate, _ = b.unscaled(value).Float64()
		e.Estimate = min(max(e.Estimate, -math.MaxFloat64), math.MaxFloat64)
	}
	index, sign := s.Branch()
	e.warm = s.Save()
	// A bound to show at a limit is worth its price near the root.
	if depth := len(e.Branches); depth&(depth-1) == 0 && depth < 16 && !stopped() {
		e.keep(e.certify(r, vanishing, s.Loss(stopped), nil))
	}
	return &choice{a: unit(index - 1), level: b.least[index-1], up: sign > 0}, false
}

func (e *explorer) offerCorner(y []float64, value float64) {
	const doubt = 1e-9
	b := e.binary
	if y == nil || value > b.scaled(e.Book.Entries().Upper)+doubt {
		return
	}
	x := append(matrix.NewVector(len(b.least)), big.NewInt(1))
	for i, least := range b.least {
		x[i].Add(least, big.NewInt(int64(1+y[i+1])/2))
	}
	e.offer(x)
}

// certify rounds the multipliers that prove the value of the semidefinite bound less a loss, which is the given bound unless that is nil.
// It returns their closing if that holds exactly.
func (e *explorer) certify(r polyhedral.Region, vanishing []polyhedral.Weight, loss float64, bound *big.Rat) *record.Closing {
	const spareBits = 8
	b, s := e.binary, &e.cube
	diagonal := s.Diagonal(loss)
	if diagonal == nil || e.turn.Stopped() {
		return nil
	} else if bound == nil {
		bound = b.unscaled(s.Value() - loss)
	}
	// A weight is over den, and rounding it moves the cost by far less than the loss allows.
	scale := new(big.Rat).Mul(b.unit, new(big.Rat).SetInt(e.F.Den))
	scaleBits := scale.Num().BitLen() - scale.Denom().BitLen()
	fraction, _ := scale.Mul(scale, rational.PowerOfTwo(-scaleBits)).Float64()
	bits := spareBits + math.Ilogb(float64(len(s.Free))*math.Sqrt(float64(1+len(s.Cuts)))/loss) - scaleBits - slices.Min(append(slices.Clip(b.exp), 0))
	den := new(big.Int).Lsh(e.F.Den, uint(max(bits, 0)))
	weight := func(w float64, exp int) *big.Int { return dense.Nearest(w*fraction, exp+scaleBits+max(bits, 0)) }
	var sides []record.Product
	var products []record.Square
	rest := e.F.Less(den)
	takeSides := func(weight *big.Int, left, right int) {
		g, _ := r.Factor(left)
		h, _ := r.Factor(right)
		rest.Take(weight, g, h)
		sides = append(sides, record.Product{Weight: weight, Left: left, Right: right})
	}
	take := func(p record.Square) {
		rest.Take(p.Weight, p.Minus(p.K), p.Minus(new(big.Int).Add(p.K, big.NewInt(1))))
		products = append(products, p)
	}
	for k, cut := range s.Cuts {
		switch w := s.Weights[k] * cut.Scale(); {
		case w == 0:
		case cut.Row == 0:
			take(b.product(&cut, weight(w, 2)))
		case cut.Size() == 0:
			takeSides(weight(w, b.exp[cut.Row-1]), b.sides[cut.Row-1], 0)
		default:
			index, sign := cut.Term(0)
			takeSides(weight(w, b.exp[cut.Row-1]+1), b.sides[cut.Row-1], b.bounds[index-1][(1-sign)/2])
		}
	}
	// The bound has taken each y_i² for 1, so the products of a variable's two values make up whatever its square has now.
	for k, index := range s.Free[1:] {
		i, w := index-1, weight(diagonal[k+1], 2)
		if w.Add(w, cmp.Or(rest.Terms[[2]int{i, i}], new(big.Int))); w.Sign() > 0 {
			take(record.Square{Weight: w, K: b.least[i], Affine: unit(i)})
		} else {
			takeSides(w.Neg(w), b.bounds[i][0], b.bounds[i][1])
		}
	}
	node, _ := r.Whole().Homogeneous().Vanish(vanishing)
	if node == nil || !tableau.SurelyDefinite(node.Gram(rest.Minus(bound).Matrix(e.Variables))) {
		return nil
	}
	return &record.Closing{Bound: bound, Write: func(l *record.Log) {
		l.Less(den, sides)
		l.Products(den, products)
		if l.Homogenize(); vanishing != nil {
			l.Vanish(vanishing)
		}
		l.Cover(record.NoCover())
	}}
}

// product returns a quarter of an odd cut, (b·y)² − 1, as (a·x − k)(a·x − k − 1). There b·y = 2a·x − 2k − 1.
func (b *binary) product(cut *cube.Cut, weight *big.Int) record.Square {
	p := record.Square{Weight: weight, K: big.NewInt(-1)}
	for l := range cut.Size() {
		index, sign := cut.Term(l)
		factor := big.NewInt(int64(sign))
		if index == 0 {
			p.K.Sub(p.K, factor)
			continue
		}
		p.Index, p.Values = append(p.Index, index-1), append(p.Values, factor)
		level := new(big.Int).Lsh(b.least[index-1], 1)
		p.K.Add(p.K, level.Mul(level.Add(level, big.NewInt(1)), factor))
	}
	p.K.Rsh(p.K, 1)
	return p
}
