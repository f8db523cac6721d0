package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"strconv"

	"copos/internal/format"
	"copos/internal/format/formula"
	"copos/internal/format/safefile"
	"copos/internal/format/source"
	"copos/internal/problem/job"
	"copos/internal/search/record"
	"copos/internal/trusted/matrix"
)

// A subject is one input, or one item of an input, that a command answers for.
type subject struct {
	*app
	file string
	// index counts the items of the file from 1. It is 0, and item is nil, for a whole file.
	index int
	item  *format.Item
	notes []string
	// order is 0 until it is known, and unread says that a limit fell while the input was being read.
	order  int
	unread bool
	// maximizes says that it is a quadratic program whose file asks for the maximum.
	maximizes bool
	// oneSense says that its file holds for that sense alone.
	oneSense bool
	// matrix is set while a certificate on the orthant is checked.
	matrix *matrix.Sym
	// real is set if it is a polynomial, or a matrix that is enclosed.
	real *formula.Subject
	// pencil is set if it is a matrix with parameters to optimize.
	pencil pencil
	// certificate is where its proof goes, or empty, and certified says that it has gone there.
	certificate string
	certified   bool
}

// name returns what a message calls the subject.
func (s *subject) name() string {
	if s.item == nil {
		return displayName(s.file)
	}
	return displayName(s.file) + ": item " + strconv.Itoa(s.index)
}

// blame puts the name of a whole file before an error. An item's result names it.
func (s *subject) blame(err error) error {
	if s.item != nil {
		return err
	}
	return named(s.file, err)
}

func (a *app) subject(file string) *subject { return &subject{app: a, file: file} }

// note tells the user something beside the answer, now and in its JSON.
func (s *subject) note(note string) {
	note = s.fitted(note)
	s.notes = append(s.notes, note)
	s.warn("note: " + s.name() + ": " + note)
}

// read reads the input, or gives up with errStopped.
func (s *subject) read(ctx context.Context, r reader, options format.Options) (input *format.Input, err error) {
	const brief = 1 << 16 // bytes that read in no time
	switch {
	case s.item == nil:
		var start head
		input, err = interruptible(ctx, func() (*format.Input, error) { return s.readFile(r, options, &start) })
		if errors.Is(err, errStopped) {
			s.order = start.order(r.graphs)
		}
	case s.item.Bytes() < brief:
		input, err = s.item.Read()
	default:
		item := *s.item // It may be left to run.
		input, err = interruptible(ctx, item.Read)
		if !errors.Is(err, errStopped) {
			*s.item = item
		}
	}
	s.unread = errors.Is(err, errStopped)
	if input != nil {
		s.order = input.Order()
		for _, note := range input.Notes {
			s.note(note)
		}
	}
	return input, err
}

func (s *subject) readFile(r reader, options format.Options, start *head) (*format.Input, error) {
	var look source.Look
	if !r.graphs {
		look = format.Look(options)
	}
	data, err := s.slurpWatched(s.file, look, start)
	if err != nil {
		return nil, err
	}
	input, err := r.parse(data, options)
	return input, named(s.file, err)
}

// knownOrder returns the order for JSON.
func (s *subject) knownOrder() *int {
	if s.order == 0 {
		return nil
	}
	return &s.order
}

// whyStopped is for a run that was stopped before its search began.
func (s *subject) whyStopped(ctx context.Context, l limits) string {
	why := whyStopped(ctx, l, 0, "")
	if s.unread {
		why += ", while the file was still being read"
	}
	return why
}

// noteStale tells of an older certificate where this run has written none.
func (s *subject) noteStale() {
	if s.certificate == "" || s.certified {
		return
	}
	if info, err := os.Stat(s.certificate); err == nil && info.Mode().IsRegular() {
		s.note(s.certificate + " is from an earlier run, and is no proof of this one")
	}
}

// certify writes the subject's certificate.
func (s *subject) certify(c *record.Certificate, steps *safefile.Spool) error {
	err := job.WriteCertificate(s.certificate, c, steps)
	s.certified = err == nil
	return err
}

// spool returns a place for the steps of the subject's certificate, or nil if it gets none.
func (s *subject) spool() (*safefile.Spool, error) {
	if s.certificate == "" {
		return nil, nil //nolint:nilnil // A nil spool discards.
	}
	return safefile.NewSpool(s.certificate)
}

// id returns the JSON of the item's id on one line, or "".
func (s *subject) id() string {
	if s.item == nil || s.item.ID == "" {
		return ""
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, []byte(s.item.ID)) // It has been parsed.
	return escaped(compact.String())
}

// readMatrix is read for commands that have no use for a graph without vertices.
func (s *subject) readMatrix(ctx context.Context, r reader, options format.Options) (*format.Input, error) {
	input, err := s.read(ctx, r, options)
	if err == nil && input.Order() == 0 {
		return nil, named(s.file, errors.New("the graph has no vertices, and so no matrix"))
	}
	return input, err
}

// extend adds the subject's own keys to a line of JSON. listed says that the certificate is one of several.
func (s *subject) extend(line string, listed bool) (string, error) {
	before := ""
	if s.item != nil {
		before = `"index":` + strconv.Itoa(s.index) + ","
	}
	if id := s.id(); id != "" {
		before += `"id":` + id + ","
	}
	var after struct {
		Variable    string   `json:"variable,omitempty"`
		Certificate string   `json:"certificate,omitempty"`
		Notes       []string `json:"notes,omitempty"`
	}
	after.Notes = s.notes
	if s.item != nil {
		after.Variable = s.item.Variable
	}
	if listed && s.certified {
		after.Certificate = s.certificate
	}
	if after.Variable == "" && after.Certificate == "" && after.Notes == nil {
		return "{" + before + line[1:], nil
	}
	return joined("{"+before+line[1:], after)
}
