// Command bench measures build/copos beside its rivals, as whole processes, on
// instances that it generates from fixed seeds. It prints Markdown tables.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"time"
)

var (
	binary = flag.String("copos", "build/copos", "the program to measure")
	other  = flag.String("other", "", "another copos to run side by side, in the section hard")
	dir    = flag.String("dir", "build/bench", "the directory for instances and the plot")
	only   = flag.String("only", "", "a regular expression on the names of the sections")
	limit  = flag.Duration("limit", 10*time.Second, "the time after which an instance is out of reach")
	dimacs = flag.String("graphs", "", "a directory with more graphs, *.clq, for the clique section")
)

func main() {
	flag.Parse()
	log.SetFlags(0)
	wanted := must(regexp.Compile(*only))
	check(os.MkdirAll(*dir, 0o755))
	for _, section := range []struct {
		name string
		run  func()
	}{
		{"start", start}, {"growth", growth}, {"membership", membership}, {"certificates", certificates},
		{"hard", hard}, {"large", large}, {"rivals", rivals}, {"clique", cliques}, {"reading", reading}, {"parts", parts},
		{"bound", bound}, {"quadratic", quadratics}, {"singular", singular}, {"skewed", skewed},
		{"streams", streams}, {"cp", completelyPositive}, {"programs", programs},
		{"forms", forms}, {"convex", convexPrograms}, {"integer", integerPrograms}, {"formulas", formulas},
	} {
		if wanted.MatchString(section.name) {
			fmt.Printf("\n## %s\n", section.name)
			section.run()
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}
