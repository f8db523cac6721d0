package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"

	"golang.org/x/term"

	"copos/internal/cli/inorder"
	"copos/internal/format"
	"copos/internal/format/safefile"
)

// An answered is an item on its way from the input to the output.
type answered struct {
	item    format.Item
	file    int
	index   int
	status  status
	verdict string
	// line is its result, and complaint what goes to standard error.
	line, complaint string
}

// A streamRun is a batch with --each.
type streamRun struct {
	*batch
	files, stems []string
	line         inorder.Line[answered]
	cancel       context.CancelFunc
	// feeding keeps the reader from the line once that has closed.
	feeding sync.Mutex
	closed  bool

	// The rest belongs to the line's deliveries.
	out      []byte
	counts   map[string]int64
	total    int64
	terminal bool
}

// stream answers for every item of the files.
func (b *batch) stream(parent context.Context, files []string) {
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	if b.certificates != "" {
		signal.Ignore(syscall.SIGPIPE) // A closed pipe then fails a write, and leaves no certificate half written.
	}
	r := &streamRun{batch: b, files: files, stems: stems(files), cancel: cancel, counts: map[string]int64{}}
	r.terminal = !b.quiet && term.IsTerminal(int(os.Stderr.Fd()))
	r.line.Work, r.line.Deliver, r.line.Flush = func(a *answered) { r.answerItem(ctx, a) }, r.deliver, r.flush
	r.line.Start(b.workers())
	read := make(chan struct{})
	go func() {
		defer close(read)
		for k := 0; k < len(files) && ctx.Err() == nil; k++ {
			r.feed(ctx, k)
		}
	}()
	select {
	case <-read:
	case <-ctx.Done(): // The reader may be waiting for input that never comes.
	}
	r.feeding.Lock()
	r.closed = true
	r.feeding.Unlock()
	r.line.Close()
	if parent.Err() != nil {
		b.status = worse(b.status, undecided)
		b.warn("interrupted after " + count(r.total, "item"))
	}
	if r.terminal && !b.hungUp {
		b.endProgress()
		b.warn(r.tally())
	}
}

// feed passes the items of a file to the line. A failure of the file itself becomes its last item.
func (r *streamRun) feed(ctx context.Context, k int) {
	index, file := 0, r.files[k]
	s := format.Stream{Options: r.input, Graphs: r.graphs, Programs: r.programs, Bind: r.bind, Note: r.subject(file).note}
	s.Pause = func() { r.whileOpen(r.line.Send) }
	s.Emit = func(item format.Item) bool {
		index++
		r.whileOpen(func() { r.line.Add(answered{item: item, file: k, index: index}, item.Bytes()) })
		return ctx.Err() == nil
	}
	_, err := guarded(func() (bool, error) {
		f, err := r.open(file)
		if err != nil {
			return false, err
		}
		defer func() { _ = f.Close() }() // It was only read.
		return true, s.Run(f)
	})
	if err != nil {
		s.Emit(format.Failed(safefile.Cause(err)))
	} else if index == 0 && ctx.Err() == nil {
		s.Note("the stream is empty, so nothing was answered")
	}
}

func (r *streamRun) whileOpen(use func()) {
	r.feeding.Lock()
	defer r.feeding.Unlock()
	if !r.closed {
		use()
	}
}

type errorJSON struct {
	File    string `json:"file"`
	Verdict string `json:"verdict"`
	Reason  string `json:"reason"`
}

// answerItem leaves the verdict empty for an item that the end of the run has cut off.
func (r *streamRun) answerItem(ctx context.Context, a *answered) {
	defer func() { a.item = format.Item{} }()
	if ctx.Err() != nil {
		return
	}
	s := &subject{app: r.app, file: r.files[a.file], index: a.index, item: &a.item}
	if folder := cmp.Or(r.certificates, r.proofs); folder != "" {
		s.certificate = filepath.Join(folder, r.label(r.stems[a.file]+"-", a.index)+".cert")
	}
	result, err := r.work(ctx, s)
	if err == nil {
		a.line, err = r.lineOf(s, result)
	}
	if err != nil {
		out := errorJSON{s.file, "error", r.fitted(err.Error())}
		result = report{status: failed, verdict: out.Verdict, gist: func() string { return printable(out.Reason) }, json: func() (string, error) { return jsonLine(out) }}
		a.complaint = s.name() + ": " + out.Reason
		a.line, _ = r.lineOf(s, result) // Strings always render.
	}
	if result.status != undecided || ctx.Err() == nil {
		a.status, a.verdict = result.status, result.verdict
	}
}

// label returns an index, after the prefix if there are several files.
func (r *streamRun) label(prefix string, index int) string {
	if len(r.files) == 1 {
		return strconv.Itoa(index)
	}
	return prefix + strconv.Itoa(index)
}

// lineOf renders a result as JSON, or as its index, verdict, gist and any id, between tabs.
func (r *streamRun) lineOf(s *subject, result report) (string, error) {
	switch {
	case r.render != nil:
		return r.render(s, result)
	case r.json:
		line, err := result.json()
		if err != nil {
			return "", err
		}
		return s.extend(line, true)
	case r.quiet:
		return "", nil
	}
	prefix, id := "", s.id()
	if len(r.files) > 1 {
		prefix = printable(s.file) + ":"
	}
	var name string
	if strings.HasPrefix(id, `"`) && json.Unmarshal([]byte(id), &name) == nil {
		id = printable(name)
	}
	id = cmp.Or(id, printable(s.item.Variable))
	if id != "" {
		id = "\t" + inert(id)
	}
	return inert(r.label(prefix, s.index)) + "\t" + result.verdict + "\t" + inert(cmp.Or(result.gist(), "-")) + id + "\n", nil
}

func (r *streamRun) deliver(a *answered) {
	if a.verdict == "" {
		// What follows a gap is not printed, so that the results are a whole start of the stream.
		r.line.Deliver = func(*answered) {}
		return
	}
	if a.complaint != "" {
		r.flush()
		r.warn(a.complaint)
	}
	r.out, r.status = append(r.out, a.line...), worse(r.status, a.status)
	r.counts[a.verdict]++
	r.total++
}

func (r *streamRun) flush() {
	if len(r.out) > 0 {
		if _, err := r.Write(r.out); err != nil {
			r.cancel()
		}
		r.out = r.out[:0]
	}
	if r.terminal {
		r.setActivity(r.tally())
	}
}

// tally words the count of each verdict.
func (r *streamRun) tally() string {
	var parts []string
	for _, verdict := range slices.Sorted(maps.Keys(r.counts)) {
		parts = append(parts, fmt.Sprint(r.counts[verdict], " ", strings.ReplaceAll(verdict, "_", " ")))
	}
	return strings.TrimSuffix(count(r.total, "item")+": "+strings.Join(parts, ", "), ": ")
}
