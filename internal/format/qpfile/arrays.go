package qpfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"copos/internal/format/container"
	"copos/internal/format/grid"
	"copos/internal/propose/rational"
	"copos/internal/trusted/polyhedral"
)

// An array is an argument of quadprog. An entry without a value is infinite, or null if it has no sign either.
type array struct {
	name string
	rows [][]limit
}

// arguments holds the arrays by their names in lower case.
type arguments struct {
	arrays map[string]array
	notes  []string
}

// argument returns which argument a variable is, or "" with a note.
func (a *arguments) argument(path string) (string, error) {
	key := strings.ToLower(path[strings.LastIndexByte(path, '.')+1:])
	key = cmp.Or(map[string]string{"aineq": "a", "bineq": "b"}[key], key)
	switch earlier, repeated := a.arrays[key]; {
	case slices.Contains([]string{"intcon", "integrality", "vtype", "quadcon", "sos"}, key):
		return "", fmt.Errorf("%s asks for more than continuous variables and linear constraints, which copos does not solve, and does not relax", grid.Quote(path))
	case !slices.Contains([]string{"h", "f", "a", "b", "aeq", "beq", "lb", "ub", "cons"}, key):
		a.notes = append(a.notes, grid.Quote(path)+" is no argument of quadprog, and was passed over")
		return "", nil
	case repeated:
		return "", fmt.Errorf("%s and %s are the same argument", grid.Quote(earlier.name), grid.Quote(path))
	}
	return key, nil
}

func checkSize(name string, rows, columns int) error {
	if max(rows, columns) > MaxRows || min(rows, columns) > MaxVariables {
		return fmt.Errorf("%s is above the limits of %d variables and %d constraints", grid.Quote(name), MaxVariables, MaxRows)
	}
	return nil
}

// ReadContainer reads the arguments of quadprog from a .mat or .npz file.
func ReadContainer(walk container.Walk) (*File, error) {
	a := &arguments{arrays: map[string]array{}}
	err := walk(func(member container.Array) error {
		if !member.Opaque && member.Rows*member.Columns*member.Count == 0 {
			return nil
		}
		key, err := a.argument(member.Path)
		if err := cmp.Or(err, checkSize(member.Path, member.Rows, member.Columns)); err != nil || key == "" {
			return err
		} else if member.Count > 1 {
			return fmt.Errorf("%s has more than two dimensions", member.Title())
		}
		g, err := member.Next()
		if err != nil && !errors.Is(err, container.ErrNotFinite) {
			return fmt.Errorf("%s: %w", member.Title(), err)
		}
		read := array{member.Path, make([][]limit, g.Order)}
		for i := range read.rows {
			for j := range g.Width() {
				c := g.At(i, j)
				entry := limit{sign: c.Infinity()}
				if c.IsNumber() {
					entry.value = g.Rat(c)
				} else if entry.sign == 0 {
					return fmt.Errorf("%s: entry (%d, %d) is not a number", member.Title(), i+1, j+1)
				}
				read.rows[i] = append(read.rows[i], entry)
			}
		}
		a.arrays[key] = read
		return nil
	})
	if err != nil {
		return nil, err
	}
	return a.file()
}

// bareInfinity matches strings, and the infinity that Python writes although JSON has none.
var bareInfinity = grid.Lazy(`"(?:[^"\\]|\\.)*"|-?Infinity`)

func readJSON(text string) (*File, error) {
	text = bareInfinity().ReplaceAllStringFunc(text, func(s string) string {
		if s[0] == '"' {
			return s
		}
		return `"` + strings.TrimSuffix(s, "inity") + `"   `
	})
	var whole json.RawMessage
	if err := json.Unmarshal([]byte(text), &whole); err != nil {
		syntax, _ := errors.AsType[*json.SyntaxError](err)
		return nil, grid.ErrorAt(text, max(int(syntax.Offset)-1, 0), errors.New("the JSON is malformed or cut short"))
	}
	a, decoder := &arguments{arrays: map[string]array{}}, json.NewDecoder(strings.NewReader(text))
	_, _ = decoder.Token() // The text is a valid object, so its decoder cannot fail.
	for decoder.More() {
		token, _ := decoder.Token()
		var value json.RawMessage
		_ = decoder.Decode(&value)
		name, offset := fmt.Sprint(token), int(decoder.InputOffset())-len(value)
		if strings.Trim(string(value), "[], \t\n") == "" || string(value) == "null" {
			continue
		}
		key, err := a.argument(name)
		if key != "" {
			a.arrays[key], err = jsonArray(name, value)
		}
		if err != nil {
			return nil, grid.ErrorAt(text, offset, err)
		}
	}
	return a.file()
}

