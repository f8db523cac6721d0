package cli

import (
	"fmt"
	"math/big"
	"time"

	"copos/internal/decide"
	"copos/internal/exact"
	"copos/internal/job"
	"copos/internal/proof"
)

// A verdict is the outcome of test or merge, ready to be reported.
type verdict struct {
	decide.Result
	file     string
	start    time.Time
	question job.Question
	// part says that the result covers only one part of the search.
	part bool
	// stopped says why the result is undecided, if it is.
	stopped       string
	decomposition *decomposition
}

type verdictJSON struct {
	File       string           `json:"file"`
	Order      int              `json:"order"`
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

// conclude takes the result of a job, and writes its certificate if it has one
// and the path is not empty.
func (v *verdict) conclude(j *job.Job, certificate string) (err error) {
	if v.Result, err = j.Result(); err != nil {
		return named(v.file, err)
	}
	if v.question.Strict && v.Claim == proof.Copositive && !v.part {
		v.Claim = ""
	}
	if certificate == "" || v.Claim == "" {
		return nil
	}
	return j.WriteCertificate(certificate, v.Result)
}

func (v *verdict) report() report {
	q := v.question
	out := verdictJSON{
		File: v.file, Verdict: v.Verdict(), Algorithm: q.Algorithm, Iterations: v.Iterations, Seconds: seconds(v.start), Decomposition: v.decomposition,
	}
	r := report{headline: "copositive", json: func() (string, error) { return jsonLine(out) }}
	switch {
	case v.Claim == "":
		r.status, r.headline, out.Reason = undecided, "undecided", v.stopped
		r.add(v.stopped)
	case v.Claim == proof.NotCopositive:
		r.status, r.headline, out.Strict = no, "not copositive", new(false)
		sum := new(big.Rat).SetInt(exact.Sum(v.Vector))
		onSimplex := sum.Quo(v.Value, sum.Mul(sum, sum))

		r.add("witness: "+vector(v.Vector, nil), "x'Ax = "+precise(v.Value), "on the simplex: x'Ax/(e'x)^2 = "+brief(onSimplex))
	case v.part:
		r.headline, out.Verdict, v.Vector = "part closed", "part_closed", nil
		r.add("this part holds no witness; copos merge gives the verdict")
	case v.Claim == proof.CopositiveWithZero:
		if out.Strict = new(false); q.Strict {
			r.status, r.headline = no, "copositive, not strictly"
		}
		r.add("zero: "+vector(v.Vector, nil), "x'Ax = 0")
	case v.Claim == proof.StrictlyCopositive:
		if out.Strict = new(true); q.Strict {
			r.headline = "strictly copositive"
		}
		r.add("x'Ax > 0 for every nonzero x >= 0")
	}
	if v.Vector != nil {
		out.Witness, out.Value = exact.Strings(v.Vector), new(v.Value.RatString())
	}
	if q.Tolerance != nil {
		out.Tolerance = q.Tolerance.RatString()
		r.add(toleranceLine(q.Tolerance))
	}
	if q.Matrix != nil {
		out.Order = q.Matrix.Order()
	}
	r.add(fmt.Sprintf("by %v (algorithm %s): order %d, %s, %.3f s", v.Method, q.Algorithm, out.Order, count(v.Iterations, "iteration"), out.Seconds))
	r.add(v.decomposition.lines()...)
	return r
}
