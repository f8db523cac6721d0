package check_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"go/build"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"copos/internal/family"
	"copos/internal/format"
	"copos/internal/format/safefile"
	"copos/internal/format/sdpa"
	"copos/internal/problem/cp"
	"copos/internal/problem/decide"
	"copos/internal/problem/member"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

const testdata = "../../../testdata"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// python returns the second checker's exit status on each pair of a matrix and a
// certificate. One process serves them all.
func python(t *testing.T, files []string) []string {
	t.Helper()
	const driver = "import check, sys\nfor pair in zip(sys.argv[1::2], sys.argv[2::2]): print(check.main(*pair), file=sys.stderr)"
	cmd := exec.Command("python3", append([]string{"-B", "-c", driver}, files...)...)
	var codes strings.Builder
	cmd.Env, cmd.Stderr = append(os.Environ(), "PYTHONPATH="+testdata), &codes
	if err := cmd.Run(); err != nil {
		t.Fatal(err, codes.String())
	}
	return strings.Fields(codes.String())
}

func TestBothCheckersRefuseEachLie(t *testing.T) {
	reasons := map[string]string{
		"missing-branch": "branch is missing", "missing-second-child": "branch is missing", "node-never-taken-up": "branch is missing",
		"name-used-twice": "same name", "negative-weight": "negative entry", "negative-denominator": "denominator",
		"cover-not-semidefinite": "cover rule", "pivot-not-positive": "not positive", "elimination-not-positive": "not positive",
		"index-out-of-range": "out of range", "index-repeated": "repeated", "index-repeated-in-cover": "repeated",
		"strict-on-boundary": "strict", "strict-drop-of-a-zero": "strict", "strict-graph-on-boundary": "colours",
		"false-drop": "drop rule", "false-row": "row of T", "false-close": "not empty", "false-separation": "joins",
		"too-many-colours": "colours", "vertex-left-out": "all of C", "witness-not-negative": "sign", "witness-outside-orthant": "negative entry",
		"zero-is-no-zero": "sign", "separator-not-semidefinite": "not semidefinite", "separator-negative": "negative entry",
		"zero-scale": "scale", "false-cut": "does not close", "branch-keeps-a-witness": "not empty", "branch-not-positive": "not positive",
		"branch-in-version-1": "version", "shrink-that-grows": "at most 1", "shrink-of-a-negative-diagonal": "is negative",
		"cone-above-the-room": "out of range", "cone-not-definite": "strict", "nothing-absorbs": "colours",
		"term-of-negative-weight": "weight is negative", "term-outside-orthant": "negative entry", "terms-of-another-sum": "add up",
		"term-repeats-an-index": "increase", "cp-in-version-1": "version", "diagonal-in-version-1": "version",
		"separator-not-copositive": "cover rule", "separator-without-a-tree": "branch is missing", "separator-does-not-separate": "inner product",
		"dual-misses-an-equation": "equation", "dual-of-negative-weight": "weight is negative", "dual-outside-orthant": "negative entry",
		"dual-in-no-block": "out of range", "point-not-copositive": "cover rule", "point-breaks-an-inequality": "inequality",
		"point-without-a-tree": "branch is missing", "bounds-without-a-point": "expected", "farkas-of-no-value": "not positive",
		"farkas-with-costs": "equation", "ray-that-rises": "does not fall", "ray-not-copositive": "cover rule", "ray-without-a-point": "expected",
		"another-program": "another program", "program-in-version-1": "version", "claim-of-a-matrix": "unknown claim",
		"claim-of-a-program": "unknown claim", "linear-in-version-1": "version", "another-linear-term": "another matrix",
		"dnn-not-semidefinite": "not semidefinite", "dnn-negative": "negative entry",
		"merge-by-a-negative-entry": "positive multiple", "merge-of-the-lower-row": "positive multiple", "merge-into-itself": "repeated",
		"peel-leaves-no-square": "peel rule", "peel-over-zero": "denominator", "peel-to-a-negative-matrix": "cover rule", "peel-without-a-child": "missing",
		"peel-in-version-3": "version", "strict-peel-on-boundary": "strict",
		"lower-in-version-2": "version", "lower-by-a-negative-unit": "unit is not positive",
		"cut-file": "cut short", "text-after-end": "goes on", "another-matrix": "another matrix",
	}
	var pairs []string
	for _, file := range must(filepath.Glob(testdata + "/invalid/*/*.cert")) {
		source := must(filepath.Glob(filepath.Join(filepath.Dir(file), "*.[td][xa]t*")))[0]
		data, opened := must(os.ReadFile(source)), must(check.Open(bytes.NewReader(must(os.ReadFile(file)))))
		var err error
		if opened.AboutProgram() {
			p, _, readErr := sdpa.Read(data)
			_, err = opened.CheckProgram(must(p, readErr))
		} else {
			_, err = opened.Check(must(format.Read(data, format.Options{})).Matrix)
		}
		want := reasons[strings.TrimSuffix(filepath.Base(file), ".cert")]
		if invalid, ok := errors.AsType[*check.InvalidError](err); !ok || want == "" || !strings.Contains(invalid.Reason, want) {
			t.Errorf("%s: got %v, want %q", file, err, want)
		}
		pairs = append(pairs, source, file)
	}
	if got := python(t, pairs); !slices.Equal(got, slices.Repeat([]string{"1"}, len(reasons))) {
		t.Errorf("the second checker says %v", got)
	}
}

