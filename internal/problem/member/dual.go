package member

import (
	"context"
	"fmt"
	"math/big"

	"copos/internal/problem/cp"
	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// Dual reports whether the cone is CP or DNN, whose members need a positive diagonal shift to lie inside.
func (c Cone) Dual() bool { return c == CP || c == DNN }

// Origin returns the matrix that a tolerance makes of one of order n. For CP and DNN, it is
// a member whenever the matrix is within the tolerance of one, entry by entry.
func (c Cone) Origin(tolerance *big.Rat, n int) *check.Origin {
	o := &check.Origin{Scale: big.NewRat(1, 1), Shift: tolerance}
	if c.Dual() {
		o.Diagonal = new(big.Rat).Mul(tolerance, big.NewRat(int64(2*n), 1))
	}
	return o
}

// inDNN decides whether a is nonnegative and semidefinite.
func inDNN(a *matrix.Sym) Result {
	r := nonnegative(a)
	if r.Verdict == NotMember {
		i, j := rational.LeastEntry(a)
		r.Separator = matrix.FromInt64(a.Order(), func(k, l int) int64 {
			if k == i && l == j {
				return 1
			}
			return 0
		})
		return r
	}
	r = semidefinite(a, a, check.InDNN, check.OutsidePSD, "A")
	if r.Verdict == NotMember {
		r.Separator = rational.Outer(r.Certificate.Vector)
	} else {
		r.Reason = "A is semidefinite, and no entry is negative"
	}
	return r
}

// inCP decides whether a is completely positive.
func inCP(ctx context.Context, a *matrix.Sym, config cp.Config) (Result, error) {
	if r := inDNN(a); r.Verdict == NotMember {
		var log record.Log
		log.Node(check.RootName)
		if r.Certificate.Vector == nil {
			log.Signs()
		} else {
			log.Cover(record.NoCover())
		}
		r.Certificate = &record.Certificate{Matrix: a, Claim: check.OutsideCP, Separator: r.Separator}
		if config.Steps == nil {
			return r, nil
		}
		_, err := config.Steps.Write(log.Bytes())
		return r, err
	}
	found, err := cp.Test(ctx, a, config)
	switch {
	case found.Member:
		reason := fmt.Sprintf("A is a sum of terms w*x*x' with w, x >= 0, of which its certificate has %d", len(found.Terms))
		return Result{Verdict: Member, Certificate: &record.Certificate{Matrix: a, Claim: check.InCP, Terms: found.Terms}, Reason: reason}, nil
	case found.Separator != nil:
		c := &record.Certificate{Matrix: a, Claim: check.OutsideCP, Separator: found.Separator, Version: found.Version}
		return Result{Verdict: NotMember, Certificate: c, Separator: found.Separator, Reason: "A is doubly nonnegative, but a copositive X has <A, X> < 0"}, nil
	}
	r := undecided(fmt.Sprintf("A is doubly nonnegative, and within a relative distance of %.1e of the cone, but neither answer could be confirmed", found.Distance))
	r.Distance = &found.Distance
	return r, err
}
