package qpfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"copos/internal/format/container"
	"copos/internal/format/grid"
)

// An array is a variable of a file: numbers, or letters.
type array struct {
	path          string
	rows, columns int
	// entries holds all but the zeros. One without a value is infinite, or null if it has no sign either.
	entries map[[2]int]limit
	letters string
}

func (a *array) fail(cause string) error { return errors.New(grid.Quote(a.path) + " " + cause) }

// arguments holds the arrays whose names mean something to some solver.
type arguments struct {
	*model
	arrays []*array
}

// take returns a new array for a variable, or nil with a note if its name means nothing.
func (a *arguments) take(path string, rows, columns int) (*array, error) {
	if !isReserved(path) {
		a.Note(grid.Quote(path) + " is no argument of a solver, and was passed over")
		return nil, nil //nolint:nilnil // It is passed over.
	} else if max(rows, columns) > max(MaxRows, MaxVariables) {
		return nil, fmt.Errorf("%s is above the limits of %d variables and %d constraints", grid.Quote(path), MaxVariables, MaxRows)
	}
	a.arrays = append(a.arrays, &array{path: path, rows: rows, columns: columns, entries: map[[2]int]limit{}})
	return a.arrays[len(a.arrays)-1], nil
}

// ReadContainer reads the arguments of a solver from a .mat or .npz file.
func ReadContainer(walk container.Walk) (*File, error) {
	a := &arguments{model: newModel("")}
	err := walk(func(member container.Array) error {
		if !member.Opaque && member.Rows*member.Columns*member.Count == 0 && member.Letters == "" {
			return nil
		}
		read, err := a.take(member.Path, member.Rows, member.Columns)
		switch {
		case read == nil:
			return err
		case member.Words:
			read.letters = member.Letters
			return nil
		case member.Count > 1:
			return read.fail("has more than two dimensions")
		}
		g, err := member.Next()
		if err != nil && !errors.Is(err, container.ErrNotFinite) {
			return fmt.Errorf("%s: %w", member.Title(), err)
		}
		for i, j := range g.Entries {
			switch c := g.At(i, j); {
			case c.Infinity() != 0:
				read.entries[[2]int{i, j}] = limit{sign: c.Infinity()}
			case !c.IsNumber():
				return fmt.Errorf("%s: entry (%d, %d) is not a number", member.Title(), i+1, j+1)
			case g.Sign(c) != 0:
				read.entries[[2]int{i, j}] = limit{value: g.Rat(c)}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return a.program()
}

// bareInfinity matches strings, and the infinity that Python writes although JSON has none.
var bareInfinity = grid.Lazy(`"(?:[^"\\]|\\.)*"|-?Infinity`)

func readJSON(text string) (*File, error) {
	if strings.Contains(text, "Infinity") {
		text = bareInfinity().ReplaceAllStringFunc(text, func(s string) string {
			if s[0] == '"' {
				return s
			}
			return `"` + strings.TrimSuffix(s, "inity") + `"   `
		})
	}
	a := &arguments{model: newModel(text)}
	if syntax, bad := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage))); bad {
		return nil, a.Fail(max(int(syntax.Offset)-1, 0), "the JSON is malformed or cut short")
	} else if err := a.object("", 0); err != nil {
		return nil, err
	}
	return a.program()
}

// object reads the members of the valid object at start, and those of objects within it.
func (a *arguments) object(prefix string, start int) (err error) {
	decoder := json.NewDecoder(strings.NewReader(a.Text[start:]))
	_, _ = decoder.Token() // The text is valid, so its decoder cannot fail.
	for err == nil && decoder.More() {
		token, _ := decoder.Token()
		var value json.RawMessage
		_ = decoder.Decode(&value)
		path, offset := prefix+fmt.Sprint(token), start+int(decoder.InputOffset())-len(value)
		switch {
		case strings.Trim(string(value), "[], \t\n") == "" || string(value) == "null":
		case path == "id":
		case value[0] == '{' && !isReserved(path) && strings.Count(prefix, ".") < grid.MaxNesting:
			err = a.object(path+".", offset)
		default:
			if err = a.member(path, value); err != nil {
				err = a.Wrap(offset, err)
			}
		}
	}
	return err
}

// member reads a number, a list of them, a list of such lists, or letters.
func (a *arguments) member(path string, value json.RawMessage) error {
	var rows [][]json.RawMessage
	if value[0] != '[' || !isReserved(path) {
		rows = [][]json.RawMessage{{value}}
	} else if strings.TrimLeft(string(value[1:]), " \t\n")[0] != '[' {
		rows = make([][]json.RawMessage, 1)
		_ = json.Unmarshal(value, &rows[0]) // It is a valid list.
	} else if json.Unmarshal(value, &rows) != nil {
		return fmt.Errorf("%s is no list of rows", grid.Quote(path))
	}
	read, err := a.take(path, len(rows), len(rows[0]))
	for i := 0; read != nil && i < len(rows); i++ {
		if len(rows[i]) != read.columns {
			return fmt.Errorf("%s: row %d has %d entries, where %d are expected", grid.Quote(path), i+1, len(rows[i]), read.columns)
		}
		for j, raw := range rows[i] {
			s := strings.Trim(string(raw), `"`)
			entry, infinite := infinity(s)
			switch {
			case infinite:
			case s == "null":
				entry = limit{}
			case raw[0] == '"' && isWord().MatchString(s):
				read.letters += s
				continue
			default:
				entry.value, err = parseNumber(cmp.Or(map[string]string{"true": "1", "false": "0"}[s], s))
			}
			if err != nil {
				return fmt.Errorf("%s: entry (%d, %d): %w", grid.Quote(path), i+1, j+1, err)
			} else if entry.value == nil || entry.value.Sign() != 0 {
				read.entries[[2]int{i, j}] = entry
			}
		}
	}
	return err
}

var isWord = grid.Lazy(`^[a-zA-Z<>=]+$`)

// matrix returns the rows of an array of finite numbers with the given columns.
func (a *array) matrix(columns int) ([]linear, error) {
	upright := a.rows == 1 && columns == 1 // A list is a column then.
	if a.letters != "" {
		return nil, a.fail("holds text, and must hold numbers")
	} else if a.columns != columns && !upright {
		return nil, a.fail(fmt.Sprintf("has %d columns, and there are %d variables", a.columns, columns))
	}
	rows := make([]linear, a.rows*a.columns/columns)
	for i := range rows {
		rows[i] = linear{}
	}
	for place, entry := range a.entries {
		if entry.value == nil {
			return nil, fmt.Errorf("%s: entry (%d, %d) is not a finite number", grid.Quote(a.path), place[0]+1, place[1]+1)
		} else if upright {
			place = [2]int{place[1], 0}
		}
		rows[place[0]][place[1]] = entry.value
	}
	return rows, nil
}

// vector returns an array of the given length, with nil where it is missing, null, or infinite with the given sign.
func (a *array) vector(length, sign int) ([]*big.Rat, error) {
	values := make([]*big.Rat, length)
	if a == nil {
		return values, nil
	} else if a.letters != "" {
		return nil, a.fail("holds text, and must hold numbers")
	} else if a.rows*a.columns != length || min(a.rows, a.columns) > 1 {
		return nil, a.fail(fmt.Sprintf("is %d by %d, where one row or column of %d numbers is expected", a.rows, a.columns, length))
	}
	for k := range values {
		entry, found := a.entries[[2]int{k / a.columns, k % a.columns}]
		if !found {
			entry.value = new(big.Rat)
		} else if entry.value == nil && (sign == 0 || entry.sign == -sign) {
			return nil, fmt.Errorf("%s: entry %d must be a finite number", grid.Quote(a.path), k+1)
		}
		values[k] = entry.value
	}
	return values, nil
}
