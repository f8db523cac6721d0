package cli

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"copos/internal/propose/rational"
	"copos/internal/trusted/check"
	"copos/internal/trusted/matrix"
)

// whyStopped explains an undecided run.
func whyStopped(ctx context.Context, l limits, iterations int64, otherwise string) string {
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return "stopped at the time limit of " + l.timeout.String()
	case ctx.Err() != nil:
		return "interrupted"
	case l.maxIterations > 0 && iterations >= l.maxIterations:
		return "stopped at the limit of " + count(l.maxIterations, "iteration")
	}
	return otherwise
}

func count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func seconds(start time.Time) float64 { return float64(time.Since(start).Microseconds()) / 1e6 }

// vector writes x/den in full if it is short or dense, and else by its support.
func vector(x matrix.Vector, den *big.Int) string { return spelled(x, ratios(x, den)) }

// inDecimals returns a line with the point of the simplex along x, if its fractions are long.
func inDecimals(x matrix.Vector) []string {
	const short = 7 // bits
	sum := rational.Sum(x)
	if sum.BitLen() <= short {
		return nil
	}
	entries := make([]string, len(x))
	for i, v := range x {
		entries[i] = approximate(new(big.Rat).SetFrac(v, sum))
	}
	return []string{"about " + spelled(x, entries)}
}

func spelled(x matrix.Vector, entries []string) string {
	const short = 20
	support := x.Support()
	if len(x) <= short || 2*len(support) > len(x) {
		return "x = (" + strings.Join(entries, ", ") + ")"
	}
	var terms []string
	for _, i := range support {
		terms = append(terms, fmt.Sprintf("x%d = %s", i+1, entries[i]))
	}
	return strings.Join(terms, ", ") + ", all others 0"
}

// ratios returns the entries of x/den. A nil den means 1.
func ratios(x matrix.Vector, den *big.Int) []string {
	entries := rational.Strings(x)
	for i := 0; den != nil && i < len(x); i++ {
		entries[i] = new(big.Rat).SetFrac(x[i], den).RatString()
	}
	return entries
}

// precise writes v, with its decimal value if that is easier to read.
func precise(v *big.Rat) string {
	if v.IsInt() || v.Denom().BitLen() <= 4 {
		return v.RatString()
	}
	return v.RatString() + " (about " + approximate(v) + ")"
}

func approximate(v *big.Rat) string { return new(big.Float).SetPrec(64).SetRat(v).Text('g', 8) }

// word returns a name as one printable word, in quotes if it needs them.
func word(name string) string {
	if name != printable(name) || strings.ContainsAny(name, " \",;#%'") {
		return strconv.Quote(name)
	}
	return name
}

// brief is precise for a value whose long fraction nobody needs.
func brief(v *big.Rat) string {
	const longest = 64 // bits
	if v.Num().BitLen()+v.Denom().BitLen() > longest {
		return "about " + approximate(v)
	}
	return precise(v)
}

func toleranceLine(o *check.Origin) string {
	return "with the tolerance: the matrix tested is " + inTermsOfA(o, false) + ", where E is all ones"
}

// percent words an estimate of the share done, which is never quite all.
func percent(share float64) string { return fmt.Sprintf("about %.0f%% done", min(100*share, 99)) }

// plain writes v as a decimal if it has a finite one of moderate length, and else as precise does.
func plain(v *big.Rat) string {
	const most = 30
	if digits, finite := v.FloatPrec(); finite && digits <= most {
		return v.FloatString(digits)
	}
	return precise(v)
}

// magnitude returns about the decimal logarithm of |v|.
func magnitude(v *big.Rat) int { return (v.Num().BitLen() - v.Denom().BitLen()) * 30103 / 100_000 }

// outwards rounds v to about so many digits, down for a negative direction and else up. It keeps nil.
func outwards(v *big.Rat, digits int, direction int64) *big.Rat {
	if v == nil {
		return nil
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(digits-1-magnitude(v), 0))), nil)
	flip := big.NewInt(-direction)
	count := new(big.Int).Mul(v.Num(), unit)
	count.Div(count.Mul(count, flip), v.Denom())
	return new(big.Rat).SetFrac(count.Mul(count, flip), unit)
}
