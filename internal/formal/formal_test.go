//go:build formal

package formal

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"copos/internal/family"
	"copos/internal/format/safefile"
	"copos/internal/problem/decide"
	"copos/internal/problem/qp"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/tools/oracle"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

const checker, copos, testdata = "../../build/copos-check", "../../build/copos", "../../testdata/"

var programs = flag.Int("programs", 600, "the number of small programs")

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// run returns the output and the status of a program.
func run(program string, args ...string) (string, int) {
	out, err := exec.Command(program, args...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return string(out), exit.ExitCode()
	}
	return string(must(out, err)), 0
}

func write(folder, name, text string) string {
	path := filepath.Join(folder, name)
	return must(path, os.WriteFile(path, []byte(text), 0o600))
}

// plain converts a file to the text that the checker reads.
func plain(t *testing.T, path string, flags ...string) string {
	t.Helper()
	text, _ := run(copos, append([]string{"convert", "--to", "text", path}, flags...)...)
	return write(t.TempDir(), "plain.txt", text)
}

func expect(t *testing.T, status int, words string, args ...string) {
	t.Helper()
	if out, got := run(checker, args...); got != status || !strings.Contains(out, words) {
		t.Errorf("%v: got %d and %q, want %d and %q", args, got, out, status, words)
	}
}

func TestReleasedCertificates(t *testing.T) {
	t.Parallel()
	for certificate, source := range map[string]string{
		"1/hidden-horn.cert": "1/hidden-horn.txt", "1/clique.cert": "1/clique.txt", "1/g8.cert.gz": "1/g8.txt",
		"2/cut.cert": "2/cut.txt.gz", "2/shrink.cert": "2/shrink.txt", "2/cone.cert.gz": "2/cone.txt.gz", "2/absorb.cert.gz": "2/absorb.txt.gz",
		"2/inside.cert": "2/inside.txt", "2/outside.cert": "2/outside.txt", "2/linear.cert": "2/outside.txt", "3/lower.cert": "3/lower.txt",
	} {
		expect(t, 0, "valid\n", plain(t, testdata+"versions/"+source), testdata+"versions/"+certificate)
	}
	const v2, v3 = testdata + "versions/2/", testdata + "versions/3/"
	expect(t, 0, "minimum <= -409/72, minimum >= -409/72", plainProgram(t, v3+"quadratic.lp"), v3+"quadratic.cert")
	for _, program := range must(filepath.Glob(testdata + "versions/4/*.lp")) {
		expect(t, 0, "valid\n", plainProgram(t, program), strings.TrimSuffix(program, "lp")+"cert")
	}
	expect(t, 0, "A on the cone: strictly", testdata+"versions/4/cone.txt", testdata+"versions/4/cone.cert", "--equations", testdata+"versions/4/E.txt")
	expect(t, 0, "A on the cone: copositive", testdata+"versions/4/product.txt", testdata+"versions/4/product.cert", "--inequalities", testdata+"versions/4/product-G.txt")
	expect(t, 0, "A on the cone: copositive", v3+"wedge.txt", v3+"wedge.cert", "--inequalities", v3+"G.txt")
	expect(t, 1, "another cone", v3+"wedge.txt", v3+"wedge.cert")
	expect(t, 0, "A: in-dnn", v2+"outside.txt", v2+"dnn.cert", "--expect", "copositive")
	expect(t, 1, "unexpected", v2+"outside.txt", v2+"dnn.cert", "--expect=in-cp")
	expect(t, 1, "other sense", plainProgram(t, v3+"quadratic.lp"), v3+"quadratic.cert", "--maximize")
	expect(t, 0, "minimum >= ", v2+"program.dat-s", v2+"program.cert", "--expect", "bounds")
}

func plainProgram(t *testing.T, path string) string {
	t.Helper()
	text, _ := run(copos, "convert", "--qp", path)
	return write(t.TempDir(), "plain.txt", text)
}

