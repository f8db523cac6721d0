package main

import (
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"time"
)

// seeds is the number of instances of a family. They have the seeds from 1.
const seeds = 5

// A job is a command of copos, on what copos gen prints for the arguments.
type job struct{ command, arguments string }

func (j job) String() string { return fmt.Sprintf("`%s` | `%s`", j.command, j.arguments) }

// timings holds the seconds for each seed. One that has not finished is infinite.
type timings []float64

func (t timings) median() float64 {
	if middle := slices.Sorted(slices.Values(t))[len(t)/2]; !math.IsInf(middle, 0) {
		return middle
	}
	return 0
}

// String gives the median, and the worst in brackets.
func (t timings) String() string {
	if t.median() == 0 {
		return "–"
	} else if worst := slices.Max(t); !math.IsInf(worst, 0) {
		return fmt.Sprintf("%s (%s)", duration(t.median()), duration(worst))
	}
	return duration(t.median()) + " (–)"
}

func (r run) orNever() float64 {
	if r.seconds == 0 {
		return math.Inf(1)
	}
	return r.seconds
}

// A way runs something on an instance.
type way func(path string) run

// by returns the way that runs the job with a binary and more flags. It must end in a verdict, or at the timeout.
func (j job) by(binary string, timeout time.Duration, flags ...string) way {
	return func(path string) run {
		r := measure(timeout, slices.Concat([]string{binary}, strings.Fields(j.command), flags, []string{"--json", path})...)
		if verdict := r.result().Verdict; verdict == "undecided" || verdict == "not_identified" {
			return run{}
		} else if verdict == "not_copositive" {
			log.Fatalf("%v: %s", j, r.output)
		}
		return r
	}
}

// across takes the ways in turn on each seed. A way that fails on the first two is given up.
func (j job) across(ways ...way) []timings {
	all := make([]timings, len(ways))
	for seed := 1; seed <= seeds; seed++ {
		path := gen("instance", fmt.Sprint(j.arguments, " --seed ", seed))
		for k, way := range ways {
			var r run
			if seed < 3 || !math.IsInf(min(all[k][0], all[k][1]), 0) {
				r = way(path)
			}
			all[k] = append(all[k], r.orNever())
		}
	}
	return all
}

// speedUp returns the geometric mean of the ratios, over the seeds that both have finished, or 0.
func speedUp(slow, fast timings) float64 {
	sum, count := 0.0, 0.0
	for k := range slow {
		if !math.IsInf(slow[k]+fast[k], 0) {
			sum, count = sum+math.Log(slow[k]/fast[k]), count+1
		}
	}
	if count == 0 {
		return 0
	}
	return math.Exp(sum / count)
}