type sample struct {
	a    *matrix.Sym
	text string
}

// samples returns true certificates that together use every rule and claim.
func samples(count uint64) (list []sample) {
	add := func(c *record.Certificate, steps *bytes.Buffer) {
		var text strings.Builder
		if c != nil && c.Claim != "" && c.Write(&text, steps) == nil {
			list = append(list, sample{c.Matrix, text.String()})
		}
	}
	test := func(a *matrix.Sym, g decide.Algorithm) {
		var steps bytes.Buffer
		r := must(g.Test(context.Background(), a, pool.Config{Proof: &steps, MaxIterations: 300}))
		add(r.Certificate(a), &steps)
	}
	for seed := range count {
		a := oracle.Matrix(seed, 6)
		test(a, decide.Auto)
		test(a, decide.Algorithm([]string{"1.2", "1.4"}[seed%2]))
		cone := []member.Cone{member.N, member.PSD, member.H, member.SPN}[seed%4]
		add(must(member.Test(context.Background(), a, member.Options{Cone: cone})).Certificate, nil)
	}
	for seed := range count / 4 {
		a := []*matrix.Sym{family.Gram(4, 5, 0.7, seed), oracle.Matrix(seed, 4), family.OutsideCP(5, seed), family.Gram(3, 2, 1, seed)}[seed%4]
		steps := must(safefile.NewSpool(filepath.Join(os.TempDir(), "steps")))
		r := must(member.Test(context.Background(), a, member.Options{Cone: member.CP, CP: cp.Config{Steps: steps}}))
		add(r.Certificate, bytes.NewBuffer(must(io.ReadAll(steps.Head(steps.Size())))))
		steps.Close()
		add(must(member.Test(context.Background(), a, member.Options{Cone: member.DNN})).Certificate, nil)
	}
	pair := family.Horn(5)
	test(matrix.FromInt64(10, func(i, j int) int64 {
		if i/5 != j/5 {
			return 3
		}
		return pair.Small()[matrix.Packed(i%5, j%5)]
	}), decide.Auto)
	test(family.HoffmanPereira(7), decide.Auto)
	test(family.Hildebrand(7, 1), decide.Auto)
	test(family.HiddenHorn(9, 3, 1), decide.Auto)
	return list
}

func store(dir string, k int, s sample) []string {
	files := []string{filepath.Join(dir, strconv.Itoa(k)+".txt"), filepath.Join(dir, strconv.Itoa(k)+".cert")}
	must(0, errors.Join(os.WriteFile(files[0], []byte(oracle.Text(s.a)), 0o600), os.WriteFile(files[1], []byte(s.text), 0o600)))
	return files
}

func TestSecondCheckerAcceptsEveryRuleAndClaim(t *testing.T) {
	var files []string
	all, dir := "", t.TempDir()
	for k, s := range samples(80) {
		files, all = append(files, store(dir, k, s)...), all+s.text
	}
	for word := range strings.SplitSeq("drop,close,pivot,separate,eliminate,bisect,graph,later,cover signs,cover 1 ,claim copositive\n,claim strictly,"+
		"claim copositive-with,claim not,claim in-spn,claim outside-spn,claim in-n,claim outside-n,claim in-psd,claim outside-psd,claim in-h,claim outside-h,claim in-dnn,claim in-cp,claim outside-cp", ",") {
		if !strings.Contains(all, "\n"+word) {
			t.Errorf("no sample has %q", word)
		}
	}
	if k := slices.Index(python(t, files), "1"); k >= 0 {
		t.Errorf("the second checker refuses\n%s", must(os.ReadFile(files[2*k+1])))
	}
}

