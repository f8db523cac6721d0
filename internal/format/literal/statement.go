package literal

import (
	"strings"

	"copos/internal/format/grid"
)

var (
	prompt = grid.Lazy(`^\s*(?:(?:In|Out) ?\[\d+\](?://MatrixForm)?(?::=|[:=])|>>>|>>|>|julia>|sage:|octave:\d+>)`)
	// target matches a name or a caption, with the sign that gives it the value after it. No operator ends it.
	target = grid.Lazy(`^[ \t$"]*(?:\\[\[(] *)?(?:\d*[\pL\\_](?:[\pL\pN_ \t.,$@\\{}^'/+-]|\[\d*\])*?)?(?:[\pL\pN_}']|\[\d*\])[$"]?(?:::[\w{}, ]+?)?[ \t]*(?:&?[ \t]*:?=&?|<<?-|:)`)
	// declaration matches a type of C or Java, where 1/2 is 0.
	declaration = grid.Lazy(`\b(?:(int|long|short)|double|float)\b.*\[`)
	ending      = grid.Lazy(`^\s*(?:>>>|>>|>|julia>|sage:|octave:\d+>|In ?\[\d+\]:=?|\x60{3})?\s*$`)
)

// Head returns the length of the prompt and the assignments that start a line.
func Head(line string) int {
	first := len(prompt().FindString(line))
	for length := first; ; {
		m := target().FindString(line[length:])
		rest := line[length+len(m):]
		if !strings.ContainsFunc(m, isWordRune) || strings.HasPrefix(rest, "=") || strings.HasPrefix(rest, ":") || strings.HasSuffix(m, ":") && assigns(line[first:length]) {
			return length
		}
		length += len(m)
	}
}

// file = [prompt] {name ("=" | "<-" | ":=" | ":")} expression terminator
func (p *parser) file() *array {
	const longestHead = 1024
	head := ""
	if !p.bare {
		line := firstLine(strings.ReplaceAll(p.text[p.pos:min(p.pos+longestHead, len(p.text))], "\\\n", "  "))
		head = line[:Head(line)]
		p.pos += len(head)
	}
	declared := declaration().FindStringSubmatch(head)
	p.truncates = declared != nil
	if strings.HasSuffix(head, "<-") && strings.Contains(p.text[p.pos:min(p.pos+longestHead, len(p.text))], "c(") {
		p.only(rLanguage)
	}
	p.next()
	if head == "" {
		p.accept("=")
	}
	first := p.tok.offset
	v := p.expression()
	if v.isNumber() && p.err == nil && strings.HasPrefix(p.text[first:], "(") {
		v = (&array{rows: [][]grid.Cell{{v.cell}}, rank: 1, offset: v.offset}).value()
	} else if v.array == nil {
		p.unexpected(v.offset)
	}
	if declared != nil && declared[1] != "" && p.err == nil {
		p.cast(v.array, "int", v.offset)
	}
	p.terminator()
	return v.array
}

// atPostfixForm reports whether Mathematica's "// MatrixForm" comes next.
func (p *parser) atPostfixForm() bool {
	return p.tok.text == "//" && len(p.open) == 0 && strings.HasPrefix(strings.TrimLeft(p.text[p.pos:], " "), "MatrixForm")
}

// terminator = ["//" "MatrixForm"] {";" | "," | "."} [prompt | fence]
func (p *parser) terminator() {
	if p.atPostfixForm() {
		p.next()
		p.next()
	}
	for p.tok.text == ";" || p.tok.text == "," || p.tok.text == "." {
		p.next()
	}
	if p.tok.text == ":" && strings.TrimSpace(p.text[p.pos:]) == "" { // Maple's
		p.next()
	}
	if p.tok.kind != end && (!p.tok.broken || !ending().MatchString(p.text[p.tok.offset:])) {
		p.beside(p.tok.offset)
	}
}
