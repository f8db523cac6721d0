package qpfile

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"copos/internal/trusted/polyhedral"
)

const (
	mpsHead = "NAME t\nROWS\n N obj\n G r\nCOLUMNS\n x obj 1 r 1\n y obj -0.1 r 2\nRHS\n b r 1 obj -3\nBOUNDS\n UP b x 4\n FR b y\n"
	lpHead  = "Minimize\n obj: x - 0.1 y + 3 + [ 2 x ^ 2 - 6 x * y ] / 2\nSubject To\n r: x + 2 y >= 1\nBounds\n x <= 4\n y free\n"
	// plain is the program of all the spellings.
	plain = "variables 2\nrow 1 none 1 1 2 2\nrow 0 4 1 1\nconstant 3\nf 1 1\nf 2 -1/10\nH 1 1 2\nH 2 1 -3\n"
)

var spellings = []string{
	mpsHead + "QUADOBJ\n x x 2\n x y -3\nENDATA\n",
	mpsHead + "QSECTION obj\n x x 2\n y x -3\nENDATA\n",
	mpsHead + "QMATRIX\n x x 2\n x y -3\n y x -3\nENDATA\n",
	lpHead + "End\n",
	strings.NewReplacer("Subject To", "Subject To:", "Bounds", "Bounds:", "x", "gen").Replace(lpHead) + "End\n",
	"\\ SCIP STATISTICS\n" + strings.ReplaceAll(lpHead, "x", "x_8-12") + "End\n",
	strings.NewReplacer("+ 3 ", "", "Subject", "\\* constant term = 3 *\\\nSubject").Replace(lpHead) + "End\n",
	"min\n x - 0.1 y + 2 t\nst\n x + 2 y >= 1\n 2 t + [ - x ^ 2 + 3 x * y ] >= 3\nbounds\n x <= 4\n y free\n t free\nend",
	"\\ a remark\nmin\nx-.1y+3+[2x^2-3x*y-3y*x]/2\nst\nx+2y=>1\nbounds\n0<=x<=4\n-inf<=y<=+infinity\nend",
}

func TestSpellingsOfOneProgram(t *testing.T) {
	for _, text := range spellings {
		if f, err := ReadText(text); err != nil || string(f.Program.Text()) != plain {
			t.Errorf("%q: got %v, %v", text, f, err)
		}
	}
	f, err := ReadText(`{"H": [[2, -3], [-3, 0]], "F": [1, -0.1], "A": [[-1, -2]], "b": [-1], "lb": [0, null], "ub": [4, null], "cons": 3, "x0": [0, 0]}`)
	if want := strings.Replace(plain, "1 none 1 1 2 2", "none -1 1 -1 2 -2", 1); err != nil || string(f.Program.Text()) != want || len(f.Notes) != 1 {
		t.Errorf("JSON: got %v, %v", f, err)
	}
}

func TestConventionsOfArrays(t *testing.T) {
	for text, want := range map[string]string{
		`{"P": [[2]], "q": [1], "G": [[1]], "h": [3], "A": [[2]], "b": [4]}`:     "row none 3 1 1\nrow 4 4 1 2\n",
		`{"P": [[2, 1], [0, 2]], "A": [[1, 1]], "l": [-1e30], "u": [1], "r": 5}`: "row none 1 1 1 2 1\nconstant 5\nH 1 1 2\nH 2 1 1\n",
		`{"prob": {"H": [[2]], "vtype": "C", "modelsense": "min"}}`:              "H 1 1 2\n",
		`{"P": [[2, 1], [0, 2]], "q": [1, 1]}`:                                   "not symmetric",
		`{"H": [[2]], "q": [1]}`:                                                 `"q" is part of the problem`,
		`{"Q": [[2]], "f": [1]}`:                                                 `"Q" is part of the problem`,
		`{"H": [[2]], "rows": {"A": [[1]], "b": [1]}}`:                           "different structs",
	} {
		f, err := ReadText(text)
		if err == nil && !strings.Contains(string(f.Program.Text()), want) || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v and %v, want %q", text, f, err, want)
		}
	}
}

