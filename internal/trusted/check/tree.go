package check

import (
	"math/big"
	"slices"
	"strconv"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const notInC, notPositive = "an index is not in C, or is repeated", "the pivot is not positive"

// slot reads a member of C.
func (t *treeChecker) slot(n *tableau.Node) (int, bool) {
	p, ok := n.Slot(t.index(n.Matrix().Order()))
	return p, t.require(ok, notInC)
}

// positiveSlot reads a member j of C with S_jj > 0.
func (t *treeChecker) positiveSlot(n *tableau.Node) (int, bool) {
	p, ok := t.slot(n)
	return p, ok && t.require(n.SignS(p, p) > 0, notPositive)
}

// tieredStep checks a step on a pivot node. It tries the first tier where that is at hand or pays.
func (t *treeChecker) tieredStep(rule string, n *tableau.Tiered) {
	switch rule {
	case "branch":
		if t.needsVersion(2) {
			t.branch(n, false)
		}
	case "cut":
		for t.needsVersion(2) && t.more() {
			t.branch(n, true)
		}
	case "drop":
		for t.more() {
			t.drop(n, t.index(n.Matrix().Order()))
		}
	case "close":
		t.close(n)
		t.pop()
	default:
		t.pivotStep(rule, n.Exact())
	}
}

func (t *treeChecker) drop(n *tableau.Tiered, i int) {
	if n.OnQuick() {
		if p, ok := n.Quick().Slot(i); ok && n.Quick().RowPositive(p) {
			n.Quick().Drop(p)
			return
		}
	}
	exact := n.Exact()
	if p, ok := exact.Slot(i); t.require(ok, notInC) && t.holds(exact.Droppable(p), t.need, "drop") {
		exact.Drop(p)
	}
}

func (t *treeChecker) close(n *tableau.Tiered) {
	if !t.more() {
		t.require(n.Size() == 0, "C is not empty")
		return
	}
	r := slices.Index(n.Fixed(), t.index(n.Matrix().Order()))
	plain := r >= 0 && n.OnQuick() && n.Quick().Positive(r).Common(n.Quick().Live()) == 0
	t.require(plain || r >= 0 && n.Exact().RowCloses(r), "this is no row of T without a positive entry")
}

// branch reads j, and takes it out of C. Its child (I + j, C − j), less all that
// case (a) of the drop rule takes, must close at once, or else becomes the current node.
func (t *treeChecker) branch(n *tableau.Tiered, closes bool) {
	j := t.index(n.Matrix().Order())
	for again := true; again; again = n.Sharpen() {
		p, ok := n.Quick().Slot(j)
		if !t.require(ok, notInC) {
			return
		}
		child := n.Sift(p)
		if child == nil {
			continue
		}
		if !closes {
			child.Complete()
			n.Quick().Drop(p)
			t.push(obligation{of: t.top().of, node: child})
			return
		}
		closed := child.ClosingRow() >= 0
		child.Release()
		if closed {
			n.Quick().Drop(p)
			return
		}
	}
	t.branchExactly(n, j, closes)
}

func (t *treeChecker) branchExactly(n *tableau.Tiered, j int, closes bool) {
	p, _ := n.Exact().Slot(j)
	if !t.require(n.Exact().SignS(p, p) > 0, notPositive) {
		return
	}
	t.push(obligation{of: t.top().of, node: n.Pivot(p)})
	n.Exact().Drop(p)
	child := t.top().node.Exact()
	for _, k := range slices.Clone(child.Live()) {
		if child.Blocked(k) {
			child.Drop(k)
		}
	}
	if closes {
		t.require(slices.ContainsFunc(matrix.All(len(child.Fixed())), child.RowCloses), "the child of a cut does not close")
		t.pop()
	}
}

// pivotStep checks a step that needs the balls of the current node.
func (t *treeChecker) pivotStep(rule string, n *tableau.Node) {
	switch rule {
	case "pivot":
		if p, ok := t.positiveSlot(n); ok {
			t.push(obligation{of: t.top().of, node: t.top().node.Pivot(p)})
			n.Drop(p)
		}
	case "zero":
		if p, ok := t.slot(n); ok && t.reach(t.lists(t.top().of), append(slices.Clip(n.Fixed()), n.Index(p))) {
			n.Drop(p)
		}
	case "separate":
		t.separate(n)
	case "cover":
		t.cover(n, t.need)
		t.pop()
	case "eliminate", "bisect", "shrink", "lower", "merge", "peel", "graph":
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
		t.push(obligation{of: t.top().of, node: t.top().node.Fork(part)})
		for _, p := range part {
			n.Drop(p)
		}
	}
}

// replace applies a rule that turns (∅, C) into a question on another object.
func (t *treeChecker) replace(rule string, n *tableau.Node) {
	free, order := tableau.NewSet(n.Matrix().Order(), n.Free()), len(n.Live())
	rank := func(p int, ok bool) (int, bool) { return slices.Index(n.Live(), p), ok }
	switch rule {
	case "eliminate":
		if j, ok := rank(t.positiveSlot(n)); ok {
			t.derive(order-1, func(a *matrix.Sym) *matrix.Sym { return a.Sub(slices.Collect(free.All)).Eliminate(j) })
		}
	case "bisect":
		i, _ := rank(t.slot(n))
		if j, ok := rank(t.slot(n)); ok && t.require(i != j, "an index is repeated") {
			t.derive(order,
				func(a *matrix.Sym) *matrix.Sym { return a.Sub(slices.Collect(free.All)).Bisect(i, j) },
				func(a *matrix.Sym) *matrix.Sym { return a.Sub(slices.Collect(free.All)).Bisect(j, i) })
		}
	case "shrink":
		factor := t.rational()
		t.require(factor.Sign() > 0 && factor.Cmp(big.NewRat(1, 1)) <= 0, "the factor is not above 0 and at most 1")
		t.require(!slices.ContainsFunc(n.Live(), func(p int) bool { return n.SignS(p, p) < 0 }), "a diagonal entry is negative")
		if t.needsVersion(2) && t.fits(factor.Denom().BitLen()*order*order/16) {
			t.derive(order, func(a *matrix.Sym) *matrix.Sym { return a.Sub(slices.Collect(free.All)).Shrink(factor) })
		}
	case "lower":
		unit, w, used := t.rational(), matrix.NewVector(2*order), 0
		for _, v := range w {
			t.integer(v, &used)
		}
		longest := slices.MaxFunc(append(w, new(big.Int)), (*big.Int).CmpAbs).BitLen()
		if t.needsVersion(3) && t.require(unit.Sign() > 0, "the unit is not positive") && t.fits((unit.Denom().BitLen()+2*longest)*order*order/16) {
			t.derive(order, func(a *matrix.Sym) *matrix.Sym {
				return a.Sub(slices.Collect(free.All)).Lower(unit, w[:order], w[order:])
			})
		}
	case "merge":
		p, _ := t.slot(n)
		if q, ok := t.slot(n); ok && t.needsVersion(4) && t.require(p != q, "an index is repeated") {
			t.require(tableau.Outweighs(n.Matrix(), n.Free(), n.Index(p), n.Index(q)), "the first row is not above a positive multiple of the second")
			rest := slices.DeleteFunc(n.Free(), func(i int) bool { return i == n.Index(p) })
			t.derive(order-1, func(a *matrix.Sym) *matrix.Sym { return a.Sub(rest).Primitive() })
		}
	case "peel":
		t.peel(n)
	default:
		if vertices := t.slots(n); t.require(len(vertices) == order, "the list of vertices is not all of C") {
			labels := n.Indices(vertices)
			m := n.Matrix().Sub(labels)
			if !t.lists(t.top().of) || order < n.Matrix().Order() {
				labels = nil
			}
			t.pop()
			t.enterGraph(m, labels)
		}
	}
}

// peel reads a denominator, some members of C and a matrix on those, which is the child.
func (t *treeChecker) peel(n *tableau.Node) {
	den, kept := t.positive(), n.Indices(t.slots(n))
	if !t.needsVersion(4) || !t.require(len(kept) > 0 && slices.IsSorted(kept), "there are no indices, or they do not increase") {
		return
	}
	part := &tableau.Cover{Index: kept, Exp: make([]int, len(kept)), Values: t.triangle(len(kept), 0, den)}
	if t.err == nil && t.fits(part.Bytes(n.Matrix().Order())) && t.holds(n.Leaves(part), t.need, "peel") {
		t.pop()
		t.pushMatrix(part.Values.Primitive())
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
	cover := c.readCover(word, n.Matrix().Order(), func(i int) bool {
		_, free := n.Slot(i)
		return free || slices.Contains(n.Fixed(), i)
	})
	if !c.require(cover.Values.Nonnegative(), "N has a negative entry") || n.SurelyCovers(cover) {
		return
	}
	if !c.fits(cover.Bytes(n.Matrix().Order())) {
		return
	}
	if len(n.Fixed()) == 0 || n.Leaves(cover) < need {
		c.holds(n.ExactlyCovers(cover), need, "cover")
	}
}

// readCover reads N, from its denominator on. Its indices are below order, and allowed.
func (c *checker) readCover(word []byte, order int, allowed func(int) bool) *tableau.Cover {
	den := c.parse(word, new(big.Int))
	c.require(den.Sign() > 0, "the denominator is not positive")
	cover := new(tableau.Cover)
	for c.more() {
		i := c.index(order)
		c.require(allowed(i), "an index is in neither I nor C")
		c.require(!slices.Contains(cover.Index, i), "an index is repeated")
		cover.Index, cover.Exp = append(cover.Index, i), append(cover.Exp, c.exponent())
	}
	cover.Values = c.triangle(len(cover.Index), 1, den)
	return cover
}
