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

	"copos/internal/format"
	"copos/internal/problem/decide"
	"copos/internal/problem/job"
	"copos/internal/problem/zeros"
	"copos/internal/propose/rational"
	"copos/internal/search/pool"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

type zerosRun struct {
	*app
	limits
	output
	saving
	input    format.Options
	progress bool
}

// faceJSON holds the keys that a complete list adds.
type faceJSON struct {
	Dimension int      `json:"face_dimension"`
	Extreme   bool     `json:"extreme"`
	Entries   [][2]int `json:"reducible_entries"`
	ByPSD     bool     `json:"reducible_by_psd"`
}

type zerosJSON struct {
	Zeros    [][]string `json:"zeros"`
	Supports [][]int    `json:"supports"`
	Complete bool       `json:"complete"`
	*faceJSON
}

const incomplete = "the list may be incomplete"

func (a *app) zerosCommand() *cobra.Command {
	z := &zerosRun{app: a}
	cmd := &cobra.Command{
		Use:   "zeros [FILE...]",
		Short: "List the minimal zeros of a copositive matrix, and tell whether it is extreme",
		Long: `List each x >= 0 with x'Ax = 0 whose support holds that of no other, up to scale. They give the dimension of the
smallest face of the cone that holds A, and what can be taken away from A. The list can be exponentially long.

Exit status: 0 copositive, 1 not, 2 an error, 3 stopped, with the zeros found so far.`,
		Example: `  copos zeros horn.txt
  copos zeros --certificate proof.txt matrix.txt && copos verify --expect zeros matrix.txt proof.txt`,
		RunE: func(cmd *cobra.Command, files []string) error {
			if err := cmp.Or(z.check(z.output, files), a.checkOutputs([]string{firstOrStdin(files)}, z.certificate, z.checkpoint)); err != nil {
				return err
			}
			z.progress = !z.quiet && a.startProgress() && !z.each
			return batch{app: a, limits: z.limits, output: z.output, input: z.input, answer: z.answer}.run(cmd.Context(), files)
		},
	}
	z.limits.register(cmd, " on each file")
	z.registerIterations(cmd)
	z.registerStrategy(cmd)
	z.output.register(cmd)
	z.saving.register(cmd)
	cmd.Flags().BoolVar(&z.noProof, "no-proof", false, noProofUsage)
	registerMatrixInput(cmd, &z.input)
	return cmd
}

// list runs the job of a list of zeros, which the noun names in the progress.
func (z *zerosRun) list(ctx context.Context, s *subject, j *job.Job, noun string) (decide.Result, error) {
	run := job.Limits{Threads: z.workers(), MaxIterations: z.maxIterations, SaveEvery: z.saveEvery, Strategy: z.strategy}
	if z.progress {
		run.Progress = func(f *pool.Frontier) {
			z.setActivity(fmt.Sprintf("%s: %s, %s so far", s.name(), percent(f.Done()), count(int64(len(f.Zeros)), noun)))
		}
	}
	if err := z.prepare(ctx, j, s, false); errors.Is(err, errStopped) {
		return decide.Result{}, nil
	} else if err != nil {
		return decide.Result{}, err
	} else if err := j.Run(ctx, run); err != nil {
		return decide.Result{}, s.blame(err)
	}
	r, err := j.Result()
	zeros.Sort(r.Zeros)
	return r, s.blame(err)
}

func (z *zerosRun) answer(ctx context.Context, s *subject) (report, error) {
	v := &verdict{file: s.file, start: time.Now(), question: job.Question{Algorithm: decide.Auto}}
	input, err := s.read(ctx, matrices, z.input)
	if errors.Is(err, errStopped) {
		v.stopped, v.announced = s.whyStopped(ctx, z.limits), s.knownOrder()
		return v.report(), nil
	} else if err != nil {
		return report{}, err
	}
	v.question.Matrix = input.Matrix
	j := job.New(job.Question{Algorithm: v.question.Algorithm, Matrix: input.Matrix, List: true})
	defer j.Close()
	r, err := z.list(ctx, s, j, "zero")
	if v.Result = r; err == nil {
		err = v.certify(j, s)
	}
	if err != nil || v.Claim == check.NotCopositive {
		return v.report(), err
	}
	var face *zeros.Face
	if v.Claim != "" {
		face = zeros.FaceOf(input.Matrix, r.Zeros, func() bool { return ctx.Err() != nil })
	}
	v.stopped = whyStopped(ctx, z.limits, v.Iterations, "") + "; " + incomplete + z.resumes(false)
	if v.Claim != "" && face == nil {
		v.Claim, v.stopped = "", whyStopped(ctx, z.limits, 0, "")+"; the matrix is copositive and the list is complete, but its face is not known"
	} else if input.Rounded() && v.Claim != "" && len(r.Zeros) == 0 && j.Frontier.NearZero {
		s.note("x'Ax comes very near zero, and rounding in the input's last digits may have removed zeros: write the entries exactly")
	}
	return listReport(v, r.Claim != "", face), nil
}

