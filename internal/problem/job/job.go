// Package job is a search together with its files: the proof so far,
// checkpoints (this file), parts (part.go, split.go) and their merge (merge.go).
// All of them share the format in state.go.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/big"
	"time"

	"copos/internal/format/qpfile"
	"copos/internal/format/safefile"
	"copos/internal/problem/decide"
	"copos/internal/problem/qp"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/polynomial"
)

// Question says what to test.
type Question struct {
	Matrix *matrix.Sym
	// Tolerance, unless nil, makes the test one of Matrix + Tolerance·E.
	Tolerance *big.Rat
	Algorithm decide.Algorithm
	Strict    bool
	// List asks for all minimal zeros. Optimum, unless nil, is the point whose value the matrix has been shifted by.
	List    bool
	Optimum matrix.Vector
	// Cone, unless nil, stands in the place of the orthant.
	Cone *polyhedral.Polyhedron
	// Polynomial, unless nil, is what to test. A quadratic one has its Matrix and Cone too.
	Polynomial *polynomial.Problem
	// Enclosure says that the subject stands in for an irrational one.
	Enclosure bool
	// Program, unless nil, is to be solved within Gap, and stands in the place of all the above.
	Program *qpfile.File
	Gap     *big.Rat
}

// problem returns the search, for a matrix that has its tolerance.
func (q Question) problem() pool.Problem {
	switch {
	case q.Program != nil:
		return qp.New(q.Program.Program, q.Gap)
	case q.Matrix == nil:
		return decide.Polynomial(q.Polynomial)
	case q.Cone != nil:
		return decide.Cone(q.Matrix, q.Cone)
	}
	return q.Algorithm.On(q.Matrix)
}

// digest tells the subject from all others.
func (q Question) digest() string {
	switch {
	case q.Program != nil:
		return polyhedral.Digest(append(q.Program.Program.Text(), q.Program.Program.Sense()...))
	case q.Matrix == nil:
		return q.Polynomial.Digest()
	case q.Cone != nil:
		return polyhedral.Digest(append(q.Cone.Text(), q.Matrix.Digest()...))
	}
	return q.Matrix.Digest()
}

// Limits says how to run.
type Limits struct {
	Threads       int
	MaxIterations int64
	Strategy      pool.Strategy
	// SaveEvery is the longest time between checkpoints.
	SaveEvery time.Duration
	// Progress, if set, is called ten times a second.
	Progress func(*pool.Frontier)
}

// A Job is a search that may have begun in an earlier process. It must be closed.
type Job struct {
	state
	question Question
	problem  pool.Problem
	steps    *safefile.Spool // nil if no proof is kept
	path     string          // where to save, or empty
	part     *partFiles      // nil unless this is a part
}

// New returns a job that has not begun.
func New(q Question) *Job {
	q.Algorithm = cmp.Or(q.Algorithm, decide.Auto)
	if q.Tolerance != nil {
		q.Matrix = rational.Shift(q.Matrix, q.Tolerance)
	}
	j := &Job{question: q, problem: q.problem(), state: state{Role: checkpointRole, Algorithm: q.Algorithm, Strict: q.Strict, List: q.List, Optimum: q.Optimum, Tolerance: q.Tolerance, Gap: q.Gap}}
	j.Frontier, j.General = j.problem.Start(), q.Cone != nil || q.Program != nil || q.Polynomial != nil || q.List
	return j
}

// Program returns the search of a program, or nil.
func (j *Job) Program() *qp.Search {
	search, _ := j.problem.(*qp.Search)
	return search
}

// Steps returns those of the proof so far, or nil.
func (j *Job) Steps() *safefile.Spool { return j.steps }

// adopt takes up a saved frontier.
func (j *Job) adopt(path string, saved *state) error {
	if err := j.problem.Adopt(saved.Frontier, saved.Findings); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// Close frees the proof.
func (j *Job) Close() { j.steps.Close() }

// Question returns what the job tests. Its matrix includes the tolerance.
func (j *Job) Question() Question { return j.question }

// KeepProof makes a new job record its steps, on the file system of path.
func (j *Job) KeepProof(path string) (err error) {
	j.steps, err = safefile.NewSpool(path)
	j.KeepsProof = err == nil
	return err
}

// Checkpoint makes a new job save itself at path, and resumes from there if the
// file exists. It changes no file.
func (j *Job) Checkpoint(path string) error {
	j.path, j.Digest = path, j.question.digest()
	saved, err := load(path, j.steps.Writer())
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case saved.Role != checkpointRole:
		return fmt.Errorf("%s: this is a %s file of a split search, not a checkpoint", path, saved.Role)
	case saved.Digest != j.Digest:
		return fmt.Errorf("%s: the checkpoint is for another matrix, polynomial, cone or program, or another --tolerance", path)
	case j.Gap != nil && (saved.Gap == nil || saved.Gap.Cmp(j.Gap) != 0):
		return fmt.Errorf("%s: the checkpoint is for another --gap", path)
	case saved.List != j.List:
		return fmt.Errorf("%s: the checkpoint is for another command: a list of all zeros and a test do not share their steps", path)
	case saved.Algorithm != j.Algorithm:
		return fmt.Errorf("%s: the checkpoint is for --algorithm=%s", path, saved.Algorithm)
	case j.Strict && saved.Frontier.Weak && saved.Frontier.Zero == nil && saved.Frontier.Witness == nil:
		return fmt.Errorf("%s: the checkpoint was made without --strict, and its steps do not serve it", path)
	case saved.KeepsProof && !j.KeepsProof:
		return fmt.Errorf("%s: the checkpoint holds a proof, which --no-proof would lose", path)
	case !saved.KeepsProof && j.KeepsProof:
		return fmt.Errorf("%s: the checkpoint holds no proof, so it resumes only with --no-proof", path)
	}
	j.Frontier = saved.Frontier
	return j.adopt(path, saved)
}

