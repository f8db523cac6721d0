package source

import (
	"bufio"
	"bytes"
	"errors"
	"strings"
	"sync"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"copos/internal/format/grid"
)

// foreign lists the first bytes of files that are not read, and what to do instead.
var foreign = []struct{ magic, advice string }{
	{"MATLAB 7.3", "a MATLAB v7.3 file: save it with save('A.mat', 'A', '-v7')"},
	{"\x89HDF", "an HDF5 file (MATLAB v7.3 or JLD): export the matrix as CSV, or save it with save('A.mat', 'A', '-v7')"},
	{"\xd0\xcf\x11\xe0", "an Excel .xls workbook, or one with a password: save it as a plain .xlsx, or with File > Save As > CSV"},
	{"PK\x03\x04", "a zip archive, such as .ods: save the sheet as .xlsx, or with File > Save As > CSV"},
	{"Octave-1-", "an Octave binary file: save it with save -v7"},
	{"RDX", "an R data file: export the matrix with write.csv"},
	{"X\n\x00\x00", "an R .rds file: export the matrix with write.csv"},
	{"\x80\x04\x95", "a Python pickle: save the array with numpy.save"},
	{"\x80\x05\x95", "a Python pickle: save the array with numpy.save"},
	{"PAR1", "a Parquet file: export it as CSV"},
	{"%PDF", "a PDF document: paste the matrix into a text file"},
	{"{\\rtf", "rich text: save it as plain text"},
	{"BZh", "compressed with bzip2: unpack it, or use gzip"},
	{"\xfd7zXZ", "compressed with xz: unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it, or use gzip"},
	{"copos-certificate", "a certificate, which `copos verify MATRIX CERTIFICATE` checks"},
	{"copos-checkpoint", "a saved search: resume it with `copos test MATRIX --checkpoint FILE`, or solve a .part file with `copos test`"},
}

// wideEncoding recognizes UTF-16 and UTF-32, by a byte-order mark or by zero bytes.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 2 {
		return nil
	}
	switch start := string(data[:min(len(data), 4)]); {
	case start == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case start == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case start[:2] == "\xff\xfe" || data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case start[:2] == "\xfe\xff" || data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// plain maps the look-alikes that pasting brings to what they stand for.
var plain = sync.OnceValue(func() *strings.Replacer {
	return strings.NewReplacer(
		"\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n", "\f", " ", "\v", " ",
		"\ufeff", "", "\u200b", "", "\u200e", "", "\u200f", "", "\u2060", "",
		"\u00a0", " ", "\u2002", " ", "\u2003", " ", "\u2007", " ", "\u2009", " ", "\u202f", " ", "\u3000", " ",
		"−", "-", "–", "-", "‐", "-", "‑", "-", "－", "-", "⁄", "/", "“", "\"", "”", "\"", "’", "'", "‘", "'", "│", "|",
		"⎡", "[", "⎢", "[", "⎣", "[", "⎤", "]", "⎥", "]", "⎦", "]", "⎛", "(", "⎜", "(", "⎝", "(", "⎞", ")", "⎟", ")", "⎠", ")",
	)
})

// Decode returns the text in UTF-8, with lines that end in \n.
func Decode(data []byte) (string, error) { return DecodeAt(data, grid.Origin{}) }

// DecodeAt is Decode for a part of an input.
func DecodeAt(data []byte, origin grid.Origin) (string, error) {
	for _, f := range foreign {
		if bytes.HasPrefix(data, []byte(f.magic)) {
			return "", errors.New("this format is not read. It is " + f.advice)
		}
	}
	code := wideEncoding(data)
	if code == nil && !utf8.Valid(data) {
		// Code pages agree on all that a number is made of.
		code = charmap.Windows1252
	}
	if code != nil {
		var err error
		if data, err = code.NewDecoder().Bytes(bytes.TrimPrefix(data, []byte("\xef\xbb\xbf"))); err != nil {
			return "", err
		}
	}
	// Nothing writes to data, so the text can share it.
	text := strings.TrimRight(unsafe.String(unsafe.SliceData(data), len(data)), "\x1a\x00")
	text = Plain(text)
	g := &grid.Grid{Text: text, Options: grid.Options{Origin: origin}}
	if k := strings.IndexByte(text, 0); k >= 0 {
		return "", g.Fail(k, "a zero byte: this is a binary file of a kind that is not read; export the matrix as CSV, .npy or .mat v7")
	}
	return text, g.CheckDigits()
}

// Plain replaces look-alikes, and the ends of lines.
func Plain(text string) string {
	for _, c := range []byte(text) {
		if c >= utf8.RuneSelf || c <= '\r' && c > '\n' {
			return plain().Replace(text)
		}
	}
	return text
}

// MixedLine returns the number of the first line that is not in UTF-8, if another with a
// letter outside ASCII is. Else it returns 0. Comments do not count.
func MixedLine(data []byte) int {
	if wideEncoding(data) != nil || utf8.Valid(data) {
		return 0
	}
	number, legacy, modern := 0, 0, false
	for line := range bytes.Lines(bytes.TrimPrefix(data, []byte("\xef\xbb\xbf"))) {
		number++
		switch {
		case line[0] == '#' || line[0] == '%':
		case utf8.Valid(line):
			modern = modern || utf8.RuneCount(line) < len(line)
		case legacy == 0:
			legacy = number
		}
	}
	if !modern {
		return 0
	}
	return legacy
}

// Narrowed returns the text of r without a byte-order mark, and in UTF-8 if it was wider.
func Narrowed(r *bufio.Reader) *bufio.Reader {
	const mark = "\xef\xbb\xbf"
	if Starts(r, mark) {
		_, _ = r.Discard(len(mark)) // Starts has seen it.
	} else if Starts(r, "\xff\xfe") || Starts(r, "\xfe\xff") {
		head, _ := r.Peek(4) // The next read meets the error again.
		return Narrowed(bufio.NewReaderSize(wideEncoding(head).NewDecoder().Reader(r), r.Size()))
	}
	return r
}

// Foreign refuses a stream of a format that is not read.
func Foreign(r *bufio.Reader) error {
	for _, f := range foreign {
		if Starts(r, f.magic) {
			_, err := Decode([]byte(f.magic))
			return err
		}
	}
	return nil
}
