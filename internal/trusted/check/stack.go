package check

import (
	"slices"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/polynomial"
	"copos/internal/trusted/tableau"
)

// An obligation is a node that is yet to be proved.
type obligation struct {
	// A pivot node is of a matrix. Until it is taken up, and while it is put off,
	// it has no tableau, but its I and C.
	of    *derived
	node  *tableau.Tiered
	fixed []int
	free  tableau.Set
	// A graph node has only this.
	graph graphNode
	// A node of a polyhedral cone has only these.
	cone *polyhedral.Node
	form *matrix.Sym
	// A node of a program has only this.
	region *regionNode
	// A node of a polynomial has only this.
	higher *polynomial.Form
	// held counts the bytes that its ancestors have left in its care.
	held int
}

func (o *obligation) bytes() int {
	return nodeBytes + o.held + 8*(len(o.fixed)+len(o.free)+len(o.graph.candidates)+len(o.graph.chosen))
}

// treeChecker walks a tree in prefix order. The top of the stack is the current
// node. This file keeps the nodes, and tree.go and graph.go hold the rules.
type treeChecker struct {
	*checker
	need  tableau.Strength
	stack []obligation
	later map[string]obligation
	space tableau.Workspace
	// colouring is the workspace of colourable.
	colouring tableau.Colouring
}

// tree checks that a has no bad vector.
func (c *checker) tree(a *matrix.Sym, need tableau.Strength) { c.walk(orthantRoot(a), need) }

func orthantRoot(a *matrix.Sym) obligation {
	return obligation{of: &derived{a: a}, free: tableau.NewSet(a.Order(), matrix.All(a.Order()))}
}

// pushMatrix makes the root of a on the orthant the current node.
func (t *treeChecker) pushMatrix(a *matrix.Sym) {
	root := orthantRoot(a)
	root.held = a.Bytes()
	t.widen(a.Order(), a.Bits())
	t.push(root)
}

// walk checks the blocks of steps below a root, up to the word "end".
func (c *checker) walk(root obligation, need tableau.Strength) { c.newTree(need).walk(root) }

func (c *checker) newTree(need tableau.Strength) *treeChecker {
	return &treeChecker{checker: c, need: need, space: tableau.Workspace{Loops: tableau.Portable}}
}

func (t *treeChecker) walk(root obligation) {
	c := t.checker
	t.later = map[string]obligation{RootName: root}
	c.take(root.bytes() + len(RootName))
	c.endLine()
	for c.err == nil {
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
		case t.top().region != nil:
			t.regionStep(rule)
		case t.top().higher != nil:
			t.polynomialStep(rule)
		case t.top().cone != nil:
			t.coneStep(rule)
		case t.top().of == nil:
			t.graphStep(rule)
		case t.takeUp():
			t.tieredStep(rule, t.top().node)
		}
		c.endLine()
	}
}

func (t *treeChecker) top() *obligation { return &t.stack[len(t.stack)-1] }

func (t *treeChecker) push(o obligation) {
	t.take(o.bytes())
	t.stack = append(t.stack, o)
}

func (t *treeChecker) pop() obligation {
	o := *t.top()
	*t.top() = obligation{}
	t.stack = t.stack[:len(t.stack)-1]
	t.take(-o.bytes())
	if o.node != nil {
		o.node.Release()
		o.node = nil
	}
	return o
}

// takeUp gives the current node its tableau, and reports whether all is still well.
func (t *treeChecker) takeUp() bool {
	o := t.top()
	if o.node != nil {
		return true
	}
	if a := t.matrix(o.of); a != nil {
		o.node = t.space.Node(a, o.fixed, slices.Collect(o.free.All))
	}
	return t.err == nil
}

// derive replaces the current node by all of each matrix that a step makes of its own, the first on top.
func (t *treeChecker) derive(order int, steps ...func(*matrix.Sym) *matrix.Sym) {
	parent, all := t.pop(), tableau.NewSet(order, matrix.All(order))
	held := parent.bytes()
	for _, step := range slices.Backward(steps) {
		t.push(obligation{of: &derived{parent: parent.of, step: step}, free: all, held: held})
		held = 0
	}
}

func (t *treeChecker) putOff(name string) {
	o := *t.top()
	if o.node != nil {
		o.fixed, o.free = slices.Clone(o.node.Fixed()), tableau.NewSet(o.node.Matrix().Order(), o.node.Free())
		o.node = nil
	}
	t.pop()
	_, taken := t.later[name]
	t.require(!taken, "two open nodes have the same name")
	t.take(o.bytes() + len(name))
	t.later[name] = o
}

func (t *treeChecker) resume(name string) {
	o, ok := t.later[name]
	t.require(len(t.stack) == 0, "a branch is missing")
	if t.require(ok, "no open node has this name") {
		delete(t.later, name)
		t.take(-o.bytes() - len(name))
		t.push(o)
	}
}
