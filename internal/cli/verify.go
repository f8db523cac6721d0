package cli

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/family"
	"copos/internal/format"
	"copos/internal/proof"
)

type verifyRun struct {
	*app
	limits
	output
	input             format.Options
	graph, complement bool
}

type verifyJSON struct {
	File        string      `json:"file"`
	Certificate string      `json:"certificate"`
	Verdict     string      `json:"verdict"`
	Claim       proof.Claim `json:"claim,omitempty"`
	Matrix      string      `json:"matrix,omitempty"`
	Reason      string      `json:"reason,omitempty"`
	Seconds     float64     `json:"seconds"`
}

func (a *app) verifyCommand() *cobra.Command {
	v := &verifyRun{app: a}
	cmd := &cobra.Command{
		Use:   "verify MATRIX CERTIFICATE",
		Short: "Check a certificate, in exact arithmetic",
		Long: `Check a certificate against a matrix, and print the claim that it proves.
For the certificate of copos clique, MATRIX may be the graph, which stands for its adjacency matrix.

Exit status: 0 valid, 1 invalid, 2 an error or no certificate, 3 stopped.`,
		Example: `  copos verify matrix.txt proof.txt
  copos verify --graph edges.txt proof.txt.gz`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == stdin && args[1] == stdin {
				return errors.New("standard input can be read only once")
			}
			if !v.quiet && a.startProgress() {
				a.setActivity("checking " + displayName(args[1]))
			}
			return a.batch(cmd.Context(), args[:1], v.limits, v.output, func(ctx context.Context, s *subject) (report, error) {
				return v.answer(ctx, s, args[1])
			})
		},
	}
	v.registerStyle(cmd)
	v.registerTimeout(cmd, "")
	cmd.Flags().BoolVar(&v.graph, "graph", false, "read MATRIX as a graph (DIMACS and graph6 need no flag)")
	cmd.Flags().BoolVar(&v.complement, "complement", false, "read MATRIX as a graph, and take its complement")
	registerMatrixInput(cmd, &v.input)
	return cmd
}

// readMatrix reads a matrix, or the adjacency matrix of a graph.
func (v *verifyRun) readMatrix(data []byte, options format.Options) (*format.Input, error) {
	if !v.graph && !v.complement && !format.IsGraph(data) {
		return format.Read(data, options)
	}
	input, err := format.ReadGraph(data, options)
	if err == nil && v.complement {
		input.Matrix = family.Complement(input.Matrix)
	}
	return input, err
}

func (v *verifyRun) answer(ctx context.Context, s *subject, certificate string) (report, error) {
	start, file := time.Now(), s.file
	input, readErr := s.readMatrix(ctx, reader{parse: v.readMatrix, graphs: v.graph || v.complement}, v.input)
	statement, err := interruptible(ctx, func() (proof.Statement, error) {
		if readErr != nil {
			return proof.Statement{}, readErr
		}
		f, err := v.open(certificate)
		if err != nil {
			return proof.Statement{}, named(certificate, err)
		}
		defer func() { _ = f.Close() }() // It was only read.
		statement, err := proof.Verify(input.Matrix, f)
		return statement, named(certificate, err)
	})
	out := verifyJSON{File: file, Certificate: certificate, Seconds: seconds(start)}
	r := report{json: func() (string, error) { return jsonLine(out) }}
	switch invalid, isInvalid := errors.AsType[*proof.InvalidError](err); {
	case isInvalid:
		r.status, out.Verdict, out.Reason = no, "invalid", invalid.Error()
		r.add(printable(err.Error()))
	case errors.Is(err, errStopped):
		r.status, out.Verdict, out.Reason = undecided, "undecided", whyStopped(ctx, v.limits, 0, "")
		r.add(out.Reason)
	case err != nil:
		return r, err
	default:
		if out.Verdict, out.Claim, out.Matrix = "valid", statement.Claim, "A"; statement.Origin != nil {
			out.Matrix = statement.Origin.String()
		}
		r.add(statement.String())
	}
	r.headline = out.Verdict
	return r, nil
}
