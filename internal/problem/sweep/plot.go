package sweep

import (
	"math"
	"slices"

	"copos/internal/format/chart"
	"copos/internal/problem/decide"
)

// Panels returns plots of iterations and of time against γ. An undecided cell
// leaves a gap in its line.
func Panels(rows []Row) []chart.Panel {
	rows = slices.SortedFunc(slices.Values(rows), func(a, b Row) int { return a.Gamma.Cmp(b.Gamma) })
	panels := []chart.Panel{{X: "γ", Y: "iterations"}, {X: "γ", Y: "time (s)"}}
	for r, row := range rows {
		gamma, _ := row.Gamma.Float64()
		for k, c := range row.Cells {
			for p, y := range []float64{float64(c.Iterations), c.Seconds} {
				if r == 0 {
					panels[p].Series = append(panels[p].Series, chart.Series{Name: string(c.Algorithm)})
				}
				if c.Verdict == decide.Undecided {
					y = math.NaN()
				}
				panels[p].Series[k].Add(gamma, y)
			}
		}
	}
	return panels
}
