package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/family"
	"copos/internal/format"
	"copos/internal/format/formula"
	"copos/internal/format/qpfile"
	"copos/internal/problem/zeros"
	"copos/internal/propose/rational"
	"copos/internal/trusted/check"
	"copos/internal/trusted/conic"
)

type verifyRun struct {
	*app
	limits
	output
	input                        format.Options
	graph, complement, quadratic bool
	expect                       check.Claim
	programInput
	// linear holds the linear term that the certificate must have.
	linear    sideInput
	cone      coneInput
	maximize  bool
	tolerance *big.Rat
	// proofs is the folder that --certificates wrote.
	proofs string
	values string
}

type verifyJSON struct {
	File        string      `json:"file"`
	Certificate string      `json:"certificate"`
	Verdict     string      `json:"verdict"`
	Claim       check.Claim `json:"claim,omitempty"`
	Matrix      string      `json:"matrix,omitempty"`
	Reason      string      `json:"reason,omitempty"`
	Seconds     float64     `json:"seconds"`
	Complement  bool        `json:"complement,omitempty"`
	Cone        bool        `json:"cone,omitempty"`
	Sense       string      `json:"sense,omitempty"`
	Linear      []string    `json:"linear,omitempty"`
	Lower       *string     `json:"lower,omitempty"`
	Upper       *string     `json:"upper,omitempty"`
	Zeros       *int        `json:"zero_count,omitempty"`
	*faceJSON
}

func (a *app) verifyCommand() *cobra.Command {
	v := &verifyRun{app: a}
	cmd := &cobra.Command{
		Use:   "verify FILE CERTIFICATE",
		Short: "Check a certificate, in exact arithmetic",
		Long: `Check a certificate against a matrix or a program, and print the claim that it proves.
For the certificate of copos clique, FILE may be the graph, which stands for its adjacency matrix.

A valid certificate may prove a "no", or speak of a shifted matrix: scripts should use --expect.
Exit status: 0 valid, 1 invalid or not as expected, 2 an error or no certificate, 3 stopped or at a limit.`,
		Example: `  copos verify --expect copositive matrix.txt proof.txt
  copos verify --graph edges.txt proof.txt.gz
  copos verify --each --certificates proofs matrices.jsonl
  copos verify --objective 1 F0.txt F1.txt proof.txt`,
		Args: func(cmd *cobra.Command, args []string) error {
			switch {
			case (v.each || v.values != "") && v.proofs == "":
				return errors.New("a stream, by --values or --each, needs --certificates DIR, the folder with a proof for each item")
			case v.proofs != "":
				return nil
			case v.objective == nil || len(args) == 0:
				return cobra.ExactArgs(2)(cmd, args)
			}
			return v.check(args[:len(args)-1])
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return v.run(cmd.Context(), args)
		},
	}
	v.registerStyle(cmd)
	v.registerTimeout(cmd, "")
	v.registerEach(cmd)
	cmd.Flags().StringVar(&v.proofs, "certificates", "", "check each file or item against its proof in `DIR`; all arguments are then inputs")
	cmd.Flags().BoolVar(&v.graph, "graph", false, "read FILE as a graph (formats that only graphs have need no flag)")
	cmd.Flags().BoolVar(&v.complement, "complement", false, "read FILE as a graph, and take its complement")
	cmd.Flags().StringVar(&v.linear.file, "linear", "", "exit with 0 only if the certificate has the linear term in `FILE`, as stqp takes it")
	v.programInput.register(cmd)
	v.cone.register(cmd)
	v.cone.exclude(cmd, "objective", "linear", "complement")
	define(cmd, &v.maximize, "maximize", "EXPR", "", "exit with 0 only if the certificate is for the maximum of a quadratic program; with =EXPR, as for solve", func(s string) (bool, error) {
		// A letter such as t is rather a parameter.
		bare, err := strconv.ParseBool(s)
		if v.most = ""; err != nil || len(s) == 1 && s[0] > '9' {
			v.most, bare = s, true
		}
		return bare, nil
	})
	cmd.Flags().Lookup("maximize").NoOptDefVal = "true"
	cmd.MarkFlagsMutuallyExclusive("minimize", "maximize")
	var claims []string
	for _, claim := range check.Claims() {
		claims = append(claims, string(claim))
	}
	define(cmd, &v.expect, "expect", "CLAIM", "", "exit with 0 only if the certificate proves this of the matrix as it is given", func(s string) (check.Claim, error) {
		if !slices.Contains(claims, s) {
			return "", errors.New("choose from " + strings.Join(claims, ", "))
		}
		return check.Claim(s), nil
	})
	complete(cmd, "expect", claims)
	registerEitherInput(cmd, &v.input)
	registerPolynomial(cmd, &v.input)
	registerValues(cmd, &v.values)
	cmd.Flags().BoolVar(&v.quadratic, "qp", false, "with --each, read the items as quadratic programs")
	define(cmd, &v.tolerance, "tolerance", "EPS", "", "the one that test or qp was given", parseNonnegative)
	cmd.MarkFlagsMutuallyExclusive("certificates", "objective")
	return cmd
}

