package proof

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"

	"copos/internal/matrix"
	"copos/internal/tableau"
)

// ErrNotCertificate is returned for a file that does not start as a certificate.
var ErrNotCertificate = errors.New("not a copos certificate: it does not start with \"" + Magic + "\"")

// Verify checks the certificate read from r, plain or gzipped, against a. The
// error is an *InvalidError if r is a certificate that does not hold, and a
// *LimitError if the checker gave up.
func Verify(a *matrix.Sym, r io.Reader) (Statement, error) { return verify(a, r, baseRoom) }

func verify(a *matrix.Sym, r io.Reader, room int) (Statement, error) {
	s, err := open(r)
	if err != nil {
		return Statement{}, err
	}
	s.base = room
	c := &checker{scanner: s}
	statement := c.header(a)
	if s.err == nil {
		c.body(statement.Claim)
	}
	if s.err == nil {
		s.endLine()
		_, err := s.r.ReadByte()
		s.require(errors.Is(err, io.EOF), "the file is damaged, or goes on after \"end\"")
	}
	return statement, s.err
}

func open(r io.Reader) (*scanner, error) {
	const bufferSize = 1 << 16
	in := bufio.NewReaderSize(r, bufferSize)
	start, err := in.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if bytes.Equal(start, []byte{0x1f, 0x8b}) {
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, ErrNotCertificate
		}
		in = bufio.NewReaderSize(unpacked, bufferSize)
	}
	s := &scanner{r: in, line: 1, memory: memory{longest: baseWord}}
	if string(s.word()) != Magic {
		return nil, ErrNotCertificate
	}
	s.version = s.bounded(s.word(), 1, math.MaxInt32, "the version")
	if s.version > Version {
		return nil, fmt.Errorf("the certificate has format version %d, and this copos reads up to %d: upgrade copos", s.version, Version)
	}
	s.endLine()
	return s, nil
}

type checker struct {
	*scanner
	a *matrix.Sym // the matrix of the claim

}

// header reads up to the claim, and settles which matrix it is about.
func (c *checker) header(a *matrix.Sym) Statement {
	c.adopt(a)
	c.expect("order")
	c.require(c.bounded(c.word(), 1, math.MaxInt32, "the order") == a.Order(), "the certificate is for a matrix of another order")
	c.endLine()
	c.expect("sha256")
	digest := string(c.word())
	same := c.err == nil && digest == a.Digest()
	c.endLine()
	var statement Statement
	key := string(c.word())
	if key == "origin" {
		origin := &Origin{c.rational(), c.rational()}
		c.require(origin.Scale.Sign() != 0, "the scale of the origin is zero, so the claim says nothing of the matrix")
		added := len(origin.Scale.String()+origin.Shift.String()) * matrix.Packed(a.Order(), 0)
		if !same && c.fits(added/2) {
			a = a.Affine(origin.Scale, origin.Shift)
			c.adopt(a)
			statement.Origin, same = origin, digest == a.Digest()
		}
		c.endLine()
		key = string(c.word())
	}
	c.require(same, "the certificate is for another matrix")
	c.require(key == "claim", "expected \"claim\"")
	statement.Claim = Claim(c.word())
	c.require(predicates[statement.Claim] != "", "unknown claim")
	return statement
}

func (c *checker) adopt(a *matrix.Sym) {
	c.a = a.Reduced().Over(nil)
	c.fit(a.Order(), a.Bits(), a.Bytes())
}

// body checks the claim, and reads up to the word "end".
func (c *checker) body(claim Claim) {
	a := c.a
	switch claim {
	case InN, OutsideN:
		c.require(a.Nonnegative() == (claim == InN), "the signs of the matrix say otherwise")
	case InPSD:
		c.require(tableau.Definiteness(a) != tableau.Fails, "the matrix is not semidefinite")
	case InH:
		c.require(tableau.Definiteness(a.WithoutPositive()) != tableau.Fails, "S(A) is not semidefinite")
	case OutsidePSD:
		c.witness(a, -1, false)
	case OutsideH:
		c.witness(a.WithoutPositive(), -1, false)
	case NotCopositive:
		c.witness(a, -1, true)
	case InSPN:
		c.endLine()
		c.expect("cover")
		c.cover(tableau.Root(a, matrix.All(a.Order())), tableau.Weak)
	case OutsideSPN:
		c.separator()
	case CopositiveWithZero:
		c.witness(a, 0, true)
		c.tree(a, tableau.Weak)
		return
	case Copositive:
		c.tree(a, tableau.Weak)
		return
	case StrictlyCopositive:
		c.tree(a, tableau.Strict)
		return
	}
	c.endLine()
	c.expect("end")
}

// witness reads a vector x and checks the sign of xᵀMx.
func (c *checker) witness(m *matrix.Sym, sign int, nonnegative bool) {
	c.endLine()
	x := c.vector(m.Order())
	if c.require(!nonnegative || x.InOrthant(), "the vector is zero or has a negative entry") {
		c.require(m.Value(x).Sign() == sign, "x'Ax does not have the sign that the claim needs")
	}
}

// separator reads a doubly nonnegative X and checks that ⟨A, X⟩ < 0.
func (c *checker) separator() {
	c.endLine()
	c.expect("matrix")
	x := c.triangle(c.a.Order(), 0, nil)
	c.require(x.Nonnegative(), "the separating matrix has a negative entry")
	if c.require(c.a.Inner(x).Sign() < 0, "the inner product with the separating matrix is not negative") {
		c.require(tableau.Definiteness(x) != tableau.Fails, "the separating matrix is not semidefinite")
	}
}
