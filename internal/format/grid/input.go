// Package grid is what all readers share: numbers as they were written (cell.go,
// number.go), a square of them (grid.go, sparse.go), and its way to an exact
// symmetric matrix (symmetry.go, exact.go). choose.go picks the matrix of a file
// that holds several things, and slack.go measures the rounding of the entries.
package grid

import (
	"strconv"

	"copos/internal/format/formula"
	"copos/internal/trusted/matrix"
)

// The limits on input.
const (
	MaxOrder       = 10_000
	MaxNesting     = 16
	maxDigits      = 100_000
	maxExponent    = 100_000
	maxDenominator = 1 << 21 // bits
	maxMemory      = 4 << 30 // bytes of numbers over their common denominator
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
	NPZ     Format = "npz"
	MAT     Format = "mat"
	XLSX    Format = "xlsx"
	Compact Format = "coposit"
)

// Options settles what a file leaves open. The zero value detects everything.
type Options struct {
	Format Format
	// Variable chooses a sheet, or a matrix of a .mat or .npz file or a JSON object.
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
	// Columns names or numbers the two ends of an edge, or is empty.
	Columns []string
	// Shape is what the caller wants, and Width the length of a vector or of a row, or 0 if any will do.
	Shape Shape
	Width int
	// Set gives values to the parameters of a formula, and Parameters names those that will get theirs later.
	Set        []formula.Value
	Parameters []string
	// Variables are those of a polynomial, and Tensor says that an array stands for one.
	Variables []string
	Tensor    bool
	// Reals says that the caller takes an Input with Real.
	// Without it a quadratic form is read as its matrix, and with Homogenize so is any quadratic, with a last variable for 1.
	Reals, Homogenize bool
	// Origin is for the places in messages.
	Origin Origin
}

// A Shape is a kind of array.
type Shape int

// The shapes. Edges is a square, or a row for each edge of a graph.
const (
	Square Shape = iota
	Rectangle
	Vector
	Edges
)

// Longest returns the most rows that an array may have.
func (o *Options) Longest() int {
	if o.Shape == Edges {
		return MaxOrder * MaxOrder / 2
	}
	return MaxOrder
}

// Detects reports whether the format is to be found from the content.
func (o *Options) Detects() bool { return o.Format == "" || o.Format == Auto }

// LabelsRows reports whether the user has said that the rows have labels.
func (o *Options) LabelsRows() bool { return o.Labels == "rows" || o.Labels == "both" }

// LabelsColumns reports whether the user has said that the columns have labels.
func (o *Options) LabelsColumns() bool { return o.Labels == "columns" || o.Labels == "both" }

// GuessesLabels reports whether the user has said nothing of labels.
func (o *Options) GuessesLabels() bool { return o.Labels == "" || o.Labels == "auto" }

// Input is a matrix as it was read.
type Input struct {
	Matrix *matrix.Sym
	// Real, unless nil, stands in its place: a polynomial, or a matrix that is not rational.
	Real *formula.Subject
	// Notes say where the reading was not the only one possible.
	Notes []string
	// Names holds what the file calls the vertices of a graph, if not by their numbers.
	Names []string
	// FromZero says that the file numbers them from 0.
	FromZero bool
	// rounded is nil if every entry is an integer or a fraction.
	rounded *Grid
}

// Name returns what the file calls a vertex.
func (in *Input) Name(v int) string {
	switch {
	case in.Names != nil:
		return in.Names[v]
	case in.FromZero:
		return strconv.Itoa(v)
	}
	return strconv.Itoa(v + 1)
}

// Rounded reports whether some entry is a float, or a decimal with a point or an exponent.
func (in *Input) Rounded() bool { return in.rounded != nil }

// Order returns that of the matrix, or the number of variables.
func (in *Input) Order() int {
	if in.Real != nil {
		return in.Real.Order
	}
	return in.Matrix.Order()
}
