package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/problem/decide"
	"copos/internal/problem/job"
	"copos/internal/problem/member"
	"copos/internal/search/pool"
)

// question holds the flags that say what to test, for test and split.
type question struct {
	job.Question
	input format.Options
	cone  coneInput
	saving
}

func (q *question) register(cmd *cobra.Command) {
	registerAlgorithm(cmd, &q.Algorithm)
	cmd.Flags().BoolVar(&q.Strict, "strict", false, "ask whether x'Ax > 0 for all nonzero x >= 0")
	define(cmd, &q.Tolerance, "tolerance", "EPS", "", "test A + EPS*E, where E is all ones", parseNonnegative)
	cmd.Flags().BoolVar(&q.noProof, "no-proof", false, noProofUsage)
	q.cone.register(cmd)
	q.cone.exclude(cmd, "tolerance")
}

// load reads the files of a cone.
func (q *question) load(a *app) error {
	if q.cone.given() && q.Algorithm != decide.Auto {
		return errors.New("the paper's algorithms work on the orthant alone: drop --algorithm")
	}
	return q.cone.load(a)
}

// openJob reads a matrix or a part. The input is nil for a part.
func (s *subject) openJob(ctx context.Context, q question) (*job.Job, *format.Input, error) {
	file := s.file
	input, err := s.read(ctx, reader{parse: func(data []byte, options format.Options) (*format.Input, error) {
		if file != stdin && bytes.HasPrefix(data, []byte(job.Magic)) {
			return nil, nil
		}
		return format.Read(data, options)
	}}, q.input)
	if input != nil && q.cone.given() {
		q.Cone, err = q.cone.cone(s, input.Matrix.Order())
	}
	switch {
	case err != nil:
		return nil, nil, err
	case input != nil && q.Cone == nil && (q.Tolerance == nil || decide.Brief(input.Matrix)):
		q.Matrix = input.Matrix
		return job.New(q.Question), input, nil
	case input != nil: // The tolerance makes a sparse matrix full, and a cone has equations to eliminate, which takes time.
		q.Matrix = input.Matrix
		j, err := interruptible(ctx, func() (*job.Job, error) { return job.New(q.Question), nil })
		return j, input, err
	}
	j, err := interruptible(ctx, func() (*job.Job, error) { return job.OpenPart(file) })
	if err == nil && (q.cone.given() || q.Tolerance != nil || q.Algorithm != decide.Auto && q.Algorithm != j.Question().Algorithm) {
		j.Close()
		return nil, nil, named(file, errors.New("a part keeps the cone, --algorithm and --tolerance of its split"))
	}
	return j, nil, err
}

type testRun struct {
	*app
	question
	limits
	output
	decomposition bool
	progress      bool
}

func (a *app) testCommand() *cobra.Command {
	t := &testRun{app: a}
	cmd := &cobra.Command{
		Use:   "test [FILE...]",
		Short: "Decide whether a matrix is copositive",
		Long: `Decide whether x'Ax >= 0 for all x >= 0. A "no" comes with a witness x.
With --inequalities, --equations or --free, x ranges over that polyhedral cone instead.
FILE is a matrix, or a part that copos split wrote. Without FILE, or with -, read standard input.

Exit status: 0 copositive, 1 not (with --strict: not strictly), 2 an error, 3 undecided.`,
		Example: `  copos test matrix.txt
  echo '[1 -2; -2 1]' | copos test
  copos test --strict --json --timeout 30s *.mtx
  copos test --algorithm 2.3 --certificate proof.txt.gz matrix.txt
  copos test --each --json matrices.jsonl
  copos test --strict --free all --inequalities G.txt hessian.txt
  copos test --checkpoint run.ckpt hard.mtx`,
		RunE: func(cmd *cobra.Command, files []string) error {
			inputs := append(t.cone.files(), firstOrStdin(files))
			if err := cmp.Or(t.check(t.output, files), readOnce(inputs), a.checkOutputs(inputs, t.certificate, t.checkpoint)); err != nil {
				return err
			} else if err := t.load(a); err != nil {
				return err
			}
			t.progress = !t.quiet && a.startProgress() && !t.each
			return batch{app: a, limits: t.limits, output: t.output, input: t.input, answer: t.answer}.run(cmd.Context(), files)
		},
	}
	t.question.register(cmd)
	t.limits.register(cmd, " on each file")
	t.registerIterations(cmd)
	t.registerStrategy(cmd)
	t.output.register(cmd)
	t.saving.register(cmd)
	registerMatrixInput(cmd, &t.input)
	cmd.Flags().BoolVar(&t.decomposition, "decomposition", false, "after a yes, also print A = S + N if there is one")
	t.cone.exclude(cmd, "decomposition", "bound")
	return cmd
}