func (v *verifyRun) run(ctx context.Context, args []string) error {
	if err := cmp.Or(readOnce(slices.Concat(args, v.cone.files(), []string{v.linear.file})), v.linear.load(v.app), v.cone.load(v.app)); err != nil {
		return err
	}
	b := batch{app: v.app, limits: v.limits, output: v.output, input: v.input, graphs: v.graph || v.complement, programs: v.quadratic, proofs: v.proofs}
	if v.proofs != "" {
		b.answer = func(ctx context.Context, s *subject) (report, error) {
			return v.answer(ctx, s, []string{s.file}, s.certificate)
		}
		if v.values != "" {
			return b.scan(ctx, v.values, args)
		}
		return b.run(ctx, args)
	}
	files, certificate := args[:len(args)-1], args[len(args)-1]
	if !v.quiet && v.startProgress() {
		v.setActivity("checking " + displayName(certificate))
	}
	b.answer = func(ctx context.Context, s *subject) (report, error) { return v.answer(ctx, s, files, certificate) }
	return b.run(ctx, args[:1])
}

// readMatrix reads a matrix, or the adjacency matrix of a graph.
func (v *verifyRun) readMatrix(data []byte, options format.Options) (*format.Input, error) {
	if !v.graph && !v.complement && !format.IsGraph(data) {
		return format.Read(data, options)
	}
	return format.ReadGraph(data, options)
}

// statement checks the certificate against the input of its kind.
func (v *verifyRun) statement(ctx context.Context, s *subject, files []string, certificate string) (check.Statement, error) {
	file, err := v.open(certificate)
	if err != nil {
		return check.Statement{}, named(certificate, err)
	}
	defer func() { _ = file.Close() }() // It was only read.
	opened, err := interruptible(ctx, func() (*check.File, error) { return check.Open(file) })
	if err != nil {
		return check.Statement{}, named(certificate, err)
	}
	var run func() (check.Statement, error)
	switch {
	case v.tolerance != nil && opened.AboutProgram():
		err = errors.New("--tolerance is not for a program over the cone")
	case v.cone.given() && (opened.AboutQuadratic() || opened.AboutProgram()):
		err = named(certificate, &check.InvalidError{Line: 2, Reason: "the certificate is for a program, and a cone is given"})
	case opened.AboutQuadratic() && v.objective == nil && v.least == "" && len(v.most) < 2:
		var file *qpfile.File
		if file, err = s.readQuadratic(ctx, quadraticInput{format: v.input.Format, tolerance: v.tolerance}); err == nil {
			s.maximizes, s.oneSense = file.Program.Maximize, file.OneSense()
		}
		run = func() (check.Statement, error) { return opened.CheckQuadratic(file.Program) }
	case v.objective != nil || v.expression() != "" || opened.AboutProgram():
		var p *conic.Program
		p, err = v.read(ctx, s, files, v.input)
		run = func() (check.Statement, error) {
			statement, err := opened.CheckProgram(p)
			statement.Lower, statement.Upper = s.pencil.bounds(statement.Lower, statement.Upper)
			if statement.Maximum = s.pencil.maximum; statement.Maximum {
				statement.Claim = cmp.Or(map[check.Claim]check.Claim{check.LowerBound: check.UpperBound, check.UpperBound: check.LowerBound}[statement.Claim], statement.Claim)
			}
			return statement, err
		}
	default:
		run, err = v.ofMatrix(ctx, s, opened)
	}
	if err != nil {
		return check.Statement{}, err
	}
	statement, err := interruptible(ctx, run)
	return statement, named(certificate, err)
}

// ofMatrix reads a matrix or a polynomial, and returns the check of a certificate about it.
func (v *verifyRun) ofMatrix(ctx context.Context, s *subject, opened *check.File) (func() (check.Statement, error), error) {
	input, err := s.readMatrix(ctx, reader{parse: v.readMatrix, graphs: v.graph || v.complement}, v.input)
	if err != nil {
		return nil, err
	}
	a := input.Matrix
	if v.complement {
		a = family.Complement(a)
	}
	standIn, err := opened.Enclosure()
	if err != nil {
		return failing(err), nil
	} else if input.Real != nil || standIn != "" {
		s.real = input.Real
		if s.real == nil {
			s.real = formula.OfMatrix(a)
		}
		r, err := v.cone.real(s, s.real, v.tolerance)
		return func() (check.Statement, error) { return checkReal(opened, r, standIn) }, err
	} else if v.cone.given() {
		cone, err := v.cone.cone(s, a.Order(), nil)
		return func() (check.Statement, error) { return opened.CheckOnCone(a, cone) }, err
	}
	s.matrix = a
	return func() (check.Statement, error) { return opened.Check(a) }, nil
}

