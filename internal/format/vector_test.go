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
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, err := ReadVector(data); (err == nil) == (len(v) == 0) {
			t.Fatal(v, err)
		}
	})
}
