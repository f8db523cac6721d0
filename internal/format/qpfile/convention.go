package qpfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// A convention is how a solver names its arguments, in lower case.
type convention struct {
	solver, hessian, slope, constant string
	// constraints holds the names of a matrix and of its lower and upper side. An equation has one name for both.
	constraints [][3]string
}

var (
	quadprog  = convention{"quadprog", "h", "f", "cons", [][3]string{{"a", "", "b"}, {"aeq", "beq", "beq"}}}
	qpsolvers = convention{"qpsolvers and CVXOPT", "p", "q", "r", [][3]string{{"g", "", "h"}, {"a", "b", "b"}}}
	osqp      = convention{"OSQP", "p", "q", "r", [][3]string{{"a", "l", "u"}}}
)

// reserved are the names that state a part of the problem for some solver: those above, Octave's qp, Gurobi,
// MOSEK, SciPy, qpOASES, ProxQP, R's quadprog and MATLAB's intlinprog.
var reserved = strings.Fields("h f a b aeq beq lb ub cons p q g r l u c d e vtype intcon integrality ctype vartype modelsense sense maximize obj objcon rhs " +
	"quadcon sos nonlcon a_in a_lb a_ub b_ub a_eq b_eq bounds lba uba xl xu bl bu cl cu rl ru lx ux blc buc blx bux l_box u_box dmat dvec amat bvec meq c0 const constant offset")

// key returns the name of a variable without its structs, in lower case.
func key(path string) string {
	name := strings.ToLower(path[strings.LastIndexByte(path, '.')+1:])
	return cmp.Or(map[string]string{"aineq": "a", "bineq": "b"}[name], name)
}

func isReserved(path string) bool { return slices.Contains(reserved, key(path)) }

// A claim hands out each array once.
type claim map[string]*array

func (c claim) take(name string) *array {
	found := c[name]
	delete(c, name)
	return found
}

// convention returns the one that the names together show.
func (c claim) convention() convention {
	capital := c["h"] != nil && strings.HasSuffix(c["h"].path, "H")
	switch {
	case c["p"] == nil && (c["q"] == nil || capital || c["f"] != nil || strings.HasSuffix(c["q"].path, "Q")), capital && c["f"] != nil:
		return quadprog
	case c["l"] != nil || c["u"] != nil:
		return osqp
	}
	return qpsolvers
}

// program reads each array by the convention, and refuses any that is left.
func (a *arguments) program() (*File, error) {
	c, owner := claim{}, func(x *array) string { return x.path[:strings.LastIndexByte(x.path, '.')+1] }
	for _, x := range a.arrays {
		if earlier := c[key(x.path)]; earlier != nil {
			return nil, fmt.Errorf("%s and %s are the same argument", grid.Quote(earlier.path), grid.Quote(x.path))
		} else if first := a.arrays[0]; owner(x) != owner(first) {
			return nil, fmt.Errorf("%s and %s belong to different structs: save one problem in a file", grid.Quote(first.path), grid.Quote(x.path))
		}
		c[key(x.path)] = x
	}
	by := c.convention()
	err := a.objectiveOf(c, by)
	for _, names := range by.constraints {
		if err == nil {
			err = a.constraints(c, names)
		}
	}
	if err == nil {
		err = a.variables(c)
	}
	for _, name := range slices.Sorted(maps.Keys(c)) {
		if err == nil || errors.Is(err, errNoObjective) {
			return nil, c[name].fail("is part of the problem for some solver, and no argument of " + by.solver + ", whose names the other arrays have: rename or remove it")
		}
	}
	if err != nil {
		return nil, err
	}
	if by.solver != quadprog.solver {
		a.dropHugeSides()
	}
	return a.file()
}

var errNoObjective = errors.New("there is no objective: expected the arrays H and f of quadprog, or P and q of qpsolvers, CVXOPT or OSQP")

func (a *arguments) objectiveOf(c claim, by convention) error {
	h, f, n := c.take(by.hessian), c.take(by.slope), 0
	if h != nil {
		n = h.rows
	} else if f != nil {
		n = f.rows * f.columns
	}
	if n == 0 {
		return errNoObjective
	} else if n > MaxVariables {
		return fmt.Errorf("there are more variables than the limit of %d", MaxVariables)
	}
	a.lower = make([]*big.Rat, n)
	slope, slopeErr := f.vector(n, 0)
	constant, constantErr := c.take(by.constant).vector(1, 0)
	if err := cmp.Or(slopeErr, constantErr); err != nil {
		return err
	}
	for i, v := range slope {
		a.objective[i] = v
	}
	a.constant = orZero(constant[0], a.constant)
	if sense := c.take("modelsense"); sense != nil {
		word := strings.ToLower(sense.letters)
		a.maximize = strings.HasPrefix(word, "max")
		if !a.maximize && !strings.HasPrefix(word, "min") {
			return sense.fail("must be min or max")
		}
	}
	if h == nil {
		return nil
	}
	return a.quadraticPart(h, by)
}

