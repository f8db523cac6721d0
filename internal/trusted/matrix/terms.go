package matrix

import "math/big"

// A Term is Weight·xxᵀ, where x has the entries Values at the increasing places Index.
type Term struct {
	Weight *big.Rat
	Index  []int
	Values Vector
}

// A Sum adds up terms, over a common denominator.
type Sum struct {
	n       int
	den     *big.Int
	entries []big.Int
}

// NewSum returns the zero matrix of order n.
func NewSum(n int) *Sum { return &Sum{n, big.NewInt(1), make([]big.Int, Packed(n, 0))} }

// DenBits returns the bit length of the common denominator.
func (s *Sum) DenBits() int { return s.den.BitLen() }

// Add adds a term.
func (s *Sum) Add(t Term) {
	var factor, rest, row, product big.Int
	factor.QuoRem(s.den, t.Weight.Denom(), &rest)
	if rest.Sign() != 0 {
		s.widen(t.Weight.Denom())
		factor.Quo(s.den, t.Weight.Denom())
	}
	factor.Mul(&factor, t.Weight.Num())
	for k, i := range t.Index {
		row.Mul(&factor, t.Values[k])
		for l, j := range t.Index[:k+1] {
			e := &s.entries[Packed(i, j)]
			e.Add(e, product.Mul(&row, t.Values[l]))
		}
	}
}

// widen makes the denominator a multiple of q.
func (s *Sum) widen(q *big.Int) {
	factor := new(big.Int).GCD(nil, nil, s.den, q)
	factor.Quo(q, factor)
	s.den.Mul(s.den, factor)
	for k := range s.entries {
		s.entries[k].Mul(&s.entries[k], factor)
	}
}

// Matrix returns the sum so far.
func (s *Sum) Matrix() *Sym {
	return FromInts(s.n, new(big.Int).Set(s.den), func(i, j int, _ *big.Int) *big.Int { return &s.entries[Packed(i, j)] }).Reduced()
}
