package text

import (
	"strings"

	"copos/internal/format/grid"
)

type tokenKind uint8

const (
	endOfText tokenKind = iota
	atom                // a number or a word, without any quotes
	newline
	separator // , ; & | or a tab
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

// A lexer cuts text into tokens, and skips spaces and comments.
type lexer struct {
	text string
	pos  int
	// ends marks the bytes that end an atom, and are tokens unless they are spaces.
	ends [256]tokenKind
}

// newLexer returns a lexer for which the given bytes are separators.
func newLexer(text string, pos int, separators string) *lexer {
	l := &lexer{text: text, pos: pos}
	l.ends[' '], l.ends['\t'], l.ends['\n'] = atom, atom, newline
	for _, c := range []byte(separators) {
		l.ends[c] = separator
	}
	return l
}

func (l *lexer) take(kind tokenKind, length int) token {
	l.pos += length
	return token{kind, l.text[l.pos-length : l.pos], l.pos - length}
}

func (l *lexer) next() token {
	for l.pos < len(l.text) {
		rest := l.text[l.pos:]
		switch c, kind := rest[0], l.ends[rest[0]]; {
		case kind == atom:
			l.pos++
		case kind != endOfText:
			return l.take(kind, 1)
		case IsComment(rest) && !l.atOverflow(rest) && !l.atOperator(rest):
			l.pos += len(firstLine(rest))
		case c == '"' || c == '\'':
			return l.quoted(rest)
		default:
			return l.atom(rest)
		}
	}
	return token{offset: l.pos}
}

// atOverflow reports whether a cell after others is a spreadsheet's column that was too narrow.
func (l *lexer) atOverflow(rest string) bool {
	before := strings.TrimRight(l.text[:l.pos], " \t")
	return strings.HasPrefix(rest, "####") && before != "" && !strings.HasSuffix(before, "\n")
}

// operation matches what could as well go on with the number before it: 1 // 2.
var operation = grid.Lazy(`^//[ \t]*[-+(]*[\d.]+\)*(?:$|[\n,;]|[ \t]+(?:$|[-+\d.\n/]))`)

func (l *lexer) atOperator(rest string) bool {
	before := strings.TrimRight(l.text[:l.pos], " \t")
	return rest[0] == '/' && before != "" && !strings.HasSuffix(before, "\n") && operation().MatchString(rest)
}

func firstLine(s string) string {
	line, _, _ := strings.Cut(s, "\n")
	return line
}

// IsComment reports whether a comment starts s. Spreadsheets' error values do not.
func IsComment(s string) bool {
	return s[0] == '%' || s[0] == '/' && strings.HasPrefix(s, "//") || s[0] == '#' && !grid.IsErrorValue(s)
}

func (l *lexer) atom(rest string) token {
	length := 1
	for length < len(rest) && l.ends[rest[length]] == endOfText {
		length++
	}
	return l.take(atom, length)
}

func (l *lexer) quoted(rest string) token {
	for k := 1; k < len(rest) && (rest[k] != '\n' || rest[0] == '"'); k++ {
		if rest[k] != rest[0] {
			continue
		}
		k++
		if k == len(rest) || l.ends[rest[k]] != endOfText {
			t := l.take(atom, k)
			inner := strings.TrimLeft(t.text[1:k-1], " ")
			return token{atom, strings.TrimRight(inner, " "), t.offset + k - 1 - len(inner)}
		}
		if rest[k] != rest[0] {
			break
		}
	}
	return l.atom(rest)
}
