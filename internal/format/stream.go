package format

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"copos/internal/format/container"
	"copos/internal/format/formula"
	"copos/internal/format/grid"
	"copos/internal/format/source"
	"copos/internal/format/text"
)

// A Stream cuts an input that holds many matrices or graphs into items, as it comes.
type Stream struct {
	Options Options
	// Graphs and Programs say that the items are no matrices.
	Graphs, Programs bool
	// Bind, if set, says that the input is a table of values, and returns the formula for its parameters.
	Bind func(parameters []string) (*formula.Template, error)
	// Emit takes an item, and reports whether more are wanted.
	Emit func(Item) bool
	// Pause is called before each read, which may have to wait.
	Pause func()
	// Note takes a remark on the input as a whole.
	Note func(string)

	over bool
}

// pausing is a reader that announces its reads.
type pausing struct {
	io.Reader
	pause func()
}

func (p pausing) Read(data []byte) (int, error) {
	p.pause()
	return p.Reader.Read(data)
}

// Run emits the items of f. An error means that the rest of f cannot be read.
func (s *Stream) Run(f *os.File) error {
	const bufferSize = 1 << 16
	raw := bufio.NewReaderSize(pausing{f, s.Pause}, bufferSize)
	r, err := source.Unpacked(raw)
	if err != nil {
		return err
	}
	if s.Programs {
		return s.programs(source.Narrowed(r))
	} else if s.Bind != nil {
		return s.rows(source.Narrowed(r))
	}
	auto := detectsContainers(s.Options)
	switch format := s.Options.Format; {
	case (format == grid.MAT || auto) && startsMAT4(r):
		return s.walk(func(visit func(container.Array) error) error { return container.WalkMAT4(r, visit) })
	case format == grid.NPY || auto && source.Starts(r, container.NPYMagic):
		return s.walk(func(visit func(container.Array) error) error { return container.WalkNPY(r, visit) })
	case format == grid.MAT || auto && source.Starts(r, "MATLAB 5.0"):
		return s.walk(func(visit func(container.Array) error) error { return container.WalkMAT(r, visit) })
	case format == grid.NPZ || format == grid.XLSX || auto && source.Starts(r, container.ZipMagic):
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() && r == raw && !container.IsWorkbook(f, info.Size()) {
			return s.walk(func(visit func(container.Array) error) error { return container.WalkNPZ(f, info.Size(), visit) })
		}
		// An archive lists its members at its end, so one from a pipe must be held whole.
		data, err := source.Slurp(r, 0, nil)
		if err != nil {
			return err
		}
		if isWorkbook(data, s.Options) {
			return s.sheets(data)
		}
		return s.walk(walker(data, Options{Format: grid.NPZ}))
	}
	if err := source.Foreign(r); err != nil {
		return err
	}
	return s.lines(source.Narrowed(r))
}

// startsMAT4 waits for a whole header only after a first byte that no text has.
func startsMAT4(r *bufio.Reader) bool {
	head, _ := r.Peek(1) // The next read meets the error again.
	if len(head) == 0 {
		return false
	} else if head[0] <= 2 || r.Buffered() >= container.MAT4Header {
		head, _ = r.Peek(container.MAT4Header)
	}
	return container.IsMAT4(head)
}

func (s *Stream) sheets(data []byte) error {
	sheets, err := container.Sheets(data, s.Options, s.Graphs)
	for _, sheet := range sheets {
		if s.Graphs || sheet.HasNumbers() {
			s.emit(Item{Variable: sheet.Origin.Sheet, sheet: &sheet})
		} else {
			s.Note("sheet " + grid.Quote(sheet.Origin.Sheet) + " has no numbers, and was passed over")
		}
	}
	return err
}

// at returns the options for a text that starts at a line.
func (s *Stream) at(line int) Options {
	options := s.Options
	options.Origin.Lines = max(line-1, 0)
	return options
}

func (s *Stream) emit(it Item) {
	it.stream = s
	s.over = s.over || !s.Emit(it)
}

// wanted reports whether a member of a container is an item, or a stack of them.
func (s *Stream) wanted(m grid.Member) bool {
	return m.Within(s.Options.Variable) && (m.Candidate() || m.Path == s.Options.Variable)
}

var errOver = errors.New("no more items are wanted")

func (s *Stream) walk(walk container.Walk) error {
	found := false
	err := walk(func(a container.Array) error {
		if a.Words {
			return nil
		} else if !s.wanted(a.Member) {
			if a.Within(s.Options.Variable) {
				s.Note(a.Title() + " is no square matrix of order above 1, and was passed over")
			}
			return nil
		}
		found = true
		for k := 0; k < max(a.Count, 1) && !s.over; k++ {
			g, err := a.Read(s.Options)
			s.emit(Item{Variable: a.Path, grid: g, err: err})
			if g == nil {
				break
			}
		}
		if s.over {
			return errOver
		}
		return nil
	})
	switch {
	case s.over:
		return nil
	case err == nil && !found && s.Options.Variable != "":
		return fmt.Errorf("no matrix is named %s", grid.Quote(s.Options.Variable))
	case err == nil && !found:
		return errors.New("the file holds no square matrix of order above 1")
	}
	return err
}

// piece emits a text, or each matrix of a JSON text that holds several.
func (s *Stream) piece(piece string, line int) {
	start := strings.TrimLeft(piece, " \t")
	stacked := text.IsStack(start)
	if stacked && !text.IsObject(start) && !json.Valid([]byte(piece)) {
		s.stack(piece, line)
		return
	}
	bracketed := strings.HasPrefix(start, "{") || strings.HasPrefix(start, "[")
	if !stacked && (!bracketed || !text.IsObject(start) || text.OneMatrix(start)) {
		s.emit(Item{text: piece, line: line})
		return
	}
	o, err := text.ParseObject(piece, s.at(line))
	values := slices.DeleteFunc(o.Values, func(v text.Value) bool { return !v.Within(s.Options.Variable) })
	if err != nil || len(values) == 0 {
		s.emit(Item{text: piece, line: line})
		return
	}
	for _, v := range values {
		it := Item{ID: cmp.Or(v.ID, o.ID), line: line}
		if len(values) > 1 && !strings.HasPrefix(v.Path, "[") {
			it.Variable = v.Path
		}
		for k := range v.Count {
			it.grid, it.err = o.Read(v, k)
			s.emit(it)
		}
	}
}

// stack emits each matrix of a literal with three dimensions.
func (s *Stream) stack(piece string, line int) {
	err := text.ReadStack(source.Plain(piece), s.at(line), func(g *grid.Grid, err error) { s.emit(Item{grid: g, err: err, line: line}) })
	if err != nil {
		s.emit(Item{text: piece, line: line})
	}
}