func TestNoLiePasses(t *testing.T) {
	t.Parallel()
	for _, file := range must(filepath.Glob(testdata + "invalid/*/*.cert")) {
		given := filepath.Join(filepath.Dir(file), "matrix.txt")
		if _, err := os.Stat(given); err != nil {
			given = filepath.Join(filepath.Dir(file), "program.dat-s")
		}
		expect(t, 1, "invalid\n", given, file)
	}
	for _, file := range slices.Concat(must(filepath.Glob(testdata+"invalid/polynomial/*/*.cert")), must(filepath.Glob(testdata+"invalid/zeros/*/*.cert"))) {
		flags := map[string][]string{"free": {"--free", "x"}}[filepath.Base(filepath.Dir(file))]
		expect(t, 1, "invalid\n", append(flags, filepath.Join(filepath.Dir(file), "subject.txt"), file)...)
	}
	const cone = testdata + "invalid/polyhedral/cone/"
	for _, file := range must(filepath.Glob(cone + "*.cert")) {
		expect(t, 1, "invalid\n", cone+"matrix.txt", file, "--inequalities", cone+"G.txt")
	}
	const blocks = testdata + "invalid/polyhedral/blocks/"
	for _, file := range must(filepath.Glob(blocks + "*.cert")) {
		expect(t, 1, "invalid\n", blocks+"matrix.txt", file, "--inequalities", blocks+"G.txt", "--equations", blocks+"E.txt")
	}
	for _, program := range must(filepath.Glob(testdata + "invalid/polyhedral/*/program.lp")) {
		for _, file := range must(filepath.Glob(filepath.Dir(program) + "/*.cert")) {
			expect(t, 1, "invalid\n", plainProgram(t, program), file)
		}
	}
}

func TestProgramsPassAndTighterBoundsDoNot(t *testing.T) {
	t.Parallel()
	folder, all := t.TempDir(), ""
	for seed := range uint64(*programs) {
		p := oracle.Program(seed, 4, seed%5 == 0)
		switch seed % 60 {
		case 1:
			p = family.Quadratic(9, 0.9, 6, 1, seed)
		case 2:
			p = family.Shuffled([]*polyhedral.Program{family.Quadratic(4, 1, 2, 0, seed), family.QUBO(20, 0.8, seed), family.Quadratic(5, 1, 0, 0, seed)}, seed)
		case 4:
			p = family.MaxCut(15, 0.5, seed)
			p.Integers = nil
		case 7:
			p = family.Portfolio(12, 3, seed)
		case 8:
			p = family.LeastSquares(6, seed)
		case 10:
			p = oracle.Rewritten(family.Quadratic(6, 1, 1, 0, seed), seed, false, true)
		default:
			if p.Maximize = seed%3 == 0; seed%4 > 1 {
				oracle.WithIntegers(p, seed/4)
			}
		}
		steps := must(safefile.NewSpool(filepath.Join(folder, "steps")))
		r := must(qp.Solve(context.Background(), p, qp.Config{Gap: big.NewRat(int64(seed%2), 1e6), Steps: steps}))
		offer := func(status int, words string) {
			var text strings.Builder
			must(0, r.Write(&text, p, steps.Head(steps.Size())))
			expect(t, status, words, write(folder, "p", string(p.Text())), write(folder, "proof", text.String()))
			all += text.String()
		}
		if r.Verdict != record.Optimal {
			offer(0, string(r.Verdict))
		} else {
			offer(0, "m <= "+r.Upper.RatString())
			r.Bound = new(big.Rat).Add(r.Upper, big.NewRat(1, 1e9))
			if p.Maximize {
				r.Bound.Sub(r.Lower, big.NewRat(1, 1e9))
			}
			offer(1, "invalid\n")
		}
		steps.Close()
	}
	for _, rule := range strings.Fields("pivot split vanish direction cover forget less products convex tangent either ends round part") {
		if !strings.Contains(all, "\n"+rule+" ") {
			t.Errorf("no sample has the rule %s", rule)
		}
	}
}

func TestBadFilesAndTheClaimThatIsPrinted(t *testing.T) {
	t.Parallel()
	folder, graph := t.TempDir(), plain(t, testdata+"G12.clq", "--graph")
	proof := filepath.Join(folder, "proof")
	run(copos, "clique", "--certificate", proof, testdata+"G12.clq")
	expect(t, 0, "valid\n-4*A + 3*E: copositive-with-zero\n", graph, proof)
	expect(t, 2, "line 2", write(folder, "bad", "1 0\n0 1/0\n"), proof)
	expect(t, 2, "differ", write(folder, "bad", "1 0\n2 1\n"), proof)
	expect(t, 2, "missing", graph, filepath.Join(folder, "missing"))
	expect(t, 1, "another cone", graph, proof, "--free", "all")
	run(copos, "stqp", "--certificate", proof, write(folder, "q", "1 -0.5\n-0.5 1\n"))
	expect(t, 0, "1*A + -1/4*E: copositive-with-zero", filepath.Join(folder, "q"), proof)
}

