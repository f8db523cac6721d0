package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/format/safefile"
	"copos/internal/problem/solve"
	"copos/internal/propose/rational"
	"copos/internal/search/record"
)

type solveRun struct {
	*app
	limits
	output
	programInput
	input format.Options
	gap   *big.Rat
	// matrices are the files F0 to Fm, if there is an objective.
	matrices      []string
	decomposition bool
}

type solveJSON struct {
	File          string         `json:"file"`
	Variables     int            `json:"variables,omitempty"`
	Verdict       record.Verdict `json:"verdict"`
	Lower         *string        `json:"lower"`
	Upper         *string        `json:"upper"`
	Y             []string       `json:"y"`
	Parameters    []string       `json:"parameters,omitempty"`
	Sense         string         `json:"sense,omitempty"`
	Ray           []string       `json:"ray,omitempty"`
	Decomposition []termJSON     `json:"decomposition,omitzero"`
	Reason        string         `json:"reason,omitempty"`
	Iterations    int64          `json:"iterations"`
	Seconds       float64        `json:"seconds"`
}

func (a *app) solveCommand() *cobra.Command {
	s := &solveRun{app: a}
	cmd := &cobra.Command{
		Use:   "solve [FILE...]",
		Short: "Solve a linear program over the copositive cone, with proved bounds",
		Long: `Minimize c'y subject to y1*F1 + ... + ym*Fm - F0 being copositive.
FILE is in SDPA's sparse format, where a block of negative size holds linear inequalities.
With --objective, the files are the matrices F0 to Fm, in any format.
With --minimize or --maximize, FILE is a matrix that is affine in its parameters. This needs the LP solver CLP.

Exit status: 0 optimal, 1 infeasible or unbounded, 2 an error, 3 undecided, with the bounds so far.`,
		Example: `  copos solve --certificate proof.txt model.dat-s && copos verify model.dat-s proof.txt
  copos solve --objective 1 F0.txt F1.txt
  echo '[t -1; -1 4]' | copos solve --minimize t`,
		RunE: func(cmd *cobra.Command, files []string) error {
			if err := cmp.Or(s.check(files), a.checkOutputs(slices.Concat(files, []string{firstOrStdin(files)}), s.certificate)); err != nil {
				return err
			}
			if s.objective != nil {
				s.matrices, files = files, files[:1]
			}
			if !s.quiet {
				s.startProgress()
			}
			return batch{app: a, limits: s.limits, output: s.output, answer: s.answer}.run(cmd.Context(), files)
		},
	}
	registerGap(cmd, &s.gap)
	cmd.Flags().BoolVar(&s.decomposition, "decomposition", false, "print the terms of the completely positive X behind the lower bound")
	s.programInput.register(cmd)
	cmd.Flags().StringVar(&s.most, "maximize", "", "as --minimize, for the maximum of `EXPR`")
	cmd.MarkFlagsMutuallyExclusive("minimize", "maximize", "objective")
	s.limits.register(cmd, " on each program")
	s.registerStyle(cmd)
	s.registerCertificates(cmd)
	registerMatrixInput(cmd, &s.input)
	return cmd
}

func (s *solveRun) answer(ctx context.Context, subject *subject) (report, error) {
	start, result := time.Now(), solve.Result{Verdict: record.Undecided}
	out := solveJSON{File: subject.file}
	s.setActivity(subject.name() + ": looking for a feasible point")
	config := solve.Config{Gap: s.gap, Threads: s.workers(), Spool: subject.spool, Progress: func(lower, upper *big.Rat) {
		lower, upper = subject.pencil.bounds(lower, upper)
		s.setActivity(subject.name() + ": " + ofOptimum(boundsLine(lower, upper, approximate), subject.pencil.maximum))
	}}
	p, err := s.read(ctx, subject, s.matrices, s.input)
	if err == nil {
		out.Variables = len(p.Objective)
		result, err = solve.Solve(ctx, p, config)
	}
	defer result.Close()
	if err != nil && !errors.Is(err, errStopped) {
		return report{}, err
	}
	lower, upper := subject.pencil.bounds(result.Bounds())
	if out.Parameters = subject.pencil.names; subject.pencil.maximum {
		out.Sense = "maximize"
	}
	out.Verdict, out.Lower, out.Upper, out.Iterations, out.Seconds = result.Verdict, ratString(lower), ratString(upper), int64(result.Rounds), seconds(start)
	r := report{headline: string(result.Verdict), json: func() (string, error) { return jsonLine(out) }}
	switch result.Verdict {
	case record.Infeasible:
		r.status = no
		r.add("a completely positive X has <Fk, X> = 0 for all k >= 1, and <F0, X> > 0")
	case record.Unbounded:
		r.status, out.Ray = no, rational.RatStrings(result.Ray.Y)
		r.add("the objective " + map[bool]string{false: "falls", true: "rises"}[subject.pencil.maximum] + " without end along y + t*d, for d = " + list(result.Ray.Y))
	case record.Optimal, record.Undecided:
		if p == nil || slices.ContainsFunc(p.Objective, func(c *big.Rat) bool { return c.Sign() != 0 }) {
			r.add(ofOptimum(boundsWords(lower, upper), subject.pencil.maximum))
		} else if result.Point != nil {
			r.add("the program has no objective, and is feasible: this y makes every block copositive")
		} else {
			r.add("the program has no objective, and no y is known yet that makes every block copositive")
		}
	}
	if result.Point != nil {
		out.Y = rational.RatStrings(result.Point.Y)
		unknowns := "y"
		if out.Parameters != nil {
			unknowns = "(" + strings.Join(out.Parameters, ", ") + ")"
		}
		r.add(unknowns + " = " + list(result.Point.Y))
	}
	if dual := cmp.Or(result.Farkas, result.Lower); s.decomposition && dual != nil {
		out.Decomposition = termsOf(dual, p)
		r.add(termLines(out.Decomposition)...)
	}
	if result.Verdict == record.Undecided {
		r.status, out.Reason = undecided, whyStopped(ctx, s.limits, 0, result.Reason)
		r.add(out.Reason)
	}
	r.add(fmt.Sprintf("%s, %s, %.3f s", count(int64(out.Variables), "variable"), count(out.Iterations, "round"), out.Seconds))
	switch {
	case subject.certificate == "":
	case result.Claim() == "":
		subject.note(unprovedNote)
	default:
		err := safefile.WritePacked(subject.certificate, func(w io.Writer) error { return result.Write(w, p) })
		subject.certified = err == nil
		return r, err
	}
	return r, nil
}

// list words a vector of exact numbers, with decimals beside long fractions.
func list(values []*big.Rat) string {
	var entries []string
	for _, v := range values {
		entries = append(entries, plain(v))
	}
	return "(" + strings.Join(entries, ", ") + ")"
}
