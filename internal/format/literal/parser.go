package literal

import (
	"errors"
	"fmt"
	"strings"

	"copos/internal/format/formula"
	"copos/internal/format/grid"
)

// A parser reads a source in a group of dialects, which narrows as it goes.
// After its first error it sees only the end of the text.
type parser struct {
	*grid.Grid
	// scope is nil unless it reads a formula.
	*scope
	text string
	// tok is the token ahead, and pos where it ends.
	tok token
	pos int

	dialects dialect
	// others are the groups that were split off, and need a parse of their own.
	others []dialect

	// open holds the brackets that are open, and calls counts those among them that hold arguments.
	open  []token
	calls int
	// joined records that a sign between spaces has joined two terms where spaces divide entries,
	// and tight that "1 -2" was read as a difference.
	joined, tight bool
	// truncates says that the language drops the remainder of a quotient of integers.
	truncates bool
	bare      bool
	// width is the length of the latest row.
	width int

	err error
	// reached is how far the parser came before err.
	reached int
	// doubt says that the text, if it parses, means something here that is not worked out.
	doubt error
}

func newParser(s Source, dialects dialect) *parser {
	return &parser{Grid: &grid.Grid{Text: s.Text, Options: s.Options}, text: s.Text[:s.End], pos: s.Start, dialects: dialects, bare: s.JSON}
}

// is reports whether the dialect is one of d. Where the group is divided on that,
// this parse goes on with those in d, and the rest get another.
func (p *parser) is(d dialect) bool {
	if p.dialects&d == 0 {
		return false
	}
	if rest := p.dialects &^ d; rest != 0 {
		p.others, p.dialects = append(p.others, rest), p.dialects&d
	}
	return true
}

// only is for what no dialect outside d could parse in another way.
func (p *parser) only(d dialect) bool {
	if p.dialects&d == 0 {
		return false
	}
	p.dialects &= d
	return true
}

func (p *parser) stop(err error) value {
	if p.err == nil {
		p.err, p.reached = err, p.tok.offset
	}
	p.tok, p.pos = token{offset: len(p.text)}, len(p.text)
	return value{}
}

func (p *parser) fail(offset int, cause string) value {
	if p.err != nil {
		return value{}
	}
	return p.stop(p.Wrap(offset, errors.New(cause)))
}

func (p *parser) distrust(offset int, cause string) {
	if p.doubt == nil {
		p.doubt = p.Fail(offset, cause)
	}
}

// accept passes the token ahead if it is the given symbol or name.
func (p *parser) accept(text string) bool {
	if p.tok.text != text {
		return false
	}
	p.next()
	return true
}

var closers = map[string]string{"(": ")", "[": "]", "{": "}", "|": "|"}

// enter passes an opening bracket.
func (p *parser) enter() {
	if p.scope == nil && len(p.open) == grid.MaxNesting {
		p.stop(p.Wrap(p.tok.offset, grid.ErrNesting))
	} else if len(p.open) == formula.MaxNesting {
		p.stop(p.Wrap(p.tok.offset, formula.ErrNesting))
	}
	p.open = append(p.open, p.tok)
	p.next()
}

// atCloser reports whether the token ahead ends some bracket, or the text.
func (p *parser) atCloser() bool {
	return p.tok.kind == end || p.tok.text == ")" || p.tok.text == "]" || p.tok.text == "}"
}

// leave passes the bracket that closes the innermost open one.
func (p *parser) leave() {
	opener := p.open[len(p.open)-1]
	switch {
	case p.tok.text == closers[opener.text]:
	case p.tok.kind == end:
		p.fail(opener.offset, "this bracket is never closed: the input may be cut short")
	case p.atCloser():
		p.fail(p.tok.offset, grid.Quote(p.tok.text)+" does not match "+grid.Quote(opener.text))
	default:
		p.unexpected(p.tok.offset)
	}
	p.open = p.open[:len(p.open)-1]
	p.next()
}

// inList reports whether the innermost bracket holds entries.
func (p *parser) inList() bool {
	return len(p.open) > p.calls && (len(p.open) > 1 || p.open[0].text != "(")
}

// unexpected refuses what starts at an offset.
func (p *parser) unexpected(offset int) value {
	if p.err != nil {
		return value{}
	}
	if offset == len(p.text) && len(p.open) > 0 {
		return p.fail(p.open[len(p.open)-1].offset, "this bracket is never closed: the input may be cut short")
	} else if offset == len(p.text) {
		return p.fail(offset, "the expression is cut short")
	}
	if p.inList() {
		return p.stop(p.NotNumber(grid.WordAt(offset, entryLength(p.text[offset:]))))
	}
	return p.beside(offset)
}

func (p *parser) beside(offset int) value {
	if p.scope != nil {
		return p.fail(offset, grid.Quote(firstLine(p.text[offset:]))+" is not understood here: a formula has sums, products, quotients and powers, and sqrt, cos, sin and pi")
	}
	return p.fail(offset, fmt.Sprintf("%s stands beside the matrix and may change it: give one matrix, with at most a rational factor or divisor", grid.Quote(firstLine(p.text[offset:]))))
}

// entryLength returns how much of s a message quotes as an entry.
func entryLength(s string) int {
	s, depth := firstLine(s), 0
	for k := range len(s) {
		switch c := s[k]; {
		case strings.IndexByte("([{", c) >= 0:
			depth++
		case depth > 0 && strings.IndexByte(")]}", c) >= 0:
			depth--
		case depth == 0 && k > 0 && (strings.IndexByte(")]},;& \t", c) >= 0 || strings.HasPrefix(s[k:], `\\`) || strings.HasPrefix(s[k:], `\end`)):
			return k
		}
	}
	return len(s)
}

func firstLine(s string) string {
	line, _, _ := strings.Cut(s, "\n")
	return line
}
