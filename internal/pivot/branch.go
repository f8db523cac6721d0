package pivot

import (
	"copos/internal/estimate"
	"copos/internal/sdp"
	"copos/internal/tableau"
)

const (
	// The bound gets baseSteps and one more for each member of C.
	baseSteps = 60
	// A failed bound yields one pivot, and one more for this many members of C.
	// At large orders that spares failures in a row, which would also leave the
	// other threads idle.
	membersPerPivot = 50
	// trialShare of the bound's expected price goes to cheap rules first.
	trialShare = 0.5
)

// choose picks a pivot without the bound: in the row of T with the fewest
// positive entries, the slot whose row of S is most negative. fan estimates how
// many children it takes to close the node that way.
func (e *Explorer) choose(n *tableau.Node) (slot, fan int) {
	live := n.Live()
	row, fan := -1, len(live)/2+1
	for r := range n.Fixed() {
		count := 0
		for _, p := range live {
			if estimate.T(n, r, p) > estimate.Noise {
				count++
			}
		}
		if count > 0 && (count < fan || row < 0) {
			row, fan = r, count
		}
	}
	e.roots = e.roots[:0]
	for _, p := range live {
		e.roots = append(e.roots, 1/estimate.S(n, p, p))
	}
	slot, best := live[0], 0.0
	for k, p := range live {
		if row >= 0 && estimate.T(n, row, p) <= estimate.Noise {
			continue
		}
		sum := 0.0
		for l, q := range live {
			if s := estimate.S(n, p, q); s < 0 {
				sum += s * s * e.roots[l]
			}
		}
		if sum *= e.roots[k]; sum > best {
			slot, best = p, sum
		}
	}
	e.turn.Spend(len(live) * (len(n.Fixed()) + 4*fan))
	return slot, fan
}

// payoff holds running averages over the attempts at the bound.
type payoff struct{ steps, closed float64 }

func newPayoff() payoff { return payoff{steps: 40, closed: 0.5} }

func (p *payoff) record(steps int, closed bool) {
	const rate, least = 1.0 / 16, 0.02
	p.steps += rate * (float64(steps) - p.steps)
	if p.closed = max((1-rate)*p.closed, least); closed {
		p.closed += rate
	}
}

// trial explores the child at slot p by cheap rules alone, for as long as fan
// such children would beat the bound. If that closes the child, it drops p and
// reports true. Otherwise it leaves no trace in the proof.
func (e *Explorer) trial(n *tableau.Node, p, fan int) bool {
	price := float64(sdp.StepWork(len(n.Fixed()), len(n.Live()))) * e.payoff.steps / e.payoff.closed
	mark := len(e.turn.Log.Bytes())
	e.trialEnd = e.turn.Work() + 1 + int64(trialShare*price/float64(fan))
	closed := e.branch(n, p)
	if e.trialEnd = 0; closed {
		n.Drop(p)
	} else {
		e.turn.Log.Truncate(mark)
	}
	return closed
}

// cover tries to close n by the bound. If it cannot, it returns the slots to
// branch on, which are fallback unless the bound knows better.
func (e *Explorer) cover(n *tableau.Node, fallback []int) (slots []int, closed bool) {
	if e.turn.Stopped() || !e.bound.Load(n) {
		return fallback, false
	}
	outcome := e.bound.Run(func(steps int) bool { return steps >= baseSteps+len(n.Live()) || e.turn.Stopped() })
	steps := e.bound.Steps()
	e.turn.Spend((steps + 4) * sdp.StepWork(len(n.Fixed()), len(n.Live())))
	if outcome == sdp.Positive {
		if c := e.bound.Cover(); c != nil {
			e.payoff.record(steps, true)
			e.turn.Log.Cover(c)
			return nil, true
		}
	}
	if e.payoff.record(steps, false); steps == 0 || outcome == sdp.Failed {
		return fallback, false
	}
	e.hunt(n)
	if p, found := e.valley(n); found {
		return []int{p}, false
	}
	return e.bound.Heaviest()[:1+len(n.Live())/membersPerPivot], false
}
