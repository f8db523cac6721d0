package literal

import (
	"math/big"
	"slices"

	"copos/internal/format/grid"
)

// maxSparseEntries limits the matrix that a call of sparse describes, since it is written out with its zeros.
const maxSparseEntries = 4_000_000

// sparseCall is sparse(A), or sparse(i, j, v[, m, n]) as Julia prints it. Entries at one place add up.
func sparseCall(p *parser, c call) value {
	if _, given := c.named["j"]; !given {
		return p.matrix(c, "object").value()
	}
	down, across, list := p.sizes(c.named["object"]), p.sizes(c.named["j"]), p.matrix(c, "v")
	p.multiplyOut(list)
	entries := slices.Concat(list.rows...)
	height, width := p.size(c, "m"), p.size(c, "n")
	if p.err != nil {
		return value{}
	} else if len(down) != len(entries) || len(across) != len(entries) || (height < 0) != (width < 0) {
		return p.fail(c.name.offset, "sparse takes three lists of one length, and both sizes or none")
	}
	if height < 0 {
		height, width = slices.Max(down), slices.Max(across)
	}
	if min(slices.Min(down), slices.Min(across)) < 1 || slices.Max(down) > height || slices.Max(across) > width {
		return p.fail(c.name.offset, "an index lies outside the matrix: indices count from 1")
	} else if int64(height)*int64(width) > maxSparseEntries || max(height, width) > grid.MaxOrder {
		return p.fail(c.name.offset, "this matrix is over the limit for a call of sparse: save it as .mat or .mtx")
	}
	cells := slices.Repeat([]grid.Cell{{Offset: uint32(c.name.offset)}}, height*width)
	for k, entry := range entries {
		place := &cells[(down[k]-1)*width+across[k]-1]
		if p.Sign(*place) != 0 {
			p.Note("an entry is given twice, and such duplicates were added up")
			entry = p.computed(new(big.Rat).Add(p.Rat(*place), p.Rat(entry)), int(entry.Offset)).cell
		}
		*place = entry
	}
	return (&array{rows: slices.Collect(slices.Chunk(cells, width)), rank: 2, offset: c.name.offset}).value()
}
