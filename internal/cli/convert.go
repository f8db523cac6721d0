package cli

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"copos/internal/format"
)

func registerTarget(cmd *cobra.Command, to *format.Format) {
	choice(cmd, to, "to", "the format to print", "text", "mtx", "json")
}

func (a *app) convertCommand() *cobra.Command {
	c := new(convertRun)
	cmd := &cobra.Command{
		Use:   "convert [FILE]",
		Short: "Print a matrix exactly as it was read",
		Example: `  copos convert data.mat --variable Q
  copos convert matrix.csv --to mtx > matrix.mtx
  copos convert --each --to json stack.npy`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if c.each {
				return batch{app: a, output: c.output, input: c.input, answer: c.answer, render: c.render}.run(cmd.Context(), args)
			} else if err := cobra.MaximumNArgs(1)(cmd, args); err != nil {
				return err
			}
			dieOnSignal()
			input, err := a.subject(firstOrStdin(args)).read(cmd.Context(), matrices, c.input)
			if err != nil {
				return err
			}
			return format.Write(a, input.Matrix, c.to)
		},
	}
	registerTarget(cmd, &c.to)
	c.registerEach(cmd)
	registerMatrixInput(cmd, &c.input)
	return cmd
}

func (c *convertRun) answer(ctx context.Context, s *subject) (report, error) {
	input, err := s.read(ctx, matrices, c.input)
	if errors.Is(err, errStopped) {
		return report{status: undecided, gist: err.Error, json: func() (string, error) { return "{}\n", nil }}, nil
	} else if err != nil {
		return report{}, err
	}
	var text strings.Builder
	err = format.Write(&text, input.Matrix, c.to)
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
	input format.Options
	to    format.Format
}
