package check

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/tableau"
)

// ErrNotCertificate is returned for a file that does not start as a certificate.
var ErrNotCertificate = errors.New("not a copos certificate: it does not start with \"" + Magic + "\"")

// Verify checks the certificate read from r, plain or gzipped, against a. The
// error is an *InvalidError if r is a certificate that does not hold, and a
// *LimitError if the checker gave up.
func Verify(a *matrix.Sym, r io.Reader) (Statement, error) {
	f, err := Open(r)
	if err != nil {
		return Statement{}, err
	}
	return f.Check(a)
}

// A File is a certificate whose first line has been read. It can be checked once.
type File struct{ *scanner }

// Open starts to read a certificate, plain or gzipped.
func Open(r io.Reader) (*File, error) {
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
	s := &scanner{r: in, line: 1, memory: memory{base: baseRoom, longest: baseWord}}
	if string(s.word()) != Magic {
		return nil, ErrNotCertificate
	}
	s.version = s.bounded(s.word(), 1, math.MaxInt32, "the version")
	if s.version > Version {
		return nil, fmt.Errorf("the certificate has format version %d, and this copos reads up to %d: upgrade copos", s.version, Version)
	}
	s.endLine()
	return &File{s}, nil
}

// Check checks the certificate against a, with the errors of Verify.
func (f *File) Check(a *matrix.Sym) (Statement, error) {
	c := &checker{scanner: f.scanner}
	statement := c.header(a)
	if c.err == nil && statement.Claim == Zeros {
		statement.Zeros = c.zeros()
	} else if c.err == nil {
		c.body(statement.Claim)
	}
	statement.Vector = c.x
	return statement, c.finish()
}

// finish checks that nothing follows the last "end", and returns the outcome.
func (c *checker) finish() error {
	if c.err == nil {
		c.endLine()
		_, err := c.r.ReadByte()
		c.require(errors.Is(err, io.EOF), "the file is damaged, or goes on after \"end\"")
	}
	return c.err
}

type checker struct {
	*scanner
	a *matrix.Sym // the matrix of the claim
	// census is nil unless the claim is zeros.
	census *census
	// x is the vector of the claim, once it is read.
	x matrix.Vector
	// cone is the one that the claim must be about, or nil for the orthant.
	cone *polyhedral.Polyhedron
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
		origin := &Origin{Scale: c.rational(), Shift: c.rational()}
		if c.more() && c.needsVersion(2) {
			origin.Diagonal = c.rational()
		}
		c.require(origin.Scale.Sign() != 0, "the scale of the origin is zero, so the claim says nothing of the matrix")
		added := len(fmt.Sprint(origin.Scale, origin.Shift, origin.Diagonal))
		c.endLine()
		key = string(c.word())
		if key == "linear" && c.needsVersion(2) {
			origin.Linear = c.linear(a.Order(), &added)
			key = string(c.word())
		}
		bytes := added / 2 * matrix.Packed(a.Order(), 0)
		switch {
		case !same && c.fits(bytes):
			a = origin.Apply(a)
			c.adopt(a)
			statement.Origin, same = origin, digest == a.Digest()
		case c.err == nil && bytes <= c.room && origin.Apply(a).Minus(a).Bits() == 0:
			statement.Neutral = origin
		}
	}
	c.require(same, "the certificate is for another matrix")
	if key == "cone" && c.needsVersion(3) {
		c.require(c.cone != nil, "the certificate is for a polyhedral cone, and none is given")
		c.require(c.cone != nil && string(c.word()) == polyhedral.Digest(c.cone.Text()), "the certificate is for another cone")
		c.endLine()
		key = string(c.word())
	} else {
		c.require(c.cone == nil, "the certificate is for the orthant, and another cone is given")
	}
	c.require(key == "claim", "expected \"claim\"")
	statement.Claim = Claim(c.word())
	c.require(predicates[statement.Claim] != "" && !statement.Claim.AboutProgram(), "unknown claim")
	c.needsVersion(statement.Claim.Version())
	return statement
}

