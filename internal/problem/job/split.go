package job

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"copos/internal/format/safefile"
	"copos/internal/search/pool"
)

const (
	// tasksPerPart evens out the parts: the sizes of single tasks vary widely, and
	// those of many, dealt in turn, much less.
	tasksPerPart = 16
	// The rounds of spread double their work from a few milliseconds to a few minutes.
	// Once each part can have a task, they are short.
	firstRound, shortRound, lastRound = 1 << 22, 1 << 27, 1 << 38
)

// Split cuts the job into at most count parts in dir, and returns their paths
// and that of a Slurm script. If the search ends while it is being cut, there is
// one part, with nothing left to do. An interrupt cuts what is open by then.
func (j *Job) Split(ctx context.Context, dir string, count int, keepProof bool, threads int) (parts []string, script string, err error) {
	path, home, prefix := filepath.Join(dir, rootFile), dir, ""
	if j.part != nil {
		path, home = sibling(j.part.path, splitRole), j.part.home
		prefix = strings.TrimSuffix(filepath.Base(j.part.path), partSuffix) + "-"
	}
	if _, err := os.Lstat(path); err == nil {
		return nil, "", fmt.Errorf("%s exists, so there is a split already: remove it and its parts, or choose another place", path)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, "", fmt.Errorf("cannot make the directory %s: %w", dir, safefile.Cause(err))
	}
	if j.part == nil {
		j.Role, j.Digest = splitRole, j.question.digest()
		if keepProof {
			if err := j.KeepProof(path); err != nil {
				return nil, "", err
			}
		}
	}
	if err := j.spread(ctx, count, threads); err != nil {
		return nil, "", err
	} else if j.Program() != nil && !j.Decided() && j.Frontier.Open[0].Kind == pool.Root {
		return nil, "", errors.New("stopped before the program could be cut")
	}
	split := j.state
	split.Role, split.ProofBytes = splitRole, j.steps.Size()
	if split.Matrix, err = embed(j.question); err != nil {
		return nil, "", err
	}
	if split.Findings, err = j.problem.Findings(); err != nil {
		return nil, "", err
	}
	for k, f := range deal(j.Frontier, count) {
		file := filepath.Join(dir, fmt.Sprintf("%s%0*d%s", prefix, len(fmt.Sprint(count)), k+1, partSuffix))
		part := split
		part.Role, part.Frontier, part.ProofBytes, part.Source, part.Parts = partRole, f, 0, "", nil
		if part.Home, err = relative(dir, home); err != nil {
			return nil, "", err
		}
		if other, err := load(file, nil); err == nil && other.Digest != j.Digest {
			return nil, "", fmt.Errorf("%s exists, and belongs to another problem", file)
		}
		link, err := relative(filepath.Dir(path), file)
		if err = errors.Join(err, part.save(file, nil)); err != nil {
			return nil, "", err
		}
		parts, split.Parts = append(parts, file), append(split.Parts, partLink{link, part.checksum})
	}
	script = filepath.Join(dir, prefix+Script)
	if err := writeSlurm(script, j.command(), parts, home); err != nil {
		return nil, "", err
	}
	// The split comes last: until it stands, the parts count for nothing.
	rest := *j.Frontier
	rest.Open, split.Frontier = nil, &rest
	return parts, script, split.save(path, j.steps)
}

// spread branches the largest tasks until each of count parts can have
// tasksPerPart. In a narrow tree that would do the parts' work, so once each can
// have one, it stops after a round whose rate of growth is below the share of
// that goal which has been reached.
func (j *Job) spread(ctx context.Context, count, threads int) error {
	config := pool.Config{Threads: threads, Strict: j.Strict, Proof: j.steps.Writer(), Spread: count * tasksPerPart}
	for config.MaxWork = firstRound; config.MaxWork <= lastRound && ctx.Err() == nil; config.MaxWork *= 2 {
		before := len(j.Frontier.Open)
		if err := j.problem.Run(ctx, j.Frontier, config); err != nil {
			return err
		}
		if open := len(j.Frontier.Open); j.Decided() || open >= config.Spread || open >= count && (open-before)*config.Spread < before*open {
			break
		} else if open >= count {
			config.MaxWork = min(config.MaxWork, shortRound/2)
		}
	}
	return nil
}

// deal shares out the open tasks, the largest first and to and fro.
func deal(f *pool.Frontier, count int) []*pool.Frontier {
	tasks := slices.SortedStableFunc(slices.Values(f.Open), pool.Larger)
	if f.Witness != nil {
		tasks = nil
	}
	hands := make([]*pool.Frontier, max(min(count, len(tasks)), 1))
	for k := range hands {
		hands[k] = &pool.Frontier{Route: f.Route, Prefix: fmt.Sprintf("%s%d.", f.Prefix, k+1), Zero: f.Zero, Witness: f.Witness, Method: f.Method}
	}
	for k, task := range tasks {
		seat := k % (2 * len(hands))
		hand := hands[min(seat, 2*len(hands)-1-seat)]
		hand.Open = append(hand.Open, task)
	}
	return hands
}

// relative returns target as seen from dir, with slashes.
func relative(dir, target string) (string, error) {
	dir, dirErr := filepath.Abs(dir)
	target, targetErr := filepath.Abs(target)
	path, err := filepath.Rel(dir, target)
	return filepath.ToSlash(path), errors.Join(dirErr, targetErr, err)
}

// command returns the one that solves a part.
func (j *Job) command() string {
	if j.Program() != nil {
		return "qp"
	}
	return "test"
}
