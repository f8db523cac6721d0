package record

import (
	"fmt"
	"io"
	"math/big"
	"strings"

	"copos/internal/propose/rational"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// coneVersion is the first format that has polyhedral cones.
const coneVersion = 3

func (l *Log) vector(rule string, x matrix.Vector) {
	if l != nil {
		l.word(rule, strings.Join(rational.Strings(x), " "))
	}
}

func (l *Log) weights(rule string, weights []polyhedral.Weight) {
	if l == nil {
		return
	}
	l.text = append(l.text, rule...)
	for _, w := range weights {
		l.text = fmt.Append(l.text, " ", w.Form+1, " ", w.Value.RatString())
	}
	l.text = append(l.text, '\n')
}

// Split branches into the half of a cone with h ≥ 0, and then the other.
func (l *Log) Split(h matrix.Vector) { l.vector("split", h) }

// Vanish sets forms to zero whose weighted sum is.
func (l *Log) Vanish(weights []polyhedral.Weight) { l.weights("vanish", weights) }

// Direction applies the rule for a vector on which the forms of C are zero.
func (l *Log) Direction(d matrix.Vector) { l.vector("direction", d) }

// Flat closes a node by a zero, whose gradient is the weighted sum of forms.
func (l *Log) Flat(d matrix.Vector, weights []polyhedral.Weight) {
	l.vector("flat", d)
	l.weights("weights", weights)
}

// A QuadraticProof is what has been proved of a quadratic program. Any part may be nil.
type QuadraticProof struct {
	Infeasible bool
	Point, Ray []*big.Rat
	// Bound is the one that the tree proves, on the far side from the point.
	Bound *big.Rat
}

// Claim returns the strongest claim, or "" if nothing is proved.
func (c QuadraticProof) Claim(maximize bool) check.Claim {
	switch {
	case c.Infeasible:
		return check.Infeasible
	case c.Ray != nil:
		return check.Unbounded
	case c.Point == nil:
		return ""
	case c.Bound != nil:
		return check.Bounds
	case maximize:
		return check.LowerBound
	}
	return check.UpperBound
}

// Write writes the certificate of the claim, with the steps read from tree if it has one.
func (c QuadraticProof) Write(w io.Writer, p *polyhedral.Program, tree io.Reader) error {
	l := new(Log)
	l.text = fmt.Appendf(nil, "%s %d\nquadratic %s %s\nclaim %s\n", check.Magic, coneVersion, polyhedral.Digest(p.Text()), p.Sense(), c.Claim(p.Maximize))
	if c.Point != nil {
		l.fractions("point", c.Point)
	}
	if c.Ray != nil {
		l.fractions("ray", c.Ray)
	}
	if c.Bound != nil {
		l.word("bound", c.Bound.RatString())
	} else if !c.Infeasible {
		tree = io.MultiReader()
	}
	_, err := io.Copy(w, io.MultiReader(strings.NewReader(string(l.text)), tree, strings.NewReader("end\n")))
	return err
}
