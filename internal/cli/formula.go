package cli

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/format/formula"
	"copos/internal/problem/decide"
	"copos/internal/problem/job"
	"copos/internal/search/region"
	"copos/internal/trusted/check"
	"copos/internal/trusted/enclosure"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/polynomial"
)

func registerFormula(cmd *cobra.Command, o *format.Options) {
	define(cmd, &o.Set, "set", "NAME=VALUE,...", "", "give values to the parameters of a formula, such as a=1/4,b=-0.3", func(s string) ([]formula.Value, error) {
		return format.ParseValues(o.Set, s)
	})
	define(cmd, &o.Variables, "variables", "X,Y,...", "", "the variables of a polynomial, in order (default: all its names)", format.ParseNames)
}

func registerPolynomial(cmd *cobra.Command, o *format.Options) {
	o.Reals = true
	cmd.Flags().BoolVar(&o.Tensor, "tensor", false, "read a symmetric array with three or more axes, as its form")
	cmd.MarkFlagsMutuallyExclusive("tensor", "set")
}

func registerValues(cmd *cobra.Command, values *string) {
	cmd.Flags().StringVar(values, "values", "", "answer for each row of the table in `FILE`, whose header names parameters of the formula")
	for _, flag := range []string{"each", "tensor"} {
		cmd.MarkFlagsMutuallyExclusive("values", flag)
	}
	cmd.MarkFlagsMutuallyExclusive("tensor", "each")
}

// scan makes the batch one over the rows of a table, for the formula in the one file.
func (b batch) scan(ctx context.Context, table string, files []string) error {
	file := firstOrStdin(files)
	if len(files) > 1 {
		return errors.New("--values takes one formula at a time")
	} else if err := readOnce([]string{file, table}); err != nil {
		return err
	}
	data, err := b.slurp(file)
	if err != nil {
		return err
	}
	b.each, b.bind = true, func(parameters []string) (*formula.Template, error) {
		options := b.input
		options.Parameters = parameters
		f, err := format.ReadFormula(data, options)
		if err != nil {
			return nil, named(file, err)
		}
		t, err := f.Bind(parameters)
		return t, named(file, err)
	}
	return b.run(ctx, []string{table})
}

// A realSubject is a polynomial or an irrational matrix, with what the flags say of its variables.
type realSubject struct {
	*formula.Subject
	free polynomial.Signs
	// slack is what a tolerance adds, or nil.
	slack *polynomial.Polynomial
	// cone is that of a matrix or a quadratic form, or nil for the orthant.
	cone *polyhedral.Polyhedron
	// rows says that the cone has inequalities or equations.
	rows bool
}

// firstBits are those of the first enclosure, and they double up to lastBits. Floating point has no use for more than polynomialBits.
const firstBits, lastBits, polynomialBits = 48, 48 << 6, 48 << 2

func (c *coneInput) real(s *subject, subject *formula.Subject, tolerance *big.Rat) (*realSubject, error) {
	r := &realSubject{Subject: subject, rows: c.inequalities.file != "" || c.equations.file != ""}
	var err error
	if r.free, err = c.signs(subject.Order, subject.Names); err != nil {
		return nil, s.blame(err)
	}
	if r.rows {
		if r.cone, err = c.cone(s, subject.Order, subject.Names); err != nil {
			return nil, err
		}
	}
	if tolerance != nil {
		r.slack, err = subject.Slack(tolerance)
	}
	return r, s.blame(err)
}

// enclose returns the subject with its tolerance.
func (r *realSubject) enclose(bits int) (enclosure.Polynomial, error) {
	p, err := r.Enclose(bits)
	if err == nil && r.slack != nil {
		p = p.Plus(*r.slack)
	}
	return p, err
}

