package cli

import (
	"fmt"
	"strings"

	"copos/internal/matrix"
	"copos/internal/member"
)

// A decomposition is A = S + N, as rows of exact numbers.
type decomposition struct {
	S [][]string `json:"s"`
	N [][]string `json:"n"`
}

// decompose returns the decomposition of a member, or nil.
func decompose(r member.Result) *decomposition {
	if r.Verdict != member.Member {
		return nil
	}
	rows := func(m *matrix.Sym) [][]string {
		rows := make([][]string, m.Order())
		for i := range rows {
			for j := range rows {
				rows[i] = append(rows[i], string(m.AppendEntry(nil, i, j)))
			}
		}
		return rows
	}
	s, n := r.Decomposition()
	return &decomposition{rows(s), rows(n)}
}

func (d *decomposition) lines() []string {
	if d == nil {
		return nil
	}
	lines := []string{"A = S + N, where S is semidefinite and N is nonnegative"}
	for k, rows := range [][][]string{d.S, d.N} {
		width := 0
		for _, row := range rows {
			for _, entry := range row {
				width = max(width, len(entry))
			}
		}
		lines = append(lines, "SN"[k:k+1]+" =")
		for _, row := range rows {
			var line strings.Builder
			for _, entry := range row {
				fmt.Fprintf(&line, "  %*s", width, entry)
			}
			lines = append(lines, line.String())
		}
	}
	return lines
}
