package cli

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"copos/internal/problem/cp"
	"copos/internal/problem/member"
	"copos/internal/search/record"
	"copos/internal/trusted/check"
	"copos/internal/trusted/conic"
	"copos/internal/trusted/matrix"
)

// A decomposition is A = S + N, or A = Σ w·xxᵀ, or an X that shows there is no such sum, in exact numbers.
type decomposition struct {
	S         [][]string `json:"s,omitzero"`
	N         [][]string `json:"n,omitzero"`
	Weights   []string   `json:"weights,omitzero"`
	Vectors   [][]string `json:"vectors,omitzero"`
	Separator [][]string `json:"separator,omitzero"`
}

func rowsOf(m *matrix.Sym) [][]string {
	rows := make([][]string, m.Order())
	for i := range rows {
		for j := range rows {
			rows[i] = append(rows[i], string(m.AppendEntry(nil, i, j)))
		}
	}
	return rows
}

// decompose returns the grounds of a result, or nil.
func decompose(ctx context.Context, r member.Result) *decomposition {
	switch {
	case r.Separator != nil:
		return &decomposition{Separator: rowsOf(r.Separator)}
	case r.Verdict != member.Member:
		return nil
	case r.Certificate.Claim == check.InCP:
		d := &decomposition{Weights: []string{}, Vectors: [][]string{}}
		for _, t := range cp.Fewer(ctx, r.Certificate.Matrix.Order(), r.Certificate.Terms) {
			x := slices.Repeat([]string{"0"}, r.Certificate.Matrix.Order())
			for k, i := range t.Index {
				x[i] = t.Values[k].String()
			}
			d.Weights, d.Vectors = append(d.Weights, t.Weight.RatString()), append(d.Vectors, x)
		}
		return d
	}
	s, n := r.Decomposition()
	return &decomposition{S: rowsOf(s), N: rowsOf(n)}
}

func (d *decomposition) lines() []string {
	switch {
	case d == nil:
		return nil
	case d.Separator != nil:
		return slices.Concat([]string{"X is copositive, and <A, X> < 0", "X ="}, aligned(d.Separator))
	case d.Weights != nil:
		lines := []string{"A is the sum of w*x*x' over the " + count(int64(len(d.Weights)), "term") + " below, which may be fewer than the certificate keeps"}
		for k, w := range d.Weights {
			lines = append(lines, "  x = ("+strings.Join(d.Vectors[k], ", ")+"), w = "+w)
		}
		return lines
	}
	return slices.Concat([]string{"A = S + N, where S is semidefinite and N is nonnegative", "S ="}, aligned(d.S), []string{"N ="}, aligned(d.N))
}

func aligned(rows [][]string) (lines []string) {
	width := 0
	for _, entry := range slices.Concat(rows...) {
		width = max(width, len(entry))
	}
	for _, row := range rows {
		var line strings.Builder
		for _, entry := range row {
			fmt.Fprintf(&line, "  %*s", width, entry)
		}
		lines = append(lines, line.String())
	}
	return lines
}

// A termJSON is weight·xxᵀ in a block of a program.
type termJSON struct {
	Block  int      `json:"block"`
	Weight string   `json:"weight"`
	Vector []string `json:"vector"`
}

// termsOf scales each vector so that its first nonzero entry is 1. In Burer's form the others are then a point.
func termsOf(d *record.Dual, p *conic.Program) []termJSON {
	terms := []termJSON{}
	for _, t := range d.Terms {
		first := new(big.Rat).SetInt(t.Values[0])
		x := slices.Repeat([]string{"0"}, p.Blocks[t.Block].Order)
		for k, i := range t.Index {
			x[i] = new(big.Rat).SetFrac(t.Values[k], t.Values[0]).RatString()
		}
		terms = append(terms, termJSON{t.Block + 1, first.Mul(first.Mul(first, first), t.Weight).RatString(), x})
	}
	return terms
}

func termLines(terms []termJSON) []string {
	if len(terms) == 0 {
		return []string{"X = 0"}
	}
	lines := []string{"X is the sum of w*x*x' over"}
	for _, t := range terms {
		lines = append(lines, fmt.Sprintf("  block %d, x = (%s), w = %s", t.Block, strings.Join(t.Vector, ", "), t.Weight))
	}
	return lines
}
