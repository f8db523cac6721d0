package star

import (
	"bytes"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"copos/internal/propose/descent"
	"copos/internal/propose/rational"
	"copos/internal/propose/squares"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
	"copos/internal/trusted/tableau"
)

const (
	// The squares get firstSteps, and then twice as many after each further local search: up to rootSteps at the root, and innerSteps below.
	firstSteps, rootSteps, innerSteps = 8, 2048, 128
	// From settlingSteps on they also try the face that they seem to be on, and up to mostFaces within that.
	settlingSteps, mostFaces = 64, 3
	// Up to fewVariables, subdivision beats a multiplier.
	fewVariables = 4
	// Below the root, the squares may waste wasteShare of the work.
	wasteShare = 0.8
	// A point below the height critical becomes a corner.
	critical = 0.02
	// deepest limits the moves to a node.
	deepest = 150
	// firstSlice is the work of the first search on the orthant. It grows fourfold with each.
	firstSlice = 1 << 31
	innerName  = "o"
)

// An explorer takes one node a turn.
type explorer struct {
	*Search
	finds
	turn   *pool.Turn
	node   *state
	form   polynomial.Form
	land   *descent.Landscape
	random *rand.Rand
	starts int
}

// Explore implements pool.Explorer.
func (e *explorer) Explore(task pool.Task, turn *pool.Turn) error {
	e.turn, e.node, e.finds, e.starts = turn, task.State.State.(*state), finds{}, 0
	e.form, e.random, turn.Lift = e.node.parent, rand.New(rand.NewPCG(1, uint64(len(e.node.Moves)))), e.node.lift
	if !turn.Next() {
		turn.Later(e.node.task())
		return nil
	}
	defer func() { e.work.Add(turn.Work()) }()
	open := e.budget > 0 && e.work.Load() > e.budget || len(e.node.Moves) > deepest
	if len(e.node.Moves) > 0 && !open {
		var ok bool
		e.form, ok = e.node.Moves[len(e.node.Moves)-1].apply(e.form)
		turn.Spend(200 * len(e.form.Free) * len(e.form.P.Terms))
		open = !ok
	}
	switch {
	case open:
		turn.Park(e.node.task())
	case e.close():
	case turn.Stopped():
		turn.Later(e.node.task())
	default:
		e.branch()
	}
	return nil
}

// close reports whether it has closed the node, or handed it back.
func (e *explorer) close() bool {
	strength := e.form.Plain()
	if len(e.form.P.Terms) == 0 {
		e.turn.Zero(rational.Unit(len(e.form.Free), 0))
	} else if strength != tableau.Strict {
		e.land = descent.NewLandscape(e.form)
		e.corners()
	}
	if strength != tableau.Fails {
		e.closeWith(strength)
		return true
	}
	e.turn.Use(pool.LocalSearch)
	e.hunt(1)
	if e.turn.Stopped() {
		return false
	}
	// Below the root, squares wait until all signs are known.
	return e.inPowers() || (len(e.node.Moves) == 0 || !slices.Contains(e.form.Free, true)) && e.bySquares()
}

func (e *explorer) closeWith(strength tableau.Strength) {
	if strength == tableau.Weak {
		e.turn.Weaken()
	}
	e.turn.Log.Close()
}

