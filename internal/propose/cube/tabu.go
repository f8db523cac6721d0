package cube

import (
	"math"
	"slices"

	"copos/internal/propose/dense"
)

// slight is the breach of a row that floats cannot tell from none.
const slight = 1e-9

// A walk is a tabu search on the whole cube. A broken row costs a price, which rises for as long as one is.
type walk struct {
	*Problem
	y, image, levels []float64
	columns          []Row
	value, price     float64
}

func (w *walk) breach() (sum float64) {
	for _, level := range w.levels {
		sum += max(-level, 0)
	}
	return sum
}

func (w *walk) change(i int) float64 {
	change := 4 * (w.Cost.At(i, i) - w.y[i]*w.image[i])
	for k, r := range w.columns[i].Index {
		change += w.price * (max(2*w.y[i]*w.columns[i].Values[k]-w.levels[r], 0) - max(-w.levels[r], 0))
	}
	return change
}

func (w *walk) flip(i int) {
	w.value += 4 * (w.Cost.At(i, i) - w.y[i]*w.image[i])
	w.y[i] = -w.y[i]
	dense.Axpy(2*w.y[i], w.Cost.Row(i), w.image)
	for k, r := range w.columns[i].Index {
		w.levels[r] += 2 * w.y[i] * w.columns[i].Values[k]
	}
}

// Point rounds the factor by a random hyperplane, and improves that for some steps. It returns the best y that
// meets the rows, with its value, or nil.
func (b *Bound) Point(steps int) (best []float64, value float64) {
	const tenure, pace = 10, 1.1
	normal := make([]float64, b.v.Cols)
	for c := range normal {
		normal[c] = b.random.NormFloat64()
	}
	w := &walk{Problem: b.Problem, y: make([]float64, len(b.place)), levels: make([]float64, len(b.Rows)), columns: make([]Row, len(b.place)), price: 1}
	for i, p := range b.place {
		w.y[i] = math.Copysign(1, b.sign(i)*dense.Dot(b.v.Row(p), normal)*dense.Dot(b.v.Row(0), normal))
	}
	entries := len(w.y)
	for r, row := range b.Rows {
		for k, i := range row.Index {
			w.columns[i].Index, w.columns[i].Values = append(w.columns[i].Index, r), append(w.columns[i].Values, row.Values[k])
			w.levels[r] += row.Values[k] * w.y[i]
		}
		entries += len(row.Index)
	}
	w.image = b.Cost.Times(w.y)
	w.value, value = dense.Dot(w.y, w.image), math.Inf(1)
	until := make([]int, len(w.y))
	for step := range steps {
		if w.breach() > slight {
			w.price = min(w.price*pace, 1/slight)
		} else if w.price = max(w.price/pace, slight); w.value < value-slight {
			best, value = slices.Clone(w.y), w.value
		}
		chosen, least := 0, math.Inf(1)
		for _, i := range b.Free[1:] {
			if change := w.change(i); change < least && (until[i] <= step || w.value+change < value-slight && best != nil) {
				chosen, least = i, change
			}
		}
		if chosen > 0 {
			w.flip(chosen)
			until[chosen] = step + 2 + b.random.IntN(min(tenure, len(b.Free)/2)+1)
		}
	}
	b.Work += 4 * steps * entries
	return best, value
}
