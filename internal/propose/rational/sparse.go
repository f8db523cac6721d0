package rational

import (
	"math"
	"math/big"
	"math/bits"
	"math/rand/v2"

	"copos/internal/trusted/matrix"
)

// An Equation is Σ Values[k]·x[Index[k]] = Right. Sizes are the values as floats, in scales in which a large one makes a good pivot.
type Equation struct {
	Index  []int
	Values matrix.Vector
	Sizes  []float64
	Right  *big.Int
}

// mersenne is the prime 2^61 − 1.
const mersenne = 1<<61 - 1

// mulSub returns a − b·c modulo that prime.
func mulSub(a, b, c uint64) uint64 {
	hi, lo := bits.Mul64(b, c)
	product := (hi<<3 | lo>>61) + lo&mersenne
	v := a + 2*mersenne - product
	if v = v&mersenne + v>>61; v >= mersenne {
		v -= mersenne
	}
	return v
}

var bigMersenne = big.NewInt(mersenne)

func residue(v, scratch *big.Int) uint64 {
	if v.IsInt64() {
		return uint64(v.Int64()%mersenne+mersenne) % mersenne
	}
	return scratch.Mod(v, bigMersenne).Uint64()
}

// A term is an entry modulo the prime, with its size. That tells exactly what is zero, and roughly what is large.
type term struct {
	place int32
	size  float32
	value uint64
}

// A pivot solves an equation for an unknown. Its row holds the other terms, and its column the factors for later equations.
type pivot struct {
	equation, unknown int
	inverse           uint64
	row, column       []term
}

// shortest holds equations by their lengths, some of which are stale.
type shortest struct {
	lists [][]int32
	least int
}

func (s *shortest) add(length, equation int) {
	for len(s.lists) <= length {
		s.lists = append(s.lists, nil)
	}
	s.lists[length], s.least = append(s.lists[length], int32(equation)), min(s.least, length)
}

// take returns the equation −1 if none is left.
func (s *shortest) take() (length, equation int) {
	for ; s.least < len(s.lists); s.least++ {
		if list := s.lists[s.least]; len(list) > 0 {
			s.lists[s.least] = list[:len(list)-1]
			return s.least, int(list[len(list)-1])
		}
	}
	return 0, -1
}

// An elimination is Gauss's, modulo the prime, with pivots that are sparse and not too small.
type elimination struct {
	rows [][]term
	// users lists the equations that have had each unknown, and count those that have it now.
	users   [][]int32
	count   []int
	done    []bool
	queue   shortest
	lonely  []int32
	scatter []int32
	pivots  []pivot
	work    int
}

// choose returns the place of the best pivot in a row: the one in the fewest equations, among those near the largest.
func (e *elimination) choose(row []term) (best int) {
	const threshold = 0.02
	for k, t := range row {
		if abs32(t.size) > abs32(row[best].size) {
			best = k
		}
	}
	least := threshold * abs32(row[best].size)
	for k, t := range row {
		if abs32(t.size) >= least && e.count[t.place] < e.count[row[best].place] {
			best = k
		}
	}
	return best
}

func abs32(v float32) float32 { return max(v, -v) }

func (e *elimination) leave(unknown int32) {
	if e.count[unknown]--; e.count[unknown] == 1 {
		e.lonely = append(e.lonely, unknown)
	}
}

// next returns an equation whose pivot is in no other, or else a shortest one, or −1.
func (e *elimination) next() int {
	for len(e.lonely) > 0 {
		unknown := e.lonely[len(e.lonely)-1]
		e.lonely = e.lonely[:len(e.lonely)-1]
		for k := 0; k < len(e.users[unknown]) && e.count[unknown] == 1; k++ {
			if r := e.users[unknown][k]; !e.done[r] && len(e.rows[r]) > 0 && e.count[e.rows[r][e.choose(e.rows[r])].place] == 1 {
				return int(r)
			}
		}
	}
	for {
		if length, r := e.queue.take(); r < 0 || !e.done[r] && length == len(e.rows[r]) && length > 0 {
			return r
		}
	}
}

