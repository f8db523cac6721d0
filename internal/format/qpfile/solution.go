package qpfile

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"copos/internal/format/grid"
	"copos/internal/format/source"
)

var (
	// solutionHeading matches what Gurobi, SCIP, HiGHS and CBC write above the values.
	solutionHeading = grid.Lazy(`(?i)^(?:#|solution status:|objective value:|model status|objective \S+$|(?:optimal|feasible|infeasible|unbounded|unknown|none|not set)$|.* - objective value |=obj=|no solution)`)
	// solutionEnd matches where HiGHS goes on to what is no variable.
	solutionEnd = grid.Lazy(`^# (?:Rows|Dual solution|Basis)`)
)

// ReadSolution reads another solver's answer: a .sol file, in which a variable that is left out is 0, or else a vector.
func (f *File) ReadSolution(data []byte, readVector func([]byte, int) ([]*big.Rat, []string, error)) ([]*big.Rat, []string, error) {
	n := f.Program.Variables
	x, isList, err := f.readNamed(data)
	if isList {
		return x, nil, err
	}
	x, notes, vectorErr := readVector(data, n)
	if vectorErr == nil && len(x) != n {
		vectorErr = fmt.Errorf("there are %d numbers, and the program has %d variables", len(x), n)
	}
	return x, notes, vectorErr
}

// readNamed reads lines with a name and a value. It reports false for a text that has neither such a line nor a heading.
func (f *File) readNamed(data []byte) (x []*big.Rat, isList bool, err error) {
	data, err = source.Gunzip(data, nil)
	text, decodeErr := source.Decode(data)
	if err != nil || decodeErr != nil {
		return nil, false, nil
	}
	g, places := &grid.Grid{Text: text}, map[string]int{}
	x = make([]*big.Rat, f.Program.Variables)
	for i := range x {
		places[f.name(i)] = i
	}
	offset := 0
	for line := range strings.Lines(text) {
		fields, at := strings.Fields(strings.TrimPrefix(line, "**")), offset
		offset += len(line)
		if len(fields) == 4 && grid.IsDigits(fields[0]) { // CBC's index, name, value and reduced cost
			fields = fields[1:3]
		}
		i, known := 0, false
		if len(fields) >= 2 {
			i, known = places[fields[0]]
		}
		switch trimmed := strings.TrimSpace(line); {
		case solutionEnd().MatchString(trimmed):
			return filled(x), isList, nil
		case known && x[i] != nil:
			return nil, true, g.Fail(at, grid.Quote(fields[0])+" is given twice")
		case known:
			if x[i], err = parseNumber(fields[1]); err != nil {
				return nil, true, g.Wrap(at, err)
			}
			isList = true
		case len(fields) == 0 || len(fields) >= 2 && fields[0] == f.Replaced:
		case solutionHeading().MatchString(trimmed):
			isList = isList || trimmed[0] != '#' || strings.Contains(trimmed, "Objective value")
		default:
			return nil, isList || len(fields) == 2 && isWord().MatchString(fields[0][:1]), g.Fail(at, "expected a variable of the program and its value, and found "+grid.Quote(trimmed))
		}
	}
	return filled(x), isList, nil
}

func filled(x []*big.Rat) []*big.Rat {
	for i := range x {
		x[i] = orZero(x[i], new(big.Rat))
	}
	return x
}

func (f *File) name(i int) string {
	if f.Names == nil {
		return "x" + strconv.Itoa(i+1)
	}
	return f.Names[i]
}

// Describe names a row of the program, or if that is −1 the condition that a variable be an integer.
func (f *File) Describe(row, variable int) string {
	switch {
	case row < 0:
		return "an integer in " + grid.Quote(f.name(variable))
	case row < len(f.Rows):
		return "the row " + grid.Quote(f.Rows[row])
	}
	return "a bound of " + grid.Quote(f.name(f.Program.Rows[row].Index[0]))
}

// Widen moves each side of each constraint outwards, and leaves the bounds of the variables.
func (f *File) Widen(by *big.Rat) {
	for k := range f.Rows {
		f.Program.Rows[k] = f.Program.Rows[k].Widened(by)
	}
}