// question returns q for a rational polynomial in the place of the subject. A quadratic one becomes its matrix.
func (r *realSubject) question(q job.Question, p polynomial.Polynomial) (job.Question, error) {
	q.Tolerance, q.Cone = nil, r.cone
	root := polynomial.Form{Free: r.free, P: p}
	if r.Names != nil {
		q.Polynomial = &polynomial.Problem{Names: r.Names, Free: r.free, P: p}
		root = q.Polynomial.Root()
		root.P.Den = p.Den
	}
	switch quadratic := r.Names == nil || p.Degree() == 2; {
	case q.Strict && !p.Homogeneous():
		return q, errors.New("--strict needs a homogeneous polynomial, whose terms all have one degree")
	case r.rows && (!quadratic || !p.Homogeneous()):
		return q, errors.New("--inequalities and --equations are for a matrix or a quadratic form, and a polynomial takes only --free")
	case !quadratic && q.Algorithm != decide.Auto:
		return q, errors.New("the paper's algorithms work on a matrix alone: drop --algorithm")
	case !quadratic:
		return q, nil
	case !r.rows && slices.Contains(r.free, true) && len(root.Free) > region.MostVariables:
		return q, fmt.Errorf("with free variables, the limit on the order is %d", region.MostVariables)
	case !r.rows && slices.Contains(r.free, true):
		q.Cone = &polyhedral.Polyhedron{Variables: len(root.Free), Rows: signRows(root.Free)}
	}
	q.Matrix = root.P.Matrix(len(root.Free))
	return q, nil
}

// exactly returns the question of a rational subject.
func (r *realSubject) exactly(q job.Question) (job.Question, error) {
	if r.Exact == nil {
		return q, errors.New("a formula with roots or angles takes several searches, so it has no checkpoint or parts: write its numbers as decimals")
	}
	p, err := r.enclose(firstBits)
	if err != nil {
		return q, err
	}
	return r.question(q, p.Low)
}

// valueAt encloses the subject at a vector of a rational stand-in, which may end in a denominator. It reports false if that is zero.
func valueAt(p enclosure.Polynomial, x matrix.Vector, order int) (enclosure.Interval, bool) {
	point, den := make([]*big.Rat, order), big.NewInt(1)
	if len(x) > order {
		den = x[order]
	}
	for i := 0; i < order && den.Sign() != 0; i++ {
		point[i] = new(big.Rat).SetFrac(x[i], den)
	}
	if den.Sign() == 0 {
		return enclosure.Interval{}, false
	}
	return p.Value(point), true
}

func isZero(p enclosure.Polynomial, x matrix.Vector, order int) bool {
	value, ok := valueAt(p, x, order)
	return ok && value.Low.Sign() == 0 && value.High.Sign() == 0
}

// enclosed decides an irrational subject by rational ones below and above it, with more digits until one of them settles it.
func (t *testRun) enclosed(ctx context.Context, s *subject, r *realSubject, v *verdict) error {
	iterations := int64(0)
	for bits := firstBits; bits <= lastBits && (bits <= polynomialBits || v.question.Matrix != nil); bits *= 2 {
		p, err := r.enclose(bits)
		if err != nil {
			return s.blame(err)
		}
		wide, open := p.Widened(bits), false
		for side, bound := range []polynomial.Polynomial{wide.Below(r.free), wide.Negated().Below(r.free).Negated()} {
			q, err := r.question(t.Question, bound)
			if err != nil {
				return s.blame(err)
			}
			q.Enclosure = true
			settles := func() bool {
				if v.Claim == check.CopositiveWithZero && !isZero(p, v.Vector, r.Order) && !t.Strict {
					v.Claim, v.Vector = check.Copositive, nil
				}
				return side == 1 && v.Claim == check.NotCopositive ||
					side == 0 && v.Verdict() == decide.Copositive && (v.Claim != check.CopositiveWithZero || isZero(p, v.Vector, r.Order))
			}
			settled, err := t.decide(ctx, s, job.New(q), v, settles)
			v.Iterations += iterations
			iterations, open = v.Iterations, open || v.Claim == ""
			if err != nil || settled || ctx.Err() != nil {
				return err
			} else if side == 0 && v.Claim == check.CopositiveWithZero {
				break
			}
		}
		if open {
			v.Result = decide.Result{Iterations: iterations, Method: v.Method}
			return nil
		}
	}
	v.Result, v.stopped = decide.Result{Iterations: iterations, Method: v.Method}, onBoundary
	return nil
}

const onBoundary = "it lies on the boundary, or so near it that enclosures of its roots and angles fall on both sides; --tolerance EPS decides it up to EPS"

