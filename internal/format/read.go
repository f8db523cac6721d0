package format

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"
	"unicode/utf8"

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
		if content, err := source.Decode(head); err == nil && !hasProducts(content) {
			if _, err := text.Read(content, options); errors.Is(err, grid.ErrTooLong) {
				return err
			}
		}
		return nil
	}
}

// Read reads a symmetric matrix, or a formula.
func Read(data []byte, options Options) (*Input, error) {
	if options.Tensor {
		return readTensor(data, options)
	}
	g, content, err := readContainer(data, options)
	if g != nil || err != nil {
		return symmetric(g, err)
	}
	input, err := readText(content, options)
	if err != nil {
		return nil, several(content, options, false, err)
	}
	return input, nil
}

// walker returns the walk over a binary container, or nil for other data.
func walker(data []byte, options Options) container.Walk {
	auto := detectsContainers(options)
	switch format := options.Format; {
	case (format == grid.MAT || auto) && container.IsMAT4(data):
		return func(visit func(container.Array) error) error {
			return container.WalkMAT4(bufio.NewReader(bytes.NewReader(data)), visit)
		}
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

func detectsContainers(options Options) bool {
	return options.Detects() || options.Format == graph.Adjacency || options.Format == graph.EdgeList
}

func isWorkbook(data []byte, options Options) bool {
	return options.Format == grid.XLSX || detectsContainers(options) && bytes.HasPrefix(data, []byte(container.ZipMagic)) && container.IsWorkbook(bytes.NewReader(data), int64(len(data)))
}

// onlySheet returns the sheet to read.
func onlySheet(data []byte, options Options, graphs bool) (container.Sheet, error) {
	sheets, err := container.Sheets(data, options, graphs)
	if err != nil {
		return container.Sheet{}, err
	}
	var names []string
	for _, s := range sheets {
		if s.HasNumbers() || options.Shape == grid.Edges || len(sheets) == 1 {
			sheets[len(names)], names = s, append(names, grid.Quote(s.Origin.Sheet))
		}
	}
	if len(names) > 1 {
		return container.Sheet{}, fmt.Errorf("there are several sheets (%s); choose one with --variable; %w", strings.Join(names, ", "), grid.ErrSeveral)
	}
	return sheets[0], nil
}

func readSheetGraph(s container.Sheet, options Options) (*Input, error) {
	if s.Err != nil {
		return nil, s.Err
	}
	options.Shape, options.Origin = grid.Square, s.Origin
	input, err := graph.ReadText(s.Text, options)
	return input, s.Origin.Locate(err)
}

// readContainer returns the grid of a binary file, or else the text.
func readContainer(data []byte, options Options) (g *grid.Grid, content string, err error) {
	if data, err = source.Gunzip(data, Look(options)); err != nil {
		return nil, "", err
	}
	if isWorkbook(data, options) {
		sheet, err := onlySheet(data, options, false)
		if err != nil {
			return nil, "", err
		}
		g, err = sheet.Read(options)
		return g, "", err
	}
	if walk := walker(data, options); walk != nil {
		g, err = container.Read(walk, options)
		return g, "", err
	}
	content, err = source.Decode(data)
	return nil, content, err
}

// readGrid reads an array of numbers, in any shape.
func readGrid(data []byte, options Options) (*grid.Grid, error) {
	g, content, err := readContainer(data, options)
	if g != nil || err != nil {
		return g, err
	}
	return text.Read(content, options)
}

// ReadGraph reads a simple undirected graph, as its adjacency matrix. That may have order 0.
func ReadGraph(data []byte, options Options) (*Input, error) {
	data, err := source.Gunzip(data, nil)
	if err != nil {
		return nil, err
	}
	array := options
	if options.Format != graph.Adjacency {
		array.Shape = grid.Edges
	}
	if isWorkbook(data, options) {
		sheet, err := onlySheet(data, array, true)
		if err != nil {
			return nil, err
		}
		return readSheetGraph(sheet, options)
	}
	if walk := walker(data, options); walk != nil {
		g, err := container.Read(walk, array)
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
	if line := source.MixedLine(data); line > 0 && slices.ContainsFunc(input.Names, func(name string) bool { return utf8.RuneCountInString(name) < len(name) }) {
		return nil, fmt.Errorf("line %d is not in UTF-8 as others are, so one name may have two spellings: save the file in one encoding", line)
	}
	return input, nil
}

// IsGraph reports whether data is in a format that only graphs have.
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
