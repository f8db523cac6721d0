package job

import (
	"encoding/json"
	"fmt"
	"math/big"

	"copos/internal/format/qpfile"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
	"copos/internal/trusted/polynomial"
)

// embedded is a matrix as the lower triangle of its numerators, by rows. With a cone or a program it has
// that too, and a program has only the numerators at the given places.
type embedded struct {
	Order       int                    `json:"order"`
	Denominator *big.Int               `json:"denominator"`
	Numerators  matrix.Vector          `json:"numerators"`
	Places      [][2]int               `json:"places,omitempty"`
	Cone        *polyhedral.Polyhedron `json:"cone,omitempty"`
	Program     *qpfile.File           `json:"program,omitempty"`
	// A polynomial of another degree than 2 has nothing else.
	Polynomial *polynomial.Problem `json:"polynomial,omitempty"`
}

func embed(q Question) (json.RawMessage, error) {
	a := q.Matrix
	if q.Program != nil {
		a = q.Program.Program.H
	} else if a == nil {
		return json.Marshal(embedded{Order: len(q.Polynomial.Free), Denominator: big.NewInt(1), Polynomial: q.Polynomial})
	}
	e := &embedded{Order: a.Order(), Denominator: a.Den(), Cone: q.Cone, Program: q.Program, Polynomial: q.Polynomial}
	for i := 0; q.Program == nil && i < a.Order(); i++ {
		for j := range i + 1 {
			e.Numerators = append(e.Numerators, a.Num(i, j, new(big.Int)))
		}
	}
	for i, j := range a.Stored {
		if q.Program == nil {
			break
		}
		e.Numerators, e.Places = append(e.Numerators, a.Num(i, j, new(big.Int))), append(e.Places, [2]int{i, j})
	}
	return json.Marshal(e)
}

// question returns the one that a state holds. The digest vouches for its shape, since no other can be written out.
func (s *state) question() (q Question, err error) {
	defer func() {
		if recover() != nil {
			err = errDamaged
		}
	}()
	var e embedded
	if json.Unmarshal(s.Matrix, &e) != nil || e.Order < 1 || e.Denominator == nil || e.Denominator.Sign() <= 0 || !whole(e.Numerators) {
		return q, errDamaged
	}
	q = Question{Tolerance: s.Tolerance, Algorithm: s.Algorithm, Strict: s.Strict, Cone: e.Cone, Program: e.Program, Gap: s.Gap, Polynomial: e.Polynomial}
	switch {
	case e.Polynomial != nil && len(e.Polynomial.Names) != len(e.Polynomial.Free):
		return q, errDamaged
	case e.Polynomial != nil && e.Program == nil && e.Numerators == nil:
	case e.Program != nil && e.Order == len(e.Program.Program.F) && s.Gap != nil:
		entries := make([]matrix.Entry, len(e.Places))
		for k, place := range e.Places {
			entries[k] = matrix.Entry{I: place[0], J: place[1], Value: e.Numerators[k]}
		}
		e.Program.Program.H = matrix.FromEntries(e.Order, e.Denominator, entries)
	case e.Program == nil && e.Order <= len(e.Numerators) && len(e.Numerators) == matrix.Packed(e.Order, 0):
		q.Matrix = matrix.FromInts(e.Order, e.Denominator, func(i, j int, _ *big.Int) *big.Int { return e.Numerators[matrix.Packed(i, j)] })
	default:
		return q, errDamaged
	}
	if q.digest() != s.Digest {
		return q, errDamaged
	}
	return q, nil
}

// open makes j the job of a state that holds its question.
func (j *Job) open(path string, s *state) (err error) {
	if j.question, err = s.question(); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	j.state, j.problem = *s, j.question.problem()
	return j.adopt(path, s)
}
