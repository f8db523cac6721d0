package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"strconv"

	"github.com/spf13/cobra"

	"copos/internal/family"
	"copos/internal/format"
	"copos/internal/propose/rational"
	"copos/internal/trusted/matrix"
)

// A parametric is a matrix that depends on γ, made from a file. gen and sweep share them.
type parametric struct {
	name, argument, formula string
	register                func(*cobra.Command, *format.Options)
	read                    reader
	at                      func(a *matrix.Sym, gamma *big.Rat) *matrix.Sym
}

var parametrics = []parametric{
	{"clique", "[GRAPH]", "B = gamma*(E - A) - E of a graph", registerGraphInput, graphs, family.Clique},
	{"shift", "[FILE]", "C = Q - gamma*E of a matrix", registerMatrixInput, matrices, func(q *matrix.Sym, gamma *big.Rat) *matrix.Sym {
		return rational.Shift(q, new(big.Rat).Neg(gamma))
	}},
}

// genRun holds the flags of a family.
type genRun struct {
	*app
	to                   format.Format
	order, support, rank int
	seed, count          int64
	rows, levels         int
	density              float64
	shift                *big.Rat
	scramble             bool
}

// A recipe is a family that is made from its flags.
type recipe struct {
	name, short string
	// The order runs from least to most, and is usual by default.
	least, usual, most int
	// extra names its own flags, if any.
	extra string
	make  func(g *genRun) (*matrix.Sym, error)
}

var recipes = []recipe{
	{"spn", "A random semidefinite plus nonnegative matrix, as in section 4 of the paper", 1, 10, 3000, "", func(g *genRun) (*matrix.Sym, error) {
		return family.RandomSPN(g.order, uint64(g.seed)), nil
	}},
	{"stqp", "A standard quadratic program whose minimum is --minimum, at a planted point", 1, 10, 2000, "support", (*genRun).planted},
	{"planted-zero", "A semidefinite plus nonnegative matrix with a zero", 1, 20, 2000, "support", (*genRun).planted},
	{"random-qp", "A random standard quadratic program, convex along a share of the edges", 1, 50, format.MaxOrder, "density", func(g *genRun) (*matrix.Sym, error) {
		return family.RandomQP(g.order, g.density, uint64(g.seed)), nil
	}},
	{"singular", "B*B' in floating point, with a positive vector in the kernel of B'", 2, 60, 2000, "rank", func(g *genRun) (*matrix.Sym, error) {
		if g.rank >= g.order {
			return nil, errors.New("--rank must be below --order")
		}
		return family.Singular(g.order, cmp.Or(g.rank, g.order/2), uint64(g.seed)), nil
	}},
	{"cp", "A completely positive matrix B*B', for a random B >= 0", 1, 10, 2000, "factor", func(g *genRun) (*matrix.Sym, error) {
		return family.Gram(g.order, cmp.Or(g.rank, 2*g.order), g.density, uint64(g.seed)), nil
	}},
	{"counts", "A completely positive matrix B'*B, for random rows of 0 and 1", 1, 30, 2000, "rows", func(g *genRun) (*matrix.Sym, error) {
		return family.Counts(g.order, g.rows, g.levels, g.density, uint64(g.seed)), nil
	}},
	{"dnn", "A doubly nonnegative matrix that is not completely positive", 5, 10, 2000, "", func(g *genRun) (*matrix.Sym, error) {
		return family.OutsideCP(g.order, uint64(g.seed)), nil
	}},
	{"graph", "The adjacency matrix of a random graph", 1, 50, format.MaxOrder, "density", func(g *genRun) (*matrix.Sym, error) {
		return family.RandomGraph(g.order, g.density, uint64(g.seed)), nil
	}},
	{"horn", "The Horn matrix, or its generalization to a longer cycle", 5, 5, format.MaxOrder, "", func(g *genRun) (*matrix.Sym, error) {
		return family.Horn(g.order), nil
	}},
	{"hoffman-pereira", "The Hoffman-Pereira matrix, or its generalization to another cycle", 5, 7, format.MaxOrder, "", func(g *genRun) (*matrix.Sym, error) {
		return family.HoffmanPereira(g.order), nil
	}},
	{"hidden-horn", "A dense boundary matrix that hides a Horn matrix and a large zero", 6, 25, 2000, "support", func(g *genRun) (*matrix.Sym, error) {
		support, err := g.supportUpTo(g.order - 5)
		if err != nil {
			return nil, err
		}
		return family.HiddenHorn(g.order, support, uint64(g.seed)), nil
	}},
	{"circulant", "A circulant boundary matrix whose zeros have all but two indices", 5, 11, 61, "", func(g *genRun) (*matrix.Sym, error) {
		if g.order%2 == 0 {
			return nil, errors.New("--order must be odd")
		}
		return family.Hildebrand(g.order, uint64(g.seed)), nil
	}},
	{"pena", "The boundary matrix of a graph of Pena, Vera and Zuluaga", 5, 17, format.MaxOrder, "", func(g *genRun) (*matrix.Sym, error) {
		if g.order%3 != 2 {
			return nil, errors.New("--order must be 3k + 2, such as 8, 11 or 14")
		}
		return family.Pena(g.order / 3), nil
	}},
}

