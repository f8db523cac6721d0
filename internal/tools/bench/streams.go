package main

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// smallMatrices returns JSON lines of order 5 with six decimals. About half are copositive.
func smallMatrices(count int) []string {
	r, lines := rand.New(rand.NewPCG(1, 1)), make([]string, count)
	for k := range lines {
		var entries [5][5]string
		var rows []string
		for i := range entries {
			for j := range i {
				entries[i][j] = strconv.FormatFloat(1.8*r.Float64()-0.9, 'f', 6, 64)
				entries[j][i] = entries[i][j]
			}
			entries[i][i] = strconv.FormatFloat(0.5+r.Float64(), 'f', 6, 64)
		}
		for _, entry := range entries {
			rows = append(rows, "["+strings.Join(entry[:], ",")+"]")
		}
		lines[k] = "[" + strings.Join(rows, ",") + "]\n"
	}
	return lines
}

// roundTrip returns the median time from a line to its answer, with one open copos.
func roundTrip(lines []string) float64 {
	cmd := exec.Command(*binary, "test", "--each", "--json")
	in, out := must(cmd.StdinPipe()), bufio.NewReader(must(cmd.StdoutPipe()))
	check(cmd.Start())
	var times []float64
	for _, line := range lines {
		begin := time.Now()
		must(io.WriteString(in, line))
		must(out.ReadString('\n'))
		times = append(times, time.Since(begin).Seconds())
	}
	check(in.Close())
	_ = cmd.Wait() // Its status is the worst verdict.
	slices.Sort(times)
	return times[len(times)/2]
}

func streams() {
	const block, files = 100_000, 10_000
	lines := smallMatrices(block)
	path := textFile("stream.txt", strings.Join(lines, ""))
	head("task", "time and memory", "matrices a second")
	rate := func(name string, count int, r run) {
		row(name, r.String(), fmt.Sprintf("%.0f", float64(count)/r.seconds))
	}
	for _, repeats := range []int{10, 100} {
		pipeline := fmt.Sprintf("for k in $(seq %d); do cat %s; done | %s test --each >/dev/null", repeats, path, *binary)
		rate(fmt.Sprintf("%d million through a pipe", repeats*block/1e6), repeats*block, measure(patience, "sh", "-c", pipeline))
	}
	check(os.MkdirAll(filepath.Join(*dir, "many"), 0o755))
	command := []string{"test"}
	for k, line := range lines[:files] {
		command = append(command, filepath.Join(*dir, "many", strconv.Itoa(k)))
		check(os.WriteFile(command[k+1], []byte(line), 0o600))
	}
	rate("10,000 files in one call", files, copos(command...))
	trip := roundTrip(lines[:files])
	row("a round trip with an open copos", duration(trip), fmt.Sprintf("%.0f", 1/trip))
}
