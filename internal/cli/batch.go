package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"copos/internal/format"
	"copos/internal/format/formula"
	"copos/internal/format/safefile"
)

// A report is the answer for one subject.
type report struct {
	status   status
	headline string
	details  []string
	// more, if set, gives further details. Only the text of a whole file needs them.
	more func() []string
	// verdict is as JSON spells it, and gist is the rest of an item's line of text.
	verdict string
	gist    func() string
	// json renders the answer as a line of JSON.
	json func() (string, error)
}

// A batch is a command's work on its inputs.
type batch struct {
	*app
	limits
	output
	input format.Options
	// graphs and programs say what the items of a stream are, if not matrices.
	graphs, programs bool
	answer           answerer
	// bind, if set, says that they are the rows of a table of values.
	bind func(parameters []string) (*formula.Template, error)
	// proofs is a folder of certificates to read, which are named as those that are written.
	proofs string
	// render, if set, stands in for the usual lines of an item.
	render func(*subject, report) (string, error)
}

// run answers for each file, or each item, several at a time, and prints the reports in order.
func (b batch) run(ctx context.Context, files []string) error {
	if len(files) == 0 {
		files = []string{stdin}
	}
	if err := readOnce(files); err != nil {
		return err
	}
	b.protect(files...)
	many := len(files) > 1 || b.each
	if many && b.certificate != "" {
		return errors.New("--certificate takes one input at a time; --certificates DIR writes a proof for each")
	}
	if b.certificates != "" {
		if err := os.MkdirAll(b.certificates, 0o777); err != nil {
			return fmt.Errorf("cannot write %s: %w", b.certificates, safefile.Cause(err))
		}
	}
	if many && b.threads > 0 {
		runtime.GOMAXPROCS(min(b.threads, runtime.GOMAXPROCS(0)))
	}
	if b.each {
		b.stream(ctx, files)
	} else {
		b.whole(ctx, files)
	}
	return nil
}

// stems returns the start of the name of each file's certificates, which tells it from the others.
func stems(files []string) []string {
	names, count := make([]string, len(files)), map[string]int{}
	for k, file := range files {
		names[k] = filepath.Base(file)
		if file == stdin {
			names[k] = "stdin"
		}
		count[strings.ToLower(names[k])]++
	}
	if len(count) < len(files) {
		for k := range names {
			names[k] = strconv.Itoa(k+1) + "-" + names[k]
		}
	}
	return names
}

// work answers for one subject, within the time limit.
func (b *batch) work(ctx context.Context, s *subject) (report, error) {
	if b.timeout > 0 {
		limited, cancel := context.WithTimeout(ctx, b.timeout)
		defer cancel()
		ctx = limited
	}
	if b.certificates != "" {
		if err := b.spare(s.certificate); err != nil {
			return report{}, err
		}
	}
	r, err := guarded(func() (report, error) { return b.answer(ctx, s) })
	if b.certificates != "" {
		s.noteStale()
	}
	return r, err
}

func (b *batch) whole(ctx context.Context, files []string) {
	type outcome struct {
		report
		subject *subject
		err     error
		done    chan struct{}
	}
	outcomes, queue := make([]outcome, len(files)), make(chan int, len(files))
	for k, stem := range stems(files) {
		s := &subject{app: b.app, file: files[k], certificate: b.certificate}
		if folder := cmp.Or(b.certificates, b.proofs); folder != "" {
			s.certificate = filepath.Join(folder, stem+".cert")
		}
		outcomes[k].done, outcomes[k].subject = make(chan struct{}), s
		queue <- k
	}
	close(queue)
	for range min(b.workers(), len(files)) {
		go func() {
			for k := range queue {
				outcomes[k].report, outcomes[k].err = b.work(ctx, outcomes[k].subject)
				close(outcomes[k].done)
			}
		}()
	}
	for k, file := range files {
		<-outcomes[k].done
		r, err := outcomes[k].report, outcomes[k].err
		if len(files) > 1 {
			r.headline = printable(file) + ": " + r.headline
		}
		outcomes[k].report = report{}
		if err == nil {
			err = outcomes[k].subject.show(r, b.output, len(files) > 1)
		}
		if err != nil {
			b.warn(b.fitted(err.Error()))
			r.status = failed
		}
		b.status = worse(b.status, r.status)
	}
}

func (r *report) add(detail ...string) { r.details = append(r.details, detail...) }

// An answerer does a command's work on one input.
type answerer func(context.Context, *subject) (report, error)

func (s *subject) show(r report, o output, indent bool) error {
	separator := "\n"
	if indent {
		separator = "\n  "
	}
	switch {
	case o.json:
		line, err := r.json()
		if err == nil {
			line, err = s.extend(line, o.certificates != "")
		}
		if err != nil {
			return err
		}
		s.print(line)
	case !o.quiet:
		if r.more != nil {
			r.add(r.more()...)
		}
		s.print(strings.Join(append([]string{r.headline}, r.details...), separator) + "\n")
	}
	return nil
}
