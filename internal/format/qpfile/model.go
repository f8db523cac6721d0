// Package qpfile reads quadratic programs: MPS (mps.go), CPLEX's LP format (lp.go, lpscan.go), and the
// arrays that solvers take as arguments (arrays.go, convention.go). What copos does not solve is refused, and never relaxed.
package qpfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// The limits on a program.
const (
	MaxVariables = 1_000_000
	MaxRows      = 1_000_000
	MaxNonzeros  = 20_000_000
	// maxBits limits a number, since the objective is held over one denominator.
	maxBits        = 4096
	maxDenominator = 1 << 20
	// huge is the size from which a side is infinite.
	huge = 1e20
)

// A File is a program as it was read.
type File struct {
	Program *polyhedral.Program
	// Names are those of the variables, or nil.
	Names []string
	// Rows names the constraints, which come before the bounds.
	Rows []string
	// Cut says that the variables are the sides of the vertices of a graph.
	Cut bool
	// Replaced is the variable that stood for the objective, or empty.
	Replaced string
	Notes    []string `json:"-"`
}

// A model collects a program whose variables have names. Its grid holds the text and the notes.
type model struct {
	*grid.Grid
	names        []string
	places       map[string]int
	lower, upper []*big.Rat
	objective    linear
	constant     *big.Rat
	hessian      products
	rows         []*row
	maximize     bool
	replaced     string
	integer      map[int]bool
	nonzeros     int
}

type linear map[int]*big.Rat

func (l linear) add(i int, v *big.Rat) {
	if l[i] != nil {
		v = new(big.Rat).Add(l[i], v)
	}
	l[i] = v
}

// products holds the entries (i, j), j ≤ i, of the H in ½xᵀHx.
type products map[[2]int]*big.Rat

func (h products) add(i, j int, v *big.Rat) {
	key := [2]int{max(i, j), min(i, j)}
	if h[key] != nil {
		v = new(big.Rat).Add(h[key], v)
	}
	h[key] = v
}

type row struct {
	name         string
	terms        linear
	lower, upper *big.Rat
	// squares is nil unless the row is quadratic. It is then refused with that error, unless it only states the objective.
	squares products
	refusal error
}

func newModel(text string) *model {
	return &model{Grid: &grid.Grid{Text: text}, places: map[string]int{}, objective: linear{}, constant: new(big.Rat), hessian: products{}, integer: map[int]bool{}}
}

// A word is a token with its place in the text.
type word struct {
	text   string
	offset int
}

// variable returns the place of a variable. A new one is not negative.
func (m *model) variable(name word) (int, error) {
	if i, known := m.places[name.text]; known {
		return i, nil
	} else if len(m.names) == MaxVariables {
		return 0, m.Fail(name.offset, fmt.Sprintf("there are more variables than the limit of %d", MaxVariables))
	}
	m.places[name.text] = len(m.names)
	m.names, m.lower, m.upper = append(m.names, name.text), append(m.lower, new(big.Rat)), append(m.upper, nil)
	return len(m.names) - 1, nil
}

func (m *model) addRow(offset int) (*row, error) {
	if len(m.rows) == MaxRows {
		return nil, m.Fail(offset, fmt.Sprintf("there are more constraints than the limit of %d", MaxRows))
	}
	m.rows = append(m.rows, &row{terms: linear{}})
	return m.rows[len(m.rows)-1], nil
}

var errLong = fmt.Errorf("is longer than the limit of %d bits", maxBits)

func parseNumber(s string) (*big.Rat, error) {
	if len(s) < len("1234567890123456789") && grid.IsDigits(s) {
		whole, err := strconv.ParseInt(s, 10, 64)
		return new(big.Rat).SetInt64(whole), err
	}
	v, err := grid.ParseNumber(s)
	if err == nil && v.Num().BitLen()+v.Denom().BitLen() > maxBits {
		return nil, fmt.Errorf("%s %w", grid.Quote(s), errLong)
	}
	return v, err
}

func (m *model) number(w word) (*big.Rat, error) {
	if strings.Contains(w.text, "/") {
		return nil, m.Fail(w.offset, grid.Quote(w.text)+" is not a decimal number")
	}
	if m.nonzeros++; m.nonzeros > MaxNonzeros {
		return nil, m.Fail(w.offset, fmt.Sprintf("there are more numbers than the limit of %d", MaxNonzeros))
	}
	v, err := parseNumber(w.text)
	if err != nil {
		return nil, m.Wrap(w.offset, err)
	}
	return v, nil
}

// A limit is a side of a constraint or a bound: a value, or else infinity with a sign.
type limit struct {
	value *big.Rat
	sign  int
}

func infinity(s string) (l limit, ok bool) {
	bare := strings.ToLower(strings.TrimLeft(s, "+-"))
	return limit{sign: 1 - 2*strings.Count(s, "-")}, len(s) <= len(bare)+1 && (bare == "inf" || bare == "infinity")
}

// limit reads a side. As in CPLEX, one of 1e20 or more is infinite.
func (m *model) limit(w word) (limit, error) {
	if l, ok := infinity(w.text); ok {
		return l, nil
	}
	v, err := m.number(w)
	if err != nil {
		return limit{}, err
	}
	const customary = 1e30
	size, _ := new(big.Rat).Abs(v).Float64()
	if size < huge {
		return limit{value: v}, nil
	} else if size < customary {
		m.Note("bounds of 1e20 or more were read as infinite")
	}
	return limit{sign: v.Sign()}, nil
}

