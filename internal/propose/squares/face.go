package squares

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/polynomial"
)

// A narrowed program is made exact by an elimination, so its entries are limited: to mostNarrowed,
// and to mostReduced where lattice reduction fills in its bases.
const mostNarrowed, mostReduced = 400_000, 30_000

var one = big.NewInt(1)

// A face is a narrower basis: polynomials that vanish at the zeros, as each square must.
type face struct {
	rows []matrix.Term
	// frame has orthonormal rows with their span. The matrix y is dual·y·dualᵀ in the rows, if row k is taken 2^sizes[k] times.
	frame, dual dense.Mat
	sizes       []float64
}

// rows returns the polynomials of a block's basis by their members.
func (b *block) rows() []matrix.Term {
	if b.narrow != nil {
		return b.narrow.rows
	}
	rows := make([]matrix.Term, len(b.members))
	for k := range rows {
		rows[k] = matrix.Term{Index: []int{k}, Values: matrix.Vector{one}}
	}
	return rows
}

// Narrow takes exact zeros, and others in the landscape's units. It reports false if the program is too large for that.
// A rational polynomial that vanishes at an irrational zero does so at its conjugates, so lattice reduction has to find those.
func (p *Program) Narrow(exact []matrix.Vector, near [][]float64, stopped func() bool) bool {
	const weight = 0x1p36
	if p.entries() > mostNarrowed || near != nil && p.entries() > mostReduced {
		return false
	}
	flat, nearFlat := make([][]bool, len(exact)), make([][]bool, len(near))
	for k, x := range near {
		nearFlat[k] = p.flatNear(x)
	}
	for k, z := range exact {
		flat[k] = p.flatAt(z)
	}
	for _, b := range p.blocks {
		var conditions []matrix.Vector
		for k, z := range exact {
			if b.binds(func(i int) bool { return z[i].Sign() == 0 }, flat[k]) {
				conditions = append(conditions, b.at(z))
			}
		}
		lattice := rational.Nullspace(conditions, len(b.members))
		var values [][]float64
		for k, x := range near {
			if b.binds(func(i int) bool { return x[i] == 0 }, nearFlat[k]) {
				values = append(values, b.near(x))
			}
		}
		basis := lattice.Basis
		if values != nil && len(basis) > 0 {
			basis = relations(lattice, values, weight, stopped)
		}
		b.narrow = p.newFace(b, basis)
		p.Work += 2000 * len(b.places)
		if b.narrow == nil {
			return false
		}
	}
	return true
}

func (p *Program) entries() (entries int) {
	for _, b := range p.blocks {
		entries += len(b.places)
	}
	return entries
}

// Tightened returns the program on the face that its iterate has settled on, or nil if there seems to be none.
// That finds what no zero shows, as where one has a high order.
func (p *Program) Tightened(stopped func() bool) *Program {
	const settled = 100 // times the floor, for the gap
	floor := p.floor()
	if p.gap > settled*floor || p.entries() > mostReduced {
		return nil
	}
	q, tighter := &Program{form: p.form, land: p.land, target: p.target, norm: p.norm, rest: slices.Clone(p.rest), scale: p.scale, numbers: p.numbers}, false
	for _, b := range p.blocks {
		lattice := &polyhedral.Node{Length: len(b.members)}
		for _, row := range b.rows() {
			lattice.Basis = append(lattice.Basis, polyhedral.NewSupported(rational.Spread(slices.Clone(row.Values), lattice.Length, row.Index)))
		}
		basis := lattice.Basis
		// The kernel has between half and all of the floor's digits.
		if kernel := p.kernel(b, math.Sqrt(floor)/4); kernel != nil {
			basis = relations(lattice, kernel, math.Pow(floor, -0.8), stopped)
			if rough := relations(lattice, kernel, 1/math.Sqrt(floor), stopped); len(rough)+len(kernel) == len(lattice.Basis) && len(basis) < len(rough) {
				basis = rough
			}
		}
		own := &block{factor: b.factor, members: b.members, places: b.places, narrow: p.newFace(b, basis)}
		if own.z.Copy(&b.y); own.narrow == nil {
			return nil
		}
		q.blocks, tighter = append(q.blocks, own), tighter || len(basis) < len(lattice.Basis)
		p.Work += 4000 * len(b.places)
	}
	if !tighter {
		return nil
	}
	return q
}

// kernel returns the eigenvectors of y on its face whose values are below the level, as unit vectors of values of the members.
func (p *Program) kernel(b *block, level float64) (values [][]float64) {
	frame := dense.Identity(len(b.members))
	if b.narrow != nil {
		frame = &b.narrow.frame
	}
	if frame.Rows == 0 {
		return nil
	}
	inner := new(dense.Mat).Mul(frame, new(dense.Mat).Mul(&b.y, new(dense.Mat).Transpose(frame)))
	if dense.Scale(-1, inner.Data); !p.eigen.Reduce(inner) {
		return nil
	}
	count := len(slices.DeleteFunc(slices.Clone(p.eigen.Values(inner.Rows)), func(v float64) bool { return v < -level }))
	if count == 0 {
		return nil
	}
	p.eigen.Vectors(count, &p.v)
	vectors := new(dense.Mat).Mul(&p.v, frame)
	for k := range count {
		value := vectors.Row(k)
		for i, m := range b.members {
			value[i] *= math.Exp2(p.size(b.members[0]) - p.size(m))
		}
		dense.Scale(1/math.Sqrt(dense.Dot(value, value)), value)
		values = append(values, value)
	}
	return values
}

