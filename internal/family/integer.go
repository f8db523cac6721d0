package family

import "copos/internal/trusted/polyhedral"

// MaxCut returns the program for the largest cut of a random graph, whose first vertex is on the side 0.
func MaxCut(n int, density float64, seed uint64) *polyhedral.Program {
	b, graph := new(builder), RandomGraph(n, density, seed)
	for i := range n {
		b.integer(whole(0), whole(0), whole(int64(min(i, 1))))
		for j := range i {
			if graph.Sign(i, j) != 0 {
				b.F[i].Add(b.F[i], whole(1))
				b.F[j].Add(b.F[j], whole(1))
				b.product(i, j, -2)
			}
		}
	}
	b.Maximize = true
	return b.program()
}

// QUBO returns the least xᵀQx over binary x, with whole entries up to 100 on the diagonal and up to 50 beside it.
func QUBO(n int, density float64, seed uint64) *polyhedral.Program {
	r, b := source(seed), new(builder)
	for i := range n {
		b.integer(whole(r.Int64N(201)-100), whole(0), whole(1))
		for j := range i {
			if r.Float64() < density {
				b.product(i, j, 2*(r.Int64N(101)-50))
			}
		}
	}
	return b.program()
}

// LeastSquares returns the least ‖Ax − b‖² over all integers, for a random square A and a random b.
func LeastSquares(n int, seed uint64) *polyhedral.Program {
	const largest, far = 10, 100
	r, b := source(seed), new(builder)
	for range n {
		b.integer(whole(0), nil, nil)
	}
	b.Constant = whole(0)
	for range n {
		row, level := make([]int64, n), r.Int64N(2*far+1)-far
		b.Constant.Add(b.Constant, whole(level*level))
		for i := range row {
			row[i] = r.Int64N(2*largest+1) - largest
			b.F[i].Sub(b.F[i], whole(2*level*row[i]))
			b.product(i, i, row[i]*row[i])
			for j, other := range row[:i] {
				b.product(i, j, 2*row[i]*other)
			}
		}
	}
	return b.program()
}