func (e *elimination) eliminate(r int) {
	row := e.rows[r]
	k := e.choose(row)
	lead := row[k]
	row[k] = row[len(row)-1]
	p := pivot{equation: r, unknown: int(lead.place), row: row[:len(row)-1]}
	p.inverse, e.done[r] = inverse(lead.value), true
	for k, t := range p.row {
		e.scatter[t.place] = int32(k + 1)
		e.leave(t.place)
	}
	met := make([]bool, len(p.row))
	for _, other := range e.users[lead.place] {
		if !e.done[other] {
			e.update(&p, lead, other, met)
		}
	}
	for _, t := range p.row {
		e.scatter[t.place] = 0
	}
	e.count[lead.place], e.users[lead.place], e.pivots = 0, nil, append(e.pivots, p)
}

// update takes the pivot's unknown out of another equation, if that still has it.
func (e *elimination) update(p *pivot, lead term, other int32, met []bool) {
	row, own := e.rows[other], -1
	for k, t := range row {
		if t.place == lead.place {
			own = k
		}
	}
	if e.work += len(row) + len(p.row); own < 0 {
		return
	}
	factor, ratio := mulSub(0, mersenne-row[own].value, p.inverse), row[own].size/lead.size
	if !(abs32(ratio) < math.MaxFloat32) {
		ratio = 0
	}
	clear(met)
	kept := row[:0]
	for k, t := range row {
		if l := e.scatter[t.place] - 1; l >= 0 {
			met[l], t.value, t.size = true, mulSub(t.value, factor, p.row[l].value), t.size-ratio*p.row[l].size
		}
		if t.value == 0 {
			e.leave(t.place)
		} else if k != own {
			kept = append(kept, t)
		}
	}
	for l, t := range p.row {
		if !met[l] {
			kept, e.users[t.place] = append(kept, term{t.place, -ratio * t.size, mulSub(0, factor, t.value)}), append(e.users[t.place], other)
			e.count[t.place]++
		}
	}
	e.rows[other], p.column = kept, append(p.column, term{place: other, value: factor})
	e.queue.add(len(kept), int(other))
}

// inverse is Euclid's algorithm.
func inverse(v uint64) uint64 {
	r, next, s, t := int64(mersenne), int64(v), int64(0), int64(1)
	for next != 0 {
		q := r / next
		r, next, s, t = next, r-q*next, t, s-q*t
	}
	return uint64(s+mersenne) % mersenne
}

func newElimination(equations []Equation, unknowns int) *elimination {
	e := &elimination{rows: make([][]term, len(equations)), users: make([][]int32, unknowns), count: make([]int, unknowns), done: make([]bool, len(equations)), scatter: make([]int32, unknowns)}
	var scratch big.Int
	for r, q := range equations {
		for k, i := range q.Index {
			if value := residue(q.Values[k], &scratch); value != 0 {
				e.rows[r], e.users[i] = append(e.rows[r], term{int32(i), float32(q.Sizes[k]), value}), append(e.users[i], int32(r))
				e.count[i]++
			}
		}
		e.queue.add(len(e.rows[r]), r)
	}
	for i, count := range e.count {
		if count == 1 {
			e.lonely = append(e.lonely, int32(i))
		}
	}
	return e
}

func eliminateAll(equations []Equation, unknowns int, stopped func() bool) (pivots []pivot, ok bool) {
	const between = 1 << 22
	e := newElimination(equations, unknowns)
	for r := e.next(); r >= 0; r = e.next() {
		if e.eliminate(r); e.work > between {
			if e.work = 0; stopped() {
				return nil, false
			}
		}
	}
	return e.pivots, true
}

// Correct returns a solution near the guess, whose last entry is its denominator. It moves as many unknowns as the
// equations have rank, by Dixon's lifting. It returns nil if they contradict each other, need more bits, or it is stopped.
func Correct(equations []Equation, guess matrix.Vector, mostBits int, stopped func() bool) matrix.Vector {
	pivots, ok := eliminateAll(equations, len(guess), stopped)
	if !ok {
		return nil
	}
	return correctBy(equations, pivots, guess, mostBits, stopped)
}

