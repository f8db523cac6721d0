package container

import (
	"archive/zip"
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/source"
)

// ZipMagic starts a .npz file, as it does any zip archive.
const ZipMagic = "PK\x03\x04"

var errZip = errors.New("this is a zip archive but no whole .npz or .xlsx file; if it is another workbook, export a sheet with File > Save As > CSV")

// WalkNPZ walks over what numpy.savez or scipy.sparse.save_npz wrote.
func WalkNPZ(r io.ReaderAt, size int64, visit func(Array) error) error {
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return errZip
	}
	files := npzFiles{}
	for _, f := range archive.File {
		name, isArray := strings.CutSuffix(f.Name, ".npy")
		if !isArray {
			return errZip
		}
		files[name] = f
	}
	if files["format"] != nil && files["shape"] != nil && files["data"] != nil {
		return files.visitSparse(visit)
	}
	for _, f := range archive.File {
		err := openNPZ(f, func(h npyHeader, data io.Reader) error {
			a, read := h.array(strings.TrimSuffix(f.Name, ".npy"), data), false
			err := visit(Array{a.Member, func() (*grid.Grid, error) { read = true; return a.Next() }})
			if err == nil && read {
				_, err = io.Copy(io.Discard, data) // The checksum comes last.
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func openNPZ(f *zip.File, use func(npyHeader, io.Reader) error) error {
	if f == nil {
		return errors.New("the sparse matrix is damaged: one of its arrays is missing")
	}
	file, err := f.Open()
	if err != nil {
		return errZip
	}
	defer func() { _ = file.Close() }() // It was only read.
	r := bufio.NewReader(file)
	h, err := readNPYHeader(r)
	if err != nil {
		return fmt.Errorf("%s: %w", grid.Quote(f.Name), err)
	}
	return use(h, r)
}

// npzFiles holds the arrays of an archive by their names.
type npzFiles map[string]*zip.File

// A sparseNPZ reads the arrays of a SciPy matrix, and keeps the first error.
type sparseNPZ struct {
	files npzFiles
	err   error
}

func (s *sparseNPZ) load(name string) (l list, shape []int) {
	l.element = element{class: 'u', size: 1}
	if s.err != nil {
		return l, nil
	}
	s.err = openNPZ(s.files[name], func(h npyHeader, r io.Reader) (err error) {
		if h.refusal != nil && name != "format" {
			return h.refusal
		} else if h.byColumn && len(h.shape) > 1 {
			return errors.New("the sparse matrix has an array in Fortran's order: save A.tocsr()")
		} else if h.refusal == nil {
			l.element, shape = h.element, h.shape
		}
		l.data, err = source.Slurp(r, 0, nil)
		return err
	})
	return l, shape
}

func (files npzFiles) visitSparse(visit func(Array) error) error {
	s := &sparseNPZ{files: files}
	shape, _ := s.load("shape")
	if s.err != nil {
		return s.err
	}
	m := grid.Member{Rows: shape.index(0), Columns: shape.index(1), Count: 1}
	if shape.len() != 2 {
		return errors.New("the sparse array does not have two dimensions")
	}
	return visit(Array{m, func() (*grid.Grid, error) {
		g, err := newSparse(m)
		if err == nil {
			err = s.fill(g)
		}
		return g, cmp.Or(s.err, err)
	}})
}

func (s *sparseNPZ) fill(g *grid.Grid) error {
	name, _ := s.load("format")
	values, shape := s.load("data")
	switch layout := strings.ReplaceAll(string(name.data), "\x00", ""); {
	case layout == "coo":
		return s.fillCoordinates(g, values)
	case layout == "dia" && len(shape) == 2:
		return s.fillDiagonals(g, values, shape[1])
	case layout == "csr", layout == "csc":
		return s.fillBlocks(g, values, 1, 1, layout == "csc")
	case layout == "bsr" && len(shape) == 3 && min(shape[1], shape[2]) > 0 && shape[1] <= g.Order && shape[2] <= g.Width():
		return s.fillBlocks(g, values, shape[1], shape[2], false)
	default:
		return fmt.Errorf("the sparse format %s is not read: save A.tocsr()", grid.Quote(layout))
	}
}

func (s *sparseNPZ) fillCoordinates(g *grid.Grid, values list) error {
	var rows, columns list
	if s.files["coords"] != nil {
		rows, _ = s.load("coords")
		columns = list{rows.element, rows.data[len(rows.data)/2:]}
	} else {
		rows, _ = s.load("row")
		columns, _ = s.load("col")
	}
	for k := range max(values.len(), columns.len()) {
		if err := put(g, rows.index(k), columns.index(k), values, k); err != nil {
			return err
		}
	}
	return nil
}

// fillDiagonals reads diagonals, each stored by its columns in the given length.
func (s *sparseNPZ) fillDiagonals(g *grid.Grid, values list, length int) error {
	offsets, _ := s.load("offsets")
	for d := range offsets.len() {
		c := offsets.cell(d)
		if c.Kind != grid.Decimal {
			return errCutShort
		}
		offset := g.Sign(c) * int(min(c.Mantissa, grid.MaxOrder))
		for j := max(offset, 0); j < min(length, g.Width(), g.Order+offset); j++ {
			if err := put(g, j-offset, j, values, d*length+j); err != nil {
				return err
			}
		}
	}
	return nil
}

// fillBlocks reads compressed rows, or columns, of blocks of the given shape.
func (s *sparseNPZ) fillBlocks(g *grid.Grid, values list, height, width int, byColumn bool) error {
	starts, _ := s.load("indptr")
	places, _ := s.load("indices")
	lines := g.Order / height
	if byColumn {
		lines = g.Width()
	}
	return compressed(lines, starts, places, func(i, j, k int) error {
		if byColumn {
			i, j = j, i
		}
		for l := range height * width {
			if err := put(g, i*height+l/width, j*width+l%width, values, k*height*width+l); err != nil {
				return err
			}
		}
		return nil
	})
}
