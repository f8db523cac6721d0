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
	"copos/internal/search/region"
	"copos/internal/trusted/polyhedral"
)

// coneInput holds the flags that put a polyhedral cone in the place of the orthant.
type coneInput struct {
	inequalities, equations sideInput
	// free lists variables from 1, or is {0} for all.
	free []int
}

func (c *coneInput) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&c.inequalities.file, "inequalities", "", "the cone has Gx >= 0, for the matrix G in `FILE`")
	cmd.Flags().StringVar(&c.equations.file, "equations", "", "the cone has Ex = 0, for the matrix E in `FILE`")
	define(cmd, &c.free, "free", "all|I,J,...", "", "these variables have no sign; the others stay >= 0", func(s string) (free []int, err error) {
		if s == "all" {
			return []int{0}, nil
		}
		for field := range strings.SplitSeq(s, ",") {
			i, err := strconv.Atoi(strings.TrimSpace(field))
			if err != nil || i < 1 {
				return nil, errors.New("expected \"all\", or the numbers of variables from 1, such as 1,3")
			}
			free = append(free, i)
		}
		return free, nil
	})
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
func (c *coneInput) cone(s *subject, order int) (*polyhedral.Polyhedron, error) {
	cone, zero := &polyhedral.Polyhedron{Variables: order}, new(big.Rat)
	if order > region.MostVariables {
		return nil, s.blame(fmt.Errorf("on a polyhedral cone, the limit on the order is %d", region.MostVariables))
	} else if c.free != nil && slices.Max(c.free) > order {
		return nil, s.blame(fmt.Errorf("--free names variable %d, and the order is %d", slices.Max(c.free), order))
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
	for i := range order {
		if !slices.Contains(c.free, 0) && !slices.Contains(c.free, i+1) {
			cone.Rows = append(cone.Rows, polyhedral.Bound(i, zero, nil))
		}
	}
	return cone, nil
}
