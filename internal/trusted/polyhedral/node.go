package polyhedral

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

// A Supported is a vector or a linear form, with the places of its nonzero entries. It never changes.
type Supported struct {
	X       matrix.Vector
	Support []int
}

var zero, one = big.NewInt(0), big.NewInt(1)

// NewSupported divides x by the greatest common divisor of its entries.
func NewSupported(x matrix.Vector) Supported {
	s := Supported{slices.Clone(x), x.Support()}
	g, rest := new(big.Int), new(big.Int)
	for _, i := range s.Support {
		if g.Sign() == 0 || g.Cmp(one) != 0 && rest.Rem(x[i], g).Sign() != 0 {
			g.GCD(nil, nil, g, x[i])
		}
	}
	for k := 0; k < len(s.Support) && g.Cmp(one) != 0; k++ {
		s.X[s.Support[k]] = new(big.Int).Quo(x[s.Support[k]], g)
	}
	return s
}

// Unit returns coordinate i.
func Unit(length, i int) Supported {
	x := slices.Repeat(matrix.Vector{zero}, length)
	x[i] = one
	return Supported{x, []int{i}}
}

// Dot returns sᵀt.
func (s Supported) Dot(t Supported) *big.Int { return s.addDot(t, new(big.Int), new(big.Int)) }

// addDot adds sᵀt to sum, and overwrites product.
func (s Supported) addDot(t Supported, sum, product *big.Int) *big.Int {
	if len(t.Support) < len(s.Support) {
		s, t = t, s
	}
	for _, i := range s.Support {
		if t.X[i].Sign() != 0 {
			sum.Add(sum, product.Mul(s.X[i], t.X[i]))
		}
	}
	return sum
}

// Image returns the numerators of q·s.
func (s Supported) Image(q *matrix.Sym) Supported {
	image, product := matrix.NewVector(q.Order()), new(big.Int)
	var entry big.Int
	for i, sum := range image {
		for _, j := range s.Support {
			if q.Sign(i, j) != 0 {
				sum.Add(sum, product.Mul(q.Num(i, j, &entry), s.X[j]))
			}
		}
	}
	return Supported{image, image.Support()}
}

// A Role says where a form stands in a node.
type Role uint8

// A form is in C, in I, or in neither and so zero on L.
const (
	Free Role = iota
	Positive
	Zero
)

// A Node has forms g_k, with sets I and C of them, and a subspace L. It never changes.
// docs/certificates.md says what it asserts.
type Node struct {
	Forms []Supported
	Roles []Role
	// Basis spans L, which is where the equations vanish. Vector c alone is not zero at Own[c].
	Basis     []Supported
	Own       []int
	equations []Supported
	// Length is that of the vectors.
	Length int
}

func whole(length int) *Node {
	n := &Node{Own: matrix.All(length), Length: length}
	for i := range length {
		n.Basis = append(n.Basis, Unit(length, i))
	}
	return n
}

// Bytes bounds the memory that n takes, apart from its forms and equations before the latest.
func (n *Node) Bytes() int {
	const header = 48
	bytes := header * (len(n.Forms) + len(n.equations))
	for _, z := range slices.Concat(n.Basis, n.Forms[max(len(n.Forms)-1, 0):], n.equations[max(len(n.equations)-1, 0):]) {
		bytes += 8 * len(z.X)
		for _, i := range z.Support {
			bytes += header + z.X[i].BitLen()/8
		}
	}
	return bytes
}

// Values returns h on the basis.
func (n *Node) Values(h Supported) matrix.Vector {
	values, product := matrix.NewVector(len(n.Basis)), new(big.Int)
	for c, z := range n.Basis {
		h.addDot(z, values[c], product)
	}
	return values
}

// Vanishes reports whether h is zero on L.
func (n *Node) Vanishes(h Supported) bool {
	return !slices.ContainsFunc(n.Basis, func(z Supported) bool { return h.Dot(z).Sign() != 0 })
}

// Spans reports whether x lies in L.
func (n *Node) Spans(x Supported) bool {
	return !slices.ContainsFunc(n.equations, func(h Supported) bool { return h.Dot(x).Sign() != 0 })
}

// Contains reports whether x lies in L, and no form is negative on it.
func (n *Node) Contains(x Supported) bool {
	return n.Spans(x) && !slices.ContainsFunc(n.Forms, func(g Supported) bool { return g.Dot(x).Sign() < 0 })
}

// Restrict returns n with L cut down to where h is zero.
func (n *Node) Restrict(h Supported) *Node {
	// Any pivot would do. The largest keeps the basis far from singular.
	values, pivot, largest := n.Values(h), -1, math.MinInt
	for c, v := range values {
		if size := v.BitLen() - n.Basis[c].X[n.Own[c]].BitLen(); v.Sign() != 0 && size > largest {
			pivot, largest = c, size
		}
	}
	child := *n
	if pivot < 0 {
		return &child
	}
	child.Basis, child.Own, child.equations = nil, slices.Delete(slices.Clone(n.Own), pivot, pivot+1), append(slices.Clip(n.equations), h)
	for c, z := range n.Basis {
		if c != pivot && values[c].Sign() != 0 {
			z = NewSupported(eliminate(z, values[c], n.Basis[pivot], values[pivot]))
		}
		if c != pivot {
			child.Basis = append(child.Basis, z)
		}
	}
	return &child
}

// eliminate returns a multiple of b·y − a·z.
func eliminate(y Supported, a *big.Int, z Supported, b *big.Int) matrix.Vector {
	g := new(big.Int).GCD(nil, nil, a, b)
	a, b = new(big.Int).Quo(a, g), new(big.Int).Quo(b, g)
	x := slices.Clone(y.X)
	for _, i := range y.Support {
		x[i] = new(big.Int).Mul(x[i], b)
	}
	for _, i := range z.Support {
		x[i] = new(big.Int).Sub(x[i], g.Mul(z.X[i], a))
	}
	return x
}

// With returns n with a new role for form k.
func (n *Node) With(k int, role Role) *Node {
	child := *n
	if role == Zero {
		child = *n.Restrict(n.Forms[k])
	}
	child.Roles = slices.Clone(n.Roles)
	child.Roles[k] = role
	return &child
}

// Half returns the root of the part of n where h ≥ 0.
func (n *Node) Half(h Supported) *Node {
	child := *n
	child.Forms, child.Roles = append(slices.Clip(n.Forms), h), append(slices.Clone(n.Roles), Free)
	for k, role := range child.Roles {
		if role == Positive {
			child.Roles[k] = Free
		}
	}
	return &child
}

// Negated returns −s.
func (s Supported) Negated() Supported {
	x := slices.Clone(s.X)
	for _, i := range s.Support {
		x[i] = new(big.Int).Neg(x[i])
	}
	return Supported{x, s.Support}
}

// Gram returns q on the basis.
func (n *Node) Gram(q *matrix.Sym) *matrix.Sym {
	images := make([]Supported, len(n.Basis))
	for c, z := range n.Basis {
		images[c] = z.Image(q)
	}
	return matrix.FromInts(len(n.Basis), q.Den(), func(a, b int, _ *big.Int) *big.Int { return n.Basis[a].Dot(images[b]) })
}

// Equations returns those that have cut L down, in order.
func (n *Node) Equations() []Supported { return n.equations }
