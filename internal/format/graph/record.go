package graph

import (
	"iter"
	"slices"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/text"
)

// A field is a vertex, a weight or a word of a line, without its quotes.
type field struct {
	text   string
	offset int
	quoted bool
}

// A record is a line of a list of edges.
type record struct {
	fields []field
	// attributes says that NetworkX's dictionary follows the fields, and is not empty.
	attributes bool
	// delimiter is what divides the fields, if not spaces.
	delimiter byte
}

func (r record) offset() int { return r.fields[0].offset }

func (r record) clone() record {
	r.fields = slices.Clone(r.fields)
	return r
}

func isEmpty(f field) bool { return f.text == "" }

// records yields each line that has fields, or each pair of a list in brackets. They are
// valid until the next. If the text is no such list after all, it sets b.broken.
func (b *builder) records() iter.Seq[record] {
	if opening := pairList().FindString(b.Text[:min(len(b.Text), 200)]); opening != "" {
		return b.pairs(opening)
	}
	return func(yield func(record) bool) {
		var r record
		offset := 0
		for line := range strings.Lines(b.Text) {
			r.split(strings.TrimSuffix(line, "\n"), offset)
			offset += len(line)
			if len(r.fields) > 0 && !strings.HasPrefix(r.fields[0].text, "sep=") && !strings.HasPrefix(r.fields[0].text, "```") && !yield(r) {
				return
			}
		}
	}
}

// group returns the length of the quoted text or the brackets that start s, or 1.
func group(s string) int {
	depth := 0
	for k := 0; k < len(s); k++ {
		switch c := s[k]; {
		case (c == '"' || c == '\'') && (k == 0 || depth > 0):
			k += quotedLength(s[k:]) - 1
		case strings.IndexByte("([{", c) >= 0:
			depth++
		case strings.IndexByte(")]}", c) >= 0:
			depth--
		}
		if depth <= 0 {
			return k + 1
		}
	}
	return 1
}

// quotedLength returns the length of the string that starts s, in which a quote is doubled or escaped, or 1.
func quotedLength(s string) int {
	for k := 1; k < len(s); k++ {
		switch {
		case s[k] == '\\' && k+2 < len(s) && s[k+1] == s[0] && !strings.Contains(" \t,;", s[k+2:k+3]), s[k] == s[0] && k+1 < len(s) && s[k+1] == s[0]:
			k++
		case s[k] == s[0]:
			return k + 1
		}
	}
	return 1
}

// outline returns where the fields of a line end, before any comment or dictionary, and what divides them.
func outline(line string) (stop int, delimiter byte, attributes bool) {
	const delimiters = " ,;\t" // by rising rank
	rank, atStart := 0, true
	first := len(line) - len(strings.TrimLeft(line, " \t"))
	for k := first; k < len(line); k++ {
		c := line[k]
		if c >= '0' && c <= '9' {
			atStart = false
			continue
		}
		found := strings.IndexByte(delimiters, c)
		switch {
		case found >= 0:
			if rest := strings.TrimLeft(line[k:], " \t,;"); rest != "" && !strings.Contains("#%{", rest[:1]) {
				rank = max(rank, found)
			}
		case atStart && (c == '#' || c == '%') && text.IsComment(line[k:]) && (rank == 0 || line[k-1] == ' ' || line[k-1] == '\t'):
			return k, delimiters[rank], false
		case atStart && c == '{' && k > first && isDictionary(line[k:]):
			return k, delimiters[rank], group(line[k:]) > 2
		case atStart:
			k += group(line[k:]) - 1
		}
		atStart = found >= 0
	}
	return len(line), delimiters[rank], false
}

func isDictionary(s string) bool {
	rest := strings.TrimSpace(s[group(s):])
	return group(s) > 1 && (rest == "" || rest[0] == '#')
}

// split cuts a line at its tabs, semicolons, commas or spaces. Only the first three leave empty fields.
func (r *record) split(line string, offset int) {
	var stop int
	stop, r.delimiter, r.attributes = outline(line)
	r.fields = r.fields[:0]
	line = strings.TrimRight(line[:stop], " \t,;")
	if inner := strings.TrimLeft(line, " "); len(inner) > 2 && (inner[0] == '(' || inner[0] == '[') && group(inner) == len(inner) && strings.Contains(inner, ",") {
		r.split(inner[1:len(inner)-1], offset+len(line)-len(inner)+1) // a pair as Python prints it
		return
	}
	for start := 0; start < len(line); {
		for line[start] == ' ' || line[start] == '\t' && r.delimiter != '\t' {
			start++
		}
		stop := start
		if line[start] != r.delimiter {
			stop += group(line[start:])
		}
		for stop < len(line) && line[stop] != r.delimiter {
			stop++
		}
		r.add(strings.TrimRight(line[start:stop], " ,"), offset+start)
		start = stop + 1
	}
}

func (r *record) add(s string, offset int) {
	switch {
	case len(s) > 1 && (s[0] == '"' || s[0] == '\'') && quotedLength(s) == len(s):
		quote := s[:1]
		r.fields = append(r.fields, field{strings.ReplaceAll(strings.ReplaceAll(s[1:len(s)-1], quote+quote, quote), `\`+quote, quote), offset + 1, true})
	case r.delimiter != ' ' && strings.Contains(s, " ") && strings.Trim(s, "0123456789+-.e ") == "":
		// Numbers are divided by spaces on any line.
		for word, at := range words(s) {
			r.fields = append(r.fields, field{text: word, offset: offset + at})
		}
	default:
		r.fields = append(r.fields, field{text: s, offset: offset})
	}
}

// pairList matches the start of a list of edges in Python, JSON, Julia or Mathematica, up to its first pair.
var pairList = grid.Lazy(`^(?:\s*#.*\n)*\s*(?:\w+\s*=\s*)?(?:(?:\w*Edge\w*View|\w*\.?(?:Graph|array|add_edges_from|from_edgelist)|list|set)\()?[\[{(]\s*[\[{(]`)

// pairs reads [name "="] [function "("] opener pair {"," pair} closer [")"], where a pair is a line in brackets.
func (b *builder) pairs(opening string) iter.Seq[record] {
	return func(yield func(record) bool) {
		var r record
		pos := len(opening) - 1
		for pos < len(b.Text) && strings.IndexByte("([{", b.Text[pos]) >= 0 {
			length := group(b.Text[pos:])
			if length <= 2 {
				break
			}
			r.split(strings.ReplaceAll(b.Text[pos+1:pos+length-1], "\n", " "), pos+1)
			if len(r.fields) == 0 {
				break
			} else if !yield(r) {
				return
			}
			pos += length
			pos += len(betweenPairs().FindString(b.Text[pos:min(pos+window, len(b.Text))]))
		}
		head := opening[strings.LastIndexByte(opening[:strings.IndexAny(opening+"(", "([{")], '\n')+1:]
		open := strings.Count(head, "(") + strings.Count(head, "[") + strings.Count(head, "{") - 1
		rest := strings.Join(strings.Fields(b.Text[pos:]), "")
		if len(rest) < open || strings.Trim(rest[:open], ")]}") != "" || strings.Trim(rest[open:], ";") != "" {
			b.broken = b.Fail(pos, "expected a pair of vertices in brackets, or the end of the list and of the file")
		}
	}
}

// window bounds what a pattern may look at.
const window = 4096

var betweenPairs = grid.Lazy(`^(?:\s|,|#.*\n)*`)

func firstLine(s string) string {
	line, _, _ := strings.Cut(s, "\n")
	return line
}
