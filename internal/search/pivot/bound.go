package pivot

import (
	"copos/internal/propose/admm"
	"copos/internal/search/pool"
	"copos/internal/trusted/tableau"
)

const (
	// The bound gets at most baseSteps and one more for each member of C.
	baseSteps = 60
	// A failed bound yields one pivot, and one more for this many members of C.
	// At large orders that spares failures in a row, which would also leave the
	// other threads idle.
	membersPerPivot = 50
	// The first child of a node takes about firstChild/fan of all its work by pivots.
	// Pivots get patience times the work of the bound, but a trial at most trialShare of it.
	firstChild, patience, trialShare = 4, 0.7, 0.1
	// Where trials keep failing, they get less, down to leastTrials of that.
	leastTrials = 0.25
	// The bound goes first once pivots have had reviewAfter times its likely work, lest its payoff go stale.
	reviewAfter = 24
	// A node keeps one more worker busy for each largeFan children.
	largeFan = 64
	// A trial ends early when it seems to need hopelessFactor times its allowance.
	hopelessFactor = 4
	// From halvingSize on, the bound is first tried on half of C.
	halvingSize = 200
)

// payoff holds running averages over the attempts at the bound: their steps, the share that closed
// a node, and their whole work in units of admm.StepWork. trials is the share of trials that closed a child.
type payoff struct{ steps, closed, cost, trials float64 }

func newPayoff() payoff { return payoff{steps: 16, closed: 0.8, cost: 64, trials: 0.5} }

func (a *attempt) record(closed bool) {
	const rate, least = 1.0 / 16, 0.02
	p := &a.payoff
	p.steps += rate * (float64(a.bound.Steps()) - p.steps)
	p.cost += rate * (float64(a.work)/float64(admm.StepWork(len(a.frame.Fixed()), a.size)) - p.cost)
	p.closed = max((1-rate)*p.closed, least)
	if closed {
		p.closed += rate
	}
}

// decide chooses between pivots and the bound at a node that is not forced. Neither
// cost is known, so the two get allowances that grow in turn: a trial of the
// first child by pivots alone, and then more steps of the bound, which resumes.
// It returns the pivots that are left to branch on, and the state of the node.
func (e *Explorer) decide(f *frame, c choice) ([]int, state) {
	if e.Strategy == pool.PivotsAlone {
		f.trusted = true
		return []int{c.index}, open
	}
	if i, ok := e.valley(f); ok {
		return []int{i}, open
	}
	size := f.Size()
	stepWork, most := float64(admm.StepWork(len(f.Fixed()), size))*e.payoff.cost/e.payoff.steps, baseSteps+size
	f.allowance = max(f.allowance, int(e.payoff.steps/e.payoff.closed))
	tries := e.Strategy != pool.BoundFirst && !e.turn.Spreading() && e.resumed == nil
	attempt := attempt{Explorer: e, frame: f, size: size}
	for !e.turn.Stopped() {
		likely := stepWork * float64(f.allowance)
		f.trusted = false
		if tries && float64(e.sinceBound) < reviewAfter*likely {
			price := likely * min(trialShare*max(e.payoff.trials, leastTrials), firstChild*patience/float64(c.fan))
			// Pivots can be shared among workers, and the bound cannot.
			f.trusted = e.trial(f, c, int64(price)*int64(min(e.turn.Rivals(), c.fan/largeFan+1)))
			e.payoff.tried(f.trusted)
		}
		if f.trusted {
			attempt.abandon()
			return nil, open
		}
		// The first tier leaves out rules that make the program smaller.
		if f.OnQuick() && attempt.loaded == nil {
			if state := e.reduce(f.Exact()); state != open || f.Size() < size {
				return nil, state
			}
		}
		e.sinceBound = 0
		steps := min(f.allowance, most)
		if !tries {
			steps = most
		}
		switch outcome := attempt.run(steps, steps == most); {
		case outcome == admm.Positive:
			return nil, over
		case outcome == admm.Open && attempt.whole && e.bound.Steps() < most && e.turn.Exhausted():
			e.putOff = e.bound.Save()
			return nil, open
		case outcome != admm.Open || steps == most:
			return attempt.pivots(c, outcome), open
		}
		f.allowance *= 2
		if e.turn.Exhausted() {
			return nil, open
		}
	}
	return []int{c.index}, open
}

