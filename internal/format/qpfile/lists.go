package qpfile

import (
	"cmp"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"copos/internal/format/grid"
)

// The lists of Biq Mac: the line "n m", and then m lines "i j w".
const (
	// MaxCut asks for the heaviest cut of a graph. Its first vertex is on the side 0.
	MaxCut grid.Format = "maxcut"
	// QUBO asks for the least xᵀQx on {0, 1}ⁿ, and lists one triangle of Q.
	QUBO grid.Format = "qubo"
)

// ReadList reads one of them.
func ReadList(text string, format grid.Format) (*File, error) {
	m, announced, offset := newModel(text), -1, 0
	listed := map[[2]int]bool{}
	m.maximize = format == MaxCut
	for line := range strings.Lines(text) {
		fields := splitFree(strings.TrimRight(line, "\n"), offset)
		var err error
		switch {
		case len(fields) == 0 || strings.Contains("#%", fields[0].text[:1]):
		case announced < 0:
			announced, err = m.listSize(fields)
		case announced == 0:
			err = m.Fail(offset, "there are more entries than the first line announces")
		default:
			announced--
			err = m.listEntry(fields, listed)
		}
		if err != nil {
			return nil, err
		}
		offset += len(line)
	}
	if announced < 0 {
		return nil, m.Fail(len(text), "there is no program: expected a line with the numbers of variables and of entries")
	} else if announced > 0 {
		return nil, m.Fail(len(text), "the file ends before all the entries that its first line announces: it is cut short")
	}
	if m.maximize {
		m.upper[0] = new(big.Rat) // The two sides of a cut can be swapped.
	}
	file, err := m.file()
	if err == nil {
		file.Cut = format == MaxCut
	}
	return file, err
}

func (m *model) whole(w word, least, most int) (int, error) {
	v, err := strconv.Atoi(w.text)
	if err != nil || v < least || v > most {
		return 0, m.Fail(w.offset, fmt.Sprintf("expected a whole number from %d to %d, and found %s", least, most, grid.Quote(w.text)))
	}
	return v, nil
}

func (m *model) listSize(fields []word) (entries int, err error) {
	if len(fields) != 2 {
		return 0, m.Fail(fields[0].offset, "expected the numbers of variables and of entries")
	}
	n, err := m.whole(fields[0], 1, MaxVariables)
	if err != nil {
		return 0, err
	}
	for i := range n {
		m.lower, m.upper, m.integer[i] = append(m.lower, new(big.Rat)), append(m.upper, big.NewRat(1, 1)), true
	}
	return m.whole(fields[1], 0, MaxNonzeros)
}

func (m *model) listEntry(fields []word, listed map[[2]int]bool) error {
	if len(fields) != 3 {
		return m.Fail(fields[0].offset, "expected two indices and a weight")
	}
	i, firstErr := m.whole(fields[0], 1, len(m.lower))
	j, secondErr := m.whole(fields[1], 1, len(m.lower))
	w, err := parseNumber(fields[2].text)
	if err != nil {
		return m.Wrap(fields[2].offset, err)
	} else if err := cmp.Or(firstErr, secondErr); err != nil {
		return err
	}
	key := [2]int{max(i, j), min(i, j)}
	if listed[key] {
		return m.Fail(fields[0].offset, "this pair is given twice: list each edge, or each entry of one triangle, once")
	}
	listed[key] = true
	twice := new(big.Rat).Add(w, w)
	switch {
	case !m.maximize && i == j:
		m.objective.add(i-1, w)
	case !m.maximize:
		m.hessian.add(i-1, j-1, twice)
	case i != j: // An edge counts w·(x_i + x_j − 2·x_i·x_j), and a loop is in no cut.
		m.objective.add(i-1, w)
		m.objective.add(j-1, w)
		m.hessian.add(i-1, j-1, twice.Neg(twice))
	}
	return nil
}
