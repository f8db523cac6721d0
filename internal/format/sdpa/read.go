// Package sdpa reads and writes programs in SDPA's sparse format, exactly. docs/solve.md describes it.
package sdpa

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"copos/internal/format/grid"
	"copos/internal/format/source"
	"copos/internal/trusted/conic"
)

// commentMarks start a comment, and punctuation counts as white space.
const commentMarks, punctuation = "\"*#%", ",(){}[]"

// entryWords is the length of the line of an entry.
const entryWords = 5

type reader struct {
	rest  string
	line  int
	notes []string
}

// Read reads a program, plain or gzipped, and returns notes on it. A diagonal block becomes blocks of order 1.
func Read(data []byte) (*conic.Program, []string, error) {
	data, err := source.Gunzip(data, nil)
	if err != nil {
		return nil, nil, err
	}
	text, err := source.Decode(data)
	if err != nil {
		return nil, nil, err
	}
	r := &reader{rest: text}
	p, err := r.program()
	if err != nil {
		return nil, nil, fmt.Errorf("line %d: %w", max(r.line, 1), err)
	}
	return p, r.notes, nil
}

// next returns the words of the next line that has any, or nil at the end. In the
// header, a line ends before a word that starts with a letter, and before "=", ":" or "//".
func (r *reader) next(header bool) ([]string, error) {
	for r.rest != "" {
		var line string
		line, r.rest, _ = strings.Cut(r.rest, "\n")
		r.line++
		if section := strings.ToUpper(strings.TrimSpace(line)); section == "*INTEGER" || section == "*INTEGER*" || section == "*RANK1" {
			return nil, fmt.Errorf("the section %s asks for more than a linear program over the cone", section)
		}
		line = withoutComment(line)
		if header {
			for _, mark := range []string{"=", ":", "//"} {
				line, _, _ = strings.Cut(line, mark)
			}
		}
		words := strings.FieldsFunc(line, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(punctuation, c) })
		if k := slices.IndexFunc(words, isAnnotation); header && k > 0 {
			words = words[:k]
		}
		if len(words) > 0 {
			return words, nil
		}
	}
	return nil, nil
}

// withoutComment cuts a line at a comment mark that starts a word, unless a number follows it within the line.
func withoutComment(line string) string {
	k := strings.IndexAny(line, commentMarks)
	if k < 0 || k > 0 && !strings.ContainsRune(" \t"+punctuation, rune(line[k-1])) {
		return line
	}
	if _, err := grid.ParseNumber(strings.TrimSpace(line[k+1:])); err == nil && line[k] == '*' && strings.TrimSpace(line[:k]) != "" {
		return line // It is a product.
	}
	return line[:k]
}

func isAnnotation(word string) bool {
	return unicode.IsLetter([]rune(word)[0]) && !grid.IsNonFinite(word)
}

// numbers reads an item of the header, which may go on over several lines, and ends with one.
func (r *reader) numbers(count int, what string) (values []*big.Rat, err error) {

	for before := 0; len(values) < count; {
		words, err := r.next(true)
		switch {
		case err != nil:
			return nil, err
		case words == nil:
			return nil, fmt.Errorf("the input ends before %s: expected a program in SDPA's sparse format", what)
		case len(values)+len(words) > count && len(values) == 0:
			return nil, fmt.Errorf("expected %d for %s, and found %d numbers: is this SDPA's sparse format?", count, what, len(words))
		case len(values)+len(words) > count || before > 0 && before < entryWords && len(words) == entryWords:
			return nil, fmt.Errorf("expected %d numbers for %s, and the lines above have %d", count, what, len(values))
		case before > 0 && len(values)+len(words) == count && len(words) == entryWords && grid.IsDigits(strings.Join(words[:entryWords-1], "")):
			r.notes = append(r.notes, fmt.Sprintf("line %d looks like an entry, and was read as the end of %s", r.line, what))
		}
		for _, word := range words {
			v, err := grid.ParseNumber(word)
			if err != nil {
				return nil, fmt.Errorf("in %s, %w", what, err)
			}
			values = append(values, v)
		}
		before = len(words)
	}
	return values, nil
}

// whole returns v if it is a whole number from least to most.
func whole(v *big.Rat, least, most int, what string) (int, error) {
	if !v.IsInt() || v.Cmp(big.NewRat(int64(least), 1)) < 0 || v.Cmp(big.NewRat(int64(most), 1)) > 0 {
		return 0, fmt.Errorf("%s is %s, and must be a whole number from %d to %d", what, grid.Quote(v.RatString()), least, most)
	}
	return int(v.Num().Int64()), nil
}

// index is whole for a word.
func index(word string, least, most int, what string) (int, error) {
	if v, err := strconv.Atoi(word); err == nil && v >= least && v <= most {
		return v, nil
	}
	v, err := grid.ParseNumber(word)
	if err != nil {
		return 0, err
	}
	return whole(v, least, most, what)
}

func (r *reader) count(most int, what string) (int, error) {
	values, err := r.numbers(1, what)
	if err != nil {
		return 0, err
	}
	return whole(values[0], 1, most, what)
}

