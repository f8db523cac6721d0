package format

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/big"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"copos/internal/tools/oracle"
	"copos/internal/trusted/matrix"
)

// want is the matrix that each of the samples holds.
const want = "3/2 -2 0\n-2 1500 1/4\n0 1/4 7\n"

var samples = map[string]string{
	"spaces":              "1.5 -2 0\n-2 1500 .25\n0 0.25 +7",
	"exponents":           "15e-1 -2.0D+00 0e0\n-2. 1.5E3 2.5d-1\n-0 1/4 14/2\n",
	"size line":           "3\n1.5 -2 0\n-2 1500 .25\n0 .25 7\n",
	"size line, twice":    "3,3\n1.5,-2,0\n-2,1500,.25\n0,.25,7\n",
	"size line and list":  "3\n1.5 -2 0 -2 1500 .25 0 .25 7\n",
	"lower triangle":      "1.5\n-2 1500\n0 .25 7\n",
	"upper triangle":      "3\n1.5 -2 0\n1500 .25\n7\n",
	"upper in a sheet":    "1.5,-2,0\n,1500,.25\n,,7\n",
	"lower in a sheet":    ",a,b,c\na,1.5,,\nb,-2,1500,\nc,0,.25,7\n",
	"title and comments":  "Run 12\n% from [3]\n1.5 -2 0 # first\n\n-2 1500 .25\n0 .25 7\nSource: own work\n",
	"title with a remark": "Hessian [1] of f\n1.5 -2 0\n-2 1500 .25\n0 .25 7\n",
	"margins":             ",,,,\n,1.5,-2,0,\n,-2,1500,.25,\n,0,.25,7,\n,,,,\n",
	"quoted":              "\"1.5\",\"-2\",\"0\"\n\"-2\",\"1,500.00\",\"0.25\"\n\"0\",\"0.25\",\"7\"\n",
	"comma and space":     "1.5, -2, 0\n-2, 1500, .25\n0, .25, 7\n",
	"German":              "sep=;\n1,5;-2;0\n-2;1.500;0,25\n0;0,25;7\n",
	"French":              "1,5\t-2\t0\n-2\t1\u202f500\t0,25\n0\t0,25\t7\n",
	"commas and spaces":   "1,5 -2 0\n-2 1500 0,25\n0 0,25 7\n",
	"aligned by tabs":     "1.5\t-2\t\t0\n-2\t1500\t.25\n0\t.25\t\t7\n",
	"row ends":            "1.5 -2 0; -2 1500 .25; 0 .25 7",
	"Markdown":            "| | x | y | z |\n|---|---|---|---|\n| x | 1.5 | -2 | 0 |\n| y | -2 | 1500 | .25 |\n| z | 0 | .25 | 7 |\n",
	"pandas":              ",0,1,2\n0,1.5,-2,0\n1,-2,1500,.25\n2,0,.25,7\n",
	"pandas, as floats":   ",0.0,1.0,2.0\n0e0,1.5,-2,0\n1.00e0,-2,1500,.25\n2e0,0,.25,7\n",
	"fenced":              "```json\n[[1.5, -2, 0], [-2, 1500, 0.25], [0, 0.25, 7]]\n```\n",
	"pandas, no index":    "0,1,2\n1.5,-2,0\n-2,1500,.25\n0,.25,7\n",
	"pandas display":      "     0     1     2\n0  1.5    -2  0.00\n1 -2.0  1500  0.25\n2  0.0  0.25  7.00\n\n[3 rows x 3 columns]\n",
	"pandas, wrapped":     "     a     b  \\\n0  1.5    -2\n1 -2.0  1500\n2  0.0  0.25\n\n      c\n0  0.00\n1  0.25\n2  7.00\n",
	"pandas JSON":         `{"columns":[0,1,2],"index":[0,1,2],"data":[[1.5,-2,0],[-2,1500,0.25],[0,0.25,7]]}`,
	"R write.table":       "\"V1\" \"V2\" \"V3\"\n\"1\" 1.5 -2 0\n\"2\" -2 1500 0.25\n\"3\" 0 0.25 7\n",
	"R write.csv2":        "\"\";\"V1\";\"V2\";\"V3\"\n\"1\";1,5;-2;0\n\"2\";-2;1500;0,25\n\"3\";0;0,25;7\n",
	"R display":           "> A\n     [,1]    [,2]\n[1,]  1.5   -2.00\n[2,] -2.0 1500.00\n[3,]  0.0    0.25\n     [,3]\n[1,] 0.00\n[2,] 0.25\n[3,] 7.00\n",
	"R sparse display":    "3 x 3 sparse Matrix of class \"dsCMatrix\"\n\n[1,] 1.5 -2 .\n[2,] -2 1500 0.25\n[3,] . 0.25 7\n",
	"R matrix":            "A <- matrix(c(1.5, -2, 0,\n -2, 1500, .25, 0, .25, 7), nrow = 3, byrow = TRUE)\n",
	"R dput":              "structure(c(1.5, -2, 0, -2, 1500, 0.25, 0, 0.25, 7L), dim = c(3L, \n3L))\n",
	"R rbind":             "rbind(c(1.5, -2, 0), c(-2, 1500, .25),\n c(0, .25, 7))",
	"MATLAB literal":      ">> A = [1.5, -2, ...\n 0; -2 1500 .25 % row 2\n 0 .25 7;];\n",
	"MATLAB display":      ">> A\n\nA =\n\n   1.0e+03 *\n\n  Columns 1 through 2\n\n 0.0015 -0.0020\n -0.0020 1.5000\n 0 0.00025\n\n  Column 3\n\n 0\n 0.00025\n 0.0070\n\n>> \n",
	"Octave display":      "A =\n\n Columns 1 and 2:\n\n 3/2 -2\n -2 1500\n 0 1/4\n\n Column 3:\n\n 0\n 1/4\n 7\n",
	"Octave save":         "# name: A\n# type: matrix\n# rows: 3\n# columns: 3\n 1.5 -2 0\n -2 1500 0.25\n 0 0.25 7\n",
	"NumPy print":         "[[ 1.5e+00 -2.0e+00\n   0.0e+00]\n [-2.0e+00  1.5e+03\n   2.5e-01]\n [ 0.  0.25 7. ]]",
	"NumPy repr":          "In [3]: A\nOut[3]:\narray([[1.5, -2., 0.],\n  [-2., 1500., 0.25],\n  [0., 0.25, 7.]], shape=(3, 3), dtype=float32)",
	"Python":              "A = np.array([[Fraction(3, 2), -2, 0], [np.float64(-2.0), 1500, sp.Rational(1,4)], [0, 1/4, 7]])",
	"tuples":              "((1.5, -2, 0), (-2, 1500, .25), (0, .25, 7))",
	"Julia literal":       "Rational{Int64}[3//2 -2 0; -2 1500 1//4; 0 0.25f0 7]",
	"Julia sparse":        "A = sparse([1, 2, 1, 2, 3, 2, 3], [1, 1, 2, 2, 2, 3, 3], [1.5, -2.0, -2.0, 1500.0, 0.25, 0.25, 7.0], 3, 3)",
	"MATLAB sparse":       "sparse([1 2 1 2 3 2 3], [1 1 2 2 2 3 3], [6 -8 -8 6000 1 1 28]/4)",
	"tight comments":      "[1.5 -2 0%1st\n-2 1500 .25;% 2\n0 .25 7.%\n].% the matrix",
	"Julia display":       "julia> A\n3×3 SparseMatrixCSC{Float64, Int64} with 7 stored entries:\n  1.5 -2.0 ⋅\n -2.0 1500.0 0.25\n ⋅ 0.25 7.0\n",
	"Mathematica":         "Out[1]= {{3/2, -2, 0}, {-2, 1.5*^3, 0.25`16.},\n {0, 1/4, 7}}",
	"SymPy":               "Matrix([\n[3/2, -2, 0],\n[-2, 1500, 1/4],\n[0, 1/4, 7]])",
	"SymPy pretty":        "⎡3/2  -2    0 ⎤\n⎢             ⎥\n⎢-2   1500 1/4⎥\n⎢             ⎥\n⎣ 0   1/4   7 ⎦\n",
	"Sage display":        "[ 3/2   -2    0]\n[  -2 1500  1/4]\n[   0  1/4    7]\n",
	"Sage literal":        "sage: A = matrix(QQ, 3, 3, [3/2, -2, 0,\n -2, 1500, 1/4, 0, 1/4, 7])",
	"LaTeX":               "\\[\nA_1 = \\left[\\begin{array}{rr|r}\\frac{3}{2} & - 2 & \\phantom{-}0\\\\[2pt]\n-2 & 1.5 \\times 10^{3} & \\tfrac14 \\\\ \\hline 0 &\n 0.25 & 7\\end{array}\\right].\n\\]",
	"ampersands":          ",P&G,R&D,S&P500\nP&G,1.5,-2,0\nR&D,-2,1500,.25\nS&P500,0,.25,7\n",
	"JSON":                "[\n  [\"3/2\", -2, 0],\n  [-2, 1.5e3, 0.25],\n  [0, \"1/4\", 7]\n]",
	"coposit":             "3#1.5,-2,0,1500,1/4,7\n",
	"array":               "%%MatrixMarket matrix array real symmetric\n% c\n3 3\n1.5\n-2\n0\n1500\n.25\n7\n",
	"coordinate":          "%%MatrixMarket matrix coordinate real general\n3 3 7\n1 1 1.5\n1 2 -2\n2 1 -2\n2 2 1500\n2 3 .25\n3 2 .25\n3 3 7\n",
	"hermitian":           "%%MatrixMarket Matrix Coordinate Complex Hermitian\n3 3 5\n1 1 1.5 0\n2 1 -2 0\n2 2 1500 0\n3 2 .25 0\n3 3 7 0\n",
}

