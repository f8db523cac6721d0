package graph

import (
	"iter"
	"slices"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/text"
)

// A field is a vertex, a weight or a word of a line, without its quotes.
type field struct {
	text   string
	offset int
	// attributes marks the dictionary that NetworkX writes after an edge.
	attributes bool
}

// pairList matches the start of a list of edges in Python, JSON, Julia or Mathematica.
var pairList = grid.Lazy(`^\s*(?:\w+\s*=\s*)?(?:[A-Za-z.]+\()?[\[{(]\s*[\[{(]`)

// records yields the fields of each line that has any, or of each pair of a list
// in brackets. They are valid until the next.
func (b *builder) records() iter.Seq[[]field] {
	return func(yield func([]field) bool) {
		opening := pairList().FindString(b.Text[:min(len(b.Text), 200)])
		s := splitter{text: b.Text, pos: len(opening), bracketed: opening != ""}
		for s.pos < len(s.text) {
			line := s.next()
			blank := !slices.ContainsFunc(line, func(f field) bool { return f.text != "" })
			if !blank && !strings.HasPrefix(line[0].text, "sep=") && !strings.HasPrefix(line[0].text, "```") && !yield(line) {
				return
			}
		}
	}
}

// A splitter cuts text at spaces, commas and semicolons. On a line with commas,
// semicolons or tabs, single spaces between words belong to a name.
type splitter struct {
	text      string
	pos       int
	bracketed bool
	line      []field
}

func (s *splitter) next() []field {
	s.line = s.line[:0]
	end := len(s.text)
	if !s.bracketed {
		end = s.pos + len(firstLine(s.text[s.pos:]))
	}
	for s.pos < end {
		switch c := s.text[s.pos]; {
		case s.bracketed && strings.IndexByte(")]}", c) >= 0:
			s.pos++
			return s.line
		case (c == ',' || c == ';') && len(s.line) == 0 && !s.bracketed:
			s.take(0, 1) // the empty corner above an index
		case c == '{' && len(s.line) > 0:
			length := closingBrace(s.text[s.pos:end])
			if length > 2 {
				s.line = append(s.line, field{s.text[s.pos : s.pos+length], s.pos, true})
			}
			s.pos += length
		case strings.IndexByte(" \t\n,;", c) >= 0 || s.bracketed && strings.IndexByte("([{", c) >= 0:
			s.pos++
		case (c == '#' || c == '%') && text.IsComment(s.text[s.pos:end]):
			s.pos += len(firstLine(s.text[s.pos:end]))
		case (c == '"' || c == '\'') && strings.IndexByte(s.text[s.pos+1:end], c) >= 0:
			s.pos++
			s.take(strings.IndexByte(s.text[s.pos:end], c), 1)
		default:
			s.take(s.length(end), 0)
		}
	}
	s.pos++
	return s.line
}

func (s *splitter) take(length, skip int) {
	s.line = append(s.line, field{text: s.text[s.pos : s.pos+length], offset: s.pos})
	s.pos += length + skip
}

// length returns that of the bare field at pos.
func (s *splitter) length(end int) int {
	rest, stops := s.text[s.pos:end], " \t,;"
	if s.bracketed {
		stops = " \t\n,;)]}"
	}
	length := strings.IndexAny(rest, stops)
	switch {
	case length < 0:
		return len(rest)
	case rest[length] != ' ' || s.bracketed || grid.IsDigits(rest[:length]):
		return length
	}
	line, _, _ := strings.Cut(s.text[strings.LastIndexByte(s.text[:s.pos], '\n')+1:end], "{")
	if !strings.ContainsAny(line, "\t,;") {
		return length
	}
	if length = strings.IndexAny(rest, "\t,;"); length < 0 {
		length = len(rest)
	}
	return len(strings.TrimRight(rest[:length], " "))
}

// closingBrace returns the length of the dictionary that starts s.
func closingBrace(s string) int {
	depth := 0
	for k := range len(s) {
		switch s[k] {
		case '{':
			depth++
		case '}':
			depth--
		}
		if depth == 0 {
			return k + 1
		}
	}
	return len(s)
}

func firstLine(s string) string {
	line, _, _ := strings.Cut(s, "\n")
	return line
}
