package clique

import (
	"math/big"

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
	// trialWork bounds the search below a matrix, which no other worker can share.
	trialWork = 20_000_000_000
)

// Below tries to close a node (∅, C), whose matrix is a, by the graph rule on a
// smaller matrix: one whose diagonal has shrunk until all entries near 1 are 1 or more.
// That suits a graph matrix with noise. A large clique shows nothing of a itself,
// so a failure leaves no trace. unit is a, scaled to a unit diagonal.
func Below(a *matrix.Sym, unit *dense.Mat, turn *pool.Turn) bool {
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
	rule := tableau.NewGraph(a.Shrink(factor))
	goal := &capacity{size: rule.Capacity(tableau.Strict)}
	g, clique := (&graph{rule.Neighbours, matrix.All(a.Order())}).prepare(goal.size+1, func(int) int { return goal.size })
	if len(clique) > goal.size {
		return false
	}
	if estimate, _ := g.estimate(g.everything(), goal.size, 1); estimate > trialWork/2 {
		return false
	}
	mark := len(turn.Log.Bytes())
	turn.Log.Shrink(factor)
	turn.Log.Graph(g.label)
	e := &explorer{graph: g, goal: goal, turn: turn, trial: goal}
	goal.end = turn.Work() + trialWork
	l := e.level()
	copy(l.candidates, g.everything())
	e.enter(l)
	e.expand(l)
	if goal.failed {
		turn.Log.Truncate(mark)
		return false
	}
	turn.Use(pool.CliqueSearch)
	return true
}

// A capacity is the goal of a trial, which fails at a larger clique, a stop or the end of its work.
type capacity struct {
	size   int
	end    int64
	failed bool
}

func (c *capacity) limit(*pool.Turn) int     { return c.size }
func (c *capacity) exceed(*pool.Turn, []int) { c.failed = true }
