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
	horn := copos(patience, "test", "--json", matrixFile(family.Horn(5)))
	head("true", "an empty Go program", "copos test, order 5", "of which reading and solving")
	row(duration(measure(patience, "true").seconds), duration(measure(patience, empty).seconds), duration(horn.seconds), duration(horn.result().Seconds))
}

func membership() {
	ask := func(args ...string) run {
		r := copos(patience, append([]string{"member", "--json"}, args...)...)
		if r.result().Verdict != "member" {
			log.Fatalf("%v: %s", args, r.output)
		}
		return r
	}
	head("cone", "order", "copos", "without process start", "rival", "its time", "ratio", "ratio without process start")
	for _, n := range []int{10, 20, 30, 50, 200} {
		path, clp := matrixFile(family.RandomSPN(n, 1)), run{}
		ours := ask("--cone=Fpm", path)
		if n <= 50 {
			clp = ask("--cone=Fpm", "--solver=clp", path)
		}
		row("Fpm", fmt.Sprint(n), ours.String(), duration(ours.result().Seconds), "CLP", clp.String(), ratio(clp.seconds, ours.seconds), ratio(clp.result().Seconds, ours.result().Seconds))
	}
	for _, n := range []int{20, 50} {
		a := family.RandomSPN(n, 1)
		ours, csdp := ask("--cone=SPN", matrixFile(a)), measure(patience, "csdp", doublyNonnegative(a))
		if !strings.Contains(csdp.output, "Primal objective value: -") {
			log.Fatalf("CSDP disagrees: %s", csdp.output)
		}
		row("SPN", fmt.Sprint(n), ours.String(), duration(ours.result().Seconds), "CSDP", csdp.String(), ratio(csdp.seconds, ours.seconds), ratio(csdp.seconds, ours.result().Seconds))
	}
}

// g12 returns B_γ of the paper's larger graph.
func g12(tenths int64) *matrix.Sym {
	return family.Clique(must(format.ReadGraph(must(os.ReadFile("testdata/G12.clq")), format.Options{})).Matrix, big.NewRat(tenths, 10))
}

func certificates() {
	head("instance", "solving", "solving and writing", "certificate", "checking", "checking / solving")
	measure := func(name string, a *matrix.Sym, algorithm string) {
		path, proof := matrixFile(a), filepath.Join(*dir, "proof")
		plain, writing := copos(patience, "test", "--algorithm", algorithm, path), copos(patience, "test", "--algorithm", algorithm, "--certificate", proof, path)
		checking := verified(path, proof)
		row(name, duration(plain.seconds), duration(writing.seconds), fmt.Sprintf("%d kB", (must(os.Stat(proof)).Size()+999)/1000), checking.String(), ratio(checking.seconds, plain.seconds))
	}
	for _, f := range families {
		measure(fmt.Sprint(f.name, " ", f.usual), f.make(f.usual), "auto")
	}
	measure("clique 300", cliqueMatrix(300), "auto")
	measure("B_4.1 of G12, algorithm 1.2", g12(41), "1.2")
	measure("B_4.5 of G12, algorithm 2.3", g12(45), "2.3")
}

func threads() {
	head("instance", "one thread", "two threads", "speed-up")
	measure := func(name string, a *matrix.Sym, algorithm string) {
		path := matrixFile(a)
		one, two := copos(patience, "test", "--algorithm", algorithm, "--threads=1", path), copos(patience, "test", "--algorithm", algorithm, "--threads=2", path)
		row(name, one.String(), two.String(), ratio(one.seconds, two.seconds))
	}
	planted, _ := family.PlantedZero(450, 112, 1)
	measure("hidden-horn 150", hiddenHorn(150), "auto")
	measure("circulant 45", circulant(45), "auto")
	measure("planted-zero 450", planted, "auto")
	measure("stqp 400", quadratic(400), "auto")
	measure("clique 350", cliqueMatrix(350), "auto")
	measure("B_4.1 of G12, algorithm 2.1", g12(41), "2.1")
	measure("B_4.1 of G12, algorithm 2.3", g12(41), "2.3")
}

func cliques() {
	head("graph", "ω", "copos", "cliquer", "ratio")
	compare := func(name, path string) {
		ours, cliquer := copos(patience, "clique", "--json", path), measure(3**limit, "cliquer", "-q", "-q", "-u", path)
		if cliquer.seconds > 0 && !strings.HasPrefix(cliquer.output, fmt.Sprintf("size=%s,", ours.result().Lower)) {
			log.Fatalf("%s: cliquer says %s", name, cliquer.output)
		}
		row(name, string(ours.result().Lower), ours.String(), cliquer.String(), ratio(cliquer.seconds, ours.seconds))
	}
	compare("G12", "testdata/G12.clq")
	compare("Hamming, 8 bits, distance 4", graphFile(matrix.FromInt64(256, func(i, j int) int64 { return int64(min(bits.OnesCount(uint(i^j))/4, 1)) })))
	compare("Johnson, pairs of 32", graphFile(johnson(32)))
	for _, c := range [][2]int{{100, 90}, {200, 70}, {500, 50}, {1000, 30}} {
		compare(fmt.Sprintf("random, %d vertices, %d%%", c[0], c[1]), graphFile(family.RandomGraph(c[0], float64(c[1])/100, 1)))
	}
	if *dimacs != "" {
		for _, path := range must(filepath.Glob(filepath.Join(*dimacs, "*.clq"))) {
			compare(filepath.Base(path), path)
		}
	}
}

// reading tests matrices with a negative diagonal, so that reading is all the work.
func reading() {
	head("entries", "order", "time and memory")
	for _, n := range []int{300, 3000} {
		a := matrix.FromInt64(n, func(i, j int) int64 { return int64((i*j+i+j)%199 - 99) })
		row("integers of two digits", fmt.Sprint(n), copos(patience, "test", matrixFile(a)).String())
		path := file("instance.mtx", func(w io.Writer) error { return format.Write(w, a.Over(big.NewInt(1000)), format.Market) })
		row("decimals, Matrix Market", fmt.Sprint(n), copos(patience, "test", path).String())
	}
}

// parts sets the work of 64 parts beside that of one run, all on one thread.
func parts() {
	head("instance", "one run", "split", "all parts", "merge", "added work", "longest part", "speed-up on 64 machines (estimate)")
	for _, c := range []struct {
		name string
		a    *matrix.Sym
	}{{"hidden-horn 250", hiddenHorn(250)}, {"clique 430", cliqueMatrix(430)}, {"circulant 51", circulant(51)}} {
		path, place := matrixFile(c.a), filepath.Join(*dir, "parts")
		check(os.RemoveAll(place))
		whole := execute(patience, *binary, "test", "--threads=1", path).seconds
		split := execute(patience, *binary, "split", "--threads=1", "--parts=64", "--dir", place, path)
		var times []float64
		sum := 0.0
		for part := range strings.FieldsSeq(split.output) {
			times = append(times, execute(patience, *binary, "test", "--threads=1", part).seconds)
			sum += times[len(times)-1]
		}
		merge := execute(patience, *binary, "merge", place)
		if !strings.HasPrefix(merge.output, "copositive") {
			log.Fatalf("%s: %s", c.name, merge.output)
		}
		longest, serial := slices.Max(times), split.seconds+merge.seconds
		row(c.name, duration(whole), duration(split.seconds), duration(sum), duration(merge.seconds), fmt.Sprintf("%+.0f%%", 100*((serial+sum)/whole-1)),
			fmt.Sprintf("%s (%.1f%%)", duration(longest), 100*longest/whole), ratio(whole, serial+longest))
	}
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
