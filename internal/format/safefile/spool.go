package safefile

import (
	"io"
	"os"
	"path/filepath"
)

// A Spool is a nameless file that grows at its end.
type Spool struct {
	f    *os.File
	size int64
	path string // of the file that it is meant for
}

// NewSpool returns a spool on the file system of path. An error means that
// path cannot be written either.
func NewSpool(path string) (*Spool, error) {
	target, stream, err := resolve(path)
	if err != nil {
		return nil, writeError(path, err)
	}
	dir := filepath.Dir(target)
	if stream {
		dir = os.TempDir()
	}
	f, err := createIn(dir)
	if err != nil {
		return nil, writeError(path, err)
	}
	discard(f.Name()) // Windows refuses, and then Close does it.
	return &Spool{f: f, path: path}, nil
}

// Probe reports whether path can be written, before a long run finds out.
func Probe(path string) error {
	s, err := NewSpool(path)
	s.Close()
	return err
}

// Write appends all of p, or nothing.
func (s *Spool) Write(p []byte) (int, error) {
	if _, err := s.f.WriteAt(p, s.size); err != nil {
		return 0, writeError(s.path, err)
	}
	s.size += int64(len(p))
	return len(p), nil
}

// Writer returns s, or nil for a nil s.
func (s *Spool) Writer() io.Writer {
	if s == nil {
		return nil
	}
	return s
}

// Size returns the bytes written. A nil spool is empty.
func (s *Spool) Size() int64 {
	if s == nil {
		return 0
	}
	return s.size
}

// Reset empties the spool.
func (s *Spool) Reset() {
	if s != nil {
		s.size = 0
	}
}

// Head reads the first n bytes, also while others are being written.
func (s *Spool) Head(n int64) io.Reader {
	if s == nil {
		return io.MultiReader()
	}
	return io.NewSectionReader(s.f, 0, n)
}

// Close discards the spool.
func (s *Spool) Close() {
	if s != nil {
		_, _ = s.f.Close(), os.Remove(s.f.Name()) // Nothing in it is wanted any more.
	}
}