// trial explores a child by cheap rules alone, within the given work. If that
// closes the child, it drops the pivot and reports true. Otherwise it leaves no trace in the proof.
func (e *Explorer) trial(f *frame, c choice, work int64) bool {
	mark := e.turn.Mark()
	e.trialStart, e.trialEnd = e.turn.Work(), e.turn.Work()+1+work
	f.breadth = 1
	e.sinceBound -= e.turn.Work()
	closed := e.branch(f, c)
	e.sinceBound += e.turn.Work()
	e.trialEnd = 0
	if closed {
		f.drop(c)
	} else {
		e.turn.Rewind(mark)
	}
	return closed
}

// hopeless reports whether the nodes like f, which took the given work, are far more than the trial can afford.
func (e *Explorer) hopeless(f *frame, c choice, work int64) bool {
	const fewer, largest = 16, 1 << 20 // Later children are much smaller than the first.
	breadth := max(e.frames[e.depth-2].breadth, 1)
	f.breadth = min(breadth*int64(1+c.fan/fewer), largest)
	if work*(breadth-1) < hopelessFactor*(e.trialEnd-e.trialStart) {
		return false
	}
	e.trialEnd = e.turn.Work()
	return true
}

// An attempt is the bound at one node, over several allowances.
type attempt struct {
	*Explorer
	frame *frame
	// loaded is the node of the program: half of the frame's, or all. needed is the
	// least number of steps that the whole is expected to take.
	loaded *tableau.Node
	whole  bool
	needed int
	// size is |C| at the start, and work that of the attempt so far.
	size, work int
}

// advance runs the loaded program up to the given step.
func (a *attempt) advance(steps int) admm.Outcome {
	first := a.bound.Steps()
	defer a.charge()
	return a.bound.Run(func(taken int) bool {
		a.charge()
		return taken > first && (taken >= steps || a.whole && a.turn.Exhausted()) || a.turn.Stopped()
	})
}

// charge counts the work of the bound since the last call.
func (a *attempt) charge() {
	a.turn.Spend(a.bound.Work)
	a.work += a.bound.Work
	a.bound.Work = 0
}

func (a *attempt) load(n *tableau.Node, whole bool) bool {
	const loadSteps = 3
	defer a.charge()
	a.loaded, a.whole = n, whole
	a.bound.Work += loadSteps * admm.StepWork(len(n.Fixed()), len(n.Live()))
	loaded := a.bound.Load(n)
	a.bound.Resume(a.resumed)
	a.resumed = nil
	return loaded
}

// run lets the bound reach the given step, and logs its cover if it is Positive.
//
// The bound holds for a node only if it does for any part of C, and takes more steps
// there. So half of a large C, at an eighth of the cost, tells what is not worth trying.
func (a *attempt) run(steps int, last bool) admm.Outcome {
	const growth = 4 // of the steps, from half of C to all
	n := a.frame.Exact()
	if live := n.Live(); len(live) >= halvingSize && a.needed == 0 && a.Strategy != pool.BoundFirst && a.resumed == nil && !a.whole {
		if a.loaded == nil && !a.load(n.Fork(everyOther(live)), false) {
			return admm.Failed
		}
		if outcome := a.advance(max(steps/2, 8)); outcome != admm.Positive && (!last || outcome != admm.Open) {
			return outcome
		}
		a.needed = max(growth*a.bound.Steps()-growth*4, 1)
	}
	if steps < a.needed && !last {
		return admm.Open
	}
	if !a.whole && !a.load(n, true) {
		return admm.Failed
	}
	outcome := a.advance(steps)
	if outcome != admm.Positive {
		return outcome
	}
	c := a.bound.Cover()
	a.charge()
	if c == nil {
		return admm.NotPositive
	}
	a.record(true)
	a.turn.Log.Cover(c)
	return admm.Positive
}

func everyOther(slots []int) (half []int) {
	for k := 0; k < len(slots); k += 2 {
		half = append(half, slots[k])
	}
	return half
}

// abandon ends an attempt that a trial has overtaken.
func (a *attempt) abandon() {
	if a.whole {
		a.record(false)
	}
}

// pivots ends a failed attempt. It returns the indices to branch on, which are
// the choice unless the bound knows better.
func (a *attempt) pivots(c choice, outcome admm.Outcome) []int {
	if outcome == admm.Failed || a.bound.Steps() == 0 {
		return []int{c.index}
	}
	a.record(false)
	a.frame.allowance = 0
	a.hunt(a.frame)
	if i, found := a.valley(a.frame); found {
		return []int{i}
	}
	return a.loaded.Indices(a.bound.Heaviest()[:1+a.frame.Size()/membersPerPivot])
}

func (p *payoff) tried(closed bool) {
	const rate = 1.0 / 8
	p.trials *= 1 - rate
	if closed {
		p.trials += rate
	}
}
