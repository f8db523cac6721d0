package record

// A Verdict is the answer for a program of either kind, as JSON spells it.
type Verdict string

// The verdicts. Optimal means that the bounds are within the gap.
const (
	Optimal    Verdict = "optimal"
	Infeasible Verdict = "infeasible"
	Unbounded  Verdict = "unbounded"
	Undecided  Verdict = "undecided"
)
