package container

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"copos/internal/format/grid"
	"copos/internal/format/source"
)

// NPYMagic starts a .npy file.
const NPYMagic = "\x93NUMPY"

var (
	npyType  = grid.Lazy(`'descr':\s*'([<>|=])([a-zA-Z])(\d*)[^']*'`)
	npyOrder = grid.Lazy(`'fortran_order':\s*(True|False)`)
	npyShape = grid.Lazy(`'shape':\s*\(([\d\sL,]*)\)`)
)

var errNPY = errors.New("the header of the .npy file is damaged or cut short")

// An npyHeader describes the data that follows it.
type npyHeader struct {
	element
	shape    []int
	byColumn bool
	// refusal is nil if the elements are real numbers.
	refusal error
}

func readNPYHeader(r io.Reader) (h npyHeader, err error) {
	const longest = 1 << 20
	var start [12]byte
	if _, err := io.ReadFull(r, start[:10]); err != nil || string(start[:6]) != NPYMagic || start[6] < 1 || start[6] > 3 {
		return h, errNPY
	}
	if start[6] > 1 {
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return h, errNPY
		}
	}
	text := make([]byte, min(binary.LittleEndian.Uint32(start[8:]), longest))
	_, err = io.ReadFull(r, text)
	order, shape := npyOrder().FindSubmatch(text), npyShape().FindSubmatch(text)
	if err != nil || order == nil || shape == nil {
		return h, errNPY
	}
	for _, field := range strings.FieldsFunc(string(shape[1]), func(r rune) bool { return r < '0' || r > '9' }) {
		size, _ := strconv.Atoi(field) // A size that overflows is as absurd as the largest int.
		h.shape = append(h.shape, size)
	}
	if product(h.shape...) < 0 {
		return h, errNPY
	}
	h.byColumn = string(order[1]) == "True"
	h.element, h.refusal = npyElement(npyType().FindStringSubmatch(string(text)))
	return h, nil
}

func npyElement(descr []string) (element, error) {
	if descr == nil {
		return element{class: 'V'}, errors.New("the array has a structured type: save a plain array of numbers")
	}
	e := element{class: descr[2][0], order: binary.LittleEndian}
	e.size, _ = strconv.Atoi(descr[3]) // Objects have no size.
	if descr[1] == ">" {
		e.order = binary.BigEndian
	}
	if e.class == 'b' {
		e.class = 'u'
	}
	switch {
	case e.class == 'c':
		return e, errors.New("the array is complex, and the matrix must be real: save A.real")
	case !slices.Contains([]byte("fiu"), e.class) || !slices.Contains([]int{1, 2, 4, 8}, e.size) || e.class == 'f' && e.size == 1:
		return e, fmt.Errorf("arrays of type %s are not read: save A.astype(float), or write exact numbers as text", grid.Quote(descr[2]+descr[3]))
	}
	return e, nil
}

// array returns the array whose data r holds. Its last two axes are those of the matrices.
func (h npyHeader) array(path string, r io.Reader) Array {
	m, axes := grid.Member{Path: path, Opaque: h.class == 'O' || h.class == 'V'}, len(h.shape)
	if axes >= 2 {
		m.Rows, m.Columns, m.Count = h.shape[axes-2], h.shape[axes-1], product(h.shape[:axes-2]...)
	}
	if axes < 2 && h.refusal == nil {
		m.Rows, m.Columns, m.Count = 1, product(h.shape...), 1
	}
	switch {
	case h.class == 'U' || h.class == 'S':
		return words(path, r)
	case h.class == 'O' && axes == 0 && isNone(r):
		return words(path, io.MultiReader())
	case h.refusal != nil:
		return refused(m, h.refusal)
	case m.Count*m.Rows*m.Columns == 0:
		return refused(m, fmt.Errorf("the array has the shape %v, and so no entries", h.shape))
	case m.Rows != m.Columns && m.Count > 1:
		return refused(m, fmt.Errorf("the array has the shape %v, and a stack needs the shape (k, n, n): use numpy.moveaxis", h.shape))
	case h.byColumn && m.Count > 1:
		return Array{m, h.interleaved(m, r)}
	}
	return Array{m, func() (*grid.Grid, error) { return readFull(r, m, h.element, h.byColumn) }}
}

// noneTail matches how the pickle of an array ends whose one item is None: an empty list, None, and the opcodes that append it and finish.
var noneTail = grid.Lazy(`(?s)\](?:q.|.)Nat(?:q.|.)b\.$`)

// isNone recognizes the bytes of None. No pickle is ever run.
func isNone(r io.Reader) bool {
	const longest = 256
	data, err := io.ReadAll(io.LimitReader(r, longest))
	return err == nil && len(data) < longest && noneTail().Match(data)
}

// interleaved reads a stack in Fortran's order, where each matrix is spread over all the data.
func (h npyHeader) interleaved(m grid.Member, r io.Reader) func() (*grid.Grid, error) {
	load := sync.OnceValues(func() ([]byte, error) { return source.Slurp(r, 0, nil) })
	taken := 0
	return func() (*grid.Grid, error) {
		data, err := load()
		if err != nil || len(data) != product(m.Count, m.Rows, m.Columns, h.size) || len(h.shape) > 3 {
			return nil, cmp.Or(err, errors.New("the stack is cut short, or has over three axes in Fortran's order: save numpy.ascontiguousarray(A)"))
		}
		var one []byte
		for at := taken * h.size; at < len(data); at += m.Count * h.size {
			one = append(one, data[at:at+h.size]...)
		}
		taken++
		return readFull(bytes.NewReader(one), m, h.element, true)
	}
}

// WalkNPY walks over a .npy file, to which numpy.save may have written several times.
func WalkNPY(r *bufio.Reader, visit func(Array) error) error {
	for k := 1; ; k++ {
		h, err := readNPYHeader(r)
		if err != nil {
			return err
		}
		if h.refusal != nil {
			return h.refusal
		}
		path, data := "", &io.LimitedReader{R: r, N: int64(product(h.shape...) * h.size)}
		if k > 1 {
			path = strconv.Itoa(k)
		}
		if err := visit(h.array(path, data)); err != nil {
			return err
		}
		if err := skip(data); err != nil {
			return err
		}
		if _, err := r.Peek(1); errors.Is(err, io.EOF) {
			return nil
		}
	}
}
