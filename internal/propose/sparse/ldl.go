package sparse

// An Entry is one of a matrix.
type Entry struct {
	I, J  int32
	Value Wide
}

// An LDL factors symmetric matrices that share their entries off the diagonal, without pivoting, row by row.
type LDL struct {
	// Order lists the indices as they are eliminated. All else is in that order.
	Order []int32
	// rows holds the entries left of the diagonal, and parent the elimination tree.
	rows   [][]Entry
	parent []int32
	// Column k of L has the rows index[start[k]:start[k+1]], with the values hi + lo.
	start  []int
	index  []int32
	hi, lo []float64
	D      []Wide
	// Precise asks for twice the digits, and Work counts the products of one factorization.
	Precise bool
	Work    float64
	x       []Wide
	stopped func() bool
}

// mostFill bounds the entries of L.
const mostFill = 1 << 27

// NewLDL prepares for the matrix of order n with the given entries, each pair once. It returns nil after a stop, or if L would not fit.
func NewLDL(n int, entries []Entry, stopped func() bool) *LDL {
	neighbours := make([][]int32, n)
	for _, e := range entries {
		neighbours[e.I], neighbours[e.J] = append(neighbours[e.I], e.J), append(neighbours[e.J], e.I)
	}
	f := &LDL{Order: leastDegree(neighbours, stopped), rows: make([][]Entry, n), parent: make([]int32, n), start: make([]int, n+1), stopped: stopped}
	if len(f.Order) < n {
		return nil
	}
	place, flag := make([]int32, n), make([]int32, n)
	for k, i := range f.Order {
		place[i] = int32(k)
	}
	for _, e := range entries {
		e.I, e.J = max(place[e.I], place[e.J]), min(place[e.I], place[e.J])
		f.rows[e.I] = append(f.rows[e.I], e)
	}
	fill := 0
	for k := range int32(n) {
		f.parent[k], flag[k] = -1, k
		for _, e := range f.rows[k] {
			for i := e.J; flag[i] != k; i = f.parent[i] {
				if f.parent[i] < 0 {
					f.parent[i] = k
				}
				f.start[i+1]++
				fill++
				flag[i] = k
			}
		}
		if fill > mostFill {
			return nil
		}
	}
	for k := range n {
		f.Work += float64(f.start[k+1]+1) * float64(f.start[k+1]+1) / 2
		f.start[k+1] += f.start[k]
	}
	f.index, f.hi, f.D, f.x = make([]int32, fill), make([]float64, fill), make([]Wide, n), make([]Wide, n)
	return f
}

// Column returns the rows of column k of L below its diagonal, and the place of its first entry.
func (f *LDL) Column(k int) (rows []int32, first int) {
	return f.index[f.start[k]:f.start[k+1]], f.start[k]
}

// At returns the entry of L at a place.
func (f *LDL) At(place int) Wide {
	if f.Precise {
		return Wide{f.hi[place], f.lo[place]}
	}
	return Wide{Hi: f.hi[place]}
}

// scatter subtracts a multiple of the entries from to end of L from x.
func (f *LDL) scatter(from, end int, factor Wide) {
	x, hi := f.x, f.hi[from:end]
	if !f.Precise {
		for p, i := range f.index[from:end] {
			x[i].Hi -= hi[p] * factor.Hi
		}
		return
	}
	for p, i := range f.index[from:end] {
		x[i] = x[i].Minus(Wide{hi[p], f.lo[from+p]}.Times(factor))
	}
}

// Factor factors the matrix with the given diagonal. A pivot that lacks the sign of its diagonal entry,
// and so has been lost, is made large. It returns the number of those, or −1 after a stop.
func (f *LDL) Factor(diagonal []Wide) (lost int) {
	const between, huge = 1 << 22, 1e60
	n := len(diagonal)
	if f.Precise && f.lo == nil {
		f.lo = make([]float64, len(f.hi))
	}
	clear(f.x)
	flag, pattern, end, work := make([]int32, n), make([]int32, n), append([]int(nil), f.start...), 0
	for k := range int32(n) {
		top := n
		flag[k] = k
		for _, e := range f.rows[k] {
			f.x[e.J] = e.Value
			length := 0
			for i := e.J; flag[i] != k; i = f.parent[i] {
				pattern[length], flag[i] = i, k
				length++
			}
			top -= length
			copy(pattern[top:], pattern[:length])
		}
		own := diagonal[f.Order[k]]
		pivot := own
		for _, i := range pattern[top:] {
			v, p := f.x[i], end[i]
			f.x[i] = Wide{}
			f.scatter(f.start[i], p, v)
			f.index[p], end[i], work = k, p+1, work+p-f.start[i]
			if f.Precise {
				l := v.Over(f.D[i])
				f.hi[p], f.lo[p], pivot = l.Hi, l.Lo, pivot.Minus(l.Times(v))
			} else {
				f.hi[p] = v.Hi / f.D[i].Hi
				pivot.Hi -= f.hi[p] * v.Hi
			}
		}
		if !(pivot.Hi*own.Hi > 0) {
			pivot = Wide{Hi: huge * own.Hi / max(own.Hi, -own.Hi, 1/huge)}
			lost++
		}
		if f.D[k] = pivot; work > between {
			if work = 0; f.stopped() {
				return -1
			}
		}
	}
	return lost
}

// Solve adds the solution for b to sum.
func (f *LDL) Solve(b, sum []Wide) {
	for k, i := range f.Order {
		f.x[k] = b[i]
	}
	for k := range f.x {
		f.scatter(f.start[k], f.start[k+1], f.x[k])
	}
	for k := len(f.x) - 1; k >= 0; k-- {
		v := Wide{Hi: f.x[k].Hi / f.D[k].Hi}
		if f.Precise {
			v = f.x[k].Over(f.D[k])
			for p := f.start[k]; p < f.start[k+1]; p++ {
				v = v.Minus(f.At(p).Times(f.x[f.index[p]]))
			}
		} else {
			index, first := f.Column(k)
			for p, i := range index {
				v.Hi -= f.hi[first+p] * f.x[i].Hi
			}
		}
		f.x[k], sum[f.Order[k]] = v, sum[f.Order[k]].Plus(v)
	}
}
