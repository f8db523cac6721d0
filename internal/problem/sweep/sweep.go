// Package sweep runs algorithms over a range of γ, as the paper's experiments do,
// and renders the rows as text (table.go) or as a plot (plot.go).
package sweep

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"time"

	"copos/internal/format"
	"copos/internal/problem/decide"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
)

// A Cell is the run of one algorithm at one γ.
type Cell struct {
	Algorithm decide.Algorithm `json:"algorithm"`
	// Verdict is spelled as in the JSON of `copos test`.
	Verdict    decide.Verdict `json:"verdict"`
	Iterations int64          `json:"iterations"`
	Seconds    float64        `json:"seconds"`
}

// A Row holds the cells of one γ.
type Row struct {
	Gamma *big.Rat
	Cells []Cell
}

// Plan says what to run.
type Plan struct {
	// Matrix returns the matrix to test at γ.
	Matrix     func(gamma *big.Rat) *matrix.Sym
	Gammas     []*big.Rat
	Algorithms []decide.Algorithm
	// Timeout and MaxIterations limit each cell, if positive.
	Timeout       time.Duration
	MaxIterations int64
	Threads       int
}

// Run passes each row to emit as it finishes, and returns them all. When ctx is
// done, it leaves out the row that it is in.
func (p Plan) Run(ctx context.Context, emit func(Row) error) (rows []Row, err error) {
	for _, gamma := range p.Gammas {
		row, a := Row{Gamma: gamma}, p.Matrix(gamma)
		for _, algorithm := range p.Algorithms {
			cell, err := p.cell(ctx, a, algorithm)
			if err != nil || ctx.Err() != nil {
				return rows, err
			}
			row.Cells = append(row.Cells, cell)
		}
		rows = append(rows, row)
		if err := emit(row); err != nil {
			return rows, err
		}
	}
	return rows, nil
}

func (p Plan) cell(ctx context.Context, a *matrix.Sym, algorithm decide.Algorithm) (Cell, error) {
	if p.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, p.Timeout)
		defer cancel()
	}
	start := time.Now()
	r, err := algorithm.Test(ctx, a, pool.Config{Threads: p.Threads, MaxIterations: p.MaxIterations})
	return Cell{algorithm, r.Verdict(), r.Iterations, time.Since(start).Seconds()}, err
}

// ParseGammas reads numbers and ranges FROM:TO:STEP, divided by commas. A range
// includes TO if it meets it.
func ParseGammas(list string) (gammas []*big.Rat, err error) {
	const most = 100_000
	for item := range strings.SplitSeq(list, ",") {
		var numbers []*big.Rat
		for s := range strings.SplitSeq(item, ":") {
			v, err := format.ParseNumber(strings.TrimSpace(s))
			if err != nil {
				return nil, err
			}
			numbers = append(numbers, v)
		}
		if len(numbers) == 1 {
			gammas = append(gammas, numbers[0])
			continue
		}
		if len(numbers) != 3 || numbers[2].Sign() <= 0 {
			return nil, errors.New("a range is FROM:TO:STEP, with a positive STEP")
		}
		from, to, step := numbers[0], numbers[1], numbers[2]
		if from.Cmp(to) > 0 {
			step.Neg(step)
		}
		for v := from; v.Cmp(to) != step.Sign(); v = new(big.Rat).Add(v, step) {
			gammas = append(gammas, v)
			if len(gammas) > most {
				return nil, fmt.Errorf("there are more than %d values", most)
			}
		}
	}
	return gammas, nil
}