// jsonArray reads a number, a list of them, or a list of such lists.
func jsonArray(name string, value json.RawMessage) (array, error) {
	var rows [][]json.RawMessage
	if first := strings.TrimLeft(string(value[1:]), " \t\n"); value[0] != '[' {
		rows = [][]json.RawMessage{{value}}
	} else if first[0] != '[' {
		rows = make([][]json.RawMessage, 1)
		_ = json.Unmarshal(value, &rows[0]) // It is a valid list.
	} else if json.Unmarshal(value, &rows) != nil {
		return array{}, fmt.Errorf("%s is no list of rows", grid.Quote(name))
	}
	read := array{name, make([][]limit, len(rows))}
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return read, fmt.Errorf("%s: row %d has %d entries, where %d are expected", grid.Quote(name), i+1, len(row), len(rows[0]))
		} else if err := checkSize(name, len(rows), len(row)); err != nil {
			return read, err
		}
		for j, raw := range row {
			s := strings.Trim(string(raw), `"`)
			entry, infinite := infinity(s)
			var err error
			if !infinite {
				entry = limit{}
			}
			if !infinite && s != "null" {
				entry.value, err = parseNumber(s)
			}
			if err != nil {
				return read, fmt.Errorf("%s: entry (%d, %d): %w", grid.Quote(name), i+1, j+1, err)
			}
			read.rows[i] = append(read.rows[i], entry)
		}
	}
	return read, nil
}

// matrix returns an array of finite numbers with the given columns, or nil if it is missing.
func (a *arguments) matrix(key string, columns int) (rows [][]*big.Rat, err error) {
	given := a.arrays[key]
	if len(given.rows) == 1 && columns == 1 { // A list is a column then.
		given.rows = slices.Collect(slices.Chunk(given.rows[0], 1))
	}
	for i, row := range given.rows {
		if len(row) != columns {
			return nil, fmt.Errorf("%s has %d columns, and there are %d variables", grid.Quote(given.name), len(row), columns)
		}
		rows = append(rows, nil)
		for j, entry := range row {
			if entry.value == nil {
				return nil, fmt.Errorf("%s: entry (%d, %d) is not a finite number", grid.Quote(given.name), i+1, j+1)
			}
			rows[i] = append(rows[i], entry.value)
		}
	}
	return rows, nil
}

// vector returns an array of the given length, with nil where it is missing, null, or infinite with the given sign.
func (a *arguments) vector(key string, length, sign int) ([]*big.Rat, error) {
	given, values := a.arrays[key], make([]*big.Rat, length)
	entries := slices.Concat(given.rows...)
	if given.rows != nil && (len(entries) != length || len(given.rows) > 1 && len(given.rows[0]) > 1) {
		return nil, fmt.Errorf("%s is %d by %d, where one row or column of %d numbers is expected", grid.Quote(given.name), len(given.rows), len(given.rows[0]), length)
	}
	for k, entry := range entries {
		if entry.value == nil && (sign == 0 || entry.sign == -sign) {
			return nil, fmt.Errorf("%s: entry %d must be a finite number", grid.Quote(given.name), k+1)
		}
		values[k] = entry.value
	}
	return values, nil
}

// constraints appends the rows A·x ≤ b, or A·x = b.
func (a *arguments) constraints(p *polyhedral.Program, left, right string, sign int) error {
	rows, err := a.matrix(left, p.Variables)
	if err != nil {
		return err
	} else if (rows == nil) != (a.arrays[right].rows == nil) {
		return fmt.Errorf("%s is given without the other side of its constraints", grid.Quote(a.arrays[left].name+a.arrays[right].name))
	}
	sides, err := a.vector(right, len(rows), sign)
	for k := range sides {
		r := polyhedral.NewRow(rows[k], nil, sides[k])
		if sign == 0 {
			r.Lower = r.Upper
		}
		p.Rows = append(p.Rows, r)
	}
	return err
}

func (a *arguments) file() (*File, error) {
	n := cmp.Or(len(a.arrays["h"].rows), len(slices.Concat(a.arrays["f"].rows...)))
	if n == 0 {
		return nil, errors.New("there is no objective: expected the arrays H and f of quadprog, with any of A, b, Aeq, beq, lb and ub")
	} else if n > MaxVariables {
		return nil, checkSize("f", n, n)
	}
	p, zero := &polyhedral.Program{Polyhedron: polyhedral.Polyhedron{Variables: n}}, new(big.Rat)
	h, hErr := a.matrix("h", n)
	f, fErr := a.vector("f", n, 0)
	constant, constantErr := a.vector("cons", 1, 0)
	lower, lowerErr := a.vector("lb", n, -1)
	upper, upperErr := a.vector("ub", n, 1)
	if err := cmp.Or(hErr, fErr, constantErr, lowerErr, upperErr, a.constraints(p, "a", "b", 1), a.constraints(p, "aeq", "beq", 0)); err != nil {
		return nil, err
	} else if h != nil && len(h) != n {
		return nil, errors.New("the matrix H is not square")
	}
	averaged := false
	p.H = rational.FromRats(n, func(i, j int) *big.Rat {
		if h == nil {
			return zero
		} else if h[i][j].Cmp(h[j][i]) == 0 {
			return h[i][j]
		}
		averaged = true
		mean := new(big.Rat).Add(h[i][j], h[j][i])
		return mean.Quo(mean, big.NewRat(2, 1))
	})
	if averaged {
		a.notes = append(a.notes, "H is not symmetric, and (H + H')/2 was read, which has the same quadratic form")
	}
	for i := range n {
		p.F, p.Rows = append(p.F, orZero(f[i], zero)), append(p.Rows, polyhedral.Bound(i, lower[i], upper[i]))
	}
	p.Constant, p.Rows = orZero(constant[0], zero), binding(p.Rows)
	return &File{Program: p, Notes: a.notes}, nil
}
