package cli

import (
	"bytes"
	"context"
	"errors"
	"math/big"
	"strings"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/format/qpfile"
	"copos/internal/problem/job"
)

var programFormats = []string{"auto", string(qpfile.MaxCut), string(qpfile.QUBO)}

// quadraticInput holds the flags that say which quadratic program a file stands for.
type quadraticInput struct {
	format    format.Format
	tolerance *big.Rat
	maximize  bool
}

func (in *quadraticInput) registerTolerance(cmd *cobra.Command) {
	define(cmd, &in.tolerance, "tolerance", "EPS", "", "widen each side of each constraint of a program by EPS", parseNonnegative)
}

// errPart is the error of reading a part as a program.
var errPart = errors.New("this is a saved search, and no program")

// readQuadratic reads a quadratic program, or gives up with errStopped.
func (s *subject) readQuadratic(ctx context.Context, in quadraticInput) (*qpfile.File, error) {
	var item format.Item
	if s.item != nil {
		item = *s.item // It may be left to run.
	}
	whole, name := s.item == nil, s.file
	file, err := interruptible(ctx, func() (*qpfile.File, error) {
		if !whole {
			return item.ReadQuadratic()
		}
		data, err := s.slurp(name)
		if err != nil {
			return nil, err
		} else if name != stdin && bytes.HasPrefix(data, []byte(job.Magic)) {
			return nil, named(name, errPart)
		}
		file, err := format.ReadQuadratic(data, in.format)
		return file, named(name, err)
	})
	if s.unread = errors.Is(err, errStopped); !whole && !s.unread {
		*s.item = item
	}
	if err != nil {
		return nil, err
	}
	s.order = file.Program.Variables
	for _, note := range file.Notes {
		s.note(note)
	}
	if in.maximize && !file.Program.Maximize && file.OneSense() {
		return nil, s.blame(errors.New("the objective is stated by a constraint that bounds it from below alone, so --maximize cannot turn it round"))
	}
	file.Program.Maximize = file.Program.Maximize || in.maximize
	if in.tolerance != nil {
		file.Widen(in.tolerance)
	}
	return file, nil
}

// openProgram reads a program or a part, and tells v what it is.
func (s *subject) openProgram(ctx context.Context, in quadraticInput, gap *big.Rat, v *optimum) (*job.Job, error) {
	file, err := s.readQuadratic(ctx, in)
	if v.part = errors.Is(err, errPart); err != nil && !v.part {
		return nil, err
	}
	part, name := v.part, s.file
	j, err := interruptible(ctx, func() (*job.Job, error) {
		if part {
			return job.OpenPart(name)
		}
		return job.New(job.Question{Program: file, Gap: gap}), nil
	})
	if err != nil {
		return nil, err
	} else if j.Program() == nil || part && (in.tolerance != nil || in.maximize) {
		j.Close()
		return nil, named(name, errors.New("a part keeps the question of its split, and one of a matrix is for `copos test`"))
	}
	v.describe(j)
	return j, nil
}

// ofOptimum words bounds on a minimum for the given sense.
func ofOptimum(bounds string, maximize bool) string {
	if maximize {
		return strings.Replace(bounds, "minimum", "maximum", 1)
	}
	return bounds
}
