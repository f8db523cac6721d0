package decide

import (
	"context"

	"copos/internal/search/facet"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// OnCone tests whether xᵀAx ≥ 0 on a polyhedral cone.
func OnCone(ctx context.Context, a *matrix.Sym, cone *polyhedral.Polyhedron, config pool.Config) (Result, error) {
	f, err := facet.OnCone(a, cone.Root()).Run(ctx, config)
	r := claimOf(f)
	if r.Vector != nil {
		r.Value = a.Value(r.Vector)
	}
	return r, err
}
