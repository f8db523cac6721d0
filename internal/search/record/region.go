package record

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"strings"

	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// A Product is a weight times two functions, by the signed numbers of their rows or by 0 for the constant 1.
type Product struct {
	Weight      *big.Int
	Left, Right int
}

// A Square is a weight times the square of a linear function a. With a K it is (a − K)², or (a − K)(a − K − 1) among Products.
type Square struct {
	Weight *big.Int
	K      *big.Int
	polyhedral.Affine
}

func (l *Log) affine(a polyhedral.Affine) {
	for k, i := range a.Index {
		l.text = strconv.AppendInt(append(l.text, ' '), int64(i+1), 10)
		l.text = a.Values[k].Append(append(l.text, ' '), 10)
	}
	l.text = append(l.text, '\n')
}

// Less takes products of sides from the function of a program. Their weights are over den.
func (l *Log) Less(den *big.Int, products []Product) {
	if l == nil || len(products) == 0 {
		return
	}
	l.text = fmt.Appendln(l.text, "less", den, len(products))
	for _, p := range products {
		l.text = fmt.Appendf(p.Weight.Append(l.text, 10), " %d %d\n", p.Left, p.Right)
	}
	l.needs(4)
}

func (l *Log) squares(rule string, den *big.Int, squares []Square) {
	l.text = fmt.Appendln(l.text, rule, den, len(squares))
	for _, s := range squares {
		l.text = s.Weight.Append(l.text, 10)
		if s.K != nil {
			l.text = s.K.Append(append(l.text, ' '), 10)
		}
		l.affine(s.Affine)
	}
	l.needs(4)
}

// Products takes products that are not negative at integers from the function.
func (l *Log) Products(den *big.Int, products []Square) {
	if l != nil && len(products) > 0 {
		l.squares("products", den, products)
	}
}

// Squares takes squares from the function.
func (l *Log) Squares(den *big.Int, squares []Square) {
	if l != nil && len(squares) > 0 {
		l.squares("squares", den, squares)
	}
}

// Convex shows the function to be so, by squares that leave it diagonally dominant.
func (l *Log) Convex(den *big.Int, squares []Square) {
	if l != nil && len(squares) > 0 {
		l.squares("convex", den, squares)
	}
}

// Tangent passes to the tangent of a convex function at z, whose last entry is its denominator.
func (l *Log) Tangent(z matrix.Vector) {
	l.vector("tangent", z)
	l.needs(4)
}

// Either branches into a ≤ k and then a ≥ k + 1.
func (l *Log) Either(a polyhedral.Affine, k *big.Int) { l.branch("either", a, k.String()) }

// Divide branches into a ≤ c and then a ≥ c.
func (l *Log) Divide(a polyhedral.Affine, c *big.Rat) { l.branch("split", a, c.RatString()) }

func (l *Log) branch(rule string, a polyhedral.Affine, side string) {
	if l != nil {
		l.text = fmt.Append(l.text, rule, " ", side)
		l.affine(a)
		l.needs(4)
	}
}

// Empty passes to the function −1, which only an empty region has no point for.
func (l *Log) Empty() {
	l.line("empty")
	l.needs(4)
}

// Homogenize passes from a node of a program to the root of its cone.
func (l *Log) Homogenize() {
	l.line("cone")
	l.needs(4)
}

// Part branches into the terms in some variables, less the share, and then the others plus the share.
func (l *Log) Part(share *big.Rat, variables []int) { l.line("part "+share.RatString(), variables...) }

// Ends makes a variable an integer.
func (l *Log) Ends(variable int) { l.line("ends", variable) }

// Round gives an integral function another constant.
func (l *Log) Round(constant *big.Rat) { l.word("round", constant.RatString()) }

// A QuadraticProof is what has been proved of a quadratic program. Any part may be nil.
type QuadraticProof struct {
	Infeasible bool
	Point, Ray []*big.Rat
	// Bound is the one that the tree proves, on the far side from the point.
	Bound *big.Rat
	// Version is that of the certificate which the tree needs.
	Version int
}

// Claim returns the strongest claim, or "" if nothing is proved.
func (c QuadraticProof) Claim(maximize bool) check.Claim {
	switch {
	case c.Infeasible:
		return check.Infeasible
	case c.Ray != nil:
		return check.Unbounded
	case c.Point != nil && c.Bound != nil:
		return check.Bounds
	case c.Point == nil && c.Bound == nil:
		return ""
	case maximize == (c.Point != nil):
		return check.LowerBound
	}
	return check.UpperBound
}

// Write writes the certificate of the claim, with the steps read from tree if it has one.
func (c QuadraticProof) Write(w io.Writer, p *polyhedral.Program, tree io.Reader) error {
	l, version := new(Log), max(coneVersion+min(len(p.Integers), 1), c.Version)
	if c.Bound == nil && !c.Infeasible {
		tree, version = io.MultiReader(), coneVersion+min(len(p.Integers), 1)
	}
	l.text = fmt.Appendf(nil, "%s %d\nquadratic %s %s\nclaim %s\n", check.Magic, version, polyhedral.Digest(p.Text()), p.Sense(), c.Claim(p.Maximize))
	if c.Point != nil {
		l.fractions("point", c.Point)
	}
	if c.Ray != nil {
		l.fractions("ray", c.Ray)
	}
	if c.Bound != nil {
		l.word("bound", c.Bound.RatString())
	}
	_, err := io.Copy(w, io.MultiReader(bytes.NewReader(l.text), tree, strings.NewReader("end\n")))
	return err
}

// A Closing closes a node that is still open, for every target up to its bound. Its steps are written only if they are needed.
type Closing struct {
	Bound *big.Rat
	Write func(*Log)
}

type savedClosing struct {
	Bound   *big.Rat `json:"bound"`
	Steps   string   `json:"steps"`
	Version int      `json:"version"`
}

// MarshalJSON implements json.Marshaler.
func (c *Closing) MarshalJSON() ([]byte, error) {
	var l Log
	c.Write(&l)
	return json.Marshal(savedClosing{c.Bound, string(l.text), l.Version()})
}

// UnmarshalJSON implements json.Unmarshaler.
func (c *Closing) UnmarshalJSON(data []byte) error {
	var s savedClosing
	if err := json.Unmarshal(data, &s); err != nil || s.Bound == nil || s.Version < 1 || s.Version > check.Version {
		return cmp.Or(err, errors.New("a saved bound is incomplete"))
	}
	c.Bound, c.Write = s.Bound, func(l *Log) { l.Steps([]byte(s.Steps), s.Version) }
	return nil
}
