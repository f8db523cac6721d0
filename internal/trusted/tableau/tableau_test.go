package tableau

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"copos/internal/trusted/matrix"
)

func (b ball) mid() *big.Rat {
	v := new(big.Int).Lsh(big.NewInt(b.hi), 64)
	return new(big.Rat).SetFrac(v.Add(v, new(big.Int).SetUint64(b.lo)), new(big.Int).Lsh(big.NewInt(1), FractionBits))
}

func (b ball) holds(v *big.Rat) bool {
	d := new(big.Rat).Sub(v, b.mid())
	return d.Abs(d).Cmp(ball{lo: b.rad}.mid()) <= 0
}

// end returns one of the two ends of b.
func (b ball) end(r *rand.Rand) *big.Rat {
	if r.IntN(2) == 0 {
		return b.add(ball{lo: b.rad}).mid()
	}
	return b.add(ball{lo: b.rad}.neg()).mid()
}

func randomBall(r *rand.Rand) ball {
	return ball{int64(r.Uint64()) >> (4 + r.IntN(64)), r.Uint64() >> r.IntN(70) << r.IntN(70), r.Uint64() >> (4 + r.IntN(80))}
}

func TestBallsEncloseTheirResults(t *testing.T) {
	r, products, inverses := rand.New(rand.NewPCG(1, 1)), 0, 0
	for range 20_000 {
		x, y, z := randomBall(r), randomBall(r), randomBall(r)
		if sign, known := x.sign(); known && x.end(r).Sign() != sign {
			t.Fatalf("the sign of %v is not %d", x, sign)
		}
		f, g := x.factor(), y.factor()
		if room := (extent{z.factor().mag, z.rad}); room.absorb(extent{f.mag, f.rad}, extent{g.mag, g.rad}) {
			want := new(big.Rat).Sub(z.end(r), new(big.Rat).Mul(x.end(r), y.end(r)))
			if z.subMul(&f, &g); !z.holds(want) || z.rad > room.rad || z.factor().mag > room.mag+2 {
				t.Fatalf("the product of %v and %v escapes %v or %v", x, y, z, room)
			}
			products++
		}
		if f, ok := x.reciprocal(); ok {
			inverses++
			if !(ball{int64(f.hi), f.lo, f.rad}).holds(new(big.Rat).Inv(x.end(r))) {
				t.Fatalf("the reciprocal of %v escapes %v", x, f)
			}
		}
	}
	if products < 5000 || inverses < 2000 {
		t.Fatalf("only %d products and %d reciprocals fitted", products, inverses)
	}
}

func scaled(v *big.Rat, exp int) *big.Rat {
	p := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(max(exp, -exp))))
	if exp < 0 {
		p.Inv(p)
	}
	return p.Mul(p, v)
}

// gram returns BBᵀ·2^gap + ridge·I for a random B of the given rank, with rows of very different scales.
func gram(r *rand.Rand, n, rank int, gap uint, ridge int64) *matrix.Sym {
	b, exp := make([]matrix.Vector, n), make([]uint, n)
	for i := range b {
		b[i], exp[i] = matrix.NewVector(rank), uint(r.IntN(2)*r.IntN(300))
		for _, v := range b[i] {
			v.SetInt64(r.Int64N(7) - 3)
		}
	}
	return matrix.FromInts(n, nil, func(i, j int, z *big.Int) *big.Int {
		if z.Lsh(b[i].Dot(b[j]), gap); i == j {
			z.Add(z, big.NewInt(ridge))
		}
		return z.Lsh(z, exp[i]+exp[j])
	})
}

func TestNodesEncloseTheExactTableau(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 300 {
		order := 2 + r.IntN(9)
		a := gram(r, order, 1+r.IntN(order), uint(r.IntN(3)*r.IntN(200)), r.Int64N(2))
		if trial%2 == 1 {
			a = extreme(r, min(order, 6))
		}
		for n := Root(a, matrix.All(a.Order())); len(n.live) > 1; {
			p := n.live[r.IntN(len(n.live))]
			if n.SignS(p, p) <= 0 {
				n.Drop(p)
				continue
			}
			n = n.Pivot(p, new(Node))
			n.fill()
			for _, p := range n.live {
				for row := range n.fixed {
					want, b := exactT(n, row, p), n.t[row*len(n.index)+p]
					if !b.holds(scaled(want, n.colExp[p]-n.rowExp[row])) || !b.within(n.extent) || n.SignT(row, p) != want.Sign() {
						t.Fatal("an entry of T escapes its ball")
					}
				}
				for _, q := range n.live {
					want, b := exactS(n, p, q), n.s[matrix.Packed(p, q)]
					if !b.holds(scaled(want, n.colExp[p]+n.colExp[q])) || !b.within(n.extent) || n.SignS(p, q) != want.Sign() {
						t.Fatal("an entry of S escapes its ball")
					}
				}
			}
		}
	}
}

