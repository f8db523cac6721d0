// Package pool runs a tree search on all cores, in turns that can be stopped,
// saved and resumed.
//
// A worker takes a Task and explores it depth first for one Turn. When the turn
// ends, the worker hands back every node on its stack as a new task, and the
// steps it took as one block of the proof. So the Frontier between turns is the
// whole state of the search, and threads, checkpoints and parts all rest on it.
package pool

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"copos/internal/propose/admm"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// Kind says which method explores a task.
type Kind string

// The kinds of task, as checkpoints spell them.
const (
	Root    Kind = "root"    // the whole matrix, before the default's reductions
	Pivot   Kind = "pivot"   // the node (Fixed, Free)
	Graph   Kind = "graph"   // the clique Fixed with candidates Free, both as places in Scope
	Facet   Kind = "facet"   // the node of a polyhedral cone in State
	Region  Kind = "region"  // the node of a program in State
	Form    Kind = "form"    // the node of a polynomial in State
	Simplex Kind = "simplex" // the simplex that Path leads to
)

// A Task is an open node. Indices start at 0.
type Task struct {
	Name  string `json:"name"`
	Kind  Kind   `json:"kind"`
	Scope []int  `json:"scope,omitempty"`
	Fixed []int  `json:"fixed,omitempty"`
	Free  []int  `json:"free,omitempty"`
	// Path lists pairs i, j: vertex i moves to the midpoint of i and j.
	Path []int `json:"path,omitempty"`
	// Allowance is what the pivot search has learnt of the node's price, or how often a Root has been broken off. It only guides.
	Allowance int `json:"allowance,omitempty"`
	// Bound is the run of the semidefinite bound at which the limit on work has fallen, or nil. It only guides.
	Bound *admm.Saved `json:"-"`
	// Block is the part of a program that the task belongs to.
	Block int `json:"block,omitempty"`
	// State is the node, for the kinds that have no fields of their own here.
	State Held `json:"node,omitzero"`

	// share estimates the task's part of the work that was left when this process took up the search.
	share float64
}

// A State is a node as its explorer holds it. It never changes, and is saved as its JSON.
type State interface {
	// Priority says which task goes first: the least.
	Priority() float64
	// Closing returns the steps that would close the node for a lower bound, or nil.
	Closing() *record.Closing
}

// Held is a State, or after it has been loaded its JSON, which Problem.Adopt turns into one.
type Held struct {
	State
	Saved json.RawMessage
}

// MarshalJSON implements json.Marshaler.
func (h Held) MarshalJSON() ([]byte, error) {
	if h.State == nil {
		return h.Saved, nil
	}
	return json.Marshal(h.State)
}

// UnmarshalJSON implements json.Unmarshaler.
func (h *Held) UnmarshalJSON(data []byte) error {
	h.Saved = slices.Clone(data)
	return nil
}

// A Problem is what checkpoints, parts and progress need of a question, whatever its kinds of node.
type Problem interface {
	// Start returns the frontier of a search that has not begun.
	Start() *Frontier
	// Run advances a frontier as the function Run does. It sets config.NewExplorer itself.
	Run(ctx context.Context, f *Frontier, config Config) error
	// Findings returns what the search has learnt beside its frontier, or nil.
	Findings() (json.RawMessage, error)
	// Adopt takes in saved findings, which add to its own, and loads the nodes of a saved frontier.
	Adopt(f *Frontier, findings json.RawMessage) error
	// Refutes reports whether x is a witness that settles the question alone.
	Refutes(x matrix.Vector) bool
}

// Larger orders tasks by the work they are likely to take, the most first.
func Larger(a, b Task) int {
	if a.State.State != nil && b.State.State != nil {
		return cmp.Compare(a.State.Priority(), b.State.Priority())
	}
	return cmp.Or(cmp.Compare(b.reach(), a.reach()), cmp.Compare(len(b.Free), len(a.Free)))
}