// linear reads the line of a linear term, and adds to digits what it adds to an entry.
func (c *checker) linear(order int, digits *int) []*big.Rat {
	const bitsPerDigit = 3
	term, den, longest := make([]*big.Rat, order), big.NewInt(1), 0
	for i := range term {
		term[i] = c.rational()
		matrix.LCM(den, term[i].Denom())
		longest = max(longest, term[i].Num().BitLen())
		c.fits((den.BitLen() + longest) / 8 * order)
	}
	*digits += (den.BitLen() + longest) / bitsPerDigit
	c.endLine()
	return term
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
		x := c.separator()
		if c.require(x.Nonnegative(), "the separating matrix has a negative entry") && c.separates(x) {
			c.require(tableau.Definiteness(x) != tableau.Fails, "the separating matrix is not semidefinite")
		}
	case InDNN:
		c.require(a.Nonnegative() && tableau.Definiteness(a) != tableau.Fails, "the matrix has a negative entry, or is not semidefinite")
	case InCP:
		if sum := c.terms(a.Order()); c.err == nil {
			c.require(sum.Minus(a).Bits() == 0, "the terms do not add up to the matrix")
		}
	case OutsideCP:
		if x := c.separator(); c.separates(x) {
			c.copositive(x)
		}
		return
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
	c.x = x
	if c.require(!nonnegative || x.InOrthant(), "the vector is zero or has a negative entry") {
		c.require(m.Value(x).Sign() == sign, "x'Ax does not have the sign that the claim needs")
	}
}

// separator reads a matrix X.
func (c *checker) separator() *matrix.Sym {
	c.endLine()
	c.expect("matrix")
	return c.triangle(c.a.Order(), 0, nil)
}

func (c *checker) separates(x *matrix.Sym) bool {
	return c.err == nil && c.require(c.a.Inner(x).Sign() < 0, "the inner product with the separating matrix is not negative")
}

// copositive checks a tree for a matrix other than that of the claim.
func (c *checker) copositive(x *matrix.Sym) {
	m := x.Reduced().Over(nil)
	c.widen(m.Order(), m.Bits())
	c.tree(m, tableau.Weak)
}

// term reads a term w·xxᵀ with w, x ≥ 0, to the end of the line. It also returns the bits of its longest entry.
func (c *checker) term(order int) (t matrix.Term, longest int) {
	weight := c.rational()
	c.require(weight.Sign() >= 0, "a weight is negative")
	t, longest = c.entries(order)
	t.Weight = weight
	return t, longest
}

// entries is term without the weight.
func (c *checker) entries(order int) (t matrix.Term, longest int) {
	for used := 0; c.more(); {
		i, v := c.index(order), c.integer(new(big.Int), &used)
		c.require(len(t.Index) == 0 || i > t.Index[len(t.Index)-1], "the indices of a term do not increase")
		c.require(v.Sign() >= 0, "a vector has a negative entry")
		t.Index, t.Values, longest = append(t.Index, i), append(t.Values, v), max(longest, v.BitLen())
	}
	return t, longest
}

// terms reads a sum of terms w·xxᵀ with w, x ≥ 0, of the given order.
func (c *checker) terms(order int) *matrix.Sym {
	c.endLine()
	c.expect("terms")
	count := c.bounded(c.word(), 0, math.MaxInt32, "the number of terms")
	if !c.fits(integerBytes * matrix.Packed(order, 0)) {
		return nil
	}
	sum := matrix.NewSum(order)
	for k := 0; k < count && c.err == nil; k++ {
		c.endLine()
		t, longest := c.term(order)
		if c.fits((sum.DenBits() + t.Weight.Num().BitLen() + t.Weight.Denom().BitLen() + 2*longest) / 8 * matrix.Packed(order, 0)) {
			sum.Add(t)
		}
	}
	return sum.Matrix()
}
