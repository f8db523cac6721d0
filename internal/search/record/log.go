package record

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"copos/internal/propose/rational"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

// A Log collects steps of a tree as text. Indices start at 0 here and at 1 in
// the text. A nil Log discards its steps, at no cost.
type Log struct {
	text []byte
	// ends holds for each version the length of the text at which it first held a step that needs it, or 0.
	ends [check.Version + 1]int
	// cutEnd is the length of the text after its latest cut.
	cutEnd int
}

// Bytes returns the steps so far.
func (l *Log) Bytes() []byte {
	if l == nil {
		return nil
	}
	return l.text
}

// Truncate forgets all but the first n bytes.
func (l *Log) Truncate(n int) {
	if l == nil {
		return
	}
	l.text, l.cutEnd = l.text[:n], 0
	for version, end := range l.ends {
		if n < end {
			l.ends[version] = 0
		}
	}
}

// Version returns that of the certificate which the steps need.
func (l *Log) Version() int {
	for version := check.Version; l != nil && version > 1; version-- {
		if l.ends[version] > 0 {
			return version
		}
	}
	return 1
}

// needs says that the latest step, or one that is sure to follow, needs a version.
func (l *Log) needs(version int) {
	if l != nil && l.ends[version] == 0 {
		l.ends[version] = len(l.text)
	}
}

// Steps adds those of another log, which need the given version.
func (l *Log) Steps(text []byte, version int) {
	if l != nil {
		l.text = append(l.text, text...)
		l.needs(version)
	}
}

// Lower passes to a smaller matrix.
func (l *Log) Lower(unit *big.Rat, w, d matrix.Vector) {
	if l != nil {
		l.word("lower", unit.RatString()+" "+strings.Join(rational.Strings(slices.Concat(w, d)), " "))
		l.needs(3)
	}
}

// Peel passes to the matrix b on the given indices.
func (l *Log) Peel(index []int, b *matrix.Sym) {
	if l != nil {
		l.line("peel "+b.Den().String(), index...)
		l.triangle(b, 0)
		l.needs(4)
	}
}

// Merge passes to the matrix without i, whose row outweighs that of j.
func (l *Log) Merge(i, j int) {
	l.line("merge", i, j)
	l.needs(4)
}

// Repeat adds steps again that were forgotten. They need version 2.
func (l *Log) Repeat(steps []byte) { l.Steps(steps, 2) }

// Extend says that the latest step, or one that is sure to follow, needs version 2.
func (l *Log) Extend() { l.needs(2) }

// Branch is Pivot, and then drops from the first child all that case (a) allows.
func (l *Log) Branch(j int) {
	l.line("branch", j)
	l.Extend()
}

// Cut is Branch for a child that closes at once.
func (l *Log) Cut(j int) {
	if l == nil {
		return
	}
	if len(l.text) == l.cutEnd {
		l.text = l.text[:l.cutEnd-1]
		l.line("", j)
	} else {
		l.line("cut", j)
	}
	l.cutEnd = len(l.text)
	l.Extend()
}

func (l *Log) line(rule string, indices ...int) {
	if l != nil {
		l.text = append(l.text, rule...)
		l.indices(indices)
		l.text = append(l.text, '\n')
	}
}

func (l *Log) indices(indices []int) {
	for _, i := range indices {
		l.text = strconv.AppendInt(append(l.text, ' '), int64(i+1), 10)
	}
}

func (l *Log) word(rule, word string) {
	if l != nil {
		l.text = append(append(append(append(l.text, rule...), ' '), word...), '\n')
	}
}

// triangle writes the numerators of m a row a line, leaving out skip diagonals.
func (l *Log) triangle(m *matrix.Sym, skip int) {
	var scratch big.Int
	for i := skip; i < m.Order(); i++ {
		for j := 0; j <= i-skip; j++ {
			if small := m.Small(); small != nil {
				l.text = strconv.AppendInt(l.text, small[matrix.Packed(i, j)], 10)
			} else {
				l.text = m.Num(i, j, &scratch).Append(l.text, 10)
			}
			l.text = append(l.text, ' ')
		}
		l.text[len(l.text)-1] = '\n'
	}
}

