package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"path/filepath"
	"slices"

	"copos/internal/problem/job"

	"github.com/spf13/cobra"
)

type splitRun struct {
	*app
	question
	limits
	output
	quadratic, maximize bool
	gap                 *big.Rat
	parts               int
	dir                 string
}

type splitJSON struct {
	File   string   `json:"file"`
	Parts  []string `json:"parts"`
	Script string   `json:"script"`
}

func (a *app) splitCommand() *cobra.Command {
	s := &splitRun{app: a}
	cmd := &cobra.Command{
		Use:   "split [FILE] --parts N --dir DIR",
		Short: "Cut a test or a program into parts that can run anywhere",
		Long: `Cut the search into at most N self-contained parts, and print their paths.
copos test, or with --qp copos qp, solves a part, and copos merge gives the verdict. DIR/slurm.sh runs all parts on Slurm.
FILE may be a part that has turned out too hard; its pieces then go beside it by default.`,
		Example: `  copos split hard.mtx --parts 64 --dir run
  parallel copos test --threads 1 ::: run/*.part     # or: sbatch run/slurm.sh
  copos merge run --certificate proof.txt.gz`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(readOnce(append(s.cone.files(), firstOrStdin(args))), s.load(a)); err != nil {
				return err
			}
			if !s.quiet && a.startProgress() {
				a.setActivity("splitting")
			}
			return batch{app: a, limits: s.limits, output: s.output, answer: s.answer}.run(cmd.Context(), args)
		},
	}
	define(cmd, &s.parts, "parts", "N", "", "the number of parts", within(1, 10_000))
	_ = cmd.MarkFlagRequired("parts") // The flag exists.
	cmd.Flags().StringVar(&s.dir, "dir", "", "the `DIR` for the parts, which is made if need be")
	s.question.register(cmd)
	registerSquareInput(cmd, &s.input, slices.Concat(matrixFormats, programFormats[1:]))
	registerPolynomial(cmd, &s.input)
	cmd.Flags().BoolVar(&s.quadratic, "qp", false, "read a quadratic program, whose constraints --tolerance widens")
	cmd.Flags().BoolVar(&s.maximize, "maximize", false, "with --qp, find the maximum, whatever the file's own sense")
	registerGap(cmd, &s.gap)
	s.cone.exclude(cmd, "qp")
	cmd.MarkFlagsMutuallyExclusive("qp", "strict")
	cmd.MarkFlagsMutuallyExclusive("qp", "algorithm")
	s.limits.register(cmd, "")
	s.registerStyle(cmd)
	return cmd
}

func (s *splitRun) answer(ctx context.Context, subject *subject) (report, error) {
	file := subject.file
	j, part, err := s.openEither(ctx, subject)
	if err != nil {
		return report{}, err
	}
	defer j.Close()
	if s.dir == "" && !part {
		return report{}, errors.New("--dir is needed: the directory for the parts")
	} else if s.dir == "" {
		s.dir = filepath.Dir(file)
	}
	if name := filepath.Base(file); !part && (name == job.Script || filepath.Ext(name) == ".part") && samePlace(file, filepath.Join(s.dir, name)) {
		return report{}, inUse(file)
	}
	out := splitJSON{File: file}
	if out.Parts, out.Script, err = j.Split(ctx, s.dir, s.parts, !s.noProof, s.workers()); err != nil {
		return report{}, err
	}
	if j.Decided() && !s.quiet {
		subject.note("the search ended while it was being cut, so there is nothing left to do but copos merge")
	} else if !s.quiet {
		s.warn(fmt.Sprintf("wrote %s, and %s for Slurm", count(int64(len(out.Parts)), "part"), out.Script))
	}
	r := report{headline: printable(out.Parts[0]), json: func() (string, error) { return jsonLine(out) }}
	for _, part := range out.Parts[1:] {
		r.add(printable(part))
	}
	return r, nil
}

// openEither returns the job of a matrix or a program, and whether the file is a part.
func (s *splitRun) openEither(ctx context.Context, subject *subject) (*job.Job, bool, error) {
	if s.quadratic {
		v := &optimum{subject: subject}
		j, err := subject.openProgram(ctx, quadraticInput{s.input.Format, s.Tolerance, s.maximize}, s.gap, v)
		return j, v.part, err
	}
	input, err := subject.readSubject(ctx, s.input)
	if err != nil {
		return nil, false, err
	}
	j, err := subject.openJob(ctx, s.question, input)
	return j, input == nil, err
}
