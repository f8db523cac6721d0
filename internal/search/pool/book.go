package pool

import (
	"math/big"
	"sync"

	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// Entries are what a search for a minimum has found beside its frontier. Its vectors end in their denominator, and all may be nil.
type Entries struct {
	// Best is the lowest point, and Upper its value.
	Best  matrix.Vector `json:"best,omitempty"`
	Upper *big.Rat      `json:"upper,omitempty"`
	// Proved is the least bound of a closed node.
	Proved *big.Rat `json:"proved,omitempty"`
	// Ray falls without end from Best.
	Ray matrix.Vector `json:"ray,omitempty"`
}

// A Book keeps the Entries for all workers.
type Book struct {
	// Room returns how far below a value the lower bound may stay.
	Room func(upper *big.Rat) *big.Rat

	mu      sync.Mutex
	entries Entries
	target  *big.Rat
}

// Within returns the Room of a relative gap: gap·max(1, |upper|).
func Within(gap *big.Rat) func(*big.Rat) *big.Rat {
	return func(upper *big.Rat) *big.Rat {
		room := new(big.Rat).Abs(upper)
		if room.Cmp(big.NewRat(1, 1)) < 0 {
			room.SetInt64(1)
		}
		return room.Mul(room, gap)
	}
}

// Entries returns those so far.
func (b *Book) Entries() Entries {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.entries
}

// Target returns the bound that closes a node, or nil while no point is known. It only falls.
func (b *Book) Target() *big.Rat {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.target
}

// Improve takes a feasible point with its value, if it is the lowest so far. Without a point, the value only sets the target.
func (b *Book) Improve(x matrix.Vector, value *big.Rat) {
	const tidyShare = 100 // The target gives up one part in so many of the room, to be a short decimal.
	room := b.Room(value)
	target := rational.DecimalAbove(new(big.Rat).Sub(value, room), new(big.Rat).Quo(room, big.NewRat(tidyShare, 1)))
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.entries.Ray != nil || b.entries.Upper != nil && value.Cmp(b.entries.Upper) >= 0 {
		return
	}
	if b.target == nil || target.Cmp(b.target) < 0 {
		b.target = target
	}
	b.entries.Best, b.entries.Upper = x, value
}

// Closed records that a node is closed for every target up to bound. Nil stands for all.
func (b *Book) Closed(bound *big.Rat) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if bound != nil && (b.entries.Proved == nil || bound.Cmp(b.entries.Proved) < 0) {
		b.entries.Proved = bound
	}
}

// Escape records a point, and a ray along which the objective falls without end from there.
func (b *Book) Escape(start, ray matrix.Vector) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.entries.Best, b.entries.Ray = start, ray
}

// Adopt adds the entries of another search of the same problem.
func (b *Book) Adopt(e Entries) {
	b.Closed(e.Proved)
	if e.Ray != nil {
		b.Escape(e.Best, e.Ray)
	} else if e.Upper != nil {
		b.Improve(e.Best, e.Upper)
	}
}
