package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/format/safefile"
	"copos/internal/problem/cp"
	"copos/internal/problem/member"
	"copos/internal/propose/dense"
	"copos/internal/propose/rational"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

type memberRun struct {
	*app
	member.Options
	limits
	output
	input         format.Options
	solver, basis string
	decomposition bool
	tolerance     *big.Rat
}

type memberJSON struct {
	File      string         `json:"file"`
	Order     *int           `json:"order"`
	Cone      member.Cone    `json:"cone"`
	Verdict   member.Verdict `json:"verdict"`
	Certified bool           `json:"certified"`
	Alpha     *json.Number   `json:"alpha"`
	Seconds   float64        `json:"seconds"`
	Reason    string         `json:"reason"`

	Decomposition *decomposition `json:"decomposition,omitempty"`
	Tolerance     string         `json:"tolerance,omitempty"`
	Distance      *float64       `json:"distance,omitempty"`
}

func (a *app) memberCommand() *cobra.Command {
	m := &memberRun{app: a}
	cones := strings.Join(member.Cones(), ", ")
	cmd := &cobra.Command{
		Use:   "member --cone=CONE [FILE...]",
		Short: "Decide whether a matrix is completely positive, or in S+ + N or one of its subcones",
		Long: `Decide membership in one of the cones of Tanaka and Yoshise. A "member" comes with an exact
decomposition A = S + N, with S semidefinite and N nonnegative.
CP is the completely positive cone: a member comes with an exact sum of w*x*x' with w, x >= 0, and
a non-member with a copositive X that has <A, X> < 0. DNN is the doubly nonnegative cone.
G, Fp, the hatted cones and L need the LP solver CLP; Fpm needs it only where splitting fails.

Exit status: 0 member, 1 not a member, 2 an error, 3 not identified.`,
		Example: `  copos member --cone=Fpm matrix.txt
  copos member --cone=CP --decomposition matrix.txt
  copos member --cone=G --solver=clp --json matrix.txt
  copos member --cone=SPN --decomposition --certificate proof.txt matrix.txt`,
		RunE: func(cmd *cobra.Command, files []string) error {
			m.ForceLP = m.solver == "clp"
			if m.Cone == "" {
				return errors.New("--cone is needed: choose from " + cones)
			}
			if err := m.readBasis(); err != nil {
				return err
			}
			if err := a.checkOutputs([]string{firstOrStdin(files), m.basis}, m.certificate); err != nil {
				return err
			}
			if !m.quiet {
				a.startProgress()
			}
			return batch{app: a, limits: m.limits, output: m.output, input: m.input, answer: m.answer}.run(cmd.Context(), files)
		},
	}
	define(cmd, &m.Cone, "cone", "CONE", "", "one of "+cones, member.ParseCone)
	complete(cmd, "cone", member.Cones())
	choice(cmd, &m.solver, "solver", "clp always solves the paper's LP to optimality", "auto", "clp")
	cmd.Flags().StringVar(&m.basis, "basis", "", "the `FILE` of a P with A = P*D*P', for a hatted cone (default: from LDL')")
	cmd.Flags().BoolVar(&m.decomposition, "decomposition", false, "print S and N of a member; for CP, its terms or the X of a non-member")
	define(cmd, &m.tolerance, "tolerance", "EPS", "", "test A + EPS*E, where E is all ones; for CP and DNN, A + EPS*(E + 2n*I)", parseNonnegative)
	m.limits.register(cmd, " on each file")
	m.output.register(cmd)
	registerMatrixInput(cmd, &m.input)
	return cmd
}

func (m *memberRun) readBasis() error {
	if m.basis == "" {
		return nil
	} else if !m.Cone.Hatted() {
		return errors.New("--basis serves only the cones Ghat, Fphat and Fpmhat")
	}
	in := sideInput{file: m.basis}
	if err := in.load(m.app); err != nil {
		return err
	}
	rows, notes, err := format.ReadSquare(in.data)
	if err := in.settled(m.subject(m.basis), notes, err); err != nil {
		return err
	}
	m.Basis = dense.New(len(rows), len(rows))
	for i, row := range rows {
		for j, v := range row {
			f, _ := v.Float64()
			m.Basis.Set(i, j, f)
		}
	}
	return nil
}

