package cli

import (
	"errors"
	"fmt"
	"math/big"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/problem/decide"
	"copos/internal/search/pool"
)

// parsed is a flag whose value is checked as it is set.
type parsed[T any] struct {
	value      *T
	parse      func(string) (T, error)
	kind, text string
}

func (p *parsed[T]) String() string { return p.text }
func (p *parsed[T]) Type() string   { return p.kind }

func (p *parsed[T]) Set(s string) (err error) {
	p.text = s
	*p.value, err = p.parse(s)
	return err
}

// define adds a flag. A fallback that is not empty is its default, and must parse.
func define[T any](cmd *cobra.Command, value *T, name, kind, fallback, usage string, parse func(string) (T, error)) {
	p := &parsed[T]{value: value, parse: parse, kind: kind}
	if fallback != "" {
		_ = p.Set(fallback)
	}
	cmd.Flags().Var(p, name, usage)
}

func complete(cmd *cobra.Command, flag string, choices []string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // The flag exists.
}

// choice adds a flag with a fixed set of values, of which the first is the default.
func choice[T ~string](cmd *cobra.Command, value *T, name, usage string, choices ...string) {
	define(cmd, value, name, "name", choices[0], usage+": "+strings.Join(choices, ", "), func(s string) (T, error) {
		s = strings.ToLower(s)
		if !slices.Contains(choices, s) {
			return "", errors.New("choose from " + strings.Join(choices, ", "))
		}
		return T(s), nil
	})
	complete(cmd, name, choices)
}

func within[T int | int64](least, most T) func(string) (T, error) {
	return func(s string) (T, error) {
		v, err := strconv.ParseInt(s, 10, 64)
		if err != nil || v < int64(least) || v > int64(most) {
			return 0, fmt.Errorf("expected a whole number from %d to %d", least, most)
		}
		return T(v), nil
	}
}

// parseDuration takes Go's durations, and plain seconds.
func parseDuration(s string) (time.Duration, error) {
	d, err := time.ParseDuration(s)
	if err != nil {
		d, err = time.ParseDuration(s + "s")
	}
	if err != nil || d < 0 {
		return 0, errors.New("expected a time such as 30s, 5m or 2h")
	}
	return d, nil
}

func parseNonnegative(s string) (*big.Rat, error) {
	v, err := format.ParseNumber(s)
	if err == nil && v.Sign() < 0 {
		return nil, errors.New("it must not be negative")
	}
	return v, err
}

// limits holds the flags of commands that solve.
type limits struct {
	timeout       time.Duration
	threads       int
	maxIterations int64
	strategy      pool.Strategy
}

func (l *limits) registerStrategy(cmd *cobra.Command) {
	choice(cmd, &l.strategy, "bound", "when the default search tries its semidefinite bound", string(pool.Adaptive), string(pool.PivotsAlone), string(pool.BoundFirst))
}

func (l *limits) register(cmd *cobra.Command, scope string) {
	l.registerTimeout(cmd, scope)
	l.registerThreads(cmd)
}

func (l *limits) registerTimeout(cmd *cobra.Command, scope string) {
	define(cmd, &l.timeout, "timeout", "duration", "", "stop after this long"+scope+", such as 30s (default: never)", parseDuration)
}

func (l *limits) registerThreads(cmd *cobra.Command) {
	define(cmd, &l.threads, "threads", "N", "", "use N threads; with 1, a run repeats exactly (default: all cores)", within(0, 4096))
}

func (l *limits) registerIterations(cmd *cobra.Command) {
	define(cmd, &l.maxIterations, "max-iterations", "N", "", "give up after N iterations (default: never)", within[int64](0, 1<<62))
}

// cores is read once, since loading CLP changes GOMAXPROCS.
var cores = runtime.GOMAXPROCS(0)

// workers returns the number of threads to use.
func (l *limits) workers() int {
	if l.threads == 0 {
		return cores
	}
	return l.threads
}

func registerAlgorithm(cmd *cobra.Command, algorithm *decide.Algorithm) {
	choice(cmd, algorithm, "algorithm", "the default search, or a variant of the paper's", decide.Algorithms()...)
}

// output holds the flags that say what to answer for, and how to report.
type output struct {
	json, quiet, each bool
	// certificate names a file for the one proof, and certificates a directory for all.
	certificate, certificates string
}

func (o *output) registerStyle(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.json, "json", false, "print one JSON object a line")
	cmd.Flags().BoolVarP(&o.quiet, "quiet", "q", false, "print nothing but errors: the exit status is the answer")
}

func (o *output) register(cmd *cobra.Command) {
	o.registerStyle(cmd)
	o.registerEach(cmd)
	o.registerCertificates(cmd)
}

func (o *output) registerCertificates(cmd *cobra.Command) {
	o.registerCertificate(cmd)
	cmd.Flags().StringVar(&o.certificates, "certificates", "", "write a proof for each file or item into `DIR`")
	cmd.MarkFlagsMutuallyExclusive("certificate", "certificates")
}

func (o *output) registerCertificate(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.certificate, "certificate", "", "write the proof to `FILE`, gzipped if it ends in .gz")
}

func (o *output) registerEach(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.each, "each", false, "every input is a stream of many: answer for each, in order")
}

func registerGap(cmd *cobra.Command, gap **big.Rat) {
	define(cmd, gap, "gap", "GAP", "1e-6", "stop when upper - lower <= GAP*max(1, |lower|, |upper|)", parseNonnegative)
}
