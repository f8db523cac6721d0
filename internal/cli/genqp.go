package cli

import (
	"github.com/spf13/cobra"

	"copos/internal/family"
	"copos/internal/format/qpfile"
)

func (a *app) genQuadratic() *cobra.Command {
	var order, inequalities, equations int
	var seed int64
	var density float64
	cmd := &cobra.Command{
		Use: "qp", Short: "A nonconvex quadratic program on the unit box, in the LP format", Args: cobra.NoArgs,
		Example: `  copos gen qp --order 40 --density 0.5 | copos qp
  copos gen qp --order 20 --inequalities 10 --equations 4 | copos qp`,
		RunE: func(*cobra.Command, []string) error {
			dieOnSignal()
			return qpfile.WriteLP(a, family.Quadratic(order, density, inequalities, equations, uint64(seed)))
		},
	}
	define(cmd, &order, "order", "N", "10", "the number of variables", within(1, qpfile.MaxVariables))
	define(cmd, &inequalities, "inequalities", "M", "0", "the number of dense inequalities", within(0, qpfile.MaxVariables))
	define(cmd, &equations, "equations", "M", "0", "the number of dense equations", within(0, qpfile.MaxVariables))
	define(cmd, &density, "density", "P", "0.5", "the probability that an entry of H is not zero", parseProbability)
	define(cmd, &seed, "seed", "N", "1", "the seed of the random choices", within[int64](0, 1<<62))
	return cmd
}