func correctBy(equations []Equation, pivots []pivot, guess matrix.Vector, mostBits int, stopped func() bool) matrix.Vector {
	moves := make([]bool, len(guess))
	for _, p := range pivots {
		moves[p.unknown] = true
	}
	l := &lifting{equations: equations, pivots: pivots, residual: matrix.NewVector(len(equations)), x: make([]uint64, len(guess))}
	var product big.Int
	for r, q := range equations {
		l.residual[r].Set(q.Right)
		for k, i := range q.Index {
			if !moves[i] {
				l.residual[r].Sub(l.residual[r], product.Mul(q.Values[k], guess[i]))
			}
		}
	}
	solved := l.lift(mostBits, stopped)
	if solved == nil {
		return nil
	}
	x, factor := make(matrix.Vector, len(guess)+1), solved[len(pivots)]
	for k, p := range pivots {
		x[p.unknown] = solved[k]
	}
	for i, v := range append(guess[:len(guess):len(guess)], one) {
		if x[i] == nil {
			x[i] = new(big.Int).Mul(v, factor)
		}
	}
	return x
}

// A lifting finds the unknowns of the pivots digit by digit, in the base of the prime.
type lifting struct {
	equations []Equation
	pivots    []pivot
	residual  matrix.Vector
	x         []uint64
}

// digit returns the next digit of each unknown, or nil if the equations contradict each other.
func (l *lifting) digit() []uint64 {
	var scratch, product, rest big.Int
	right, digits := make([]uint64, len(l.equations)), make([]uint64, len(l.pivots))
	for r, v := range l.residual {
		right[r] = residue(v, &scratch)
	}
	for _, p := range l.pivots {
		for _, t := range p.column {
			right[t.place] = mulSub(right[t.place], t.value, right[p.equation])
		}
	}
	for k := len(l.pivots) - 1; k >= 0; k-- {
		p := &l.pivots[k]
		v := right[p.equation]
		for _, t := range p.row {
			v = mulSub(v, t.value, l.x[t.place])
		}
		digits[k] = mulSub(0, mersenne-v, p.inverse)
		l.x[p.unknown] = digits[k]
	}
	for r, q := range l.equations {
		for k, i := range q.Index {
			if l.x[i] != 0 {
				l.residual[r].Sub(l.residual[r], product.Mul(q.Values[k], scratch.SetUint64(l.x[i])))
			}
		}
		if l.residual[r].QuoRem(l.residual[r], bigMersenne, &rest); rest.Sign() != 0 {
			return nil
		}
	}
	return digits
}

// lift returns the numerators of the unknowns and their denominator. A random sum of them shows when it has enough digits.
func (l *lifting) lift(mostBits int, stopped func() bool) matrix.Vector {
	const digitBits, spareBits, mixing = 61, 40, 1 << 10
	random, weights := rand.New(rand.NewPCG(1, 1)), make([]uint64, len(l.pivots))
	for k := range weights {
		weights[k] = 1 + random.Uint64N(mixing)
	}
	var all [][]uint64
	probe, modulus := new(big.Int), big.NewInt(1)
	for attempt := 2; len(all)*digitBits < 2*mostBits && !stopped(); {
		digits := l.digit()
		if digits == nil {
			return nil
		}
		var low, high, carry uint64
		for k, d := range digits {
			hi, lo := bits.Mul64(d, weights[k])
			low, carry = bits.Add64(low, lo, 0)
			high += hi + carry
		}
		sum := new(big.Int).Lsh(new(big.Int).SetUint64(high), 64)
		probe.Add(probe, sum.Mul(sum.Add(sum, new(big.Int).SetUint64(low)), modulus))
		modulus.Mul(modulus, bigMersenne)
		if all = append(all, digits); len(all) < attempt {
			continue
		}
		attempt += 1 + attempt/3
		if z := matrix.Reconstruct(matrix.Vector{probe}, modulus); z == nil || max(z[0].BitLen(), z[1].BitLen())+spareBits/2 > modulus.BitLen()/2 {
			continue
		}
		x := matrix.NewVector(len(l.pivots))
		for k := 0; k < len(x) && !stopped(); k++ {
			for d := len(all) - 1; d >= 0; d-- {
				x[k].Add(x[k].Mul(x[k], bigMersenne), sum.SetUint64(all[d][k]))
			}
		}
		if z := matrix.Reconstruct(x, modulus); z != nil && !stopped() {
			return z
		}
	}
	return nil
}
