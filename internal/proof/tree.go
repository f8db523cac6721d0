package proof

import (
	"math/big"
	"slices"
	"strconv"

	"copos/internal/matrix"
	"copos/internal/tableau"
)

// slot reads a member of C.
func (t *treeChecker) slot(n *tableau.Node) (int, bool) {
	p, ok := n.Slot(t.index(n.Matrix().Order()))
	return p, t.require(ok, "an index is not in C, or is repeated")
}

// positiveSlot reads a member j of C with S_jj > 0.
func (t *treeChecker) positiveSlot(n *tableau.Node) (int, bool) {
	p, ok := t.slot(n)
	return p, ok && t.require(n.SignS(p, p) > 0, "the pivot is not positive")
}

func (t *treeChecker) pivotStep(rule string, n *tableau.Node) {
	switch rule {
	case "drop":
		for t.more() {
			if p, ok := t.slot(n); ok && t.holds(n.Droppable(p), t.need, "drop") {
				n.Drop(p)
			}
		}
	case "close":
		if t.more() {
			r := slices.Index(n.Fixed(), t.index(n.Matrix().Order()))
			t.require(r >= 0 && n.RowCloses(r), "this is no row of T without a positive entry")
		} else {
			t.require(len(n.Live()) == 0, "C is not empty")
		}
		t.pop()
	case "pivot":
		if p, ok := t.positiveSlot(n); ok {
			child := new(tableau.Node)
			if last := len(t.spare) - 1; last >= 0 {
				child, t.spare = t.spare[last], t.spare[:last]
			}
			t.push(obligation{of: t.top().of, node: n.Pivot(p, child)})
			n.Drop(p)
		}
	case "separate":
		t.separate(n)
	case "cover":
		t.cover(n, t.need)
		t.pop()
	case "eliminate", "bisect", "graph":
		if t.require(len(n.Fixed()) == 0, "this rule needs an empty I") {
			t.replace(rule, n)
		}
	default:
		t.fail("unknown rule " + strconv.Quote(rule[:min(len(rule), 20)]))
	}
}

// slots reads distinct members of C, to the end of the line.
func (t *treeChecker) slots(n *tableau.Node) (slots []int) {
	seen := map[int]bool{}
	for t.more() {
		if p, ok := t.slot(n); ok && t.require(!seen[p], "an index is repeated") {
			slots, seen[p] = append(slots, p), true
		}
	}
	return slots
}

func (t *treeChecker) separate(n *tableau.Node) {
	part := t.slots(n)
	slices.Sort(part)
	t.require(len(part) > 0 && len(part) < len(n.Live()), "one side of the separation is empty")
	if t.require(n.Separates(part), "a negative entry of S joins the two sides") {
		t.push(obligation{of: t.top().of, node: n.Fork(part)})
		for _, p := range part {
			n.Drop(p)
		}
	}
}

// replace applies a rule that turns (∅, C) into a question on another object.
func (t *treeChecker) replace(rule string, n *tableau.Node) {
	free, order := newIndexSet(n.Matrix().Order(), n.Free()), len(n.Live())
	rank := func(p int, ok bool) (int, bool) { return slices.Index(n.Live(), p), ok }
	switch rule {
	case "eliminate":
		if j, ok := rank(t.positiveSlot(n)); ok {
			t.derive(order-1, func(a *matrix.Sym) *matrix.Sym { return a.Sub(free.list()).Eliminate(j) })
		}
	case "bisect":
		i, _ := rank(t.slot(n))
		if j, ok := rank(t.slot(n)); ok && t.require(i != j, "an index is repeated") {
			t.derive(order,
				func(a *matrix.Sym) *matrix.Sym { return a.Sub(free.list()).Bisect(i, j) },
				func(a *matrix.Sym) *matrix.Sym { return a.Sub(free.list()).Bisect(j, i) })
		}
	default:
		if vertices := t.slots(n); t.require(len(vertices) == order, "the list of vertices is not all of C") {
			t.pop()
			t.enterGraph(n.Matrix().Sub(n.Indices(vertices)))
		}
	}
}

func (c *checker) holds(got, need tableau.Strength, rule string) bool {
	if got == tableau.Fails {
		c.fail("the condition of the " + rule + " rule does not hold")
	}
	return c.require(got >= need, "the step does not prove strict copositivity")
}

// cover reads the N of a cover step, and checks it at n.
func (c *checker) cover(n *tableau.Node, need tableau.Strength) {
	word := c.word()
	if string(word) == "signs" {
		if c.require(len(n.Fixed()) == 0, "this rule needs an empty I") {
			c.holds(tableau.Signs(n.Matrix().Sub(n.Free())), need, "cover")
		}
		return
	}
	den := c.parse(word, new(big.Int))
	c.require(den.Sign() > 0, "the denominator is not positive")
	cover := new(tableau.Cover)
	for c.more() {
		i := c.index(n.Matrix().Order())
		_, free := n.Slot(i)
		c.require(free || slices.Contains(n.Fixed(), i), "an index is in neither I nor C")
		c.require(!slices.Contains(cover.Index, i), "an index is repeated")
		cover.Index, cover.Exp = append(cover.Index, i), append(cover.Exp, c.exponent())
	}
	cover.Values = c.triangle(len(cover.Index), 1, den)
	if !c.require(cover.Values.Nonnegative(), "N has a negative entry") || n.SurelyCovers(cover) {
		return
	}
	if c.fits(cover.Bytes(n.Matrix().Order())) {
		c.holds(n.ExactlyCovers(cover), need, "cover")
	}
}
