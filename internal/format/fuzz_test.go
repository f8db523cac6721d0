package format

import (
	"bufio"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"copos/internal/format/graph"
	"copos/internal/format/grid"
	"copos/internal/format/text"
	"copos/internal/trusted/matrix"
)

// fuzz feeds one reader. Whatever it reads must be written and read back, and
// whatever it refuses must have a printable cause.
func fuzz(f *testing.F, read func([]byte, Options) (*Input, error), format Format, seeds []string) {
	slices.Sort(seeds)
	for _, seed := range seeds {
		if len(seed) < 3000 && !strings.Contains(seed, "10000") {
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
		if err == nil && input.Matrix.Order() > 0 && input.Matrix.Order() < 1<<6 && input.Matrix.Bytes() < 1<<12 && input.Matrix.Den().BitLen() < 1<<12 {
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
func FuzzGML(f *testing.F)     { fuzz(f, ReadGraph, graph.GML, slices.Clone(graphs)) }
func FuzzGraphML(f *testing.F) { fuzz(f, ReadGraph, graph.GraphML, slices.Clone(graphs)) }
func FuzzPajek(f *testing.F)   { fuzz(f, ReadGraph, graph.Pajek, slices.Clone(graphs)) }
func FuzzMAT4(f *testing.F) {
	fuzz(f, Read, grid.MAT, slices.Collect(maps.Values(binaries(f, "*v4.mat"))))
}
func FuzzXLSX(f *testing.F) {
	fuzz(f, Read, grid.XLSX, []string{workbook(f, `<row><c r="A1"><v>1</v></c></row>`)})
}
func FuzzGraph(f *testing.F) { fuzz(f, ReadGraph, grid.Auto, slices.Clone(graphs)) }

// samePlain fails if the fast reader takes a text that the full one reads otherwise. It reports whether it takes it.
func samePlain(t *testing.T, content string) bool {
	t.Helper()
	g, _ := text.ReadPlain(content, Options{}, false)
	if g == nil {
		return false
	}
	got, gotErr := g.Symmetric()
	want, wantErr := Read([]byte(content), Options{})
	if (gotErr == nil) != (wantErr == nil) || gotErr == nil && (got.Matrix.Digest() != want.Matrix.Digest() || !slices.Equal(got.Notes, want.Notes) || got.Rounded() != want.Rounded()) {
		t.Fatalf("%q: the fast reader gives %v, %v, and the full one %v, %v", content, got, gotErr, want, wantErr)
	}
	return true
}

func TestFastReaderAgreesWithTheFullOne(t *testing.T) {
	r, taken := rand.New(rand.NewPCG(1, 1)), 0
	words := strings.Fields("0 1 2 3 4 -1 +2 0.1 0.2 0.3 1.0 2.0 -.5 3. 1e3 1E-2 2/3 -1/3 1/2/3 1-2 007 1.000 1.5e+2 - 1/0 2020")
	for range 20_000 {
		n, picks := 1+r.IntN(4), r.Perm(16)
		rows := make([]string, n)
		for i := range rows {
			for j := range n {
				rows[i] += " " + words[(picks[matrix.Packed(i, j)]+picks[15]*picks[14])%len(words)]
			}
			rows[i] = rows[i][1:]
		}
		array := "[[" + strings.ReplaceAll(strings.Join(rows, "],["), " ", ", ") + "]]"
		for _, content := range []string{strings.Join(rows, "\n") + "\n", "[" + strings.Join(rows, "; ") + "]", array, `{"id":"x","A":` + array + "}\r\n"} {
			if samePlain(t, content) {
				taken++
			}
		}
	}
	if taken < 10_000 {
		t.Errorf("only %d texts were plain", taken)
	}
}

func FuzzStream(f *testing.F) {
	for _, seed := range append(texts(), "[[1,0],[0,1]]\n{\"id\":1,\"A\":[[1,2],[2,1]]}\n[1 2; 2 1]\n", "0.5 1.5 2\n1.5 2 3\n2 3 4\n", `{"":[[]],"":{"":[[]]}}`) {
		f.Add(seed[:min(len(seed), 500)], false)
	}
	f.Fuzz(func(t *testing.T, content string, graphs bool) {
		s := Stream{Graphs: graphs, Emit: func(it Item) bool {
			samePlain(t, it.text)
			if _, err := it.Read(); err != nil && strings.ContainsFunc(err.Error(), unicode.IsControl) {
				t.Fatalf("the message has a control character: %q", err)
			}
			return true
		}}
		if err := s.lines(bufio.NewReader(strings.NewReader(content))); err != nil {
			t.Fatal(err)
		}
	})
}