var digest = regexp.MustCompile(`sha256 \w*`)

// forged returns the certificate as if it were for a, so that the checker gets past the header.
func forged(text string, a *matrix.Sym) string {
	return digest.ReplaceAllString(text, "sha256 "+a.Digest())
}

// sound fails if the checker accepts a false claim, and reports whether it accepts.
func sound(t *testing.T, s sample) bool {
	t.Helper()
	statement, err := check.Verify(s.a, strings.NewReader(s.text))
	if err == nil && statement.Origin == nil && !holds(s.a, statement.Claim) {
		t.Fatalf("a false claim is accepted for\n%s\n%s", oracle.Text(s.a), s.text)
	}
	return err == nil
}

// holds reports whether enumeration and elimination allow the claim.
func holds(a *matrix.Sym, claim check.Claim) bool {
	truth := oracle.Claim(a)
	psd, _ := a.Definiteness()
	h, _ := a.WithoutPositive().Definiteness()
	dnn := a.Nonnegative() && psd != matrix.Indefinite
	allowed, listed := map[check.Claim]bool{
		check.InDNN: dnn, check.InCP: dnn, check.OutsideCP: !dnn || a.Order() > 4,
		check.Copositive: truth != check.NotCopositive, check.InSPN: truth != check.NotCopositive,
		check.OutsideSPN: truth == check.NotCopositive || a.Order() > 4 && h == matrix.Indefinite && psd == matrix.Indefinite,
		check.InN:        a.Nonnegative(), check.OutsideN: !a.Nonnegative(),
		check.InPSD: psd != matrix.Indefinite, check.OutsidePSD: psd == matrix.Indefinite,
		check.InH: h != matrix.Indefinite, check.OutsideH: h == matrix.Indefinite,
	}[claim]
	return allowed || !listed && claim == truth
}

func TestSecondCheckerRefusesAnAsymmetricMatrix(t *testing.T) {
	// The lower triangle is that of the identity, and the form is negative at (1, 1).
	const text = "1 -9\n0 1\n"
	files := store(t.TempDir(), 0, sample{family.Horn(5), fmt.Sprintf("copos-certificate 1\norder 2\nsha256 %x\nclaim in-psd\nend\n", sha256.Sum256([]byte(text)))})
	must(0, os.WriteFile(files[0], []byte(text), 0o600))
	if got := python(t, files); got[0] != "2" {
		t.Errorf("status %s", got)
	}
}

func mutate(r *rand.Rand, s sample) sample {
	words := strings.Fields("0 1 2 3 -1 4294967297 99999999999999999999999 drop close pivot separate eliminate bisect graph branch cut shrink cone cover signs later node root end " +
		"copositive strictly-copositive not-copositive in-spn outside-spn in-psd in-dnn in-cp outside-cp")
	lines := strings.SplitAfter(s.text, "\n")
	k, l := 3+r.IntN(len(lines)-3), r.IntN(len(lines))
	switch fields := strings.Fields(lines[k]); r.IntN(7) {
	case 0:
		lines = slices.Delete(lines, k, k+1)
	case 1:
		lines = slices.Insert(lines, k, lines[l])
	case 2:
		lines[k], lines[l] = lines[l], lines[k]
	case 3, 4:
		if len(fields) > 0 {
			fields[r.IntN(len(fields))] = words[r.IntN(len(words))]
			lines[k] = strings.Join(fields, " ") + "\n"
		}
	case 5:
		lines = slices.DeleteFunc(lines, func(line string) bool { return strings.HasPrefix(line, "vector") })
		lines[3] = "claim strictly-copositive\n"
	default: // keep the proof, and change the matrix
		p, q := r.IntN(s.a.Order()), r.IntN(s.a.Order())
		s.a = s.a.Over(nil).Minus(matrix.FromInt64(s.a.Order(), func(i, j int) int64 {
			if i == max(p, q) && j == min(p, q) {
				return 1
			}
			return 0
		}))
	}
	return sample{s.a, forged(strings.Join(lines, ""), s.a)}
}

