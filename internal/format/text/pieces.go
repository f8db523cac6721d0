package text

import (
	"strings"

	"copos/internal/format/grid"
)

// Pieces cuts the lines of a stream into texts that each hold one matrix or graph.
// A piece is a line that is whole by itself, a literal up to its last bracket, or a
// block of lines up to a blank one.
type Pieces struct {
	graphs bool
	lines  strings.Builder
	// depth counts the open brackets of a piece that is a literal, and filled says
	// that a block has more than comments and captions.
	depth           int
	literal, filled bool
	// Start is the number of the first line of the latest piece, from 1.
	Start, count int
}

// NewPieces starts a stream. With graphs, a line of graph6 or sparse6 is a piece.
func NewPieces(graphs bool) *Pieces { return &Pieces{graphs: graphs} }

// Size returns the bytes of the piece so far.
func (p *Pieces) Size() int { return p.lines.Len() }

// Add takes the next line, and returns a piece if that ends one. At the end of the stream, call Flush.
func (p *Pieces) Add(line string) (piece string, whole bool) {
	p.count++
	trimmed := strings.TrimSpace(line)
	if p.lines.Len() == 0 {
		p.Start = p.count
	}
	switch {
	case trimmed == "" && (p.filled || p.literal):
		return p.Flush()
	case trimmed == "" && p.lines.Len() == 0:
		return "", false
	case trimmed == "" || p.filled || IsComment(trimmed):
	case p.literal || opensLiteral(trimmed):
		p.literal = true
		for _, c := range []byte(trimmed) {
			p.depth += int(bracketSteps[c])
		}
		if p.depth <= 0 && p.lines.Len() == 0 {
			p.literal, p.depth = false, 0
			return line, true
		}
		// A line that starts as a whole matrix does not continue one that lacks a bracket.
		if p.depth <= 0 || p.lines.Len() == 0 && isJSONLine(trimmed) {
			p.lines.WriteString(line)
			return p.Flush()
		}
	case IsCompact(trimmed) && !strings.HasSuffix(trimmed, ",") || p.graphs && isNautyLine(trimmed):
		p.lines.Reset()
		p.Start = p.count
		return line, true
	default:
		p.filled = strings.ContainsAny(trimmed, "0123456789") && !caption().MatchString(trimmed) && !factorLine().MatchString(trimmed) || p.graphs
		if !p.filled && !caption().MatchString(trimmed) && !factorLine().MatchString(trimmed) && p.lines.Len() == 0 && !strings.ContainsAny(trimmed, " ,;\t") {
			p.filled = true // A lone word before a blank line is a bad item, and else a title.
		}
	}
	p.lines.WriteString(line)
	return "", false
}

// Flush ends the piece so far, and returns it unless it is all comments.
func (p *Pieces) Flush() (piece string, whole bool) {
	piece = p.lines.String()
	whole = p.filled || p.literal || hasData(piece)
	p.lines.Reset()
	p.depth, p.literal, p.filled = 0, false, false
	return piece, whole
}

var bracketSteps = [256]int8{'[': 1, '(': 1, '{': 1, ']': -1, ')': -1, '}': -1}

var literalLine = grid.Lazy(`^(?:\w+ ?(?:=|<-) ?)?(?:[-\d./()]+ ?\*? ?)?(?:[\w.]+\()*(?:[\[{]|\(\(|(?:bind|matrix)\()`)

// opensLiteral reports whether a line starts a matrix in brackets.
func opensLiteral(line string) bool {
	return strings.HasPrefix(line, "[[") || line[0] == '{' || strings.ContainsAny(line, "[{(") && literalLine().MatchString(line) && !tableStart().MatchString(line)
}

// isJSONLine reports whether a line with open brackets was meant to be whole, as it has several rows.
func isJSONLine(line string) bool {
	return !strings.HasSuffix(line, ",") && (strings.Contains(line, "],") || strings.Contains(line, ";") && !strings.HasSuffix(line, ";") && !strings.HasSuffix(line, "..."))
}

func isNautyLine(line string) bool {
	return !strings.ContainsAny(strings.TrimPrefix(strings.TrimPrefix(line, ">>graph6"), ">>sparse6"), " \t,;0123456789")
}
