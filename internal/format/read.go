// Package format reads matrices and graphs from the files that people have, and
// writes matrices. A file reads exactly, or is refused with the place and the cause.
// docs/formats.md lists the formats.
//
// This package only passes a file on. source unpacks and decodes it; text,
// container and graph read one subject each; and grid makes their numbers exact.
//
// Advice that names a flag is a clause of its own, after "; ", so that a command
// without that flag can leave it out.
package format

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/big"

	"copos/internal/format/container"
	"copos/internal/format/graph"
	"copos/internal/format/grid"
	"copos/internal/format/source"
	"copos/internal/format/text"
)

// What callers need of package grid.
type (
	Format  = grid.Format
	Options = grid.Options
	Input   = grid.Input
)

// MaxOrder is the limit on the order of a matrix.
const MaxOrder = grid.MaxOrder

// The formats that Write takes.
const (
	Text   = grid.Text
	JSON   = grid.JSON
	Market = grid.Market
)

// ParseNumber reads an integer, a decimal or a fraction exactly.
func ParseNumber(s string) (*big.Rat, error) { return grid.ParseNumber(s) }

// Look returns a test of the start of a long input, for a row or a column of a matrix that is too long.
func Look(options Options) source.Look {
	return func(head []byte) error {
		if content, err := source.Decode(head); err == nil {
			if _, err := text.Read(content, options); errors.Is(err, text.ErrTooLong) {
				return err
			}
		}
		return nil
	}
}

// Read reads a symmetric matrix.
func Read(data []byte, options Options) (*Input, error) {
	g, err := readGrid(data, options)
	if err != nil {
		return nil, err
	}
	return g.Symmetric()
}

// ReadSquare reads a square matrix that need not be symmetric, and returns its notes too.
func ReadSquare(data []byte) (rows [][]*big.Rat, notes []string, err error) {
	const largest = 2000
	g, err := readGrid(data, Options{})
	if err != nil {
		return nil, nil, err
	}
	if g.Triangle != "" || g.Order > largest {
		return nil, nil, fmt.Errorf("expected all rows of a square matrix of order at most %d", largest)
	}
	rows = make([][]*big.Rat, g.Order)
	for i := range rows {
		for j := range rows {
			rows[i] = append(rows[i], new(big.Rat).Mul(g.Rat(g.At(i, j)), cmp.Or(g.Factor, big.NewRat(1, 1))))
		}
	}
	return rows, g.Notes, nil
}

// walker returns the walk over a binary container, or nil for other data.
func walker(data []byte, options Options) container.Walk {
	auto := options.Detects() || options.Format == graph.Adjacency
	switch format := options.Format; {
	case format == grid.NPY || auto && bytes.HasPrefix(data, []byte(container.NPYMagic)):
		return func(visit func(container.Array) error) error {
			return container.WalkNPY(bufio.NewReader(bytes.NewReader(data)), visit)
		}
	case format == grid.NPZ || auto && bytes.HasPrefix(data, []byte(container.ZipMagic)):
		return func(visit func(container.Array) error) error {
			return container.WalkNPZ(bytes.NewReader(data), int64(len(data)), visit)
		}
	case format == grid.MAT || auto && container.IsMAT(data):
		return func(visit func(container.Array) error) error { return container.WalkMAT(bytes.NewReader(data), visit) }
	}
	return nil
}

func readContainer(walk container.Walk, options Options) (*grid.Grid, error) {
	g, err := container.Read(walk, options.Variable)
	if err == nil {
		g.Options = options
	}
	return g, err
}

func readGrid(data []byte, options Options) (*grid.Grid, error) {
	data, err := source.Gunzip(data, Look(options))
	if err != nil {
		return nil, err
	}
	if walk := walker(data, options); walk != nil {
		return readContainer(walk, options)
	}
	content, err := source.Decode(data)
	if err != nil {
		return nil, err
	}
	g, err := text.Read(content, options)
	if err != nil {
		return nil, several(content, options, false, err)
	}
	return g, nil
}

// ReadGraph reads a simple undirected graph, as its adjacency matrix. That may have order 0.
func ReadGraph(data []byte, options Options) (*Input, error) {
	data, err := source.Gunzip(data, nil)
	if err != nil {
		return nil, err
	}
	if walk := walker(data, options); walk != nil {
		g, err := readContainer(walk, options)
		if err != nil {
			return nil, err
		}
		return graph.FromGrid(g)
	}
	if graph.IsBinary(data) {
		return graph.ReadBinary(data)
	}
	content, err := source.Decode(data)
	if err != nil {
		return nil, err
	}
	input, err := graph.ReadText(content, options)
	if err != nil {
		return nil, several(content, options, true, err)
	}
	return input, nil
}

// IsGraph reports whether data is in DIMACS, graph6 or sparse6, and so no matrix.
func IsGraph(data []byte) bool {
	const enough = 1 << 16
	r, err := source.Unpacked(bufio.NewReader(bytes.NewReader(data)))
	if err != nil {
		return false
	}
	head, _ := io.ReadAll(io.LimitReader(r, enough)) // The reader meets the error again.
	content, _ := source.Decode(head)                // What is no text is no such graph.
	return graph.IsBinary(head) || graph.Recognize(content) != ""
}