func (v *verifyRun) answer(ctx context.Context, s *subject, files []string, certificate string) (report, error) {
	start, file := time.Now(), s.file
	statement, err := v.statement(ctx, s, files, certificate)
	linear, linearErr := v.linear.vector(s, s.order)
	if linearErr != nil {
		return report{}, linearErr
	}
	out := verifyJSON{File: file, Certificate: certificate, Seconds: seconds(start)}
	r := report{json: func() (string, error) { return jsonLine(out) }}
	invalid, isInvalid := errors.AsType[*check.InvalidError](err)
	limit, atLimit := errors.AsType[*check.LimitError](err)
	switch {
	case atLimit:
		r.status, out.Verdict, out.Reason = undecided, "undecided", limit.Error()
		r.add(printable(err.Error()))
	case isInvalid:
		r.status, out.Verdict, out.Reason = no, "invalid", invalid.Error()
		r.add(printable(err.Error()))
	case errors.Is(err, errStopped):
		r.status, out.Verdict, out.Reason = undecided, "undecided", s.whyStopped(ctx, v.limits)
		r.add(out.Reason)
	case err != nil:
		return r, err
	default:
		out.Verdict, out.Claim, out.Matrix, out.Complement = "valid", statement.Claim, inTermsOfA(statement.Origin, v.complement), v.complement
		if statement.Claim.AboutProgram() {
			out.Matrix, out.Lower, out.Upper = "", ratString(statement.Lower), ratString(statement.Upper)
		} else if origin := cmp.Or(statement.Origin, statement.Neutral); origin != nil && origin.Linear != nil {
			out.Linear = rational.RatStrings(origin.Linear)
		}
		words := ofOptimum(sentence(statement, v.complement), statement.Maximum)
		if s.real != nil && s.real.Names != nil && statement.Origin == nil {
			out.Matrix, words = "", strings.Replace(words, "the matrix", "the polynomial", 1)
		}
		if s.real != nil && v.tolerance != nil {
			words = "with the tolerance " + v.tolerance.RatString() + ", " + words
		}
		if out.Cone = v.cone.given(); out.Cone {
			words = "on the given cone, " + words
		} else if statement.Maximum {
			out.Sense = "maximize"
		}
		r.add(words)
		if statement.Claim == check.Zeros {
			out.Zeros = new(len(statement.Zeros))
			r.add(count(int64(len(statement.Zeros)), "minimal zero"))
		}
		// The face of a shifted matrix is not what was asked for, and that of a graph can take long.
		if statement.Claim == check.Zeros && statement.Origin == nil && s.matrix != nil {
			face := zeros.FaceOf(s.matrix, statement.Zeros, func() bool { return ctx.Err() != nil })
			out.faceJSON = faceKeys(face)
			r.add(faceLines(face, s.order)...)
		}
		if v.tolerance != nil && s.real == nil && !statement.Claim.AboutProgram() {
			statement, out.Reason = v.tolerated(statement)
		}
		out.Reason = cmp.Or(out.Reason, v.unexpected(statement, s.maximizes || v.maximize && (s.pencil.maximum || !strings.EqualFold(v.most, "f"))))
		if s.oneSense && statement.Maximum != s.maximizes {
			out.Reason = "the certificate is for the other sense, in which the file's constraint does not state the objective"
		}
		if linear != nil && !slices.Equal(out.Linear, rational.RatStrings(linear)) {
			out.Reason = "the certificate holds, but not for the linear term in " + displayName(v.linear.file)
		}
		if out.Reason != "" {
			r.status, out.Verdict = no, "unexpected"
			r.add(out.Reason)
		}
	}
	r.headline, r.verdict = out.Verdict, out.Verdict
	r.gist = func() string { return printable(cmp.Or(out.Reason, string(out.Claim))) }
	return r, nil
}

// unexpected says why a proved statement is not what --expect asks for, or returns "".
func (v *verifyRun) unexpected(s check.Statement, maximum bool) string {
	switch {
	case s.Maximum != maximum && (maximum || v.expect != ""):
		return "the certificate holds, but for the other sense of the objective; --maximize asks for the maximum"
	case v.cone.given() && v.expect != "" && s.Claim != v.expect && v.expect != check.Copositive:
		return fmt.Sprintf("the certificate holds, but on a cone its claim %s does not imply %s", s.Claim, v.expect)
	case v.expect == "":
		return ""
	case s.Origin != nil || v.complement:
		return "the certificate holds, but is about " + inTermsOfA(s.Origin, v.complement) + " and not the matrix A as it is given"
	case !s.Claim.Implies(v.expect):
		return fmt.Sprintf("the certificate holds, but its claim %s does not imply %s", s.Claim, v.expect)
	}
	return ""
}

// tolerated returns the statement as one about the matrix with the given tolerance, or says why it is none.
func (v *verifyRun) tolerated(s check.Statement) (check.Statement, string) {
	given := &check.Origin{Scale: big.NewRat(1, 1), Shift: v.tolerance}
	if inTermsOfA(s.Origin, false) != inTermsOfA(given, false) && (s.Origin != nil || v.tolerance.Sign() != 0) {
		return s, "the certificate holds, but is about " + inTermsOfA(s.Origin, v.complement) + " and not " + inTermsOfA(given, v.complement)
	}
	s.Origin = nil
	return s, ""
}

// failing returns a check whose outcome is known: the certificate is at fault, and not the input.
func failing(cause error) func() (check.Statement, error) {
	return func() (check.Statement, error) { return check.Statement{}, cause }
}
