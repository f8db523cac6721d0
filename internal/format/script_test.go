package format

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode"
)

// scripts maps a text, with any --set after a bar, to its expansion or to the start of its refusal.
var scripts = map[string]string{
	"x^2 + y^2 >= 2*x*y":                             "x^2 - 2*x*y + y^2",
	"x² + 3x·y − 2y":                                 "x^2 + 3*x*y - 2*y",
	"a(a-b) + c(a+b) + b^2 + c":                      "a^2 - a*b + a*c + b^2 + b*c + c",
	`$\frac{1}{2} x_{10}^{2} - 2x_2y \geq 0$`:        "-2*x_2*y + 1/2*x_10^2",
	"V[y_, x_] := x^2 y/2 - k x|k=1/4":               "1/2*y*x^2 - 1/4*x",
	"s = x + y\n-s^2 + 2*x^2":                        "x^2 - 2*x*y - y^2",
	"V = x^4\n - x^2\n + 1":                          "x^4 - x^2 + 1",
	"syms x\np = x.^2 - 3/2*x; % a remark":           "x^2 - 3/2*x",
	"x, y = symbols('x y')\nx**3 - Rational(1, 3)*y": "x^3 - 1/3*y",
	"@(x) x(1) ^ 2":                                  `refused: "x[1]" is not a number`,
	"(1//2)*(x[1]^2) - x[2]":                         "1/2*x[1]^2 - x[2]",
	"x(1)^2 - x(2)":                                  "x[1]^2 - x[2]",
	"(x - sqrt(2))*(x + sqrt(8)/2)":                  "x^2 - 2",
	"x/sqrt(2) - x*cos(pi/4) + sin(7*pi/6)*x^2":      "-1/2*x^2",
	"[1 -sqrt(4); -4^(1/2) cos(t)]|t=pi/3":           "1 -2; -2 1/2",
	"{{2 a, Sqrt[b]}, {Sqrt[b], Cos[Pi/5]}}|a=1,b=3": "[[2, sqrt(3)], [sqrt(3), cos(1/5*pi)]]",
	"matrix(c(a, b, b, c), 2)|a=1,b=-2,c=3":          "1 -2; -2 3",
	"A = [1 0; 0 1]\nA - t*[0 1; 1 0]|t=0.5":         "1 -1/2; -1/2 1",
	"1 -sqrt(2)\n-sqrt(2) 1":                         "[[1, -sqrt(2)], [-sqrt(2), 1]]",
	`\begin{pmatrix}\lambda_{1} & \sqrt3 \\ \sqrt{3} & \cos^2\frac{\pi}{4}\end{pmatrix}|lambda_1=2`: "[[2, sqrt(3)], [sqrt(3), 1/2]]",

	"(a+b+c)^9999":                 "refused: line 1, column 2: the formula is above the limit of 100 on the degree",
	"(a+b+c+d+e+f+g+h+i+j+k+l)^40": "refused: line 1, column 2: the formula is above the limit of 200000 terms",
	"x^2 + " + strings.Repeat("(", 70) + "x" + strings.Repeat(")", 70): "refused: brackets within each other",
	"a^3 + b^3 + c^3 - 3abc":           `refused: column 20: "abc" has two readings`,
	"2e+3*a + 2e":                      "refused: two readings",
	"x^2 + 1/2x":                       "refused: two readings",
	"x^2^3":                            "refused: languages disagree",
	"2^3*x + y**2":                     "refused: is no power in Python",
	"x^2 + exp(x)":                     `refused: "exp" is not a number`,
	"x^2 + f(x)":                       `refused: "f" is no known function`,
	"x^2 + 1/x":                        "refused: stands in a denominator",
	"x^2 + I*x":                        "refused: a constant of that name",
	"x^y":                              "refused: an exponent must be",
	"x^2 - sqrt(-1)":                   "refused: column 7: this is the root of a negative number",
	"x^2 + 1/(t - 1)|t=1":              "refused: divides by zero",
	"p = a*x^2\na = 2\np":              "refused: line 2, column 1: \"a\" is defined after it has been used",
	"x^2\ny^2":                         "refused: only the last statement is the subject",
	"a*x^2 + b|a=1":                    "refused: needs --variables",
	"[a 1; 1 b]|a=1":                   `refused: column 9: "b" is not a number, and as a parameter it has no value`,
	"[a 1; 1 1]|a=1,c=2":               `refused: "c" has a value, and is no parameter`,
	"1 0\n0 1|c=2":                     `refused: "c" has a value, and is no parameter`,
	"[1 a; b 1]|a=1,b=2":               "refused: not symmetric",
	"[1 sqrt(2); sqrt(3) 1]":           "refused: not symmetric",
	"no data":                          "refused: there is no matrix",
	"x = symbols('x', real=True)\nx^3": "refused: line 1",
}

func expanded(data []byte, set string) (string, error) {
	options := Options{Reals: true}
	if set != "" {
		var err error
		if options.Set, err = ParseValues(nil, set); err != nil {
			return "", err
		}
	}
	input, err := Read(data, options)
	if err != nil {
		return "", err
	} else if input.Real != nil {
		return input.Real.Text(), nil
	}
	var text strings.Builder
	if input.Matrix.Order() < 1<<6 {
		err = Write(&text, input.Matrix, Text)
	}
	return strings.ReplaceAll(strings.TrimSpace(text.String()), "\n", "; "), err
}

func TestFormulas(t *testing.T) {
	for script, want := range scripts {
		text, set, _ := strings.Cut(script, "|")
		got, err := expanded([]byte(text), set)
		if cause, refused := strings.CutPrefix(want, "refused: "); refused && (err == nil || !strings.Contains(err.Error(), cause)) || !refused && got != want {
			t.Errorf("%q: got %q and %v, want %q", script, got, err, want)
		}
	}
}

// What a formula expands to reads back as itself, if it is rational.
func FuzzScript(f *testing.F) {
	for _, script := range slices.Sorted(maps.Keys(scripts)) {
		text, set, _ := strings.Cut(script, "|")
		f.Add([]byte(text), set)
	}
	f.Fuzz(func(t *testing.T, data []byte, set string) {
		if _, err := expanded(data, set); err != nil && strings.ContainsFunc(err.Error(), unicode.IsControl) {
			t.Fatalf("the message has a control character: %q", err)
		}
		input, err := Read(data, Options{Reals: true})
		if err != nil || input.Real == nil || input.Real.Exact == nil || input.Real.Exact.Bits()+input.Real.Exact.Den.BitLen() > 1<<12 {
			return
		}
		again, err := Read([]byte(input.Real.Text()), Options{Reals: true, Variables: input.Real.Names})
		if err != nil || again.Real.Text() != input.Real.Text() {
			t.Fatalf("%q does not read back: %v", input.Real.Text(), err)
		}
	})
}
