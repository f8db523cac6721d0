package pool

import (
	"context"
	"fmt"
	"io"
	"maps"
	"math/big"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"copos/internal/propose/forkjoin"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
)

const (
	// grace is how long a stopped search waits for turns. One that is later
	// than that is lost, and its task stays open.
	grace = 250 * time.Millisecond
	// tick is the time between calls of Config.Watch.
	tick = 100 * time.Millisecond
	// maxParked is the number of parked tasks that ends a search.
	maxParked = 200
	// While fewer than fairPool tasks are open, one turn in fairTurn goes to the
	// oldest simplex, so that an endless branch does not hide a witness elsewhere.
	fairPool, fairTurn = 2000, 8
	// While fewer than reserve tasks wait for each other worker, the oldest goes
	// first. It is the likeliest to yield more, before the others run out.
	reserve = 12
)

// Config says how to run a search.
type Config struct {
	NewExplorer func() Explorer
	Threads     int
	Strategy    Strategy
	// Brief says that the whole search takes no time. It then runs on the caller's goroutine, unwatched.
	Brief bool
	// Strict asks for strict copositivity until a zero is found.
	Strict bool
	// List asks for all minimal zeros, and else for strict steps.
	List bool
	// Tolerance, unless nil, says that the matrix has had that much added to every entry. It only guides.
	Tolerance *big.Rat
	// Proof receives the blocks of the proof, unless it is nil.
	Proof io.Writer
	// MaxIterations and MaxWork limit this run, if positive.
	MaxIterations, MaxWork int64
	// Spread, if positive, makes the search branch its largest task, a step at a
	// time, until that many are open.
	Spread int
	// Watch, if set, is called ten times a second. Its argument takes a snapshot.
	// An error ends the search.
	Watch func(snapshot func() Snapshot) error
}

// A Snapshot is a frontier, and the bytes that the run had written to
// Config.Proof when it stood.
type Snapshot struct {
	*Frontier
	ProofBytes int64
}

type pool struct {
	Config
	ctx    context.Context
	cancel context.CancelFunc
	// cores is the number of workers that can run at once.
	cores int

	stop, hungry, nearZero atomic.Bool
	allowance, named       atomic.Int64
	// waiting is the number of open tasks.
	waiting atomic.Int64
	zero    atomic.Pointer[matrix.Vector]

	mu                   sync.Mutex
	wake                 sync.Cond
	frontier             *Frontier
	running              map[int]Task
	parked               []Task
	turns, work, written int64
	// offered is the number of idle threads that package forkjoin has.
	offered int
	closed  bool
	err     error
}

// Run searches from f until it is decided, a limit is met or ctx is done, and
// leaves the new state in f. f is sound even after an error.
func Run(ctx context.Context, f *Frontier, config Config) error {
	p := &pool{Config: config, frontier: f, running: map[int]Task{}}
	p.wake.L = &p.mu
	p.ctx, p.cancel = context.WithCancel(ctx)
	defer p.cancel()
	p.allowance.Store(config.MaxIterations)
	p.named.Store(f.Named)
	if zero := f.Zero; zero != nil {
		p.zero.Store(&zero)
	}
	p.frontier = f.clone()
	p.frontier.shareEvenly()
	var watchErr error
	if config.Brief {
		release := context.AfterFunc(ctx, func() { p.stop.Store(true) })
		p.Threads = 1
		p.serve(0)
		release()
	} else {
		p.cores = min(p.Threads, runtime.GOMAXPROCS(0))
		watchErr = p.watch(p.start())
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	p.offer()
	*f = *p.snapshot().Frontier
	if p.err != nil {
		return p.err
	}
	return watchErr
}

// start starts the workers. The channel closes when they have finished.
func (p *pool) start() <-chan struct{} {
	var workers sync.WaitGroup
	for id := range max(p.Threads, 1) {
		workers.Go(func() { p.serve(id) })
	}
	finished := make(chan struct{})
	go func() {
		workers.Wait()
		close(finished)
	}()
	return finished
}

// watch returns when the workers have finished, or have had their grace.
func (p *pool) watch(finished <-chan struct{}) (err error) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for err == nil && p.ctx.Err() == nil {
		select {
		case <-finished:
			return nil
		case <-p.ctx.Done():
		case <-ticker.C:
			if p.Watch != nil {
				err = p.Watch(func() Snapshot {
					p.mu.Lock()
					defer p.mu.Unlock()
					return p.snapshot()
				})
			}
		}
	}
	p.mu.Lock()
	p.halt()
	settled := p.frontier.Witness != nil
	p.mu.Unlock()
	if !settled {
		select {
		case <-finished:
		case <-time.After(grace):
		}
	}
	return err
}

