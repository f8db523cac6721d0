package main

import (
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"strings"
	"time"

	"copos/internal/tools/oracle"
)

// formulas measures scans of the general quartic potential, and random forms near the boundary.
func formulas() {
	head("doublets", "fields", "points", "bounded below", "open", "against the light cone", "points a second")
	for _, c := range []struct{ doublets, points int }{{2, 30_000}, {3, 3000}} {
		for seed := range uint64(3) {
			scanPotential(oracle.NewPotential(c.doublets), c.points, seed+1)
		}
	}
	head("variables", "degree", "decided", "median", "longest")
	for _, size := range [][3]int{{5, 3, 20}, {5, 4, 20}, {5, 5, 20}, {5, 6, 20}, {10, 3, 20}, {10, 4, 20}, {10, 5, 10}, {10, 6, 10}, {15, 3, 20}, {15, 4, 10}, {15, 5, 4}, {15, 6, 2}, {20, 3, 20}, {20, 4, 10}, {20, 5, 2}} {
		path := file("forms.txt", func(w io.Writer) error {
			for seed := range size[2] {
				must(fmt.Fprintf(w, "%s\n\n", oracle.NearBoundary(size[0], size[1], big.NewRat(1, 1000), uint64(seed+1))))
			}
			return nil
		})
		row(append([]string{fmt.Sprint(size[0]), fmt.Sprint(size[1])}, tally(path, "test --timeout="+(6**limit).String(), "copositive", "not_copositive")...)...)
	}
}

func scanPotential(p oracle.Potential, points int, seed uint64) {
	random, rows := rand.New(rand.NewPCG(seed, 1)), make([][]float64, points)
	table := file("scan.csv", func(w io.Writer) error {
		must(fmt.Fprintln(w, strings.Join(p.Couplings, ",")))
		for k := range rows {
			rows[k] = p.Point(random)
			must(fmt.Fprintln(w, oracle.Row(rows[k])))
		}
		return nil
	})
	r := execute(time.Hour, *binary, "test", "--variables", strings.Join(p.Fields, ","), "--free", "all", "--values", table, textFile("potential.txt", p.Text))
	counts, differ, k := map[string]int{}, 0, 0
	for line := range strings.Lines(r.output) {
		verdict := strings.Fields(line)[1]
		if counts[verdict]++; p.Doublets == 2 && oracle.OnLightCone(rows[k]) != (verdict == "copositive") {
			differ++
		}
		k++
	}
	against := map[bool]string{true: fmt.Sprint(differ, " differ"), false: "–"}[p.Doublets == 2]
	row(fmt.Sprint(p.Doublets), fmt.Sprint(len(p.Fields)), fmt.Sprint(points), fmt.Sprint(counts["copositive"]), fmt.Sprint(points-counts["copositive"]-counts["not_copositive"]),
		against, fmt.Sprintf("%.0f", float64(points)/r.seconds))
}
