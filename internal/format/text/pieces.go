package text

import (
	"strings"

	"copos/internal/format/grid"
)

// Pieces cuts the lines of a stream into texts that each hold one matrix or graph.
// A piece is a line that is whole by itself, a literal up to its last bracket, or a
// block of lines up to a blank one. Each is passed on as soon as it is known to be whole.
type Pieces struct {
	// Emit receives a piece, and the number of its first line, from 1.
	Emit func(piece string, line int)
	// IsGraph, unless nil, recognizes a line that is a whole graph.
	IsGraph func(line string) bool

	lines strings.Builder
	// depth counts the open brackets of a piece that is a literal, and filled says
	// that a block has more than comments and captions.
	depth           int
	literal, filled bool
	// lined says that the latest piece was one line, so that the next is likely to be.
	lined        bool
	start, count int
}

// Size returns the bytes of the piece so far.
func (p *Pieces) Size() int { return p.lines.Len() }

// Add takes the next line. At the end of the stream, call Flush.
func (p *Pieces) Add(line string) {
	p.count++
	trimmed := strings.TrimSpace(line)
	switch {
	case trimmed == "":
		p.addBlank(line)
	case p.IsGraph != nil && p.IsGraph(trimmed), !p.literal && IsCompact(trimmed) && !strings.HasSuffix(trimmed, ","):
		p.alone(line)
	case IsComment(trimmed) && !p.filled:
		p.keep(line)
	case p.restarts(line):
		p.Flush()
		p.addLiteral(line, trimmed)
	case p.filled:
		p.keep(line)
	case p.literal || opensLiteral(trimmed):
		p.addLiteral(line, trimmed)
	case strings.Trim(trimmed, plainRow) == "" && (p.IsGraph == nil || !p.lined):
		p.filled = true
		p.keep(line)
	case caption().MatchString(trimmed) || factorLine().MatchString(trimmed):
		p.keep(line)
	case p.lined:
		p.alone(line)
	default:
		// A title may stand apart from its table, but a lone word is a bad item.
		p.filled = p.IsGraph != nil || strings.ContainsAny(trimmed, "0123456789") || p.lines.Len() == 0 && !strings.ContainsAny(trimmed, " ,;\t")
		p.keep(line)
	}
}

// plainRow holds the characters of a row of plain numbers.
const plainRow = "0123456789+-.,;/eE \t"

func (p *Pieces) keep(line string) {
	if p.lines.Len() == 0 {
		p.start = p.count
	}
	p.lines.WriteString(line)
}

func (p *Pieces) addBlank(line string) {
	p.lined = false
	if p.filled || p.literal {
		p.Flush()
	} else if p.lines.Len() > 0 {
		p.keep(line)
	}
}

// alone makes a piece of one line, after what came before it.
func (p *Pieces) alone(line string) {
	p.Flush()
	p.lined = true
	p.Emit(line, p.count)
}

// restarts reports whether a line starts a JSON line, which cannot go on with the piece so far.
func (p *Pieces) restarts(line string) bool {
	if p.lines.Len() == 0 || !strings.HasPrefix(line, "[[") && !strings.HasPrefix(line, `{"`) {
		return false
	} else if p.literal {
		return strings.HasPrefix(p.lines.String(), line[:2]) && !strings.HasPrefix(p.lines.String(), "[[[")
	}
	lines := strings.Split(strings.TrimSpace(p.lines.String()), "\n")
	return !factorLine().MatchString(lines[len(lines)-1])
}

func (p *Pieces) addLiteral(line, trimmed string) {
	first, depth := p.lines.Len() == 0, p.depth
	for _, c := range []byte(trimmed) {
		depth += int(bracketSteps[c])
	}
	if first && (depth <= 0 || isCutShort(trimmed)) {
		p.alone(line)
		return
	}
	p.literal, p.depth = true, depth
	p.keep(line)
	if depth <= 0 {
		p.Flush()
	}
}

// Flush ends the piece so far, and passes it on unless it is all comments.
func (p *Pieces) Flush() {
	if p.lines.Len() == 0 {
		return
	}
	piece := p.lines.String()
	if p.filled || p.literal || hasData(piece) {
		p.lined = false
		p.Emit(piece, p.start)
	}
	p.lines.Reset()
	p.depth, p.literal, p.filled = 0, false, false
	if len(piece) < smallPiece {
		p.lines.Grow(len(piece) + len(piece)/8)
	}
}

// After a piece below smallPiece, room is made for another like it.
const smallPiece = 1 << 16

var bracketSteps = [256]int8{'[': 1, '(': 1, '{': 1, ']': -1, ')': -1, '}': -1}

var literalLine = grid.Lazy(`^(?:\w+ ?(?:=|<-) ?)?(?:[-\d./()]+ ?\*? ?)?(?:[\w.]+\()*(?:[\[{]|\(\(|(?:bind|matrix)\()`)

// opensLiteral reports whether a line starts a matrix in brackets.
func opensLiteral(line string) bool {
	return strings.HasPrefix(line, "[[") || line[0] == '{' || strings.ContainsAny(line, "[{(") && literalLine().MatchString(line) && !tableStart().MatchString(line)
}

// isCutShort reports whether a line with open brackets was meant to be whole: it
// has several rows, and does not break after one.
func isCutShort(line string) bool {
	breaks := strings.HasSuffix(line, "],") || strings.HasSuffix(line, ";") || strings.HasSuffix(line, "...")
	return !breaks && (strings.Contains(line, "],") || strings.Contains(line, ";") && !strings.HasSuffix(line, ","))
}
