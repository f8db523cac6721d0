package cli

import (
	"context"
	"fmt"
	"math/big"
	"strings"
	"time"

	"copos/internal/format"
	"copos/internal/format/qpfile"
	"copos/internal/problem/job"
	"copos/internal/problem/qp"
	"copos/internal/propose/rational"
	"copos/internal/search/facet"
	"copos/internal/search/record"
	"copos/internal/search/region"
	"copos/internal/trusted/polyhedral"
)

// An optimum is the outcome of qp or merge, ready to be reported.
type optimum struct {
	*subject
	start   time.Time
	read    *qpfile.File
	program *polyhedral.Program
	result  qp.Result
	// part says that the result covers only one part of the search, and closed that this is over.
	part, closed bool
	// stopped says why the result is undecided, if it is.
	stopped  string
	conflict []string
	given    *qp.Judgement
}

type qpJSON struct {
	File       string         `json:"file"`
	Order      *int           `json:"order"`
	Verdict    record.Verdict `json:"verdict"`
	Sense      string         `json:"sense,omitempty"`
	Lower      *string        `json:"lower"`
	Upper      *string        `json:"upper"`
	X          []string       `json:"x"`
	Names      []string       `json:"names,omitempty"`
	Ray        []string       `json:"ray,omitempty"`
	Conflict   []string       `json:"conflict,omitzero"`
	Start      *startJSON     `json:"start,omitempty"`
	Reason     string         `json:"reason,omitempty"`
	Algorithm  string         `json:"algorithm"`
	Iterations int64          `json:"iterations"`
	Seconds    float64        `json:"seconds"`
}

type startJSON struct {
	Value     string `json:"value"`
	Violation string `json:"violation"`
}

func (v *optimum) describe(j *job.Job) {
	v.read = j.Question().Program
	v.program, v.order = v.read.Program, v.read.Program.Variables
}

// judge reads another solver's answer, if there is one, and offers it to the search.
func (v *optimum) judge(in sideInput, search *qp.Search) error {
	if in.file == "" {
		return nil
	}
	x, notes, err := v.read.ReadSolution(in.data, format.ReadVector)
	if err := in.settled(v.subject, notes, err); err != nil {
		return err
	}
	v.given = new(qp.Judge(v.program, x))
	search.StartFrom(x)
	return nil
}

// conclude takes the result of a job, and writes the subject's certificate if it has one.
func (v *optimum) conclude(j *job.Job) error {
	v.result, v.closed = j.Program().Result(j.Frontier), j.Decided()
	if v.certificate == "" {
		return nil
	} else if v.result.Claim(v.program.Maximize) == "" {
		v.note(unprovedNote)
		return nil
	}
	err := qp.WriteCertificate(v.certificate, v.program, v.result, j.Steps())
	v.certified = err == nil
	return err
}

// explain adds what people ask next: which rows conflict, or how many digits the gap proves.
func (v *optimum) explain(ctx context.Context, advise bool) {
	const fewDigits = 1000
	if r := v.result; r.Verdict == record.Optimal && !v.part {
		if width := new(big.Rat).Sub(r.Upper, r.Lower); width.Mul(width, big.NewRat(fewDigits, 1)).Cmp(new(big.Rat).Abs(r.Upper)) > 0 && r.Upper.Sign() != 0 && r.Lower.Sign() != 0 {
			v.note("the optimum is so small that the gap is in effect absolute, and proves few digits; a smaller --gap proves more")
		}
	}
	if v.result.Verdict != record.Infeasible || v.part {
		return
	}
	conflict := qp.FindConflict(ctx, &v.program.Polyhedron, len(v.read.Rows))
	if conflict.Rows == nil {
		return
	}
	v.conflict = []string{}
	for _, k := range conflict.Rows {
		v.conflict = append(v.conflict, v.read.Rows[k])
	}
	if !conflict.Minimal {
		v.note("a limit has cut short the search for a smaller conflict, so some of its rows may not be needed")
	}
	if conflict.Slight && advise {
		v.note("the conflict is so slight that rounding in the data could explain it; if they are approximate, use --tolerance EPS")
	}
}

// whyOpen says why a search that no limit has stopped is undecided.
func (v *optimum) whyOpen() string {
	if v.result.TooLarge {
		return fmt.Sprintf("the program is too large for the nonconvex search, whose limits are %d variables and %d sides, and no convex bound has closed the gap", region.MostVariables, facet.MostForms)
	}
	return "no bound has closed the gap"
}

func (v *optimum) json(seconds float64) qpJSON {
	r := v.result
	out := qpJSON{File: v.file, Order: v.knownOrder(), Verdict: r.Verdict, Conflict: v.conflict, Algorithm: "auto", Iterations: r.Nodes, Seconds: seconds}
	out.Lower, out.Upper = ratString(r.Lower), ratString(r.Upper)
	if v.read != nil {
		out.Sense, out.Names = v.program.Sense(), v.read.Names
	}
	if r.Point != nil {
		out.X = rational.RatStrings(r.Point)
	}
	if r.Ray != nil {
		out.Ray = rational.RatStrings(r.Ray)
	}
	if v.given != nil {
		out.Start = &startJSON{v.given.Value.RatString(), v.given.Violation.RatString()}
	}
	if r.Verdict == record.Undecided {
		out.Reason = v.stopped
	}
	return out
}

