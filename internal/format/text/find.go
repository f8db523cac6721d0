package text

import (
	"strings"

	"copos/internal/format/formula"
	"copos/internal/format/grid"
	"copos/internal/format/literal"
)

var (
	// factor matches what multiplies a matrix from the left. Its parentheses open none.
	factor = grid.Lazy(`^[-+\d./()^eE *]*[\d)] *(?:\.?\*|×|·) *`)
	// literalStart matches up to a bracket that numbers follow.
	literalStart = grid.Lazy(`^(?:\s*(\()|[^\n]*?(?:=\s*(\()|(?:bind|\bc)(\()|([\[{])))(?:[-+\s\[{(]|\bc\(|[#%][^\n]*\n)*["']?[-+]?(?:\.?\d|\\[dt]?frac|[a-z.]*(?:Fraction|Rational|float\d*|int\d*)\(|(?i:nan|inf|infinity|null|n/a)\b)`)
	// symbolicStart matches up to a bracket that holds rows, whatever their entries.
	symbolicStart = grid.Lazy(`^\s*(?:\w+\s*(?:=|<-)\s*)?(?:[\w.]+\()*(?:(\[)\s*\[|(\{)\s*\{|(\[)[^\]\n]*[;\n]|(\[)[^\]\n]*[ ,][^\]\n]*\][ \t]*\n\s*\[|(?:bind\(c|matrix\((?:\w+ ?= ?\w+, ?)*(?:data ?= ?)?c)(\())`)
	promptMark    = grid.Lazy(`^\s*(?:(?:In|Out) ?\[\d+\]\S*|>+|\w+(?::\d+)?>|sage:)`)
	texStart      = grid.Lazy(`\\begin\{(?:[a-zA-Z]*matrix|array|tabular)`)
	// tableStart matches R's row and column labels, and pandas' footer.
	tableStart = grid.Lazy(`^\s*(?:\[1\] +[-+\d]|\[,\d+\]|\[\d+,\]\s+\S|\[\d+ rows)`)
	remark     = grid.Lazy(`^(?:\[[^\[\],; ]*\]|\{[^{}, ]*\}|\([^(), ]*\))`)
)

// findLiteral returns the offset of the first bracket of the matrix, if that
// comes before any line that starts with numbers.
func (g *reader) findLiteral() (offset int, found bool) {
	const titles, window = 200, 4096
	if start := strings.TrimLeft(g.Text, " \t\n"); strings.HasPrefix(start, "[[") && !strings.HasPrefix(start, "[[[") {
		return len(g.Text) - len(start), true
	}
	count := 0
	for line := range strings.Lines(g.Text) {
		trimmed := strings.TrimSpace(line)
		if trimmed == "" || IsComment(trimmed) {
			offset += len(line)
			continue
		}
		count++
		if count > titles || strings.Trim(trimmed, "0123456789+-.,;/eE \t") == "" && strings.ContainsAny(trimmed, " ,;\t") {
			break
		}
		if head := line[:min(len(line), window)]; strings.ContainsAny(head, "([{") {
			if tableStart().MatchString(head) || sparseEntry().MatchString(trimmed) {
				break
			}
			if start, found := g.opener(offset, head, min(offset+window, len(g.Text))); found {
				return start, true
			}
		}
		offset += len(line)
	}
	return 0, false
}

// opener returns the bracket that starts a matrix in the line at offset, and looks no further than end.
func (g *reader) opener(offset int, line string, end int) (start int, found bool) {
	if m := texStart().FindStringIndex(line); m != nil {
		return offset + m[0], true
	}
	skip := literal.Head(line)
	if m := factor().FindString(line[skip:]); m != "" && !strings.HasPrefix(strings.TrimLeft(m, " "), "((") {
		skip += len(m)
	} else if strings.HasPrefix(strings.TrimSpace(line[skip:]), "(") {
		skip = len(promptMark().FindString(line))
	}
	rest := g.Text[min(offset+skip, end):end]
	if m := symbolicStart().FindStringSubmatchIndex(rest); m != nil && !strings.Contains(line, "bind(") {
		return offset + skip + max(m[2], m[4], m[6], m[8], m[10]), true
	}
	m := literalStart().FindStringSubmatchIndex(rest)
	if m == nil || strings.Contains(line, "\\") {
		return 0, false
	}
	start = skip + max(m[2], m[4], m[6], m[8])
	return offset + start, start <= len(line) && !isRemark(line, start)
}

// isRemark reports whether the bracket at start holds one item in a line of
// words, as in a citation or a column's name.
func isRemark(line string, start int) bool {
	return (start > 0 || line[0] == '(') && !strings.ContainsAny(line[:start], "=*") && remark().MatchString(line[start:])
}

// source returns the literal whose first bracket is at opener.
func (g *reader) source(opener int) (literal.Source, error) {
	start, err := literal.Statement(g.Grid, opener)
	return literal.Source{Text: g.Text, Start: start, End: len(g.Text), Options: g.Options, Settle: settle}, err
}

func settle(g *grid.Grid) error { return (&reader{g}).settle(g.Rows) }

func (g *reader) readLiteral(opener int) error {
	s, err := g.source(opener)
	if err != nil {
		return err
	}
	read, err := s.Read()
	if err != nil {
		return err
	}
	*g.Grid = *read
	// So small a literal may be one cell of something else.
	if g.Order*g.Width() == 1 && (hasData(g.Text[:s.Start]) || gluedComment().MatchString(g.Text)) {
		g.Note("the matrix has order 1, and what stands around it was taken for a title or a comment")
	}
	return nil
}

// IsLiteral reports whether a text has its matrix in brackets.
func IsLiteral(text string) bool {
	_, found := (&reader{&grid.Grid{Text: text}}).findLiteral()
	return found
}

// ReadStack passes each matrix of a literal with three dimensions to visit.
func ReadStack(text string, options grid.Options, visit func(*grid.Grid, error)) error {
	g := &reader{&grid.Grid{Text: text, Options: options}}
	opener, _ := g.findLiteral()
	s, err := g.source(opener)
	if err != nil {
		return err
	}
	return s.ReadStack(visit)
}

// hasData reports whether text has a line that is no comment.
func hasData(text string) bool {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line != "" && !IsComment(line) && !caption().MatchString(line) {
			return true
		}
	}
	return false
}

// ReadFormula reads a whole text as statements with names, roots and angles. Its error is a *literal.FormulaError.
func ReadFormula(text string, options grid.Options) (*formula.Formula, error) {
	return literal.Source{Text: text, End: len(text), Options: options, Settle: settle}.ReadFormula()
}
