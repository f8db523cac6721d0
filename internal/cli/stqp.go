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
		result, err = interruptible(ctx, func() (stqp.QPResult, error) { return stqp.Minimize(ctx, q, config) })
		err = subject.blame(err)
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
	if result.Optimal() {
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
	if s.maximize {
		out.Minimum, out.Minimizer, out.Maximum, out.Maximizer = nil, nil, out.Minimum, out.Minimizer
	}
	r.add(fmt.Sprintf("algorithm %s: order %d, %s, %.3f s", s.algorithm, out.Order, count(out.Iterations, "iteration"), out.Seconds))
	if subject.certificate == "" || r.status != yes {
		return r, nil
	}
	origin.Shift.Neg(result.Upper)
	return r, subject.certify(&record.Certificate{
		Matrix: origin.Apply(input.Matrix), Origin: origin, Claim: check.CopositiveWithZero, Vector: result.Point, Version: result.Version,
	}, config.Steps)
}