// constrain sets the lower side for a direction of 1, the upper for −1, and both for 0.
func (m *model) constrain(lower, upper **big.Rat, direction int, l limit, offset int) error {
	if l.value == nil && l.sign*direction >= 0 {
		return m.Fail(offset, "no number meets this infinite bound")
	}
	if direction >= 0 {
		*lower = l.value
	}
	if direction <= 0 {
		*upper = l.value
	}
	return nil
}

func (m *model) unsupported(offset int, what string) error {
	return m.Fail(offset, what+": copos solves only programs with continuous or integer variables and linear constraints, and relaxes none")
}

func (m *model) file() (*File, error) {
	if err := m.foldObjective(); err != nil {
		return nil, err
	}
	n := len(m.lower)
	if n == 0 {
		return nil, m.Fail(0, "the program has no variables")
	}
	p := &polyhedral.Program{Polyhedron: polyhedral.Polyhedron{Variables: n}, Constant: m.constant, Maximize: m.maximize}
	var err error
	if p.H, err = m.hessian.matrix(n); err != nil {
		return nil, err
	}
	file := &File{Program: p, Names: m.names, Replaced: m.replaced, Notes: m.Notes}
	for k, r := range m.rows {
		if r.lower == nil && r.upper == nil {
			continue
		}
		file.Rows = append(file.Rows, cmp.Or(r.name, fmt.Sprint("row ", k+1)))
		exact := polyhedral.Row{Lower: r.lower, Upper: r.upper}
		for _, i := range slices.Sorted(maps.Keys(r.terms)) {
			if r.terms[i].Sign() != 0 {
				exact.Index, exact.Values = append(exact.Index, i), append(exact.Values, r.terms[i])
			}
		}
		p.Rows = append(p.Rows, exact)
	}
	zero := new(big.Rat)
	for i := range n {
		p.F, p.Rows = append(p.F, orZero(m.objective[i], zero)), append(p.Rows, polyhedral.Bound(i, m.lower[i], m.upper[i]))
		if m.integer[i] {
			p.Integers = append(p.Integers, i)
		}
	}
	p.Rows = binding(p.Rows)
	return file, nil
}

// matrix returns the sparse matrix of order n.
func (h products) matrix(n int) (*matrix.Sym, error) {
	const mostBits = 1 << 33
	den := big.NewInt(1)
	for _, v := range h {
		matrix.LCM(den, v.Denom())
		if den.BitLen() > maxDenominator || den.BitLen()*len(h) > mostBits {
			return nil, errors.New("the common denominator of the quadratic part is over the limit: round its entries")
		}
	}
	entries := make([]matrix.Entry, 0, len(h))
	for key, v := range h {
		if v.Sign() != 0 {
			value := new(big.Int).Quo(den, v.Denom())
			entries = append(entries, matrix.Entry{I: key[0], J: key[1], Value: value.Mul(value, v.Num())})
		}
	}
	slices.SortFunc(entries, func(a, b matrix.Entry) int { return cmp.Or(a.I-b.I, a.J-b.J) })
	return matrix.FromEntries(n, den, entries), nil
}

func orZero(v, zero *big.Rat) *big.Rat {
	if v == nil {
		return zero
	}
	return v
}

// binding leaves out the rows without a side.
func binding(rows []polyhedral.Row) []polyhedral.Row {
	return slices.DeleteFunc(rows, func(r polyhedral.Row) bool { return r.Lower == nil && r.Upper == nil })
}

var amplHeader = grid.Lazy(`^[gb]\d+[ \t]+\d.*\n[ \t]*\d+ +\d+ +\d+`)

// IsAMPL reports whether data starts as an .nl file, in text or binary.
func IsAMPL(data []byte) bool { return amplHeader().Match(data[:min(len(data), 256)]) }

// ErrAMPL is the error of an .nl file.
var ErrAMPL = errors.New("this is an .nl file of AMPL, which is not read: export the model as LP or MPS, with model.write(\"m.lp\") in Pyomo, " +
	"write_to_file(model, \"m.lp\") in JuMP, or in AMPL the solver option writeprob=m.lp")

// ReadText reads a program from decoded text.
func ReadText(text string) (*File, error) {
	for line := range strings.Lines(text) {
		first := strings.ToUpper(append(strings.Fields(line), "*")[0])
		switch {
		case first[0] == '*':
		case first[0] == '{':
			return readJSON(text)
		case slices.Contains([]string{"NAME", "ROWS", "OBJSENSE", "OBJSENS", "OBJNAME"}, first):
			return readMPS(text)
		default:
			return readLP(text)
		}
	}
	return nil, errors.New("there is no program: the input is empty")
}

// OneSense reports whether the file states its objective in a way that holds for its own sense alone.
func (f *File) OneSense() bool { return f.Replaced != "" }

// binary makes a variable 0 or 1, within any bounds that it has.
func (m *model) binary(i int) {
	one := big.NewRat(1, 1)
	if m.integer[i] = true; m.lower[i] == nil || m.lower[i].Sign() < 0 {
		m.lower[i] = new(big.Rat)
	}
	if m.upper[i] == nil || m.upper[i].Cmp(one) > 0 {
		m.upper[i] = one
	}
}