func TestIntervalsNeverCallASingularMatrixDefinite(t *testing.T) {
	r, shown := rand.New(rand.NewPCG(3, 3)), 0
	for range 1500 {
		order := 1 + r.IntN(8)
		a := gram(r, order, max(order-r.IntN(2), 1), uint(r.IntN(110)), r.Int64N(3)-1)
		if SurelyDefinite(a) {
			shown++
			if exactStrength(a) != Strict {
				t.Fatal("a matrix that is not definite passed")
			}
		}
	}
	if shown < 300 {
		t.Fatalf("only %d matrices were shown definite", shown)
	}
}

func TestSureCoversAreExactCovers(t *testing.T) {
	r, sure, refused := rand.New(rand.NewPCG(4, 4)), 0, 0
	for range 600 {
		order := 3 + r.IntN(5)
		a := matrix.FromInt64(order, func(i, j int) int64 { return r.Int64N(9) - 3 + int64(max(1-i+j, 0)*12) })
		fixed := r.IntN(3)
		n := Restore(a, matrix.All(fixed), matrix.All(order)[fixed:])
		c := &Cover{r.Perm(order), make([]int, order), matrix.FromInt64(order, func(i, j int) int64 { return r.Int64N(30) * int64(min(i-j, 1)) })}
		for k := range c.Exp {
			c.Exp[k] = -r.IntN(3)
		}
		if got, want := n.SurelyCovers(c), n.ExactlyCovers(c) == Strict; got != want {
			t.Fatalf("intervals say %v, and exact arithmetic %v", got, want)
		} else if got {
			sure++
		} else {
			refused++
		}
	}
	if sure < 50 || refused < 50 {
		t.Fatalf("%d covers held and %d failed", sure, refused)
	}
}

// A is a singular Gram matrix plus N, and the cover is N or misses it by a trace.
func TestCoversThroughoutAreExactCovers(t *testing.T) {
	r, held, refused := rand.New(rand.NewPCG(6, 6)), 0, 0
	for range 150 {
		order := 8 + r.IntN(12)
		entry := func(v int64) *matrix.Sym {
			return matrix.FromInt64(2, func(i, j int) int64 { return v * int64(i-j) })
		}
		c := &Cover{r.Perm(order)[:2], make([]int, 2), entry(5 + r.Int64N(3))}
		opposite := Cover{c.Index, c.Exp, entry(-6)}
		a, fixed := gram(r, order, order-r.IntN(4), 0, 0).Minus(opposite.Matrix(order)), 1+r.IntN(3)
		n := Restore(a, matrix.All(fixed), matrix.All(order)[fixed:])
		if n == nil {
			continue
		}
		want, _ := a.Minus(c.Matrix(order)).Definiteness()
		if got := c.Values.Nonnegative() && n.Leaves(c) != Fails; got != (want != matrix.Indefinite) || got && n.ExactlyCovers(c) == Fails {
			t.Fatalf("got %v for a rest that is %v", got, want)
		} else if got {
			held++
		} else {
			refused++
		}
	}
	if held < 30 || refused < 30 {
		t.Fatalf("%d covers held and %d failed", held, refused)
	}
}

// extreme returns a matrix whose entries each have a scale of their own, up to 2^2000.
func extreme(r *rand.Rand, n int) *matrix.Sym {
	spread := []int{20, 100, 2000}[r.IntN(3)]
	return matrix.FromInts(n, nil, func(i, j int, z *big.Int) *big.Int {
		z.Lsh(z.SetInt64(r.Int64()>>r.IntN(64)), uint(r.IntN(spread)))
		if i != j && r.IntN(2) == 0 {
			z.Neg(z)
		}
		return z
	})
}

func exactT(n *Node, r, p int) *big.Rat {
	_, z := n.Column(p)
	return new(big.Rat).SetFrac(z[r], z[len(z)-1])
}

func exactS(n *Node, p, q int) *big.Rat {
	index, z := n.Column(p)
	return new(big.Rat).SetFrac(n.a.RowDot(n.index[q], index, z), z[len(z)-1])
}

// within reports whether b keeps the overflow invariant for the extent e.
func (b ball) within(e extent) bool {
	return b.factor().mag <= e.mag+wordSlack && b.rad <= e.rad && e.mag < limit && e.rad < limit
}

// The Gram matrices have full rank, lack one or lack two, and are moved by a tiny amount either way.
func TestDefinitenessAgreesWithElimination(t *testing.T) {
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 0))
		n := 12 + r.IntN(12)
		b := make([]matrix.Vector, n)
		for i := range b {
			b[i] = matrix.NewVector(n - int(seed%3))
			for _, v := range b[i] {
				v.Lsh(v.SetInt64(r.Int64N(201)-100), uint(i%5*int(seed%7)))
			}
		}
		tiny := new(big.Rat).SetFrac(big.NewInt(int64(seed/3%3)-1), new(big.Int).Lsh(big.NewInt(1), uint(r.IntN(130))))
		a := matrix.FromInts(n, nil, func(i, j int, _ *big.Int) *big.Int { return b[i].Dot(b[j]) }).PlusIdentity(tiny)
		want, _ := a.Definiteness()
		if got := Definiteness(a); int(got) != int(want) || SurelyDefinite(a) && want != matrix.Definite {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}
