package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/format/formula"
	"copos/internal/search/region"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/polynomial"
)

// coneInput holds the flags that put a polyhedral cone in the place of the orthant.
type coneInput struct {
	inequalities, equations sideInput
	// free lists variables by their names or their numbers from 1, or is {"all"}.
	free []string
}

func (c *coneInput) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&c.inequalities.file, "inequalities", "", "the cone has Gx >= 0, for the matrix G in `FILE`")
	cmd.Flags().StringVar(&c.equations.file, "equations", "", "the cone has Ex = 0, for the matrix E in `FILE`")
	define(cmd, &c.free, "free", "all|I,J,...", "", "these variables, by number or by name, have no sign; the others stay >= 0", func(s string) ([]string, error) {
		return format.Fields(s), nil
	})
}

// signs marks the free variables among so many. Only those of a polynomial have names.
func (c *coneInput) signs(order int, names []string) (polynomial.Signs, error) {
	free := make(polynomial.Signs, order)
	for _, field := range c.free {
		k := slices.Index(names, formula.Key(field))
		if k < 0 && field == "all" {
			return slices.Repeat(polynomial.Signs{true}, order), nil
		}
		i, err := strconv.Atoi(field)
		if k >= 0 {
			i, err = k+1, nil
		}
		switch {
		case (err != nil || i < 1) && names != nil:
			return nil, fmt.Errorf("--free names %q, and the variables are %s", field, strings.Join(names, ", "))
		case err != nil || i < 1:
			return nil, errors.New("--free expected \"all\", or the numbers of variables from 1, such as 1,3")
		case i > order:
			return nil, fmt.Errorf("--free names variable %d, and the order is %d", i, order)
		}
		free[i-1] = true
	}
	return free, nil
}

// signRows returns x_i ≥ 0 for each variable that is not free.
func signRows(free polynomial.Signs) (rows []polyhedral.Row) {
	for i := range free {
		if !free[i] {
			rows = append(rows, polyhedral.Bound(i, new(big.Rat), nil))
		}
	}
	return rows
}

// exclude refuses the given flags beside those of a cone.
func (c *coneInput) exclude(cmd *cobra.Command, flags ...string) {
	for _, flag := range flags {
		for _, own := range []string{"inequalities", "equations", "free"} {
			cmd.MarkFlagsMutuallyExclusive(own, flag)
		}
	}
}

func (c *coneInput) given() bool {
	return c.inequalities.file != "" || c.equations.file != "" || c.free != nil
}

func (c *coneInput) files() []string { return []string{c.inequalities.file, c.equations.file} }

func (c *coneInput) load(a *app) error { return cmp.Or(c.inequalities.load(a), c.equations.load(a)) }

// cone returns the cone for a matrix of the given order.
func (c *coneInput) cone(s *subject, order int, names []string) (*polyhedral.Polyhedron, error) {
	cone, zero := &polyhedral.Polyhedron{Variables: order}, new(big.Rat)
	free, err := c.signs(order, names)
	if order > region.MostVariables {
		return nil, s.blame(fmt.Errorf("on a polyhedral cone, the limit on the order is %d", region.MostVariables))
	} else if err != nil {
		return nil, s.blame(err)
	}
	for k, in := range []*sideInput{&c.inequalities, &c.equations} {
		if in.file == "" {
			continue
		}
		rows, notes, err := format.ReadRows(in.data, order)
		if err := in.settled(s, notes, err); err != nil {
			return nil, err
		}
		for _, row := range rows {
			cone.Rows = append(cone.Rows, polyhedral.NewRow(row, zero, []*big.Rat{nil, zero}[k]))
		}
	}
	cone.Rows = append(cone.Rows, signRows(free)...)
	return cone, nil
}
