package format

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"math/big"

	"copos/internal/trusted/matrix"
)

// Write writes a in the format Text, Market or JSON. Each reads back exactly.
func Write(w io.Writer, a *matrix.Sym, format Format) error {
	// Hiding the type of w keeps a caller's own buffer from being flushed.
	out := bufio.NewWriterSize(struct{ io.Writer }{w}, min(16*a.Order()*a.Order()+64, 1<<16))
	// The writer keeps its first error for Flush.
	switch format {
	case Market:
		writeMarket(out, a)
	case JSON:
		writeJSON(out, a)
	default:
		_ = a.WriteText(out)
	}
	return out.Flush()
}

// writeJSON writes one line: an array of rows of strings.
func writeJSON(w *bufio.Writer, a *matrix.Sym) {
	opening := "[["
	for i := range a.Order() {
		line := append(w.AvailableBuffer(), opening...)
		for j := range a.Order() {
			line = append(a.AppendEntry(append(line, '"'), i, j), `",`...)
		}
		line[len(line)-1], opening = ']', ",["
		_, _ = w.Write(line)
	}
	_, _ = w.WriteString("]\n")
}

// writeMarket writes integers or finite decimals where it can, and else p/q,
// which few other programs read.
func writeMarket(w *bufio.Writer, a *matrix.Sym) {
	field := "real"
	if a.Den().BitLen() == 1 {
		field = "integer"
	}
	_, _ = fmt.Fprintf(w, "%%%%MatrixMarket matrix array %s symmetric\n%d %d\n", field, a.Order(), a.Order())
	for j := range a.Order() {
		for i := j; i < a.Order(); i++ {
			line := w.AvailableBuffer()
			if field == "integer" {
				line = a.AppendEntry(line, i, j)
			} else {
				line = append(line, Decimal(a.At(i, j))...)
			}
			_, _ = w.Write(append(line, '\n'))
		}
	}
}

// Decimal returns v as a finite decimal if it is one, and else as p/q.
func Decimal(v *big.Rat) string {
	if digits, exact := v.FloatPrec(); exact {
		return v.FloatString(digits)
	}
	return v.RatString()
}

// Edges yields the edges of a graph, each with its smaller vertex first.
func Edges(a *matrix.Sym) iter.Seq2[int, int] {
	return func(yield func(u, v int) bool) {
		for v, u := range a.Stored {
			if u != v && a.Sign(v, u) != 0 && !yield(u, v) {
				return
			}
		}
	}
}
