package job

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
	"slices"
	"strconv"
	"strings"

	"copos/internal/format/safefile"
	"copos/internal/format/source"
	"copos/internal/problem/decide"
	"copos/internal/search/pool"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// Version is the newest format version of checkpoints and parts. A file has the version of the
// certificate that its steps need, or 3 if its route has a kernel, which an older copos would not know.
// That of a cone, a polynomial, a program or a list has version 4.
const Version = 4

// Magic starts every checkpoint and part.
const Magic = "copos-checkpoint "

type role string

const (
	checkpointRole role = "checkpoint"
	partRole       role = "part"
	resultRole     role = "result"
	splitRole      role = "split"
)

// state is the second line of a file, in JSON. docs/long-runs.md gives the format.
type state struct {
	Role      role             `json:"role"`
	Algorithm decide.Algorithm `json:"algorithm"`
	Strict    bool             `json:"strict"`
	List      bool             `json:"list,omitempty"`
	Optimum   matrix.Vector    `json:"optimum,omitempty"`
	// Digest is that of the matrix tested, which includes any Tolerance.
	Digest    string   `json:"sha256"`
	Tolerance *big.Rat `json:"tolerance,omitempty"`
	// Matrix is an embedded. It stays text, since a split writes it to every part
	// and a merge needs only one.
	Matrix   json.RawMessage `json:"matrix,omitempty"`
	Frontier *pool.Frontier  `json:"frontier"`
	// General says that the subject is a cone, a polynomial, a program or a list. The search may then have Findings.
	General  bool            `json:"general,omitempty"`
	Gap      *big.Rat        `json:"gap,omitempty"`
	Findings json.RawMessage `json:"findings,omitempty"`
	// KeepsProof says that the file holds all steps taken, in ProofBytes bytes.
	KeepsProof bool  `json:"keeps_proof"`
	ProofBytes int64 `json:"proof_bytes"`
	// Source is the checksum of the part that a result or a split comes from.
	Source string `json:"source,omitempty"`
	// Home is the directory of the first split, as seen from a part's.
	Home  string     `json:"home,omitempty"`
	Parts []partLink `json:"parts,omitempty"`

	checksum string
}

// A partLink names a part, as seen from the directory of its split.
type partLink struct {
	File     string `json:"file"`
	Checksum string `json:"sha256"`
}

func whole(x matrix.Vector) bool { return !slices.Contains(x, nil) }

func (s *state) origin() *check.Origin {
	if s.Tolerance == nil {
		return nil
	}
	return &check.Origin{Scale: big.NewRat(1, 1), Shift: s.Tolerance}
}

// save writes the state, and the first ProofBytes of steps.
func (s *state) save(path string, steps *safefile.Spool) error {
	return safefile.Write(path, func(file io.Writer) error {
		hash := sha256.New()
		w := io.MultiWriter(file, hash)
		header, err := json.Marshal(s)
		if err == nil {
			_, err = fmt.Fprintf(w, "%s%d\n%s\n", Magic, s.version(), header)
		}
		if err == nil {
			_, err = io.CopyN(w, steps.Head(s.ProofBytes), s.ProofBytes)
		}
		s.checksum = fmt.Sprintf("%x", hash.Sum(nil))
		if err == nil {
			_, err = io.WriteString(file, trailer(s.checksum))
		}
		return err
	})
}

func (s *state) version() int {
	if s.General || slices.ContainsFunc(s.Frontier.Route, func(e pool.Elimination) bool { return e.Merged }) {
		return Version
	} else if slices.ContainsFunc(s.Frontier.Route, func(e pool.Elimination) bool { return e.Kernel != nil }) {
		return max(3, s.Frontier.Version())
	}
	return s.Frontier.Version()
}

func trailer(checksum string) string { return "sha256 " + checksum + "\n" }

var errDamaged = errors.New("the file is damaged or cut short")

// load reads a state, and copies its steps to w, unless that is nil.
func load(path string, w io.Writer) (*state, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, safefile.Cause(err))
	}
	defer func() { _ = f.Close() }() // It was only read.
	s, err := parse(bufio.NewReaderSize(f, 1<<16), w)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, safefile.Cause(err))
	}
	return s, nil
}

func parse(r *bufio.Reader, steps io.Writer) (*state, error) {
	first, err := r.ReadSlice('\n')
	text, isState := strings.CutPrefix(string(first), Magic)
	version, _ := strconv.Atoi(strings.TrimSpace(text))
	switch {
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull):
		return nil, err
	case !isState:
		return nil, errors.New("this is no copos checkpoint or part, or it is damaged")
	case version > Version:
		return nil, fmt.Errorf("the file has format version %d, and this copos reads up to %d: upgrade copos", version, Version)
	}
	hash, s := sha256.New(), new(state)
	hash.Write(first)
	header, _ := r.ReadBytes('\n') // A line that is cut short fails the checksum.
	hash.Write(header)
	if json.Unmarshal(header, s) != nil || s.Frontier == nil || !whole(s.Frontier.Zero) || !whole(s.Frontier.Witness) {
		return nil, errDamaged
	}
	w := io.Writer(hash)
	if steps != nil {
		w = io.MultiWriter(hash, steps)
	}
	if _, err := io.CopyN(w, r, s.ProofBytes); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	s.checksum = fmt.Sprintf("%x", hash.Sum(nil))
	rest, err := io.ReadAll(io.LimitReader(r, 256))
	if _, unknown := decide.ParseAlgorithm(string(s.Algorithm)); err != nil || unknown != nil || !bytes.Equal(rest, []byte(trailer(s.checksum))) {
		return nil, errDamaged
	}
	return s, nil
}

// IsState reports whether path holds a checkpoint, or a file of a split search.
func IsState(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }() // It was only read.
	return source.Starts(bufio.NewReader(f), Magic)
}
