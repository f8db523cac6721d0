package job

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"copos/internal/format/safefile"
	"copos/internal/search/pool"
	"copos/internal/trusted/matrix"
)

// The files of a split search.
const (
	rootFile    = "root.split"
	witnessFile = "witness.result"
	partSuffix  = ".part"
	// Script runs the parts on Slurm.
	Script = "slurm.sh"
)

// sibling returns the file of the given role that belongs to a part.
func sibling(part string, r role) string {
	return strings.TrimSuffix(part, partSuffix) + "." + string(r)
}

type partFiles struct {
	path, home string
}

// OpenPart returns the job of a part, resumed from its result if that exists.
func OpenPart(path string) (*Job, error) {
	part, err := load(path, nil)
	if err != nil {
		return nil, err
	}
	if part.Role != partRole {
		return nil, fmt.Errorf("%s: this is a %s file, not a matrix or a part; a checkpoint resumes with `copos test MATRIX --checkpoint FILE`", path, part.Role)
	}
	j := &Job{path: sibling(path, resultRole), part: &partFiles{path, filepath.Join(filepath.Dir(path), filepath.FromSlash(part.Home))}}
	if err := j.open(path, part); err != nil {
		return nil, err
	}
	j.Role, j.Source, j.Matrix = resultRole, part.checksum, nil
	if part.KeepsProof {
		if err := j.KeepProof(j.path); err != nil {
			return nil, err
		}
	}
	// A result that is damaged or stale is worth nothing, so the part starts again.
	if saved, err := load(j.path, j.steps.Writer()); err == nil && saved.Source == j.Source && saved.Role == resultRole && j.adopt(j.path, saved) == nil {
		j.Frontier = saved.Frontier
	} else {
		j.steps.Reset()
	}
	j.AdoptWitness()
	return j, nil
}

// AdoptWitness settles a part by the witness that another part has found, if any.
func (j *Job) AdoptWitness() {
	if x := j.settledElsewhere(); x != nil && j.Frontier.Witness == nil {
		j.Frontier.Witness = x
	}
}

func (p *partFiles) dirs() []string { return slices.Compact([]string{filepath.Dir(p.path), p.home}) }

func (j *Job) settledElsewhere() matrix.Vector {
	for _, dir := range j.part.dirs() {
		if x := witnessIn(dir, j.problem); x != nil {
			return x
		}
	}
	return nil
}

// witnessIn returns the witness that a part has announced in dir, or nil.
func witnessIn(dir string, p pool.Problem) matrix.Vector {
	s, err := load(filepath.Join(dir, witnessFile), nil)
	if err != nil || !p.Refutes(s.Frontier.Witness) {
		return nil
	}
	return s.Frontier.Witness
}

// save stores a result, and announces its witness to the other parts.
func (p *partFiles) save(s *state, steps *safefile.Spool) error {
	path := sibling(p.path, resultRole)
	if !s.Frontier.Decided() {
		// A second run of the same part may have finished meanwhile.
		if other, err := load(path, nil); err == nil && other.Source == s.Source && other.Role == resultRole && other.Frontier.Decided() {
			return nil
		}
	}
	if err := s.save(path, steps); err != nil || s.Frontier.Witness == nil {
		return err
	}
	for _, dir := range p.dirs() {
		_ = s.save(filepath.Join(dir, witnessFile), nil) // It only saves the others time.
	}
	return nil
}
