// Package record writes the certificates that package check checks: the header and
// the claim (certificate.go), and the steps of a tree (log.go). Nothing in it needs trust.
package record

import (
	"fmt"
	"io"
	"strings"

	"copos/internal/propose/rational"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/polynomial"
	"copos/internal/trusted/tableau"
)

// Certificate holds all of a certificate but its tree.
type Certificate struct {
	Matrix *matrix.Sym
	Origin *check.Origin
	// Cone is the one that the claim is about, or nil for the orthant.
	Cone *polyhedral.Polyhedron
	// Polynomial, unless nil, is the subject. A quadratic one has its Matrix, which the claim is then about.
	Polynomial *polynomial.Problem
	// Enclosure says that the subject stands in for an irrational one, and so is written out.
	Enclosure bool
	Claim     check.Claim
	// Version is that of the certificate which the steps need, or 0.
	Version int

	// At most one of these is set, as the claim needs.
	Vector    matrix.Vector
	Cover     *tableau.Cover
	Separator *matrix.Sym
	// Terms add up to the matrix of the claim in-cp.
	Terms []matrix.Term
	// Zeros are the list of the claim zeros.
	Zeros []matrix.Term
}

// Exactly returns the cover N = values.
func Exactly(values *matrix.Sym) *tableau.Cover {
	return &tableau.Cover{Index: matrix.All(values.Order()), Exp: make([]int, values.Order()), Values: values}
}

// NoCover returns the cover N = 0.
func NoCover() *tableau.Cover { return Exactly(matrix.FromPacked(0, nil, nil)) }

// version returns the oldest format that can say all that c needs.
func (c *Certificate) version() int {
	if c.Enclosure || c.Matrix == nil {
		return formulaVersion
	} else if c.Cone != nil {
		return max(coneVersion, c.Version)
	} else if c.Origin != nil && (c.Origin.Diagonal != nil || c.Origin.Linear != nil) {
		return max(2, c.Claim.Version(), c.Version)
	}
	return max(c.Claim.Version(), c.Version)
}

// Write writes the certificate, with the steps read from tree if its claim has one.
func (c *Certificate) Write(w io.Writer, tree io.Reader) error {
	l := new(Log)
	l.text = fmt.Appendf(nil, "%s %d\n", check.Magic, c.version())
	if c.Enclosure {
		l.enclosure(c)
	}
	if c.Matrix == nil {
		l.word("polynomial", c.Polynomial.Digest()+" "+strings.Join(c.Polynomial.Names, " "))
	} else {
		l.text = fmt.Appendf(l.text, "order %d\nsha256 %s\n", c.Matrix.Order(), c.Matrix.Digest())
	}
	if c.Origin != nil {
		numbers := c.Origin.Scale.RatString() + " " + c.Origin.Shift.RatString()
		if c.Origin.Diagonal != nil {
			numbers += " " + c.Origin.Diagonal.RatString()
		}
		l.word("origin", numbers)
		if c.Origin.Linear != nil {
			l.fractions("linear", c.Origin.Linear)
		}
	}
	if c.Cone != nil {
		l.word("cone", polyhedral.Digest(c.Cone.Text()))
	}
	l.word("claim", string(c.Claim))
	switch {
	case c.Claim == check.Zeros:
		l.zeros(c.Zeros)
	case c.Vector != nil:
		l.word("vector", strings.Join(rational.Strings(c.Vector), " "))
	case c.Claim == check.InCP:
		l.terms(c.Terms, c.Matrix.Reduced().Den())
	case c.Cover != nil:
		l.Cover(c.Cover)
	case c.Separator != nil:
		l.line("matrix")
		l.triangle(c.Separator, 0)
	}
	if _, err := w.Write(l.text); err != nil {
		return err
	}
	if HasTree(c.Claim) {
		if _, err := io.Copy(w, tree); err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, "end\n")
	return err
}

// HasTree reports whether a tree of steps proves the claim.
func HasTree(c check.Claim) bool {
	return c == check.Copositive || c == check.StrictlyCopositive || c == check.CopositiveWithZero || c == check.OutsideCP || c == check.Zeros
}