// flatNear is flatAt for a point of the landscape.
func (p *Program) flatNear(x []float64) []bool {
	const level = 1e-9
	flat, slopes := make([]bool, len(x)), make([]float64, len(x))
	p.land.Height(x, slopes)
	for i, slope := range slopes {
		flat[i] = x[i] == 0 && math.Abs(slope) < level
	}
	return flat
}

// flatAt marks the variables that are zero at z, and along which the form has no slope there.
func (p *Program) flatAt(z matrix.Vector) []bool {
	flat := make([]bool, len(z))
	for i := range z {
		slope := polynomial.Builder{}
		for m, c := range p.form.P.Terms {
			if rest, exponent := m.Without(i); exponent == 1 && z[i].Sign() == 0 {
				slope.Add(rest, c, one)
			}
		}
		flat[i] = z[i].Sign() == 0 && slope.Over(one).Value(z).Sign() == 0
	}
	return flat
}

// binds reports whether the squares of a block must vanish at a zero: its factor does not, or only by one flat variable.
func (b *block) binds(isZero func(int) bool, flat []bool) bool {
	zeros := slices.DeleteFunc([]rune(b.factor), func(i rune) bool { return !isZero(int(i)) })
	return len(zeros) == 0 || len(zeros) == 1 && flat[zeros[0]]
}

// at returns the members at z.
func (b *block) at(z matrix.Vector) matrix.Vector {
	values := matrix.NewVector(len(b.members))
	for k, m := range b.members {
		values[k].SetInt64(1)
		for _, i := range m.half {
			values[k].Mul(values[k], z[i])
		}
	}
	return values
}

// near returns a unit vector along the members at a point of the landscape.
func (b *block) near(x []float64) []float64 {
	values := make([]float64, len(b.members))
	for k, m := range b.members {
		values[k] = math.Exp2((m.size - b.members[0].size) / 2)
		for _, i := range m.half {
			values[k] *= x[i]
		}
	}
	if length := math.Sqrt(dense.Dot(values, values)); length > 0 {
		dense.Scale(1/length, values)
	}
	return values
}

// relations returns the short vectors of a lattice that are orthogonal to the values, to about the inverse of a weight.
// The weight of the products grows in stages, since a Gram matrix holds only half the digits.
func relations(lattice *polyhedral.Node, values [][]float64, lastWeight float64, stopped func() bool) (short []polyhedral.Supported) {
	const stage = 0x1p12
	n, basis, orthogonal := lattice.Length, lattice.Basis, 2/lastWeight
	embedded := func(weight float64) *dense.Mat {
		rows := dense.New(len(basis), n+len(values))
		for k, v := range basis {
			row := rows.Row(k)
			for _, i := range v.Support {
				row[i] = dense.Float(v.X[i], 0)
			}
			for l, value := range values {
				row[n+l] = weight * dense.Dot(value, row)
			}
		}
		return rows
	}
	for weight := 1.0; weight < lastWeight; {
		weight = min(weight*stage, lastWeight)
		rows := embedded(weight)
		change := dense.ReduceLattice(new(dense.Mat).Mul(rows, new(dense.Mat).Transpose(rows)), stopped)
		before := &polyhedral.Node{Basis: basis, Length: n}
		basis = nil
		for k := range change.Rows {
			y := make(matrix.Vector, change.Cols)
			for l, v := range change.Row(k) {
				y[l] = dense.Nearest(v, 0)
			}
			basis = append(basis, rational.InBasis(before, y))
		}
	}
	rows := embedded(1)
	for k, v := range basis {
		if products := rows.Row(k)[n:]; dense.Dot(products, products) < orthogonal*orthogonal {
			short = append(short, v)
		}
	}
	return short
}

// newFace returns that of a basis, or nil if floats cannot hold it.
func (p *Program) newFace(b *block, basis []polyhedral.Supported) *face {
	f := new(face)
	rows := dense.New(len(basis), len(b.members))
	for k, v := range basis {
		row, size := matrix.Term{Index: v.Support}, math.Inf(-1)
		for _, i := range v.Support {
			row.Values = append(row.Values, v.X[i])
			size = max(size, float64(v.X[i].BitLen())-p.size(b.members[i]))
		}
		for _, i := range v.Support {
			bits := v.X[i].BitLen()
			rows.Set(k, i, dense.Float(v.X[i], -bits)*math.Exp2(float64(bits)-p.size(b.members[i])-size))
		}
		f.rows, f.sizes = append(f.rows, row), append(f.sizes, -size)
	}
	if len(basis) == 0 {
		return f
	}
	gram := new(dense.Mat).Mul(rows, new(dense.Mat).Transpose(rows))
	inverse := gram.Inverse()
	if inverse == nil || !gram.Cholesky(0) {
		return nil
	}
	f.dual.Mul(inverse, rows)
	f.frame.Copy(rows).SolveLower(gram)
	return f
}
