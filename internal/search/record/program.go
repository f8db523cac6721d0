package record

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"strings"

	"copos/internal/format/safefile"
	"copos/internal/trusted/check"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

// A Dual is a completely positive X, and its ⟨F_0, X⟩.
type Dual struct {
	Terms []BlockTerm
	Value *big.Rat
}

// A BlockTerm is a term within one block of a program.
type BlockTerm struct {
	Block int
	matrix.Term
}

// A Point is a feasible y or a ray, and its cᵀy.
type Point struct {
	Y    []*big.Rat
	Cost *big.Rat
	// Trees holds a tree for each block of order above 1, each with its "end". It may be nil.
	Trees *safefile.Spool
	// Version is that of the certificate which the trees need.
	Version int
}

// Close discards the trees of a point, if there is one.
func (p *Point) Close() {
	if p != nil {
		p.Trees.Close()
	}
}

// ProgramProof is what has been proved of a program. Any part may be nil.
type ProgramProof struct {
	// Lower gives a lower bound, and Farkas shows that there is no feasible point.
	Lower, Farkas *Dual
	Point, Ray    *Point
}

// Claim returns the strongest claim, or "" if nothing is proved.
func (c ProgramProof) Claim() check.Claim {
	switch {
	case c.Farkas != nil:
		return check.Infeasible
	case c.Point != nil && c.Ray != nil:
		return check.Unbounded
	case c.Point != nil && c.Lower != nil:
		return check.Bounds
	case c.Point != nil:
		return check.UpperBound
	case c.Lower != nil:
		return check.LowerBound
	}
	return ""
}

// Write writes the certificate of the claim.
func (c ProgramProof) Write(w io.Writer, p *conic.Program) error {
	l, version := new(Log), c.Claim().Version()
	if c.Point != nil {
		version = max(version, c.Point.Version)
	}
	if c.Claim() == check.Unbounded {
		version = max(version, c.Ray.Version)
	}
	l.text = fmt.Appendf(nil, "%s %d\nprogram %s\nclaim %s\n", check.Magic, version, p.Digest(), c.Claim())
	if dual := cmp.Or(c.Farkas, c.Lower); dual != nil {
		l.word("terms", strconv.Itoa(len(dual.Terms)))
		for _, t := range dual.Terms {
			l.text = fmt.Appendf(l.text, "%d ", t.Block+1)
			l.term(t.Term)
		}
	}
	parts := []io.Reader{bytes.NewReader(l.text)}
	if c.Point != nil {
		parts = append(parts, c.Point.text("point"))
	}
	if c.Claim() == check.Unbounded {
		parts = append(parts, c.Ray.text("ray"))
	}
	_, err := io.Copy(w, io.MultiReader(append(parts, strings.NewReader("end\n"))...))
	return err
}

func (p *Point) text(word string) io.Reader {
	var l Log
	l.fractions(word, p.Y)
	return io.MultiReader(bytes.NewReader(l.text), p.Trees.Head(p.Trees.Size()))
}
