// Package conic holds a linear program over the copositive cone, exactly: minimize cᵀy
// subject to every block of S(y) = Σ y_k·F_k − F_0 being copositive. The checker trusts it.
package conic

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/big"

	"copos/internal/trusted/matrix"
)

// A Program has one variable for each entry of Objective.
type Program struct {
	Objective []*big.Rat
	Blocks    []Block
}

// A Block is one diagonal block of all the F_k. One of order 1 is a linear inequality.
type Block struct {
	Order int
	// Entries are not zero, and are sorted by K, I and J. They are numerators over Den.
	Entries []Entry
	Den     *big.Int
}

// An Entry is that of F_K at (I, J), with J ≤ I.
type Entry struct {
	K, I, J int
	Value   *big.Int
}

// Digest returns the SHA-256, in hexadecimal, of the program's canonical text.
func (p *Program) Digest() string {
	h := sha256.New()
	var line []byte
	for _, c := range p.Objective {
		line = fmt.Appendln(line, "c", c.RatString())
	}
	h.Write(line)
	for _, b := range p.Blocks {
		line = fmt.Appendln(line[:0], "block", b.Order)
		for _, e := range b.Entries {
			line = fmt.Appendln(line, e.K, e.I+1, e.J+1, new(big.Rat).SetFrac(e.Value, b.Den).RatString())
		}
		h.Write(line)
	}
	return hex.EncodeToString(h.Sum(nil))
}

// Cost returns cᵀy.
func (p *Program) Cost(y []*big.Rat) *big.Rat {
	sum := new(big.Rat)
	for k, c := range p.Objective {
		sum.Add(sum, new(big.Rat).Mul(c, y[k]))
	}
	return sum
}

// Weights returns the numerators and the positive denominator of (constant, y): the factors of F_0, F_1, ….
func Weights(constant int64, y []*big.Rat) (matrix.Vector, *big.Int) {
	return matrix.Common(append([]*big.Rat{big.NewRat(constant, 1)}, y...))
}

// Combine returns a positive multiple of Σ weights[k]·F_k, with coprime integers as entries.
func (b *Block) Combine(weights matrix.Vector) *matrix.Sym {
	sums := make([]big.Int, matrix.Packed(b.Order, 0))
	var product big.Int
	for _, e := range b.Entries {
		sum := &sums[matrix.Packed(e.I, e.J)]
		sum.Add(sum, product.Mul(weights[e.K], e.Value))
	}
	return matrix.FromInts(b.Order, nil, func(i, j int, _ *big.Int) *big.Int { return &sums[matrix.Packed(i, j)] }).Primitive()
}

// Values returns the numerators over Den of xᵀF_k·x, for k from 0 to the number of variables.
func (b *Block) Values(x matrix.Vector, variables int) matrix.Vector {
	values := matrix.NewVector(variables + 1)
	var square, product big.Int
	for _, e := range b.Entries {
		if square.Mul(x[e.I], x[e.J]).Sign() == 0 {
			continue
		}
		if e.I != e.J {
			square.Lsh(&square, 1)
		}
		values[e.K].Add(values[e.K], product.Mul(&square, e.Value))
	}
	return values
}
