package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"

	"copos/internal/propose/dense"
	"copos/internal/propose/subcone"
	"copos/internal/trusted/matrix"
)

// mixedInteger writes a program whose optimum is positive exactly if A is not
// copositive, that is, if A_JJ·x < 0 for some J and x ≥ 0:
//
//	maximize g subject to (Ax)_i + g ≤ m_i(1 − z_i), 0 ≤ x ≤ z, eᵀz ≥ 1, 0 ≤ g ≤ 1, z binary.
func mixedInteger(m *dense.Mat) string {
	var rows, sum, binaries strings.Builder
	for i := range m.Rows {
		big := 1.0
		for j, v := range m.Row(i) {
			fmt.Fprintf(&rows, " %+.17g x%d\n", v, j)
			if j != i {
				big += max(v, 0)
			}
		}
		fmt.Fprintf(&rows, " + g + %.17g z%d <= %.17[1]g\n x%[2]d - z%[2]d <= 0\n", big, i)
		fmt.Fprintf(&sum, " + z%d\n", i)
		fmt.Fprintf(&binaries, " z%d\n", i)
	}
	return textFile("instance.lp", fmt.Sprintf("Maximize\n g\nSubject To\n%s%s >= 1\nBounds\n g <= 1\nBinaries\n%sEnd\n", &rows, &sum, &binaries))
}

// doublyNonnegative writes the paper's program for S⁺+N in SDPA's format: maximize
// ⟨−A, X⟩ over X ⪰ 0 with trace 1, and a nonnegative slack equal to each X_ij.
func doublyNonnegative(a *matrix.Sym) string {
	m, _ := subcone.Float(a)
	n, pairs := m.Rows, m.Rows*(m.Rows-1)/2
	var b strings.Builder
	fmt.Fprintf(&b, "%d\n2\n%d -%d\n1%s\n", pairs+1, n, pairs, strings.Repeat(" 0", pairs))
	for j, k := 1, 0; j <= n; j++ {
		fmt.Fprintf(&b, "0 1 %d %[1]d %.17g\n1 1 %[1]d %[1]d 1\n", j, -m.At(j-1, j-1))
		for i := 1; i < j; i++ {
			k++
			fmt.Fprintf(&b, "0 1 %d %d %.17g\n%d 1 %[1]d %[2]d 0.5\n%[4]d 2 %[5]d %[5]d -1\n", i, j, -m.At(i-1, j-1), k+1, k)
		}
	}
	return textFile("instance.dat-s", b.String())
}

func graphFile(graph *matrix.Sym) string {
	var edges strings.Builder
	count := 0
	for i := range graph.Order() {
		for j := range i {
			if graph.Sign(i, j) != 0 {
				fmt.Fprintf(&edges, "e %d %d\n", i+1, j+1)
				count++
			}
		}
	}
	return textFile("instance.clq", fmt.Sprintf("p edge %d %d\n%s", graph.Order(), count, &edges))
}

// cbcOracle returns a search for a negative vector by CBC, which ends with ctx.
func cbcOracle(ctx context.Context) func(*dense.Mat) []float64 {
	entry := regexp.MustCompile(`(?m) x(\d+) +(\S+)`)
	return func(q *dense.Mat) []float64 {
		solution, x := textFile("solution", ""), make([]float64, q.Rows)
		if err := exec.CommandContext(ctx, "cbc", mixedInteger(q), "solve", "solution", solution).Run(); ctx.Err() == nil {
			check(err)
		}
		for _, m := range entry.FindAllStringSubmatch(string(must(os.ReadFile(solution))), -1) {
			x[must(strconv.Atoi(m[1]))] = must(strconv.ParseFloat(m[2], 64))
		}
		return x
	}
}
