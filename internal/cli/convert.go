package cli

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/trusted/check"
)

func registerTarget(cmd *cobra.Command, to *format.Format) {
	choice(cmd, to, "to", "the format to print", "text", "mtx", "json")
}

func (a *app) convertCommand() *cobra.Command {
	c := new(convertRun)
	cmd := &cobra.Command{
		Use:   "convert [FILE]",
		Short: "Print a matrix, a formula or a graph exactly as it was read",
		Example: `  copos convert data.mat --variable Q
  copos convert matrix.csv --to mtx > matrix.mtx
  copos convert --graph edges.csv
  copos convert --each --to json stack.npy`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if c.tolerance != nil && !c.quadratic {
				return errors.New("--tolerance needs --qp")
			}
			c.asEdges = c.graph && !cmd.Flags().Changed("to")
			c.input.Reals, c.input.Homogenize = !cmd.Flags().Changed("to"), true
			if c.each {
				return batch{app: a, output: c.output, input: c.input, graphs: c.graph, answer: c.answer, render: c.render}.run(cmd.Context(), args)
			} else if err := cobra.MaximumNArgs(1)(cmd, args); err != nil {
				return err
			}
			dieOnSignal()
			return c.convert(cmd.Context(), a.subject(firstOrStdin(args)), a)
		},
	}
	registerTarget(cmd, &c.to)
	c.registerEach(cmd)
	cmd.Flags().BoolVar(&c.graph, "graph", false, "read a graph, and print an edge a line; with --to, its adjacency matrix")
	cmd.Flags().BoolVar(&c.quadratic, "qp", false, "read a quadratic program, and print the text that its certificates have the digest of")
	for _, flag := range []string{"graph", "each", "to"} {
		cmd.MarkFlagsMutuallyExclusive("qp", flag)
	}
	registerEitherInput(cmd, &c.input)
	registerPolynomial(cmd, &c.input)
	define(cmd, &c.tolerance, "tolerance", "EPS", "", "with --qp, widen each side of each constraint by EPS", parseNonnegative)
	return cmd
}

func (c *convertRun) convert(ctx context.Context, s *subject, w io.Writer) error {
	if c.quadratic {
		file, err := s.readQuadratic(ctx, quadraticInput{format: c.input.Format, tolerance: c.tolerance})
		if err == nil {
			_, err = w.Write(file.Program.Text())
		}
		return err
	}
	r := reader{parse: readOrEnclosure}
	if c.graph {
		r = graphs
	}
	input, err := s.read(ctx, r, c.input)
	if err != nil {
		return err
	} else if input.Real != nil {
		_, err = io.WriteString(w, input.Real.Text()+"\n")
		return err
	} else if !c.asEdges {
		return format.Write(w, input.Matrix, c.to)
	}
	out, joined := bufio.NewWriter(w), make([]bool, input.Matrix.Order())
	for u, v := range format.Edges(input.Matrix) {
		_, _ = out.WriteString(word(input.Name(u)) + " " + word(input.Name(v)) + "\n") // Flush has the error.
		joined[u], joined[v] = true, true
	}
	if alone := len(slices.DeleteFunc(joined, func(j bool) bool { return j })); alone > 0 {
		s.note(fmt.Sprintf("%d of the %d vertices are in no edge, and so are not printed", alone, input.Matrix.Order()))
	}
	return out.Flush()
}

// readOrEnclosure reads a matrix or a formula, or the rational one that a certificate holds in the place of an irrational one.
func readOrEnclosure(data []byte, options format.Options) (*format.Input, error) {
	if opened, err := check.Open(bytes.NewReader(data)); err == nil {
		if text, err := opened.Enclosure(); err == nil && text != "" {
			data = []byte(text)
		}
	}
	return format.Read(data, options)
}

func (c *convertRun) answer(ctx context.Context, s *subject) (report, error) {
	var text strings.Builder
	err := c.convert(ctx, s, &text)
	if errors.Is(err, errStopped) {
		return report{status: undecided, gist: err.Error, json: func() (string, error) { return "{}\n", nil }}, nil
	} else if err != nil {
		return report{}, err
	}
	return report{verdict: "converted", gist: text.String, json: func() (string, error) {
		return `{"matrix":` + strings.TrimSuffix(text.String(), "\n") + "}\n", nil
	}}, err
}

// render writes an item so that --each reads it back, a bad one as a bad one.
func (c *convertRun) render(s *subject, r report) (string, error) {
	switch {
	case c.to == format.JSON:
		line, err := r.json()
		if err != nil {
			return "", err
		}
		return s.extend(line, false)
	case r.status == failed:
		return "error\n\n", nil
	}
	return r.gist() + "\n", nil
}

type convertRun struct {
	output
	input     format.Options
	to        format.Format
	tolerance *big.Rat
	// asEdges says that a graph is printed as its edges.
	graph, asEdges, quadratic bool
}
