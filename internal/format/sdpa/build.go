package sdpa

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

// The limits of a program. The solver keeps a dense row of the variables for each row of a block.
const (
	MaxVariables  = 3000
	MaxBlockOrder = 2000
	MaxRows       = 10_000
	// maxBits bounds the size of a block's entries over their common denominator.
	maxBits = 1 << 32
)

// An entry is that of F_k at (i, j) with j ≤ i.
type entry struct {
	k, i, j int
	value   *big.Rat
	// line is where a file has it, and upper says that it was given above the diagonal.
	line  int
	upper bool
}

func compare(e, f entry) int { return cmp.Or(e.k-f.k, e.i-f.i, e.j-f.j) }

// newBlock takes entries that are sorted and distinct.
func newBlock(order int, entries []entry) (conic.Block, error) {
	b := conic.Block{Order: order, Den: big.NewInt(1)}
	entries = slices.DeleteFunc(entries, func(e entry) bool { return e.value.Sign() == 0 })
	for _, e := range entries {
		matrix.LCM(b.Den, e.value.Denom())
		if int64(b.Den.BitLen())*int64(len(entries)) > maxBits {
			return b, errors.New("the entries of a block take more than the limit of 512 MiB over their common denominator")
		}
	}
	for _, e := range entries {
		v := new(big.Int).Quo(b.Den, e.value.Denom())
		b.Entries = append(b.Entries, conic.Entry{K: e.k, I: e.i, J: e.j, Value: v.Mul(v, e.value.Num())})
	}
	return b, nil
}

// FromMatrices returns the program with one block, whose F_0, F_1, … are the given matrices of one order.
func FromMatrices(objective []*big.Rat, f []*matrix.Sym) (*conic.Program, error) {
	if len(objective) > MaxVariables || f[0].Order() > MaxBlockOrder {
		return nil, fmt.Errorf("a program may have at most %d variables, and blocks of order at most %d", MaxVariables, MaxBlockOrder)
	}
	var entries []entry
	for k, a := range f {
		for i := range a.Order() {
			for j := range i + 1 {
				if a.Sign(i, j) != 0 {
					entries = append(entries, entry{k: k, i: i, j: j, value: a.At(i, j)})
				}
			}
		}
	}
	b, err := newBlock(f[0].Order(), entries)
	return &conic.Program{Objective: objective, Blocks: []conic.Block{b}}, err
}
