package clp

import (
	"context"
	"errors"
	"math"
	"slices"
	"unsafe"
)

// Infinity stands for a missing bound.
const Infinity = math.MaxFloat64

// tolerance is CLP's primal and dual tolerance. Its default, 1e-7, leaves the
// optimum of a dense problem wrong in the fifth digit.
const tolerance = 1e-9

// ErrNoOptimum is returned if CLP finds the problem infeasible or unbounded, or gives up.
var ErrNoOptimum = errors.New("CLP found no optimum")

// Problem is to minimize Objective·x subject to bounds on x and on Ax. Column j
// of A has the entries Value[k] in the rows Index[k], for Start[j] ≤ k < Start[j+1].
// It should be well scaled.
type Problem struct {
	Start, Index                        []int32
	Value                               []float64
	Objective, ColumnLower, ColumnUpper []float64
	RowLower, RowUpper                  []float64
}

// A Basis is CLP's record of an optimal basis, to start a like problem from.
type Basis []byte

// Basic reports whether column k is in the basis. The rows follow the columns.
func (b Basis) Basic(k int) bool { return b[k]&7 == 1 }

// AtLower is the entry of a Basis for a column at its lower bound.
const AtLower = 3

// A Model solves one problem after another, on one goroutine at a time.
type Model struct {
	c      *api
	handle uintptr
}

// NewModel loads CLP if need be, and returns a model that must be closed.
func NewModel() (*Model, error) {
	c, err := load()
	if err != nil {
		return nil, err
	}
	m := &Model{c, c.newModel()}
	c.setLogLevel(m.handle, 0)
	// CLP's own scaling ends "optimal" at points that are not, once unscaled.
	c.scaling(m.handle, 0)
	c.setPrimalTolerance(m.handle, tolerance)
	c.setDualTolerance(m.handle, tolerance)
	return m, nil
}

// Close frees the model.
func (m *Model) Close() { m.c.deleteModel(m.handle) }

// Solve returns an optimal x and its basis. It starts from warm, if that is a
// basis of a problem of the same size. It stops soon after ctx is done.
func (m *Model) Solve(ctx context.Context, p *Problem, warm Basis) ([]float64, Basis, error) {
	c, columns, rows := m.c, len(p.Objective), len(p.RowLower)
	c.loadProblem(m.handle, int32(columns), int32(rows), &p.Start[0], unsafe.SliceData(p.Index), unsafe.SliceData(p.Value),
		&p.ColumnLower[0], &p.ColumnUpper[0], &p.Objective[0], &p.RowLower[0], &p.RowUpper[0])
	if len(warm) == columns+rows {
		c.copyinStatus(m.handle, &warm[0])
	}
	// CLP reads its iteration limit at every step, so lowering it interrupts a solve.
	c.setMaximumIterations(m.handle, math.MaxInt32)
	interrupted := make(chan struct{})
	release := context.AfterFunc(ctx, func() {
		c.setMaximumIterations(m.handle, 0)
		close(interrupted)
	})
	c.primal(m.handle, 0)
	if ctx.Err() == nil && !m.optimal() {
		c.dual(m.handle, 0)
	}
	if !release() {
		<-interrupted
		return nil, nil, ctx.Err()
	}
	if !m.optimal() {
		return nil, nil, ErrNoOptimum
	}
	return slices.Clone(unsafe.Slice(c.getColSolution(m.handle), columns)), slices.Clone(unsafe.Slice(c.statusArray(m.handle), columns+rows)), nil
}

func (m *Model) optimal() bool {
	return m.c.status(m.handle) == 0 && m.c.secondaryStatus(m.handle) == 0
}
