package main

import (
	"context"
	"fmt"
	"log"
	"math/big"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"copos/internal/format/safefile"
	"copos/internal/format/sdpa"
	"copos/internal/problem/solve"
)

// completelyPositive shows how far each answer reaches.
func completelyPositive() {
	head("`gen`", "order", "decided in 10 s", "median", "longest")
	measure := func(family, verdict string, n, count int) {
		path := gen("stream.txt", fmt.Sprintf("%s --order %d --seed 101 --count %d", family, n, count))
		row(append([]string{"`" + family + "`", fmt.Sprint(n)}, tally(path, "member --cone=CP --timeout=10s", verdict)...)...)
	}
	for _, n := range []int{30, 100, 200, 400} {
		measure("cp", "member", n, 3)
	}
	for _, factor := range []string{"--density 0.3", "--density 0.1", "--columns 5", "--columns 15", "--columns 15 --density 0.5", "--columns 30 --density 0.2"} {
		measure("cp "+factor, "member", 30, 10)
	}
	for _, n := range []int{10, 30, 100, 200} {
		measure("dnn", "not_member", n, 3)
	}
}

// programs sets solve beside the same method with each cut found by CBC.
func programs() {
	const rivalLimit = time.Minute
	head("order", "variables", "copos", "rounds", "checking", "with CBC's cuts", "rounds", "ratio")
	for _, c := range [][2]int{{6, 5}, {10, 10}, {40, 20}, {20, 30}, {30, 60}, {80, 20}, {20, 120}} {
		path, proof := gen("instance.dat-s", fmt.Sprintf("program --random --order %d --variables %d", c[0], c[1])), filepath.Join(*dir, "proof")
		ours := copos(patience, "solve", "--json", "--certificate", proof, path)
		if ours.result().Verdict != string(solve.Optimal) {
			log.Fatalf("%v: %s", c, ours.output)
		}
		cells := []string{fmt.Sprint(c[0]), fmt.Sprint(c[1]), ours.String(), fmt.Sprint(ours.result().Iterations), verified(path, proof).time()}
		if c[0] > 40 || c[1] > 60 {
			row(append(cells, "not run", "", "")...)
			continue
		}
		p, _, err := sdpa.Read(must(os.ReadFile(path)))
		check(err)
		begin, rival := time.Now(), run{}
		ctx, cancel := context.WithTimeout(context.Background(), rivalLimit)
		r := must(solve.Solve(ctx, p, solve.Config{
			Gap: big.NewRat(1, 1e6), Threads: runtime.NumCPU(), Oracle: cbcOracle(ctx), Spool: func() (*safefile.Spool, error) { return nil, nil },
		}))
		cancel()
		if r.Verdict == solve.Optimal {
			rival.seconds = time.Since(begin).Seconds()
		}
		row(append(cells, rival.time(), fmt.Sprint(r.Rounds), ratio(rival.seconds, ours.seconds))...)
	}
}
