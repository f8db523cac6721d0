package descent

import (
	"math/big"
	"slices"

	"copos/internal/trusted/matrix"
)

func isNegative(v *big.Int) bool { return v.Sign() < 0 }

// Shorten returns the first rounding of the witness x, from coarse to fine,
// that is still a witness.
func Shorten(a *matrix.Sym, x matrix.Vector) matrix.Vector {
	largest := slices.MaxFunc(x.Primitive(), (*big.Int).Cmp)
	twice := new(big.Int).Lsh(largest, 1)
	y := matrix.NewVector(len(x))
	// Every size up to everySize is tried, unless the support makes that slow.
	const everySize, smallSupport = 32, 64
	small := len(x.Support()) <= smallSupport
	for size := big.NewInt(1); size.Cmp(largest) < 0; {
		for i, v := range x {
			y[i].Mul(v, size)
			y[i].Quo(y[i].Add(y[i].Lsh(y[i], 1), largest), twice)
		}
		if a.Value(y).Sign() < 0 {
			return y.Primitive()
		}
		if small && size.Cmp(big.NewInt(everySize)) < 0 {
			size.Add(size, big.NewInt(1))
		} else {
			size.Lsh(size, uint(1+size.BitLen()/8))
		}
	}
	return x
}
