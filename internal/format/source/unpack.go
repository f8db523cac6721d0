// Package source turns the bytes of a file into what a reader takes: within the
// limit on size and unpacked (unpack.go), and as plain UTF-8 (decode.go).
package source

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

const (
	// MaxFile is the limit on the bytes of a file, after unpacking.
	MaxFile = 2<<30 - 1
	// headBytes is how much of a long file is looked at before the rest is read.
	headBytes = 1 << 20
	gzipMagic = "\x1f\x8b"
	// gzipLayers is the number of times that a file may have been packed.
	gzipLayers = 2
)

// ErrTooLarge is the error of input above MaxFile.
var ErrTooLarge = errors.New("the input is above the limit of 2 GiB, unpacked")

// A Look refuses a file by its first bytes, or returns nil. A nil Look refuses none.
type Look func(head []byte) error

// drain copies r to w, within the limit on size, and returns the length.
func drain(w io.Writer, r io.Reader, look Look) (int64, error) {
	if look != nil {
		head, err := io.ReadAll(io.LimitReader(r, headBytes))
		if err == nil && len(head) == headBytes {
			err = look(head)
		}
		if err != nil {
			return 0, err
		}
		if len(head) < headBytes { // A terminal must not be asked again after its end.
			r = io.MultiReader()
		}
		r = io.MultiReader(bytes.NewReader(head), r)
	}
	size, err := io.Copy(w, io.LimitReader(r, MaxFile+1))
	if size > MaxFile {
		return 0, ErrTooLarge
	}
	return size, err
}

// Slurp reads all of r. size is its length, if known.
func Slurp(r io.Reader, size int64, look Look) ([]byte, error) {
	const worthALook = 8 * headBytes
	if size > MaxFile {
		return nil, ErrTooLarge
	} else if size > 0 && size < worthALook {
		look = nil
	}
	buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err := drain(buffer, r, look)
	return buffer.Bytes(), err
}

// unpacker words the errors of a gzip stream.
type unpacker struct{ r io.Reader }

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

func damaged(err error) error {
	return fmt.Errorf("the compressed data is damaged or cut short: %w", err)
}

// Unpacked returns the stream of r, unpacked if it is gzipped. It waits for a
// second byte only if the first could start such a stream.
func Unpacked(r *bufio.Reader) (*bufio.Reader, error) {
	for range gzipLayers {
		if !Starts(r, gzipMagic) {
			break
		}
		inner, err := gzip.NewReader(r)
		if err != nil {
			return nil, damaged(err)
		}
		r = bufio.NewReaderSize(unpacker{inner}, r.Size())
	}
	return r, nil
}

// Starts reports whether r starts with magic, and waits for no more bytes than it takes to tell.
func Starts(r *bufio.Reader, magic string) bool {
	for k := range len(magic) {
		if head, _ := r.Peek(k + 1); string(head) != magic[:k+1] { // The next read meets the error again.
			return false
		}
	}
	return true
}

// Gunzip unpacks data, if it is gzipped. It does so twice: first to learn the
// true size without keeping it, so that a small file cannot claim more than the limit.
func Gunzip(data []byte, look Look) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte(gzipMagic)) {
		return data, nil
	}
	r, err := Unpacked(bufio.NewReader(bytes.NewReader(data)))
	if err != nil {
		return nil, err
	}
	size, err := drain(io.Discard, r, look)
	if err != nil {
		return nil, err
	}
	r, err = Unpacked(bufio.NewReader(bytes.NewReader(data)))
	if err != nil {
		return nil, err
	}
	return Slurp(r, size, nil)
}