func gzipped(s string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(s)) // A Buffer never fails.
	_ = w.Close()
	return b.String()
}

func wide(s string, shift int) string {
	var b []byte
	for _, u := range utf16.Encode([]rune(s)) {
		b = append(b, byte(u>>shift), byte(u>>(8-shift)))
	}
	return string(b)
}

func read(text string, options Options) (string, []string, error) {
	input, err := Read([]byte(text), options)
	if err != nil {
		return "", nil, err
	}
	return oracle.Text(input.Matrix), input.Notes, nil
}

func TestSamplesInEveryEncoding(t *testing.T) {
	for name, s := range samples {
		for encoding, text := range map[string]string{
			"plain": s, "CRLF": strings.ReplaceAll(s, "\n", "\r\n"), "CR": strings.ReplaceAll(s, "\n", "\r"), "BOM": "\ufeff" + s,
			"UTF-16LE": wide("\ufeff"+s, 0), "UTF-16BE": wide("\ufeff"+s, 8), "gzip": gzipped(s), "minus": strings.ReplaceAll(s, "-2", "−2"),
		} {
			if got, notes, err := read(text, Options{}); got != want || notes != nil {
				t.Errorf("%s, %s: %v %v\n%s", name, encoding, err, notes, got)
				break
			}
		}
	}
}

