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
	"[1, 1 + pi/2; 0, 1]":                  `column 9: "pi/2" is not`,
	"[a, b; b, c]":                         `"a" is not`,
	"[sqrt(2) 1 1]\n[1 0]\n[1]":            `"sqrt(2)" is not`,
	"np.array([[-np.sqrt(2), 0], [0, 1]])": `"np.sqrt(2)" is not`,
	"[2^(1/2) 0; 0 1]":                     `"2^(1/2)" is not`,
	"[2^3^2]":                              `"2^3^2" is not`,
	"[2(3) 0; 0 1]":                        `column 3: "(3)" is not`,
	"[1/(1-1)]":                            "divides by zero",
	"[9^9999999]":                          "is not",
	"[1 2i; 2i 1]":                         `"2i" is not`,
	"sqrt(2)*[1 0; 0 1]":                   "beside the matrix",
	"1 + 2*[1 0; 0 1]":                     "beside the matrix",
	"1 - [1 0; 0 1]":                       "beside the matrix",
	"2/[1 0; 0 1]":                         "beside the matrix",
	"1/2[1 0; 0 1]":                        "beside the matrix",
	"[1 0; 0 1]/2 + 1":                     "beside the matrix",
	"[1 0; 0 1]/0":                         "divides by zero",
	"[1 2; 2 1]^2":                         "beside the matrix",
	"[1 2; 2 1]*[1 2; 2 1]":                "beside the matrix",
	"[[[1,0,0,0],[0,1,0,0]],[[0,0,1,0],[0,0,0,1]]]": "--each",

	"A = -1 * \\\n  np.array([[2, -1], [-1, 2]])": "-2 1\n1 -2\n",
	"np.array([[1, -7//2], [-7//2, 13]])":         "1 -4\n-4 13\n",
	"[1 -1\n-1 1 // 2\n]":                         "1 -1\n-1 1/2\n",
	"import numpy as np\nn = 2; A = np.array([1, 2, 2, 3.], dtype=int).reshape(2, -1).T  # c": "1 2\n2 3\n",
	"Hessian at x*\n[[1, 0], // first row\n [0, 1]]":                                          "1 0\n0 1\n",
	"A = [1 0\n%{\n5 5\n%}\n0 1];":                                                            "1 0\n0 1\n",
	"Symmetric([1 2; 9 1])":                                                                   "1 2\n2 1\n",
	"matrix(ncol = 2, c(a = 1, 2, 2, 3)/2, dimnames = list(NULL, c('x', \"y\")))":             "1/2 1\n1 3/2\n",
	"double A[2][2] = {{1, 1./2}, {0.5, 1}};":                                                 "1 1/2\n1/2 1\n",
	"MatrixForm[{{1, (* c *) 0}, {0, 1}}]":                                                    "1 0\n0 1\n",
	"$A = -\\left[\\begin{array}{cc}1&0\\\\&1\\end{array}\\right]$":                           "-1 0\n0 -1\n",

	"A <- 0.5 *#\n matrix(c(2, 0, 0, 4), 2)":     "1 0\n0 2\n",
	"A = -1 * ...c\n [1 0; 0 2]":                 "-1 0\n0 -2\n",
	"A = #= c =# 2 * # d\n [1 0; 0 2]":           "two readings",
	"A = 1/2;[1 0; 0 2]":                         "beside the matrix",
	"k = 1, 2, ..., n\n[1 0; 0 2]":               "1 0\n0 2\n",
	"A = 2 *\n#=\nc\n=#\n[1 0; 0 2]":             "2 0\n0 4\n",
	"A = 2 * (* c *)\n(* d *)\n{{1, 0}, {0, 2}}": "2 0\n0 4\n",
	"-#c\nmatrix(c(1, 0, 0, 2), 2)":              "-1 0\n0 -2\n",
	"b = c + # d -\n e\nA = [1 0; 0 2]":          "1 0\n0 2\n",
	"See a.b/#c... 50% of it\n[1 0; 0 2]":        "1 0\n0 2\n",
	"A = ! ... c\n% d\n[1 0; 0 2]":               "beside the matrix",
	"A <- 1 ==\nmatrix(c(1, 0, 0, 2), 2)":        "beside the matrix",
	"n = 2;\n[1 0; 0 2]":                         "1 0\n0 2\n",
	"A = #=\nc =# 2 *\n[1 0; 0 2]":               "2 0\n0 4\n",
	"Case n = two ---\n[1 0; 0 2]":               "1 0\n0 2\n",
	"[[1 -2], [-2, 1]] * -1":                     "repeats the list",
	"A = x % 3 *\n[1 0; 0 2]":                    "line 1, column 5",
	"A = inv ...c\n([1 0; 0 2])":                 "line 1, column 5",
	"A = 2 * /* c */\n{{1, 0}, {0, 2}}":          "line 1",
	"B *% c\n[1 0; 0 2]":                         "line 1, column 1",

	"[[1, -7//2], [-7//2, 13]]":                         "two readings",
	"2*[[1, 0], [0, 1]]":                                "repeats the list",
	"np.array([[2^3, 0], [0, 1]])":                      "no power in Python",
	"np.array([[1, 2], [2, 1]]) % 2":                    "column 28",
	"np.array([[1.0, -1.9], [-1.9, 1.0]], dtype=int)":   "column 17: the type",
	"np.array([[1, -1], [-1, 1]], dtype=np.uint8)":      "would change",
	"np.array([[100, 0], [0, 1]], dtype=np.int8)*2":     "overflow",
	"np.array([[1, 0], [0, 1]], ndmin=3)":               "not known",
	"c {{2, -1}, {-1, 2}}":                              "column 1",
	"A -= np.array([[2, -1], [-1, 2]])":                 "beside the matrix",
	"M <- matrix(c(1,-2,-2,1), 2, 2) %*% M":             "beside the matrix",
	"A <- 0.5 :\n matrix(c(1, 0, 0, 1), 2)":             "beside the matrix",
	"2*[-4,-8\n-8, 7]":                                  "-8 -16\n-16 14\n",
	"rbind(c(1, 2), c(2))":                              "differ in length",
	"B = inv(\n[1 0; 0 2]\n)":                           "line 1, column 5",
	"A = B +\n\n# c\n[1 0; 0 2]":                        "line 1, column 5",
	"%{\n[1 0; 0 2]\n%}":                                "within this comment",
	"\\alpha\n\\begin{pmatrix}1&0\\\\0&1\\end{pmatrix}": "line 1, column 1",
	"double A[2][2] = {{1, 1/2}, {1/2, 1}};":            "remainder",
	"A = -1 * \\\n1 0\n0 1":                             "beside the matrix",
	"1 0\n0 1\n/ n":                                     "beside the matrix",
	"1 -1\n-1 1 // 2":                                   `"//" is not`,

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
