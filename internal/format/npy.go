package format

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

const npyMagic = "\x93NUMPY"

var (
	npyType  = lazy(`'descr':\s*'([<>|=])([a-zA-Z])(\d*)[^']*'`)
	npyOrder = lazy(`'fortran_order':\s*(True|False)`)
	npyShape = lazy(`'shape':\s*\(([^)]*)\)`)
	npyPlane = lazy(`^\s*(\d{1,18})L?,\s*(\d{1,18})L?,?\s*$`)
)

func (g *grid) readNPY(data []byte) error {
	damaged := errors.New("the header of the .npy file is damaged or cut short")
	if len(data) < 12 || !bytes.HasPrefix(data, []byte(npyMagic)) || data[6] < 1 || data[6] > 3 {
		return damaged
	}
	start, length := 10, int(binary.LittleEndian.Uint16(data[8:]))
	if data[6] > 1 {
		start, length = 12, int(binary.LittleEndian.Uint32(data[8:]))
	}
	if length > len(data)-start {
		return damaged
	}
	header := string(data[start:][:length])
	descr, order, shape := npyType().FindStringSubmatch(header), npyOrder().FindStringSubmatch(header), npyShape().FindStringSubmatch(header)
	if order == nil || shape == nil {
		return damaged
	}
	e, err := npyElement(descr)
	if err != nil {
		return err
	}
	plane := npyPlane().FindStringSubmatch(shape[1])
	if plane == nil {
		return fmt.Errorf("the array has the shape %s, and a matrix needs two dimensions", quote("("+shape[1]+")"))
	}
	rows, _ := strconv.Atoi(plane[1])
	columns, _ := strconv.Atoi(plane[2])
	if err := checkShape(rows, columns); err != nil {
		return err
	}
	return g.fill(rows, e, data[start+length:], order[1] == "True")
}

func npyElement(descr []string) (element, error) {
	if descr == nil {
		return element{}, errors.New("the array has a structured type: save a plain array of numbers")
	}
	e := element{class: descr[2][0], order: binary.LittleEndian}
	if e.size, _ = strconv.Atoi(descr[3]); descr[1] == ">" {
		e.order = binary.BigEndian
	}
	if e.class == 'b' {
		e.class = 'u'
	}
	switch {
	case e.class == 'c':
		return e, errors.New("the array is complex, and the matrix must be real: save A.real")
	case !slices.Contains([]byte("fiu"), e.class) || !slices.Contains([]int{1, 2, 4, 8}, e.size) || e.class == 'f' && e.size == 1:
		return e, fmt.Errorf("arrays of type %s are not read: save A.astype(float), or write exact numbers as text", quote(descr[2]+descr[3]))
	}
	return e, nil
}