func TestEveryMemberOfAGzipFileIsRead(t *testing.T) {
	t.Parallel()
	packed := func(text string) string {
		var b bytes.Buffer
		w := gzip.NewWriter(&b)
		must(w.Write([]byte(text)))
		must(0, w.Close())
		return b.String()
	}
	folder := t.TempDir()
	proof := filepath.Join(folder, "proof")
	run(copos, "test", "--certificate", proof, write(folder, "a", "1 0\n0 1\n"))
	expect(t, 0, "valid", write(folder, "b", packed("1 0\n")+packed("0 1\n")), proof)
	expect(t, 1, "another matrix", write(folder, "b", packed("1 0\n0 1")+packed("0\n")), proof)
	expect(t, 2, "followed by more", write(folder, "b", packed("1 0\n0 1")+"0\n"), proof)
}

func TestClaimsOfMemberAndSolve(t *testing.T) {
	t.Parallel()
	folder, all := t.TempDir(), ""
	confirm := func(text string, command ...string) {
		given, proof := write(folder, "given", text), write(folder, "proof", "")
		if run(copos, append(command, "--certificate", proof, given)...); len(must(os.ReadFile(proof))) > 0 {
			expect(t, 0, "valid\n", given, proof)
			all += string(must(os.ReadFile(proof)))
		}
	}
	for seed := range uint64(40) {
		for _, cone := range strings.Fields("N PSD H DNN SPN Fpm") {
			confirm(oracle.Text(oracle.Matrix(seed, 5)), "member", "--cone", cone)
		}
		text, _ := run(copos, "gen", "program", "--seed", fmt.Sprint(seed%4))
		confirm(text, "solve")
	}
	confirm(oracle.Text(family.Horn(5)), "member", "--cone", "SPN")
	confirm("1\n1\n2\n1\n0 1 1 1 1\n1 1 2 2 1\n", "solve")
	confirm("1\n2\n2 -1\n-1\n1 1 1 1 1\n1 2 1 1 1\n", "solve")
	for _, claim := range strings.Fields("in-n outside-n in-psd outside-psd in-h outside-h in-dnn in-spn outside-spn bounds infeasible unbounded") {
		if !strings.Contains(all, "claim "+claim+"\n") {
			t.Errorf("no sample has the claim %s", claim)
		}
	}
}

func TestPolynomialsAndZeros(t *testing.T) {
	t.Parallel()
	folder, all := t.TempDir(), ""
	confirm := func(text, words, command string, flags ...string) {
		given, proof := write(folder, "given", text), write(folder, "proof", "")
		run(copos, append(append(strings.Fields(command), "--certificate", proof, given), flags...)...)
		if strings.Contains(text, "sqrt") {
			given = proof
		}
		expanded, _ := run(copos, "convert", given)
		expect(t, 0, words, append(flags, write(folder, "plain", expanded), proof)...)
		all += string(must(os.ReadFile(proof)))
	}
	confirm("x^3*(x-y)*(x-z) + y^3*(y-x)*(y-z) + z^3*(z-x)*(z-y)", "0 of 3 variables free: copositive-with-zero", "test")
	confirm("x^4*y^2 + x^2*y^4 + 1 - 3*x^2*y^2", "2 of 2 variables free: copositive\n", "test", "--free", "all")
	confirm("(a^2 + b^2 + c^2)^2 - 3*(a^3*b + b^3*c + c^3*a)", "1 of 3", "test", "--free", "b")
	confirm("x^4 - 1.9*x^2*y^2 + y^4", "strictly-copositive", "test")
	confirm("x^3 - 3*x + 1.999999999999", "not-copositive", "test")
	confirm("x^4 + y^4 - sqrt(3)*x^3*y", "strictly-copositive", "test", "--free", "all")
	confirm("[1 -sqrt(2); -sqrt(2) 2.1]", "A: strictly-copositive", "test")
	confirm("(a^2+b^2+c^2+d^2+e^2)^2*1.01 - 4*(a^2*b^2 + b^2*c^2 + c^2*d^2 + d^2*e^2 + e^2*a^2) + a*b*c*d/100", "strictly", "test", "--free", "all")
	for seed := range uint64(4) {
		confirm(oracle.NearBoundary(5, 3+int(seed), big.NewRat(1, 1000), seed), "strictly-copositive", "test")
		confirm(oracle.Text(family.Scramble(family.Pena(3), seed)), "its minimal zeros are", "zeros")
		confirm(oracle.Text(family.Hildebrand(9+2*int(seed), seed)), fmt.Sprint("are the ", 9+2*seed), "zeros")
	}
	for seed := range uint64(100) {
		confirm(oracle.Text(oracle.Matrix(seed, 7)), "valid\n", "zeros")
	}
	for _, rule := range strings.Fields("sides star times gram orthant zero graph enclosure") {
		if !strings.Contains(all, "\n"+rule+" ") {
			t.Errorf("no sample has the rule %s", rule)
		}
	}
}

