package proof

import (
	"math/big"
	"slices"
	"strconv"

	"copos/internal/matrix"
	"copos/internal/tableau"
)

// An obligation is a node that is yet to be proved: a pivot node, which has no
// tableau while it is put off, or a graph node.
type obligation struct {
	node        *tableau.Node
	a           *matrix.Sym
	fixed, free []int
	graph       graphNode
	bytes       int // what it holds of the checker's room
}

// treeChecker walks a tree in prefix order. The top of the stack is the current node.
type treeChecker struct {
	*checker
	need  tableau.Strength
	stack []obligation
	later map[string]obligation
	spare []*tableau.Node
	// left and open are the workspaces of colourable.
	left, open []uint64
}

// tree checks blocks of steps up to the word "end".
func (c *checker) tree(need tableau.Strength) {
	t := &treeChecker{checker: c, need: need, later: map[string]obligation{RootName: {a: c.a, free: matrix.All(c.a.Order())}}}
	for c.endLine(); c.err == nil; c.endLine() {
		switch rule := string(c.word()); {
		case rule == "end":
			c.require(len(t.stack)+len(t.later) == 0, "a branch is missing")
			return
		case rule == "node":
			t.resume(string(c.word()))
		case len(t.stack) == 0:
			c.fail("expected \"node\" or \"end\"")
		case rule == "later":
			t.putOff(string(c.word()))
		case t.top().node == nil:
			t.graphStep(rule)
		default:
			t.pivotStep(rule, t.top().node)
		}
	}
}

func (t *treeChecker) top() *obligation { return &t.stack[len(t.stack)-1] }

// overhead bounds the bytes of an obligation, apart from its numbers.
const overhead = 512

func (t *treeChecker) charge(o *obligation, bytes int) {
	o.bytes += overhead + bytes
	t.room -= overhead + bytes
	t.require(t.room >= 0, tooLarge)
}

func (t *treeChecker) push(o obligation, bytes int) {
	t.charge(&o, bytes)
	t.stack = append(t.stack, o)
}

func (t *treeChecker) pop() {
	o := t.top()
	if t.room += o.bytes; o.node != nil && len(o.node.Fixed()) > 0 {
		t.spare = append(t.spare[:min(len(t.spare), t.a.Order())], o.node)
	}
	t.stack = t.stack[:len(t.stack)-1]
}

// pushRoot makes all of m the current node.
func (t *treeChecker) pushRoot(m *matrix.Sym) {
	const tableauBytes = 4 // per byte of m
	t.push(obligation{node: tableau.Root(m, matrix.All(m.Order()))}, tableauBytes*m.Bytes())
}

func (t *treeChecker) putOff(name string) {
	o := *t.top()
	t.top().bytes = 0
	if o.node != nil {
		o = obligation{a: o.node.Matrix(), fixed: slices.Clone(o.node.Fixed()), free: o.node.Free(), bytes: o.bytes}
	}
	t.pop()
	_, taken := t.later[name]
	t.require(!taken, "two open nodes have the same name")
	t.charge(&o, len(name)+8*(len(o.fixed)+len(o.free)))
	t.later[name] = o
}

func (t *treeChecker) resume(name string) {
	o, ok := t.later[name]
	t.require(len(t.stack) == 0, "a branch is missing")
	if t.require(ok, "no open node has this name") {
		delete(t.later, name)
		if o.a != nil {
			o.node = tableau.Restore(o.a, o.fixed, o.free)
		}
		t.push(o, 0)
	}
}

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
			t.push(obligation{node: n.Pivot(p, child)}, 0)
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
		t.push(obligation{node: n.Fork(part)}, 0)
		for _, p := range part {
			n.Drop(p)
		}
	}
}

// replace applies a rule that turns (∅, C) into a question on another object.
func (t *treeChecker) replace(rule string, n *tableau.Node) {
	m := n.Matrix().Sub(n.Free())
	rank := func(p int, ok bool) (int, bool) { return slices.Index(n.Live(), p), ok }
	switch rule {
	case "eliminate":
		if j, ok := rank(t.positiveSlot(n)); ok {
			t.pop()
			t.pushRoot(m.Eliminate(j))
		}
	case "bisect":
		i, _ := rank(t.slot(n))
		if j, ok := rank(t.slot(n)); ok && t.require(i != j, "an index is repeated") {
			t.pop()
			t.pushRoot(m.Bisect(j, i))
			t.pushRoot(m.Bisect(i, j))
		}
	default:
		if order := t.slots(n); t.require(len(order) == m.Order(), "the list of vertices is not all of C") {
			t.pop()
			t.enterGraph(n.Matrix().Sub(n.Indices(order)))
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
		cover.Index, cover.Exp = append(cover.Index, i), append(cover.Exp, c.bounded(c.word(), -c.scale, c.scale, "an exponent"))
	}
	cover.Values = c.triangle(len(cover.Index), 1, den, c.room)
	if !c.require(cover.Values.Nonnegative(), "N has a negative entry") || n.SurelyCovers(cover) {
		return
	}
	if c.require(cover.Bytes(n.Matrix().Order()) < c.room, tooLarge) {
		c.holds(n.ExactlyCovers(cover), need, "cover")
	}
}
