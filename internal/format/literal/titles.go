package literal

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"copos/internal/format/grid"
)

func isWordRune(r rune) bool { return unicode.IsLetter(r) || r == '_' }

// A line is what the tokens of one line above the matrix show, in whatever language it is.
type line struct {
	// head is its prompt and assignments, and tokens are those after that, up to anything that may start a comment.
	head   string
	tokens []token
	// rest holds the tokens after a mark such as "%", which is a comment in one language and an operator in another.
	rest []token
}

var (
	blockComments = [][2]string{{"#=", "=#"}, {"(*", "*)"}, {"/*", "*/"}, {"%{", "%}"}, {"#{", "#}"}}
	doubtfulMarks = []string{"%", "//", "..."}
	// opensBlock matches the start of a line that surely opens a comment of several lines.
	opensBlock = grid.Lazy(`^(?:[%#]\{[ \t]*\n|#=[^=#])`)
	// frames are the ends of a line that is drawn, and of words such as C++.
	frames = []string{"--", "++", "===", "***", "~~", "*/"}
	// structure matches the commands of LaTeX that are no mathematics.
	structure = grid.Lazy(`^\\(?:begin|end|documentclass|usepackage|caption|label|centering|noindent|maketitle|(?:sub)*section|\[)`)
)

// A prelude walks over the text above a matrix.
type prelude struct {
	// text ends at the first bracket of the matrix.
	text string
	pos  int
	// unclosed marks the kinds of block comment that the text does not close, and hidden is where one surely opens, or −1.
	unclosed [5]bool
	hidden   int
	// open holds the start of the statement of each open bracket.
	open []int
}

// skipComment passes what is a comment in every language that has its mark.
func (p *prelude) skipComment(first bool) bool {
	rest := p.text[p.pos:]
	for k, marks := range blockComments {
		if !strings.HasPrefix(rest, marks[0]) || p.unclosed[k] {
			continue
		}
		if length := strings.Index(rest[2:], marks[1]); length >= 0 {
			p.pos += length + 4
			return true
		}
		p.unclosed[k] = true
		if first && opensBlock().MatchString(rest) {
			p.hidden = p.pos
		}
	}
	if rest[0] == '#' || first && slices.ContainsFunc(doubtfulMarks, func(mark string) bool { return strings.HasPrefix(rest, mark) }) {
		p.pos += len(firstLine(rest))
		return true
	}
	return false
}

