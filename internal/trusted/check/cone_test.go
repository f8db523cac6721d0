package check_test

import (
	"bytes"
	"errors"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"copos/internal/format"
	"copos/internal/format/qpfile"
	"copos/internal/trusted/check"
	"copos/internal/trusted/polyhedral"
)

// refuses checks that both checkers refuse each certificate of a folder, the first for the given reason. Without a source, the second does not cover the claim.
func refuses(t *testing.T, folder string, reasons map[string]string, verify func(*check.File) (check.Statement, error), source string, flags ...string) {
	t.Helper()
	files := must(filepath.Glob(folder + "/*.cert"))
	if len(files) != len(reasons) {
		t.Errorf("%s has %d lies, want %d", folder, len(files), len(reasons))
	}
	for _, file := range files {
		_, err := verify(must(check.Open(bytes.NewReader(must(os.ReadFile(file))))))
		want := reasons[strings.TrimSuffix(filepath.Base(file), ".cert")]
		if invalid, ok := errors.AsType[*check.InvalidError](err); !ok || want == "" || !strings.Contains(invalid.Reason, want) {
			t.Errorf("%s: got %v, want %q", file, err, want)
		}
		if source == "" {
			continue
		}
		out, _ := exec.Command("python3", append([]string{"-B", testdata + "/check.py", source, file}, flags...)...).Output()
		if !bytes.HasPrefix(out, []byte("invalid\n")) {
			t.Errorf("%s: the second checker says %s", file, out)
		}
	}
}

func TestLiesAboutACone(t *testing.T) {
	t.Parallel()
	const folder = testdata + "/invalid/polyhedral/cone"
	a, zero := must(format.Read(must(os.ReadFile(folder+"/matrix.txt")), format.Options{})).Matrix, new(big.Rat)
	wedge := polyhedral.NewRow([]*big.Rat{big.NewRat(1, 1), big.NewRat(-1, 1)}, zero, nil)
	cone := &polyhedral.Polyhedron{Variables: 2, Rows: []polyhedral.Row{wedge, polyhedral.Bound(0, zero, nil), polyhedral.Bound(1, zero, nil)}}
	refuses(t, folder, map[string]string{
		"another-cone": "another cone", "proof-for-the-orthant": "orthant", "cone-in-version-2": "version",
		"witness-outside-cone": "outside the cone", "witness-not-negative": "sign", "strict-cover-on-boundary": "strict",
		"pivot-outside-c": "in C", "split-with-one-half": "branch is missing", "vanish-of-another-sum": "not zero",
		"vanish-of-negative-weight": "not positive", "direction-seen-by-c": "direction rule", "direction-of-zero": "direction rule",
		"direction-outside-l": "direction rule", "direction-of-one-sign": "direction rule", "flat-of-other-weights": "flat rule",
		"flat-of-the-wrong-sign": "flat rule", "flat-under-strict-rules": "strict", "cover-not-semidefinite": "cover rule",
		"rule-of-the-orthant": "takes only",
		"forget-in-version-3": "version", "forget-and-use": "orthant rule", "orthant-in-version-3": "version",
		"orthant-above-the-form": "orthant rule", "orthant-of-negative-weight": "orthant rule", "orthant-without-its-tree": "branch is missing",
		"orthant-with-a-common-zero": "strict",
	}, func(f *check.File) (check.Statement, error) { return f.CheckOnCone(a, cone) }, folder+"/matrix.txt", "--inequalities", folder+"/G.txt")
}

func TestLiesAboutTheBlocksOfACone(t *testing.T) {
	t.Parallel()
	const folder = testdata + "/invalid/polyhedral/blocks"
	a, zero := must(format.Read(must(os.ReadFile(folder+"/matrix.txt")), format.Options{})).Matrix, new(big.Rat)
	difference := func(i int, upper *big.Rat) polyhedral.Row {
		row := slices.Repeat([]*big.Rat{zero}, a.Order())
		row[i], row[i+1] = big.NewRat(1, 1), big.NewRat(-1, 1)
		return polyhedral.NewRow(row, zero, upper)
	}
	cone := &polyhedral.Polyhedron{Variables: a.Order(), Rows: []polyhedral.Row{difference(2, nil), difference(4, zero)}}
	for i := range a.Order() {
		cone.Rows = append(cone.Rows, polyhedral.Bound(i, zero, nil))
	}
	refuses(t, folder, map[string]string{
		"separate-across-the-matrix": "joins", "separate-across-a-form": "joins", "separate-across-an-equation": "joins",
		"separate-in-version-3": "version", "separate-with-one-side": "branch is missing",
	}, func(f *check.File) (check.Statement, error) { return f.CheckOnCone(a, cone) },
		folder+"/matrix.txt", "--inequalities", folder+"/G.txt", "--equations", folder+"/E.txt")
}

func TestLiesAboutAQuadraticProgram(t *testing.T) {
	t.Parallel()
	const folder = testdata + "/invalid/polyhedral/quadratic"
	p, source := must(qpfile.ReadText(string(must(os.ReadFile(folder+"/program.lp"))))).Program, filepath.Join(t.TempDir(), "plain")
	refuses(t, folder, map[string]string{
		"another-program": "another program", "quadratic-in-version-2": "version", "point-breaks-a-bound": "breaks a constraint",
		"point-for-the-other-side": "expected", "bound-above-the-minimum": "cover rule", "bound-without-a-tree": "branch is missing",
		"feasible-after-all": "cover rule", "ray-leaves-the-polyhedron": "breaks a constraint", "ray-that-rises": "does not fall",
	}, func(f *check.File) (check.Statement, error) { return f.CheckQuadratic(p) }, must(source, os.WriteFile(source, p.Text(), 0o600)))
}

func TestLiesAboutTheNodesOfAProgram(t *testing.T) {
	t.Parallel()
	const folder = testdata + "/invalid/polyhedral/region"
	p, source := must(qpfile.ReadText(string(must(os.ReadFile(folder+"/program.lp"))))).Program, filepath.Join(t.TempDir(), "plain")
	refuses(t, folder, map[string]string{
		"close-with-terms": "not a constant", "empty-with-a-point": "not a constant", "less-of-negative-weight": "weight is negative",
		"less-over-negative-denominator": "not positive", "less-of-missing-side": "no such side", "less-of-missing-row": "a row",
		"products-of-a-real": "need not be an integer", "squares-of-negative-weight": "weight is negative", "either-of-a-real": "need not be an integer",
		"either-at-a-fraction": "need not be an integer", "split-with-one-side": "branch is missing", "ends-of-a-convex-variable": "at a minimum",
		"ends-between-integers": "at a minimum", "round-of-a-real": "need not be an integer", "round-past-a-value": "passes a value",
		"part-that-keeps-its-share": "not a constant", "tangent-of-a-concave-function": "shown the function", "tangent-after-the-mark": "shown the function",
		"tangent-over-zero": "not positive", "convex-by-too-much": "diagonally dominant", "convex-by-negative-weight": "weight is negative",
		"cone-that-is-negative": "cover rule", "rule-of-a-cone": "takes only", "point-between-integers": "breaks a constraint",
		"integers-in-version-3": "version", "proof-for-the-relaxation": "another program",
	}, func(f *check.File) (check.Statement, error) { return f.CheckQuadratic(p) }, must(source, os.WriteFile(source, p.Text(), 0o600)))
}
