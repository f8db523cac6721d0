package qp

import (
	"bytes"
	"io"
	"math/big"
	"slices"

	"copos/internal/format/safefile"
	"copos/internal/search/pool"
	"copos/internal/search/record"
	"copos/internal/search/region"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
	"copos/internal/trusted/polyhedral"
)

// Result is what is proved of the optimum, in the program's own sense. The bounds may be nil.
type Result struct {
	record.QuadraticProof
	Verdict      record.Verdict
	Lower, Upper *big.Rat
	Nodes        int64
	// TooLarge says that a block is beyond the search.
	TooLarge bool

	search *Search
	open   []pool.Task
	// shares are the lower bounds of the blocks.
	shares []*big.Rat
	// quick, unless nil, stands for all the steps of the search.
	quick *record.Closing
}

// Bounds returns what is proved of the optimum, given the frontier.
func (s *Search) Bounds(f *pool.Frontier) (lower, upper *big.Rat) {
	r := s.bounds(f)
	return r.Lower, r.Upper
}

func (s *Search) bounds(f *pool.Frontier) Result {
	blocks := s.planned()
	r := Result{Verdict: record.Undecided, Nodes: f.Iterations, search: s, open: f.Open}
	bounds, uppers := make([][]*big.Rat, len(blocks)), make([]*big.Rat, len(blocks))
	for k, b := range blocks {
		entries := b.Book.Entries()
		bounds[k], uppers[k] = slices.DeleteFunc([]*big.Rat{entries.Upper, entries.Proved}, func(v *big.Rat) bool { return v == nil }), entries.Upper
	}
	for _, task := range f.Open {
		if task.State.State != nil && task.State.Closing() != nil {
			bounds[task.Block] = append(bounds[task.Block], task.State.Closing().Bound)
		} else if blocks != nil { // A part that is missing has no state.
			bounds[task.Block] = append(bounds[task.Block], nil)
		}
	}
	for k, own := range bounds {
		r.shares = append(r.shares, nil)
		if len(own) > 0 && !slices.Contains(own, nil) {
			r.shares[k] = blocks[k].Rounded(slices.MinFunc(own, (*big.Rat).Cmp))
		}
	}
	if len(blocks) == 1 && len(f.Open) > 0 {
		if quick := blocks[0].Quick.Load(); quick != nil && (r.shares[0] == nil || r.shares[0].Cmp(quick.Bound) < 0) {
			r.quick, r.shares[0] = quick, quick.Bound
		}
	}
	r.Lower, r.Upper = s.total(r.shares), s.total(uppers)
	if r.Lower != nil && r.Upper != nil && within(r.Lower, r.Upper, s.gap) {
		r.Verdict = record.Optimal
	}
	if r.Bound = r.Lower; s.p.Maximize {
		r.Lower, r.Upper, r.Bound = negated(r.Upper), negated(r.Lower), negated(r.Lower)
	}
	return r
}

// total adds up values of the blocks, or returns nil if one is.
func (s *Search) total(values []*big.Rat) *big.Rat {
	if len(values) == 0 || slices.Contains(values, nil) {
		return nil
	} else if len(values) == 1 {
		return values[0]
	}
	sum, _ := s.f.Offset()
	for _, v := range values {
		sum.Add(sum, v)
	}
	return sum
}

// Result returns what is proved, given the frontier.
func (s *Search) Result(f *pool.Frontier) Result {
	r, blocks := s.bounds(f), s.planned()
	r.Version = f.Version()
	point, ray := make([]*big.Rat, s.p.Variables), slices.Repeat([]*big.Rat{new(big.Rat)}, s.p.Variables)
	for _, b := range blocks {
		entries := b.Book.Entries()
		b.spread(entries.Best, point)
		if entries.Ray != nil && r.Ray == nil {
			b.spread(entries.Ray, ray)
			r.Ray = ray
		}
		r.TooLarge = r.TooLarge || !region.Searchable(b.Polyhedron)
	}
	if !slices.Contains(point, nil) {
		r.Point = point
	}
	switch {
	case r.Ray != nil:
		r.Verdict, r.Lower, r.Upper, r.Bound = record.Unbounded, nil, nil, nil
	case r.Point == nil && len(f.Open) == 0:
		r.Verdict, r.Infeasible, r.Lower, r.Upper, r.Bound = record.Infeasible, true, nil, nil, nil
	}
	return r
}

// spread puts x/t, or x for a ray, in the places of the block's variables.
func (b *block) spread(x matrix.Vector, whole []*big.Rat) {
	for k := range max(len(x)-1, 0) {
		t := x[len(x)-1]
		if t.Sign() == 0 {
			t = big.NewInt(1)
		}
		whole[b.whole(k)] = new(big.Rat).SetFrac(x[k], t)
	}
}

// whole returns the variable of the program that one of the block is.
func (b *block) whole(i int) int {
	if b.outline.Variables == nil {
		return i
	}
	return b.outline.Variables[i]
}

func negated(v *big.Rat) *big.Rat {
	if v == nil {
		return nil
	}
	return new(big.Rat).Neg(v)
}

// within reports whether upper − lower ≤ gap·max(1, |lower|, |upper|).
func within(lower, upper, gap *big.Rat) bool {
	width := new(big.Rat).Sub(upper, lower)
	return width.Cmp(pool.Within(gap)(lower)) <= 0 || width.Cmp(pool.Within(gap)(upper)) <= 0
}

// frame returns the steps that go before those of the search, which lead from the root to those of the blocks, and
// the steps that go after them, which close the open nodes.
func (r Result) frame() (before, after *record.Log) {
	before, after = new(record.Log), new(record.Log)
	for _, task := range r.open {
		after.Node(task.Name)
		task.State.Closing().Write(after)
	}
	blocks := r.search.planned()
	if len(blocks) == 1 && blocks[0].outline.Dense && max(r.Version, after.Version()) < check.Version {
		return before, after
	}
	before.Node(check.RootName)
	for k, b := range blocks {
		if len(blocks) > 1 {
			before.Part(r.shares[k], b.outline.Variables)
		}
		for i := 0; b.outline.Ends && i < b.Variables; i++ {
			if !r.search.p.IsInteger(b.whole(i)) {
				before.Ends(i)
			}
		}
		if b.outline.Dense {
			before.Homogenize()
		} else if !r.Infeasible {
			b.Round(before, r.shares[k])
			b.mark(before)
		}
		before.Later(r.search.blockName(k))
	}
	if len(blocks) > 1 {
		before.Close()
	}
	before.Steps(nil, check.Version)
	return before, after
}

// Write writes the certificate of a result that has a claim, around the steps of its search.
func (r Result) Write(w io.Writer, p *polyhedral.Program, steps io.Reader) error {
	if r.quick != nil {
		l := new(record.Log)
		l.Node(check.RootName)
		r.quick.Write(l)
		r.Version, steps = check.Version, bytes.NewReader(l.Bytes())
	} else if r.Bound != nil || r.Infeasible {
		before, after := r.frame()
		r.Version, steps = max(r.Version, before.Version()), io.MultiReader(bytes.NewReader(before.Bytes()), steps, bytes.NewReader(after.Bytes()))
	}
	return r.QuadraticProof.Write(w, p, steps)
}

// WriteCertificate is Write to a file.
func WriteCertificate(path string, p *polyhedral.Program, r Result, steps *safefile.Spool) error {
	return safefile.WritePacked(path, func(w io.Writer) error { return r.Write(w, p, steps.Head(steps.Size())) })
}
