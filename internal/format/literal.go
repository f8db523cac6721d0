package format

import (
	"fmt"
	"strings"
)

var (
	prompt = lazy(`^\s*(?:(?:In|Out) ?\[\d+\](?://MatrixForm)?(?::=|[:=])|>>>|>>|>|julia>|sage:|octave:\d+>)`)
	// literalStart matches up to a bracket that numbers follow.
	literalStart = lazy(`^(?:\s*(\()|[^\n]*?(?:=\s*(\()|(?:bind|\bc)(\()|([\[{])))(?:[\s\[{(]|\bc\(|[#%][^\n]*\n)*["']?[-+]?(?:\.?\d|\\[dt]?frac|[a-z.]*(?:Fraction|Rational|float\d*|int\d*)\(|(?i:nan|inf|infinity|null|n/a)\b)`)
	texStart     = lazy(`\\begin\{(?:[a-zA-Z]*matrix|array|tabular)`)
	// tableStart matches R's row and column labels, and pandas' footer.
	tableStart = lazy(`^\s*(?:\[,\d+\]|\[\d+,\]\s+\S|\[\d+ rows)`)
)

// findLiteral returns the offset of the first bracket of the matrix, if that
// comes before any line that starts with numbers.
func (g *grid) findLiteral() (offset int, found bool) {
	const titles, window = 200, 4096
	count := 0
	for line := range strings.Lines(g.text) {
		trimmed := strings.TrimSpace(line)
		if trimmed == "" || isComment(trimmed) {
			offset += len(line)
			continue
		}
		if count++; count > titles || strings.Trim(trimmed, "0123456789+-.,;/eE \t") == "" && strings.ContainsAny(trimmed, " ,;\t") {
			break
		}
		if head := line[:min(len(line), window)]; strings.ContainsAny(head, "([{") {
			skip := len(prompt().FindString(head))
			if tableStart().MatchString(head) || sparseEntry().MatchString(trimmed) {
				break
			} else if m := texStart().FindStringIndex(head); m != nil {
				return offset + m[0], true
			} else if m := literalStart().FindStringSubmatchIndex(g.text[offset+skip : min(offset+window, len(g.text))]); m != nil && !strings.Contains(head, "\\") {
				if start := skip + max(m[2], m[4], m[6], m[8]); !isRemark(head, start) {
					return offset + start, true
				}
			}
		}
		offset += len(line)
	}
	return 0, false
}

var remark = lazy(`^(?:\[[^\[\],; ]*\]|\{[^{}, ]*\}|\([^(), ]*\))`)

// isRemark reports whether the bracket at start holds one item in a line of
// words, as in a citation or a column's name.
func isRemark(line string, start int) bool {
	return (start > 0 || line[0] == '(') && !strings.Contains(line[:start], "=") && remark().MatchString(line[min(start, len(line)):])
}

// literalParser collects the rows of a matrix in brackets.
type literalParser struct {
	*grid
	lexer *lexer
	open  []token
	row   []cell
	// wrapped says that line ends do not end rows; pending that a separator awaits its entry.
	wrapped, pending bool
	leafDepth        int
}

// readLiteral reads the brackets that start at an offset. With surroundings, it
// also checks that the text around them leaves the matrix as it is.
func (g *grid) readLiteral(start, end int, surroundings bool) error {
	p := &literalParser{grid: g, lexer: newLexer(g.text[:end], start, ",;&", true)}
	before := g.text[strings.LastIndexByte(g.text[:start], '\n')+1 : start]
	p.wrapped = strings.HasSuffix(before, "c") || strings.Contains(before, "(") && strings.HasSuffix(strings.TrimSpace(before), ",")
	for more := true; more; {
		if err := p.brackets(); err != nil {
			return err
		}
		// Sage and SymPy print each row in brackets of its own.
		rest := g.text[p.lexer.pos:end]
		next := strings.TrimLeft(rest, " \t\n")
		more = p.leafDepth <= 1 && next != "" && next[0] == g.text[start] && next[0] != '\\' && strings.Contains(rest[:len(rest)-len(next)], "\n")
	}
	var sizes []int
	if surroundings {
		var err error
		if sizes, err = g.surroundings(start, p.lexer.pos); err != nil {
			return err
		}
	}
	if len(g.rows) == 1 && len(sizes) > 0 && len(g.rows[0]) == sizes[0]*sizes[0] && sizes[0] <= MaxOrder {
		g.order = sizes[0]
		g.reshape(g.rows[0])
	}
	if err := g.settle(g.rows); err != nil {
		return err
	}
	for _, size := range sizes {
		if size != g.order {
			return g.fail(start, fmt.Sprintf("the text around the matrix gives the size %d, but the matrix has order %d", size, g.order))
		}
	}
	return nil
}