// bySquares gives the squares and the local search their turns. A form that seems positive is also tried with a multiplier.
func (e *explorer) bySquares() bool {
	most, before := rootSteps, e.turn.Work()
	if len(e.node.Moves) > 0 {
		most = innerSteps
	}
	if len(e.node.Moves) > 0 && float64(e.wasted.Load()) > wasteShare*float64(e.work.Load()) {
		e.hunt(2)
		return false
	}
	plain, raised := e.program(e.form, e.land, nil), (*squares.Program)(nil)
	exponent := 1
	if slices.Contains(e.form.Free, true) {
		exponent = 2
	}
	// trusting says that the program rests on zeros that are not exact.
	known, trusting := 0, false
	for steps := firstSteps; steps <= most && !e.turn.Stopped(); steps *= 2 {
		if e.zeros() > known {
			e.gather()
			known, plain, raised = e.zeros(), e.program(e.form, e.land, e.near), nil
			trusting = e.near != nil
		} else if trusting && (plain == nil || plain.Hopeless()) {
			plain, trusting = e.program(e.form, e.land, nil), false
		}
		if e.run(plain, steps, 0) || steps >= settlingSteps && e.tightened(plain, steps) {
			return true
		}
		e.hunt(min(steps/4, 2*len(e.form.Free)))
		if len(e.node.Moves) == 0 && len(e.form.Free) > fewVariables && steps == innerSteps && e.zeros() == 0 && !e.turn.Stopped() {
			f := e.form.Raised(e.form.Powers(exponent))
			raised = e.program(f, descent.NewLandscape(f), nil)
		}
		if e.run(raised, steps/8, exponent) {
			return true
		}
	}
	if len(e.node.Moves) > 0 {
		e.wasted.Add(e.turn.Work() - before)
	}
	return false
}

// tightened runs a program on ever smaller faces, and reports whether that has closed the node.
func (e *explorer) tightened(p *squares.Program, steps int) bool {
	for k := 0; k < mostFaces && p != nil; k++ {
		if p = p.Tightened(e.turn.Stopped); e.run(p, min(steps, innerSteps), 0) {
			return true
		}
	}
	return false
}

// gather hunts while it finds new zeros, since the squares need enough of them to span all.
func (e *explorer) gather() {
	const enough = 60
	for known := 0; e.zeros() > known && known < enough; {
		known = e.zeros()
		e.hunt(4 + known)
	}
}

// program returns that of the squares that vanish at the exact zeros and at the given ones, or nil.
func (e *explorer) program(f polynomial.Form, land *descent.Landscape, near [][]float64) *squares.Program {
	p := squares.New(f, land)
	if p != nil && len(e.exact)+len(near) > 0 && !p.Narrow(e.exact, near, e.turn.Stopped) {
		return nil
	}
	return p
}

// run gives a program some steps, and reports whether it has closed the node. Its form has a multiplier, unless the exponent is 0.
func (e *explorer) run(p *squares.Program, steps, exponent int) bool {
	if p == nil {
		return false
	}
	s := p.Run(steps, e.turn.Stopped)
	e.turn.Spend(p.Work)
	p.Work = 0
	if s == nil {
		return false
	}
	e.turn.Use(pool.Squares)
	if exponent > 0 {
		e.turn.Log.Times(exponent)
	}
	e.turn.Log.Grams(s.Den, s.Grams)
	e.closeWith(s.Strength)
	return true
}

// asMatrix returns the matrix of a form that is quadratic in the powers k of its variables, or nil.
func asMatrix(f polynomial.Form, k int) *matrix.Sym {
	if k < 1 || f.Powers(k) == nil {
		return nil
	}
	quadratic := polynomial.Builder{}
	for m, c := range f.P.Terms {
		var root polynomial.Monomial
		for i, exponent := range m.Powers {
			if exponent%k != 0 {
				return nil
			}
			root += polynomial.Power(i, exponent/k)
		}
		quadratic.Add(root, c, big.NewInt(1))
	}
	return quadratic.Over(big.NewInt(1)).Matrix(len(f.Free))
}

// inPowers hands such a form to the orthant's search. It reports whether that has closed the node, or is to go on.
func (e *explorer) inPowers() bool {
	k := e.land.Degree / 2
	if e.land.Degree%2 == 1 || len(e.node.Moves) > 0 {
		return false
	}
	a := asMatrix(e.form, k)
	if a == nil {
		return false
	}
	problem, config := e.orthant(a.Over(nil)), e.turn.Inner(firstSlice<<(2*min(e.node.Tries, 15)))
	f, steps := problem.Start(), new(bytes.Buffer)
	f.Open[0].Name, f.Prefix = innerName, innerName
	if e.turn.Log != nil {
		config.Proof = steps
	}
	if e.turn.Run(problem, f, config) != nil {
		return false
	}
	e.turn.Use(f.Method)
	for _, y := range []matrix.Vector{f.Zero, f.Witness} {
		if y != nil {
			e.judgeRoots(y, k, a.Value(y).Sign())
		}
	}
	switch {
	case f.Witness != nil:
		return false
	case !f.Decided():
		e.turn.Later((&state{Tries: e.node.Tries + 1, parent: e.form}).task())
		return true
	case f.Weak || f.Zero != nil:
		e.turn.Weaken()
	}
	e.turn.Log.InPowers(k, a)
	e.turn.Log.Later(innerName)
	e.turn.Log.Steps(steps.Bytes(), f.Version())
	return true
}

