package qpfile

import (
	"strings"

	"copos/internal/format/grid"
)

type tokenKind int

const (
	end tokenKind = iota
	// A heading is the name of a section, in lower case.
	heading
	number
	name
	// A label is a name before a colon.
	label
	symbol
)

type token struct {
	word
	kind tokenKind
	// first says that it starts its line.
	first bool
}

var (
	lpHeading = grid.Lazy(`(?i)^(?:m(?:in|ax)(?:imi[sz]e|imum)?|subject[ \t]+to|such[ \t]+that|s\.t\.|st\.?|bounds?|general[ \t]+constraints?|gen(?:erals?)?|int(?:egers?)?|bin(?:ary|aries)?|` +
		`semi(?:s|-continuous)?|sos[12]?|lazy[ \t]+constraints|user[ \t]+cuts|pwl(?:obj)?|end)(?:$|[\s\\])`)
	// continued matches what shows that a word like a heading is a variable or a label.
	continued = grid.Lazy(`(?i)^[ \t]*(?:[:<>=*^]|free\b)`)
	lpNumber  = grid.Lazy(`^(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`)
	lpSymbol  = grid.Lazy(`^(?:<->|->|[<>]=?|=[<>=]?|.)`)
)

// A scanner cuts the LP format into tokens, and skips spaces and comments.
type scanner struct {
	text string
	pos  int
	tok  token
}

func (s *scanner) next() {
	first := s.pos == 0
	for ; s.pos < len(s.text) && strings.IndexByte(" \t\n\\", s.text[s.pos]) >= 0; s.pos++ {
		if s.text[s.pos] == '\\' {
			comment, _, _ := strings.Cut(s.text[s.pos:], "\n")
			s.pos += len(comment)
		}
		first = first || s.pos < len(s.text) && s.text[s.pos] == '\n'
	}
	s.pos = min(s.pos, len(s.text))
	kind, length := s.classify(s.text[s.pos:], first)
	s.tok = token{word{s.text[s.pos:][:length], s.pos}, kind, first}
	s.pos += length
	switch rest := strings.TrimLeft(s.text[s.pos:], " \t"); {
	case kind == heading:
		s.tok.text = strings.ToLower(strings.Join(strings.Fields(s.tok.text), " "))
	case (kind == name || kind == number) && strings.HasPrefix(rest, ":"):
		s.tok.kind, s.pos = label, len(s.text)-len(rest)+1
	}
}

func (s *scanner) classify(rest string, first bool) (tokenKind, int) {
	const longestHeading = 64
	if rest == "" {
		return end, 0
	}
	// After a sign or a factor comes a variable, whatever its name.
	if operand := s.tok.kind == symbol && s.tok.text != "]"; first && !operand {
		if m := strings.TrimRight(lpHeading().FindString(rest[:min(len(rest), longestHeading)]), " \t\n\\"); m != "" && !continued().MatchString(rest[len(m):]) {
			return heading, len(m)
		}
	}
	switch c := rest[0]; {
	case c >= '0' && c <= '9' || c == '.' && lpNumber().MatchString(rest):
		return number, len(lpNumber().FindString(rest))
	case strings.IndexByte("+-*^<>=:[]/", c) >= 0:
		return symbol, len(lpSymbol().FindString(rest))
	}
	// A name may hold an index in brackets, as in x[1].
	depth, length := 0, 0
	for ; length < len(rest) && strings.IndexByte(" \t\n\\+-*^<>=:", rest[length]) < 0 && (rest[length] != ']' || depth > 0); length++ {
		depth += strings.Count(rest[length:length+1], "[") - strings.Count(rest[length:length+1], "]")
	}
	return name, length
}
