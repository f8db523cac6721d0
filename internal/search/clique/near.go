package clique

import (
	"math"
	"math/big"
	"slices"

	"copos/internal/propose/dense"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/tableau"
)

const (
	// An entry above nearlyOne, beside a unit diagonal, is taken for a disturbed 1.
	nearlyOne = 0.8
	// shrinkUnit is the denominator of the factor of the diagonal.
	shrinkUnit = 1 << 16
	// At most one vertex in pivotShare is left to the pivot search.
	pivotShare = 4
	// trialWork bounds the search below a matrix, which no other worker can share.
	trialWork = 20_000_000_000
)

// Below tries to close the node (∅, scope), whose matrix is a, by the graph rule on a
// smaller matrix: one whose diagonal has shrunk until all entries near 1 are 1 or more.
// That suits a graph matrix with noise. A clique that is too large by one may be a zero of a, so
// a vertex of each is first left to the pivot search. A failure leaves no trace. unit is a, scaled to a unit diagonal.
func Below(a *matrix.Sym, scope []int, unit *dense.Mat, turn *pool.Turn) bool {
	least, steepest := 1.0, 0.0
	for i := range unit.Rows {
		for _, c := range unit.Row(i)[:i] {
			if c > nearlyOne {
				least = min(least, c)
			}
			steepest = max(steepest, -c)
		}
	}
	if 2*steepest > least { // The capacity would be below 3.
		return false
	}
	factor := big.NewRat(int64(least*shrinkUnit)-1, shrinkUnit)
	mark, end := len(turn.Log.Bytes()), turn.Work()+trialWork
	kept, pivots := matrix.All(a.Order()), []int(nil)
	for {
		clique, closed := colour(a.Sub(kept).Shrink(factor), factor, end, turn)
		if closed && pivots == nil {
			return true
		} else if closed {
			break
		}
		turn.Log.Truncate(mark)
		if clique == nil || len(pivots)*pivotShare > a.Order() || !isShallow(unit, kept, clique) {
			return false
		}
		pivots = append(pivots, kept[clique[0]])
		kept = slices.Delete(kept, clique[0], clique[0]+1)
	}
	steps, free := slices.Clone(turn.Log.Bytes()[mark:]), slices.Clone(scope)
	turn.Log.Truncate(mark)
	for _, k := range pivots {
		free = slices.DeleteFunc(slices.Clone(free), func(i int) bool { return i == scope[k] })
		turn.Log.Pivot(scope[k])
		turn.Later(pool.Task{Kind: pool.Pivot, Fixed: []int{scope[k]}, Free: free})
	}
	turn.Log.Repeat(steps)
	return true
}

// isShallow reports whether the form is near zero on the middle of a clique, as places in kept.
func isShallow(unit *dense.Mat, kept, clique []int) bool {
	const near = 0.02
	sum := 0.0
	for _, k := range clique {
		for _, l := range clique {
			sum += unit.At(kept[k], kept[l])
		}
	}
	return math.Abs(sum) < near*float64(len(clique))
}

// colour logs the steps that close a shrunk matrix, and reports whether they do. Otherwise it may return a clique that is too large.
func colour(shrunk *matrix.Sym, factor *big.Rat, end int64, turn *pool.Turn) (clique []int, closed bool) {
	rule := tableau.NewGraph(shrunk)
	goal := &capacity{size: rule.Capacity(tableau.Strict), end: end}
	g, clique := (&graph{rule.Neighbours, matrix.All(shrunk.Order())}).prepare(goal.size+1, func(int) int { return goal.size })
	if len(clique) > goal.size {
		return clique, false
	}
	if estimate, _ := g.estimate(g.everything(), goal.size, 1); estimate > trialWork/2 {
		return nil, false
	}
	turn.Log.Shrink(factor)
	turn.Log.Graph(g.label)
	e := &explorer{graph: g, goal: goal, turn: turn, trial: goal}
	l := e.level()
	copy(l.candidates, g.everything())
	e.enter(l)
	e.expand(l)
	if !goal.failed {
		turn.Use(pool.CliqueSearch)
	}
	return goal.clique, !goal.failed
}

// A capacity is the goal of a trial, which fails at a larger clique, a stop or the end of its work.
type capacity struct {
	size   int
	end    int64
	failed bool
	clique []int
}

func (c *capacity) limit(*pool.Turn) int { return c.size }
func (c *capacity) exceed(_ *pool.Turn, clique []int) {
	c.failed, c.clique = true, slices.Clone(clique)
}
