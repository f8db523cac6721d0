package polynomial

import (
	"cmp"
	"strings"
	"unicode/utf8"
)

// MaxVariables keeps the number of each variable a valid rune.
const MaxVariables = 50_000

// A Monomial lists its variables as runes, in increasing order and each as often as its exponent says. The empty one is 1.
type Monomial string

// Power returns x_i^k.
func Power(i, k int) Monomial { return Monomial(strings.Repeat(string(rune(i)), k)) }

// Degree returns the sum of the exponents.
func (m Monomial) Degree() int { return utf8.RuneCountInString(string(m)) }

// Powers yields each variable with its exponent.
func (m Monomial) Powers(yield func(variable, exponent int) bool) {
	for len(m) > 0 {
		r, size := utf8.DecodeRuneInString(string(m))
		end := size
		for strings.HasPrefix(string(m[end:]), string(m[:size])) {
			end += size
		}
		if !yield(int(r), end/size) {
			return
		}
		m = m[end:]
	}
}

// Times returns the product.
func (m Monomial) Times(n Monomial) Monomial {
	if m == "" || n == "" {
		return m + n
	}
	var product strings.Builder
	product.Grow(len(m) + len(n))
	for m != "" && n != "" {
		// UTF-8 keeps the order of runes.
		if n < m {
			m, n = n, m
		}
		_, size := utf8.DecodeRuneInString(string(m))
		product.WriteString(string(m[:size]))
		m = m[size:]
	}
	product.WriteString(string(m))
	product.WriteString(string(n))
	return Monomial(product.String())
}

// Without returns m less the variable i, and the exponent that it had.
func (m Monomial) Without(i int) (Monomial, int) {
	own := string(rune(i))
	return Monomial(strings.ReplaceAll(string(m), own, "")), strings.Count(string(m), own)
}

// Compare orders monomials by falling degree, and then as a dictionary does.
func Compare(m, n Monomial) int { return cmp.Or(n.Degree()-m.Degree(), cmp.Compare(m, n)) }