// A span is a block of the file. It starts at the block first of the program.
type span struct {
	first, size int
	diagonal    bool
}

// spans reads the sizes, and returns the orders of the program's blocks too.
func (r *reader) spans() (spans []span, orders []int, err error) {
	count, err := r.count(MaxRows, "the number of blocks")
	if err != nil {
		return nil, nil, err
	}
	sizes, err := r.numbers(count, "the sizes of the blocks")
	rows := 0
	for _, v := range sizes {
		size, err := whole(v, -MaxRows, MaxBlockOrder, "the size of a block")
		rows += max(size, -size)
		switch {
		case err != nil:
			return nil, nil, err
		case size == 0:
			return nil, nil, errors.New("a block has the size 0")
		case rows > MaxRows:
			return nil, nil, fmt.Errorf("the blocks have more than the limit of %d rows in all", MaxRows)
		}
		spans = append(spans, span{len(orders), max(size, -size), size < 0})
		orders = append(orders, slices.Repeat([]int{max(size, 1)}, max(-size, 1))...)
	}
	return spans, orders, err
}

func (r *reader) program() (*conic.Program, error) {
	variables, err := r.count(MaxVariables, "the number of variables")
	if err != nil {
		return nil, err
	}
	spans, orders, err := r.spans()
	if err != nil {
		return nil, err
	}
	p := new(conic.Program)
	p.Objective, err = r.numbers(variables, "the objective")
	if err != nil {
		return nil, err
	}
	entries, err := r.entries(variables, spans, len(orders))
	for k := 0; k < len(orders) && err == nil; k++ {
		var b conic.Block
		entries[k], err = r.distinct(entries[k])
		if err == nil {
			b, err = newBlock(orders[k], entries[k])
		}
		p.Blocks = append(p.Blocks, b)
	}
	return p, err
}

// entries reads the rest of the file, by the blocks of the program.
func (r *reader) entries(variables int, spans []span, blocks int) ([][]entry, error) {
	entries := make([][]entry, blocks)
	for count := 0; ; count++ {
		words, err := r.next(false)
		switch {
		case err != nil:
			return nil, err
		case words == nil && count == 0:
			return nil, errors.New("the input ends before the first entry of a matrix")
		case words == nil:
			return entries, nil
		}
		if len(words)%entryWords != 0 {
			return nil, fmt.Errorf("an entry has 5 numbers (matrix, block, row, column, value), and this line has %d words", len(words))
		}
		for one := range slices.Chunk(words, entryWords) {
			block, e, err := parseEntry(one, variables, spans)
			if err != nil {
				return nil, err
			}
			e.line = r.line
			entries[block] = append(entries[block], e)
		}
	}
}

func parseEntry(words []string, variables int, spans []span) (block int, e entry, err error) {
	k, errMatrix := index(words[0], 0, variables, "the number of the matrix")
	block, errBlock := index(words[1], 1, len(spans), "the number of the block")
	value, errValue := grid.ParseNumber(words[4])
	if err := cmp.Or(errMatrix, errBlock, errValue); err != nil {
		return 0, e, err
	}
	s := spans[block-1]
	i, errRow := index(words[2], 1, s.size, "the row")
	j, errColumn := index(words[3], 1, s.size, "the column")
	switch err := cmp.Or(errRow, errColumn); {
	case err != nil:
		return 0, e, err
	case s.diagonal && i != j:
		return 0, e, fmt.Errorf("block %d is diagonal, and the entry (%d, %d) is not", block, i, j)
	case s.diagonal:
		return s.first + i - 1, entry{k: k, value: value}, nil
	}
	return s.first, entry{k: k, i: max(i, j) - 1, j: min(i, j) - 1, value: value, upper: i < j}, nil
}

// distinct sorts the entries of a block. A place may be given twice only by its two sides, with one value.
// A zero before a value does not count: programs agree on that, whether they add up, overwrite or skip zeros.
func (r *reader) distinct(entries []entry) ([]entry, error) {
	const mirrored = "some entries are given on both sides of the diagonal, with one value, and count once"
	slices.SortStableFunc(entries, compare)
	kept := entries[:0]
	for k, e := range entries {
		if e.value.Sign() != 0 || k+1 == len(entries) || compare(e, entries[k+1]) != 0 || e.upper != entries[k+1].upper || len(kept) > 0 && compare(e, kept[len(kept)-1]) == 0 {
			kept = append(kept, e)
		}
	}
	entries = kept
	for k := 1; k < len(entries); k++ {
		e, f := entries[k-1], entries[k]
		switch {
		case compare(e, f) != 0:
		case e.upper == f.upper || e.value.Cmp(f.value) != 0 || k > 1 && compare(entries[k-2], f) == 0:
			r.line = f.line
			return nil, fmt.Errorf("this place of the matrix already has a value, from line %d", e.line)
		case !slices.Contains(r.notes, mirrored):
			r.notes = append(r.notes, mirrored)
		}
	}
	return slices.CompactFunc(entries, func(e, f entry) bool { return compare(e, f) == 0 }), nil
}
