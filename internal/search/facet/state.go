package facet

import (
	"encoding/json"
	"errors"
	"math"
	"slices"

	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// unknown is the estimate of a node that has had no bound above it.
const unknown = -math.MaxFloat64

// known is what a node has from its ancestors, and keeps when it is saved.
type known struct {
	Closer *record.Closing `json:"closing,omitempty"`
	// Estimate is about the node's bound, and Splits counts those above it.
	Estimate float64 `json:"estimate"`
	Splits   int     `json:"splits,omitempty"`
	// Reduced says that its redundant forms are gone, and Relaxed that the orthant has had its turn.
	Reduced bool `json:"reduced,omitempty"`
	Relaxed bool `json:"relaxed,omitempty"`
	// Corner is the search on the orthant that is under way, or nil.
	Corner *corner `json:"corner,omitempty"`
}

// A state is a node that waits.
type state struct {
	known
	node *polyhedral.Node
	// scales are those of the forms, and warm is the latest iterate of ADMM, or nil.
	scales []scale
	warm   *iterate
	// inside says that the node is known to have an interior.
	inside bool
	// interior is an exact point of it, if floats have shown none. wasBounded says that the scales are those of a polytope.
	interior   polyhedral.Supported
	wasBounded bool
	// given counts the forms and the equations of the root.
	given [2]int
}

// Priority implements pool.State.
func (s *state) Priority() float64 { return s.Estimate }

// Closing implements pool.State.
func (s *state) Closing() *record.Closing { return s.Closer }

// saved is a state by how it differs from the root.
type saved struct {
	known
	Forms     []matrix.Vector `json:"forms,omitempty"`
	Equations []matrix.Vector `json:"equations,omitempty"`
	Positive  []int           `json:"positive,omitempty"`
	Zero      []int           `json:"zero,omitempty"`
	Forgotten []int           `json:"forgotten,omitempty"`
	// Root says that it does not differ.
	Root bool `json:"root,omitempty"`
}

// MarshalJSON implements json.Marshaler.
func (s *state) MarshalJSON() ([]byte, error) {
	out := saved{known: s.known, Root: s.given == [2]int{}}
	for k, g := range s.node.Forms {
		if k >= s.given[0] && !out.Root {
			out.Forms = append(out.Forms, g.X)
		}
		switch role := s.node.Roles[k]; {
		case g.X == nil:
			out.Forgotten = append(out.Forgotten, k)
		case role == polyhedral.Zero:
			out.Zero = append(out.Zero, k)
		case role == polyhedral.Positive:
			out.Positive = append(out.Positive, k)
		}
	}
	for k, h := range s.node.Equations() {
		if k >= s.given[1]-1 && !out.Root {
			out.Equations = append(out.Equations, h.X)
		}
	}
	return json.Marshal(out)
}

var errSaved = errors.New("a saved node does not fit this problem")

// Load gives a saved task its state.
func (s *Search) Load(task *pool.Task) error {
	var in saved
	if task.Kind != pool.Facet || json.Unmarshal(task.State.Saved, &in) != nil {
		return errSaved
	}
	for _, x := range slices.Concat(in.Forms, in.Equations) {
		if len(x) != s.root.Length || slices.Contains(x, nil) {
			return errSaved
		}
	}
	n := s.root
	for _, g := range in.Forms {
		n = n.Half(polyhedral.NewSupported(g))
	}
	for _, h := range in.Equations {
		n = n.Restrict(polyhedral.NewSupported(h))
	}
	if slices.ContainsFunc(slices.Concat(in.Forgotten, in.Zero, in.Positive), func(k int) bool { return k < 0 || k >= len(n.Forms) }) {
		return errSaved
	}
	n = n.Forget(in.Forgotten)
	for _, k := range in.Zero {
		n.Roles[k] = polyhedral.Zero
	}
	for _, k := range in.Positive {
		n.Roles[k] = polyhedral.Positive
	}
	task.State = pool.Held{State: &state{known: in.known, node: n, given: s.given()}}
	return nil
}

// given returns the forms of the root, and its equations plus one, so that it is never zero.
func (s *Search) given() [2]int { return [2]int{len(s.root.Forms), len(s.root.Equations()) + 1} }
