package decide

import (
	"context"
	"encoding/json"
	"errors"

	"copos/internal/search/facet"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// onOrthant is the test of a matrix by an algorithm. lowered says that it stands for a larger one.
type onOrthant struct {
	Algorithm
	a       *matrix.Sym
	lowered bool
}

// On returns the test of a on the orthant.
func (g Algorithm) On(a *matrix.Sym) pool.Problem { return onOrthant{g, a, false} }

func (p onOrthant) Run(ctx context.Context, f *pool.Frontier, config pool.Config) error {
	if f.Decided() {
		return nil
	}
	if err := p.Check(p.a.Order()); err != nil {
		return err
	}
	a := p.a.Reduced() // Proofs speak of the numerators over the least denominator.
	s := newAuto(a, config)
	s.inner, config.NewExplorer = p.lowered, s.newExplorer
	if v, ok := p.variant(); ok {
		config.NewExplorer = func() pool.Explorer { return v.NewExplorer(a) }
	} else {
		config.Brief = Brief(a)
	}
	return pool.Run(ctx, f, config)
}

func (onOrthant) Findings() (json.RawMessage, error)          { return nil, nil }
func (onOrthant) Adopt(*pool.Frontier, json.RawMessage) error { return nil }

func (p onOrthant) Refutes(x matrix.Vector) bool {
	return len(x) == p.a.Order() && x.InOrthant() && p.a.Value(x).Sign() < 0
}

// Cone returns the test of whether xᵀAx ≥ 0 on a polyhedral cone.
func Cone(a *matrix.Sym, cone *polyhedral.Polyhedron) pool.Problem {
	return facet.OnCone(a, cone.Root(), Auto.On)
}

// ConcludeOnCone is Conclude for that test.
func ConcludeOnCone(a *matrix.Sym, p pool.Problem, f *pool.Frontier) (Result, error) {
	r := claimOf(f)
	if err := p.Adopt(&pool.Frontier{Witness: f.Witness, Zero: f.Zero}, nil); err != nil {
		return Result{}, errFinalCheck
	} else if r.Vector != nil {
		r.Value = a.Value(r.Vector)
	}
	return r, nil
}

// OnCone runs that test to its end.
func OnCone(ctx context.Context, a *matrix.Sym, cone *polyhedral.Polyhedron, config pool.Config) (Result, error) {
	p := Cone(a, cone)
	f := p.Start()
	if err := p.Run(ctx, f, config); err != nil {
		return Result{}, err
	}
	return ConcludeOnCone(a, p, f)
}

var errFinalCheck = errors.New("internal error, please report it with the input: a witness failed its final check")
