package format

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// parse reads the number s at an offset of the text, or returns a word.
func (g *grid) parse(s string, offset int) cell {
	c, ok := g.parseShort(s)
	if !ok {
		if c = g.parseLong(s); c.kind == word {
			c.mantissa = uint64(len(s))
		}
	}
	c.offset = uint32(offset)
	return c
}

// parseShort reads the common spellings of numbers that fit a cell.
func (g *grid) parseShort(s string) (c cell, ok bool) {
	k, digits, exp := 0, 0, 0
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		if k++; s[0] == '-' {
			c.flags = negative
		}
	}
	for ; k < len(s); k++ {
		if d := s[k] - '0'; d <= 9 && c.mantissa < 1e18 {
			c.mantissa, digits, exp = 10*c.mantissa+uint64(d), digits+1, exp-int(c.flags&inexact)/inexact
		} else if s[k] == '.' && c.flags&inexact == 0 {
			c.flags |= inexact
		} else {
			break
		}
	}
	if digits == 0 || digits > maxDigits {
		return c, false
	}
	switch {
	case k == len(s) && exp == 0:
		c.flags &^= inexact // NumPy prints whole floats as "1."
	case k == len(s):
	case s[k] == '/' && c.flags&inexact == 0:
		den, err := strconv.ParseUint(s[k+1:], 10, 64)
		if err != nil || den == 0 {
			return c, false
		}
		c.kind, exp = fraction, g.denominator(den)
	case s[k]|0x20 == 'e' || s[k]|0x20 == 'd':
		shift, err := strconv.ParseInt(s[k+1:], 10, 16)
		if err != nil {
			return c, false
		}
		c.flags, exp = c.flags|inexact, exp+int(shift)
	default:
		return c, false
	}
	c.exp = int16(exp)
	return c, exp == int(c.exp)
}

// denominator returns the place of den in the grid's list. A place too high for
// a cell means that the list is full.
func (g *grid) denominator(den uint64) int {
	place, known := g.places[den]
	if !known {
		if place = len(g.denominators); place <= math.MaxInt16 {
			if g.places == nil {
				g.places = map[uint64]int{}
			}
			g.places[den], g.denominators = place, append(g.denominators, den)
		}
	}
	return place
}

// spellings rewrites the other ways to write a number as a decimal or as p/q.
var spellings = sync.OnceValue(func() []spelling {
	const sign = `^([-+]?)\s*`
	var list []spelling
	for _, s := range [][2]string{
		{sign + `\\[dt]?frac\s*(?:\{([^{}]+)\}|(\d))\s*(?:\{([^{}]+)\}|(\d))$`, "$1$2$3/$4$5"},
		{sign + `(?:[a-z]+\.)?(?:Fraction|Rational)\(([^,()]+),\s*([^,()]+)\)$`, "$1$2/$3"},
		{sign + `(?:np|numpy)\.(?:float|u?int)\d*\(([^()]+)\)$`, "$1$2"},
		{`^(.*[\d.])\s*(?:\\times|\\cdot|[×*])\s*10\^\{?([-+]?\d+)\}?$`, "${1}e$2"}, // LaTeX
		{"^([-+]?[\\d.]+)`[\\d.]*(\\*\\^.*)?$", "$1$2"},                             // Mathematica's precision
		{`^(.*[\d.])(?:\*\^|f)([-+]?\d+)$`, "${1}e$2"},                              // Mathematica, Julia's Float32
		{`^([-+]?\d+)\s*//?\s*(\d+)$`, "$1/$2"},                                     // Julia
		{`^([-+]?\d+)L$`, "$1"},                                                     // R
		{`^([-+])\s+([\d.])`, "$1$2"},
	} {
		list = append(list, spelling{regexp.MustCompile(s[0]), s[1]})
	}
	return list
})

type spelling struct {
	pattern     *regexp.Regexp
	replacement string
}

