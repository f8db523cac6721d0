package family

import (
	"math/big"

	"copos/internal/trusted/polyhedral"
)

// Control returns a convex program that steers a chain of six damped states along a moving target, by two bounded inputs.
func Control(horizon int, seed uint64) *polyhedral.Program {
	const states, inputs, period = 6, 2, 20
	r, b := source(seed), new(builder)
	var own, next, pushed [states]*big.Rat
	for i := range states {
		own[i], next[i], pushed[i] = hundredths(60+r.Int64N(20)), hundredths(r.Int64N(31)-15), hundredths(10+r.Int64N(50))
	}
	var last, targets [states]int
	for step := range horizon {
		var u [inputs]int
		for k := range u {
			u[k] = b.variable(whole(0), whole(-1), whole(1))
			b.product(u[k], u[k], 1)
		}
		before := last
		for i := range states {
			if step%period == 0 {
				targets[i] = r.IntN(9) - 4
			}
			last[i] = b.variable(whole(-10*int64(targets[i])), whole(-2), whole(2))
			b.product(last[i], last[i], 5)
			terms := sum{last[i]: whole(-1), u[i%inputs]: pushed[i]}
			if step > 0 {
				terms[before[i]], terms[before[(i+1)%states]] = own[i], next[i]
			}
			b.row(whole(0), terms, whole(0))
		}
	}
	return b.program()
}

// Portfolio returns the least risk less return of shares that add up to 1, in a model with one factor for each hundred
// assets and at least three. If held is positive, at most so many shares may be so, and those are at least 0.02.
func Portfolio(assets, held int, seed uint64) *polyhedral.Program {
	const perFactor, leastFactors, exposures = 100, 3, 3
	r, b, budget, count := source(seed), new(builder), sum{}, sum{}
	loadings := make([]sum, max(assets/perFactor, leastFactors))
	for k := range loadings {
		factor := b.variable(whole(0), nil, nil)
		b.product(factor, factor, 100)
		loadings[k] = sum{factor: whole(-1)}
	}
	for range assets {
		share := b.variable(hundredths(-r.Int64N(2000)), whole(0), nil)
		b.product(share, share, 5+r.Int64N(30))
		budget[share] = whole(1)
		for range exposures {
			loadings[r.IntN(len(loadings))][share] = hundredths(r.Int64N(200) - 50)
		}
		if held > 0 {
			chosen := b.integer(whole(0), whole(0), whole(1))
			b.row(nil, sum{share: whole(1), chosen: whole(-1)}, whole(0))
			b.row(whole(0), sum{share: whole(1), chosen: hundredths(-2)}, nil)
			count[chosen] = whole(1)
		}
	}
	for _, terms := range loadings {
		b.row(whole(0), terms, whole(0))
	}
	if b.row(whole(1), budget, whole(1)); held > 0 {
		b.row(nil, count, whole(int64(held)))
	}
	return b.program()
}

// Flow returns a linear program for the cheapest flow on a square grid, with arcs both ways. Its supplies are those of a random flow.
func Flow(side int, seed uint64) *polyhedral.Program {
	const mostCapacity, mostCost = 50, 100
	r, b := source(seed), new(builder)
	balances, supplies := make([]sum, side*side), make([]int64, side*side)
	for node := range balances {
		balances[node] = sum{}
	}
	arc := func(from, to int) {
		capacity := 1 + r.Int64N(mostCapacity)
		amount, flow := r.Int64N(capacity+1), b.variable(whole(1+r.Int64N(mostCost)), whole(0), whole(capacity))
		balances[from][flow], balances[to][flow] = whole(1), whole(-1)
		supplies[from], supplies[to] = supplies[from]+amount, supplies[to]-amount
	}
	for node := range balances {
		for _, other := range []int{node + 1, node + side} {
			if other < len(balances) && (other%side > 0 || other == node+side) {
				arc(node, other)
				arc(other, node)
			}
		}
	}
	for node, terms := range balances {
		b.row(whole(supplies[node]), terms, whole(supplies[node]))
	}
	return b.program()
}

// Shuffled returns separate programs as one, with their variables in a random order. Their H must be in small integers.
func Shuffled(parts []*polyhedral.Program, seed uint64) *polyhedral.Program {
	var owners [][2]int
	places := make([][]int, len(parts))
	for k, p := range parts {
		places[k] = make([]int, p.Variables)
		for i := range p.Variables {
			owners = append(owners, [2]int{k, i})
		}
	}
	b := &builder{hessian: map[[2]int]int64{}}
	for _, l := range source(seed).Perm(len(owners)) {
		k, i, add := owners[l][0], owners[l][1], b.variable
		if parts[k].IsInteger(i) {
			add = b.integer
		}
		places[k][i] = add(parts[k].F[i], nil, nil)
	}
	for k, p := range parts {
		for i, j := range p.H.Stored {
			b.hessian[[2]int{max(places[k][i], places[k][j]), min(places[k][i], places[k][j])}] = p.H.At(i, j).Num().Int64()
		}
		for _, r := range p.Rows {
			terms := sum{}
			for l, i := range r.Index {
				terms[places[k][i]] = r.Values[l]
			}
			b.row(r.Lower, terms, r.Upper)
		}
	}
	return b.program()
}
