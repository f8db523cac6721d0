package forkjoin_test

import (
	"slices"
	"testing"

	"copos/internal/propose/forkjoin"
)

func offer(t *testing.T, threads int) {
	forkjoin.Offer(threads)
	t.Cleanup(func() { forkjoin.Offer(-threads) })
}

func TestRangesMeetEachIndexOnce(t *testing.T) {
	for range 4 {
		for n := range 70 {
			visits := make([]int, n)
			forkjoin.Ranges(n, 8, 1e9, func(from, to int) {
				// A loop within a round runs on its thread.
				forkjoin.Each(to-from, func(k int) { visits[from+k]++ })
			})
			if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
				t.Fatalf("%d threads, n = %d: the visits are %v", forkjoin.Size(1e9), n, visits)
			}
		}
		offer(t, 1)
	}
}

func TestOnlyLongLoopsGetHelp(t *testing.T) {
	if size := forkjoin.Size(1e9); size != 1 {
		t.Fatalf("%d threads without an offer", size)
	}
	offer(t, 3)
	if short, long := forkjoin.Size(100), forkjoin.Size(1e9); short != 1 || long != 4 {
		t.Fatalf("%d threads for a short loop, and %d for a long one", short, long)
	}
}

func TestAPanicOfARoundReachesTheCaller(t *testing.T) {
	offer(t, 1)
	defer func() {
		if cause := recover(); cause != "fault" {
			t.Fatalf("recovered %v", cause)
		}
	}()
	forkjoin.Each(64, func(k int) {
		if k > 0 {
			panic("fault")
		}
	})
}
