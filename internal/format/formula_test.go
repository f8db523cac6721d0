package format

import (
	"strings"
	"testing"
)

// formulas maps literals to their matrix, or to part of their refusal.
var formulas = map[string]string{
	"[1 -2; -2 1]":                        "1 -2\n-2 1\n",
	"[1 - 2, 1-2; 1- 2 (1 -2)]":           "-1 -1\n-1 -1\n",
	"[2, -1; -1, 1 - 1/2]":                "2 -1\n-1 1/2\n",
	"[-2^2 2^-1; 1/2 (1+2)/3*2]":          "-4 1/2\n1/2 2\n",
	"[1 + 2*3 +1; - -1 2 ./ 4]":           "7 1\n1 1/2\n",
	"[-(1+2)/3]":                          "-1\n",
	"[[(1/2)**2, 0], [0, 1e-1 +\n 1]]":    "1/4 0\n0 11/10\n",
	"[(1, 2*2), (4, -(1))]":               "1 4\n4 -1\n",
	"((1 -2) (-2 1))":                     "1 -2\n-2 1\n",
	`[["1 - 1/3"]]`:                       "2/3\n",
	"[[Fraction(1, 2) + 1, 0], [0, 1]]":   "3/2 0\n0 1\n",
	"matrix(c(1/2, 1 - 3, -2, 4), 2) * 2": "1 -4\n-4 8\n",
	"0.5*[1 0; 0 1]":                      "1/2 0\n0 1/2\n",
	"A = -[1 0; 0 1];":                    "-1 0\n0 -1\n",
	"2[1 0; 0 1]":                         "2 0\n0 2\n",
	"[1 0; 0 1]./2":                       "1/2 0\n0 1/2\n",
	"A = (1 + 2)/4 * [1 0; 0 1]' / 3*2":   "1/2 0\n0 1/2\n",
	"(-1/2)*np.array([[2,-1],[-1,2]])":    "-1 1/2\n1/2 -1\n",
	"A = 2 * ...\n[1 0; 0 1]":             "2 0\n0 2\n",
	"Matrix([[1, 0], [0, 1]])/2**2":       "1/4 0\n0 1/4\n",

	"\\frac12\n\\begin{pmatrix}1&0\\\\0&1\\end{pmatrix}":                              "1/2 0\n0 1/2\n",
	"-\\frac{1}{3}\\begin{pmatrix}1 -\\frac12&2^{-1}\\\\ 1/2&2\\cdot 3\\end{pmatrix}": "-1/6 -1/6\n-1/6 -2\n",

	"[1 - 2; - 2 1]":                       "differ in length",
	"[1 sqrt(2); sqrt(2) 1]":               `"sqrt(2)" is not a number: entries must be rational`,
	"[1, 1 + pi/2; 0, 1]":                  `"1 + pi/2" is not`,
	"[a, b; b, c]":                         `"a" is not`,
	"[sqrt(2) 1 1]\n[1 0]\n[1]":            `"sqrt(2)" is not`,
	"np.array([[-np.sqrt(2), 0], [0, 1]])": `"-np.sqrt(2)" is not`,
	"[2^(1/2) 0; 0 1]":                     `"2^(1/2)" is not`,
	"[2^3^2]":                              `"2^3^2" is not`,
	"[2(3) 0; 0 1]":                        `"2(3)" is not`,
	"[1/(1-1)]":                            `"1/(1-1)" is not`,
	"[9^9999999]":                          "is not",
	"[1 2i; 2i 1]":                         `"2i" is not`,
	"sqrt(2)*[1 0; 0 1]":                   "beside the matrix",
	"1 + 2*[1 0; 0 1]":                     "beside the matrix",
	"1 - [1 0; 0 1]":                       "beside the matrix",
	"2/[1 0; 0 1]":                         "beside the matrix",
	"1/2[1 0; 0 1]":                        "beside the matrix",
	"[1 0; 0 1]/2 + 1":                     "beside the matrix",
	"[1 0; 0 1]/0":                         "beside the matrix",
	"[1 2; 2 1]^2":                         "beside the matrix",
	"[1 2; 2 1]*[1 2; 2 1]":                "beside the matrix",
	"[[[1,0,0,0],[0,1,0,0]],[[0,0,1,0],[0,0,0,1]]]": "--each",

	"\\begin{pmatrix}1&\\sqrt{2}\\\\0&1\\end{pmatrix}": `sqrt{2}" is not`,
	"\\begin{pmatrix}2\\frac12\\end{pmatrix}":          "share a cell",
}

func TestArithmeticInLiterals(t *testing.T) {
	for text, want := range formulas {
		got, notes, err := read(text, Options{})
		if got != want && (err == nil || strings.HasSuffix(want, "\n") || !strings.Contains(err.Error(), want)) || notes != nil {
			t.Errorf("%q: got %q, %q and %v, want %q", text, got, notes, err, want)
		}
	}
}