// polynomialDetails words the result for a polynomial.
func (v *verdict) polynomialDetails() (lines []string) {
	p := v.question.Polynomial
	var signed, free []string
	for i, name := range p.Names {
		if p.Free[i] {
			free = append(free, name)
		} else {
			signed = append(signed, name)
		}
	}
	where := strings.Join(signed, ", ") + " >= 0"
	switch {
	case v.question.Cone != nil && len(v.question.Cone.Rows) > len(signed)+1:
		where = strings.Join(p.Names, ", ") + " in the cone"
	case signed == nil:
		where = "real " + strings.Join(free, ", ")
	case free != nil:
		where += " and real " + strings.Join(free, ", ")
	}
	switch {
	case v.Claim == "" && v.Vector != nil:
		return []string{v.stopped, "least value found: " + brief(v.Value) + ", at " + v.point()}
	case v.Claim == "":
		return []string{v.stopped}
	case v.Claim == check.NotCopositive:
		return []string{"witness: " + v.point(), "value" + v.valueWords()}
	case v.part:
		return []string{partClosed}
	case v.Claim == check.CopositiveWithZero:
		return []string{"the polynomial is >= 0 for all " + where, "zero: " + v.point()}
	case v.Claim == check.StrictlyCopositive:
		return []string{"the polynomial is > 0 for all " + where + ", unless all are 0"}
	}
	return []string{"the polynomial is >= 0 for all " + where}
}

// point words the vector by the names of its variables.
func (v *verdict) point() string {
	entries := v.entries()
	for i, name := range v.question.Polynomial.Names {
		entries[i] = name + " = " + entries[i]
	}
	return strings.Join(entries, ", ")
}

// checkReal checks a certificate against a polynomial, or a matrix that the given text stands in for.
func checkReal(opened *check.File, r *realSubject, standIn string) (check.Statement, error) {
	invalid := func(reason string) (check.Statement, error) {
		return check.Statement{}, &check.InvalidError{Line: 2, Reason: reason}
	}
	q := job.Question{Algorithm: decide.Auto}
	var err error
	var b polynomial.Polynomial
	if standIn == "" && r.Exact == nil {
		return invalid("the formula has roots or angles, and the certificate no enclosure of them")
	} else if standIn == "" {
		q, err = r.exactly(q)
	} else if b, err = format.ReadRational(standIn, r.Names, r.Order); err != nil {
		return invalid("the enclosure does not fit the formula: " + err.Error())
	} else {
		q, err = r.question(q, b)
	}
	if err != nil {
		return check.Statement{}, err
	}
	var statement check.Statement
	switch {
	case q.Matrix == nil:
		statement, err = opened.CheckPolynomial(q.Polynomial)
	case q.Cone != nil:
		statement, err = opened.CheckOnCone(q.Matrix, q.Cone)
	default:
		statement, err = opened.Check(q.Matrix)
	}
	homogeneous := q.Polynomial == nil || q.Polynomial.P.Homogeneous()
	signed := statement.Claim == check.NotCopositive || statement.Claim == check.Copositive || statement.Claim == check.CopositiveWithZero || statement.Claim == check.StrictlyCopositive
	switch {
	case err != nil || standIn == "" && homogeneous:
		return statement, err
	case !signed || statement.Origin != nil:
		return invalid("the claim is not one of copositivity, about the formula as it is")
	case !homogeneous && statement.Claim != check.NotCopositive:
		statement.Claim = check.Copositive
	}
	if standIn != "" && !r.bounded(b, statement) {
		return invalid("the enclosure is not on the side of the formula that the claim needs")
	}
	return statement, nil
}

// bounded reports whether a statement about b carries over to the subject.
func (r *realSubject) bounded(b polynomial.Polynomial, s check.Statement) bool {
	for bits := firstBits; bits <= 4*lastBits; bits *= 2 {
		p, err := r.enclose(bits)
		switch {
		case err != nil:
			return false
		case s.Claim == check.NotCopositive && p.Negated().NowhereBelow(b.Negated(), r.free):
			return true
		case s.Claim != check.NotCopositive && p.NowhereBelow(b, r.free):
			return s.Claim != check.CopositiveWithZero || isZero(p, s.Vector, r.Order)
		}
	}
	return false
}
