package literal

import (
	"strings"
	"unicode/utf8"

	"copos/internal/format/grid"
)

type tokenKind uint8

const (
	end tokenKind = iota
	number
	name    // with any dots in it: np.array
	quoted  // with its quotes
	command // of LaTeX, with its backslash
	symbol
)

type token struct {
	text   string
	offset int
	kind   tokenKind
	// spaced says that space comes before it, and broken that a line ends there.
	spaced, broken bool
}

var (
	// typesetting matches the commands of LaTeX that only arrange what they stand among.
	typesetting = grid.Lazy(`^\\(?:[,;!: \n\[\]()]|(?:left|right)\.|(?:q?quad|hline|(?:top|mid|bottom)rule|(?:display|text)style|left|right|[bB]igg?[lr]?|nonumber|notag|centering)\b|` +
		`(?:h?phantom|label)\{[^{}]*\}|(?:begin|end)\{(?:equation|align|aligned|gather|gathered|displaymath|math|eqnarray|multline|split|center|table|document)\*?\}(?:\[[!htbpH]+\])?)`)
	texCommand = grid.Lazy(`^\\(?:\\(?:\[[-\d.]+[a-z]{2}\])?|(?:begin|end)\{[a-zA-Z]+\*?\}|[a-zA-Z]+|.)`)
	// remark matches a comment of another language that no operator could be taken for.
	remark       = grid.Lazy(`^(?:%+|//+)[ \t]*(?:\pL[\pL\pN]*[ :,]+[\pL\pN]|\pL{3,}[.!]?[ \t]*(?:\n|$))`)
	divisor      = grid.Lazy(`^%[-+(]*\.?\d[\d.]*(?:[efd][-+]?\d+)?(?:[^\pL\d.]|$)`)
	blockComment = grid.Lazy(`(?s)^[%#]\{[ \t]*\n.*?\n?[ \t]*[%#]\}[ \t]*(?:\n|$)`)
	continuation = grid.Lazy(`^\.\.\.[ \t]*(?:[%#][^\n]*|\pL[^\n\]]*)?\n`)
	// leftDivision matches Octave's old continuation where Julia would divide by what follows.
	leftDivision = grid.Lazy(`^\\\n\s*[-+] `)
	numberSuffix = grid.Lazy("^(?:(?:`[\\d.]*)?\\*\\^[-+]?\\d+|`[\\d.]*|f[-+]?\\d+|L)")
	operators    = []string{"...", ".*", "./", ".^", ".'", "**", "//", "=="}
)

// next scans the token after the one ahead.
func (p *parser) next() {
	if p.err != nil {
		return
	}
	last, t := p.tok, token{}
	for p.pos < len(p.text) {
		length := 1
		switch c := p.text[p.pos]; c {
		case ' ', '\t', '\r':
		case '\n':
			t.broken = true
		case '#', '%', '/', '(', '\\', '.', '$', '~':
			length = p.layout(p.text[p.pos:], t)
		default:
			length = 0
		}
		if length == 0 {
			break
		}
		p.pos += length
		t.spaced = true
	}
	t.offset = p.pos
	if p.pos < len(p.text) {
		var length int
		t.kind, length = classify(p.text[p.pos:], p.text[p.pos] == '\'' && !t.spaced && last.kind == symbol && strings.Contains(")]}'.'", last.text))
		t.text = p.text[p.pos:][:length]
		p.pos += length
	}
	p.tok = t
}

// layout returns the length of the comment, continuation or typesetting that starts s, or 0.
// t tells of the space before it.
func (p *parser) layout(s string, t token) int {
	switch c := s[0]; {
	case c == '$' && len(p.open) == 0 && p.only(tex|display), c == '~' && p.dialects == tex:
		return 1
	case c == '\\':
		return p.backslash(s)
	case c == '.' && strings.HasPrefix(s, "...") && !t.broken && len(p.open)-p.calls < 2:
		if m := continuation().FindString(s); m != "" && p.only(matlab) {
			return len(m)
		}
	case c == '(' && strings.HasPrefix(s, "(*") && strings.Contains(s, "*)") && p.only(wolfram):
		return strings.Index(s, "*)") + 2
	case c == '#' || c == '%' || c == '/':
		return p.comment(s, t)
	}
	return 0
}

