// Package literal reads a matrix that is written as an expression of some language.
// docs/formats.md has the grammar. Nothing is skipped but spaces and comments: what
// does not parse is refused at its first byte.
//
// scan.go cuts the text into tokens. The productions are in statement.go,
// expression.go, brackets.go, tex.go and call.go, and the known functions in
// constructors.go and sparse.go. titles.go says which lines above the statement are no part of it.
// A formula has the same grammar, with statements (script.go), names (names.go) and arithmetic on those (symbolic.go).
//
// Each production is written for one dialect, and asks parser.is where dialects
// differ. The text is parsed once for each group of dialects that it tells apart.
package literal

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"slices"

	"copos/internal/format/grid"
)

// A dialect is a set of languages.
type dialect uint16

const (
	python dialect = 1 << iota // also JSON
	sage
	rLanguage
	matlab // also Octave
	julia
	wolfram
	tex
	// display is how people type rows in brackets, and how NumPy, Sage and SymPy print them.
	display
	// wrapped is NumPy's print of a vector, where the end of a line ends no row.
	wrapped

	// spacing are those in which a space divides entries.
	spacing = matlab | julia | display | wrapped
)

func (d dialect) String() string {
	names := []string{"Python", "Sage", "R", "MATLAB", "Julia", "Mathematica", "LaTeX", "plain notation", "NumPy's print"}
	return names[bits.TrailingZeros16(uint16(d))]
}

// A Source is a stretch of text that holds one literal.
type Source struct {
	Text       string
	Start, End int
	Options    grid.Options
	// JSON says that it is a bare array of JSON.
	JSON bool
	// Settle gives the rows of a grid their shape, or refuses them.
	Settle func(*grid.Grid) error
}

// A reading is what a group of dialects makes of the source.
type reading struct {
	*parser
	array *array
}

// readings parses the source in all dialects. If it fits none, the error is that of the one that came farthest.
func (s Source) readings() (found []reading, err error) {
	pending := []dialect{wrapped - 1}
	if s.JSON {
		pending[0] = python
	} else if s.Options.Shape == grid.Vector {
		pending[0] |= wrapped
	}
	farthest := -1
	for k := 0; k < len(pending); k++ {
		p := newParser(s, pending[k])
		a := p.file()
		pending = append(pending, p.others...)
		switch {
		case p.err == nil:
			found = append(found, reading{p, a})
		case p.reached > farthest:
			err, farthest = p.err, p.reached
		}
	}
	if found == nil {
		return nil, err
	}
	return found, nil
}

// fit ranks a reading by how well its dimensions suit what is wanted.
func (r reading) fit(shape grid.Shape) int {
	a := r.array
	switch {
	case a.rank == 2 && !a.rectangular() && !a.triangular():
		return 0
	case shape == grid.Vector && (len(a.rows) == 1 || a.rectangular() && len(a.rows[0]) == 1), shape != grid.Vector && a.rank > 1:
		return 2
	}
	return 1
}

// agreed returns the one reading of the source.
func (s Source) agreed() (reading, error) {
	found, err := s.readings()
	if err != nil {
		return reading{}, err
	}
	shape := s.Options.Shape
	best := slices.MaxFunc(found, func(a, b reading) int { return a.fit(shape) - b.fit(shape) })
	for _, other := range found {
		if other.doubt != nil && (other.fit(shape) == best.fit(shape) || other.fit(shape) == 0) {
			return reading{}, other.doubt
		} else if other.parser == best.parser || other.fit(shape) != best.fit(shape) || best.fit(shape) == 0 {
			continue
		}
		if offset, differ := best.differs(other); differ {
			return reading{}, best.Fail(offset, fmt.Sprintf("this has two readings, in %v and in %v: put commas between the entries, and write each as a plain number or p/q", best.dialects, other.dialects))
		}
	}
	return best, nil
}

// differs returns the place of the first entry on which two readings disagree.
func (r reading) differs(other reading) (offset int, differ bool) {
	a, b := r.array, other.array
	x, y := a.rows, b.rows
	if r.Options.Shape == grid.Vector {
		x, y = [][]grid.Cell{slices.Concat(x...)}, [][]grid.Cell{slices.Concat(y...)}
	}
	if len(x) != len(y) || a.scale().Cmp(b.scale()) != 0 {
		return a.offset, true
	}
	for i, row := range x {
		for j, c := range row {
			if len(row) != len(y[i]) {
				return int(c.Offset), true
			}
			if d := y[i][j]; (c != d || c.Kind >= grid.Fraction) && r.Rat(c).Cmp(other.Rat(d)) != 0 {
				return int(c.Offset), true
			}
		}
	}
	return 0, false
}

// grid returns the matrix with the given rows of a reading.
func (s Source) grid(r reading, rows [][]grid.Cell) (*grid.Grid, error) {
	g := *r.Grid
	g.Rows = rows
	if r.array.factor != nil {
		g.Factor = new(big.Rat).Set(r.array.factor)
	}
	if err := s.Settle(&g); err != nil {
		return nil, err
	}
	if r.joined && g.Triangle != "" {
		return nil, g.Fail(r.array.offset, "the rows differ in length, since a sign between spaces joins two numbers: write \"1 -2\" or \"1, - 2\" for two entries")
	}
	return &g, nil
}

// Read reads one matrix.
func (s Source) Read() (*grid.Grid, error) {
	r, err := s.agreed()
	if err != nil {
		return nil, err
	}
	if a := r.array; a.rank > 2 && len(a.rows) > a.height {
		return nil, r.Wrap(int(a.rows[a.height][0].Offset), fmt.Errorf("a second matrix starts here; %w", grid.ErrSeveral))
	}
	return s.grid(r, r.array.rows)
}

// ErrNoStack is the error of ReadStack for a literal that holds one matrix.
var ErrNoStack = errors.New("the literal is no stack")

// ReadStack passes each matrix of an array with three dimensions to visit.
func (s Source) ReadStack(visit func(*grid.Grid, error)) error {
	r, err := s.agreed()
	if err != nil {
		return err
	}
	if r.array.rank < 3 {
		return ErrNoStack
	}
	for rows := range slices.Chunk(r.array.rows, r.array.height) {
		visit(s.grid(r, rows))
	}
	return nil
}
