package grid

import (
	"errors"
	"fmt"
	"strings"

	"copos/internal/trusted/matrix"
)

// A Member is something in a container that could hold a matrix.
type Member struct {
	// Path is what --variable calls it, such as prob.H or runs{2}.
	Path string
	// It holds Count arrays of Rows by Columns.
	Rows, Columns, Count int
	// Opaque says that its content cannot be seen.
	Opaque bool
	// Words says that it is text, whose characters in ASCII are Letters, or Python's None. It is no matrix then.
	Words   bool
	Letters string
}

// Candidate reports whether m could be what the user means, without being named.
func (m Member) Candidate() bool { return m.Count > 1 || m.Rows == m.Columns && m.Rows > 1 }

// suits is Candidate for any shape.
func (m Member) suits(o Options) bool {
	switch o.Shape {
	case Vector:
		return min(m.Rows, m.Columns) == 1 && (m.Rows*m.Columns == o.Width || o.Width == 0 && m.Rows != m.Columns)
	case Rectangle:
		return m.Rows*m.Columns > 1 && (o.Width == 0 || m.Columns == o.Width)
	default:
		return m.Candidate()
	}
}

// Within reports whether m is what a variable names, or lies inside it. All lie within "".
func (m Member) Within(variable string) bool {
	rest, found := strings.CutPrefix(m.Path, variable)
	return variable == "" || found && (rest == "" || strings.Contains(".({[", rest[:1]))
}

func listPaths(members []Member, places []int) string {
	const most = 20
	var quoted []string
	for _, k := range places[:min(len(places), most)] {
		quoted = append(quoted, Quote(members[k].Path))
	}
	if len(places) > most {
		quoted = append(quoted, "and more")
	}
	return strings.Join(quoted, ", ")
}

// Choose returns the place of the member to read, and notes on what it passed over.
func Choose(members []Member, o Options) (chosen int, notes []string, err error) {
	var within, candidates, opaque []int
	variable := o.Variable
	for k, m := range members {
		if !m.Within(variable) {
			continue
		}
		within = append(within, k)
		if m.suits(o) {
			candidates = append(candidates, k)
		} else if m.Opaque {
			opaque = append(opaque, k)
		}
	}
	switch {
	case len(members) == 0:
		return 0, nil, errors.New("the file holds no array of numbers")
	case len(within) == 0:
		return 0, nil, fmt.Errorf("no matrix is named %s; --variable can be %s", Quote(variable), listPaths(members, matrix.All(len(members))))
	case len(candidates) > 1:
		return 0, nil, fmt.Errorf("there are several matrices (%s); choose one with --variable; %w", listPaths(members, candidates), ErrSeveral)
	case len(candidates) == 1:
		chosen = candidates[0]
	case len(within) > 1 && o.Shape != Square:
		return 0, nil, fmt.Errorf("none of %s has the shape that is needed", listPaths(members, within))
	case len(within) > 1:
		return 0, nil, fmt.Errorf("there is no square matrix of order above 1 among %s; choose one with --variable", listPaths(members, within))
	default:
		chosen = within[0]
	}
	switch m := members[chosen]; {
	case m.Count > 1:
		return 0, nil, fmt.Errorf("%s is a stack of %d matrices; %w", m.Title(), m.Count, ErrSeveral)
	case m.Path != variable && m.Rows == 1 && m.Columns == 1:
		notes = append(notes, m.Title()+" is a single number, and was read as a matrix of order 1")
	case m.Path != variable && len(opaque) > 0:
		notes = append(notes, m.Title()+" was read, and what is not a plain array was passed over: "+listPaths(members, opaque))
	case m.Path != variable && strings.ContainsAny(m.Path, ".({["):
		notes = append(notes, m.Title()+" was read, as the only matrix")
	}
	return chosen, notes, nil
}

// Title names the member in a message.
func (m Member) Title() string {
	if m.Path == "" {
		return "the array"
	}
	return "variable " + Quote(m.Path)
}
