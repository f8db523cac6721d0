package polyhedral

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

// Constant is the index that stands for the factor 1 in an Affine or a Quadratic.
const Constant = -1

// An Affine is the function Σ Values[k]·x[Index[k]].
type Affine struct {
	Index  []int
	Values matrix.Vector
}

// At returns its value at x/t, times t. t is the last entry of x.
func (g Affine) At(x matrix.Vector) *big.Int {
	sum, product := new(big.Int), new(big.Int)
	for k, i := range g.Index {
		if i == Constant {
			i = len(x) - 1
		}
		sum.Add(sum, product.Mul(g.Values[k], x[i]))
	}
	return sum
}

// Minus returns g − k, for a g without a constant.
func (g Affine) Minus(k *big.Int) Affine {
	return Affine{append(slices.Clip(g.Index), Constant), append(slices.Clip(g.Values), new(big.Int).Neg(k))}
}

// Side returns row·x − Lower for the sign 1, and Upper − row·x for −1, times the least common multiple of
// its denominators. It also returns that multiple, or nil if the row has no such side.
func (r Row) Side(sign int) (Affine, *big.Int) {
	side := r.Lower
	if sign < 0 {
		side = r.Upper
	}
	if side == nil {
		return Affine{}, nil
	}
	size := len(r.Index)
	values, multiple := matrix.Common(append(r.Values[:size:size], new(big.Rat).Neg(side)))
	for k := 0; sign < 0 && k <= size; k++ {
		values[k].Neg(values[k])
	}
	return Affine{append(r.Index[:size:size], Constant), values}, multiple
}

// A Quadratic is the polynomial Σ Terms[(i, j)]·x_i·x_j/Den, over j ≤ i.
type Quadratic struct {
	Terms map[[2]int]*big.Int
	Den   *big.Int
}

// Number returns the polynomial that is v.
func Number(v *big.Rat) Quadratic {
	return Quadratic{map[[2]int]*big.Int{{Constant, Constant}: new(big.Int).Set(v.Num())}, v.Denom()}
}

// Objective returns that of the program, negated for a maximum.
func (p *Program) Objective() Quadratic {
	n := p.Variables
	linear, den := matrix.Common(append(p.F[:n:n], p.Constant))
	twice, sign := new(big.Int).Lsh(p.H.Den(), 1), big.NewInt(1)
	f := Quadratic{map[[2]int]*big.Int{}, new(big.Int).Mul(den, twice)}
	if p.Maximize {
		sign.Neg(sign)
	}
	twice.Mul(twice, sign)
	den.Mul(den, sign)
	for i, v := range linear[:n] {
		f.add(i, Constant, v.Mul(v, twice))
	}
	f.add(Constant, Constant, linear[n].Mul(linear[n], twice))
	var v big.Int
	for i, j := range p.H.Stored {
		v.Mul(p.H.Num(i, j, &v), den)
		f.add(i, j, v.Lsh(&v, uint(min(i-j, 1))))
	}
	return f
}

// add changes f itself, which no other polynomial may share.
func (f Quadratic) add(i, j int, v *big.Int) {
	key := [2]int{max(i, j), min(i, j)}
	if sum := f.Terms[key]; sum != nil {
		sum.Add(sum, v)
	} else if v.Sign() != 0 {
		f.Terms[key] = new(big.Int).Set(v)
	}
}

// A Remainder is a polynomial from which terms are being taken.
type Remainder struct {
	Quadratic
	// unit is what a weight of 1 takes from a numerator.
	unit *big.Int
}

// Less starts to take terms from a copy of f, with weights over den.
func (f Quadratic) Less(den *big.Int) Remainder {
	common := new(big.Int).Set(f.Den)
	matrix.LCM(common, den)
	r, factor := Remainder{Quadratic{make(map[[2]int]*big.Int, len(f.Terms)), common}, new(big.Int).Quo(common, den)}, new(big.Int).Quo(common, f.Den)
	for key, v := range f.Terms {
		if v.Sign() != 0 {
			r.Terms[key] = new(big.Int).Mul(v, factor)
		}
	}
	return r
}

// Take subtracts weight·g·h.
func (r Remainder) Take(weight *big.Int, g, h Affine) {
	var w, left, product big.Int
	w.Neg(w.Mul(weight, r.unit))
	for k, i := range g.Index {
		left.Mul(&w, g.Values[k])
		for l, j := range h.Index {
			r.add(i, j, product.Mul(&left, h.Values[l]))
		}
	}
}

// Unity is the function 1.
var Unity = Affine{[]int{Constant}, matrix.Vector{one}}

