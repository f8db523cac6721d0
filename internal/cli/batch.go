package cli

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
)

// A report is the answer for one input.
type report struct {
	status   status
	headline string
	details  []string
	// json renders the answer as a line of JSON.
	json func() (string, error)
}

func (r *report) add(detail ...string) { r.details = append(r.details, detail...) }

// An answerer does a command's work on one input.
type answerer func(context.Context, *subject) (report, error)

// batch answers for each file, several at a time, and prints the reports in order.
func (a *app) batch(ctx context.Context, files []string, l limits, o output, answer answerer) error {
	if len(files) == 0 {
		files = []string{stdin}
	}
	if k := slices.Index(files, stdin); k >= 0 && slices.Contains(files[k+1:], stdin) {
		return errors.New("standard input can be read only once")
	}
	if len(files) > 1 && o.certificate != "" {
		return errors.New("--certificate takes one input at a time")
	}
	if len(files) > 1 && l.threads > 0 {
		runtime.GOMAXPROCS(min(l.threads, runtime.GOMAXPROCS(0)))
	}
	type outcome struct {
		report
		subject *subject
		err     error
		done    chan struct{}
	}
	outcomes, queue := make([]outcome, len(files)), make(chan int, len(files))
	for k := range files {
		outcomes[k].done, outcomes[k].subject = make(chan struct{}), &subject{app: a, file: files[k], certificate: o.certificate}
		queue <- k
	}
	close(queue)
	for range min(l.workers(), len(files)) {
		go func() {
			for k := range queue {
				ctx, cancel := l.bound(ctx)
				outcomes[k].report, outcomes[k].err = guarded(func() (report, error) { return answer(ctx, outcomes[k].subject) })
				cancel()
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
			err = outcomes[k].subject.show(r, o, len(files) > 1)
		}
		if err != nil {
			a.warn(a.fitted(err.Error()))
			r.status = failed
		}
		a.status = worse(a.status, r.status)
	}
	return nil
}

// bound applies the timeout.
func (l *limits) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if l.timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, l.timeout)
}

func (s *subject) show(r report, o output, indent bool) error {
	separator := "\n"
	if indent {
		separator = "\n  "
	}
	switch {
	case o.json:
		line, err := r.json()
		if err == nil {
			line, err = s.extend(line)
		}
		if err != nil {
			return err
		}
		s.print(line)
	case !o.quiet:
		s.print(strings.Join(append([]string{r.headline}, r.details...), separator) + "\n")
	}
	return nil
}