func testMember(ctx context.Context, a *matrix.Sym, options member.Options) (member.Result, error) {
	r, err := interruptible(ctx, func() (member.Result, error) { return member.Test(ctx, a, options) })
	if errors.Is(err, errStopped) {
		return member.Stopped(), nil
	}
	return r, err
}

func (m *memberRun) answer(ctx context.Context, s *subject) (report, error) {
	file := s.file
	start, result, out := time.Now(), member.Stopped(), memberJSON{File: file, Cone: m.Cone}
	if !m.each {
		m.setActivity(fmt.Sprintf("%s: testing for %s", s.name(), m.Cone))
	}
	var steps *safefile.Spool
	var err error
	if m.Cone == member.CP { // No other cone has a tree.
		steps, err = s.spool()
	}
	if err != nil {
		return report{}, err
	}
	defer steps.Close()
	input, err := s.read(ctx, matrices, m.input)
	out.Order = s.knownOrder()
	if err == nil {
		options := m.Options
		options.Tolerance, options.CP = m.tolerance, cp.Config{Threads: m.workers(), Steps: steps}
		if !m.each {
			options.CP.Progress = func(distance float64) { m.setActivity(fmt.Sprintf("%s: within %.1e of CP", s.name(), distance)) }
		}
		result, err = testMember(ctx, input.Matrix, options)
		err = s.blame(err)
	}
	if err != nil && !errors.Is(err, errStopped) {
		return report{}, err
	}
	if result == member.Stopped() {
		result.Reason = "undecided: " + s.whyStopped(ctx, m.limits)
	} else if result.Distance != nil && ctx.Err() != nil {
		result.Reason = whyStopped(ctx, m.limits, 0, "") + ": " + result.Reason
	}
	out.Distance = result.Distance
	out.Verdict, out.Certified, out.Reason, out.Seconds = result.Verdict, result.Certificate != nil, result.Reason, seconds(start)
	r := map[member.Verdict]report{
		member.Member:        {status: yes, headline: "member"},
		member.NotMember:     {status: no, headline: "not a member"},
		member.NotIdentified: {status: undecided, headline: "not identified"},
	}[result.Verdict]
	r.json = func() (string, error) { return jsonLine(out) }
	r.verdict, r.gist = string(out.Verdict), func() string { return out.Reason }
	r.add(fmt.Sprintf("cone %s, order %d: %s", m.Cone, s.order, result.Reason))
	if m.tolerance != nil {
		out.Tolerance = m.tolerance.RatString()
		r.add(toleranceLine(m.Cone.Origin(m.tolerance, s.order)))
	} else if result.Verdict == member.NotMember && out.Certified && explainedByRounding(input, result.Certificate) {
		s.note(roundingNote)
	} else if result.Distance != nil && ctx.Err() == nil && input.Rounded() {
		s.note("the matrix seems to lie on the boundary of the cone; if the entries are approximate, use --tolerance EPS")
	}
	if result.Alpha != nil {
		out.Alpha = new(json.Number(result.Alpha.Text('g', 12)))
		r.add("alpha* = " + result.Alpha.Text('g', 8))
	}
	if m.decomposition {
		out.Decomposition = decompose(ctx, result)
		r.add(out.Decomposition.lines()...)
	}
	switch {
	case s.certificate != "" && out.Certified:
		return r, s.certify(result.Certificate, steps)
	case s.certificate != "":
		s.note(unprovedNote)
	}
	return r, nil
}

// explainedByRounding reports whether rounding could explain the "no" of a certificate.
func explainedByRounding(input *format.Input, c *record.Certificate) bool {
	switch {
	case c.Separator != nil:
		return input.WithinRounding(matrix.All(c.Matrix.Order()), func(i, j int) *big.Int { return c.Separator.Num(i, j, new(big.Int)) })
	case c.Vector != nil:
		return input.WithinRounding(c.Vector.Support(), func(i, j int) *big.Int {
			if c.Claim == check.OutsideH && i != j && c.Matrix.Sign(i, j) > 0 {
				return new(big.Int)
			}
			return new(big.Int).Mul(c.Vector[i], c.Vector[j])
		})
	}
	i, j := rational.LeastEntry(c.Matrix) // The claim is that some entry is negative.
	return input.WithinRounding([]int{i, j}, func(k, l int) *big.Int {
		if k == i && l == j {
			return big.NewInt(1)
		}
		return new(big.Int)
	})
}