// quadraticPart takes the mean of the two triangles. For OSQP the lower one may be missing.
func (a *arguments) quadraticPart(h *array, by convention) error {
	const rounding = 1e-10
	rows, err := h.matrix(h.rows)
	if err != nil {
		return err
	}
	share, zero := big.NewRat(1, 1), new(big.Rat)
	for place := range h.entries {
		if place[0] > place[1] || by.solver != osqp.solver {
			share.SetFrac64(1, 2)
		}
	}
	for place, entry := range h.entries {
		i, j, v := place[0], place[1], entry.value
		if mirror := orZero(rows[j][i], zero); v.Cmp(mirror) != 0 && !share.IsInt() {
			a.Note(h.path + " is not symmetric, and its mean with its transpose was read, which has the same quadratic form")
			ratio, _ := new(big.Rat).Quo(mirror, v).Float64()
			if size, _ := v.Float64(); by.solver != quadprog.solver && max(ratio-1, 1-ratio)*min(max(size, -size), 1) > rounding {
				return h.fail("is not symmetric, and solvers differ on which triangle counts: give the whole symmetric matrix")
			}
		}
		if i != j {
			v = new(big.Rat).Mul(v, share)
		}
		a.hessian.add(i, j, v)
	}
	return nil
}

func (a *arguments) constraints(c claim, names [3]string) error {
	left, below, above, sign := c.take(names[0]), c[names[1]], c[names[2]], 1
	delete(c, names[1])
	delete(c, names[2])
	if given := cmp.Or(left, below, above); given == nil {
		return nil
	} else if left == nil || below == nil && above == nil {
		return given.fail("is given without the other side of its constraints")
	} else if names[1] == names[2] {
		sign = 0
	}
	rows, err := left.matrix(len(a.lower))
	lower, lowerErr := below.vector(len(rows), -sign)
	upper, upperErr := above.vector(len(rows), sign)
	if err := cmp.Or(err, lowerErr, upperErr); err != nil {
		return err
	}
	for k, terms := range rows {
		a.rows = append(a.rows, &row{name: fmt.Sprint(left.path, " ", k+1), terms: terms, lower: lower[k], upper: upper[k]})
	}
	return nil
}

// variables reads the bounds and the kinds of the variables.
func (a *arguments) variables(c claim) error {
	var lowerErr, upperErr error
	n := len(a.lower)
	a.lower, lowerErr = c.take("lb").vector(n, -1)
	a.upper, upperErr = c.take("ub").vector(n, 1)
	if err := cmp.Or(lowerErr, upperErr); err != nil {
		return err
	}
	return cmp.Or(a.letters(c.take("vtype")), a.indices(c.take("intcon")), a.flags(c.take("integrality")))
}

// letters reads Gurobi's kinds of variable, of which one stands for all.
func (a *arguments) letters(kinds *array) error {
	if kinds == nil {
		return nil
	}
	letters := strings.ToUpper(kinds.letters)
	if len(letters) == 1 {
		letters = strings.Repeat(letters, len(a.lower))
	}
	if len(letters) != len(a.lower) || strings.Trim(letters, "CBI") != "" {
		return kinds.fail("must have one of the letters C, B and I for each variable: semi-continuous variables are not solved")
	}
	for i, letter := range letters {
		if a.integer[i] = letter != 'C'; letter == 'B' {
			a.binary(i)
		}
	}
	return nil
}

// indices reads MATLAB's list of the integer variables.
func (a *arguments) indices(list *array) error {
	if list == nil {
		return nil
	}
	values, err := list.vector(list.rows*list.columns, 0)
	for _, v := range values {
		if !v.IsInt() || v.Sign() <= 0 || v.Cmp(big.NewRat(int64(len(a.lower)), 1)) > 0 {
			return list.fail("must list variables by their numbers, from 1")
		}
		a.integer[int(v.Num().Int64())-1] = true
	}
	return err
}

// flags reads SciPy's 1 for each integer variable.
func (a *arguments) flags(list *array) error {
	values, err := list.vector(len(a.lower), 0)
	for i := 0; list != nil && i < len(values); i++ {
		if values[i].Sign() != 0 && values[i].Cmp(big.NewRat(1, 1)) != 0 {
			return list.fail("must be 0 or 1 for each variable: semi-continuous variables are not solved")
		}
		a.integer[i] = a.integer[i] || values[i].Sign() != 0
	}
	return err
}

// dropHugeSides reads a side of 1e20 or more as infinite, as these solvers' users write it.
func (a *arguments) dropHugeSides() {
	drop := func(side **big.Rat, sign float64) {
		if *side == nil {
			return
		}
		if size, _ := (*side).Float64(); size*sign >= huge {
			*side = nil
		}
	}
	for _, r := range a.rows {
		drop(&r.lower, -1)
		drop(&r.upper, 1)
	}
	for i := range a.lower {
		drop(&a.lower[i], -1)
		drop(&a.upper[i], 1)
	}
}
