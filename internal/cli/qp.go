package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/problem/job"
	"copos/internal/problem/qp"
	"copos/internal/search/pool"
	"copos/internal/search/record"
)

type qpRun struct {
	*app
	limits
	output
	saving
	quadraticInput
	gap      *big.Rat
	start    sideInput
	progress bool
}

func (a *app) qpCommand() *cobra.Command {
	q := &qpRun{app: a}
	cmd := &cobra.Command{
		Use:   "qp [FILE...]",
		Short: "Solve a linear or quadratic program globally, convex or not, with proved bounds",
		Long: `Minimize x'Hx/2 + f'x + constant subject to linear constraints and bounds, with any variables integers.
FILE is in MPS or CPLEX's LP format, holds a solver's arrays in .mat, .npz or JSON, or is a part that copos split wrote.
Exit status: 0 optimal, 1 infeasible or unbounded, 2 an error, 3 undecided, with the bounds so far.`,
		Example: `  copos qp --certificate proof.txt model.lp && copos verify model.lp proof.txt
  copos qp --gap 0 --json model.mps
  copos qp --start answer.sol model.lp
  copos qp --format maxcut graph.rudy
  copos qp --timeout 1m --checkpoint run.ckpt model.mat`,
		RunE: func(cmd *cobra.Command, files []string) error {
			inputs := []string{firstOrStdin(files), q.start.file}
			if err := cmp.Or(q.check(q.output, files), readOnce(inputs), a.checkOutputs(inputs, q.certificate, q.checkpoint)); err != nil {
				return err
			} else if err := q.start.load(a); err != nil {
				return err
			}
			q.progress = !q.quiet && q.startProgress() && !q.each
			return batch{app: a, limits: q.limits, output: q.output, programs: true, answer: q.answer}.run(cmd.Context(), files)
		},
	}
	registerGap(cmd, &q.gap)
	cmd.Flags().BoolVar(&q.maximize, "maximize", false, "find the maximum, whatever the file's own sense")
	cmd.Flags().StringVar(&q.start.file, "start", "", "judge another solver's answer in `FILE`, a vector or a .sol file, and start from it")
	choice(cmd, &q.format, "format", "the format of the program", programFormats...)
	q.registerTolerance(cmd)
	q.limits.register(cmd, " on each program")
	q.registerIterations(cmd)
	q.output.register(cmd)
	q.saving.register(cmd)
	cmd.Flags().BoolVar(&q.noProof, "no-proof", false, noProofUsage)
	return cmd
}

func (q *qpRun) answer(ctx context.Context, s *subject) (report, error) {
	v := &optimum{subject: s, start: time.Now(), result: qp.Result{Verdict: record.Undecided}}
	j, err := s.openProgram(ctx, q.quadraticInput, q.gap, v)
	if errors.Is(err, errStopped) {
		v.stopped = s.whyStopped(ctx, q.limits)
		return v.report(), nil
	} else if err != nil {
		return report{}, err
	}
	defer j.Close()
	if err := cmp.Or(q.prepare(ctx, j, s, v.part), v.judge(q.start, j.Program())); errors.Is(err, errStopped) {
		v.stopped = whyStopped(ctx, q.limits, 0, "")
		return v.report(), nil
	} else if err != nil {
		return report{}, err
	}
	run := job.Limits{Threads: q.workers(), MaxIterations: q.maxIterations, SaveEvery: q.saveEvery}
	if q.progress {
		run.Progress = func(f *pool.Frontier) {
			lower, upper := j.Program().Bounds(f)
			q.setActivity(fmt.Sprintf("%s: %s, %s, %d open", s.name(), ofOptimum(boundsLine(lower, upper, approximate), v.program.Maximize), count(f.Iterations, "node"), len(f.Open)))
		}
	}
	if err := j.Run(ctx, run); err != nil {
		return report{}, s.blame(err)
	}
	if err := v.conclude(j); err != nil {
		return report{}, err
	}
	v.explain(ctx, q.tolerance == nil)
	v.stopped = whyStopped(ctx, q.limits, v.result.Nodes, v.whyOpen()) + q.resumes(v.part)
	return v.report(), nil
}