// listReport returns that of a matrix which has no witness.
func listReport(v *verdict, complete bool, face *zeros.Face) report {
	order := *v.order()
	if v.Claim != "" && len(v.Zeros) == 0 {
		v.Claim = check.StrictlyCopositive
	} else if v.Claim != "" {
		v.Claim, v.Vector, v.Value = check.CopositiveWithZero, spread(v.Zeros[0], order), new(big.Rat)
	}
	r := v.report()
	r.json = func() (string, error) {
		out := zerosJSON{Zeros: [][]string{}, Supports: [][]int{}, Complete: complete, faceJSON: faceKeys(face)}
		for _, z := range v.Zeros {
			out.Zeros, out.Supports = append(out.Zeros, rational.Strings(spread(z, order))), append(out.Supports, fromOne(z.Index))
		}
		line, err := v.json()
		if err != nil {
			return "", err
		}
		return joined(line, out)
	}
	r.gist = func() string {
		if face == nil {
			return count(int64(len(v.Zeros)), "zero") + " so far: " + v.stopped
		}
		return fmt.Sprintf("zeros=%d,dimension=%d", len(v.Zeros), face.Dimension)
	}
	r.more = func() []string {
		details := v.details()
		lines := append(zeroLines(v.Zeros, order, complete), faceLines(face, order)...)
		if face == nil {
			lines = append(lines, v.stopped)
		}
		return append(lines, details[len(details)-1])
	}
	return r
}

// joined adds the keys of a value to a line of JSON.
func joined[T any](line string, more T) (string, error) {
	rest, err := jsonLine(more)
	if err != nil {
		return "", err
	}
	return line[:len(line)-2] + "," + rest[1:], nil
}

func spread(z matrix.Term, order int) matrix.Vector { return rational.Spread(z.Values, order, z.Index) }

func fromOne(index []int) []int {
	shifted := make([]int, len(index))
	for k, i := range index {
		shifted[k] = i + 1
	}
	return shifted
}

func faceKeys(face *zeros.Face) *faceJSON {
	if face == nil {
		return nil
	}
	keys := &faceJSON{Dimension: face.Dimension, Extreme: face.Dimension == 1, Entries: slices.Clone(face.Lowerable), ByPSD: face.ByPSD}
	for k, e := range keys.Entries {
		keys.Entries[k] = [2]int{e[0] + 1, e[1] + 1}
	}
	return keys
}

// zeroLines words each zero with its support. A long vector is given on its support alone.
func zeroLines(list []matrix.Term, order int, complete bool) []string {
	const short = 20
	heading := count(int64(len(list)), "minimal zero")
	switch {
	case !complete:
		heading += " so far"
	case len(list) == 0:
		return []string{"no zeros: the matrix is strictly copositive"}
	}
	lines := []string{heading + ", each up to a positive factor:"}
	for k, z := range list {
		var support []string
		for _, i := range z.Index {
			support = append(support, strconv.Itoa(i+1))
		}
		name, set := fmt.Sprint("  u", k+1), "{"+strings.Join(support, ", ")+"}"
		if order <= short {
			lines = append(lines, name+" = ("+strings.Join(rational.Strings(spread(z, order)), ", ")+"), with support "+set)
		} else {
			lines = append(lines, name+" = ("+strings.Join(rational.Strings(z.Values), ", ")+") on "+set+", and 0 elsewhere")
		}
	}
	return lines
}

func faceLines(face *zeros.Face, order int) []string {
	if face == nil {
		return nil
	}
	extreme, entries, psd := "not extreme", "no entry can be lowered", "no nonzero semidefinite matrix can be taken away"
	if face.Dimension == 1 {
		extreme = "extreme"
	}
	var places []string
	for _, e := range face.Lowerable {
		places = append(places, fmt.Sprintf("(%d, %d)", e[0]+1, e[1]+1))
	}
	if len(places) == matrix.Packed(order, 0) {
		entries = "every entry can be lowered"
	} else if places != nil {
		entries = "these entries can be lowered: " + strings.Join(places, ", ")
	}
	if face.ByPSD {
		psd = "a nonzero semidefinite matrix can be taken away"
	}
	return []string{fmt.Sprintf("%s: the smallest face of the cone that holds it has dimension %d", extreme, face.Dimension), entries, psd}
}
