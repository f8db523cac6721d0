package cli

import (
	"cmp"
	"fmt"
	"math/big"
	"strings"
	"time"

	"copos/internal/problem/decide"
	"copos/internal/problem/job"
	"copos/internal/propose/rational"
	"copos/internal/trusted/check"
)

// A verdict is the outcome of test or merge, ready to be reported.
type verdict struct {
	decide.Result
	file     string
	start    time.Time
	seconds  float64
	question job.Question
	// part says that the result covers only one part of the search.
	part bool
	// stopped says why the result is undecided, if it is.
	stopped       string
	decomposition *decomposition
	// tolerance is one that has gone into the question's subject, or nil.
	tolerance *big.Rat
	// announced is the order of a matrix that was not read to its end, if that is known.
	announced *int
}

type verdictJSON struct {
	File       string           `json:"file"`
	Order      *int             `json:"order"`
	Verdict    decide.Verdict   `json:"verdict"`
	Strict     *bool            `json:"strict"`
	Witness    []string         `json:"witness"`
	Value      *string          `json:"value"`
	Algorithm  decide.Algorithm `json:"algorithm"`
	Iterations int64            `json:"iterations"`
	Seconds    float64          `json:"seconds"`
	Tolerance  string           `json:"tolerance,omitempty"`
	Reason     string           `json:"reason,omitempty"`

	Variables  []string `json:"variables,omitempty"`
	Enclosed   bool     `json:"enclosed,omitempty"`
	LeastPoint []string `json:"least_point,omitempty"`
	LeastValue string   `json:"least_value,omitempty"`

	Decomposition *decomposition `json:"decomposition,omitempty"`
}

// conclude takes the result of a job.
func (v *verdict) conclude(j *job.Job, s *subject) error {
	r, err := j.Result()
	if err != nil {
		return s.blame(err)
	}
	if v.take(r); v.question.Strict && v.Claim == check.Copositive && !v.part {
		v.Claim = ""
	}
	return nil
}

func (v *verdict) take(r decide.Result) {
	if v.Result = r; v.question.Polynomial != nil {
		v.Result = r.AtPoint(v.question.Polynomial)
	}
}

// certify writes the subject's certificate, if it has one.
func (v *verdict) certify(j *job.Job, s *subject) error {
	if s.certificate == "" || v.Claim == "" {
		return nil
	}
	return s.certify(j.Certificate(v.Result))
}

// entries returns those of the vector. That of a polynomial may end in their denominator.
func (v *verdict) entries() []string {
	if order := *v.order(); len(v.Vector) > order {
		return ratios(v.Vector[:order], v.Vector[order])
	}
	return rational.Strings(v.Vector)
}

// valueWords words the value of a witness, which for an irrational subject is a bound.
func (v *verdict) valueWords() string {
	if v.question.Enclosure {
		return " <= " + plain(outwards(v.Value, 8, 1))
	}
	return " = " + precise(v.Value)
}

const partClosed = "this part holds no witness; copos merge gives the verdict"

func (v *verdict) report() report {
	r := report{headline: "copositive", verdict: string(v.Verdict()), more: v.details, gist: v.gist, json: v.json}
	v.seconds = seconds(v.start)
	switch {
	case v.Claim == "":
		r.status, r.headline = undecided, "undecided"
	case v.Claim == check.NotCopositive:
		r.status, r.headline = no, "not copositive"
	case v.part:
		r.headline, v.Vector = "part closed", nil
	case v.question.Strict && v.Claim == check.CopositiveWithZero:
		r.status, r.headline = no, "copositive, not strictly"
	case v.question.Strict && v.Claim == check.StrictlyCopositive:
		r.headline = "strictly copositive"
	}
	return r
}

func (v *verdict) order() *int {
	if v.question.Polynomial != nil {
		return new(len(v.question.Polynomial.Names))
	} else if v.question.Matrix == nil {
		return v.announced
	}
	return new(v.question.Matrix.Order())
}

func (v *verdict) json() (string, error) {
	out := verdictJSON{
		File: v.file, Order: v.order(), Verdict: v.Verdict(), Algorithm: v.question.Algorithm, Iterations: v.Iterations, Seconds: v.seconds, Decomposition: v.decomposition,
	}
	switch {
	case v.Claim == "":
		out.Reason = v.stopped
	case v.part && v.Claim != check.NotCopositive:
		out.Verdict = "part_closed"
	case v.Claim != check.Copositive:
		out.Strict = new(v.Claim == check.StrictlyCopositive)
	}
	if v.Vector != nil && v.Claim == "" {
		out.LeastPoint, out.LeastValue = v.entries(), v.Value.RatString()
	} else if v.Vector != nil {
		out.Witness, out.Value = v.entries(), new(v.Value.RatString())
	}
	if tolerance := cmp.Or(v.question.Tolerance, v.tolerance); tolerance != nil {
		out.Tolerance = tolerance.RatString()
	}
	if out.Enclosed = v.question.Enclosure; v.question.Polynomial != nil {
		out.Variables = v.question.Polynomial.Names
	}
	return jsonLine(out)
}

func (v *verdict) gist() string {
	switch v.Claim {
	case check.NotCopositive:
		return "x=" + strings.Join(v.entries(), ",")
	case check.CopositiveWithZero:
		return "zero=" + strings.Join(v.entries(), ",")
	case check.StrictlyCopositive:
		return "strict"
	case "":
		return v.stopped
	default:
		return ""
	}
}

func (v *verdict) details() (lines []string) {
	switch {
	case v.question.Polynomial != nil:
		lines = v.polynomialDetails()
	case v.Claim == "":
		lines = []string{v.stopped}
	case v.Claim == check.NotCopositive && (v.question.Cone != nil || v.question.Enclosure):
		lines = []string{"witness: " + vector(v.Vector, nil), "x'Ax" + v.valueWords()}
	case v.Claim == check.StrictlyCopositive && v.question.Cone != nil && !v.part:
		lines = []string{"x'Ax > 0 for every nonzero x of the cone"}
	case v.Claim == check.NotCopositive:
		sum := new(big.Rat).SetInt(rational.Sum(v.Vector))
		onSimplex := sum.Quo(v.Value, sum.Mul(sum, sum))
		lines = []string{"witness: " + vector(v.Vector, nil), "x'Ax = " + precise(v.Value), "on the simplex: x'Ax/(e'x)^2 = " + brief(onSimplex)}
	case v.part:
		lines = []string{partClosed}
	case v.Claim == check.CopositiveWithZero:
		lines = []string{"zero: " + vector(v.Vector, nil), "x'Ax = 0"}
	case v.Claim == check.StrictlyCopositive:
		lines = []string{"x'Ax > 0 for every nonzero x >= 0"}
	}
	if v.order() == nil {
		return lines
	}
	if v.tolerance != nil && v.question.Polynomial != nil {
		lines = append(lines, "with the tolerance: "+v.tolerance.RatString()+" times the sum of the variables, to the polynomial's degree, has been added")
	} else if tolerance := cmp.Or(v.question.Tolerance, v.tolerance); tolerance != nil {
		lines = append(lines, toleranceLine(&check.Origin{Scale: big.NewRat(1, 1), Shift: tolerance}))
	}
	lines = append(lines, fmt.Sprintf("by %v (algorithm %s): order %d, %s, %.3f s", v.Method, v.question.Algorithm, *v.order(), count(v.Iterations, "iteration"), v.seconds))
	return append(lines, v.decomposition.lines()...)
}
