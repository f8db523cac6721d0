package main

import (
	"context"
	"fmt"
	"math/big"
	"os"
	"runtime"
	"time"

	"copos/internal/format/safefile"
	"copos/internal/format/sdpa"
	"copos/internal/problem/solve"
	"copos/internal/search/record"
)

// completelyPositive shows how far each answer reaches.
func completelyPositive() {
	head("`gen`", "order", "decided in 10 s", "median", "longest")
	measure := func(family, verdict string, n, count int) {
		path := gen("stream.txt", fmt.Sprintf("%s --order %d --seed 101 --count %d", family, n, count))
		row(append([]string{"`" + family + "`", fmt.Sprint(n)}, tally(path, "member --cone=CP --timeout=10s", verdict)...)...)
	}
	for _, n := range []int{30, 100, 200} {
		measure("cp", "member", n, seeds)
	}
	for _, factor := range []string{"--density 0.3", "--density 0.1", "--columns 5", "--columns 15", "--columns 15 --density 0.5", "--columns 30 --density 0.2"} {
		measure("cp "+factor, "member", 30, 10)
	}
	for _, data := range []string{"--rows 50 --levels 10", "--rows 200 --levels 10", "--rows 1000 --levels 4", "--rows 200 --density 0.05", "--rows 200 --density 0.1"} {
		measure("counts "+data, "member", 100, seeds)
	}
	for _, n := range []int{10, 30, 100} {
		measure("dnn", "not_member", n, seeds)
	}
}

// programs times solve, and then sets it beside the same method with each cut found by CBC.
func programs() {
	random := func(order, variables int) job {
		return job{"solve", fmt.Sprintf("program --random --order %d --variables %d", order, variables)}
	}
	proved(random(10, 10), random(40, 20), random(20, 30), random(30, 60), job{"solve", "program --order 9 --equations 2 --binaries 2"}, job{"solve", "program --order 16 --equations 3"})
	head("command", "`gen`", "copos", "with CBC's cuts", "ratio")
	j := random(5, 4)
	t := j.across(j.by(*binary, patience), withCBC)
	row(j.String(), t[0].String(), t[1].String(), ratio(speedUp(t[1], t[0]), 1))
}

func withCBC(path string) run {
	p, _, err := sdpa.Read(must(os.ReadFile(path)))
	check(err)
	begin := time.Now()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	r := must(solve.Solve(ctx, p, solve.Config{
		Gap: big.NewRat(1, 1e6), Threads: runtime.NumCPU(), Oracle: cbcOracle(ctx), Spool: func() (*safefile.Spool, error) { return nil, nil },
	}))
	if r.Verdict != record.Optimal {
		return run{}
	}
	return run{seconds: time.Since(begin).Seconds()}
}
