package cli

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/format/qpfile"
	"copos/internal/problem/qp"
	"copos/internal/propose/rational"
)

type qpRun struct {
	*app
	limits
	output
	gap      *big.Rat
	maximize bool
}

type qpJSON struct {
	File       string     `json:"file"`
	Order      *int       `json:"order"`
	Verdict    qp.Verdict `json:"verdict"`
	Sense      string     `json:"sense,omitempty"`
	Lower      *string    `json:"lower"`
	Upper      *string    `json:"upper"`
	X          []string   `json:"x"`
	Names      []string   `json:"names,omitempty"`
	Ray        []string   `json:"ray,omitempty"`
	Reason     string     `json:"reason,omitempty"`
	Algorithm  string     `json:"algorithm"`
	Iterations int64      `json:"iterations"`
	Seconds    float64    `json:"seconds"`
}

func (a *app) qpCommand() *cobra.Command {
	q := &qpRun{app: a}
	cmd := &cobra.Command{
		Use:   "qp [FILE...]",
		Short: "Solve a quadratic program globally, convex or not, with proved bounds",
		Long: `Minimize x'Hx/2 + f'x + constant subject to linear constraints and bounds.
FILE is in MPS or CPLEX's LP format, or holds the arguments of quadprog in .mat, .npz or JSON.

Exit status: 0 optimal, 1 infeasible or unbounded, 2 an error, 3 undecided, with the bounds so far.`,
		Example: `  copos qp --certificate proof.txt model.lp && copos verify model.lp proof.txt
  copos qp --gap 0 --json model.mps
  copos qp --timeout 1m *.mat`,
		RunE: func(cmd *cobra.Command, files []string) error {
			if err := a.checkOutputs([]string{firstOrStdin(files)}, q.certificate); err != nil {
				return err
			}
			if !q.quiet {
				q.startProgress()
			}
			return batch{app: a, limits: q.limits, output: q.output, answer: q.answer}.run(cmd.Context(), files)
		},
	}
	registerGap(cmd, &q.gap)
	cmd.Flags().BoolVar(&q.maximize, "maximize", false, "find the maximum, whatever the file's own sense")
	q.limits.register(cmd, " on each program")
	q.registerIterations(cmd)
	q.registerStyle(cmd)
	q.registerCertificates(cmd)
	return cmd
}

// readQuadratic reads a quadratic program, or gives up with errStopped.
func (s *subject) readQuadratic(ctx context.Context) (*qpfile.File, error) {
	file, err := interruptible(ctx, func() (*qpfile.File, error) {
		data, err := s.slurp(s.file, nil)
		if err != nil {
			return nil, err
		}
		file, err := format.ReadQuadratic(data)
		return file, named(s.file, err)
	})
	s.unread = errors.Is(err, errStopped)
	if err != nil {
		return nil, err
	}
	s.order = file.Program.Variables
	for _, note := range file.Notes {
		s.note(note)
	}
	return file, nil
}

// ofOptimum words bounds on a minimum for the given sense.
func ofOptimum(bounds string, maximize bool) string {
	if maximize {
		return strings.Replace(bounds, "minimum", "maximum", 1)
	}
	return bounds
}

func (q *qpRun) answer(ctx context.Context, s *subject) (report, error) {
	start := time.Now()
	file, err := s.readQuadratic(ctx)
	out := qpJSON{File: s.file, Order: s.knownOrder(), Verdict: qp.Undecided, Algorithm: "auto"}
	r := report{status: undecided, headline: string(out.Verdict), json: func() (string, error) { return jsonLine(out) }}
	if errors.Is(err, errStopped) {
		out.Reason = s.whyStopped(ctx, q.limits)
		r.add(out.Reason)
		return r, nil
	} else if err != nil {
		return report{}, err
	}
	steps, err := s.spool()
	if err != nil {
		return report{}, err
	}
	defer steps.Close()
	p := file.Program
	if q.maximize && !p.Maximize && file.OneSense {
		return report{}, s.blame(errors.New("the objective is stated by a constraint that bounds it from below alone, so --maximize cannot turn it round"))
	}
	p.Maximize = p.Maximize || q.maximize
	result, err := qp.Solve(ctx, p, qp.Config{Gap: q.gap, Threads: q.workers(), MaxIterations: q.maxIterations, Steps: steps, Progress: func(r qp.Result, open int) {
		q.setActivity(fmt.Sprintf("%s: %s, %s, %d open", s.name(), ofOptimum(boundsLine(r.Lower, r.Upper, approximate), p.Maximize), count(r.Nodes, "node"), open))
	}})
	if err != nil {
		return report{}, s.blame(err)
	}
	out.Verdict, out.Sense, out.Lower, out.Upper, out.Names = result.Verdict, p.Sense(), ratString(result.Lower), ratString(result.Upper), file.Names
	out.Iterations, out.Seconds, r.headline = result.Nodes, seconds(start), string(result.Verdict)
	switch result.Verdict {
	case qp.Infeasible:
		r.status = no
		r.add("no x meets the constraints")
	case qp.Unbounded:
		r.status, out.Ray = no, rational.RatStrings(result.Ray)
		r.add("the objective has no bound along x + t*d, for d = " + list(result.Ray))
	case qp.Optimal:
		r.status = yes
		fallthrough
	default:
		r.add(ofOptimum(boundsWords(result.Lower, result.Upper), p.Maximize))
	}
	if result.Point != nil {
		out.X = rational.RatStrings(result.Point)
		r.add(assignment(file.Names, result.Point))
	}
	if r.status == undecided {
		out.Reason = whyStopped(ctx, q.limits, result.Nodes, "")
		r.add(out.Reason)
	}
	r.add(fmt.Sprintf("%s, %s, %.3f s", count(int64(p.Variables), "variable"), count(result.Nodes, "node"), out.Seconds))
	if s.certificate != "" && result.Claim(p.Maximize) == "" {
		s.note(unprovedNote)
	} else if s.certificate != "" {
		err = qp.WriteCertificate(s.certificate, p, result, steps)
		s.certified = err == nil
	}
	return r, err
}

// assignment words a point. Long fractions are left to JSON.
func assignment(names []string, x []*big.Rat) string {
	var entries []string
	for i, v := range x {
		entries = append(entries, brief(v))
		if names != nil {
			entries[i] = printable(names[i]) + " = " + entries[i]
		}
	}
	if names == nil {
		return "x = (" + strings.Join(entries, ", ") + ")"
	}
	return strings.Join(entries, ", ")
}
