package region

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A lesson waits for the rise of the bound at a side of a branch on a direction, counted from 1, which was so far from the solution.
type lesson struct {
	direction, side int
	distance        float64
}

// A record of rises, for each unit of distance.
type rises struct{ sum, count float64 }

// directions are the integer functions to branch on. They are a basis, so a point is integral if they all are.
type directions struct {
	list []polyhedral.Affine
	// ordered says that the earlier ones go first. Otherwise the rises decide.
	ordered bool
	rises   [][2]rises
	all     rises
}

func unit(i int) polyhedral.Affine {
	return polyhedral.Affine{Index: []int{i}, Values: matrix.Vector{big.NewInt(1)}}
}

func (e *explorer) directions() *directions {
	if e.guide == nil {
		e.guide = &directions{list: e.lattice(), rises: make([][2]rises, len(e.Integers))}
		e.guide.ordered = e.guide.list != nil
		for _, i := range e.Integers[len(e.guide.list):] {
			e.guide.list = append(e.guide.list, unit(i))
		}
	}
	return e.guide
}

// learn takes the value of the node's relaxation.
func (e *explorer) learn(value float64) {
	if l := e.lesson; l.direction > 0 {
		d := e.directions()
		for _, r := range []*rises{&d.rises[l.direction-1][l.side], &d.all} {
			r.sum, r.count = r.sum+max(value-e.Estimate, 0)/l.distance, r.count+1
		}
	}
	if math.Abs(value) < math.MaxFloat64 {
		e.Estimate, e.lesson = value, lesson{}
	}
}

func at(a polyhedral.Affine, x []float64) (sum float64) {
	for k, i := range a.Index {
		sum += dense.Float(a.Values[k], 0) * x[i]
	}
	return sum
}

// fractional returns a branch that cuts off a solution, or nil if it is about integral.
func (e *explorer) fractional(near []float64) (best *choice) {
	const slight, doubt = 1e-5, 0.3
	d, most := e.directions(), 0.0
	usual := max(d.all.sum/max(d.all.count, 1), math.SmallestNonzeroFloat32)
	for k := 0; k < len(d.list) && near != nil && (best == nil || !d.ordered); k++ {
		value := at(d.list[k], near)
		part := value - math.Floor(value)
		if !(min(part, 1-part) > slight) {
			continue
		}
		c, score := &choice{a: d.list[k], level: dense.Nearest(math.Floor(value), 0), up: part > 0.5}, 1.0
		for side, distance := range [2]float64{part, 1 - part} {
			r := d.rises[k][side]
			c.lessons[side], score = lesson{k + 1, side, distance}, score*distance*(r.sum/usual+doubt)/(r.count+doubt)
		}
		if score > most {
			best, most = c, score
		}
	}
	return best
}

// ranges returns the least and the greatest integer that the rows of a region allow a function at first sight. Either may be nil.
func ranges(r polyhedral.Region, a polyhedral.Affine) (least, most *big.Int) {
	same := func(u *big.Rat, v *big.Int) bool { return u.IsInt() && u.Num().Cmp(v) == 0 }
	for k := range r.Count() {
		row := r.Row(k)
		if !slices.Equal(row.Index, a.Index) || !slices.EqualFunc(row.Values, a.Values, same) {
			continue
		}
		if row.Lower != nil && row.Lower.IsInt() && (least == nil || row.Lower.Num().Cmp(least) > 0) {
			least = row.Lower.Num()
		}
		if row.Upper != nil && row.Upper.IsInt() && (most == nil || row.Upper.Num().Cmp(most) < 0) {
			most = row.Upper.Num()
		}
	}
	return least, most
}

// unfixed returns a branch towards fixing a direction at its value in a solution, which may be nil. It returns nil if all are fixed.
func (e *explorer) unfixed(r polyhedral.Region, near []float64) *choice {
	if c := e.fractional(near); c != nil {
		return c
	}
	for _, a := range e.directions().list {
		level := new(big.Int)
		if near != nil {
			level = dense.Nearest(at(a, near), 0)
		}
		switch least, most := ranges(r, a); {
		case least != nil && most != nil && least.Cmp(most) >= 0:
		case most != nil && level.Cmp(most) >= 0:
			return &choice{a: a, level: level.Sub(most, big.NewInt(1)), up: true}
		case least != nil && level.Cmp(least) < 0:
			return &choice{a: a, level: least}
		default:
			return &choice{a: a, level: level}
		}
	}
	return nil
}

// lattice returns directions in which the promising part of the polyhedron is thin, the thinnest first, or nil where the variables will do.
// That part is taken for an ellipsoid: the objective bounds it if that is convex, and so does each row with two sides.
func (e *explorer) lattice() (list []polyhedral.Affine) {
	const mostIntegers, mostVariables, fewValues, wide, thin = 150, 500, 3, 1e-6, 1e6
	whole, many := polyhedral.Region{Polyhedron: e.Polyhedron}, false
	if len(e.Integers) > mostIntegers || e.Variables > mostVariables {
		return nil
	}
	metric, largest := dense.New(e.Variables, e.Variables), 0.0
	for key, c := range e.F.Terms {
		if i, j := key[0], key[1]; e.Convex && j != polyhedral.Constant {
			metric.SetSym(i, j, dense.Float(c, 1-min(i-j, 1)-e.F.Den.BitLen()))
			largest = max(largest, metric.At(i, j))
		}
	}
	for _, i := range e.Integers {
		least, most := ranges(whole, unit(i))
		many = many || least == nil || most == nil || largest > 0 && new(big.Int).Sub(most, least).Cmp(big.NewInt(fewValues)) >= 0
	}
	if !many {
		return nil
	}
	dense.Scale(1/max(largest, math.SmallestNonzeroFloat32), metric.Data)
	for _, r := range e.Rows {
		if r.Lower == nil || r.Upper == nil {
			continue
		}
		values := make([]float64, e.Variables)
		for k, i := range r.Index {
			values[i], _ = r.Values[k].Float64()
		}
		width, _ := new(big.Rat).Sub(r.Upper, r.Lower).Float64()
		for _, i := range r.Index {
			dense.Axpy(values[i]/max(width*width, dense.Dot(values, values)/thin), values, metric.Row(i))
		}
	}
	for i := range e.Variables {
		metric.Set(i, i, metric.At(i, i)+wide)
	}
	inverse, gram := metric.Inverse(), dense.New(len(e.Integers), len(e.Integers))
	if inverse == nil {
		return nil
	}
	for k, i := range e.Integers {
		for l, j := range e.Integers {
			gram.Set(k, l, inverse.At(i, j))
		}
	}
	basis := dense.ReduceLattice(gram, e.turn.Stopped)
	for k := range basis.Rows {
		var a polyhedral.Affine
		for l, v := range basis.Row(k) {
			if v != 0 {
				a.Index, a.Values = append(a.Index, e.Integers[l]), append(a.Values, dense.Nearest(v, 0))
			}
		}
		if a.Values[0].Sign() < 0 {
			a.Values = polyhedral.NewSupported(a.Values).Negated().X
		}
		list = append(list, a)
	}
	return list
}
