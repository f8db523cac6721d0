package check

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"strings"

	"copos/internal/trusted/matrix"
)

// InvalidError says why a certificate proves nothing.
type InvalidError struct {
	Line   int
	Reason string
}

func (e *InvalidError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Reason) }

// A scanner reads a certificate word by word. After its first error it returns
// empty words and zeros, so that callers need to look at err only before they act.
type scanner struct {
	r       *bufio.Reader
	version int
	line    int
	buf     []byte
	err     error
	memory
}

// fail records the first reason for which the certificate is invalid.
func (s *scanner) fail(reason string) {
	if s.err == nil {
		s.err = &InvalidError{s.line, reason}
	}
}

// require fails unless ok, and reports whether all is still well.
func (s *scanner) require(ok bool, reason string) bool {
	if !ok {
		s.fail(reason)
	}
	return s.err == nil
}

// needsVersion fails unless the certificate has at least that format version.
func (s *scanner) needsVersion(version int) bool {
	return s.require(s.version >= version, "this needs a later format version than the certificate has")
}

// more reports whether the current line has another word.
func (s *scanner) more() bool {
	for s.err == nil {
		c, err := s.r.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			s.fail("the file is cut short")
		case err != nil:
			s.fail("the file is damaged or cut short: " + err.Error())
		case c != ' ' && c != '\r':
			_ = s.r.UnreadByte() // It cannot fail after a ReadByte.
			return c != '\n'
		}
	}
	return false
}

// endLine passes the end of the current line.
func (s *scanner) endLine() {
	if s.require(!s.more(), "unexpected text at the end of the line") {
		_, _ = s.r.Discard(1) // more has seen the newline.
		s.line++
	}
}

// word returns the next word of the line, valid until the next call.
func (s *scanner) word() []byte {
	s.buf = s.buf[:0]
	s.require(s.more(), "the line is incomplete")
	for s.within(len(s.buf) <= s.longest, "the length of a word") {
		c, err := s.r.ReadByte()
		if err != nil || c == ' ' || c == '\r' || c == '\n' {
			if err == nil {
				_ = s.r.UnreadByte() // It cannot fail after a ReadByte.
			}
			return s.buf
		}
		s.buf = append(s.buf, c)
	}
	return nil
}

func (s *scanner) expect(word string) {
	if string(s.word()) != word {
		s.fail("expected " + strconv.Quote(word))
	}
}

// decimal returns the value of a word that is an optional minus and digits, if
// it has at most 18 of them.
func (s *scanner) decimal(word []byte) (v int64, fits bool) {
	digits, sign := word, int64(1)
	if len(word) > 0 && word[0] == '-' {
		digits, sign = word[1:], -1
	}
	ok := len(digits) > 0
	for _, c := range digits {
		v, ok = 10*v+int64(c-'0'), ok && c >= '0' && c <= '9'
	}
	if !s.require(ok, "expected an integer") {
		return 0, true
	}
	return sign * v, len(digits) <= 18
}

// bounded parses an integer in [low, high]. After an error it returns low.
func (s *scanner) bounded(word []byte, low, high int, what string) int {
	v, fits := s.decimal(word)
	if !fits || v < int64(low) || v > int64(high) {
		s.fail(what + " is out of range")
	}
	if s.err != nil {
		return low
	}
	return int(v)
}

// index reads an index of a matrix of the given order, and returns it from 0.
func (s *scanner) index(order int) int { return s.bounded(s.word(), 1, order, "an index") - 1 }

func (s *scanner) parse(word []byte, z *big.Int) *big.Int {
	if v, fits := s.decimal(word); fits {
		return z.SetInt64(v)
	}
	z.SetString(string(word), 10)
	return z
}

// fraction reads a numerator and a positive denominator.
func (s *scanner) fraction() (p, q *big.Int) {
	num, den, found := strings.Cut(string(s.word()), "/")
	p, q = s.parse([]byte(num), new(big.Int)), big.NewInt(1)
	if found && !s.require(s.parse([]byte(den), q).Sign() > 0, "a denominator is not positive") {
		return new(big.Int), big.NewInt(1)
	}
	return p, q
}

func (s *scanner) rational() *big.Rat { return new(big.Rat).SetFrac(s.fraction()) }

// integer reads an integer into z, and adds its length to used.
func (s *scanner) integer(z *big.Int, used *int) *big.Int {
	word := s.word()
	*used += len(word)
	if !s.fits(*used) {
		return z.SetInt64(0)
	}
	return s.parse(word, z)
}

// exponent reads an exponent of a cover.
func (s *scanner) exponent() int {
	v, fits := s.decimal(s.word())
	if !s.within(fits && max(v, -v) <= int64(s.scale), "an exponent") {
		return 0
	}
	return int(v)
}

func (s *scanner) vector(order int) matrix.Vector {
	s.expect("vector")
	x, used := matrix.NewVector(order), 0
	for _, v := range x {
		s.integer(v, &used)
	}
	return x
}

// triangle reads the lines of a lower triangle, less skip diagonals of zeros.
// It starts at the end of the line before, and stops at the end of its last.
func (s *scanner) triangle(order, skip int, den *big.Int) *matrix.Sym {
	used := 0
	return matrix.FromInts(order, den, func(i, j int, z *big.Int) *big.Int {
		if j > i-skip || s.err != nil {
			return z.SetInt64(0)
		}
		if j == 0 {
			s.endLine()
		}
		return s.integer(z, &used)
	})
}
