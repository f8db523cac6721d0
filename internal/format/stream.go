package format

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"copos/internal/format/container"
	"copos/internal/format/graph"
	"copos/internal/format/grid"
	"copos/internal/format/source"
	"copos/internal/format/text"
)

// A Stream cuts an input that holds many matrices or graphs into items, as it comes.
type Stream struct {
	Options Options
	Graphs  bool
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
	auto := s.Options.Detects() || s.Options.Format == graph.Adjacency
	switch format := s.Options.Format; {
	case format == grid.NPY || auto && source.Starts(r, container.NPYMagic):
		return s.walk(func(visit func(container.Array) error) error { return container.WalkNPY(r, visit) })
	case format == grid.MAT || auto && source.Starts(r, "MATLAB 5.0"):
		return s.walk(func(visit func(container.Array) error) error { return container.WalkMAT(r, visit) })
	case format == grid.NPZ || auto && source.Starts(r, container.ZipMagic):
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() && r == raw {
			return s.walk(func(visit func(container.Array) error) error { return container.WalkNPZ(f, info.Size(), visit) })
		}
		// An archive lists its members at its end, so one from a pipe must be held whole.
		data, err := source.Slurp(r, 0, nil)
		if err != nil {
			return err
		}
		return s.walk(walker(data, Options{Format: grid.NPZ}))
	}
	if err := source.Foreign(r); err != nil {
		return err
	}
	return s.lines(source.Narrowed(r))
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
		if !s.wanted(a.Member) {
			if a.Within(s.Options.Variable) {
				s.Note(a.Title() + " is no square matrix of order above 1, and was passed over")
			}
			return nil
		}
		found = true
		for k := 0; k < max(a.Count, 1) && !s.over; k++ {
			g, err := a.Next()
			if g != nil {
				g.Options = s.Options
			}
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

func (s *Stream) lines(r *bufio.Reader) error {
	pieces := text.Pieces{Emit: s.piece}
	if s.Graphs {
		pieces.IsGraph = graph.IsWhole
	}
	var long []byte
	for !s.over {
		line, err := r.ReadSlice('\n')
		if pieces.Size()+len(long)+len(line) > source.MaxFile {
			return errors.New("an item is above the limit of 2 GiB")
		}
		if errors.Is(err, bufio.ErrBufferFull) || long != nil {
			long = append(long, line...)
			line = long
		}
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			continue
		case err != nil && !errors.Is(err, io.EOF):
			return err
		}
		pieces.Add(string(line))
		long = nil
		if err != nil {
			pieces.Flush()
			break
		}
	}
	return nil
}

// piece emits a text, or each matrix of a JSON text that holds several.
func (s *Stream) piece(piece string, line int) {
	start := strings.TrimLeft(piece, " \t")
	if !text.IsStack(start) && (strings.IndexAny(start, "{[") != 0 || text.OneMatrix(start) || !text.IsObject(start)) {
		s.emit(Item{text: piece, line: line})
		return
	}
	o, err := text.ParseObject(piece)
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
			it.grid, it.err = o.Read(v, k, s.Options)
			s.emit(it)
		}
	}
}
