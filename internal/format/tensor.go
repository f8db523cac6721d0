package format

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"strconv"

	"copos/internal/format/formula"
	"copos/internal/format/source"
	"copos/internal/trusted/polynomial"
)

// slicesOf returns the matrices along the last two axes of an array.
func slicesOf(data []byte, options Options) (inputs []*Input, err error) {
	if data, err = source.Gunzip(data, nil); err != nil {
		return nil, err
	}
	options.Tensor, options.Variables, options.Reals = false, nil, false
	array := ""
	s := &Stream{Options: options, Note: func(string) {}, Emit: func(it Item) bool {
		var input *Input
		if input, err = it.Read(); err == nil && inputs != nil && (it.Variable != array || input.Matrix.Order() != inputs[0].Matrix.Order()) {
			err = errors.New("there are several arrays, or slices of several sizes; --variable chooses one array")
		}
		inputs, array = append(inputs, input), it.Variable
		return err == nil
	}}
	var walkErr error
	if walk := walker(data, options); walk != nil {
		walkErr = s.walk(walk)
	} else {
		walkErr = s.lines(source.Narrowed(bufio.NewReader(bytes.NewReader(data))))
	}
	return inputs, errors.Join(err, walkErr)
}

// readTensor reads a symmetric array with three or more axes, as its form.
func readTensor(data []byte, options Options) (*Input, error) {
	slices, err := slicesOf(data, options)
	if err != nil {
		return nil, err
	}
	// The leading axes give each slice its monomial.
	leading, n := []polynomial.Monomial{""}, 0
	if len(slices) > 0 {
		n = slices[0].Matrix.Order()
	}
	for n > 1 && len(leading) < len(slices) {
		var longer []polynomial.Monomial
		for _, m := range leading {
			for i := range n {
				longer = append(longer, m.Times(polynomial.Power(i, 1)))
			}
		}
		leading = longer
	}
	if len(slices) < 2 || len(leading) != len(slices) {
		return nil, fmt.Errorf("--tensor takes an array with three or more axes of one length above 1, and this has %d slices of order %d", len(slices), n)
	}
	names := options.Variables
	for i := 0; i < n && options.Variables == nil; i++ {
		names = append(names, "x"+strconv.Itoa(i+1))
	}
	if len(names) != n {
		return nil, fmt.Errorf("the axes have the length %d, and --variables has %d names", n, len(names))
	}
	var parts []polynomial.Polynomial
	for k, slice := range slices {
		parts = append(parts, polynomial.OfMatrix(slice.Matrix).Times(polynomial.Term(big.NewRat(1, 1), leading[k])))
	}
	input, err := inputOf(formula.Rational(names, polynomial.Sum(parts...)), options)
	if err == nil && !options.Symmetrize {
		input.Notes, err = checkTensor(slices, leading)
	}
	return input, err
}

// checkTensor refuses entries that differ where their indices are the same but for the order, unless rounding explains it.
func checkTensor(slices []*Input, leading []polynomial.Monomial) (notes []string, err error) {
	const roundingShare = 100_000
	seen, largest, worst, rounded := map[polynomial.Monomial]*big.Rat{}, new(big.Rat), new(big.Rat), false
	var indices []int
	for k, slice := range slices {
		rounded = rounded || slice.Rounded()
		for i := range slice.Matrix.Order() {
			for j := range i + 1 {
				m, v := leading[k].Times(polynomial.Power(j, 1)+polynomial.Power(i, 1)), slice.Matrix.At(i, j)
				if seen[m] == nil {
					seen[m] = v
				}
				if size := new(big.Rat).Abs(v); size.Cmp(largest) > 0 {
					largest = size
				}
				if gap := new(big.Rat).Sub(v, seen[m]); gap.Abs(gap).Cmp(worst) > 0 {
					worst, indices = gap, nil
					for _, index := range m {
						indices = append(indices, int(index)+1)
					}
				}
			}
		}
	}
	switch {
	case worst.Sign() == 0:
		return nil, nil
	case rounded && worst.Mul(worst, big.NewRat(roundingShare, 1)).Cmp(largest) < 0:
		return []string{"the array is symmetric only up to rounding, so it was averaged over the orders of its indices"}, nil
	}
	return nil, fmt.Errorf("the array is not symmetric: the entries with the indices %v, in their several orders, differ; --symmetrize reads their mean, which has the same form", indices)
}
