package check_test

import (
	"bytes"
	"context"
	"errors"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"copos/internal/family"
	"copos/internal/format/safefile"
	"copos/internal/format/sdpa"
	"copos/internal/problem/solve"
	"copos/internal/trusted/check"
	"copos/internal/trusted/conic"
)

// solved returns a program with a planted minimum, and its certificate.
func solved(seed uint64) (*conic.Program, *big.Rat, string) {
	planted, minimum := family.PlantedProgram(2+int(seed%3), 1+int(seed%4), seed)
	p := must(sdpa.FromMatrices(planted.Objective, planted.F))
	spool := func() (*safefile.Spool, error) { return safefile.NewSpool(filepath.Join(os.TempDir(), "trees")) }
	r := must(solve.Solve(context.Background(), p, solve.Config{Gap: big.NewRat(1, 1e6), Threads: 1, Spool: spool}))
	defer r.Close()
	var text strings.Builder
	must(0, r.Write(&text, p))
	return p, minimum, text.String()
}

// soundOn fails if the checker accepts what the minimum contradicts, and reports whether it accepts.
func soundOn(t *testing.T, p *conic.Program, minimum *big.Rat, text string) bool {
	t.Helper()
	f, err := check.Open(strings.NewReader(text))
	if err != nil {
		return false
	}
	s, err := f.CheckProgram(p)
	if err == nil && (s.Lower == nil && s.Upper == nil || s.Lower != nil && s.Lower.Cmp(minimum) > 0 || s.Upper != nil && s.Upper.Cmp(minimum) < 0) {
		t.Fatalf("%v is accepted for the minimum %v:\n%s", s, minimum, text)
	}
	return err == nil
}

func TestMutationsBoundNothingFalsely(t *testing.T) {
	r, dir := rand.New(rand.NewPCG(1, 1)), t.TempDir()
	words := strings.Fields("0 1 2 -1 1/2 7 point ray terms end bounds lower-bound upper-bound infeasible unbounded")
	var files []string
	var want []bool
	for seed := range uint64(12) {
		p, minimum, text := solved(seed)
		var source bytes.Buffer
		must(0, sdpa.Write(&source, p, ""))
		for k := range 40 {
			lines := strings.SplitAfter(text, "\n")
			l := 2 + r.IntN(len(lines)-3)
			fields := strings.Fields(lines[l])
			if k%8 == 1 {
				lines = slices.Delete(lines, l, l+1)
			} else if k > 0 {
				fields[r.IntN(len(fields))] = words[r.IntN(len(words))]
				lines[l] = strings.Join(fields, " ") + "\n"
			}
			want = append(want, soundOn(t, p, minimum, strings.Join(lines, "")))
			if k == 0 && !want[len(want)-1] {
				t.Fatal("a true certificate is refused:\n" + text)
			}
			name := filepath.Join(dir, strconv.Itoa(len(want)))
			must(0, errors.Join(os.WriteFile(name, source.Bytes(), 0o600), os.WriteFile(name+".cert", []byte(strings.Join(lines, "")), 0o600)))
			files = append(files, name, name+".cert")
		}
	}
	for k, got := range python(t, files) {
		if (got == "0") != want[k] {
			t.Fatalf("the checkers disagree on\n%s%s", must(os.ReadFile(files[2*k])), must(os.ReadFile(files[2*k+1])))
		}
	}
}

func FuzzVerifyProgram(f *testing.F) {
	p, minimum, text := solved(7)
	f.Add(text)
	f.Add(strings.Replace(text, "bounds", "unbounded", 1))
	f.Fuzz(func(t *testing.T, text string) { soundOn(t, p, minimum, text) })
}
