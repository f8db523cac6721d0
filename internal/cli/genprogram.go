package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"copos/internal/family"
	"copos/internal/format"
	"copos/internal/format/sdpa"
)

type genProgramRun struct {
	*app
	equations, binaries int
	order, variables    int
	seed                int64
	random              bool
	input               format.Options
}

func (a *app) genProgram() *cobra.Command {
	// The dense F_k of the largest program have 25 million entries.
	const mostOrder, mostVariables = 300, 500
	g := &genProgramRun{app: a}
	cmd := &cobra.Command{
		Use: "program [GRAPH]", Short: "A program for solve: with a planted optimum, or for the stability number of a graph", Args: cobra.MaximumNArgs(1),
		Long: `Print a program in SDPA's sparse format. Without GRAPH it is dense, and its first line gives the planted minimum.
With GRAPH, its minimum is the stability number of that graph.`,
		Example: `  copos gen program --order 10 --variables 5 --seed 2 | copos solve
  copos gen program graph.clq | copos solve`,
		RunE: func(cmd *cobra.Command, args []string) error {
			dieOnSignal()
			made, comment, err := g.make(cmd, args)
			if err != nil {
				return err
			}
			p, err := sdpa.FromMatrices(made.Objective, made.F)
			if err != nil {
				return err
			}
			return sdpa.Write(a, p, comment)
		},
	}
	define(cmd, &g.order, "order", "N", "10", "the order of the matrices", within(1, mostOrder))
	define(cmd, &g.variables, "variables", "M", "5", "the number of variables", within(1, mostVariables))
	define(cmd, &g.seed, "seed", "N", "1", "the seed of the random choices", within[int64](0, 1<<62))
	cmd.Flags().BoolVar(&g.random, "random", false, "plant no optimum: F0 is -I, and the others are standard normal")
	define(cmd, &g.equations, "equations", "K", "0", "write Burer's form of a quadratic program with K equations", within(0, mostOrder))
	define(cmd, &g.binaries, "binaries", "K", "0", "write Burer's form, with K binary variables", within(0, mostOrder))
	registerGraphInput(cmd, &g.input)
	return cmd
}

func (g *genProgramRun) make(cmd *cobra.Command, args []string) (p family.Program, comment string, err error) {
	switch {
	case len(args) == 0 && g.equations+g.binaries > 0:
		if g.order < 1+2*g.binaries+min(g.equations, 1) {
			return p, "", errors.New("--order must leave a row for the constant, two for each binary variable, and one for the equations")
		}
		return family.Burer(g.order, g.equations, g.binaries, uint64(g.seed)), "Burer's form of a quadratic program, whose minimum has the other sign", nil
	case len(args) == 0 && g.random:
		return family.RandomProgram(g.order, g.variables, uint64(g.seed)), "a random program", nil
	case len(args) == 0:
		p, minimum := family.PlantedProgram(g.order, g.variables, uint64(g.seed))
		return p, "minimum " + minimum.RatString(), nil
	}
	for _, flag := range []string{"order", "variables", "seed", "random", "equations", "binaries"} {
		if cmd.Flags().Changed(flag) {
			return p, "", fmt.Errorf("--%s has no use with a graph", flag)
		}
	}
	input, err := g.subject(args[0]).readMatrix(cmd.Context(), graphs, g.input)
	if err != nil {
		return p, "", err
	}
	return family.StabilityProgram(input.Matrix), "the minimum is the stability number of a graph", nil
}
