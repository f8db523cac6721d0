package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"copos/internal/format/safefile"
)

// A ledger holds the files that a command reads, so that it writes to none of them.
type ledger struct {
	lock sync.Mutex
	// inputs holds them by their sizes, which makes a search short.
	inputs map[int64][]fs.FileInfo
}

// protect adds files that exist.
func (l *ledger) protect(files ...string) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.inputs == nil {
		l.inputs = map[int64][]fs.FileInfo{}
	}
	for _, file := range files {
		info, err := os.Stat(file)
		if file == stdin {
			info, err = os.Stdin.Stat()
		}
		if err == nil && info.Mode().IsRegular() {
			l.inputs[info.Size()] = append(l.inputs[info.Size()], info)
		}
	}
}

// spare refuses a path that leads to an input.
func (l *ledger) spare(path string) error {
	l.lock.Lock()
	defer l.lock.Unlock()
	if info, err := os.Stat(path); err == nil && slices.ContainsFunc(l.inputs[info.Size()], func(input fs.FileInfo) bool { return os.SameFile(info, input) }) {
		return inUse(path)
	}
	return nil
}

func inUse(path string) error {
	return fmt.Errorf("cannot write %s: this command uses it for something else", path)
}

// checkOutputs refuses output files that would overwrite an input or each other,
// or cannot be written. Empty names are skipped.
func (l *ledger) checkOutputs(inputs []string, outputs ...string) error {
	l.protect(inputs...)
	for k, path := range outputs {
		switch {
		case path == "":
			continue
		case path == stdin:
			return errors.New("\"-\" is no file to write to: name a file, or /dev/stdout")
		case slices.ContainsFunc(outputs[:k], func(other string) bool { return samePlace(path, other) }):
			return inUse(path)
		}
		if err := cmp.Or(l.spare(path), safefile.Probe(path)); err != nil {
			return err
		}
	}
	return nil
}

// samePlace reports whether two paths lead to one file, which need not exist yet.
func samePlace(a, b string) bool {
	same := func(a, b string) bool {
		x, errX := os.Stat(a)
		y, errY := os.Stat(b)
		return errX == nil && errY == nil && x.Mode().Type()&^fs.ModeDir == 0 && os.SameFile(x, y)
	}
	return same(a, b) || filepath.Base(a) == filepath.Base(b) && same(filepath.Dir(a), filepath.Dir(b))
}

// inert keeps a spreadsheet from taking a field for a formula.
func inert(field string) string {
	start := strings.TrimLeft(field, " ")
	if len(start) > 1 && strings.Contains(`=+-@"`, start[:1]) && strings.Trim(start[1:], "0123456789.") != "" {
		return "'" + field
	}
	return field
}
