package format

import (
	"math/rand/v2"
	"strings"
	"testing"

	"copos/internal/format/graph"
	"copos/internal/tools/oracle"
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
	":CcM\n", ">>sparse6<<:CcM", "11\np edge 4 4\n\x00\x80\xc0\x20",
	"p edge 4 5\nn 1 7\ne 1 2 3\ne 1 3 1\ne 2 3 1\ne 3 4 2\ne 4 4 1\n",
	"a b\na c\nb c\nc d\n", "c e\nc p\ne p\np n\n", "New York,Rome\nNew York,Oslo\nRome,Oslo\nOslo,San Jose\n",
	"7 80\n7 900\n80 900\n900 123456789012345678901234\n",
	"\"\",\"from\",\"to\"\n\"1\",1,2\n\"2\",1,3\n\"3\",2,3\n\"4\",3,4\n", ",0,1\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
	"Source,Target,Type,Weight\na,b,Undirected,1\na,c,Undirected,1\nb,c,Undirected,2\nc,d,Undirected,1\n",
	"1 2 0.5\n1 3 2\n2 3 1e-3\n3 4 1\n", "1 2 {'weight': 3}\n1 3 {}\n2 3 {'weight': 1, 'k': {}}\n3 4 {}\n",
	"1.0e+00 2.0e+00\n1.0e+00 3.0e+00\n2.0e+00 3.0e+00\n3.0e+00 4.0e+00\n", "1 2\n2 1\n1 3\n2 3\n3 3\n3 4\n4 3\n",
	"[(1, 2), (1, 3), (2, 3), (3, 4)]", "EdgeView([('a', 'b'), ('a', 'c'),\n ('b', 'c'), ('c', 'd')])", "[[1,2],[1,3],[2,3],[3,4]]",
	"[(1, 2, {'weight': 2}), (1, 3, {}), (2, 3, {}), (3, 4, {})]", "{{1, 2}, {1, 3}, {2, 3}, {3, 4}}",
	"a b\na c\nb c\nc d {'colour': 'red'}\n", "\tsource\ttarget\n0\t1\t2\n1\t1\t3\n2\t2\t3\n3\t3\t4\n", "source,weight,target\n1,7,2\n1,8,3\n2,9,3\n3,9,4\n",
	"p q\n7 1 2\n5 1 3\n9 2 3\n8 3 4\n", "c a list of edges\n1 2\n1 3\n2 3\n3 4", "1\t\t2\n1\t\t3\n2\t3\n3\t4\n", "(1, 2)\n(1, 3)\n(2, 3)\n(3, 4)\n",
	"[1 2; 1 3; 2 3; 3 4]", "array([[0, 1],\n [0, 2],\n [1, 2],\n [2, 3]], dtype=int32)", `{"edges": [[1, 2], [1, 3], [2, 3], [3, 4]]}`,
	"Creator \"x\"\ngraph [ node [ id 0 ] node [ id 1 graphics [ x 1 ] ] edge [ source 2 target 3 ] node [ id 2 ] node [ id 3 ]\n" +
		"edge [ source 0 target 1 ] edge [ source 0 target 2 ] edge [ source 1 target 2 ] ]",
	`<graphml><graph><node id="a"/><node id="b"/><node id="c"/><node id="d"/><edge source="a" target="b"/><edge source="a" target="c"/>` +
		`<edge source="b" target="c"/><edge source="d" target="c"/></graph></graphml>`,
	"*Vertices 4\n1 \"a b\" 0.1\n*Edges\n1 2\n*Arcslist\n3 1 2 4\n", "*Network n\n*Vertices 4\n*Matrix\n0 1 1 0\n0 0 1 0\n0 0 0 1\n0 0 0 0\n",
	"0110\n1010\n1101\n0010\n", "4\n0110\n1010\n1101\n0010\n",
	"0 1 1 0\n0 0 1 0\n0 0 0 1\n0 0 0 0\n", "1 2.5 1 0\n2.5 1 1 0\n1 1 1 7\n0 0 7 1\n",
	",a,b,c,d\na,0,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0\n",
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
		"p edge 3 1\ne 1 4":                                  "line 2, column 5",
		"1 2 3 4\n2 1 3\n3 1 2\n4 1":                         "row 2",
		"1 2 3\n2 1\n3 1 4\n4 3\n5 6\n6 5\n7 8":              "line 3",
		"11\np edge 4 4\n\x00\x80":                           "cut short",
		"p edge 3 1\ne 1":                                    "line 2",
		"p edge 3 3\ne 1 2":                                  "cut short",
		"p edge 3 2\ne 1 2":                                  "cut short",
		"p edge 2000000000 1\ne 1 2":                         "line 1",
		"e 1 2":                                              "line 1",
		"1,2\n#REF!,3\n3,4":                                  "line 2, column 1",
		"1,2\n3,NaN\n3,4":                                    "line 2, column 3",
		"1 2\n2 3\n3 4.5":                                    "line 3, column 3",
		"1 2\n2 3\n3":                                        "line 3",
		"1 2\n-2 3":                                          "line 2",
		"5 2\n1 2\n2 1\n3 4\n4 3":                            "--size-line",
		"5 2\n1 2\n3 4":                                      "--size-line",
		"1 -- 2\n2 -- 3\n1 -- 3":                             "is no vertex",
		"1: 2 3\n2: 1 3\n3: 1 2":                             `"1:" is no`,
		"José Ana\nAna Luz\nLuz Jos\xe9":                     "one encoding",
		"p,q,r\n1,7,2\n2,8,3\n1,9,3\n4,4,5":                  "--columns",
		"0,5,6\n1,6,7\n2,5,7\n3,7,8":                         "--columns 2,3",
		"1 2\n01 3\n2 3":                                     "one vertex or two",
		"from,to\na,b\nfrom,to\nb,c":                         "header stands here again",
		"[(1, 2), (2, 3), (1, 3)][:2]":                       "end of the list",
		"graph [ node [ id 0 ] edge [ source 0 target 1 ] ]": `the id "1"`,
		"graph [ node [ id 0 ]":                              "cut short",
		`<graphml><graph><hyperedge/></graph></graphml>`:     "hyperedge",
		`<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><graphml><graph><node id="&b;"/></graph></graphml>`: "entities",
		"*Vertices 2000000000":                 "limit",
		"*Vertices 2\n*Edges\n1 3":             "line 3",
		"Cxx":                                  "graph6 needs 1",
		"Cx\nCx":                               "--each",
		"&CGO?":                                "digraph6",
		"0 -2 0 0\n-2 0 0 0\n0 0 0 0\n0 0 0 0": "negative",
		"0 1 0\n0 0 0\n1 0 0":                  "not symmetric",
	} {
		if _, err := ReadGraph([]byte(text), Options{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}

// Lines of different widths are where a guess about columns can reach past their end.
func TestRaggedEdgeListsAreReadOrRefused(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	fields := []string{"0", "1", "2", "", "a", "c", `"1"`, "0.5", "source", "target", "weight"}
	for range 20_000 {
		var text strings.Builder
		for range 1 + r.IntN(4) {
			delimiter := []string{",", ",", " ", "\t"}[r.IntN(4)]
			for k := range 1 + r.IntN(4) {
				text.WriteString(strings.Repeat(delimiter, min(k, 1)) + fields[r.IntN(1+r.IntN(len(fields)))])
			}
			text.WriteString("\n")
		}
		options := Options{Labels: []string{"", "", "rows", "columns", "both", "none"}[r.IntN(6)], Columns: [][]string{nil, nil, {"2", "3"}, {"source", "a"}}[r.IntN(4)]}
		if input, err := ReadGraph([]byte(text.String()), options); err == nil && !input.Matrix.Nonnegative() {
			t.Fatalf("%q gives no graph", text.String())
		}
	}
	if _, err := ReadGraph([]byte("0 1,1\n0"), Options{Format: graph.EdgeList}); err == nil || !strings.Contains(err.Error(), "line ") {
		t.Errorf("a line with one field: %v", err)
	}
}

func TestGraphsSayWhatTheySetAside(t *testing.T) {
	for _, c := range []struct {
		text        string
		order       int
		note, names string
	}{
		{"1 2\n2 3\n", 3, "", ""},
		{"p edge 0 0\n", 0, "", ""},
		{"source,target\n", 0, "header", ""},
		{"source target\nsource a\na target\n", 3, "as an edge", "source target a"},
		{"?", 0, "", ""},
		{"10 20\n20 30\n", 30, "27 of the numbers", ""},
		{"8 7\n8 50000\n", 3, "only the 3", "7 8 50000"},
		{"red green\ngreen blue\n", 3, "", "red green blue"},
		{"red green\nRed. blue\n", 4, "two vertices", "red green Red. blue"},
		{"person friend\nann bob\n", 4, "--labels=columns", "person friend ann bob"},
		{"source,target\n1,2\n", 2, "header", ""},
		{"0,1\n0,2\n1,2\n", 3, "--labels=columns", ""},
		{"1 2\n2 3\n3 x\n", 4, `"x"`, "1 2 3 x"},
		{"1 2\n2 3\n2 2\n", 3, "loop", ""},
		{"1 2 5\n2 3 1\n", 3, "weight", ""},
		{"0 1 0\n0 0 0\n0 0 0\n", 3, "one triangle", ""},
		{",x,y\nx,0,1\ny,1,0\n", 2, "", "x y"},
	} {
		input, err := ReadGraph([]byte(c.text), Options{})
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
			continue
		}
		note := strings.Join(input.Notes, "\n")
		if input.Matrix.Order() != c.order || !strings.Contains(note, c.note) || c.note == "" && note != "" || strings.Join(input.Names, " ") != c.names {
			t.Errorf("%q: order %d, notes %q, names %q", c.text, input.Matrix.Order(), input.Notes, input.Names)
		}
	}
}
