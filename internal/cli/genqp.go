package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"copos/internal/family"
	"copos/internal/format/qpfile"
	"copos/internal/search/region"
	"copos/internal/trusted/polyhedral"
)

// genQuadratics returns the families that are printed in the LP format.
func (a *app) genQuadratics() []*cobra.Command {
	const mostSparse, mostSide, mostSquares = 100_000, 400, 300
	var size, inequalities, equations, blocks, held int
	var seed int64
	var density float64
	command := func(name, short, flag, meaning string, most int, build func(seed uint64) *polyhedral.Program) *cobra.Command {
		cmd := &cobra.Command{
			Use: name, Short: short + ", in the LP format", Args: cobra.NoArgs, Example: fmt.Sprintf("  copos gen %s --%s 20 | copos qp", name, flag),
			RunE: func(*cobra.Command, []string) error {
				dieOnSignal()
				if size*blocks > mostSparse {
					return fmt.Errorf("--blocks %d times --order %d is more than %d variables", blocks, size, mostSparse)
				}
				return qpfile.WriteLP(a, build(uint64(seed)))
			},
		}
		define(cmd, &size, flag, "N", "10", meaning, within(1, most))
		define(cmd, &seed, "seed", "N", "1", "the seed of the random choices", within[int64](0, 1<<62))
		return cmd
	}
	const variables = "the number of variables"
	box := command("qp", "A nonconvex quadratic program on the unit box", "order", variables, region.MostVariables, func(seed uint64) *polyhedral.Program {
		parts := make([]*polyhedral.Program, blocks)
		for k := range parts {
			parts[k] = family.Quadratic(size, density, inequalities, equations, seed*uint64(blocks)+uint64(k))
		}
		if blocks == 1 {
			return parts[0]
		}
		return family.Shuffled(parts, seed)
	})
	define(box, &inequalities, "inequalities", "M", "0", "the number of dense inequalities", within(0, region.MostVariables))
	define(box, &equations, "equations", "M", "0", "the number of dense equations", within(0, region.MostVariables))
	define(box, &blocks, "blocks", "K", "1", "the number of such programs to shuffle into one", within(1, region.MostVariables))
	portfolio := command("portfolio", "The best portfolio in a factor model", "order", "the number of assets", mostSparse,
		func(seed uint64) *polyhedral.Program { return family.Portfolio(size, held, seed) })
	define(portfolio, &held, "held", "K", "0", "the most assets to hold, or 0 for a convex program", within(0, mostSparse))
	cut := command("maxcut", "The maximum cut of a random graph", "order", "the number of vertices", region.MostVariables,
		func(seed uint64) *polyhedral.Program { return family.MaxCut(size, density, seed) })
	qubo := command("qubo", "A quadratic program in binary variables", "order", variables, region.MostVariables,
		func(seed uint64) *polyhedral.Program { return family.QUBO(size, density, seed) })
	for _, cmd := range []*cobra.Command{box, cut, qubo} {
		define(cmd, &density, "density", "P", "0.5", "the probability that an entry of H is not zero", parseProbability)
	}
	return []*cobra.Command{
		box, portfolio, cut, qubo,
		command("control", "A convex program of optimal control", "horizon", "the number of steps", mostSparse,
			func(seed uint64) *polyhedral.Program { return family.Control(size, seed) }),
		command("flow", "A linear program for the cheapest flow on a grid", "side", "the number of nodes along a side", mostSide,
			func(seed uint64) *polyhedral.Program { return family.Flow(size, seed) }),
		command("least-squares", "Least squares in integers without bounds", "order", variables, mostSquares,
			func(seed uint64) *polyhedral.Program { return family.LeastSquares(size, seed) }),
	}
}
