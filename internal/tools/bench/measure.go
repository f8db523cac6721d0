package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"copos/internal/format"
	"copos/internal/format/safefile"
	"copos/internal/trusted/matrix"
)

// A run is the measurement of one command. The zero value is a command that did not finish.
type run struct {
	seconds, mebibytes float64
	output             string
}

// execute runs a command once. The exit statuses of copos for "no" and
// "undecided" are no failures.
func execute(timeout time.Duration, command ...string) run {
	ctx, cancel := context.WithTimeout(context.Background(), timeout+time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	begin := time.Now()
	output, err := cmd.Output()
	seconds := time.Since(begin).Seconds()
	switch code := cmd.ProcessState.ExitCode(); {
	case seconds > timeout.Seconds():
		return run{}
	case code != 0 && code != 1 && code != 3:
		log.Fatalf("%v: %v", command, err)
	}
	return run{seconds: seconds, output: string(output)}
}

// measure runs a command under GNU time for its peak memory, since a child of
// this process would inherit our peak. If it is quick, its time is the median of
// further runs by itself.
func measure(timeout time.Duration, command ...string) run {
	const quick, repeats = 0.2, 3
	log := filepath.Join(*dir, "memory")
	r := execute(timeout, append([]string{"time", "-q", "-f", "%M", "-o", log, "timeout", "-s", "KILL", fmt.Sprint(timeout.Seconds() + 0.1)}, command...)...)
	if r.seconds == 0 {
		return r
	}
	mebibytes := must(strconv.ParseFloat(strings.TrimSpace(string(must(os.ReadFile(log)))), 64)) / 1024
	if r.seconds < quick {
		runs := make([]run, repeats)
		for k := range runs {
			runs[k] = execute(timeout, command...)
		}
		slices.SortFunc(runs, func(a, b run) int { return cmp.Compare(a.seconds, b.seconds) })
		r = runs[repeats/2]
	}
	r.mebibytes = mebibytes
	return r
}

func copos(args ...string) run {
	return measure(patience, append([]string{*binary}, args...)...)
}

// result holds what the benchmark reads of the JSON of copos.
type result struct {
	Verdict string          `json:"verdict"`
	Seconds float64         `json:"seconds"`
	Lower   json.RawMessage `json:"lower"`
}

func (r run) result() (parsed result) {
	if r.seconds > 0 {
		check(json.Unmarshal([]byte(r.output), &parsed))
	}
	return parsed
}

func duration(seconds float64) string {
	if seconds < 1 {
		return fmt.Sprintf("%.3g ms", 1000*seconds)
	}
	return fmt.Sprintf("%.3g s", seconds)
}

func (r run) String() string {
	if r.seconds == 0 {
		return "–"
	}
	return fmt.Sprintf("%s, %.0f MiB", duration(r.seconds), r.mebibytes)
}

func ratio(a, b float64) string {
	switch {
	case a == 0 || b == 0:
		return "–"
	case a/b >= 10:
		return fmt.Sprintf("%.0f×", a/b)
	}
	return fmt.Sprintf("%.2f×", a/b)
}

func head(names ...string) {
	fmt.Println()
	row(names...)
	fmt.Println(strings.Repeat("|---", len(names)) + "|")
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// file writes a file of the benchmark, and returns its path.
func file(name string, fill func(w io.Writer) error) string {
	path := filepath.Join(*dir, name)
	check(safefile.Write(path, fill))
	return path
}

func textFile(name, text string) string {
	return file(name, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func matrixFile(a *matrix.Sym) string {
	return file("instance.txt", func(w io.Writer) error { return format.Write(w, a, format.Text) })
}

// gen saves what copos gen prints, and returns the path.
func gen(name, arguments string) string {
	return file(name, func(w io.Writer) error {
		cmd := exec.Command(*binary, strings.Fields("gen "+arguments)...)
		cmd.Stdout, cmd.Stderr = w, os.Stderr
		return cmd.Run()
	})
}

// verified checks a certificate, and returns that run.
func verified(path, proof string) run {
	r := copos("verify", path, proof)
	if !strings.HasPrefix(r.output, "valid") {
		log.Fatalf("%s: %s", path, r.output)
	}
	return r
}

// tally runs a command on each item of a stream, one at a time. It returns how many
// end with one of the given verdicts, as "k of n", and the median and the longest time of those.
func tally(path, command string, verdicts ...string) []string {
	var times []float64
	lines := slices.Collect(strings.Lines(execute(time.Hour, slices.Concat([]string{*binary}, strings.Fields(command), []string{"--each", "--json", "--threads=1", path})...).output))
	for _, line := range lines {
		if r := (run{seconds: 1, output: line}).result(); slices.Contains(verdicts, r.Verdict) {
			times = append(times, r.Seconds)
		}
	}
	slices.Sort(times)
	if len(times) == 0 {
		return []string{fmt.Sprint("0 of ", len(lines)), "–", "–"}
	}
	return []string{fmt.Sprint(len(times), " of ", len(lines)), duration(times[len(times)/2]), duration(times[len(times)-1])}
}
