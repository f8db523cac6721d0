package cli

import (
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/problem/job"
)

func (a *app) mergeCommand() *cobra.Command {
	var o output
	var strict bool
	merge := func(ctx context.Context, s *subject) (report, error) {
		dir := s.file
		v := verdict{file: dir, start: time.Now(), stopped: "the search was split without --strict, and its steps do not serve it"}
		j, gaps, err := job.Merge(dir, o.certificate)
		if err != nil {
			return report{}, err
		}
		defer j.Close()
		for _, gap := range gaps {
			a.warn(gap.Error())
		}
		if len(gaps) > 0 {
			v.stopped = count(int64(len(gaps)), "part") + " still open, such as: " + printable(gaps[0].Error())
		}
		if j.Program() != nil {
			o := &optimum{subject: s, start: v.start, stopped: v.stopped}
			o.describe(j)
			if err = o.conclude(j); len(gaps) == 0 {
				o.explain(ctx, true)
				o.stopped = o.whyOpen()
			}
			return o.report(), err
		}
		v.question = j.Question()
		v.question.Strict = strict || v.question.Strict
		if err = v.conclude(j, s); err == nil {
			err = v.certify(j, s)
		}
		return v.report(), err
	}
	answer := func(ctx context.Context, s *subject) (report, error) {
		r, err := interruptible(ctx, func() (report, error) { return merge(ctx, s) })
		if errors.Is(err, errStopped) {
			return (&verdict{file: s.file, start: time.Now(), stopped: "interrupted"}).report(), nil
		}
		return r, err
	}
	cmd := &cobra.Command{
		Use:   "merge DIR",
		Short: "Give the verdict of a test or a program that was split into parts",
		Long: `Gather the results of the parts in DIR, and answer as copos test or copos qp does. One witness settles the
question. Short of that, a part that is missing, damaged or unfinished is named, and leaves it undecided.`,
		Example: `  copos merge run
  copos merge run --strict --certificate proof.txt.gz`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if job.IsState(o.certificate) || samePlace(o.certificate, filepath.Join(args[0], job.Script)) {
				return inUse(o.certificate)
			}
			if err := a.checkOutputs(nil, o.certificate); err != nil {
				return err
			}
			return batch{app: a, output: o, answer: answer}.run(cmd.Context(), args)
		},
	}
	cmd.Flags().BoolVar(&strict, "strict", false, "ask whether x'Ax > 0 for all nonzero x >= 0")
	o.registerStyle(cmd)
	o.registerCertificate(cmd)
	return cmd
}
