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
		`semi(?:s|-continuous)?|sos[12]?|lazy[ \t]+constraints|user[ \t]+cuts|pwl(?:obj)?|end)(?:$|[\s\\:])`)
	// continued matches what shows that a word like a heading is a variable or a label.
	continued = grid.Lazy(`(?i)^[ \t]*(?:[:<>=*^]|free\b)`)
	// colon matches one that ends its line, and signed a sign on the same line.
	colon  = grid.Lazy(`^[ \t]*:[ \t]*(?:$|[\n\\])`)
	signed = grid.Lazy(`^[ \t]*[-+]`)
	// constraintsHeading matches the one that cannot be a name.
	constraintsHeading = grid.Lazy(`(?im)^[ \t]*(?:subject[ \t]+to|such[ \t]+that|s\.t\.)`)
	// writers matches the first comment of programs that set every sign off by a space, and let a name hold any character.
	writers  = grid.Lazy(`^\s*\\(?: SCIP STATISTICS| File written by HiGHS| LP format - for model|\s*Model .*\n\\ LP format|\*.*\*\\\n)`)
	lpNumber = grid.Lazy(`^(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`)
	lpSymbol = grid.Lazy(`^(?:<->|->|[<>]=?|=[<>=]?|.)`)
)

// A scanner cuts the LP format into tokens, and skips spaces and comments.
type scanner struct {
	text string
	pos  int
	tok  token
	// spacesSigns says that a sign within a word is part of a name.
	spacesSigns bool
	// constraints is the offset of "Subject To", or 0, and previous the heading before the token.
	constraints int
	previous    string
}

func newScanner(text string) scanner {
	return scanner{text: text, spacesSigns: writers().MatchString(text) && !tightPlus().MatchString(withoutComments(text)), constraints: append(constraintsHeading().FindStringIndex(text), 0)[0]}
}

// withoutComments returns the start of a text, which shows its style.
func withoutComments(text string) string {
	const enough = 1 << 16
	return notStyle().ReplaceAllString(text[:min(len(text), enough)], " ")
}

var notStyle = grid.Lazy(`\\.*|[\d.][eE]\+\d+`)

// heading returns the length of the heading that starts rest, with any colon, or 0 where the word is a variable or a label.
func (s *scanner) heading(rest string) int {
	const longest = 64
	if rest[0] < 'A' {
		return 0
	}
	m := strings.TrimRight(lpHeading().FindString(rest[:min(len(rest), longest)]), " \t\n\\:")
	after, word := rest[len(m):], strings.ToLower(m)
	opens, leads := s.previous == "", word == "st" || word == "st." || constraintsHeading().MatchString(word)
	inObjective := strings.HasPrefix(s.previous, "m")
	colonAt := len(after) - len(strings.TrimLeft(after, " \t"))
	switch {
	case m == "", !opens && s.pos < s.constraints, s.spacesSigns && s.indented() && (strings.HasPrefix(s.previous, "gen") || strings.HasPrefix(s.previous, "bin")):
		return 0
	case strings.HasPrefix(after[colonAt:], ":"):
		if opens || leads && inObjective && (s.tok.kind != heading || len(word) > len("st.")) || !s.spacesSigns && s.tok.kind != heading && colon().MatchString(after) {
			return len(m) + colonAt + 1
		}
		return 0
	case continued().MatchString(after), !opens && !leads && word[0] != 'm' && !strings.HasPrefix(word, "bound") && signed().MatchString(after), s.tok.kind == label && !inObjective:
		return 0
	}
	return len(m)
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
		s.tok.text = strings.ToLower(strings.Join(strings.Fields(strings.TrimSuffix(s.tok.text, ":")), " "))
		s.previous = s.tok.text
	case (kind == name || kind == number) && strings.HasPrefix(rest, ":"):
		s.tok.kind, s.pos = label, len(s.text)-len(rest)+1
	}
}

func (s *scanner) classify(rest string, first bool) (tokenKind, int) {
	if rest == "" {
		return end, 0
	}
	// After a sign or a factor comes a variable, whatever its name.
	if operand := s.tok.kind == symbol && s.tok.text != "]"; first && !operand {
		if length := s.heading(rest); length > 0 {
			return heading, length
		}
	}
	switch c := rest[0]; {
	case c >= '0' && c <= '9' || c == '.' && lpNumber().MatchString(rest):
		if length := len(rest) - len(strings.TrimLeft(rest, "0123456789")); length < len(rest) && rest[length] <= ' ' {
			return number, length
		}
		return number, len(lpNumber().FindString(rest))
	case strings.IndexByte("+*^:[]/", c) >= 0 || c == '-' && !strings.HasPrefix(rest, "->"):
		return symbol, 1
	case strings.IndexByte("-<>=", c) >= 0:
		return symbol, len(lpSymbol().FindString(rest))
	}
	// A name may hold an index in brackets, as in x[1].
	depth, length, ends := 0, 0, " \t\n\\*^<>=:+-"
	if s.spacesSigns {
		ends = strings.TrimRight(ends, "+-")
	}
	for ; length < len(rest) && strings.IndexByte(ends, rest[length]) < 0 && (rest[length] != ']' || depth > 0); length++ {
		depth += strings.Count(rest[length:length+1], "[") - strings.Count(rest[length:length+1], "]")
	}
	return name, length
}

// indented reports whether the token ahead is. A program that writes its headings in the first column indents the lists below them.
func (s *scanner) indented() bool { return s.pos > 0 && s.text[s.pos-1] != '\n' }
