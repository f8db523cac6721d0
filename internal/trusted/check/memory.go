package check

import (
	"fmt"
	"slices"

	"copos/internal/trusted/matrix"
)

// The checker's limits keep a certificate from exhausting memory. Each grows with the matrix.
const (
	baseRoom     = 1 << 30  // bytes of numbers in one step, and of open nodes
	baseCache    = 64 << 20 // bytes of derived matrices that are kept
	roomPerByte  = 64       // added to both for each byte of the matrix
	baseWord     = 100_000  // characters in a word
	scalePerRow  = 4        // times the bits of an entry: the growth of a number per row
	minEntryBits = 64
	// cachedMatrices bounds the cache for a small matrix, where a larger heap costs more than it saves.
	cachedMatrices = 2048
	// nodeBytes bounds the bytes of an open node, apart from its lists.
	nodeBytes = 256
	// integerBytes is the size of a big.Int without its digits.
	integerBytes = 32
)

// A LimitError says that the checker gave up. The certificate may be valid or not.
type LimitError struct {
	Line  int
	Limit string
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("line %d: the checker met its limit on %s, and has shown nothing", e.Line, e.Limit)
}

// memory holds the limits, and what is left within them.
type memory struct {
	base    int // the room for a matrix of no size
	room    int // bytes that the checker may still take
	scale   int // the limit on an exponent of a cover
	longest int // the limit on a word's length
	// kept lists the derived matrices that are at hand, the oldest first, and cache the bytes left for more.
	kept  []*derived
	cache int
}

// fit sets the limits for a matrix of the given order, bit length and size.
func (m *memory) fit(order, bits, bytes int) {
	m.room = m.base + roomPerByte*bytes
	m.cache = min(baseCache, cachedMatrices*(nodeBytes+bytes)) + roomPerByte*bytes/4
	m.scale = scaleLimit(order, bits)
	m.longest = baseWord + m.scale
}

func scaleLimit(order, bits int) int { return scalePerRow * (order + 1) * (bits + minEntryBits) }

// within gives up unless ok, and reports whether all is still well.
func (s *scanner) within(ok bool, limit string) bool {
	if !ok && s.err == nil {
		s.err = &LimitError{s.line, limit}
	}
	return s.err == nil
}

// fits is within for the bytes that one step needs.
func (s *scanner) fits(bytes int) bool { return s.within(bytes <= s.room, "memory") }

// take counts bytes that stay in use, or gives them back if they are negative.
func (s *scanner) take(bytes int) {
	s.fits(bytes)
	s.room -= bytes
}

// A derived is the matrix of a node, as the way to it from the matrix of the
// claim. A search may leave far more nodes open than there is room for their
// matrices, so only the latest are kept, and the others are computed again.
type derived struct {
	parent *derived
	step   func(*matrix.Sym) *matrix.Sym
	a      *matrix.Sym // nil unless it is at hand
}

// matrix returns the matrix of d, or nil if it does not fit.
func (s *scanner) matrix(d *derived) *matrix.Sym {
	var path []*derived
	for ; d.a == nil; d = d.parent {
		path = append(path, d)
	}
	a := d.a
	for _, d := range slices.Backward(path) {
		// No step more than doubles the length of the entries.
		if !s.fits(2 * a.Bytes()) {
			return nil
		}
		a = d.step(a)
		s.keep(d, a)
	}
	return a
}

func (m *memory) keep(d *derived, a *matrix.Sym) {
	d.a, m.kept = a, append(m.kept, d)
	m.cache -= nodeBytes + a.Bytes()
	for m.cache < 0 {
		m.cache += nodeBytes + m.kept[0].a.Bytes()
		m.kept[0].a = nil
		m.kept[0] = nil
		m.kept = m.kept[1:]
	}
}

// widen lets numbers be as long as a matrix of the given order and bit length needs.
func (m *memory) widen(order, bits int) {
	m.scale = max(m.scale, scaleLimit(order, bits))
	m.longest = max(m.longest, baseWord+m.scale)
}