// next reads up to the end of a line, or of a statement within it. start is that of the statement so far.
func (p *prelude) next(start int) (l line) {
	l.head = p.text[p.pos:][:Head(firstLine(p.text[p.pos:]))]
	p.pos += len(l.head)
	for spaced := false; p.pos < len(p.text) && p.text[p.pos] != '\n'; {
		if c := p.text[p.pos]; c == ' ' || c == '\t' {
			p.pos++
			spaced = true
			continue
		} else if p.skipComment(l.head == "" && l.tokens == nil) {
			continue
		}
		t := token{offset: p.pos, spaced: spaced}
		kind, length := classify(p.text[p.pos:], !spaced)
		t.kind, t.text, spaced = kind, firstLine(p.text[p.pos:][:length]), false
		if r, _ := utf8.DecodeRuneInString(t.text); unicode.IsLetter(r) {
			t.kind = name
		}
		p.pos += len(t.text)
		if l.rest != nil || slices.Contains(doubtfulMarks, t.text) {
			l.rest = append(l.rest, t)
			continue
		}
		l.tokens = append(l.tokens, t)
		switch {
		case t.text == ";" && len(p.open) == 0 && !strings.Contains(l.head, `\`):
			return l
		case t.text == "(" && t.spaced && aside().MatchString(p.text[p.pos:]):
		case closers[t.text] != "" && t.text != "|":
			p.open = append(p.open, start)
		case strings.Contains(")]}", t.text) && len(p.open) > 0:
			p.open = p.open[:len(p.open)-1]
		}
	}
	return l
}

// aside matches the words after a parenthesis in prose.
var aside = grid.Lazy(`^\pL+ +\pL`)

// isProse reports whether two words stand side by side.
func isProse(tokens []token) bool {
	for k := 1; k < len(tokens); k++ {
		if tokens[k].spaced && tokens[k].kind == name && tokens[k-1].kind == name {
			return true
		}
	}
	return false
}

// isNumber reports whether the line is arithmetic on numbers alone, and no date.
func (l line) isNumber(text string) bool {
	foreign := func(t token) bool {
		return t.kind != number && !strings.Contains(`+-**/^(){}.*`, t.text) && !slices.Contains([]string{`\frac`, `\dfrac`, `\tfrac`, `\sqrt`, `\pi`}, t.text)
	}
	return slices.ContainsFunc(l.tokens, func(t token) bool { return t.kind == number }) && !slices.ContainsFunc(l.tokens, foreign) &&
		!date().MatchString(text[l.tokens[0].offset:])
}

// endsInOperator reports whether tokens await an operand. Where loose is set, one that is attached to a word is part of it, as in x* or S+.
func endsInOperator(text string, tokens []token, loose bool) bool {
	if len(tokens) == 0 {
		return false
	}
	last, before := tokens[len(tokens)-1], tokens[max(len(tokens)-2, 0)]
	written := text[tokens[0].offset : last.offset+len(last.text)]
	framed := written[0] == '*' && len(tokens) > 2 || strings.TrimLeft(written, "*") == "/*" || strings.HasPrefix(written, "==")
	switch {
	case framed || slices.ContainsFunc(frames, func(frame string) bool { return strings.HasSuffix(written, frame) }):
		return false
	case loose && !last.spaced && before.kind == name:
		return false
	case last.kind == command:
		return last.text != `\\` && !structure().MatchString(last.text) && !typesetting().MatchString(last.text)
	case last.text == "=" || last.text == ">":
		return before.kind == symbol && len(tokens) > 1 && !last.spaced || !loose && before.kind == number
	case last.text == "%":
		return !last.spaced && len(tokens) > 1 && strings.Count(written, "%") > 1
	}
	return last.kind == symbol && (strings.Contains(`+-**//^@&×·~.*./.^==`, last.text) && last.text != "." || !loose && strings.Contains("!<|", last.text))
}

// awaits reports whether the line goes on below, wherever its comment starts. isCode says that it is surely no title.
func (l line) awaits(text string, isCode, loose bool) bool {
	loose = loose || !isCode && isProse(l.tokens)
	if endsInOperator(text, l.tokens, loose) {
		return true
	} else if l.rest == nil || l.tokens == nil {
		return false
	}
	last := l.tokens[len(l.tokens)-1]
	if l.rest[0].text == "..." {
		return last.text != "," && !isProse(l.tokens) && (isCode || l.rest[0].spaced || last.kind != name)
	}
	return (isCode || l.isNumber(text)) && !isProse(l.rest) && endsInOperator(text, slices.Concat(l.tokens, l.rest), loose)
}

// isMathematics reports whether LaTeX would set the line as part of the formula below it.
func (l line) isMathematics(text string) bool {
	isText := func(t token) bool {
		return t.text == "$" || t.kind == name && len(t.text) > 2 || structure().MatchString(t.text)
	}
	return l.isNumber(text) || !strings.Contains(l.head, "$") && !slices.ContainsFunc(l.tokens, isText) && !strings.Contains(".:=", l.tokens[len(l.tokens)-1].text)
}

// assigns reports whether a head is an assignment, and not only a prompt or a caption.
func assigns(head string) bool { return strings.ContainsAny(head, "=<") }

// RunsOn reports whether a line above a table could be part of an expression that goes on below it.
func RunsOn(text string) bool {
	l := (&prelude{text: text}).next(0)
	return l.awaits(text, assigns(l.head), true) || l.isNumber(text) && prompt().FindString(l.head) == l.head
}

// Statement returns where the statement starts whose first bracket is at opener in the text of g. Each
// line above that is a comment, a title or a whole statement: it closes its brackets, and awaits nothing.
func Statement(g *grid.Grid, opener int) (int, error) {
	text, own := g.Text, strings.LastIndexByte(g.Text[:opener], '\n')+1
	p, isTeX := &prelude{text: text[:opener], hidden: -1}, strings.HasPrefix(text[opener:], `\begin`)
	// start is that of the statement so far. It goes on if it awaits an operand, and may if it is only a number.
	start, awaits, factor := 0, false, false
	for {
		at, outer := p.pos, slices.Clone(p.open[:min(len(p.open), 1)])
		if !awaits && !factor {
			start = at
		}
		l := p.next(start)
		if p.hidden >= 0 {
			return 0, g.Fail(p.hidden, "the matrix lies within this comment: delete the one or the other")
		}
		ended := len(l.tokens) > 0 && l.tokens[len(l.tokens)-1].text == ";"
		if p.pos >= opener && (!ended || at < own) {
			if assigns(l.head) && !isTeX || l.head != "" && !awaits {
				start = at
			}
			return slices.Min(append(outer, start)), nil
		}
		if text[p.pos] == '\n' {
			p.pos++
		}
		if l.tokens == nil {
			continue
		}
		if !awaits && !isTeX {
			start = at
		}
		isCode := awaits || assigns(l.head) || l.tokens[0].text == "=" || len(outer) > 0
		awaits = l.awaits(text, isCode, false) || isCode && text[opener] == '(' && strings.HasSuffix(strings.TrimSpace(text[at:p.pos]), ":")
		factor = isTeX && l.isMathematics(text) || l.isNumber(text) && prompt().FindString(l.head) == l.head
	}
}