// SavedOptimum returns the Optimum of the checkpoint at path, if that has one which is a point of the given order, and else nil.
func SavedOptimum(path string, order int) matrix.Vector {
	saved, err := load(path, nil)
	if err != nil || len(saved.Optimum) != order || !whole(saved.Optimum) || !saved.Optimum.InOrthant() {
		return nil
	}
	return saved.Optimum
}

// Run searches until the job is decided, a limit is met or ctx is done. It saves
// the job before, during and after that, if it has a file.
func (j *Job) Run(ctx context.Context, limits Limits) error {
	if j.Frontier.Decided() {
		return nil
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	before := j.steps.Size()
	if err := j.save(j.Frontier, before); err != nil {
		return err
	}
	// The wait between saves starts short, and keeps saving to a tenth of the time.
	start := time.Now()
	nextSave, nextLook := start.Add(min(limits.SaveEvery, time.Second)), start
	watch := func(snapshot func() pool.Snapshot) error {
		if limits.Progress != nil {
			limits.Progress(snapshot().Frontier)
		}
		now := time.Now()
		if j.part != nil && now.After(nextLook) {
			nextLook = now.Add(time.Second)
			if j.settledElsewhere() != nil {
				cancel()
			}
		}
		if j.path == "" || now.Before(nextSave) {
			return nil
		}
		s := snapshot()
		err := j.save(s.Frontier, before+s.ProofBytes)
		nextSave = time.Now().Add(max(min(limits.SaveEvery, now.Sub(start)), 9*time.Since(now)))
		return err
	}
	err := j.problem.Run(ctx, j.Frontier, pool.Config{
		Threads: limits.Threads, Strategy: limits.Strategy, Strict: j.Strict, List: j.List, Tolerance: j.Tolerance,
		Proof: j.steps.Writer(), MaxIterations: limits.MaxIterations, Watch: watch,
	})
	if err != nil {
		return err
	}
	return j.save(j.Frontier, j.steps.Size())
}

func (j *Job) save(f *pool.Frontier, proofBytes int64) error {
	if j.path == "" {
		return nil
	}
	s := j.state
	s.Frontier, s.ProofBytes = f, proofBytes
	var err error
	if s.Findings, err = j.problem.Findings(); err != nil {
		return err
	}
	if f.Witness != nil {
		s.ProofBytes = 0
	}
	if j.part != nil {
		return j.part.save(&s, j.steps)
	}
	return s.save(j.path, j.steps)
}

// Decided reports whether the search is over.
func (j *Job) Decided() bool { return j.Frontier.Decided() }

// Result returns what the search has shown.
func (j *Job) Result() (decide.Result, error) {
	switch q := j.question; {
	case q.List:
		return decide.ConcludeList(q.Matrix, j.Frontier)
	case q.Matrix == nil:
		return decide.ConcludeOnPolynomial(q.Polynomial, j.problem, j.Frontier)
	case q.Cone != nil:
		return decide.ConcludeOnCone(q.Matrix, j.problem, j.Frontier)
	}
	return decide.Conclude(j.question.Matrix, j.Frontier)
}

// Certificate returns the claim of a decided result, and its steps.
func (j *Job) Certificate(r decide.Result) (*record.Certificate, *safefile.Spool) {
	c := r.Certificate(j.question.Matrix)
	c.Origin, c.Cone, c.Polynomial, c.Enclosure = j.origin(), j.question.Cone, j.question.Polynomial, j.question.Enclosure
	return c, j.steps
}

// WriteCertificate writes c with the given steps, gzipped if path ends in .gz.
func WriteCertificate(path string, c *record.Certificate, steps *safefile.Spool) error {
	return safefile.WritePacked(path, func(w io.Writer) error { return c.Write(w, steps.Head(steps.Size())) })
}
