package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/spf13/cobra"

	"copos/internal/format"
	"copos/internal/format/sdpa"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

// programInput says how solve and verify get a program: from one file in SDPA's format, or from its matrices.
type programInput struct {
	objective []*big.Rat
	// least and most are linear expressions in the parameters of a matrix.
	least, most string
}

// expression returns that of --minimize or --maximize, or "".
func (in *programInput) expression() string { return cmp.Or(in.least, in.most) }

// A pencil says how the program of a formula stands for what the user has asked.
type pencil struct {
	names    []string
	constant *big.Rat
	maximum  bool
}

// bounds turns those on the program's minimum into those on the user's optimum.
func (p pencil) bounds(lower, upper *big.Rat) (low, high *big.Rat) {
	move := func(v *big.Rat) *big.Rat {
		switch {
		case v == nil || p.constant == nil:
			return v
		case p.maximum:
			return new(big.Rat).Sub(p.constant, v)
		}
		return new(big.Rat).Add(p.constant, v)
	}
	if p.maximum {
		return move(upper), move(lower)
	}
	return move(lower), move(upper)
}

// readPencil reads the program of a matrix that is affine in its parameters.
func (in *programInput) readPencil(s *subject, options format.Options) (*conic.Program, pencil, error) {
	p := pencil{maximum: in.least == ""}
	data, err := s.slurp(s.file)
	if err != nil {
		return nil, p, err
	}
	f, err := format.ReadFormula(data, options)
	if err != nil {
		return nil, p, s.blame(err)
	}
	var matrices []*matrix.Sym
	if p.names, matrices, err = f.Pencil(); err != nil {
		return nil, p, s.blame(err)
	}
	var objective []*big.Rat
	if objective, p.constant, err = format.ReadLinear(in.expression(), p.names); err != nil {
		return nil, p, s.blame(err)
	}
	for k := 0; k < len(objective) && p.maximum; k++ {
		objective[k].Neg(objective[k])
	}
	program, err := sdpa.FromMatrices(objective, matrices)
	return program, p, s.blame(err)
}

func (in *programInput) register(cmd *cobra.Command) {
	define(cmd, &in.objective, "objective", "c1,...,cm", "", "the objective of a program whose files are the matrices F0 F1 ... Fm", func(s string) ([]*big.Rat, error) {
		// Between brackets a comma is no decimal mark.
		if !strings.ContainsAny(s, "[({") {
			s = "[" + s + "]"
		}
		vector, _, err := format.ReadVector([]byte(s), 0)
		return vector, err
	})
	cmd.Flags().StringVar(&in.least, "minimize", "", "FILE is a matrix that is affine in its parameters, and the objective is this linear `EXPR` of them")
	cmd.MarkFlagsMutuallyExclusive("minimize", "objective")
}

// check refuses files that do not fit the objective.
func (in *programInput) check(files []string) error {
	if err := readOnce(files); err != nil {
		return err
	}
	if in.objective != nil && len(files) != len(in.objective)+1 {
		return fmt.Errorf("--objective has %s, and so needs %d matrices, from F0 on, not %d", count(int64(len(in.objective)), "number"), len(in.objective)+1, len(files))
	}
	return nil
}

// read reads the program of the subject, whose file is the first of the matrices if there is an objective.
func (in *programInput) read(ctx context.Context, s *subject, files []string, options format.Options) (*conic.Program, error) {
	options.Reals = false
	if in.expression() != "" {
		var own pencil
		p, err := interruptible(ctx, func() (p *conic.Program, err error) {
			p, own, err = in.readPencil(s, options)
			return p, err
		})
		if err == nil {
			s.pencil = own
		}
		return p, err
	} else if in.objective == nil && options.Set != nil {
		return nil, errors.New("--set is for a formula, which needs --minimize or --maximize")
	} else if in.objective == nil {
		var notes []string
		p, err := interruptible(ctx, func() (p *conic.Program, err error) {
			data, err := s.slurp(s.file)
			if err != nil {
				return nil, err
			}
			p, notes, err = sdpa.Read(data)
			return p, s.blame(err)
		})
		for k := 0; err == nil && k < len(notes); k++ {
			s.note(notes[k])
		}
		return p, err
	}
	var f []*matrix.Sym
	for _, file := range files {
		own := s.subject(file)
		input, err := own.read(ctx, matrices, options)
		if err != nil {
			return nil, err
		}
		if len(f) > 0 && input.Matrix.Order() != f[0].Order() {
			return nil, named(file, fmt.Errorf("the order is %d, and that of %s is %d", input.Matrix.Order(), displayName(files[0]), f[0].Order()))
		}
		f, s.notes = append(f, input.Matrix), append(s.notes, own.notes...)
	}
	return sdpa.FromMatrices(in.objective, f)
}

// boundsLine words the bounds on a minimum, either of which may be nil.
func boundsLine(lower, upper *big.Rat, spell func(*big.Rat) string) string {
	switch {
	case lower == nil && upper == nil:
		return "no bound is proved"
	case lower == nil:
		return "minimum <= " + spell(upper)
	case upper == nil:
		return "minimum >= " + spell(lower)
	case lower.Cmp(upper) == 0:
		return "minimum = " + spell(lower)
	}
	return spell(lower) + " <= minimum <= " + spell(upper)
}

// ratString returns the exact string of v, or nil.
func ratString(v *big.Rat) *string {
	if v == nil {
		return nil
	}
	return new(v.RatString())
}

// boundsWords words bounds for a reader: in decimals that are rounded outwards, unless they meet.
func boundsWords(lower, upper *big.Rat) string {
	if lower != nil && upper != nil && lower.Cmp(upper) == 0 {
		return boundsLine(lower, upper, precise)
	}
	digits := 10
	if lower != nil && upper != nil {
		digits = max(digits, magnitude(upper)-magnitude(new(big.Rat).Sub(upper, lower))+3)
	}
	return boundsLine(outwards(lower, digits, -1), outwards(upper, digits, 1), plain)
}
