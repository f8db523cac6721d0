package pool

import (
	"context"
	"strconv"

	"copos/internal/propose/forkjoin"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
)

// Work is counted in about a nanosecond of a current core, and never read from
// a clock, so that a run on one thread repeats exactly.
const (
	turnWork  = 40_000_000 // ends a turn
	shareWork = 150_000    // ends a turn while another worker is idle
	longWork  = 5_000_000
)

// An Explorer searches below tasks. Each worker has its own.
type Explorer interface {
	// Explore logs steps until the task is closed, a witness is reported, or
	// every node still open is handed to turn.Later.
	Explore(task Task, turn *Turn) error
}

// A Turn is one worker's stretch of work on one task.
type Turn struct {
	// Log is nil unless a proof is wanted.
	Log *record.Log
	// Route is that of the frontier. Only the explorer of a Root task sets it.
	Route []Elimination
	// Lift, if set, maps reported vectors back to the original matrix.
	Lift func(matrix.Vector) matrix.Vector

	pool             *pool
	work, iterations int64
	// before is the work of the run before this turn, and extended says that it has steps of version 2.
	before        int64
	extended      bool
	over, weak    bool
	method        Method
	later, parked []Task
	witness       matrix.Vector
	zeros         []Zero
	block         int
}

// Context is done when the search is to stop at once.
func (t *Turn) Context() context.Context { return t.pool.ctx }

// Spend counts work.
func (t *Turn) Spend(work int) { t.work += int64(work) }

// Work returns the work of this turn so far.
func (t *Turn) Work() int64 { return t.work }

// Stopped reports whether the search is to stop at once.
func (t *Turn) Stopped() bool { return t.witness != nil || t.pool.stop.Load() }

// Next reports whether the explorer may take up another node, and counts it as
// an iteration. Once false, it stays false.
func (t *Turn) Next() bool {
	p := t.pool
	t.over = t.over || t.iterations > 0 && (t.Spreading() || t.work > turnWork || t.work > shareWork && p.hungry.Load())
	return !t.over && t.Count()
}

// Exhausted reports whether this turn has passed the limit on the work of the run, and ends it if so.
func (t *Turn) Exhausted() bool {
	exhausted := t.pool.MaxWork > 0 && t.before+t.work > t.pool.MaxWork
	t.over = t.over || exhausted
	return exhausted
}

// Spreading reports whether the search is after open tasks rather than an answer.
func (t *Turn) Spreading() bool { return t.pool.Spread > 0 }

// Count is Next for work that cannot be handed on: only a stop or a limit makes it false.
func (t *Turn) Count() bool {
	if p := t.pool; t.Stopped() || p.MaxIterations > 0 && p.allowance.Add(-1) < 0 {
		t.over = true
		return false
	}
	t.iterations++
	return true
}

// Later hands back the current node.
func (t *Turn) Later(task Task) { t.later = append(t.later, t.putOff(task)) }

// Park hands back the current node as one that this run cannot settle.
func (t *Turn) Park(task Task) {
	t.parked = append(t.parked, t.putOff(task))
	t.over = t.over || len(t.parked) > maxParked
}

func (t *Turn) putOff(task Task) Task {
	task.Name = t.pool.frontier.Prefix + strconv.FormatInt(t.pool.named.Add(1), 10)
	task.Block = t.block
	t.Log.Later(task.Name)
	return task
}

// NeedStrict reports whether steps must serve strict copositivity.
func (t *Turn) NeedStrict() bool { return t.pool.List || t.pool.Strict && !t.HasZero() }

// Listing reports whether all minimal zeros are wanted.
func (t *Turn) Listing() bool { return t.pool.List }

// List takes the step zero for index j, and lists the zero of its node.
func (t *Turn) List(j int, z Zero) {
	t.Log.Zero(j)
	t.zeros = append(t.zeros, z)
}

// A Mark is a point of a turn that its steps can be taken back to.
type Mark struct{ bytes, zeros int }

// Mark returns the current one.
func (t *Turn) Mark() Mark { return Mark{len(t.Log.Bytes()), len(t.zeros)} }

// Rewind forgets the steps and the zeros since a mark.
func (t *Turn) Rewind(m Mark) {
	t.Log.Truncate(m.bytes)
	t.zeros = t.zeros[:m.zeros]
}

// Hunted reports whether a local search has come before this search.
func (t *Turn) Hunted() bool { return t.pool.frontier.Hunted }

// HasZero reports whether a zero is known.
func (t *Turn) HasZero() bool { return t.pool.zero.Load() != nil }

// KnownZero returns a zero of the original matrix, or nil.
func (t *Turn) KnownZero() matrix.Vector {
	if zero := t.pool.zero.Load(); zero != nil {
		return *zero
	}
	return nil
}

// Long reports whether the search is long enough for the shorter steps of version 2
// to matter. The proof of a short one stays in version 1.
func (t *Turn) Long() bool { return t.extended || t.before+t.work > longWork }

// Scarce reports whether other workers are about to run out of tasks.
func (t *Turn) Scarce() bool {
	return !t.Stopped() && int(t.pool.waiting.Load())+len(t.later) < reserve*(t.pool.Threads-1)
}

// Rivals returns the number of workers that a long step of this one would leave idle, itself included.
func (t *Turn) Rivals() int {
	if t.Scarce() {
		return t.pool.Threads
	}
	return 1
}

// NearZero records that a point with a tiny value has been met.
func (t *Turn) NearZero() { t.pool.nearZero.Store(true) }

// Weaken records a step that does not serve strict copositivity.
func (t *Turn) Weaken() { t.weak = true }

// Use records that a method took part.
func (t *Turn) Use(m Method) { t.method = max(t.method, m) }

// Negative reports an x ≥ 0 with xᵀAx < 0, which ends the search.
func (t *Turn) Negative(x matrix.Vector) { t.witness = t.lift(x) }

// Zero reports a nonzero x ≥ 0 with xᵀAx = 0.
func (t *Turn) Zero(x matrix.Vector) {
	if !t.HasZero() {
		x = t.lift(x)
		t.pool.zero.CompareAndSwap(nil, &x)
	}
}

func (t *Turn) lift(x matrix.Vector) matrix.Vector {
	if t.Lift == nil {
		return x
	}
	return t.Lift(x)
}

// Over reports whether Next has said no.
func (t *Turn) Over() bool { return t.over }

// Inner returns the settings for a whole search within this turn, of at most the given work.
func (t *Turn) Inner(work int64) Config {
	p := t.pool
	config := Config{Threads: p.Threads, Strategy: p.Strategy, Strict: t.NeedStrict(), MaxWork: work}
	if p.MaxIterations > 0 {
		config.MaxIterations = max(p.allowance.Load(), 1)
	}
	return config
}

// Run runs such a search on the threads of this one, and counts its work and iterations.
func (t *Turn) Run(problem Problem, f *Frontier, config Config) error {
	others := max(t.pool.cores-1, 0)
	forkjoin.Offer(-others)
	defer forkjoin.Offer(others)
	err := problem.Run(t.Context(), f, config)
	t.work, t.iterations = t.work+f.Work, t.iterations+f.Iterations
	t.pool.allowance.Add(-f.Iterations)
	return err
}
