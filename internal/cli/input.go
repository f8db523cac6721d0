package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"copos/internal/format"
	"copos/internal/format/safefile"
	"copos/internal/format/source"
)

const stdin = "-"

var (
	matrixFormats = []string{"auto", "text", "csv", "tsv", "literal", "json", "mtx", "npy", "npz", "mat", "xlsx", "coposit"}
	graphFormats  = []string{"auto", "dimacs", "graph6", "edges", "adjacency", "gml", "graphml", "pajek"}
)

func registerMatrixInput(cmd *cobra.Command, o *format.Options) {
	registerSquareInput(cmd, o, matrixFormats)
}

func registerSquareInput(cmd *cobra.Command, o *format.Options, formats []string) {
	choice(cmd, &o.Format, "format", "the format of the input", formats...)
	cmd.Flags().BoolVar(&o.Symmetrize, "symmetrize", false, "read (A + A')/2")
	registerLayout(cmd, o)
	registerFormula(cmd, o)
	cmd.MarkFlagsMutuallyExclusive("symmetrize", "triangle")
}

// registerEitherInput is for a command that reads a matrix, or with a flag a graph.
func registerEitherInput(cmd *cobra.Command, o *format.Options) {
	registerSquareInput(cmd, o, slices.Concat(matrixFormats, graphFormats[1:], programFormats[1:]))
	registerColumns(cmd, o)
}

func registerColumns(cmd *cobra.Command, o *format.Options) {
	define(cmd, &o.Columns, "columns", "A,B", "", "the two ends of an edge, by their names in the header or their numbers from 1", func(s string) ([]string, error) {
		columns := strings.Split(s, ",")
		if len(columns) != 2 || slices.Contains(columns, "") {
			return nil, errors.New("expected two columns, such as source,target or 1,3")
		}
		return []string{strings.TrimSpace(columns[0]), strings.TrimSpace(columns[1])}, nil
	})
}

func registerGraphInput(cmd *cobra.Command, o *format.Options) {
	choice(cmd, &o.Format, "format", "the format of the graph", graphFormats...)
	registerColumns(cmd, o)
	registerLayout(cmd, o)
}

func registerLayout(cmd *cobra.Command, o *format.Options) {
	cmd.Flags().StringVar(&o.Variable, "variable", "", "the `NAME` of the sheet in a workbook, or of the matrix in a .mat or .npz file or a JSON object, such as Q or prob.H")
	choice(cmd, &o.Decimal, "decimal", "the decimal mark", "auto", "point", "comma")
	choice(cmd, &o.Triangle, "triangle", "the triangle to read", "both", "lower", "upper")
	choice(cmd, &o.Labels, "labels", "which of a table's rows and columns have labels", "auto", "none", "rows", "columns", "both")
	choice(cmd, &o.SizeLine, "size-line", "whether the first line gives the size", "auto", "yes", "no")
}

// named puts the name of an input before a message.
func named(file string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", displayName(file), safefile.Cause(err))
}

func displayName(file string) string {
	if file == stdin {
		return "standard input"
	}
	return file
}

// firstOrStdin returns the one file of a command.
func firstOrStdin(args []string) string { return append(args, stdin)[0] }

func (a *app) open(file string) (*os.File, error) {
	if file != stdin {
		a.protect(file)
		f, err := os.Open(file)
		if err != nil && looksLikeMatrix(file) {
			err = errors.New("there is no such file; to give a matrix itself, put it on standard input: echo '[1 -2; -2 1]' | " + a.running.CommandPath())
		}
		return f, err
	}
	if term.IsTerminal(int(os.Stdin.Fd())) {
		a.endProgress()
		a.warn("reading standard input; end it with Ctrl-D")
	}
	return os.Stdin, nil
}

// looksLikeMatrix reports whether a file name is rather a matrix.
func looksLikeMatrix(name string) bool {
	return strings.ContainsAny(name, "0123456789") && (strings.ContainsAny(name, "[{(") && strings.ContainsAny(name, " ,;") && filepath.Ext(strings.TrimRight(name, "0123456789]}); ")) <= "." ||
		strings.Trim(name, "0123456789+-./eE#,; \t\n[]{}()") == "" && strings.ContainsAny(name, "#,; \n["))
}

func (a *app) slurp(file string) ([]byte, error) {
	return a.slurpWatched(file, nil, io.Discard)
}

// slurpWatched also passes the bytes to watcher as they come.
func (a *app) slurpWatched(file string, look source.Look, watcher io.Writer) ([]byte, error) {
	f, err := a.open(file)
	if err != nil {
		return nil, named(file, err)
	}
	defer func() { _ = f.Close() }() // It was only read.
	var size int64
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	data, err := source.Slurp(io.TeeReader(f, watcher), size, look)
	return data, named(file, err)
}

// A reader turns the bytes of a file into a matrix.
type reader struct {
	parse func([]byte, format.Options) (*format.Input, error)
	// graphs says that the input may be a graph, whose lists have no limit on their length.
	graphs bool
}

var (
	matrices = reader{parse: format.Read}
	graphs   = reader{parse: format.ReadGraph, graphs: true}
)

var errStopped = errors.New("stopped before the end")

// interruptible calls f, but returns errStopped if ctx is done and f does not
// return soon after. Then f is left to run, so it must write files only through safefile.
func interruptible[T any](ctx context.Context, f func() (T, error)) (T, error) {
	const grace = 400 * time.Millisecond
	var result, none T
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		result, err = guarded(f)
	}()
	select {
	case <-done:
	case <-ctx.Done():
		select {
		case <-done:
		case <-time.After(grace):
			return none, errStopped
		}
	}
	return result, err
}

// readOnce refuses inputs that name standard input twice.
func readOnce(files []string) error {
	if k := slices.Index(files, stdin); k >= 0 && slices.Contains(files[k+1:], stdin) {
		return errors.New("standard input can be read only once")
	}
	return nil
}

// A sideInput is a file that a flag names. It is read once, and parsed for each subject, whose order settles its shape.
type sideInput struct {
	file string
	data []byte
}

func (in *sideInput) load(a *app) (err error) {
	if in.file != "" {
		in.data, err = a.slurp(in.file)
	}
	return err
}

// settled words an error and the notes of the file. No flag says how to read it.
func (in *sideInput) settled(s *subject, notes []string, err error) error {
	plain := func(message string) string { return withAdviceOn(message, func(string) bool { return false }) }
	for _, note := range notes {
		s.note(displayName(in.file) + ": " + plain(note))
	}
	if err != nil {
		return named(in.file, errors.New(plain(err.Error())))
	}
	return nil
}

// vector returns the vector in the file, or nil if there is no file.
func (in *sideInput) vector(s *subject, order int) ([]*big.Rat, error) {
	if in.file == "" {
		return nil, nil
	}
	vector, notes, err := format.ReadVector(in.data, order)
	return vector, in.settled(s, notes, err)
}

// A head keeps the first bytes of a file, for a reader that is given up.
type head struct {
	mu   sync.Mutex
	data []byte
}

func (h *head) Write(p []byte) (int, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.data = append(h.data, p[:min(len(p), format.HeadBytes-len(h.data))]...)
	return len(p), nil
}

// order returns the order that the bytes so far show, or 0.
func (h *head) order(graphs bool) int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return format.Announced(h.data, graphs)
}
