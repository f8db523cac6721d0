// Package format reads matrices and graphs from the files that people have, and
// writes matrices. A file reads exactly, or is refused with the place and the cause.
// docs/formats.md lists the formats.
//
// Read unpacks and decodes the bytes (unpack.go), and one reader turns them into
// a grid of numbers. The text forms share a tokenizer (lexer.go), and most are
// either a table (table.go, shape.go) or in brackets (literal.go). Last,
// symmetry.go makes the grid a symmetric matrix.
package format

import (
	"bytes"
	"fmt"
	"math/big"
	"strings"

	"copos/internal/matrix"
)

// The limits on input.
const (
	MaxOrder    = 10_000
	maxDigits   = 100_000
	maxExponent = 100_000
	maxNesting  = 16
	maxFile     = 2<<30 - 1 // bytes, after unpacking
	maxMemory   = 4 << 30   // bytes of numbers over their common denominator
)

// Format names a reader.
type Format string

// The formats of matrices.
const (
	Auto    Format = "auto"
	Text    Format = "text"
	CSV     Format = "csv"
	TSV     Format = "tsv"
	Literal Format = "literal"
	JSON    Format = "json"
	Market  Format = "mtx"
	NPY     Format = "npy"
	MAT     Format = "mat"
	Compact Format = "coposit"
)

// Options settles what a file leaves open. The zero value detects everything.
type Options struct {
	Format Format
	// Variable chooses a matrix of a .mat file or a JSON object.
	Variable string
	// Triangle is "lower" or "upper" to ignore the other one.
	Triangle   string
	Symmetrize bool
	// Decimal is "point" or "comma".
	Decimal string
	// Labels is "none", "rows", "columns" or "both".
	Labels string
	// SizeLine is "yes" or "no".
	SizeLine string
}

// Input is a matrix as it was read.
type Input struct {
	Matrix *matrix.Sym
	// Notes say where the reading was not the only one possible.
	Notes []string
	// rounded is nil if every entry is an integer or a fraction.
	rounded *grid
}

// Read reads a symmetric matrix.
func Read(data []byte, options Options) (*Input, error) {
	g, err := readGrid(data, options)
	if err != nil {
		return nil, err
	}
	return g.symmetric()
}

// ReadSquare reads a square matrix that need not be symmetric.
func ReadSquare(data []byte) ([][]*big.Rat, error) {
	const largest = 2000
	g, err := readGrid(data, Options{})
	if err != nil {
		return nil, err
	}
	if g.triangle != "" || g.order > largest {
		return nil, fmt.Errorf("expected all rows of a square matrix of order at most %d", largest)
	}
	rows := make([][]*big.Rat, g.order)
	for i := range rows {
		for j := range rows {
			rows[i] = append(rows[i], g.rat(g.at(i, j)))
		}
	}
	return rows, nil
}

func readGrid(data []byte, options Options) (*grid, error) {
	data, err := gunzip(data)
	if err != nil {
		return nil, err
	}
	if options.Format == "" {
		options.Format = Auto
	}
	format, g := options.Format, &grid{options: options}
	switch {
	case format == NPY || format == Auto && bytes.HasPrefix(data, []byte(npyMagic)):
		return g, g.readNPY(data)
	case format == MAT || format == Auto && isMAT(data):
		return g, g.readMAT(data)
	}
	if g.text, err = decode(data); err != nil {
		return nil, err
	}
	return g, g.readText(format)
}

func (g *grid) readText(format Format) error {
	start := strings.TrimLeft(g.text, " \t\n")
	switch {
	case format == Market || format == Auto && isMarket(start):
		return g.readMarket()
	case format == Compact || format == Auto && isCompact(start):
		return g.readCompact()
	case (format == JSON || format == Auto) && isObject(start):
		return g.readObject()
	}
	opener, found := g.findLiteral()
	if format == JSON || format == Literal || format == Auto && found {
		return g.readLiteral(opener, len(g.text), true)
	}
	return g.readTable(format)
}
