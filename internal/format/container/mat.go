package container

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/source"
)

// Codes of MATLAB's level 5 format, which versions 6 and 7 write.
const (
	// MATHeader is the length of a file's header.
	MATHeader                  = 128
	miMatrix, miCompressed     = 14, 15
	mxCell, mxStruct, mxObject = 1, 2, 3
	mxSparse, mxLastNumeric    = 5, 15
	mxChar, mxOpaque           = 4, 17
	mxLogical, mxComplex       = 0x200, 0x800
)

var matElements = map[uint32]element{
	1: {class: 'i', size: 1}, 2: {class: 'u', size: 1}, 3: {class: 'i', size: 2}, 4: {class: 'u', size: 2},
	5: {class: 'i', size: 4}, 6: {class: 'u', size: 4}, 7: {class: 'f', size: 4}, 9: {class: 'f', size: 8},
	12: {class: 'i', size: 8}, 13: {class: 'u', size: 8}, 16: {class: 'u', size: 1},
}

// IsMAT reports whether data starts as a .mat file of version 6 or 7.
func IsMAT(data []byte) bool {
	return len(data) >= MATHeader && (string(data[124:128]) == "\x00\x01IM" || string(data[124:128]) == "\x01\x00MI")
}

// A matStream reads the tagged elements of one level. After an error it returns empty ones.
type matStream struct {
	r     io.Reader
	order binary.ByteOrder
	// body is what is left of the last element, and padding what follows it.
	body    *io.LimitedReader
	padding int64
	err     error
}

// finish passes what is left of the last element.
func (s *matStream) finish() error {
	if s.body != nil && s.err == nil {
		s.err = skip(s.body)
		_, _ = io.CopyN(io.Discard, s.r, s.padding) // The last padding may be missing.
		s.body = nil
	}
	return s.err
}

// next returns the next element. At the end, the error of the stream is io.EOF.
func (s *matStream) next() (tag uint32, body *io.LimitedReader) {
	var head [8]byte
	if s.finish() == nil {
		_, s.err = io.ReadFull(s.r, head[:])
	}
	if s.err != nil {
		return 0, new(io.LimitedReader)
	}
	tag, size := s.order.Uint32(head[:]), int64(s.order.Uint32(head[4:]))
	if tag>>16 != 0 { // The short form packs size and type into one word.
		return tag & 0xffff, &io.LimitedReader{R: bytes.NewReader(head[4:]), N: int64(min(tag>>16, 4))}
	}
	s.body, s.padding = &io.LimitedReader{R: s.r, N: size}, -size&7
	if tag == miCompressed {
		s.padding = 0
	}
	return tag, s.body
}

// numbers returns the next element, which must be numeric.
func (s *matStream) numbers() (element, *io.LimitedReader) {
	tag, body := s.next()
	e, ok := matElements[tag]
	if !ok {
		s.err, e.size = errCutShort, 1
	}
	e.order = s.order
	return e, body
}

func (s *matStream) list() list {
	e, body := s.numbers()
	data, err := source.Slurp(body, 0, nil)
	if err != nil || body.N > 0 {
		s.err = errCutShort
	}
	return list{e, data}
}

// WalkMAT walks over the variables of a .mat file, and into its structs and cells.
func WalkMAT(r io.Reader, visit func(Array) error) error {
	header := make([]byte, MATHeader)
	if _, err := io.ReadFull(r, header); err != nil || !IsMAT(header) {
		return errors.New("this is no .mat file of version 4, 6 or 7: save it with save('A.mat', 'A', '-v7')")
	}
	file := &matStream{r: r, order: binary.LittleEndian}
	if header[126] == 'M' {
		file.order = binary.BigEndian
	}
	for {
		var err error
		switch tag, body := file.next(); {
		case errors.Is(file.err, io.EOF):
			return nil
		case file.err != nil:
			return errCutShort
		case tag == miMatrix:
			err = matWalk{visit, file.order}.array(body, "", 0)
		case tag == miCompressed:
			err = matWalk{visit, file.order}.unpack(body)
		}
		if err != nil {
			return err
		}
	}
}

type matWalk struct {
	visit func(Array) error
	order binary.ByteOrder
}

