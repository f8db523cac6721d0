package format

import (
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"copos/internal/format/grid"
	"copos/internal/format/source"
	"copos/internal/tools/oracle"
)

// strangers are cells that are no plain numbers.
var strangers = strings.Fields(`sqrt(2) -sqrt(3) pi -pi/2 π e a b x1 x[1] 2a a+b -b 5% 0.9** 0.5a (0.5) [1] 1±0.1 <0.01 $5 ½ √2 2^3 1e 1O 1..2 3M BRK-B cos(t) ` +
	`#DIV/0! #VALUE! #WERT! #N/A #### Err:502 =A1 NaN inf - -- ? * x TRUE alpha 2i 1-2 1/2/3 0x10 2020-01-02 ...`)

// A tableLayout writes the cells of a matrix as text.
type tableLayout struct {
	separator, triangle, corner string
	rows, columns, size, padded bool
	title, footer               string
}

func randomLayout(r *rand.Rand) tableLayout {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	l := tableLayout{
		separator: pick(" ", " ", ",", ";", "\t", "|"), triangle: pick("", "", "lower", "upper"), corner: pick("", "", "name", "none"),
		rows: r.IntN(3) == 0, columns: r.IntN(3) == 0, title: pick("", "", "", "Results", "The matrix"), footer: pick("", "", "", "Source: own work"),
	}
	l.size, l.padded = !l.rows && !l.columns && r.IntN(4) == 0, l.separator == "," && r.IntN(2) == 0
	return l
}

func (l tableLayout) write(cells [][]string) string {
	n, lines := len(cells), []string{l.title}
	names := strings.Fields("u v w y z")[:n]
	if l.size {
		lines = append(lines, strconv.Itoa(n))
	}
	if header := names; l.columns {
		if l.rows && l.corner != "none" {
			header = append([]string{l.corner}, names...)
		}
		lines = append(lines, strings.Join(header, l.separator))
	}
	for i, row := range cells {
		var line []string
		if l.rows {
			line = append(line, names[i])
		}
		for j, cell := range row {
			if l.triangle == "" || l.triangle == "lower" && j <= i || l.triangle == "upper" && j >= i {
				line = append(line, cell)
			} else if l.padded {
				line = append(line, "")
			}
		}
		lines = append(lines, strings.Join(line, l.separator))
	}
	return strings.Join(append(lines, l.footer), "\n")
}

var literalLayouts = [][4]string{
	{"[", " ", "; ", "]"}, {"A = [", ", ", "\n", "];"}, {"[[", ", ", "],\n [", "]]"}, {"{{", ", ", "}, {", "}}"}, {"[", " ", "]\n[", "]"},
	{"rbind(c(", ", ", "),\n c(", "))"}, {"\\begin{pmatrix}", " & ", " \\\\\n", "\\end{pmatrix}"}, {`{"A": [["`, `", "`, `"], ["`, `"]]}`},
}

// spoil returns the cells of a symmetric matrix, some of them replaced by strangers:
// at random, or in whole rows and columns at either end.
func spoil(r *rand.Rand, choices []string) (cells [][]string, used []string) {
	n, pattern, same := 1+r.IntN(5), r.IntN(6), r.IntN(2) == 0
	depth, stranger := 1+r.IntN(2)*r.IntN(2), choices[r.IntN(len(choices))]
	for i := range n {
		cells = append(cells, make([]string, n))
		for j := range i + 1 {
			cell := []string{"0", "1", "2", "3", "-1", "0.5", "-2.25"}[r.IntN(7)]
			if []bool{r.IntN(4) == 0, r.IntN(4) > 0, j < depth, i >= n-depth, j == 0 && i > 0 || i == n-1 && j < i, j == 0 || i == n-1}[pattern] {
				if !same {
					stranger = choices[r.IntN(len(choices))]
				}
				cell, used = stranger, append(used, stranger)
			}
			cells[i][j], cells[j][i] = cell, cell
		}
	}
	return cells, used
}

func TestNoSmallerMatrixInSilence(t *testing.T) {
	oracle.Check(t, func(t *rapid.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 0))
		for range 60 {
			var text string
			var cells [][]string
			var used []string
			if r.IntN(5) > 0 {
				cells, used = spoil(r, strangers)
				text = randomLayout(r).write(cells)
			} else {
				// In a literal, some of the strangers are arithmetic or syntax.
				cells, used = spoil(r, slices.DeleteFunc(slices.Clone(strangers), func(s string) bool {
					return slices.Contains(strings.Fields("(0.5) [1] 2^3 1-2 1/2/3 - -- * ... #### 0.9**"), s)
				}))
				l, rows := literalLayouts[r.IntN(len(literalLayouts))], []string{}
				for _, row := range cells {
					rows = append(rows, strings.Join(row, l[1]))
				}
				text = l[0] + strings.Join(rows, l[2]) + l[3]
			}
			input, err := Read([]byte(text), Options{})
			switch bare := strings.TrimSpace(text); {
			case strings.HasSuffix(bare, "[1]") && len(cells) == 1 || bare == "(0.5)": // a literal by itself
			case strings.Contains("\n"+text+"\n", "\n####\n"): // a comment by itself
			case err == nil && len(input.Notes) == 0 && (input.Matrix.Order() != len(cells) || len(used) > 0):
				t.Fatalf("%q reads in silence as\n%s", text, oracle.Text(input.Matrix))
			case err != nil && len(used) > 0 && !strings.Contains(err.Error(), "line ") && !strings.Contains(text, "####"):
				t.Fatalf("%q: the refusal names no place: %v", text, err)
			}
		}
	})
}