// terms writes a sum of terms, each times the factor.
func (l *Log) terms(terms []matrix.Term, factor *big.Int) {
	l.word("terms", strconv.Itoa(len(terms)))
	for _, t := range terms {
		t.Weight = new(big.Rat).Mul(t.Weight, new(big.Rat).SetInt(factor))
		l.term(t)
	}
}

func (l *Log) term(t matrix.Term) {
	l.text = append(l.text, t.Weight.RatString()...)
	l.entries(t)
}

// zeros writes the list of that claim.
func (l *Log) zeros(zeros []matrix.Term) {
	l.word("zeros", strconv.Itoa(len(zeros)))
	for _, z := range zeros {
		start := len(l.text)
		l.entries(z)
		l.text = slices.Delete(l.text, start, start+1)
	}
}

// entries writes those of a term, each after a space, and ends the line.
func (l *Log) entries(t matrix.Term) {
	for k, i := range t.Index {
		l.indices([]int{i})
		l.text = t.Values[k].Append(append(l.text, ' '), 10)
	}
	l.text = append(l.text, '\n')
}

func (l *Log) fractions(word string, values []*big.Rat) {
	l.word(word, strings.Join(rational.RatStrings(values), " "))
}

// Node takes up the node that Later put off under this name.
func (l *Log) Node(name string) { l.word("node", name) }

// Later puts off the current node.
func (l *Log) Later(name string) { l.word("later", name) }

// Drop removes indices from C, one after the other.
func (l *Log) Drop(indices ...int) {
	if len(indices) > 0 {
		l.line("drop", indices...)
	}
}

// Close closes a node whose C is empty, or a graph node by its colouring.
func (l *Log) Close() { l.line("close") }

// Row closes a node by the row of T that belongs to index i.
func (l *Log) Row(i int) { l.line("close", i) }

// Pivot branches into (I + j, C − j) and then (I, C − j).
func (l *Log) Pivot(j int) { l.line("pivot", j) }

// Zero removes j from C, or from the candidates, where it completes the support of a listed zero.
func (l *Log) Zero(j int) { l.line("zero", j) }

// Separate branches into the given part of C and then the rest.
func (l *Log) Separate(part []int) { l.line("separate", part...) }

// Eliminate passes to the Schur complement of entry (j, j).
func (l *Log) Eliminate(j int) { l.line("eliminate", j) }

// Shrink passes to the matrix with its diagonal times the factor.
func (l *Log) Shrink(factor *big.Rat) {
	l.word("shrink", factor.RatString())
	l.Extend()
}

// Bisect branches into the half without vertex i and then the half without j.
func (l *Log) Bisect(i, j int) { l.line("bisect", i, j) }

// Signs closes a node by the cover N(A), its positive off-diagonal entries.
func (l *Log) Signs() { l.word("cover", "signs") }

// Cover closes a node by c, whose diagonal must be zero.
func (l *Log) Cover(c *tableau.Cover) {
	if l == nil {
		return
	}
	l.text = c.Values.Den().Append(append(l.text, "cover "...), 10)
	for k, i := range c.Index {
		l.text = fmt.Appendf(l.text, " %d %d", i+1, c.Exp[k])
	}
	l.text = append(l.text, '\n')
	l.triangle(c.Values, 1)
}

// Graph turns the current node into a clique question. It lists all of C, and
// later steps name a vertex by its place in the list.
func (l *Log) Graph(order []int) { l.line("graph", order...) }

// Cone closes a graph node by a cover of the matrix that bounds its cliques by k.
func (l *Log) Cone(k int, c *tableau.Cover) {
	l.word("cone", strconv.Itoa(k))
	l.Cover(c)
	l.Extend()
}
