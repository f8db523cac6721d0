package convex

import (
	"math/big"

	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// Multipliers are weights over Den that leave the constant Bound of a linear function.
type Multipliers struct {
	Bound    *big.Rat
	Den      *big.Int
	Products []record.Product
	// y holds those of the rows, up to a factor.
	y matrix.Vector
	// squares have been taken from the objective before its tangent.
	squares    []record.Square
	squaresDen *big.Int
}

// multipliers takes y/den times the rows from a linear function, and leaves the rest of each slope to a bound. den is
// the last entry of y. The function may be the tangent at z. It returns nil if a side is missing that it needs.
func (m *model) multipliers(linear polyhedral.Quadratic, y, z matrix.Vector) *Multipliers {
	den := new(big.Int).Set(y[len(m.rows)])
	matrix.LCM(den, linear.Den)
	own, unit := new(big.Int).Quo(den, linear.Den), new(big.Int).Quo(den, y[len(m.rows)])
	// The constant comes after the slopes.
	rest, product := matrix.NewVector(m.n+1), new(big.Int)
	for key, c := range linear.Terms {
		rest[(key[0]+m.n+1)%(m.n+1)].Mul(c, own)
	}
	found := &Multipliers{Den: den, y: y}
	for k, r := range m.rows {
		weight, s := new(big.Int).Mul(y[k], unit), (1-y[k].Sign())/2
		if weight.Sign() == 0 {
			continue
		} else if r.sides[s] == nil {
			return nil
		}
		for l, i := range r.Index {
			rest[i].Sub(rest[i], product.Mul(weight, r.Values[l]))
		}
		rest[m.n].Add(rest[m.n], product.Mul(weight, r.sides[s]))
		found.Products = append(found.Products, record.Product{Weight: weight.Mul(weight.Abs(weight), r.factors[s]), Left: signs[s] * r.number})
	}
	gain := m.bend(found, rest, z)
	if found = m.absorb(found, rest); found != nil {
		found.Bound.Add(found.Bound, gain)
	}
	return found
}

// bend clears the slopes r that no bound can take, by taking μ·(x − z + r/2μ)² from the objective. It returns what that adds to the bound.
func (m *model) bend(found *Multipliers, rest, z matrix.Vector) *big.Rat {
	var weights []*big.Rat
	gain := new(big.Rat)
	for _, i := range rest[:m.n].Support() {
		exp, bends := m.springs[i]
		if !bends || z == nil || m.bounds[i][(1-rest[i].Sign())/2] != nil {
			continue
		}
		slope, spring := new(big.Rat).SetFrac(rest[i], found.Den), rational.PowerOfTwo(exp)
		shift := new(big.Rat).Mul(slope, rational.PowerOfTwo(-exp-2))
		middle := new(big.Rat).SetFrac(z[i], z[m.n])
		middle.Sub(middle, shift)
		gain.Add(gain, slope.Mul(slope, middle))
		centre := middle.Sub(middle, shift)
		weights = append(weights, spring.Quo(spring, new(big.Rat).SetInt(new(big.Int).Mul(centre.Denom(), centre.Denom()))))
		found.squares = append(found.squares, record.Square{K: centre.Num(), Affine: polyhedral.Affine{Index: []int{i}, Values: matrix.Vector{centre.Denom()}}})
		rest[i].SetInt64(0)
	}
	var numerators matrix.Vector
	numerators, found.squaresDen = matrix.Common(weights)
	for k, v := range numerators {
		found.squares[k].Weight = v
	}
	return gain
}

func (m *model) absorb(found *Multipliers, rest matrix.Vector) *Multipliers {
	slopes, support := big.NewInt(1), rest[:m.n].Support()
	for _, i := range support {
		b := m.bounds[i][(1-rest[i].Sign())/2]
		if b == nil {
			return nil
		}
		matrix.LCM(slopes, b.slope)
	}
	for _, p := range found.Products {
		p.Weight.Mul(p.Weight, slopes)
	}
	constant := rest[m.n].Mul(rest[m.n], slopes)
	for _, i := range support {
		b := m.bounds[i][(1-rest[i].Sign())/2]
		share := new(big.Int).Quo(slopes, b.value.Denom())
		constant.Add(constant, share.Mul(share.Mul(share, b.value.Num()), rest[i]))
		weight := new(big.Int).Quo(slopes, b.slope)
		found.Products = append(found.Products, record.Product{Weight: weight.Abs(weight.Mul(weight, rest[i])), Left: b.row})
	}
	found.Bound = new(big.Rat).SetFrac(constant, found.Den.Mul(found.Den, slopes))
	return found
}

// contradiction returns multipliers that leave a positive constant of the zero function, where two sides of one row or variable cross.
func (m *model) contradiction(region polyhedral.Region) *Multipliers {
	one := big.NewInt(1)
	cross := func(products ...record.Product) *Multipliers {
		sum := new(big.Int)
		for _, p := range products {
			g, _ := region.Factor(p.Left)
			sum.Sub(sum, new(big.Int).Mul(p.Weight, g.Values[len(g.Values)-1]))
		}
		return &Multipliers{Bound: new(big.Rat).SetInt(sum), Den: big.NewInt(1), Products: products}
	}
	if m.broken != 0 {
		return cross(record.Product{Weight: one, Left: m.broken})
	}
	for _, b := range m.bounds {
		if b[0] != nil && b[1] != nil && b[0].value.Cmp(b[1].value) > 0 {
			return cross(record.Product{Weight: b[1].slope, Left: b[0].row}, record.Product{Weight: b[0].slope, Left: b[1].row})
		}
	}
	for _, r := range m.rows {
		if r.sides[0] != nil && r.sides[1] != nil && r.sides[0].Cmp(r.sides[1]) > 0 {
			return cross(record.Product{Weight: r.factors[0], Left: r.number}, record.Product{Weight: r.factors[1], Left: -r.number})
		}
	}
	return nil
}

// Refute logs the steps that close a region, by multipliers that leave a positive constant of the zero function.
func (f *Multipliers) Refute(l *record.Log) {
	l.Empty()
	// Dividing the weights by that constant makes up for the −1.
	scaled := new(big.Rat).Mul(f.Bound, new(big.Rat).SetInt(f.Den))
	l.Less(scaled.Num(), f.Products)
	l.Close()
}
