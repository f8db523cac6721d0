// Package container reads the binary files of NumPy, SciPy and MATLAB. Each
// reader walks over the arrays of a file as a stream: npy.go, npz.go, mat.go and mat4.go.
// xlsx.go and sheet.go turn the sheets of a workbook into tables.
package container

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"copos/internal/format/grid"
)

// An Array is a member of a file. Next reads its matrices one after the other,
// and is valid while the array is being visited.
type Array struct {
	grid.Member
	Next func() (*grid.Grid, error)
}

// Read returns the next matrix, if it has the shape that the options want.
func (a Array) Read(options grid.Options) (*grid.Grid, error) {
	if a.Count > 0 {
		if err := options.Check(a.Rows, a.Columns); err != nil {
			return nil, err
		}
	}
	g, err := a.Next()
	if g != nil {
		g.Options = options
	}
	return g, err
}

// A Walk passes each array of a file to visit, and stops at the first error.
type Walk func(visit func(Array) error) error

// Read returns the one matrix of a file, or the one that the options name. It walks twice.
func Read(walk Walk, options grid.Options) (g *grid.Grid, err error) {
	var members []grid.Member
	all := walk
	walk = func(visit func(Array) error) error {
		return all(func(a Array) error {
			if a.Words {
				return nil
			}
			return visit(a)
		})
	}
	if err := walk(func(a Array) error { members = append(members, a.Member); return nil }); err != nil {
		return nil, err
	}
	chosen, notes, err := grid.Choose(members, options)
	if err != nil {
		return nil, err
	}
	seen := 0
	err = walk(func(a Array) (err error) {
		seen++
		if seen == chosen+1 {
			g, err = a.Read(options)
		}
		if err != nil && a.Path != "" {
			return fmt.Errorf("%s: %w", a.Title(), err)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	g.Notes = append(notes, g.Notes...)
	return g, nil
}

// words returns the text whose characters r holds, in any width.
func words(path string, r io.Reader) Array {
	const longest = 1 << 22
	data, _ := io.ReadAll(io.LimitReader(r, longest)) // The walk meets the error again.
	return Array{Member: grid.Member{Path: path, Words: true, Letters: strings.ReplaceAll(string(data), "\x00", "")}}
}

// refused returns an array that cannot be read.
func refused(m grid.Member, cause error) Array {
	return Array{m, func() (*grid.Grid, error) { return nil, cause }}
}

var (
	errCutShort = errors.New("the file is damaged or cut short")
	errComplex  = errors.New("the matrix is complex, and must be real: save real(A)")
)

// An element is the type of the numbers in a binary array.
type element struct {
	class byte // 'f', 'i' or 'u'
	size  int
	order binary.ByteOrder
}

// at returns number k of data, or a word if it is not finite.
func (e element) at(data []byte, k int) grid.Cell {
	var raw uint64
	data = data[k*e.size:]
	switch e.size {
	case 1:
		raw = uint64(data[0])
	case 2:
		raw = uint64(e.order.Uint16(data))
	case 4:
		raw = uint64(e.order.Uint32(data))
	default:
		raw = e.order.Uint64(data)
	}
	switch unused := 64 - 8*e.size; {
	case e.class == 'u':
		return grid.Cell{Mantissa: raw}
	case e.class == 'i':
		return grid.IntegerCell(int64(raw<<unused) >> unused)
	case e.size == 8:
		return grid.FloatCell(math.Float64frombits(raw), grid.Binary64)
	case e.size == 4:
		return grid.FloatCell(float64(math.Float32frombits(uint32(raw))), grid.Binary32)
	}
	return grid.FloatCell(half(raw), grid.Binary32)
}

// half returns the value of an IEEE binary16.
func half(raw uint64) float64 {
	sign, exp, mantissa := 1-2*float64(raw>>15), int(raw>>10&31), float64(raw&1023)
	switch exp {
	case 0:
		return sign * math.Ldexp(mantissa, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+mantissa, exp-25)
}

// A list is the numbers of an array, in memory.
type list struct {
	element
	data []byte
}

func (l list) len() int { return len(l.data) / l.size }

func (l list) cell(k int) grid.Cell { return l.at(l.data, k) }

// index returns number k, or −1 if there is none or it is no index.
func (l list) index(k int) int {
	if k < 0 || k >= l.len() {
		return -1
	}
	return l.cell(k).Integer()
}

// ErrNotFinite is the error of an array that is whole, but for an entry that is NaN or infinite.
var ErrNotFinite = errors.New("is not a finite number")

func errNotFinite(i, j int) error {
	return fmt.Errorf("entry (%d, %d) %w", i+1, j+1, ErrNotFinite)
}

// readFull reads a full matrix. It takes memory only as the data comes, and
// passes all of the matrix even if an entry is bad.
func readFull(r io.Reader, m grid.Member, e element, byColumn bool) (g *grid.Grid, err error) {
	g = &grid.Grid{Order: m.Rows, Columns: m.Columns, Transposed: byColumn}
	lines, length := m.Rows, m.Columns
	if byColumn {
		lines, length = length, lines
	}
	data := make([]byte, length*e.size)
	for i := range lines {
		if _, err := io.ReadFull(r, data); err != nil {
			return nil, errCutShort
		}
		row := make([]grid.Cell, length)
		for j := range row {
			row[j] = e.at(data, j)
			switch {
			case row[j].IsNumber() || err != nil:
			case byColumn:
				err = errNotFinite(j, i)
			default:
				err = errNotFinite(i, j)
			}
		}
		g.Rows = append(g.Rows, row)
	}
	return g, err
}

func newSparse(m grid.Member) (*grid.Grid, error) {
	if min(m.Rows, m.Columns) < 1 {
		return nil, grid.ErrEmpty
	}
	g := new(grid.Grid)
	g.StartSparse(m.Rows, m.Columns)
	return g, nil
}

// put adds number k of values to entry (i, j) of a sparse matrix.
func put(g *grid.Grid, i, j int, values list, k int) error {
	if min(i, j, k) < 0 || i >= g.Order || j >= g.Width() || k >= values.len() {
		return errors.New("the sparse matrix is damaged: an index is out of range")
	}
	c := values.cell(k)
	if !c.IsNumber() { // The rest of the matrix is left unread, so this is no ErrNotFinite.
		return fmt.Errorf("entry (%d, %d) is not a finite number", i+1, j+1)
	}
	if c.Mantissa == 0 {
		return nil
	}
	return g.Add(i, j, c)
}

// compressed visits the entries of compressed rows or columns: the line, the
// place across it, and the place in the list of values.
func compressed(lines int, starts, places list, visit func(line, across, k int) error) error {
	for line := range lines {
		start, end := starts.index(line), starts.index(line+1)
		if start < 0 || end < start {
			return errCutShort
		}
		for k := start; k < end; k++ {
			if err := visit(line, places.index(k), k); err != nil {
				return err
			}
		}
	}
	return nil
}

// product multiplies sizes, and returns −1 if one is negative or the result is absurd.
func product(sizes ...int) int {
	const absurd = 1 << 50
	p := 1
	for _, size := range sizes {
		if size < 0 || size > 0 && p > absurd/size {
			return -1
		}
		p *= size
	}
	return p
}

// skip passes the rest of r, which must all be there.
func skip(r *io.LimitedReader) error {
	if _, err := io.Copy(io.Discard, r); err != nil || r.N > 0 {
		return errCutShort
	}
	return nil
}
