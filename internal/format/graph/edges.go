package graph

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"copos/internal/format/grid"
	"copos/internal/format/text"
	"copos/internal/matrix"
)

// edgeFields is the most that an edge has below no header: two vertices and a weight.
const edgeFields = 3

var endWord = grid.Lazy(`(?i)^(?:from|to|source|target|src|dst|dest|destination|head|tail|start|end|(?:node|vertex|id|from|to|source|target)[ _.]?(?:[12ab]|id|node|nodeid))$`)

// An edgeList holds the lines of a list of edges, with each vertex as its place in names.
type edgeList struct {
	*builder
	// first is the line that may be a header or a size line.
	first  []field
	names  []field
	places map[string]int32
	edges  [][2]int32
	// skip is the number of fields before the vertices, and width the number of all.
	skip, width int
}

// hasHeader reports whether the first line names the ends of edges.
func (b *builder) hasHeader() bool {
	for line := range b.records() {
		return headerEnds(line) >= 0
	}
	return false
}

// headerEnds returns the place of two fields that name the ends of edges, or −1.
func headerEnds(line []field) int {
	for k := range min(len(line)-1, 2) {
		if endWord().MatchString(line[k].text) && endWord().MatchString(line[k+1].text) {
			return k
		}
	}
	return -1
}

// readEdges reads two vertices a line, below an optional header or size line.
func (b *builder) readEdges() error {
	l := &edgeList{builder: b, places: map[string]int32{}}
	b.Notes, b.Names = nil, nil
	for line := range b.records() {
		if line[0].text == "c" && len(line) != l.width && len(line) != 2 && (l.width > 0 || len(line) > edgeFields) {
			continue // a comment, as in DIMACS
		}
		if l.first != nil && len(l.edges) == 0 && headerEnds(line) >= 0 && headerEnds(l.first) < 0 {
			l.Note(grid.Quote(l.first[0].text) + " was taken for a title")
			l.first = nil
		}
		if l.first == nil {
			l.first = slices.Clone(line)
			continue
		}
		if l.width == 0 {
			l.layOut(line)
		}
		if err := l.add(line); err != nil {
			return err
		}
	}
	if l.first == nil {
		return errors.New("there is no graph: the input is empty")
	}
	size, err := l.readFirst()
	if err != nil {
		return err
	}
	return l.number(size)
}

// layOut finds where the vertices stand, from the first two lines.
func (l *edgeList) layOut(second []field) {
	l.width = len(plain(second))
	ends := headerEnds(l.first)
	// pandas and R put an index before each edge, with an empty corner above it or none.
	if l.Options.LabelsRows() || l.first[0].text == "" || ends == 1 || ends == 0 && len(l.first) == l.width-1 && len(l.first) == 2 && second[0].text == "1" {
		l.skip = 1
	}
}

// plain returns the fields of a line that are no attributes.
func plain(line []field) []field {
	if last := len(line) - 1; line[last].attributes {
		return line[:last]
	}
	return line
}

func (l *edgeList) add(line []field) error {
	fields := plain(line)
	most := edgeFields + l.skip
	if l.Options.Format == EdgeList || headerEnds(l.first) >= 0 {
		most = l.width
	}
	switch {
	case len(fields) < l.skip+2 || len(fields) > most:
		return l.Fail(line[0].offset, "expected an edge, as two vertices and perhaps a weight")
	case len(fields) != l.width:
		return l.Fail(line[0].offset, fmt.Sprintf("this line has %d fields, and others have %d: expected one edge a line", len(fields), l.width))
	case len(line) > l.skip+2 && len(fields) == l.skip+edgeFields && headerEnds(l.first) < 0 && !l.Parse(fields[l.skip+2].text, 0).IsNumber():
		return l.Fail(fields[l.skip+2].offset, grid.Quote(fields[l.skip+2].text)+" is no weight: expected one edge a line")
	case len(line) > l.skip+2:
		l.Note(weightNote)
	}
	var edge [2]int32
	for k, f := range fields[l.skip:][:2] {
		if c := l.Parse(f.text, f.offset); c.Whole() >= 0 {
			f.text = strconv.Itoa(c.Whole())
		} else if f.text == "" || f.text[0] == '#' && !text.IsComment(f.text) || grid.IsNonFinite(f.text) && grid.IsDigits(fields[l.skip+1-k].text) || c.IsNumber() && !grid.IsDigits(f.text) {
			return l.Fail(f.offset, grid.Quote(f.text)+" is no vertex: expected a name, or a whole number that is not negative")
		}
		place, known := l.places[f.text]
		if !known {
			place = int32(len(l.names))
			l.places[f.text], l.names = place, append(l.names, fields[l.skip+k])
		}
		if len(l.names) > grid.MaxOrder {
			return l.Fail(f.offset, fmt.Sprintf("there are more vertices than the limit of %d", grid.MaxOrder))
		}
		edge[k] = place
	}
	l.edges = append(l.edges, edge)
	return nil
}

// id returns the number of a vertex, or −1 for a name or a very large number.
func (l *edgeList) id(f field) int { return l.Parse(f.text, 0).Whole() }

func (l *edgeList) isWord(f field) bool { return !l.Parse(f.text, 0).IsNumber() }

