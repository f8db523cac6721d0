package check

import (
	"math"
	"math/big"
	"slices"
	"strings"

	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
	"copos/internal/trusted/tableau"
)

const (
	// termBytes bounds those of a term, apart from its digits.
	termBytes = 128
	// mostDegree bounds that of a node, and of each monomial in a step.
	mostDegree = 1000
)

// Enclosure reads the lines of a rational matrix or polynomial that stands in for an irrational one, or returns "" if there are none.
// The rest of the certificate is about that.
func (f *File) Enclosure() (string, error) {
	if !f.startsWith("enclosure ") {
		return "", nil
	}
	f.needsVersion(4)
	f.expect("enclosure")
	var text strings.Builder
	for lines := f.bounded(f.word(), 1, math.MaxInt32, "the number of lines"); lines > 0 && f.err == nil; lines-- {
		f.endLine()
		for f.more() && f.within(text.Len() < f.base, "memory") {
			text.Write(append(f.word(), ' '))
		}
		text.WriteByte('\n')
	}
	f.endLine()
	return text.String(), f.err
}

// AboutPolynomial reports whether the certificate speaks of a polynomial.
func (f *File) AboutPolynomial() bool { return f.startsWith("polynomial ") }

// CheckPolynomial is Check for a claim about a polynomial.
func (f *File) CheckPolynomial(p *polynomial.Problem) (Statement, error) {
	c, root := &checker{scanner: f.scanner}, p.Root()
	c.fit(len(root.Free)*root.P.Degree(), root.P.Bits(), formBytes(root))
	c.needsVersion(4)
	c.require(string(c.word()) == "polynomial", "the certificate is not for a polynomial of this degree")
	c.require(string(c.word()) == p.Digest(), "the certificate is for another polynomial, other free variables or another order of the variables")
	for _, name := range p.Names {
		c.require(string(c.word()) == name, "the certificate has other names for the variables")
	}
	c.endLine()
	c.expect("claim")
	s := Statement{Claim: Claim(c.word())}
	c.require(p.P.Homogeneous() || s.Claim == Copositive || s.Claim == NotCopositive, "this claim needs a homogeneous polynomial")
	if c.err == nil && (s.Claim == NotCopositive || s.Claim == CopositiveWithZero) {
		c.endLine()
		s.Vector = c.vector(len(root.Free))
		if c.fits(root.P.Degree() * len(root.P.Terms) * slices.MaxFunc(s.Vector, (*big.Int).CmpAbs).BitLen() / 8) {
			value := p.Value(s.Vector)
			c.require(value != nil && len(s.Vector.Support()) > 0, "the vector is zero, or no point with the right signs")
			c.require(value != nil && value.Sign() == map[Claim]int{NotCopositive: -1}[s.Claim], "the value does not have the sign that the claim needs")
		}
	}
	switch s.Claim {
	case NotCopositive:
		c.endLine()
		c.expect("end")
	case Copositive, CopositiveWithZero:
		c.walk(obligation{higher: &root}, tableau.Weak)
	case StrictlyCopositive:
		c.walk(obligation{higher: &root}, tableau.Strict)
	default:
		c.fail("this claim is not one about a polynomial")
	}
	return s, c.finish()
}

func formBytes(f polynomial.Form) int {
	return len(f.P.Terms) * (termBytes + f.P.Degree() + f.P.Bits()/8)
}

func (t *treeChecker) pushForm(f polynomial.Form) {
	if t.within(f.P.Degree() <= mostDegree, "the degree") {
		t.widen(len(f.Free)*f.P.Degree(), f.P.Bits())
		t.push(obligation{higher: &f, held: formBytes(f)})
	}
}

func (t *treeChecker) polynomialStep(rule string) {
	f := *t.pop().higher
	switch rule {
	case "close":
		t.holds(f.Plain(), t.need, "close")
	case "sides":
		if i := t.index(len(f.Free)); t.require(f.Free[i], "the variable is not free") {
			t.pushForm(f.Side(i, true))
			t.pushForm(f.Side(i, false))
		}
	case "star":
		t.star(f)
	case "times":
		if powers := t.powers(f); powers != nil && t.fits(len(powers)*formBytes(f)) {
			t.pushForm(f.Raised(powers))
		}
	case "gram":
		t.grams(f)
	case "orthant":
		t.inPowers(f)
	default:
		t.fail("a node of a polynomial takes only close, sides, star, times, gram, orthant and later")
	}
}

