package check_test

import (
	"os"
	"testing"

	"copos/internal/format"
	"copos/internal/trusted/check"
	"copos/internal/trusted/polynomial"
)

func TestLiesAboutAPolynomial(t *testing.T) {
	t.Parallel()
	for name, reasons := range map[string]map[string]string{
		"signed": {
			"close-with-a-negative-term": "close rule", "gram-not-semidefinite": "not semidefinite", "gram-over-a-negative-denominator": "not positive",
			"gram-that-leaves-a-negative-term": "close rule", "star-outside-the-orthant": "negative entry", "star-at-zero": "is zero",
			"star-with-one-piece": "branch is missing", "sides-of-a-signed-variable": "not free", "orthant-above-the-form": "orthant rule",
			"orthant-without-its-tree": "branch is missing", "witness-not-negative": "sign that", "witness-outside-the-orthant": "right signs",
			"rule-of-a-matrix": "takes only", "polynomial-in-version-3": "version", "another-polynomial": "another polynomial",
		},
		"free": {
			"close-with-an-odd-term": "close rule", "gram-with-a-free-factor": "factor can be negative", "times-an-odd-power": "is odd",
			"sides-with-one-side": "branch is missing", "star-with-a-free-variable": "is free", "witness-at-infinity": "no point",
			"strict-without-a-form": "homogeneous", "proof-for-the-orthant": "other free variables",
		},
		"hollow": {"strict-with-a-zero": "strict", "zero-is-no-zero": "sign that"},
	} {
		folder := testdata + "/invalid/polynomial/" + name
		subject := must(format.Read(must(os.ReadFile(folder+"/subject.txt")), format.Options{Reals: true})).Real
		p := &polynomial.Problem{Names: subject.Names, Free: make(polynomial.Signs, subject.Order), P: *subject.Exact}
		p.Free[0] = name == "free"
		refuses(t, folder, reasons, func(f *check.File) (check.Statement, error) { return f.CheckPolynomial(p) }, "")
	}
}

func TestLiesAboutTheZeros(t *testing.T) {
	t.Parallel()
	for name, reasons := range map[string]map[string]string{
		"pivots": {
			"zero-left-out": "no listed zero", "zero-dropped": "strict", "zero-not-minimal": "not be minimal", "zero-is-no-zero": "other than 0",
			"zero-twice": "one support", "zero-with-a-zero-entry": "not positive", "zero-of-another-matrix": "only the matrix",
			"zero-without-the-claim": "only the matrix", "zeros-in-version-3": "version", "clique-left-out": "no listed zero", "clique-coloured": "colours",
		},
		"sloping": {"zero-that-slopes": "negative entry in Az"},
	} {
		folder := testdata + "/invalid/zeros/" + name
		a := must(format.Read(must(os.ReadFile(folder+"/subject.txt")), format.Options{})).Matrix
		refuses(t, folder, reasons, func(f *check.File) (check.Statement, error) { return f.Check(a) }, "")
	}
}
