package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/problem/decide"
	"copos/internal/problem/stqp"
	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
)

type stqpRun struct {
	optimizeRun
	maximize bool
	// linear holds the term c.
	linear sideInput
}

type stqpJSON struct {
	File    string `json:"file"`
	Order   int    `json:"order"`
	Verdict string `json:"verdict"`
	// With --maximize, the second pair stands in for the first.
	Minimum   *string  `json:"minimum"`
	Minimizer []string `json:"minimizer"`
	Maximum   *string  `json:"maximum,omitempty"`
	Maximizer []string `json:"maximizer,omitempty"`

	Lower      string           `json:"lower"`
	Upper      string           `json:"upper"`
	Algorithm  decide.Algorithm `json:"algorithm"`
	Iterations int64            `json:"iterations"`
	Seconds    float64          `json:"seconds"`
}

func (a *app) stqpCommand() *cobra.Command {
	s := &stqpRun{optimizeRun: optimizeRun{app: a}}
	cmd := &cobra.Command{
		Use:   "stqp [FILE...]",
		Short: "Minimize x'Qx over the standard simplex, exactly",
		Long: `Find the minimum p of x'Qx over x >= 0 with sum 1: the largest p for which Q - p*E is copositive.

Exit status: 0 optimal, 2 an error, 3 stopped with bounds.`,
		Example: `  copos stqp q.txt
  copos stqp --maximize --linear c.txt --json q.txt
  copos stqp --certificate proof.txt q.txt && copos verify q.txt proof.txt`,
	}
	cmd.Flags().BoolVar(&s.maximize, "maximize", false, "find the maximum")
	cmd.Flags().BoolVar(&s.all, "all", false, "list every minimizer of minimal support; their convex hulls hold all others")
	cmd.Flags().StringVar(&s.linear.file, "linear", "", "add the term c'x, with the vector c in `FILE`")
	cmd.PreRunE = func(_ *cobra.Command, files []string) error {
		if s.linear.file == "" {
			return nil
		}
		if len(files) == 0 {
			files = []string{stdin}
		}
		if err := cmp.Or(readOnce(append(files, s.linear.file)), a.checkOutputs([]string{s.linear.file}, s.certificate)); err != nil {
			return err
		}
		return s.linear.load(a)
	}
	s.registerStrategy(cmd)
	registerMatrixInput(cmd, &s.input)
	s.attach(cmd, func(lower, upper *big.Rat) string { return s.bounds(lower, upper, approximate) }, s.answer)
	return cmd
}

// orient turns bounds on the minimum of the matrix solved into those on the user's optimum.
func (s *stqpRun) orient(lower, upper *big.Rat) (low, high *big.Rat, word string) {
	if s.maximize {
		return new(big.Rat).Neg(upper), new(big.Rat).Neg(lower), "maximum"
	}
	return lower, upper, "minimum"
}

func (s *stqpRun) bounds(lower, upper *big.Rat, spell func(*big.Rat) string) string {
	low, high, word := s.orient(lower, upper)
	return spell(low) + " <= " + word + " <= " + spell(high)
}

