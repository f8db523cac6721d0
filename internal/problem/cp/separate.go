package cp

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"copos/internal/problem/decide"
	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
)

// A point of the simplex, and the value of the residual there.
type point struct {
	x     []float64
	value float64
}

// candidate returns the residual over its largest entry, and that. Where A is
// zero, a separator may be as large as it likes, so the candidate is.
func (f *fit) candidate() (x *dense.Mat, size float64) {
	x = new(dense.Mat).Copy(f.residual)
	size = max(slices.Max(x.Data), -slices.Min(x.Data), math.SmallestNonzeroFloat32)
	for i := range f.n {
		for j := range i + 1 {
			v := x.At(i, j) / size
			if f.a.Sign(i, j) == 0 {
				v = 2
			}
			x.SetSym(i, j, v)
		}
	}
	return x, size
}

// lowPoints returns distinct local minima at which the residual is negative, the lowest first.
func (f *fit) lowPoints() (low []point) {
	const distinct = 0.9
	x, size := f.candidate()
	m := descent.NewMinimizer(x, f.random.Uint64())
	for range 4*f.n + 20 {
		if p, value := m.Next(); value < 0 {
			low = append(low, point{slices.Clone(p), value * size})
		}
	}
	slices.SortFunc(low, func(p, q point) int { return cmp.Compare(p.value, q.value) })
	var kept []point
	for _, p := range low {
		like := func(q point) bool {
			return dense.Dot(p.x, q.x) > distinct*math.Sqrt(dense.Dot(p.x, p.x)*dense.Dot(q.x, q.x))
		}
		if len(kept) < f.n && !slices.ContainsFunc(kept, like) {
			kept = append(kept, p)
		}
	}
	return kept
}

// lift returns the multiple of E that would cancel ⟨A, R⟩.
func (f *fit) lift() float64 {
	sum := 0.0
	for _, v := range f.scaled.Data {
		sum += v
	}
	return -dense.Dot(f.scaled.Data, f.residual.Data) / sum
}

// promising reports whether the residual is on its way to a separator.
func (f *fit) promising() bool {
	return f.places != nil && f.lift() > 0 && f.distance > 8*float64(f.n)*f.margin
}

// separate reports whether R + t·E, rounded, is a separator. It tries only if no low point refutes that.
func (f *fit) separate(low []point) bool {
	const noise = 1e-14
	room, depth := f.lift(), 0.0
	if len(low) > 0 {
		depth = -low[0].value
	}
	if f.places == nil || room < noise || depth > 0.8*room {
		return false
	}
	x, size := f.candidate()
	shift, least := (room+depth)/2/size, slices.Min(f.exp)
	bits := min(3-math.Ilogb((room-depth)/size), 50)
	return f.confirm(matrix.FromInts(f.n, nil, func(i, j int, z *big.Int) *big.Int {
		return z.Lsh(dense.Nearest(x.At(i, j)+shift, bits), uint(f.exp[i]+f.exp[j]-2*least))
	}))
}

// confirm takes x as the separator if it is one.
func (b *block) confirm(x *matrix.Sym) bool {
	if b.a.Inner(x).Sign() >= 0 {
		return false
	}
	x = rational.Embed(x, b.whole.Order(), b.places)
	b.Steps.Reset()
	r, err := decide.Auto.Test(b.ctx, x, pool.Config{Threads: b.Threads, Proof: b.Steps.Writer()})
	b.err = err
	if r.Verdict() == decide.Copositive {
		b.result = Result{Separator: x, Version: r.Version}
	}
	return b.result.Separator != nil
}
