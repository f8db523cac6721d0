package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"
	"time"

	"copos/internal/format/safefile"

	"github.com/spf13/cobra"
)

// version is set by the linker in a release.
var version = ""

// status is an exit status.
type status int

const (
	yes       status = 0
	no        status = 1
	failed    status = 2
	undecided status = 3
)

// worse returns the status of several results together.
func worse(a, b status) status {
	if a == failed || b == failed {
		return failed
	}
	return max(a, b)
}

// A search makes much garbage on a small heap, where the collector would run all
// the time. Memory that is never touched makes it wait, at no cost to a short run.
const shortRun, ballastBytes = 20 * time.Millisecond, 16 << 20

var ballast []byte //nolint:unused // It only has to stay alive.

// app holds what all commands share.
type app struct {
	console
	ledger
	status status
	// running is the command, once its flags are parsed.
	running *cobra.Command
}

// Main runs the command in os.Args, and returns its exit status.
func Main() int {
	if s, done := supervise(); done {
		return int(s)
	}
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals()...)
	defer stop()
	defer safefile.Abandon()
	time.AfterFunc(shortRun, func() { ballast = make([]byte, ballastBytes) })
	a := new(app)
	_, err := guarded(func() (*cobra.Command, error) { return a.command(firstOrStdin(os.Args[1:])).ExecuteContextC(ctx) })
	a.endProgress()
	if err == nil && !a.hungUp {
		err = a.err
	}
	if err != nil {
		a.warn(a.fitted(pointToTest(err).Error()))
		return int(failed)
	}
	return int(a.status)
}

// pointToTest rewords the error of a file name in the place of a command.
func pointToTest(err error) error {
	for _, arg := range os.Args[1:] {
		_, missing := os.Stat(arg)
		if strings.HasPrefix(err.Error(), "unknown command "+strconv.Quote(arg)) && (missing == nil || strings.ContainsAny(arg, "./[")) {
			return fmt.Errorf("%q is no command: to test a matrix, run `copos test %s`", arg, arg)
		}
	}
	return err
}

// guarded calls f, and turns a panic into an error.
func guarded[T any](f func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it with the input: %v", cause)
		}
	}()
	return f()
}

// Command returns the tree of commands, for the manual and the completions.
func Command() *cobra.Command { return new(app).command("") }

// command builds the tree. If wanted names a command it builds only that one,
// as building them all takes longer than testing a small matrix.
func (a *app) command(wanted string) *cobra.Command {
	root := &cobra.Command{
		Use:   "copos",
		Short: "Decide whether a symmetric matrix is copositive, exactly and with a proof",
		Long: `copos decides whether a symmetric matrix A is copositive: x'Ax >= 0 for all x >= 0.
Every verdict rests on exact arithmetic, and comes with a certificate on request.

Exit status: 0 yes or done, 1 no, 2 bad usage, bad input or a failure, 3 undecided.`,
		Example: `  copos test matrix.txt
  copos test --strict --certificate proof.txt matrix.txt && copos verify matrix.txt proof.txt
  copos member --cone=Fpm matrix.txt`,
		Version:          buildVersion(),
		SilenceErrors:    true,
		SilenceUsage:     true,
		PersistentPreRun: func(cmd *cobra.Command, _ []string) { a.running = cmd },
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (see %s --help)", err, cmd.CommandPath())
	})
	commands := map[string]func() *cobra.Command{
		"test": a.testCommand, "member": a.memberCommand, "verify": a.verifyCommand, "convert": a.convertCommand, "clique": a.cliqueCommand,
		"stqp": a.stqpCommand, "solve": a.solveCommand, "qp": a.qpCommand, "gen": a.genCommand, "sweep": a.sweepCommand, "split": a.splitCommand, "merge": a.mergeCommand,
		"zeros": a.zerosCommand,
	}
	for name, build := range commands {
		if name == wanted || commands[wanted] == nil {
			root.AddCommand(build())
		}
	}
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return cmp.Or(version, "(devel)")
}

// group returns a command that only holds others.
func group(use, short, example string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Example: example, FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true}}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var names []string
		for _, c := range commands {
			names = append(names, c.Name())
		}
		return fmt.Errorf("%s must be followed by one of: %s (see %[1]s --help)", cmd.CommandPath(), strings.Join(names, ", "))
	}
	cmd.AddCommand(commands...)
	return cmd
}

// dieOnSignal is for commands that have nothing to save or report when they are interrupted.
func dieOnSignal() { signal.Reset(stopSignals()...) }

// stopSignals returns those that end a run in good order. Under nohup a hangup does not.
func stopSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}
