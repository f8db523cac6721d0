package record

import (
	"fmt"
	"strings"

	"copos/internal/propose/rational"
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

// Forget passes to the cone without some forms.
func (l *Log) Forget(forms []int) {
	l.line("forget", forms...)
	l.needs(4)
}

// SeparateCone passes to the cone on those variables, and then to that on the others.
func (l *Log) SeparateCone(variables []int) {
	l.Separate(variables)
	l.needs(4)
}

// Orthant passes to the root of the numerators of b, a matrix on the weighted forms.
func (l *Log) Orthant(weights []polyhedral.Weight, b *matrix.Sym) {
	if l != nil {
		l.weights("orthant", weights)
		l.word("matrix", b.Den().String())
		l.triangle(b, 0)
		l.needs(4)
	}
}
