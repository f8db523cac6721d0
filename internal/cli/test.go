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

// readSubject reads a matrix or a formula. The input is nil for a part.
func (s *subject) readSubject(ctx context.Context, options format.Options) (*format.Input, error) {
	return s.read(ctx, reader{parse: func(data []byte, options format.Options) (*format.Input, error) {
		if s.file != stdin && bytes.HasPrefix(data, []byte(job.Magic)) {
			return nil, nil
		}
		return format.Read(data, options)
	}}, options)
}

// openJob returns the job of an input that is rational, or for nil that of the part.
func (s *subject) openJob(ctx context.Context, q question, input *format.Input) (j *job.Job, err error) {
	switch {
	case input == nil:
		return s.openPart(ctx, q)
	case input.Real != nil:
		var r *realSubject
		if r, err = q.cone.real(s, input.Real, q.Tolerance); err == nil {
			q.Question, err = r.exactly(q.Question)
			err = s.blame(err)
		}
	case q.cone.given():
		q.Matrix = input.Matrix
		q.Cone, err = q.cone.cone(s, input.Order(), nil)
	default:
		q.Matrix = input.Matrix
	}
	if err != nil {
		return nil, err
	} else if q.Cone == nil && (q.Tolerance == nil || decide.Brief(q.Matrix)) {
		return job.New(q.Question), nil
	}
	// The tolerance makes a sparse matrix full, and a cone has equations to eliminate, which takes time.
	return interruptible(ctx, func() (*job.Job, error) { return job.New(q.Question), nil })
}

func (s *subject) openPart(ctx context.Context, q question) (*job.Job, error) {
	j, err := interruptible(ctx, func() (*job.Job, error) { return job.OpenPart(s.file) })
	if err == nil && (q.cone.given() || q.Tolerance != nil || q.input.Set != nil || q.Algorithm != decide.Auto && q.Algorithm != j.Question().Algorithm) {
		j.Close()
		return nil, named(s.file, errors.New("a part keeps the cone, values, --algorithm and --tolerance of its split"))
	}
	return j, err
}

type testRun struct {
	*app
	question
	limits
	output
	decomposition bool
	progress      bool
	values        string
}

func (a *app) testCommand() *cobra.Command {
	t := &testRun{app: a}
	cmd := &cobra.Command{
		Use:   "test [FILE...]",
		Short: "Decide whether a matrix is copositive, or a polynomial nonnegative",
		Long: `Decide whether x'Ax >= 0 for all x >= 0. A "no" comes with a witness x.
With --inequalities, --equations or --free, x ranges over that polyhedral cone instead.
FILE is a matrix, a polynomial, or a part that copos split wrote. Without FILE, or with -, read standard input.
Entries and coefficients may hold sqrt, cos, sin, pi, and parameters that --set or --values give values to.

Exit status: 0 copositive, 1 not (with --strict: not strictly), 2 an error, 3 undecided.`,
		Example: `  copos test matrix.txt
  echo '[1 -2; -2 1]' | copos test
  copos test --strict --json --timeout 30s *.mtx
  copos test --algorithm 2.3 --certificate proof.txt.gz matrix.txt
  copos test --each --json matrices.jsonl
  copos test --strict --free all --inequalities G.txt hessian.txt
  echo 'a^3 + b^3 + c^3 - 3*a*b*c' | copos test
  copos test --variables a,b --free all --values scan.csv potential.txt
  copos test --checkpoint run.ckpt hard.mtx`,
		RunE: func(cmd *cobra.Command, files []string) error {
			inputs := append(t.cone.files(), firstOrStdin(files))
			if t.values != "" {
				inputs, t.each = append(inputs, t.values), true
			}
			if err := cmp.Or(t.check(t.output, files), readOnce(inputs), a.checkOutputs(inputs, t.certificate, t.checkpoint)); err != nil {
				return err
			} else if err := t.load(a); err != nil {
				return err
			}
			t.progress = !t.quiet && a.startProgress() && !t.each
			b := batch{app: a, limits: t.limits, output: t.output, input: t.input, answer: t.answer}
			if t.values != "" {
				return b.scan(cmd.Context(), t.values, files)
			}
			return b.run(cmd.Context(), files)
		},
	}
	t.question.register(cmd)
	t.limits.register(cmd, " on each file")
	t.registerIterations(cmd)
	t.registerStrategy(cmd)
	t.output.register(cmd)
	t.saving.register(cmd)
	registerMatrixInput(cmd, &t.input)
	registerPolynomial(cmd, &t.input)
	registerValues(cmd, &t.values)
	cmd.Flags().BoolVar(&t.decomposition, "decomposition", false, "after a yes, also print A = S + N if there is one")
	t.cone.exclude(cmd, "decomposition", "bound")
	return cmd
}

