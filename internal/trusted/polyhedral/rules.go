package polyhedral

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A Weight is a positive factor of a form.
type Weight struct {
	Form  int
	Value *big.Rat
}

// equals reports whether h/den is the weighted sum of forms on L.
func (n *Node) equals(h Supported, den *big.Int, weights []Weight) bool {
	fractions := []*big.Rat{new(big.Rat).SetFrac(big.NewInt(-1), den)}
	forms := []Supported{h}
	for _, w := range weights {
		if w.Value.Sign() <= 0 {
			return false
		}
		fractions, forms = append(fractions, w.Value), append(forms, n.Forms[w.Form])
	}
	factors, _ := matrix.Common(fractions)
	sum, product := matrix.NewVector(n.Length), new(big.Int)
	for k, g := range forms {
		for _, i := range g.Support {
			sum[i].Add(sum[i], product.Mul(factors[k], g.X[i]))
		}
	}
	return n.Vanishes(Supported{sum, sum.Support()})
}

// Vanish is the rule for forms with a weighted sum of zero on L. It returns the child, which is nil if one is in I.
func (n *Node) Vanish(weights []Weight) (child *Node, ok bool) {
	if !n.equals(Supported{}, one, weights) {
		return nil, false
	}
	for _, w := range weights {
		if n.Roles[w.Form] == Positive {
			return nil, true
		}
		n = n.With(w.Form, Zero)
	}
	return n, true
}

// Signs reports whether some form is negative on d, and some positive. It reports
// false unless d is a direction: a nonzero vector of L on which the forms of C are zero.
func (n *Node) Signs(d Supported) (negative, positive, ok bool) {
	ok = len(d.Support) > 0 && n.Spans(d)
	for k, g := range n.Forms {
		sign := g.Dot(d).Sign()
		negative, positive, ok = negative || sign < 0, positive || sign > 0, ok && (sign == 0 || n.Roles[k] == Positive)
	}
	return negative, positive, ok
}

// Direction is the rule for a direction d. It returns the child, which is nil if the node closes.
func (n *Node) Direction(q *matrix.Sym, d Supported) (child *Node, strength tableau.Strength) {
	negative, positive, ok := n.Signs(d)
	image := d.Image(q)
	switch {
	case !ok:
		return nil, tableau.Fails
	case d.Dot(image).Sign() > 0:
		return n.Restrict(NewSupported(image.X)), tableau.Strict
	case negative && positive:
		return nil, tableau.Strict
	case !negative && !positive && n.Vanishes(image):
		return n.Restrict(Unit(n.Length, d.Support[0])), tableau.Weak
	}
	return nil, tableau.Fails
}

// Flat is the weak rule for a direction d with q(d) ≤ 0 and a positive form, where q·d is the weighted sum of forms on L.
func (n *Node) Flat(q *matrix.Sym, d Supported, weights []Weight) bool {
	_, positive, ok := n.Signs(d)
	image := d.Image(q)
	return ok && positive && d.Dot(image).Sign() <= 0 && n.equals(image, q.Den(), weights)
}

// Covers is the cover rule: N ≥ 0, and q − Σ N_kl·g_k·g_l is definite or semidefinite on L. gram is n.Gram(q).
func (n *Node) Covers(gram *matrix.Sym, c *tableau.Cover) tableau.Strength {
	if !c.Values.Nonnegative() {
		return tableau.Fails
	} else if len(n.Basis) == 0 {
		return tableau.Strict
	}
	return tableau.Definiteness(n.Remainder(gram, c))
}

// Remainder returns a positive multiple of q − Σ N_kl·g_k·g_l on the basis.
func (n *Node) Remainder(gram *matrix.Sym, c *tableau.Cover) *matrix.Sym {
	size, least := len(n.Basis), slices.Min(append([]int{0}, c.Exp...))
	rows := make([]Supported, len(c.Index))
	for k, i := range c.Index {
		values := n.Values(n.Forms[i])
		for _, v := range values {
			v.Lsh(v, uint(c.Exp[k]-least))
		}
		rows[k] = Supported{values, values.Support()}
	}
	// half is the diagonal of N and twice the part below it, on the basis.
	half, sum := make([]big.Int, size*size), make([]big.Int, size)
	var product, entry big.Int
	for k, row := range rows {
		for l, other := range rows[:k+1] {
			if c.Values.Sign(k, l) == 0 {
				continue
			}
			weight := entry.Lsh(c.Values.Num(k, l, &entry), uint(min(k-l, 1)))
			for _, b := range other.Support {
				sum[b].Add(&sum[b], product.Mul(weight, other.X[b]))
			}
		}
		for b := range sum {
			for i := 0; i < len(row.Support) && sum[b].Sign() != 0; i++ {
				total := &half[row.Support[i]*size+b]
				total.Add(total, product.Mul(row.X[row.Support[i]], &sum[b]))
			}
			sum[b].SetInt64(0)
		}
	}
	scale := new(big.Int).Lsh(c.Values.Den(), uint(1-2*least))
	return matrix.FromInts(size, nil, func(a, b int, z *big.Int) *big.Int {
		product.Mul(entry.Add(&half[a*size+b], &half[b*size+a]), gram.Den())
		return z.Sub(z.Mul(gram.Num(a, b, z), scale), &product)
	})
}

// Forget returns the root of the cone without the given forms, which become zero.
func (n *Node) Forget(forms []int) *Node {
	child := *n
	child.Forms, child.Roles = slices.Clone(n.Forms), slices.Clone(n.Roles)
	for k, role := range child.Roles {
		if role == Positive {
			child.Roles[k] = Free
		}
	}
	for _, k := range forms {
		child.Forms[k], child.Roles[k] = Supported{}, Zero
	}
	return &child
}

// Orthant is the rule for a matrix B on the weighted forms g: q − gᵀBg is semidefinite on L. It is strict
// if only x = 0 has g = 0, which it looks at only if that is needed.
func (n *Node) Orthant(q *matrix.Sym, weights []Weight, b *matrix.Sym, need tableau.Strength) tableau.Strength {
	weighted, kernel := *n, n
	values := make([]*big.Rat, len(weights))
	for k, w := range weights {
		values[k] = w.Value
	}
	factors, den := matrix.Common(values)
	weighted.Forms = nil
	for k, w := range weights {
		g := Supported{slices.Clone(n.Forms[w.Form].X), n.Forms[w.Form].Support}
		for _, i := range g.Support {
			g.X[i] = new(big.Int).Mul(g.X[i], factors[k])
		}
		weighted.Forms = append(weighted.Forms, g)
		if need == tableau.Strict {
			kernel = kernel.Restrict(n.Forms[w.Form])
		}
	}
	cover := &tableau.Cover{Index: matrix.All(len(weights)), Exp: make([]int, len(weights)), Values: b.Over(den.Mul(den.Mul(den, den), b.Den()))}
	switch {
	case !factors.InOrthant(), len(n.Basis) > 0 && tableau.Definiteness(weighted.Remainder(n.Gram(q), cover)) == tableau.Fails:
		return tableau.Fails
	case len(kernel.Basis) == 0:
		return tableau.Strict
	}
	return tableau.Weak
}
