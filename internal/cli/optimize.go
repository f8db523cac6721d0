package cli

import (
	"context"
	"math/big"

	"github.com/spf13/cobra"

	"copos/internal/decide"
	"copos/internal/format"
	"copos/internal/optimize"
	"copos/internal/safefile"
)

// optimizeRun is what clique and stqp share.
type optimizeRun struct {
	*app
	limits
	output
	input     format.Options
	algorithm decide.Algorithm
	config    optimize.Config
}

// attach gives cmd the shared flags, and makes it answer for each file. bounds
// words the progress.
func (o *optimizeRun) attach(cmd *cobra.Command, bounds func(lower, upper *big.Rat) string, answer answerer) {
	registerAlgorithm(cmd, &o.algorithm)
	o.limits.register(cmd, " on each file")
	o.registerIterations(cmd)
	o.output.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, files []string) (err error) {
		o.config = optimize.Config{Algorithm: o.algorithm, Threads: o.workers(), MaxIterations: o.maxIterations, Strategy: o.strategy, Timeout: o.timeout}
		if err := checkOutputs([]string{firstOrStdin(files)}, o.certificate); err != nil {
			return err
		}
		if o.certificate != "" {
			if o.config.Steps, err = safefile.NewSpool(o.certificate); err != nil {
				return err
			}
			defer o.config.Steps.Close()
		}
		if !o.quiet && o.startProgress() {
			o.config.Progress = func(lower, upper *big.Rat, done float64) { o.setActivity(bounds(lower, upper) + ", " + percent(done)) }
		}
		return o.batch(cmd.Context(), files, o.limits, o.output, answer)
	}
}

// stoppedEarly is the report of a run that was stopped before it had any bounds.
func (o *optimizeRun) stoppedEarly(ctx context.Context, file string) report {
	return report{undecided, "undecided", []string{whyStopped(ctx, o.limits, 0, "")}, func() (string, error) {
		return jsonLine(map[string]string{"file": file, "verdict": "undecided"})
	}}
}
