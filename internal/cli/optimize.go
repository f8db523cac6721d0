package cli

import (
	"cmp"
	"context"
	"errors"
	"math/big"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/format/safefile"
	"copos/internal/problem/decide"
	"copos/internal/problem/job"
	"copos/internal/problem/stqp"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// optimizeRun is what clique and stqp share.
type optimizeRun struct {
	*app
	limits
	output
	input     format.Options
	algorithm decide.Algorithm
	graphs    bool
	progress  func(lower, upper *big.Rat, done float64)
	// all asks for every optimum, and saving is for that list.
	all bool
	saving
}

// attach gives cmd the shared flags, and makes it answer for each file. bounds
// words the progress.
func (o *optimizeRun) attach(cmd *cobra.Command, bounds func(lower, upper *big.Rat) string, answer answerer) {
	registerAlgorithm(cmd, &o.algorithm)
	o.limits.register(cmd, " on each file")
	o.registerIterations(cmd)
	o.output.register(cmd)
	o.saving.register(cmd)
	cmd.Flags().BoolVar(&o.noProof, "no-proof", false, noProofUsage)
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		if err := cmp.Or(o.check(o.output, files), o.checkOutputs([]string{firstOrStdin(files)}, o.certificate, o.checkpoint)); err != nil {
			return err
		} else if o.all && o.algorithm != decide.Auto || !o.all && o.checkpoint != "" {
			return errors.New("--all needs the default algorithm, and --checkpoint needs --all")
		}
		if !o.quiet && o.startProgress() && !o.each {
			o.progress = func(lower, upper *big.Rat, done float64) { o.setActivity(bounds(lower, upper) + ", " + percent(done)) }
		}
		return batch{app: o.app, limits: o.limits, output: o.output, input: o.input, graphs: o.graphs, answer: answer}.run(cmd.Context(), files)
	}
}

// configure returns how to run for a subject. Its steps must be closed.
func (o *optimizeRun) configure(s *subject) (stqp.Config, error) {
	var steps *safefile.Spool
	var err error
	if !o.all {
		steps, err = s.spool()
	}
	return stqp.Config{
		Algorithm: o.algorithm, Threads: o.workers(), MaxIterations: o.maxIterations, Strategy: o.strategy, Timeout: o.timeout, Steps: steps, Progress: o.progress,
	}, err
}

// stoppedEarly is the report of a run that was stopped before it had any bounds.
func (o *optimizeRun) stoppedEarly(ctx context.Context, s *subject) report {
	out := struct {
		File    string `json:"file"`
		Order   *int   `json:"order"`
		Verdict string `json:"verdict"`
		Reason  string `json:"reason"`
	}{s.file, s.knownOrder(), "undecided", s.whyStopped(ctx, o.limits)}
	return report{
		status: undecided, headline: out.Verdict, details: []string{out.Reason}, verdict: out.Verdict, gist: func() string { return out.Reason },
		json: func() (string, error) { return jsonLine(out) },
	}
}

// An optima is the list of all optimal points of minimal support, or a start of it.
type optima struct {
	points   []matrix.Term
	complete bool
	// stopped says why it is not complete.
	stopped string
}

// savedOptimum returns the point that an earlier run has proved optimal, or nil.
func (o *optimizeRun) savedOptimum(order int) matrix.Vector {
	if o.checkpoint == "" {
		return nil
	}
	return job.SavedOptimum(o.checkpoint, order)
}

// listAll lists the minimal zeros of the matrix that an origin makes of a, of which the optimum is one. It writes any certificate.
func (o *optimizeRun) listAll(ctx context.Context, s *subject, a *matrix.Sym, origin *check.Origin, optimum matrix.Vector, iterations *int64, noun string) (optima, error) {
	z := zerosRun{app: o.app, limits: o.limits, saving: o.saving, progress: o.progress != nil}
	if z.maxIterations > 0 {
		z.maxIterations = max(z.maxIterations-*iterations, 1)
	}
	j := job.New(job.Question{Matrix: origin.Apply(a), Optimum: optimum, List: true})
	defer j.Close()
	r, err := z.list(ctx, s, j, noun)
	*iterations += r.Iterations
	all := optima{r.Zeros, r.Claim == check.Zeros, whyStopped(ctx, o.limits, *iterations, "") + "; " + incomplete + o.resumes(false)}
	if err == nil && r.Claim == check.NotCopositive {
		err = s.blame(errors.New("the optimum of the checkpoint is none: delete it"))
	}
	if err != nil || !all.complete || s.certificate == "" {
		return all, err
	}
	c, steps := j.Certificate(r)
	c.Origin = origin
	return all, s.certify(c, steps)
}

// amend makes a report say that the list is not complete, if so, and adds the keys to its JSON.
func amend[T any](r *report, all optima, keys T) {
	if !all.complete && r.status == yes {
		r.status, r.verdict = undecided, "undecided"
		r.add(all.stopped)
	}
	plain := r.json
	r.json = func() (string, error) {
		line, err := plain()
		if err != nil {
			return "", err
		}
		return joined(line, keys)
	}
}

// heading words the length of the list.
func (all optima) heading(noun string) string {
	if all.complete {
		return count(int64(len(all.points)), noun) + ":"
	}
	return count(int64(len(all.points)), noun) + " so far:"
}
