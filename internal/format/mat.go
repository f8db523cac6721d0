package format

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"copos/internal/matrix"
)

// Codes of MATLAB's level 5 format, which versions 6 and 7 write.
const (
	matHeader               = 128
	miMatrix, miCompressed  = 14, 15
	mxSparse, mxLastNumeric = 5, 15
	mxComplex               = 0x800
	// matPeek is enough of a variable to hold its class, shape and name.
	matPeek = 512
)

var matElements = map[uint32]element{
	1: {class: 'i', size: 1}, 2: {class: 'u', size: 1}, 3: {class: 'i', size: 2}, 4: {class: 'u', size: 2},
	5: {class: 'i', size: 4}, 6: {class: 'u', size: 4}, 7: {class: 'f', size: 4}, 9: {class: 'f', size: 8},
	12: {class: 'i', size: 8}, 13: {class: 'u', size: 8},
}

var errMAT = errors.New("the .mat file is damaged or cut short")

func isMAT(data []byte) bool {
	return len(data) >= matHeader && (string(data[124:128]) == "\x00\x01IM" || string(data[124:128]) == "\x01\x00MI")
}

// matStream reads tagged elements. After an error it returns empty ones.
type matStream struct {
	data  []byte
	order binary.ByteOrder
	err   error
}

func (s *matStream) next() (tag uint32, body []byte) {
	if len(s.data) < 8 {
		s.err, s.data = errMAT, nil
		return 0, nil
	}
	tag, size, start := s.order.Uint32(s.data), int(s.order.Uint32(s.data[4:])), 8
	if tag>>16 != 0 { // the short form packs size and type into one word
		tag, size, start = tag&0xffff, int(tag>>16), 4
	}
	end := start + size
	if end > len(s.data) {
		s.err = errMAT
	}
	body = s.data[start:min(end, len(s.data))]
	if tag != miCompressed {
		end = (end + 7) / 8 * 8
	}
	s.data = s.data[min(end, len(s.data)):]
	return tag, body
}

// numbers reads a numeric element, and returns how many numbers it has.
func (s *matStream) numbers() (e element, body []byte, count int) {
	tag, body := s.next()
	e, ok := matElements[tag]
	if !ok {
		s.err = errMAT
		return e, nil, 0
	}
	e.order = s.order
	return e, body, len(body) / e.size
}

// A matVariable is the head of an array, and a stream that stands at its data.
type matVariable struct {
	matStream
	name          string
	flags         int
	rows, columns int
	plane         bool // a numeric array of two dimensions
}

// openVariable reads the head of the array whose element is data.
func openVariable(data []byte, order binary.ByteOrder) *matVariable {
	v := &matVariable{matStream: matStream{data: data, order: order}}
	if _, body := v.next(); len(body) > 0 {
		v.data = body
		if e, flags, count := v.numbers(); count > 0 {
			v.flags = e.at(flags, 0).integer()
		}
		e, shape, count := v.numbers()
		_, name := v.next()
		if class := v.flags & 0xff; count == 2 && class >= mxSparse && class <= mxLastNumeric && len(name) > 0 {
			v.name, v.rows, v.columns, v.plane = string(name), e.at(shape, 0).integer(), e.at(shape, 1).integer(), true
		}
	}
	return v
}

func (g *grid) readMAT(data []byte) error {
	if !isMAT(data) {
		if _, err := decode(data); err != nil && bytes.HasPrefix(data, []byte("MATLAB 7.3")) {
			return err
		}
		return errors.New("this is no .mat file of version 6 or 7: save it with save('A.mat', 'A', '-v7')")
	}
	file := &matStream{data: data[matHeader:], order: binary.LittleEndian}
	if data[126] == 'M' {
		file.order = binary.BigEndian
	}
	heads, elements, err := file.variables()
	if err != nil {
		return err
	}
	// Unless one is named, vectors and scalars count only if there is nothing else.
	usable := matrix.All(len(heads))
	if square := slices.DeleteFunc(slices.Clone(usable), func(k int) bool { return heads[k].rows != heads[k].columns || heads[k].rows < 2 }); g.options.Variable == "" && len(square) > 0 {
		usable = square
	}
	var names []string
	for _, k := range usable {
		names = append(names, heads[k].name)
	}
	k, err := choose(names, g.options.Variable, "the .mat file has no numeric matrix: take it out of its struct or cell, and save it by itself")
	if err != nil {
		return err
	}
	if err := g.readVariable(heads[usable[k]], elements[usable[k]]); err != nil {
		return fmt.Errorf("variable %s: %w", quote(names[k]), err)
	}
	return nil
}

// variables lists the numeric arrays of a file, with their elements, unpacking little.
func (s *matStream) variables() (heads []*matVariable, elements [][]byte, err error) {
	for len(s.data) > 0 {
		whole := s.data
		tag, body := s.next()
		if s.err != nil {
			return nil, nil, s.err
		}
		start := whole
		if tag == miCompressed {
			r, err := zlib.NewReader(bytes.NewReader(body))
			if err == nil {
				start, err = io.ReadAll(io.LimitReader(r, matPeek))
			}
			if err != nil {
				return nil, nil, errMAT
			}
		} else if tag != miMatrix {
			continue
		}
		if v := openVariable(start, s.order); v.plane {
			heads, elements = append(heads, v), append(elements, whole)
		}
	}
	return heads, elements, nil
}

func (g *grid) readVariable(head *matVariable, data []byte) error {
	err := checkShape(head.rows, head.columns)
	if err != nil {
		return err
	} else if head.flags&mxComplex != 0 {
		return errors.New("the matrix is complex, and must be real: save real(A)")
	}
	if tag, body := (&matStream{data: data, order: head.order}).next(); tag == miCompressed {
		if data, err = inflate(body, zlib.NewReader); err != nil {
			return err
		}
	}
	v := openVariable(data, head.order)
	if v.flags&0xff == mxSparse {
		return g.readSparse(v)
	}
	e, body, _ := v.numbers()
	if v.err != nil {
		return v.err
	}
	return g.fill(head.rows, e, body, true)
}

// readSparse reads compressed columns: row indices, column starts and values.
func (g *grid) readSparse(v *matVariable) error {
	rowType, rows, rowCount := v.numbers()
	startType, starts, startCount := v.numbers()
	valueType, values, valueCount := v.numbers()
	if v.err != nil || startCount != v.columns+1 {
		return errMAT
	}
	g.order, g.rows = v.rows, make([][]cell, v.rows)
	for j := range v.columns {
		start, end := startType.at(starts, j).integer(), startType.at(starts, j+1).integer()
		if start < 0 || end < start || end > min(rowCount, valueCount) {
			return errMAT
		}
		for k := start; k < end; k++ {
			i := rowType.at(rows, k).integer()
			if i < 0 || i >= v.rows {
				return errMAT
			}
			if *g.slot(i, j) = valueType.at(values, k); !g.at(i, j).isNumber() {
				return errNotFinite(i, j)
			}
		}
	}
	return nil
}
