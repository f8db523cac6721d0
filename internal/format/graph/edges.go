package graph

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// edgeFields is the most that an edge has below no header: two vertices and a weight.
const edgeFields = 3

// errEnds is the advice in the error of a list whose ends are in doubt.
var errEnds = errors.New("say which with --columns 1,2 or --columns 2,3")

// An edgeList is a list whose lines have one shape. It is read twice: a survey of the
// columns settles the shape, and then the edges are taken.
type edgeList struct {
	*roster
	// first is the line that may be a header or a size line, and titles is the number of lines above it.
	first  record
	titles int
	// second is the line below it, and lines counts all below it.
	second record
	lines  int
	// columns sums up those lines, and firstRecurs says that one has a word of the first in it.
	columns     []column
	firstRecurs bool
	// alike says that some name there has the style of the first.
	alike bool

	header bool
	// width is the number of fields in a line, and ends are the places of the vertices.
	width int
	ends  [2]int
}

// A column tells what its fields are.
type column struct {
	words, wholes, decimals, quoted int
	// start is the first whole number. It skips if the others do not count up from it, and repeats if one comes twice.
	start          int
	skips, repeats bool
	seen           map[string]bool
}

// counts reports whether the column is 0, 1, 2, … or 1, 2, 3, ….
func (c column) counts() bool { return !c.skips && c.start <= 1 && c.wholes > 0 }

// column returns the column at k, which is empty if no line reaches it.
func (l *edgeList) column(k int) column {
	if k >= len(l.columns) {
		return column{}
	}
	return l.columns[k]
}

// hasHeader reports whether the first line names the ends of edges.
func (b *builder) hasHeader() bool {
	for r := range b.records() {
		_, found := namedEnds(r.fields)
		return found
	}
	return false
}

// readEdges reads two vertices a line, below an optional header or size line.
func (b *builder) readEdges() error {
	b.Notes, b.Names, b.broken = nil, nil, nil
	l := &edgeList{roster: newRoster(b)}
	l.survey()
	if b.broken != nil {
		return b.broken
	} else if l.first.fields == nil {
		return errors.New("there is no graph: the input is empty")
	}
	if err := l.layOut(); err != nil {
		return err
	}
	seen, commented := 0, -1
	for r := range b.records() {
		if l.isComment(r) {
			commented = r.offset()
			continue
		}
		seen++
		if seen <= l.titles+1 {
			continue
		}
		if err := l.add(r); err != nil {
			return err
		}
	}
	if _, isVertex := l.places["c"]; isVertex && commented >= 0 {
		return l.Fail(commented, "this line has two readings, as a comment or as an edge of the vertex \"c\": start a comment with \"#\"")
	}
	size, err := l.readFirst()
	if err != nil {
		return err
	}
	return l.number(size, l.first.offset())
}

// isComment recognizes a comment of DIMACS by its words, which no edge has.
func (l *edgeList) isComment(r record) bool {
	f := r.fields
	return f[0].text == "c" && !f[0].quoted && r.delimiter == ' ' && !r.attributes && (len(f) == 1 || len(f) > edgeFields && l.isWord(f[1]) && !l.header || len(f) == edgeFields && l.isWord(f[2]) && !l.header)
}

func (l *edgeList) survey() {
	for r := range l.records() {
		if l.isComment(r) {
			continue
		}
		if l.first.fields != nil && l.lines == 0 && !l.header && l.isTitleAbove(r) {
			l.Note(l.quote(l.first) + " was taken for a title")
			l.first, l.titles = record{}, l.titles+1
		}
		if l.first.fields == nil {
			l.first = r.clone()
			_, l.header = namedEnds(r.fields)
			continue
		}
		if l.lines == 0 {
			l.second = r.clone()
		}
		if l.header && slices.EqualFunc(r.fields, l.first.fields, func(a, b field) bool { return a.text == b.text }) {
			continue // add refuses it.
		}
		for k, f := range r.fields[:min(len(r.fields), len(l.first.fields)+edgeFields)] {
			l.surveyField(k, f)
		}
		l.lines++
	}
}

// isTitleAbove reports whether the first line is no row of a table that goes on with r: either r is a header of
// another shape, or the first line is one cell of words, with empty ones beside it.
func (l *edgeList) isTitleAbove(r record) bool {
	if _, named := namedEnds(r.fields); named && len(r.fields) != len(l.first.fields) {
		return true
	}
	line := strings.TrimRight(firstLine(l.Text[l.first.offset():]), " ")
	return l.first.delimiter == ' ' && r.delimiter != ' ' && strings.HasSuffix(line, string(r.delimiter)) && slices.ContainsFunc(l.first.fields, l.isWord)
}

