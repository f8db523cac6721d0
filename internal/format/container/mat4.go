package container

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/source"
)

// MAT4Header is the length of the header of a variable in MATLAB's level 4 format.
const MAT4Header = 20

// The kinds of variable, which are the last decimal digit of its type.
const (
	mat4Full = iota
	mat4Text
	mat4Sparse
)

var mat4Elements = []element{{class: 'f', size: 8}, {class: 'f', size: 4}, {class: 'i', size: 4}, {class: 'i', size: 2}, {class: 'u', size: 2}, {class: 'u', size: 1}}

type mat4Header struct {
	element
	kind, rows, columns, parts, nameLength int
}

// parseMAT4 reads five words. The first has the decimal digits byte order, 0, element and kind.
func parseMAT4(data []byte) (mat4Header, bool) {
	const longestName = 4096
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		word := func(k int) int { return int(order.Uint32(data[4*k:])) }
		code := word(0) - 1000*machine
		if code < 0 || code/10 >= len(mat4Elements) || code%10 > mat4Sparse || word(3) > 1 || word(4) < 1 || word(4) > longestName {
			continue
		}
		h := mat4Header{mat4Elements[code/10], code % 10, word(1), word(2), 1 + word(3), word(4)}
		h.order = order
		return h, product(h.rows, h.columns) >= 0
	}
	return mat4Header{}, false
}

// IsMAT4 reports whether data starts as a .mat file of version 4.
func IsMAT4(data []byte) bool {
	if len(data) < MAT4Header {
		return false
	}
	_, ok := parseMAT4(data)
	return ok
}

// WalkMAT4 walks over the variables of a .mat file of version 4.
func WalkMAT4(r *bufio.Reader, visit func(Array) error) error {
	for {
		head := make([]byte, MAT4Header)
		_, err := io.ReadFull(r, head)
		if errors.Is(err, io.EOF) {
			return nil
		}
		h, ok := parseMAT4(head)
		if err != nil || !ok {
			return errCutShort
		}
		name := make([]byte, h.nameLength)
		if _, err := io.ReadFull(r, name); err != nil {
			return errCutShort
		}
		data := &io.LimitedReader{R: r, N: int64(h.rows * h.columns * h.parts * h.size)}
		if err := h.visit(strings.TrimRight(string(name), "\x00"), data, visit); err != nil {
			return err
		}
		if err := skip(data); err != nil {
			return err
		}
	}
}

func (h mat4Header) visit(name string, data *io.LimitedReader, visit func(Array) error) error {
	m := grid.Member{Path: name, Rows: h.rows, Columns: h.columns, Count: 1}
	switch {
	case data.N == 0:
		return nil
	case h.kind == mat4Text:
		codes, err := source.Slurp(data, 0, nil)
		letters := make([]byte, len(codes)/h.size)
		for k := range letters {
			letters[k] = byte(list{h.element, codes}.index(k))
		}
		return cmp.Or(err, visit(words(name, bytes.NewReader(letters))))
	case h.kind == mat4Full && h.parts > 1:
		return visit(refused(m, errComplex))
	case h.kind == mat4Full:
		return visit(Array{m, func() (*grid.Grid, error) { return readFull(data, m, h.element, true) }})
	}
	// A sparse matrix is a table of rows, columns and values, whose last line has the size.
	const fields = 3
	table, err := source.Slurp(data, 0, nil)
	if err != nil || data.N > 0 || h.columns < fields {
		return errCutShort
	}
	numbers := list{h.element, table}
	m.Rows, m.Columns = numbers.index(h.rows-1), numbers.index(2*h.rows-1)
	if h.columns > fields || h.parts > 1 {
		return visit(refused(m, errComplex))
	}
	return visit(Array{m, func() (*grid.Grid, error) {
		g, err := newSparse(m)
		for k := 0; k < h.rows-1 && err == nil; k++ {
			err = put(g, numbers.index(k)-1, numbers.index(h.rows+k)-1, numbers, 2*h.rows+k)
		}
		return g, err
	}})
}