// brackets reads up to the bracket that closes the first one.
func (p *literalParser) brackets() error {
	for {
		t := p.lexer.next()
		if len(p.open) == 0 && t.kind != opening {
			if t.kind == newline {
				continue
			}
			return p.fail(t.offset, "expected a bracket that opens the matrix")
		}
		if err := p.step(t); err != nil || len(p.open) == 0 {
			return err
		}
	}
}

func (p *literalParser) step(t token) error {
	switch t.kind {
	case endOfText:
		return p.fail(p.open[len(p.open)-1].offset, "this bracket is never closed: the input may be cut short")
	case opening:
		if p.open = append(p.open, t); len(p.open) > maxNesting {
			return p.fail(t.offset, fmt.Sprintf("brackets are nested deeper than the limit of %d", maxNesting))
		} else if len(p.row) > 0 {
			return p.fail(t.offset, "a bracket opens within a row: entries must be plain numbers")
		}
		p.pending = false
	case closing:
		last := p.open[len(p.open)-1].text
		if strings.IndexByte("([{\\", last[0]) != strings.IndexByte(")]}\\", t.text[0]) {
			return p.fail(t.offset, quote(t.text)+" does not match "+quote(last))
		}
		p.open = p.open[:len(p.open)-1]
		return p.endRow(t)
	case newline:
		if len(p.open) == 1 && !p.wrapped && p.open[0].text[0] != '\\' {
			return p.endRow(t)
		}
	case rowEnd:
		return p.endRow(t)
	case separator:
		if t.text == ";" {
			return p.endRow(t)
		}
		// LaTeX may leave the lower triangle blank.
		if p.pending && (t.text == "," || len(p.row) > 0) {
			return p.fail(t.offset, "a cell is empty")
		}
		p.pending = true
	case atom:
		return p.entry(t)
	}
	return nil
}

func (p *literalParser) entry(t token) error {
	rest := p.lexer.text[p.lexer.pos:]
	switch {
	case strings.HasSuffix(t.text, "...") && len(p.open) == 1 && (len(p.row) > 0 || len(t.text) > 3 || p.continues(t)) && endsLine(rest):
		// MATLAB continues the line.
		p.lexer.pos += min(len(firstLine(rest))+1, len(rest))
		if t.text = strings.TrimSuffix(t.text, "..."); t.text == "" {
			return nil
		}
	case t.text == "c" && strings.HasPrefix(rest, "("):
		return nil
	case t.text == "-" && p.open[0].text[0] == '\\' && (p.pending || len(p.row) == 0):
		p.lexer.next()
		t.text = p.text[t.offset:p.lexer.pos]
	}
	c := p.parse(t.text, t.offset)
	switch {
	case !c.isNumber():
		return p.notNumber(c)
	case p.leafDepth != 0 && p.leafDepth != len(p.open):
		return p.fail(t.offset, "this number is at another depth of brackets than the first")
	case len(p.row) > 0 && !p.pending && p.open[0].text[0] == '\\':
		return p.fail(t.offset, "two numbers share a cell")
	}
	p.row, p.pending, p.leafDepth = append(p.row, c), false, len(p.open)
	return nil
}

func endsLine(rest string) bool {
	rest = strings.TrimLeft(rest, " \t")
	return rest == "" || rest[0] == '\n' || rest[0] == '%'
}

// continues reports whether "..." follows something on its line, and so leaves nothing out.
func (p *literalParser) continues(t token) bool {
	return !strings.HasSuffix(strings.TrimRight(p.text[:t.offset], " \t"), "\n")
}

func (p *literalParser) endRow(t token) error {
	if len(p.row) > 0 {
		p.rows, p.row = append(p.rows, p.row), make([]cell, 0, len(p.row))
	}
	if p.pending = false; len(p.rows) > MaxOrder {
		return errorAt(p.text, t.offset, errOrder)
	}
	return nil
}
