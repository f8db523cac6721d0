package graph

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"copos/internal/format/grid"
	"copos/internal/trusted/matrix"
)

// A roster collects edges whose vertices are known by their names or numbers alone.
type roster struct {
	*builder
	// names holds each vertex as it first appears, and edges their places there.
	names  []field
	places map[string]int32
	edges  [][2]int32
}

func newRoster(b *builder) *roster { return &roster{builder: b, places: map[string]int32{}} }

// id returns the number of a vertex, or −1 for a name or a very large number.
func (b *builder) id(f field) int { return b.cell(f).Whole() }

func (b *builder) isWord(f field) bool { return !b.cell(f).IsNumber() }

func (b *builder) cell(f field) grid.Cell {
	if f.text == "" || !strings.Contains("0123456789+-.", f.text[:1]) {
		return grid.Cell{Kind: grid.Word}
	}
	return b.Parse(f.text, f.offset)
}

// syntax matches what belongs to another notation of graphs, and so is no part of a bare name.
var syntax = grid.Lazy(`:$|--|->|<-|[→↔]|^[^(]*\)|\([^)]*$|^[^\[]*\]|\[[^\]]*$|[{}]`)

// isName reports whether a word can be a vertex beside the other end.
func (l *roster) isName(f, other field) bool {
	if f.quoted {
		return f.text != ""
	}
	missing := grid.IsNonFinite(f.text) && (other.quoted || !l.isWord(other))
	meaningful := strings.ContainsFunc(f.text, func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsNumber(r) || r > unicode.MaxLatin1 && unicode.IsSymbol(r)
	})
	return meaningful && !missing && !grid.IsErrorValue(f.text) && (!strings.ContainsAny(f.text, ":-<()[]{}→↔") || !syntax().MatchString(f.text))
}

func (l *roster) addEdge(u, v field) error {
	var edge [2]int32
	for k, f := range []field{u, v} {
		key := f.text
		switch c := l.cell(f); {
		case c.Whole() >= 0:
			if c.Flags != 0 || c.Exp != 0 || !grid.IsDigits(key) || key[0] == '0' {
				key = strconv.Itoa(c.Whole())
			}
		case c.IsNumber() && !grid.IsDigits(key), !c.IsNumber() && (!l.isName(f, []field{v, u}[k]) || isDrawn(f)):
			return l.Fail(f.offset, grid.Quote(f.text)+" is no vertex: expected one edge a line, as two names or whole numbers that are not negative")
		}
		place, known := l.places[key]
		if !known {
			place = int32(len(l.names))
			l.places[key], l.names = place, append(l.names, f)
		}
		first := &l.names[place]
		first.offset = min(first.offset, f.offset)
		if first.text != f.text && grid.IsDigits(first.text+f.text) {
			return l.Fail(f.offset, grid.Quote(first.text)+" and "+grid.Quote(f.text)+" may be one vertex or two: spell them alike, or put a letter before each")
		} else if len(l.names) > grid.MaxOrder {
			return l.Fail(f.offset, tooMany)
		}
		edge[k] = place
	}
	l.edges = append(l.edges, edge)
	return nil
}

// span returns the number from which the vertices count, and the highest. That is −1 if some have names.
func (l *roster) span() (least, most int) {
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

// number gives each vertex its number, and builds the graph. A size that is not negative is the order, as given at sizeOffset.
func (l *roster) number(size, sizeOffset int) error {
	least, most := l.span()
	numbers, order := make([]int, len(l.names)), most+1-least
	if most < 0 || order > grid.MaxOrder && size < 0 {
		order = len(l.names)
		l.compact(numbers)
	} else {
		for k, f := range l.names {
			numbers[k] = l.id(f) - least
		}
		l.fromZero = least == 0
		if l.fromZero {
			l.Note("the file numbers its vertices from 0; the output numbers them from 1")
		}
	}
	switch unlisted := order - len(l.names); {
	case size >= 0 && (size < order || size > grid.MaxOrder || size > order && l.Names != nil):
		return l.Fail(sizeOffset, fmt.Sprintf("there are to be %d vertices, but the edges have %d, and the limit is %d", size, order, grid.MaxOrder))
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
func (l *roster) compact(numbers []int) {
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

// isDrawn reports whether a field has the characters with which a tree is drawn.
func isDrawn(f field) bool {
	return !f.quoted && strings.ContainsFunc(f.text, func(r rune) bool { return '─' <= r && r <= '╿' })
}