// readFirst takes the first line as a header, a size line or an edge. It returns the size, or −1.
func (l *edgeList) readFirst() (size int, err error) {
	first := plain(l.first)
	line := grid.Quote(strings.TrimSpace(firstLine(l.Text[strings.LastIndexByte(l.Text[:first[0].offset], '\n')+1:])))
	isNew := func(f field) bool { _, known := l.places[f.text]; return !known }
	strangers := !slices.ContainsFunc(first, func(f field) bool { return !l.isWord(f) || !isNew(f) })
	guessed := headerEnds(first) >= 0 || first[0].text == "" || strangers && (len(first) != l.width || !slices.ContainsFunc(l.names, l.isWord) || len(first) > 2)
	if l.Options.LabelsColumns() {
		return -1, nil
	} else if l.Options.GuessesLabels() && guessed && len(l.edges) > 0 {
		l.Note(line + " was taken for a header; if it is an edge, use --labels=none")
		return -1, nil
	}
	if isSize, err := l.isSizeLine(first); isSize || err != nil {
		size = l.id(first[0])
		if err == nil && size < 0 {
			err = l.Fail(first[0].offset, "expected an edge, or the number of vertices")
		}
		return size, err
	}
	// pandas heads the columns of a table without names with 0,1.
	numbered := len(first) > 1 && first[0].text == "0" && first[1].text == "1" && strings.ContainsAny(line, `,;\`) && !pairList().MatchString(l.Text[:first[1].offset])
	if l.Options.GuessesLabels() && (numbered || strangers) && len(l.edges) > 0 {
		l.Note(line + " was read as an edge; if it is a header, use --labels=columns")
	}
	if l.width == 0 {
		l.width = len(first)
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
	case len(l.edges) < 2 || count != len(l.edges) && count != len(distinct) || count == 0 || size < len(l.names) || size <= most-least:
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

// span returns the number from which the vertices count, and the highest. That is −1 if some have names.
func (l *edgeList) span() (least, most int) {
	least = 1
	for _, f := range l.names {
		id := l.id(f)
		if id < 0 {
			return 0, -1
		}
		least, most = min(least, id), max(most, id)
	}
	return least, most
}

// number gives each vertex its number, and builds the graph. A size that is not negative is the order.
func (l *edgeList) number(size int) error {
	least, most := l.span()
	numbers, order := make([]int, len(l.names)), most+1-least
	if most < 0 || order > grid.MaxOrder && size < 0 {
		order = len(l.names)
		l.compact(numbers)
	} else {
		for k, f := range l.names {
			numbers[k] = l.id(f) - least
		}
		if least == 0 {
			l.Note("the file numbers its vertices from 0; the output numbers them from 1")
		}
	}
	switch unlisted := order - len(l.names); {
	case size >= 0 && (size < order || size > grid.MaxOrder || size > order && l.Names != nil):
		return l.Fail(l.first[0].offset, fmt.Sprintf("there are to be %d vertices, but the edges have %d, and the limit is %d", size, order, grid.MaxOrder))
	case size >= 0:
		order = size
	case unlisted > 0:
		l.Note(fmt.Sprintf("%d of the numbers up to %d are in no edge, and were taken for isolated vertices", unlisted, most))
	}
	l.start(order)
	for _, e := range l.edges {
		l.join(numbers[e[0]], numbers[e[1]])
	}
	return nil
}

// compact numbers the vertices that are listed: numbers by size, and then names as they first appear.
func (l *edgeList) compact(numbers []int) {
	for _, f := range l.first[:min(len(l.first), 2)] {
		if k, known := l.places[f.text]; known {
			l.names[k].offset = min(l.names[k].offset, f.offset)
		}
	}
	words := 0
	rank := make([][2]int, len(l.names))
	for k, f := range l.names {
		rank[k] = [2]int{math.MaxInt, f.offset}
		if id := l.id(f); id >= 0 {
			rank[k] = [2]int{id, 0}
		} else if grid.IsDigits(f.text) {
			rank[k][0] = math.MaxInt/2 + len(f.text)
		} else {
			words++
		}
	}
	order := matrix.All(len(l.names))
	slices.SortFunc(order, func(a, b int) int { return slices.Compare(rank[a][:], rank[b][:]) })
	for number, k := range order {
		numbers[k], l.Names = number, append(l.Names, l.names[k].text)
	}
	if words == 0 {
		l.Note(fmt.Sprintf("the numbers of the vertices pass the limit of %d, so only the %d that are in edges were kept", grid.MaxOrder, len(order)))
	} else if words < len(order) {
		l.Note("some vertices are numbers and some, such as " + grid.Quote(l.Names[len(order)-1]) + ", are words: all were read as names")
	}
	if words > 0 {
		l.noteLookalikes()
	}
}

// noteLookalikes tells of two names that may be one, spelled in two ways.
func (b *builder) noteLookalikes() {
	seen := map[string]string{}
	for _, name := range b.Names {
		folded := strings.ToLower(strings.TrimRight(norm.NFKC.String(name), ". "))
		if other, found := seen[folded]; found {
			b.Note(grid.Quote(other) + " and " + grid.Quote(name) + " were read as two vertices")
			return
		}
		seen[folded] = name
	}
}