func (t *treeChecker) star(f polynomial.Form) {
	v, used := matrix.NewVector(len(f.Free)), 0
	for _, entry := range v {
		t.integer(entry, &used)
	}
	t.require(f.Holds(v), "a variable is free, or the point is zero or has a negative entry")
	for _, i := range slices.Backward(v.Support()) {
		if t.err != nil {
			return
		}
		child, ok := f.Star(v, i, t.room/(termBytes+f.P.Bits()/8+f.P.Degree()*(used+1)))
		if t.within(ok, "memory") {
			t.pushForm(child)
		}
	}
}

// powers reads an exponent, and returns those powers of the variables.
func (t *treeChecker) powers(f polynomial.Form) []polynomial.Polynomial {
	powers := f.Powers(t.bounded(t.word(), 1, mostDegree, "the exponent"))
	if !t.require(powers != nil, "the power of a free variable is odd") {
		return nil
	}
	return powers
}

// positive reads an integer above zero.
func (s *scanner) positive() *big.Int {
	v := s.parse(s.word(), new(big.Int))
	s.require(v.Sign() > 0, "the denominator is not positive")
	return v
}

// monomial reads a word such as 1*1*3, which lists its variables in order, or "-" for none.
func (s *scanner) monomial(variables int) (m polynomial.Monomial) {
	word := string(s.word())
	for part := range strings.SplitSeq(word, "*") {
		if word == "-" || !s.within(len(m) < mostDegree, "the degree") {
			break
		}
		m = m.Times(polynomial.Power(s.bounded([]byte(part), 1, variables, "an index")-1, 1))
	}
	return m
}

func (t *treeChecker) grams(f polynomial.Form) {
	den := t.positive()
	if !t.fits(formBytes(f) + len(f.P.Terms)*den.BitLen()/8) {
		return
	}
	sum := f.Multiple(den)
	for blocks := t.bounded(t.word(), 0, math.MaxInt32, "the number of blocks"); blocks > 0 && t.err == nil; blocks-- {
		t.endLine()
		order := t.bounded(t.word(), 1, math.MaxInt16, "the order")
		g, terms, used := polynomial.Gram{Factor: t.monomial(len(f.Free))}, 0, 0
		for k := 0; k < order && t.fits(terms*termBytes+integerBytes*order*order); k++ {
			t.endLine()
			b := polynomial.Builder{}
			for ; t.more() && t.fits(terms*termBytes); terms++ {
				c := t.integer(new(big.Int), &used)
				b.Add(t.monomial(len(f.Free)), c, big.NewInt(1))
			}
			g.Basis = append(g.Basis, b.Over(big.NewInt(1)))
		}
		if t.err != nil {
			return
		}
		g.G = t.triangle(order, 0, nil)
		if t.fits((len(sum)+terms*terms/2)*(termBytes+g.G.Bits()/8)) && t.require(g.Holds(f.Free), "the factor can be negative, or the matrix is not semidefinite") {
			g.SubtractFrom(sum)
		}
	}
	if t.err == nil {
		t.pushForm(f.Rest(sum))
	}
}

// inPowers reads an exponent, a denominator and a matrix. The child is the root of that on the orthant.
func (t *treeChecker) inPowers(f polynomial.Form) {
	powers, den := t.powers(f), t.positive()
	if !t.fits(formBytes(f) + len(f.P.Terms)*den.BitLen()/8 + termBytes*len(powers)*len(powers)) {
		return
	}
	g, sum := polynomial.Gram{Basis: powers, G: t.triangle(len(powers), 0, nil)}, f.Multiple(den)
	g.SubtractFrom(sum)
	if t.holds(f.Rest(sum).Plain(), tableau.Weak, "orthant") {
		t.pushMatrix(g.G)
	}
}
