package record

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
)

// formulaVersion is the first that has polynomials and enclosures.
const formulaVersion = 4

// Sides branches into x_i ≥ 0 and then x_i ≤ 0.
func (l *Log) Sides(i int) { l.line("sides", i) }

// Star branches into the pieces that have v as a corner.
func (l *Log) Star(v matrix.Vector) {
	if l != nil {
		l.word("star", strings.Join(rational.Strings(v), " "))
	}
}

// Times multiplies a polynomial by the sum of the powers k of its variables.
func (l *Log) Times(k int) { l.word("times", strconv.Itoa(k)) }

// Grams takes weighted squares from a multiple of a polynomial.
func (l *Log) Grams(den *big.Int, grams []polynomial.Gram) {
	if l == nil {
		return
	}
	l.text = fmt.Appendf(l.text, "gram %v %d\n", den, len(grams))
	for _, g := range grams {
		l.text = strconv.AppendInt(l.text, int64(len(g.Basis)), 10)
		l.monomial(g.Factor)
		for _, b := range g.Basis {
			separator := byte('\n')
			for _, m := range b.Monomials() {
				l.text = b.Terms[m].Append(append(l.text, separator), 10)
				l.monomial(m)
				separator = ' '
			}
		}
		l.text = append(l.text, '\n')
		l.triangle(g.G, 0)
	}
}

func (l *Log) monomial(m polynomial.Monomial) {
	separator := byte(' ')
	for _, i := range m {
		l.text = strconv.AppendInt(append(l.text, separator), int64(i+1), 10)
		separator = '*'
	}
	if m == "" {
		l.text = append(l.text, " -"...)
	}
}

// InPowers passes from a polynomial to its matrix in the powers k of the variables.
func (l *Log) InPowers(k int, a *matrix.Sym) {
	if l != nil {
		l.text = fmt.Appendf(l.text, "orthant %d %v\n", k, a.Den())
		l.triangle(a, 0)
	}
}

// enclosure writes the subject of a certificate as `copos convert` would.
func (l *Log) enclosure(c *Certificate) {
	var text strings.Builder
	if c.Polynomial != nil {
		text.WriteString(c.Polynomial.Text() + "\n")
	} else {
		_ = c.Matrix.WriteText(&text) // A builder never fails.
	}
	l.word("enclosure", strconv.Itoa(strings.Count(text.String(), "\n")))
	l.text = append(l.text, text.String()...)
}