func TestRefusalsNameTheLineAndTheCause(t *testing.T) {
	for _, c := range []struct {
		text, cause string
		line        int
	}{
		{mpsHead + " SC b x 3\nENDATA\n", "semi-continuous", 13},
		{mpsHead + "SOS\n S1 s\nENDATA\n", "SOS", 13},
		{mpsHead + "QCMATRIX r\n x x 1\nENDATA\n", "QCMATRIX", 13},
		{strings.Replace(mpsHead, "COLUMNS\n", "COLUMNS\n z r 0 r 0\n", 1) + "QCMATRIX r\n z z 1\nENDATA\n", "QCMATRIX", 14},
		{strings.Replace(spellings[0], "COLUMNS\n", "COLUMNS\n z r 1 r 0\n", 1), "twice", 6},
		{mpsHead + "QSECTION r\n x x 1\nENDATA\n", "quadratic constraint", 13},
		{mpsHead + "QUADOBJ\n x y 1\n y x 1\nENDATA\n", "one triangle", 15},
		{mpsHead + "QMATRIX\n x y 1\nENDATA\n", "mirror", 14},
		{mpsHead + " UP b z 1\nENDATA\n", "no column", 13},
		{mpsHead, "cut short", 13},
		{lpHead + "Semi-Continuous\n x\nEnd\n", "Semi-Continuous", 8},
		{lpHead + "SOS\n s: S1:: x:1 y:2\nEnd\n", "SOS", 8},
		{lpHead + "Subject To\n q: [ x ^ 2 ] <= 1\nEnd\n", "quadratic", 9},
		{"min\n [ x ^ 3 ] / 2\nend\n", "expected", 2},
		{lpHead, "cut short", 8},
		{"min\n x\nst\n 2 (x + y) >= 1\nend", "no name", 4},
		{"min\n x/2\nend", "no name", 2},
		{"min\n 2 a-1 + 3 b-2\nend", "two readings", 2},
		{"min\n x\nst\n x >= -7\nBounds: x >= -4\nend", "two readings", 5},
		{"min\n t\nst\n t + [ - x ^ 2 ] >= 0\nend", "quadratic", 4},
		{"max\n t\nst\n t + [ - x ^ 2 ] >= 0\nbounds\n t free\nend", "quadratic", 4},
	} {
		_, err := ReadText(c.text)
		if err == nil || !strings.HasPrefix(err.Error(), fmt.Sprint("line ", c.line, ",")) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%q: got %v, want %q in line %d", c.text, err, c.cause, c.line)
		}
	}
}

// randomMPS has every kind of row, range and bound, in the fixed layout. Its numbers are exact in binary and short in decimal.
func randomMPS(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 0))
	var b strings.Builder
	card := func(kind, first, second string, quarters int) {
		fmt.Fprintf(&b, " %-2s %-8s  %-8s  %12v\n", kind, first, second, float64(quarters)/4)
	}
	nonzero := func() int { return (1 + r.IntN(20)) * (1 - 2*r.IntN(2)) }
	n, m := 2+r.IntN(5), 1+r.IntN(5)
	b.WriteString("NAME          TEST\nROWS\n N  obj\n")
	for k := range m {
		fmt.Fprintf(&b, " %c  r%d\n", "LGE"[r.IntN(3)], k)
	}
	b.WriteString("COLUMNS\n")
	for i := range n {
		card("", fmt.Sprint("x", i), "obj", nonzero())
		for k := range m {
			if i < 2 || r.IntN(2) == 0 {
				card("", fmt.Sprint("x", i), fmt.Sprint("r", k), nonzero())
			}
		}
	}
	for _, section := range []string{"RHS", "RANGES"} {
		b.WriteString(section + "\n")
		for k := range m {
			if r.IntN(2) == 0 {
				card("", "set", fmt.Sprint("r", k), nonzero())
			}
		}
	}
	b.WriteString("BOUNDS\n")
	for i := range n {
		for _, kind := range strings.Fields([]string{"", "UP", "LO", "LO UP", "FX", "FR", "MI", "PL", "MI UP"}[r.IntN(9)]) {
			if name := fmt.Sprint("x", i); strings.Contains("FR MI PL", kind) {
				fmt.Fprintf(&b, " %s set       %s\n", kind, name)
			} else {
				card(kind, "set", name, map[string]int{"UP": 21, "LO": -9}[kind]+r.IntN(20))
			}
		}
	}
	return b.String()
}

// facts returns the rows, bounds and objective of a program in a form that does not depend on their order.
func facts(f *File) []string {
	lines := strings.Split(string(f.Program.Text()), "\n")
	slices.Sort(lines)
	return lines
}

