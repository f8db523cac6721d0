package format

import (
	"fmt"
	"strings"
	"testing"

	"copos/internal/propose/rational"
)

func TestReadVector(t *testing.T) {
	for _, text := range []string{"1 -2 1/2", "1\n-2\n0.5\n", "[1, -2, 5e-1]", "[1; -2; .5]", "# c\n[[1], [-2], [\"1/2\"]]", "[ 1. -2.\n  0.5]",
		"c = [1 -2 .5]';", "np.array([2, -4, 1])/2", "c(1, -2, .5)", "c\n1\n-2\n.5", "[1]  1 -2\n[3] 0.5", ",0\n0,1\n1,-2\n2,.5", "0\n1\n-2\n.5", "3\n1 -2 .5",
		"0  1.0\n1 -2.0\n2  0.5\ndtype: float64", `{"A": 3, "c": [1, -2, 0.5]}`, "%%MatrixMarket matrix array real general\n3 1\n1\n-2\n.5", "1;-2;0,5",
		"\\begin{pmatrix}1\\\\-2\\\\\\frac12\\end{pmatrix}", "3-element Vector{Float64}:\n 1.0\n -2.0\n 0.5",
	} {
		if v, _, err := ReadVector([]byte(text), 3); err != nil || strings.Join(rational.RatStrings(v), " ") != "1 -2 1/2" {
			t.Errorf("%q: %v, %v", text, v, err)
		}
	}
	for text, want := range map[string]string{"": "no numbers", "1 2\n3 4": "one row", "[1 2; 3 4]": "one row", "[1 -2, 3]": "two readings", "[[1, 2], [3, 4]]": "one row", "1,,2": "line 1", "1\npi": "line 2"} {
		if _, _, err := ReadVector([]byte(text), 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzVector(f *testing.F) {
	f.Add([]byte("[1, -2; 5e-1]"))
	f.Add([]byte(npyVector("3,")))
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, _, err := ReadVector(data, 0); (err == nil) == (len(v) == 0) {
			t.Fatal(v, err)
		}
	})
}

// npyVector returns a .npy file of the bytes 1, −2 and 3 with the given shape.
func npyVector(shape string) string {
	header := "{'descr': '|i1', 'fortran_order': False, 'shape': (" + shape + "), }\n"
	return "\x93NUMPY\x01\x00" + string(rune(len(header))) + "\x00" + header + "\x01\xfe\x03"
}

func TestReadNPYVector(t *testing.T) {
	for shape, want := range map[string]string{"3,": "1 -2 3", "3, 1": "1 -2 3", "4,": "", "2,": "", "2, 2": "", "": ""} {
		if v, _, err := ReadVector([]byte(npyVector(shape)), 0); strings.Join(rational.RatStrings(v), " ") != want || (err == nil) != (want != "") {
			t.Errorf("shape (%s): %v, %v", shape, v, err)
		}
	}
}

func TestReadRows(t *testing.T) {
	for _, text := range []string{
		"1 -2 0\n0 1 3", "[1 -2 0; 0 1 3]", ",0,1,2\n0,1,-2,0\n1,0,1,3", "x,y,z\n1,-2,0\n0,1,3", "2 3\n1 -2 0\n0 1 3", "cbind(c(1, 0), c(-2, 1), c(0, 3))",
		"     [,1] [,2] [,3]\n[1,] 1 -2 0\n[2,] 0 1 3", "%%MatrixMarket matrix coordinate integer general\n2 3 4\n1 1 1\n1 2 -2\n2 2 1\n2 3 3",
	} {
		if rows, _, err := ReadRows([]byte(text), 3); err != nil || fmt.Sprint(rows) != "[[1/1 -2/1 0/1] [0/1 1/1 3/1]]" {
			t.Errorf("%q: %v, %v", text, rows, err)
		}
	}
	for text, want := range map[string]string{"1 2\n3 4": "3 are needed", "1 2 3\n4 5": "row 2", "0,1,2\n1,-2,0": "two readings", "1 -b 0\n0 1 3": `"-b"`, "1 2 3\na b c": `"a"`} {
		if _, _, err := ReadRows([]byte(text), 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAnnouncedOrder(t *testing.T) {
	for head, want := range map[string]int{
		"%%MatrixMarket matrix array real general\n% c\n70 70\n1": 70, "c x\np edge 9 4\n": 9, "1 2 3\n2 1 0\n3": 3, "[[1, 2, 3],\n [2, 1, 0], [": 3, "1 2 3": 0, "a b c\n1 2 3\n": 0,
	} {
		if got := Announced([]byte(gzipped(head)), false); got != want {
			t.Errorf("%q: got %d, want %d", head, got, want)
		}
	}
}
