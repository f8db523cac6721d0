package format

import (
	"strings"
	"testing"

	"copos/internal/exact"
)

func TestReadVector(t *testing.T) {
	for _, text := range []string{"1 -2 1/2", "1\n-2\n0.5\n", "[1, -2, 5e-1]", "[1; -2; .5]", "# c\n[[1], [-2], [\"1/2\"]]", "[ 1. -2.\n  0.5]"} {
		if v, err := ReadVector([]byte(text)); err != nil || strings.Join(exact.RatStrings(v), " ") != "1 -2 1/2" {
			t.Errorf("%q: %v, %v", text, v, err)
		}
	}
	for text, want := range map[string]string{"": "no numbers", "1 2\n3 4": "one row", "[1 2; 3 4]": "one row", "[[1, 2], [3, 4]]": "one row", "1,,2": "line 1", "1\npi": "line 2"} {
		if _, err := ReadVector([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzVector(f *testing.F) {
	f.Add([]byte("[1, -2; 5e-1]"))
	f.Add([]byte(npyVector("3,")))
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, err := ReadVector(data); (err == nil) == (len(v) == 0) {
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
		if v, err := ReadVector([]byte(npyVector(shape))); strings.Join(exact.RatStrings(v), " ") != want || (err == nil) != (want != "") {
			t.Errorf("shape (%s): %v, %v", shape, v, err)
		}
	}
}
