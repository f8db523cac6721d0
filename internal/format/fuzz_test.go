package format

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode"

	"copos/internal/format/graph"
	"copos/internal/format/grid"
)

// fuzz feeds one reader. Whatever it reads must be written and read back, and
// whatever it refuses must have a printable cause.
func fuzz(f *testing.F, read func([]byte, Options) (*Input, error), format Format, seeds []string) {
	slices.Sort(seeds)
	for _, seed := range seeds {
		if len(seed) < 2000 && !strings.Contains(seed, "10000") {
			f.Add([]byte(seed), uint8(0))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, flags uint8) {
		input, err := read(data, Options{
			Format: format, Symmetrize: flags&1 != 0, Triangle: []string{"", "upper"}[flags>>1&1], Decimal: []string{"", "comma"}[flags>>2&1],
			Labels: []string{"", "none", "rows", "both"}[flags>>3&3], SizeLine: []string{"", "yes", "no", ""}[flags>>5&3],
		})
		if err != nil && strings.ContainsFunc(err.Error(), unicode.IsControl) {
			t.Fatalf("the message has a control character: %q", err)
		}
		if err == nil && input.Matrix.Order() > 0 && input.Matrix.Bytes() < 1<<12 && input.Matrix.Den().BitLen() < 1<<12 {
			roundTrip(t, input.Matrix)
		}
	})
}

func texts() []string {
	return slices.AppendSeq(slices.Collect(maps.Values(samples)), maps.Keys(refusals))
}

func files(f *testing.F, suffix string) []string {
	return slices.AppendSeq(slices.Collect(maps.Values(binaries(f, "*"+suffix))), maps.Values(binaries(f, "special/*"+suffix)))
}

func FuzzDetection(f *testing.F) {
	fuzz(f, Read, grid.Auto, append(texts(), wide("\ufeff1 2\n2 1", 0)))
}
func FuzzTable(f *testing.F)   { fuzz(f, Read, Text, texts()) }
func FuzzLiteral(f *testing.F) { fuzz(f, Read, JSON, texts()) }
func FuzzMarket(f *testing.F)  { fuzz(f, Read, Market, texts()) }
func FuzzCompact(f *testing.F) { fuzz(f, Read, grid.Compact, texts()) }
func FuzzNPY(f *testing.F)     { fuzz(f, Read, grid.NPY, files(f, ".npy")) }
func FuzzMAT(f *testing.F)     { fuzz(f, Read, grid.MAT, files(f, ".mat")) }
func FuzzNPZ(f *testing.F)     { fuzz(f, Read, grid.NPZ, files(f, ".npz")) }
func FuzzFormula(f *testing.F) { fuzz(f, Read, grid.Literal, slices.Collect(maps.Keys(formulas))) }
func FuzzEdges(f *testing.F)   { fuzz(f, ReadGraph, graph.EdgeList, slices.Clone(graphs)) }
func FuzzGraph(f *testing.F)   { fuzz(f, ReadGraph, grid.Auto, slices.Clone(graphs)) }