func (l *edgeList) surveyField(k int, f field) {
	const mostRemembered = 1 << 16
	if k == len(l.columns) {
		l.columns = append(l.columns, column{seen: map[string]bool{}})
	}
	c := &l.columns[k]
	whole := l.id(f)
	if c.wholes == 0 {
		c.start = whole
	}
	c.skips = c.skips || whole < 0 || whole != c.start+l.lines
	switch {
	case whole >= 0:
		c.wholes++
	case isEmpty(f):
	case l.isWord(f):
		c.words++
		l.alike = l.alike || sameStyle(l.first.fields[0].text, f.text)
		l.firstRecurs = l.firstRecurs || slices.ContainsFunc(l.first.fields[:min(len(l.first.fields), 2)], func(g field) bool { return g.text == f.text })
	default:
		c.decimals++
	}
	if f.quoted {
		c.quoted++
	}
	if k == 0 && !c.repeats && len(c.seen) < mostRemembered {
		c.repeats, c.seen[f.text] = c.seen[f.text], true
	}
}

func (l *edgeList) quote(r record) string {
	return grid.Quote(strings.TrimSpace(firstLine(l.Text[strings.LastIndexByte(l.Text[:r.offset()], '\n')+1:])))
}

// margin returns the number of columns on the left that are empty in all lines.
func (l *edgeList) margin() (k int) {
	for k < len(l.columns) && l.columns[k].words+l.columns[k].wholes+l.columns[k].decimals == 0 {
		k++
	}
	return k
}

// isHeader reports whether the first line heads the columns.
func (l *edgeList) isHeader() bool {
	first, o := l.first.fields, l.Options
	if !o.GuessesLabels() && (o.Labels != "rows" || !l.header) {
		return o.LabelsColumns()
	}
	if len(o.Columns) > 0 && !grid.IsDigits(o.Columns[0]+o.Columns[1]) {
		return true
	}
	margin := min(l.margin(), len(first)-1)
	if isEmpty(first[margin]) && l.lines > 0 || l.header && (!l.firstRecurs || len(first) > 2) {
		return true
	}
	if l.lines == 0 || l.firstRecurs || l.first.attributes {
		return false
	}
	numbers := len(places(first, func(s string) bool { return s != "" && !l.isWord(field{text: s}) }))
	short := len(first) == len(l.second.fields)-1 && len(first) > 1
	if numbers == len(first) && numbers > 1 && first[0].text == "0" && first[1].text == "1" { // pandas numbers the columns that have no names.
		return short && l.column(0).counts() || !short && l.first.delimiter != ' ' && l.column(0).wholes+l.column(1).wholes == 0
	}
	// A word above a column of numbers, or in the place of a weight, is no vertex.
	overNumbers := len(l.columns) > margin+1 && l.column(margin).words+l.column(margin+1).words == 0
	return numbers == 0 && (overNumbers || len(first) == margin+2 && isPair(first[margin].text, first[margin+1].text) && !l.alike || len(first) != len(l.second.fields) || len(first)-margin > 2)
}

// layOut finds the shape of the lines.
func (l *edgeList) layOut() (err error) {
	first, margin := l.first.fields, l.margin()
	l.header = l.isHeader()
	l.width = len(first)
	if l.lines > 0 {
		l.width = len(l.second.fields)
	}
	var header []field
	skip := margin
	if l.header && len(first) > 1 {
		header, skip = first, 0
		l.width = max(len(first), len(l.columns))
		if len(first) == l.width-1 && l.hasIndex() || l.Options.LabelsRows() && len(first) < l.width {
			skip = 1
		}
	} else if l.Options.LabelsRows() || l.width >= edgeFields && l.lines > 0 && l.column(0).quoted == l.lines && l.column(0).wholes == l.lines && !l.column(0).repeats && (l.column(1).quoted == 0 || l.column(1).words > 0 && l.column(2).words > 0) {
		skip++ // R quotes the numbers of its rows.
	}
	switch {
	case len(l.Options.Columns) > 0:
		l.ends, err = chosenEnds(l.Options.Columns, header, skip, l.width)
		return err
	case header != nil:
		return l.layOutByHeader(skip)
	}
	l.ends = [2]int{skip, skip + 1}
	if l.width > skip+edgeFields && l.Options.Format != EdgeList {
		return l.Fail(l.first.offset(), "expected an edge, as two vertices and perhaps a weight; --columns says which of more fields are the vertices")
	}
	return l.checkBareIndex(skip)
}

