package inorder

import (
	"slices"
	"sync"
	"testing"
)

// The first job ends only when a thousand later ones have, so the other worker must go on meanwhile.
func TestSlowJobHoldsUpOnlyTheDelivery(t *testing.T) {
	const later, total = 1000, 200_000
	var done sync.WaitGroup
	var got []int
	done.Add(later)
	l := Line[int]{Deliver: func(k *int) { got = append(got, *k) }, Flush: func() {}, Work: func(k *int) {
		if *k == 0 {
			done.Wait()
		} else if *k <= later {
			done.Done()
		}
	}}
	l.Start(2)
	for k := range total {
		l.Add(k, 100)
	}
	l.Close()
	if len(got) != total || !slices.IsSorted(got) || l.held != 0 {
		t.Fatalf("%d jobs were delivered, and %d bytes are held", len(got), l.held)
	}
}
