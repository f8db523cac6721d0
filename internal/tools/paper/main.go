// Command paper repeats the experiments of Tanaka and Yoshise, Tables 2 to 6. It
// prints them, and writes each as CSV, with the plots of the sweeps.
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"math/big"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"copos/internal/family"
	"copos/internal/format"
	"copos/internal/format/chart"
	"copos/internal/problem/decide"
	"copos/internal/problem/member"
	"copos/internal/problem/sweep"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

var (
	dir     = flag.String("dir", "build/paper", "the directory for the results")
	tables  = flag.String("tables", "23456", "the tables to make")
	full    = flag.Bool("full", false, "use the paper's sample sizes and time limits, which takes weeks")
	timeout = flag.Duration("timeout", 0, "the time limit of a cell, in place of the default")
	samples = flag.Int("samples", 0, "the matrices of each order in Table 2, in place of the default")
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	flag.Parse()
	log.SetFlags(0)
	check(os.MkdirAll(*dir, 0o755))
	if strings.Contains(*tables, "2") {
		rates()
	}
	const qpGammas = "-5,-7.5,-8.75,-9.375,-9.6875,-9.84375,-10,-10.15625,-10.3125,-10.625,-11.25,-12.5,-15"
	for _, t := range []table{
		{"3", "B_γ of G8", graph("G8.clq"), "1.5:4.5:0.1", 2 * time.Second, 6 * time.Hour},
		{"4", "B_γ of G12", graph("G12.clq"), "2:6:0.1", 15 * time.Second, 6 * time.Hour},
		{"5", "C_γ of order 10, first instance", planted(10, 1), qpGammas, 2 * time.Second, 30 * time.Minute},
		{"5b", "C_γ of order 10, second instance", planted(10, 2), qpGammas, 2 * time.Second, 30 * time.Minute},
		{"6", "C_γ of order 20, first instance", planted(20, 1), qpGammas, 2 * time.Second, 30 * time.Minute},
		{"6b", "C_γ of order 20, second instance", planted(20, 2), qpGammas, 2 * time.Second, 30 * time.Minute},
	} {
		if strings.Contains(*tables, t.number[:1]) {
			t.run()
		}
	}
}

// rates makes Table 2. (LP)⁺ and (LP)^± are slow at order 50, so by
// default fewer of them are solved.
func rates() {
	csv := "order,cone,solver,samples,identified,mean_seconds\n"
	fmt.Printf("Table 2: random matrices of S+ + N\n%5s %4s %6s %12s %12s\n", "order", "cone", "solver", "identified", "mean time (s)")
	for _, size := range []struct{ order, fewest int }{{10, 1000}, {20, 1000}, {50, 10}} {
		for _, options := range []member.Options{
			{Cone: member.H}, {Cone: member.G, ForceLP: true}, {Cone: member.Fp, ForceLP: true}, {Cone: member.Fpm, ForceLP: true}, {Cone: member.Fpm}, {Cone: member.SPN},
		} {
			count, solver := 1000, "auto"
			if options.ForceLP {
				solver = "clp"
			}
			if options.ForceLP && options.Cone != member.G && !*full {
				count = size.fewest
			}
			count = cmp.Or(*samples, count)
			identified, start := 0, time.Now()
			for seed := range count {
				r, err := member.Test(context.Background(), family.RandomSPN(size.order, uint64(seed+1)), options)
				if check(err); r.Verdict == member.Member {
					identified++
				}
			}
			mean := time.Since(start).Seconds() / float64(count)
			fmt.Printf("%5d %4s %6s %4d of %4d %12.5f\n", size.order, options.Cone, solver, identified, count, mean)
			csv += fmt.Sprintf("%d,%s,%s,%d,%d,%.6f\n", size.order, options.Cone, solver, count, identified, mean)
		}
	}
	check(os.WriteFile(filepath.Join(*dir, "table2.csv"), []byte(csv), 0o644))
}

// A table is a sweep, with our time limit for a cell and the paper's.
type table struct {
	number, title string
	matrix        func(gamma *big.Rat) *matrix.Sym
	gammas        string
	ours, theirs  time.Duration
}

func graph(file string) func(*big.Rat) *matrix.Sym {
	data, err := os.ReadFile(filepath.Join("testdata", file))
	check(err)
	input, err := format.ReadGraph(data, format.Options{})
	check(err)
	return func(gamma *big.Rat) *matrix.Sym { return family.Clique(input.Matrix, gamma) }
}

// planted returns C_γ of `copos gen stqp`, whose minimum is −10.
func planted(order int, seed uint64) func(*big.Rat) *matrix.Sym {
	a, _ := family.PlantedZero(order, order/2, seed)
	return func(gamma *big.Rat) *matrix.Sym {
		return rational.Shift(a, new(big.Rat).Sub(big.NewRat(-10, 1), gamma))
	}
}

func (t table) run() {
	gammas, err := sweep.ParseGammas(t.gammas)
	check(err)
	if *full {
		t.ours = t.theirs
	}
	plan := sweep.Plan{
		Matrix: t.matrix, Gammas: gammas, Timeout: cmp.Or(*timeout, t.ours), Threads: runtime.NumCPU(),
		Algorithms: []decide.Algorithm{"1.1", "1.2", "2.1", "1.3", "2.2", "2.3", "1.4", decide.Auto},
	}
	text, csv := sweep.Styles["table"], sweep.Styles["csv"]
	fmt.Printf("\nTable %s: %s, at most %v a cell\n%s", t.number[:1], t.title, plan.Timeout, text.Head(plan.Algorithms))
	lines := csv.Head(plan.Algorithms)
	rows, err := plan.Run(context.Background(), func(row sweep.Row) error {
		fmt.Print(text.Row(row))
		lines += csv.Row(row)
		return os.WriteFile(filepath.Join(*dir, "table"+t.number+".csv"), []byte(lines), 0o644)
	})
	check(err)
	check(chart.Save(filepath.Join(*dir, "table"+t.number+".png"), sweep.Panels(rows)))
}
