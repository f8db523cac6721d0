package cli

import (
	"context"
	"math/big"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/problem/decide"
	"copos/internal/problem/stqp"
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
}

// attach gives cmd the shared flags, and makes it answer for each file. bounds
// words the progress.
func (o *optimizeRun) attach(cmd *cobra.Command, bounds func(lower, upper *big.Rat) string, answer answerer) {
	registerAlgorithm(cmd, &o.algorithm)
	o.limits.register(cmd, " on each file")
	o.registerIterations(cmd)
	o.output.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		if err := o.checkOutputs([]string{firstOrStdin(files)}, o.certificate); err != nil {
			return err
		}
		if !o.quiet && o.startProgress() && !o.each {
			o.progress = func(lower, upper *big.Rat, done float64) { o.setActivity(bounds(lower, upper) + ", " + percent(done)) }
		}
		return batch{app: o.app, limits: o.limits, output: o.output, input: o.input, graphs: o.graphs, answer: answer}.run(cmd.Context(), files)
	}
}

// configure returns how to run for a subject. Its steps must be closed.
func (o *optimizeRun) configure(s *subject) (stqp.Config, error) {
	steps, err := s.spool()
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