func (t *testRun) answer(ctx context.Context, s *subject) (report, error) {
	v := &verdict{file: s.file, start: time.Now(), question: t.Question}
	j, input, err := s.openJob(ctx, t.question)
	if errors.Is(err, errStopped) {
		v.stopped, v.announced = s.whyStopped(ctx, t.limits), s.knownOrder()
		return v.report(), nil
	} else if err != nil {
		return report{}, err
	}
	defer j.Close()
	if j.Program() != nil {
		return report{}, s.blame(errors.New("this is a part of a program: solve it with `copos qp`"))
	}
	v.question, v.part = j.Question(), input == nil
	if !t.shortCut(ctx, s, v) {
		if err := t.search(ctx, s, j, v); errors.Is(err, errStopped) {
			v.stopped = whyStopped(ctx, t.limits, 0, "")
		} else if err != nil {
			return report{}, err
		}
	}
	if input != nil && t.Tolerance == nil && !t.cone.given() && input.Rounded() {
		if v.Found != nil && input.ExplainsWitness(v.Vector, v.Value) && input.ExplainsWitness(v.Found, input.Matrix.Value(v.Found)) {
			s.note(roundingNote)
		} else if v.Claim == "" && j.Frontier.NearZero && j.Frontier.Zero == nil {
			s.note(nearZeroNote)
		}
	}
	if t.decomposition && !v.part && v.Verdict() == decide.Copositive {
		r, err := testMember(ctx, v.question.Matrix, member.Options{Cone: member.SPN})
		if err != nil {
			return report{}, s.blame(err)
		}
		v.decomposition = decompose(ctx, r)
		if v.decomposition == nil {
			s.note("no decomposition A = S + N: " + r.Reason)
		}
	}
	return v.report(), nil
}

// shortCut decides a tiny matrix without a search, where nothing asks for one.
func (t *testRun) shortCut(ctx context.Context, s *subject, v *verdict) (decided bool) {
	if v.part || t.cone.given() || t.Algorithm != decide.Auto || t.maxIterations > 0 || s.certificate != "" || t.checkpoint != "" || ctx.Err() != nil {
		return false
	}
	v.Result, decided = decide.Tiny(v.question.Matrix)
	return decided
}

// search runs the job, and makes v its verdict.
func (t *testRun) search(ctx context.Context, s *subject, j *job.Job, v *verdict) error {
	if err := t.prepare(ctx, j, s, v.part); err != nil {
		return err
	}
	run := job.Limits{Threads: t.workers(), MaxIterations: t.maxIterations, SaveEvery: t.saveEvery, Strategy: t.strategy}
	if t.progress {
		run.Progress = func(f *pool.Frontier) {
			t.setActivity(fmt.Sprintf("%s: %s, %s, %d open", s.name(), percent(f.Done()), count(f.Iterations, "iteration"), len(f.Open)))
		}
	}
	if err := j.Run(ctx, run); err != nil {
		return s.blame(err)
	}
	if v.part {
		j.AdoptWitness()
	}
	if err := v.conclude(j, s); err != nil {
		return err
	}
	v.stopped = whyStopped(ctx, t.limits, v.Iterations, "bisection keeps closing in on a zero, as it does on the boundary of the cone: --algorithm=auto ends there too")
	v.stopped += t.resumes(v.part)
	return nil
}
