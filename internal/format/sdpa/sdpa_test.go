package sdpa

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode"
)

const plain = "2\n2\n2 -2\n1 -0.5\n0 1 1 2 3\n1 1 1 1 1\n2 2 2 2 0.25\n"

var variations = []string{
	"\"a comment\n* another\n 2 = mDIM\n 2 = nBLOCK\n(2, -2) = bLOCKsTRUCT\n{+1.0,-5e-1}\n0 1 1 2 3\n1 1 1 1 1\n2 2 2 2 2.5D-1",
	"2=m\r\n2 blocks\r\n{2,-2}\r\n1\r\n-1/2\r\n\r\n2\t2\t2\t2\t.25 * the last\r\n0 1 2 1 3\r\n1,1,1,1,1\r\n1 1 2 2 0\r\n",
	"2 : variables\n2 // blocks\n2 -2\n1 -0.5\n0 1 1 2 0\n0 1 1 2 3 1 1 1 1 1\n2 2 2 2 1/4",
	"\ufeff2\n2\n2\n-2\n1 -0.5\n0 1 1 2 3\n0 1 2 1 3\n1 1 1 1 1.0\n2.0 2 2 2 1/4\n",
}

var refusals = map[string]string{
	"":                                 "line 1: the input ends before the number of variables",
	"1 2\n2 1\n":                       "line 1: expected 1 for the number of variables",
	"0\n":                              "line 1: the number of variables is \"0\"",
	"3001\n":                           "from 1 to 3000",
	"1\n1\n0\n":                        "line 3: a block has the size 0",
	"1\n1\n2001\n":                     "line 3: the size of a block",
	"1\n2\n-9000 -9000\n":              "line 3: the blocks have more than",
	"1\n1\n2\n1 2\n":                   "line 4: expected 1 for the objective",
	"6\n1\n2\n1\n0 1 1 1 1\n1 1 1 1 1": "line 5: expected 6 numbers for the objective",
	"2\n1\n2\n1 nan\n":                 "line 4: in the objective",
	"1\n1\n2\n1\n":                     "before the first entry",
	plain + "3 1 1 1 1":                "line 8: the number of the matrix",
	plain + "1 3 1 1 1":                "line 8: the number of the block",
	plain + "1 1 3 1 1":                "line 8: the row",
	plain + "1 1 1 0 1":                "line 8: the column",
	plain + "1 2 1 2 1":                "line 8: block 2 is diagonal",
	plain + "1 1 2 2":                  "line 8: an entry has 5 numbers",
	plain + "1 1 2 2 1,5":              "line 8: an entry has 5 numbers",
	plain + "1 1 2 2 2 * 3":            "line 8: an entry has 5 numbers",
	plain + "1 1 2 2 inf":              "line 8: \"inf\"",
	plain + "1 1 1 1 1":                "line 8: this place of the matrix already has a value, from line 6",
	plain + "1 1 1 1 0":                "already has a value",
	plain + "0 1 2 1 4":                "from line 5",
	plain + "*INTEGER\n*1":             "line 8: the section *INTEGER",
}

func TestVariationsReadAlike(t *testing.T) {
	want, _, err := Read([]byte(plain))
	if err != nil || len(want.Blocks) != 3 || want.Objective[1].RatString() != "-1/2" || want.Blocks[2].Den.Int64() != 4 {
		t.Fatal(want, err)
	}
	for _, text := range variations {
		if got, _, err := Read([]byte(text)); err != nil || got.Digest() != want.Digest() {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range refusals {
		if _, _, err := Read([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

// FuzzRead requires that a program is written and read back, and that an error is printable.
func FuzzRead(f *testing.F) {
	for _, text := range slices.Concat(variations, slices.Sorted(maps.Keys(refusals))) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, _, err := Read(data)
		if err != nil {
			if strings.ContainsFunc(err.Error(), unicode.IsControl) {
				t.Fatalf("the message has a control character: %q", err)
			}
			return
		}
		var text bytes.Buffer
		if err := Write(&text, p, ""); err != nil || text.Len() > 1<<12 {
			return
		}
		again, _, err := Read(append(text.Bytes(), "0 1 1 1 0"...))
		if err != nil {
			again, _, err = Read(text.Bytes())
		}
		if err != nil || again.Digest() != p.Digest() {
			t.Fatalf("%v, on reading back\n%s", err, &text)
		}
	})
}
