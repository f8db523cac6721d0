package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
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
	expect            proof.Claim
}

type verifyJSON struct {
	File        string      `json:"file"`
	Certificate string      `json:"certificate"`
	Verdict     string      `json:"verdict"`
	Claim       proof.Claim `json:"claim,omitempty"`
	Matrix      string      `json:"matrix,omitempty"`
	Reason      string      `json:"reason,omitempty"`
	Seconds     float64     `json:"seconds"`
	Complement  bool        `json:"complement,omitempty"`
}

func (a *app) verifyCommand() *cobra.Command {
	v := &verifyRun{app: a}
	cmd := &cobra.Command{
		Use:   "verify MATRIX CERTIFICATE",
		Short: "Check a certificate, in exact arithmetic",
		Long: `Check a certificate against a matrix, and print the claim that it proves.
For the certificate of copos clique, MATRIX may be the graph, which stands for its adjacency matrix.

A valid certificate may prove a "no", or speak of a shifted matrix: scripts should use --expect.
Exit status: 0 valid, 1 invalid or not as expected, 2 an error or no certificate, 3 stopped or at a limit.`,
		Example: `  copos verify --expect copositive matrix.txt proof.txt
  copos verify --graph edges.txt proof.txt.gz`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == stdin && args[1] == stdin {
				return errors.New("standard input can be read only once")
			}
			if !v.quiet && a.startProgress() {
				a.setActivity("checking " + displayName(args[1]))
			}
			answer := func(ctx context.Context, s *subject) (report, error) { return v.answer(ctx, s, args[1]) }
			return batch{app: a, limits: v.limits, output: v.output, answer: answer}.run(cmd.Context(), args[:1])
		},
	}
	v.registerStyle(cmd)
	v.registerTimeout(cmd, "")
	cmd.Flags().BoolVar(&v.graph, "graph", false, "read MATRIX as a graph (DIMACS and graph6 need no flag)")
	cmd.Flags().BoolVar(&v.complement, "complement", false, "read MATRIX as a graph, and take its complement")
	var claims []string
	for _, claim := range proof.Claims() {
		claims = append(claims, string(claim))
	}
	define(cmd, &v.expect, "expect", "CLAIM", "", "exit with 0 only if the certificate proves this of the matrix as it is given", func(s string) (proof.Claim, error) {
		if !slices.Contains(claims, s) {
			return "", errors.New("choose from " + strings.Join(claims, ", "))
		}
		return proof.Claim(s), nil
	})
	complete(cmd, "expect", claims)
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
	invalid, isInvalid := errors.AsType[*proof.InvalidError](err)
	limit, atLimit := errors.AsType[*proof.LimitError](err)
	switch {
	case atLimit:
		r.status, out.Verdict, out.Reason = undecided, "undecided", limit.Error()
		r.add(printable(err.Error()))
	case isInvalid:
		r.status, out.Verdict, out.Reason = no, "invalid", invalid.Error()
		r.add(printable(err.Error()))
	case errors.Is(err, errStopped):
		r.status, out.Verdict, out.Reason = undecided, "undecided", whyStopped(ctx, v.limits, 0, "")
		r.add(out.Reason)
	case err != nil:
		return r, err
	default:
		out.Verdict, out.Claim, out.Matrix, out.Complement = "valid", statement.Claim, formula(statement.Origin, v.complement), v.complement
		r.add(sentence(statement, v.complement))
		if out.Reason = v.unexpected(statement); out.Reason != "" {
			r.status, out.Verdict = no, "unexpected"
			r.add(out.Reason)
		}
	}
	r.headline = out.Verdict
	return r, nil
}

// unexpected says why a proved statement is not what --expect asks for, or returns "".
func (v *verifyRun) unexpected(s proof.Statement) string {
	switch {
	case v.expect == "":
		return ""
	case s.Origin != nil || v.complement:
		return "the certificate holds, but is about " + formula(s.Origin, v.complement) + " and not the matrix A as it is given"
	case !s.Claim.Implies(v.expect):
		return fmt.Sprintf("the certificate holds, but its claim %s does not imply %s", s.Claim, v.expect)
	}
	return ""
}
