package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"time"

	"copos/internal/format"
	"copos/internal/format/chart"
	"copos/internal/propose/dense"
)

// A series is a family at growing orders. usual is the order at which other sections take it.
type series struct {
	name, command, flags string
	orders               []int
	usual                int
}

func (s series) at(n int) job { return job{s.command, fmt.Sprint(s.name, " --order ", n, s.flags)} }

var families = []series{
	{"hidden-horn", "test --strict", "", []int{25, 50, 100, 200}, 50},
	{"circulant", "test --strict", "", []int{15, 23, 35, 47, 61}, 23},
	{"planted-zero", "test --strict", "", []int{40, 160, 640, 1000}, 160},
	{"spn", "test --strict", "", []int{25, 200, 800, 1600}, 200},
	{"random-qp", "stqp", " --density 0.9", []int{25, 100, 200, 300}, 200},
	{"graph", "clique", " --density 0.7", []int{25, 100, 200, 300}, 200},
	{"pena", "test --strict", " --scramble", []int{35, 302, 3002}, 302},
	{"hoffman-pereira", "test --strict", " --scramble", []int{61, 301, 1501}, 301},
}

func growth() {
	head("command", "`gen`", "time")
	panel := chart.Panel{X: "order", Y: "median time (s)", LogX: true}
	for _, f := range families {
		line := chart.Series{Name: f.name}
		for _, n := range f.orders {
			times := f.at(n).across(f.at(n).by(*binary, *limit))[0]
			row(f.at(n).String(), times.String())
			line.Add(float64(n), times.median())
		}
		panel.Series = append(panel.Series, line)
	}
	check(chart.Save(filepath.Join(*dir, "growth.png"), []chart.Panel{panel}))
}

// hard times the hard families, with a neighbour of each that has a short cut, on one thread and on two, beside the other binary if there is one.
func hard() {
	jobs := []job{
		{"test", "hidden-horn --order 200"}, {"test", "hidden-horn --order 200 --plus 1"}, {"test", "hidden-horn --order 200 --plus 1e9"},
		{"test", "circulant --order 41"}, {"test", "circulant --order 41 --plus 1"},
		{"test", "planted-zero --order 320"}, {"test", "planted-zero --order 320 --plus 1e-12"}, {"test", "spn --order 1000"},
		{"stqp", "stqp --order 500"}, {"stqp", "random-qp --order 300 --density 0.9"}, {"qp", "qp --order 80"}, {"qp", "qp --order 90"},
	}
	head("command", "`gen`", "one thread", "two threads", "speed-up", "the other binary, one thread", "ratio")
	product := 1.0
	for _, j := range jobs {
		beside := func(string) run { return run{} }
		if *other != "" {
			beside = j.by(*other, time.Minute, "--threads=1")
		}
		t := j.across(j.by(*binary, time.Minute, "--threads=1"), j.by(*binary, time.Minute, "--threads=2"), beside)
		row(j.String(), t[0].String(), t[1].String(), ratio(speedUp(t[0], t[1]), 1), t[2].String(), ratio(speedUp(t[2], t[0]), 1))
		product *= speedUp(t[2], t[0])
	}
	fmt.Println("\nThe geometric mean of the ratios is", ratio(math.Pow(product, 1/float64(len(jobs))), 1))
}

// large times the largest instances that one thread is meant to finish.
func large() {
	head("command", "`gen`", "one thread")
	for _, j := range []job{{"test", "planted-zero --order 640 --support 160"}, {"test", "hidden-horn --order 600"}, {"test", "circulant --order 61"}} {
		row(j.String(), j.across(j.by(*binary, patience, "--threads=1"))[0].String())
	}
}

var objective = regexp.MustCompile(`Objective value:\s+(\S+)`)

func byCBC(path string) run {
	a := must(format.Read(must(os.ReadFile(path)), format.Options{})).Matrix
	r := measure(*limit, "cbc", mixedInteger(new(dense.Mat).Load(a, dense.Diagonal(a))), "threads", fmt.Sprint(runtime.NumCPU()), "solve")
	if m := objective.FindStringSubmatch(r.output); r.seconds > 0 && (m == nil || must(strconv.ParseFloat(m[1], 64)) > 1e-6) {
		log.Printf("%s: CBC is wrong", path)
		return run{}
	}
	return r
}

// rivals sets the default beside the paper's best algorithm, and a mixed-integer program.
func rivals() {
	head("command", "`gen`", "default", "algorithm 2.3", "CBC", "CBC / default")
	for _, arguments := range []string{"hidden-horn --order 20", "circulant --order 15", "planted-zero --order 40", "spn --order 20"} {
		j := job{"test", arguments}
		t := j.across(j.by(*binary, *limit), j.by(*binary, *limit/2, "--algorithm=2.3"), byCBC)
		row(j.String(), t[0].String(), t[1].String(), t[2].String(), ratio(speedUp(t[2], t[0]), 1))
	}
}
