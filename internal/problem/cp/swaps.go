package cp

import (
	"cmp"
	"math"
	"slices"

	"copos/internal/trusted/matrix"
)

// off is the level of a word that has no index of a group.
const off = -1

// A swap is a signed sum of a few words that changes the entries at its places by 1 in all, and none of those of earlier swaps.
// In their order, the swaps of a block therefore take up any small error of a sum of words, exactly.
type swap struct {
	places      [][2]int
	plus, minus [][]int
}

// A layout divides the indices into groups, of which a word has one level each. The groups are
// the attributes of one-hot data, and last. Any other index is a group with off.
type layout struct {
	*generation
	groups [][]int
}

// newLayout reads the groups off the kernel. It returns nil unless they explain all of it.
func (g *generation) newLayout() *layout {
	const same = 1e-7
	alike := func(i, j int) bool {
		for k := range g.n {
			if math.Abs(g.across.At(i, k)*g.scale[i]-g.across.At(j, k)*g.scale[j]) > same*g.scale[i] {
				return false
			}
		}
		return true
	}
	var free, groups [][]int
	for i := range g.n {
		if g.across.At(i, i) < same {
			free = append(free, []int{off, i})
		} else if k := slices.IndexFunc(groups, func(group []int) bool { return alike(i, group[0]) }); k >= 0 {
			groups[k] = append(groups[k], i)
		} else {
			groups = append(groups, []int{i})
		}
	}
	if g.rank() != g.n-max(len(groups)-1, 0) {
		return nil
	}
	for _, group := range groups {
		slices.SortStableFunc(group, func(i, j int) int { return cmp.Compare(len(g.apartFrom[i]), len(g.apartFrom[j])) })
		if slices.ContainsFunc(group, func(i int) bool {
			return slices.ContainsFunc(group, func(j int) bool { return i != j && g.a.Sign(i, j) != 0 })
		}) {
			return nil
		}
	}
	return &layout{g, append(free, groups...)}
}

// holds reports whether a word in the range has a level of each group. It may have none instead.
func (l *layout) holds(word []int) bool {
	return slices.ContainsFunc(l.groups[len(l.groups)-1], func(i int) bool { return i == off || word[i] > 0 })
}

func (l *layout) joins(i, j int) bool { return i == off || j == off || l.a.Sign(i, j) > 0 }

// complete extends the word by a level of each of the groups, so that those join each other and all of beside.
func (l *layout) complete(word, groups, beside []int, tries *int) ([]int, bool) {
	if len(groups) == 0 {
		return word, true
	}
	for _, i := range l.groups[groups[0]] {
		clashes := func(j int) bool { return !l.joins(i, j) }
		if *tries <= 0 || slices.ContainsFunc(word, clashes) || slices.ContainsFunc(beside, clashes) {
			continue
		}
		if whole, ok := l.complete(with(word, i), groups[1:], beside, tries); ok {
			return whole, true
		}
		*tries--
	}
	return nil, false
}

// around returns a word on all groups but g and h that joins the given levels.
func (l *layout) around(g, h int, levels ...int) ([]int, bool) {
	tries := 200
	others := slices.DeleteFunc(matrix.All(len(l.groups)), func(k int) bool { return k == g || k == h || l.groups[k][0] == off })
	return l.complete(nil, others, levels, &tries)
}

// with returns the indices of the word and the levels, sorted.
func with(word []int, levels ...int) []int {
	longer := slices.DeleteFunc(slices.Concat(word, levels), func(i int) bool { return i == off })
	slices.Sort(longer)
	return longer
}

// swaps returns those for the number of rows, for the diagonal, and for the rest. It returns nil if the pattern is too thin.
func (l *layout) swaps() (list []swap) {
	if last := l.groups[len(l.groups)-1]; last[0] != off {
		word, ok := l.around(-1, -1)
		if !ok {
			return nil
		}
		total := swap{plus: [][]int{word}}
		for _, i := range last {
			total.places = append(total.places, [2]int{i, i})
		}
		list = append(list, total)
	}
	for g, group := range l.groups {
		for _, i := range group[1:] {
			rest, ok := l.around(g, g, i, group[0])
			if !ok {
				return nil
			}
			list = append(list, swap{[][2]int{{i, i}}, [][]int{with(rest, i)}, [][]int{with(rest, group[0])}})
		}
	}
	for h := range l.groups {
		for g := range h {
			cycles, ok := l.between(g, h)
			if !ok || l.stopped() {
				return nil
			}
			list = append(list, cycles...)
		}
	}
	return list
}

// between returns swaps for the entries between two groups. Once the diagonal is right, the errors there have zero sums
// in rows and columns. Cycles of four entries push them onto a spanning tree, where they must vanish.
func (l *layout) between(g, h int) (list []swap, ok bool) {
	reached, open := l.tree(g, h)
	for before := -1; len(open) > 0 && len(open) != before; {
		before = len(open)
		open = slices.DeleteFunc(open, func(place [2]int) bool {
			s, found := l.cycle(g, h, place, reached)
			if found {
				list, reached[place] = append(list, s), true
			}
			return found
		})
	}
	slices.Reverse(list)
	return list, len(open) == 0
}

// tree divides the positive entries between two groups into a spanning forest, which prefers first levels, and the rest.
func (l *layout) tree(g, h int) (forest map[[2]int]bool, rest [][2]int) {
	rows, columns := l.groups[g], l.groups[h]
	forest = map[[2]int]bool{}
	component := matrix.All(len(rows) + len(columns))
	for r, i := range rows {
		for c, j := range columns {
			from, to := component[r], component[len(rows)+c]
			if !l.joins(i, j) {
				continue
			} else if from == to {
				rest = append(rest, [2]int{i, j})
				continue
			}
			forest[[2]int{i, j}] = true
			for k := range component {
				if component[k] == from {
					component[k] = to
				}
			}
		}
	}
	return forest, rest
}

// cycle returns a swap for a place whose other three entries are reached.
func (l *layout) cycle(g, h int, place [2]int, reached map[[2]int]bool) (swap, bool) {
	i, j := place[0], place[1]
	for _, p := range l.groups[g] {
		for _, q := range l.groups[h] {
			if !reached[[2]int{p, q}] || !reached[[2]int{i, q}] || !reached[[2]int{p, j}] {
				continue
			}
			if rest, ok := l.around(g, h, i, j, p, q); ok {
				return swap{[][2]int{place}, [][]int{with(rest, i, j), with(rest, p, q)}, [][]int{with(rest, i, q), with(rest, p, j)}}, true
			}
		}
	}
	return swap{}, false
}
