package format

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// binaries returns the files that NumPy and SciPy wrote, by their names.
func binaries(t testing.TB, pattern string) map[string]string {
	paths, _ := filepath.Glob("../../testdata/formats/" + pattern)
	if len(paths) == 0 {
		t.Fatal("no file matches", pattern)
	}
	files := map[string]string{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = string(data)
	}
	return files
}

func TestBinaryFilesWholeAndCut(t *testing.T) {
	for name, data := range binaries(t, "*.*") {
		if got, _, err := read(data, Options{}); got != want {
			t.Errorf("%s: %v\n%s", name, err, got)
		}
		for length := range len(data) {
			// A cut between two variables leaves a whole file.
			if got, _, err := read(data[:length], Options{}); err == nil && got != want {
				t.Errorf("%s, cut to %d bytes, reads as\n%s", name, length, got)
			}
		}
	}
}

func TestSpecialBinaryFiles(t *testing.T) {
	files := binaries(t, "special/*")
	files["huge.npy"] = strings.Replace(files["tenth.npy"], "(1, 1), }      ", "(9999, 9999), }", 1)
	for _, c := range []struct {
		name    string
		options Options
		want    string
	}{
		{"tenth.npy", Options{}, "3602879701896397/36028797018963968\n"},
		{"int8.npy", Options{Triangle: "upper"}, "-128 2\n2 127\n"},
		{"two.mat", Options{Variable: "Q"}, "-3 -3\n-3 -3\n"},
		{"two.mat", Options{}, `("A", "Q"); choose one with --variable`},
		{"two.mat", Options{Variable: "B"}, `no matrix is named "B"`},
		{"complex.npy", Options{}, "complex"},
		{"complex.mat", Options{}, "complex"},
		{"struct.mat", Options{}, want},
		{"nested.mat", Options{}, `("prob.H", "runs{2}", "A")`},
		{"nested.mat", Options{Variable: "prob.H"}, "1 -2\n-2 1\n"},
		{"nested.mat", Options{Variable: "prob"}, "1 -2\n-2 1\n"},
		{"nested.mat", Options{Variable: "runs{2}"}, "2 0\n0 2\n"},
		{"nested.mat", Options{Variable: "prob.n"}, "2\n"},
		{"struct-and-scalar.mat", Options{}, "1 -2\n-2 1\n"},
		{"vector-and-scalar.mat", Options{}, "--variable"},
		{"stack.mat", Options{}, "stack of 2 matrices; --each"},
		{"stack.npy", Options{}, "stack of 2 matrices; --each"},
		{"logical.mat", Options{}, "0 1\n1 0\n"},
		{"two.npz", Options{}, `("A", "B")`},
		{"two.npz", Options{Variable: "B"}, "2 0\n0 2\n"},
		{"duplicates.npz", Options{}, "3 -2\n-2 1\n"},
		{"vector.npy", Options{}, "not square"},
		{"nan.npy", Options{}, "entry (1, 1) is not a finite"},
		{"huge.npy", Options{}, "cut short"},
	} {
		if got, _, err := read(files[c.name], c.options); got != c.want && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s: got %q and %v, want %q", c.name, got, err, c.want)
		}
	}
}
