package clique

import (
	"slices"
	"sync"
	"sync/atomic"

	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// Maximum is the search for a largest clique of a graph. Its steps prove that
// B_ω is copositive.
type Maximum struct {
	*graph
	size atomic.Int64
	mu   sync.Mutex
	best []int
}

// NewMaximum prepares the search in the graph with the given adjacency matrix.
func NewMaximum(adjacency *matrix.Sym) *Maximum {
	n := adjacency.Order()
	g := newGraph(matrix.All(n))
	if fill := adjacency.Fill(); fill != nil && fill.Sign() != 0 {
		adjacency = matrix.FromInts(n, nil, adjacency.Num)
	}
	for i, j := range adjacency.Stored {
		if i != j && adjacency.Sign(i, j) != 0 {
			g.neighbours(i).Add(j)
			g.neighbours(j).Add(i)
		}
	}
	g, clique := g.prepare(n, func(found int) int { return found })
	m := &Maximum{graph: g}
	m.exceed(nil, clique)
	return m
}

// Start returns the frontier to search from, and logs the steps that lead to it.
func (m *Maximum) Start(log *record.Log) *pool.Frontier {
	log.Node(check.RootName)
	if m.colours(m.everything()) == 1 {
		// B_1 of a graph without edges is zero, and so no graph matrix.
		log.Signs()
		return new(pool.Frontier)
	}
	task := m.begin(log)
	task.Name = check.RootName
	log.Later(task.Name)
	return &pool.Frontier{Open: []pool.Task{task}}
}

// NewExplorer returns an explorer for the tasks of m.
func (m *Maximum) NewExplorer() pool.Explorer { return &explorer{graph: m.graph, goal: m} }

// Best returns the largest clique found, in increasing order.
func (m *Maximum) Best() []int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.best
}

// Upper bounds the clique number, by colouring the open tasks of f.
func (m *Maximum) Upper(f *pool.Frontier) int {
	upper := len(m.Best())
	for _, task := range f.Open {
		upper = max(upper, len(task.Fixed)+m.colours(m.set(task.Free)))
	}
	return upper
}

func (m *Maximum) limit(*pool.Turn) int { return int(m.size.Load()) }

func (m *Maximum) exceed(_ *pool.Turn, clique []int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(clique) > len(m.best) {
		slices.Sort(clique)
		m.best = clique
		m.size.Store(int64(len(clique)))
	}
}
