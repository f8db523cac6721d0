package formula

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"copos/internal/trusted/enclosure"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polynomial"
)

// A Formula is the subject of a text: a square of Entries, or else a polynomial.
type Formula struct {
	*Algebra
	Entries    [][]Expansion
	Polynomial Expansion
	// Variables are those of the polynomial, or nil for all names. Given says that some parameter has had its value.
	Variables []string
	Given     bool
	// Symmetrize allows entries that differ from their mirrors.
	Symmetrize bool
	// Locate gives an error its place in the text, where the subject has the offset Start.
	Start  int
	Locate func(offset int, cause error) error
}

// A Value is the text that a parameter stands for.
type Value struct{ Name, Text string }

// Key returns a name without what only typesets it, so that \lambda_{1} is lambda_1, and x(1) is x[1].
func Key(name string) string {
	if !strings.ContainsAny(name, `\{([ `) {
		return name
	}
	for before, after, found := strings.Cut(name, `\[`); found; before, after, found = strings.Cut(name, `\[`) {
		name = before + strings.Replace(after, "]", "", 1)
	}
	return strings.NewReplacer(`\`, "", "{", "", "}", "", " ", "", "[[", "[", "]]", "]", "(", "[", ")", "]").Replace(name)
}

// compareNames orders names as a dictionary does, but for runs of digits, which go by their values.
func compareNames(a, b string) int {
	padded := func(s string) string {
		var text strings.Builder
		for s != "" {
			digits := len(s) - len(strings.TrimLeft(s, "0123456789"))
			text.WriteString(strings.Repeat("0", min(digits, 1)*max(9-digits, 0)) + s[:max(digits, 1)])
			s = s[max(digits, 1):]
		}
		return text.String()
	}
	return cmp.Or(cmp.Compare(padded(a), padded(b)), cmp.Compare(a, b))
}

// Names returns those that have no value, in order.
func (f *Formula) Names() (names []string) {
	for _, t := range f.atoms {
		if t.Function == name {
			names = append(names, t.name)
		}
	}
	slices.SortFunc(names, compareNames)
	return names
}

// Same reports whether two readings of a text agree.
func (f *Formula) Same(g *Formula) bool {
	sameAtom := func(s, t atom) bool {
		return s.Function == t.Function && s.name == t.name && equal(s.argument, t.argument)
	}
	sameRow := func(r, s []Expansion) bool { return slices.EqualFunc(r, s, equal) }
	return slices.EqualFunc(f.atoms, g.atoms, sameAtom) && slices.EqualFunc(f.Entries, g.Entries, sameRow) && equal(f.Polynomial, g.Polynomial)
}

func equal(p, q Expansion) bool {
	return maps.EqualFunc(p.Terms, q.Terms, func(c, d *big.Int) bool { return c.Cmp(d) == 0 }) && (len(p.Terms) == 0 || p.Den.Cmp(q.Den) == 0)
}

// A Template is a formula whose names have their roles. For a matrix A it is xᵀAx.
type Template struct {
	// Names are the variables of a polynomial, and nil for a matrix. Order counts them, or the rows.
	Names []string
	Order int

	formula *Formula
	// columns holds for each atom the place of its value in a row, or −1.
	columns []int
	// arguments are those of the atoms, and skews the differences of mirrored entries, at the monomials of those.
	form, skews sum
	arguments   []sum
}

// A sum is terms over a denominator.
type sum struct {
	terms []enclosure.Term
	den   *big.Int
}

// newSum splits the monomials of each part into the variables, which places gives for their atoms, and the rest. It multiplies each part by its monomial.
func newSum(parts []Expansion, monomials []polynomial.Monomial, places []int) sum {
	s := sum{den: big.NewInt(1)}
	for _, p := range parts {
		matrix.LCM(s.den, p.Den)
	}
	for k, p := range parts {
		factor := new(big.Int).Quo(s.den, p.Den)
		for m, c := range p.Terms {
			t := enclosure.Term{Num: new(big.Int).Mul(c, factor), Monomial: monomials[k]}
			for i, exponent := range m.Powers {
				if places[i] < 0 {
					t.Factors += polynomial.Power(i, exponent)
				} else {
					t.Monomial = t.Monomial.Times(polynomial.Power(places[i], exponent))
				}
			}
			s.terms = append(s.terms, t)
		}
	}
	return s
}

// ErrNoParameter says that a value is for none.
func ErrNoParameter(name string) error {
	return fmt.Errorf("%s has a value, and is no parameter of the formula", strconv.Quote(name))
}

// Bind gives the names their roles, where each row of values will have the given parameters.
func (f *Formula) Bind(parameters []string) (*Template, error) {
	t := &Template{formula: f, Names: f.Variables, Order: len(f.Entries)}
	left := slices.DeleteFunc(f.Names(), func(name string) bool { return slices.Contains(parameters, name) })
	for _, name := range parameters {
		if !f.Has(name) || slices.Contains(f.Variables, name) {
			return nil, ErrNoParameter(name)
		}
	}
	switch {
	case f.Entries != nil && f.Variables != nil:
		return nil, errors.New("the file holds a matrix, and --variables is for a polynomial")
	case f.Entries == nil && f.Variables == nil && len(left) > 0 && (f.Given || len(parameters) > 0):
		return nil, fmt.Errorf("beside parameters a polynomial needs --variables, lest one without a value pass for a variable: no value has %s", strings.Join(left, ", "))
	case f.Entries == nil && f.Variables == nil && len(left) > 0:
		t.Names = left
	}
	places := make([]int, len(f.atoms))
	for k, a := range f.atoms {
		places[k], t.columns = slices.Index(t.Names, a.name), append(t.columns, slices.Index(parameters, a.name))
		if a.Function == name && places[k] < 0 && t.columns[k] < 0 {
			return nil, f.Locate(a.offset, fmt.Errorf("%s is not a number, and as a parameter it has no value; --set %s=VALUE gives it one", strconv.Quote(a.name), a.name))
		}
		if err := t.addArgument(a, places); err != nil {
			return nil, err
		}
	}
	switch {
	case t.Names != nil:
		t.Order, t.form = len(t.Names), newSum([]Expansion{f.Polynomial}, []polynomial.Monomial{""}, places)
	case f.Entries == nil: // A number is a matrix of order 1.
		t.Order, t.form = 1, newSum([]Expansion{f.Polynomial}, []polynomial.Monomial{pair(0, 0)}, places)
	default:
		t.addEntries(places)
	}
	if len(t.form.terms) > 2*MaxTerms {
		return nil, errTerms
	}
	return t, nil
}

func pair(i, j int) polynomial.Monomial { return polynomial.Power(i, 1).Times(polynomial.Power(j, 1)) }

func (t *Template) addArgument(a atom, places []int) error {
	var argument sum
	if a.Function != name && a.Function != Pi {
		argument = newSum([]Expansion{a.argument}, []polynomial.Monomial{""}, places)
	}
	t.arguments = append(t.arguments, argument)
	for _, term := range argument.terms {
		if term.Monomial == "" {
			continue
		}
		where := "within " + string(a.Function)
		if a.Function == Inverse {
			where = "in a denominator"
		}
		variable := strconv.Quote(t.Names[[]rune(term.Monomial)[0]])
		return t.formula.Locate(a.offset, fmt.Errorf("the variable %s stands %s, so this is no polynomial: multiply out, or give it a value as a parameter", variable, where))
	}
	return nil
}

func (t *Template) addEntries(places []int) {
	var entries, skews []Expansion
	var monomials, mirrored []polynomial.Monomial
	for i, row := range t.formula.Entries {
		for j, entry := range row {
			if len(entry.Terms) > 0 {
				entries, monomials = append(entries, entry), append(monomials, pair(i, j))
			}
			if mirror := t.formula.Entries[j][i]; j < i && !t.formula.Symmetrize && !equal(entry, mirror) {
				skews, mirrored = append(skews, polynomial.Sum(entry, mirror.Negated())), append(mirrored, pair(i, j))
			}
		}
	}
	t.form, t.skews = newSum(entries, monomials, places), newSum(skews, mirrored, places)
}

// Pencil returns the names of a matrix that is affine in them, and F_0, F_1, … for which it is Σ y_k·F_k − F_0.
func (f *Formula) Pencil() (names []string, matrices []*matrix.Sym, err error) {
	names = f.Names()
	if f.Entries == nil || len(names) == 0 {
		return nil, nil, errors.New("expected a matrix with a parameter that has no value")
	}
	t, err := f.Bind(names)
	if err != nil {
		return nil, nil, err
	}
	if len(t.skews.terms) > 0 {
		return nil, nil, errSkew(t.skews.terms[0].Monomial)
	}
	parts := make([]polynomial.Builder, len(names)+1)
	for k := range parts {
		parts[k] = polynomial.Builder{}
	}
	for _, term := range t.form.terms {
		k, sign := 0, int64(-1)
		for _, i := range term.Factors {
			if k, sign = t.columns[i]+1, 1; k == 0 || term.Factors.Degree() > 1 {
				product := f.Text(polynomial.Term(big.NewRat(1, 1), term.Factors))
				return nil, nil, f.Locate(f.atoms[i].offset, fmt.Errorf("an entry has %s, and must be affine in the parameters, with rational coefficients", product))
			}
		}
		parts[k].Add(term.Monomial, term.Num, big.NewInt(sign))
	}
	for _, part := range parts {
		matrices = append(matrices, part.Over(t.form.den).Matrix(t.Order))
	}
	return names, matrices, nil
}

func errSkew(m polynomial.Monomial) error {
	i, j := []rune(m)[0]+1, []rune(m)[1]+1
	return fmt.Errorf("the matrix is not symmetric: the entries (%d, %d) and (%d, %d) differ; --symmetrize reads (A + A')/2, which has the same quadratic form", i, j, j, i)
}