func TestMutationsProveNothingFalse(t *testing.T) {
	r, dir := rand.New(rand.NewPCG(1, 1)), t.TempDir()
	var files, want []string
	accepted := 0
	for _, s := range samples(60) {
		for k := 0; k < 40 && s.a.Order() < 8; k++ {
			m, code := mutate(r, s), "1"
			if sound(t, m) {
				accepted, code = accepted+1, "0"
			}
			if k < 5 {
				files, want = append(files, store(dir, len(want), m)...), append(want, code)
			}
		}
	}
	if accepted < 100 {
		t.Errorf("only %d mutants were valid, so few claims were judged", accepted)
	}
	for k, got := range python(t, files) {
		if (got == "0") != (want[k] == "0") {
			t.Fatalf("the checkers disagree on\n%s%s", must(os.ReadFile(files[2*k])), must(os.ReadFile(files[2*k+1])))
		}
	}
}

func FuzzVerify(f *testing.F) {
	for seed := range uint64(40) {
		a := oracle.Matrix(seed, 5)
		var steps, text bytes.Buffer
		r := must(decide.Algorithm([]string{"auto", "1.4"}[seed%2]).Test(context.Background(), a, pool.Config{Proof: &steps, MaxIterations: 30}))
		must(0, r.Certificate(a).Write(&text, &steps))
		f.Add(seed, text.String())
	}
	f.Add(uint64(3), "copos-certificate 1\norder 4\nsha256\norigin 1 1/2\nclaim outside-spn\nmatrix\n1\n")
	f.Add(uint64(3), "copos-certificate 2\norder 4\nsha256\nclaim in-cp\nterms 2\n1/2 1 1 3 2\n1 2 1\nend\n")
	f.Add(uint64(3), "copos-certificate 2\norder 4\nsha256\nclaim outside-cp\nmatrix\n1\n-1 1\n0 0 0\n0 0 0 0\nnode root\ncover 1\nend\n")
	f.Fuzz(func(t *testing.T, seed uint64, text string) {
		a := oracle.Matrix(seed, 5)
		sound(t, sample{a, forged(text, a)})
	})
}

// TestTrustedBase holds the checker to the standard library and to integers.
func TestTrustedBase(t *testing.T) {
	for _, folder := range must(os.ReadDir("..")) {
		if !folder.IsDir() {
			continue
		}
		p := must(build.ImportDir("../"+folder.Name(), 0))
		name := p.Name
		for _, path := range p.Imports {
			if !strings.HasPrefix(path, "copos/internal/trusted/") && (strings.Contains(path, ".") || strings.HasPrefix(path, "copos") || path == "unsafe") {
				t.Errorf("%s imports %s", name, path)
			}
		}
		for _, file := range p.GoFiles {
			if regexp.MustCompile(`float(32|64)|Float`).Match(must(os.ReadFile(filepath.Join(p.Dir, file)))) {
				t.Errorf("%s/%s uses floating point", name, file)
			}
		}
	}
}

func TestLimitsShowNothing(t *testing.T) {
	a := family.Horn(5)
	head := forged("copos-certificate 1\norder 5\nsha256 \nclaim copositive\nnode root\n", a)
	for want, tail := range map[string]io.Reader{
		"memory":   &repeated{text: "bisect 1 2\n"},
		"word":     strings.NewReader("cover " + strings.Repeat("9", 1<<20)),
		"exponent": strings.NewReader("cover 1 1 2000000000 2 0\n1\n"),
	} {
		a, head := a, head
		if want == "memory" { // Bisecting zeros takes no time, and only leaves nodes open.
			a = matrix.FromPacked(2, make([]int64, 3), nil)
			head = forged(strings.Replace(head, "order 5", "order 2", 1), a)
		}
		_, err := check.VerifyWithin(a, io.MultiReader(strings.NewReader(head), tail), 1<<20)
		if limit, ok := errors.AsType[*check.LimitError](err); !ok || !strings.Contains(limit.Limit, want) {
			t.Errorf("got %v, want the limit on %s", err, want)
		}
	}
}

// repeated reads as its text, again and again.
type repeated struct {
	text string
	at   int
}

func (r *repeated) Read(p []byte) (int, error) {
	n := copy(p, r.text[r.at:])
	r.at = (r.at + n) % len(r.text)
	return n, nil
}

func TestImplications(t *testing.T) {
	for _, s := range slices.DeleteFunc(samples(40), func(s sample) bool { return s.a.Order() > 6 }) {
		claim := must(check.Verify(s.a, strings.NewReader(s.text))).Claim
		for _, other := range check.Claims() {
			if claim.Implies(other) && !holds(s.a, other) {
				t.Fatalf("%s is to imply %s of\n%s", claim, other, oracle.Text(s.a))
			}
		}
	}
}
