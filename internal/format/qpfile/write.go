package qpfile

import (
	"bufio"
	"fmt"
	"io"
	"math/big"

	"copos/internal/trusted/polyhedral"
)

// WriteLP writes a program whose numbers are finite decimals in the LP format. Its variables are x1, x2, ….
func WriteLP(w io.Writer, p *polyhedral.Program) error {
	out := bufio.NewWriter(w)
	var line []byte
	// term adds a summand, and breaks the line before it gets long.
	term := func(v *big.Rat, what string) {
		const longest = 100
		if len(line) > longest {
			_, _ = out.Write(append(line, '\n')) // Flush has the error.
			line = line[:0]
		}
		line = fmt.Appendf(line, " %c %s%s", "-++"[v.Sign()+1], decimal(new(big.Rat).Abs(v)), what)
	}
	line = fmt.Append(line, p.Sense(), "\n obj:")
	for i, f := range p.F {
		term(f, fmt.Sprint(" x", i+1))
	}
	if p.H.Bits() > 0 {
		line = append(line, " + ["...)
		for i, j := range p.H.Stored {
			if v := p.H.At(i, j); v.Sign() != 0 && i == j {
				term(v, fmt.Sprint(" x", i+1, " ^ 2"))
			} else if v.Sign() != 0 {
				term(v.Add(v, v), fmt.Sprint(" x", j+1, " * x", i+1))
			}
		}
		line = append(line, " ] / 2"...)
	}
	if p.Constant.Sign() != 0 {
		term(p.Constant, "")
	}
	line = append(line, "\nsubject to\n"...)
	bounds := make([]polyhedral.Row, p.Variables)
	for _, r := range p.Rows {
		if len(r.Index) == 1 && r.Values[0].Cmp(big.NewRat(1, 1)) == 0 && bounds[r.Index[0]].Index == nil {
			bounds[r.Index[0]] = r
			continue
		}
		for _, side := range sides(r) {
			if len(r.Index) == 0 {
				term(new(big.Rat), " x1")
			}
			for k, i := range r.Index {
				term(r.Values[k], fmt.Sprint(" x", i+1))
			}
			_, _ = out.Write(append(append(line, side...), '\n'))
			line = line[:0]
		}
	}
	line = append(line, "bounds\n"...)
	for i, r := range bounds {
		lower, upper := "-inf", "+inf"
		if r.Lower != nil {
			lower = decimal(r.Lower)
		}
		if r.Upper != nil {
			upper = decimal(r.Upper)
		}
		line = fmt.Appendf(line, " %s <= x%d <= %s\n", lower, i+1, upper)
	}
	for k, i := range p.Integers {
		if k == 0 {
			line = append(line, "generals\n"...)
		}
		line = fmt.Appendf(line, " x%d\n", i+1)
	}
	_, _ = out.Write(append(line, "end\n"...))
	return out.Flush()
}

func sides(r polyhedral.Row) (relations []string) {
	if r.Lower != nil && r.Upper != nil && r.Lower.Cmp(r.Upper) == 0 {
		return []string{" = " + decimal(r.Lower)}
	}
	if r.Lower != nil {
		relations = append(relations, " >= "+decimal(r.Lower))
	}
	if r.Upper != nil {
		relations = append(relations, " <= "+decimal(r.Upper))
	}
	return relations
}

func decimal(v *big.Rat) string {
	digits, _ := v.FloatPrec()
	return v.FloatString(digits)
}