// unpack visits a compressed variable. It checks the sum of one that is read.
func (w matWalk) unpack(body io.Reader) error {
	r, err := zlib.NewReader(body)
	if err != nil {
		return errCutShort
	}
	s, read := &matStream{r: bufio.NewReader(r), order: w.order}, false
	tag, body := s.next()
	if tag != miMatrix {
		return errCutShort
	}
	err = matWalk{func(a Array) error {
		return w.visit(Array{a.Member, func() (*grid.Grid, error) { read = true; return a.Next() }})
	}, w.order}.array(body, "", 0)
	if err != nil || !read {
		return err
	}
	if _, err := io.Copy(io.Discard, s.r); err != nil {
		return errCutShort
	}
	return nil
}

// array visits what an element holds. A variable of the file has its own name, and an empty path.
func (w matWalk) array(body io.Reader, path string, depth int) error {
	s := &matStream{r: body, order: w.order}
	flags := s.list().index(0)
	var shape []int
	class := flags & 0xff
	if class != mxOpaque {
		sizes := s.list()
		for k := range min(sizes.len(), 64) {
			shape = append(shape, sizes.index(k))
		}
	}
	path = cmp.Or(path, string(s.list().data))
	count := product(shape...)
	switch {
	case s.err != nil || class != mxOpaque && (len(shape) < 2 || count < 0):
		return errCutShort
	case depth > grid.MaxNesting:
		return fmt.Errorf("structs and cells are nested deeper than the limit of %d", grid.MaxNesting)
	case path == "" || count == 0: // MATLAB's own data, or an empty array
		return nil
	case class == mxOpaque:
		return w.visit(refused(grid.Member{Path: path, Opaque: true}, errors.New("an object, such as a table, is not read: save a plain array")))
	case class == mxCell || class == mxStruct || class == mxObject:
		return w.inside(s, class, count, path, depth)
	case class == mxChar:
		_, letters := s.next()
		return w.visit(words(path, letters))
	case class < mxSparse || class > mxLastNumeric:
		return nil
	}
	m := grid.Member{Path: path, Rows: shape[0], Columns: shape[1], Count: product(shape[2:]...)}
	switch {
	case flags&mxComplex != 0:
		return w.visit(refused(m, errComplex))
	case class == mxSparse:
		return w.visit(Array{m, func() (*grid.Grid, error) { return s.sparse(m, flags&mxLogical != 0) }})
	}
	e, data := s.numbers()
	if s.err != nil || data.N != int64(count*e.size) {
		return errCutShort
	}
	return w.visit(Array{m, func() (*grid.Grid, error) { return readFull(data, m, e, true) }})
}

// inside visits the content of a cell array or a struct array of count places.
func (w matWalk) inside(s *matStream, class, count int, path string, depth int) error {
	if class == mxObject {
		s.next() // the name of its class
	}
	fields := []string{""}
	if class != mxCell {
		width := s.list().index(0)
		fields = nil
		for name := range slices.Chunk(s.list().data, max(width, 1)) {
			fields = append(fields, "."+strings.TrimRight(string(name), "\x00"))
		}
	}
	for k := 0; k < count && len(fields) > 0; k++ {
		place := path
		if class == mxCell {
			place = fmt.Sprintf("%s{%d}", path, k+1)
		} else if count > 1 {
			place = fmt.Sprintf("%s(%d)", path, k+1)
		}
		for _, field := range fields {
			tag, body := s.next()
			if tag != miMatrix {
				return errCutShort
			}
			if body.N == 0 {
				continue
			}
			if err := w.array(body, place+field, depth+1); err != nil {
				return err
			}
		}
	}
	return s.finish()
}

// sparse reads compressed columns: row indices, column starts and values.
func (s *matStream) sparse(m grid.Member, logical bool) (*grid.Grid, error) {
	g, err := newSparse(m)
	if err != nil {
		return nil, err
	}
	rows := s.list()
	starts := s.list()
	values := s.list()
	if s.err != nil {
		return nil, errCutShort
	}
	// MATLAB writes a byte for each logical value, whatever type it announces.
	if logical && values.len() < starts.index(m.Columns) {
		values.element = element{class: 'u', size: 1}
	}
	return g, compressed(m.Columns, starts, rows, func(j, i, k int) error { return put(g, i, j, values, k) })
}
