package text

import (
	"math/big"
	"strconv"
	"strings"

	"copos/internal/format/grid"
)

var (
	assignment = grid.Lazy(`^[^(]*(?:=|<-|:)`)
	// harmless matches what may surround a literal without changing its value.
	harmless = grid.Lazy(`^(?:[\s,;.$=()\[\]|']|\\[\[\]]|\\(?:left|right|[bB]igg?[lr]?)\b|\\(?:begin|end|label)\{[^{}]*\}|[#%][^\n]*|\x60{3}|//\s*MatrixForm|>>>?|julia>|sage:|` +
		`dtype\s*=\s*[\w.'"]+|[A-Z]\w*\{[\w{}, ]*\}|(?:np|numpy|sp|sympy|torch|jnp|as(?:any)?array|array|tensor|[mM]atrix|mat|MatrixForm|(?:Immutable|Mutable)?(?:Dense)?Matrix|` +
		`Symmetric|sym|sparse|QQ|ZZ|RR|RDF|(?:Big)?(?:Float|Int)\d*|Any|structure|[rc]bind|c|data|[dD]im|nrow|ncol|byrow|TRUE|FALSE|T|F|shape|reshape)\b)`)
	sizeArgument = grid.Lazy(`^(\d{1,9})L?\s*[,)]`)
	dangling     = grid.Lazy(`(?:[-+*/^]|\.\.\.|\\cdot|\\times|\\[dt]?frac.*|^[\d./]+)\s*$`)
)

// surroundings checks the text around a literal, and returns the sizes that it
// states. It applies a factor or a divisor. Anything else would make the matrix another one.
func (g *reader) surroundings(start, end int) (sizes []int, err error) {
	lineStart := strings.LastIndexByte(g.Text[:start], '\n') + 1
	from := lineStart + len(prompt().FindString(g.Text[lineStart:start]))
	from += len(assignment().FindString(g.Text[from:start]))
	// The lines above are titles, unless the last one runs on into the matrix.
	above := strings.TrimRight(g.Text[:lineStart], " \t\n")
	if at := strings.LastIndexByte(above, '\n') + 1; strings.TrimSpace(g.Text[lineStart:from]) == "" && at < len(above) && !IsComment(strings.TrimSpace(above[at:])) {
		if line := strings.TrimSpace(above[at:]); !g.readFactor(line) && (strings.HasSuffix(line, "(") || dangling().MatchString(line) && strings.Trim(line, "-") != "") {
			from = at + len(assignment().FindString(above[at:]))
		}
	}
	if len(g.Rows) == 1 && len(g.Rows[0]) == 1 && hasData(g.Text[:min(from, lineStart)]) {
		g.Note("the lines above " + grid.Quote(g.Text[start:end]) + " were taken for a title")
	}
	if len(g.Rows) == 1 && len(g.Rows[0]) == 1 && gluedComment().MatchString(g.Text) {
		g.Note("what stands beside " + grid.Quote(g.Text[start:end]) + " was taken for a comment")
	}
	for _, span := range [][2]int{{from, start}, {end, len(g.Text)}} {
		for pos := span[0]; pos < span[1]; {
			rest := g.Text[pos:span[1]]
			if m := sizeArgument().FindStringSubmatch(rest); m != nil {
				size, _ := strconv.Atoi(m[1])
				sizes, pos = append(sizes, size), pos+len(m[0])
			} else if next := g.scaling(pos, span[0], span[1], span[1] == start); next > pos {
				pos = next
			} else if skip := len(harmless().FindString(rest)); skip > 0 {
				pos += skip
			} else {
				return nil, g.Fail(pos, grid.Quote(firstLine(rest))+" stands beside the matrix and may change it: give one matrix, with at most a rational factor or divisor")
			}
		}
	}
	before, after := g.Text[from:start], g.Text[end:]
	byColumn := strings.HasSuffix(before, "cbind") || strings.HasSuffix(before, "c") && !byRow().MatchString(before+after)
	g.Transposed = byColumn != (strings.HasPrefix(after, "'") || strings.HasPrefix(after, ".'") || strings.Contains(after, ").T"))
	return sizes, nil
}

var byRow = grid.Lazy(`byrow\s*=\s*T`)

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

// scale multiplies the matrix by v.
func (g *reader) scale(v *big.Rat) {
	if g.Factor != nil {
		v.Mul(v, g.Factor)
	}
	g.Factor = v
}

// scaling applies the factor at pos, in the text from start to end that stands
// before or after the matrix. It returns where the factor ends, or pos if there is none.
func (g *reader) scaling(pos, start, end int, before bool) int {
	f := &formula{reader: g, pos: pos, end: end}
	last := strings.TrimRight(g.Text[start:pos], " \t")
	var v *big.Rat
	switch {
	case before && (last == "" || strings.Contains("=(*$[}\n", last[len(last)-1:])):
		v = f.prefix()
	case !before && (last == "" || strings.Contains(")]}'T", last[len(last)-1:])):
		v = f.factors(big.NewRat(1, 1))
	}
	if v == nil || f.pos == pos || g.Factor != nil && bounded(g.Factor) == nil {
		return pos
	}
	g.scale(v)
	return f.pos
}

// prefix reads a factor with its "*", a number that stands right before the matrix, or a sign.
func (f *formula) prefix() *big.Rat {
	start := f.pos
	if v := f.product(); v != nil && f.accept(times...) {
		return v
	}
	f.pos = start
	if v := f.signed(f.primary); v != nil {
		// A bare number on a line of its own could be a size.
		f.space(strings.Contains(f.Text[start:f.pos], "frac"))
		if f.pos == f.end || strings.HasPrefix(f.rest(), `\left`) {
			return v
		}
		return nil
	}
	f.pos = start
	if f.accept("-") && !strings.HasPrefix(f.rest(), "-") {
		return big.NewRat(-1, 1)
	}
	return nil
}