func (g *grid) parseLong(s string) cell {
	n, flags, err := parsePlain(s)
	if errors.Is(err, errNotNumber) && strings.ContainsAny(s, "0123456789") {
		for _, rule := range spellings() {
			s = rule.pattern.ReplaceAllString(s, rule.replacement)
		}
		if c, ok := g.parseShort(s); ok {
			return c
		}
		n, flags, err = parsePlain(s)
	}
	if err != nil || g.longBytes > maxMemory/4 {
		return cell{kind: word}
	}
	return g.keep(n(), flags)
}

var errNotNumber = errors.New("is not a number")

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func cutSign(s string) (sign, rest string) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[:1], s[1:]
	}
	return "", s
}

// parsePlain checks a decimal or a fraction of any length, and returns a
// function that computes it.
func parsePlain(s string) (func() longNumber, uint8, error) {
	sign, s := cutSign(s)
	num, den, isFraction := strings.Cut(s, "/")
	flags, exp, exponent := uint8(0), 0, "0"
	if !isFraction {
		if k := strings.IndexAny(num, "eEdD"); k >= 0 {
			num, exponent, flags = num[:k], num[k+1:], inexact
		}
		whole, part, _ := strings.Cut(num, ".")
		if num, den, exp = whole+part, "1", -len(part); part != "" {
			flags = inexact
		}
	}
	_, size := cutSign(exponent)
	shift, err := strconv.ParseInt(exponent, 10, 32)
	switch {
	case !isDigits(num) || !isDigits(den) || !isDigits(size):
		return nil, 0, errNotNumber
	case max(len(num), len(den)) > maxDigits:
		return nil, 0, fmt.Errorf("has more digits than the limit of %d", maxDigits)
	case err != nil || max(shift, -shift) > maxExponent:
		return nil, 0, fmt.Errorf("has an exponent beyond the limit of %d", maxExponent)
	case strings.Trim(den, "0") == "":
		return nil, 0, errors.New("has a zero denominator")
	}
	return func() longNumber {
		p, _ := new(big.Int).SetString(sign+num, 10)
		v := new(big.Rat).SetInt(p)
		if exp += int(shift); isFraction {
			q, _ := new(big.Int).SetString(den, 10)
			v.SetFrac(p, q)
		} else if exp != 0 {
			v.Mul(v, power(10, exp))
		}
		return longNumber{v, exp, len(strings.TrimLeft(num, "0"))}
	}, flags, nil
}

// ParseNumber reads an integer, a decimal or a fraction exactly.
func ParseNumber(s string) (*big.Rat, error) {
	n, _, err := parsePlain(s)
	if err != nil {
		return nil, fmt.Errorf("%s %w", quote(s), err)
	}
	return n().value, nil
}

func isNonFinite(s string) bool {
	_, s = cutSign(strings.ToLower(s))
	return slices.Contains([]string{"nan", "inf", "infinity", "na", "n/a", "#n/a", "null", "none", "∞", "\\infty", "#div/0!"}, s)
}

func isElision(s string) bool {
	return slices.Contains([]string{"...", "..", "…", "⋮", "⋱", "⋯", "\\dots", "\\cdots", "\\ldots", "\\vdots", "\\ddots"}, s)
}

func (g *grid) source(c cell) string { return g.text[c.offset:][:c.mantissa] }

// notNumber says why a cell is no number.
func (g *grid) notNumber(c cell) error {
	if c.kind == blank {
		return g.fail(int(c.offset), "a cell is empty")
	}
	s := g.source(c)
	_, _, err := parsePlain(s)
	cause := quote(s) + " is not a number"
	switch {
	case g.longBytes > maxMemory/4:
		cause = errMemory.Error()
	case isElision(s):
		cause = quote(s) + " stands for entries that were left out: print the whole matrix, or save it to a file (numpy.savetxt, writematrix, writedlm)"
	case isNonFinite(s):
		cause = quote(s) + " is not a finite number"
	case s == "*":
		cause = "\"*\" hides an entry: print the matrix with format long"
	case err != nil:
		cause = quote(s) + " " + err.Error()
	}
	return g.fail(int(c.offset), cause)
}
