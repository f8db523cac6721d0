package main

import (
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"copos/internal/family"
	"copos/internal/propose/rational"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/matrix"
)

// copos runs a command line, and returns its status and output.
func copos(t rapid.TB, line string) (int, string) {
	t.Helper()
	out, err := exec.Command("copos", strings.Fields(line)...).CombinedOutput()
	status := exitStatus(err)
	if status == 2 || status < 0 {
		t.Fatalf("copos %s: %v\n%s", line, err, out)
	}
	return status, string(out)
}

// Whatever the command, the limits, the threads and the way there, a certificate
// that is written is valid, and a run that decides writes one.
func TestEveryCertificateVerifies(t *testing.T) {
	t.Parallel()
	written := 0
	oracle.Check(t, func(rt *rapid.T, seed uint64) {
		r, dir := rand.New(rand.NewPCG(seed, 0)), t.TempDir()
		pick := func(choices ...string) string { return " " + choices[r.IntN(len(choices))] }
		input, proof := filepath.Join(dir, "a.txt"), filepath.Join(dir, "proof"+strings.TrimSpace(pick("", ".gz")))
		a := oracle.Matrix(seed, 6)
		algorithm := pick("", "", "--algorithm=1.1", "--algorithm=1.2", "--algorithm=2.3")
		if algorithm == " " && r.IntN(2) == 0 {
			a = []*matrix.Sym{family.HiddenHorn(16, 8, seed), family.Hildebrand(9, seed), rational.Shift(family.RandomQP(40, 0.5, seed), big.NewRat(7000, 1))}[r.IntN(3)]
		}
		threads, limit := pick("--threads=1", "--threads=3"), pick("--max-iterations=1", "--max-iterations=7", "--timeout=1ns", "--timeout=3ms", "--max-iterations=2000")
		question := algorithm + pick("", "--strict") + pick("", "", "--tolerance=1/8")
		const enough = " --max-iterations=2000"
		var line, reading string
		switch r.IntN(7) {
		case 0:
			line = "test " + input + question + threads + limit
		case 1:
			line = "stqp " + input + algorithm + threads + strings.Replace(limit, "2000", "300", 1) + pick("", "--maximize")
			if r.IntN(3) == 0 {
				save(t, filepath.Join(dir, "c.txt"), []byte(strings.Repeat("1/3 -2 ", a.Order()/2)+strings.Repeat("5", a.Order()%2)))
				reading = " --linear " + filepath.Join(dir, "c.txt")
				line += reading
			}
		case 2:
			a, reading = family.RandomGraph(1+r.IntN(9), r.Float64(), seed), pick("", "--complement")
			line = "clique " + input + algorithm + threads + limit + reading
		case 3:
			line = "member " + input + " --cone" + pick("N", "PSD", "H", "SPN", "Fpm", "DNN", "CP") + pick("", "--tolerance=1/8")
			if r.IntN(2) == 0 {
				a = []*matrix.Sym{family.Gram(6, 1+r.IntN(9), 0.6, seed), family.OutsideCP(7, seed)}[r.IntN(2)]
				line = "member --cone CP " + input + threads + pick("", "", "--timeout=1ns", "--tolerance=1e-9")
			}
		case 5:
			reading = " " + input + ".1 --objective " + strings.TrimSpace(pick("1", "-1"))
			save(t, input+".1", []byte(oracle.Text(family.RandomSPN(a.Order(), seed))))
			line = "solve " + input + reading + threads + pick("", "", "--timeout=1ns", "--timeout=5ms")
		case 4:
			line = "test " + input + question + threads + enough + " --checkpoint " + filepath.Join(dir, "saved")
		default:
			line = "merge " + filepath.Join(dir, "run")
		}
		save(t, input, []byte(oracle.Text(a)))
		if strings.Contains(line, "--checkpoint") {
			copos(rt, line+limit)
			copos(rt, line+" --max-iterations=3")
		} else if strings.HasPrefix(line, "merge") {
			_, parts := copos(rt, "split -q --json --parts 3 --dir "+filepath.Join(dir, "run")+" "+input+question+threads+" --timeout=100ms")
			first := filepath.Join(dir, "run", "1.part")
			copos(rt, "test "+first+limit)
			if r.IntN(2) == 0 {
				_, parts = copos(rt, "split --parts 2 --timeout=100ms "+first)
			}
			all, _ := filepath.Glob(filepath.Join(dir, "run", "*.part"))
			if len(all) == 0 {
				rt.Fatal(parts)
			}
			copos(rt, "test "+strings.Join(all, " ")+threads+enough)
		}
		status, out := copos(rt, line+" --certificate "+proof)
		if _, err := os.Stat(proof); err != nil {
			if status != 3 && !strings.Contains(out, "no certificate was written") {
				rt.Fatalf("copos %s wrote no certificate for\n%s%s", line, oracle.Text(a), out)
			}
			return
		}
		written++
		if status, out := copos(rt, "verify "+input+reading+" "+proof); status != 0 {
			rt.Fatalf("copos %s on\n%s%s", line, oracle.Text(a), out)
		}
	})
	if written < 40 {
		t.Errorf("only %d runs wrote a certificate", written)
	}
}
