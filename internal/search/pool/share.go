package pool

import "math"

// Done estimates the share of the work that is done, of what was left when this
// process took up the search. It is a guide for a progress line, no more.
func (f *Frontier) Done() float64 {
	left := 0.0
	for _, task := range f.Open {
		left += task.share
	}
	return min(max(1-left, 0), 1)
}

// shareEvenly gives the tasks of a new or reopened frontier their shares.
func (f *Frontier) shareEvenly() {
	for k := 0; k < len(f.Open) && f.Open[k].share == 0; k++ {
		f.Open[k].share = 1 / float64(len(f.Open))
	}
}

// bequeath divides the share of a task among those that its turn has left. The work
// of a node is taken to grow as |C|^growth, so each first child takes growth/|C| of it.
func (t *Task) bequeath(heirs []Task) {
	const growth, deeper = 6, 0.25
	own, free := 1.0, max(len(t.Free), 1)
	for _, h := range heirs {
		if len(h.Fixed) == len(t.Fixed) && t.Kind != Root {
			own = min(own, math.Pow(float64(len(h.Free))/float64(free), growth))
		}
	}
	sum := 0.0
	for k := range heirs {
		h := &heirs[k]
		switch depth := len(h.Fixed) - len(t.Fixed); {
		case t.Kind == Root || t.State.State != nil:
			h.share = 1
		case t.Kind == Simplex:
			h.share = math.Exp2(float64(len(t.Path)-len(h.Path)) / 2)
		case depth == 0:
			h.share = math.Pow(float64(len(h.Free))/float64(free), growth)
		default:
			h.share = own * min(growth/float64(free), 1) * math.Pow(deeper, float64(depth-1))
		}
		sum += h.share
	}
	for k := range heirs {
		heirs[k].share = max(heirs[k].share*t.share/max(sum, 1), math.SmallestNonzeroFloat64)
	}
}
