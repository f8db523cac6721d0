package main

import (
	"fmt"
	"io"

	"copos/internal/family"
	"copos/internal/format"
)

// bound sets the default's choice beside pivots alone and the bound first.
func bound() {
	head("command", "`gen`", "pivots alone", "the bound first", "default")
	for _, j := range []job{
		{"test", "hidden-horn --order 50 --plus 1"}, families[1].at(23), families[3].at(200), families[4].at(200),
		{"stqp", "random-qp --order 300 --density 0.75"}, {"stqp", "random-qp --order 500 --density 0.5"},
	} {
		t := j.across(j.by(*binary, *limit/2, "--bound=never"), j.by(*binary, *limit/2, "--bound=always"), j.by(*binary, *limit/2))
		row(j.String(), t[0].String(), t[1].String(), t[2].String())
	}
}

func quadratics() {
	proved(
		job{"stqp", "random-qp --order 500 --density 0.5"}, job{"stqp", "random-qp --order 1000 --density 0.25"},
		job{"qp", "qp --order 40"}, job{"qp", "qp --order 70"}, job{"qp", "qp --order 90"},
		job{"qp", "qp --order 20 --inequalities 10 --equations 4"}, job{"qp", "qp --order 30 --inequalities 15 --equations 6"},
	)
}

func singular() {
	head("order", "tolerance", "decided in 5 s", "median", "longest")
	for _, n := range []int{60, 200} {
		path := gen("stream.txt", fmt.Sprintf("singular --order %d --seed 101 --count 20", n))
		row(append([]string{fmt.Sprint(n), "none"}, tally(path, "test --timeout=5s", "copositive", "not_copositive")...)...)
		row(append([]string{fmt.Sprint(n), "1e-9"}, tally(path, "test --timeout=5s --tolerance=1e-9", "copositive")...)...)
	}
}

func skewed() {
	const count = 100
	head("entries of v up to", "members found in 2 s", "median", "longest")
	for _, size := range []int64{30, 300, 30_000} {
		path := file("stream.txt", func(w io.Writer) error {
			for k := range 6 * count {
				check(format.Write(w, family.Skewed(3+k%6, size, uint64(1e6+k)), format.JSON))
			}
			return nil
		})
		row(append([]string{fmt.Sprint(size)}, tally(path, "member --cone=SPN --timeout=2s", "member")...)...)
	}
}