var refusals = map[string]string{
	"":                                  "empty",
	"only words\n":                      "no numbers",
	"1 2\n3 1":                          "entry (2, 1) = 3 at line 2, column 1",
	"1 0.1\n0.2 1":                      "--symmetrize",
	"1 2 3\n2 5\n3 6 9":                 "line 2, column 3: row 2 has 2 entries",
	"1 2 3\n4 5 6":                      "not square",
	"1 2 3\n2 3 5":                      "--labels=rows",
	",5,6\n5,1,2\n6,2,1":                "--labels=both",
	"1 1\n5":                            "--size-line",
	"4\n1 2 3\n2 1 2\n3 2 1":            "size line says 4",
	"1;1,250\n1,250;1":                  "--decimal",
	"1;1.250\n1.250;1":                  "--decimal",
	"1,5;2.5\n2.5;1":                    "decimal comma",
	"1,,3\n2,5,6\n3,6,9":                "line 1, column 3: a cell is empty",
	"1 O 0\n0 1 0\n1 0 1":               `line 1, column 3: "O" is not a number`,
	"O 1 2\n1 5 6\n2 6 9":               `"O" is not`,
	"l 0\n0 1":                          `"l" is not`,
	"a,1,O,0\nb,0,1,0\nc,0,0,1":         `line 1, column 5: "O" is not`,
	"a,1,0,0\nb,O,1,0\nc,0,0,1":         `line 2, column 3: "O" is not`,
	"1 x\n2":                            `"x" is not`,
	"1\n2 1\nx 0 1":                     `"x" is not`,
	"1 0\n0 1%":                         `"1%" is not`,
	"Inf 0\n0 1":                        "not a finite",
	"1 #N/A\n#N/A 1":                    "not a finite",
	"1e999999999 0\n0 1":                "exponent",
	strings.Repeat("7", 100_001):        "digits",
	"2,(1)\n(1),2":                      `"(1)" is not`,
	"[[Infinity]]":                      "not a finite",
	"Step 5":                            `"Step" is not`,
	"1/0":                               "zero denominator",
	"1 \x1bc\n0 1":                      `"\x1bc"`,
	"1 0\n0 1\nB =\n1 0\n0 1":           "one matrix",
	"A =\n1 0\nB =\n0 1":                "one matrix",
	"(1,1) 2\n(2,2) 3":                  "sparse display",
	"1 *\n* 1":                          "format long",
	"[[1 ... 0]\n ...\n [0 ... 1]]":     "left out",
	"[1 0 ...\n 0 1]":                   "not square",
	"A = [5 4; 4 1] .% 2":               "beside the matrix",
	"A = [5 4; 4 1].%x":                 "beside the matrix",
	"[5%3 2\n2 1]":                      `"%3" is not`,
	"[1 2; 2 1;;; 3 4; 4 3]":            "--each",
	"[1 2; 2 1;;; 3 4]":                 "differ in size",
	"sparse([1 3], [1 2], [1 1], 2, 2)": "outside the matrix",
	"sparse([0 1], [0 1], [1 1])":       "outside the matrix",
	"sparse([1 2], [1 2], [1 1 1])":     "one length",
	"sparse([1, 2], [1, 2], [1, 1], 9999, 9999)": "limit",
	"[1,,0; 0,1]":                                  "empty",
	"[[1, 0], [0, 1]":                              "never closed",
	"[[1, 0], [0, 1)]":                             "does not match",
	"[[1, 0], 0, 1]":                               "depth",
	"inv([1 0; 0 2])":                              "beside the matrix",
	"A = [1 0; 0 1]\nA = A - 1":                    "line 2, column 7",
	"A = [1 0; 0 1]\nB = [1 0; 0 2]":               "beside the matrix",
	"matrix(c(1, 0, 0, 1), 3)":                     "does not fit",
	"\\begin{pmatrix}1&2\\,3\\\\0&1\\end{pmatrix}": "share a cell",
	strings.Repeat("[", 99) + "1":                  "nested",
	`{"A": [[1]], "B": [[2]]}`:                     "--variable",
	`{"A": [[1]], "p": {"B": [[2]]}}`:              "--variable",
	`{"A": [[[1]], [[2]]]}`:                        "--each",
	"[[1]]\n[[2]]\n":                               "--each",
	"1 0\n0 1\n\n2 0\n0 2\n":                       "--each",
	"1#1\n1#2\n":                                   "--each",
	`{"A": [[1]]`:                                  "malformed",
	"# name: A\n# type: sparse matrix\n1 1 1\n1 2 1\n1 1 1": "Octave",
	"3#1,2,3": "has 6 entries",
	"99999#1": "limit",
	"%%MatrixMarket matrix coordinate real general\n9999999 9999999 1\n1 1 1": "limit",
	"%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 1":             "line 3, column 1: the index",
	"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1":    "twice",
	"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1":             "cut short",
	"%%MatrixMarket matrix array real general\n10000 10000\n1":                "cut short",
	"%%MatrixMarket matrix array real general\n1 1\n1 2":                      "more entries",
	"%%MatrixMarket matrix array complex general\n1 1\n1 2":                   "complex",
	"%%MatrixMarket matrix array real skew-symmetric\n2 2\n1":                 "not symmetric",
	"PK\x03\x04xl/":            "Save As > CSV",
	"MATLAB 7.3 MAT-file":      "'-v7'",
	"1 0\n\x00\x01":            "binary",
	gzipped("1 0\n0 1\n")[:20]: "cut short",
}