// backslash is layout for an s that starts with one.
func (p *parser) backslash(s string) int {
	endsLine := strings.HasPrefix(s, "\\\n")
	switch {
	case endsLine && p.is(python|sage):
		return 2
	case endsLine && leftDivision().MatchString(s) && !p.is(tex):
		return 0
	case endsLine && p.is(matlab):
		return 2
	}
	if p.scope != nil && namedCharacter().MatchString(s) {
		return 0
	} else if m := typesetting().FindString(s); m != "" && p.only(tex|display) {
		return len(m)
	}
	return 0
}

func (p *parser) comment(s string, t token) int {
	line := firstLine(s)
	switch trimmed := strings.TrimSpace(line); {
	case (trimmed == "%{" || trimmed == "#{") && t.broken && p.only(matlab):
		return len(strings.TrimSuffix(blockComment().FindString(s), "\n"))
	case strings.HasPrefix(trimmed, "#= ") && strings.Contains(trimmed, " =# ") && !p.only(julia):
		return 0
	case strings.HasPrefix(s, "#=") && strings.Contains(s[2:], "=#") && p.is(julia):
		return strings.Index(s[2:], "=#") + 4
	case s[0] == '#' && !grid.IsErrorValue(s) && p.only(^(wolfram | tex)):
	case s[0] == '%' && !p.atRemainder(line, t) && p.is(matlab|tex):
	case strings.HasPrefix(s, "//") && len(p.open) > 0 && (p.tok.text == "," || p.tok.text == ";" || p.tok.text == "[") && p.only(display):
	case s[0] != '#' && (remark().MatchString(s) || s[0] == '%' && t.broken) && len(p.open) > 0 && p.is(display):
	case s[0] == '%' && (remark().MatchString(s) || t.broken) && p.is(display):
	default:
		return 0
	}
	return len(line)
}

// atRemainder reports whether the "%" that starts a line's rest is more likely Julia's remainder than a comment:
// it follows a dot, or stands between two numbers without a space.
func (p *parser) atRemainder(rest string, t token) bool {
	if t.spaced || p.dialects == tex || remark().MatchString(rest) || strings.Trim(rest, "% \t\r") == "" {
		return false
	}
	return strings.HasSuffix(p.tok.text, ".") || (p.tok.kind == number || p.tok.text == ")") && divisor().MatchString(rest)
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func isLetter(c byte) bool { return c|0x20-'a' <= 'z'-'a' || c == '_' }

// classify returns the token that starts s. After an operand, an apostrophe starts no string.
func classify(s string, afterOperand bool) (tokenKind, int) {
	switch c := s[0]; {
	case c == ',' || c == '[' || c == ']' || c == ';' || c == '-':
		return symbol, 1
	case isDigit(c) || c == '.' && len(s) > 1 && isDigit(s[1]):
		return number, numberLength(s)
	case isLetter(c) || c == '.' && len(s) > 1 && isLetter(s[1]):
		k := 1
		for k < len(s) && (isLetter(s[k]) || isDigit(s[k]) || s[k] == '.' && k+1 < len(s) && isLetter(s[k+1]) && c != '.') {
			k++
		}
		return name, k
	case c == '"' || c == '\'' && !afterOperand:
		if k := strings.IndexAny(s[1:], s[:1]+"\n"); k >= 0 && s[1+k] == c {
			return quoted, k + 2
		}
	case c == '\\':
		return command, max(len(texCommand().FindString(s)), 1)
	}
	for _, operator := range operators {
		if strings.HasPrefix(s, operator) {
			return symbol, len(operator)
		}
	}
	_, length := utf8.DecodeRuneInString(s)
	return symbol, length
}

// numberLength scans digits ["." digits] [exponent] [suffix].
func numberLength(s string) int {
	digits := func(k int) int {
		for k < len(s) && isDigit(s[k]) {
			k++
		}
		return k
	}
	k := digits(0)
	if k < len(s) && s[k] == '.' && !strings.HasPrefix(s[k:], "...") || strings.HasPrefix(s[k:], "....") {
		k = digits(k + 1)
	}
	if k+1 < len(s) && (s[k]|0x20 == 'e' || s[k]|0x20 == 'd') {
		start := k + 1
		if s[start] == '-' || s[start] == '+' {
			start++
		}
		if stop := digits(start); stop > start {
			return stop
		}
	}
	if k < len(s) && strings.IndexByte("`*fL", s[k]) >= 0 {
		k += len(numberSuffix().FindString(s[k:]))
	}
	return k
}