// Minus returns f − v.
func (f Quadratic) Minus(v *big.Rat) Quadratic {
	r := f.Less(v.Denom())
	r.Take(v.Num(), Unity, Unity)
	return r.Quadratic
}

// Offset returns the constant term, and whether there is no other.
func (f Quadratic) Offset() (v *big.Rat, alone bool) {
	v, alone = new(big.Rat), true
	for key, c := range f.Terms {
		if key[0] == Constant {
			v.SetFrac(c, f.Den)
		} else if c.Sign() != 0 {
			alone = false
		}
	}
	return v, alone
}

// Polar returns the symmetric bilinear form of the homogeneous f at x and y, whose last entries stand for the constant.
func (f Quadratic) Polar(x, y matrix.Vector) *big.Rat {
	at := func(x matrix.Vector, i int) *big.Int { return x[(i+len(x))%len(x)] }
	// Each entry of y gets its factor first, since a product of two long numbers is dear.
	factors, product := matrix.NewVector(len(x)), new(big.Int)
	for key, c := range f.Terms {
		at(factors, key[0]).Add(at(factors, key[0]), product.Mul(c, at(x, key[1])))
		at(factors, key[1]).Add(at(factors, key[1]), product.Mul(c, at(x, key[0])))
	}
	return new(big.Rat).SetFrac(factors.Dot(y), new(big.Int).Lsh(f.Den, 1))
}

// Falls reports whether f falls without end from the point x along the ray d.
func (f Quadratic) Falls(x, d matrix.Vector) bool {
	curvature := f.Polar(d, d).Sign()
	return curvature < 0 || curvature == 0 && f.Polar(x, d).Sign() < 0
}

// At returns f(x/t), where t is the last entry of x.
func (f Quadratic) At(x matrix.Vector) *big.Rat {
	v, t := f.Polar(x, x), x[len(x)-1]
	return v.Quo(v, new(big.Rat).SetInt(new(big.Int).Mul(t, t)))
}

// Tangent returns the linear function that touches f at z/t, where t is the last entry of z.
func (f Quadratic) Tangent(z matrix.Vector) Quadratic {
	t, product := z[len(z)-1], new(big.Int)
	slope, curved, constant := matrix.NewVector(len(z)-1), matrix.NewVector(len(z)-1), new(big.Int)
	for key, c := range f.Terms {
		switch i, j := key[0], key[1]; {
		case i == Constant:
			constant.Mul(c, product.Mul(t, t))
		case j == Constant:
			slope[i].Add(slope[i], product.Mul(c, t))
		default:
			slope[j].Add(slope[j], product.Mul(c, z[i]))
			slope[i].Add(slope[i], product.Mul(c, z[j]))
			curved[i].Add(curved[i], product)
		}
	}
	g := Quadratic{map[[2]int]*big.Int{}, new(big.Int).Mul(f.Den, product.Mul(t, t))}
	g.add(Constant, Constant, constant.Sub(constant, curved.Dot(z[:len(curved)])))
	for i, v := range slope {
		g.add(i, Constant, v.Mul(v, t))
	}
	return g
}

// Dominant reports whether the part of degree 2 is diagonally dominant, and so convex.
func (f Quadratic) Dominant() bool {
	for _, v := range f.Excess() {
		if v.Sign() < 0 {
			return false
		}
	}
	return true
}

// Excess returns by how much each diagonal entry of the Hessian outweighs the rest of its row, times Den.
func (f Quadratic) Excess() map[int]*big.Int {
	room := map[int]*big.Int{}
	var size big.Int
	for key, c := range f.Terms {
		if key[1] == Constant {
			continue
		}
		for _, i := range key {
			if room[i] == nil {
				room[i] = new(big.Int)
			}
			if key[0] == key[1] {
				room[i].Add(room[i], c)
			} else {
				room[i].Sub(room[i], size.Abs(c))
			}
		}
	}
	return room
}

// Matrix returns that of the homogeneous f in n variables and t.
func (f Quadratic) Matrix(n int) *matrix.Sym {
	return matrix.FromInts(n+1, new(big.Int).Lsh(f.Den, 1), func(i, j int, z *big.Int) *big.Int {
		key := [2]int{i, j}
		if j == n {
			key = [2]int{Constant, Constant}
		} else if i == n {
			key = [2]int{j, Constant}
		}
		if c := f.Terms[key]; c != nil {
			return z.Lsh(c, uint(1-min(i-j, 1)))
		}
		return z.SetInt64(0)
	}).Reduced()
}

// Bytes bounds the memory that f takes.
func (f Quadratic) Bytes() (bytes int) {
	const perTerm = 96
	for _, c := range f.Terms {
		bytes += perTerm + c.BitLen()/8
	}
	return bytes
}
