package solve

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"copos/internal/propose/dense"
	"copos/internal/propose/descent"
	"copos/internal/trusted/matrix"
)

const (
	// cutBits is the precision of the vector of a cut. Its error enters the cut's depth squared.
	cutBits = 24
	// noise is the value below which a point counts as negative.
	noise = 1e-14
	// parallelOrder is the order from which descents are worth sharing among threads.
	parallelOrder = 12
)

// A hunter is the local search for cuts in one block.
type hunter interface {
	of() *block
	// load takes the block of S(y) + lift·E. It reports false if that is too far from copositive to search.
	load(y []float64, lift float64) bool
	// remember adds the vector of a cut to the starts.
	remember(c *cut)
	search(ctx context.Context)
	// below returns the minima under the given value as exact vectors, the lowest first.
	below(value float64) []matrix.Vector
	// spent returns about the nanoseconds so far.
	spent() int
}

// A hunt is the hunter on the orthant. It works on the live rows, with a unit diagonal.
// It keeps the lowest minima, which move little from one y to the next.
type hunt struct {
	*block
	s, q    dense.Mat
	scale   []float64
	minima  []minimum
	threads int
	// keep is the number of minima to keep, and work counts the nanoseconds spent, roughly.
	keep, work int
	seed       uint64
	oracle     func(q *dense.Mat) []float64
}

type minimum struct {
	x     []float64
	value float64
}

func (h *hunt) of() *block { return h.block }
func (h *hunt) spent() int { return h.work }

func (h *hunt) load(y []float64, lift float64) bool {
	h.block.load(&h.s, y)
	if slices.ContainsFunc(h.live, func(i int) bool { return !(h.s.At(i, i)+lift > 0) }) {
		return false
	}
	h.q.Reset(len(h.live), len(h.live))
	for k, i := range h.live {
		for l, j := range h.live[:k+1] {
			h.q.SetSym(k, l, h.s.At(i, j)+lift)
		}
	}
	before := h.scale
	h.scale = descent.UnitDiagonal(&h.q)
	for _, m := range h.minima {
		for k, scale := range h.scale {
			m.x[k] *= before[k] / scale
		}
	}
	return true
}

func (h *hunt) remember(c *cut) {
	x := make([]float64, len(h.live))
	for k, i := range h.live {
		x[k] = c.floats[i] / h.scale[k]
	}
	h.minima = append(h.minima, minimum{x: x})
}

// descend follows the known minima if they are stale, and descends from so many random points.
func (h *hunt) descend(ctx context.Context, stale bool, random int) {
	old, threads := h.minima, 1
	if len(h.live) >= parallelOrder {
		threads = h.threads
	}
	var group sync.WaitGroup
	found, minimizers := make([]minimum, len(old)+random), make([]*descent.Minimizer, threads)
	share := func(thread int) {
		for k := thread; k < len(found); k += threads {
			switch {
			case k < len(old) && !stale:
				found[k] = old[k]
			case ctx.Err() != nil:
				found[k].value = math.Inf(1)
			case k < len(old):
				x, value := minimizers[thread].Near(old[k].x)
				found[k] = minimum{slices.Clone(x), value}
			default:
				x, value := minimizers[thread].Next()
				found[k] = minimum{slices.Clone(x), value}
			}
		}
	}
	for thread := threads - 1; thread >= 0; thread-- {
		h.seed++
		minimizers[thread] = descent.NewMinimizer(&h.q, h.seed)
		if thread > 0 {
			group.Go(func() { share(thread) })
		}
	}
	share(0)
	group.Wait()
	for _, m := range minimizers {
		h.work += m.Work
	}
	h.minima = lowest(found, h.keep)
}

// lowest returns at most count distinct minima, the lowest first.
func lowest(found []minimum, count int) (kept []minimum) {
	const same = 1e-8
	slices.SortStableFunc(found, func(p, q minimum) int { return cmp.Compare(p.value, q.value) })
	for _, p := range found {
		like := func(q minimum) bool {
			return math.Abs(p.value-q.value) < same && dense.Dot(p.x, p.x)+dense.Dot(q.x, q.x)-2*dense.Dot(p.x, q.x) < same
		}
		if len(kept) < count && p.value < math.Inf(1) && !slices.ContainsFunc(kept, like) {
			kept = append(kept, p)
		}
	}
	return kept
}

// search looks for negative minima: among the known ones first, and then further and further afield.
func (h *hunt) search(ctx context.Context) {
	const few, thorough, most = 4, 4, 100
	if h.oracle != nil {
		h.minima = []minimum{{x: h.oracle(&h.q)}}
		h.descend(ctx, true, 0)
		return
	}
	h.descend(ctx, true, few)
	for _, random := range []int{min(len(h.live), most), thorough * min(len(h.live), most)} {
		if len(h.minima) == 0 || h.minima[0].value > -noise {
			h.descend(ctx, false, random)
		}
	}
}

func (h *hunt) below(value float64) (points []matrix.Vector) {
	spread := math.Ilogb(slices.Max(h.scale) / slices.Min(h.scale))
	for _, p := range h.minima {
		if p.value >= value {
			break
		}
		x := make([]float64, h.Order)
		for k, i := range h.live {
			x[i] = p.x[k] * h.scale[k]
		}
		// A deep cut needs few digits.
		bits := min(cutBits, 6-math.Ilogb(min(1, max(-p.value, noise)))/2) + spread
		points = append(points, dense.Rounded(x, h.exp, min(bits, 52)))
	}
	return points
}
