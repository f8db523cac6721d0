package cli

import (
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

	Decomposition *decomposition `json:"decomposition,omitempty"`
}

// conclude takes the result of a job, and writes the subject's certificate if it has one.
func (v *verdict) conclude(j *job.Job, s *subject) (err error) {
	if v.Result, err = j.Result(); err != nil {
		return s.blame(err)
	}
	if v.question.Strict && v.Claim == check.Copositive && !v.part {
		v.Claim = ""
	}
	if s.certificate == "" || v.Claim == "" {
		return nil
	}
	return s.certify(j.Certificate(v.Result))
}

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
	if v.question.Matrix == nil {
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
	if v.Vector != nil {
		out.Witness, out.Value = rational.Strings(v.Vector), new(v.Value.RatString())
	}
	if v.question.Tolerance != nil {
		out.Tolerance = v.question.Tolerance.RatString()
	}
	return jsonLine(out)
}

func (v *verdict) gist() string {
	switch v.Claim {
	case check.NotCopositive:
		return "x=" + strings.Join(rational.Strings(v.Vector), ",")
	case check.CopositiveWithZero:
		return "zero=" + strings.Join(rational.Strings(v.Vector), ",")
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
	case v.Claim == "":
		lines = []string{v.stopped}
	case v.Claim == check.NotCopositive && v.question.Cone != nil:
		lines = []string{"witness: " + vector(v.Vector, nil), "x'Ax = " + precise(v.Value)}
	case v.Claim == check.StrictlyCopositive && v.question.Cone != nil && !v.part:
		lines = []string{"x'Ax > 0 for every nonzero x of the cone"}
	case v.Claim == check.NotCopositive:
		sum := new(big.Rat).SetInt(rational.Sum(v.Vector))
		onSimplex := sum.Quo(v.Value, sum.Mul(sum, sum))
		lines = []string{"witness: " + vector(v.Vector, nil), "x'Ax = " + precise(v.Value), "on the simplex: x'Ax/(e'x)^2 = " + brief(onSimplex)}
	case v.part:
		lines = []string{"this part holds no witness; copos merge gives the verdict"}
	case v.Claim == check.CopositiveWithZero:
		lines = []string{"zero: " + vector(v.Vector, nil), "x'Ax = 0"}
	case v.Claim == check.StrictlyCopositive:
		lines = []string{"x'Ax > 0 for every nonzero x >= 0"}
	}
	if v.order() == nil {
		return lines
	}
	if v.question.Tolerance != nil {
		lines = append(lines, toleranceLine(&check.Origin{Scale: big.NewRat(1, 1), Shift: v.question.Tolerance}))
	}
	lines = append(lines, fmt.Sprintf("by %v (algorithm %s): order %d, %s, %.3f s", v.Method, v.question.Algorithm, *v.order(), count(v.Iterations, "iteration"), v.seconds))
	return append(lines, v.decomposition.lines()...)
}
