package noise

import (
	"math/rand/v2"
	"testing"

	"copos/internal/propose/dense"
	"copos/internal/propose/subcone"
)

// BenchmarkFactors sets the two factorizations with pivots beside the one without, on a definite matrix.
func BenchmarkFactors(b *testing.B) {
	const order = 400
	r, a := rand.New(rand.NewPCG(1, 1)), dense.Identity(order)
	for i := range order {
		for j := range i {
			a.SetSym(i, j, r.Float64()/order)
		}
	}
	for name, factor := range map[string]func(*dense.Mat){
		"Cholesky": func(m *dense.Mat) { m.Cholesky(0) },
		"rank":     func(m *dense.Mat) { rank(m) },
		"LDL":      func(m *dense.Mat) { subcone.LDL(m) },
	} {
		b.Run(name, func(b *testing.B) {
			for m := new(dense.Mat); b.Loop(); {
				factor(m.Copy(a))
			}
		})
	}
}
