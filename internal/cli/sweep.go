package cli

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"strings"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/format/chart"
	"copos/internal/problem/decide"
	"copos/internal/problem/sweep"
	"copos/internal/trusted/matrix"
)

type sweepRun struct {
	*app
	sweep.Plan
	limits
	parametric
	input       format.Options
	style, plot string
	json        bool
}

func (a *app) sweepCommand() *cobra.Command {
	var commands []*cobra.Command
	for _, p := range parametrics {
		s := &sweepRun{app: a, parametric: p}
		cmd := &cobra.Command{
			Use: p.name + " --gamma RANGE " + p.argument, Short: "Test " + p.formula + " over a range of gamma", Args: cobra.MaximumNArgs(1),
			Example: "  copos sweep " + p.name + " --gamma 3:4.5:0.1 --algorithms auto,1.2,2.3 --plot sweep.svg input.txt",
			RunE:    func(cmd *cobra.Command, args []string) error { return s.run(cmd.Context(), firstOrStdin(args)) },
		}
		define(cmd, &s.Gammas, "gamma", "RANGE", "", "numbers and ranges FROM:TO:STEP, divided by commas", sweep.ParseGammas)
		_ = cmd.MarkFlagRequired("gamma") // The flag exists.
		define(cmd, &s.Algorithms, "algorithms", "LIST", "auto", "the algorithms, divided by commas, or all", parseAlgorithms)
		define(cmd, &s.Timeout, "timeout", "duration", "10s", "the time limit of each cell, or 0 for none", parseDuration)
		s.registerThreads(cmd)
		s.registerIterations(cmd)
		choice(cmd, &s.style, "to", "the form of the output", "table", "csv", "json", "latex")
		cmd.Flags().BoolVar(&s.json, "json", false, "the same as --to json")
		cmd.Flags().StringVar(&s.plot, "plot", "", "draw iterations and time against gamma in `FILE`, an .svg or a .png")
		p.register(cmd, &s.input)
		commands = append(commands, cmd)
	}
	return group("sweep FAMILY", "Run algorithms over a range of gamma, as the paper's tables do", `  copos sweep clique --gamma 2.9:4.5:0.1 --algorithms all graph.clq
  copos sweep shift --gamma=-15,-11,-10,-5 --to latex q.txt`, commands...)
}

func parseAlgorithms(list string) (algorithms []decide.Algorithm, err error) {
	if list == "all" {
		list = strings.Join(decide.Algorithms(), ",")
	}
	for name := range strings.SplitSeq(list, ",") {
		algorithm, err := decide.ParseAlgorithm(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		algorithms = append(algorithms, algorithm)
	}
	return algorithms, nil
}

func (s *sweepRun) run(ctx context.Context, file string) error {
	if s.plot != "" {
		if err := cmp.Or(chart.Check(s.plot), s.checkOutputs([]string{file}, s.plot)); err != nil {
			return err
		}
	}
	input, err := s.subject(file).readMatrix(ctx, s.read, s.input)
	if err != nil {
		return err
	}
	for _, algorithm := range s.Algorithms {
		if err := algorithm.Check(input.Matrix.Order()); err != nil {
			return named(file, err)
		}
	}
	s.Threads, s.MaxIterations = s.workers(), s.maxIterations
	s.Matrix = func(gamma *big.Rat) *matrix.Sym {
		s.setActivity("gamma = " + format.Decimal(gamma))
		return s.at(input.Matrix, gamma)
	}
	if s.json {
		s.style = "json"
	}
	style := sweep.Styles[s.style]
	s.startProgress()
	s.print(style.Head(s.Algorithms))
	rows, err := s.Run(ctx, func(row sweep.Row) error {
		_, err := fmt.Fprint(s.app, style.Row(row))
		return err
	})
	if s.print(style.Foot); len(rows) < len(s.Gammas) {
		s.status = undecided
	}
	if err != nil || s.plot == "" {
		return err
	}
	return chart.Save(s.plot, sweep.Panels(rows))
}
