//go:build !amd64 || purego

package dense

// Dot returns xᵀy. y must be at least as long as x.
func Dot(x, y []float64) float64 { return dotGo(x, y) }

// Axpy adds a·x to y, which must be at least as long.
func Axpy(a float64, x, y []float64) { axpyGo(a, x, y) }

var (
	abs     = absGo
	tile    = tileGo
	reflect = reflectGo
	sweep   = sweepGo
	relax   = relaxGo
	sturm   = sturmGo
)
