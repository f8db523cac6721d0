// Package forkjoin puts the threads that a search leaves idle to work on the long steps of its busy workers.
// The pool offers them, and loops of linear algebra ask for them. With none on offer, all runs on the caller.
package forkjoin

import (
	"fmt"
	"runtime"
	"sync/atomic"
)

const (
	// leastWork is the nanoseconds of a loop from which a helper gains more than handing over costs.
	leastWork = 25_000
	// A helper ends after it has looked for a job this often, which takes about a millisecond.
	// Waking a thread takes longer than most jobs, so it does not sleep between them.
	patience = 1 << 20
	// A caller that waits for a helper lets other goroutines run after each politeSpins looks.
	politeSpins = 1 << 14
)

var (
	spare, helpers atomic.Int32
	// board holds the job that helpers may join, or nil.
	board atomic.Pointer[job]
)

// A job is a loop whose rounds go to whoever is free.
type job struct {
	count       int32
	do          func(k int)
	taken, done atomic.Int32
	failure     atomic.Pointer[string]
}

// Offer adds to the number of idle threads. A negative number takes some back.
func Offer(threads int) { spare.Add(int32(threads)) }

// Size returns the number of threads that a loop of so many nanoseconds should have, the caller's included.
func Size(work int) int {
	if work < leastWork {
		return 1
	}
	return min(1+max(int(spare.Load()), 0), 1+work/leastWork)
}

// Each calls do(0), …, do(count − 1), perhaps at the same time. The caller takes the first.
func Each(count int, do func(k int)) {
	j := &job{count: int32(count), do: do}
	j.taken.Store(1)
	if count < 2 || spare.Load() <= 0 || !board.CompareAndSwap(nil, j) {
		for k := range count {
			do(k)
		}
		return
	}
	for h := helpers.Load(); h < min(spare.Load(), j.count-1) && helpers.CompareAndSwap(h, h+1); h++ {
		go help()
	}
	j.run(0)
	j.join()
	board.Store(nil)
	for spins := 1; j.done.Load() < j.count; spins++ {
		if spins%politeSpins == 0 {
			runtime.Gosched()
		}
	}
	if cause := j.failure.Load(); cause != nil {
		panic(*cause)
	}
}

// Ranges divides [0, n) at multiples of unit among the threads that the work deserves.
func Ranges(n, unit, work int, do func(from, to int)) {
	parts, units := Size(work), (n+unit-1)/unit
	Each(parts, func(k int) { do(min(k*units/parts*unit, n), min((k+1)*units/parts*unit, n)) })
}

// join runs rounds until none is left.
func (j *job) join() {
	for k := j.taken.Add(1) - 1; k < j.count; k = j.taken.Add(1) - 1 {
		j.run(int(k))
	}
}

// run keeps a panic for the caller, who can report it.
func (j *job) run(k int) {
	defer func() {
		if cause := recover(); cause != nil {
			j.failure.Store(new(fmt.Sprint(cause)))
		}
		j.done.Add(1)
	}()
	j.do(k)
}

// help is the life of a helper.
func help() {
	defer helpers.Add(-1)
	var last *job
	for looks := 0; looks < patience && helpers.Load() <= spare.Load(); looks++ {
		if j := board.Load(); j != nil && j != last {
			j.join()
			last, looks = j, 0
		}
	}
}
