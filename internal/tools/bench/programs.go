package main

import (
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"copos/internal/family"
	"copos/internal/format/qpfile"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// rival returns the way that runs another solver, if it is installed and says the given words.
func rival(timeout time.Duration, words, program string, arguments func(path string) []string) way {
	return func(path string) run {
		if _, err := exec.LookPath(program); err != nil {
			return run{}
		}
		// SCIP takes no space within a square.
		path = textFile("rival.lp", strings.ReplaceAll(string(must(os.ReadFile(path))), " ^ 2", "^2"))
		if r := measure(timeout, append([]string{program}, arguments(path)...)...); strings.Contains(r.output, words) {
			return r
		}
		return run{}
	}
}

// beside runs qp with its proof on some families, then verify, and then a rival.
func beside(name string, other way, arguments ...string) {
	proof := textFile("proof", "")
	head("command", "instance", "with its proof", "`verify`", "MiB", name, "copos/"+name)
	for _, own := range arguments {
		j, most := job{"qp", own}, 0.0
		solve := func(path string) run {
			r := j.by(*binary, patience, "--certificate", proof)(path)
			most = max(most, r.mebibytes)
			return r
		}
		t := j.across(solve, func(path string) run { return verified(path, proof) }, other)
		row(j.String(), t[0].String(), t[1].String(), fmt.Sprintf("%.0f", most), t[2].String(), ratio(speedUp(t[0], t[2]), 1))
	}
}

func convexPrograms() {
	beside("HiGHS", rival(*limit, "Optimal", "highs", func(path string) []string { return []string{path} }),
		"control --horizon 100", "control --horizon 1000", "control --horizon 10000", "portfolio --order 1000", "portfolio --order 10000", "flow --side 30", "flow --side 100")
}

func integerPrograms() {
	beside("SCIP", rival(*limit, "optimal solution found", "scip", func(path string) []string { return []string{"-f", path} }),
		"maxcut --order 30", "maxcut --order 80", "qubo --order 100", "portfolio --order 40 --held 5", "least-squares --order 8", "least-squares --order 20")
}

// forms runs the same problem in two forms.
func forms() {
	head("problem", "as a matrix on the orthant", "in the other form", "ratio")
	pair := func(name string, j job, command string, rewrite func(a *matrix.Sym) (path string, flags []string), instance func(seed uint64) *matrix.Sym) {
		var t [2]timings
		for seed := range uint64(seeds) {
			a := instance(seed + 1)
			t[0] = append(t[0], j.by(*binary, *limit)(matrixFile(a)).orNever())
			path, flags := rewrite(a)
			t[1] = append(t[1], job{command: command}.by(*binary, *limit, flags...)(path).orNever())
		}
		row(name, t[0].String(), t[1].String(), ratio(speedUp(t[1], t[0]), 1))
	}
	pair("the H of `gen qp --order 150` on the simplex, in `stqp` and `qp`", job{command: "stqp"}, "qp", onSimplex,
		func(seed uint64) *matrix.Sym { return family.Quadratic(150, 0.5, 0, 0, seed).H })
	for _, n := range []int{12, 20, 40, 60} {
		pair(fmt.Sprintf("hidden-horn %d on a simplicial cone", n), job{command: "test"}, "test", onSimplicialCone,
			func(seed uint64) *matrix.Sym { return family.HiddenHorn(n, 5, seed) })
	}
	for _, equations := range []int{1, 3} {
		pair(fmt.Sprintf("hidden-horn 20, less a multiple of the squares of %d equations", equations), job{command: "test"}, "test",
			func(a *matrix.Sym) (string, []string) { return withEquations(a, equations) }, func(seed uint64) *matrix.Sym { return family.HiddenHorn(20, 5, seed) })
	}
	proved(job{"qp", "qp --order 6 --density 1 --inequalities 2 --blocks 60"})
}

func onSimplex(a *matrix.Sym) (string, []string) {
	n, zero, one := a.Order(), new(big.Rat), big.NewRat(1, 1)
	p := &polyhedral.Program{Polyhedron: polyhedral.Polyhedron{Variables: n}, H: a, F: slices.Repeat([]*big.Rat{zero}, n), Constant: zero}
	p.Rows = append(p.Rows, polyhedral.NewRow(slices.Repeat([]*big.Rat{one}, n), one, one))
	for i := range n {
		p.Rows = append(p.Rows, polyhedral.Bound(i, zero, nil))
	}
	return file("instance.lp", func(w io.Writer) error { return qpfile.WriteLP(w, p) }), nil
}

// randomRows returns rows of small integers, and their file.
func randomRows(count, length int) (rows [][]int64, path string) {
	r, text := rand.New(rand.NewPCG(1, uint64(length))), ""
	for range count {
		row := make([]int64, length)
		for i := range row {
			row[i] = r.Int64N(7) - 3
		}
		rows, text = append(rows, row), text+strings.Trim(fmt.Sprint(row), "[]")+"\n"
	}
	return rows, textFile("rows.txt", text)
}

// onSimplicialCone writes GᵀAG, for the cone Gx ≥ 0.
func onSimplicialCone(a *matrix.Sym) (string, []string) {
	g, path := randomRows(a.Order(), a.Order())
	columns := make([]matrix.Vector, a.Order())
	for i := range columns {
		for _, row := range g {
			columns[i] = append(columns[i], big.NewInt(row[i]))
		}
	}
	all := matrix.All(a.Order())
	images := make([]matrix.Vector, a.Order())
	for i, column := range columns {
		for k := range all {
			images[i] = append(images[i], a.RowDot(k, all, column))
		}
	}
	return matrixFile(matrix.FromInts(a.Order(), a.Den(), func(i, j int, _ *big.Int) *big.Int { return columns[i].Dot(images[j]) })), []string{"--free=all", "--inequalities", path}
}

// withEquations writes A − 2^bits·EᵀE, for the cone x ≥ 0 with Ex = 0.
func withEquations(a *matrix.Sym, count int) (string, []string) {
	e, path := randomRows(count, a.Order())
	return matrixFile(a.Minus(matrix.FromInts(a.Order(), a.Den(), func(i, j int, z *big.Int) *big.Int {
		var sum int64
		for _, row := range e {
			sum += row[i] * row[j]
		}
		return z.Lsh(z.SetInt64(sum), uint(a.Bits()))
	}))), []string{"--equations", path}
}
