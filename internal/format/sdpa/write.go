package sdpa

import (
	"bufio"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"strings"

	"copos/internal/trusted/conic"
)

// Write writes a program after a comment of one line. A number with no finite decimal becomes a fraction.
func Write(w io.Writer, p *conic.Program, comment string) error {
	var sizes, costs []string
	for _, b := range p.Blocks {
		sizes = append(sizes, strconv.Itoa(b.Order))
	}
	for _, c := range p.Objective {
		costs = append(costs, decimal(c))
	}
	out := bufio.NewWriter(w)
	// Flush reports the first error.
	_, _ = fmt.Fprintf(out, "\"%s\n%d\n%d\n%s\n%s\n", comment, len(costs), len(sizes), strings.Join(sizes, " "), strings.Join(costs, " "))
	for k, b := range p.Blocks {
		for _, e := range b.Entries {
			_, _ = fmt.Fprintln(out, e.K, k+1, e.J+1, e.I+1, decimal(new(big.Rat).SetFrac(e.Value, b.Den)))
		}
	}
	return out.Flush()
}

func decimal(v *big.Rat) string {
	if digits, finite := v.FloatPrec(); finite {
		return v.FloatString(digits)
	}
	return v.RatString()
}
