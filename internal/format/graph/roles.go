package graph

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"copos/internal/format/grid"
)

var (
	sourceName = grid.Lazy(`(?i)^(?:from|source|src|start|origin|tail)(?:[ _.]?(?:id|node|nodeid|vertex|name|label))?$`)
	targetName = grid.Lazy(`(?i)^(?:to|target|dst|dest|destination|end|head)(?:[ _.]?(?:id|node|nodeid|vertex|name|label))?$`)
	endName    = grid.Lazy(`(?i)^(?:node|vertex|id)[ _.]?[12ab]$`)
	// otherName matches the names of columns that hold no vertices.
	otherName = grid.Lazy(`(?i)^(?:|weights?|w|wt|value|cost|length|dist|distance|capacity|count|score|key|type|label|relation|interaction|colou?r|time|timestamp|date|year|` +
		`id|index|edge|edge[ _.]?id|unnamed: \d+)$`)
	// usualPairs are the names that two ends have where they have no role in them.
	usualPairs = []string{"u v", "i j", "a b", "x y", "s t", "row col", "row column", "0 1", "[,1] [,2]"}
)

func places(header []field, matches func(string) bool) (found []int) {
	for k, f := range header {
		if matches(f.text) {
			found = append(found, k)
		}
	}
	return found
}

// namedEnds returns the columns whose names say that they are the ends of edges.
func namedEnds(header []field) (ends [2]int, found bool) {
	sources, targets := places(header, sourceName().MatchString), places(header, targetName().MatchString)
	if len(sources) > 0 && len(targets) > 0 {
		// "source" outranks "start", which may be a time.
		weak := func(k int) bool { return slices.Contains([]string{"start", "end"}, strings.ToLower(header[k].text)) }
		if len(sources) > 1 && len(targets) > 1 {
			sources, targets = slices.DeleteFunc(sources, weak), slices.DeleteFunc(targets, weak)
		}
		return [2]int{append(sources, 0)[0], append(targets, 0)[0]}, len(sources) == 1 && len(targets) == 1
	}
	if both := places(header, endName().MatchString); len(both) == 2 {
		return [2]int(both), true
	}
	return ends, false
}

// likelyEnds returns the two columns of a header that no name excludes, or else that are named as a pair.
func likelyEnds(header []field) (ends [2]int, found bool) {
	if ends, found = namedEnds(header); found {
		return ends, true
	}
	open := places(header, func(name string) bool { return !otherName().MatchString(name) })
	if len(header) == 2 {
		open = []int{0, 1}
	}
	if len(open) == 2 {
		return [2]int(open), true
	}
	for k := 1; k < len(open); k++ {
		if isPair(header[open[k-1]].text, header[open[k]].text) {
			return [2]int{open[k-1], open[k]}, true
		}
	}
	return ends, false
}

// isPair reports whether two names are those that the ends of an edge often have.
func isPair(a, b string) bool {
	a, b = strings.ToLower(a), strings.ToLower(b)
	twins := len(a) > 1 && len(a) == len(b) && a[:len(a)-1] == b[:len(b)-1] && slices.Contains([]string{"12", "01", "ab"}, a[len(a)-1:]+b[len(b)-1:])
	prefixed := strings.HasPrefix(a, "from") && strings.HasPrefix(b, "to") || strings.HasPrefix(a, "source") && strings.HasPrefix(b, "target")
	return twins || prefixed || slices.Contains(usualPairs, a+" "+b)
}

// sameStyle reports whether two names are single letters, or differ only in their numbers.
func sameStyle(a, b string) bool {
	const digits = "0123456789"
	return len(a) == 1 && len(b) == 1 || len(a) > 1 && strings.TrimRight(a[:len(a)-1], digits) == strings.TrimRight(b[:len(b)-1], digits)
}

// chosenEnds returns the columns that --columns names, or numbers from 1. skip is the number of columns before the header's.
func chosenEnds(columns []string, header []field, skip, width int) (ends [2]int, err error) {
	for k, column := range columns {
		ends[k] = slices.IndexFunc(header, func(f field) bool { return f.text == column })
		if number, err := strconv.Atoi(column); err == nil {
			ends[k] = number - 1
		} else if ends[k] >= 0 {
			ends[k] += skip
		}
		if ends[k] < 0 || ends[k] >= width {
			return ends, fmt.Errorf("--columns: there is no column %s: give names from the first line, or numbers from 1 to %d", grid.Quote(column), width)
		}
	}
	if ends[0] == ends[1] {
		return ends, fmt.Errorf("--columns: both are column %d", ends[0]+1)
	}
	return ends, nil
}
