package rational

import (
	"math/big"

	"copos/internal/trusted/matrix"
)

// Stationary returns a point no higher than x ≥ 0 that is stationary on its face
// of the simplex eᵀx = 1, for a positive e. Each step is exact, and either arrives or loses a coordinate.
func Stationary(q *matrix.Sym, e, x matrix.Vector) matrix.Vector {
	height := func(x matrix.Vector) *big.Rat {
		value, sum := q.Value(x), x.Dot(e)
		return value.Quo(value, new(big.Rat).SetInt(sum.Mul(sum, sum)))
	}
	for {
		// Solve Q_JJ·s = λe on the support J.
		support := x.Support()
		k := len(support)
		rows := make([]matrix.Vector, k)
		for r, i := range support {
			for _, j := range support {
				rows[r] = append(rows[r], new(big.Int).Set(q.Num(i, j, new(big.Int))))
			}
			rows[r] = append(rows[r], new(big.Int).Neg(e[i]))
		}
		solution := matrix.Kernel(rows, k+1)
		s := Spread(solution[:k], len(x), support)
		// If eᵀs = 0 the form is linear along s, with the slope λ ≥ 0.
		direction, sign := s, -1
		if sum := s.Dot(e); sum.Sign() != 0 {
			s = Combine(big.NewInt(int64(sum.Sign())), s, new(big.Int), s)
			direction = Combine(x.Dot(e), s, sum.Neg(sum.Abs(sum)), x)
			if height(s).Cmp(height(x)) <= 0 {
				sign = 1
				if s.InOrthant() {
					return s.Primitive()
				}
			}
		}
		x = toBoundary(x, direction, sign)
	}
}

// toBoundary moves x along sign·direction, whose sum is zero, until a coordinate vanishes.
func toBoundary(x, direction matrix.Vector, sign int) matrix.Vector {
	var reach *big.Rat
	for i, d := range direction {
		if d.Sign() != -sign {
			continue
		}
		if t := new(big.Rat).SetFrac(x[i], new(big.Int).Abs(d)); reach == nil || t.Cmp(reach) < 0 {
			reach = t
		}
	}
	return Combine(reach.Denom(), x, new(big.Int).Mul(reach.Num(), big.NewInt(int64(sign))), direction).Primitive()
}