func (t *testRun) answer(ctx context.Context, s *subject) (report, error) {
	v := &verdict{file: s.file, start: time.Now(), question: t.Question}
	input, err := s.readSubject(ctx, t.input)
	if err == nil {
		v.part = input == nil
		err = t.settle(ctx, s, input, v)
	}
	if errors.Is(err, errStopped) {
		v.stopped, v.announced = s.whyStopped(ctx, t.limits), s.knownOrder()
		return v.report(), nil
	} else if err != nil {
		return report{}, err
	}
	if input != nil && input.Real != nil {
		v.tolerance = t.Tolerance
	}
	if t.decomposition && (v.question.Matrix == nil || v.question.Enclosure) {
		s.note("no decomposition A = S + N: that is for a rational matrix")
	} else if t.decomposition && !v.part && v.Verdict() == decide.Copositive {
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

// settle makes v the verdict on an input.
func (t *testRun) settle(ctx context.Context, s *subject, input *format.Input, v *verdict) error {
	if input != nil && input.Real != nil && input.Real.Exact == nil && t.checkpoint == "" {
		r, err := t.cone.real(s, input.Real, t.Tolerance)
		if err != nil {
			return err
		}
		return t.enclosed(ctx, s, r, v)
	}
	j, err := s.openJob(ctx, t.question, input)
	if err != nil {
		return err
	} else if j.Program() != nil {
		j.Close()
		return s.blame(errors.New("this is a part of a program: solve it with `copos qp`"))
	}
	_, err = t.decide(ctx, s, j, v, func() bool { return true })
	if err == nil && input != nil && t.Tolerance == nil && !t.cone.given() && input.Rounded() {
		if v.Found != nil && input.ExplainsWitness(v.Vector, v.Value) && input.ExplainsWitness(v.Found, input.Matrix.Value(v.Found)) {
			s.note(roundingNote)
		} else if v.Claim == "" && j.Frontier.NearZero && j.Frontier.Zero == nil {
			s.note(nearZeroNote)
		}
	}
	return err
}

// decide runs and closes a job, and makes v its verdict. If that settles the subject, it writes any certificate.
func (t *testRun) decide(ctx context.Context, s *subject, j *job.Job, v *verdict, settles func() bool) (settled bool, err error) {
	defer j.Close()
	v.question, v.Result = j.Question(), decide.Result{}
	if !t.shortCut(ctx, s, v) {
		if err := t.search(ctx, s, j, v); err != nil {
			return false, err
		}
	}
	if !settles() {
		return false, nil
	}
	return true, v.certify(j, s)
}

// shortCut decides a tiny matrix without a search, where nothing asks for one.
func (t *testRun) shortCut(ctx context.Context, s *subject, v *verdict) (decided bool) {
	q := v.question
	if v.part || q.Cone != nil || q.Matrix == nil || t.Algorithm != decide.Auto || t.maxIterations > 0 || s.certificate != "" || t.checkpoint != "" || ctx.Err() != nil {
		return false
	}
	if r, decided := decide.Tiny(q.Matrix); decided {
		v.take(r)
	}
	return v.Claim != ""
}

// search runs the job, and makes v its verdict.
func (t *testRun) search(ctx context.Context, s *subject, j *job.Job, v *verdict) error {
	if err := t.prepare(ctx, j, s, v.part); err != nil {
		return err
	}
	run := job.Limits{Threads: t.workers(), MaxIterations: t.maxIterations, SaveEvery: t.saveEvery, Strategy: t.strategy}
	if t.each && v.question.Matrix == nil {
		run.Threads = 1 // The items of a stream keep the cores busy.
	}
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
	why := "bisection keeps closing in on a zero, as it does on the boundary of the cone: --algorithm=auto ends there too"
	if v.question.Matrix == nil && j.Decided() {
		why = "the polynomial is nowhere negative and seems to have a zero, but no rational one was found"
	} else if v.question.Matrix == nil {
		why = "no witness and no squares were found, and subdivision has met its limit on depth or on work; a --timeout lifts the second; --tolerance EPS moves it off the boundary"
	}
	v.stopped = whyStopped(ctx, t.limits, v.Iterations, why) + t.resumes(v.part)
	return nil
}