func TestRefusals(t *testing.T) {
	for text, cause := range refusals {
		if got, _, err := read(text, Options{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.60q: got %q and %v, want %q", text, got, err, cause)
		}
	}
}

func TestOptionsAndNotes(t *testing.T) {
	for _, c := range []struct {
		text       string
		options    Options
		want, note string
	}{
		{"1 2\n4 1", Options{Symmetrize: true}, "1 3\n3 1\n", ""},
		{"1 2\n4 1", Options{Triangle: "lower"}, "1 4\n4 1\n", ""},
		{"1 2\n4 1", Options{Triangle: "upper"}, "1 2\n2 1\n", ""},
		{"matrix(c(1, 2, 4, 1), 2)", Options{Triangle: "upper"}, "1 4\n4 1\n", ""},
		{"%%MatrixMarket matrix array integer general\n2 2\n1\n2\n4\n1", Options{Triangle: "lower"}, "1 2\n2 1\n", ""},
		{"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1", Options{}, "0 1\n1 0\n", ""},
		{"1 1\n5", Options{SizeLine: "yes"}, "5\n", ""},
		{"1 1\n5", Options{SizeLine: "no"}, "1 1\n1 5\n", ""},
		{"2 2\n2 1", Options{}, "2 2\n2 1\n", ""},
		{"1;1,250\n1,250;1", Options{Decimal: "comma"}, "1 5/4\n5/4 1\n", ""},
		{"1;1,250\n1,250;1", Options{Decimal: "point"}, "1 1250\n1250 1\n", ""},
		{",5,6\n5,1,2\n6,2,1", Options{Labels: "both"}, "1 2\n2 1\n", ""},
		{"1 2 3\n2 3 5", Options{Labels: "rows"}, "2 3\n3 5\n", ""},
		{"0 1 2\n1 5 6\n2 6 9", Options{}, "0 1 2\n1 5 6\n2 6 9\n", "--labels=both"},
		{`{"A": [[1]], "B": [[2]]}`, Options{Variable: "B"}, "2\n", ""},
		{"1 0.3333\n0.3334 1", Options{}, "1 6667/20000\n6667/20000 1\n", "averaged"},
		{"1 1e-17\n-1e-17 1", Options{}, "1 0\n0 1\n", "averaged"},
		{"  x y\nx 36.324103 -633.0972\ny -633.097208 15360.7998", Options{}, "36324103/1000000 -158274301/250000\n-158274301/250000 76803999/5000\n", "averaged"},
		{"0.1", Options{}, "1/10\n", ""},
		{"1e400", Options{}, "1" + strings.Repeat("0", 400) + "\n", ""},
		{"Gr\xf6\xdfe\n\x961", Options{}, "-1\n", "Größe"},
		{",5%,10%\n5%,1,0\n10%,0,1", Options{Labels: "both"}, "1 0\n0 1\n", ""},
		{"4#1,-1,2", Options{}, "1 -1 2 -1\n-1 1 -1 2\n2 -1 1 -1\n-1 2 -1 1\n", ""},
		{"%MatrixMarket matrix array real symmetric\n2 2\n1\n-2\n1", Options{}, "1 -2\n-2 1\n", ""},
		{"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 1\n2 1 0.5", Options{}, "0 3/2\n3/2 0\n", "added up"},
		{`{"n": 1, "prob": {"H": [[1]], "c": [2]}}`, Options{}, "1\n", "prob.H"},
		{`{"A": [[1]], "runs": [{"H": [[2]]}, {"H": "[3]"}]}`, Options{Variable: "runs[1].H"}, "3\n", ""},
	} {
		got, notes, err := read(c.text, c.options)
		if note := strings.Join(notes, ""); got != c.want || !strings.Contains(note, c.note) || c.note == "" && note != "" {
			t.Errorf("%q: got %q, %q and %v", c.text, got, notes, err)
		}
	}
}

func TestWithinRounding(t *testing.T) {
	x := matrix.Vector{big.NewInt(1), big.NewInt(1)}
	for text, want := range map[string]bool{
		"0.3333 -0.3334\n-0.3334 0.3334": true, "0.3333 -0.3344\n-0.3344 0.3334": false, "3333 -3334\n-3334 3334": false, "0.5 -0.50002\n-0.50002 0.5": false,
		"1.000000000000000000e+00 -1.000000000000000666e+00\n-1.000000000000000666e+00 1.000000000000000222e+00": true,
		"1.000000000000000000e+00 -1.000000000000100666e+00\n-1.000000000000100666e+00 1.000000000000000222e+00": false,
	} {
		if input, err := Read([]byte(text), Options{}); err != nil || input.ExplainsWitness(x, input.Matrix.Value(x)) != want {
			t.Errorf("%q: want %v (%v)", text, want, err)
		}
	}
}

// roundTrip fails unless each written form of a reads back as a.
func roundTrip(t rapid.TB, a *matrix.Sym) {
	for _, format := range []Format{Text, Market, JSON} {
		var b strings.Builder
		if err := Write(&b, a, format); err != nil {
			t.Fatal(err)
		}
		if got, _, err := read(b.String(), Options{}); got != oracle.Text(a) {
			t.Fatalf("%s does not read back (%v):\n%s", format, err, b.String())
		}
	}
}

func TestWrittenMatricesReadBack(t *testing.T) {
	oracle.Check(t, func(t *rapid.T, seed uint64) { roundTrip(t, oracle.Matrix(seed, 5)) })
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{300, 3000} {
		a := matrix.FromInt64(n, func(i, j int) int64 { return int64((i*j+i+j)%199 - 99) })
		for _, format := range []Format{Text, Market, JSON} {
			b.Run(fmt.Sprint(format, "/", n), func(b *testing.B) {
				var data bytes.Buffer
				err := Write(&data, a, format)
				b.ReportAllocs()
				for b.Loop() && err == nil {
					_, err = Read(data.Bytes(), Options{})
				}
				if err != nil {
					b.Fatal(err)
				}
			})
		}
	}
}
