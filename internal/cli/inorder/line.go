// Package inorder works on a stream of jobs on all cores, and delivers them in
// their order, with memory that does not grow with their number.
package inorder

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// A batch goes to the workers at batchJobs jobs or batchBytes, if not before.
	batchJobs, batchBytes = 256, 1 << 17
	// window bounds the bytes of the jobs that are not yet delivered, each counted
	// as jobBytes more. Others go on behind a slow job until it is full.
	window, jobBytes = 16 << 20, 256
	// linger is the longest time that a delivered job waits for a Flush.
	linger = 50 * time.Millisecond
)

// A Line passes jobs to Work, and then in order to Deliver. Add, Send and Close belong to one goroutine.
type Line[J any] struct {
	// Work is called on several goroutines.
	Work func(*J)
	// Deliver and Flush are called one at a time. Flush comes when the next job is not ready soon.
	Deliver func(*J)
	Flush   func()

	workers sync.WaitGroup
	count   int
	queue   chan *batch[J]
	filling *batch[J]

	mu sync.Mutex
	// waiting lists the batches that are not all delivered, and held counts their bytes.
	waiting []*batch[J]
	held    int
	room    sync.Cond
	timer   *time.Timer
	armed   bool
}

type slot[J any] struct {
	job  J
	done atomic.Bool
}

// All workers take their jobs from the same batch, so that a slow job holds up no others.
type batch[J any] struct {
	slots            []slot[J]
	taken            atomic.Int64
	delivered, bytes int
}

// Start starts the workers.
func (l *Line[J]) Start(workers int) {
	l.count, l.queue, l.room.L = workers, make(chan *batch[J], 4*workers), &l.mu
	l.timer = time.AfterFunc(linger, func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.armed = false
		l.Flush()
	})
	for range workers {
		l.workers.Go(l.serve)
	}
}

// Add takes a job that holds about the given bytes, before and after its work.
func (l *Line[J]) Add(job J, bytes int) {
	if l.filling == nil {
		l.filling = new(batch[J])
	}
	b := l.filling
	if len(b.slots) == 1 {
		b.slots = slices.Grow(b.slots, batchJobs-1)
	}
	b.slots, b.bytes = append(b.slots, slot[J]{job: job}), b.bytes+bytes+jobBytes
	if len(b.slots) == batchJobs || b.bytes >= batchBytes {
		l.Send()
	}
}

// Send passes on the jobs so far, without waiting for more.
func (l *Line[J]) Send() {
	b := l.filling
	if b == nil {
		return
	}
	l.filling = nil
	l.mu.Lock()
	for l.held > window && len(l.waiting) >= l.count {
		l.room.Wait()
	}
	l.waiting, l.held = append(l.waiting, b), l.held+b.bytes
	l.mu.Unlock()
	for range min(l.count, len(b.slots)) {
		l.queue <- b
	}
}

// Close returns when all jobs are delivered and flushed.
func (l *Line[J]) Close() {
	l.Send()
	close(l.queue)
	l.workers.Wait()
	l.timer.Stop()
}

func (l *Line[J]) serve() {
	for b := range l.queue {
		for k := b.taken.Add(1) - 1; k < int64(len(b.slots)); k = b.taken.Add(1) - 1 {
			l.Work(&b.slots[k].job)
			b.slots[k].done.Store(true)
			l.deliver()
		}
	}
}

// deliver delivers the jobs that are next and done.
func (l *Line[J]) deliver() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for len(l.waiting) > 0 {
		b := l.waiting[0]
		for ; b.delivered < len(b.slots) && b.slots[b.delivered].done.Load(); b.delivered++ {
			l.Deliver(&b.slots[b.delivered].job)
		}
		if b.delivered < len(b.slots) {
			if !l.armed {
				l.armed = true
				l.timer.Reset(linger)
			}
			return
		}
		l.waiting[0] = nil
		l.waiting, l.held = l.waiting[1:], l.held-b.bytes
		l.room.Signal()
		l.Flush()
	}
}