func (s *stqpRun) answer(ctx context.Context, subject *subject) (report, error) {
	start, file := time.Now(), subject.file
	origin := &check.Origin{Scale: big.NewRat(1, 1), Shift: new(big.Rat)}
	if s.maximize {
		origin.Scale.Neg(origin.Scale)
	}
	config, err := s.configure(subject)
	if err != nil {
		return report{}, err
	}
	defer config.Steps.Close()
	input, err := subject.read(ctx, matrices, s.input)
	var result stqp.QPResult
	if err == nil {
		origin.Linear, err = s.linear.vector(subject, input.Matrix.Order())
	}
	if err == nil && origin.Linear != nil && len(origin.Linear) != input.Matrix.Order() {
		err = subject.blame(fmt.Errorf("the order is %d, and %s has %s", input.Matrix.Order(), displayName(s.linear.file), count(int64(len(origin.Linear)), "number")))
	}
	if err == nil {
		q := input.Matrix
		if s.maximize || origin.Linear != nil {
			q = origin.Apply(q)
		}
		if saved := s.savedOptimum(q.Order()); saved != nil {
			result = stqp.Attained(q, saved)
		} else {
			result, err = interruptible(ctx, func() (stqp.QPResult, error) { return stqp.Minimize(ctx, q, config) })
			err = subject.blame(err)
		}
	}
	var all optima
	if err == nil {
		origin.Shift.Neg(result.Upper)
	}
	if err == nil && s.all && result.Optimal() {
		all, err = s.listAll(ctx, subject, input.Matrix, origin, result.Point, &result.Iterations, "point")
	}
	if errors.Is(err, errStopped) {
		return s.stoppedEarly(ctx, subject), nil
	} else if err != nil {
		return report{}, err
	}
	low, high, word := s.orient(result.Lower, result.Upper)
	out := stqpJSON{
		File: file, Order: len(result.Point), Verdict: "optimal", Minimizer: ratios(result.Point, rational.Sum(result.Point)), Lower: low.RatString(), Upper: high.RatString(),
		Algorithm: s.algorithm, Iterations: result.Iterations, Seconds: seconds(start),
	}
	r := report{headline: word + " " + precise(low), json: func() (string, error) { return jsonLine(out) }}
	if result.Optimal() && s.all {
		out.Minimum = &out.Lower
	} else if result.Optimal() {
		out.Minimum = &out.Lower
		r.add("at " + vector(result.Point, rational.Sum(result.Point)))
		r.add(inDecimals(result.Point)...)
	} else {
		r.status, r.headline, out.Verdict = undecided, "undecided", "undecided"
		r.add(s.bounds(result.Lower, result.Upper, precise), "best point: "+vector(result.Point, rational.Sum(result.Point)))
		r.add(inDecimals(result.Point)...)
		r.add(whyStopped(ctx, s.limits, out.Iterations, "the bounds are as close as the paper's algorithms take them: --algorithm=auto gives the exact value"))
	}
	point, value := out.Minimizer, out.Lower
	if !result.Optimal() {
		value += ".." + out.Upper
	}
	r.verdict, r.gist = out.Verdict, func() string { return value + "\t" + strings.Join(point, ",") }
	if result.Optimal() && s.all {
		s.addAll(&r, all, out.Order, value)
		out.Verdict = r.verdict
	}
	if s.maximize {
		out.Minimum, out.Minimizer, out.Maximum, out.Maximizer = nil, nil, out.Minimum, out.Minimizer
	}
	r.add(fmt.Sprintf("algorithm %s: order %d, %s, %.3f s", s.algorithm, out.Order, count(out.Iterations, "iteration"), out.Seconds))
	if subject.certificate == "" || r.status != yes || s.all {
		return r, nil
	}
	return r, subject.certify(&record.Certificate{
		Matrix: origin.Apply(input.Matrix), Origin: origin, Claim: check.CopositiveWithZero, Vector: result.Point, Version: result.Version,
	}, config.Steps)
}

// addAll adds the list of all optimal points of minimal support to a report.
func (s *stqpRun) addAll(r *report, all optima, order int, value string) {
	var keys struct {
		Minimizers [][]string `json:"minimizers,omitzero"`
		Maximizers [][]string `json:"maximizers,omitzero"`
		Complete   bool       `json:"complete"`
	}
	points, noun, rows := [][]string{}, "minimizer", []string{}
	if s.maximize {
		noun = "maximizer"
	}
	r.add(strings.Replace(all.heading(noun), ":", ", of minimal support:", 1))
	for _, z := range all.points {
		x := spread(z, order)
		points = append(points, ratios(x, rational.Sum(x)))
		r.add(spelled(x, points[len(points)-1]))
		rows = append(rows, strings.Join(points[len(points)-1], ","))
	}
	if keys.Minimizers, keys.Complete = points, all.complete; s.maximize {
		keys.Minimizers, keys.Maximizers = nil, points
	}
	amend(r, all, keys)
	r.gist = func() string { return value + "\t" + strings.Join(rows, ";") }
}