// One stranger among numbers leaves no doubt which cell is at fault.
func TestOneStrangerIsNamed(t *testing.T) {
	for _, stranger := range strings.Fields("sqrt(2) -pi 5% 0.9** (0.5) #VALUE! 1O") {
		for seed := range uint64(300) {
			r := rand.New(rand.NewPCG(seed, 0))
			cells := [][]string{{"4", "0.5", "7"}, {"0.5", "5", "-2"}, {"7", "-2", "6"}}
			i, j := r.IntN(3), r.IntN(3)
			cells[i][j], cells[j][i] = stranger, stranger
			text := randomLayout(r).write(cells)
			if _, err := Read([]byte(text), Options{}); err == nil || !strings.Contains(err.Error(), stranger) {
				t.Fatalf("%q: got %v", text, err)
			}
		}
	}
}

func TestWhatIsSetAside(t *testing.T) {
	for text, want := range map[string]string{
		"1 -sqrt(2) -sqrt(3)\n-sqrt(2) 1 0\n-sqrt(3) 0 1":               `refused: "-sqrt(2)"`,
		"1\n0 1\n-sqrt(5) -sqrt(5) 1":                                   `refused: "-sqrt(5)"`,
		"1 -sqrt(2) -sqrt(2)\n1 0.5\n1":                                 `refused: "-sqrt(2)"`,
		"x 1\ny 0.5 1\nz -0.9** -0.9** 1":                               `refused: "-0.9**"`,
		",5%,10%\n5%,1,0\n10%,0,1":                                      "--labels",
		"a b/2 c\nb/2 1 0\nc 0 1":                                       `refused: "b/2"`,
		"sqrt(2) *\n1 0\n0 1":                                           `refused: "sqrt(2)"`,
		"a b c\nb 1 0\nc 0 1":                                           "note: the first row and column",
		"name,x 1,x 2\nx 1,1,0\nx 2,0,1":                                "note: the first row and column",
		"id,1,2\n1,1,0\n2,0,1":                                          "note: the first row and column",
		"ticker,EUR/USD,3M\nEUR/USD,1,0\n3M,0,1":                        "note: the first row and column",
		"1\n0 1\na b c":                                                 `note: "a b c" was taken for a footer`,
		"a,b,c\n,1,0\n,,1":                                              `note: "a,b,c" was taken for a title`,
		"1\n0 1\n#x 0 1":                                                `note: "#x 0 1" was set aside as a comment`,
		"1\n0 1\n#### 0 1":                                              `refused: "####"`,
		"1 .\n. 1":                                                      `note: "." was read as 0`,
		",BRK-B,3M\nBRK-B,1,0\n3M,0,1":                                  "",
		"x[1] x[2]\nx[1] 1 0\nx[2] 0 1":                                 "",
		",2020-01-02,2020-01-03\n2020-01-02,1,0\n2020-01-03,0,1":        "",
		"Shares in % (2020)\n1 0\n0 1\nSource: [3], p. 5 of the report": "",
		"Title\n1\n0 1":                                                 "",
	} {
		got, notes, err := read(text, Options{})
		said := ""
		if err != nil {
			_, cause, _ := strings.Cut(err.Error(), ": ")
			said = "refused: " + cause
		} else if notes != nil {
			said = "note: " + notes[0]
		}
		if !strings.Contains(said, want) || want == "" && said != "" || err == nil && got != "1 0\n0 1\n" {
			t.Errorf("%q: got %q and %q, want %q", text, got, said, want)
		}
	}
}

// endless repeats a text for ever.
type endless string

func (e endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(e), max(len(p)/len(e), 1))), nil
}

func TestLongRowsAndColumnsAreRefusedAsTheyCome(t *testing.T) {
	for start, rest := range map[string]endless{"": "0 ", "1": ",0", "a b\n": "0 1\n", "1\n": "1\n", "[": "0 ", "[[0],": "[0],"} {
		if _, err := source.Slurp(io.MultiReader(strings.NewReader(start), rest), 0, Look(Options{})); !errors.Is(err, grid.ErrOrder) {
			t.Errorf("%q and then %q: got %v", start, rest, err)
		}
	}
}
