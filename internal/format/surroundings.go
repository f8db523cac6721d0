package format

import (
	"strconv"
	"strings"
)

var (
	assignment = lazy(`^[^(]*(?:=|<-|:)`)
	// harmless matches what may surround a literal without changing its value.
	harmless = lazy(`^(?:[\s,;.$=()\[\]|']|\\[\[\]]|\\(?:left|right|[bB]igg?[lr]?)\b|\\(?:begin|end|label)\{[^{}]*\}|[#%][^\n]*|\x60{3}|//\s*MatrixForm|>>>?|julia>|sage:|` +
		`dtype\s*=\s*[\w.'"]+|[A-Z]\w*\{[\w{}, ]*\}|(?:np|numpy|sp|sympy|torch|jnp|as(?:any)?array|array|tensor|[mM]atrix|mat|MatrixForm|(?:Immutable|Mutable)?(?:Dense)?Matrix|` +
		`Symmetric|sym|sparse|QQ|ZZ|RR|RDF|(?:Big)?(?:Float|Int)\d*|Any|structure|[rc]bind|c|data|[dD]im|nrow|ncol|byrow|TRUE|FALSE|T|F|shape|reshape)\b)`)
	sizeArgument = lazy(`^(\d{1,9})L?\s*[,)]`)
	dangling     = lazy(`(?:[-+*/^]|\.\.\.|\\cdot|\\times|\\[dt]?frac.*|^[\d./]+)\s*$`)
)

// surroundings checks the text around a literal, and returns the sizes that it
// states. A factor or a function there would make the matrix another one.
func (g *grid) surroundings(start, end int) (sizes []int, err error) {
	lineStart := strings.LastIndexByte(g.text[:start], '\n') + 1
	from := lineStart + len(prompt().FindString(g.text[lineStart:start]))
	from += len(assignment().FindString(g.text[from:start]))
	// The lines above are titles, unless the last one runs on into the matrix.
	above := strings.TrimRight(g.text[:lineStart], " \t\n")
	if at := strings.LastIndexByte(above, '\n') + 1; strings.TrimSpace(g.text[lineStart:from]) == "" && at < len(above) && !isComment(strings.TrimSpace(above[at:])) {
		if line := strings.TrimSpace(above[at:]); !g.readFactor(line) && (strings.HasSuffix(line, "(") || dangling().MatchString(line) && strings.Trim(line, "-") != "") {
			from = at + len(assignment().FindString(above[at:]))
		}
	}
	for _, span := range [][2]int{{from, start}, {end, len(g.text)}} {
		for pos := span[0]; pos < span[1]; {
			rest := g.text[pos:span[1]]
			if m := sizeArgument().FindStringSubmatch(rest); m != nil {
				size, _ := strconv.Atoi(m[1])
				sizes, pos = append(sizes, size), pos+len(m[0])
			} else if skip := len(harmless().FindString(rest)); skip > 0 {
				pos += skip
			} else {
				return nil, g.fail(pos, quote(firstLine(rest))+" stands beside the matrix and may change it: give one matrix of plain numbers")
			}
		}
	}
	before, after := g.text[from:start], g.text[end:]
	byColumn := strings.HasSuffix(before, "cbind") || strings.HasSuffix(before, "c") && !byRow().MatchString(before+after)
	g.transposed = byColumn != (strings.HasPrefix(after, "'") || strings.HasPrefix(after, ".'") || strings.Contains(after, ").T"))
	return sizes, nil
}

var byRow = lazy(`byrow\s*=\s*T`)
