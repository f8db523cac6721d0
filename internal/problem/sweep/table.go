package sweep

import (
	"encoding/json"
	"fmt"
	"strings"

	"copos/internal/format"
	"copos/internal/problem/decide"
)

// A Style renders rows as text, one at a time.
type Style struct {
	Head func(algorithms []decide.Algorithm) string
	Row  func(Row) string
	Foot string
}

// Styles holds the styles by name.
var Styles = map[string]Style{
	"table": {tableHead, tableRow, ""},
	"csv":   {func([]decide.Algorithm) string { return "gamma,algorithm,verdict,iterations,seconds\n" }, csvRow, ""},
	"json":  {func([]decide.Algorithm) string { return "" }, jsonRow, ""},
	"latex": {latexHead, latexRow, "\\hline\n\\end{tabular}\n"},
}

// answer returns the verdict of a row in a word.
func (r Row) answer() string {
	for _, c := range r.Cells {
		switch c.Verdict {
		case decide.Copositive:
			return "yes"
		case decide.NotCopositive:
			return "no"
		case decide.Undecided:
		}
	}
	return "?"
}

// figures returns the iterations and seconds of a cell, or a dash for each.
func (c Cell) figures(dash string) (iterations, seconds string) {
	if c.Verdict == decide.Undecided {
		return dash, dash
	}
	return fmt.Sprint(c.Iterations), fmt.Sprintf("%.3f", c.Seconds)
}

const tableStart, tableCell = "%10s %10s", " %9s %8s"

func tableHead(algorithms []decide.Algorithm) string {
	top, bottom := fmt.Sprintf(tableStart, "", ""), fmt.Sprintf(tableStart, "gamma", "copositive")
	for _, a := range algorithms {
		top, bottom = top+fmt.Sprintf(tableCell, a, a), bottom+fmt.Sprintf(tableCell, "iter.", "time (s)")
	}
	return top + "\n" + bottom + "\n"
}

func tableRow(r Row) string {
	line := fmt.Sprintf(tableStart, format.Decimal(r.Gamma), r.answer())
	for _, c := range r.Cells {
		iterations, seconds := c.figures("-")
		line += fmt.Sprintf(tableCell, iterations, seconds)
	}
	return line + "\n"
}

func csvRow(r Row) (lines string) {
	for _, c := range r.Cells {
		lines += fmt.Sprintf("%s,%s,%s,%d,%.6f\n", format.Decimal(r.Gamma), c.Algorithm, c.Verdict, c.Iterations, c.Seconds)
	}
	return lines
}

func jsonRow(r Row) (lines string) {
	for _, c := range r.Cells {
		line, _ := json.Marshal(struct { // Strings and finite numbers always marshal.
			Gamma string `json:"gamma"`
			Cell
		}{r.Gamma.RatString(), c})
		lines += string(line) + "\n"
	}
	return lines
}

func latexHead(algorithms []decide.Algorithm) string {
	top := " &"
	for _, a := range algorithms {
		top += fmt.Sprintf(" & \\multicolumn{2}{c}{%s}", a)
	}
	return fmt.Sprintf("\\begin{tabular}{rc%s}\n\\hline\n%s \\\\\n$\\gamma$ & copositive%s \\\\\n\\hline\n",
		strings.Repeat("rr", len(algorithms)), top, strings.Repeat(" & Iter. & Time (s)", len(algorithms)))
}

func latexRow(r Row) string {
	line := "$" + format.Decimal(r.Gamma) + "$ & " + r.answer()
	for _, c := range r.Cells {
		iterations, seconds := c.figures("--")
		line += " & " + iterations + " & " + seconds
	}
	return line + " \\\\\n"
}
