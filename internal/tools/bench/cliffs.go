package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"copos/internal/family"
	"copos/internal/format"
	"copos/internal/trusted/matrix"
)

// uniform returns a matrix with a unit diagonal, and the rest uniform on [−1, 1].
func uniform(n int) *matrix.Sym {
	const unit = 1_000_000
	r := rand.New(rand.NewPCG(1, 1))
	return matrix.FromInt64(n, func(i, j int) int64 {
		if i == j {
			return unit
		}
		return r.Int64N(2*unit+1) - unit
	})
}

// bound sets the default's choice beside pivots alone and the bound first.
func bound() {
	head("instance", "pivots alone", "the bound first", "default", "default / the better")
	compare := func(name, command string, a *matrix.Sym) {
		path, cells, best := matrixFile(a), []string{name}, math.Inf(1)
		var r run
		for _, choice := range []string{"never", "always", "auto"} {
			if r.seconds > 0 {
				best = min(best, r.seconds)
			}
			r = copos(*limit, append(strings.Fields(command), "--bound", choice, path)...)
			cells = append(cells, r.time())
		}
		row(append(cells, ratio(r.seconds, best))...)
	}
	for _, f := range families {
		compare(fmt.Sprint(f.name, " ", f.usual), "test --strict", f.make(f.usual))
	}
	compare("hidden-horn 150", "test --strict", hiddenHorn(150))
	compare("circulant 39", "test --strict", circulant(39))
	compare("uniform 200, `stqp`", "stqp", uniform(200))
	for _, c := range [][2]int{{300, 90}, {300, 75}, {500, 50}, {1000, 25}} {
		compare(fmt.Sprintf("random-qp %d, %d%%, `stqp`", c[0], c[1]), "stqp", family.RandomQP(c[0], float64(c[1])/100, 1))
	}
}

func quadratics() {
	head("order", "density", "two threads", "one thread", "speed-up", "certificate", "checking / one thread")
	for _, c := range [][2]int{{500, 50}, {1000, 25}, {2000, 25}, {1000, 50}, {500, 75}} {
		path, proof := matrixFile(family.RandomQP(c[0], float64(c[1])/100, 1)), filepath.Join(*dir, "proof")
		two, one := copos(patience, "stqp", "--threads=2", path), copos(patience, "stqp", "--threads=1", path)
		execute(patience, *binary, "stqp", "--certificate", proof, path)
		row(fmt.Sprint(c[0]), fmt.Sprint(c[1], "%"), two.String(), one.time(), ratio(one.seconds, two.seconds),
			fmt.Sprintf("%.1f MB", float64(must(os.Stat(proof)).Size())/1e6), ratio(verified(path, proof).seconds, one.seconds))
	}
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
	const seeds = 100
	head("entries of v up to", "members found in 2 s", "median", "longest")
	for _, size := range []int64{30, 300, 30_000} {
		path := file("stream.txt", func(w io.Writer) error {
			for k := range 6 * seeds {
				check(format.Write(w, family.Skewed(3+k%6, size, uint64(1e6+k)), format.JSON))
			}
			return nil
		})
		row(append([]string{fmt.Sprint(size)}, tally(path, "member --cone=SPN --timeout=2s", "member")...)...)
	}
}