// reach counts the indices of a pivot node on both sides: the hard part of that
// tree lies along the pivots, where a clique node gets easier with each vertex.
func (t *Task) reach() int {
	if t.Kind == Pivot {
		return len(t.Fixed) + len(t.Free)
	}
	return len(t.Free) - len(t.Path)
}

// An Elimination drops some indices and then passes to the Schur complement of
// Pivot, which numbers the remaining indices afresh.
type Elimination struct {
	Dropped []int `json:"dropped,omitempty"`
	Pivot   int   `json:"pivot"`
	// Kernel, unless nil, is a z ≥ 0 that the matrix maps to zero before this step. The indices of its support are as good as free.
	Kernel matrix.Vector `json:"kernel,omitempty"`
	// Merged says that Pivot is merged into another index instead, and so is dropped too.
	Merged bool `json:"merged,omitempty"`
}

// Frontier is the state of a search between turns.
type Frontier struct {
	// Open is a stack, with the deepest task last.
	Open []Task `json:"open"`
	// Route leads from the matrix to the one that the tasks speak of.
	Route []Elimination `json:"route,omitempty"`
	// New tasks are named Prefix and a number above Named.
	Prefix     string `json:"prefix,omitempty"`
	Named      int64  `json:"named"`
	Iterations int64  `json:"iterations"`
	// Weak reports that some step does not serve strict copositivity.
	Weak    bool          `json:"weak,omitempty"`
	Zero    matrix.Vector `json:"zero,omitempty"`
	Witness matrix.Vector `json:"witness,omitempty"`
	// Zeros are the minimal ones that a search for all has found.
	Zeros []Zero `json:"zeros,omitempty"`
	// Hunted says that a local search has come before this one, and Work counts the work in this process.
	Hunted bool  `json:"-"`
	Work   int64 `json:"-"`
	// NearZero reports that this process has met a point whose value is tiny.
	NearZero bool `json:"-"`
	// Extended reports that some step needs version 2 of the certificate.
	Extended bool `json:"extended,omitempty"`
	// Lowered reports that some step needs version 3.
	Lowered bool `json:"lowered,omitempty"`
	// Needs is the version that some step needs, if that is above 3.
	Needs int `json:"needs,omitempty"`
	// Method names the costliest method used so far.
	Method Method `json:"method"`
}

// A Zero is a vector by its increasing support. Without Values it is 1 there.
type Zero struct {
	Support []int         `json:"support"`
	Values  matrix.Vector `json:"values,omitempty"`
}

// Start returns the frontier of a search that has not begun.
func Start(kind Kind) *Frontier { return &Frontier{Open: []Task{{Name: check.RootName, Kind: kind}}} }

// Version returns that of the certificate which the steps so far need.
func (f *Frontier) Version() int {
	switch {
	case f.Needs > 0:
		return f.Needs
	case f.Lowered:
		return 3
	case f.Extended:
		return 2
	}
	return 1
}

// Require records that some step needs a version.
func (f *Frontier) Require(version int) {
	f.Extended, f.Lowered = f.Extended || version >= 2, f.Lowered || version >= 3
	if version > 3 {
		f.Needs = max(f.Needs, version)
	}
}

// Decided reports whether the search is over.
func (f *Frontier) Decided() bool { return f.Witness != nil || len(f.Open) == 0 }

func (f *Frontier) clone() *Frontier {
	c := *f
	c.Open = slices.Clone(f.Open)
	return &c
}

// Method is a way to settle nodes. The order is by cost, and checkpoints hold the numbers.
type Method int

// The methods.
const (
	Reductions Method = iota
	LocalSearch
	CheapCone
	CliqueSearch
	PivotSearch
	Bisection
	Squares
	Subdivision
)

func (m Method) String() string {
	return [...]string{"exact reductions", "local search", "a cheap cone", "clique search", "pivot search", "simplicial bisection", "weighted squares", "subdivision"}[m]
}

// Strategy says when the pivot search tries the semidefinite bound.
type Strategy string

// Adaptive is the default. The other two are what it is measured against.
const (
	Adaptive    Strategy = "auto"
	PivotsAlone Strategy = "never"
	BoundFirst  Strategy = "always"
)