func (v *optimum) report() report {
	r, taken := &v.result, seconds(v.start)
	if v.part && r.Verdict != record.Unbounded {
		// A part has a point of the whole program, and no bound on the far side.
		far := &r.Lower
		if v.program.Maximize {
			far = &r.Upper
		}
		if *far, r.Verdict = nil, record.Undecided; v.closed {
			r.Verdict = "part_closed"
		}
	}
	out := report{
		status: map[record.Verdict]status{record.Infeasible: no, record.Unbounded: no, record.Undecided: undecided}[r.Verdict], headline: strings.ReplaceAll(string(r.Verdict), "_", " "),
		verdict: string(r.Verdict), gist: v.gist, json: func() (string, error) { return jsonLine(v.json(taken)) },
	}
	out.more = func() []string { return v.details(taken) }
	return out
}

func (v *optimum) gist() string {
	switch r := v.result; r.Verdict {
	case record.Infeasible:
		return printable(strings.Join(v.conflict, ","))
	case record.Unbounded:
		return "d=" + strings.Join(rational.RatStrings(r.Ray), ",")
	case record.Undecided:
		return v.stopped
	default:
		return ofOptimum(boundsWords(r.Lower, r.Upper), v.program.Maximize)
	}
}

func (v *optimum) details(seconds float64) (lines []string) {
	r := v.result
	switch {
	case v.read == nil:
		return []string{v.stopped}
	case r.Verdict == record.Infeasible:
		lines = []string{"no x meets the constraints"}
	case r.Verdict == record.Unbounded:
		lines = []string{"the objective has no bound along x + t*d, for d = " + list(r.Ray)}
	default:
		lines = []string{ofOptimum(boundsWords(r.Lower, r.Upper), v.program.Maximize)}
	}
	if len(v.conflict) > 0 {
		lines = append(lines, "these rows cannot hold together, within the bounds of the variables: "+printable(strings.Join(v.conflict, ", ")))
	} else if v.conflict != nil {
		lines = append(lines, "the bounds of a variable cross")
	}
	if r.Point != nil && v.read.Cut {
		lines = append(lines, cutSides(r.Point)...)
	} else if r.Point != nil {
		lines = append(lines, assignment(v.read.Names, r.Point))
	}
	if v.given != nil {
		lines = append(lines, v.startWords())
	}
	if r.Verdict == record.Undecided {
		lines = append(lines, v.stopped)
	}
	return append(lines, fmt.Sprintf("%s, %s, %.3f s", count(int64(v.program.Variables), "variable"), count(r.Nodes, "node"), seconds))
}

// startWords says how good the given answer is.
func (v *optimum) startWords() string {
	given, best := v.given, v.result.Upper
	words := "the start has the value " + brief(given.Value) + ", and is feasible"
	if given.Violation.Sign() > 0 {
		words = "the start has the value " + brief(given.Value) + ", and misses " + v.read.Describe(given.Row, given.Variable) + " by " + brief(given.Violation)
	}
	if v.program.Maximize {
		best = v.result.Lower
	}
	if best == nil {
		return words
	}
	what := map[bool]string{true: "the optimum", false: "the best value found"}[v.result.Verdict == record.Optimal]
	distance := new(big.Rat).Sub(given.Value, best)
	side := []string{"below", "", "above"}[distance.Sign()+1]
	if distance.Sign() == 0 {
		return words + "; that is " + what
	}
	return words + "; it is " + brief(distance.Abs(distance)) + " " + side + " " + what
}

// cutSides lists the vertices on each side of a cut.
func cutSides(x []*big.Rat) []string {
	var sides [2][]string
	for i, v := range x {
		side := v.Sign() ^ x[0].Sign()
		sides[side] = append(sides[side], fmt.Sprint(i+1))
	}
	return []string{"one side: " + strings.Join(sides[0], " "), "the other: " + strings.Join(sides[1], " ")}
}

// assignment words a point. Long fractions are left to JSON, and so are the zeros and the end of a long point.
func assignment(names []string, x []*big.Rat) string {
	const mostShown = 1000
	var entries []string
	for i, v := range x {
		name := fmt.Sprint("x", i+1)
		if names != nil {
			name = printable(names[i])
		}
		switch {
		case len(entries) == mostShown:
			return strings.Join(entries, ", ") + ", and more, which --json gives"
		case names == nil && len(x) <= mostShown:
			entries = append(entries, brief(v))
		case v.Sign() != 0 || len(x) <= mostShown:
			entries = append(entries, name+" = "+brief(v))
		}
	}
	if len(x) > mostShown {
		return strings.Join(append(entries, "all others 0"), ", ")
	} else if names == nil {
		return "x = (" + strings.Join(entries, ", ") + ")"
	}
	return strings.Join(entries, ", ")
}
