package format

import (
	"strings"
	"testing"

	"copos/internal/oracle"
)

// Each of the graphs is a triangle on 1, 2 and 3, with the edge 3–4.
var graphs = []string{
	"c a \"comment\np edge 4 4\ne 1 2\ne 1 3\n\ne 2 3\ne 3 4\n",
	"p col 4 4\r\ne 2 1\r\ne 1 3\r\ne 2 3\r\ne 3 4",
	"Cx\n", ">>graph6<<Cx", gzipped("Cx"),
	"1 2\n1 3\n2 3\n3 4\n",
	"# from NetworkX\n0 1 {}\n0 2 {}\n1 2 {}\n2 3 {}\n",
	"source,target\n1,2\n1,3\n2,3\n3,4\n",
	"4 4\n1 2\n1 3\n2 3\n3 4\n",
	"4\n1 2\n1 3\n2 3\n3 4\n",
	"0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
	"0\n1 0\n1 1 0\n0 0 1 0\n",
	"[[0, 1.0, 1, 0], [1, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]]",
	"%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n2 1\n3 1\n3 2\n4 3\n",
}

func TestGraphs(t *testing.T) {
	for _, text := range graphs {
		if input, err := ReadGraph([]byte(text), Options{}); err != nil || oracle.Text(input.Matrix) != "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n" {
			t.Errorf("%q is misread: %v", text, err)
		}
	}
	for text, cause := range map[string]string{
		"p edge 3 1\ne 1 4":          "line 2, column 5",
		"p edge 3 1\ne 2 2":          "line 2, column 3: the edge is a loop",
		"p edge 3 1\ne 1":            "line 2",
		"p edge 3 3\ne 1 2":          "cut short",
		"p edge 3 2\ne 1 2":          "cut short",
		"p edge 2000000000 1\ne 1 2": "line 1",
		"e 1 2":                      "line 1",
		"1 2\n2 3\n3 x":              "line 3, column 3",
		"1 2\n2 3\n3":                "line 3",
		"1 2\n-2 3":                  "line 2",
		"1 x\n2 3":                   "line 1",
		"x 1\n2 3\n3 4":              "line 1",
		"5 2\n1 2\n3 4":              "--size-line",
		"Cxx":                        "graph6 needs 1",
		"Cx\nCx":                     "one graph",
		":Fa@x^":                     "sparse6",
		"0 2 0\n2 0 0\n0 0 0":        "line 1, column 3",
		"0 1 0\n0 0 0\n0 0 0":        "not symmetric",
	} {
		if _, err := ReadGraph([]byte(text), Options{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}
