package cp

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

// A tally is a sum of words with weights in multiples of 2^−bits, and what it leaves of the counts.
type tally struct {
	counts  *matrix.Sym
	bits    int
	left    [][]int64
	places  map[string]int
	words   [][]int
	weights []int64
}

func newTally(counts *matrix.Sym, bits int) *tally {
	t := &tally{counts: counts, bits: bits, places: map[string]int{}}
	var scratch big.Int
	for i := range counts.Order() {
		t.left = append(t.left, make([]int64, counts.Order()))
		for j := range t.left[i] {
			t.left[i][j] = counts.Num(i, j, &scratch).Int64() << bits
		}
	}
	return t
}

func keyOf(support []int) string {
	key := make([]rune, len(support))
	for k, i := range support {
		key[k] = rune(i)
	}
	return string(key)
}

func (t *tally) add(word []int, weight int64) {
	if weight == 0 || len(word) == 0 {
		return
	}
	key := keyOf(word)
	if _, known := t.places[key]; !known {
		t.places[key], t.words, t.weights = len(t.words), append(t.words, word), append(t.weights, 0)
	}
	t.weights[t.places[key]] += weight
	for _, i := range word {
		for _, j := range word {
			t.left[i][j] -= weight
		}
	}
}

// terms returns a factorization of a, which is a multiple of the counts, or nil unless the tally is one.
func (t *tally) terms(a *matrix.Sym) (terms []matrix.Term) {
	for _, row := range t.left {
		if slices.Min(row) != 0 || slices.Max(row) != 0 {
			return nil
		}
	}
	multiple := new(big.Rat).Quo(a.At(0, 0), t.counts.At(0, 0))
	for k, word := range t.words {
		if t.weights[k] < 0 {
			return nil
		} else if t.weights[k] == 0 {
			continue
		}
		weight, ones := big.NewRat(t.weights[k], 1<<t.bits), matrix.NewVector(len(word))
		for _, v := range ones {
			v.SetInt64(1)
		}
		terms = append(terms, matrix.Term{Weight: weight.Mul(weight, multiple), Index: word, Values: ones})
	}
	return terms
}

// mend applies each swap so often that nothing is left at its places.
func (t *tally) mend(swaps []swap) {
	for _, s := range swaps {
		lack := int64(0)
		for _, place := range s.places {
			lack += t.left[place[0]][place[1]]
		}
		for _, word := range s.plus {
			t.add(word, lack)
		}
		for _, word := range s.minus {
			t.add(word, -lack)
		}
	}
}