func (g *genRun) supportUpTo(most int) (int, error) {
	if g.support > most {
		return 0, fmt.Errorf("--support can be at most %d at this order", most)
	} else if g.support == 0 {
		return min((g.order+1)/2, most), nil
	}
	return g.support, nil
}

func (g *genRun) planted() (*matrix.Sym, error) {
	support, err := g.supportUpTo(g.order)
	if err != nil {
		return nil, err
	}
	a, _ := family.PlantedZero(g.order, support, uint64(g.seed))
	return a, nil
}

func (a *app) genCommand() *cobra.Command {
	var commands []*cobra.Command
	for _, p := range parametrics {
		commands = append(commands, a.genFromFile(p))
	}
	for _, r := range recipes {
		commands = append(commands, a.genFromFlags(r))
	}
	return group("gen FAMILY", "Print an exact test matrix or program", `  copos gen clique --gamma 4.1 graph.clq
  copos gen spn --order 20 --seed 7 | copos member --cone=Fpm
  copos gen stqp --order 10 --minimum -10 | copos stqp`, append(append(commands, a.genProgram()), a.genQuadratics()...)...)
}

func (a *app) genFromFile(p parametric) *cobra.Command {
	var options format.Options
	var to format.Format
	var gamma *big.Rat
	cmd := &cobra.Command{
		Use: p.name + " --gamma GAMMA " + p.argument, Short: "The matrix " + p.formula, Args: cobra.MaximumNArgs(1),
		Example: "  copos gen " + p.name + " --gamma 4.1 input.txt",
		RunE: func(cmd *cobra.Command, args []string) error {
			dieOnSignal()
			input, err := a.subject(firstOrStdin(args)).readMatrix(cmd.Context(), p.read, options)
			if err != nil {
				return err
			}
			return format.Write(a, p.at(input.Matrix, gamma), to)
		},
	}
	define(cmd, &gamma, "gamma", "GAMMA", "", "an exact number, such as 4.1 or 7/2", format.ParseNumber)
	_ = cmd.MarkFlagRequired("gamma") // The flag exists.
	registerTarget(cmd, &to)
	p.register(cmd, &options)
	return cmd
}

func (a *app) genFromFlags(r recipe) *cobra.Command {
	g := &genRun{app: a}
	cmd := &cobra.Command{
		Use: r.name, Short: r.short, Args: cobra.NoArgs,
		Example: fmt.Sprintf("  copos gen %s --order %d --seed 2", r.name, r.usual),
		RunE: func(*cobra.Command, []string) error {
			dieOnSignal()
			return g.write(r)
		},
	}
	define(cmd, &g.order, "order", "N", strconv.Itoa(r.usual), "the order of the matrix", within(r.least, r.most))
	define(cmd, &g.seed, "seed", "N", "1", "the seed of the random choices", within[int64](0, 1<<62))
	define(cmd, &g.count, "count", "N", "", "write a stream of N matrices for --each, with the seeds from --seed on", within[int64](1, 1<<61))
	if r.name == "stqp" {
		define(cmd, &g.shift, "minimum", "P", "-10", "the minimum on the simplex", format.ParseNumber)
	} else {
		define(cmd, &g.shift, "plus", "EPS", "0", "add EPS to every entry, to step off the boundary", format.ParseNumber)
		cmd.Flags().BoolVar(&g.scramble, "scramble", false, "permute and rescale rows and columns, which changes no verdict")
	}
	switch r.extra {
	case "support":
		define(cmd, &g.support, "support", "K", "", "the number of positive entries of the planted point (default: half)", within(1, r.most))
	case "rank":
		define(cmd, &g.rank, "rank", "K", "", "the number of columns of B (default: half the order)", within(1, r.most))
	case "factor":
		define(cmd, &g.rank, "columns", "K", "", "the number of columns of B (default: twice the order)", within(1, 2*r.most))
		define(cmd, &g.density, "density", "P", "1", "the probability that an entry of B is positive", parseProbability)
	case "rows":
		const mostRows = 100_000
		define(cmd, &g.rows, "rows", "K", "200", "the number of rows of B", within(1, mostRows))
		define(cmd, &g.density, "density", "P", "0.1", "the probability of a 1", parseProbability)
		define(cmd, &g.levels, "levels", "K", "", "make B one-hot: a row has one 1 in each group of K columns", within(2, r.most))
		cmd.MarkFlagsMutuallyExclusive("density", "levels")
	case "density":
		define(cmd, &g.density, "density", "P", "0.5", "the probability of each edge", parseProbability)
	}
	registerTarget(cmd, &g.to)
	return cmd
}

// write prints the matrix of the seed, or the stream that starts with it.
func (g *genRun) write(r recipe) error {
	out := bufio.NewWriterSize(g.app, 1<<16)
	for range max(g.count, 1) {
		m, err := r.make(g)
		if err != nil {
			return err
		}
		m = rational.Shift(m, g.shift)
		if g.scramble {
			m = family.Scramble(m, uint64(g.seed))
		}
		if err := format.Write(out, m, g.to); err != nil {
			return err
		}
		if g.count > 0 && g.to != format.JSON {
			_ = out.WriteByte('\n') // Flush reports it.
		}
		g.seed++
	}
	return out.Flush()
}

func parseProbability(s string) (float64, error) {
	p, err := strconv.ParseFloat(s, 64)
	if err != nil || !(p >= 0 && p <= 1) {
		return 0, errors.New("expected a number from 0 to 1")
	}
	return p, nil
}
