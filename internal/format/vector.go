package format

import (
	"fmt"
	"math/big"
	"slices"

	"copos/internal/format/grid"
)

// ReadVector reads one row or one column of numbers, in any format of a matrix, and returns
// its notes too. length is the one that is expected, or 0. It settles doubts, and is not enforced.
func ReadVector(data []byte, length int) (vector []*big.Rat, notes []string, err error) {
	g, err := readGrid(data, Options{Shape: grid.Vector, Width: length})
	if err != nil {
		return nil, nil, err
	}
	return slices.Concat(g.Exactly()...), g.Notes, nil
}

// maxEntries limits a matrix that is returned entry by entry.
const maxEntries = 2000 * 2000

// ReadRows reads a matrix with any number of rows of the given width, and returns its notes too.
func ReadRows(data []byte, width int) (rows [][]*big.Rat, notes []string, err error) {
	g, err := readGrid(data, Options{Shape: grid.Rectangle, Width: width})
	switch {
	case err != nil:
		return nil, nil, err
	case g.Width() != width:
		return nil, nil, fmt.Errorf("a row has %d entries, where %d are needed", g.Width(), width)
	case g.Order*width > maxEntries:
		return nil, nil, fmt.Errorf("there are more entries than the limit of %d", maxEntries)
	}
	return g.Exactly(), g.Notes, nil
}

// ReadSquare reads a square matrix that need not be symmetric, and returns its notes too.
func ReadSquare(data []byte) (rows [][]*big.Rat, notes []string, err error) {
	g, err := readGrid(data, Options{})
	if err != nil {
		return nil, nil, err
	}
	if g.Triangle != "" || g.Order*g.Order > maxEntries {
		return nil, nil, fmt.Errorf("expected all rows of a square matrix, with at most %d entries", maxEntries)
	}
	return g.Exactly(), g.Notes, nil
}
