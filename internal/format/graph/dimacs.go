package graph

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"copos/internal/format/grid"
)

const expectedProblem = "expected \"p edge VERTICES EDGES\""

// A problem is what the line "p edge VERTICES EDGES" announces.
type problem struct {
	offset, edges int
	seen          bool
}

// dimacsLines reads the lines of the text, and returns the problem and the number of edges.
func (b *builder) dimacsLines() (p problem, count int, err error) {
	offset := 0
	var line []field
	for text := range strings.Lines(b.Text) {
		line = line[:0]
		for word, at := range words(text) {
			line = append(line, field{text: word, offset: offset + at})
		}
		offset += len(text)
		if len(line) == 0 || strings.Contains("c#%", line[0].text[:1]) {
			continue
		}
		switch kind := line[0].text; {
		case kind == "p" && !p.seen && len(line) == 4:
			order := b.Parse(line[2].text, 0).Integer()
			p = problem{line[0].offset, b.Parse(line[3].text, 0).Integer(), true}
			if order < 0 || order > grid.MaxOrder || p.edges < 0 {
				return p, 0, b.Fail(p.offset, fmt.Sprintf("%s, with at most %d vertices", expectedProblem, grid.MaxOrder))
			}
			b.start(order)
		case !p.seen:
			err = b.Fail(line[0].offset, expectedProblem+" before anything but comments")
		case kind == "e" && (len(line) == 3 || len(line) == 4):
			count++
			err = b.joinNumbered(line[1:])
		case kind == "n" && len(line) == 3:
			b.Note(weightNote)
			_, err = b.vertex(line[1])
		default:
			err = b.Fail(line[0].offset, "expected an edge, as \"e U V\"")
		}
		if err != nil {
			return p, 0, err
		}
	}
	if !p.seen {
		err = b.Fail(len(b.Text), "there is no line \"p edge VERTICES EDGES\"")
	}
	return p, count, err
}

// words yields the words of a line with their offsets, up to a comment.
func words(line string) iter.Seq2[string, int] {
	return func(yield func(string, int) bool) {
		for start := 0; start < len(line); {
			end := start
			for end < len(line) && line[end] > ' ' {
				end++
			}
			if end > start && (start > 0 && (line[start] == '#' || line[start] == '%') || !yield(line[start:end], start)) {
				return
			}
			start = end + 1
		}
	}
}

func (b *builder) vertex(f field) (int, error) {
	v := b.Parse(f.text, f.offset).Integer()
	if v < 1 || v > b.Order {
		return 0, b.Fail(f.offset, fmt.Sprintf("%s is no vertex: expected a whole number from 1 to %d", grid.Quote(f.text), b.Order))
	}
	return v - 1, nil
}

func (b *builder) joinNumbered(fields []field) error {
	u, uErr := b.vertex(fields[0])
	v, vErr := b.vertex(fields[1])
	if err := cmp.Or(uErr, vErr); err != nil {
		return err
	}
	if len(fields) > 2 {
		b.Note(weightNote)
	}
	b.join(u, v)
	return nil
}

// checkCount compares the edges listed with those announced. Some published files
// list each edge in both directions and count it once, and some do the reverse.
func (b *builder) checkCount(p problem, count int, halved bool) error {
	if count == p.edges || count == 2*p.edges || halved && 2*count == p.edges {
		return nil
	}
	return b.Fail(p.offset, fmt.Sprintf("%d edges are announced, but %d are listed: the file may be cut short", p.edges, count))
}

func (b *builder) readDIMACS() error {
	p, count, err := b.dimacsLines()
	if err != nil {
		return err
	}
	return b.checkCount(p, count, false)
}

// preamble returns the text and the bits of a binary DIMACS file, which starts with the length of its text.
func preamble(data []byte) (text string, bits []byte, ok bool) {
	head, rest, _ := bytes.Cut(data[:min(len(data), 12)], []byte("\n"))
	length, err := strconv.Atoi(string(bytes.TrimSpace(head)))
	if err != nil || len(rest) == 0 || rest[0] != 'c' && rest[0] != 'p' || length < 0 || length > len(data)-len(head)-1 {
		return "", nil, false
	}
	text, bits = string(data[len(head)+1:][:length]), data[len(head)+1+length:]
	return text, bits, problemLine().MatchString(text)
}

// IsBinary recognizes the binary form of DIMACS.
func IsBinary(data []byte) bool {
	_, _, ok := preamble(data)
	return ok
}

// ReadBinary reads the binary form of DIMACS: after the text, row i of the lower
// triangle in i/8 + 1 bytes, the high bit first.
func ReadBinary(data []byte) (*grid.Input, error) {
	text, bits, _ := preamble(data)
	b := &builder{Grid: &grid.Grid{Text: "\n" + text}}
	p, count, err := b.dimacsLines()
	if err != nil {
		return nil, err
	}
	for i := range b.Order {
		if len(bits) <= i/8 {
			return nil, fmt.Errorf("the binary DIMACS file is cut short in the row of vertex %d", i+1)
		}
		for j := range i + 1 {
			if bits[j/8]<<(j%8)&0x80 != 0 {
				count++
				b.join(i, j)
			}
		}
		bits = bits[i/8+1:]
	}
	if len(bits) > 0 {
		return nil, errors.New("the binary DIMACS file goes on after its last row")
	}
	return b.input(), b.checkCount(p, count, true)
}