// judgeRoots reports the roots k of y. Those of a witness get more digits until they are one.
func (e *explorer) judgeRoots(y matrix.Vector, k, sign int) {
	for bits := 0; !e.turn.Stopped(); bits = 2*bits + 1 {
		x := make(matrix.Vector, len(y))
		for i, v := range y {
			x[i] = rational.Root(new(big.Int).Lsh(v, uint(k*bits)), k)
		}
		if e.judge(x) <= sign || sign == 0 {
			return
		}
	}
}

// branch cuts the node in two by the sign of a variable, or into the pieces around a point.
func (e *explorer) branch() {
	e.turn.Use(pool.Subdivision)
	if len(e.node.Moves) == 0 {
		e.offer(e.simplest(e.low.X, finestBits/2, false), e.low.Height)
	}
	if i := slices.Index(e.form.Free, true); i >= 0 {
		e.turn.Log.Sides(i)
		e.later(move{Index: i}, e.node.Fresh)
		e.later(move{Index: i, Flipped: true}, e.node.Fresh)
		return
	}
	centre, fresh := e.criticalPoint(), e.node.Fresh
	if centre == nil {
		centre, fresh = e.barycentre()
	}
	e.turn.Log.Star(centre)
	for _, i := range centre.Support() {
		e.later(move{Index: i, Centre: centre}, append(slices.Clip(fresh), i))
	}
}

func (e *explorer) later(m move, fresh []int) {
	e.turn.Later((&state{Moves: append(slices.Clip(e.node.Moves), m), Fresh: fresh, parent: e.form}).task())
}

// criticalPoint returns the simplest zero that is no corner, or a point near the lowest if that is low, or nil.
func (e *explorer) criticalPoint() matrix.Vector {
	zeros := slices.DeleteFunc(slices.Clone(e.exact), func(z matrix.Vector) bool { return len(z.Support()) < 2 })
	if len(zeros) > 0 {
		return slices.MinFunc(zeros, func(x, y matrix.Vector) int { return rational.Sum(x).Cmp(rational.Sum(y)) })
	}
	if !(e.low.Height < critical) {
		return nil
	}
	x := e.simplest(e.low.X, min(1-math.Ilogb(max(e.low.Height, noise))/2, finestBits), false)
	if len(x.Support()) < 2 {
		return nil
	}
	return x
}

// barycentre returns that of the corners which the current round has left, among those that a negative term has.
// If there are not two of them, a new round starts. It also returns the fresh corners of that round.
func (e *explorer) barycentre() (centre matrix.Vector, fresh []int) {
	const ignoredBits = 2 // of a ratio of units
	active := make([]bool, len(e.form.Free))
	for m, c := range e.form.P.Terms {
		for _, i := range m {
			active[i] = active[i] || c.Sign() < 0
		}
	}
	corners := slices.DeleteFunc(matrix.All(len(active)), func(i int) bool { return !active[i] })
	if old := slices.DeleteFunc(slices.Clone(corners), func(i int) bool { return slices.Contains(e.node.Fresh, i) }); len(old) >= 2 {
		corners, fresh = old, e.node.Fresh
	}
	least := math.Inf(1)
	for _, i := range corners {
		least = min(least, e.land.Units[i])
	}
	centre = matrix.NewVector(len(active))
	for _, i := range corners {
		centre[i].Lsh(big.NewInt(1), uint(max(e.land.Units[i]-least-ignoredBits, 0)))
	}
	return centre, fresh
}
