package cp

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

const (
	// dictionaryRank is the largest rank for a dictionary, and smallWords the most small vectors in one.
	dictionaryRank, smallWords = 8, 3000
	// largestEntry bounds the entries of a small vector.
	largestEntry = 6
)

// A word is an exact vector that a factorization may use, and its whitened direction.
type word struct {
	x matrix.Vector
	z []float64
}

// fromDictionary looks for weights on the hints, or with none on the small vectors, smallest first.
// It uses at most one vector for each entry of a triangle.
func (b *block) fromDictionary(hints []matrix.Vector) []matrix.Term {
	if b.rank() > dictionaryRank {
		return nil
	}
	spread := b.spreader()
	var words []word
	add := func(onBasis matrix.Vector) {
		x := spread(onBasis)
		if x.InOrthant() && b.onClique(x.Support()) {
			words = append(words, b.newWord(x))
		}
	}
	for size := int64(1); size <= largestEntry && math.Pow(float64(size+1), float64(b.rank())) <= smallWords; size++ {
		eachWithLargest(b.rank(), size, add)
		if hints != nil {
			break
		} else if terms := b.weigh(words); terms != nil {
			return terms
		}
	}
	for _, x := range hints {
		onBasis := make(matrix.Vector, b.rank())
		for k, i := range b.basis {
			onBasis[k] = x[i]
		}
		add(onBasis)
	}
	if hints == nil {
		return nil
	}
	return b.weigh(words)
}

// unitWeight returns a weight that keeps the scaled x within the range of a float.
func (b *block) unitWeight(x matrix.Vector) *big.Rat {
	size := math.MinInt32
	for _, i := range x.Support() {
		size = max(size, x[i].BitLen()+b.exp[i])
	}
	return rational.PowerOfTwo(-2 * size)
}

// spreader returns the map from the entries on the basis to a multiple of the whole vector in the range.
func (b *block) spreader() func(matrix.Vector) matrix.Vector {
	if b.rank() == b.n {
		return func(x matrix.Vector) matrix.Vector { return rational.Spread(x, b.n, b.basis) }
	}
	var fractions []*big.Rat
	for _, i := range b.basis {
		column := rational.Apply(b.a, b.preimage(rational.Unit(b.n, i)))
		for _, v := range column {
			fractions = append(fractions, new(big.Rat).SetFrac(v, column[i]))
		}
	}
	columns, _ := matrix.Common(fractions)
	return func(onBasis matrix.Vector) matrix.Vector {
		x := matrix.NewVector(b.n)
		for k, v := range onBasis {
			x = rational.Combine(big.NewInt(1), x, v, columns[k*b.n:][:b.n])
		}
		return x
	}
}

// eachWithLargest visits the vectors of the given length with entries from 0 whose largest is size.
func eachWithLargest(length int, size int64, visit func(matrix.Vector)) {
	digits := make([]int64, length)
	for k := 0; k < length; {
		if slices.Max(digits) == size {
			x := matrix.NewVector(length)
			for i, d := range digits {
				x[i].SetInt64(d)
			}
			visit(x)
		}
		for k = 0; k < length && digits[k] == size; k++ {
			digits[k] = 0
		}
		if k < length {
			digits[k]++
		}
	}
}

// roundings returns coarse and fine versions of scaled vectors, each also with one entry moved.
func (b *block) roundings(vectors [][]float64) (list []matrix.Vector) {
	for k := 0; k < len(vectors) && b.rank() <= dictionaryRank; k++ {
		for _, size := range []float64{4, 16, 256} {
			list = append(list, b.around(vectors[k], size)...)
		}
	}
	return list
}

// around returns x rounded to the given size, and its neighbours.
func (b *block) around(x []float64, size float64) (list []matrix.Vector) {
	x, step := slices.Clone(x), slices.Max(x)/size
	list = append(list, b.rounded(x, 1/step))
	for _, i := range b.basis {
		centre := x[i]
		for _, move := range []float64{-step, step} {
			x[i] = centre + move
			list = append(list, b.rounded(x, 1/step))
		}
		x[i] = centre
	}
	return list
}

// shorten returns a factorization with fewer terms or shorter numbers, if it finds one near the given.
func (b *block) shorten(terms []matrix.Term) []matrix.Term {
	for size := 3.0; size < 5000 && b.rank() <= dictionaryRank; size *= 3 {
		var hints []matrix.Vector
		for _, t := range terms {
			hints = append(hints, b.around(b.floats(t), size)...)
		}
		if short := b.fromDictionary(hints); short != nil {
			return slices.MinFunc([][]matrix.Term{terms, short}, func(p, q []matrix.Term) int { return cmp.Compare(length(p), length(q)) })
		}
	}
	return terms
}

// length returns the bits of a factorization, with some for each number.
func length(terms []matrix.Term) (bits int) {
	const perNumber = 8
	for _, t := range terms {
		bits += t.Weight.Num().BitLen() + t.Weight.Denom().BitLen() + perNumber
		for _, v := range t.Values {
			bits += v.BitLen() + perNumber
		}
	}
	return bits
}

// weigh finds the words that a uses in floating point, and then their exact weights.
func (b *block) weigh(words []word) []matrix.Term {
	directions := make([][]float64, len(words))
	for k, w := range words {
		directions[k] = w.z
	}
	used := resolveIdentity(b.ctx, directions, b.rank())
	if used == nil {
		return nil
	}
	vectors := make([]matrix.Vector, len(used))
	for l, w := range used {
		vectors[l] = words[w].x
	}
	return b.exactWeights(vectors)
}

// exactWeights returns the factorization on independent vectors that lie in the range and on cliques, or nil.
func (b *block) exactWeights(vectors []matrix.Vector) (terms []matrix.Term) {
	var rows []matrix.Vector
	zero := new(big.Int)
	for k, i := range b.basis {
		for _, j := range b.basis[:k+1] {
			if b.a.Sign(i, j) == 0 {
				continue
			}
			row := slices.Repeat(matrix.Vector{zero}, len(vectors))
			for l, x := range vectors {
				if x[i].Sign() != 0 && x[j].Sign() != 0 {
					row[l] = new(big.Int).Mul(x[i], x[j])
				}
			}
			rows = append(rows, append(row, new(big.Int).Set(b.a.Num(i, j, new(big.Int)))))
		}
	}
	weights := rational.Solve(rows, len(vectors))
	if !weights.InOrthant() {
		return nil
	}
	for l, x := range vectors {
		if weights[l].Sign() > 0 {
			terms = append(terms, rational.NewTerm(new(big.Rat).SetFrac(weights[l], weights[len(vectors)]), x))
		}
	}
	return terms
}

func (b *block) newWord(x matrix.Vector) word {
	return word{x.Primitive(), unit(b.whiten(b.floats(rational.NewTerm(b.unitWeight(x), x))))}
}

// unit scales x to length 1.
func unit(x []float64) []float64 {
	dense.Scale(1/math.Sqrt(max(dense.Dot(x, x), math.SmallestNonzeroFloat32)), x)
	return x
}