func TestGLPKAndCLPReadTheSamePrograms(t *testing.T) {
	t.Parallel()
	given, written := filepath.Join(t.TempDir(), "given.mps"), filepath.Join(t.TempDir(), "written")
	for seed := range uint64(40) {
		linear := randomMPS(seed)
		for _, c := range []struct {
			text    string
			command []string
		}{
			{linear, []string{"glpsol", "--mps", given, "--check", "--wfreemps", written}},
			{linear, []string{"glpsol", "--freemps", given, "--check", "--wmps", written}},
			{strings.Split(linear, "RANGES")[0] + "BOUNDS" + strings.Split(linear, "BOUNDS")[1], []string{"glpsol", "--mps", given, "--check", "--wlp", written}},
			{linear + "QUADOBJ\n    x0        x0        2\n    x0        x1        -0.75\n", []string{"clp", "-import", given, "-presolve", "off", "-export", written}},
		} {
			text := c.text + "ENDATA\n"
			want, err := ReadText(text)
			if err := errors.Join(err, os.WriteFile(given, []byte(text), 0o600)); err != nil {
				t.Fatal(err)
			}
			out, runErr := exec.Command(c.command[0], c.command[1:]...).CombinedOutput()
			data, fileErr := os.ReadFile(written)
			got, err := ReadText(string(data))
			if err := errors.Join(runErr, fileErr, err, os.Remove(written)); err != nil || !slices.Equal(facts(got), facts(want)) {
				t.Fatalf("seed %d, %v: %v\n%s\n%s\n%s", seed, c.command, err, text, data, out)
			}
		}
	}
}

// CLP's minimum of a convex program shows how it takes the factor ½ and the triangle.
func TestCLPFindsTheSameMinimum(t *testing.T) {
	text := "NAME          T\nROWS\n N  obj\n G  r\nCOLUMNS\n    x         obj       -4\n    x         r         1\n    y         obj       -5\nRHS\nQUADOBJ\n" +
		"    x         x         2\n    x         y         1\n    y         y         2\nENDATA\n"
	path := filepath.Join(t.TempDir(), "convex.mps")
	f, err := ReadText(text)
	if err := errors.Join(err, os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
	at := polyhedral.NewSupported([]*big.Int{big.NewInt(1), big.NewInt(2), big.NewInt(1)})
	out, err := exec.Command("clp", "-import", path, "-primalS").Output()
	if value := f.Program.Objective().Matrix(f.Program.Variables).Value(at.X); err != nil || value.RatString() != "-7" || !bytes.Contains(out, []byte("Optimal objective -7 ")) {
		t.Errorf("got %v and %v\n%s", value, err, out)
	}
}

// What reads must be written and read again as the same program.
func FuzzText(f *testing.F) {
	for _, text := range append(spellings, randomMPS(1)+"ENDATA\n", `{"H": [[1]], "Aeq": [[2]], "beq": 1}`) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := ReadText(text)
		if err != nil || file.Names == nil {
			return
		}
		var lp strings.Builder
		if err := WriteLP(&lp, file.Program); err != nil {
			t.Fatal(err)
		}
		if again, err := ReadText(lp.String()); err == nil && again.Program.Objective().Matrix(again.Program.Variables).Digest() != file.Program.Objective().Matrix(file.Program.Variables).Digest() {
			t.Errorf("the objective changed in\n%s", lp.String())
		}
	})
}

func TestIntegersInEverySpelling(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		mpsHead + " BV b x\nENDATA\n":   "row 0 1 1 1\ninteger 1\n",
		mpsHead + " UI b x 3\nENDATA\n": "row 0 3 1 1\ninteger 1\n",
		mpsHead + " LI b x 1\nENDATA\n": "row 1 4 1 1\ninteger 1\n",
		lpHead + "General\n x y\nEnd\n": "row 0 4 1 1\ninteger 1\ninteger 2\n",
		lpHead + "Binaries\n x\nEnd\n":  "row 0 1 1 1\ninteger 1\n",
		strings.Replace(spellings[0], "COLUMNS\n", "COLUMNS\n m 'MARKER' 'INTORG'\n", 1): "integer 1\ninteger 2\n",
	} {
		if file, err := ReadText(text); err != nil || !strings.Contains(string(file.Program.Text()), want) {
			t.Errorf("%q: got %v and %v, want %q", text, file, err, want)
		}
	}
}
