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
	// stack says that the literal has three dimensions, and so blank lines within it.
	// columns says that the block is one of several blocks of columns, and held that a blank line has followed it.
	stack, columns, held bool
	// lined says that the latest piece was one line, so that the next is likely to be.
	lined        bool
	start, count int
}

// Size returns the bytes of the piece so far.
func (p *Pieces) Size() int { return p.lines.Len() }

// Text returns the piece so far.
func (p *Pieces) Text() string { return p.lines.String() }

// Line returns the number of the line at which the piece starts, or will.
func (p *Pieces) Line() int {
	if p.lines.Len() == 0 {
		return p.count + 1
	}
	return p.start
}

// Add takes the next line. At the end of the stream, call Flush.
func (p *Pieces) Add(line string) {
	p.count++
	trimmed := strings.TrimSpace(line)
	// What follows the heading of a block of columns belongs to it.
	heading := strings.HasPrefix(trimmed, "Column") && columnsLine().MatchString(trimmed)
	if p.held && trimmed != "" && (!heading || strings.HasPrefix(trimmed, "Columns 1 ")) {
		p.Flush()
	}
	switch {
	case trimmed == "":
		p.addBlank(line)
	case heading && !p.literal:
		p.columns, p.held, p.filled = true, false, false
		p.keep(line)
	case !p.literal && isPage(trimmed) && (!p.filled || trimmed[0] != ','):
		p.Flush()
		p.lined = false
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

func isPage(line string) bool {
	return (line[0] == ',' || line[len(line)-1] == '=') && pageLine().MatchString(line)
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
	p.held = p.filled && p.columns
	if p.filled && !p.held || p.literal && !p.stack {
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
	p.stack = p.stack || !p.literal && depth > 0 && IsStack(trimmed)
	if first && (depth <= 0 || !p.stack && isCutShort(trimmed)) {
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
	p.stack, p.columns, p.held = false, false, false
	if len(piece) < smallPiece {
		p.lines.Grow(len(piece) + len(piece)/8)
	}
}

// After a piece below smallPiece, room is made for another like it.
const smallPiece = 1 << 16

// IsStack reports whether the first brackets of a text, or Julia's dividers, are those of an array of matrices.
func IsStack(text string) bool {
	const longestHead = 200
	k := strings.IndexAny(text[:min(len(text), longestHead)], "[{")
	if k < 0 {
		return false
	}
	rest := strings.TrimLeft(text[k:], "[{ \t\r\n")
	opening := text[k : len(text)-len(rest)]
	return strings.Count(opening, text[k:k+1]) > 2 || strings.Contains(rest, ";;;") && !IsObject(text)
}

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
