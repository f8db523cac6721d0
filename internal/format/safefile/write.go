// Package safefile writes files whole or not at all, and keeps long output on
// disk until then.
package safefile

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

// Cause strips the operation and the path from an error of package os.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}

func writeError(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", path, Cause(err))
}

// resolve follows links, and reports whether the path is a device or a pipe,
// which cannot be replaced.
func resolve(path string) (target string, stream bool, err error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return path, false, nil
	case err != nil:
		return "", false, err
	case info.IsDir():
		return "", false, errors.New("it is a directory")
	case !info.Mode().IsRegular():
		return path, true, nil
	}
	target, err = filepath.EvalSymlinks(path)
	return target, false, err
}

// unfinished holds the temporary files that have a name.
var unfinished struct {
	sync.Mutex
	names map[string]bool
}

func createIn(dir string) (*os.File, error) {
	name := filepath.Join(dir, ".copos-"+rand.Text()+".tmp")
	unfinished.Lock()
	defer unfinished.Unlock()
	if unfinished.names == nil {
		unfinished.names = map[string]bool{}
	}
	unfinished.names[name] = true
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
}

// discard removes a temporary file, unless it has been renamed.
func discard(name string) {
	unfinished.Lock()
	defer unfinished.Unlock()
	_ = os.Remove(name) // There is nothing more to do about it.
	delete(unfinished.names, name)
}

// Abandon removes the temporary files of a process that is about to end. Whatever still writes then waits for that end.
func Abandon() {
	unfinished.Lock()
	for name := range unfinished.names {
		_ = os.Remove(name) // There is nothing more to do about it.
	}
}

// Write replaces the file at path by what fill writes. If anything fails, the
// file stays as it was.
func Write(path string, fill func(io.Writer) error) error {
	target, stream, err := resolve(path)
	if err != nil {
		return writeError(path, err)
	}
	var f *os.File
	if stream {
		f, err = os.OpenFile(target, os.O_WRONLY, 0)
	} else {
		f, err = createIn(filepath.Dir(target))
	}
	if err != nil {
		return writeError(path, err)
	}
	w := bufio.NewWriterSize(f, 1<<16)
	err = fill(w)
	if err == nil {
		err = w.Flush()
	}
	if err == nil && !stream {
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if stream {
		return writeError(path, err)
	}
	if err == nil {
		err = os.Rename(f.Name(), target)
	}
	discard(f.Name())
	return writeError(path, err)
}

// WritePacked is Write, but gzips the file if its name ends in .gz.
func WritePacked(path string, write func(io.Writer) error) error {
	if !strings.HasSuffix(strings.ToLower(path), ".gz") {
		return Write(path, write)
	}
	return Write(path, func(w io.Writer) error {
		packed := gzip.NewWriter(w)
		if err := write(packed); err != nil {
			return err
		}
		return packed.Close()
	})
}
