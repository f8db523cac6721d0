package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math/bits"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"copos/internal/tools/oracle"
	"copos/internal/trusted/matrix"
)

// answer holds the keys of a result that do not depend on how it was asked for.
type answer struct {
	Index   int
	Verdict string
	Strict  json.RawMessage
	Witness []string
	Clique  []int
	Upper   json.RawMessage
}

func answers(t rapid.TB, out []byte) (list []answer) {
	t.Helper()
	for line := range bytes.Lines(out) {
		var a answer
		if err := json.Unmarshal(line, &a); err != nil {
			t.Fatalf("%v: %s", err, line)
		}
		list = append(list, a)
	}
	return list
}

// spell writes a matrix as an item of a stream, and damages one in five.
func spell(r *rand.Rand, a *matrix.Sym) string {
	text := strings.TrimSpace(oracle.Text(a))
	if r.IntN(5) == 0 {
		text = []string{"nan " + text, text + " 7 7", strings.Replace(text, " ", "x ", 1) + "/0"}[r.IntN(3)]
	}
	rows := `[["` + strings.NewReplacer(" ", `","`, "\n", `"],["`).Replace(text) + `"]]`
	return []string{
		text + "\n\n", rows + "\n", `{"id":3,"matrix":` + rows + "}\n", strings.ReplaceAll(rows, `"`, "") + "\n", "[" + strings.ReplaceAll(text, "\n", "; ") + "]\n",
	}[r.IntN(5)]
}

func TestEachAgreesWithOneCallAMatrix(t *testing.T) {
	t.Parallel()
	bad := 0
	oracle.Check(t, func(rt *rapid.T, seed uint64) {
		r, dir := rand.New(rand.NewPCG(seed, 0)), t.TempDir()
		command := strings.Fields([]string{"test", "test --strict", "test --tolerance=1/8", "member --cone=SPN", "stqp"}[r.IntN(5)] + " --json")
		var stream string
		var files []string
		for k := range 12 {
			item := spell(r, oracle.Matrix(r.Uint64(), 6))
			stream, files = stream+"\n"[:r.IntN(2)]+item, append(files, filepath.Join(dir, strconv.Itoa(k)))
			if !strings.ContainsAny(item[:1], "[{") {
				stream = strings.TrimSuffix(stream, item) + "\n" + item
			}
			save(t, files[k], []byte(item))
		}
		each := exec.Command("copos", append(command, "--each")...)
		each.Stdin = strings.NewReader(stream)
		out, eachErr := each.Output()
		alone, aloneErr := exec.Command("copos", slices.Concat(command, files)...).Output()
		got, want := answers(rt, out), answers(rt, alone)
		for k := range got {
			if got[k].Index != k+1 {
				rt.Fatalf("result %d has the index %d", k+1, got[k].Index)
			}
			got[k].Index = 0
		}
		good := slices.DeleteFunc(slices.Clone(got), func(a answer) bool { return a.Verdict == "error" })
		bad += len(got) - len(good)
		if len(got) != len(files) || !reflect.DeepEqual(good, want) || exitStatus(eachErr) != exitStatus(aloneErr) {
			rt.Fatalf("copos %v on\n%s\n%s\n%s", command, stream, out, alone)
		}
	})
	if bad < 100 {
		t.Errorf("only %d items were bad", bad)
	}
}

func TestCliquesOfAllGraphsOfOrderEight(t *testing.T) {
	t.Parallel()
	const order, count = 8, 12346
	graphs, err := exec.Command("nauty-geng", "-q", strconv.Itoa(order)).Output()
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "graphs")
	save(t, path, graphs)
	got, lines := answers(t, run(t, 0, "clique --each --json "+path)), strings.Fields(string(graphs))
	if len(got) != count || len(lines) != count {
		t.Fatalf("%d answers for %d graphs", len(got), len(lines))
	}
	for k, line := range lines {
		var missing []uint // the pairs that are no edges
		for j := range order {
			for i := range j {
				if bit := j*(j-1)/2 + i; (line[1+bit/6]-'?')>>(5-bit%6)&1 == 0 {
					missing = append(missing, 1<<i|1<<j)
				}
			}
		}
		isClique := func(set uint) bool {
			return !slices.ContainsFunc(missing, func(pair uint) bool { return set&pair == pair })
		}
		largest, given := 0, uint(0)
		for set := range uint(1 << order) {
			if isClique(set) {
				largest = max(largest, bits.OnesCount(set))
			}
		}
		for _, v := range got[k].Clique {
			given |= 1 << (v - 1)
		}
		if string(got[k].Upper) != strconv.Itoa(largest) || bits.OnesCount(given) != largest || !isClique(given) {
			t.Fatalf("graph %s has the clique number %d: got %+v", line, largest, got[k])
		}
	}
}

func TestInterruptKeepsTheResultsOfAnOpenStream(t *testing.T) {
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), "copos", "test", "--each")
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(out)
	for k, item := range []string{"[[1,-2],[-2,1]]\n", "[[1,\"oops\"],[\n", "nonsense\n", "1 0\n0 1\n\n"} {
		if _, err := io.WriteString(in, item); err != nil || !lines.Scan() || !strings.HasPrefix(lines.Text(), strconv.Itoa(k+1)+"\t") {
			t.Fatalf("%q is answered by %q: %v", item, lines.Text(), err)
		}
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil || lines.Scan() || exitStatus(cmd.Wait()) != 2 {
		t.Fatalf("the end is %q: %v", lines.Text(), err)
	}
}