// hasIndex reports whether the column that the header leaves without a name is the first.
func (l *edgeList) hasIndex() bool {
	last := l.columns[len(l.columns)-1]
	return !l.column(0).repeats && (len(l.first.fields) > 2 || last.decimals == 0 && (last.words > 0) == (l.column(1).words > 0))
}

// checkBareIndex answers for lines that could be an index and an edge as well as an edge and its weight.
func (l *edgeList) checkBareIndex(skip int) error {
	if l.width != skip+edgeFields || l.lines == 0 || len(l.first.fields) != l.width || !l.Options.GuessesLabels() || skip > 0 {
		return nil
	}
	index, start := l.column(0), l.id(l.first.fields[0])
	if index.skips || start < 0 || start > 1 || index.start != start+1 || l.column(2).wholes < l.lines || l.column(1).words > 0 {
		return nil
	}
	const readings = "the first column counts up, so a line may be an edge and its weight, or an index and an edge"
	if l.second.delimiter == ' ' || l.column(1).start == index.start+1 && !l.column(1).skips {
		l.Note(readings + ": the first was read; --columns 2,3 reads the second")
		return nil
	}
	return l.Wrap(l.first.offset(), fmt.Errorf("%s; %w", readings, errEnds))
}

func (l *edgeList) layOutByHeader(skip int) error {
	header := l.first.fields
	if l.Options.LabelsRows() && skip == 0 {
		header, skip = header[1:], 1
	}
	ends, found := likelyEnds(header)
	if !found {
		open := places(header, func(name string) bool { return !otherName().MatchString(name) })
		// Columns of another kind than the first two hold no vertices.
		kind := func(k int) [2]bool { return [2]bool{l.column(k+skip).words > 0, l.column(k+skip).decimals > 0} }
		found = len(open) > 2 && len(l.columns) >= len(header)+skip && kind(open[0]) == kind(open[1]) && !slices.ContainsFunc(open[2:], func(k int) bool { return kind(k) == kind(open[0]) })
		if !found {
			return l.Fail(l.first.offset(), "the header does not say which columns are the ends of an edge; name them with --columns")
		}
		ends = [2]int(open)
	}
	l.ends = [2]int{ends[0] + skip, ends[1] + skip}
	if l.Options.GuessesLabels() {
		l.Note(fmt.Sprintf("%s was taken for a header, with the vertices in columns %d and %d; if it is an edge, use --labels=none", l.quote(l.first), l.ends[0]+1, l.ends[1]+1))
	}
	return nil
}

func (l *edgeList) add(r record) error {
	fields, last := r.fields, max(l.ends[0], l.ends[1])
	plain := !l.header && len(l.Options.Columns) == 0
	if plain && r.delimiter == '\t' && len(fields) > l.ends[0] { // Tabs may align.
		fields = append(fields[:l.ends[0]], slices.DeleteFunc(fields[l.ends[0]:], isEmpty)...)
	}
	switch {
	case len(fields) <= last:
		return l.Fail(r.offset(), "expected an edge, as two vertices and perhaps a weight")
	case l.header && len(fields) == len(l.first.fields) && fields[last].text == l.first.fields[last].text && l.isWord(fields[last]) && fields[0].text == l.first.fields[0].text:
		return l.Fail(r.offset(), "the header stands here again: expected one list of edges")
	case plain && len(fields) != l.filledWidth(), !plain && len(fields) > l.width, !plain && len(fields) < l.width && (r.delimiter == ' ' || l.width > len(l.first.fields)):
		return l.Fail(r.offset(), fmt.Sprintf("this line has %d fields, and others have %d: expected one edge a line", len(fields), l.width))
	case plain && len(fields) > last+1 && l.isWord(fields[last+1]) && !decimalComma().MatchString(fields[last+1].text) && len(fields) == last+2:
		return l.Fail(fields[last+1].offset, grid.Quote(fields[last+1].text)+" is no weight: expected one edge a line; --columns says which fields are the vertices")
	case r.attributes || len(fields) > last+1 || last-min(l.ends[0], l.ends[1]) > 1:
		l.Note(weightNote)
	}
	u, v := fields[l.ends[0]], fields[l.ends[1]]
	return cmp.Or(l.checkName(r, u), l.checkName(r, v), l.addEdge(u, v))
}

