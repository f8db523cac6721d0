package cli

import (
	"context"
	"errors"
	"strings"

	"copos/internal/format"
	"copos/internal/format/source"
)

// A subject is one input that a command answers for.
type subject struct {
	*app
	file  string
	notes []string
	// certificate is where its proof goes, or empty.
	certificate string
}

func (a *app) subject(file string) *subject { return &subject{app: a, file: file} }

// note tells the user something beside the answer, now and in its JSON.
func (s *subject) note(note string) {
	note = s.fitted(note)
	s.notes = append(s.notes, note)
	s.warn("note: " + displayName(s.file) + ": " + note)
}

// read reads the input, or gives up with errStopped.
func (s *subject) read(ctx context.Context, r reader, options format.Options) (*format.Input, error) {
	input, err := interruptible(ctx, func() (*format.Input, error) {
		var look source.Look
		if !r.graphs {
			look = format.Look(options)
		}
		data, err := s.slurp(s.file, look)
		if err != nil {
			return nil, err
		}
		input, err := r.parse(data, options)
		return input, named(s.file, err)
	})
	if input != nil {
		for _, note := range input.Notes {
			s.note(note)
		}
	}
	return input, err
}

// readMatrix is read for commands that have no use for a graph without vertices.
func (s *subject) readMatrix(ctx context.Context, r reader, options format.Options) (*format.Input, error) {
	input, err := s.read(ctx, r, options)
	if err == nil && input.Matrix.Order() == 0 {
		return nil, named(s.file, errors.New("the graph has no vertices, and so no matrix"))
	}
	return input, err
}

// extend adds the subject's own keys to a line of JSON.
func (s *subject) extend(line string) (string, error) {
	if len(s.notes) == 0 {
		return line, nil
	}
	notes, err := jsonLine(s.notes)
	return strings.TrimSuffix(line, "}\n") + `,"notes":` + strings.TrimSuffix(notes, "\n") + "}\n", err
}
