package main

import (
	"context"
	"fmt"
	"log"
	"math/big"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"

	"copos/internal/family"
	"copos/internal/format/chart"
	"copos/internal/problem/decide"
	"copos/internal/problem/stqp"
	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// A series is a family of copositive matrices, at growing orders.
type series struct {
	name   string
	make   func(n int) *matrix.Sym
	orders []int
	// usual is the order for the section on certificates.
	usual int
}

func hiddenHorn(n int) *matrix.Sym { return family.HiddenHorn(n, n/2, 1) }
func circulant(n int) *matrix.Sym  { return family.Hildebrand(n, 1) }

var optimizer = stqp.Config{Algorithm: decide.Auto, Threads: runtime.NumCPU()}

// cliqueMatrix returns B_ω of a random graph.
func cliqueMatrix(n int) *matrix.Sym {
	graph := family.RandomGraph(n, 0.7, 1)
	return family.Clique(graph, must(stqp.Clique(context.Background(), graph, optimizer)).Gamma)
}

// quadratic returns Q − γE for a whole γ just below the minimum.
func quadratic(n int) *matrix.Sym {
	q := family.RandomQP(n, 0.9, 1)
	// By the limit the optimizer has its best point, if not its proof.
	ctx, cancel := context.WithTimeout(context.Background(), *limit)
	defer cancel()
	minimum := must(stqp.Minimize(ctx, q, optimizer)).Upper
	floor := new(big.Int).Div(minimum.Num(), minimum.Denom())
	return rational.Shift(q, new(big.Rat).SetInt(floor.Sub(big.NewInt(1), floor)))
}

var families = []series{
	{"hidden-horn", hiddenHorn, []int{10, 25, 50, 100, 150, 200}, 50},
	{"circulant", circulant, []int{7, 15, 23, 31, 39, 47}, 23},
	{"planted-zero", func(n int) *matrix.Sym { a, _ := family.PlantedZero(n, n/4, 1); return a }, []int{10, 40, 80, 160, 320, 640}, 80},
	{"stqp", quadratic, []int{10, 25, 50, 100, 200, 300, 400}, 200},
	{"spn", func(n int) *matrix.Sym { return family.RandomSPN(n, 1) }, []int{10, 25, 50, 200, 800, 1600}, 200},
	{"clique", cliqueMatrix, []int{10, 25, 100, 200, 300, 400}, 200},
	{"pena", func(n int) *matrix.Sym { return family.Scramble(family.Pena(n/3), 1) }, []int{11, 35, 302, 3002}, 302},
	{"hoffman-pereira", func(n int) *matrix.Sym { return family.Scramble(family.HoffmanPereira(n), 1) }, []int{11, 61, 301, 3001}, 301},
}

var objective = regexp.MustCompile(`Objective value:\s+(\S+)`)

// growth runs each solver on each family until the solver is out of reach.
func growth() {
	head("family", "order", "default", "algorithm 2.3", "ratio", "CBC", "ratio")
	panel := chart.Panel{X: "order", Y: "time of the default (s)", LogX: true}
	for _, f := range families {
		line := chart.Series{Name: f.name}
		ours, paper, cbc := run{seconds: 1}, run{seconds: 1}, run{seconds: 1}
		for k := 0; k < len(f.orders) && ours.seconds > 0; k++ {
			a := f.make(f.orders[k])
			path, remark := matrixFile(a), ""
			ours = copos(*limit, "test", "--json", "--strict", path)
			if ours.seconds > 0 && ours.result().Verdict != "copositive" {
				log.Fatalf("%s of order %d: %s", f.name, f.orders[k], ours.output)
			}
			if paper.seconds > 0 && decide.Algorithm("2.3").Check(a.Order()) == nil {
				paper = copos(*limit, "test", "--json", "--algorithm=2.3", path)
			} else {
				paper = run{}
			}
			if paper.result().Verdict != "copositive" {
				paper = run{}
			}
			if cbc.seconds > 0 {
				cbc = measure(*limit, "cbc", mixedInteger(new(dense.Mat).Load(a, dense.Diagonal(a))), "threads", fmt.Sprint(runtime.NumCPU()), "solve")
			}
			if m := objective.FindStringSubmatch(cbc.output); cbc.seconds > 0 && (m == nil || must(strconv.ParseFloat(m[1], 64)) > 1e-6) {
				remark = " (wrong)"
			}
			row(f.name, fmt.Sprint(f.orders[k]), ours.String(), paper.String(), ratio(paper.seconds, ours.seconds), cbc.String()+remark, ratio(cbc.seconds, ours.seconds))
			line.Add(float64(f.orders[k]), ours.seconds)
		}
		panel.Series = append(panel.Series, line)
	}
	check(chart.Save(filepath.Join(*dir, "growth.png"), []chart.Panel{panel}))
}