// checkName refuses a vertex that shows its line to have been cut in the wrong place.
func (l *edgeList) checkName(r record, f field) error {
	if f.quoted || f.text == "" {
		return nil
	} else if f.text[0] == '"' && strings.Count(f.text, `"`)%2 == 1 {
		return l.Fail(f.offset, "this quote does not end within its line: a name must not hold a line break")
	}
	for _, delimiter := range []byte{l.first.delimiter, l.second.delimiter} {
		if delimiter != r.delimiter && (delimiter == ',' || delimiter == ';') && strings.IndexByte(f.text, delimiter) >= 0 {
			return l.Fail(f.offset, fmt.Sprintf("%q divides the first lines, and this line has another delimiter too: put the names in quotes", delimiter))
		}
	}
	return nil
}

var decimalComma = grid.Lazy(`^-?\d+,\d+$`)

// filledWidth is the width without the empty fields of tabs that align.
func (l *edgeList) filledWidth() int {
	if l.lines == 0 || l.second.delimiter != '\t' {
		return l.width
	}
	return l.ends[0] + len(places(l.second.fields[min(l.ends[0], l.width):], func(s string) bool { return s != "" }))
}

// readFirst takes the first line as a header, a size line or an edge. It returns the size, or −1.
func (l *edgeList) readFirst() (size int, err error) {
	first := l.first.fields
	if l.header {
		if len(first) == 1 {
			l.Note(l.quote(l.first) + " was taken for a title")
		}
		return -1, nil
	}
	if isSize, err := l.isSizeLine(first); isSize || err != nil {
		size = l.id(first[0])
		if err == nil && size < 0 {
			err = l.Fail(first[0].offset, "expected an edge, or the number of vertices")
		}
		return size, err
	}
	strangers := !l.firstRecurs && !slices.ContainsFunc(first, func(f field) bool { return !l.isWord(f) })
	numbered := len(first) > 1 && first[0].text == "0" && first[1].text == "1" && l.first.delimiter != ' ' && !pairList().MatchString(l.Text[:first[1].offset])
	if l.Options.GuessesLabels() && strangers && len(first) == 2 && first[0].text+first[1].text == "uv" && len(l.edges) > 0 {
		return -1, l.Fail(first[0].offset, "the first line has two readings, as a header or as an edge; say which with --labels=columns or --labels=none")
	}
	if _, named := namedEnds(first); l.Options.GuessesLabels() && (numbered || strangers || named) && len(l.edges) > 0 {
		l.Note(l.quote(l.first) + " was read as an edge; if it is a header, use --labels=columns")
	}
	return -1, l.add(l.first)
}

// isSizeLine reports whether the first line has the number of vertices, and perhaps of edges.
func (l *edgeList) isSizeLine(first []field) (bool, error) {
	if want := l.Options.SizeLine; want == "yes" || want == "no" || len(first) == 1 {
		return want != "no", nil
	}
	distinct := map[[2]int32]bool{}
	size, count := l.id(first[0]), l.id(first[len(first)-1])
	for k := 0; k < len(l.edges) && count < len(l.edges) && 2*count >= len(l.edges); k++ {
		distinct[[2]int32{min(l.edges[k][0], l.edges[k][1]), max(l.edges[k][0], l.edges[k][1])}] = true
	}
	least, most := l.span()
	switch {
	case l.first.attributes || l.isInPairs() || strings.HasSuffix(firstLine(l.Text[first[0].offset:]), "{}"):
		return false, nil
	case len(l.edges) < 2 && len(first) == l.width || count != len(l.edges) && count != len(distinct) || count == 0 || size < len(l.names) || size <= most-least:
		return false, nil
	case len(first) != l.width:
		return true, nil
	case len(first) > 2 && l.id(first[1]) != size:
		return false, nil
	case size == l.id(first[1]):
		l.Note("the first line was taken for the numbers of vertices and edges; if it is a loop, use --size-line=no")
		return true, nil
	}
	return false, l.Fail(first[0].offset, "the first line has two readings, as the numbers of vertices and edges or as an edge; say which with --size-line=yes or --size-line=no")
}

func (b *builder) isInPairs() bool { return pairList().MatchString(b.Text[:min(len(b.Text), 200)]) }
