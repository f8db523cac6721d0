package job

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"copos/internal/search/pool"
)

// Merge gathers the results of the split search in dir into one job. It names
// each part that is missing, damaged or unfinished, and any such leaves the job
// undecided, short of a witness. Unless certificate is empty, it keeps the proof
// on the file system of that path.
func Merge(dir, certificate string) (_ *Job, gaps []error, err error) {
	j, path := new(Job), filepath.Join(dir, rootFile)
	defer func() {
		if err != nil {
			j.Close()
		}
	}()
	if certificate != "" {
		if err := j.KeepProof(certificate); err != nil {
			return nil, nil, err
		}
	}
	root, err := load(path, j.steps.Writer())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, fmt.Errorf("%s holds no %s: give the directory of the first `copos split`", dir, rootFile)
	} else if err != nil {
		return nil, nil, err
	}
	if j.open(path, root) != nil || root.Role != splitRole || len(root.Parts) == 0 {
		return nil, nil, fmt.Errorf("%s: %w", path, errDamaged)
	}
	if root.Source != "" {
		return nil, nil, fmt.Errorf("%s is the split of one part, and says nothing of the whole search: give the directory of the first `copos split`", path)
	}
	m := &merger{Job: j}
	if err := m.gather(dir, root.Parts); err != nil {
		return nil, nil, err
	}
	if x := witnessIn(dir, j.problem); x != nil {
		j.Frontier.Witness = x
	}
	if j.Frontier.Witness != nil {
		return j, nil, nil
	}
	if certificate != "" && !root.KeepsProof {
		return nil, nil, fmt.Errorf("%s was split with --no-proof, so there is no certificate", dir)
	}
	return j, m.gaps, nil
}

type merger struct {
	*Job
	gaps []error
}

func (m *merger) gather(dir string, parts []partLink) error {
	for _, link := range parts {
		path := filepath.Join(dir, filepath.FromSlash(link.File))
		file, s, gap := m.outcome(path, link.Checksum)
		if gap != nil {
			m.gaps, m.Frontier.Open = append(m.gaps, gap), append(m.Frontier.Open, pool.Task{Name: path})
			continue
		}
		if m.steps != nil {
			if again, err := load(file, m.steps); err != nil {
				return err
			} else if again.checksum != s.checksum {
				return fmt.Errorf("%s changed while it was being read: merge again", file)
			}
		}
		if err := m.adopt(file, s); err != nil {
			return err
		}
		f, g := m.Frontier, s.Frontier
		f.Iterations, f.Weak, f.Method = f.Iterations+g.Iterations, f.Weak || g.Weak, max(f.Method, g.Method)
		f.Require(g.Version())
		if f.Zero == nil {
			f.Zero = g.Zero
		}
		if f.Witness == nil {
			f.Witness = g.Witness
		}
		if err := m.gather(filepath.Dir(path), s.Parts); err != nil {
			return err
		}
	}
	return nil
}

// outcome returns the finished result of a part, or else its split.
func (m *merger) outcome(path, checksum string) (file string, s *state, gap error) {
	part, err := load(path, nil)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", nil, fmt.Errorf("%s is missing", path)
	case err != nil:
		return "", nil, err
	case part.checksum != checksum:
		return "", nil, fmt.Errorf("%s belongs to another split", path)
	case part.Frontier.Decided():
		return path, part, nil
	}
	gap = fmt.Errorf("%s is not solved yet", path)
	for _, r := range []role{resultRole, splitRole} {
		file = sibling(path, r)
		switch s, err := load(file, nil); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			gap = fmt.Errorf("%s has to be solved again: %w", path, err)
		case s.Source != checksum || s.Role != r:
			gap = fmt.Errorf("%s has to be solved again: %s belongs to another part", path, file)
		case s.Frontier.Decided():
			return file, s, nil
		default:
			gap = fmt.Errorf("%s is not finished yet", path)
		}
	}
	return "", nil, gap
}
