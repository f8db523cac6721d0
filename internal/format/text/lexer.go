package text

import (
	"regexp"
	"strings"

	"copos/internal/format/grid"
)

type tokenKind uint8

const (
	endOfText tokenKind = iota
	atom                // a number or a word, without any quotes
	newline
	separator // , ; & | or a tab
	rowEnd    // LaTeX's \\
	opening
	closing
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
func newLexer(text string, pos int, separators string, brackets bool) *lexer {
	l := &lexer{text: text, pos: pos}
	l.ends[' '], l.ends['\t'], l.ends['\n'] = atom, atom, newline
	for _, c := range []byte(separators) {
		l.ends[c] = separator
	}
	for k := 0; brackets && k < 3; k++ {
		l.ends["([{"[k]], l.ends[")]}"[k]], l.ends['\\'] = opening, closing, rowEnd
	}
	return l
}

var (
	// compound matches numbers that hold brackets, commas or spaces.
	compound = grid.Lazy(`^[-+]?\s*(?:\\[dt]?frac\s*(?:\{[^{}]*\}|\d)\s*(?:\{[^{}]*\}|\d)|(?:[a-z]+\.)?(?:Fraction|Rational)\([^()]*\)|` +
		`(?:np|numpy)\.(?:float|u?int)\d*\([^()]*\)|[\d.]+\s*\\(?:times|cdot)\s*10\^(?:\{[^{}]*\}|\d))`)
	texOpening = grid.Lazy(`^\\begin\{(?:[a-zA-Z]*matrix\*?\}(?:\[[lcr]\])?|(?:array|tabular)\}\s*\{(?:[^{}]|\{[^{}]*\})*\})`)
	texClosing = grid.Lazy(`^\\end\{(?:[a-zA-Z]*matrix\*?|array|tabular)\}`)
	texRowEnd  = grid.Lazy(`^\\(?:\\(?:\[[-\d.]+[a-z]{2}\])?|cr\b)`)
	texSpace   = grid.Lazy(`^\\(?:[,;!: \n]|q?quad|hline|(?:top|mid|bottom)rule|h?phantom\{[^{}]*\}|displaystyle)`)
)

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
		case kind == rowEnd:
			if t, ok := l.command(rest); ok {
				return t
			}
		case kind != endOfText:
			return l.take(kind, 1)
		case IsComment(rest) && !l.atOverflow(rest):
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

func firstLine(s string) string {
	line, _, _ := strings.Cut(s, "\n")
	return line
}

// IsComment reports whether a comment starts s. Spreadsheets' error values do not.
func IsComment(s string) bool {
	return s[0] == '%' || s[0] == '/' && strings.HasPrefix(s, "//") || s[0] == '#' && !errorValue().MatchString(s)
}

// errorValue matches a spreadsheet's error in any language, and its column that is too narrow.
var errorValue = grid.Lazy(`^(?:#(?:N/[AD]|NV\b|[¡¿]?[\p{Lu}/0_.]+[!?]|#{3,}(?:[,;\t|]|(?: +(?:#+|[-+\d./]+))+ *(?:\n|$)))|Err:\d)`)

func (l *lexer) atom(rest string) token {
	length := 1
	for length < len(rest) && l.ends[rest[length]] == endOfText {
		length++
	}
	// Only a bracket or a backslash ahead can make the atom part of a longer number.
	if l.ends['('] == opening && length < len(rest) && (rest[length] == '(' || rest[length] == '\\' || strings.HasPrefix(rest[length:], " \\")) {
		length = max(length, len(compound().FindString(rest)))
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

// command reads what starts with a backslash. It reports false after skipping space.
func (l *lexer) command(rest string) (token, bool) {
	for _, rule := range []struct {
		kind    tokenKind
		pattern func() *regexp.Regexp
	}{{rowEnd, texRowEnd}, {atom, compound}, {opening, texOpening}, {closing, texClosing}, {endOfText, texSpace}} {
		if match := rule.pattern().FindString(rest); match != "" {
			return l.take(rule.kind, len(match)), rule.kind != endOfText
		}
	}
	return l.atom(rest), true
}
