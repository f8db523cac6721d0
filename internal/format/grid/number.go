package grid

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

// Parse reads the number s at an offset of the text, or returns a word.
func (g *Grid) Parse(s string, offset int) Cell {
	c, ok := g.ParseShort(s)
	if !ok {
		c = g.parseLong(s)
		if c.Kind == Word {
			c.Mantissa = uint64(len(s))
		}
	}
	c.Offset = uint32(offset)
	return c
}

// ParseShort reads the common spellings of numbers that fit a cell.
func (g *Grid) ParseShort(s string) (c Cell, ok bool) {
	k, digits, exp := 0, 0, 0
	if len(s) > 0 && (s[0] == '-' || s[0] == '+') {
		k++
		if s[0] == '-' {
			c.Flags = Negative
		}
	}
	for ; k < len(s); k++ {
		if d := s[k] - '0'; d <= 9 && c.Mantissa < 1e18 {
			c.Mantissa, digits, exp = 10*c.Mantissa+uint64(d), digits+1, exp-int(c.Flags&Inexact)/Inexact
		} else if s[k] == '.' && c.Flags&Inexact == 0 {
			c.Flags |= Inexact
		} else {
			break
		}
	}
	if digits == 0 || digits > maxDigits {
		return c, false
	}
	switch {
	case k == len(s) && exp == 0:
		c.Flags &^= Inexact // NumPy prints whole floats as "1."
	case k == len(s):
	case s[k] == '/' && c.Flags&Inexact == 0:
		den, err := strconv.ParseUint(s[k+1:], 10, 64)
		if err != nil || den == 0 {
			return c, false
		}
		c.Kind, exp = Fraction, g.denominator(den)
	case s[k]|0x20 == 'e' || s[k]|0x20 == 'd':
		shift, err := strconv.ParseInt(s[k+1:], 10, 16)
		if err != nil {
			return c, false
		}
		c.Flags, exp = c.Flags|Inexact, exp+int(shift)
	default:
		return c, false
	}
	c.Exp = int16(exp)
	return c, exp == int(c.Exp)
}

// denominator returns the place of den in the grid's list. A place too high for
// a cell means that the list is full.
func (g *Grid) denominator(den uint64) int {
	const few = 16 // which are found faster without a map
	if place := slices.Index(g.denominators[:min(len(g.denominators), few)], den); place >= 0 {
		return place
	} else if place, known := g.places[den]; known {
		return place
	}
	place := len(g.denominators)
	switch {
	case place > math.MaxInt16:
		return place
	case place == 0:
		g.denominators = make([]uint64, 0, few)
	case place == few:
		g.places = map[uint64]int{den: place}
	case place > few:
		g.places[den] = place
	}
	g.denominators = append(g.denominators, den)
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

func (g *Grid) parseLong(s string) Cell {
	n, flags, err := ParsePlain(s)
	if errors.Is(err, ErrNotNumber) && strings.ContainsAny(s, "0123456789") {
		for _, rule := range spellings() {
			s = rule.pattern.ReplaceAllString(s, rule.replacement)
		}
		if c, ok := g.ParseShort(s); ok {
			return c
		}
		n, flags, err = ParsePlain(s)
	}
	if err != nil || g.Full() {
		return Cell{Kind: Word}
	}
	return g.keep(n(), flags)
}

// ErrNotNumber is the error of text that does not have the form of a number.
var ErrNotNumber = errors.New("is not a number")

// IsDigits reports whether s is one or more digits.
func IsDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func cutSign(s string) (sign, rest string) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[:1], s[1:]
	}
	return "", s
}

// ParsePlain checks a decimal or a fraction of any length, and returns a
// function that computes it.
func ParsePlain(s string) (func() LongNumber, uint8, error) {
	sign, s := cutSign(s)
	num, den, isFraction := strings.Cut(s, "/")
	flags, exp, exponent := uint8(0), 0, "0"
	if !isFraction {
		if k := strings.IndexAny(num, "eEdD"); k >= 0 {
			num, exponent, flags = num[:k], num[k+1:], Inexact
		}
		whole, part, _ := strings.Cut(num, ".")
		num, den, exp = whole+part, "1", -len(part)
		if part != "" {
			flags = Inexact
		}
	}
	_, size := cutSign(exponent)
	shift, err := strconv.ParseInt(exponent, 10, 32)
	switch {
	case !IsDigits(num) || !IsDigits(den) || !IsDigits(size):
		return nil, 0, ErrNotNumber
	case max(len(num), len(den)) > maxDigits:
		return nil, 0, errDigits
	case err != nil || max(shift, -shift) > maxExponent:
		return nil, 0, fmt.Errorf("has an exponent beyond the limit of %d", maxExponent)
	case strings.Trim(den, "0") == "":
		return nil, 0, errors.New("has a zero denominator")
	}
	return func() LongNumber {
		p, _ := new(big.Int).SetString(sign+num, 10)
		v := new(big.Rat).SetInt(p)
		exp += int(shift)
		if isFraction {
			q, _ := new(big.Int).SetString(den, 10)
			v.SetFrac(p, q)
		}
		return LongNumber{v, exp, len(strings.TrimLeft(num, "0"))}
	}, flags, nil
}

// ParseNumber reads an integer, a decimal or a fraction exactly.
func ParseNumber(s string) (*big.Rat, error) {
	n, _, err := ParsePlain(s)
	if err != nil {
		return nil, fmt.Errorf("%s %w", Quote(s), err)
	}
	return n().value(), nil
}

// CheckDigits refuses a text with a run of digits beyond the limit, before any reader spends time on it.
func (g *Grid) CheckDigits() error {
	const digits = "0123456789"
	for at := maxDigits; at < len(g.Text); at += maxDigits {
		start := len(strings.TrimRight(g.Text[:at], digits))
		if end := start + maxDigits + 1; end <= len(g.Text) && IsDigits(g.Text[start:end]) {
			return g.Fail(start, Quote(g.Text[start:end])+" "+errDigits.Error())
		}
	}
	return nil
}

var errDigits = fmt.Errorf("has more digits than the limit of %d", maxDigits)