type sample struct {
	a     *matrix.Sym
	claim check.Claim
	text  string
}

func prove(a *matrix.Sym, g decide.Algorithm, seed uint64) sample {
	var steps, text bytes.Buffer
	f := g.Start()
	f.Extended = seed%2 == 0
	config := pool.Config{Proof: &steps, MaxIterations: 20_000, Strict: seed%4 < 2, Threads: 1 + int(seed%3/2)}
	if g != decide.Auto {
		config.MaxIterations = 200
	}
	r := must(decide.Conclude(a, must(f, g.Run(context.Background(), a, f, config))))
	if r.Claim != "" {
		must(0, r.Certificate(a).Write(&text, &steps))
	}
	return sample{a, r.Claim, text.String()}
}

// samples returns fresh proofs that together use every rule.
func samples() (list []sample) {
	for seed := range uint64(150) {
		a := oracle.Matrix(seed, 8)
		list = append(list, prove(a, decide.Auto, seed), prove(a, "1.2", seed))
	}
	for seed := range uint64(6) {
		zero, _ := family.PlantedZero(30, 15, seed)
		graph := family.Clique(family.RandomGraph(45, 0.7, seed), big.NewRat(29, 2))
		dust := rational.Shift(family.Scramble(family.Pena(6), seed), rational.PowerOfTwo(-60))
		for _, a := range []*matrix.Sym{
			family.HiddenHorn(14, 5, seed), family.HiddenHorn(26, 13, seed), family.Hildebrand(9+2*int(seed), seed), family.RandomSPN(25, seed), zero,
			graph, graph.PlusIdentity(big.NewRat(1, 1000)), family.Scramble(family.Horn(13), seed), dust,
			rational.Shift(family.HiddenHorn(26, 13, seed), rational.PowerOfTwo(-20)), family.Hildebrand(15, seed).PlusIdentity(big.NewRat(1, 1)),
			rational.FromRats(31, func(i, j int) *big.Rat { return zero.At(i%30, j%30) }),
		} {
			list = append(list, prove(a, decide.Auto, seed))
		}
	}
	return slices.DeleteFunc(list, func(s sample) bool { return s.claim == "" })
}

func TestFreshProofsPassAndForgeriesDoNot(t *testing.T) {
	t.Parallel()
	folder, all, forged := t.TempDir(), "", 0
	for k, s := range samples() {
		expect(t, 0, "valid\nA: "+string(s.claim)+"\n", write(folder, "a", oracle.Text(s.a)), write(folder, "proof", s.text))
		all += s.text
		// The steps are offered for a matrix with one lower entry, and for a stronger claim.
		r := rand.New(rand.NewPCG(uint64(k), 0))
		place := matrix.Packed(r.IntN(s.a.Order()), r.IntN(s.a.Order()))
		fall := new(big.Int).Rsh(new(big.Int).Lsh(big.NewInt(1), uint(s.a.Bits())), uint(r.IntN(s.a.Bits()+1)))
		lower := s.a.Minus(matrix.FromInts(s.a.Order(), s.a.Den(), func(i, j int, z *big.Int) *big.Int {
			if matrix.Packed(i, j) == place {
				return fall
			}
			return z.SetInt64(0)
		}))
		_, tree, found := strings.Cut(s.text, "node root\n")
		forge := func(a *matrix.Sym, claim check.Claim) {
			header := fmt.Sprintf("copos-certificate 3\norder %d\nsha256 %s\nclaim %s\nnode root\n", a.Order(), a.Digest(), claim)
			expect(t, 1, "invalid\n", write(folder, "a", oracle.Text(a)), write(folder, "proof", header+tree))
			forged++
		}
		if found && prove(lower, decide.Auto, 0).claim == check.NotCopositive {
			forge(lower, check.Copositive)
		}
		if s.claim == check.CopositiveWithZero {
			forge(s.a, check.StrictlyCopositive)
		}
	}
	for _, rule := range strings.Fields("pivot branch cut drop close separate cover eliminate bisect lower graph later") {
		if !strings.Contains(all, "\n"+rule+" ") {
			t.Errorf("no sample has the rule %s", rule)
		}
	}
	if forged < 100 {
		t.Errorf("only %d forgeries", forged)
	}
}
