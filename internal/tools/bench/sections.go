package main

import (
	"fmt"
	"io"
	"log"
	"math/big"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"copos/internal/family"
	"copos/internal/format"
	"copos/internal/trusted/matrix"
)

// patience is the time limit of the sections that have no use for -limit.
const patience = 10 * time.Minute

// start sets a small test beside what the machine takes to start any process.
func start() {
	source := textFile("empty.go", "package main\n\nfunc main() {}\n")
	empty := filepath.Join(*dir, "empty")
	execute(patience, "go", "build", "-o", empty, source)
	check(os.Remove(source))
	horn := copos("test", "--json", matrixFile(family.Horn(5)))
	head("true", "an empty Go program", "copos test, order 5", "of which reading and solving")
	row(duration(measure(patience, "true").seconds), duration(measure(patience, empty).seconds), duration(horn.seconds), duration(horn.result().Seconds))
}

func membership() {
	head("command", "`gen`", "copos", "rival", "its time", "ratio")
	csdp := func(path string) run {
		r := measure(patience, "csdp", doublyNonnegative(must(format.Read(must(os.ReadFile(path)), format.Options{})).Matrix))
		if !strings.Contains(r.output, "Primal objective value: -") {
			log.Fatalf("CSDP disagrees: %s", r.output)
		}
		return r
	}
	for _, n := range []int{10, 30, 200} {
		j := job{"member --cone=Fpm", fmt.Sprint("spn --order ", n)}
		clp := j.by(*binary, patience, "--solver=clp")
		if n > 30 {
			clp = func(string) run { return run{} }
		}
		t := j.across(j.by(*binary, patience), clp)
		row(j.String(), t[0].String(), "CLP", t[1].String(), ratio(speedUp(t[1], t[0]), 1))
	}
	for _, n := range []int{20, 50} {
		j := job{"member --cone=SPN", fmt.Sprint("spn --order ", n)}
		t := j.across(j.by(*binary, patience), csdp)
		row(j.String(), t[0].String(), "CSDP", t[1].String(), ratio(speedUp(t[1], t[0]), 1))
	}
}

// proved prints for each job the time to solve it and write the proof, the time to check that, and its median size.
func proved(jobs ...job) {
	head("command", "`gen`", "solving and writing", "checking", "certificate")
	proof := filepath.Join(*dir, "proof")
	for _, j := range jobs {
		var sizes []int64
		t := j.across(j.by(*binary, patience, "--certificate", proof), func(path string) run {
			sizes = append(sizes, must(os.Stat(proof)).Size())
			return verified(path, proof)
		})
		slices.Sort(sizes)
		row(j.String(), t[0].String(), t[1].String(), fmt.Sprintf("%d kB", (sizes[len(sizes)/2]+999)/1000))
	}
}

func certificates() {
	var jobs []job
	for _, f := range families {
		jobs = append(jobs, f.at(f.usual))
	}
	proved(jobs...)
}

func cliques() {
	head("command", "`gen`", "copos", "cliquer", "ratio")
	for _, c := range [][2]int{{100, 90}, {200, 70}, {500, 50}, {1000, 30}} {
		j := job{"clique", fmt.Sprintf("graph --order %d --density 0.%d", c[0], c[1]/10)}
		t := j.across(j.by(*binary, patience), func(path string) run {
			return cliquer(graphFile(must(format.ReadGraph(must(os.ReadFile(path)), format.Options{})).Matrix))
		})
		row(j.String(), t[0].String(), t[1].String(), ratio(speedUp(t[1], t[0]), 1))
	}
	head("graph", "ω", "copos", "cliquer", "ratio")
	compare := func(name, path string) {
		ours, theirs := copos("clique", "--json", path), cliquer(path)
		if theirs.seconds > 0 && !strings.HasPrefix(theirs.output, fmt.Sprintf("size=%s,", ours.result().Lower)) {
			log.Fatalf("%s: cliquer says %s", name, theirs.output)
		}
		row(name, string(ours.result().Lower), ours.String(), theirs.String(), ratio(theirs.seconds, ours.seconds))
	}
	compare("G12", "testdata/G12.clq")
	compare("Hamming, 8 bits, distance 4", graphFile(matrix.FromInt64(256, func(i, j int) int64 { return int64(min(bits.OnesCount(uint(i^j))/4, 1)) })))
	compare("Johnson, pairs of 32", graphFile(johnson(32)))
	if *dimacs != "" {
		for _, path := range must(filepath.Glob(filepath.Join(*dimacs, "*.clq"))) {
			compare(filepath.Base(path), path)
		}
	}
}

func cliquer(path string) run { return measure(*limit, "cliquer", "-q", "-q", "-u", path) }

// reading tests matrices with a negative diagonal, so that reading is all the work.
func reading() {
	head("entries", "order", "time and memory")
	for _, n := range []int{300, 3000} {
		a := matrix.FromInt64(n, func(i, j int) int64 { return int64((i*j+i+j)%199 - 99) })
		row("integers of two digits", fmt.Sprint(n), copos("test", matrixFile(a)).String())
		path := file("instance.mtx", func(w io.Writer) error { return format.Write(w, a.Over(big.NewInt(1000)), format.Market) })
		row("decimals, Matrix Market", fmt.Sprint(n), copos("test", path).String())
	}
}

// parts sets the work of 64 parts beside that of one run, all on one thread.
func parts() {
	head("command", "`gen`", "one run", "split", "all parts", "longest part", "merge")
	j, place := job{"test", "hidden-horn --order 120 --plus 1"}, filepath.Join(*dir, "parts")
	var listed string
	var longest float64
	split := func(path string) run {
		check(os.RemoveAll(place))
		r := execute(patience, *binary, "split", "--threads=1", "--parts=64", "--dir", place, path)
		listed, longest = r.output, 0
		return r
	}
	all := func(string) (sum run) {
		for part := range strings.FieldsSeq(listed) {
			seconds := execute(patience, *binary, "test", "--threads=1", part).seconds
			sum.seconds, longest = sum.seconds+seconds, max(longest, seconds)
		}
		return sum
	}
	merge := func(string) run {
		r := execute(patience, *binary, "merge", place)
		if !strings.HasPrefix(r.output, "copositive") {
			log.Fatalf("%v: %s", j, r.output)
		}
		return r
	}
	t := j.across(j.by(*binary, patience, "--threads=1"), split, all, func(string) run { return run{seconds: longest} }, merge)
	row(j.String(), t[0].String(), t[1].String(), t[2].String(), t[3].String(), t[4].String())
}

// johnson returns the graph on the pairs of n points, in which disjoint pairs are neighbours.
func johnson(n int) *matrix.Sym {
	var pairs []uint64
	for i := range n {
		for j := range i {
			pairs = append(pairs, 1<<i|1<<j)
		}
	}
	return matrix.FromInt64(len(pairs), func(i, j int) int64 { return int64(1 - min(pairs[i]&pairs[j], 1)) })
}