func (p *pool) halt() {
	p.stop.Store(true)
	p.cancel()
	p.wake.Broadcast()
}

func (p *pool) snapshot() Snapshot {
	f := p.frontier.clone()
	f.Open, f.Named = append(slices.Clone(p.parked), f.Open...), p.named.Load()
	for _, id := range slices.Sorted(maps.Keys(p.running)) {
		f.Open = append(f.Open, p.running[id])
	}
	f.NearZero = f.NearZero || p.nearZero.Load()
	if zero := p.zero.Load(); zero != nil {
		f.Zero = *zero
	}
	return Snapshot{f, p.written}
}

// serve is the life of a worker.
func (p *pool) serve(id int) {
	var explorer Explorer
	var log *record.Log
	if p.Proof != nil {
		log = new(record.Log)
	}
	p.mu.Lock()
	for task, ok := p.take(); ok; task, ok = p.take() {
		p.running[id] = task
		p.offer()
		turn := &Turn{Log: log, Route: p.frontier.Route, pool: p, block: task.Block, before: p.work, extended: p.frontier.Extended}
		p.waiting.Store(int64(len(p.frontier.Open)))
		p.mu.Unlock()
		if explorer == nil {
			explorer = p.NewExplorer()
		}
		log.Truncate(0)
		log.Node(task.Name)
		err := explore(explorer, task, turn)
		p.mu.Lock()
		p.commit(id, turn, err)
	}
	p.mu.Unlock()
	if closer, ok := explorer.(interface{ Close() }); ok {
		closer.Close()
	}
}

func explore(e Explorer, task Task, turn *Turn) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it with the input: %v", cause)
		}
	}()
	return e.Explore(task, turn)
}

// take waits for a task. It reports false when no more turns are to start.
func (p *pool) take() (Task, bool) {
	f := p.frontier
	for len(f.Open) == 0 && len(p.running) > 0 && !p.stop.Load() {
		p.hungry.Store(true)
		p.wake.Wait()
	}
	if f.Decided() || p.ctx.Err() != nil || len(p.parked) > maxParked ||
		p.MaxIterations > 0 && p.allowance.Load() <= 0 || p.MaxWork > 0 && p.work >= p.MaxWork || p.Spread > 0 && len(f.Open) >= p.Spread {
		return Task{}, false
	}
	k := len(f.Open) - 1
	p.turns++
	if p.Spread > 0 {
		for l := range f.Open {
			if Larger(f.Open[l], f.Open[k]) < 0 {
				k = l
			}
		}
	} else if f.Open[k].State.State != nil {
		for l := k - 1; l >= 0 && len(f.Open) < fairPool; l-- {
			if Larger(f.Open[l], f.Open[k]) < 0 {
				k = l
			}
		}
	} else if k < reserve*(p.Threads-1) || p.turns%fairTurn == 0 && k < fairPool && f.Open[0].Kind == Simplex {
		k = 0
	}
	task := f.Open[k]
	f.Open = slices.Delete(f.Open, k, k+1)
	return task, true
}

// commit makes a finished turn part of the frontier.
func (p *pool) commit(id int, t *Turn, err error) {
	if p.closed || p.err != nil || p.frontier.Witness != nil {
		return
	}
	if err == nil && t.witness == nil && p.Proof != nil {
		_, err = p.Proof.Write(t.Log.Bytes())
	}
	if p.err = err; err != nil {
		p.halt()
		return
	}
	f := p.frontier
	done := p.running[id]
	done.bequeath(t.later)
	delete(p.running, id)
	slices.Reverse(t.later)
	f.Open, p.parked, f.Route = append(f.Open, t.later...), append(p.parked, t.parked...), t.Route
	f.Iterations, f.Weak, f.Method = f.Iterations+t.iterations, f.Weak || t.weak, max(f.Method, t.method)
	f.Work, f.Zeros = f.Work+t.work, append(f.Zeros, t.zeros...)
	f.Require(t.Log.Version())
	p.waiting.Store(int64(len(f.Open)))
	p.work, p.written = p.work+t.work, p.written+int64(len(t.Log.Bytes()))
	if t.witness != nil {
		f.Witness, f.Method = t.witness, t.method
		p.halt()
	}
	p.hungry.Store(false)
	p.offer()
	p.wake.Broadcast()
}

// offer lends package forkjoin the threads for which there is no task.
func (p *pool) offer() {
	idle := 0
	if !p.closed {
		idle = max(p.cores-max(len(p.running)+len(p.frontier.Open), 1), 0)
	}
	if idle != p.offered {
		forkjoin.Offer(idle - p.offered)
		p.offered = idle
	}
}
